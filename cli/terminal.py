"""Terminal output: aligned columns, strict JSON, messages and progress."""

import json
import math
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ..symbolic.plain_text import one_line


def print_columns(rows: Iterable[Sequence[str]], indent: int = 2) -> None:
    """On a terminal, the last column wraps."""
    table = [[one_line(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for *fixed, last in table:
        start = " " * indent + "".join(
            cell.ljust(width + 2) for cell, width in zip(fixed, widths, strict=False)
        )
        room = shutil.get_terminal_size().columns - len(start) if sys.stdout.isatty() else 0
        lines = textwrap.wrap(last, room) if room >= 30 else [last]
        print((start + ("\n" + " " * len(start)).join(lines)).rstrip())


def print_paragraph(text: str, indent: int = 0) -> None:
    print(
        textwrap.fill(
            one_line(text), 96, initial_indent=" " * indent, subsequent_indent=" " * indent
        )
    )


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
