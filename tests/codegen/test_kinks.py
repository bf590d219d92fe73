"""Min, Max and abs are boundaries: for the iteration, for derivatives and for sampling."""

import math

import pytest
from support import formula, INTERPRETED, run_in_target, slow_but, x, y, z

from headloss.catalogue.opening import load
from headloss.codegen.native.kernel import selected
from headloss.language import acos, Eq, Max, Min, Model, Piecewise, Quantity, sqrt, tanh
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import kinks
from headloss.verification.verify import KERNELS


def test_each_kink_is_a_comparison():
    (equation,) = load(formula(Max(abs(x), 1) + Min(x, y) + Min(2, 3))).equations
    assert list(map(text_of, kinks(equation.expression))) == ["x < 0", "abs(x) >= 1", "x <= y"]


def implicit(equation, low, high, start):
    model = Model("implicit")
    model.input(x, y)
    model.solve(z, equation, between=(low, high), start=start)
    return model


def through_a_quantity(inner):
    model, drop = Model("valve"), Quantity("drop", "p", "the drop that drives the flow")
    model.input(x, y)
    model.define(drop, inner)
    model.define(z, 3 * sqrt(2 * drop / y))
    return model


NONE = math.nan
SLOPES = {  # a model, x at y = 2, and there z and dz/dx
    "a closed check valve": (formula(sqrt(Max(x, 0))), -1, 0, 0),
    "an open one": (formula(sqrt(Max(x, 0))), 4, 2, 0.25),
    "its corner": (formula(sqrt(Max(0, x))), 0, 0, NONE),
    "through a quantity": (through_a_quantity(Max(x - 1, 0)), 0.5, 0, 0),
    "through a branch": (through_a_quantity(Piecewise((0, x < 1), (x - 1, True))), 0.5, 0, 0),
    "a factor that is zero throughout": (formula(sqrt((y - 2) / x)), 3, 0, 0),
    "Hazen-Williams": (formula(x * abs(x) ** 0.852), 0, 0, 0),
    "its factors exchanged": (formula(abs(x) ** 0.852 * x + 5 * x), 0, 0, 5),
    "a vertical tangent": (formula(1 + sqrt(x)), 0, 1, NONE),
    "two that multiply to a slope of 1": (formula(sqrt(x) * sqrt(x)), 0, 0, NONE),
    "a clamped cosine": (formula(acos(Min(x, 1))), 3, 0, 0),
    "a power of zero": (formula((y - 2) ** x), 3, 0, 0),
    "a power of a negative": (formula((-y) ** x), 3, -8, NONE),
    "a double root": (implicit(Eq(z**2, x), 0, 5, 1), 0, 0, NONE),
    "an upwind flux": (formula(Max(x, 0) * 300 + Min(x, 0) * 320), 0, 0, 300),
    "two kinks that make a line": (formula(Max(x, 0) - Max(-x, 0)), 0, 0, 1),
    "two that cancel": (formula(abs(x) - abs(-x)), 0, 0, 0),
    "a root on a kink": (implicit(Eq(Max(z, 0) - Max(-z, 0), x), -1, 5, 1), 0, 0, NONE),
    "a smooth one": (implicit(Eq(z * abs(z) + 2 * z, x), -1, 5, 1), 0, 0, 0.5),
    "a tail": (formula(tanh(x)), 30, 1, 1 / math.cosh(30) ** 2),
}


@pytest.mark.parametrize("target", slow_but(KERNELS, *INTERPRETED))
def test_a_slope_never_takes_the_value_with_it(target):
    jobs = [
        (selected(load(model), ["z"], ["z/x"], "xy"), [{"x": at, "y": 2}])
        for model, at, *_ in SLOPES.values()
    ]
    for results in run_in_target(target, jobs):
        for (label, (*_, value, slope)), (row,) in zip(SLOPES.items(), results, strict=True):
            found = [row.status, row.outputs["z"], row.outputs["dz_dx"]]
            assert found == pytest.approx([0, value, slope], rel=1e-13, abs=0, nan_ok=True), label


@pytest.mark.parametrize("target", slow_but(KERNELS, *INTERPRETED, "native", "fortran"))
def test_an_equation_whose_unknown_cancels_still_builds(target):
    jobs = [
        (implicit(Eq(z + y, z + x), 0, 5, 1), [{"x": 1, "y": 2}]),
        (formula(Max(x, y)), [{"x": 1, "y": 2}]),
    ]
    for (flat,), (plain,) in run_in_target(target, jobs):
        assert (flat.status < 0, plain.outputs["z"]) == (True, 2)
