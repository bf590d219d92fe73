"""Show that something holds at every double on both sides of a root, by halving."""

from collections.abc import Callable

import numpy as np

from ..branch_and_bound import halfway, halves
from ..interval_arithmetic import Array, Interval

_DEEPEST = 26
_FEW = 300  # pieces, which are cut finer at once
_MOST_PIECES = 8  # that are still open, for one box


def beside(
    holds: Callable[[Array, Interval], Array], whole: Interval, hole: Interval, wanted: Array
) -> Array:
    """Whether it holds in all of `whole` but the inside of `hole`, for each box that is wanted.

    `holds` is given boxes, by number, and a piece for each.
    """
    shown, count = np.array(wanted), len(wanted)
    low, high = (
        np.append(*(np.broadcast_to(end, count) for end in ends))
        for ends in ((whole.low, hole.high), (hole.low, whole.high))
    )
    index = np.tile(np.arange(count), 2)
    doubtful = shown[index] & (low <= high)
    for depth in range(_DEEPEST):
        index, low, high = index[doubtful], low[doubtful], high[doubtful]
        if not len(index):
            return shown
        for _ in range(0 if not depth else 1 if len(index) > _FEW else 3):
            index, (low, high) = np.tile(index, 2), halves(low, high, halfway(low, high))
        doubtful = ~np.broadcast_to(holds(index, Interval(low, high)), len(index))
        shown &= np.bincount(index[doubtful], minlength=count) <= _MOST_PIECES
        doubtful &= shown[index]
    shown[index[doubtful]] = False
    return shown
