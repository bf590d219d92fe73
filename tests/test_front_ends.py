"""One case gets the same numbers and warnings by command, table, one-row line and Python."""

import csv
import io
import json
import random
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from support import require

import headloss
from headloss.common.errors import HeadlossError

COMPONENTS = {
    "straight_pipe": {"L": ["30m", "2 km", "500D"], "eps": ["steel", "0.1mm", "cast iron"]},
    "sharp_orifice": {"d_o": ["20mm", "0.7D", "1.25in"]},
    "rounded_bend": {"r": ["1.5D", "200mm"], "alpha": ["90", "0.7rad"], "material": ["pvc"]},
    "globe_valve": {"style": ["angle", "2", "Straight"], "beta": ["0.8", "100%"]},
    "rated_valve": {"Kv": ["5", "40m3/h"]},
    "orifice_meter_loss": {"d_o": ["30mm"], "taps": ["flange", "D and D/2", "1"]},
}
BORES = [{"d": "52.5mm"}, {"d": "DN80 sch40"}, {"size": "DN50", "schedule": "80"}]
FLOWS = [{"Q": "2m3/h"}, {"Q": "55 m3/h"}, {"G": "1.5t/h"}, {"Q": "300gpm"}]
FLUIDS = [
    {"T": "20degC"},
    {"T": "140degF", "fluid": "cooling water"},
    {"T": "130degC"},
    {"rho": "890", "mu": "400cP"},
    {"rho": "65", "mu": "0.013cP"},
    {"rho": "500", "nu": "0.2cSt", "P_v": "1.5bar"},
    {"rho": "6", "nu": "3cSt", "kappa": "1.4"},
    {"fluid": "air", "T": "300K"},
    {"fluid": "MEG 30% by mass", "T": "5C"},
]
PRESSURES = ["0.8barg", "6bar", "1000psia"]
KINDS = "cavitation|zero or below|Mach|changed by over|[a-z ]+ must be turbulent|limit of use"


def random_case(seed):
    pick = random.Random(seed).choice
    name = pick(sorted(COMPONENTS))
    own = {key: pick(texts) for key, texts in COMPONENTS[name].items()}
    return name, pick(BORES) | own | pick(FLOWS) | pick(FLUIDS) | {"P": pick(PRESSURES)}


def kinds(texts):
    found = (re.search(KINDS, text) for text in texts)
    return [each[0].strip() if each else "another limit" for each in found]


def by_command(cli, model, case):
    ran = cli(f"calc {model} --json", *(f"{key}={text}" for key, text in case.items()))
    if ran.status:
        return None
    told = [line for line in ran.err.splitlines() if line.startswith("warning")]
    return ran.json["outputs"]["dP"], kinds(told), ran.json["fluid"]


def write_row(name, cells):
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows([cells, cells.values()])


def by_table(cli, model, case):
    write_row("cases.csv", case)
    [row] = csv.DictReader(io.StringIO(cli(f"calc {model} --table cases.csv").out))
    told = [row["status"]] * (row["status"] != "ok")
    return (float(row["dP [Pa]"]), kinds(told)) if row["dP [Pa]"] else None


def by_python(function, model, case):
    bare = {key: float(text) for key, text in case.items() if re.fullmatch(r"[\d.]+", text)}
    bare.pop("schedule", None)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            found = function(model)(**case | bare)
        except HeadlossError:
            return None
    first = found.explain(found.status).partition("; outside")[0]  # the oracle tells them all
    return float(found.dP), kinds([first] * bool(found.status))


SEEDS = [*range(12), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(12, 80))]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_front_end_reads_a_case_the_same_way(cli, seed):
    model, case = random_case(seed)
    write_row("line.csv", {"component": model, **case})
    command, line = by_command(cli, model, case), by_command(cli, "line.csv", {})
    others = [
        by_table(cli, model, case),
        by_python(headloss.kernel, model, case),
        by_python(headloss.oracle, model, case),
    ]
    if command is None:
        assert [line, *others] == [None] * 4
        return
    loss, told, fluid = command
    assert (line[0], sorted(line[1])) == (pytest.approx(loss, rel=1e-12), sorted(told))
    for key, value in fluid.items():
        assert line[2][key] == (pytest.approx(value, rel=1e-12) if type(value) is float else value)
    for other, first in others:  # a status has room for one warning
        assert (other, first) == (pytest.approx(loss, rel=1e-12), told[:1])


@pytest.fixture
def coolprop():
    try:
        from CoolProp.CoolProp import PropsSI
    except ImportError:
        require(False, "CoolProp")
    return PropsSI


METER = "calc orifice_meter d=100mm d_o=50mm taps=flange dP_m=25kPa --json"


@pytest.mark.parametrize("name", ["P_1", "P"])
@pytest.mark.parametrize(("bar", "celsius", "G"), [(300, 20, 8.7387), (20, 180, 8.1523)])
def test_water_is_taken_at_the_models_own_pressure(cli, name, bar, celsius, G):
    found = cli(f"{METER} {name}={bar}bar T={celsius}degC").json
    assert found["outputs"]["G"] == pytest.approx(G, abs=5e-5)
    assert (found["fluid"]["name"], found["fluid"]["P"]) == ("water", bar * 1e5)


def test_p_is_the_models_own_pressure_for_any_fluid(cli, coolprop):
    found = cli(f"{METER} P=10bar T=20degC fluid=air").json
    assert found["fluid"]["rho"] == pytest.approx(coolprop("D", "T", 293.15, "P", 1e6, "Air"))
    assert (found["outputs"]["P_1"], found["fluid"]["phase"]) == (1e6, "gas")
    assert cli(f"{METER} P=10bar P_1=10bar T=20degC fluid=air").status == 0
    assert cli(f"{METER} P=9bar P_1=10bar T=20degC fluid=air").status == 2


VALVE = "calc control_valve d=100mm Q=50m3/h F_L=0.9 P_2=5bar"


def test_water_gives_a_model_its_vapour_pressure(cli):
    found = cli(f"{VALVE} P_1=9bar T=150degC --json").json
    assert found["outputs"]["P_v"] == pytest.approx(476101.4, rel=1e-6)  # IAPWS-IF97


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"{VALVE} P_1=9bar T=20C fluid=air P_v=0", "is a gas"),
        (f"{VALVE} P_1=9bar T=20C fluid=air", "is a gas"),
        (f"{METER} P_1=9bar T=20C fluid=ethanol kappa=1.4", "is a liquid"),
        (f"{METER} P_1=9bar T=20C kappa=1.4", "no gas"),
        (f"{METER} T=60C fluid=water (20 C)", "T is 333.15 K"),
    ],
)
def test_a_fluid_is_not_calculated_in_another_state(cli, coolprop, command, cause):
    ran = cli(command)
    assert (ran.status, cause in ran.err) == (2, True), ran.err


def test_what_is_missing_or_misnamed_is_named_alone(cli):
    for fluid in ("T=20C", "T=20C fluid=water"):
        assert set(re.findall(r"\b(?:P_\d|d|Q|F_L)\b", cli(f"{VALVE} {fluid}").err)) == {"P_1"}
    assert "P_1, P_2" in cli(f"{VALVE} T=20C dP=1bar").err


def test_a_pressure_below_zero_is_flagged_for_any_fluid(cli):
    Path("l.csv").write_text("component,d [mm],L [m],rise [m]\npipe,50,30,3\n")
    oil = "Q=10m3/h rho=890 mu=400cP"
    assert "warning: outside" in cli(f"calc l.csv {oil} P=0barg").err
    assert "zero or below" in cli(f"calc l.csv {oil}").err
    assert "zero or below" not in cli(f"calc l.csv {oil} P=3bar").err


def test_a_dense_gas_is_not_taken_for_a_liquid(cli):
    pipe = "calc straight_pipe d=100mm L=5km G=20t/h P=70bar"
    assert "taken for a gas" in cli(f"{pipe} rho=65 mu=0.013cP").err
    assert "taken for a gas" in cli(f"{pipe} rho=380 mu=0.028cP d=70mm".replace("d=100mm", "")).err
    assert "gas" not in cli(f"{pipe} rho=70.8 mu=0.013cP P_v=1bar").err  # liquid hydrogen


def test_a_heat_transfer_oil_has_its_vapour_pressure(cli, coolprop):
    ran = cli("calc sharp_orifice d=100mm d_o=30mm Q=60m3/h fluid=DowQ T=300degC P=3bar --json")
    wanted = coolprop("P", "T", 573.15, "Q", 0, "INCOMP::DowQ")
    assert (ran.json["fluid"]["P_v"], "cavitation" in ran.err) == (pytest.approx(wanted), True)


def test_a_row_of_another_fluid_is_never_taken_for_water(cli):
    names = ["Water (20 C)", "Light crude oil", "Water (60 C)", "Cooling water", "sea water"]
    Path("a.csv").write_text("\n".join(["fluid,L", *(f"{name},10" for name in names)]))
    ran = cli("calc straight_pipe --table a.csv d=0.1 Q=0.01 T=20degC --out b.csv")
    rows = csv.DictReader(Path("b.csv").read_text("utf-8-sig").splitlines())
    assert [row["status"] == "ok" for row in rows] == [True, False, False, True, False]
    assert "water" in json.loads(Path("b.csv.headloss.json").read_text())["fluid"]
    assert ran.status == 2


def test_a_control_valve_in_a_line_has_the_lines_pressure(cli):
    rows = "tag,component,d,L,P_1 [bar],P_2 [bar],F_L\n"
    rows += "run,pipe,0.1,500,,,\nCV,control_valve,,,{},2,0.9"
    command = "calc l.csv Q=50m3/h T=20C P=5bar --json"
    Path("l.csv").write_text(rows.format(""))
    found = cli(command).json["outputs"]
    assert (found["dP"], found["P_out"]) == pytest.approx((3e5, 2e5))
    Path("l.csv").write_text(rows.format(f"{found['run_P'] / 1e5:.2f}"))
    assert cli(command).status == 0
    Path("l.csv").write_text(rows.format(9))
    assert cli(command).status == 2


def test_two_sizes_give_a_reducers_ends_everywhere(cli):
    flow = "Q=0.01 rho=998 nu=1e-6"
    wanted = cli(f"calc sharp_expansion d_1=77.92mm d_2=102.26mm {flow} --json").json["outputs"]
    assert cli(f"calc sharp_expansion size=4inx3in sch=40 {flow} --json").json["outputs"] == wanted
    Path("a.csv").write_text("Size,Sch\nDN100 x DN80,40\n")
    [row] = csv.DictReader(io.StringIO(cli(f"calc sharp_expansion --table a.csv {flow}").out))
    assert float(row["K_1"]) == pytest.approx(wanted["K_1"], rel=1e-13)


def test_every_result_names_its_fluid_and_its_absolute_pressures(cli):
    pipe = "straight_pipe d=0.1 L=1 Q=0.01 T=20C"
    out = cli(f"calc {pipe} --report sheet.md").out
    assert re.search(r"Fluid: water, liquid.*\n(.*\n)*\s+P\s+101325\s+Pa abs", out)
    assert "water, liquid" in Path("sheet.md").read_text()
    assert "water" in cli(f"calc {pipe} L=1,2,3 --json".replace("L=1 ", "")).json["fluid"]
    assert cli(f"solve {pipe} --for eps dP=200 --json").json["fluid"]["name"] == "water"
    kernel = headloss.kernel("straight_pipe")
    for _ in range(2):  # the second call takes the compiled entry
        assert kernel(d=0.1, L=1.0, Q=0.01, T=293.15).fluid.startswith("water")
    assert kernel(d=0.1, L=1, Q=0.01, rho=900, nu=1e-5).fluid.startswith("unnamed")
    assert cli("calc colebrook Re=1e5 rel_roughness=0 --json").json["fluid"] is None


def test_masks_in_a_list_refuse_their_points():
    rows = [np.ma.array([1e5, 2e5], mask=[False, True]), np.ma.array([3e5, 4e5])]
    for function in (headloss.kernel, headloss.oracle):
        with pytest.warns(headloss.ValidityWarning):
            found = function("colebrook")(Re=rows, rel_roughness=0)
        assert (found.status < 0).tolist() == [[False, True], [False, False]]
