"""Rows from CSV, TSV and xlsx, a few at a time, whatever the encoding and the delimiter."""

import csv
import itertools
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from ...symbolic.definition import Symbol
from ...symbolic.errors import InputError
from ...verification.text_files import encoding_of
from .header import ROWS_SEARCHED, score
from .workbooks import sheets_of

LONGEST_LINE = 2**20  # characters
MOST_COLUMNS = 2000
Row = list[Any]


@dataclass
class Table:
    header: Row
    first_number: int  # of the row after the header, as a spreadsheet counts
    rows: Iterator[Row]
    delimiter: str = ","
    encoding: str = "utf-8"
    is_workbook: bool = False
    sheet: str = ""  # named only if it was chosen from several
    share_read: Callable[[], float] = lambda: 0.0


@contextmanager
def opened(path: Path, symbols: Mapping[str, Symbol], sheet: str | None) -> Iterator[Table]:
    with ExitStack() as stack:
        try:
            source = path if path.is_file() else _spooled(path, stack)
            with source.open("rb") as file:
                start = file.read(8)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{path} is an old or a protected Excel file; save it as .xlsx or CSV")
        is_workbook = start.startswith(b"PK\x03\x04")
        if sheet and not is_workbook:
            raise InputError(f"--sheet is for workbooks, and {path} is none")
        tables = (
            _sheets(path, source, sheet, symbols, stack)
            if is_workbook
            else _texts(path, source, symbols, stack)
        )
        table = max(tables, key=lambda each: score(each.header, symbols), default=None)
        if table is None or not score(table.header, symbols):
            raise InputError(
                f"{path}: no header names an input ({', '.join(symbols)}) "
                f"in the first {ROWS_SEARCHED} rows"
            )
        if len(table.header) > MOST_COLUMNS:
            raise InputError(f"{path} has more than {MOST_COLUMNS} columns")
        yield table


def _spooled(path: Path, stack: ExitStack) -> Path:
    """A copy of a pipe, which cannot be read twice."""
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="headloss-")), "table")
    with copy.open("wb") as file:
        shutil.copyfileobj(
            sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb")), file
        )
    return copy


def _below_header(rows: Iterator[Row], symbols: Mapping[str, Symbol]) -> Table:
    top = list(itertools.islice(rows, ROWS_SEARCHED)) or [[]]
    index = max(range(len(top)), key=lambda i: score(top[i][: MOST_COLUMNS + 1], symbols))
    return Table(top[index], index + 2, itertools.chain(top[index + 1 :], rows))


def _texts(
    path: Path, source: Path, symbols: Mapping[str, Symbol], stack: ExitStack
) -> Iterator[Table]:
    """The file read with each delimiter; the header shows which is right."""
    encoding, size = encoding_of(source), source.stat().st_size or 1
    csv.field_size_limit(LONGEST_LINE)
    failures = []
    for delimiter in ",;\t|":
        file = stack.enter_context(source.open(encoding=encoding, newline=""))
        try:
            table = _below_header(_records(path, file, delimiter), symbols)
        except InputError as error:
            failures.append(error)
            continue
        table.delimiter, table.encoding = delimiter, encoding
        table.share_read = lambda file=file: file.buffer.tell() / size  # type: ignore[misc]
        if score(table.header, symbols):
            failures.clear()
            yield table
            if score(table.header, symbols) > 1:
                return
    if failures:
        raise failures[0]


def _records(path: Path, file: TextIO, delimiter: str) -> Iterator[Row]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        while line := file.readline(LONGEST_LINE):
            if len(line) == LONGEST_LINE:
                raise InputError(
                    f"{path}: line {reader.line_num + 1} is longer than {LONGEST_LINE} characters"
                )
            yield line
        ended = True

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    last = 0
    try:
        for row in reader:
            if ended:  # the reader asked for more, so it was still inside quotes
                raise csv.Error
            last = reader.line_num
            yield row
    except csv.Error:
        raise InputError(f"{path}: a quotation mark on line {last + 1} is never closed") from None
    except UnicodeError:
        raise InputError(f"{path} is in no encoding that is known here; save it as UTF-8") from None


def _sheets(
    path: Path, source: Path, wanted: str | None, symbols: Mapping[str, Symbol], stack: ExitStack
) -> Iterator[Table]:
    found = sheets_of(path, source, wanted, stack)
    for title, rows in found:
        table = _below_header(rows, symbols)
        table.is_workbook, table.sheet = True, title if len(found) > 1 else ""
        yield table
