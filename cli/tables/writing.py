"""The user's rows with the results beside them. Text stays text, whatever it begins with."""

import csv
import math
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from typing import Any, BinaryIO, Protocol

import orjson

from ...codegen.files import replacing
from ...codegen.native.engines import Array
from ...symbolic.errors import InputError
from .reading import Row, Table

MOST_WORKBOOK_ROWS = 2**20
_MAY_RUN = re.compile(r"(?<![\w.])[=+@-]")
_STARTS_A_FORMULA = re.compile(r"\s*(?:[=@]|[+-](?![\d.,]+(?:[eE][-+]?\d+)?\s*[\w°/%]*\s*$|\s*$))")


class Writer(Protocol):
    def header(self, cells: Row) -> None: ...

    def rows(self, given: Sequence[Row], results: Array, after: Sequence[Row]) -> None:
        """`results` has a row for each; `after` is the status and any cells beyond the header."""


@contextmanager
def writer_for(path: Path | None, table: Table, mark: str) -> Iterator[Writer]:
    """A CSV file follows the input's conventions, so that it opens where the input was saved."""
    if path is None:
        sys.stdout.flush()
        yield _Text(sys.stdout.buffer, ",", ".")
        return
    kind = path.suffix.lower()
    if kind not in (".csv", ".tsv", ".txt", ".xlsx", ""):
        raise InputError(f"--out must end in .csv, .tsv or .xlsx, not {kind}")
    with replacing(path) as file:
        if kind == ".xlsx":
            with _workbook(file) as workbook:
                yield workbook
            return
        file.write(b"" if table.encoding == "utf-8" else "\ufeff".encode())
        delimiter = {".tsv": "\t", ".csv": ";" if table.delimiter == ";" else ","}.get(
            kind, table.delimiter
        )
        yield _Text(file, delimiter, mark if delimiter != "," and mark else ".")


class _Text:
    def __init__(self, file: BinaryIO, delimiter: str, mark: str) -> None:
        self._file, self._delimiter = file, delimiter
        self._numbers = str.maketrans(
            {",": delimiter, ".": mark, **dict.fromkeys("nul")}
        )  # null is empty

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

    def header(self, cells: Row) -> None:
        self._file.write(f"{self._lines([cells])[0]}\n".encode())

    def rows(self, given: Sequence[Row], results: Array, after: Sequence[Row]) -> None:
        # orjson writes the shortest exact form of a double many times faster than repr does.
        numbers = orjson.dumps(results, option=orjson.OPT_SERIALIZE_NUMPY).decode()[2:-2]
        numbers = numbers.translate(self._numbers)
        parts = zip(
            self._lines(given),
            numbers.split(f"]{self._delimiter}["),
            self._lines(after),
            strict=True,
        )
        self._file.write(("\n".join(map(self._delimiter.join, parts)) + "\n").encode())


class _Sheet:
    def __init__(self, sheet: Any) -> None:
        self._sheet, self._count = sheet, 0

    def _cell(self, value: object) -> Any:
        from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

        if not isinstance(value, str):
            return None if isinstance(value, float) and math.isnan(value) else value
        if re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d{0,14}[1-9])?", value) and len(value) < 17:
            return float(value)  # it reads back the same, unlike 007 or 1.10
        cell = WriteOnlyCell(self._sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        cell.data_type = "s"
        return cell if value else None

    def header(self, cells: Row) -> None:
        self._count += 1
        if self._count > MOST_WORKBOOK_ROWS:
            raise InputError(f"a workbook holds at most {MOST_WORKBOOK_ROWS} rows; write CSV")
        self._sheet.append([self._cell(cell) for cell in cells])

    def rows(self, given: Sequence[Row], results: Array, after: Sequence[Row]) -> None:
        for first, numbers, last in zip(given, results.tolist(), after, strict=True):
            self.header([*first, *numbers, *last])


@contextmanager
def _workbook(file: BinaryIO) -> Iterator[_Sheet]:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("results")
    sheet.freeze_panes = "A2"
    try:
        yield _Sheet(sheet)
    except BaseException:
        sheet.close()  # or it complains when it is collected
        raise
    book.save(file)
