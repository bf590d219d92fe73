"""What the writers are given: where the columns stand, and the rows a block at a time."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from headloss.codegen.native.engines import Array
from headloss.table_files.headings import Row

from .scanning.rows import Rows
from .statuses import Statuses


@dataclass(frozen=True)
class Layout:
    header_number: int
    own: Mapping[int, object]  # the user's headings by column
    earlier: Mapping[int, str]  # those of an earlier run's results
    results: Sequence[str]  # the new headings; the last is the status's
    inputs: Collection[int] = ()  # the columns that are read

    @property
    def header(self) -> Row:
        return [*self.own.values(), *self.results]

    def own_cells(self, rows: Iterable[Row]) -> list[Row]:
        return [[row[index] for index in self.own] for row in rows] if self.earlier else [*rows]


@dataclass(frozen=True)
class Block:
    rows: Rows
    results: Array  # a row for each, in the units shown
    after: Statuses
    si: Mapping[str, Array]  # every input and result
