"""`solve --table`."""

import csv
import io
import math
from pathlib import Path

import openpyxl
import pytest

PLATE = "solve thick_orifice d=70.3mm Q=5L/s T=20degC --table in.csv"
OUTLET = "solve sharp_discharge --for d rho=1000 nu=1e-6 --units d=mm --table"


def bore(flow, loss):
    """Of an outlet that loses its dynamic pressure, in mm for m3/h and Pa."""
    return 1000 * math.sqrt(flow / 3600 / math.sqrt(loss / 500) * 4 / math.pi)


def column(ran, heading):
    return [row[heading] for row in csv.DictReader(io.StringIO(ran.out))]


@pytest.mark.parametrize(
    ("content", "more"),
    [
        ("Flow (m3/h),Pressure drop (kPa)\n18,5\n36,5", ""),
        ("Q [m3/h],V,d\n18,1,0.1\n36,1,0.1", "dP=5kPa"),
        ("Q [m3/h],dP [kPa]\n18,5\n36,", "dP=5kPa"),
        ("G [t/h],V,Budget\n18,1,50\n36,1,50", "--map dP=Budget[mbar]"),
    ],
)
def test_the_wanted_output_is_a_column_or_fixed(cli, content, more):
    Path("in.csv").write_text(content)
    ran = cli(f"{OUTLET} in.csv {more}")
    assert ran.status == 0, ran.err
    found = column(ran, "d_calculated [mm]" if ",d\n" in content else "d [mm]")
    assert list(map(float, found)) == pytest.approx([bore(18, 5000), bore(36, 5000)])


def test_several_solutions_and_none_are_said(cli):
    Path("in.csv").write_text("tag,d_o [mm],K\nA,35,18\nB,35,8\nC,35,\nTotal,,\n")
    ran = cli(f"{PLATE} --for t --units t=mm")
    several, none, empty, total = column(ran, "status")
    assert several.startswith("warning: 2 values of t give this K: 37.62484071 mm, 144.9385704 mm")
    assert "K can be from 17.28873" in none
    assert (empty, total) == ("error in row 4: K: the cell is empty", "skipped: a total")
    assert [value[:7] for value in column(ran, "t [mm]")] == ["37.6248", "", "", ""]
    assert ran.status == 2


def test_a_whole_number(cli):
    Path("in.csv").write_text("K\n16\n")
    ran = cli(f"{PLATE.replace('orifice', 'grid')} --for N d_o=15mm t=7mm")
    assert float(column(ran, "N")[0]) == 7
    assert "no whole number gives K exactly" in column(ran, "status")[0]


@pytest.mark.parametrize(
    ("content", "more", "cause"),
    [
        ("Q\n0.005", "", "has none"),
        ("Q,dP,V\n0.005,1,1", "", "has dP and V"),
        ("Q,dP\n0.005,1", "--json", "does not go with --table"),
        ("Q\n0.005", "dP=1..2", "a range or a list"),
    ],
)
def test_a_bad_call_is_refused(cli, content, more, cause):
    Path("in.csv").write_text(content)
    ran = cli(f"{OUTLET} in.csv {more}")
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_saved_solutions_can_be_solved_again(cli):
    Path("in.csv").write_text("Q [m3/h],dP [kPa]\n18,5\n")
    assert cli(f"{OUTLET} in.csv --out out.xlsx").status == 0
    assert ("solved for", "d") in openpyxl.load_workbook("out.xlsx").worksheets[1].values
    assert cli(f"{OUTLET} out.xlsx").out == cli(f"{OUTLET} in.csv").out
