"""What keeping the digits costs, in nanoseconds a point on one core.

python benchmarks/repairs.py
"""

import time
import timeit
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np

import headloss
from headloss.codegen.lowering.cancellation_search import Losses
from headloss.language import cos, exp, ln, Model, Quantity, sin, sqrt

POINTS, HARD_POINTS = 10**5, 10**3
x, z = (Quantity(key, key, key) for key in "xz")
FORMULAS = {
    "(x - 3)/ln(x/3)": ((x - 3) / ln(x / 3), 3 + 1e-9),
    "(1 - exp(-x))/x": ((1 - exp(-x)) / x, 1e-9),
    "(1 - cos(x))/x**2": ((1 - cos(x)) / x**2, 1e-9),
    "sqrt(x + 1) - sqrt(x)": (sqrt(x + 1) - sqrt(x), 1e12),
    "(x - sin(x))/x**3": ((x - sin(x)) / x**3, 1e-9),
    "1/(x + 1) - 2/x + 1/(x - 1)": (1 / (x + 1) - 2 / x + 1 / (x - 1), 1e9),
}
_SEARCHING = ("lowering.repair", "lowering.vector_program", "targets.printer")


def nanoseconds(formula: object, points: np.ndarray, as_written: bool = False) -> float:
    model = Model("formula")
    model.input(x)
    model.define(z, formula)
    kernel = headloss.kernel(model, threads=1)
    with ExitStack() as stack:
        for module in _SEARCHING if as_written else ():
            stack.enter_context(patch(f"headloss.codegen.{module}.losses", lambda _: Losses()))
        kernel(x=points)
    runs = timeit.repeat(lambda: kernel(x=points), number=3, repeat=9, timer=time.process_time)
    return min(runs) / 3 / len(points) * 1e9


if __name__ == "__main__":
    ordinary = np.linspace(1.5, 2.5, POINTS)
    print(f"{'':<30}{'as written':>12}{'repaired':>12}{'hard points':>14}")
    for text, (formula, hard) in FORMULAS.items():
        before, after = nanoseconds(formula, ordinary, True), nanoseconds(formula, ordinary)
        worst = nanoseconds(formula, np.full(HARD_POINTS, hard))
        print(f"{text:<30}{before:>12.1f}{after:>12.1f}{worst:>14.1f}")
