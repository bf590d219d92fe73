"""Spread work over the processor's cores."""

import gc
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from .errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
MOST_WORKERS = 4  # each holds its own sympy
_FEWEST_ITEMS = 3  # fewer do not repay starting one


def in_parallel(work: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
    """In the order of the items."""
    with under_way(work, items) as outcomes:
        yield from outcomes


@contextmanager
def under_way(
    work: Callable[[Item], Outcome], items: Sequence[Item]
) -> Iterator[Iterator[Outcome]]:
    """The workers start at once, so that the caller can do other things before it waits."""
    workers = min(default_threads(), MOST_WORKERS, len(items))
    if workers == 1 or len(items) < _FEWEST_ITEMS:
        yield map(work, items)
        return
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    # multiprocessing's own Pool would hang if a worker were killed.
    others, context = multiprocessing.active_children(), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, context, _start_worker) as pool:
        try:
            yield pool.map(work, items)
        finally:
            for worker in set(multiprocessing.active_children()).difference(others):
                worker.terminate()


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is left to the process that started it
    collect_garbage_seldom()


def collect_garbage_seldom() -> None:
    """For a process of our own, which keeps most of the many small objects that it makes."""
    gc.set_threshold(50_000, 100, 10)


def default_threads() -> int:
    if setting := os.environ.get("HEADLOSS_THREADS"):
        if not setting.isdecimal() or not int(setting):
            raise InputError(f"HEADLOSS_THREADS must be a positive whole number, not {setting!r}")
        return int(setting)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
