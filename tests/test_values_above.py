"""Values above the header of a table or a line are used, or refused."""

import csv
import io
import math
from pathlib import Path

import pytest

import headloss

LINE = "component,d [mm],L [m]\npipe,100,100\n"
TABLE = "d [mm],L [m]\n100,100\n"
OIL = "Density,890,kg/m3\nViscosity,400,cP\n\n"
POISEUILLE = 128 * 0.4 * 100 * (20 / 3600) / (math.pi * 0.1**4)  # 90.5 kPa


@pytest.fixture(params=["line", "table"])
def loss(request, cli):
    """None if it is refused."""

    def calculate(above, values):
        if request.param == "line":
            Path("a.csv").write_text(above + LINE)
            ran = cli(f"calc a.csv {values} --json")
            return None if ran.status else ran.json["outputs"]["dP"]
        Path("a.csv").write_text(above + TABLE)
        ran = cli(f"calc straight_pipe --table a.csv {values} --outputs dP")
        return None if ran.status else float(next(csv.DictReader(io.StringIO(ran.out)))["dP [Pa]"])

    return calculate


def pipe(**values):
    return pytest.approx(float(headloss.oracle("straight_pipe")(d=0.1, L=100, **values).dP))


@pytest.mark.parametrize(
    ("above", "values"),
    [
        (OIL, "Q=20m3/h T=40degC"),
        ("Fluid,Crude oil\nTemperature,40,degC\nFlow,20,m3/h\n" + OIL, ""),
        ("Flow,99,m3/h\n" + OIL, "G=17.8t/h"),
        ("Density,1000,kg/m3\nViscosity,1,cP\nFluid,Water\n\n", "Q=20m3/h SG=0.89 mu=400cP"),
    ],
)
def test_an_oil_above_the_header_is_calculated_as_that_oil(loss, above, values):
    assert loss(above, values) == pytest.approx(POISEUILLE)


def test_a_roughness_and_water(loss):
    above = "Roughness,0.5,mm\nFluid,Water\nTemperature,40,degC\n\n"
    assert loss(above, "Q=0.01") == pipe(Q=0.01, eps=5e-4, T=313.15)
    assert loss(above, "Q=0.01 eps=0 rho=900 nu=2e-6") == pipe(Q=0.01, rho=900, nu=2e-6)


@pytest.mark.parametrize(
    "above",
    [
        "Fluid,Crude oil\n\n",
        "Density,890,kg/m3\n\n",
        "Material,Rusty steel\n\n",
        "Viscosity at 15 C,400,cP\n\n",
        "Roughness,0.5,bar\n\n",
    ],
)
def test_what_cannot_be_used_is_refused(loss, above):
    assert loss(above, "Q=0.01 T=20degC") is None
    assert loss(above, "Q=0.01 rho=900 nu=2e-6 eps=0") == pipe(Q=0.01, rho=900, nu=2e-6)


def test_python_and_solve_read_them_too(cli):
    Path("a.csv").write_text("Flow,20,m3/h\n" + OIL + LINE)
    assert headloss.kernel("a.csv")(T=300.0).dP == pytest.approx(POISEUILLE)
    assert headloss.solve("a.csv", "Q", dP=POISEUILLE / 2) == pytest.approx([10 / 3600])


@pytest.mark.parametrize("heading", ["Tykkelse [cP]", "Aged roughness [mm]"])
def test_a_column_of_a_line_that_may_be_an_input_is_not_passed_over(cli, heading):
    Path("a.csv").write_text(f"component,d,L,{heading}\npipe,0.1,100,4\n", "utf-8")
    assert heading in cli("calc a.csv Q=0.01 T=20C").err.partition("looks like")[0]
    assert cli("calc a.csv Q=0.01 T=20C").status == 2
    assert cli("calc a.csv Q=0.01 rho=900 nu=2e-6 eps=0").status == 0


def test_a_sweep_reads_them_and_refuses_what_would_change_nothing(cli):
    Path("a.csv").write_text("Fluid,Crude oil\n" + OIL + LINE)
    found = cli("calc a.csv Q=10..20m3/h:2 --json").json
    assert found["points"][1]["outputs"]["dP"] == pytest.approx(POISEUILLE)
    assert "Crude oil" in found["fluid"]
    assert cli("calc a.csv Q=20m3/h T=20..40degC").status == 2


def test_a_static_lift_above_a_line_is_not_left_out(cli):
    Path("a.csv").write_text("Static lift,8,m\n\n" + LINE)
    assert cli("calc a.csv Q=0.01 T=20C").status == 2
