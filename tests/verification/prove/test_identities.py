"""The prover's identities are only true ones."""

import math
from fractions import Fraction

import pytest

from headloss.symbolic.definition.formulas import formula
from headloss.verification.prove.assumptions import half_ulp
from headloss.verification.prove.function_identities import are_equal_functions
from headloss.verification.prove.identities import are_equal, SharedForms
from headloss.verification.prove.normal_forms import alone, POSITIVE, rational


def test_half_an_ulp():
    for size in (1.5, 1.0000000000000002, 3e-200, 7e300):
        assert half_ulp(size) == math.ulp(size) / 2
    assert half_ulp(2.0) == math.ulp(1.9) / 2 and half_ulp(math.inf) == math.inf


def test_identities():
    forms = SharedForms()
    x, y = (alone(forms.atom("variable", text=key)) for key in "xy")
    p = alone(forms.atom("variable", text="p", sign=POSITIVE))
    one, add, power = rational(1), forms.add, forms.power
    assert are_equal(add(x, y) * add(x, -y), add(x * x, -y * y))
    assert are_equal(add(one / x, one / add(x, one)), add(x * rational(2), one) / x / add(x, one))
    assert are_equal(power(x * y, Fraction(5, 2)), x * x * y * y * power(x * y, Fraction(1, 2)))
    assert power(p * p, Fraction(1, 2)) == p
    assert not are_equal(power(x * x, Fraction(1, 2)), x)
    assert not are_equal(
        power(x * y, Fraction(1, 2)), power(x, Fraction(1, 2)) * power(y, Fraction(1, 2))
    )
    assert not are_equal(add(x, y).to_the(2), add(x * x, y * y))
    assert not are_equal(add(x, rational("1e-300")), x)


def shown_equal(equation):
    """p and q are positive, and x and y have any sign."""
    forms = SharedForms()

    def form(node):
        if node.op == "name":
            return alone(forms.atom("variable", text=node.text, sign=POSITIVE * (node.text < "x")))
        return forms.apply(node.op, *map(form, node.args)) if node.args else rational(node.text)

    return are_equal_functions(forms, *(form(formula(side)) for side in equation.split(" = ")))


@pytest.mark.parametrize(
    "equation",
    [
        "1 - exp(-p*(1 - x)) = -expm1(p*(x - 1))",
        "1 - y*exp(x) = (1 - y) - y*expm1(x)",
        "exp(x) - exp(y) = exp(y)*expm1(x - y)",
        "exp(x) - 2 + exp(-x) = 4*sinh(x/2)**2",
        "(1 + x)**y - 1 = expm1(y*log1p(x))",
        "p**(2/q) - p**((q + 1)/q) = -p**(2/q)*expm1((q - 1)/q*ln(p))",
        "(p + 1)**(1/3) - p**(1/3) = p**(1/3)*expm1(log1p(1/p)/3)",
        "(p + 1)**(1/q) - p**(1/q) = p**(1/q)*expm1(log1p(1/p)/q)",
        "ln(x/y) = log1p((x - y)/y)",
        "ln(p/q) = -log1p((q - p)/p)",
        "ln((x - p)/(y - q)) = log1p((x - p - (y - q))/(y - q))",
        "ln(p + 1) - ln(p) = log1p(1/p)",
        "log10(1 + x) = log1p(x)/ln(10)",
        "sqrt(p + 1) - sqrt(p) = 1/(sqrt(p + 1) + sqrt(p))",
        "(-y + sqrt(y**2 - 4*p*x))/(2*p) = -2*x/(y + sqrt(y**2 - 4*p*x))",
        "1 - cos(x) = 2*sin(x/2)**2",
        "(1 - cos(x))/sin(x) = tan(x/2)",
        "sin(x + y) - sin(x) = 2*cos(x + y/2)*sin(y/2)",
        "tan(x + y) - tan(x) = sin(y)/(cos(x)*cos(x + y))",
    ],
)
def test_a_stable_form_equals_the_one_that_cancels(equation):
    assert shown_equal(equation)
    assert not shown_equal(f"{equation} + 1e-30*p")


@pytest.mark.parametrize(
    "equation",
    [
        "x**y = (-x)**y",
        "(x**2)**(y/2) = x**y",
        "exp(ln(x**2)/2) = x",
        "sqrt(1 - cos(x)**2) = sin(x)",
        "sqrt((1 + cos(x))/2) = cos(x/2)",
        "sqrt(exp(2*x) - 2*exp(x) + 1) = expm1(x)",
        "1 - cos(x) = 2*sin(x)**2",
        "sin(-x) = sin(x)",
        "exp(x*y) = exp(x)*exp(y)",
        "ln(p + q) = ln(p) + ln(q)",
    ],
)
def test_what_is_false_somewhere_is_not_shown(equation):
    assert not shown_equal(equation)
