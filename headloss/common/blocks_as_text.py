"""Blocks as lines for a terminal."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from .blocks import Block, Heading, Line, Paragraph, PlainLine, Table, Verbatim
from .wrapping import length, one_line, USUAL_WIDTH, wrapped

_NARROWEST_PROSE = 28
_GAP = 2


def as_text(blocks: Iterable[Block], width: int = USUAL_WIDTH) -> str:
    return "\n".join(line for block in blocks for line in lines_of(block, width))


def lines_of(block: Block, width: int) -> Iterable[str]:
    match block:
        case Heading(text):
            return [text, "=" * len(text)]
        case PlainLine(line):
            return [_text(line)]
        case Paragraph(line, indent, hanging):
            return _lines(_text(line), width, indent, hanging)
        case Table():
            return _table(block, width)
    raise TypeError(f"a terminal cannot show {block!r}")


def _text(line: Line) -> str:
    if not isinstance(line, str):
        raise TypeError(f"a terminal cannot show {line!r}")
    return line


def _table(table: Table, width: int) -> Iterator[str]:
    """The last column wraps. Where the others leave it little room, it goes beneath them."""
    rows = [list(map(_text, row)) for row in (table.header, *table.rows) if row]
    widths = _fitted(list(zip(*rows, strict=True))[:-1], width - table.indent)
    widths[: len(table.least)] = map(max, widths, table.least)
    start = table.indent + sum(widths) + _GAP * len(widths)
    for *fixed, last in rows:
        beside = _lines(last, width - start, hanging=0 if fixed else 2)
        cramped = len(beside) > 1 and width - start < _NARROWEST_PROSE
        beneath = bool(fixed) and (cramped or start + max(map(length, beside)) > width)
        cells = [_lines(cell, room) for cell, room in zip(fixed, widths, strict=True)]
        for parts in zip_longest(*cells, [] if beneath else beside, fillvalue=""):
            padded = (
                part + " " * (max(room - length(part), 0) + _GAP)
                for part, room in zip(parts, [*widths, 0], strict=True)
            )
            yield (" " * table.indent + "".join(padded)).rstrip()
        if beneath and last:
            yield from _lines(last, width, table.indent + 4)


def _fitted(columns: Sequence[Sequence[str]], room: int) -> list[int]:
    """Each column's width. The widest give way, down to their longest word, until all fit."""
    widths = [max(length(one_line(cell)) for cell in column) for column in columns]
    least = [max(length(word) for cell in column for word in _lines(cell, 0)) for column in columns]
    for _ in range(sum(widths) + _GAP * (len(widths) - 1) - room):
        if loose := [i for i, width in enumerate(widths) if width > least[i]]:
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _lines(text: str, width: int, indent: int = 0, hanging: int = 0) -> list[str]:
    if isinstance(text, Verbatim) or text.startswith("headloss calc "):
        return [" " * indent + one_line(text)]
    return wrapped(text, width, indent, hanging)
