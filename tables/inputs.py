"""Each row's inputs: from its cells, from fixed values, from stand-ins or from defaults."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..common.errors import InputError
from ..symbolic.catalogue.opening import load
from ..symbolic.definition.model import Definition
from ..symbolic.definition.structure import pruned
from ..symbolic.oracle.point import Point
from ..symbolic.stand_ins import accepted_inputs, adapted, takes_water
from ..symbolic.units.measures import measured
from ..symbolic.units.numerals import DECIMAL_MARKS
from .cells import ColumnReader, decimal_mark
from .columns import Columns
from .doubts import hints, passed_over, refuse_passing_over, refuse_units_in_remarks
from .headings import cell_at, Row
from .reading import Table
from .tasks import OnKernel, Task

_AGREEMENT = 0.005  # of an input and its stand-in, each rounded to three figures
_STATE = ("T", "P")


def stand_ins_of(base: Definition) -> dict[str, list[str]]:
    """The model's own inputs that each takes the place of."""
    return {
        key: [own for own in base.input if own not in adapted(base, [key], load).input]
        for key in accepted_inputs(base)
        if key not in base.input
    }


class Inputs:
    def __init__(
        self,
        task: Task,
        table: Table,
        columns: Columns,
        top: Sequence[Row],
        texts: Mapping[str, str],
        decimal: str | None,
    ) -> None:
        self.notes: list[str] = []
        self.columns, self.texts = dict(columns.used), dict(texts)
        stands_for = stand_ins_of(task.base)
        state = _STATE if takes_water(task.base) else ()
        fluid = stands_for["T"] if state else []
        fluid += [key for key, own in stands_for.items() if key not in state and own[0] in fluid]
        self._prefer_own_properties(state, [*fluid, "SG"], task)
        pairs = {
            own[0]: key
            for key, own in stands_for.items()
            if key not in state and {key, own[0]} <= self.columns.keys()
        }
        for own, key in pairs.items():
            if own in self.texts or key in self.texts:
                raise InputError(f"the table has columns {own} and {key}, so neither can be fixed")
        names = [key for key in {**self.columns, **self.texts} if key not in pairs.values()]
        try:
            self.calculation = task.prepared(names)
        except InputError as error:
            raise InputError(f"{error}{hints(str(error), columns, self.notes)}") from None
        model = self.model = self.calculation.model
        self.is_water = bool(state) and "T" in model.input
        self.defaulted = [key for key in model.input if key not in (*names, *task.sought)]
        water = [key for key in fluid if self.is_water and key in task.symbols]
        self.instead = passed_over([key for key in self.defaulted if key in task.symbols], water)
        refuse_passing_over(columns, self.instead)
        refuse_units_in_remarks(columns, [*table.above, *top])

        self.fixed = {
            name: measured(model.symbols[name], text) for name, text in self.texts.items()
        }
        if any(each.tolerance is not None for each in self.fixed.values()):
            raise InputError("tolerances do not go with a table or a sweep")
        cells = (cell_at(row, column.index) for row in top for column in self.columns.values())
        self.mark = DECIMAL_MARKS.get(decimal or "") or decimal_mark(cells, table.delimiter)
        self.readers = {
            name: ColumnReader(column, self.mark, bool(decimal))
            for name, column in self.columns.items()
        }
        self._conversions = {}
        for own, key in pairs.items():
            given = [key, *(name for name in names if name != own and name in model.input)]
            self._conversions[own] = key, OnKernel(pruned(adapted(task.base, given, load), [own]))
            self.notes.append(
                f"{key} gives {own} where that is empty; where both are filled they must agree"
            )
        self._paired = {*pairs, *pairs.values()}

    def _prefer_own_properties(
        self, state: Sequence[str], fluid: Sequence[str], task: Task
    ) -> None:
        given = [*self.columns, *self.texts, *task.sought]
        own, idle = ([key for key in given if key in keys] for keys in (fluid, state))
        if (
            own
            and idle
            and not {*own, *idle}.isdisjoint(self.columns)
            and not {*idle} & {*task.sought}
        ):
            for key in idle:
                self.columns.pop(key, None)
                self.texts.pop(key, None)
            self.notes.append(
                f"the fluid has its own {' and '.join(dict.fromkeys(own))}, so it is not taken for "
                f"water, and no use is made of {' and '.join(dict.fromkeys(idle))}"
            )

    def default(self, name: str) -> float:
        usual = Point(self.model, {}).quantity(name)
        return math.nan if usual is None else float(usual)

    def read(
        self, rows: Sequence[Row], problems: dict[int, str]
    ) -> tuple[dict[str, Any], dict[str, list[int]]]:
        """The values, and each column's empty cells."""
        values: dict[str, Any] = {name: float(each.value) for name, each in self.fixed.items()}
        empty = {}
        for name, reader in self.readers.items():
            values[name], empty[name] = reader.read(rows, problems)
            if not empty[name]:
                continue
            if name in self.fixed:
                values[name][empty[name]] = float(self.fixed[name].value)
            elif name in self.model.input and not self.model.input[name].required:
                values[name][empty[name]] = self.default(name)
            elif name not in self._paired:
                for index in empty[name]:
                    problems.setdefault(index, f"{name}: the cell is empty")
        for own, (key, conversion) in self._conversions.items():
            self._reconcile(own, key, conversion, values, problems)
        return values, empty

    def _reconcile(
        self,
        own: str,
        key: str,
        conversion: OnKernel,
        values: dict[str, Any],
        problems: dict[int, str],
    ) -> None:
        needed = {name: values[name] for name in conversion.model.input if name in values}
        answers = conversion(needed, len(values[own]), ())
        typed, converted, other = values[own], answers.values[own], values.pop(key)
        for index in np.flatnonzero(np.isnan(typed) & np.isnan(converted)).tolist():
            both = f"{own} and {key}: both cells are empty"
            problems.setdefault(index, both if np.isnan(other[index]) else answers.refusals[index])
        unit = self.model.symbols[own].unit
        for index in np.flatnonzero(abs(typed - converted) > _AGREEMENT * abs(typed)).tolist():
            problems.setdefault(
                index,
                f"{own} is {typed[index]:.4g} {unit}, but {key} makes it {converted[index]:.4g}; "
                "empty one of the two cells",
            )
        values[own] = np.where(np.isnan(typed), converted, typed)
