"""The options and the messages that `calc --table` and `solve --table` share."""

from __future__ import annotations

import gc
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from headloss.common.errors import InputError
from headloss.symbolic.units.numerals import DECIMAL_MARKS, digits_of

from .arguments import names_in
from .terminal import progress, tell

if TYPE_CHECKING:  # they bring NumPy, which one case does not need
    from headloss.tables.layout import Block
    from headloss.tables.run import Job
    from headloss.tables.tasks import Task

NEED_A_TABLE = ("out", "decimal", "sheet", "map", "encoding")


def add_table_arguments(parser: ArgumentParser) -> None:
    tables = parser.add_argument_group("tables")
    tables.add_argument(
        "--table",
        type=Path,
        metavar="IN",
        help="CSV, TSV, xlsx, xls or ods with a row per case; - for stdin",
    )
    tables.add_argument(
        "--out", type=Path, metavar="OUT", help=".csv, .tsv or .xlsx; CSV on stdout without it"
    )
    tables.add_argument(
        "--map",
        nargs="+",
        action="append",
        metavar="name=HEADING",
        help='which column is which input, as "d=Bore" or "d=Bore [mm]"; "none=Bore" if it is none',
    )
    tables.add_argument(
        "--decimal", choices=DECIMAL_MARKS, help="the table's decimal mark, where it is ambiguous"
    )
    tables.add_argument(
        "--sheet", help="the workbook's sheet; by default the one whose header fits best"
    )
    tables.add_argument("--encoding", metavar="NAME", help="of a text file, such as cp1251 or gbk")


def refuse_options(options: Namespace, names: Iterable[str], why: str) -> None:
    for name in names:
        if getattr(options, name):
            raise InputError(f"--{name} {why}")


def values_and_map(options: Namespace) -> tuple[list[str], list[str]]:
    """--map takes all that follows it, but T=20degC after it is still a value."""
    values, mapped = list(options.values), []
    for first, *rest in options.map or ():
        mapped.append(first)
        for entry in rest:
            (values if digits_of(entry.partition("=")[2]) else mapped).append(entry)
    return values, mapped


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """Rows are many small lists and make no cycles, so searching them for garbage is time lost."""
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_collecting_seldom()
def run_table(task: Task, fixed: Mapping[str, str], options: Namespace) -> int:
    from headloss.table_files.reading import opened
    from headloss.tables.output.saving import save, write_csv
    from headloss.tables.run import Job, Settings, vocabulary_for

    vocabulary = vocabulary_for(task, values_and_map(options)[1])
    with opened(options.table, vocabulary, options.sheet, options.encoding) as table:
        try:
            job = Job(
                task, table, vocabulary, Settings(fixed, names_in(options.units), options.decimal)
            )
        except InputError as error:
            sheet = f", sheet {table.sheet.title!r}" if table.sheet else ""
            raise InputError(f"{options.table}{sheet}: {error}") from None
        if options.out:
            save(options.out, job, _with_progress(job))
        else:
            sys.stdout.flush()
            write_csv(sys.stdout.buffer, job, _with_progress(job))
            sys.stdout.flush()
    for fault in job.faults:
        tell(fault)
    for name, origin in job.origins.items():
        tell(f"{name}: {origin}")
    for note in job.closing_notes():
        tell(f"note: {note}")
    tell(summary(job, "rows"))
    return 2 if job.counts["bad"] else 0


def _with_progress(job: Job) -> Iterator[Block]:
    with progress("calculating", 1.0) as advance:
        done = 0.0
        for block in job.blocks():
            yield block
            advance(f"row {block.rows.numbers[-1]}", -done + (done := job.table.share_read()))


def summary(job: Job, what: str) -> str:
    rows, bad, outside, warned = (job.counts[key] for key in ("rows", "bad", "outside", "warned"))
    kinds = (reason + f" ({count} times)" * (count > 1) for reason, count in job.skipped.items())
    return (
        f"{rows - bad} of {rows} {what} calculated"
        + f", {outside} outside the validity range" * bool(outside)
        + f", {warned} with a warning" * bool(warned)
        + f"; skipped: {', '.join(kinds)}" * bool(job.skipped)
    )
