"""Calculate a table, a chunk of rows at a time."""

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from headloss import __version__
from headloss.codegen.native.engines import Array
from headloss.common.errors import InputError
from headloss.symbolic.built_ins import file_of
from headloss.symbolic.definition.line import some_of
from headloss.symbolic.units.display import DisplayUnits
from headloss.symbolic.units.measures import unit_remarks
from headloss.symbolic.units.numerals import UNKNOWN_MARK
from headloss.table_files.headings import column_letters, is_number, Row, text_in
from headloss.table_files.reading import read_ahead, Table
from headloss.table_files.record import ABOVE, KEPT
from headloss.table_files.stacked_headers import is_units_row, joined_header
from headloss.table_files.vocabulary import Vocabulary

from .cautions import Cautions
from .columns.diagnostics import refuse_units_in_remarks, remarks, unread
from .columns.loose_values import LooseValues
from .columns.matching import Column, Columns
from .columns.survey import telling_rows
from .earlier_results import earlier_results
from .inputs import Inputs
from .layout import Block, Layout
from .scanning.blocks import blocks_of
from .scanning.rows import Rows
from .skipping import Skipper
from .statuses import Outcome, Statuses
from .tasks import Answers, Task
from .totals import Sums

CELLS_PER_CHUNK = 150_000  # enough to repay the work that each chunk takes in Python
ROWS_NAMED = 20  # in `faults`; the status column names them all
_ROWS_SAMPLED = 2000
_SLOW_ROWS = 20


@dataclass(frozen=True)
class Settings:
    fixed: Mapping[str, str] = field(default_factory=dict)  # as typed
    units: Sequence[str] = ()
    decimal: str | None = None


def vocabulary_for(task: Task, mapped: Sequence[str] = ()) -> Vocabulary:
    outputs = (task.base.symbols[key] for key in task.base.outputs)
    return Vocabulary(task.symbols, [*outputs, *task.sought.values()], mapped)


class Job:
    def __init__(
        self, task: Task, table: Table, vocabulary: Vocabulary, settings: Settings
    ) -> None:
        self._task, self.table, self._vocabulary = task, table, vocabulary
        top = list(itertools.islice(table.rows, _ROWS_SAMPLED))
        header, taken = joined_header(table, top, vocabulary)
        header_rows, top[:taken] = [*table.above[-1:], table.header, *top[:taken]], [[]] * taken
        table.rows = itertools.chain(top[taken:], table.rows)
        self._above = table.header_number + taken

        self._headings = list(map(text_in, header))
        sample = list(top)
        if len(top) == _ROWS_SAMPLED:
            sample += telling_rows(top, self._preview(len(header)), len(header))
        earlier, self._kept = earlier_results(
            task, self._headings, top, table.recorded, vocabulary, settings.fixed
        )
        own = {index: cell for index, cell in enumerate(header) if index not in earlier}
        hidden = table.sheet.hidden if table.sheet else set()
        self._hidden, self._width = hidden, len(header)
        headings = {index: self._headings[index] for index in own}
        self._columns = Columns(
            headings, sample, vocabulary, settings.fixed, self._kept, table.above
        )
        self._inputs = inputs = Inputs(
            task, table, self._columns, sample, settings.fixed, settings.decimal
        )
        self.model, self.outputs = inputs.model, inputs.calculation.outputs
        self.fluid = inputs.fluid
        self.read_mark = inputs.mark  # UNKNOWN_MARK where the inputs do not show it
        self.mark = inputs.mark.replace(UNKNOWN_MARK, ",")
        self.units = DisplayUnits(self.model, settings.units)
        self._scales = {key: [*map(float, self.units.scale(key))] for key in self.outputs}
        self.layout = Layout(
            table.header_number,
            own,
            {index: self._headings[index] for index in sorted(earlier)},
            self._result_headings(list(headings.values())),
            {column.index for column in inputs.columns.values()},
        )
        self._indices = {column.index for column in inputs.columns.values()}
        results = earlier | self._kept - self._indices
        self._skipper = Skipper(top, self._indices, header_rows, results, self._headings)
        self._sums = Sums([column.index for column in inputs.columns.values()])
        self._loose = LooseValues(self._columns, inputs.instead, self._indices, results)
        self._loose.refuse_at_top([*table.above, table.header], top)
        self._remarked: dict[str, list[str]] = {}
        self.notes = [*table.notes(), *inputs.notes]
        self.remarks: list[str] = []  # on values that were read before the table was made
        self.faults: list[str] = []
        self.counts: Counter[str] = Counter()
        self.skipped: Counter[str] = Counter()
        self._usual = {name: inputs.default(name) for name in inputs.defaulted}
        self._blanks: set[str] = set()
        self._cautions = Cautions(self.model, has_rows="swept" not in task.about)

    def _preview(self, width: int) -> Iterator[Rows]:
        with read_ahead(self.table, self._above) as copy:
            yield from blocks_of(copy, self._above, CELLS_PER_CHUNK // width + 1, width)

    def _result_headings(self, own: Sequence[str]) -> list[str]:
        taken = {heading.partition("[")[0].partition("(")[0].strip() for heading in own}
        headings = []
        for name in (*self.outputs, "status"):
            unit = self.units.unit(name) if name in self.model.symbols else ""
            while name in taken:
                name += "_calculated"
            headings.append(f"{name} [{unit}]" if unit else name)
        return headings

    def blocks(self) -> Iterator[Block]:
        """Of the rows that are not empty."""
        size = CELLS_PER_CHUNK // len(self.layout.header) + 1
        size = size if self._inputs.calculation.is_quick else _SLOW_ROWS
        return map(self._calculated, blocks_of(self.table, self._above, size, self._width))

    def _calculated(self, rows: Rows) -> Block:
        ragged = "the row has more cells than the header; does a number hold the delimiter?"
        problems = {} if self.table.sheet else dict.fromkeys(rows.beyond, ragged)
        values, empty = self._inputs.read(rows, problems)
        self._sums.begin([values.get(name, math.nan) for name in self._inputs.columns], len(rows))
        blank = min(empty.values(), key=len, default=[])
        skipped = self._skipped(rows, problems.keys(), blank)
        self._blanks.update(
            name for name, indices in empty.items() if set(indices) - skipped.keys()
        )
        answers = self._inputs.calculation(values, len(rows), {*problems, *skipped})

        results = np.empty((len(rows), len(self.outputs)), order="F")
        for name, column in zip(self.outputs, results.T, strict=True):
            factor, offset = self._scales[name]
            column[:] = answers.values[name]
            if (factor, offset) != (1, 0):
                column[:] = (column - offset) / factor
        after, left_out = self._statuses(rows, answers, problems, skipped)
        results[left_out] = math.nan
        si = {
            key: np.broadcast_to(value, len(rows)) for key, value in (self._usual | values).items()
        }
        si |= answers.values
        self._cautions.add(rows.numbers, si, left_out)
        return Block(rows, results, after, si)

    def _statuses(
        self, rows: Rows, answers: Answers, problems: Mapping[int, str], skipped: Mapping[int, str]
    ) -> tuple[Statuses, Array]:
        """And the rows that have no results. Only an odd row takes a turn of a loop."""
        after, status, beyond = Statuses(rows.numbers), answers.status.copy(), rows.beyond
        status[[*problems, *skipped]] = 0
        for code in np.unique(status[status != 0]).tolist():
            where, text = np.flatnonzero(status == code), answers.explain(code)
            after.set(where, Outcome.WARNING if code > 0 else Outcome.REFUSED, text)
            if code > 0:
                self.counts["warned" if code in answers.only_remarks else "outside"] += len(where)
        for index in problems.keys() - skipped.keys():
            status[index] = -1
            after.set(index, Outcome.REFUSED, problems[index])
        for index in beyond.keys() - skipped.keys():
            after.extend(index, beyond[index])
        for index, reason in skipped.items():
            # Cells beyond the header would make the CSV ragged, so the status takes them.
            rest = "".join(f"; {text_in(cell)}" for cell in beyond.get(index, ()) if text_in(cell))
            after.set(index, Outcome.SKIPPED, reason + rest)
        bad = np.flatnonzero(status < 0)
        for index in bad[: ROWS_NAMED - len(self.faults)]:
            self.faults.append(f"row {rows.numbers[index]}: {after.of(index).reason}")
        self.counts.update(rows=len(rows) - len(skipped), bad=len(bad))
        self.skipped.update(skipped.values())
        return after, np.concatenate([bad, np.fromiter(skipped, np.intp)])

    def _skipped(
        self, rows: Rows, faulty: Collection[int], blank: Collection[int]
    ) -> dict[int, str]:
        numbers, beyond = rows.numbers, rows.beyond
        hidden = {i for i, n in enumerate(numbers) if n in self._hidden} if self._hidden else set()
        found = dict.fromkeys(sorted(hidden), "a hidden row")
        for index in sorted({*faulty, *blank, *beyond, *self._skipper.suspects(rows)} - hidden):
            row = [*rows[index], *beyond.get(index, ())]
            reason = self._skipper.reason(
                row, index in faulty, partial(self._sums.match, index, row)
            )
            # With many faulty rows the run fails anyway, and searching them all would be slow.
            if reason or index in beyond or (index in faulty and len(self.faults) < ROWS_NAMED):
                self._loose.refuse_in(numbers[index], row)
                refuse_units_in_remarks(self._columns, [row])
            if reason not in (Skipper.HEADER, Skipper.COMMENT):
                self._refuse_another_header(numbers[index], rows[index], bool(reason))
            if remark := self._skipper.remark(row, reason, index in faulty):
                named = self._remarked.setdefault(remark, [])
                if len(named) <= ROWS_NAMED:
                    named.append(f"row {numbers[index]} ({self._skipper.label(row)[:40]!r})")
            if reason:
                found[index] = reason
                self._sums.leave_out(index, reason == Skipper.TOTAL)
        return found

    def _refuse_another_header(self, number: int, row: Row, is_remark: bool) -> None:
        """The rows below it would be read in the first header's order and units."""
        cells = [row[index] for index in self._indices]
        if any(map(is_number, cells)):
            return
        naming = sum(bool(self._vocabulary.meant(text_in(cell))) for cell in cells)
        if naming > (is_remark and len(cells) > 1) or is_units_row(
            self._headings, row, self._vocabulary
        ):
            raise InputError(f"row {number} is another header; give each table a file of its own")

    def _origin(self, column: Column) -> str:
        seen, own = self._inputs.readers[column.symbol.name].units_seen, column.symbol.unit
        units = sorted(seen - {""} or {column.unit} - {""})
        parts = [f"in {', '.join(units[:6])}"] * bool(units)
        if column.unit_index is not None:
            parts.append(f"by column {column_letters(column.unit_index)}")
        if not seen and getattr(self._inputs.readers[column.symbol.name], "remarks", None):
            parts = ["in words"]
        elif own and ("" in seen or not units):
            where = "where it has no unit," if units else "with no unit, so"
            parts.append(f"{'and, ' * bool(units)}{where} taken as {own}{' (SI)' * (own != 'deg')}")
        return " ".join([f"column {column.heading!r}{',' * bool(parts)}", *parts])

    @property
    def origins(self) -> dict[str, str]:
        """Which column each input was, and in which unit."""
        return {name: self._origin(column) for name, column in self._inputs.columns.items()}

    def _defaults(self) -> list[str]:
        inputs = self._inputs
        blank = [key for key in inputs.columns if key in self._blanks and key not in inputs.fixed]
        optional = [
            key for key in blank if key in self.model.input and not self.model.input[key].required
        ]
        return [*inputs.defaulted, *optional]

    def assumptions(self) -> list[str]:
        inputs = self._inputs
        typed = (
            (r.column.symbol, u) for r in inputs.readers.values() for u in sorted(r.units_seen)
        )
        notes = unit_remarks([*inputs.fixed.values(), *typed, *self.units.chosen.values()])
        notes += [*self.remarks, *inputs.remarks()]
        if file := file_of(self._task.base):
            notes.append(f"the model file {file} is run")
        notes += self.model.line.remarks if self.model.line else ()
        notes += [f"the fluid: {self.fluid}"] * bool(self.fluid)
        absolute = [key for key in self.outputs if self.units.label(key) != self.units.unit(key)]
        notes += [f"absolute pressures: {some_of(absolute)}"] * bool(absolute)
        notes += [
            f"the table has a column {name}, so {name}=... fills only its empty cells"
            for name in inputs.fixed
            if name in inputs.columns
        ]
        defaults = (self.model.input[name] for name in self._defaults())
        return (
            notes
            + [self.model.default_notice(each.name) for each in defaults if each.notice]
            + self._cautions.notes()
        )

    def closing_notes(self, is_written: bool = True) -> list[str]:
        """Some are only of a table that is written again."""
        notes = [*self.notes, *remarks(self._columns)]
        if is_written and (unused := unread(self._columns)):
            notes.append(f"columns kept but not used as inputs: {', '.join(unused)}")
        if is_written and self.layout.earlier:
            notes.append(
                f"{len(self.layout.earlier)} columns are earlier results, and are replaced"
            )
        for what, rows in self._remarked.items():
            notes.append(
                f"{what}: {', '.join(rows[:ROWS_NAMED])}" + " and more" * (len(rows) > ROWS_NAMED)
            )
        return notes + self.assumptions()

    def record(self) -> dict[str, Any]:
        def default(name: str) -> str:
            value, unit = self._inputs.default(name), self.model.symbols[name].unit
            text = "none" if math.isnan(value) else f"{value:.15g} {unit}".rstrip()
            return text + ", in empty cells" * (name in self._inputs.columns)

        base = self._task.base
        titles = (", ".join(filter(None, map(text_in, row))) for row in self.table.above)
        return {
            "model": base.name,
            "title": base.title,
            "digest": base.digest,
            "version": __version__,
            **self._task.about,
            **({"fluid": self.fluid} if self.fluid else {}),
            "columns": self.origins,
            "fixed": {name: each.typed for name, each in self._inputs.fixed.items()},
            "defaults": {name: default(name) for name in self._defaults()},
            "notes": [*self._inputs.notes, *self.assumptions()],
            ABOVE: list(filter(None, titles)) or list(self.table.recorded.above),
            **({KEPT: [self._headings[i] for i in sorted(self._kept)]} if self._kept else {}),
            "results": list(self.layout.results),
        }
