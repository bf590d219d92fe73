"""The built-in models against each function of fluids that shares a formula with one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from inspect import signature
from typing import Any

import fluids
import pytest

import headloss

TOLERANCE = 1e-12
SAME = "Same formula."


@dataclass(frozen=True)
class Pair:
    function: str
    model: str
    output: str
    names: Mapping[str, str] = field(default_factory=dict)
    scope: str = "valid range"
    reading: str = SAME  # why they differ
    options: Mapping[str, Any] = field(default_factory=dict)
    adapter: Any = None


def pressure_drop(Q: float, rho: float, nu: float, d: float, eps: float, L: float) -> float:
    return float(fluids.one_phase_dP(Q * rho, rho, nu * rho, d, eps, L))


def pipe_friction(Re: float, eps: float, d: float) -> float:
    return float(fluids.friction_factor(Re, eps / d))


def with_crane_friction(function: str, **choices: Any) -> Any:
    """Crane's formula for f_T stands in for the fit that fluids would take."""

    def adapter(d: float, beta: float = 1, alpha: float = 180, style: float = 1) -> float:
        known = {"D": d, "D1": beta * d, "D2": d, "angle": alpha, "style": int(style) - 1}
        known |= {"fd": fluids.von_Karman(0.0018 * 0.0254 / d), **choices}
        theirs = getattr(fluids, function)
        return float(theirs(**{key: known[key] for key in signature(theirs).parameters}))

    return adapter


def valve(model: str, function: str, scope: str, fixed: Any, reading: str, **choices: Any) -> Pair:
    adapter = with_crane_friction(function, **choices)
    return Pair(function, model, "K", {}, scope, reading, {"fixed": fixed}, adapter)


def sized(model: str, function: str, scope: str, fixed: Any, **choices: Any) -> list[Pair]:
    """Over all bores, and over those that both put in one class."""
    whole = valve(model, function, scope, fixed, BY_SIZE, **choices)
    return [whole] + [
        replace(
            whole,
            scope=f"{scope}, {size}",
            reading=CRANE,
            options={"fixed": fixed, "ranges": {"d": bores}},
        )
        for size, bores in SAME_CLASS.items()
    ]


def tee(model: str, function: str, scope: str, reading: str = SAME, **options: Any) -> Pair:
    def adapter(d: float, d_b: float, q: float, alpha: float) -> float:
        return float(getattr(fluids, function)(d, d_b, 1 - q, q, alpha))

    output = "K_run" if "run" in function else "K_branch"
    return Pair(function, model, output, {}, scope, reading, options, adapter)


def three_k(NPS: float, Re: float, K_1: float, K_i: float, K_d: float) -> float:
    return float(fluids.Darby3K(NPS, Re, K1=K_1, Ki=K_i, Kd=K_d))


def idelchik_entrance(d: float, l_ratio: float, alpha: float) -> float:
    return float(fluids.entrance_beveled(d, l_ratio * d, alpha / 2, method="Idelchik"))


def valve_size(
    d: float,
    beta: float,
    P_1: float,
    P_2: float,
    P_v: float,
    P_c: float,
    F_L: float,
    F_d: float,
    Q: float,
    rho: float,
    nu: float,
) -> float:
    liquid, pipes = (rho, P_v, P_c, rho * nu), (d, d, beta * d)
    return float(
        fluids.size_control_valve_l(*liquid, P_1, P_2, Q, *pipes, F_L, F_d, allow_laminar=False)
    )


TAPS = {1: "corner", 2: "flange", 3: "D and D/2"}


def discharge_coefficient(
    d: float, d_o: float, G: float, rho: float, nu: float, taps: int
) -> float:
    return float(fluids.C_Reader_Harris_Gallagher(d, d_o, rho, rho * nu, G, TAPS[taps]))


def metered_flow(
    d: float, d_o: float, dP_m: float, P_1: float, kappa: float, rho: float, nu: float, taps: int
) -> float:
    plate = {"D": d, "D2": d_o, "taps": TAPS[taps], "P1": P_1, "P2": P_1 - dP_m}
    fluid = {"rho": rho, "mu": rho * nu, "k": kappa or 1e20}
    return float(fluids.differential_pressure_meter_solver(**plate, **fluid))


def permanent_loss(d: float, d_o: float, dP_m: float, C: float) -> float:
    return float(fluids.dP_orifice(d, d_o, dP_m, 0, C))


CRANE = "Same formula, given Crane's friction factor."
BY_SIZE = (
    "The size classes of fluids change at bores of 9 and 15 in, which puts thick-walled pipe of "
    "10 and 16 in, such as 16 in schedule 40, in the class below."
)
SAME_CLASS = {"small": (0.05, 0.21), "medium": (0.23, 0.345), "large": (0.385, 0.6)}
SEAT = (
    "For a reduced seat the code of fluids has 0.5 (1 - beta)^2, where its text and its lift check "
    "valve have 0.5 (1 - beta^2). headloss follows the lift check valve."
)
WATER_OF_KV = {"rho_0": 2e5 * (900 * math.pi) ** 2 / 1.6e9}
WATER_AT_15 = {"rho_0": fluids.control_valve.rho0}
DUTY = {"d": 0.1, "beta": 0.6, "P_1": 7e5, "P_2": 5e5, "P_v": 2339, "rho": 998.2}
KV = "Same formula, given the density of water that its constant stands for: 999.3 kg/m3."
TWO = {"d_1": "Di1", "d_2": "Di2"}
CONE = {**TWO, "alpha": "angle", "eps": "roughness"}
ONE_PIPE = {"d": 0.1, "nu": 1e-6}
PAIRS = [
    Pair("Colebrook", "colebrook", "f", {"rel_roughness": "eD"}),
    Pair("Clamond", "colebrook", "f", {"rel_roughness": "eD"}),
    Pair("friction_factor", "straight_pipe", "f", adapter=pipe_friction),
    Pair("one_phase_dP", "straight_pipe", "dP", adapter=pressure_drop),
    Pair(
        "friction_factor",
        "straight_pipe",
        "f",
        scope="Re from 2000 to 4000",
        reading="fluids leaves the laminar law at Re = 2040, and headloss at 2300. Neither is "
        "wrong: the flow may be either, and headloss flags it.",
        options={"fixed": ONE_PIPE, "ranges": {"Q": (1.571e-4, 3.141e-4)}},
        adapter=pipe_friction,
    ),
    Pair("exit_normal", "sharp_discharge", "K"),
    Pair("entrance_sharp", "sharp_entrance", "K"),
    Pair("entrance_distance", "protruding_entrance", "K", {"d": "Di"}),
    Pair(
        "entrance_distance",
        "protruding_entrance",
        "K",
        {"d": "Di"},
        "t/d up to 0.2",
        "The code of fluids holds t/d at 0.05, which its documented formula does not. The code is "
        "the sensible one: the cubic rises again, to above the "
        "thin wall's loss. headloss keeps the "
        "formula, and warns beyond 0.05.",
        {"fixed": {"d": 0.1}, "ranges": {"t": (0, 0.02)}},
    ),
    Pair("entrance_angled", "angled_entrance", "K", {"theta": "angle"}),
    Pair("entrance_rounded", "rounded_entrance", "K", {"d": "Di", "r": "rc"}),
    Pair("entrance_beveled", "bevelled_entrance", "K", {"d": "Di", "theta": "angle"}),
    Pair(
        "entrance_beveled_orifice",
        "bevelled_orifice_transition",
        "K_o",
        {"d_2": "Di", "d_o": "Do", "psi": "angle"},
        "from a reservoir",
        "The exponent in C_b is 1/(1 + l/d) in fluids, and 1/(2 + l/d) here. Published values "
        "confirm the second for a plate in a pipe. Whether the book has the first for an entrance "
        "cannot be decided without it.",
        {"fixed": {"d_1": 1e9}, "ranges": {"d_o": (0.01, 1)}},
    ),
    Pair(
        "contraction_sharp",
        "sharp_contraction",
        "K_2",
        TWO,
        reading=(
            "Same formula. Its text calls the result K_1, but it is on the velocity downstream."
        ),
    ),
    Pair("contraction_round", "rounded_contraction", "K_2", {**TWO, "r": "rc"}),
    Pair(
        "contraction_conical",
        "conical_contraction",
        "K_2",
        {**CONE, "Re_2": "Re"},
        reading="Same formula. Its text has a C_B that it never defines; its code takes C_B = 1, "
        "which is a whole cone's.",
    ),
    Pair("contraction_beveled", "bevelled_contraction", "K_2", {**TWO, "alpha": "angle"}),
    Pair(
        "diffuser_sharp",
        "sharp_expansion",
        "K_1",
        TWO,
        reading="Same formula. Its text calls the result K_2, but it is on the velocity upstream.",
    ),
    Pair(
        "diffuser_conical",
        "conical_diffuser",
        "K_1",
        {**CONE, "Re_1": "Re"},
        "smooth walls",
        "Same formulas, with the same jumps at 20 and 60 degrees; the handbook gives their size.",
        {"fixed": {"eps": 0}},
    ),
    Pair(
        "diffuser_conical",
        "conical_diffuser",
        "K_1",
        {**CONE, "Re_1": "Re"},
        "rough walls",
        "fluids divides the roughness by the larger diameter, and headloss by the smaller, where "
        "most of the friction arises. What the book intends cannot be decided without it.",
    ),
    Pair(
        "bend_rounded",
        "rounded_bend",
        "K",
        {"d": "Di", "r": "rc", "alpha": "angle", "eps": "roughness"},
    ),
    Pair("bend_miter", "mitre_bend", "K", {"alpha": "angle"}),
    Pair(
        "entrance_beveled",
        "conical_entrance",
        "K",
        reading="Same formula: the same table, with the method Idelchik.",
        adapter=idelchik_entrance,
    ),
    Pair("dP_from_K", "fixed_loss", "dP"),
    Pair("Darby3K", "three_k_fitting", "K", adapter=three_k),
    valve("gate_valve", "K_gate_valve_Crane", "valid range", {}, CRANE),
    valve("ball_valve", "K_ball_valve_Crane", "valid range", {}, CRANE),
    *sized("butterfly_valve", "K_butterfly_valve_Crane", "valid range", {}),
    valve(
        "globe_valve", "K_globe_valve_Crane", "straight, full seat", {"style": 1, "beta": 1}, CRANE
    ),
    valve(
        "globe_valve",
        "K_angle_valve_Crane",
        "angle, full seat",
        {"style": 3, "beta": 1},
        CRANE,
        style=1,
    ),
    valve("globe_valve", "K_angle_valve_Crane", "Y-pattern, any seat", {"style": 2}, SEAT, style=0),
    valve(
        "check_valve",
        "K_swing_check_valve_Crane",
        "inclined seat",
        {"style": 1, "beta": 1},
        CRANE,
        angled=True,
    ),
    valve(
        "check_valve",
        "K_swing_check_valve_Crane",
        "square seat",
        {"style": 2, "beta": 1},
        CRANE,
        angled=False,
    ),
    valve(
        "check_valve",
        "K_lift_check_valve_Crane",
        "straight",
        {"style": 3},
        f"{CRANE} Its text lacks a factor beta that its code has.",
        angled=False,
    ),
    valve("check_valve", "K_lift_check_valve_Crane", "Y-pattern", {"style": 4}, CRANE, angled=True),
    *sized(
        "check_valve",
        "K_tilting_disk_check_valve_Crane",
        "5 degrees",
        {"style": 5, "beta": 1},
        angle=5,
    ),
    *sized(
        "check_valve",
        "K_tilting_disk_check_valve_Crane",
        "15 degrees",
        {"style": 6, "beta": 1},
        angle=15,
    ),
    Pair(
        "ft_Crane",
        "gate_valve",
        "f_T",
        {"d": "D"},
        reading="fluids has a fit of its own to Crane's rounded table. headloss has Crane's "
        "formula, for a roughness of 0.0018 in.",
    ),
    Pair("Kv_to_K", "rated_valve", "K", {"d": "D"}, reading=KV, options={"fixed": WATER_OF_KV}),
    Pair(
        "size_control_valve_l",
        "control_valve",
        "Kv",
        scope="no reducers",
        reading="Same formulas for turbulent flow, choked or not, given its 999.1033 kg/m3 for "
        "water. headloss has no correction for viscous flow, and flags it.",
        options={"fixed": {**WATER_AT_15, "beta": 1, "P_1": 1e6}, "ranges": {"P_2": (5e4, 9.5e5)}},
        adapter=valve_size,
    ),
    Pair(
        "size_control_valve_l",
        "control_valve",
        "Kv",
        scope="between reducers",
        reading="fluids stops iterating once a step is below 1 %. headloss solves the same "
        "equations exactly.",
        options={"fixed": {**WATER_AT_15, **DUTY}, "ranges": {"Q": (0.005, 0.05)}},
        adapter=valve_size,
    ),
    tee("joining_tee", "K_branch_converging_Crane", "valid range"),
    tee("joining_tee", "K_run_converging_Crane", "valid range"),
    tee("dividing_tee", "K_run_diverging_Crane", "valid range"),
    tee("dividing_tee", "K_branch_diverging_Crane", "30 to 59 degrees", ranges={"alpha": (30, 59)}),
    tee(
        "dividing_tee",
        "K_branch_diverging_Crane",
        "90 degrees, branch up to 2/3 d",
        fixed={"alpha": 90, "d": 0.3},
        ranges={"d_b": (0.03, 0.199)},
    ),
    tee(
        "dividing_tee",
        "K_branch_diverging_Crane",
        "90 degrees, equal legs",
        fixed={"alpha": 90, "d": 0.1, "d_b": 0.1},
    ),
    tee(
        "dividing_tee",
        "K_branch_diverging_Crane",
        "60 degrees",
        "For a wide branch at exactly 60 degrees the code of fluids takes the constants that "
        "its text gives for 90. headloss follows the text.",
        fixed={"alpha": 60},
    ),
    Pair(
        "C_Reader_Harris_Gallagher",
        "orifice_meter_loss",
        "C",
        reading="Same formula. Its text has 0.11 in the term for small pipes, and its code 0.011.",
        adapter=discharge_coefficient,
    ),
    Pair("discharge_coefficient_to_K", "orifice_meter_loss", "K", {"d": "D", "d_o": "Do"}),
    Pair("dP_orifice", "orifice_meter_loss", "dP", adapter=permanent_loss),
    Pair("differential_pressure_meter_solver", "orifice_meter", "G", adapter=metered_flow),
]


@pytest.mark.slow
@pytest.mark.parametrize("pair", PAIRS, ids=lambda pair: f"{pair.function}, {pair.scope}")
def test_they_agree_just_where_the_formula_is_the_same(pair):
    result = headloss.compare(
        pair.model,
        pair.adapter or getattr(fluids, pair.function),
        output=pair.output,
        map=pair.names,
        tolerance=TOLERANCE,
        samples=200,
        **pair.options,
    )
    assert bool(result) == ("Same formula" in pair.reading), repr(result)
