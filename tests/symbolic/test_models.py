"""The built-in models against published values, a peer, and what physics demands."""

import math

import iapws
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ORIFICE

import headloss
from headloss.catalogue.opening import load, load_all
from headloss.symbolic.built_ins import built_in_files
from headloss.symbolic.oracle.point import evaluate
from headloss.verification.cases.checks import check_case
from headloss.verification.cases.reading import cases_for

pytestmark = pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")
MODELS = load_all([])
WATER = {"T": 293.15, "P": 101300}
orifice = headloss.kernel("thick_orifice")
grid = headloss.kernel("thick_grid")
colebrook = headloss.kernel("colebrook")
water = headloss.kernel("water")
betas, thicknesses = st.floats(0.05, 0.95), st.floats(0, 6)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_every_model_is_complete_and_meets_its_cases(model):
    cases = cases_for(model)
    assert cases
    assert [check_case(case, model).problem for case in cases] == [""] * len(cases)
    assert all([model.description, model.source.label, model.claims, model.plots, model.possible])
    assert model.drawing or model.kind == "fluid"
    for key in (key for key in model.outputs if key == "K" or key.startswith("K_")):
        assert "velocity" in model.symbols[key].description


def test_each_model_is_the_file_of_its_name_in_the_folder_of_its_kind():
    places = {name: file.parent.name for name, file in built_in_files().items()}
    assert places == {model.name: model.kind for model in MODELS}


@pytest.mark.parametrize(
    ("name", "pipes", "b"),
    [
        ("sharp_orifice", {"d": 0.1}, 0.5),
        ("sharp_orifice_transition", {"d_1": 0.1, "d_2": 0.2}, 0.25),
        ("sharp_orifice_discharge", {"d": 0.1}, 0),
    ],
)
def test_the_outputs_b_and_s_fit_the_formulas_that_do_without_them(name, pipes, b):
    found = evaluate(load(name), {**pipes, "d_o": 0.05, "Q": 0.01, "rho": 1e3, "nu": 1e-6}).values
    s = 1 - 0.215 / 4 - 0.785 / 32
    lam = 1 + 0.622 * s
    assert [float(found[key]) for key in ("b", "s", "lam", "K_o")] == pytest.approx(
        [b, s, lam, 0.0696 * (31 / 32) * lam**2 + (lam - b**2) ** 2], rel=1e-14
    )


def test_the_hydraucalc_examples():
    assert orifice(d=0.0703, d_o=0.035, t=0.007, Q=0.005, **WATER).K == pytest.approx(
        31.00722, abs=1e-5
    )
    assert grid(d=0.0703, d_o=0.015, N=7, t=0.007, Q=0.005, **WATER).K == pytest.approx(
        16.38993, abs=1e-5
    )
    assert headloss.kernel("sharp_discharge")(d=0.0703, Q=0.005, **WATER).dP == pytest.approx(
        828.1884, abs=1e-4
    )


def test_the_published_rows_whose_pipes_were_rounded_are_met():
    rounded = [case for case in cases_for(load("bevelled_orifice")) if case.inferred]
    assert [case.values["K_o"].text for case in rounded] == ["1.0323", "0.6980", "0.1255"]
    assert not any(case.values["K_o"].disagrees for case in rounded)


def test_the_outlet_grid_gives_the_figures_of_its_notes():
    kernel = headloss.kernel("outlet_grid", ["zeta_c", "Q_ratio", "zeta_m"])
    assert kernel(n=0.3186911, zeta_0=1, rho=1000).zeta_c == pytest.approx(15.70, abs=0.01)
    assert kernel(n=0.3, zeta_0=np.array([1, 4.9]), rho=1000).Q_ratio == pytest.approx(
        [0.32, 0.5], abs=0.01
    )


@given(betas, thicknesses, st.floats(0.1, 10))
def test_K_is_positive_and_does_not_depend_on_scale(beta, ratio, scale):
    def at(size):
        return orifice(
            d=size,
            d_o=beta * size,
            t=ratio * beta * size,
            Q=0.1 * size,
            eps=1e-4 * size,
            rho=1,
            nu=1e-6,
        ).K

    assert at(1) > 0
    assert at(scale) == pytest.approx(at(1), rel=1e-12)


@given(betas, thicknesses)
def test_a_grid_with_one_hole_is_the_orifice(beta, ratio):
    point = {**ORIFICE, "d": 0.1, "d_o": 0.1 * beta, "t": 0.1 * beta * ratio}
    assert grid(N=1, **point).K == pytest.approx(orifice(**point).K, rel=1e-13)


@given(st.floats(0.005, 0.06))
def test_the_branches_meet(d_o):
    t = 1.4 * d_o
    K = orifice(**{**ORIFICE, "d_o": d_o, "t": t + np.arange(-4, 5) * math.ulp(t)}).K
    assert K == pytest.approx(K[0], rel=1e-13)


@given(st.floats(3.7, 9), st.floats(0, 0.05))
def test_friction_solves_its_equation_and_falls_with_Re(decades, roughness):
    Re = 10**decades
    f = colebrook(Re=Re, rel_roughness=roughness).f
    assert f**-0.5 == pytest.approx(
        -2 * math.log10(roughness / 3.7 + 2.51 / (Re * f**0.5)), rel=1e-14
    )
    assert colebrook(Re=2 * Re, rel_roughness=roughness).f < f


@given(st.floats(273.15, 623.1), st.floats(17e6, 100e6))
def test_water_agrees_with_the_iapws_package(T, P):
    ours, theirs = water(T=T, P=P), iapws.IAPWS97(T=T, P=P / 1e6)
    assert (ours.rho, ours.mu) == pytest.approx((theirs.rho, theirs.mu), rel=1e-11)
    assert ours.P_sat == pytest.approx(iapws.iapws97._PSat_T(T) * 1e6, rel=1e-11)


@pytest.mark.parametrize(
    ("point", "word"), [({"T": 400}, "steam"), ({"T": 260}, "ice"), ({"T": 20}, "kelvin")]
)
def test_steam_and_ice_are_refused(point, word):
    with pytest.raises(headloss.ImpossibleInput, match=word):
        water(**point)


@pytest.mark.parametrize(
    "model",
    [m for m in MODELS if "Q" in m.input and "P_2" not in m.input],
    ids=lambda model: model.name,
)
def test_no_flow_is_no_loss_with_a_warning(cli, model):
    for case in cases_for(model):
        given = {"rho": 1000} if "T" not in case.inputs else {}
        given |= {"nu": 1e-6} if not {"T", "mu"} & case.inputs.keys() else {}
        inputs = {**given, **{key: float(value) for key, value in case.inputs.items()}, "Q": 0}
        result = cli(f"calc {model.name} --json", *(f"{k}={v}" for k, v in inputs.items())).json
        assert [result["outputs"][key] for key in ("dP", "dH", "W_h")] == [0, 0, 0]
        assert "validity" in result["warnings"][0]


@pytest.mark.parametrize(
    "model", [m for m in MODELS if m.kind in ("contraction", "expansion")], ids=lambda m: m.name
)
def test_swapped_diameters_are_an_error(cli, model):
    inputs = {key: float(value) for key, value in cases_for(model)[0].inputs.items()}
    inputs["d_1"], inputs["d_2"] = inputs["d_2"], inputs["d_1"]
    ran = cli(f"calc {model.name}", *(f"{key}={value}" for key, value in inputs.items()))
    assert ran.status == 2
    assert "swapped" in ran.err


def test_the_transition_is_flagged():
    Re = np.array([1000, 2100, 3000, 1e5])
    result = headloss.kernel("straight_pipe")(
        d=0.1, L=1, Q=Re * math.pi * 0.1e-6 / 4, rho=1000, nu=1e-6
    )
    assert (result.status > 0).tolist() == [False, True, True, False]
    assert result.f[0] == pytest.approx(0.064)


def test_the_list_is_grouped_by_kind(cli):
    lines = cli("list").out.splitlines()
    assert sum(line.startswith("  ") for line in lines) == len(MODELS) >= 20
    assert lines[lines.index("bend") + 1].split()[0] == "mitre_bend"
