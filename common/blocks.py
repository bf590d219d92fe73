"""The parts of a report, and their two forms: lines for a terminal, and HTML for a notebook."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from .wrapping import length, one_line, USUAL_WIDTH, wrapped

_NARROWEST_PROSE = 28
_GAP = 2


class Verbatim(str):
    """A cell or a paragraph that is never wrapped, such as a command for the reader to copy."""


@dataclass(frozen=True)
class Heading:
    text: str

    def lines(self, width: int) -> list[str]:
        return [self.text, "=" * len(self.text)]

    def html(self) -> str:
        return f"<h4>{_escaped(self.text)}</h4>"


@dataclass(frozen=True)
class Line:
    """Printed as it is, however long."""

    text: str = ""

    def lines(self, width: int) -> list[str]:
        return [self.text]

    def html(self) -> str:
        return self.text and f"<p>{_escaped(self.text)}</p>"


@dataclass(frozen=True)
class Paragraph:
    text: str
    indent: int = 0
    hanging: int = 0

    def lines(self, width: int) -> list[str]:
        return _lines(self.text, width, self.indent, self.hanging)

    def html(self) -> str:
        tag = "pre" if isinstance(self.text, Verbatim) else "p"
        return f'<{tag} style="margin-left: {self.indent}ch">{_escaped(self.text)}</{tag}>'


@dataclass(frozen=True)
class Table:
    """The last column wraps. Where the others leave it little room, it goes beneath them."""

    rows: Sequence[Sequence[str]]
    indent: int = 2
    least: Sequence[int] = ()  # widths for the first columns, so that several tables line up
    headed: bool = False  # the first row names the columns

    def lines(self, width: int) -> Iterator[str]:
        widths = _fitted(list(zip(*self.rows, strict=True))[:-1], width - self.indent)
        widths[: len(self.least)] = map(max, widths, self.least)
        start = self.indent + sum(widths) + _GAP * len(widths)
        for *fixed, last in self.rows:
            beside = _lines(last, width - start, hanging=0 if fixed else 2)
            cramped = len(beside) > 1 and width - start < _NARROWEST_PROSE
            beneath = bool(fixed) and (cramped or start + max(map(length, beside)) > width)
            cells = [_lines(cell, room) for cell, room in zip(fixed, widths, strict=True)]
            for parts in zip_longest(*cells, [] if beneath else beside, fillvalue=""):
                padded = (
                    part + " " * (max(room - length(part), 0) + _GAP)
                    for part, room in zip(parts, [*widths, 0], strict=True)
                )
                yield (" " * self.indent + "".join(padded)).rstrip()
            if beneath and last:
                yield from _lines(last, width, self.indent + 4)

    def html(self) -> str:
        rows = ""
        for index, row in enumerate(self.rows):
            tag = "th" if self.headed and not index else "td"
            cells = (f'<{tag} style="text-align: left">{_escaped(cell)}</{tag}>' for cell in row)
            rows += f"<tr>{''.join(cells)}</tr>"
        return rows and f'<table style="margin-left: 0; table-layout: auto">{rows}</table>'


Block = Heading | Line | Paragraph | Table


def as_text(blocks: Iterable[Block], width: int = USUAL_WIDTH) -> str:
    return "\n".join(line for block in blocks for line in block.lines(width))


def as_html(blocks: Iterable[Block]) -> str:
    # The classes keep a notebook from typesetting what stands between two dollar signs.
    parts = "\n".join(filter(None, (block.html() for block in blocks)))
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{parts}\n</div>'


def _escaped(text: str) -> str:
    from html import escape

    return escape(text)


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
