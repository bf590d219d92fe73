"""erf and the Bessel functions, in every target and through every check."""

import math
import random
import subprocess
import sys
from pathlib import Path

import mpmath
import pytest
import sympy
from support import few_or_all, formula, INTERPRETED, ROOT, run_in_target, slow_but, x, y, z

import headloss
from headloss import language
from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.language import besseli, besselj, besselk, bessely, Eq, erf, exp, Min, Model, oo, sqrt
from headloss.symbolic.definition import special_coefficients
from headloss.symbolic.definition.operations import BESSEL, FUNCTIONS
from headloss.symbolic.oracle.real_functions import apply
from headloss.verification.audit.findings import Verdict
from headloss.verification.audit.run import audit
from headloss.verification.interval_functions import TURN
from headloss.verification.prove.run import prove
from headloss.verification.verify import KERNELS

MP = mpmath.MPContext()
MP.dps = 25
SEAMS = [edge * (1 + step) for edge in (1, 4, 8) for step in (-(2**-53), 0)]
POINTS = [1e-300, 1e-30, 1e-8, 0.3, 0.8935769662791675, 2.404825557695773, 6, 31.7, 699, *SEAMS]
EVERY_TARGET = slow_but([each for each in KERNELS if each != "xlsx"], *INTERPRETED, "native")


def roundings(op, at, found):
    """The error in roundings of the value and, for a function that has roots, of its operand."""
    word, order = BESSEL[op]
    size = abs(due := getattr(MP, word)(order, at))
    if word in ("besselj", "bessely"):
        size += abs(at * getattr(MP, word)(order, at, derivative=1))
    return abs(found - due) / size * 2**53 if size else abs(found)


@pytest.mark.parametrize("target", EVERY_TARGET)
def test_each_target_has_them_all(target):
    model = Model("all")
    model.input(x)
    for op, (word, order) in BESSEL.items():
        model.define(language.Quantity(op, op, op), getattr(language, word)(order, x))
    model.define(z, erf(x))
    for (rows,) in run_in_target(target, [(model, [{"x": at} for at in POINTS])]):
        for at, row in zip(POINTS, rows, strict=True):
            assert row.status == 0
            assert abs(row.outputs["z"] - MP.erf(at)) <= 2 * math.ulp(row.outputs["z"])
            assert all(roundings(op, at, row.outputs[op]) <= 8 for op in BESSEL), at


@few_or_all("count", 8, 150)
def test_the_routines_at_random_points(count):
    draw = random.Random(1)
    for _ in range(count):
        at = draw.choice([draw.uniform(0, 2), draw.uniform(0, 9), 10 ** draw.uniform(-5, 2.8)])
        for op in BESSEL:
            signed = at * draw.choice([1, -1]) if 0 in FUNCTIONS[op].domain else at
            assert roundings(op, signed, FUNCTIONS[op].in_doubles(signed)) <= 8, (op, signed)


@pytest.mark.parametrize("op", [op for op in BESSEL if op[-2] in "yk"])
def test_the_oracle_has_mpmaths_values(op):
    word, order = BESSEL[op]
    for at in map(MP.mpf, (1e-40, 0.7, 2, 19, MP.prec - 1, MP.prec, 1e4, 1e30)):
        assert MP.almosteq(apply(MP, op, [at]), getattr(MP, word)(order, at), 1e-24, 0), at


BEYOND = [  # the formula, x, y, and z unless the point is refused
    (besseli(1, x) / besseli(0, y), -800, 801, MP.besseli(1, -800) / MP.besseli(0, 801)),
    (besselk(0, x) / besselk(1, y), 900, 901, MP.besselk(0, 900) / MP.besselk(1, 901)),
    (besselk(1, x * y) * x * y + besselk(0, x * y), 1e-200, 1e-200, 1 + MP.besselk(0, "1e-400")),
    (
        bessely(1, x * y) * x * y + bessely(0, x * y),
        1e-200,
        1e-200,
        MP.bessely(0, "1e-400") - 2 / MP.pi,
    ),
    ((besselj(1, x * y) + besseli(1, x * y)) / x / y, 1e-200, -1e-200, 1),
    (besselj(0, x) + besseli(0, x) + erf(y), 0, -30, 1),
    (besselj(1, x), -1e22, 0, MP.besselj(1, -1e22)),
    (besseli(0, x), 715, 0),
    (Min(besselj(0, exp(x)), 2), 710, 0),
    (Min(besselk(0, x), 2), 0, 0),
    (1 / besselk(1, x * y), -1e-200, 1e-200),
    (1 / bessely(0, x), 0, 0),
    (bessely(1, x), -5, 0),
]


@pytest.mark.parametrize("target", slow_but([*INTERPRETED, "c", "fortran"], "javascript"))
def test_beyond_the_doubles_and_beyond_the_domain(target):
    jobs = [(formula(expression), [{"x": a, "y": b}]) for expression, a, b, *_ in BEYOND]
    for results in run_in_target(target, jobs):
        for (expression, _, _, *due), (row,) in zip(BEYOND, results, strict=True):
            assert (row.status == 0) if due else (row.status < 0), expression
            assert not due or abs(row.outputs["z"] / due[0] - 1) < 1e-14, expression


def test_a_workbook_refuses_them_by_name():
    with pytest.raises(headloss.InputError, match="uses besselk1, which a spreadsheet cannot"):
        KERNELS["xlsx"].printer(lower(load(formula(besselk(1, x)))))


def test_from_plain_sympy_and_back():
    t = sympy.Symbol("t")
    model = Model.from_sympy("plain", sympy.besseli(1, t) * sympy.bessely(0, t))
    (value,) = dict(headloss.kernel(model)(t=2)).values()
    assert value == pytest.approx(float(MP.besseli(1, 2) * MP.bessely(0, 2)), rel=1e-14)
    assert besselk(1, x).doit() == sympy.besselk(1, x)


@pytest.mark.parametrize("order", [2, 0.5, y])
def test_no_other_order_is_taken(order):
    with pytest.raises(headloss.ModelError, match="order 0 or 1"):
        besselj(order, x)
    with pytest.raises(headloss.ModelError, match="order 0 or 1"):
        Model.from_sympy("plain", sympy.besselk(order, sympy.Symbol("t")))


def ranged(low, high):
    model = Model("ranged")
    model.input(x)
    model.possible(x > 0)
    model.sample(x, low, high)
    return model


def triangular_fin():
    model = ranged(0.01, 10)
    model.define(z, besseli(1, 2 * x) / (x * besseli(0, 2 * x)))
    return model


def cylinder():
    """The first eigenvalue of transient conduction, at a Biot number x."""
    model = ranged(0.01, 100)
    model.solve(z, Eq(z * besselj(1, z), x * besselj(0, z)), between=(0, 2.405), start=1)
    return model


def waves():
    model = ranged(0.01, 50)
    model.define(z, bessely(0, sqrt(x)) * besselj(1, 3 * x) + bessely(1, x) + besselk(0, x))
    return model


@pytest.mark.parametrize("make", slow_but([triangular_fin, cylinder, waves], triangular_fin))
def test_they_are_verified_and_a_proof_says_that_it_lacks_them(make):
    assert headloss.verify(make(), target="python", samples=40)
    bound = prove(load(make()), ["z"]).outputs["z"]
    assert not bound.proved and "no error model for bessel" in bound.why


def test_a_root_and_its_derivative():
    def root(biot):
        return MP.findroot(lambda u: u * MP.besselj(1, u) - biot * MP.besselj(0, u), 1.2)

    found = headloss.kernel(cylinder(), derivatives="z/x")(x=1)
    due = root(1), (root(1 + MP.mpf(1e-9)) - root(1 - MP.mpf(1e-9))) / MP.mpf(2e-9)
    assert [found.z, found.dz_dx] == pytest.approx(list(map(float, due)), rel=1e-14)


def test_the_derivatives_at_zero():
    exact = headloss.oracle(formula(besselj(1, x) + besseli(1, 3 * x)), derivatives=["z/x"])
    assert exact(x=0, y=0).dz_dx == 2


def test_the_audit_proves_what_is_true_and_refutes_what_is_not():
    model = ranged(0.1, 5)
    model.define(z, besselk(0, x) / besseli(0, x))
    model.claim(z > 0)
    model.claim_falls(z, x)
    model.claim_limit(z, 0, as_input=x, tends_to=oo)
    model.claim(besselj(0, x) > 0)
    found = [each for each in audit(load(model)).findings if each.check == "claim"]
    assert sorted(each.verdict.value for each in found) == ["proved"] * 3 + ["refuted"]
    (refuted,) = (each for each in found if each.verdict is Verdict.REFUTED)
    assert MP.besselj(0, refuted.counterexample["x"]) <= 0


@pytest.mark.parametrize("order", [0, 1])
def test_what_the_enclosures_assume_of_j_and_y(order):
    """Their modulus falls as x grows (Nicholson), so its value at the turn bounds all beyond."""

    def modulus(n):
        return abs(MP.hankel1(n, TURN))

    assert modulus(order) < 1 and modulus(order - 2) + 2 * modulus(order) + modulus(order + 2) < 4
    for wave in (MP.besselj, MP.bessely):
        assert len({wave(order, TURN * k / 20, derivative=1) > 0 for k in range(1, 21)}) == 1


@pytest.mark.slow
def test_the_coefficients_are_those_that_the_script_derives():
    script = [sys.executable, ROOT / "tools/special_coefficients.py"]
    derived = subprocess.run(script, capture_output=True, text=True, check=True).stdout
    assert derived == Path(special_coefficients.__file__).read_text()
