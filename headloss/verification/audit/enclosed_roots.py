"""A root enclosed by a proved change of sign, for a function that is evaluated in intervals."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from mpmath.libmp import to_rational

from headloss.symbolic.oracle.point import context, Real
from headloss.symbolic.oracle.roots import bracketed_root

from .intervals import bits, Interval, is_bounded, point

_EXTREME = 40_000  # bits of magnitude; a fraction spells every one of them out
_MOST_CUTS = 100
_TINY = Fraction(1, 2**4000)


class Unsure(Exception):
    """At this precision, intervals allow either answer."""


class NoValue(Exception):
    """An operation is surely outside its domain, or an equation surely lacks its root."""


def as_fraction(value: Real) -> Fraction:
    if value and abs(value.context.mag(value)) > _EXTREME:
        raise Unsure
    return Fraction(*map(int, to_rational(value._mpf_)))


def _typical(mp: Any, value: Interval) -> Real:
    ends = [end for end in (value.low, value.high) if isinstance(end, Fraction)]
    if not ends:
        raise Unsure
    if len(value.signs) > 1 and len(ends) == 1:
        raise Unsure
    middle = sum(ends, Fraction(0)) / len(ends)
    return mp.mpf(middle.numerator) / middle.denominator


def enclosed_root(
    residual: Callable[[Interval], Interval],
    low: Interval,
    high: Interval,
    has_pole: Callable[[Interval, Interval], bool] = lambda first, second: False,
) -> Interval:
    """`residual` is continuous on any interval for which it returns. The search is not trusted."""
    ends = residual(low), residual(high)
    for limit, value in zip((low, high), ends, strict=True):
        if value.signs == {0}:
            return limit
    if (ends[0] * ends[1]).positive:
        raise NoValue
    if not (ends[0] * ends[1]).negative:
        raise Unsure
    digits = bits.get() // 4
    mp, last = context(digits), {}

    def roughly(guess: Real) -> Real:
        trial = point(Fraction(min(max(as_fraction(guess), low.high), high.low)))
        value = _typical(mp, residual(trial))
        last[value > 0] = trial
        return value

    guess = bracketed_root(mp, roughly, _typical(mp, low), _typical(mp, high), digits)
    if guess is None:
        raise NoValue if len(last) == 2 and has_pole(*last.values()) else Unsure
    centre = as_fraction(guess)
    simple = point(centre.limit_denominator(10 ** (digits // 2)))
    with suppress(Unsure, NoValue):
        if low.high <= simple.low <= high.low and residual(simple).signs == {0}:
            return simple
    for good in (bits.get() * 3 // 4, bits.get() // 2, bits.get() // 4, 12):
        width = (abs(centre) or 1) / Fraction(2**good)
        around = Interval(max(centre - width, low.high), min(centre + width, high.low))
        before, after = (residual(point(Fraction(end))) for end in (around.low, around.high))
        if (before * after).negative:
            if has_pole(point(Fraction(around.low)), point(Fraction(around.high))):
                raise NoValue
            residual(around)
            return around
    raise Unsure


def enclosed_root_within(
    residual: Callable[[Interval], Interval], low: Interval, high: Interval
) -> Interval:
    """For a loop, whose limits may be infinite, and which needs no value at them."""

    def tried(trial: Interval) -> Interval:
        try:
            return residual(trial)
        except NoValue:  # the oracle need not pass here
            raise Unsure from None

    def inside(end: Interval, other: Interval, inward: int) -> Interval:
        origin = other if is_bounded(other) else point(0)
        reach = point(inward) * (point(1) + abs(end if is_bounded(end) else origin))
        way = other - end if is_bounded(end) and is_bounded(other) else reach
        shares = [point(Fraction(1, 10**depth)) for depth in (200, 60, 30, 15, 8, 4, 2, 1)]
        near = [end, *(end + way * share for share in shares)]
        for trial in near if is_bounded(end) else [origin - way * s.inverse() for s in shares]:
            with suppress(Unsure):
                if len(tried(trial).signs) == 1:
                    return trial
        raise Unsure

    return enclosed_root(tried, inside(low, high, 1), inside(high, low, -1))


def around_every_root(residual: Callable[[Interval], Interval], limits: Interval) -> Interval:
    """What is left of the limits, once the parts in which the residual has no zero are cut off."""
    if isinstance(limits.low, float) or isinstance(limits.high, float):
        raise Unsure
    low = _below_every_root(residual, limits.low, limits.high)
    return Interval(low, -_below_every_root(lambda trial: residual(-trial), -limits.high, -low))


def _below_every_root(
    residual: Callable[[Interval], Interval], low: Fraction, high: Fraction
) -> Fraction:
    ends = [high]
    for _ in range(_MOST_CUTS):
        cleared = False
        with suppress(Unsure, NoValue):
            cleared = 0 not in residual(Interval(low, ends[-1])).signs
        if cleared:
            low = ends.pop()
            if not ends:
                raise NoValue
        elif ends[-1] - low > _TINY:
            ends.append(_middle(low, ends[-1]))
        else:
            break
    return low


def _middle(low: Fraction, high: Fraction) -> Fraction:
    """By orders of magnitude, since a root may be of any size."""
    if low < 0:
        return Fraction(0) if high > 0 else -_middle(-high, -low)
    if not low:
        return high * min(high, 1 / high, Fraction(1, 4))
    doublings = int(high / low).bit_length() - 1
    return low * 2 ** (doublings // 2) if doublings > 1 else (low + high) / 2
