"""Interval arithmetic with exact rational ends that may be open.

mpmath's intervals are closed and binary, so they cannot show that 1 - x^5 is positive for x < 1, or
that 1 - 0.5 - 0.5 is not negative. They are used for what is irrational, rounded outwards.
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
_HUGE = 10**4  # exp of more is taken as unbounded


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
    return max(value.denominator, abs(value.numerator)).bit_length()


def _shortened(value: End, up: bool) -> End:
    if isinstance(value, float) or _length(value) <= 2 * bits.get():
        return value
    size = value.numerator.bit_length() - value.denominator.bit_length()
    scale = Fraction(2) ** (bits.get() - size)
    return (math.ceil if up else math.floor)(value * scale) / scale


def is_infinite(value: End) -> bool:
    return isinstance(value, float)


@dataclass(frozen=True)
class Interval:
    low: End = -math.inf
    high: End = math.inf
    low_open: bool = False
    high_open: bool = False

    @property
    def positive(self) -> bool:
        return self.low > 0 or (self.low == 0 and self.low_open)

    @property
    def negative(self) -> bool:
        return (-self).positive

    @property
    def signs(self) -> set[int]:
        holds = {-1: self.low < 0, 0: not (self.positive or self.negative), 1: self.high > 0}
        return {sign for sign, possible in holds.items() if possible}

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
        if (
            self.low > 0
            and other.low > 0
            and not (is_infinite(self.high) or is_infinite(other.high))
        ):
            return _made(  # the usual case, in which the extreme corners are known
                (self.low * other.low, self.low_open or other.low_open),
                (self.high * other.high, self.high_open or other.high_open),
            )
        corners: list[tuple[End, bool]] = []
        for a, a_open in ((self.low, self.low_open), (self.high, self.high_open)):
            for b, b_open in ((other.low, other.low_open), (other.high, other.high_open)):
                if a == 0 or b == 0:
                    corners.append(
                        (Fraction(0), not ((a == 0 and not a_open) or (b == 0 and not b_open)))
                    )
                elif is_infinite(a) or is_infinite(b):
                    corners.append((math.inf if (a > 0) == (b > 0) else -math.inf, True))
                else:
                    corners.append((a * b, a_open or b_open))
        return _made(min(corners), max(corners, key=lambda corner: (corner[0], not corner[1])))

    def __and__(self, other: Interval) -> Interval:
        low, low_open = max((self.low, self.low_open), (other.low, other.low_open))
        high, closed = min((self.high, not self.high_open), (other.high, not other.high_open))
        if low > high or (low == high and (low_open or not closed)):
            raise Empty
        return Interval(low, high, low_open, not closed)

    def __abs__(self) -> Interval:
        if self.low >= 0 or self.high <= 0:
            return self if self.low >= 0 else -self
        high, closed = max((-self.low, not self.low_open), (self.high, not self.high_open))
        return Interval(Fraction(0), high, False, not closed)

    def inverse(self) -> Interval:
        """Of the values that are not zero."""
        if self.high <= 0 and self.low < 0:
            return -(-self).inverse()
        if self.low < 0 or self.high == 0:
            return Interval()
        low = (Fraction(0), True) if is_infinite(self.high) else (1 / self.high, self.high_open)
        return _made(low, (1 / self.low, self.low_open) if self.low else (math.inf, True))

    def __pow__(self, exponent: Fraction) -> Interval:
        """Of the values for which the power is real."""
        if exponent <= 0:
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
    low, high = exp_ends(mp_intervals().log(to_mp(value)) * to_mp(exponent))
    if exponent.denominator <= 4 and exponent < 200 and not is_infinite(high):
        guess = Fraction(low).limit_denominator(10**15)
        if guess**exponent.denominator == value**exponent.numerator:
            return guess, guess
    return low, high


def exp_ends(argument: Any) -> tuple[End, End]:
    low, high = ends_of(argument)
    return (
        Fraction(0)
        if low < -_HUGE
        else ends_of(mp_intervals().exp(to_mp(min(low, Fraction(_HUGE)))))[0],
        math.inf
        if high > _HUGE
        else ends_of(mp_intervals().exp(to_mp(max(high, Fraction(-_HUGE)))))[1],
    )
