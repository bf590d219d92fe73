"""What a generated workbook holds before any spreadsheet program has opened it."""

import io
import re
import subprocess
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas
import pytest
from support import require_target, require_tool, x, y, z

from headloss.catalogue.opening import load
from headloss.codegen.targets.vectors import Expected, Outcome, Vector
from headloss.codegen.targets.xlsx.cell_values import cell_values
from headloss.codegen.targets.xlsx.selftest import fits_a_workbook, NOT_RUN, PASSED
from headloss.common.files import write_files
from headloss.language import Model
from headloss.publishing.folder import Folder, Request


@pytest.fixture(scope="module")
def folder():
    extreme = Model("extreme")
    extreme.input(x)
    extreme.input(y, optional=True)
    extreme.sample(x, 1e-305, 1.7e308)
    extreme.define(z, x)
    return Folder(Request([load("thick_grid"), load(extreme)], "xlsx"))


def opened(content, **options):
    return openpyxl.load_workbook(io.BytesIO(content), **options)


def test_pandas_shows_the_results_and_no_verdict(folder):
    content = io.BytesIO(folder.files["kernels.xlsx"])
    sheets = pandas.read_excel(
        content, [0, 1, "Read me", "thick_grid"], header=None, engine="openpyxl"
    )
    calculator = sheets[0].set_index(0)[1]
    assert (calculator["Status"], calculator["K"]) == ("ok", pytest.approx(16.38993, abs=1e-5))
    cases = sheets[1].set_index(0).T.set_index("case")["example"]
    assert (cases["status"], cases["K"]) == ("ok", pytest.approx(16.38993, abs=1e-5))
    rows = sheets["thick_grid"].set_index(0)
    assert rows.loc["K", 1] == pytest.approx(16.38993, abs=1e-5)  # HydrauCalc's example
    assert list(rows.loc["status", [1, 3]]) == [0, "ok"]
    assert PASSED not in sheets["Read me"].to_string() + sheets[0].to_string()


def test_every_number_can_be_entered_in_excel(folder):
    numbers = set()
    with zipfile.ZipFile(io.BytesIO(folder.files["kernels.xlsx"])) as parts:
        for name in parts.namelist():
            for text in re.findall("<[fv]>([^<]*)", parts.read(name).decode()):
                numbers |= set(re.findall(r"(?<![\w.])\d+\.?\d*(?:[eE][-+]?\d+)?", text))
    sizes = set(map(Decimal, numbers)) - {0}
    assert len(sizes) > 1000
    assert Decimal("2.2251e-308") <= min(sizes) <= max(sizes) <= Decimal("9.99999999999999e307")


def test_the_stored_results_are_those_that_libreoffice_calculates(folder, tmp_path):
    require_target("xlsx")
    write_files(tmp_path, folder.files)
    folder.target.self_test(tmp_path)
    theirs = opened((tmp_path / "recalculated/kernels.xlsx").read_bytes(), data_only=True)
    ours = opened(folder.files["kernels.xlsx"], data_only=True)
    compared = 0
    for sheet in ours.worksheets[:6]:
        for cell in (cell for row in sheet for cell in row if cell.value not in (None, NOT_RUN)):
            stored, due = cell, theirs[sheet.title][cell.coordinate]
            same = (
                pytest.approx(due.value, rel=1e-13, abs=1e-14)
                if due.data_type == "n"
                else due.value
            )
            assert stored.value == same, cell.coordinate
            compared += 1
    assert compared > 300


@pytest.mark.parametrize(
    ("given", "value", "allowed", "fits"),
    [
        (9e307, 1e-290, 1e-302, True),
        (1e308, 1, 0, False),
        (1, 1e-310, 0, False),
        (1, 1e-300, 1e-312, False),
    ],
)
def test_a_vector_that_cannot_be_entered_is_left_out(given, value, allowed, fits):
    outcome = Outcome(0, {"z": Expected(value, 0.0, allowed)})
    assert fits_a_workbook(Vector({"x": given}, (outcome,), "sample")) == fits


def test_stored_results_cannot_pass_the_self_test_for_a_wrong_formula(tmp_path):
    content = Folder(Request([load("colebrook")], "xlsx")).files["kernels.xlsx"]
    (tmp_path / "right.xlsx").write_bytes(content)
    with (
        zipfile.ZipFile(io.BytesIO(content)) as parts,
        zipfile.ZipFile(tmp_path / "wrong.xlsx", "w") as wrong,
    ):
        for name in parts.namelist():
            wrong.writestr(name, parts.read(name).replace(b"2.51/", b"2.52/"))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [require_tool("soffice"), profile, "--headless", "--convert-to", "csv"]
    subprocess.run([*command, "right.xlsx", "wrong.xlsx"], cwd=tmp_path, check=True)
    assert PASSED in (tmp_path / "right.csv").read_text()
    assert "The self-test FAILED." in (tmp_path / "wrong.csv").read_text()


def test_the_branches_shown_are_those_that_the_oracle_takes(folder):
    printer, item = folder.target.printers[0], folder.target.items[0]
    seen = set()
    for vector in (each for each in item.vectors if each.kind == "sample"):
        values = cell_values(printer.cells, vector.inputs)
        taken = {name for name, cell in printer.branches.items() if values[cell]}
        assert taken == set(vector.branches), vector.inputs
        seen |= taken
    assert {"short bore", "long bore"} <= seen


def test_no_defined_name_is_one_that_excel_rejects(cli):
    """By Microsoft's "Names in formulas", and the trials in orbeon/orbeon-forms issue 5514."""
    require_target("xlsx")
    tags = ["C1", "R2", "RC3", "B1"]
    rows = "".join(f"{tag},sharp_entrance,0.1\n" for tag in tags)
    Path("c1_line.csv").write_text(f"tag,component,d\n{rows}")
    Path("cells.py").write_text(
        "from headloss.language import Model, Quantity\n"
        "model = Model('cells')\n"
        "names = 'C1 R2 r1c1 RC C R AB12 C_v'.split()\n"
        "first, *rest = (Quantity(name, '', name) for name in names)\n"
        "model.input(first)\n"
        "model.sample(first, 1, 2)\n"
        "for factor, each in enumerate(rest, start=2):\n"
        "    model.define(each, factor * first)\n"
    )
    ran = cli("generate c1_line.csv cells.py --target xlsx --out k")
    assert ran.status == 0 and "verified" in ran.out, ran.err
    book = openpyxl.load_workbook("k/kernels.xlsx")
    names = {name for sheet in book for name in sheet.defined_names}
    assert {"_C1_dP", "_R2_dP", "B1_dP", "_C1", "AB12_", "C_v"} <= names
    assert "c1_line" in book.sheetnames
    for name in names:
        assert re.fullmatch(r"[A-Za-z_][\w.]{0,254}", name)
        assert not re.fullmatch(r"(?i)[A-Z]{1,3}\d+|R|C|RC|TRUE|FALSE|(R|C|RC)\d.*", name)
