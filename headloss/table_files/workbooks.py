"""The rows of a workbook's sheets, as a person sees them."""

import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from headloss.common.errors import InputError

from .headings import cell_at, column_index, Row
from .number_formats import as_shown

LARGEST_WORKBOOK = 2**30  # bytes, unpacked
_UNCALCULATED = re.compile(rb"(?:</f>|<f [^>]*/>)(?:<v ?/>|<v></v>|</c>)")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_HIDDEN = re.compile(rb'row\s[^<>]*\bhidden="(?:1|true)"[^<>]*')
_ROW_NUMBER = re.compile(rb'\sr="(\d+)"')
Range = tuple[int, int, int, int]  # first row, first column, last row, last column, from 0


@dataclass
class Sheet:
    title: str
    rows: Iterator[Row]
    hidden: set[int] = field(default_factory=set)  # the numbers of rows
    merged: list[Range] = field(default_factory=list)


@dataclass
class Book:
    titles: list[str]
    visible: list[str]  # the active one first
    sheet: Callable[[str], Sheet]
    xlsx: Path | None = None  # the file itself, if results can be written into a copy of it
    notes: list[str] = field(default_factory=list)


def xlsx_workbook(path: Path, source: Path, archive: zipfile.ZipFile, stack: ExitStack) -> Book:
    import openpyxl

    stack.enter_context(warnings.catch_warnings())
    warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read

    def book_with(stored_values: bool) -> Any:
        file = stack.enter_context(source.open("rb"))
        return openpyxl.load_workbook(file, read_only=True, data_only=stored_values)

    def rows(title: str, uncalculated: bool) -> Iterator[Row]:
        with as_input_error(path):
            formulas = _cells(book_with(False)[title]) if uncalculated else itertools.repeat(())
            for cells, written in zip(_cells(book[title]), formulas, strict=False):
                row = list(map(_shown_in, cells))
                for index, cell in enumerate(written):
                    # A formula whose stored result is an empty text has the type of a text.
                    if cell.data_type == "f" and row[index] == "" and cells[index].data_type == "n":
                        row[index] = str(cell.value)
                yield row

    def sheet(title: str) -> Sheet:
        with as_input_error(path):
            uncalculated, merged, hidden = _survey(archive, book[title]._worksheet_path)
        return Sheet(title, unmerged(rows(title, uncalculated), merged), hidden, merged)

    book = book_with(True)
    visible = [each for each in book.worksheets if each.sheet_state == "visible"]
    visible.sort(key=lambda each: each is not book.active)
    titles = [each.title for each in book.worksheets]
    return Book(titles, [each.title for each in visible], sheet, source)


def unmerged(rows: Iterable[Row], merged: Iterable[Range]) -> Iterator[Row]:
    """A cell that is merged down holds its value in every row."""
    waiting = sorted((each for each in merged if each[2] > each[0]), reverse=True)
    running: list[tuple[int, int, Any]] = []
    for number, row in enumerate(rows):
        running = [each for each in running if each[0] >= number] if running else running
        for _, index, value in running:
            row += [""] * (index + 1 - len(row))
            row[index] = value
        while waiting and waiting[-1][0] <= number:
            _, index, last, _ = waiting.pop()
            running.append((last, index, cell_at(row, index)))
        yield row


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs store a wrong size
    yield from sheet.iter_rows()


def _survey(archive: zipfile.ZipFile, name: str) -> tuple[bool, list[Range], set[int]]:
    """What streaming does not tell: whether a formula lacks its result, merging, hidden rows."""
    uncalculated, merged, tail = False, set(), b""
    hidden: set[int] = set()
    with archive.open(name) as part:
        while chunk := part.read(1 << 17):
            text, tail = tail + chunk, chunk[-1000:]
            uncalculated = uncalculated or bool(_UNCALCULATED.search(text))
            merged |= {
                (
                    int(top) - 1,
                    column_index(left.decode()),
                    int(end) - 1,
                    column_index(right.decode()),
                )
                for left, top, right, end in _MERGED.findall(text)
            }
            if b"hidden" in text:
                hidden.update(map(int, _ROW_NUMBER.findall(b" ".join(_HIDDEN.findall(text)))))
    return uncalculated, sorted(merged), hidden


def _shown_in(cell: Any) -> Any:
    if type(value := cell.value) in (int, float):
        return as_shown(value, cell.number_format)
    return "" if value is None else value


@contextmanager
def as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a damaged workbook raises many kinds, even Rust's panics
        raise InputError(
            f"{path} is not a readable .xlsx, .xls or .ods workbook ({error}); "
            "if it opens elsewhere, save it as .xlsx or CSV, without a password"
        ) from None
