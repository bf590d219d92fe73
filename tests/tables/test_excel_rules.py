"""Saved workbooks against Excel's documented limits, and its rules for cells and tables."""

import csv
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.filters import AutoFilter, SortCondition, SortState
from openpyxl.worksheet.table import Table
from support import require_tool

from headloss.tables.output import new_workbook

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


def with_a_table(header=("Status", "d", "Q"), totals=False, **options):
    """The table starts at B3."""
    book = openpyxl.Workbook()
    rows = [["Title"], [], header, ["open", 0.1, 0.01], ["shut", 0.1, 0.02]]
    for row in rows + [["Total", None, 0.03]] * totals:
        book.active.append([None, *row])
    table = Table(displayName="Outlets", ref=f"B3:D{5 + totals}", **options)
    table.totalsRowCount, table.autoFilter = totals or None, AutoFilter(ref="B3:D5")
    table.sortState = SortState(ref="B4:D5", sortCondition=[SortCondition(ref="D4:D5")])
    book.active.add_table(table)
    return book


def run_on(cli, book, more=""):
    book.save("in.xlsx")
    return cli(f"{CALC}{more} --table in.xlsx --out out.xlsx")


def sound_table(path="out.xlsx"):
    """Its range and headings, which must be as Excel asks, or it calls the file damaged."""
    sheet = openpyxl.load_workbook(path).active
    table = sheet.tables["Outlets"]
    names = [column.name for column in table.tableColumns]
    assert names == [cell.value for cell in sheet[table.ref][0]]
    assert len({name.lower() for name in names}) == len(names)
    assert len({column.id for column in table.tableColumns}) == len(names)
    assert table.autoFilter.ref == table.ref[:-1] + "5"
    return table.ref, names


@pytest.mark.parametrize("totals", [False, True])
def test_an_excel_table_takes_in_the_results(cli, totals):
    assert run_on(cli, with_a_table(totals=totals)).status == 0
    assert sound_table() == (f"B3:F{5 + totals}", ["Status", "d", "Q", "V [m/s]", "status "])
    with zipfile.ZipFile("out.xlsx") as archive:
        xml = archive.read("xl/tables/table1.xml").decode()
    assert all(part in xml for part in ('count="5"', 'sortState ref="B4:F5"', 'ref="D4:D5"'))
    assert [value for value, _ in cells(5)[4:]] == [pytest.approx(2.5464790895), "ok"]
    assert [value for value, _ in cells(6)[4:]] == [None, None]


def test_an_excel_table_agrees_with_its_header_after_each_run(cli):
    run_on(cli, with_a_table())
    for outputs, results in (
        ("V,dP --units V=ft/s", ["V [ft/s]", "status ", "dP [Pa]"]),
        ("dP", ["Column1", "status ", "dP [Pa]"]),
        ("dP", ["Column1", "status ", "dP [Pa]"]),
    ):
        Path("out.xlsx").replace("in.xlsx")
        assert cli(f"{CALC[:-1]}{outputs} --table in.xlsx --out out.xlsx").status == 0
        assert sound_table() == ("B3:G5", ["Status", "d", "Q", *results])


def test_a_spreadsheet_program_keeps_the_wider_table(cli):
    require_tool("soffice")
    run_on(cli, with_a_table())
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "again"]
    subprocess.run([*command, "out.xlsx"], check=True, capture_output=True)
    assert sound_table("again/out.xlsx") == sound_table()
    assert cli(f"{CALC},dP --table again/out.xlsx --out out.xlsx").status == 0
    assert sound_table()[0] == "B3:G5"


def test_results_of_an_earlier_run_beside_a_table_are_taken_in(cli):
    book = with_a_table()
    table = book.active.tables.pop("Outlets")
    run_on(cli, book)
    book = openpyxl.load_workbook("out.xlsx")
    book.active.add_table(table)
    assert run_on(cli, book).status == 0
    assert sound_table()[0] == "B3:F5"


def test_a_note_beside_an_excel_table_must_leave_room(cli):
    book = with_a_table()
    book.active["G4"] = "a note"
    assert run_on(cli, book).status == 0
    assert (sound_table()[0], cells(4)[6][0]) == ("B3:F5", "a note")
    Path("out.xlsx").unlink()
    assert run_on(cli, book, ",dP").status == 2
    assert not Path("out.xlsx").exists()


def test_a_heading_that_a_formula_names_does_not_change(cli):
    run_on(cli, with_a_table())
    book = openpyxl.load_workbook("out.xlsx")
    book.create_sheet("Summary")["A1"] = "=MAX(Outlets[V '[m/s']])"
    assert run_on(cli, book).status == 0
    ran = run_on(cli, book, " --units V=ft/s")
    assert ran.status == 2 and "V [m/s]" in ran.err


def test_a_table_from_a_query_is_left_as_it_is(cli):
    ran = run_on(cli, with_a_table(tableType="queryTable"))
    assert ran.status == 0 and "Outlets" in ran.err
    assert sound_table()[0] == "B3:D5"


def test_a_plain_filter_takes_in_the_results(cli):
    book = with_a_table()
    del book.active.tables["Outlets"]
    book.active.auto_filter.ref = "B3:D5"
    assert run_on(cli, book).status == 0
    assert openpyxl.load_workbook("out.xlsx").active.auto_filter.ref == "B3:F5"
    with zipfile.ZipFile("out.xlsx") as archive:
        assert b"!$B$3:$F$5<" in archive.read("xl/workbook.xml")
