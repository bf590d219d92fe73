"""The fluid may be stated in a line, above a header, in a table and in the command at once."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest

import headloss

PIPE = "component,d [mm],L [m]\npipe,100,100\n"
WITH_T = "component,d [mm],L [m],T [degC]\npipe,100,100,20\n"
WITH_RHO = "component,d [mm],L [m],rho,mu [cP]\npipe,100,100,850,4\n"
OIL = "Density,890,kg/m3\nViscosity,400,cP\n"
FLUIDS = "Fluid,Q [m3/h]\nWater,20\nAir,20\nDiesel,20\n"


def pipe(**values):
    found = headloss.oracle("straight_pipe")(**{"d": 0.1, "L": 100, "Q": "20m3/h"} | values)
    return pytest.approx(float(found.dP))


@pytest.fixture
def table(cli):
    """Each row's loss, or None if it is refused."""

    def calculate(line, rows, values=""):
        Path("line.csv").write_text(line)
        Path("rows.csv").write_text(rows)
        out = cli(f"calc line.csv --table rows.csv --outputs dP {values}").out
        return [float(x) if (x := r["dP [Pa]"]) else None for r in csv.DictReader(io.StringIO(out))]

    return calculate


@pytest.fixture
def line(cli):
    def calculate(content, values):
        Path("line.csv").write_text(content)
        ran = cli(f"calc line.csv {values} --json")
        return None if ran.status else ran.json["outputs"]["dP"]

    return calculate


@pytest.mark.parametrize(
    ("content", "values"),
    [
        (PIPE, "T=20degC"),
        (WITH_RHO, "T=20degC"),
        (OIL + PIPE, "T=20degC"),
        ("Temperature,20,degC\n" + PIPE, ""),
        ("Fluid,Nitrogen\nTemperature,20,degC\n" + PIPE, ""),
    ],
)
def test_a_tables_rows_are_the_fluids_that_they_name(table, content, values):
    wanted = [pipe(T=293.15), pipe(T=293.15, fluid="air"), None]
    assert table(content, FLUIDS, values) == wanted


def test_a_line_of_water_calculates_no_other_fluid(table):
    assert table(WITH_T, FLUIDS) == [pipe(T=293.15), None, None]
    assert table(WITH_T, "Q [m3/h],Density [kg/m3],Viscosity [cP]\n20,890,400\n") == []
    assert table(WITH_T, OIL + "Q [m3/h]\n20\n") == []
    assert table(WITH_T, "Fluid,Diesel\n\nQ [m3/h]\n20\n") == []


def test_a_table_replaces_what_stands_above_a_line(table):
    content = "Flow,99,m3/h\nTemperature,20,degC\n" + PIPE
    assert table(content, "G [t/h],rho,mu [cP]\n17.8,890,400\n") == [pipe(rho=890, mu=0.4)]


@pytest.mark.parametrize(
    "row", ["Upstream pressure,6,barg", "Pressure,6,barg", "Pressure (gauge),6,bar"]
)
def test_a_gas_is_taken_at_the_pressure_above_the_header(line, table, row):
    above, wanted = f"Fluid,Air\n{row}\n", pipe(fluid="air", T=293.15, P=701325)
    assert line(above + WITH_T, "Q=20m3/h") == wanted
    assert table(PIPE, above + "Q [m3/h]\n20\n", "T=20C") == [wanted]


@pytest.mark.parametrize("label", ["Working fluid", "Fluid handled:", "Service", "Product"])
def test_an_oil_under_any_usual_label_is_not_taken_for_water(line, table, label):
    assert line(f"{label},Diesel\n" + PIPE, "Q=20m3/h T=20C") is None
    assert table(PIPE, f"{label},Q [m3/h]\nDiesel,20\n", "T=20C") == [None]
    assert line(f"component,d,L,{label}\npipe,0.1,100,Diesel\n", "Q=20m3/h T=20C") is None


@pytest.mark.parametrize(
    "row", ["Fluid,Cooling water supply", "Fluid,CW", "Product,Pump skid", "Service,Oil cooler"]
)
def test_a_title_block_of_water_is_no_obstacle(line, row):
    assert line(f"{row}\n" + PIPE, "Q=20m3/h T=20C") == pipe(T=293.15)


def test_another_temperature_for_water_replaces_its_listed_properties(line):
    above = "Fluid,Water\nDensity,998,kg/m3\nViscosity,1,cP\n"
    assert line(above + PIPE, "Q=20m3/h T=90C") == pipe(T=363.15)
    assert line(OIL + PIPE, "Q=20m3/h T=banana") is None


def test_a_remark_on_units_gives_a_lines_column_none(line):
    content = "All dimensions in mm\ncomponent,d [mm],L\npipe,100,2500\n"
    assert line(content, "Q=20m3/h T=20C") is None


def test_a_vapour_pressure_above_a_table_brings_its_warning(cli):
    Path("a.csv").write_text("Vapour pressure,2.5,bar\nPressure,5,bar\nQ [m3/h]\n40\n")
    assert "cavitation" in cli("calc sharp_orifice d=0.1 d_o=0.03 rho=800 mu=1cP --table a.csv").out


def test_an_empty_cell_takes_the_named_fluids_value(cli):
    valve = "calc control_valve d=0.1 F_L=0.9 Q=40m3/h P_1=19bar P_2=3bar T=20C fluid=propane"
    Path("a.csv").write_text("F_d,P_c [bar]\n0.46,\n0.46,42.512\n")
    empty, filled = csv.DictReader(io.StringIO(cli(f"{valve} --table a.csv").out))
    assert float(empty["Kv"]) == pytest.approx(float(filled["Kv"]), rel=1e-5)
    assert cli(f"{valve} P=8..10bar").status == 2


OWN = """
from headloss.language import Model, Quantity
from headloss.quantities import dP, Q, rho
p_in = Quantity("p_in", "p", "absolute upstream pressure", "Pa")
p_s = Quantity("p_s", "s", "boiling", "Pa", role="vapour pressure")
model = Model("own")
model.input(Q, rho, p_in)
model.input(p_s, optional=True)
model.define(dP, 1e6 * rho * Q**2)
"""


def test_a_models_own_pressures_serve_the_fluid_and_its_limits(cli):
    Path("own.py").write_text(OWN)
    fluid = cli("calc own.py Q=1e-3 p_in=10bar fluid=air T=20C --json").json["fluid"]
    assert fluid["rho"] == pytest.approx(1e6 / 287.05 / 293.15, rel=0.01)
    assert "cavitation" in cli("calc own.py Q=0.012 p_in=2bar T=90C").err
    assert "cavitation" not in cli("calc own.py Q=0.011 p_in=2bar T=90C").err


def test_lists_of_words_in_python():
    bend = headloss.kernel("rounded_bend", "K")
    flow = {"alpha": 90, "Q": 0.01, "T": 293.15}
    wanted = bend(d=[0.05248, 0.07792], r=[0.07872, 0.23376], **flow).K
    assert bend(d=["DN50", "DN80"], schedule=40, r=["1.5D", "3D"], **flow).K == pytest.approx(
        wanted
    )
    with pytest.warns(headloss.ValidityWarning):
        found = bend(d=np.ma.array(["DN50 sch40", "DN80 sch40"], mask=[0, 1]), r=0.2, **flow)
    assert (found.status < 0).tolist() == [False, True]
