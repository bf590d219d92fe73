"""Threads, plain Python, start-up and memory. Needs Linux, and `.[benchmark]`.

python benchmarks/run.py [SECTION ...]
"""

import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
from problems import best_times, inputs_for, OUTPUTS

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.codegen.native.engines import imported
from headloss.codegen.targets.python.printer import PythonPrinter

COMMAND = [sys.executable, "-P", "-m", "headloss"]


def threads() -> None:
    """Two threads against one, on ten million points."""
    for problem in ("thick_orifice", "colebrook", "water"):
        inputs = inputs_for(problem, 10**7)
        calls = {
            str(n): partial(headloss.kernel(problem, OUTPUTS[problem], threads=n), **inputs)
            for n in (1, 2)
        }
        times = best_times(calls, 15)
        same = all(
            np.array_equal(a, b)
            for a, b in zip(dict(calls["1"]()).values(), dict(calls["2"]()).values(), strict=True)
        )
        print(f"  {problem:<16}{times['1'] / times['2']:.2f} times as fast; identical: {same}")


def python() -> None:
    """The generated plain-Python Colebrook against fluids.friction.Clamond."""
    from fluids.friction import Clamond

    generated = imported(
        PythonPrinter(lower(load("colebrook"))).files()["colebrook.py"], "colebrook"
    )
    points = list(zip(*(a.tolist() for a in inputs_for("colebrook", 5000).values()), strict=True))
    calls = {
        "ours": lambda: [generated(Re, roughness).f for Re, roughness in points],
        "fluids": lambda: [Clamond(Re, roughness) for Re, roughness in points],
    }
    times = best_times(calls, 200)
    print(
        f"  {times['ours'] / len(points) * 1e9:.0f} ns, "
        f"{times['ours'] / times['fluids']:.2f} times Clamond's"
    )


def _seconds(command: list[str]) -> float:
    return best_times({"": partial(subprocess.run, command, check=True, capture_output=True)}, 5)[
        ""
    ]


def start() -> None:
    """A new process, with the cache filled; beside it, Python importing NumPy."""
    calc = "calc thick_orifice d=0.0703 d_o=0.035 t=0.007 Q=0.005 T=293.15".split()  # noqa: SIM905
    commands = {
        "calc": COMMAND + calc,
        "--help": [*COMMAND, "--help"],
        "import numpy": [sys.executable, "-c", "import numpy"],
    }
    for name, command in commands.items():
        print(f"  {name:<14}{_seconds(command):.2f} s")


def scaling() -> None:
    """Orifice K with two arrays and scalars: time a point, and memory beyond the arrays."""
    kernel = headloss.kernel("thick_orifice", "K", threads=1)
    status = Path("/proc/self/status")

    def megabytes(field: str) -> float:
        return int(status.read_text().partition(field)[2].split()[0]) / 1e3

    for size in (10**6, 10**7, 10**8):
        uniform = np.random.default_rng(1).uniform
        inputs = {
            "d_o": uniform(0.01, 0.06, size),
            "t": uniform(0, 0.1, size),
            "d": 0.07,
            "Q": 0.005,
            "T": 293.15,
        }
        seconds = best_times({"": partial(kernel, **inputs)}, 3)[""]
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        before = megabytes("VmRSS:")
        result = kernel(**inputs)
        extra = megabytes("VmHWM:") - before - (result.K.nbytes + result.status.nbytes) / 1e6
        print(f"  {size:.0e} points  {seconds / size * 1e9:.1f} ns  {max(extra, 0):.0f} MB")


SECTIONS = {section.__name__: section for section in (threads, python, start, scaling)}

if __name__ == "__main__":
    for name in sys.argv[1:] or SECTIONS:
        if name not in SECTIONS:
            sys.exit(f"the sections are {', '.join(SECTIONS)}")
        print(f"\n{name}: {SECTIONS[name].__doc__}", flush=True)
        SECTIONS[name]()
