"""Inputs that break code generators, through every target."""

import math

import pytest
import sympy
from support import formula, INTERPRETED, run_in_target, slow_but, x, y, z

from headloss.language import atan, Eq, erf, exp, ln, Max, Min, Model, Piecewise, Quantity, sqrt
from headloss.verification.verify import KERNELS

REFUSED = math.inf  # no kernel returns it


def gap():
    model = Model("gap")
    model.input(x, y)
    with model.branch("laminar", x < 2000):
        model.define(z, 1)
    with model.branch("turbulent", x > 4000):
        model.define(z, 2)
    return model


def named(*names):
    quantities = [Quantity(name, "q", "an awkwardly named input") for name in names]
    model = formula(sum((i + 1) * ln(q) for i, q in enumerate(quantities)), inputs=quantities)
    total = sum((i + 1) * math.log(i + 2) for i in range(len(names)))
    return model, {name: i + 2 for i, name in enumerate(names)}, total


def hostile_text():
    text = "*/ /* \"\"\" ''' \\ \n exit(1) ??/ & ! `${x}` =1+1 é λ \u2028 %s {0} noqa\\"
    quantity = Quantity("x", "x", text, "m")
    model = Model("text", title=text, description=text, source=text)
    model.input(quantity)
    model.possible(quantity > 0, reason=text)
    with model.branch(text, quantity > 1):
        model.define(z, 2 * quantity, text)
    return model, {"x": 2}, 4


def implicit(equation, low, high, start):
    model = Model("implicit")
    model.input(x, y)
    model.solve(z, equation, between=(low, high), start=start)
    return model


def without_y(build):
    """A model in which y is optional, and a point at which it is absent."""
    model = Model("optional")
    model.input(x)
    model.input(y, optional=True)
    build(model)
    return model, at(-2, math.nan)


def skipped_rule(model):
    model.possible((x > 0) & (y > 0))
    model.define(z, sqrt(x**2))


def skipped_branch(model):
    with model.branch("first", (x <= 0) | (y > 1)):
        model.define(z, 1)
    with model.branch("second", x < 5):
        model.define(z, sqrt(x**2))


def at(a, b=0):
    return {"x": a, "y": b}


ROWS = {
    "brackets": (formula(x * (y + 1)), at(2, 3), 8),
    "nested minus": (formula(x - (y - -x) / -(2 * y) - -(x**2)), at(2, 4), 6.75),
    "decimal logarithm": (formula(sympy.log(x, 10)), at(100), 2),
    "guarded division": (formula(Piecewise((0, x <= 0), (1 / x, True))), at(0), 0),
    "guarded logarithm": (formula(Piecewise((0, x <= 0), (ln(x) + ln(x) ** 2, True))), at(0), 0),
    "guarded condition": (formula(Piecewise((0, x <= 0), (1, ln(x) < 2), (2, True))), at(-1), 0),
    "gap": (gap(), at(3000), REFUSED),
    "beside the gap": (gap(), at(5000), 2),
    "large integer": (formula(10**20 * x), at(3), 3e20),
    "integer in Max": (formula(Max(0, x) + sympy.Max(1, y)), at(-2, 0), 1),
    "cube root of a negative": (formula(x ** (1 / 3)), at(-8), REFUSED),
    "cube root": (formula(x ** (1 / 3)), at(8), 2),
    "whole power of a negative": (formula(x**y), at(-2, 3), -8),
    "zero to the zero": (formula(x**y), at(0, 0), 1),
    "division by zero": (formula(y / x), at(0, 1), REFUSED),
    "hidden division by zero": (formula(1 / (1 / x)), at(0), REFUSED),
    "failure hidden by Min": (formula(Min(sqrt(x), 1)), at(-1), REFUSED),
    "failure hidden by atan": (formula(atan(1 / x)), at(0), REFUSED),
    "no cancelling of roots": (formula(sqrt(x) * sqrt(x)), at(-1), REFUSED),
    "overflow": (formula(exp(x)), at(1000), REFUSED),
    "a step across a kink": (
        implicit(Eq(z**2 + 5 * Max(z - 1, 0), x), 0, 10, 0.98),
        at(1.000002979),
        (math.sqrt(45 + 4 * 1.000002979) - 5) / 2,
    ),
    "a kink in disguise": (
        implicit(Eq(z + sqrt((z - 1) ** 2) / 2, x), 0, 10, 0.5),
        at(1.000003),
        1.000002,
    ),
    "two roots": (implicit(Eq(z**2, x), -10, 10, 2.01), at(4), REFUSED),
    "a double root on a limit": (implicit(Eq((1 - z) ** 2, x), 0, 1, 0.5), at(0), 1),
    "a step is no root": (implicit(Eq(atan(1 / (z - 1.3)), x), 0, 3, 1), at(0.5), REFUSED),
    "a failure hidden in a residual": (implicit(Eq(z, Min(sqrt(x), 1)), 0, 3, 1), at(-1), REFUSED),
    "an underflow that a sum absorbs": (formula(1 - exp(-x) * y), at(800, 5), 1),
    "zero times a tail": (formula(y * exp(-x)), at(3, 0), 0),
    "NaN": (formula(y), at(math.nan, 1), REFUSED),
    "a rule that is skipped tells no sign": (*without_y(skipped_rule), 2),
    "nor does a branch that is skipped": (*without_y(skipped_branch), 2),
    "nor is infinity let through": (without_y(skipped_rule)[0], at(-math.inf, math.nan), REFUSED),
    "keywords": named(
        "lambda", "lambda_", "var", "d", "D", "fn", "int", "end", "self", "let", "R", "A1"
    ),
    "constants": named("e", "E", "I", "Q", "N", "beta", "gamma", "pi", "log", "nan", "np", "Math"),
    "our own names": named(
        "result", "strict", "hl_in", "hl", "wp", "res", "step", "inputs", "check", "sure"
    ),
    "hostile text": hostile_text(),
    "Colebrook where W overflows": (
        "colebrook",
        {"Re": 1e8, "rel_roughness": 0.05},
        0.07155090409108,
    ),
    "Colebrook with no root": ("colebrook", {"Re": 1e5, "rel_roughness": 3.7}, REFUSED),
    "a far start": (implicit(Eq(exp(z), x), -50, 50, 40), at(2), math.log(2)),
    "a flat start": (implicit(Eq(z**3, x), -10, 10, 0), at(-8), -2),
    "a start at an inflection far from zero": (
        implicit(Eq((z - 10**5) + (z - 10**5) ** 3, x), 0, 2 * 10**5, 10**5),
        at(0.625),
        100000.5,
    ),
    "a root at the lower limit": (implicit(Eq(2 * z + 3 * z**1.852, x), 0, 10, 1), at(0), 0),
    "a root at the upper limit": (implicit(Eq(z**3, x), 1, 3, 2), at(27), 3),
    "limits in the wrong order": (implicit(Eq(z**3, x), y, 1, 2), at(8, 3), REFUSED),
    "no root in the bracket": (implicit(Eq(z**2, x), 0, 10, 1), at(-1), REFUSED),
    "a pole is no root": (implicit(Eq(1 / (z - x), 0), 0, 3, 2), at(1), REFUSED),
    "a radicand rounded below zero": (
        formula(sqrt(1 - 0.5 * (x / (1.4 * y)) ** 2.5 - 0.5 * (x / (1.4 * y)) ** 3) + 1e9),
        at(0.028, 0.02),
        1e9,
    ),
}


@pytest.mark.parametrize("target", slow_but(KERNELS, *INTERPRETED))
def test_every_row_in_every_target(target):
    jobs = [(model, [point]) for model, point, _ in ROWS.values()]
    for results in run_in_target(target, jobs):
        found = {
            label: REFUSED if row.status < 0 else list(row.outputs.values())[-1]
            for label, (row,) in zip(ROWS, results, strict=True)
        }
        assert found == pytest.approx(
            {label: row[2] for label, row in ROWS.items()}, rel=1e-13, abs=0
        )
        assert all(
            math.isnan(v) for (row,) in results if row.status < 0 for v in row.outputs.values()
        )


@pytest.mark.parametrize("target", ["native", "python", "numpy", "javascript", "c", "fortran"])
def test_each_target_has_erf(target):
    for ((row,),) in run_in_target(target, [(formula(erf(x)), [at(0.5)])]):
        assert row.outputs["z"] == pytest.approx(0.5204998778130465, rel=1e-15)
