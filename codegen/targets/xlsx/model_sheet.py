"""The sheet named after a model: a named cell for each quantity, in SI, and the working."""

import math
from collections.abc import Sequence

from headloss.common.wrapping import one_line
from headloss.symbolic.definition.tables import listed_in

from ..target import example_inputs
from ..vectors import Vector
from .cell_values import cell_values, LARGEST, SMALLEST
from .printer import SpreadsheetPrinter, STATUS
from .writing import Formula, letter, Sheet

_SECTIONS = {
    "status": "Status: 0, positive outside the validity range, negative if refused",
    "output": "Results (#N/A: refused, or not defined on this branch)",
    "check": "Checks",
    "branch": "Branches",
    "limit": "Limits of validity (#N/A: it does not apply)",
    "working": "Working",
}


class ModelSheet:
    """Other workbooks link to its inputs, status and results, so those keep their addresses."""

    def __init__(
        self, sheet: Sheet, printer: SpreadsheetPrinter, vectors: Sequence[Vector]
    ) -> None:
        self.sheet, self.printer = sheet, printer
        self.example = {
            # Rounding must not take an input past the largest number or the smallest.
            key: math.copysign(min(max(abs(x), SMALLEST), LARGEST), x) if abs(x) > 0 else x
            for key, x in example_inputs(printer.program, vectors).items()
        }
        self.values = {**self.example, **cell_values(printer.cells, self.example)}
        self.messages = {0: "ok", **{k: one_line(v) for k, v in printer.program.messages.items()}}
        self._rows: dict[str, int] = {}
        self._write_lists()
        self._write()

    def address(self, key: str) -> str:
        return f"{self.sheet.prefix}$B${self._rows[key]}"

    def meaning(self, status: str) -> str:
        """A formula for the words of the status in that cell."""
        return f"VLOOKUP({status},{self._meanings},3,FALSE)"

    def link(self, key: str, formula: Formula) -> None:
        """Say where an input comes from."""
        self.sheet.put(self._rows[key], 2, formula, "figure")

    def _write_lists(self) -> None:
        """Each in a column of its own, beside the working."""
        for column, (text, name) in enumerate(self.printer.list_names.items(), start=6):
            self.sheet.put(1, column, name, "strong")
            for row, value in enumerate(values := listed_in(text), start=2):
                self.sheet.put(row, column, float(value))
            top = f"${letter(column)}$"
            self.printer.lists[text] = f"{self.sheet.prefix}{top}2:{top}{len(values) + 1}"

    def _write(self) -> None:
        sheet, printer, model = self.sheet, self.printer, self.printer.model
        sheet.append([model.title], "strong")
        sheet.append([f"Source: {model.source.label}" if model.source.label else ""])
        sheet.append(["Named cells for programs and links. The inputs come from the calculator."])
        sheet.append(["Inputs"], "strong")
        for key in self.example:
            self._row(key, None)
        for role, heading in _SECTIONS.items():
            if cells := [cell for cell in printer.cells if cell.role == role]:
                sheet.append()
                sheet.append([heading], "strong")
            for cell in cells:
                note = f"if FALSE: {cell.note}" if role == "check" else cell.note
                formula = Formula(printer.formula(cell.value), self.values[cell.name])
                self._row(cell.name, formula, note)
            if role == "output":
                last_result = sheet.row
        sheet.append()
        first = sheet.append(["Meaning of each status"], "strong") + 1
        for code, message in self.messages.items():
            sheet.append(["", code, "", message])
        self._meanings = f"{sheet.prefix}$B${first}:$D${sheet.row}"
        words = self.messages[int(self.values[STATUS])]
        sheet.put(self._rows[STATUS], 4, Formula(self.meaning("status"), words))
        sheet.put(last_result + 1, 1, "The + beside this row opens the working.", "aside")
        sheet.page.sheet_properties.outlinePr.summaryBelow = False
        sheet.page.row_dimensions.group(last_result + 2, sheet.row, hidden=True)
        sheet.page.row_dimensions[last_result + 1].collapsed = True
        sheet.set_widths((26, 20, 10, 70))
        sheet.print_one_page_wide()

    def _row(self, key: str, value: object, note: str = "") -> None:
        from openpyxl.workbook.defined_name import DefinedName

        name, symbol = self.printer.names[key], self.printer.model.symbols.get(key)
        unit, description = (symbol.unit, symbol.description) if symbol else ("", "")
        self._rows[key] = self.sheet.append(
            [name, value, unit, note or description], ["", "figure", "", ""]
        )
        self.sheet.page.defined_names[name] = DefinedName(name, attr_text=self.address(key))
