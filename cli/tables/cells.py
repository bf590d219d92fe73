"""A column's cells as numbers in SI."""

import contextlib
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...codegen.native.engines import Array
from ...symbolic.definition import Symbol
from ...symbolic.errors import InputError
from ..numbers import decimal_mark_shown, digits_of, scale_for, split_number
from .header import Column, text_in

UNKNOWN = "?"  # the decimal mark of a file that does not show it
_NOT_PLAIN = {mark: re.compile(rf"[^-+0-9{mark}eE\n ]") for mark in (".", ",", UNKNOWN)}
_SHORT_DECIMAL = re.compile(r"[0-9]{1,20}(\.[0-9]{1,20})?")
Scale = tuple[float, float, float]


@lru_cache(maxsize=1024)
def _scale_for(symbol: Symbol, unit: str) -> Scale:
    factor, offset = scale_for(symbol, unit)
    return float(factor.numerator), float(factor.denominator), float(offset)


def decimal_mark(cells: Iterable[Any], delimiter: str) -> str:
    """The one mark that the cells show. If none, a point; but semicolons often go with commas."""
    shown = {decimal_mark_shown(digits_of(cell)) for cell in cells if isinstance(cell, str)}
    marks = shown & {".", ","} or {UNKNOWN if delimiter == ";" else "."}
    return str(marks.pop()) if len(marks) == 1 else UNKNOWN


def _scaled(values: Any, scale: Scale) -> Any:
    """Dividing by 1000 rounds as typing the SI number would; multiplying by 0.001 does not."""
    return values * scale[0] / scale[1] + scale[2]


@dataclass
class ColumnReader:
    column: Column
    mark: str
    certain: bool
    blank: float | None  # what an empty cell stands for; None makes it an error
    units_seen: set[str]
    blanks_seen: bool = False

    def read(self, cells: Sequence[Any], problems: dict[int, str]) -> Array:
        """A cell that cannot be read is NaN, and its cause is added to `problems`."""
        with contextlib.suppress(TypeError, ValueError):
            return self._all_alike(cells)
        values = np.full(len(cells), math.nan)
        for index, cell in enumerate(cells):
            try:
                values[index] = self._one(cell, self.column.symbol)
            except InputError as error:
                hint = "; say which with --decimal" if "ambiguous" in str(error) else ""
                problems.setdefault(index, f"{self.column.symbol.name}: {error}{hint}")
        return values

    def _all_alike(self, cells: Sequence[Any]) -> Array:
        """The quick way, for plain numbers that all have the first one's unit, or none."""
        text = "\n".join(cells) + "\n"
        unit = split_number(cells[0], self.mark, self.certain)[1]
        if not text.count("\n") == text.count(f"{unit}\n") == len(cells):
            raise ValueError
        text = text.replace(f"{unit}\n", "\n")[:-1] if unit else text[:-1]
        if _NOT_PLAIN[self.mark].search(text):
            raise ValueError
        numbers = np.array(list(map(float, text.replace(",", ".").split("\n"))))
        scale = _scale_for(self.column.symbol, unit or self.column.unit)
        self.units_seen.add(unit)
        return np.asarray(_scaled(numbers, scale))

    def _one(self, cell: Any, symbol: Symbol) -> float:
        if type(cell) in (int, float):
            return float(_scaled(float(cell), _scale_for(symbol, self.column.unit)))
        if not isinstance(cell, str):
            raise InputError(f"{cell} is not a number")
        if not (text := text_in(cell).removeprefix("'")):
            if self.blank is None:
                raise InputError("the cell is empty")
            self.blanks_seen = True
            return self.blank
        if text.startswith("="):
            raise InputError("the cell holds a formula with no stored result; recalculate and save")
        plain = self.mark == "." and _SHORT_DECIMAL.fullmatch(text)
        number, unit = (text, "") if plain else split_number(text, self.mark, self.certain)
        scale = _scale_for(symbol, unit or self.column.unit)
        self.units_seen.add(unit)
        return float(_scaled(float(number), scale))
