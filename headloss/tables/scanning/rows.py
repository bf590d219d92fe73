"""A block of a table's rows, which can be read by row or by column."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from headloss.codegen.native.engines import Array
from headloss.table_files.headings import Row, text_in

# A column's values, NaN where a cell is still to be read; those cells' rows; and the cells.
Partly = tuple[Array, Sequence[int], list[Any]]


def is_filled(row: Row) -> bool:
    return bool(row) and (str(row[0])[:1].isalnum() or any(map(text_in, row)))


class Rows:
    """Each is as wide as the header; `beyond` has what some hold to the right of it."""

    def __init__(self, numbers: Sequence[int], rows: list[Row], width: int) -> None:
        self.numbers, self.width, self._rows = numbers, width, rows  # as a spreadsheet counts
        self.beyond: dict[int, Row] = {}
        for index in (i for i, row in enumerate(rows) if len(row) != width):
            rows[index] = self._fitted(index, rows[index])

    def _fitted(self, index: int, row: Row) -> Row:
        if any(map(text_in, row[self.width :])):
            self.beyond[index] = row[self.width :]
        return (row + [""] * self.width)[: self.width]

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> Row:
        return self._rows[index]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def column(self, place: int) -> list[Any]:
        return [row[place] for row in self._rows]

    def text(self, place: int) -> str:
        """A column's cells, a line each, to be searched at once."""
        return "\n".join(map(str, self.column(place)))

    def plain_numbers(self, place: int, mark: str) -> Partly | None:
        """The numbers that can be had without a look at each cell, if any can."""
        return None


def in_blocks(rows: Iterator[Row], first: int, size: int, width: int) -> Iterator[Rows]:
    """Those that are not empty, of each `size` rows. `first` is the first one's number."""
    numbered = enumerate(rows, start=first)
    while chunk := list(itertools.islice(numbered, size)):
        if kept := [(number, row) for number, row in chunk if is_filled(row)]:
            yield Rows([number for number, _ in kept], [row for _, row in kept], width)
