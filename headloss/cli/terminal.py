"""Terminal output: aligned columns, strict JSON, messages and progress."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from typing import Any, TextIO

from headloss.common.blocks import Paragraph, Table
from headloss.common.blocks_as_text import lines_of
from headloss.common.reports import as_json
from headloss.common.wrapping import one_line, USUAL_WIDTH, wrapped

_NARROWEST_TERMINAL = 40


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
    for line in lines_of(Table((), list(rows), indent=indent, least=least), width_of(sys.stdout)):
        print(line)


def print_paragraph(text: str, indent: int = 0, hanging: int = 0) -> None:
    print("\n".join(lines_of(Paragraph(text, indent, hanging), width_of(sys.stdout))))


def print_json(content: Any) -> None:
    print(json.dumps(as_json(content), indent=2, allow_nan=False))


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


def print_figures(rows: Sequence[Sequence[str]], words: int) -> None:
    """No line is broken. The first `words` columns stand to the left, and the rest right."""
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    for row in rows:
        cells = (
            (str.ljust if index < words else str.rjust)(one_line(cell), width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=False))
        )
        print(f"  {'  '.join(cells)}".rstrip())
