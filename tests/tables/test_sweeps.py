"""`calc` over ranges and lists."""

import csv
import math
from pathlib import Path

import pytest

OUTLET = "calc sharp_discharge d=100mm rho=1000 nu=1e-6"
ORIFICE = "calc thick_orifice d=70.3mm t=7mm T=20degC"


def swept(ran, name):
    return [point["inputs"][name] for point in ran.json["points"]]


@pytest.mark.parametrize(
    ("text", "flows"),
    [
        ("5..40m3/h", [5, 10, 15, 20, 25, 30, 35, 40]),
        ("5m3/h..40m3/h:3", [5, 22.5, 40]),
        ("40..5m3/h:2", [40, 5]),
        ("1L/s..36m3/h:2", [3.6, 36]),
        ("0,5..2,5m3/h:3", [0.5, 1.5, 2.5]),
        ("1..1000m3/h:4log", [1, 10, 100, 1000]),
        ("5,10,20m3/h", [5, 10, 20]),
        ("0,5,10m3/h", [0, 5, 10]),
        ("5m3/h,10m3/h", [5, 10]),
        ("0.5,1.5m3/h", [0.5, 1.5]),
        ("0,5;1,5;1m3/h", [0.5, 1.5, 1]),
        ("100;150;200m3/h", [100, 150, 200]),
    ],
)
def test_ranges_and_lists(cli, text, flows):
    ran = cli(f"{OUTLET} Q={text} --json --units dP=bar")
    assert [3600 * Q for Q in swept(ran, "Q")] == pytest.approx(flows)
    losses = [500 * (Q / 3600 / (math.pi * 0.05**2)) ** 2 for Q in flows]
    assert [point["outputs"]["dP"] for point in ran.json["points"]] == pytest.approx(losses)


@pytest.mark.parametrize(("text", "Q"), [("0,5", 0.5), ("1,000,000", 1e6), ("1.234,5", 1234.5)])
def test_a_number_with_commas_stays_one(cli, text, Q):
    assert cli(f"{OUTLET} Q={text} --json").json["inputs"]["Q"] == Q


@pytest.mark.parametrize("text", ["50,80", "5,100,200"])
def test_a_number_that_looks_like_a_list_is_told(cli, text):
    assert f'a list is "Q={text.replace(",", ";")}"' in cli(f"{OUTLET} Q={text}").err


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("Q=1,234", "ambiguous"),
        ("Q=100,150,200", "one number or a list"),
        ("Q=1,5,2,5", "decimal commas"),
        ("Q=1,000,2,000", "decimal commas"),
        ("Q=5...40", "write a range as"),
        ("Q=5..40:x", "write a range as"),
        ("Q=5..", "is not a number"),
        ("Q=5..5", "two different ends"),
        ("Q=5..40:1", "from 2 to"),
        ("Q=5..40:99999999", "from 2 to"),
        ("Q=1..2:2000 g=9..10:2000", "the limit is"),
        ("Q=0..40:5log", "above zero"),
        ("Q=5m3/h..40", "after the last value"),
        ("Q=5..40kg", "cannot be converted"),
        ("Q=5..40 g=9.8+-0.1", "tolerances"),
        ("q=5..40", "did you mean Q"),
        ("Q=5..40 --report r.md", "one case"),
        ("Q=5..40 --plot p.gif", ".png, .svg or .pdf"),
        ("Q=5..40 --table in.csv", "does not go with --table"),
        ("Q=5 --plot p.png", "needs a sweep"),
    ],
)
def test_a_bad_sweep_is_refused(cli, more, cause):
    ran = cli(f"{OUTLET} {more}")
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_the_table_marks_its_points_and_fits_80_columns(cli):
    outputs = "K,dP,dH,V,V_o,Re,Re_o,W_h,beta"
    ran = cli(f"{ORIFICE} d_o=35;80mm Q=0.5;18m3/h --units dP=bar --outputs {outputs}")
    lines = ran.out.splitlines()
    assert max(map(len, lines)) <= 80
    rows = [line.split() for line in lines]
    assert rows[3][:3] == ["mm", "m3/h", "bar"]
    assert rows[4][-2:] == ["outside", "(1)"]
    assert rows[5][:4] == ["35", "18", "31.00722", "0.2567982"]
    assert rows[6][2:3] + rows[6][-2:] == ["-", "refused", "(2)"]
    assert set(outputs.split(",")) <= set(ran.out.split())
    assert "(2) impossible input" in ran.out
    assert (ran.status, "2 of 4 points calculated, 1 outside" in ran.err) == (2, True)


def test_whole_numbers_temperatures_and_specific_gravities(cli):
    ran = cli("calc thick_grid d=70.3mm d_o=15mm t=7mm Q=5L/s T=50..68degF:2 N=3..6 --json")
    assert swept(ran, "N") == [3, 4, 5, 6] * 2
    assert swept(ran, "T")[::4] == pytest.approx([283.15, 293.15])
    ran = cli("calc sharp_discharge d=0.1 Q=0.01 nu=1e-6 SG=0.8..1:2 --json")
    assert [point["outputs"]["rho"] for point in ran.json["points"]] == [800, 1000]


def test_a_sweep_is_saved_as_a_table(cli):
    assert cli(f"{ORIFICE} d_o=35mm Q=9..18m3/h:2 --out sweep.csv").status == 0
    _, row = csv.DictReader(Path("sweep.csv").read_text().splitlines())
    assert (float(row["Q [m3/h]"]), float(row["K"])) == pytest.approx((18, 31.00722))


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_a_picture(cli, kind, start):
    ran = cli(f"{ORIFICE} d_o=30;35mm Q=0.5..18m3/h --outputs dP --units dP=bar --plot p.{kind}")
    content = Path(f"p.{kind}").read_bytes()
    assert (ran.status, content[: len(start)]) == (0, start)
    for label in ("[bar]", "/h]", "d_o = 35 mm", "outside the validity") if kind == "svg" else ():
        assert label.encode() in content
