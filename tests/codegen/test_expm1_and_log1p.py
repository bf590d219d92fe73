"""expm1 and log1p keep their digits near 0, in every target and through every check."""

import math

import mpmath
import pytest
import sympy
from support import formula, run_in_target, slow_but, x, y, z
from sympy.codegen import cfunctions

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.targets.registry import TARGETS
from headloss.language import Eq, exp, expm1, ln, log1p, Model, oo
from headloss.verification.audit.findings import Verdict
from headloss.verification.audit.run import audit
from headloss.verification.prove.run import prove

MP = mpmath.MPContext()
MP.dps = 50
SMALL = [m * 10.0**-e for e in (25, 17, 16, 12, 9, 7, 6, 5, 3, 2, 1) for m in (1, 2.3, 4.9, 9.7)]
NEAR_ZERO = [0, 0.5, -0.5, *SMALL, *(-each for each in SMALL)]
POINTS = {
    "expm1": [*NEAR_ZERO, 1, -1, 1.7, -5, 40, -40, 600, -900],
    "log1p": [*NEAR_ZERO, 1, 7.3, -1 + 1e-9, 1e17, 1e25],
}
FAR = [  # the formula, x, y and z
    (expm1(x * y) / x / y, 1e-200, 1e-200, 1),
    (log1p(x * y) / x / y, 1e-200, -1e-200, 1),
    (expm1(x) / expm1(y), 800, 801, 1 / math.e),
    (expm1(x * y), -1e200, 1e200, -1),
    (log1p(x * y), 1e200, 1e200, 400 * math.log(10)),
    (log1p(expm1(x)), 900, 0, 900),
    (expm1(x * y), 1e-160, 3e159, math.expm1(0.3)),
    (log1p(x * y), 1e-160, 3e159, math.log1p(0.3)),
]
REFUSED = [(log1p(x), -1, 0), (log1p(x), -2, 0), (1 / log1p(x), -1, 0), (expm1(x), 710, 0)]
REFUSED += [(log1p(x * y), -1e200, 1e200), (expm1(ln(x)), 0, 0), (expm1(-1 / x), 0, 0)]
EVERY_TARGET = slow_but([*TARGETS, "native"], "python", "numpy", "javascript", "fortran")


@pytest.mark.parametrize("target", EVERY_TARGET)
def test_each_target_is_within_the_error_that_proofs_allow_it(target):
    models = formula(expm1(x)), formula(log1p(x))
    jobs = [
        (model, [{"x": a, "y": 0} for a in points])
        for model, points in zip(models, POINTS.values(), strict=True)
    ]
    allowed = 1e-14 if target == "xlsx" else 11 * 2**-53  # a workbook is read to 15 digits
    for results in run_in_target(target, jobs):
        for (op, points), rows in zip(POINTS.items(), results, strict=True):
            for a, row in zip(points, rows, strict=True):
                due = getattr(MP, op)(a)
                assert row.status == 0 and abs(row.outputs["z"] - due) <= allowed * abs(due), (
                    op,
                    a,
                )


@pytest.mark.parametrize("target", EVERY_TARGET)
def test_beyond_the_doubles_and_beyond_the_domain(target):
    rows = REFUSED + FAR * (target != "xlsx")
    jobs = [(formula(expression), [{"x": a, "y": b}]) for expression, a, b, *_ in rows]
    for results in run_in_target(target, jobs):
        for (expression, _, _, *due), (row,) in zip(rows, results, strict=True):
            assert (row.status == 0) if due else (row.status < 0), expression
            assert not due or row.outputs["z"] == pytest.approx(*due, rel=2e-13, abs=0), expression


@pytest.mark.parametrize(
    ("expression", "at", "due"),
    [
        ((expm1(x) - x) / x**2, "1e-60", 0.5),
        ((x - log1p(x)) / x**2, "1e-60", 0.5),
        ((1 + expm1(-x)) * exp(x), "300", 1),
        (log1p(-1 + x), "1e-100", -100 * math.log(10)),
        (log1p(expm1(-x)), "300", -300),
        (expm1(-exp(x)), "1000", -1),
    ],
)
def test_the_oracle_keeps_its_digits(expression, at, due):
    assert float(headloss.oracle(formula(expression))(x=at, y=0).z) == pytest.approx(due, 1e-15)


def test_the_oracle_has_no_value_where_decimals_cancel_to_the_pole():
    with pytest.raises(headloss.HeadlossError, match="has no value"):
        headloss.oracle(formula(log1p(-x / y / 3)))(x="0.3", y="0.1")


def test_from_plain_sympy_and_back():
    t = sympy.Symbol("t")
    model = Model.from_sympy("plain", cfunctions.expm1(t) * cfunctions.log1p(t))
    (value,) = dict(headloss.kernel(model)(t=1e-20)).values()
    assert value == pytest.approx(1e-40, rel=1e-15, abs=0)
    assert (expm1(x) + log1p(y)).doit() == cfunctions.expm1(x) + cfunctions.log1p(y)


def effectiveness():
    """Of a heat exchanger with one stream at a constant temperature."""
    model = Model("effectiveness")
    model.input(x)
    model.possible(x > 0)
    model.sample(x, 1e-12, 30)
    model.define(z, -expm1(-x))
    return model


def log_mean():
    """Of 1 and 1 + x."""
    model = Model("log_mean")
    model.input(x)
    model.possible(x > 0)
    model.sample(x, 1e-12, 30)
    model.define(z, x / log1p(x))
    return model


def implicit():
    model = Model("implicit")
    model.input(x)
    model.possible(x >= 1, x <= 5)
    model.sample(x, 1, 5)
    model.solve(z, Eq(expm1(z) + log1p(z), x), between=(0.1, 3), start=1)
    return model


@pytest.mark.parametrize("make", [effectiveness, log_mean, implicit])
def test_they_are_verified_and_proved(make):
    assert headloss.verify(make(), target="python")
    bound = prove(load(make()), ["z"]).outputs["z"]
    assert bound.proved and bound.relative < 1e-14


def test_the_audit_proves_claims_and_finds_no_lost_digits():
    model = effectiveness()
    model.claim(z > 0)
    model.claim(z < 1)
    model.claim(Eq(z + log1p(x), 1 - exp(-x) + ln(1 + x)))
    model.claim_rises(z, x)
    model.claim_limit(z, 1, as_input=x, tends_to=oo)
    found = audit(load(model))
    assert [each.verdict for each in found.findings if each.check == "claim"] == [
        Verdict.PROVED
    ] * 5
    assert found.passed and not found.warnings


def test_the_audit_finds_the_end_of_the_domain():
    found = audit(load(formula(log1p(x))))
    (refuted,) = (each for each in found.findings if each.check == "well-defined" and each.fails)
    assert refuted.counterexample["x"] <= -1


def test_the_audit_finds_digits_lost_beside_the_pole():
    model = Model("pole")
    model.input(x)
    model.possible(x > 0)
    model.sample(x, 1e-14, 1)
    model.define(z, log1p(x / 3 - 1))
    assert [each.operation for each in audit(load(model)).warnings] == ["log1p(x/3 - 1)"]
