"""A line list's rows, as the text of their cells."""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from headloss.common.errors import InputError
from headloss.symbolic.definition.line import label_of, some_of
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.units.numerals import decimal_mark
from headloss.table_files.headings import cell_at, is_number, Row, text_in
from headloss.table_files.preamble import units_stated
from headloss.table_files.reading import NoHeader, opened, Table

from .columns import (
    Columns,
    columns_of,
    is_comment,
    is_filled,
    is_read,
    Load,
    vocabulary_of,
)

MOST_ROWS = 20000
NO_LOSS = ("", "rise")  # a row that only gains height
NO_COMPONENT = "it names no component; only a rise needs none"
_TOTAL = re.compile(
    r"(?i)\W*(grand |sub.?|line )?(totals?|totale|sum|summe|gesamt|Σ|合计)( for| of)?( line)?\W*"
)


@dataclass(frozen=True)
class Entry:
    number: int  # as a spreadsheet counts rows
    tag: str
    component: str
    cells: Mapping[str, Any]  # by heading; none is empty
    merged: frozenset[str] = frozenset()  # the headings of cells that it shares with the row above

    @property
    def is_a_rise(self) -> bool:
        return self.component.lower() in NO_LOSS

    def __str__(self) -> str:
        return label_of(self.number, self.tag)


@dataclass(frozen=True)
class Listing:
    lines: Mapping[str, list[Entry]]  # by name; one without a name if no column groups them
    delimiter: str
    above: Sequence[Row]  # the header
    remarks: list[str]
    sheet: str  # if one was asked for
    units: Mapping[str, str]  # that a remark names, as in "All dimensions in mm"

    def mark(self, components: Collection[Definition]) -> str:
        """The decimal mark that the columns show which these components read."""
        cells = [pair for rows in self.lines.values() for row in rows for pair in row.cells.items()]
        read = {heading for heading in dict(cells) if is_read(heading, components)}
        return decimal_mark((cell for heading, cell in cells if heading in read), self.delimiter)


def read_listing(path: Path, load: Load, sheet: str = "") -> Listing:
    """`sheet` is passed over if the file has none of that name."""
    try:
        with opened(path, vocabulary_of()) as table:
            sheet = sheet if table.book and sheet in table.book.titles else ""
            rows = [] if sheet else _rows_of(path, table)
        if sheet:
            with opened(path, vocabulary_of(), sheet) as table:
                rows = _rows_of(path, table)
    except NoHeader:
        raise _not_a_line(path) from None
    columns = columns_of(table, rows, load)
    headings = columns.headings
    if columns.places["component"] < 0:
        raise _not_a_line(path)
    for heading in (each for each in headings if each and headings.count(each) > 1):
        raise InputError(f"{path} has two columns headed {heading!r}")
    remarks = table.notes("save it as UTF-8", f"{path.name}:SHEET")
    lines: dict[str, list[Entry]] = {}
    try:
        for group, entry in _entries(table, columns, rows[columns.taken :], remarks):
            lines.setdefault(group, []).append(entry)
    except InputError as error:
        raise InputError(f"{path}, {error}") from None
    if not lines:
        raise InputError(f"{path} has no row with a component")
    if "" in lines and len(lines) > 1:
        raise InputError(f"{path}, {lines[''][0]}: it comes before any line is named")
    hidden = table.sheet.hidden if table.sheet else set()
    if unseen := [str(each) for line in lines.values() for each in line if each.number in hidden]:
        remarks.append(f"hidden rows are counted too: {some_of(unseen)}")
    units = units_stated([*table.above, *rows])
    return Listing(lines, table.delimiter, table.above, remarks, sheet, units)


def _rows_of(path: Path, table: Table) -> list[Row]:
    rows = list(itertools.islice(table.rows, MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise InputError(f"{path} has more than {MOST_ROWS} rows")
    return rows


def _entries(
    table: Table, columns: Columns, rows: Sequence[Row], remarks: list[str]
) -> Iterator[tuple[str, Entry]]:
    """Each with the name of its line. What is left out is told in `remarks`."""
    headings, group = columns.headings, ""
    is_numbered = any(text_in(cell_at(row, 0)).isdecimal() for row in rows)
    merged = {
        (index + 1, column)
        for first, column, last, _ in (table.sheet.merged if table.sheet else ())
        for index in range(first + 1, min(last, MOST_ROWS) + 1)
    }
    for number, row in enumerate(rows, start=table.header_number + columns.taken + 1):
        component, tag, named = columns.names(row)
        label = label_of(number, tag)
        filled = {
            i: c for i, c in enumerate(row) if is_filled(c) and i not in columns.places.values()
        }
        if is_comment(row) or (is_numbered and text_in(cell_at(row, 0)).startswith("#")):
            if component and (filled or columns.places["component"] > 0):
                remarks.append(f"{label} begins with #, and is left out")
            continue
        texts = [component] if component else map(text_in, row)
        if any(_TOTAL.fullmatch(t) or _TOTAL.fullmatch(t.replace(group, "", 1)) for t in texts):
            remarks.append(f"{label} is a total, and is left out")
            continue
        group = named or group
        if not component and not any(map(is_number, filled.values())):
            if columns.holds_units(row):
                raise InputError(f"{label}: units go in the header, or in each cell")
            remarks += [f"{label} names no component, and is left out"] * bool(tag or filled)
            continue
        if any(not cell_at(headings, i) for i, cell in filled.items() if is_number(cell)):
            raise InputError(f"{label}: a number stands in a column with no heading")
        cells = {headings[i]: cell for i, cell in filled.items() if cell_at(headings, i)}
        shared = frozenset(cell_at(headings, i) for i in filled if (number, i) in merged)
        yield group, Entry(number, tag, component, cells, shared)


def _not_a_line(path: Path) -> InputError:
    return InputError(
        f"{path} is no line list: it has no column headed 'component'. "
        "For a table of cases, write: calc MODEL --table FILE"
    )
