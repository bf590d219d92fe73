"""Interval arithmetic in doubles, rounded outwards, on many closed intervals at once.

An infinite end means that there is no bound on that side, and so does whatever would be NaN.
Call it with NumPy's warnings turned off. `audit/intervals.py` has single intervals with exact ends.
"""

from __future__ import annotations

import math
import sys
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

Array = Any  # of doubles or booleans, one for each box; or one that stands for them all

LARGEST = sys.float_info.max
TINY = 2.0**-1074
_NORMAL = 1e-300
# A product with one of these is at least the next double, wherever a result can be inexact.
_MORE, _LESS = 1 + 2.0**-52, 1 - 2.0**-52

Signs = frozenset[int]
ALL = frozenset({-1, 0, 1})
# For each comparison, the signs of the difference of its sides at which it holds.
SIGNS = {"lt": frozenset({-1}), "eq": frozenset({0}), "gt": frozenset({1})}
SIGNS |= {"ge": ALL - SIGNS["lt"], "ne": ALL - SIGNS["eq"], "le": ALL - SIGNS["gt"]}


class Interval:
    __slots__ = ("high", "low")

    def __init__(self, low: Array, high: Array) -> None:
        self.low, self.high = np.fmax(low, -np.inf), np.fmin(high, np.inf)

    def __repr__(self) -> str:
        return f"Interval({self.low}, {self.high})"

    @property
    def most(self) -> Array:
        """The largest size."""
        return np.maximum(-self.low, self.high)

    @property
    def least(self) -> Array:
        """The smallest size."""
        return np.maximum(np.maximum(self.low, -self.high), 0.0)

    def at(self, index: Array) -> Interval:
        return Interval(*(end[index] if np.ndim(end) else end for end in (self.low, self.high)))

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low)

    def __abs__(self) -> Interval:
        return Interval(self.least, self.most)

    def __add__(self, other: Interval) -> Interval:
        return _outwards(self.low + other.low, self.high + other.high)

    def __sub__(self, other: Interval) -> Interval:
        return _outwards(self.low - other.high, self.high - other.low)

    def __mul__(self, other: Interval) -> Interval:
        if other is ONE or self is ONE:
            return self if other is ONE else other
        a, b, c, d = self.low, self.high, other.low, other.high
        if a.min() >= 0 and c.min() >= 0:
            low = np.fmax(np.minimum(a * c, LARGEST) * _LESS - TINY, 0.0)
            return Interval(low, b * d * _MORE + TINY)
        p, q, r, s = a * c, a * d, b * c, b * d
        low, high = np.fmin(np.fmin(p, q), np.fmin(r, s)), np.fmax(np.fmax(p, q), np.fmax(r, s))
        product = _outwards(low, high)
        if np.minimum(abs(low), abs(high)).min() > _NORMAL:
            return product
        # A product may underflow, but keeps its sign.
        never_below = ((a >= 0) & (c >= 0)) | ((b <= 0) & (d <= 0))
        never_above = ((a >= 0) & (d <= 0)) | ((b <= 0) & (c >= 0))
        low, high = product.low - TINY, product.high + TINY
        return Interval(
            np.where(never_below, np.maximum(low, 0.0), low),
            np.where(never_above, np.minimum(high, 0.0), high),
        )

    def inverse(self) -> Interval:
        """Of the numbers in it other than zero."""
        if self.low.min() > _NORMAL and self.high.max() < 1 / _NORMAL:
            return Interval(1 / self.high * _LESS, 1 / self.low * _MORE)
        plus, minus = self.low >= 0, self.high <= 0
        low = np.where(plus | (self.high < 0), 1 / self.high, -np.inf)
        high = np.where(minus | (self.low > 0), 1 / (self.low + 0.0), np.inf)
        whole = _outwards(low, high)
        low, high = whole.low - TINY, whole.high + TINY
        return Interval(
            np.where(plus & minus, -np.inf, np.where(plus, np.maximum(low, 0.0), low)),
            np.where(plus & minus, np.inf, np.where(minus, np.minimum(high, 0.0), high)),
        )

    def __truediv__(self, other: Interval) -> Interval:
        """Unbounded on both sides wherever the divisor may be zero."""
        return choose(other.least > 0, self * other.inverse(), ANYTHING)

    def __and__(self, other: Interval) -> Interval:
        return Interval(np.maximum(self.low, other.low), np.minimum(self.high, other.high))

    def __or__(self, other: Interval) -> Interval:
        return Interval(np.minimum(self.low, other.low), np.maximum(self.high, other.high))

    def clipped(self, low: float, high: float) -> Interval:
        return Interval(np.clip(self.low, low, high), np.clip(self.high, low, high))

    def widened(self, relative: Array, absolute: Array) -> Interval:
        """With every v*(1 + r) + a, for r and a up to these sizes."""
        scaled = self if is_nothing(relative) else self * _outwards(1 - relative, 1 + relative)
        return scaled if is_nothing(absolute) else scaled + within(absolute)


def _outwards(low: Array, high: Array) -> Interval:
    """Sums are exact below the normal doubles, so zero stays zero."""
    low, high = np.minimum(low, LARGEST), np.maximum(high, -LARGEST)
    return Interval(np.minimum(low * _LESS, low * _MORE), np.maximum(high * _LESS, high * _MORE))


def exactly(value: Array) -> Interval:
    return Interval(value, value)


def within(size: Array) -> Interval:
    return Interval(-size, size)


def around(value: Fraction | float) -> Interval:
    """The doubles on either side of a number, or the one that is it."""
    nearest = float(max(min(value, Fraction(LARGEST)), Fraction(-LARGEST)))
    return Interval(
        nearest if nearest <= value else math.nextafter(nearest, -math.inf),
        nearest if nearest >= value else math.nextafter(nearest, math.inf),
    )


def choose(test: Array, yes: Interval, no: Interval) -> Interval:
    if np.asarray(test).all():
        return yes
    return Interval(np.where(test, yes.low, no.low), np.where(test, yes.high, no.high))


def may_have(values: Interval, signs: Signs) -> Array:
    tests = {-1: values.low < 0, 0: values.least == 0, 1: values.high > 0}
    return reduce(np.logical_or, (tests[sign] for sign in signs))


def is_nothing(size: Array) -> bool:
    return not (size.any() if isinstance(size, np.ndarray) else size)


def times(a: Array, b: Array) -> Array:
    """At least the product of two sizes. It is zero if either is, and infinite for NaN."""
    if is_nothing(a) or is_nothing(b):
        return 0.0
    return np.where((a == 0) | (b == 0), 0.0, np.fmin(a * b * _MORE + TINY, np.inf))


def over(a: Array, b: Array) -> Array:
    """At least the quotient of two sizes. It is zero if the first is."""
    return np.where(a == 0, 0.0, np.fmin(a / np.abs(b) * _MORE + TINY, np.inf))


def total(*sizes: Array) -> Array:
    """At least their sum."""
    return sum(sizes[1:], sizes[0]) * (1 + len(sizes) * 2.0**-52)


ZERO, ONE, TWO = exactly(0.0), exactly(1.0), exactly(2.0)
ANYTHING = within(np.inf)
