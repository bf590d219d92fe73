"""A copy of the user's text file with the results in it, fit to take that file's place.

Titles, empty lines, rows of units, quotes, spaces and line ends all stay as they were typed.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO, TextIO

import orjson

from headloss.common.errors import InputError
from headloss.common.text_files import Encoder, open_text
from headloss.table_files.reading import Table

from ..earlier_results import result_name
from ..layout import Block, Layout
from ..statuses import Outcome

_CALCULATED = ("ok", "warning")


def copy_text(
    file: BinaryIO, table: Table, layout: Layout, mark: str, blocks: Iterable[Block]
) -> list[str]:
    """Returns what the user should know."""
    assert table.source
    delimiter, encoded = table.delimiter, Encoder(table.encoding.name)
    changes = _changes(layout, blocks, delimiter, "." if delimiter == "," else mark)
    change = next(changes, None)
    with open_text(table.source, table.encoding.name, newline="") as source:
        for number, (cells, end) in enumerate(_as_typed(source, delimiter), start=1):
            if change and change[0] == number:
                cells, change = _with_results(layout, cells, change[1]), next(changes, None)
            elif layout.earlier:  # a unit must stay with its column, which may move to the left
                cells = _own_first(layout, cells)
            file.write(encoded(delimiter.join(cells) + end))
    if change:
        raise InputError(f"{table.source} changed while it was read")
    return encoded.notes()


def _as_typed(source: TextIO, delimiter: str) -> Iterator[tuple[list[str], str]]:
    """Each row's cells with their quotes and spaces, and its line end."""
    mark = re.escape(delimiter)
    cell = re.compile(rf'((?: *"[^"]*(?:""[^"]*)*")?[^{mark}]*){mark}')
    lines: list[str] = []

    def remembered(line: str) -> str:
        lines.append(line)
        return line

    for _ in csv.reader(map(remembered, source), delimiter=delimiter, skipinitialspace=True):
        text = "".join(lines)
        lines.clear()
        body = text.rstrip("\r\n")
        yield cell.findall(body + delimiter), text[len(body) :]


def _changes(
    layout: Layout, blocks: Iterable[Block], delimiter: str, mark: str
) -> Iterator[tuple[int, Sequence[str]]]:
    """By rising row, the new cells as they are written. A skipped row has only its status."""

    def quoted(text: str) -> str:
        csv.writer(line := io.StringIO(), delimiter=delimiter).writerow([text])
        return line.getvalue()[:-2]

    yield layout.header_number, list(map(quoted, layout.results))
    for block in blocks:
        rows = zip(block.rows.numbers, block.results.tolist(), block.after, strict=True)
        for index, (number, values, (status, *_)) in enumerate(rows):
            text = orjson.dumps(values).decode()[1:-1].replace("null", "")
            numbers = [each.replace(".", mark) for each in text.split(",")]
            ending = status if status == "ok" else quoted(status)
            is_skipped = block.after.of(index).outcome is Outcome.SKIPPED
            yield number, [ending] if is_skipped else [*numbers, ending]


def _own_first(layout: Layout, cells: list[str]) -> list[str]:
    own = [cell for index, cell in enumerate(cells) if index not in layout.earlier]
    width = sum(index < len(cells) for index in layout.own)
    rest = [cells[index] for index in layout.earlier if index < len(cells)]
    return [*own[:width], *rest, *own[width:]]


def _with_results(layout: Layout, cells: list[str], new: Sequence[str]) -> list[str]:
    """What lies beyond the header stays beyond it, so that the row is refused the next time too."""
    width = len(layout.own) + len(layout.earlier)
    cells = cells + [""] * (width - len(cells))
    beyond = cells[width:]
    if len(new) < len(layout.results):
        old = {result_name(heading): cells[index] for index, heading in layout.earlier.items()}
        if old.pop("status", "").lstrip('"').startswith(_CALCULATED):
            old.clear()  # otherwise the user typed them, as the sum in a row of totals
        new = [*(old.pop(result_name(heading), "") for heading in layout.results[:-1]), *new]
        beyond += filter(None, old.values())
    return [*(cells[index] for index in layout.own), *new, *beyond]
