"""Narrow a bracket: by bisection to where a test changes, or by golden sections to a minimum."""

import itertools
import math
import struct
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

Place = TypeVar("Place")
_GOLDEN = (3 - math.sqrt(5)) / 2


def bisect(
    is_near: Callable[[Place], bool],
    near: Place,
    far: Place,
    split: Callable[[Place, Place], Place | None],
    most_steps: int | None = None,
) -> tuple[Place, Place]:
    """The test is taken to hold at `near` and to fail at `far`, and so it does at the new ends.

    `split` gives the next place to try, or None once the ends are close enough.
    """
    for _ in itertools.islice(itertools.count(), most_steps):
        if (middle := split(near, far)) is None:
            break
        near, far = (middle, far) if is_near(middle) else (near, middle)
    return near, far


def between_integers(a: int, b: int) -> int | None:
    return (a + b) // 2 if abs(a - b) > 1 else None


def neighbouring_doubles(
    is_near: Callable[[float], bool], near: float, far: float
) -> tuple[float, float]:
    """Those at which the test turns false. It halves their count, and so takes 64 steps at most."""

    def rank(value: float) -> int:
        return int.from_bytes(struct.pack(">d", abs(value))) * (-1 if value < 0 else 1)

    def ranked(position: int) -> float:
        return math.copysign(struct.unpack(">d", abs(position).to_bytes(8))[0], position)

    first, last = bisect(lambda at: is_near(ranked(at)), rank(near), rank(far), between_integers)
    return ranked(first), ranked(last)


def golden_sections(
    size: Callable[[Any], Any], low: Any, best: Any, high: Any
) -> Iterator[tuple[Any, Any, Any]]:
    """Ever narrower brackets, without end, each with the place of the least size so far inside."""
    while True:
        yield low, best, high
        trial = best + _GOLDEN * (high - best if high - best > best - low else low - best)
        if size(trial) < size(best):
            best, trial = trial, best
        low, high = (trial, high) if trial < best else (low, trial)
