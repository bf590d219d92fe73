"""The user's rows with the results beside them. Text stays text, whatever it begins with."""

import csv
import json
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, ExitStack
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import BinaryIO, Protocol

import orjson

from headloss.common.errors import InputError
from headloss.common.excel import TooLargeForExcel
from headloss.common.files import has_same_content, replacing
from headloss.common.text_files import Encoder
from headloss.table_files import record
from headloss.table_files.headings import Row
from headloss.table_files.reading import Table
from headloss.table_files.workbooks import Sheet

from ..layout import Block, Layout
from ..scanning.scanned_rows import ScannedRows
from .joining import Joiner
from .new_workbook import new_workbook, typed_rows
from .text_copy import copy_text
from .write_queue import Part, write_parts

_MAY_RUN = re.compile(r"(?<![\w.])[=+@-]")
_STARTS_A_FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.,]+(?:[eE][-+]?\d+)?\s*[\w°/%]*\s*$|\s*$))")


class Results(Protocol):
    """A table being calculated. Its record is complete when the last block has been taken."""

    table: Table
    layout: Layout
    mark: str
    read_mark: str
    notes: list[str]

    def record(self) -> record.Record: ...


def write_csv(file: BinaryIO, results: Results, blocks: Iterable[Block]) -> None:
    _Text(file, results.layout, ",", ".", Encoder("utf-8")).write(blocks)


def save(path: Path, results: Results, blocks: Iterable[Block]) -> None:
    """A CSV file follows the input's conventions, so that it opens where the input was saved."""
    kind, table = path.suffix.lower(), results.table
    if kind not in (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ""):
        raise InputError(f"--out must end in .csv, .tsv or .xlsx, not {kind}")
    if kind in (".xlsx", ".xlsm"):
        try:
            with replacing(path) as file:
                _save_workbook(file, kind == ".xlsm", results, blocks)
        except TooLargeForExcel as error:
            raise TooLargeForExcel(f"cannot write {path}: {error}; end --out in .csv") from None
        return
    # By content, since the table may have come through a pipe.
    in_place = table.source is not None and has_same_content(path, table.source)
    with ExitStack() as stack:
        file = stack.enter_context(replacing(path, keeps_all=in_place))
        if in_place:
            results.notes += copy_text(file, table, results.layout, results.mark, blocks)
        else:
            _save_text(file, kind, results, blocks)
        file.flush()  # a full disk must show before the record is replaced
        if file.name != str(path):  # a pipe or a device has nothing beside it
            text = json.dumps(results.record(), indent=2, ensure_ascii=False)
            stack.enter_context(replacing(record.beside(path))).write(f"{text}\n".encode())


def _save_text(file: BinaryIO, kind: str, results: Results, blocks: Iterable[Block]) -> None:
    table = results.table
    # Written as it was read, text keeps its bytes even if the guess at its code page is wrong.
    encoding = Encoder(table.encoding.name if table.encoding.is_doubtful else "utf-8")
    file.write(b"" if table.encoding.name == encoding.name else "\ufeff".encode())
    by_kind = {".tsv": "\t", ".csv": ";" if table.delimiter == ";" else ","}
    delimiter = by_kind.get(kind, table.delimiter)
    mark = results.mark if delimiter != "," else "."
    _Text(file, results.layout, delimiter, mark, encoding).write(blocks)
    results.notes += encoding.notes()


def _save_workbook(file: BinaryIO, macros: bool, results: Results, blocks: Iterable[Block]) -> None:
    from .workbook_copy import copy_with_results, has_macros

    book, sheet, layout = results.table.book, results.table.sheet, results.layout

    def described() -> Iterator[Row]:
        yield from record.as_rows(results.record())

    if macros and not (book and book.xlsx and has_macros(book.xlsx)):
        raise InputError("--out may end in .xlsm only if the table is such a workbook")
    if book is None or sheet is None:
        rows = Sheet("results", typed_rows(layout, blocks, results.read_mark))
        about = Sheet(record.sheet_name("results"), described())
        new_workbook(file, [rows, about], freeze_header=True)
    elif book.xlsx and has_macros(book.xlsx) == macros:
        results.notes += copy_with_results(book.xlsx, file, sheet, layout, blocks, described)
    else:
        with _scratch() as values:
            with values.open("wb") as copy:
                new_workbook(copy, map(book.sheet, book.titles))
            copy_with_results(values, file, sheet, layout, blocks, described)
        cure = "end --out in .xlsm" if book.xlsx else "save the table as .xlsx first"
        results.notes.append(
            f"every sheet's values are kept, but no formulas, formats or charts; for those, {cure}"
        )


@contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="headloss-") as folder:
        yield Path(folder, "values.xlsx")


class _Text:
    def __init__(
        self, file: BinaryIO, layout: Layout, delimiter: str, mark: str, encoding: Encoder
    ) -> None:
        self._file, self._layout, self._delimiter = file, layout, delimiter
        self._mark, self._encoding = mark, encoding
        self._joiner = Joiner(layout.own, delimiter, mark)
        file.write(self._encoded(self._lines([layout.header])))

    def _encoded(self, lines: Iterable[str]) -> bytes:
        return self._encoding("\n".join(lines) + "\n")

    def _lines(self, rows: Sequence[Row]) -> list[str]:
        lines: list[str] = []
        writer = csv.writer(SimpleNamespace(write=lines.append), delimiter=self._delimiter)
        writer.writerows(rows)
        text = "".join(lines)
        if any(sign in text for sign in "=+-@") and _MAY_RUN.search(text):
            lines.clear()
            writer.writerows(
                [f"'{c}" if isinstance(c, str) and _STARTS_A_FORMULA.match(c) else c for c in row]
                for row in rows
            )
        return [line[:-2] for line in lines]

    def write(self, blocks: Iterable[Block]) -> None:
        write_parts(self._file, map(self._part, blocks))

    def _part(self, block: Block) -> Part:
        """What only Python can do is done at once, since threads would take turns at it."""
        rows, after = block.rows, block.after
        # csv puts quotes round a lone empty cell, which may be left of a row of earlier results.
        if not isinstance(rows, ScannedRows) or len(self._layout.own) < min(2, rows.width):
            content = self._rows(block)
            return lambda: content
        odd = self._lines(self._layout.own_cells(rows.odd.values()))
        joined = partial(self._joiner, rows, odd, block.results, after, self._lines(after.endings))
        if self._encoding.name == "utf-8":
            return joined
        return lambda: self._encoding(str(joined(), "utf-8"))

    def _rows(self, block: Block) -> bytes:
        # orjson writes the shortest exact form of a double many times faster than repr does.
        results = orjson.dumps(block.results.copy("C"), option=orjson.OPT_SERIALIZE_NUMPY)
        numbers = results.decode()[2:-2].replace("null", "")
        if self._delimiter != ",":
            numbers = numbers.replace(",", self._delimiter).replace(".", self._mark)
        ends = ["ok"] * len(block.rows)
        others = block.after.codes.nonzero()[0].tolist()
        for index, line in zip(others, self._lines([block.after[i] for i in others]), strict=True):
            ends[index] = line
        parts = zip(
            self._lines(self._layout.own_cells(block.rows)),
            numbers.split(f"]{self._delimiter}["),
            ends,
            strict=True,
        )
        return self._encoded(map(self._delimiter.join, parts))
