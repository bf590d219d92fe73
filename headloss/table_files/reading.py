"""Rows from CSV, TSV and workbooks, a few at a time, whatever the encoding and the delimiter."""

import csv
import io
import itertools
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TextIO

from headloss.common.errors import InputError
from headloss.common.text_files import Encoding, encoding_of, open_text
from headloss.symbolic.definition.structure import unknown_name

from . import record
from .headings import cell_at, Row, text_in
from .vocabulary import Vocabulary
from .workbooks import as_input_error, Book, LARGEST_WORKBOOK, Sheet, xlsx_workbook

LONGEST_LINE = 2**20  # characters
MOST_COLUMNS = 2000
ROWS_SEARCHED = 100
_PIECE = 2**14  # characters
_UTF_8 = Encoding("utf-8")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class NoHeader(InputError):
    """No row of the file names an input."""


@dataclass
class Table:
    header: Row
    rows: Iterator[Row]
    above: list[Row] = field(default_factory=list)
    delimiter: str = ","
    encoding: Encoding = _UTF_8
    source: Path | None = None  # of text, which can be read again
    book: Book | None = None
    sheet: Sheet | None = None
    recorded: record.Recorded = field(default_factory=record.Recorded)
    is_encoding_guessed: bool = False
    has_other_sheets: bool = False
    share_read: Callable[[], float] = lambda: 0.0

    @property
    def header_number(self) -> int:
        """As a spreadsheet counts rows."""
        return len(self.above) + 1

    def notes(self, for_encoding: str = "give --encoding", for_sheet: str = "--sheet") -> list[str]:
        """What was chosen in reading it, and how to choose otherwise."""
        notes = []
        if self.is_encoding_guessed:
            notes.append(f"read as {self.encoding.name}; if text looks wrong, {for_encoding}")
        if self.sheet and self.has_other_sheets:
            notes.append(f"reading the sheet {self.sheet.title!r}; {for_sheet} picks another")
        return notes + (self.book.notes if self.book else [])


@contextmanager
def opened(
    path: Path, vocabulary: Vocabulary, sheet: str | None = None, encoding: str | None = None
) -> Iterator[Table]:
    with ExitStack() as stack:
        try:
            source = path if path.is_file() else _spooled(path, stack)
            with source.open("rb") as file:
                is_workbook = file.read(4) in _WORKBOOK_STARTS
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if sheet and not is_workbook:
            raise InputError(f"--sheet is for workbooks, and {path} is none")
        tables = (
            _sheets(_workbook_in(path, source, stack), sheet, vocabulary)
            if is_workbook
            else _texts(path, source, encoding, vocabulary, stack)
        )
        table = max(tables, key=lambda each: _merit(each, vocabulary), default=None)
        if table is None or not _merit(table, vocabulary)[0]:
            raise NoHeader(
                f"{path}: no header names an input ({', '.join(vocabulary.inputs)}) in the first "
                f'{ROWS_SEARCHED} rows; name the columns with --map "name=heading"'
            )
        if len(table.header) > MOST_COLUMNS:
            raise InputError(f"{path} has more than {MOST_COLUMNS} columns")
        yield table


@contextmanager
def read_ahead(table: Table, above: int) -> Iterator[Table]:
    """A copy whose rows may be used up. `above` rows of the file come before `table.rows`."""
    if table.source is None:
        table.rows, rows = itertools.tee(table.rows)
        yield replace(table, rows=rows)
        return
    # A fault in the text is told when the table itself comes to it.
    with open_text(table.source, table.encoding.name, newline="") as file, suppress(InputError):
        rows = itertools.islice(_records(table.source, file, table.delimiter), above, None)
        yield replace(table, rows=rows)


def _merit(table: Table, vocabulary: Vocabulary) -> tuple[float, bool]:
    """`d, mm;tag` names an input whether it is split at commas or at semicolons."""
    header = table.header[: MOST_COLUMNS + 1]
    unsplit = any(mark in text_in(cell) for cell in header for mark in ";\t|")
    return vocabulary.score(header), bool(table.sheet) or not unsplit


def _spooled(path: Path, stack: ExitStack) -> Path:
    """A copy of a pipe, which cannot be read twice."""
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="headloss-")), "table")
    with copy.open("wb") as file:
        shutil.copyfileobj(
            sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb")), file
        )
    return copy


def _below_header(rows: Iterator[Row], vocabulary: Vocabulary) -> Table:
    top = list(itertools.islice(rows, ROWS_SEARCHED)) or [[]]
    index = max(range(len(top)), key=lambda i: vocabulary.score(top[i][: MOST_COLUMNS + 1]))
    return Table(top[index], itertools.chain(top[index + 1 :], rows), top[:index])


def _texts(
    path: Path, source: Path, stated: str | None, vocabulary: Vocabulary, stack: ExitStack
) -> Iterator[Table]:
    """The file read with each delimiter; the header shows which is right."""
    encoding, size = encoding_of(source, stated), source.stat().st_size or 1
    csv.field_size_limit(LONGEST_LINE)
    failures, found = [], False
    for delimiter in ",;\t|":
        file = stack.enter_context(open_text(source, encoding.name, newline=""))
        try:
            table = _below_header(_records(path, file, delimiter), vocabulary)
        except InputError as error:
            failures.append(error)
            continue
        table.delimiter, table.encoding, table.source = delimiter, encoding, source
        table.share_read = lambda file=file: file.buffer.tell() / size  # type: ignore[misc]
        table.recorded = record.read_beside(source)
        table.is_encoding_guessed = not stated and not encoding.name.startswith("utf")
        score, split = _merit(table, vocabulary)
        if score:
            found = True
            yield table
        if score >= 2 and split:
            return
    if failures and not found:
        raise failures[0]


def _records(path: Path, file: TextIO, delimiter: str) -> Iterator[Row]:
    ended = False

    def pieces() -> Iterator[TextIO]:
        """Whole lines, many at a time."""
        nonlocal ended
        while text := file.read(_PIECE):
            start = max(text.rfind("\n"), text.rfind("\r")) + 1
            last_line = text[start:] + file.readline(LONGEST_LINE)
            if len(last_line) >= LONGEST_LINE:
                yield io.StringIO(text[:start], newline="")
                raise InputError(
                    f"{path}: line {reader.line_num + 1} is longer than {LONGEST_LINE} characters"
                )
            yield io.StringIO(text[:start] + last_line, newline="")
        ended = True

    lines = itertools.chain.from_iterable(pieces())
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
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
        raise InputError(
            f"{path} is not in {file.encoding}; name its encoding with --encoding"
        ) from None


def _sheets(book: Book, wanted: str | None, vocabulary: Vocabulary) -> Iterator[Table]:
    if wanted and wanted not in book.titles:
        raise unknown_name("sheet", wanted, book.titles)
    tables, records = [], {}
    for title in [wanted, record.sheet_name(wanted)] if wanted else book.visible:
        if title in book.titles:
            sheet = book.sheet(title)
            table = _below_header(sheet.rows, vocabulary)
            table.book, table.sheet = book, sheet
            rows = [*table.above, table.header]
            if cell_at(rows[0], 0) == record.TITLE:
                records[title] = record.in_rows(itertools.chain(rows, table.rows))
            elif title == (wanted or title):
                tables.append((title, table))
    for title, table in tables:
        table.recorded = records.get(record.sheet_name(title), table.recorded)
        table.has_other_sheets = len(tables) > 1
        yield table


def _workbook_in(path: Path, source: Path, stack: ExitStack) -> Book:
    with as_input_error(path):
        with source.open("rb") as file:
            zipped = file.read(2) == b"PK"
        archive = stack.enter_context(zipfile.ZipFile(source)) if zipped else None
        if archive and sum(part.file_size for part in archive.infolist()) > LARGEST_WORKBOOK:
            raise InputError(f"{path} unpacks to more than {LARGEST_WORKBOOK // 2**30} GB; use CSV")
        if archive and "content.xml" not in archive.namelist():
            return xlsx_workbook(path, source, archive, stack)
        from .other_workbooks import other_workbook

        return other_workbook(path, source, archive, stack)
