"""A block of rows that stay bytes: only a cell or a row that is asked for becomes text."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from headloss.codegen.native.engines import Array
from headloss.table_files.headings import Row

from .native_text import NativeText
from .rows import Partly, Rows


class ScannedRows(Rows):
    """`cells` and `edges` are as scan.c leaves them. The rows that it found odd are in `odd`."""

    def __init__(
        self, native: NativeText, numbers: Array, cells: bytes, edges: Array, odd: Mapping[int, Row]
    ) -> None:
        super().__init__(numbers.tolist(), [], edges.shape[1] - 1)
        self.native, self.numbers_array, self._cells, self._edges = native, numbers, cells, edges
        self.odd = {index: self._fitted(index, row) for index, row in odd.items()}
        self.for_c = (cells, edges, len(self), self.width)  # how each routine's arguments begin
        self.size = len(cells)
        self._read: dict[tuple[int, str], Partly] = {}

    def __getitem__(self, index: int) -> Row:
        if index in self.odd:
            return self.odd[index]
        start, end = self._edges[index, :: self.width].tolist()
        return self._cells[start : end - 1].decode().split("\n")

    def __iter__(self) -> Iterator[Row]:
        return map(self.__getitem__, range(len(self)))

    def _lines(self, place: int) -> str:
        """A column's cells, with an empty line for an odd row."""
        text = np.empty(self.size + len(self), np.uint8)
        return str(text[: self.native("read_column", *self.for_c, place, text) - 1].data, "utf-8")

    def column(self, place: int) -> list[Any]:
        cells = self._lines(place).split("\n")
        for index, row in self.odd.items():
            cells[index] = row[place]
        return cells

    def text(self, place: int) -> str:
        return "\n".join(self.column(place)) if self.odd else self._lines(place)

    def plain_numbers(self, place: int, mark: str) -> Partly:
        if (place, mark) not in self._read:
            self._read[place, mark] = self._numbers(place, mark)
        return self._read[place, mark]

    def _numbers(self, place: int, mark: str) -> Partly:
        values, byte = np.empty(len(self)), ord(mark) if mark in ".," else -1
        if not self.native("read_numbers", *self.for_c, place, byte, values):
            return values, [], []
        others = np.flatnonzero(np.isnan(values)).tolist()
        if len(others) < len(self) // 16:  # a row costs as much as that many cells of a column
            return values, others, [self[index][place] for index in others]
        cells = self.column(place)
        return values, others, [cells[index] for index in others]
