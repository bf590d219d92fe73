"""`headloss.oracle`."""

import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pint
import pytest
import sympy
from support import formula, x

import headloss
from headloss.language import Piecewise, sin

PIPE = {"d": 0.05, "L": 10, "Q": 0.004, "T": 293.15}


@pytest.mark.parametrize("digits", [1, 15, 60, 1000])
def test_colebrook_at_any_precision_whatever_the_callers(digits):
    with mpmath.workdps(5):
        f = headloss.oracle("colebrook", digits=digits)(Re="1e5", rel_roughness=0).f
        shown, copy = str(f), pickle.loads(pickle.dumps(f))
        assert mpmath.mp.dps == 5
    with mpmath.workdps(digits + 30):  # for a smooth wall, Lambert's W gives the root
        a = mpmath.log(10) / 2
        due = (a / mpmath.lambertw(a * 10**5 / mpmath.mpf("2.51"))) ** 2
        assert isinstance(f, mpmath.mpf) and copy == f
        assert abs(f / due - 1) < mpmath.mpf(10) ** -digits
        assert shown == mpmath.nstr(due, digits) == f"{f}"


def test_exact_inputs():
    same = headloss.oracle(formula(x + 0, inputs=[x]), digits=40)
    with mpmath.workdps(60):
        tenth = mpmath.mpf("0.1")
    for given in ("0.1", " 1e-1", "1/10", Fraction(1, 10), Decimal("0.1"), tenth, sympy.S(1) / 10):
        assert str(same(x=given).z) == "0.1"
    assert f"{same(x=0.1).z:.20f}" == "0.10000000000000000555"
    assert str(same(x=10**30 + 1).z) == "1000000000000000000000000000001.0"
    for pi in (mpmath.pi, sympy.pi):
        assert str(same(x=pi).z) == "3.141592653589793238462643383279502884197"
    for wrong in ("80mm", "", "1/0", None, True, 1j, sympy.I, "1e999999999", sympy.Symbol("a")):
        with pytest.raises(headloss.InputError, match=r"^x\b"):
            same(x=wrong)


def test_a_cancellation_keeps_its_digits_for_an_mpmath_input():
    found = headloss.oracle(formula((x - sin(x)) / x**3, inputs=[x]))(x=mpmath.mpf(2) ** -200).z
    assert str(found) == "0.1" + "6" * 48 + "7"


def test_it_is_called_as_a_kernel_is():
    asked = {"outputs": "dP,Re", "derivatives": ["dP/Q"]}
    exact = pickle.loads(pickle.dumps(headloss.oracle("straight_pipe", **asked)))(**PIPE)
    fast = headloss.kernel("straight_pipe", **asked)(**PIPE)
    assert {k: float(v) for k, v in dict(exact).items()} == pytest.approx(dict(fast), rel=1e-12)
    assert (exact.status, exact.notes, exact.explain(0)) == (0, fast.notes, "ok") and exact.notes
    assert exact["dP/Q"] is exact.ddP_dQ and str(exact.Re) in exact._repr_latex_()


def test_warnings_and_errors():
    oracle = headloss.oracle("colebrook")
    with pytest.warns(headloss.ValidityWarning, match="turbulent") as caught:
        result = oracle(Re=3000, rel_roughness=0)
    assert caught[0].filename == __file__
    assert result.status > 0 and "Re >= 4000" in result.explain(result.status)
    for wrong in (-1, "nan", mpmath.inf):
        with pytest.raises(headloss.ImpossibleInput):
            oracle(Re=wrong, rel_roughness=0)
    with pytest.raises(headloss.InputError, match="needs rel_roughness"):
        oracle(Re=1e5)
    with pytest.raises(headloss.InputError, match="unknown output"):
        headloss.oracle("colebrook", "K")
    with pytest.raises(headloss.InputError, match="digits must be"):
        headloss.oracle("colebrook", digits=0)


def test_what_a_branch_does_not_define_is_nan():
    result = headloss.oracle(formula(Piecewise((x, x > 0)), inputs=[x]))(x=-1)
    assert mpmath.isnan(result.z) and "NaN" in result._repr_latex_()


def test_arrays():
    given = {"Re": np.array([[1e5], [3e3], [-1]]), "rel_roughness": ["0", 0.01]}
    with pytest.warns(headloss.ValidityWarning, match="2 of 6 points refused") as caught:
        exact = headloss.oracle("colebrook")(**given)
    with pytest.warns(headloss.ValidityWarning):
        fast = headloss.kernel("colebrook")(Re=given["Re"], rel_roughness=[0, 0.01])
    assert len(caught) == 1 and (np.sign(exact.status) == np.sign(fast.status)).all()
    assert exact.f.astype(float) == pytest.approx(fast.f, rel=1e-14, nan_ok=True)
    assert "Re > 0" in exact.explain(exact.status[2, 0])


def test_quantities():
    units = pint.UnitRegistry()
    oracle = headloss.oracle("sharp_entrance", "A")
    for d in (500 * units.mm, [500 * units.mm]):
        area = oracle(d=d).A
        assert area.units == units("m^2").units
        assert float(np.ravel(area.magnitude)[0]) == pytest.approx(np.pi / 16, rel=1e-15)
