"""The parts of a document or a report, in any format. A plain string is text, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass, KW_ONLY


@dataclass(frozen=True)
class Math:
    latex: str


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Link:
    text: str
    page: str  # a model's name


class Verbatim(str):
    """A cell or a paragraph that is never wrapped, such as a command for the reader to copy."""


Inline = str | Math | Code | Link
Line = str | Sequence[Inline]


def inlines(line: Line) -> Sequence[Inline]:
    return [line] if isinstance(line, str) else line


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    line: Line = ""
    indent: int = 0  # in a report, in characters
    hanging: int = 0  # more, for the lines after the first


class PlainLine(Paragraph):
    """A terminal gets it as it is, however long. An empty one leaves a gap there."""


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Line]


@dataclass(frozen=True)
class Display:
    """Mathematics on lines of its own."""

    latex: str
    number: int | None = None
    remark: Line = ()


@dataclass(frozen=True)
class Table:
    """Only in a report may it lack a header and widths."""

    header: Sequence[Line]
    rows: Sequence[Sequence[Line]]
    widths: Sequence[float] = ()  # shares of a printed page
    _: KW_ONLY
    indent: int = 2  # in a terminal
    least: Sequence[int] = ()  # widths of the first columns there, so that several tables line up


@dataclass(frozen=True)
class Figure:
    name: str  # of its file, without a folder or a suffix
    caption: Line
    description: str  # for those who cannot see it


@dataclass(frozen=True)
class Calculator:
    """Only the HTML writer shows it."""

    html: str


Block = Heading | Paragraph | Bullets | Display | Table | Figure | Calculator


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    blocks: Sequence[Block]
