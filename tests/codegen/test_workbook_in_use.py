"""A workbook as a person uses it: typed into, pasted into and mistyped, then recalculated."""

import io
import re
import subprocess
from itertools import accumulate

import openpyxl
import pytest
from openpyxl.formula.translate import Translator
from support import formula, require_tool, run_in_target, x, y, z

from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.codegen.targets.target import Item
from headloss.codegen.targets.vectors import Expected, Outcome, Vector
from headloss.codegen.targets.xlsx import selftest
from headloss.codegen.targets.xlsx.printer import SpreadsheetPrinter
from headloss.codegen.targets.xlsx.toolchain import Workbook
from headloss.common.files import write_files
from headloss.language import Eq, Max, Model, Quantity

CALCULATOR, CASES, FAILED = "pipe calculator", "pipe cases", "The self-test FAILED."


def pipe():
    d, T = Quantity("d", "d", "diameter", "m"), Quantity("T", "T", "temperature", "K")
    dP, T_2 = Quantity("dP", "p", "=1+1", "Pa"), Quantity("T_2", "U", "outlet temperature", "K")
    model = Model("pipe", title="=1+1")
    model.input(d, T)
    model.input(x, default=2)
    model.input(y, optional=True)
    model.possible(d > 0)
    model.valid(d <= 1)
    model.define(dP, 1234.5 * x / d)
    model.define(T_2, T + y)
    with model.branch('the "wide" one', d > 0.5):
        model.valid(x < 5)
        model.define(z, 3 * d)
    return model


def workbook_of(*names):
    inputs = {"d": 0.1, "T": 300.0, "x": 2.0, "y": 1.0}
    vector = Vector(inputs, (Outcome(0, {"dP": Expected(24690.0, 0.0, 1e-9)}),), "case")
    return Workbook([Item(lower(load(pipe())), name, [vector]) for name in names])


def line(book, name):
    """The calculator's cells beside a name."""
    return next(row[1:] for row in book[CALCULATOR].iter_rows() if row[0].value == name)


def column(book, name):
    return next(cell.column for cell in book[CASES][5] if cell.value == name)


def typed(**entries):
    def edit(book):
        for name, entry in entries.items():
            for cell, value in zip(line(book, name), entry, strict=False):
                cell.value = cell.value if value is ... else value

    return edit


def mistyped(title, old, new, row=None):
    def edit(book):
        cells = book[title][row] if row else (cell for each in book[title] for cell in each)
        cell = next(cell for cell in cells if cell.data_type == "f" and old in cell.value)
        cell.value = cell.value.replace(old, new)

    return edit


def paste_cases(book):
    sheet = book[CASES]
    sheet["B6"], sheet.cell(6, column(book, "dP")).value = "mm", "bar"
    for cell in sheet[36]:
        if cell.data_type == "f":
            first = sheet.cell(7, cell.column)
            for row in (37, 38):
                place = f"{cell.column_letter}{row}"
                sheet[place] = Translator(first.value, first.coordinate).translate_formula(place)
    sheet.cell(38, column(book, "working: status")).value = None
    rows = {8: (250, 300), 9: (2000, 300, 1, 5), 10: ("DN50", 300), 11: (-1, 300), 12: (50,)}
    for row, values in {**rows, 37: (500, 300), 38: (500, 300)}.items():
        for place, value in enumerate(values, start=2):
            sheet.cell(row, place, value)


def write_over(book):
    book["pipe"]["B5"] = 0.25


EDITS = {
    "units": typed(d=(250, "mm"), T=(212, "°F"), dP=(..., "bar"), T_2=(..., "°C")),
    "emptied": typed(x=(None,), y=(" ",)),
    "wide": typed(d=(2,)),
    "missing": typed(d=(None,)),
    "text": typed(x=("3 or so",)),
    "error": typed(y=("=1/0",)),
    "unit": typed(d=(1, "Mm")),
    "impossible": typed(d=(-1,)),
    "cases": paste_cases,
    "program": write_over,
}
MISTAKES = {
    "model": mistyped("pipe", "1234.5", "1234.6"),
    "entry": lambda book: (typed(d=(1, "mm"))(book), mistyped(CALCULATOR, "/1000,", "/100,")(book)),
    "result": mistyped(CALCULATOR, '"Pa"),', '"Pa"),1.01*'),
    "working": mistyped(CASES, "1234.5", "1234.6", row=20),
    "cell": mistyped(CASES, '"Pa"),', '"Pa"),1.01*', row=7),
}


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("books")
    content = workbook_of("pipe").vector_files()["kernels.xlsx"]
    for label, edit in (EDITS | MISTAKES).items():
        edit(book := openpyxl.load_workbook(io.BytesIO(content)))
        book.save(folder / f"{label}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [require_tool("soffice"), profile, "--headless", "--convert-to", "xlsx"]
    files = [path.name for path in folder.glob("*.xlsx")]
    subprocess.run([*command, "--outdir", "done", *files], cwd=folder, check=True)
    return {
        path.stem: openpyxl.load_workbook(path, data_only=True) for path in folder.glob("done/*")
    }


def shown(book, *names):
    return [line(book, name)[0].value for name in names]


def limits(book):
    return [row[0].value for row in book[CALCULATOR] if re.search("[dx] <", str(row[1].value))][-2:]


def test_units_are_chosen_and_the_named_cells_stay_in_si(books):
    book = books["units"]
    assert shown(book, "Status", "dP", "T_2") == ["ok", pytest.approx(0.09876), pytest.approx(101)]
    named = {row[0]: row[1] for row in book["pipe"].iter_rows(values_only=True)}
    assert [named[key] for key in ("d", "T", "dP")] == pytest.approx([0.25, 373.15, 9876])
    assert (named["status"], named["z"]) == (0, "#N/A")


def test_an_emptied_cell_is_the_default_or_absent(books):
    assert shown(books["emptied"], "Status", "dP", "T_2", "z") == ["ok", 24690, "–", "–"]
    assert limits(books["emptied"]) == ["met", "–"]


def test_the_branch_and_the_limit_that_is_broken(books):
    status, branch, value = shown(books["wide"], "Status", "Branch", "z")
    assert status.startswith("outside the validity range: d <= 1")
    assert (branch, value, limits(books["wide"])) == ('the "wide" one', 6, ["NOT MET", "met"])


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("missing", "d needs a value."),
        ("text", "x is not a number."),
        ("error", "y is not a number."),
        ("unit", "d needs a unit from its list."),
        ("impossible", "impossible input: d > 0"),
    ],
)
def test_a_bad_entry_gives_words_and_no_number(books, label, words):
    status, *results = shown(books[label], "Status", "dP", "T_2", "z", "Branch")
    assert status.startswith(words)
    assert results == ["–"] * 4


def test_a_row_per_case(books):
    book = books["cases"]
    due = {
        8: ("ok", pytest.approx(0.09876)),
        9: ("outside the validity range", pytest.approx(0.0061725)),
        10: ("d is not a number.", "–"),
        11: ("impossible input", "–"),
        12: ("T needs a value.", "–"),
        13: ("", None),
        37: ("ok", pytest.approx(0.04938)),
        38: ("This row has no working", None),
    }
    for row, expected in due.items():
        words, value = (book[CASES].cell(row, column(book, key)).value for key in ("status", "dP"))
        assert ((words or "").split(":")[0], value) == expected, row


def test_a_program_may_write_to_a_named_cell_and_the_calculator_says_so(books):
    status, value = shown(books["program"], "Status", "dP")
    assert (status, value) == ("d is set on the sheet pipe, not here. ok", 9876)
    assert line(books["program"], "d")[3].value == 0.25


def test_the_self_test_passes_in_use_and_fails_for_each_mistake(books):
    verdicts = {label: book["Read me"]["A1"].value for label, book in books.items()}
    assert verdicts == dict.fromkeys(EDITS, selftest.PASSED) | dict.fromkeys(MISTAKES, FAILED)
    assert FAILED in [cell.value for cell in books["working"].worksheets[0]["A"]]


def test_sheet_names_are_legal_and_text_stays_text():
    long = "a_model_with_a_name_of_many_words"
    content = workbook_of("pipe", "History", long, long + "2").vector_files()["kernels.xlsx"]
    book = openpyxl.load_workbook(io.BytesIO(content))
    titles = {title.lower() for title in book.sheetnames}
    assert (len(titles), max(map(len, titles)) <= 31, "history" in titles) == (17, True, False)
    assert book.sheetnames[:2] == [CALCULATOR, CASES]
    texts = [c for sheet in book for row in sheet for c in row if str(c.value).startswith("=1+1")]
    assert {cell.data_type for cell in texts} == {"s"}


def test_a_model_too_wide_for_rows_is_named_and_still_tested(tmp_path, monkeypatch):
    require_tool("soffice")
    monkeypatch.setattr(selftest, "MOST_COLUMNS", 310)
    target = workbook_of("pipe")
    write_files(tmp_path, target.vector_files())
    target.self_test(tmp_path)
    ((row,),) = target.results(tmp_path)[""]
    assert (row.status, row.outputs["dP"]) == (0, 24690)
    book = openpyxl.load_workbook(tmp_path / "kernels.xlsx")
    assert CASES not in book.sheetnames
    assert book["Read me"]["A"][-1].value.startswith("pipe has no cases sheet")


def test_long_and_deep_formulas_are_split_to_fit_excel():
    deep = x
    for step in range(80):
        deep = Max(deep * 0.5, y + step)
    wide = sum((x + step) ** y for step in range(120))
    models = [formula(deep), formula(wide)]
    for printer in (SpreadsheetPrinter(lower(load(model))) for model in models):
        for text in (printer.formula(cell.value, lambda _: "n" * 50) for cell in printer.cells):
            assert len(text) < 8192
            assert max(accumulate((c == "(") - (c == ")") for c in text)) <= 64
    (rows,) = run_in_target("xlsx", [(model, [{"x": 1, "y": 2}]) for model in models])
    assert [row.outputs["z"] for (row,) in rows] == [81, 120 * 121 * 241 / 6]


def test_three_roots_take_less_than_an_eighth_of_a_row():
    model, last = Model("roots"), x
    model.input(x)
    for index in range(3):
        root = Quantity(f"root_{index}", "r", "a root")
        model.solve(root, Eq(root + root**1.852, last), between=(0, 100), start=1)
        last = root
    assert len(SpreadsheetPrinter(lower(load(model))).cells) < 16384 / 8
