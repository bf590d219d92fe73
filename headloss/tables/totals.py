"""The signs that a row is a total: its label, and numbers that are the sums of those above."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from headloss.table_files.headings import narrowed, Row, text_in

_WORDS = (
    "totals?|totale|totales|totaux|totaal|totalt|sum|summe|summa|suma|somme|somma|gesamt|insgesamt"
    "|razem|celkem|toplam|итого?|всего|合计|合計|总计|総計|小计|小計|합계|소계|σ|∑"
)
_PART = r"(?:sub|sous|zwischen|teil|ara)[\s-]?"
_WHOLE = r"(?:grand?|gesamt|end|genel|общий)[\s-]?"
_TOTAL = re.compile(
    rf"(?i)(?:(?:{_WHOLE})?(?:{_WORDS})(?: (?:g[ée]n[ée]ral|geral|generale|parcial|parziale))?"
    rf"|{_PART}(?:{_WORDS})\b.*)[\s:=.]*"
)
_MAY_BE_A_TOTAL = re.compile(
    rf"(?i)\b(?:(?:{_PART}|{_WHOLE})?(?:{_WORDS})|average|avg|mean)\b|[合总総小][计計]"
)
# One of these is in every label above that a row with all its numbers may have.
WORTH_A_LOOK = (
    *("tota", "sum", "gesamt", "somm", "razem", "celkem", "toplam"),
    *("итог", "всего", "计", "計", "계", "σ", "∑"),
)
_ROUNDING = 0.005  # of a sum that is shown to three figures


def names_a_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(narrowed(label)))


def may_be_a_total(label: str) -> bool:
    return bool(_MAY_BE_A_TOTAL.search(label))


class Sums:
    """Of the cases so far: all of them, those since a total, and those since any other row."""

    def __init__(self, indices: Sequence[int]) -> None:
        self._indices = indices
        self._sums, self._counts = np.zeros((3, len(indices))), np.zeros(3)
        self._values, self._next = np.empty((len(indices), 0)), 0

    def begin(self, columns: Sequence[Any], count: int) -> None:
        """The next block of rows, which are then asked about in their order."""
        self._add_up_to(self._values.shape[1])
        self._values, self._next = np.empty((len(columns), count)), 0
        for index, column in enumerate(columns):
            self._values[index] = column

    def _add_up_to(self, end: int) -> None:
        if end > self._next:
            with np.errstate(all="ignore"):
                self._sums += np.nansum(self._values[:, self._next : end], axis=1)
            self._counts += end - self._next
            self._next = end

    def leave_out(self, place: int, is_total: bool) -> None:
        self._add_up_to(place)
        ended = slice(1 if is_total else 2, None)
        self._sums[ended], self._counts[ended], self._next = 0, 0, place + 1

    def match(self, place: int, row: Row) -> bool:
        """Whether each of this row's numbers is the sum of the same two or more rows."""
        self._add_up_to(place)
        filled = [k for k, index in enumerate(self._indices) if text_in(row[index])]
        close = np.isclose(self._sums[:, filled], self._values[filled, place], _ROUNDING, 0)
        return bool(filled) and bool((close.all(axis=1) & (self._counts > 1)).any())
