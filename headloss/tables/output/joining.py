"""Lines of CSV for scanned rows, made in C. All that is odd comes from the careful writer."""

import threading
from collections.abc import Collection, Sequence

import numpy as np
import orjson

from headloss.codegen.native.engines import Array

from ..scanning.scanned_rows import ScannedRows
from ..statuses import ERROR, Outcome, Statuses

_ROOM_A_RESULT = 25  # with its delimiter
_ROOM_A_ROW = 24  # for its number, a delimiter and its end
_WITH_PLUS = b"+" in orjson.dumps(1e16)  # its versions differ, and short tables are written by it


def _packed(texts: Sequence[str]) -> tuple[bytes, Array]:
    """End to end, and the edges between them."""
    parts = [text.encode(errors="backslashreplace") for text in texts]
    return b"".join(parts), np.cumsum([0, *map(len, parts)], dtype=np.intp)


class Joiner:
    def __init__(self, places: Collection[int], delimiter: str, mark: str) -> None:
        self._places = np.fromiter(places, np.intp)
        self._form = ord(delimiter), ord(mark), _WITH_PLUS
        self._kept = threading.local()  # fresh memory costs more than filling it

    def __call__(
        self,
        rows: ScannedRows,
        odd_lines: Sequence[str],
        results: Array,
        after: Statuses,
        endings: Sequence[str],
    ) -> memoryview:
        """In UTF-8, and good until this thread's next call."""
        is_odd = np.zeros(len(rows), bool)
        is_odd[list(rows.odd)] = True
        odd, ends = _packed(odd_lines), _packed(endings)
        holes = [
            line.index(ERROR) + len(ERROR) if kind.outcome is Outcome.REFUSED else 0
            for line, kind in zip(endings, after.kinds, strict=True)
        ]
        # Quoted, a cell and what ends it are at most three times as long.
        room = 3 * rows.size + len(odd[0]) + int(np.diff(ends[1])[after.codes].sum())
        room += _ROOM_A_ROW * len(rows) + _ROOM_A_RESULT * results.size
        if room > len(getattr(self._kept, "text", ())):
            self._kept.text = np.empty(room + room // 4, np.uint8)
        text: Array = self._kept.text
        own = (*rows.for_c, is_odd, *odd, self._places, len(self._places))
        columns = np.ascontiguousarray(results.T), results.shape[1]
        statuses = (after.codes, *ends, np.array(holes, np.intp), rows.numbers_array)
        if (size := rows.native("join", *own, *columns, *statuses, *self._form, text)) < 0:
            raise MemoryError
        return text[:size].data
