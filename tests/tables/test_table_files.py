"""Tables in legacy encodings and in workbooks, and what a saved result keeps and records."""

import csv
import io
import json
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font
from support import require_tool

import headloss

CALC = "calc sharp_discharge rho=1000 nu=1e-6 --outputs V,dP"
TAGS = {
    "cp1251": ["Насос", "Задвижка Н-1", "НАСОС", "Т-1", "Линия подачи;Обратка", "ТК-12;ТК-13"],
    "gbk": ["水泵", "冷却水管;回水", "泵", "1号泵出口", "P-101进口", "内径（mm）"],
    "cp932": ["ポンプ", "冷却水;配管", "止め弁", "給水ポンプ出口", "1号機"],
    "cp1253": ["Αντλία νερού ψύξης;Γραμμή επιστροφής προς τη δεξαμενή"],
    "cp1250": [
        *("Przepływ wody chłodzącej;Złącze", "Čerpadlo", "Výměník"),
        "Čerpadlo chladicí vody;Přívodní potrubí;Směšovací ventil;Odvzdušnění",
    ],
    "cp1254": ["Soğutma suyu hattı", "Pompa çıkışı;Eşanjör girişi;Basınç düşürücü"],
    "cp949": ["냉각수;펌프", "급수 배관;순환 펌프"],
    "cp1252": [
        *("Kühlwasser", "Größe", "Ø80", "½ Zoll", "é", "Estação;Válvula nº 2", "ÄÖÜ", "±5 °C"),
        *(
            "Pompe à eau – été",
            "“Süd”",
            "m³/h",
            "µm",
            "Œil",
            "Þórður",
            "Jäähdytys",
            "5 €",
            "¡Éxito!",
            "«Ölpumpe»",
        ),
    ],
}


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def save_tags(tags, encoding):
    lines = ["tag,d,Q", *(f"{tag},0.1,0.01" for tag in tags)]
    Path("in.csv").write_bytes("\r\n".join(lines).encode(encoding))


@pytest.mark.parametrize(("encoding", "tags"), [(e, t.split(";")) for e in TAGS for t in TAGS[e]])
def test_tags_in_a_legacy_encoding_are_unchanged(cli, encoding, tags):
    save_tags(tags, encoding)
    ran = cli(f"{CALC} --table in.csv")
    assert [row["tag"] for row in rows_of(ran.out)] == tags
    assert f"read as {encoding};" in ran.err


@pytest.mark.parametrize("encoding", ["cp1252", "cp1251", "gbk", "cp932", "cp949", "cp950"])
def test_a_degree_sign_may_be_all_that_shows_the_encoding(cli, encoding):
    Path("in.csv").write_bytes("d,Q,Temp °C\n0.1,0.01,20\n".encode(encoding))
    assert "in °C" in cli("calc sharp_discharge --table in.csv").err


def test_korean_tags_beside_a_degree_sign(cli):
    Path("in.csv").write_bytes("tag,d,Q,Temp °C\n냉각수 관,0.1,0.01,20\n".encode("cp949"))
    assert rows_of(cli("calc sharp_discharge --table in.csv").out)[0]["tag"] == "냉각수 관"


@pytest.mark.parametrize(
    ("tag", "encoding"),
    [("관", "cp949"), ("Насос", "koi8-r"), ("Šildymo vamzdžių žiedas ė", "cp1257")],
)
def test_a_saved_tag_keeps_its_bytes_whatever_the_guess(cli, tag, encoding):
    save_tags([tag], encoding)
    assert cli(f"{CALC} --table in.csv --out out.csv").status == 0
    assert rows_of(Path("out.csv").read_text(encoding))[0]["tag"] == tag


def test_utf8_with_a_stray_byte(cli):
    Path("in.csv").write_bytes("tag,d,Q\nGröße,0.1,0.01\n".encode() + b"caf\xe9,0.1,0.01\n")
    rows = rows_of(cli(f"{CALC} --table in.csv").out)
    assert [row["tag"] for row in rows] == ["Größe", "café"]


def test_the_encoding_option_settles_a_doubt(cli):
    save_tags(["Насос"], "koi8-r")
    assert rows_of(cli(f"{CALC} --table in.csv --encoding koi8-r").out)[0]["tag"] == "Насос"
    assert "is not in utf-8" in cli(f"{CALC} --table in.csv --encoding utf8").err
    assert "unknown encoding" in cli(f"{CALC} --table in.csv --encoding hex").err


def test_a_saved_csv_has_its_record_beside_it(cli):
    Path("in.csv").write_text("Unit 3\nBore (mm),Q\n80,0.005\n")
    ran = cli("calc straight_pipe L=100m T=20degC --outputs dP --table in.csv --out out.csv")
    assert ran.status == 0
    assert list(pd.read_csv("out.csv")) == ["Bore (mm)", "Q", "dP [Pa]", "status"]
    record = json.loads(Path("out.csv.headloss.json").read_text("utf-8"))
    assert (record["model"], record["version"]) == ("straight_pipe", headloss.__version__)
    assert record["fixed"] == {"L": "100m", "T": "20degC"}
    assert record["defaults"] == {"eps": "0 m", "P": "101325 Pa"}
    assert record["above the header"] == ["Unit 3"]
    again = cli("calc straight_pipe L=100m T=20degC --outputs K --table out.csv")
    assert again.out.startswith("Bore (mm),Q,K,status\n")


def test_a_workbook_from_csv_has_its_record_on_a_sheet(cli):
    Path("in.csv").write_text("d,Q,Roughness (mm)\n0.08,0.005,0.1\n0.08,0.005,\n")
    cli("calc straight_pipe L=100m T=20degC --table in.csv --out out.xlsx")
    results, record = openpyxl.load_workbook("out.xlsx")
    assert (results.title, results["A1"].value) == ("results", "d")
    assert {
        ("model", "straight_pipe"),
        ("fixed", "L = 100m"),
        ("defaults", "eps = 0 m, in empty cells"),
        ("columns", "eps = column 'Roughness (mm)', in mm"),
    } <= set(record.values)


def line_list():
    book = openpyxl.Workbook()
    book.active.title = "Cover"
    book.active.append(["Project", 7, "=B1*6"])
    sheet = book.create_sheet("Lines")
    for row in (
        ["Pressure drop of the outlets"],
        ["Tag", "Diameter (mm)", None, "Flow"],
        [None, "Outside", "Inside"],
        [101, 114.3, "=B4-14.3", 36],
        ["spare", 114.3, 100, 1],
        ["O-2", 114.3, None, 72],
        ["Total", None, None, "=SUM(D4:D6)"],
    ):
        sheet.append(row)
    for cells in ("A1:D1", "A2:A3", "B2:C2", "D2:D3"):
        sheet.merge_cells(cells)
    sheet["C6"] = 100
    for row, code in ((4, 'General" m3/h"'), (5, '0.0" m3/h"'), (6, '"~"0.0 "m3/h"_)')):
        sheet[f"D{row}"].number_format = code
    sheet["D2"].font = Font(bold=True)
    sheet.row_dimensions[5].hidden = True
    chart = BarChart()
    chart.add_data(Reference(sheet, 4, 4, 4, 6))
    sheet.add_chart(chart, "B10")
    faulty = book.create_sheet("Faulty")
    for row in (["Re", "rel_roughness [%]"], [1e5, 0.001], [1e5, "=1/0"]):
        faulty.append(row)
    faulty["B2"].number_format = "0.0%"
    return book


def converted(source, kind, folder):
    profile = f"-env:UserInstallation={(source.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder, source]
    subprocess.run(command, check=True, capture_output=True)
    return folder / f"{source.stem}.{kind}"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The line list as a spreadsheet program saves it, with the results of its formulas."""
    require_tool("soffice")
    folder = tmp_path_factory.mktemp("books")
    line_list().save(folder / "list.xlsx")
    return {k: converted(folder / "list.xlsx", k, folder / k) for k in ("xlsx", "xls", "ods")}


SPEEDS = pytest.approx([1.2732395447, 2.5464790895])  # 36 and 72 m3/h in 100 mm
together = pytest.mark.xdist_group("workbooks")


@together
@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_each_kind_of_workbook_is_read_as_it_is_shown(cli, saved, kind):
    ran = cli(f"{CALC} --table", saved[kind])
    rows = rows_of(ran.out)
    assert ran.status == 0, ran.err
    assert [(row["Tag"], row["status"]) for row in rows] == [
        ("101", "ok"),
        ("spare", "skipped: a hidden row"),
        ("O-2", "ok"),
        ("Total", "skipped: a total"),
    ]
    assert [float(row["V [m/s]"]) for row in rows[::2]] == SPEEDS
    good, bad = rows_of(cli("calc colebrook rel_roughness=0 --table", saved[kind]).out)
    assert float(good["f"]) == pytest.approx(0.0221745, abs=1e-7)
    assert "is not a number" in bad["status"]


@together
def test_a_workbook_keeps_all_else_and_can_be_calculated_again(cli, saved):
    assert cli(f"{CALC} --out out.xlsx --table", saved["xlsx"]).status == 0
    book = openpyxl.load_workbook("out.xlsx")
    sheet = book.active
    assert book.sheetnames == ["Cover", "Lines", "Faulty", "headloss Lines"]
    assert (sheet["A1"].value, sheet["C4"].value) == ("Pressure drop of the outlets", "=B4-14.3")
    assert [cell.value for cell in sheet[2][4:]] == ["V [m/s]", "dP [Pa]", "status"]
    assert [sheet["E4"].value, sheet["E6"].value] == SPEEDS
    assert sheet["E2"].font.bold and sheet.row_dimensions[5].hidden
    assert pd.read_excel("out.xlsx", header=None, engine="openpyxl").iloc[0, 2] == 42
    with zipfile.ZipFile(saved["xlsx"]) as old, zipfile.ZipFile("out.xlsx") as new:
        same = [name for name in old.namelist() if old.read(name) == new.read(name)]
    assert {"xl/charts/chart1.xml", "xl/styles.xml", "xl/sharedStrings.xml"} <= set(same)

    assert cli(f"{CALC.replace('1000', '2000')} --table out.xlsx --out again.xlsx").status == 0
    again = openpyxl.load_workbook("again.xlsx")
    assert (again.sheetnames, again.active.max_column) == (book.sheetnames, 7)
    assert again.active["F4"].value == pytest.approx(2 * sheet["F4"].value)
    reopened = converted(Path("again.xlsx").resolve(), "ods", Path("reopened").resolve())
    assert cli(f"{CALC} --table", reopened).out == cli(f"{CALC} --table", saved["ods"]).out


@together
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_other_workbooks_keep_their_values_and_say_what_is_lost(cli, saved, kind):
    assert "no formulas, formats" in cli(f"{CALC} --out out.xlsx --table", saved[kind]).err
    book = openpyxl.load_workbook("out.xlsx")
    assert book["Cover"]["C1"].value == 42
    assert [book["Lines"]["E4"].value, book["Lines"]["E6"].value] == SPEEDS
    first = cli(f"{CALC} --table", saved[kind]).out
    assert cli(f"{CALC} --table out.xlsx").out == first


def test_results_stay_in_their_columns_after_one_is_inserted(cli):
    book = openpyxl.Workbook()
    for row in (["d", "Q"], [0.1, 0.01, None, "a note"], ["Total"]):
        book.active.append(row)
    book.save("in.xlsx")
    cli(f"{CALC} --table in.xlsx --out out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    book.active.insert_cols(6)
    book.active["F1"], book.active["B2"], book.active["G3"] = "mine", 0.02, "=SUM(G2:G2)"
    book.save("out.xlsx")
    assert cli(f"{CALC} --table out.xlsx --out again.xlsx").status == 0
    header, row, total = openpyxl.load_workbook("again.xlsx").active.values
    assert header[4:] == ("V [m/s]", "mine", "dP [Pa]", "status")
    assert row[3:5] == ("a note", pytest.approx(2.5464790895))
    assert total[6:] == ("=SUM(G2:G2)", "skipped: a total")
    book.active["G2"] = "=1+1"
    book.save("out.xlsx")
    assert "your formula in G2" in cli(f"{CALC} --table out.xlsx --out again.xlsx").err


def test_a_sheet_that_unfolds_to_too_many_cells_is_refused(cli):
    with zipfile.ZipFile("in.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="1000" office:value-type="float"/>'
            "</table:table-row></table:table>",
        )
    assert "more than 10000000 cells" in cli(f"{CALC} --table in.ods").err


def test_a_late_note_beside_a_workbooks_table_is_kept(cli, monkeypatch):
    monkeypatch.setattr("headloss.tables.run._ROWS_SAMPLED", 1)
    book = openpyxl.Workbook()
    for row in (["d", "Q"], [0.1, 0.01], [0.1, 0.01, "late"]):
        book.active.append(row)
    book.save("in.xlsx")
    assert cli(f"{CALC} --table in.xlsx").out.endswith(",ok,late\n")
    cli(f"{CALC} --table in.xlsx --out out.xlsx")
    *_, last = openpyxl.load_workbook("out.xlsx").active.values
    assert (last[2], last[-1]) == ("late", "ok")
