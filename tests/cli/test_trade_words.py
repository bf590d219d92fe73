"""The words of the trade wherever values are given. Each is held against the plain numbers."""

import csv
import io
import math
import sys
from pathlib import Path

import numpy as np
import pytest
from support import require

import headloss
from headloss.catalogue.opening import load
from headloss.common.errors import ImpossibleInput, InputError
from headloss.symbolic.inputs import named_fluids
from headloss.verification.cases.reading import read_cases

FLOW = "Q=0.005 rho=998 nu=1e-6"
PLAIN = {"Q": 0.005, "rho": 998, "nu": 1e-6}
BEND = {"d": 0.07792, "r": 0.11688, "eps": 4.572e-5, "alpha": 90}
STRANGER = """
from headloss.language import Model, Quantity
D = Quantity("D", "D", "tube bore", "mm")
k = Quantity("k", "k", "sand roughness", "um")
s = Quantity("s", "s", "spacing", "m")
d_o = Quantity("d_o", "d_o", "outside diameter", "m")
rho = Quantity("rho", "r", "density", "kg/m^3")
y = Quantity("y", "y", "anything")
model = Model("tube")
model.input(D, k, s, d_o, rho)
model.define(y, D * k * s * d_o * rho)
"""


def loss(name, **values):
    return float(headloss.oracle(name, "dP")(**values).dP)


def rows_of(ran):
    return list(csv.DictReader(io.StringIO(ran.out)))


@pytest.fixture
def props():
    try:
        from CoolProp.CoolProp import PropsSI
    except ImportError:
        require(False, "CoolProp")

    def of(fluid, T, P):
        rho, mu = (PropsSI(key, "T", T, "P", P, fluid) for key in "DV")
        return {"rho": rho, "nu": mu / rho}

    return of


@pytest.mark.parametrize(
    "words",
    [
        "d=DN80 sch40 eps=carbon steel r=1.5D",
        "size=3in schedule=STD material=steel r=1.5 D",
        "d=3 in sch 40 material=commercial steel r_over_d=1.5",
    ],
)
def test_one_case(cli, words):
    found = cli(f"calc rounded_bend {words} alpha=90 {FLOW} --json").json
    assert found["outputs"]["dP"] == pytest.approx(loss("rounded_bend", **BEND, **PLAIN), rel=1e-14)
    assert all(text in " ".join(found["warnings"]) for text in ("77.92 mm", "Moody"))


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("straight_pipe d=80mm schedule=40 L=1", "no nominal size"),
        ("straight_pipe d=DN80 sch80 schedule=40 L=1", "lacks a schedule"),
        ("straight_pipe size=3in L=1", "add the schedule"),
        ("straight_pipe d=0.1 eps=0 material=steel L=1", "not both"),
        ("sharp_contraction size=DN80 sch40", "no one bore"),
        ("rounded_contraction d_1=0.1 d_2=0.05 r=0.1D", "no one other bore"),
        ("sharp_orifice d=0.1 open_area=40", "such as 0.4 or 40%"),
        ("sharp_orifice d=0.1 open_area=40% d_o=0.05", "not both"),
        ("thick_grid d=0.1 t=0 open_area=40% d_o=0.01 N=40", "two of the three"),
        ("straight_pipe d=0.1 L=1 fluid=air T=20C", "cannot be given as well"),
        ("straight_pipe d=0.1 L=1 fluid=water T=20C", "cannot be given as well"),
    ],
)
def test_what_is_unclear_is_refused(cli, line, why):
    ran = cli(f"calc {line} {FLOW}")
    assert (ran.status, why in " ".join(ran.err.split())) == (2, True), ran.err


def test_a_plate_by_its_open_area(cli):
    def outputs(line):
        return cli(f"calc {line} d=0.3 open_area=36% {FLOW} --json").json["outputs"]

    assert outputs("sharp_orifice")["d_o"] == pytest.approx(0.18, rel=1e-15)
    assert outputs("thick_grid t=0.005 N=100")["d_o"] == pytest.approx(0.018, rel=1e-15)
    found = outputs("perforated_plate t=0.005 d_o=7mm")
    assert (found["N"], found["phi"]) == pytest.approx((0.36 * 300**2 / 49, 0.36), rel=1e-15)
    assert "not rounded" in cli(f"calc thick_grid d=0.3 t=0 d_o=0.1 open_area=0.4 {FLOW}").err


def test_a_radius_in_diameters_follows_the_bore_that_is_solved_for(cli):
    wanted = loss("rounded_bend", **BEND, **PLAIN)
    line = f"solve rounded_bend --for d dP={wanted} r=1.5D material=steel alpha=90 {FLOW} --json"
    assert cli(line).json["inputs"]["d"] == pytest.approx(0.07792, rel=1e-12)


def test_a_strangers_model_in_its_own_units(cli):
    Path("tube.py").write_text(STRANGER)
    line = "calc tube.py size=DN80 sch40 material=steel s=10D rho=1"
    assert cli(f"{line} d_o=1 --json").json["outputs"]["y"] == pytest.approx(77.92 * 45.72 * 0.7792)
    assert "not a bore" in cli(f"{line} d_o=DN80 sch40").err
    assert "unknown input" in cli(f"{line} open_area=0.4").err


def test_a_reference_case(tmp_path):
    path = tmp_path / "cases.toml"
    text = (
        'format = 1\nmodel = "rounded_bend"\nsource = "none"\nevidence = "self"\n[[case]]\n'
        'values = { r_ratio = "1.5" }\n'
        'inputs = { d = "DN80 sch40", r = "1.5D", material = "steel" }'
    )
    path.write_text(text)
    inputs = read_cases(path, load("rounded_bend"))[0].inputs
    assert {k: float(v) for k, v in inputs.items()} == {
        "d": 0.07792,
        "r_over_d": 1.5,
        "eps": 4.572e-5,
    }
    path.write_text(text.replace('material = "steel"', 'fluid = "air", T = 300'))
    with pytest.raises(InputError, match="not verified here"):
        read_cases(path, load("rounded_bend"))


def test_sweeps_of_sizes(cli):
    for sizes in ("DN50..DN80 sch40", "DN50,DN65,DN80 sch40", "2in;2.5in;3in sch40"):
        points = cli(f"calc sharp_discharge d={sizes} {FLOW} --json").json["points"]
        assert [each["inputs"]["d"] for each in points] == pytest.approx(
            [0.05248, 0.06268, 0.07792]
        )


def test_a_unit_with_seconds_is_no_schedule(cli):
    found = cli(f"calc sharp_discharge d=0.1 g=9.7,9.8,9.9m/s2 {FLOW} --json").json
    assert [each["inputs"]["g"] for each in found["points"]] == [9.7, 9.8, 9.9]


def test_python_calls():
    wanted = loss("rounded_bend", **BEND, **PLAIN)
    words = {"material": "steel", "r": "1.5D", "alpha": 90, **PLAIN}
    found = headloss.kernel("rounded_bend", "dP")(d=["DN80 sch40", '3" STD'], **words)
    assert found.dP == pytest.approx([wanted] * 2, rel=1e-13)
    assert any("77.92 mm" in note for note in found.notes)
    assert loss("rounded_bend", d="DN80", schedule=40, **words) == pytest.approx(wanted, rel=1e-15)
    words.pop("Q")
    assert headloss.solve("rounded_bend", "Q", dP=wanted, d="DN80 sch40", **words) == pytest.approx(
        [0.005]
    )
    with_units = headloss.kernel("rounded_bend", "dP")(d="77.92mm", Q=["18m3/h", 0.005], **words)
    assert with_units.dP == pytest.approx([wanted] * 2, rel=1e-13)


def test_a_bare_number_is_refused_however_far_it_is_from_the_words(cli, monkeypatch):
    monkeypatch.setattr("headloss.tables.run.CELLS_PER_CHUNK", 30)
    command = f"calc rounded_bend --table a.csv alpha=90 {FLOW} eps=0 r=100 --outputs dP"
    between = "0.08\n" * 50
    Path("a.csv").write_text(f"d\nDN80 sch40\n{between}80\n")
    *others, last = rows_of(cli(command))
    assert all(row["dP [Pa]"] for row in others)
    assert not last["dP [Pa]"] and "80 needs its unit" in last["status"]
    Path("a.csv").write_text(f"d\n80\n{between}DN80 sch40\n")
    ran = cli(f"{command} --out b.csv")
    assert (ran.status, Path("b.csv").exists()) == (2, False)
    assert "among words, 80 in row 2 needs its unit" in ran.err


def test_columns_of_words(cli):
    Path("a.csv").write_text(
        "NPS,Sch,Material,r\n3,40,Carbon steel,1.5D\n3,,steel,116.88mm\n3,20,steel,1D\n3,40,cs,2\n"
    )
    rows = rows_of(
        cli(f"calc rounded_bend --table a.csv schedule=STD alpha=90 {FLOW} --outputs dP")
    )
    wanted = loss("rounded_bend", **BEND, **PLAIN)
    assert [float(row["dP [Pa]"]) for row in rows[:2]] == pytest.approx([wanted] * 2, rel=1e-13)
    assert "has no size" in rows[2]["status"]
    assert "needs its unit" in rows[3]["status"]
    Path("b.csv").write_text("Diameter,Roughness,r/D\nDN80 sch40,steel,1.5\n")
    rows = rows_of(cli(f"calc rounded_bend --table b.csv alpha=90 {FLOW} --outputs dP"))
    assert float(rows[0]["dP [Pa]"]) == pytest.approx(wanted, rel=1e-13)


def test_a_column_of_words_yields_to_numbers_and_to_doubt(cli):
    Path("a.csv").write_text('d,Size,Sch,Material,r\n"3""",DN100,40,concrete,0.1\n')
    ran = cli(f"calc rounded_bend --table a.csv alpha=90 {FLOW} --outputs dP")
    wanted = loss("rounded_bend", d=0.0762, r=0.1, alpha=90, **PLAIN)
    assert (ran.status, float(rows_of(ran)[0]["dP [Pa]"])) == (0, pytest.approx(wanted, rel=1e-13))
    assert "'Material' is not used for eps" in ran.err
    for heading, more in (("material", []), ("Material", ["--map", "eps=Material"])):
        Path("a.csv").write_text(f"d,{heading},r\n0.07792,steel,0.11688\n")
        ran = cli(f"calc rounded_bend --table a.csv alpha=90 {FLOW} --outputs dP", *more)
        wanted = loss("rounded_bend", **BEND, **PLAIN)
        assert float(rows_of(ran)[0]["dP [Pa]"]) == pytest.approx(wanted, rel=1e-13)


@pytest.mark.parametrize(
    ("name", "theirs", "T", "P"),
    [
        ("air", "Air", 293.15, 5e5),
        ("liquid propane", "Propane", 293.15, 1e6),
        ("steam", "Water", 450, 5e5),
        ("ethylene glycol 30% by mass", "INCOMP::MEG[0.3]", 265, 3e5),
        ("30 vol% MEG", "INCOMP::AEG[0.3]", 265, 3e5),
        ("PG-40wt%", "INCOMP::MPG[0.4]", 300, 3e5),
        ("T66", "INCOMP::T66", 400, 3e5),
    ],
)
def test_a_fluid_has_the_properties_of_coolprop(cli, props, name, theirs, T, P):
    found = cli(f"calc straight_pipe d=0.1 L=1 Q=0.05 T={T} P={P} --json", f"fluid={name}").json
    wanted = props(theirs, T, P)
    assert {key: found["inputs"][key] for key in wanted} == pytest.approx(wanted, rel=1e-12)
    assert any("CoolProp" in text and "not verified" in text for text in found["warnings"])


@pytest.mark.parametrize(
    ("values", "why"),
    [
        ("fluid=MEG 30% T=20C", "by mass or by volume"),
        ("fluid=glycol T=20C", "its kind and its share"),
        ("fluid=glycol 30% by mass T=20C", "unknown solution"),
        ("fluid=MEG 90% by mass T=20C", "from 0 to 60%"),
        ("fluid=MEG 30% by mass T=-20C", "freezing point"),
        ("fluid=MEG 30% by mass T=90C P=0.3bar", "boiling"),
        ("fluid=benzene T=0C", "frozen"),
        ("fluid=propane T=20C", "liquid above 8.36"),
        ("fluid=liquid ethanol T=90C P=1bar", "it is a gas"),
        ("fluid=steam T=20C", "it is liquid"),
        ("fluid=water T=120C", "steam"),
        ("fluid=air T=20", "kelvin"),
        ("fluid=air", "needs its temperature"),
        ("fluid=nitrogem T=20C", "did you mean nitrogen"),
    ],
)
def test_a_fluid_that_is_unclear_or_in_another_state_is_refused(cli, props, values, why):
    ran = cli(f"calc straight_pipe d=0.1 L=1 Q=0.05 {values}")
    assert (ran.status, why in " ".join(ran.err.split())) == (2, True), ran.err


def test_without_coolprop_only_water_is_known(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "CoolProp", None)
    named_fluids.fluid_named.cache_clear()
    named_fluids._known.cache_clear()
    line = "calc sharp_discharge d=0.1 Q=0.05 T=20C --json"
    assert "headloss[coolprop]" in cli(line, "fluid=air").err
    assert cli(line, "fluid=water").json == cli(line).json


def test_properties_follow_the_temperature_everywhere(cli, props):
    pipe, states = {"d": 0.1, "L": 1, "Q": 0.05}, (280, 300, 320)
    wanted = [loss("straight_pipe", **pipe, **props("Air", T, 2e5)) for T in states]
    line = "straight_pipe d=0.1 L=1 Q=0.05 fluid=air P=2bar --json"
    points = cli(f"calc {line} T=280..320:3").json["points"]
    assert [each["outputs"]["dP"] for each in points] == pytest.approx(wanted, rel=1e-12)
    spread = cli(f"calc {line} T=300+-20").json["tolerances"]["dP"]["combined"]
    assert spread == pytest.approx(wanted[0] - wanted[1], rel=1e-10)
    kernel = headloss.kernel("straight_pipe")
    assert kernel(**pipe, fluid="air", T=np.array(states), P=2e5).dP == pytest.approx(
        wanted, rel=1e-12
    )
    assert loss("straight_pipe", **pipe, fluid="air", T="280", P=2e5) == pytest.approx(wanted[0])
    found = headloss.solve(
        "straight_pipe", "L", d=0.1, Q=0.05, dP=wanted[0], fluid="air", T=280, P=2e5
    )
    assert found == pytest.approx([1])
    with pytest.raises(ImpossibleInput, match="frozen"):
        kernel(**pipe, fluid="air", T=20)
    with pytest.warns(headloss.ValidityWarning):
        assert math.isnan(kernel(**pipe, fluid="air", T=[20, 300]).dP[0])


def test_nothing_varies_a_state_that_the_model_cannot_see(cli, props):
    assert "sweep T" in cli("solve straight_pipe --for T dP=5 d=0.1 L=1 Q=0.05 fluid=air").err
    with pytest.raises(InputError, match="differentiated"):
        headloss.kernel("straight_pipe", derivatives="dP/P")(
            d=0.1, L=1, Q=1, fluid="air", T=300, P=1e5
        )


def test_a_column_of_fluids(cli, props):
    Path("a.csv").write_text("Fluid,T,P\nWater,300,2e5\nAir,300,2e5\nMEG 30%,300,2e5\n")
    rows = rows_of(cli("calc straight_pipe --table a.csv d=0.1 L=1 Q=0.05"))
    pipe = {"d": 0.1, "L": 1, "Q": 0.05}
    wanted = [
        loss("straight_pipe", **pipe, **x) for x in ({"T": 300, "P": 2e5}, props("Air", 300, 2e5))
    ]
    assert [float(row["dP [Pa]"]) for row in rows[:2]] == pytest.approx(wanted, rel=1e-12)
    assert "by mass or by volume" in rows[2]["status"]


def test_a_model_with_its_own_pressure_takes_the_fluid_there(cli, props):
    line = "calc orifice_meter d=0.1 d_o=0.05 taps=1 dP_m=1e4 P_1=8bar T=300 --json"
    inputs = cli(line, "fluid=air").json["inputs"]
    assert inputs["rho"] == pytest.approx(props("Air", 300, 8e5)["rho"])
    assert inputs["kappa"] == pytest.approx(1.41, abs=0.01)
    assert cli(line, "fluid=ethanol").json["inputs"]["kappa"] == 0


LINE = """tag,component,size,schedule,material,L [m],r,alpha,open area [%],fluid,T [degC]
a,straight_pipe,DN100,40,steel,10,,,,{},{}
b,sharp_contraction,DN100 x DN80,,,,,,,,
c,rounded_bend,,,steel,,1.5D,90,,,
d,straight_pipe,,80,pvc,5,,,,,
e,sharp_orifice,,,,,,,36,,
"""


def line_loss(**flow):
    return (
        loss("straight_pipe", d=0.10226, L=10, eps=4.572e-5, **flow)
        + loss("sharp_contraction", d_1=0.10226, d_2=0.07792, **flow)
        + loss("rounded_bend", **BEND, **flow)
        + loss("straight_pipe", d=0.07366, L=5, eps=1.524e-6, **flow)
        + loss("sharp_orifice", d=0.07366, d_o=0.6 * 0.07366, **flow)
    )


def test_a_line_in_words(cli):
    Path("l.csv").write_text(LINE.format("", ""))
    assert cli(f"calc l.csv {FLOW} --json").json["outputs"]["dP"] == pytest.approx(
        line_loss(**PLAIN)
    )
    Path("m.csv").write_text(LINE.format("", "").replace("steel", ""))
    found = cli(f"calc m.csv {FLOW} material=steel --json").json
    assert found["outputs"]["dP"] == pytest.approx(line_loss(**PLAIN))
    assert "row's cell" in cli(f"calc l.csv {FLOW} a.L=5D").err
    Path("l.csv").write_text(LINE.format("", "").replace("DN100,40", "DN100,"))
    assert "row 2 (a), row 3 (b): DN100 is a nominal size" in cli(f"calc l.csv {FLOW}").err


def test_a_line_takes_its_fluid_from_a_column_or_the_command(cli, props):
    wanted = line_loss(Q=0.02, **props("INCOMP::MEG[0.3]", 278.15, 9e5))
    Path("l.csv").write_text(LINE.format("MEG 30% by mass", 5))
    assert cli("calc l.csv Q=0.02 P=9bar --json").json["outputs"]["dP"] == pytest.approx(wanted)
    assert loss("l.csv", Q=0.02, P=9e5) == pytest.approx(wanted)
    Path("m.csv").write_text(LINE.format("", ""))
    found = cli("calc m.csv Q=0.02 P=9bar T=5C fluid=MEG 30% by mass --json").json
    assert found["outputs"]["dP"] == pytest.approx(wanted)


def test_in_a_list_of_lines_each_keeps_the_fluid_that_it_names(cli, props):
    rows = [
        f"{k},straight_pipe,0.1,1,{x}"
        for k, x in zip("ABC", ("air,300", "water,300", ","), strict=True)
    ]
    Path("l.csv").write_text("\n".join(["line,component,d,L,fluid,T", *rows]))
    lines = cli("calc l.csv Q=0.05 fluid=ethanol T=280 --json").json["lines"]
    fluids = props("Air", 300, 101325), {"T": 300}, props("Ethanol", 280, 101325)
    wanted = [loss("straight_pipe", d=0.1, L=1, Q=0.05, **each) for each in fluids]
    assert [each["outputs"]["dP"] for each in lines] == pytest.approx(wanted, rel=1e-12)
