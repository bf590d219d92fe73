"""The status column of a block. Rows that end alike share one entry, however many they are."""

from collections.abc import Iterator, Sequence
from enum import auto, Enum
from typing import NamedTuple

import numpy as np

from headloss.codegen.native.engines import Array
from headloss.table_files.headings import Row

ERROR = "error in row "  # the row's number follows


class Outcome(Enum):
    OK = auto()
    WARNING = auto()
    REFUSED = auto()
    SKIPPED = auto()


class Status(NamedTuple):
    outcome: Outcome
    reason: str = ""

    def __str__(self) -> str:
        """As its cell has it, but for the number of a refused row."""
        word = ERROR if self.outcome is Outcome.REFUSED else self.outcome.name.lower()
        return word + f": {self.reason}" * (self.outcome is not Outcome.OK)


class Statuses:
    """Each row's status, and any of its cells beyond the header."""

    def __init__(self, numbers: Sequence[int]) -> None:
        self._numbers = numbers
        self.kinds = [Status(Outcome.OK)]
        self.endings: list[Row] = [["ok"]]  # the cells for each of the kinds
        self.codes: Array = np.zeros(len(numbers), np.intp)  # which ending each row has

    def of(self, index: int) -> Status:
        return self.kinds[int(self.codes[index])]

    def set(self, where: int | Array, outcome: Outcome, reason: str) -> None:
        self.codes[where] = len(self.endings)
        self.kinds.append(Status(outcome, reason))
        self.endings.append([str(self.kinds[-1])])

    def extend(self, index: int, cells: Row) -> None:
        self.kinds.append(self.of(index))
        self.endings.append([*self.endings[self.codes[index]], *cells])
        self.codes[index] = len(self.endings) - 1

    def __getitem__(self, index: int) -> Row:
        ending = self.endings[self.codes[index]]
        if self.of(index).outcome is not Outcome.REFUSED:
            return ending
        return [f"{ERROR}{self._numbers[index]}{ending[0].removeprefix(ERROR)}", *ending[1:]]

    def __iter__(self) -> Iterator[Row]:
        return map(self.__getitem__, range(len(self.codes)))
