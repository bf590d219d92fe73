"""`calc --table`: files as people save them give the same results as clean ones."""

import csv
import io
import signal
import subprocess
import time
from pathlib import Path

import openpyxl
import pytest
from support import COMMAND

from headloss.tables import run

CLEAN = (
    "tag,d [mm],d_o [mm],t [mm],Q [m³/h],T [°C]\nRO-1,70.3,35,7,18,20\nRO-2,100,42.5,90,25.5,60\n"
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SPELLINGS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "Windows-1252": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": EUROPEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "quoted decimal commas": "".join(
        '"' + line.replace(";", '","') + '"\n' for line in EUROPEAN.splitlines()
    ),
    "title": "Plates; unit 3, rev. B\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,,\n\n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "stray spaces": CLEAN.replace(",", " ,\u00a0 "),
    "round brackets": CLEAN.replace("[", "(").replace("]", ")"),
    "upper case": CLEAN.replace("d [", "D [").replace("d_o", "D_O").replace("t [", "T ["),
    "upper-case units": CLEAN.replace("mm", "MM").replace("°C", "Deg C"),
    "units twice": CLEAN.replace("\n", "\n,mm,mm,mm,-,-\n", 1),
    "units in cells": "d,d_o,t,Q,T\n70.3 mm,3.5cm,0.007,5 L/s,68°F\n"
    "0.1,42.5mm,90mm,25.5 m3/h,333.15\n",
    "units in a row": "d,d_o,t,Q,T\nmm,mm,mm,m3/h,°C\n70.3,35,7,18,20\n100,42.5,90,25.5,60",
}


def rows_of(text, **options):
    return list(csv.DictReader(io.StringIO(text), **options))


@pytest.fixture
def table(cli):
    def calculate(content, more=""):
        Path("in.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return cli(f"calc thick_orifice --table in.csv {more}")

    return calculate


def test_a_clean_table(table, cli):
    ran = table(CLEAN)
    first, second = rows_of(ran.out)
    assert ran.status == 0
    assert list(first)[:6] == CLEAN.splitlines()[0].split(",")
    assert (first["tag"], first["f_o"], first["status"]) == ("RO-1", "", "ok")
    assert float(first["K"]) == pytest.approx(31.00722, abs=1e-5)
    point = cli("calc thick_orifice d=0.1 d_o=42.5mm t=90mm Q=25.5m3/h T=60degC --json").json
    assert float(second["dP [Pa]"]) == pytest.approx(point["outputs"]["dP"], rel=1e-13)


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_other_spellings_give_the_same(table, content):
    expected = [float(row["dP [Pa]"]) for row in rows_of(table(CLEAN).out)]
    ran = table(content)
    assert ran.status == 0, ran.err
    assert [float(row["dP [Pa]"]) for row in rows_of(ran.out)] == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("70.3,80,7,18,20", "d_o < d"),
        ("70.3,,7,18,20", "d_o: the cell is empty"),
        ("70.3,abc,7,18,20", "'abc' is not a number"),
        ("70.3,3_5,7,18,20", "d_o: "),
        ("70.3,nan,7,18,20", "is not a number"),
        ("70.3,35 kg,7,18,20", "cannot be converted"),
        ('"1,234",35,7,18,20', "1,234 is ambiguous"),
        ("70,3,35,7,18,20", "more cells than the header"),
        ("70.3,35", "t: the cell is empty"),
    ],
)
def test_a_bad_row_is_named_and_the_others_computed(table, cells, cause):
    ran = table(CLEAN.replace("RO-2", f"\nbad,{cells}\nRO-2"))
    rows = rows_of(ran.out)
    assert ran.status == 2
    assert ran.err.startswith("row 4: ")
    assert cause in rows[1]["status"]
    assert [bool(row["K"]) for row in rows] == [True, False, True]


@pytest.mark.parametrize(
    ("Q", "others", "option", "read"),
    [
        ("1,234", "0,1", "", 1.234),
        ("1.234", "0.1", "", 1.234),
        ("1.234", "0,1", "", None),
        ("1,234", "1", "", None),
        ("1.234", "1", "", None),
        ("1,234", "1", "--decimal point", 1234),
        ("1.234", "0,1", "--decimal comma", 1234),
    ],
)
def test_three_digits_after_a_separator(table, Q, others, option, read):
    (row,) = rows_of(table(f"Q;d\n{Q};{others}\n", f"d_o=0.05 t=0 rho=1 nu=1e-6 {option}").out)
    assert float(row["G [kg/s]"]) == read if read else "ambiguous" in row["status"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no header"),
        ("a,b\n1,2\n", "no header"),
        (CLEAN.replace("d_o [mm]", "bore"), "columns not recognised: tag, bore"),
        (CLEAN.replace("tag", "d [in]"), "are both d"),
        (CLEAN.replace("[m³/h]", "[kg]"), "the column 'Q [kg]'"),
        (CLEAN + CLEAN.replace("mm", "in"), "row 4 is another header"),
        (CLEAN.replace("RO-1", '"RO-1'), "line 2 is never closed"),
        (CLEAN + "x" * 2**21, "longer than"),
        ("d,d_o" + ",x" * 3000, "more than 2000 columns"),
        (bytes(range(8)) * 99, "not a text file"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0 old", "save it as .xlsx"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_refused_and_the_earlier_output_kept(table, tmp_path, content, cause):
    (tmp_path / "out.csv").write_text("earlier")
    ran = table(content, "--out out.csv")
    assert ran.status == 2
    assert cause in ran.err
    assert (tmp_path / "out.csv").read_text() == "earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "out.csv"]


def test_arguments_fill_in_and_the_users_columns_are_kept(table):
    first, second = rows_of(
        table(
            "d_o,t,K,status\n0.035,0.007,30,new\n0.035,,29,old\n", "d=70.3mm t=0 Q=5L/s T=20degC"
        ).out
    )
    assert (first["K"], first["status"], first["status_calculated"]) == ("30", "new", "ok")
    assert float(first["K_calculated"]) == pytest.approx(31.00722, abs=1e-5)
    assert float(second["t_ratio"]) == 0


def test_an_output_file_keeps_the_dialect_and_can_be_fed_back(table, cli, tmp_path):
    table(EUROPEAN.encode("cp1252"), "--out out.csv")
    written = (tmp_path / "out.csv").read_text("utf-8-sig")
    assert rows_of(written, delimiter=";")[0]["K"].startswith("31,00721")
    assert cli("calc thick_orifice --table out.csv --out out.csv").status == 0
    assert (tmp_path / "out.csv").read_text("utf-8-sig") == written


def test_text_stays_text(table, tmp_path):
    content = CLEAN.replace("RO-1", "=1+1").replace("RO-2", "-5").replace("tag", "@tag")
    assert [row["'@tag"] for row in rows_of(table(content).out)] == ["'=1+1", "-5"]
    table(content, "--out out.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_workbooks_in_and_out(cli, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["a cover sheet"])
    sheet = book.create_sheet("plates")
    for row in (
        ["Title"],
        [],
        ["d (mm)", "d_o", "t", "Q", "T"],
        [70.3, "35 mm", 0.007, 0.005, 293.15],
        [70.3, "=A4/2", 0, 1, 300],
    ):
        sheet.append(row)
    book.save(tmp_path / "in.xlsx")
    assert (
        "row 5: d_o: the cell holds a formula"
        in cli(
            "calc thick_orifice --table in.xlsx --out out.xlsx --outputs K,dP --units dP=bar"
        ).err
    )
    title, _, header, good, _ = openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    assert title[0] == "Title"
    assert header[5:] == ("K", "dP [bar]", "status")
    assert good[5:7] == pytest.approx((31.00722, 0.2567982), rel=1e-6)


def test_a_workbook_is_read_as_it_is_shown(cli, tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("shown")):
        for row in (["Re", "rel_roughness [%]"], [1e5, 0.001], [None, 0.1], [1e5, "=0.05*2"]):
            sheet.append(row)
    book.active.sheet_state = "hidden"
    sheet["B2"].number_format = "0.0%"
    sheet.merge_cells("A2:A3")
    book.save(tmp_path / "in.xlsx")
    rows = rows_of(cli("calc colebrook rel_roughness=0 --table in.xlsx").out)
    assert [float(row["f"]) for row in rows[:2]] == pytest.approx([0.0221745] * 2, abs=1e-7)
    assert "no stored result" in rows[2]["status"]
    assert "is read by this run" in cli("calc colebrook --table in.xlsx --out in.xlsx").err


def test_a_unit_in_a_cells_format_counts(cli, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["d_o"])
    book.active.append([1.125])
    book.active["A2"].number_format = '0.000" in"'
    book.save(tmp_path / "in.xlsx")
    (row,) = rows_of(cli("calc thick_orifice d=2.25in --outputs beta --table in.xlsx").out)
    assert float(row["beta"]) == 0.5


def test_a_thickness_is_not_taken_for_a_temperature(cli, tmp_path):
    (tmp_path / "in.csv").write_text("d,Q,t\n0.1,0.02,300\n")
    assert "for water, give T" in cli("calc sharp_discharge --table in.csv").err


def test_chunks_do_not_show(table, monkeypatch):
    content = CLEAN + "bad,1,2,3,4,5\n\n" + CLEAN.partition("\n")[2] * 3
    whole = table(content)
    monkeypatch.setattr(run, "CELLS_PER_CHUNK", 30)
    assert table(content) == whole


@pytest.fixture
def long_run(tmp_path):
    (tmp_path / "in.csv").write_text("Re,rel_roughness\n" + "1e5,0.001\n" * 1_500_000)

    def start(*more):
        command = [*COMMAND, "calc", "colebrook", "--table", "in.csv", *more]
        return subprocess.Popen(
            command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE
        )

    return start


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_ends_quietly_and_leaves_no_file(long_run, tmp_path, number):
    previous = signal.signal(
        signal.SIGINT, signal.default_int_handler
    )  # a shell may have it ignored
    process = long_run("--out", "out.csv")
    signal.signal(signal.SIGINT, previous)
    while not list(tmp_path.glob(".*partial")) and process.poll() is None:
        time.sleep(0.01)
    process.send_signal(number)
    assert (process.communicate(), process.returncode) == ((b"", b""), 128 + number)
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_a_closed_pipe_ends_quietly(long_run):
    with long_run() as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
