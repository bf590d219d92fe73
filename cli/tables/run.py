"""Calculate a table, a chunk of rows at a time."""

import itertools
import math
import warnings
from argparse import Namespace
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...codegen.loading import load
from ...codegen.native.engines import Array
from ...codegen.native.kernel import Kernel
from ...symbolic.definition import Definition
from ...symbolic.errors import InputError, ValidityWarning
from ...symbolic.oracle import Point
from ...symbolic.stand_ins import accepted_inputs, adapted, require_inputs
from ...symbolic.structure import pruned
from ..display_units import DisplayUnits
from ..numbers import digits_of, MARKS, measured, names_in, unit_remarks
from ..terminal import progress, tell
from .cells import ColumnReader, decimal_mark, UNKNOWN
from .header import input_columns, is_units_row, score, text_in, with_units_row
from .reading import opened, Row, Table
from .writing import writer_for

CELLS_PER_CHUNK = 40_000  # few enough to stay in the processor's cache
ROWS_NAMED = 20  # on stderr; the status column names them all
_ROWS_FOR_THE_MARK = 2000


def run_table(base: Definition, texts: Mapping[str, str], options: Namespace) -> int:
    symbols = {key: adapted(base, [key], load).symbols[key] for key in accepted_inputs(base)}
    with opened(options.table, symbols, options.sheet) as table:
        if table.is_workbook and options.out and options.out.resolve() == options.table.resolve():
            raise InputError(
                "--out would replace the workbook, and lose its formulas and other sheets"
            )
        if table.sheet:
            tell(f"note: reading the sheet {table.sheet!r}; --sheet picks another")
        try:
            job = _Job(base, symbols, table, texts, options)
        except InputError as error:
            raise InputError(f"{options.table}: {error}") from None
        with (
            writer_for(options.out, table, job.mark.replace(UNKNOWN, ",")) as writer,
            progress("calculating", 1.0) as advance,
        ):
            writer.header(job.header)
            done = 0.0
            for numbers, rows in _chunks(table, CELLS_PER_CHUNK // len(job.header) + 1):
                writer.rows(*job.calculate(numbers, rows))
                advance(f"row {numbers[-1]}", -done + (done := table.share_read()))
    return job.finish()


def _chunks(table: Table, size: int) -> Iterator[tuple[list[int], list[Row]]]:
    """The rows that are not empty, with their numbers."""
    numbered = enumerate(table.rows, start=table.first_number)
    while chunk := list(itertools.islice(numbered, size)):
        if kept := [(number, row) for number, row in chunk if any(map(text_in, row))]:
            yield [number for number, _ in kept], [row for _, row in kept]


class _Job:
    def __init__(
        self,
        base: Definition,
        symbols: Mapping[str, Any],
        table: Table,
        texts: Mapping[str, str],
        options: Namespace,
    ) -> None:
        own, self._replaced = _without_earlier_results(base, table.header, symbols)
        top = list(itertools.islice(table.rows, _ROWS_FOR_THE_MARK))
        columns = input_columns(own, symbols, base.outputs)
        if top and is_units_row(top[0], columns):
            own, top[0] = with_units_row(own, top[0]), []
            columns = input_columns(own, symbols, base.outputs)
        table.rows = itertools.chain(top, table.rows)

        names = [*dict.fromkeys([*(column.symbol.name for column in columns), *texts])]
        try:
            model = adapted(base, names, load)
        except InputError as error:
            read = ", ".join(text_in(own[column.index]) for column in columns)
            raise InputError(f"{error} (columns read as inputs: {read})") from None
        model = pruned(model, names_in(options.outputs), names) if options.outputs else model
        used = {column.index for column in columns}
        self._unused = [
            text_in(cell) for index, cell in enumerate(own) if index not in used and text_in(cell)
        ]
        try:
            require_inputs(model, names)
        except InputError as error:
            unused = (
                f" (columns not recognised: {', '.join(self._unused[:20])})" if self._unused else ""
            )
            raise InputError(f"{error}; add a column or give name=value{unused}") from None

        given = {name: measured(model.symbols[name], text) for name, text in texts.items()}
        if any(each.tolerance is not None for each in given.values()):
            raise InputError("tolerances do not go with --table")
        self._fixed = {name: float(each.value) for name, each in given.items()}
        cells = (row[column.index] for row in top for column in columns if column.index < len(row))
        self.mark = MARKS.get(options.decimal) or decimal_mark(cells, table.delimiter)
        self._units = DisplayUnits(model, options.units)
        self._typed_units = {
            *(each.unit for each in given.values()),
            *(column.unit for column in columns),
            *self._units.chosen.values(),
        }
        self._model, self._width = model, len(own)
        self._readers = {
            column.symbol.name: ColumnReader(
                column,
                self.mark,
                bool(options.decimal),
                self._blank(column.symbol.name),
                self._typed_units,
            )
            for column in columns
        }
        self._kernel, self._symbols = Kernel(model), symbols
        self._first_header = list(map(text_in, table.header[: len(own)]))
        self.header = [*own, *_result_headings(model, self._units, own)]
        self._counts = {"rows": 0, "bad": 0, "outside": 0}

    def _blank(self, name: str) -> float | None:
        if name in self._fixed or self._model.input[name].required:
            return self._fixed.get(name)
        usual = Point(self._model, {}).quantity(name)
        return math.nan if usual is None else float(usual)

    def calculate(self, numbers: list[int], rows: list[Row]) -> tuple[list[Row], Array, list[Row]]:
        problems: dict[int, str] = {}
        beyond: dict[int, Row] = {}
        for index in (i for i, row in enumerate(rows) if len(row) != self._width):
            row = rows[index]
            extra = row[self._width + self._replaced :]
            if any(map(text_in, extra)):
                problems[index] = (
                    "the row has more cells than the header; does a number hold the delimiter?"
                )
                beyond[index] = extra
            rows[index] = (row + [""] * self._width)[: self._width]
        inputs = {
            name: reader.read([row[reader.column.index] for row in rows], problems)
            for name, reader in self._readers.items()
        }
        for index in problems:
            self._refuse_another_header(numbers[index], rows[index])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ValidityWarning)  # the status column tells
            result = self._kernel(**(self._fixed | inputs))

        results = np.empty((len(rows), len(self._model.outputs)))
        for index, name in enumerate(self._model.outputs):
            factor, offset = self._units.scale(name)
            results[:, index] = (result[name] - float(offset)) / float(factor)
        after: list[Row] = [["ok"]] * len(rows)
        for index in np.flatnonzero(result.status).tolist():
            message = result.explain(result.status[index])
            if result.status[index] < 0:
                problems.setdefault(index, message)
            elif index not in problems:
                after[index] = [f"warning: {message}"]
                self._counts["outside"] += 1
        for index in sorted(problems):
            results[index] = math.nan
            after[index] = [
                f"error in row {numbers[index]}: {problems[index]}",
                *beyond.get(index, []),
            ]
            self._counts["bad"] += 1
            if self._counts["bad"] <= ROWS_NAMED:
                tell(f"row {numbers[index]}: {problems[index]}")
        self._counts["rows"] += len(rows)
        return rows, results, after

    def _refuse_another_header(self, number: int, row: Row) -> None:
        """The rows below it would be read in the first header's order and units."""
        if score(row, self._symbols) and list(map(text_in, row)) != self._first_header:
            cells = [text_in(row[reader.column.index]) for reader in self._readers.values()]
            if not any(map(digits_of, cells)) and score(cells, self._symbols):
                raise InputError(
                    f"row {number} is another header; give each table a file of its own"
                )

    def finish(self) -> int:
        notes = unit_remarks(self._typed_units)
        notes += (
            [f"columns kept but not used as inputs: {', '.join(self._unused)}"]
            if self._unused
            else []
        )
        if self._replaced:
            notes.append(f"the last {self._replaced} columns are earlier results, and are replaced")
        for given in self._model.inputs:
            reader = self._readers.get(given.name)
            if reader and given.name in self._fixed:
                notes.append(
                    f"the table has a column {given.name}, so {given.name}=... "
                    "fills only its empty cells"
                )
            elif (
                given.notice
                and given.name not in self._fixed
                and (not reader or reader.blanks_seen)
            ):
                notes.append(given.default_notice)
        for note in notes:
            tell(f"note: {note}")
        rows, bad, outside = self._counts.values()
        tell(
            f"{rows - bad} of {rows} rows calculated"
            + f", {outside} outside the validity range" * bool(outside)
        )
        return 2 if bad else 0


def _result_headings(model: Definition, units: DisplayUnits, own: Row) -> list[str]:
    taken = {text_in(cell).partition("[")[0].partition("(")[0].strip() for cell in own}
    headings = []
    for name in (*model.outputs, "status"):
        unit = units.unit(name) if name in model.symbols else ""
        while name in taken:
            name += "_calculated"
        headings.append(f"{name} [{unit}]" if unit else name)
    return headings


def _without_earlier_results(
    base: Definition, header: Row, symbols: Mapping[str, Any]
) -> tuple[Row, int]:
    """The user's own headings, and how many after them are the results of an earlier run."""
    while header and not text_in(header[-1]):
        header = header[:-1]
    names = [text_in(cell).partition(" [")[0].removesuffix("_calculated") for cell in header]
    for cut in range(1, len(header) - 1) if names[-1] == "status" else ():
        results = names[cut:-1]
        water = ["T"] * ("rho" in results and "T" in symbols)
        stand_ins = [
            key
            for key, result in (("G", "Q"), ("mu", "nu"))
            if result in results and key in symbols and not (water and key == "mu")
        ]
        if results == list(adapted(base, water + stand_ins, load).outputs):
            return header[:cut], len(header) - cut
    return header, 0
