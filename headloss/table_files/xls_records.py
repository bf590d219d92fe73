"""What calamine does not tell of an Excel 97 workbook: hidden rows, errors and number formats.

The layouts are those of Microsoft's [MS-CFB] and [MS-XLS].
"""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

_BOF, _EOF, _SHEET, _FORMAT, _STYLE, _ROW = 0x809, 0x0A, 0x85, 0x41E, 0xE0, 0x208
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _BOOLEAN_OR_ERROR = (
    0x203,
    0x27E,
    0xBD,
    0x06,
    0x205,
)
_PERCENTAGES = {9: "0%", 10: "0.00%"}  # built in
_HIDDEN = 0x20
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64


@dataclass
class Found:
    hidden: set[int] = field(default_factory=set)  # numbered from 1
    errors: set[tuple[int, int]] = field(default_factory=set)  # by row and column, from 0
    formats: dict[tuple[int, int], str] = field(default_factory=dict)


def surveyed(content: bytes) -> list[Found]:
    """For each sheet in order; nothing for a workbook older than Excel 97."""
    stream = _workbook_stream(content)
    starts, styles, formats = [], [], dict(_PERCENTAGES)
    for kind, data in _records(stream, 0):
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", data)[0])
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", data, 2)[0])
        elif kind == _FORMAT:
            key, _, wide = struct.unpack_from("<HHB", data)
            formats[key] = data[5:].decode("utf-16-le" if wide & 1 else "latin-1", "replace")
    return [_sheet(stream, start, [formats.get(key, "") for key in styles]) for start in starts]


def _sheet(stream: bytes, start: int, formats: Sequence[str]) -> Found:
    found = Found()
    for kind, data in _records(stream, start):
        if kind == _ROW and data[12] & _HIDDEN:
            found.hidden.add(struct.unpack_from("<H", data)[0] + 1)
        elif kind in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _BOOLEAN_OR_ERROR):
            row, column = struct.unpack_from("<HH", data)
            failed = kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff"
            if failed or (kind == _BOOLEAN_OR_ERROR and data[7]):
                found.errors.add((row, column))
            offsets = range(4, len(data) - 2, 6) if kind == _SHORT_NUMBERS else [4]
            for index, offset in enumerate(offsets, start=column):
                if form := formats[struct.unpack_from("<H", data, offset)[0]]:
                    found.formats[row, index] = form
    return found


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Of one part of the stream, without those of the charts inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    directory, _, _, small_table, _, more, count = struct.unpack_from("<7I", content, 48)
    body = content[size:]
    places = _numbers(content[76:512])
    for _ in range(min(count, len(body) // size)):
        *listed, more = _numbers(body[more * size :][:size])
        places += listed
    table = _numbers(b"".join(body[i * size : (i + 1) * size] for i in places[: len(body) // size]))
    entries = _chain(body, size, table, directory)
    for at in range(0, len(entries), 128):
        if entries[at : at + 18].decode("utf-16-le", "replace").lower() == "workbook\0":
            first, length = struct.unpack_from("<II", entries, at + 116)
            if length >= _SMALL_STREAM:
                return _chain(body, size, table, first)
            small = _chain(body, size, table, struct.unpack_from("<I", entries, 116)[0])
            return _chain(
                small, _SMALL_SECTOR, _numbers(_chain(body, size, table, small_table)), first
            )
    return b""


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector < _LAST_SECTOR:
        if len(parts) * size > len(body):
            raise ValueError("its sectors form a loop")
        parts.append(body[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)
