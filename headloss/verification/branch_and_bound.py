"""The branching step of branch and bound, on many boxes at once: where to cut, and the halves.

A proof holds wherever the cuts are made, so long as the halves cover their box. The bounding, and
the choice of the next boxes, go with the question:

- `prove/subdivision.py` seeks the largest error, and cuts the worst boxes first.
- `audit/boxes.py` and `prove/root_neighbourhoods.py` show a condition, and cut each
  undecided box.
"""

import numpy as np

from .interval_arithmetic import Array

_SIGN = np.int64(-(2**63))


def halves(
    low: Array, high: Array, middle: Array, cut: Array = True, integer: Array = False, axis: int = 0
) -> tuple[Array, Array]:
    """The ends of all the lower halves, and then of the upper ones. The boxes lie along `axis`.

    `cut` marks one variable of each box. Halves share a face, unless that variable is `integer`.
    """
    below: Array = np.where(integer, np.floor(middle), middle)
    above = np.where(integer, below + 1, middle)
    return (
        np.concatenate([low, np.where(cut, above, low)], axis),
        np.concatenate([np.where(cut, below, high), high], axis),
    )


def geometric_middle(low: Array, high: Array) -> Array:
    """By orders of magnitude where there are several."""
    small, large = np.minimum(abs(low), abs(high)), np.maximum(abs(low), abs(high))
    size = np.where(small == 0, large / 6, np.sqrt(small) * np.sqrt(large))
    middle = np.where(large > 3 * small, np.copysign(size, low + high), low / 2 + high / 2)
    return np.clip(np.where((low < 0) & (high > 0), 0.0, middle), low, high)


def middle_of_any_range(low: Array, high: Array) -> Array:
    """It takes infinite ends, and closes in faster on zero.

    It stays central for longer too, since the mean value form is taken about it.
    """
    near, far = np.minimum(abs(low), abs(high)), np.maximum(abs(low), abs(high))
    size = np.where(far > 8 * near, np.sqrt(near) * np.sqrt(far), near / 2 + far / 2)
    size = np.where(
        near == 0, np.where(far > 16, np.sqrt(far), np.minimum(far / 2, far**1.5)), size
    )
    size = np.where(far == np.inf, np.minimum(np.maximum(16 * near, near**1.5) + 1, 1e300), size)
    middle = np.where(low >= 0, size, np.where(high <= 0, -size, 0.0))
    return np.clip(middle, low, high)


def ordinal(x: Array) -> Array:
    """A double's place among the doubles."""
    bits = np.ascontiguousarray(x, dtype=float).view(np.int64)
    return np.where(bits < 0, _SIGN - bits, bits)


def halfway(a: Array, b: Array) -> Array:
    """With about as many doubles on either side."""
    first, last = ordinal(a), ordinal(b)
    middle = (first >> 1) + (last >> 1) + (first & last & 1)
    return np.where(middle < 0, _SIGN - middle, middle).view(float)
