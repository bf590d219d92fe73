"""Which sheets a workbook has, in which order, and under which names."""

from collections.abc import Sequence

from headloss.common.excel import MOST_COLUMNS

from ..vectors import Vector
from .calculator import Calculator
from .cases import Cases, columns_needed
from .form import Form
from .looks import add_styles
from .model_sheet import ModelSheet
from .printer import SpreadsheetPrinter
from .selftest import NOT_RUN, runs_across, SelfTest, write_summary
from .writing import Formula, reproducible_bytes, Sheet

SUMMARY = "Read me"
_CELLS_FOR_CASES = 20000
_FEW_MODELS = 5
_GUIDE = (
    "A model's calculator takes one case, and its cases sheet takes one in each row.",
    "The sheet named after it has its named cells, in SI, and its working.",
    "Hidden sheets test the formulas against reference values, and compare with them",
    "the calculator and the first {count} rows of cases, at the inputs typed there.",
)


def _rows_of_cases(printers: Sequence[SpreadsheetPrinter]) -> int:
    """Each holds a whole working, and so does its test, so a large workbook starts with fewer."""
    per_row = sum(len(each.cells) for each in printers)
    return min(max(_CELLS_FOR_CASES // per_row, 3), 30)


def _title(name: str, index: int, suffix: str = "") -> str:
    """Excel allows 31 characters, and keeps "History" for itself."""
    room = 31 - max(len(suffix), len(" test"))
    fits = len(name) <= room and (name + suffix).lower() != "history"
    return (name if fits else f"{name[: room - 4]}~{index}") + suffix


def workbook(printers: Sequence[SpreadsheetPrinter], vectors: Sequence[Sequence[Vector]]) -> bytes:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    add_styles(book)
    summary = Sheet(book, SUMMARY)
    front: list[Sheet] = []
    models: list[Sheet] = []
    tests: dict[str, Sheet] = {}
    count = _rows_of_cases(printers)
    remarks = [line.format(count=count) for line in _GUIDE]
    for index, (printer, points) in enumerate(zip(printers, vectors, strict=True)):
        name = printer.function
        models.append(sheet := Sheet(book, _title(name, index)))
        form = Form(ModelSheet(sheet, printer, points))
        front.append(Sheet(book, _title(name, index, " calculator")))
        calculator = Calculator(front[-1], form, Formula(f"{summary.prefix}A1", NOT_RUN))
        cases = None
        if not form.inputs:
            remarks.append(f"{name} has no cases sheet: it has no inputs.")
        elif runs_across(printer) and columns_needed(form) <= MOST_COLUMNS:
            front.append(Sheet(book, _title(name, index, " cases")))
            cases = Cases(front[-1], form, count)
            # LibreOffice lays out every sheet again for each print range that it loads.
            if len(printers) <= _FEW_MODELS:
                cases.repeat_titles_in_print()
        else:
            remarks.append(f"{name} has no cases sheet: its working needs too many columns.")
        test = tests[sheet.title] = Sheet(book, _title(name, index, " test"))
        SelfTest(test, form.named).write(points, cases, calculator.tests)
    write_summary(summary, tests, remarks)
    sheets = [*front, *models, summary, *tests.values()]
    for place, sheet in enumerate(sheets):
        book.move_sheet(sheet.page, place - book.index(sheet.page))
    return reproducible_bytes(book, sheets)
