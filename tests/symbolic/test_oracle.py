import math

import mpmath
import pytest
from support import formula, ORIFICE, x, y, z

import headloss
from headloss.catalogue.opening import load
from headloss.language import (
    acos,
    atan,
    atanh,
    cos,
    Eq,
    erf,
    exp,
    ln,
    Model,
    pi,
    Piecewise,
    sin,
    sqrt,
    tan,
    tanh,
)
from headloss.symbolic.definition.tree import name, Node, number
from headloss.symbolic.oracle.point import evaluate, Point


def colebrook_in_closed_form(Re, roughness):
    """Lambert's W, which mpmath can take of any argument."""
    a, b, c = roughness / mpmath.mpf("3.7"), mpmath.mpf("2.51") / Re, 2 / mpmath.log(10)
    return (c * mpmath.lambertw(mpmath.exp(a / (b * c)) / (b * c)) - a / b) ** -2


@pytest.mark.parametrize("digits", [50, 120])
@pytest.mark.parametrize(("Re", "roughness"), [("1e8", "0.05"), ("4000", "0"), ("0.01", "3")])
def test_roots_are_good_to_the_digits_asked_for(digits, Re, roughness):
    found = evaluate(load("colebrook"), {"Re": Re, "rel_roughness": roughness}, digits).values["f"]
    with mpmath.workdps(digits + 30):
        exact = colebrook_in_closed_form(mpmath.mpf(Re), mpmath.mpf(roughness))
        assert abs(mpmath.mpf(found) / exact - 1) < mpmath.mpf(10) ** -digits


def test_the_callers_precision_is_neither_used_nor_changed():
    with mpmath.workdps(5):
        K = evaluate(load("thick_orifice"), ORIFICE).values["K"]
        assert mpmath.mp.dps == 5
    assert float(K) == pytest.approx(31.00722, abs=1e-5)


def test_a_boundary_given_in_decimals_is_met_exactly():
    result = evaluate(load("thick_orifice"), {**ORIFICE, "d_o": "0.02", "t": "0.028"})
    assert "short bore" in result.branches
    assert result.values["C_th"] == 0


def test_no_root_is_an_error_and_not_a_number():
    with pytest.raises(headloss.EvaluationError, match="no root"):
        evaluate(load("colebrook"), {"Re": 1e-20, "rel_roughness": 0})


def value_of(model, given):
    return evaluate(load(model), {"x": given}).values["z"]


@pytest.mark.parametrize(
    ("expression", "given", "expected"),
    [
        ((1 - cos(x)) / x**2, "1e-200", 0.5),
        ((x - sin(x)) / x**3, "1e-40", 1 / 6),
        ((cos(x) - 1 + x**2 / 2) / x**4, "1e-100", 1 / 24),
        (ln(1 + exp(-x)) * exp(x), "800", 1),
        (x / ln(1 + exp(x)), "1e300", 1),
        ((sqrt(x + 1) - sqrt(x)) * sqrt(x), "1e200", 0.5),
        ((1 + 1 / x) ** x, "1e90", math.e),
        ((1 - tanh(x)) * exp(2 * x), "300", 2),
        (1 - erf(x), "20", math.erfc(20)),
        (acos(x / 3), "-3", math.pi),
        (sin(x), 1e300, math.sin(1e300)),
        (cos(x * pi / 180), "90", 0),
        (Piecewise((1, 1 - exp(-x) < 1), (2, True)), "638", 1),
    ],
    ids=str,
)
def test_a_cancellation_gets_the_digits_that_it_needs(expression, given, expected):
    found = value_of(formula(expression, inputs=[x]), given)
    assert float(found) == pytest.approx(expected, rel=1e-14, abs=0)


def root_of(equation, low, high):
    model = Model("root")
    model.input(x)
    model.solve(z, equation, between=(low, high), start=1)
    return model


@pytest.mark.parametrize(
    "equation", [Eq(1 + z, 1 + x), Eq(ln(1 + z), x), Eq(exp(z) - 1, x), Eq(z + z**3, x)], ids=str
)
def test_a_tiny_root_is_not_rounded_away(equation):
    assert float(value_of(root_of(equation, 0, 10), "1e-250")) == 1e-250


@pytest.mark.parametrize(
    "model",
    [formula(tan(x * pi), inputs=[x]), root_of(Eq(atan(1 / (z - 1.3)), x), 0, 3)],
    ids=["a right angle", "a step is no root"],
)
def test_what_has_no_value_is_not_given_a_rounded_one(model):
    with pytest.raises(headloss.EvaluationError):
        value_of(model, "0.5")


@pytest.mark.parametrize(
    ("equation", "low", "high", "given", "expected"),
    [
        (Eq(z * tan(z), x * pi), 0, pi / 2, "0.25", math.pi / 4),
        (Eq((1 - (1 + z) ** -2) / z, x), -0.5, 2, "0.75", 1),
        (Eq((z**3 - 1) / (z - 1), x), 0.5, 2, "4.75", 1.5),
    ],
    ids=["a pole at a limit", "0/0 at zero", "0/0 at one"],
)
def test_a_single_point_without_a_value_hides_no_root(equation, low, high, given, expected):
    found = value_of(root_of(equation, low, high), given)
    assert float(found) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize("product", [exp(x**2) * (1 - erf(x)), (1 - erf(x)) / exp(-(x**2))])
def test_a_tail_that_is_magnified_is_right_or_refused(product):
    model = formula(product, inputs=[x])
    assert float(value_of(model, "40")) == pytest.approx(
        float(mpmath.exp(1600) * mpmath.erfc(40)), rel=1e-14
    )
    with pytest.raises(headloss.EvaluationError, match="cancels more digits"):
        value_of(model, "120")


def test_a_rule_on_an_absent_input_is_skipped_whatever_else_it_reads():
    model = Model("skipped")
    model.input(x)
    model.input(y, optional=True)
    model.possible(ln(x) < y)
    model.define(z, 2 * x)
    assert value_of(model, "-1") == -2


def test_a_condition_that_is_met_again_is_not_worked_out_again():
    """The slopes of a table with blanks nest their conditions so."""
    condition = Node("gt", name("x"), number(1))
    for _ in range(80):
        condition = Node("and", condition, Node("or", condition, condition))
    truths = [Point(load(formula(x)), {"x": value}).holds(condition) for value in (2, 0)]
    assert truths == [True, False]


def test_an_operand_that_rounds_onto_a_pole_gets_more_digits():
    found = headloss.oracle(formula(atanh(1 - x)))(x="1e-100", y=0).z
    assert float(found) == pytest.approx((math.log(2) + 100 * math.log(10)) / 2, rel=1e-15)
