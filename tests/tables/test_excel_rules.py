"""Saved workbooks against Excel's documented limits, and its rules for cells and tables."""

import csv
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from headloss.tables import new_workbook

CALC = "calc sharp_discharge rho=1000 nu=1e-6 --outputs V"


def saved(cli, rows, delimiter=","):
    with Path("in.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return cli(f"{CALC} --table in.csv --out out.xlsx")


def cells(row):
    sheet = openpyxl.load_workbook("out.xlsx").active
    return [(cell.value, cell.number_format) for cell in sheet[row]]


@pytest.mark.parametrize(("mark", "delimiter"), [(".", ","), (",", ";")])
def test_inputs_are_numbers_with_their_digits_and_identifiers_are_text(cli, mark, delimiter):
    header = ["tag", "item", "d [mm]", "Q", "Design pressure (bar)", "Weight", "serial"]
    row = ["007", "1.10", "102.30", "1.0e-2", "30.0", "2.5", "12345678901234567890"]
    assert saved(cli, [header, [each.replace(".", mark) for each in row]], delimiter).status == 0
    assert cells(2)[:7] == [
        ("007", "General"),
        (f"1{mark}10", "General"),
        (102.3, "0.00"),
        (0.01, "0.0E+00"),
        (30, "0.0"),
        (2.5, "General"),
        ("12345678901234567890", "General"),
    ]
    first = cli(f"{CALC} --table in.csv").out.split(",")[-2]
    assert cli(f"{CALC} --table out.xlsx").out.split(",")[-2] == first


def test_an_ambiguous_number_stays_text(cli):
    assert saved(cli, [["d [mm]", "Q"], ["1.234", "0,5"]], ";").status == 2
    assert [value for value, _ in cells(2)[:2]] == ["1.234", 0.5]


@pytest.mark.parametrize(
    ("text", "fits"),
    [("x" * 32767, True), ("x" * 32768, False), ("x" * 40000, False), ("😀" * 20000, False)],
    ids=["longest", "one more", "far more", "two units each"],
)
def test_a_long_text_is_whole_or_refused(cli, text, fits):
    ran = saved(cli, [["d", "Q", "remark"], [0.1, 0.01, text]])
    if fits:
        assert cells(2)[2][0] == text
    else:
        assert ran.status == 2 and "out.xlsx: row 2" in ran.err
        assert not Path("out.xlsx").exists()


def test_too_many_rows_or_columns_are_refused(cli, monkeypatch):
    assert saved(cli, [["d", "Q"], [0.1, 0.01], [0.1, 0.01, *"x" * 16384]]).status == 2
    monkeypatch.setattr(new_workbook, "MOST_ROWS", 50)
    assert saved(cli, [["d", "Q"], *[[0.1, 0.01]] * 50]).status == 2
    assert not Path("out.xlsx").exists()
    assert saved(cli, [["d", "Q"], *[[0.1, 0.01]] * 49]).status == 0


def test_characters_that_xml_lacks_are_stored_as_excel_escapes_them(cli):
    text = "a\x1bb\x0bc\uffffd_x0041_"
    assert saved(cli, [["d", "Q", "remark"], [0.1, 0.01, text]]).status == 0
    assert unescape(cells(2)[2][0]) == text
