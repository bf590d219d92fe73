import mpmath
import pytest
from support import ORIFICE, ROOT

import headloss
from headloss.codegen.loading import load
from headloss.symbolic.oracle import evaluate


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


def test_a_border_given_in_decimals_is_met_exactly():
    result = evaluate(load("thick_orifice"), {**ORIFICE, "d_o": "0.02", "t": "0.028"})
    assert "short bore" in result.branches
    assert result.values["C_th"] == 0


def test_no_root_is_an_error_and_not_a_number():
    with pytest.raises(headloss.EvaluationError, match="no root"):
        evaluate(load("colebrook"), {"Re": 1e-20, "rel_roughness": 0})


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("symbolic", ("codegen", "verification", "sizing", "cli")),
        ("codegen", ("verification", "sizing", "cli")),
        ("verification", ("cli",)),
        ("sizing", ("cli",)),
    ],
)
def test_layers_import_only_downwards(folder, forbidden):
    lines = [
        line
        for path in (ROOT / folder).rglob("*.py")
        for line in path.read_text("utf-8").splitlines()
    ]
    assert lines
    assert not [line for line in lines if any(f"..{name}" in line for name in forbidden)]
