"""Terminal output: aligned columns, strict JSON, messages and progress."""

import json
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from typing import Any, TextIO

from ..common.wrapping import length, one_line, USUAL_WIDTH, wrapped

_NARROWEST_TERMINAL = 40
_NARROWEST_PROSE = 28
_GAP = 2


class Verbatim(str):
    """A cell or a paragraph that is never wrapped, such as a command for the reader to copy."""


def width_of(stream: TextIO) -> int:
    if not stream.isatty():
        return USUAL_WIDTH
    try:
        columns = os.get_terminal_size(stream.fileno()).columns
    except (OSError, ValueError):
        columns = 0
    asked = os.environ.get("COLUMNS", "")
    return max(int(asked) if asked.isdecimal() else columns or USUAL_WIDTH, _NARROWEST_TERMINAL)


def print_columns(
    rows: Iterable[Sequence[str]], indent: int = 2, least: Sequence[int] = ()
) -> None:
    """The last column wraps. Where the others leave it little room, it goes beneath them.

    `least` are widths for the first columns, so that several tables line up.
    """
    table, width = list(rows), width_of(sys.stdout)
    widths = _fitted(list(zip(*table, strict=True))[:-1], width - indent)
    widths[: len(least)] = map(max, widths, least)
    start = indent + sum(widths) + _GAP * len(widths)
    for *fixed, last in table:
        beside = _lines(last, width - start, hanging=0 if fixed else 2)
        cramped = len(beside) > 1 and width - start < _NARROWEST_PROSE
        beneath = bool(fixed) and (cramped or start + max(map(length, beside)) > width)
        cells = [_lines(cell, room) for cell, room in zip(fixed, widths, strict=True)]
        for parts in zip_longest(*cells, [] if beneath else beside, fillvalue=""):
            padded = (
                part + " " * (max(room - length(part), 0) + _GAP)
                for part, room in zip(parts, [*widths, 0], strict=True)
            )
            print((" " * indent + "".join(padded)).rstrip())
        if beneath and last:
            print_paragraph(last, indent + 4)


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


def print_paragraph(text: str, indent: int = 0, hanging: int = 0) -> None:
    print("\n".join(_lines(text, width_of(sys.stdout), indent, hanging)))


def print_json(content: Any) -> None:
    print(json.dumps(_strict(content), indent=2, allow_nan=False))


def _strict(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if value is None or isinstance(value, str | int):
        return value
    return float(value) if math.isfinite(float(value)) else None


def tell(message: str) -> None:
    """Wrapped on a terminal. In a pipe or a log a message stays on its line, for grep to find."""
    if sys.stderr.isatty():
        message = "\n".join(
            part
            for line in message.splitlines()
            for part in wrapped(line, width_of(sys.stderr), len(line) - len(line.lstrip()), 2)
        )
    print(message, file=sys.stderr)


@contextmanager
def progress(description: str, total: float | None) -> Iterator[Callable[..., None]]:
    """A bar on stderr if that is a terminal. Yields `advance(what, amount=1)`."""
    if not sys.stderr.isatty():
        yield lambda what, amount=1: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(description, total=total)
        yield lambda what, amount=1: bar.update(
            task, advance=amount, description=escape(f"{description} {what}")
        )
