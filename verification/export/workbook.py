"""
The xlsx target: a sheet per model, a sheet that tests it, and LibreOffice to recalculate them.
"""

import datetime
import io
import math
import shutil
import zipfile
from pathlib import Path
from typing import Any

from ...codegen.targets.spreadsheet import SpreadsheetPrinter
from ..scoring import Row
from ..vectors import for_spreadsheets, Vector
from .sheets import FIRST_VECTOR_ROW, PASSED, write_model_sheet, write_summary, write_test_sheet
from .target import Item, Results, run, Target, ToolFailed

_EPOCH = datetime.datetime(2000, 1, 1)


class Workbook(Target):
    name = "xlsx"
    printer = SpreadsheetPrinter
    slow = True
    install = "LibreOffice"

    @classmethod
    def tool(cls) -> list[str]:
        return [next(filter(shutil.which, ("soffice", "libreoffice")), "soffice")]

    @property
    def file(self) -> str:
        return f"{self.prefix}kernels.xlsx"

    def usual_command(self) -> str:
        table = self.file.replace(".xlsx", ".csv")
        return f"soffice --headless --convert-to csv {self.file} && grep '{PASSED}' {table}"

    def sources(self) -> dict[str, bytes]:
        return {}

    def vectors(self, item: Item) -> list[Vector]:
        return for_spreadsheets(item.vectors)

    def vector_files(self) -> dict[str, bytes]:
        import openpyxl

        book = openpyxl.Workbook()
        printers = [each for each in self.printers if isinstance(each, SpreadsheetPrinter)]
        titles = [
            p.function if len(p.function) <= 26 else f"{p.function[:22]}~{i}"
            for i, p in enumerate(printers)
        ]
        book.active.title = "Read me"
        sheets = [book.create_sheet(title) for title in titles]
        tests = [book.create_sheet(f"{title} test") for title in titles]
        for printer, item, sheet, test in zip(printers, self.items, sheets, tests, strict=True):
            cells = write_model_sheet(sheet, printer, self.vectors(item))
            write_test_sheet(test, printer, self.vectors(item), cells)
        write_summary(book.active, titles)
        return {self.file: _reproducible_bytes(book)}

    def _recalculated(self, folder: Path) -> Any:
        import openpyxl

        copy = folder / "recalculated" / self.file
        if not copy.exists():
            profile = f"-env:UserInstallation={(folder / 'profile').resolve().as_uri()}"
            run(
                [
                    *self.tool(),
                    profile,
                    "--headless",
                    "--convert-to",
                    "xlsx",
                    "--outdir",
                    copy.parent.name,
                    self.file,
                ],
                folder,
            )
        if not copy.exists():
            raise ToolFailed(
                "LibreOffice did not recalculate the workbook; is its Calc part installed?"
            )
        return openpyxl.load_workbook(io.BytesIO(copy.read_bytes()), read_only=True, data_only=True)

    def self_test(self, folder: Path) -> None:
        verdict = self._recalculated(folder).worksheets[0]["A1"].value
        if verdict != PASSED:
            raise ToolFailed(f"the workbook says: {verdict}")

    def results(self, folder: Path) -> Results:
        found = []
        for item, sheet in zip(
            self.items, self._recalculated(folder).worksheets[-len(self.items) :], strict=True
        ):
            outputs = item.program.outputs
            table = sheet.iter_rows(
                min_row=FIRST_VECTOR_ROW, min_col=2, max_col=2 + len(outputs), values_only=True
            )
            rows = []
            for _, (status, *values) in zip(self.vectors(item), table, strict=False):
                numbers = (float(x) if isinstance(x, int | float) else math.nan for x in values)
                rows.append(Row(int(status), dict(zip(outputs, numbers, strict=True))))
            found.append(rows)
        return {"": found}


def _reproducible_bytes(book: Any) -> bytes:
    """The workbook with no time of writing in it."""
    from openpyxl.writer.excel import ExcelWriter

    book.properties.creator = "headloss"
    book.properties.created = book.properties.modified = _EPOCH
    book.calculation.fullCalcOnLoad = True
    written, packed = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(written, "w")).save()
    with zipfile.ZipFile(written) as parts, zipfile.ZipFile(packed, "w") as archive:
        for name in parts.namelist():
            archive.writestr(
                zipfile.ZipInfo(name, (2000, 1, 1, 0, 0, 0)), parts.read(name), zipfile.ZIP_DEFLATED
            )
    return packed.getvalue()
