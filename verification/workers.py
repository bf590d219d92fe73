"""Spread work on several models over the processor's cores."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ..codegen.native.sweep import default_threads

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
MOST_WORKERS = 4  # each holds its own sympy
_FEWEST_ITEMS = 3  # fewer do not repay starting one


def in_parallel(work: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
    """In the order of the items."""
    workers = min(default_threads(), MOST_WORKERS, len(items))
    if workers == 1 or len(items) < _FEWEST_ITEMS:
        yield from map(work, items)
        return
    # Ctrl-C is left to this process, which then ends the workers quietly.
    with multiprocessing.get_context("spawn").Pool(
        workers, signal.signal, (signal.SIGINT, signal.SIG_IGN)
    ) as pool:
        yield from pool.imap(work, items)
