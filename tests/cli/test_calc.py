"""`headloss calc` of one point: units, tolerances and bad input."""

import subprocess
import sys

import pytest
from support import ORIFICE_ARGUMENTS

from headloss.catalogue.opening import load
from headloss.symbolic.units.measures import measured

GRID = "calc thick_grid d=70.3mm d_o=15mm N=7 t=7mm Q=18m3/h T=20degC"
SYMBOLS = {**load("water").symbols, **load("thick_grid").symbols, **load("mitre_bend").symbols}


def test_the_grid_example_with_units(cli):
    assert "16.38993" in cli(GRID).out
    result = cli(f"{GRID} --json").json
    assert result["model"] == "thick_grid"
    assert (result["inputs"]["Q"], result["inputs"]["T"], result["warnings"]) == (0.005, 293.15, [])
    assert result["outputs"]["f_o"] is None


@pytest.mark.parametrize(
    ("name", "text", "si"),
    [
        ("d", "2in", 0.0508),
        ("d", '2"', 0.0508),
        ("d", "0,0703", 0.0703),
        ("d", "70,3 mm", 0.0703),
        ("d", "1.234", 1.234),
        ("d", "1.234,5mm", 1.2345),
        ("d", "1,234.5mm", 1.2345),
        ("d", "1\u00a0234 mm", 1.234),
        ("d", "1e3µm", 1e-3),
        ("Q", "100gpm", 100 * 3.785411784e-3 / 60),
        ("Q", "5L/s", 0.005),
        ("Q", "300 l/min", 0.005),
        ("Q", "18m³/h", 0.005),
        ("Q", "18 m**3 / hr", 0.005),
        ("nu", "1cSt", 1e-6),
        ("nu", "1 mm2/s", 1e-6),
        ("mu", "1cP", 1e-3),
        ("mu", "1 mPa·s", 1e-3),
        ("mu", "1 Pa.s", 1),
        ("rho", "1 g cm-3", 1000),
        ("T", "68°F", 293.15),
        ("T", "20 °C", 293.15),
        ("T", "20C", 293.15),
        ("P", "14.5psi", 14.5 * 6894.757293168361),
        ("P", "0barg", 101325),
        ("P", "2 bar(g)", 301325),
        ("P", "2bara", 2e5),
        ("P", "10psig", 101325 + 68947.57293168361),
        ("alpha", "1rad", 57.29577951308232),
        ("alpha", "45°", 45),
        ("phi", "30%", 0.3),
    ],
)
def test_spellings(name, text, si):
    assert float(measured(SYMBOLS[name], text).value) == pytest.approx(si, rel=1e-15)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("d=70.3mm", "d=70.3kg", "kg cannot be converted to m"),
        ("d=70.3mm", "d=70.3furlongz", "unknown unit"),
        ("d=70.3mm", "d=1,234", "ambiguous"),
        ("d=70.3mm", "d=9/8in", "is not a number"),
        ("d=70.3mm", "d=1m**9**9**9", "cannot read the unit"),
        ("d=70.3mm", "d=__import__('os')", "is not a number"),
        ("d=70.3mm", "d=1e999999999", "too large"),
        ("d=70.3mm", "d=1.2.3", "is not a number"),
        ("d=70.3mm", "d=nan", "is not a number"),
        ("d=70.3mm", "d=-1", "d > 0 does not hold"),
        ("d=70.3mm", "d=30mm", "the holes must take up less"),
        ("d=70.3mm", "d=70.3 5", "expected name=value"),
        ("d=70.3mm", "", "needs d (internal diameter"),
        ("d=70.3mm", "d=1 d=1", "given twice"),
        ("d_o=", "do=", "did you mean d_o"),
        ("N=7", "N=7.5", "N must be a whole number"),
        ("N=7", "N=7deg", "cannot be converted"),
        ("Q=18m3/h", "Q=1 G=1", "G stands for Q"),
        ("Q=18m3/h", "Q=1000bbl/d", "bbl is ambiguous"),
        ("Q=18m3/h", "G=18ton/h", "ton is ambiguous"),
        ("T=20degC", "T=20", "T is in kelvin"),
        ("T=20degC", "T=120degC", "steam"),
        ("T=20degC", "T=300 rho=1000", "means water"),
        ("T=20degC", "", "for water, give T"),
        ("thick_grid", "thick_grd", "did you mean thick_grid"),
        ("calc", "clac", "did you mean calc"),
        ("N=7", "N=7 --units dP=m", "cannot be converted"),
        ("N=7", "N=7 --units dP=barg", "gauge"),
        ("N=7", "N=7 --bogus", "unrecognized"),
    ],
)
def test_bad_input_gets_one_line(cli, old, new, cause):
    ran = cli(GRID.replace(old, new))
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert cause in ran.err


def test_mass_flow_and_dynamic_viscosity_stand_in(cli):
    outputs = cli("calc sharp_discharge d=0.1 G=5kg/s rho=1000 mu=2cP --json").json["outputs"]
    assert (outputs["Q"], outputs["nu"]) == (0.005, 2e-6)
    assert cli("calc sharp_discharge d=0.1 G=4.991030kg/s T=20degC --json").json["outputs"][
        "Q"
    ] == pytest.approx(0.005)


def test_output_units(cli):
    ran = cli(f"{GRID} --units us")
    assert ["dP", "1.968735", "psi"] in [line.split()[:3] for line in ran.out.splitlines()]
    assert "US gallons" in ran.err
    assert "0.1357395  bar" in cli(f"{GRID} --units dP=bar").out
    assert "US gallons" in cli(GRID.replace("18m3/h", "80gpm") + " --json").json["warnings"][0]


def test_warnings_name_the_limit_and_the_default(cli):
    ran = cli(GRID.replace("18m3/h", "2m3/h").replace("t=7mm", "t=100mm") + " --json")
    assert ran.status == 0
    assert [
        "Re_o >= 1e4" in ran.json["warnings"][0],
        "eps was not given" in ran.json["warnings"][1],
    ] == [True, True]


@pytest.mark.parametrize("diameter", ["100mm+-1mm", "100±1mm", "100mm+/-1%", "0.1+-0.001"])
def test_tolerances(cli, diameter):
    result = cli(f"calc sharp_discharge d={diameter} Q=0.01+-1% rho=1000 nu=1e-6 --json").json
    dP, spread = result["outputs"]["dP"], result["tolerances"]["dP"]
    assert spread["by_input"] == pytest.approx({"d": dP * (0.99**-4 - 1), "Q": dP * 0.0201})
    assert spread["combined"] == pytest.approx(dP * ((0.99**-4 - 1) ** 2 + 0.0201**2) ** 0.5)
    assert spread["dominant"] == "d"


def test_each_output_asked_for_is_a_result_with_its_tolerance(cli, tmp_path):
    ran = cli(f"{GRID}+-1degC --outputs K,Re --report sheet.md")
    results, tolerances = ran.out.partition("Results")[2].split("Tolerances")
    assert "Working" not in ran.out
    assert "  Re " in results
    assert "  Re " in tolerances
    assert "Re +-" in (tmp_path / "sheet.md").read_text("utf-8").replace("\\", "")


def test_a_temperature_tolerance_is_a_difference():
    assert float(measured(SYMBOLS["T"], "68degF+-9degF").tolerance) == 5


def test_a_cached_calc_imports_nothing_heavy():
    script = f"""
import sys
from headloss.cli.main import run
assert run("calc thick_orifice {ORIFICE_ARGUMENTS}".split()) == 0
heavy = {{"sympy", "numpy", "pint", "jinja2", "rich"}}
print(*sorted(heavy & set(sys.modules)), file=sys.stderr)"""
    for _ in range(2):
        done = subprocess.run(
            [sys.executable, "-P", "-c", script], capture_output=True, text=True, check=True
        )
    assert done.stderr.strip() == ""


def test_show(cli):
    out = cli("show thick_grid").out
    assert "lam = 1 + 0.622*(1 - 0.215*beta^2 - 0.785*beta^5) [eq. 13.4]" in out
    assert "printed as phi = a_o/A" in out
