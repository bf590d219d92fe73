"""What several test files share."""

import os
import platform
import shlex
import shutil
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.codegen.targets.target import Item
from headloss.codegen.targets.vectors import Outcome, Vector
from headloss.common.files import write_files
from headloss.language import Model, Quantity
from headloss.symbolic.definition.operations import BESSEL
from headloss.symbolic.definition.tree import number, rewrite
from headloss.symbolic.oracle.real_functions import in_mpmath
from headloss.verification.verify import KERNELS

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-P", "-m", "headloss"]
ORIFICE = {"d": 0.0703, "d_o": 0.035, "t": 0.007, "Q": 0.005, "rho": 998.2061, "nu": 1.0034e-6}
ORIFICE_ARGUMENTS = " ".join(f"{key}={value}" for key, value in ORIFICE.items())
INTERPRETED = ("python", "numpy", "javascript")  # the targets that need no compiler
# This processor's own vectors, SSE2 or NEON, none, AVX-512 emulated, and AVX2.
EIGHT_LANES = f"-D__AVX512F__ -D__AVX512DQ__ -I{shlex.quote(str(ROOT / 'tests/avx512'))}"
BUILDS = {"own": None, "plain": "", "scalar": "-DHEADLOSS_SCALAR", "avx512": EIGHT_LANES}
BUILDS |= {"avx2": "-mavx2 -mfma"} if platform.machine() == "x86_64" else {}

x, y, z = (Quantity(name, name, f"the quantity {name}") for name in "xyz")
# The file of a model y = 2 x, to hold against measurements.
SPRING = """
from headloss.language import Model, Plot, Quantity
x, y = Quantity("x", "x", "travel", "m"), Quantity("y", "y", "pressure loss", "Pa")
k = Quantity("k", "k", "stiffness", "Pa/m")
model = Model("spring")
model.input(x)
model.input(k, default=2)
model.possible(x > -100)
model.valid(x <= 50, reason="it yields")
model.sample(x, 1, 40)
model.sample(k, 1, 3)
model.define(y, k * x)
model.plot(Plot("y", "x", ("x", 0, 40)))
"""


def require(present, what):
    """A missing outside tool skips the test for a user, and fails it in CI."""
    if not present:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


def require_tool(name):
    require(shutil.which(name), name)
    return shutil.which(name)


def require_target(name):
    require(KERNELS[name].available(), KERNELS[name].install)


def slow_but(values, *quick, key=lambda value: value):
    """Parameters, of which the default run takes only those named."""
    assert set(quick) <= set(map(key, values))
    return [
        pytest.param(value, marks=() if key(value) in quick else pytest.mark.slow)
        for value in values
    ]


def operations_of(ops):
    """As parameters. Y and K take long at many digits, so they are left to the slow run."""
    return slow_but(sorted(ops), *(op for op in ops if not op.startswith(("bessely", "besselk"))))


def few_or_all(name, few, every):
    """A test gets `few` in the default run, and `every` in the slow one."""
    every = pytest.param(every, id="all", marks=pytest.mark.slow)
    return pytest.mark.parametrize(name, [pytest.param(few, id="few"), every])


def use_build(build, monkeypatch, compiler="gcc"):
    flags = BUILDS[build]
    monkeypatch.setenv("CC", require_tool(compiler))
    if flags is not None:
        monkeypatch.setenv("HEADLOSS_CFLAGS", flags)


def formula(expression, name="formula", inputs=(x, y)):
    """The model z = expression, with each input sampled from -3 to 3."""
    model = Model(name)
    model.input(*inputs)
    for quantity in inputs:
        model.sample(quantity, -3, 3)
    model.define(z, expression)
    return model


def call_of(op, library):
    """An operation as `headloss.language` or mpmath has it: besselj0(x) is besselj(0, x)."""
    word, *order = BESSEL.get(op, (op,))
    return partial(getattr(library, word), *order)


def exactly_in(mp, op):
    """mpmath's function. Its Y and K take seconds at many digits, so those are the oracle's."""
    if not op.startswith(("bessely", "besselk")):
        return call_of(op, mp)
    return lambda at: in_mpmath(mp, op, mp.mpf(at)) if at > 0 else mp.nan


def with_constant(model, target, old, new):
    """A definition with one constant of one quantity's equations mistyped."""
    model = load(model)

    def mistyped(equation):
        changed = rewrite(equation.expression, lambda n: number(new) if n is number(old) else n)
        return replace(equation, expression=changed) if equation.target == target else equation

    changed = replace(model, equations=tuple(map(mistyped, model.equations)))
    assert changed.digest != model.digest
    return changed


def run_in_target(target_name, jobs):
    """For each (model, points), the rows that every entry point of the real target gives."""
    require_target(target_name)
    items = []
    for index, (model, points) in enumerate(jobs):
        vectors = [
            Vector({k: float(v) for k, v in p.items()}, (Outcome(0, {}),), "case") for p in points
        ]
        items.append(Item(lower(load(model)), f"kernel{index}", vectors))
    target = KERNELS[target_name](items)
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch), target.sources() | target.vector_files())
        target.build(Path(scratch))
        return list(target.results(Path(scratch)).values())
