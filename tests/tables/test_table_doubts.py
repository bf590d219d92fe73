"""What a table says outside its headings, or in other words: it is read or refused, never lost."""

import csv
import io
import math
import re
from pathlib import Path

import pytest

from headloss.symbolic.definition.model import Symbol
from headloss.table_files.headings import misfit

B, ROW = "d [mm],L [m],Q [m3/h]", "80,10,20"
COOLER = """
from headloss.language import Model, Quantity
m = Quantity("m", "m", "mass flow rate of the coolant", "kg/s")
cp = Quantity("cp", "c_p", "specific heat capacity", "J/(kg*K)", aliases=["specific heat"])
eta = Quantity("eta", "e", "efficiency")
Rf = Quantity("Rf", "R", "fouling resistance", "m^2*K/W")
x = Quantity("x", "x", "thickness of the scale", "m")
W = Quantity("W", "W", "duty for each kelvin", "W/K")
model = Model("cooler", title="Cooler", source="a test")
model.input(m)
model.input(cp, default=4180)
model.input(eta, default=1)
model.input(Rf, default=0)
model.input(x, default=0)
model.define(W, m * cp * eta / (1 + 1000 * Rf + x), "1")
"""


def loss(roughness=0.0):
    """Of ROW with water at 20 C, by Colebrook's equation."""
    speed = 20 / 3600 / (math.pi * 0.04**2)
    reynolds, root = speed * 0.08 * 998.21 / 1.0016e-3, 7.0
    for _ in range(30):
        root = -2 * math.log10(roughness / 0.08 / 3.7 + 2.51 * root / reynolds)
    return pytest.approx(10 / 0.08 * 998.21 * speed**2 / 2 / root**2, rel=1e-4)


@pytest.fixture
def calc(cli):
    def calculate(content, *more, line="straight_pipe T=20C --outputs dP"):
        Path("in.csv").write_text(content.replace(" / ", "\n") + "\n", "utf-8")
        ran = cli(f"calc {line} --table in.csv", *more)
        ran.rows = list(csv.DictReader(io.StringIO(ran.out)))
        ran.losses = [float(row["dP [Pa]"]) for row in ran.rows if row.get("dP [Pa]")]
        ran.statuses = [row["status"] for row in ran.rows]
        return ran

    return calculate


@pytest.fixture
def cooler(calc):
    Path("cooler.py").write_text(COOLER)
    return lambda heading, cell: calc(f"m,{heading} / 1,{cell}", line="cooler.py")


@pytest.mark.parametrize(
    ("content", "label"),
    [
        (f"Density,kg/m3,850 / {B} / {ROW}", "Density"),
        (f"Viscosity,mu,=,cP,40 / {B} / {ROW}", "Viscosity"),
        (f"Density at 15 C,850,kg/m3 / {B} / {ROW}", "Density at 15 C"),
        (f"Dichte,850 / {B} / {ROW}", "Dichte"),
        (f"Fuel oil,40,cSt / {B} / {ROW}", "Fuel oil"),
        (f"SG = 0.85 / {B} / {ROW}", "SG"),
        (f'"Fuel oil, density 850 kg/m3" / {B} / {ROW}', "density"),
        (f"Fluid,Density / Oil,850 /  / {B} / {ROW}", "Density"),
        (f"{B},,, / {ROW},,Density (kg/m3),850", "Density (kg/m3)"),
        (f"{B},,Roughness (mm),0.5 / {ROW},,,", "Roughness (mm)"),
        (f"{B},, / {ROW},,Roughness / {ROW},,0.5", "Roughness"),
        (f"{B},Parameter,Value / {ROW},Density,850", "Density"),
        (f"{B},Remark / {ROW},roughness = 0.5 mm", "roughness"),
        (f"{B} / {ROW} /  / Density,850", "Density"),
        (f"{B} / {ROW} / Note: k = 0.5 mm for all lines", "k"),
        (f"{B} / {f'{ROW} / ' * 150}Viscosity: 40 cP", "Viscosity"),
    ],
    ids=lambda value: value[:50],
)
def test_a_value_outside_the_columns_is_never_passed_over(calc, content, label):
    ran = calc(content)
    assert (ran.status, ran.losses) == (2, [])
    assert repr(label) in " ".join(ran.err.split())
    assert not re.search(
        f"{re.escape(repr(label))} (as|in cell)", calc(content, "--map", f"none={label}").err
    )


@pytest.mark.parametrize(
    "content",
    [
        f"Project,4711 / Design pressure,barg,16 / Ambient temperature,C,35 /  / {B} / {ROW}",
        f"Viscosity study,2024 / Insulation density,kg/m3,120 /  / {B} / {ROW}",
        f"Service,{B} / Pressure,{ROW}",
        f"tag,{B} / P,{ROW}",
        f"tag,{B} / K-101,{ROW} / Note: test pressure 24 bar",
        f"{B},Remark / {ROW},Pressure: 16 bar",
        f"{B},Material,Class / {ROW},CS,150",
        f"U/S,rev. B,D/S / {B} / {ROW}",
        f"Steel density,kg/m3,7850 /  / {B},Steel density (kg/m3) / {ROW},7850",
        f"Pipe,,Duty / {B} / {ROW}",
        f"{B},Wall (mm),Elev. (m),Insul. thk. (mm),Stress (MPa),API / {ROW},4,12,50,138,5L",
        f"{B},Auslegungsdruck [bar],Pression de calcul (bar),Dämmdichte [kg/m3] / {ROW},9,9,80",
        f"{B},L/D,Rev.,Dwg. no,Acc. to,% complete,Rough length (m) / {ROW},125,2,7,13480,50,9",
        f"d [mm],L [m],Q [m3/h],I/O / {ROW},N/A",
        "d（mm）,L（m）,Q（m3/h） / 80,10,20",
        "内径（mm）,管道长度【m】,流量（m³/h） / 80,10,20",
        '"Диаметр, мм","Длина, м","Расход, м3/ч" / 80,10,20',
        "d,L,Q / мм,м,м³/час / 80,10,20",
        "Innendurchmesser [mm],Außendurchmesser [mm],Länge [m],Durchfluss [m3/h] / 80,88.9,10,20",
        "Pipe ID,L [m],Q [m3/h] / 0.08,10,20",
        f"d″,L [m],Q [m3/h] / {80 / 25.4},10,20",
    ],
)
def test_ordinary_tables_are_not_refused(calc, content):
    ran = calc(content)
    assert (ran.status, ran.losses) == (0, [loss()]), ran.err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("d [mm],L [m],Q / ,,bbl/d / 80,10,20", "bbl is ambiguous"),
        ("d [mm],L [m],Q / ,,Nm3/h / 80,10,20", "standard conditions"),
        ("d [mm],L [m],G / ,,MT/h / 80,10,20", "MT is ambiguous"),
        ("d [mm],L [m],Flow / ,,SCFM / 80,10,20", "standard conditions"),
        ("d [mm],L [m],Q / ,,t/h / 80,10,20", "mass flow"),
        ("d [mm],L [m],Q / ,,CMD / 80,10,20", "CMD"),
        (f"{B} / ,,Nm3/h / {ROW}", "has the unit Nm3/h below"),
        (",,Nm3/h / d [mm],L [m],Q / 80,10,20", "standard conditions"),
        (",,Flow (Nm3/h) / d [mm],L [m],Q / 80,10,20", "standard conditions"),
        ("d [mm],L [m],Q,unit / 80,10,20,scfm", "standard conditions"),
        ("d [mm],L [m],Q, / 80,10,20,bbl/d", "bbl is ambiguous"),
        ("d [mm],L [m],Q,Mått / 80,10,20,Nm3/h", "standard conditions"),
        ("Q,d [mm],L [m],tag,unit / 20,80,10,A,scfm", "may hold it"),
        ("All flows in scfm / d [mm],L [m],Q / 80,10,20", "standard conditions"),
        (f"{B} / {ROW} / ,,bbl/d / {ROW}", "another header"),
        (f"{B},密度（kg/m3） / {ROW},850", "taken for water"),
        (f'{B},"Плотность, кг/м3" / {ROW},850', "taken for water"),
        (f'{B},"Мазут, сСт" / {ROW},40', "taken for water"),
        (f"{B},Densité / {ROW},0.85", "taken for water"),
        (f"{B},API / {ROW},32", "degrees API"),
        (f"{B},Rauheit / {ROW},0.5", "its default"),
        (f"{B},Aged rough. (mm) / {ROW},0.5", "its default"),
        (f"{B},e/D / {ROW},0.005", "multiply it out"),
        (f"{B},Rel. rough. / {ROW},0.005", "multiply it out"),
        ("Pipe ID,Size,Length (m),Flow (L/s) / 1.001,150,10,5", "needs d"),
        ("Pipe ID,Length (m),Flow (L/s) / 1A,10,5 / 2m,10,5", "needs d"),
        ("L [m],Diameter (mm),Q / ,OD, / 10,88.9,0.01", "needs d"),
        ("d [mm],L [m],% Flow / 80,10,20", "needs Q"),
    ],
)
def test_what_cannot_be_read_is_refused(calc, content, cause):
    ran = calc(content)
    assert (ran.status, ran.losses) == (2, [])
    assert cause in " ".join(ran.err.split())


@pytest.mark.parametrize(
    "heading",
    ["Rough. (mm)", "Rauheit [mm]", "Rohrrauigkeit mm", "Rugosite (mm)", "绝对粗糙度（mm）"],
)
def test_a_roughness_in_other_words(calc, heading):
    assert calc(f"{B},{heading} / {ROW},0.5").losses == [loss(0.5e-3)]


@pytest.mark.parametrize("heading", ["管径（mm）", "Ду вн, мм", "口径mm"])
def test_a_mapped_column_keeps_its_unit(calc, heading):
    assert calc(f'"{heading}",L [m],Q [m3/h] / {ROW}', "--map", f"d={heading}").losses == [loss()]


@pytest.mark.parametrize("more", [[], ["--map", "Q=Flow (Nm3/h)"]])
def test_no_cure_names_a_unit_that_the_numbers_are_not_in(calc, more):
    said = " ".join(calc("d [mm],L [m],Flow (Nm3/h) / 80,10,20", *more).err.split())
    assert "convert it" in said
    assert "m^3/s]" not in said


def test_a_mapped_column_in_an_unknown_unit_is_refused(calc):
    ran = calc(f'"Ду, верш",L [m],Q [m3/h] / {ROW}', "--map", "d=Ду, верш")
    assert (ran.status, "[UNIT]" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("heading", "cell", "duty"),
    [
        ("% Efficiency", 80, 3344),
        ("Percent efficiency", 80, 3344),
        ("efficiency_pct", 80, 3344),
        ("Eff. (%)", 80, 3344),
        ("Sp. heat (kJ/kg K)", 2.1, 2100),
        ("Heat cap. (kJ/kgK)", 2.1, 2100),
        ("Fouling factor (m2K/W)", 0.001, None),
        ("Verschmutzung", "0.001 m2K/W", None),
        ("Elevation (m)", 12, 4180),
        ("Margin (%)", 10, 4180),
    ],
)
def test_a_users_inputs_by_abbreviation_and_by_unit(cooler, heading, cell, duty):
    ran = cooler(heading, cell)
    if duty is None:
        assert (ran.status, "looks like" in ran.err) == (2, True)
    else:
        assert float(ran.rows[0]["W [W/K]"]) == pytest.approx(duty)


def test_what_fits_a_unit_depends_on_the_kind():
    assert not misfit(Symbol("p", "p", "pressure", "Pa", kind="absolute"), "barg")
    assert misfit(Symbol("p", "p", "pressure", "Pa", kind="difference"), "barg")


@pytest.mark.parametrize(
    "content",
    [
        f"Client,tag,{B} / Total,L-1,{ROW} / Shell,L-2,{ROW}",
        f"Service,Line,{B} / Total,101,{ROW} / Sump,102,{ROW}",
        f"tag,{B} / #1,{ROW} / #A2,{ROW}",
        f"tag,{B} / P-1,{ROW} / #A2,{ROW}",
        f"Case,{B} / Total (both pumps),{ROW} / One pump,{ROW}",
    ],
)
def test_a_complete_case_is_no_total_and_no_comment(calc, content):
    assert calc(content).losses == [loss()] * 2


@pytest.mark.parametrize("cells", [25_000, 6])
def test_totals_beside_a_fixed_diameter(calc, monkeypatch, cells):
    monkeypatch.setattr("headloss.tables.run.CELLS_PER_CHUNK", cells)
    labels = ["Total line 1", "Sous-total", "Total général", "Zwischensumme", "Razem", "合计流量"]
    totals = " / ".join(f"{label},25,40" for label in labels)
    more = "C,1,2 / D,3,4 / Total line 2,4,6 / Total return header,7,46"
    ran = calc(f"tag,L [m],Q [m3/h] / A,10,20 / B,15,20 / {totals} / {more}", "d=80mm")
    total = ["skipped: a total"]
    assert [s if "skip" in s else "" for s in ran.statuses] == [
        *("", "", *total * 6),
        *("", "", *total, ""),
    ]
    assert "may be totals: row 13 ('Total return header')" in " ".join(ran.err.split())


def test_a_total_is_found_in_any_column_and_a_blank_default_makes_none(calc):
    ran = calc("Area,tag,L,Q / N,A,1,0.01 / N,B,2,0.01 / N,Total,3,0.02", "d=80mm")
    assert ran.statuses == ["ok", "ok", "skipped: a total"]
    ran = calc("Line,Q,eps / Supply,0.01,1e-4 / Average day,0.02,", "d=80mm", "L=1")
    assert ran.statuses == ["ok", "ok"]


def test_a_lone_tag_that_is_taken_for_a_title_is_named(calc):
    assert "row 3 ('Spare')" in " ".join(calc(f"tag,{B} / Feed,{ROW} / Spare,,,").err.split())


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("unknown", "content"),
    [("eps", f"{B},dP [Pa]\n{ROW},2548.9"), ("d", "L [m],Q [m3/h],dP [Pa]\n10,20,2548.9")],
)
def test_what_solve_found_is_an_input_afterwards(cli, kind, unknown, content):
    Path("in.csv").write_text(content)
    cli(f"solve straight_pipe --for {unknown} T=20C --table in.csv --out a.{kind}")
    cli(f"calc straight_pipe T=20C --outputs dP --table a.{kind} --out b.{kind}")
    (row,) = csv.DictReader(io.StringIO(cli(f"calc straight_pipe T=20C --table b.{kind}").out))
    assert float(row["dP_calculated [Pa]"]) == pytest.approx(2548.9)
    assert f"{unknown} [m]" in row


def test_another_models_results_are_kept_and_are_not_the_fluid(cli):
    def bend(more):
        ran = cli(f"calc rounded_bend r=0.1 alpha=90 {more}")
        return next(csv.DictReader(io.StringIO(ran.out)), None)

    Path("in.csv").write_text(f"{B}\n{ROW}\nNorth side\n")
    cli("calc straight_pipe T=20C --table in.csv --out a.csv")
    bend("T=40C --table a.csv --out b.csv")
    row = bend("T=80C --table b.csv")
    assert float(row["dP [Pa]"]) == loss()
    assert row["dP_calculated [Pa]"] == bend("T=80C --table in.csv")["dP [Pa]"]
    assert Path("b.csv").read_text().endswith("skipped: a title or note\n")


@pytest.mark.parametrize(
    "heading",
    [
        "Hydraulic diameter [mm]",
        "Equivalent dia. (mm)",
        "Effective diameter [mm]",
        "Mean diameter [mm]",
        "Outside diameter [mm]",
        "D_h [mm]",
        "Diameter (hydraulic)",
        "d_eq [mm]",
        "Hydraulischer Durchmesser [mm]",
        "Hydraulic\nDiameter [mm]",
        "Diameter\nHydraulic",
    ],
)
def test_another_diameter_is_neither_taken_nor_suggested_for_the_bore(cli, heading):
    upper, _, lower = heading.partition("\n")
    Path("in.csv").write_text(f"L,{upper}\n" + f"m,{lower}\n" * bool(lower) + "10,200\n")
    ran = cli("calc straight_pipe Q=0.01 T=20degC --table in.csv")
    assert ran.status == 2 and not ran.out and '"d=' not in ran.err


def test_a_group_of_hydraulic_data_may_hold_the_bore(cli):
    Path("in.csv").write_text("Pipe,Hydraulic data,\nL,Diameter [mm],Flow [L/s]\n10,200,10\n")
    assert cli("calc straight_pipe T=20degC --table in.csv").status == 0
