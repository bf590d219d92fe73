"""A table's inputs, read as `calc --table` reads them, and each row's result with its digits."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Definition, Symbol
from headloss.symbolic.units.measures import scale_for
from headloss.symbolic.units.numerals import (
    AmbiguousNumber,
    decimal_mark,
    DECIMAL_MARKS,
    split_number,
    UNKNOWN_MARK,
)
from headloss.table_files.headings import bare_unit, cell_at, column_letters, Row, text_in
from headloss.table_files.reading import opened, Table
from headloss.table_files.stacked_headers import joined_header
from headloss.table_files.vocabulary import NO_INPUT, Vocabulary
from headloss.verification.compare.run import Setup

from ..columns.matching import Column, Columns
from ..run import Job, Settings, vocabulary_for
from ..statuses import Outcome
from ..tasks import Calculating
from .reading_options import Reading

MOST_ROWS = 100_000


@dataclass(frozen=True)
class PrintedRow:
    number: int
    inputs: dict[str, float]
    answer: float | str = ""
    slack: float = 0.0  # half of its last digit
    problem: str = ""


def read_rows(
    base: Definition, path: Path, setup: Setup, reading: Reading
) -> tuple[Definition, list[PrintedRow], list[str]]:
    """The model as the columns arrange it, the rows, and how they were read."""
    output = setup.output
    task = Calculating(base, [output], setup.fixed)
    mapped = [f"{key}={text}" for key, text in setup.mapping.items() if key != output]
    vocabulary = vocabulary_for(task, mapped)
    fixed = {key: repr(value) for key, value in setup.fixed.items()}
    with opened(path, vocabulary, reading.sheet, reading.encoding) as table:
        body = list(itertools.islice(table.rows, MOST_ROWS + 1))
        if len(body) > MOST_ROWS:
            raise InputError(f"{path} has more than {MOST_ROWS} rows, too many for the oracle")
        try:
            column = _result_column(table, body, vocabulary, base.symbols[output], setup)
            vocabulary = vocabulary_for(
                task, [*mapped, f"{NO_INPUT}={column.heading or column_letters(column.index)}"]
            )
            table.rows = iter(body)
            job = Job(task, table, vocabulary, Settings(fixed, (), reading.decimal))
            blocks = list(job.blocks())
        except InputError as error:
            hint = f"; for a calculation in cells, name its result, as {path}:SHEET!B12"
            raise InputError(f"{path}: {error}" + hint * bool(table.sheet)) from None
    cells = [cell_at(row, column.index) for block in blocks for row in block.rows]
    shown = decimal_mark(cells, ";")
    mark = DECIMAL_MARKS.get(reading.decimal or "") or (
        job.read_mark if shown == UNKNOWN_MARK else shown
    )
    rows, model = [], job.model
    for block in blocks:
        for index, (number, row) in enumerate(zip(block.rows.numbers, block.rows, strict=True)):
            if (status := block.after.of(index)).outcome is Outcome.SKIPPED:
                continue
            inputs = {key: float(block.si[key][index]) for key in model.input if key in block.si}
            read = PrintedRow(number, inputs)
            try:
                if status.outcome is Outcome.REFUSED:
                    raise InputError(status.reason)
                answer, slack = _printed(column, row, mark, bool(reading.decimal))
                rows.append(replace(read, answer=answer, slack=slack))
            except InputError as error:
                hint = "; say which with --decimal" * isinstance(error, AmbiguousNumber)
                rows.append(replace(read, problem=f"{error}{hint}"))
    unit = column.symbol.unit
    taken = f", in {column.unit}" if column.unit else f", taken as {unit} where it has no unit"
    remarks = [f"{key}: {origin}" for key, origin in job.origins.items()]
    remarks = ["; ".join([*remarks, f"{output}: column {column.heading!r}" + taken * bool(unit)])]
    remarks += job.closing_notes(is_written=False)
    remarks += [f"skipped: {why} ({count})" for why, count in job.skipped.items()]
    return model, rows, remarks


def _result_column(
    table: Table, body: Sequence[Row], inputs: Vocabulary, symbol: Symbol, setup: Setup
) -> Column:
    key, top = symbol.name, list(body)
    header, taken = joined_header(table, top, inputs)
    headings = dict(enumerate(map(text_in, header)))
    wanted = [f"{key}={setup.mapping[key]}"] if key in setup.mapping else []
    others = [each for each in (*inputs.inputs.values(), *inputs.others) if each.name != key]
    vocabulary = Vocabulary({key: symbol}, others, wanted)
    idle = [i for i, text in headings.items() if wanted or not vocabulary.matches(text)]
    found = Columns(headings, top[taken:], vocabulary, (), idle).used
    if key not in found:
        raise InputError(f'no column is {key}; name it, as --map "{key}=Their result [UNIT]"')
    return found[key]


def _printed(column: Column, row: Row, mark: str, certain: bool) -> tuple[float | str, float]:
    cell = cell_at(row, column.index)
    if type(cell) in (int, float):
        digits, unit = f"{cell:.15g}", ""
    elif not (text := text_in(cell).removeprefix("'")):
        raise InputError("its result is empty")
    elif text.startswith("="):
        raise InputError("its result is a formula with no stored value; recalculate and save")
    elif not any(map(str.isdigit, text)) or text.startswith("#"):
        return f"returned {text[:40]!r}".replace(":", " "), 0.0
    else:
        digits, unit = split_number(text, mark, certain)
    beside = "" if column.unit_index is None else bare_unit(cell_at(row, column.unit_index))
    factor, offset = map(float, scale_for(column.symbol, unit or beside or column.unit))
    if "/" in digits or not math.isfinite(float(digits)):
        raise InputError(f"{cell} is not a decimal number")
    last_digit = 10.0 ** min(int(Decimal(digits).as_tuple().exponent), 300)
    return float(digits) * factor + offset, last_digit * factor / 2
