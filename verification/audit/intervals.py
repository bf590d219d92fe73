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
from mpmath.libmp import from_rational, mpf_erf, to_rational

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


def _iv() -> Any:
    return _context(bits.get())


def _length(value: Fraction) -> int:
    return max(value.denominator, abs(value.numerator)).bit_length()


def _shortened(value: End, up: bool) -> End:
    if isinstance(value, float) or _length(value) <= 2 * bits.get():
        return value
    size = value.numerator.bit_length() - value.denominator.bit_length()
    scale = Fraction(2) ** (bits.get() - size)
    return (math.ceil if up else math.floor)(value * scale) / scale


def _infinite(value: End) -> bool:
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
        low = -math.inf if _infinite(self.low) or _infinite(other.low) else self.low + other.low
        high = math.inf if _infinite(self.high) or _infinite(other.high) else self.high + other.high
        return _made(
            (low, self.low_open or other.low_open), (high, self.high_open or other.high_open)
        )

    def __sub__(self, other: Interval) -> Interval:
        return self + -other

    def __mul__(self, other: Interval) -> Interval:
        if self.low > 0 and other.low > 0 and not (_infinite(self.high) or _infinite(other.high)):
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
                elif _infinite(a) or _infinite(b):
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
        low = (Fraction(0), True) if _infinite(self.high) else (1 / self.high, self.high_open)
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


def _enclosed(value: Fraction) -> Any:
    return _iv().mpf(value.numerator) / value.denominator


def _ends(interval: Any) -> tuple[Fraction, Fraction]:
    low, high = (Fraction(*map(int, to_rational(end))) for end in interval._mpi_)
    return low, high


NONNEGATIVE = Interval(Fraction(0))
POSITIVE = Interval(Fraction(0), low_open=True)
UNIT = Interval(Fraction(-1), Fraction(1))


def pi() -> Interval:
    return Interval(*_ends(+_iv().pi))


PI = pi()


@lru_cache(maxsize=8192)
def _power(value: End, exponent: Fraction, count: int) -> tuple[End, End]:
    if isinstance(value, float) or value in (0, 1):
        return value, value
    if exponent.denominator == 1 and exponent * _length(value) < 200 * count:
        return (value ** int(exponent),) * 2
    if value < 0:
        low, high = _power(-value, exponent, count)
        return -high, -low
    low, high = _exp(_iv().log(_enclosed(value)) * _enclosed(exponent))
    if exponent.denominator <= 4 and exponent < 200 and not _infinite(high):
        guess = Fraction(low).limit_denominator(10**15)
        if guess**exponent.denominator == value**exponent.numerator:
            return guess, guess
    return low, high


def _exp(argument: Any) -> tuple[End, End]:
    low, high = _ends(argument)
    return (
        Fraction(0) if low < -_HUGE else _ends(_iv().exp(_enclosed(min(low, Fraction(_HUGE)))))[0],
        math.inf if high > _HUGE else _ends(_iv().exp(_enclosed(max(high, Fraction(-_HUGE)))))[1],
    )


@lru_cache(maxsize=8192)
def _rising(op: str, x: End, count: int) -> tuple[End, End]:
    """Bounds on a rising function at one end."""
    if isinstance(x, float):
        limits: dict[str, tuple[End, End]] = {
            "exp": (Fraction(0), math.inf),
            "atan": (-PI.high / 2, PI.high / 2),
            "erf": (UNIT.low, UNIT.high),
        }
        return (limits.get(op, (-math.inf, math.inf))[x > 0],) * 2
    if op == "exp":
        return (Fraction(1),) * 2 if x == 0 else _exp(_enclosed(x))
    if op == "ln":
        return (
            (-math.inf,) * 2
            if x <= 0
            else (Fraction(0),) * 2
            if x == 1
            else _ends(_iv().log(_enclosed(x)))
        )
    if x == 0:
        return x, x
    if op == "erf":  # mpmath has no interval for it; its guard bits are covered by the margin
        near = mpf_erf(from_rational(x.numerator, x.denominator, count + 40), count + 40)
        value = Fraction(*map(int, to_rational(near)))
        return value - abs(value) / 2**count, value + abs(value) / 2**count
    if op == "asin":
        cosine = point(1 - x * x) ** Fraction(1, 2)
        half = _through("atan", point(x) * (point(1) + cosine).inverse())
        return 2 * half.low, 2 * half.high
    return _ends(_iv().atan2(_enclosed(x), 1) if op == "atan" else getattr(_iv(), op)(_enclosed(x)))


def _through(op: str, x: Interval) -> Interval:
    low, high = _rising(op, x.low, bits.get())[0], _rising(op, x.high, bits.get())[1]
    return Interval(low, high, x.low_open, x.high_open)


def _signed_as(x: Interval, result: Interval) -> Interval:
    """For a function that keeps its argument's sign, which rounding outwards may hide."""
    if x.low >= 0:
        result &= POSITIVE if x.positive else NONNEGATIVE
    return result & -(POSITIVE if x.negative else NONNEGATIVE) if x.high <= 0 else result


def _wave(op: str, x: Interval) -> Interval:
    if _infinite(x.low) or _infinite(x.high):
        return UNIT
    whole = _iv().mpf([_enclosed(Fraction(x.low)).a, _enclosed(Fraction(x.high)).b])
    result = Interval(*_ends(getattr(_iv(), op)(whole))) & UNIT
    first_arch = op == "sin" and x.low >= 0 and x.high < PI.low
    return result & (POSITIVE if x.positive else NONNEGATIVE) if first_arch else result


def function(op: str, x: Interval) -> Interval:
    """Of the arguments within the function's domain."""
    match op:
        case "exp":
            return _through(op, x) & POSITIVE
        case "ln":
            return _through(op, x) if x.high > 0 else Interval()
        case "atan":
            return _through(op, x)
        case "log10":
            return function("ln", x) * _through("ln", point(10)).inverse()
        case "sin" | "cos":
            return _wave(op, x)
        case "tan":
            if -PI.low / 2 < x.low and x.high < PI.low / 2:
                return _through(op, x)
            return _wave("sin", x) * _wave("cos", x).inverse()
        case "sinh":
            return _signed_as(x, (function("exp", x) - function("exp", -x)) * point(Fraction(1, 2)))
        case "cosh":
            return (function("exp", x) + function("exp", -x)) * point(Fraction(1, 2)) & Interval(
                Fraction(1)
            )
        case "tanh":
            rest = point(2) * (function("exp", point(2) * x) + point(1)).inverse()
            return _signed_as(x, point(1) - rest)
        case "acos":
            angle = pi() * point(Fraction(1, 2)) - function("asin", x)
            return _signed_as(point(1) - _within_one(x), angle)
        case "asin":
            return _through(op, _within_one(x))
    return _through("erf", x) & Interval(UNIT.low, UNIT.high, True, True)


def _within_one(x: Interval) -> Interval:
    return point(1) if x.low >= 1 else point(-1) if x.high <= -1 else x & UNIT
