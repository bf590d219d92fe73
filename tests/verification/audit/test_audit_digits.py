"""The warning that a formula loses its digits in doubles."""

import math
from fractions import Fraction

import pytest
from audited_files import audited, curve

from headloss.verification import rounding

TWO = "m.input(x, y); m.sample(x, 1, 50); m.sample(y, 1, 50); m.possible(x > 0, y > 0)\n"
QUADRATIC = """m.input(x, y, u); m.sample(x, 0.01, 1); m.sample(y, 10, 1e5); m.sample(u, 0.01, 1)
m.possible(x > 0, u > 0, y >= 10, x <= 1, u <= 1)
m.define(K, {})"""


def mean(x, y):
    return (x - y) / math.log(x / y), (x - y) / math.log1p((x - y) / y)


def quadratic(x, y, u):
    root = math.sqrt(y**2 - 4 * x * u)
    return (-y + root) / (2 * x), -2 * u / (y + root)


def rational(formula):
    return lambda **at: (formula(**at), float(formula(**{k: Fraction(v) for k, v in at.items()})))


# The model, the operation at fault, and the formula as written beside one that keeps its digits.
LOSSES = {
    "mean": (TWO + "m.define(K, (x - y) / ln(x / y))", "ln(x/y)", mean),
    "guarded mean": (
        TWO + "m.define(K, Piecewise((x, Eq(x, y)), ((x - y) / ln(x / y), True)))",
        "ln(x/y)",
        mean,
    ),
    "cosine": (
        curve("1 - cos(x)", -1, 1),
        "1 - cos(x)",
        lambda x: (1 - math.cos(x), 2 * math.sin(x / 2) ** 2),
    ),
    "cosine, by its rule": (
        curve("(1 - cos(x)) / x**2", 0.5, 1, "m.possible(x > 0)"),
        "1 - cos(x)",
        lambda x: ((1 - math.cos(x)) / x**2, 2 * (math.sin(x / 2) / x) ** 2),
    ),
    "cosine, all lost": (
        curve("(1 - cos(x)) / x**2", 1e-9, 1e-8),
        "1 - cos(x)",
        lambda x: ((1 - math.cos(x)) / x**2, 0.5),
    ),
    "roots": (
        curve("sqrt(x + 1) - sqrt(x)", 1, 1e12, "m.possible(x > 0)"),
        "sqrt(x + 1) - sqrt(x)",
        lambda x: (math.sqrt(x + 1) - math.sqrt(x), 1 / (math.sqrt(x + 1) + math.sqrt(x))),
    ),
    "logarithm": (
        curve("ln(1 + x)", 0, 1),
        "ln(1 + x)",
        lambda x: (math.log(1 + x), math.log1p(x)),
    ),
    "exponential": (
        "m.input(x); m.sample(x, -1, 1); m.define(u, exp(x) - 1); m.define(K, 3 * u)",
        "exp(x) - 1",
        lambda x: (3 * (math.exp(x) - 1), 3 * math.expm1(x)),
    ),
    "quadratic": (
        QUADRATIC.format("(-y + sqrt(y**2 - 4 * x * u)) / (2 * x)"),
        "-y + sqrt(y^2 - 4*x*u)",
        quadratic,
    ),
    "variance": (
        TWO + "m.define(K, (x**2 + y**2) / 2 - ((x + y) / 2)**2)",
        "(x^2 + y^2)/2 - ((x + y)/2)^2",
        rational(lambda x, y: (x**2 + y**2) / 2 - ((x + y) / 2) ** 2),
    ),
    "variance of three": (
        TWO + "m.input(u); m.sample(u, 1, 50)\n"
        "m.define(K, (x**2 + y**2 + u**2) / 3 - ((x + y + u) / 3)**2)",
        "(x^2 + y^2 + u^2)/3 - ((x + y + u)/3)^2",
        rational(lambda x, y, u: (x**2 + y**2 + u**2) / 3 - ((x + y + u) / 3) ** 2),
    ),
    **{
        f"double zero below {high}": (
            curve("x + 1 / x - 2", 0.5, high, "m.possible(x > 0)"),
            "x + 1/x - 2",
            rational(lambda x: x + 1 / x - 2),
        )
        for high in (1.5, 2, 2.1)
    },
    "square": (
        curve("x**2 - 2 * x + 1", 0.5, 2.1, "m.possible(x > 0)"),
        "x^2 - 2*x + 1",
        rational(lambda x: x**2 - 2 * x + 1),
    ),
    "arc cosine": (
        curve("acos(1 / (1 + x**2))", 0, 1),
        "acos(1/(1 + x^2))",
        lambda x: (math.acos(1 / (1 + x**2)), math.atan(x * math.sqrt(2 + x**2))),
    ),
}


@pytest.mark.parametrize(("text", "operation", "both"), LOSSES.values(), ids=LOSSES)
def test_a_loss_is_reported_with_its_point_and_operation(cli, text, operation, both):
    (warning,) = audited(cli, text)["warnings"]
    assert (warning["quantity"], warning["operation"]) == ("K", operation)
    written, careful = both(**warning["point"])
    assert warning["exact"] == pytest.approx(careful, rel=1e-12, abs=0)
    lost = 16 + math.log10(min(abs(written / careful - 1), 1))
    assert warning["digits"] == pytest.approx(lost, abs=0.6)
    assert warning["digits"] >= 11


@pytest.mark.parametrize(
    "text",
    [
        TWO + "m.define(K, (x - y) * x)",
        TWO + "m.define(K, 3.1 * x - y**2)",
        TWO + "m.define(K, (1 - (x / y)**4) / y)",
        TWO + "m.define(K, ln(x / y))",
        curve("2 + (1 - cos(x))", -1, 1),
        curve("2 * x - x", 0, 1),
        curve("sin(pi * x)", 0, 3),
        curve("1 - cos(x)", 0.5, 1, "m.possible(x > 0); m.valid(x > 0.1)"),
        QUADRATIC.format("-2 * u / (y + sqrt(y**2 - 4 * x * u))"),
    ],
)
def test_what_no_other_formula_would_do_better_is_left_alone(cli, text):
    assert audited(cli, text)["warnings"] == []


@pytest.mark.parametrize(
    ("expression", "digits"),
    [
        ("acos(sin(x) * sin(y) + cos(x) * cos(y) * cos(u))", 11),
        ("acos(2 * x * y / (x**2 + y**2)) + 0 * u", 11),
        ("acos(-2 * x * y / (x**2 + y**2)) + u", 6),
        ("asin(2 * x * y / (x**2 + y**2)) + u", 6),
    ],
)
def test_an_arc_loses_digits_at_the_ends_of_its_domain(cli, expression, digits):
    text = "m.input(x, y, u); m.sample(x, 0.1, 1); m.sample(y, 0.1, 1); m.sample(u, 0, 1)\n"
    text += f"m.possible(x > 0, y > 0); m.define(K, {expression})"
    (warning,) = audited(cli, text, "--budget 0")["warnings"]
    assert warning["operation"].startswith(expression[:5])
    assert warning["digits"] >= digits


def test_a_point_whose_error_has_no_bound_stops_nothing(cli, monkeypatch):
    monkeypatch.setattr(rounding, "propagated", lambda *operands: 1 / 0)
    assert audited(cli, curve("1 - cos(x)", -1, 1))["passed"]


def test_a_warning_is_printed_first_and_fails_nothing(cli):
    assert audited(cli, LOSSES["guarded mean"][0])["passed"]
    ran = cli("audit mine.py")
    assert ran.status == 0
    assert ran.out.splitlines()[2].split()[:4] == ["digits", "warning", "K", "loses"]
