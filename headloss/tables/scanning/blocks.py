"""Read a long text file in C. It gives the very blocks that `in_blocks` would."""

import csv
import itertools
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple, TextIO

import numpy as np

from headloss.codegen.native.compiler import NoNativeKernel
from headloss.codegen.native.engines import Array
from headloss.common.text_files import open_text
from headloss.table_files.reading import LONGEST_LINE, Table

from .native_text import NativeText
from .rows import in_blocks, is_filled, Rows
from .scanned_rows import ScannedRows

FEWEST_BYTES = 100_000  # fewer do not repay loading the routines
# More than the careful reader looks ahead, so that a byte that it cannot decode is met no later.
LOOK_AHEAD = 2**17


class _Trouble(Exception):
    """The careful reader may refuse the file here, and is left to say why."""


class _Scan(NamedTuple):
    text: bytes
    ends: Array
    cells: bytes
    edges: Array
    is_odd: Array


def blocks_of(table: Table, above: int, size: int, width: int) -> Iterator[Rows]:
    """`above` rows of the file come before what is left in `table.rows`."""
    done, native = 0, None
    if table.source and table.source.stat().st_size >= FEWEST_BYTES:
        with suppress(NoNativeKernel):
            native = NativeText()
    if table.source and native:
        share_read, length = table.share_read, table.source.stat().st_size
        with open_text(table.source, table.encoding.name, newline="") as file:
            table.share_read = lambda: file.buffer.tell() / length
            scanner = _Scanner(native, file, table.delimiter, width)
            try:
                scanner.take(above)
                while len((scan := scanner.take(size)).ends):
                    yield from scanner.rows_of(scan, above + done + 1)
                    done += size
                return
            except (_Trouble, UnicodeError):
                pass
            finally:
                table.share_read = share_read
    yield from in_blocks(itertools.islice(table.rows, done, None), above + done + 1, size, width)


class _Scanner:
    def __init__(self, native: NativeText, file: TextIO, delimiter: str, width: int) -> None:
        self._native, self._file, self._delimiter, self._width = native, file, delimiter, width
        self._pending, self._has_ended = b"", False
        self._wanted = 2**12  # about the bytes that a block takes

    def _fill(self) -> None:
        while len(self._pending) <= self._wanted + LOOK_AHEAD and not self._has_ended:
            more = self._file.read(self._wanted + LOOK_AHEAD + 1 - len(self._pending)).encode()
            self._has_ended = not more
            # The last line need not be ended. If it is, another empty row does no harm.
            self._pending += more or b"\n"

    def take(self, count: int) -> _Scan:
        """So many rows, or all that are left."""
        edges = np.empty((count, self._width + 1), np.intp)
        ends, is_odd = np.empty(count, np.intp), np.empty(count, bool)
        while True:
            self._fill()
            text = self._pending
            size = len(text) if self._has_ended else len(text) - LOOK_AHEAD - 1
            cells = np.empty(size + count * self._width, np.uint8)
            form = ord(self._delimiter), self._width, count
            found = self._native("scan", text, size, *form, cells, edges, ends, is_odd)
            used = int(ends[found - 1]) if found else 0
            rest = size - used if found < count else 0
            if np.diff(ends[:found], prepend=0).max(initial=rest) >= LONGEST_LINE // 2:
                raise _Trouble
            if found == count or self._has_ended:
                break
            self._wanted *= 2
        if rest:  # a quotation mark is never closed
            raise _Trouble
        self._pending, self._wanted = text[used:], used + used // 8 + 1
        filled = cells[: edges[found - 1, -1] if found else 0].tobytes()
        return _Scan(text, ends[:found], filled, edges[:found], is_odd[:found])

    def rows_of(self, scan: _Scan, first: int) -> Iterator[Rows]:
        """Those that are not empty, if there are any. The odd ones are split by Python."""
        places, kept = np.flatnonzero(scan.is_odd), ~scan.is_odd
        spans = zip(
            np.append(0, scan.ends)[places].tolist(), scan.ends[places].tolist(), strict=True
        )
        texts = (scan.text[start:end].decode() for start, end in spans)
        reader = csv.reader(texts, delimiter=self._delimiter, skipinitialspace=True)
        split = zip(places.tolist(), reader, strict=True)
        odd = {place: row for place, row in split if is_filled(row)}
        kept[list(odd)] = True
        if len(indices := np.flatnonzero(kept)):
            moved = zip(np.searchsorted(indices, list(odd)).tolist(), odd.values(), strict=True)
            edges = scan.edges if kept.all() else scan.edges[kept]
            yield ScannedRows(self._native, indices + first, scan.cells, edges, dict(moved))
