"""Which files the present run has read, so that no output replaces one of them.

Python reports every file that it opens. So no reader has to remember to tell, and a table that a
model file loads by itself counts too.
"""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any

_READ: ContextVar[set[Path] | None] = ContextVar("read", default=None)


def note_read(path: str | bytes | os.PathLike[str]) -> None:
    """Needed only for a file that was opened before this run, or by another process."""
    if (read := _READ.get()) is not None:
        with suppress(OSError):  # the working folder is gone
            read.add(Path(os.fsdecode(path)).absolute())


def files_read() -> frozenset[Path]:
    return frozenset(_READ.get() or ())


@contextmanager
def one_run(read: Iterable[Path] = ()) -> Iterator[None]:
    """A command or a public call. Within another, it shares that one's files."""
    _watch()
    outer = _READ.get()
    files = set() if outer is None else outer
    files.update(read)
    token = _READ.set(files)
    try:
        yield
    finally:
        _READ.reset(token)


@contextmanager
def unnoted() -> Iterator[None]:
    """For a look at files that are no input, such as the list of what an earlier run wrote."""
    token = _READ.set(None)
    try:
        yield
    finally:
        _READ.reset(token)


@cache
def _watch() -> None:
    def heard(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open":
            path, _, flags = arguments
            if not isinstance(path, int) and not flags & os.O_WRONLY:
                note_read(path)

    sys.addaudithook(heard)
