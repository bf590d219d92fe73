"""Put text, numbers and formulas on sheets, and save them with their results, reproducibly."""

import datetime
import io
import math
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

from headloss.common.errors import InputError
from headloss.common.excel import cell_text
from headloss.common.wrapping import one_line

from .cell_values import Value

LONGEST_FORMULA = 8192
_EPOCH = datetime.datetime(2000, 1, 1)
_FORMULA_CELL = re.compile(r'<c r="(\w+)"([^>]*)><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>')


@dataclass(frozen=True)
class Formula:
    """Without its `=`. A string is written as text, whatever it begins with."""

    text: str
    result: Value | str | None = None


def letter(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return str(get_column_letter(column))


def quoted(text: str) -> str:
    """As a formula holds it."""
    return '"' + text.replace('"', '""') + '"'


class Sheet:
    def __init__(self, book: Any, title: str) -> None:
        self.page = book.create_sheet(title)
        self.title = title
        self.prefix = f"'{title}'!"
        self.row = 0  # the last one appended
        self._results: dict[str, Value | str] = {}
        self._shared: dict[str, str] = {}  # the range whose formula a cell shares

    def put(self, row: int, column: int, value: object, style: str = "") -> Any:
        cell = self.page.cell(row, column)
        if isinstance(value, Formula):
            if len(value.text) >= LONGEST_FORMULA:
                raise InputError(f"the sheet {self.title} needs a formula too long for Excel")
            cell.value = "=" + value.text
            if value.result is not None:
                self._results[cell.coordinate] = value.result
        elif isinstance(value, str):
            if text := one_line(value):
                cell.value, cell.data_type = cell_text(text, self.prefix + cell.coordinate), "s"
        elif isinstance(value, float) and float(f"{value:.16g}") != value and math.isfinite(value):
            cell.value, cell.data_type = repr(value), "n"  # openpyxl would drop the 17th digit
        else:
            cell.value = value
        if style:
            cell.style = style
        return cell

    def append(self, values: Sequence[object] = (), style: str | Sequence[str] = "") -> int:
        self.row += 1
        for index, value in enumerate(values):
            self.put(self.row, index + 1, value, style if isinstance(style, str) else style[index])
        return self.row

    def fill_down(self, column: int, rows: range, formula: str) -> None:
        """The first row's formula in every row. The file holds it once, as Excel's own do."""
        name = letter(column)
        self.put(rows[0], column, Formula(formula))
        for row in rows[1:]:
            self.page.cell(row, column, "=0")
        area = f"{name}{rows[0]}:{name}{rows[-1]}"
        self._shared |= {f"{name}{row}": area for row in rows}

    def set_widths(self, widths: Sequence[float]) -> None:
        for column, width in enumerate(widths, start=1):
            self.page.column_dimensions[letter(column)].width = width

    def print_one_page_wide(self) -> None:
        self.page.sheet_properties.pageSetUpPr.fitToPage = True
        self.page.page_setup.fitToHeight = 0

    def completed(self, xml: str) -> str:
        """openpyxl writes a cell's formula or its value, never both, and shares no formula."""
        numbers: dict[str, int] = {}

        def cell(found: re.Match[str]) -> str:
            place, attributes, text = found.groups()
            if (area := self._shared.get(place)) is None:
                formula = f"<f>{text}</f>"
            elif area in numbers:
                formula = f'<f t="shared" si="{numbers[area]}"/>'
            else:
                numbers[area] = len(numbers)
                formula = f'<f t="shared" ref="{area}" si="{numbers[area]}">{text}</f>'
            if (result := self._results.get(place)) is None:
                return f'<c r="{place}"{attributes}>{formula}</c>'
            if isinstance(result, str):
                kind, text = "str", escape(result)
            elif isinstance(result, bool):
                kind, text = "b", str(int(result))
            else:
                kind, text = ("e", "#N/A") if math.isnan(result) else ("n", repr(result))
            return f'<c r="{place}"{attributes} t="{kind}">{formula}<v>{text}</v></c>'

        return _FORMULA_CELL.sub(cell, xml)


def reproducible_bytes(book: Any, sheets: Sequence[Sheet]) -> bytes:
    """The workbook with no time of writing in it."""
    from openpyxl.writer.excel import ExcelWriter

    book.properties.creator = "headloss"
    book.properties.created = book.properties.modified = _EPOCH
    book.calculation.fullCalcOnLoad = True
    written, packed = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(written, "w")).save()
    with zipfile.ZipFile(written) as parts, zipfile.ZipFile(packed, "w") as archive:
        by_path = {sheet.page.path.lstrip("/"): sheet for sheet in sheets}
        for name in parts.namelist():
            content = parts.read(name)
            if name in by_path:
                content = by_path[name].completed(content.decode()).encode()
            elif name == "docProps/app.xml":
                # openpyxl signs as Excel, and LibreOffice would then keep the stored texts too.
                content = re.sub(rb"(?<=<Application>)[^<]*", b"headloss", content)
            entry = zipfile.ZipInfo(name, (2000, 1, 1, 0, 0, 0))
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
