from dataclasses import replace

import mpmath
import pytest
from support import call_of, formula, ORIFICE, x, y

import headloss
from headloss import language
from headloss.catalogue.opening import load
from headloss.symbolic.calculus import derivatives as calculus
from headloss.symbolic.definition.operations import FUNCTIONS, OPERATIONS
from headloss.symbolic.oracle.point import evaluate
from headloss.verification.derivative_checks import numerical_derivative

pytestmark = pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")


@pytest.mark.parametrize("t", [0.007, 0.2])
def test_both_branches_against_mpmath(t):
    point = ORIFICE | {"t": t, "eps": 1e-5}
    requests = ["dP/Q", "K/d_o", "K/t", "dP/eps", "beta/Q"]
    result = headloss.kernel("thick_orifice", ["K"], derivatives=requests)(**point)
    assert list(dict(result)) == ["K", "ddP_dQ", "dK_dd_o", "dK_dt", "ddP_deps", "dbeta_dQ"]
    for request in requests:
        expected = numerical_derivative(load("thick_orifice"), *request.split("/"), point)
        assert result[request] == pytest.approx(float(expected), rel=1e-13)


def test_the_friction_factor_is_not_held_constant():
    result = headloss.kernel("thick_orifice", ["dP"], derivatives="dP/Q")(**ORIFICE | {"t": 2})
    assert 0.9 < result.ddP_dQ / (2 * result.dP / ORIFICE["Q"]) < 0.99


def test_through_water():
    slope = headloss.kernel("thick_orifice", [], derivatives="dP/T")(
        d=0.07, d_o=0.03, t=0, Q=0.005, T=300
    ).ddP_dT
    dP = headloss.kernel("thick_orifice", "dP")(
        d=0.07, d_o=0.03, t=0, Q=0.005, T=[299.999, 300.001]
    ).dP
    assert slope == pytest.approx((dP[1] - dP[0]) / 0.002, rel=1e-7)


@pytest.mark.parametrize("name", [*FUNCTIONS, "floor"])
def test_every_function(name):
    shift = int(name == "acosh")
    expression = call_of(name, language)(x * y + shift) + language.Min(x, y) * abs(
        -x
    ) ** y / language.Max(x, 0.1)
    model = calculus.with_derivatives(load(formula(expression)), ["z/x", "z/y"])
    found = evaluate(model, {"x": 0.25, "y": 1.5}).values

    def function(a, b):
        return call_of(name, mpmath)(a * b + shift) + a**b

    expected = [mpmath.diff(function, (0.25, 1.5), order) for order in ((1, 0), (0, 1))]
    assert [float(found["dz_dx"]), float(found["dz_dy"])] == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("request_", "cause"), [("K", "OUTPUT/INPUT"), ("K/N", "whole number"), ("K/do", "d_o")]
)
def test_bad_requests(request_, cause):
    with pytest.raises(headloss.InputError, match=cause):
        headloss.kernel("thick_grid", derivatives=[request_])


def test_generate_refuses_a_derivative_that_mpmath_contradicts(cli, monkeypatch):
    assert cli("generate colebrook --target python --out good --derivatives f/Re").status == 0
    monkeypatch.setitem(OPERATIONS, "log10", replace(OPERATIONS["log10"], differential="dx/x"))
    ran = cli("generate colebrook --target python --out bad --derivatives f/Re")
    assert ran.status == 1
    assert "numerically" in ran.err
