"""Whole numbers, which seldom give the wanted output exactly: those on either side of it."""

from collections.abc import Iterator

import numpy as np

from headloss.codegen.native.engines import Array
from headloss.common.bisection import between_integers, bisect

from .residual import Residual
from .scan import Scan

# An output copied from seven printed digits is this far from the true one at most, relatively.
_AS_PRINTED = 5e-7


def whole_numbers(scan: Scan, residual: Residual, skipped: Array) -> Iterator[tuple[int, ...]]:
    """One that gives the output; or two neighbours that it lies between, the nearer first."""
    x, wanted = scan.x, float(residual.wanted)
    with np.errstate(over="ignore"):
        off = np.where(skipped, np.nan, scan.y - wanted)
    side = np.sign(off)
    for index in np.flatnonzero(side[:-1] * side[1:] < 0):
        yield from _straddling(residual, int(x[index]), int(x[index + 1]))
    distance = np.concatenate([[0], np.where(np.isnan(off), np.inf, abs(off)), [0]])
    nearest = (distance[1:-1] < distance[:-2]) & (distance[1:-1] <= distance[2:])
    reach = _AS_PRINTED * (abs(wanted) or np.fmin(distance[:-2], distance[2:]))
    for index in np.flatnonzero(nearest & (abs(off) <= reach)):
        n = int(x[index])
        here, around = residual(n), [m for m in (residual(n - 1), residual(n + 1)) if m is not None]
        if here is None:
            continue
        if crossed := [
            k for k in (n - 1, n + 1) if (m := residual(k)) is not None and m * here < 0
        ]:
            yield from _straddling(residual, *sorted((n, crossed[0])))
        elif all(abs(here) <= 1e-3 * abs(m) and m for m in around):
            yield (n,)
        elif not here:  # the first of two that give it
            yield from ((k,) for k in (n, n + 1) if residual(n + 1) == 0 and residual(n + 2) != 0)


def _straddling(residual: Residual, low: int, high: int) -> Iterator[tuple[int, ...]]:
    first, last = residual(low), residual(high)
    if first is None or last is None or first * last > 0:
        return

    def split(a: int, b: int) -> int | None:
        return (
            between_integers(a, b) if residual(a) and residual(b) else None
        )  # a hit or a gap ends it

    low, high = bisect(lambda n: (residual(n) or 0) * first > 0, low, high, split)
    ends = residual(low), residual(high)
    if ends[0] is None or ends[1] is None:
        return
    pair = (low, high) if abs(ends[0]) <= abs(ends[1]) else (high, low)
    yield pair[:1] if residual.hits(pair[0]) else pair
