"""The xlsx target: a workbook, and LibreOffice to recalculate it."""

import io
import math
import shutil
from pathlib import Path
from typing import Any

from headloss.common.files import write_files

from ..target import Item, Results, run, Target, ToolFailed
from ..vectors import Row, Vector
from .book import SUMMARY, workbook
from .printer import SpreadsheetPrinter
from .selftest import (
    FIRST_VECTOR_LANE,
    fits_a_workbook,
    for_spreadsheets,
    NOT_RUN,
    PASSED,
    runs_across,
)

# The stored results are ours, so no version of LibreOffice may hand them back as its own.
_ALWAYS_RECALCULATE = b"""<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item>
</oor:items>
"""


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

    @property
    def _printers(self) -> list[SpreadsheetPrinter]:
        return [each for each in self.printers if isinstance(each, SpreadsheetPrinter)]

    def vector_files(self) -> dict[str, bytes]:
        return {self.file: workbook(self._printers, list(map(self.vectors, self.items)))}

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
        if book[SUMMARY]["A1"].value == NOT_RUN:
            raise ToolFailed("LibreOffice kept the stored results, and did not recalculate them")
        return book

    def self_test(self, folder: Path) -> None:
        verdict = self._recalculated(folder)[SUMMARY]["A1"].value
        if verdict != PASSED:
            raise ToolFailed(f"the workbook says: {verdict}")

    def results(self, folder: Path) -> Results:
        found = []
        sheets = self._recalculated(folder).worksheets[-len(self.items) :]
        for item, printer, sheet in zip(self.items, self._printers, sheets, strict=True):
            outputs, last = item.program.outputs, 2 + len(item.program.outputs)
            if runs_across(printer):
                table = sheet.iter_rows(FIRST_VECTOR_LANE, None, 2, last, values_only=True)
            else:
                lines = sheet.iter_rows(2, last, FIRST_VECTOR_LANE, values_only=True)
                table = zip(*lines, strict=False)
            rows = []
            for _, (status, *values) in zip(self.vectors(item), table, strict=False):
                numbers = (float(x) if isinstance(x, int | float) else math.nan for x in values)
                rows.append(Row(int(status), dict(zip(outputs, numbers, strict=True))))
            found.append(rows)
        return {"": found}
