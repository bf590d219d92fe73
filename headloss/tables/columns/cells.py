"""A column's cells as numbers in SI."""

import contextlib
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from headloss.codegen.native.engines import Array
from headloss.common.errors import InputError
from headloss.symbolic.units.measures import scale_for
from headloss.symbolic.units.numerals import (
    AmbiguousNumber,
    split_number,
    UNKNOWN_MARK,
)
from headloss.table_files.headings import bare_unit, text_in

from ..scanning.rows import Partly, Rows
from .matching import Column

_NOT_PLAIN = {mark: re.compile(rf"[^-+0-9{mark}eE\n ]") for mark in (".", ",", UNKNOWN_MARK)}
_SHORT_DECIMAL = re.compile(r"[0-9]{1,20}(\.[0-9]{1,20})?")
_LONG_EXPONENT = re.compile(r"e[-+]?[0-9]{3}")
_LONGEST_PLAIN = 60
Scale = tuple[float, float, float]


def _scaled(values: Any, scale: Scale) -> Any:
    """Dividing by 1000 rounds as typing the SI number would; multiplying by 0.001 does not."""
    return values * scale[0] / scale[1] + scale[2]


@dataclass
class ColumnReader:
    column: Column
    mark: str
    certain: bool
    units_seen: set[str] = field(default_factory=set)  # "" for a number without one
    _scales: dict[str, Scale] = field(default_factory=dict)

    def _scale(self, unit: str) -> Scale:
        if unit not in self._scales:
            factor, offset = scale_for(self.column.symbol, unit)
            self._scales[unit] = float(factor.numerator), float(factor.denominator), float(offset)
        return self._scales[unit]

    def read(
        self, rows: Rows, problems: dict[int, str], left_out: Collection[int] = ()
    ) -> tuple[Array, list[int]]:
        """The values, and which cells are empty. The cause of any other NaN is in `problems`."""
        values, others, cells = self._plain(rows)
        if left_out:
            cells = [cell for i, cell in zip(others, cells, strict=True) if i not in left_out]
            others = [index for index in others if index not in left_out]
        beside = self.column.unit_index
        if cells and beside is None:
            with contextlib.suppress(TypeError, ValueError):
                values[others if len(others) < len(rows) else ...] = self._all_alike(cells)
                return values, []
        units, empty = [] if beside is None else rows.column(beside), []
        for index, cell in zip(others, cells, strict=True):
            try:
                unit = bare_unit(units[index]) if units else ""
                if (value := self._one(cell, unit or self.column.unit)) is None:
                    empty.append(index)
                else:
                    values[index] = value
            except InputError as error:
                hint = "; say which with --decimal" * isinstance(error, AmbiguousNumber)
                problems.setdefault(index, f"{self.column.symbol.name}: {error}{hint}")
        return values, empty

    def _plain(self, rows: Rows) -> Partly:
        """In SI."""
        place, unit = self.column.index, self.column.unit
        found = self._takes_plain_numbers() and rows.plain_numbers(place, self.mark)
        if found and len(found[1]) < len(rows):
            with contextlib.suppress(InputError):  # each cell then gets the unit's fault
                values = _scaled(found[0], self._scale(unit))
                self.units_seen.add(unit)
                return values, found[1], found[2]
        return np.full(len(rows), math.nan), range(len(rows)), rows.column(place)

    def _takes_plain_numbers(self) -> bool:
        return self.column.unit_index is None

    def _all_alike(self, cells: Sequence[Any]) -> Array:
        """The quick way, for plain numbers that all have the first one's unit, or none.

        It must take nothing that `_one` refuses, or a cell's fate would hang on its neighbours.
        """
        text = "\n".join(cells) + "\n"
        unit = split_number(cells[0], self.mark, self.certain)[1]
        end = " " * unit[:1].isdigit() + f"{unit}\n"  # 21/s is not 2 of the unit 1/s
        if not text.count("\n") == text.count(end) == len(cells):
            raise ValueError
        text = text.replace(end, "\n")[:-1] if unit else text[:-1]
        if _NOT_PLAIN[self.mark].search(text) or _LONG_EXPONENT.search(text.lower()):
            raise ValueError
        if max(map(len, cells)) > _LONGEST_PLAIN:
            raise ValueError
        numbers = np.array(list(map(float, text.replace(",", ".").split("\n"))))
        scale = self._scale(unit or self.column.unit)
        self.units_seen.add(unit or self.column.unit)
        return np.asarray(_scaled(numbers, scale))

    def _one(self, cell: Any, stated: str) -> float | None:
        if type(cell) in (int, float):
            number, unit = cell, ""
        elif not isinstance(cell, str):
            raise InputError(f"{cell} is not a number")
        elif not (text := text_in(cell).removeprefix("'")):
            return None
        elif text.startswith("="):
            raise InputError("the cell holds a formula with no stored result; recalculate and save")
        elif self.mark == "." and _SHORT_DECIMAL.fullmatch(text):
            number, unit = text, ""
        else:
            number, unit = split_number(text, self.mark, self.certain)
        symbol, unit = self.column.symbol, unit or stated
        if not unit and symbol.unit and self.column.unit_index is not None:
            raise InputError("the cell for its unit is empty")
        scale = self._scale(unit)
        self.units_seen.add(unit)
        return float(_scaled(float(number), scale))
