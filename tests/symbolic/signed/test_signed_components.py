"""The built-in components, for flow of either sign."""

import math
from functools import cache

import fluids
import numpy as np
import pytest

import headloss
from headloss.catalogue.opening import all_in_form, load, load_all
from headloss.symbolic.oracle.point import evaluate
from headloss.symbolic.signed.forms import as_audited, in_form
from headloss.verification.audit.claims import check_claims
from headloss.verification.audit.probes import Probes
from headloss.verification.audit.run import audit
from headloss.verification.sampling import Box

pytestmark = pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")
WATER, OIL = {"rho": 1000, "nu": 1e-6}, {"rho": 900, "nu": 5e-3}
PIPE = {"d": 0.1, "L": 100, "eps": 1e-4}
SHAPES = {
    "straight_pipe": PIPE,
    "rounded_bend": {"d": 0.1, "r": 0.15, "alpha": 90, "eps": 0.01},
    "sharp_contraction": {"d_1": 0.2, "d_2": 0.1},
    "three_k_fitting": {"d": 0.1, "NPS": 4, "K_1": 800, "K_i": 0.14, "K_d": 4},
}


@cache
def signed(name):
    return headloss.kernel(name, "dP,dH", derivatives="dP/Q", signed=True)


def flow(Re, nu=1e-6):
    return np.asarray(Re) * nu * math.pi * 0.1 / 4


def around(values):
    """Each, and the eight doubles on either side of it."""
    return np.concatenate([x + np.arange(-8, 9) * np.spacing(x) for x in values])


def both_signs(sizes):
    return np.unique(np.concatenate([-np.asarray(sizes), [0], sizes]))


@pytest.mark.parametrize("fluid", [WATER, OIL], ids=["water", "oil"])
@pytest.mark.parametrize("name", SHAPES)
def test_the_loss_rises_at_every_flow_and_its_slope_is_the_derivative(name, fluid):
    def at(Q):
        return signed(name)(Q=Q, **SHAPES[name], **fluid)

    Q = both_signs([1e-300, 1e-18, *flow(np.geomspace(1e-6, 1e9, 500), fluid["nu"])])
    found = at(Q)
    assert (found.status >= 0).all()
    assert (np.diff(found.dP) > 0).all()
    assert (np.sign(found.dP) == np.sign(Q)).all()
    step = np.where(Q == 0, 1e-20, 1e-7 * abs(Q))
    assert found.ddP_dQ == pytest.approx((at(Q + step).dP - at(Q - step).dP) / (2 * step), 1e-6)
    assert found.dH == pytest.approx(found.dP / (fluid["rho"] * 9.80665), rel=1e-14, abs=0)


@pytest.mark.parametrize("name", SHAPES)
def test_the_edges_of_the_bridges_have_no_step_and_a_slope(name):
    for edge in flow([1000, 2002, 2300, 3996, -1000, -2002, -2300, -3996]):
        found = signed(name)(Q=around([edge]), **SHAPES[name], **WATER)
        assert np.ptp(found.dP) < 5e-14 * abs(found.dP[0])
        assert (found.ddP_dQ > 0.9 * found.dP / edge).all()


@pytest.mark.parametrize("name", SHAPES)
def test_a_valid_point_is_the_models_own(name):
    Q = np.concatenate([flow(np.geomspace(1e-3, 1e9, 300)), around(flow([2000, 4000, 1e4]))])
    plain = headloss.kernel(name, "dP")(Q=Q, **SHAPES[name], **WATER)
    found, valid = signed(name)(Q=Q, **SHAPES[name], **WATER), plain.status == 0
    assert ((found.status == 0) == valid).all()
    assert found.dP[valid] == pytest.approx(plain.dP[valid], rel=1e-15, abs=0)


@pytest.mark.parametrize("model", all_in_form([], True), ids=lambda model: model.name)
def test_in_the_oracle_each_is_its_model_and_passes_through_zero(model):
    base = model.variant.base
    for inputs in Box(base).samples(4, seed=1):
        plain = evaluate(base, inputs)
        if not plain.outside:
            found = evaluate(model, inputs)
            assert (found.values["dP"], found.outside) == (plain.values["dP"], plain.outside)
    losses = [evaluate(model, inputs | {"Q": Q}).values["dP"] for Q in (-1e-18, 0, 1e-18)]
    assert losses[1] == 0 < losses[2]
    assert float(-losses[0] / losses[2]) == pytest.approx(1, 1e-6)  # one slope at zero


def test_the_pipes_bridge_is_a_flagged_straight_line_between_its_two_laws():
    def darcy(f, Re):
        return f * 1000 * 1000 * (Re * 1e-5) ** 2 / 2

    ends = darcy(64 / 2002, 2002), darcy(fluids.friction.Clamond(3996, 1e-3), 3996)
    found = signed("straight_pipe")(Q=flow([2999, -2999]), **PIPE, **WATER)
    assert found.dP == pytest.approx([sum(ends) / 2, -sum(ends) / 2], 1e-13)
    assert (found.status > 0).all()


def test_a_fittings_bridge_is_a_flagged_cubic():
    at_the_edge = 2 * 1000 * 0.004**2 / 2  # Re is 400 there
    with pytest.warns(headloss.ValidityWarning, match="for Re below 400, dP is a bridge"):
        found = headloss.oracle("fixed_loss", signed=True)(Q=-float(flow(200)), d=0.1, K=2, **WATER)
    assert float(found.dP) == pytest.approx(-at_the_edge * (0.5 + 0.125) / 2)


def test_at_rest_the_pipe_has_poiseuilles_slope_and_is_valid_however_rough():
    found = signed("straight_pipe")(Q=[-1e-18, 0, 1e-300], **(PIPE | {"eps": 0.5}), **WATER)
    assert found.ddP_dQ == pytest.approx(128 * 1e-3 * 100 / (math.pi * 0.1**4), 1e-14)
    assert (found.status == 0).all()


@pytest.mark.parametrize(
    ("name", "shape", "K"),
    [
        ("sharp_contraction", {"d_1": 0.2, "d_2": 0.1}, fluids.diffuser_sharp(0.1, 0.2)),
        ("sharp_expansion", {"d_1": 0.1, "d_2": 0.2}, fluids.contraction_sharp(0.2, 0.1)),
        ("rounded_entrance", {"d": 0.1, "r": 0.02}, 1),
        ("sharp_discharge", {"d": 0.1}, 0.57),
    ],
)
def test_backwards_the_fluid_meets_the_reverse(name, shape, K):
    found = headloss.oracle(name, signed=True)(Q=-float(flow(2e5)), **shape, **WATER)
    assert float(found.dP) == pytest.approx(-K * 1000 * 2**2 / 2, 1e-13)


def test_without_length_there_is_no_loss_and_no_flow_can_be_found(cli):
    ran = cli("calc straight_pipe --signed d=0.1 L=0 T=300 Q=-0.01")
    assert (ran.status, "there is no loss, so dP does not rise" in ran.err) == (0, True)
    assert cli("calc fixed_loss --inverse d=0.1 K=0 T=300 dP=5").status != 0


def test_the_inverse_returns_the_flow():
    name = "straight_pipe"
    Q = both_signs([1e-300, 1e-18, *flow(np.geomspace(1e-3, 1e9, 100))])
    there = signed(name)(Q=Q, **SHAPES[name], **WATER)
    inverse = headloss.kernel(name, "Q", derivatives="Q/dP", signed="inverse")
    back = inverse(dP=there.dP, **SHAPES[name], **WATER)
    assert back.Q == pytest.approx(Q, rel=4e-15, abs=0)
    assert back.dQ_ddP * there.ddP_dQ == pytest.approx(1, 1e-13)
    assert (back.status == there.status).all()


@pytest.mark.parametrize("name", ["straight_pipe", "rounded_bend", "sharp_contraction"])
def test_the_audit_proves_that_it_rises(name):
    model = as_audited(in_form(load(name), True))
    found = check_claims(model, Probes(model, 1), budget=20, seed=1)
    assert [(each.subject, each.verdict.name) for each in found] == [
        ("dP rises with Q where Q >= 0", "PROVED"),
        ("dP rises with Q where Q <= 0", "PROVED"),
    ]


def test_the_audit_proves_that_the_bridges_meet():
    found = audit(in_form(load("fixed_loss"), True), budget=20).findings
    assert sum("dP is continuous" in each.subject for each in found) == 3
    assert {each.verdict.name for each in found if each.check != "reference"} == {"PROVED"}


def test_what_has_no_reverse_is_refused_by_name():
    refused = [m.name for m in load_all([]) if not m.reverse or m.reverse.refused]
    assert {"check_valve", "joining_tee", "dividing_tee", "rounded_orifice"} <= set(refused)
    for name in refused:
        with pytest.raises(headloss.InputError, match=f"^{name} cannot take signed flow: "):
            headloss.kernel(name, signed=True)


def test_signed_takes_only_its_three_values():
    with pytest.raises(headloss.InputError, match='True, False or "inverse"'):
        in_form(load("straight_pipe"), "yes")


def test_solve_finds_a_negative_flow():
    (Q,) = headloss.solve("fixed_loss", "Q", signed=True, dP=-4000, d=0.1, K=2, **WATER)
    assert Q == pytest.approx(-2 * math.pi * 0.1**2 / 4)


def test_a_signed_kernel_is_verified_and_exported(cli, tmp_path):
    assert cli("verify straight_pipe --signed --target python --samples 30").status == 0
    ran = cli("generate sharp_entrance --signed --derivatives dP/Q --target python --out k")
    assert (ran.status, (tmp_path / "k/sharp_entrance_signed.py").exists()) == (0, True)


def test_the_bridges_are_typeset_for_a_model_with_reference_cases(cli, tmp_path):
    assert cli("docs fixed_loss --signed --format markdown --out book").status == 0
    (page,) = (tmp_path / "book").glob("fixed_loss*.md")
    assert "bridge" in page.read_text("utf-8")
