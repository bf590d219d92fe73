"""Interval arithmetic with exact rational ends that may be open.

mpmath's intervals are closed and binary, so they cannot show that 1 - x^5 is positive for x < 1, or
that 1 - 0.5 - 0.5 is not negative. They are used for what is irrational, rounded outwards.
Arb's balls (python-flint 0.9) are about 40 times as fast, but lose the ends that rules give: they
have no sqrt(x) over 0 <= x <= 1, and let 1/Re be negative over 4000 <= Re <= 1e8.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import to_rational

End = Fraction | float  # the only floats are the infinities
bits: ContextVar[int] = ContextVar("bits", default=120)  # to which ends are rounded outwards
HUGE = 10**4  # exp of more is taken as unbounded


class Empty(Exception):
    """No point satisfies what has been assumed."""


@contextmanager
def precision(count: int) -> Iterator[None]:
    token = bits.set(count)
    try:
        yield
    finally:
        bits.reset(token)


@cache
def _context(count: int) -> Any:
    made = MPIntervalContext()
    made.prec = count
    return made


def mp_intervals() -> Any:
    return _context(bits.get())


def _length(value: Fraction) -> int:
    return max(value.denominator.bit_length(), value.numerator.bit_length())


def _shortened(value: End, up: bool) -> End:
    if isinstance(value, float) or _length(value) <= 2 * bits.get():
        return value
    size = value.numerator.bit_length() - value.denominator.bit_length()
    scale = Fraction(2) ** (bits.get() - size)
    return (math.ceil if up else math.floor)(value * scale) / scale


def is_infinite(value: End) -> bool:
    return isinstance(value, float)


# Fractions compare slowly, and proofs do little else.
def _sign(value: End) -> int:
    size = value if isinstance(value, float) else value.numerator
    return (size > 0) - (size < 0)


def _order(first: End, second: End) -> int:
    """The sign of their difference."""
    if isinstance(first, float):
        return 0 if isinstance(second, float) and first == second else _sign(first)
    if isinstance(second, float):
        return -_sign(second)
    gap = first.numerator * second.denominator - second.numerator * first.denominator
    return (gap > 0) - (gap < 0)


def _corner(a: End, a_open: bool, b: End, b_open: bool) -> tuple[End, bool]:
    """The product of two ends, and whether it is never reached."""
    first, second = _sign(a), _sign(b)
    if not (first and second):
        return b if first else a, (bool(first) or a_open) and (bool(second) or b_open)
    if isinstance(a, float) or isinstance(b, float):
        return first * second * math.inf, True
    return a * b, a_open or b_open


@dataclass(frozen=True, slots=True)
class Interval:
    low: End = -math.inf
    high: End = math.inf
    low_open: bool = False
    high_open: bool = False

    @property
    def positive(self) -> bool:
        return (sign := _sign(self.low)) > 0 or (sign == 0 and self.low_open)

    @property
    def negative(self) -> bool:
        return (sign := _sign(self.high)) < 0 or (sign == 0 and self.high_open)

    @property
    def signs(self) -> set[int]:
        found = set() if self.positive or self.negative else {0}
        return found.union([-1] * (_sign(self.low) < 0), [1] * (_sign(self.high) > 0))

    @property
    def roughly(self) -> float:
        """A double for showing a narrow interval."""
        end = Fraction(0) if 0 in self.signs else self.low if self.positive else self.high
        return float(end) if -1e308 < end < 1e308 else math.inf if end > 0 else -math.inf

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low, self.high_open, self.low_open)

    def __add__(self, other: Interval) -> Interval:
        low = -math.inf if is_infinite(self.low) or is_infinite(other.low) else self.low + other.low
        high = (
            math.inf
            if is_infinite(self.high) or is_infinite(other.high)
            else self.high + other.high
        )
        return _made(
            (low, self.low_open or other.low_open), (high, self.high_open or other.high_open)
        )

    def __sub__(self, other: Interval) -> Interval:
        return self + -other

    def __mul__(self, other: Interval) -> Interval:
        if _sign(self.low) >= 0 and _sign(other.low) >= 0:  # the extreme corners are known
            return _made(
                _corner(self.low, self.low_open, other.low, other.low_open),
                _corner(self.high, self.high_open, other.high, other.high_open),
            )
        if _sign(self.high) <= 0 and _sign(self.low) < 0:
            return -(-self * other)
        if _sign(other.high) <= 0 and _sign(other.low) < 0:
            return -(self * -other)
        corners = [
            _corner(*a, *b)
            for a in ((self.low, self.low_open), (self.high, self.high_open))
            for b in ((other.low, other.low_open), (other.high, other.high_open))
        ]
        return _made(min(corners), max(corners, key=lambda corner: (corner[0], not corner[1])))

    def __and__(self, other: Interval) -> Interval:
        below, above = _order(self.low, other.low), _order(self.high, other.high)
        low = self if below > 0 or (below == 0 and self.low_open) else other
        high = self if above < 0 or (above == 0 and self.high_open) else other
        width = _order(high.high, low.low)
        if width < 0 or (width == 0 and (low.low_open or high.high_open)):
            raise Empty
        return low if low is high else Interval(low.low, high.high, low.low_open, high.high_open)

    def __or__(self, other: Interval) -> Interval:
        """The least interval that holds both."""
        low, low_open = min((self.low, self.low_open), (other.low, other.low_open))
        high, closed = max((self.high, not self.high_open), (other.high, not other.high_open))
        return Interval(low, high, low_open, not closed)

    def __abs__(self) -> Interval:
        if self.low >= 0 or self.high <= 0:
            return self if self.low >= 0 else -self
        high, closed = max((-self.low, not self.low_open), (self.high, not self.high_open))
        return Interval(Fraction(0), high, False, not closed)

    def inverse(self) -> Interval:
        """Of the values that are not zero."""
        if _sign(self.high) <= 0 and _sign(self.low) < 0:
            return -(-self).inverse()
        if _sign(self.low) < 0 or not self.high:
            return Interval()
        low = (Fraction(0), True) if is_infinite(self.high) else (1 / self.high, self.high_open)
        return _made(low, (1 / self.low, self.low_open) if self.low else (math.inf, True))

    def __pow__(self, exponent: Fraction) -> Interval:
        """Of the values for which the power is real."""
        if exponent == 1:
            return self
        if _sign(exponent) <= 0:
            return (self**-exponent).inverse() if exponent else point(1)
        if exponent.denominator > 1 and self.low < 0:
            base = self & NONNEGATIVE if self.high > 0 else point(0)
        else:
            base = abs(self) if exponent.numerator % 2 == 0 else self
        ends = (
            (_power(base.low, exponent, bits.get())[0], base.low_open),
            (_power(base.high, exponent, bits.get())[1], base.high_open),
        )
        return _made(*ends)


def _made(low: tuple[End, bool], high: tuple[End, bool]) -> Interval:
    return Interval(_shortened(low[0], up=False), _shortened(high[0], up=True), low[1], high[1])


def is_bounded(value: Interval) -> bool:
    return not (is_infinite(value.low) or is_infinite(value.high))


def point(value: Fraction | int) -> Interval:
    return Interval(Fraction(value), Fraction(value))


def to_mp(value: Fraction) -> Any:
    return mp_intervals().mpf(value.numerator) / value.denominator


def ends_of(interval: Any) -> tuple[Fraction, Fraction]:
    low, high = (Fraction(*map(int, to_rational(end))) for end in interval._mpi_)
    return low, high


NONNEGATIVE = Interval(Fraction(0))
POSITIVE = Interval(Fraction(0), low_open=True)


@lru_cache(maxsize=8192)
def _power(value: End, exponent: Fraction, count: int) -> tuple[End, End]:
    if isinstance(value, float) or value in (0, 1):
        return value, value
    if exponent.denominator == 1 and exponent * _length(value) < 200 * count:
        return (value ** int(exponent),) * 2
    if value < 0:
        low, high = _power(-value, exponent, count)
        return -high, -low
    low, high = exp_ends(logarithm(value) * to_mp(exponent))
    if exponent.denominator <= 4 and exponent < 200 and not is_infinite(high):
        guess = Fraction(low).limit_denominator(10**15)
        if guess**exponent.denominator == value**exponent.numerator:
            return guess, guess
    return low, high


def _padded(found: Any) -> Any:
    """mpmath rounds an approximation of exp or ln outwards, which may just miss the true value."""
    return found * _margin(bits.get())


@cache
def _margin(count: int) -> Any:
    return 1 + _context(count).ldexp(_context(count).mpf([-1, 1]), 1 - count)


def logarithm(value: Fraction) -> Any:
    return _padded(mp_intervals().log(to_mp(value)))


def exp_ends(argument: Any) -> tuple[End, End]:
    def at(end: Fraction) -> tuple[Fraction, Fraction]:
        low, high = ends_of(_padded(mp_intervals().exp(to_mp(end))))
        one = Fraction(1)
        return max(low, one) if end >= 0 else low, min(high, one) if end <= 0 else high

    low, high = ends_of(argument)
    return (
        Fraction(0) if low < -HUGE else at(min(low, Fraction(HUGE)))[0],
        math.inf if high > HUGE else at(max(high, Fraction(-HUGE)))[1],
    )
