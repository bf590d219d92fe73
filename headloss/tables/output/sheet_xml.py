"""Put cells into a worksheet's XML as it streams by, leaving every other byte as it is."""

import html
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import IO

from headloss.common.errors import InputError
from headloss.common.excel import cell_text
from headloss.table_files.headings import column_index, column_letters

Cells = Mapping[int, object]  # by column; NaN empties a cell, and None any but a formula
_ROW = re.compile(rb"<((?:\w+:)?)row\b([^>]*?)(?:/>|>(.*?)</\1row>)", re.DOTALL)
_CELL = re.compile(rb"<((?:\w+:)?)c\b([^>]*?)(?:/>|>(.*?)</\1c>)", re.DOTALL)
_PLACE = re.compile(rb"""\sr=["']([A-Z]*)(\d+)""")
_STYLE = re.compile(rb'\ss="\d+"')
_FORMULA = re.compile(rb"<(?:\w+:)?f\b")
_SORTED_RANGE = (
    rb"""((?:<(?:\w+:)?(?:table|autoFilter|sortState)\s[^>]*?\bref=["']"""
    rb"""|name="_xlnm._FilterDatabase"[^>]*>[^<]*!)[$A-Z]+\d+:\$?)"""
)
_WIDTH = 14  # characters


def cell_xml(place: str, value: object, style: str = "", prefix: str = "") -> str:
    start = f'<{prefix}c r="{place}"{style}'
    if isinstance(value, str):
        spaces = ' xml:space="preserve"' * (value != value.strip())
        text = f"<{prefix}t{spaces}>{html.escape(cell_text(value, place))}</{prefix}t>"
        return f'{start} t="inlineStr"><{prefix}is>{text}</{prefix}is></{prefix}c>'
    if isinstance(value, float) and math.isfinite(value):
        return f"{start}><{prefix}v>{value!r}</{prefix}v></{prefix}c>"
    return f"{start}/>"


def _rows(part: IO[bytes]) -> Iterator[tuple[bytes, int, re.Match[bytes] | None]]:
    """What stands before each row, its number and the row; last, what follows them all."""
    rest, number = b"", 0
    while chunk := part.read(max(1 << 16, len(rest))):
        text, done = rest + chunk, 0
        for row in _ROW.finditer(text):
            place = _PLACE.search(row[2])
            number = int(place[2]) if place else number + 1
            yield text[done : row.start()], number, row
            done = row.end()
        rest = text[done:]
    yield rest, 0, None


def _cells(row: bytes) -> Iterator[tuple[int, re.Match[bytes]]]:
    index = -1
    for cell in _CELL.finditer(row):
        place = _PLACE.search(cell[2])
        index = column_index(place[1].decode()) if place else index + 1
        yield index, cell


def columns_used(part: IO[bytes], first_row: int) -> set[int]:
    """By the cells that hold something, from this row down."""
    bodies = (row[3] for _, number, row in _rows(part) if row and row[3] and number >= first_row)
    return {index for body in bodies for index, cell in _cells(body) if cell[3]}


def with_wider_ranges(xml: bytes, new: range) -> bytes:
    """A table or a filter that ends beside the new columns takes them in."""
    if not new:
        return xml
    old, last = (column_letters(index).encode() for index in (new[0] - 1, new[-1]))
    return re.sub(_SORTED_RANGE + old + rb"(?=\$?\d)", rb"\1" + last, xml)


def with_cells(
    part: IO[bytes], changes: Iterable[tuple[int, Cells]], new_columns: range
) -> Iterator[bytes]:
    """`changes` are by rising row; the first is the header, which takes its neighbours' style."""
    waiting = iter(changes)
    change, is_header, prefix = next(waiting, None), True, None
    for before, number, row in _rows(part):
        if prefix is None and row:
            prefix = row[1]
            before = _widened(before, prefix, new_columns)
        if row:
            yield before
        while change and prefix is not None and (change[0] < number or not row):
            yield _changed(prefix, b' r="%d"' % change[0], b"", *change, False)  # all merged down
            change = next(waiting, None)
        if not row:
            yield with_wider_ranges(before, new_columns)
        elif change and change[0] == number:
            yield _changed(row[1], row[2], row[3] or b"", *change, is_header)
            change, is_header = next(waiting, None), False
        else:
            yield row[0]
    if change:
        raise InputError("results cannot be written into this workbook; end --out in .csv")


def _changed(
    prefix: bytes, attributes: bytes, body: bytes, number: int, new: Cells, is_header: bool
) -> bytes:
    old = dict(_cells(body))
    cells = {index: cell[0] for index, cell in old.items()}
    styles = {i: found[0].decode() for i, cell in old.items() if (found := _STYLE.search(cell[2]))}
    filled = [index for index, cell in old.items() if cell[3] and index not in new]
    usual = styles.get(filled[-1], "") if is_header and filled else ""
    for index, value in new.items():
        place = f"{column_letters(index)}{number}"
        if index in old and _FORMULA.search(old[index][3] or b""):
            if value is None:
                continue
            raise InputError(f"a result would replace your formula in {place}; move the formula")
        style = (
            styles.get(index, "")
            if index in old and old[index][3]
            else usual or styles.get(index, "")
        )
        cells[index] = cell_xml(place, value, style, prefix.decode()).encode()
    ending = body[max((cell.end() for cell in old.values()), default=0) :]
    start = re.sub(rb'\sspans="[^"]*"', b"", attributes)
    content = b"".join(cells[index] for index in sorted(cells)) + ending
    return b"<%srow%s>%s</%srow>" % (prefix, start, content, prefix)


def _widened(head: bytes, prefix: bytes, new: range) -> bytes:
    """The sheet's stated size takes in the new columns, and they get room for their numbers."""
    if not new:
        return head

    def size(found: re.Match[bytes]) -> bytes:
        last = max(column_index(found[2].decode()), new[-1])
        return found[1] + column_letters(last).encode()

    head = re.sub(rb'(dimension ref="[A-Z]+\d+:)([A-Z]+)', size, head)
    if any(int(last) > new[0] for last in re.findall(rb'col\s[^>]*\bmax="(\d+)"', head)):
        return head
    widths = b'<%scol min="%d" max="%d" width="%d" customWidth="1"/>'
    widths %= (prefix, new[0] + 1, new[-1] + 1, _WIDTH)
    end, data = b"</%scols>" % prefix, b"<%ssheetData" % prefix
    if end in head:
        return head.replace(end, widths + end)
    return head.replace(data, b"<%scols>%s%s%s" % (prefix, widths, end, data))
