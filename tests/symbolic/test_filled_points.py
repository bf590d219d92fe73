"""A guard that only fills a removable singularity hides neither a derivative nor its branch."""

import math
from pathlib import Path

import pytest
from support import formula, INTERPRETED, ORIFICE, run_in_target, slow_but, x, y, z

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.native.kernel import selected
from headloss.language import cos, Eq, exp, ln, Max, Model, Ne, Piecewise, Quantity, sin, sqrt

n = Quantity("n", "n", "an intermediate value")
NONE = math.nan


def guarded(condition, value, otherwise, inner=None, possible=()):
    model = Model("guarded")
    model.input(x, y)
    model.possible(*possible)
    model.sample(x, -2, 2)
    model.sample(y, -2, 2)
    if inner is not None:
        model.define(n, inner)
    model.define(z, Piecewise((value, condition), (otherwise, True)))
    return model


def effectiveness(ratio):
    """Of a counterflow exchanger with NTU = y."""
    return (1 - exp(-y * (1 - ratio))) / (1 - ratio * exp(-y * (1 - ratio)))


RADIUS = sqrt(x**2 + y**2)
SLOPES = {  # a model, x and y, and there dz/dx and dz/dy, from the series worked by hand
    "effectiveness": (guarded(Eq(x, 1), y / (1 + y), effectiveness(x)), 1, 4, -0.32, 0.04),
    "of a ratio": (guarded(Eq(n, 1), y / (1 + y), effectiveness(n), x / y), 4, 4, -0.08, 0.12),
    "log mean": (guarded(Eq(x, y), x, (x - y) / ln(x / y)), 3, 3, 0.5, 0.5),
    "of a difference": (guarded(Ne(n, 0), n**2 / ln(x / y), 0, x - y), 3, 3, 3, -3),
    "by its size": (guarded(abs(x) > 0, (exp(x * y) - 1) / x, y), 0, 3, 4.5, 1),
    "at an end": (guarded(x < 1, ln(x) / (x - 1), 1, possible=[x <= 1]), 1, 0, -0.5, 0),
    "of a radius": (guarded(n > 0, sin(n) / n, 1, RADIUS), 0, 0, 0, 0),
    "of a root": (guarded(n > 0, sin(n) / n, 1, sqrt(x)), 0, 0, -1 / 6, 0),
    "a kink": (guarded(Eq(x, y), 0, (1 - cos(x - y)) / abs(x - y)), 2, 2, 0.5, 0.5),
    "a jump": (guarded(Eq(x, 0), y, sin(x) / x), 0, 2, NONE, 1),
    "vertical": (guarded(x > 0, x * ln(x), 0, possible=[x >= 0]), 0, 2, NONE, 0),
    "no series": (guarded(Eq(x, 0), y, Max(sin(x) / x, y)), 0, 2, NONE, 1),
    "either of two": (guarded(Eq(x, 0) | Eq(y, 0), 1, (exp(x * y) - 1) / x / y), 0, 2, NONE, 0),
    "a whole side": (guarded(x <= 0, 1, (exp(x) - 1) / x), -1, 2, 0, 0),
}


@pytest.mark.parametrize("target", slow_but([*INTERPRETED, "c", "fortran"], *INTERPRETED))
def test_the_derivative_is_that_of_the_function_or_no_number(target):
    jobs = [
        (selected(load(model), ["z"], ["z/x", "z/y"], "xy"), [{"x": a, "y": b}])
        for model, a, b, *_ in SLOPES.values()
    ]
    for results in run_in_target(target, jobs):
        for (label, (*_, by_x, by_y)), (row,) in zip(SLOPES.items(), results, strict=True):
            found = [row.status, row.outputs["dz_dx"], row.outputs["dz_dy"]]
            assert found == pytest.approx([0, by_x, by_y], rel=1e-14, abs=0, nan_ok=True), label


@pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")
@pytest.mark.parametrize("function", [headloss.oracle, headloss.kernel])
def test_a_square_law_is_level_at_rest_and_a_loss_with_friction_has_no_slope(function):
    """Colebrook's loss does not tend to zero with the flow."""
    loss = function("thick_orifice", outputs="dP", derivatives=["dP/Q", "dP/d_o"])
    short, long = (loss(**ORIFICE | {"Q": 0, "t": t}) for t in (0.007, 0.1))
    assert (short.dP, short.ddP_dd_o, short.ddP_dQ) == (0, 0, 0)
    assert (long.dP, long.ddP_dd_o) == (0, 0) and math.isnan(long.ddP_dQ)


def test_a_sample_on_the_guard_agrees_with_the_numerical_derivative(cli):
    source = """
from headloss.language import Eq, ln, Model, Piecewise, Quantity
x, z = Quantity("x", "x", "ratio"), Quantity("z", "z", "log mean")
model = Model("mean")
model.input(x)
model.sample(x, 1, 3)
model.define(z, Piecewise((1, Eq(x, 1)), ((x - 1) / ln(x), True)))
"""
    Path("mean.py").write_text(source)
    assert cli("generate mean.py --target python --out k --derivatives z/x").status == 0


@pytest.mark.parametrize("inner", [RADIUS, sqrt((x - 0.5) ** 2 + (y + 1) ** 2)])
def test_verify_reaches_a_branch_of_one_point(inner):
    assert headloss.verify(guarded(n > 0, sin(n) / n, 1, inner), target="python")


def test_a_branch_of_no_point_is_still_reported():
    assert not headloss.verify(formula(Piecewise((x, x**2 + 1 > 0), (1, True))), target="python")
