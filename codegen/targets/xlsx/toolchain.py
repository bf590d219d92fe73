"""
The xlsx target: a sheet per model, a sheet that tests it, and LibreOffice to recalculate them.
"""

import datetime
import io
import math
import re
import shutil
import zipfile
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from ....common.files import write_files
from ..target import Item, Results, run, Target, ToolFailed
from ..vectors import Row, Vector
from .printer import SpreadsheetPrinter
from .sheets import (
    FIRST_VECTOR_ROW,
    fits_a_workbook,
    for_spreadsheets,
    NOT_RUN,
    PASSED,
    Stored,
    write_model_sheet,
    write_summary,
    write_test_sheet,
)

_EPOCH = datetime.datetime(2000, 1, 1)
# The stored results are ours, so no version of LibreOffice may hand them back as its own.
_ALWAYS_RECALCULATE = b"""<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>
"""
_FORMULA_CELL = re.compile(r'<c r="(\w+)"([^>]*)>(<f>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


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
        return list(filter(fits_a_workbook, for_spreadsheets(item.vectors)))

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
        stored: Stored = {}
        for printer, item, sheet, test in zip(printers, self.items, sheets, tests, strict=True):
            cells = write_model_sheet(sheet, stored, printer, self.vectors(item))
            write_test_sheet(test, stored, printer, self.vectors(item), cells)
        write_summary(book.active, stored, titles)
        return {self.file: _reproducible_bytes(book, stored)}

    def _recalculated(self, folder: Path) -> Any:
        import openpyxl

        copy = folder / "recalculated" / self.file
        if not copy.exists():
            write_files(folder, {"profile/user/registrymodifications.xcu": _ALWAYS_RECALCULATE})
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
        book = openpyxl.load_workbook(io.BytesIO(copy.read_bytes()), read_only=True, data_only=True)
        if book.worksheets[0]["A1"].value == NOT_RUN:
            raise ToolFailed("LibreOffice kept the stored results, and did not recalculate them")
        return book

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


def _reproducible_bytes(book: Any, stored: Stored) -> bytes:
    """The workbook with no time of writing in it."""
    from openpyxl.writer.excel import ExcelWriter

    book.properties.creator = "headloss"
    book.properties.created = book.properties.modified = _EPOCH
    book.calculation.fullCalcOnLoad = True
    written, packed = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(written, "w")).save()
    with zipfile.ZipFile(written) as parts, zipfile.ZipFile(packed, "w") as archive:
        titles = {sheet.path.lstrip("/"): sheet.title for sheet in book.worksheets}
        for name in parts.namelist():
            content = parts.read(name)
            if name in titles:
                content = _with_results(content.decode(), titles[name], stored).encode()
            elif name == "docProps/app.xml":
                # openpyxl signs as Excel, and LibreOffice would then keep the stored texts too.
                content = re.sub(rb"(?<=<Application>)[^<]*", b"headloss", content)
            entry = zipfile.ZipInfo(name, (2000, 1, 1, 0, 0, 0))
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _with_results(sheet: str, title: str, stored: Stored) -> str:
    """openpyxl writes a cell's formula or its value, never both."""

    def cell(found: re.Match[str]) -> str:
        place, attributes, formula = found.groups()
        if (result := stored.get((title, place))) is None:
            return found[0]
        if isinstance(result, str):
            kind, text = "str", escape(result)
        elif isinstance(result, bool):
            kind, text = "b", str(int(result))
        else:
            kind, text = ("e", "#N/A") if math.isnan(result) else ("n", repr(result))
        return f'<c r="{place}"{attributes} t="{kind}">{formula}<v>{text}</v></c>'

    return _FORMULA_CELL.sub(cell, sheet)
