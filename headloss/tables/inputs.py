"""Each row's inputs: from its cells, fixed values, alternative inputs or defaults."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from headloss.codegen.native.keywords import properties
from headloss.common.errors import InputError
from headloss.symbolic.definition.fluid_inputs import holds_water, PROPERTIES
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.roles import METRES
from headloss.symbolic.definition.structure import pruned
from headloss.symbolic.inputs.alternatives import accepted_inputs, adapted, FLUID, takes_fluid
from headloss.symbolic.inputs.fluid_state import NamedFluid, require_temperature
from headloss.symbolic.inputs.named_fluids import fluid_named, temperature_in
from headloss.symbolic.inputs.proportions import pipe_bore, ratio_name
from headloss.symbolic.inputs.resolver import resolve
from headloss.symbolic.oracle.point import Point
from headloss.symbolic.units.measures import measured
from headloss.symbolic.units.numerals import decimal_mark, DECIMAL_MARKS
from headloss.table_files.headings import cell_at, Row, text_in
from headloss.table_files.reading import Table

from .columns.diagnostics import hints, passed_over, refuse_passing_over, refuse_units_in_remarks
from .columns.matching import Columns
from .columns.words import fluid_fault, WordColumns, WordReader
from .scanning.rows import Rows
from .tasks import OnKernel, Task
from .values_above import values_above

_AGREEMENT = 0.005  # of an input and its alternative input, each rounded to three figures
_STATE = ("T", "P")


def alternatives_of(base: Definition) -> dict[str, list[str]]:
    """The model's own inputs that each takes the place of."""
    keys = (key for key in accepted_inputs(base) if key not in base.input)
    taken = {key: adapted(base, [key]).input for key in keys}
    return {key: [own for own in base.input if own not in taken[key]] for key in taken}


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
        cells = (cell_at(row, column.index) for row in top for column in columns.used.values())
        mark = DECIMAL_MARKS.get(decimal or "") or decimal_mark(cells, table.delimiter)
        above, said = values_above(task, columns, table.above, mark, bool(decimal))
        columns.given.update(above)
        self._base, words = task.base, WordColumns(task.base, columns, {**above, **texts})
        in_file = [*columns.used, *above, *[FLUID] * (words.fluid is not None)]
        unknown = "".join(task.sought)
        self._resolved = resolved = resolve(task.base, words.texts, (), in_file, unknown)
        self.columns = {k: each for k, each in columns.used.items() if k not in resolved.unused}
        self.texts, self._remarks = resolved.values, resolved.remarks
        self.notes = words.notes + self._remarks[-1:] * bool(resolved.unused)
        self._remarks = said + self._remarks[: len(self._remarks) - bool(resolved.unused)]
        self._fluid_index, self._water_index = words.fluid, words.water
        self._is_other = words.is_other_fluid
        if resolved.named and resolved.fluid:
            fluid_named(resolved.fluid)  # a fault in it is no fault of a row
        stands_for = alternatives_of(task.base)
        pairs = {
            own[0]: key
            for key, own in stands_for.items()
            if key not in _STATE and {key, own[0]} <= self.columns.keys()
        }
        for own, key in pairs.items():
            if own in self.texts or key in self.texts:
                raise InputError(f"the table has columns {own} and {key}, so neither can be fixed")
        names = [key for key in {**self.columns, **self.texts} if key not in pairs.values()]
        names += [key for key in resolved.names if key not in names]
        try:
            self.calculation = task.prepared(names)
        except InputError as error:
            cause = ", and ".join([*said, *self.notes[:1]]) if self.notes else ""
            raise InputError(f"{error}{hints(error, columns, cause)}") from None
        model = self.model = self.calculation.model
        self.is_water = holds_water(model)
        self.defaulted = [key for key in model.input if key not in (*names, *task.sought)]
        water = [key for key in PROPERTIES if self.is_water and key in task.symbols]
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
            name: words.reader(column, self.mark, bool(decimal))
            for name, column in self.columns.items()
        }
        self._conversions = {}
        for own, key in pairs.items():
            given = [key, *(name for name in names if name != own and name in model.input)]
            self._conversions[own] = key, OnKernel(pruned(adapted(task.base, given), [own]))
            self.notes.append(
                f"{key} gives {own} where that is empty; where both are filled they must agree"
            )
        self._paired = {*pairs, *pairs.values()}

    @property
    def fluid(self) -> str | None:
        """Which fluid the rows are calculated for, in words."""
        if self._fluid_index is not None:
            return "as each row names it"
        state = self._resolved.state(self.model, {})
        return state.title if state else None

    def default(self, name: str) -> float:
        usual = Point(self.model, {}).quantity(name)
        return math.nan if usual is None else float(usual)

    def read(
        self, rows: Rows, problems: dict[int, str]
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
            elif self._resolved.named and name in self._resolved.named.filled:
                continue  # the fluid has its own
            elif name in self.model.input and not self.model.input[name].required:
                values[name][empty[name]] = self.default(name)
            elif name not in self._paired:
                for index in empty[name]:
                    problems.setdefault(index, f"{name}: the cell is empty")
        for name, reader in self.readers.items():
            if isinstance(reader, WordReader) and reader.in_diameters:
                self._multiply_out(name, reader.in_diameters, values, problems)
        if self._water_index is not None:
            self._require_water(rows.column(self._water_index), values.get("T", math.nan), problems)
        if self._resolved.named:
            values |= self._properties(self._resolved.named, rows, values, problems)
        for own, (key, conversion) in self._conversions.items():
            self._reconcile(own, key, conversion, values, problems)
        return values, empty

    def _multiply_out(
        self,
        name: str,
        ratios: Mapping[int, float],
        values: dict[str, Any],
        problems: dict[int, str],
    ) -> None:
        bore, symbols = pipe_bore(self._base), self.model.symbols
        if bore in ("", name) or bore not in values:
            cure = f"give a length, or the ratios in a column {ratio_name(name)}"
            problems |= dict.fromkeys(ratios, f"{name}: no one bore is given to be D; {cure}")
            return
        factor = float(METRES[symbols[bore].unit] / METRES[symbols[name].unit])
        bores = np.broadcast_to(values[bore], len(values[name]))[list(ratios)]
        values[name][list(ratios)] = np.array(list(ratios.values())) * bores * factor

    def _require_water(self, cells: Sequence[Any], T: Any, problems: dict[int, str]) -> None:
        names = {cell: text_in(cell) for cell in {*cells}}
        odd = {k: x for k, x in names.items() if x and (self._is_other(x) or temperature_in(x))}
        for index in (index for index, cell in enumerate(cells if odd else ()) if cell in odd):
            try:
                if self._is_other(name := odd[cells[index]]):
                    late = f"the fluid is {name}, but the table is calculated as water"
                    late += "; add fluid=water to have each row's read" * takes_fluid(self._base)
                    raise InputError(fluid_fault(name) or late)
                require_temperature(name, T[index] if np.ndim(T) else T)
            except InputError as error:
                problems.setdefault(index, str(error))

    def _properties(
        self, named: NamedFluid, rows: Rows, values: Mapping[str, Any], problems: dict[int, str]
    ) -> dict[str, Any]:
        place, usual = self._fluid_index, self._resolved.fluid
        fluids = [usual] * len(rows)
        if place is not None:
            fluids = [text_in(cell) or usual for cell in rows.column(place)]
        known = (symbol.name for symbol in named.reads if symbol.name in values)
        state = {key: np.broadcast_to(values[key], len(rows)) for key in known}
        found, faults, remarks = properties(named, fluids, state, by_point=place is not None)
        problems |= faults | problems
        self._remarks += remarks
        return found

    def remarks(self) -> list[str]:
        """On the words that have been read."""
        readers = (each for each in self.readers.values() if isinstance(each, WordReader))
        return list(dict.fromkeys([*self._remarks, *(x for each in readers for x in each.remarks)]))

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
            cause = both if np.isnan(other[index]) else answers.explain(answers.status[index])
            problems.setdefault(index, cause)
        unit = self.model.symbols[own].unit
        for index in np.flatnonzero(abs(typed - converted) > _AGREEMENT * abs(typed)).tolist():
            problems.setdefault(
                index,
                f"{own} is {typed[index]:.4g} {unit}, but {key} makes it {converted[index]:.4g}; "
                "empty one of the two cells",
            )
        values[own] = np.where(np.isnan(typed), converted, typed)
