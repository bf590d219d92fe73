"""Workbooks in .xls and .ods. Calamine reads their values; what else is known is added here."""

import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from headloss.common.errors import InputError

from . import xls_records
from .headings import Row
from .number_formats import as_in_text, as_shown, unambiguous
from .workbooks import as_input_error, Book, Range, Sheet, unmerged

MOST_CELLS = 10**7  # a sheet is held in memory, with the empty cells between its corners
_VALUES_ONLY = (
    "in a workbook older than Excel 97, hidden rows, errors, and percentages or units in a cell's "
    "format cannot be seen; save it as .xlsx if it has any"
)


@dataclass
class _Extras:
    hidden: set[int] = field(default_factory=set)
    merged: list[Range] = field(default_factory=list)
    shown: dict[tuple[int, int], str] = field(default_factory=dict)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)

    def cell(self, place: tuple[int, int], value: Any) -> Any:
        if place in self.formats and type(value) in (int, float):
            value = as_shown(value, self.formats[place])
        return self.shown.get(place, _whole(value))


def other_workbook(
    path: Path, source: Path, archive: zipfile.ZipFile | None, stack: ExitStack
) -> Book:
    """An .ods file is an archive, and an .xls file is none."""
    # Calamine unfolds repeated cells as it opens an .ods file, so their count is checked first.
    surveyed = _OpenDocument(path, archive).sheets if archive else {}
    records = [] if archive else xls_records.surveyed(source.read_bytes())
    book = CalamineWorkbook.from_filelike(stack.enter_context(source.open("rb")))
    for title, found in zip(book.sheet_names, records, strict=False):
        surveyed[title] = _Extras(
            found.hidden, [], dict.fromkeys(found.errors, "#N/A"), found.formats
        )

    def rows(cells: Any, extras: _Extras) -> Iterator[Row]:
        with as_input_error(path):
            for number, row in enumerate(cells.to_python(skip_empty_area=False)):
                yield [extras.cell((number, index), value) for index, value in enumerate(row)]

    def sheet(title: str) -> Sheet:
        with as_input_error(path):
            cells, extras = book.get_sheet_by_name(title), surveyed.get(title, _Extras())
            merged = extras.merged or [(*a, *b) for a, b in cells.merged_cell_ranges or ()]
        return Sheet(title, unmerged(rows(cells, extras), merged), extras.hidden, merged)

    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    return Book(
        [each.name for each in sheets], visible, sheet, None, [_VALUES_ONLY] * (not surveyed)
    )


def _whole(cell: Any) -> Any:
    """The tag 101 is stored as 101.0."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15 else cell


class _OpenDocument:
    """Hidden rows, merging, errors, percentages and units in formats, and each sheet's size."""

    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self.sheets: dict[str, _Extras] = {}
        self._path, self._sheet = path, _Extras()
        self._row = self._rows = self._column = self._widest = 0
        self._cell: dict[str, str] = {}
        self._text: list[str] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        with archive.open("content.xml") as part:
            parser.ParseFile(part)

    def _start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet = self.sheets.setdefault(given.get("table:name", ""), _Extras())
            self._row = self._widest = 0
        elif tag == "table:table-row":
            self._rows, self._column = int(given.get("table:number-rows-repeated", 1)), 0
            if given.get("table:visibility", "visible") != "visible":
                last = min(self._row + self._rows, 2**20)
                self._sheet.hidden.update(range(self._row + 1, last + 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell = given
        elif tag == "text:p":
            self._text.clear()

    def _end(self, tag: str) -> None:
        if tag == "table:table-row":
            self._row += self._rows
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            count = int(self._cell.get("table:number-columns-repeated", 1))
            if "office:value-type" in self._cell:
                self._filled(count)
            self._column += count
            self._text.clear()

    def _filled(self, count: int) -> None:
        row, column, cell = self._row, self._column, self._cell
        self._widest = max(self._widest, column + count)
        if self._widest * (row + self._rows) > MOST_CELLS:
            raise InputError(f"{self._path} has a sheet of more than {MOST_CELLS} cells; use CSV")
        down, across = (int(cell.get(f"table:number-{x}-spanned", 1)) for x in ("rows", "columns"))
        if down * across > 1:
            self._sheet.merged.append((row, column, row + down - 1, column + across - 1))
        if shown := _shown(cell, "".join(self._text).strip()):
            places = ((row + i, column + j) for i in range(self._rows) for j in range(count))
            self._sheet.shown.update(dict.fromkeys(places, shown))


def _shown(cell: dict[str, str], text: str) -> str:
    kind = cell["office:value-type"]
    if cell.get("calcext:value-type") == "error":
        return text
    if kind == "percentage":
        return f"{unambiguous(Decimal(cell['office:value']) * 100)}%"
    return as_in_text(Decimal(cell["office:value"]), text) if kind == "float" else ""
