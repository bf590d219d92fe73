"""An overflow or an underflow on the way changes no result, in any target or build."""

import math

import mpmath
import numpy as np
import pytest
from support import (
    BUILDS,
    formula,
    INTERPRETED,
    run_in_target,
    slow_but,
    use_build,
    x,
    y,
    z,
)

import headloss
from headloss.codegen.lowering import extended_floats
from headloss.codegen.targets.registry import TARGETS
from headloss.language import atan, cosh, Eq, exp, ln, Model, Piecewise, sin, sinh, sqrt
from headloss.verification.verify import KERNELS


def root(equation):
    model = Model("root")
    model.input(x, y)
    model.solve(z, equation, between=(0, 1000), start=1)
    return model


ROWS = {  # the model, x, y and z
    "softplus": (formula(x / ln(1 + exp(x))), 800, 0, 1),
    "joined divisions": (formula((exp(x) / exp(y)) * (exp(x) / exp(y))), 354, 355, math.exp(-2)),
    "joined inputs": (formula((x / y) * (x / y)), 1e154, 1e155, 0.01),
    "a hypotenuse, small": (formula(sqrt(x**2 + y**2)), 3e-200, 4e-200, 5e-200),
    "a hypotenuse, large": (formula(sqrt(x**2 + y**2)), 3e200, 4e200, 5e200),
    "digits lost below the normal doubles": (formula(x * x * y), 1e-160, 1e20, 1e-300),
    "a tail, magnified": (formula(exp(-x) * exp(y)), 800, 700, math.exp(-100)),
    "a root of a tail": (formula(exp(-x) ** 0.01), 1000, 0, math.exp(-10)),
    "a logistic's far side": (formula(100 / (1 + exp(x))), 1e6, 0, 0),
    "its near side": (formula(y / (1 + exp(x))), 720, 1e20, math.exp(-360) * 1e20 * math.exp(-360)),
    "a decay to nothing": (formula(y * exp(-x * x)), 1e200, 5, 0),
    "a decay below the normal doubles": (
        formula(y * exp(-x)),
        740,
        1e19,
        math.exp(-370) * 1e19 * math.exp(-370),
    ),
    "a decay that a factor lifts": (
        formula(y * exp(-x)),
        750,
        1e19,
        math.exp(-375) * 1e19 * math.exp(-375),
    ),
    "a decay beside a tiny term": (formula(exp(-x) * y + y**-16), 2000, 1e19, 1e-304),
    "a scaled divisor": (
        formula(1 / (y * (exp(x) - 1))),
        720,
        1e-19,
        math.exp(-360) * 1e19 * math.exp(-360),
    ),
    "a blend's far side": (formula(y * (1 - 1 / (1 + exp(x))) + 5 / (1 + exp(x))), 1e5, 3, 3),
    "a logistic's logarithm": (formula(ln(1 / (1 + exp(x)))), 800, 0, -800),
    "hyperbolics": (formula(sinh(x) / cosh(y)), -900, 901, -1 / math.e),
    "an odd power": (formula(x**y / x ** (y - 2)), -1e100, 7, 1e200),
    "a small angle": (formula(sin(x * y) / x / y), 1e-200, 1e-200, 1),
    "a comparison": (formula(Piecewise((1, x * y > 0), (2, True))), 1e-200, 1e-200, 1),
    "an infinity absorbed": (formula(atan(x * x / y / y)), 1e200, 1e200, math.pi / 4),
    "a residual": (root(Eq(exp(z), x * y)), 1e200, 1e200, 400 * math.log(10)),
    "a signed square": (root(Eq(z * abs(z) + z, x)), 6, 0, 2),
    "a tiny root": (root(Eq(z**3, x**2 * y)), 1e-200, 1e-200, 1e-200),
}
EXPECTED = pytest.approx([row[3] for row in ROWS.values()], rel=2e-13, abs=0)
JOBS = [(model, [{"x": a, "y": b}]) for model, a, b, _ in ROWS.values()]


@pytest.mark.parametrize(
    "target", slow_but([name for name in TARGETS if name != "xlsx"], *INTERPRETED)
)
def test_in_each_language(target):
    for results in run_in_target(target, JOBS):
        assert [row.status for (row,) in results] == [0] * len(ROWS)
        assert [row.outputs["z"] for (row,) in results] == EXPECTED


@pytest.mark.parametrize("build", slow_but(BUILDS, "own"), ids=str)
def test_in_each_build(build, monkeypatch):
    use_build(build, monkeypatch)
    (results,) = run_in_target("native", JOBS)
    assert [row.outputs["z"] for (row,) in results] == EXPECTED


@pytest.mark.slow
def test_a_workbook_refuses_what_it_cannot_do():
    (results,) = run_in_target("xlsx", JOBS)
    for (label, (*_, value)), (row,) in zip(ROWS.items(), results, strict=True):
        assert row.status < 0 or row.outputs["z"] == pytest.approx(value, rel=1e-12, abs=0), label


def test_a_result_that_no_double_holds_is_refused_in_words():
    with pytest.raises(headloss.EvaluationError, match="too large for a double"):
        headloss.kernel(formula(x * y))(x=1e200, y=1e200)


def test_a_slope_that_no_double_holds_leaves_the_value():
    result = headloss.kernel(formula(y / x), derivatives="z/x")(x=1e-200, y=1)
    assert (result.status, result.z, math.isnan(result.dz_dx)) == (0, 1e200, True)


@pytest.mark.parametrize("fading", [y / (1 + exp(x)), (1 + exp(x * y)) ** -0.5], ids=str)
def test_a_slope_through_vast_exponentials(fading):
    result = headloss.kernel(formula(x + fading), derivatives="z/x")(x=1e9, y=2)
    assert (result.status, result.z, result.dz_dx) == (0, 1e9, 1)


@pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")
def test_a_far_point_is_the_same_among_many_as_alone():
    kernel, fixed = headloss.kernel("thick_orifice", "dP"), {"d": 0.07, "d_o": 0.03, "t": 0.01}
    flows = [0.005, 1e-14, 1e-100, 1e-155, 1e100]
    many = kernel(**fixed, rho=1000, nu=1e-6, Q=np.resize(flows, 200_000)).dP[:5]
    assert many.tolist() == [kernel(**fixed, rho=1000, nu=1e-6, Q=flow).dP for flow in flows]
    assert many == pytest.approx(
        [many[0] * (q / 0.005) * (q / 0.005) for q in flows], rel=1e-14, abs=0
    )


def test_the_wide_functions_against_mpmath():
    uniform = np.random.default_rng(5).uniform
    with mpmath.workdps(40):

        def exact(wide):
            return mpmath.ldexp(wide.m, 512 * int(wide.k))

        for _ in range(300):
            a, b = (
                extended_floats.wide_scaled(2 ** uniform(-300, 300), round(uniform(-3, 3)))
                for _ in "ab"
            )
            power = extended_floats.wide_of(uniform(-1, 1) * 10 ** uniform(0, 8))
            pairs = [
                (extended_floats.wide_sub(a, b), exact(a) - exact(b)),
                (extended_floats.wide_mul(a, b), exact(a) * exact(b)),
                (extended_floats.wide_div(a, b), exact(a) / exact(b)),
                (extended_floats.wide_sqrt(a), mpmath.sqrt(exact(a))),
                (extended_floats.wide_ln(a), mpmath.ln(exact(a))),
                (extended_floats.wide_log10(a), mpmath.log10(exact(a))),
                (extended_floats.wide_exp(power), mpmath.exp(exact(power))),
            ]
            assert max(abs(exact(found) / due - 1) for found, due in pairs) < 4 * 2.0**-53


@pytest.mark.parametrize("target", [name for name in KERNELS if name != "xlsx"])
def test_a_power_of_a_negative_has_no_value_in_extended_floats_either(target):
    points = [{"x": 1.2, "y": 1.5}, {"x": 1e40, "y": 1.5}, {"x": 1e40, "y": 2}]
    for (rows,) in run_in_target(target, [(formula(3 * (1 - x) ** y), points)]):
        assert [row.status < 0 for row in rows] == [True, True, False]


@pytest.mark.parametrize("target", KERNELS)
def test_a_decay_of_nothing_is_no_far_size(target):
    model = formula(y * exp(-x) + y * y * exp(-2 * x))
    for ((row,),) in run_in_target(target, [(model, [{"x": 1, "y": 0}])]):
        assert (row.status, row.outputs["z"]) == (0, 0)


def test_a_workbook_finds_a_root_whose_exponential_overflows_at_a_limit():
    model = Model("steep")
    model.input(x)
    model.solve(z, Eq(exp(z) + z, x), between=(-1000, 1000), start=30)
    (((row,),),) = run_in_target("xlsx", [(model, [{"x": math.e + 1}])])
    assert (row.status, row.outputs["z"]) == (0, pytest.approx(1, rel=1e-12))
