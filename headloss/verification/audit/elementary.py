"""The ranges of the elementary functions over intervals, rounded outwards."""

import math
from fractions import Fraction
from functools import lru_cache, reduce
from operator import or_

from mpmath.libmp import from_rational, to_rational

from headloss.symbolic.definition import operations as table
from headloss.symbolic.definition.tree import INFINITY, Node
from headloss.symbolic.oracle.arithmetic import context
from headloss.symbolic.oracle.real_functions import in_mpmath

from ..interval_functions import TURN
from .intervals import (
    bits,
    Empty,
    End,
    ends_of,
    exp_ends,
    HUGE,
    Interval,
    is_infinite,
    logarithm,
    mp_intervals,
    NONNEGATIVE,
    point,
    POSITIVE,
    to_mp,
)

UNIT = Interval(Fraction(-1), Fraction(1))


def pi() -> Interval:
    return Interval(*ends_of(+mp_intervals().pi))


PI = pi()


@lru_cache(maxsize=8192)
def _rising(op: str, x: End, count: int) -> tuple[End, End]:
    """Bounds at one end on exp, ln or tan, for which mpmath has intervals."""
    if op == "ln" and x <= 0:
        return -math.inf, -math.inf
    if isinstance(x, float):
        return (x, x) if x > 0 else (Fraction(0), Fraction(0))
    known, value = table.function(op).through or (None, 0)
    if x == known:
        return Fraction(value), Fraction(value)
    if op == "exp":
        return exp_ends(to_mp(x))
    return ends_of(logarithm(x) if op == "ln" else mp_intervals().tan(to_mp(x)))


def _of_end(end: Node) -> Interval:
    """Of a domain or a range in the table of operations."""
    if end.op == "neg":
        return -_of_end(end.args[0])
    if end.op == "div":
        return _of_end(end.args[0]) * _of_end(end.args[1]).inverse()
    if end is INFINITY:
        return Interval(math.inf, math.inf)
    return pi() if end.op == "pi" else point(Fraction(end.text))


@lru_cache(maxsize=256)
def _span(span: table.Span, count: int) -> Interval:
    low, high = _of_end(span.low).low, _of_end(span.high).high
    return Interval(low, high, *(not (span.closed or is_infinite(end)) for end in (low, high)))


@lru_cache(maxsize=8192)
def _at(op: str, x: End, count: int) -> Interval:
    """Of a monotonic function at one point, or its limit at an end that its domain leaves out.

    mpmath has no intervals for these. It gets over twice the bits, and the margin covers the rest.
    """
    entry = table.function(op)
    if x not in entry.domain and (limit := entry.limit(upper=x > entry.domain.ends[0])):
        return _of_end(limit)
    if entry.through and x == entry.through[0]:
        return point(entry.through[1])
    if not -HUGE <= x <= HUGE and (entry.overflows[x > 0] or entry.underflows):
        side = 1 if x > 0 else -1
        return _at(op, Fraction(side * HUGE), count) | _at(op, side * math.inf, count)
    mp, found = context((2 * count + 120) // 3), []
    for rounding in "fc":  # x lies between these two
        near = from_rational(*x.as_integer_ratio(), count + 40, rounding)
        if mp.isinf(value := in_mpmath(mp, op, mp.make_mpf(near))):
            found.append(Interval(float(value), float(value)))
        else:
            exact = Fraction(*map(int, to_rational(value._mpf_)))
            found.append(Interval(exact - abs(exact) / 2**count, exact + abs(exact) / 2**count))
    return found[0] | found[1]


def _damped(entry: table.Function, x: Interval, count: int) -> Interval:
    """Between its values at the ends and at the turns, but for the sag of a chord further out."""
    turn = Fraction(TURN)
    places = [min(max(each, x.low), x.high) for each in (-math.inf, -turn, 0, turn, math.inf)]
    if x.high - x.low > 4 or abs(x).high > HUGE:
        inner = _at(entry.name, min(x.low, turn), count) if 0 not in entry.domain else UNIT
        return inner | UNIT
    found = reduce(or_, (_at(entry.name, each, count) for each in places))
    # `_at` rounds its operand, which beside a root moves the value by more than its margin.
    sag = max(places[1] - places[0], places[4] - places[3]) ** 2 / Fraction(8)
    sag += abs(x).high / 2 ** (count + 38) * (abs(x).high > Fraction(1, 2))
    found = found + Interval(-sag, sag)
    return _signed_as(x, found) if entry.through == (0, 0) and abs(x).high <= turn else found


def _by_monotonicity(entry: table.Function, x: Interval) -> Interval:
    if entry.periodic:
        raise table.MissingRule(entry.name, "enclosure")
    count = bits.get()
    domain = _span(entry.domain, count)
    try:
        x &= domain
    except Empty:  # it may be a rounding beyond an end
        if not entry.domain.closed:
            return Interval()
        x = point(Fraction(domain.high if x.low >= domain.high else domain.low))
    if entry.oscillates:
        return _damped(entry, x, count) & _span(entry.range, count)
    x = abs(x) if entry.monotonicity is table.EVEN else x
    first, last = _at(entry.name, x.low, count), _at(entry.name, x.high, count)
    root, height = entry.through or (0, 1)
    beyond = x - point(root)
    if entry.monotonicity is table.DECREASING:
        found, beyond = Interval(last.low, first.high, x.high_open, x.low_open), -beyond
    else:
        found = Interval(first.low, last.high, x.low_open, x.high_open)
    found &= _span(entry.range, count)
    return found if height else _signed_as(beyond, found)


def _through(op: str, x: Interval) -> Interval:
    low, high = _rising(op, x.low, bits.get())[0], _rising(op, x.high, bits.get())[1]
    return Interval(low, high, x.low_open, x.high_open)


def _signed_as(x: Interval, result: Interval) -> Interval:
    """For a function that keeps its argument's sign, which rounding outwards may hide."""
    if x.low >= 0:
        result &= POSITIVE if x.positive else NONNEGATIVE
    return result & -(POSITIVE if x.negative else NONNEGATIVE) if x.high <= 0 else result


def _wave(op: str, x: Interval) -> Interval:
    if is_infinite(x.low) or is_infinite(x.high):
        return UNIT
    whole = mp_intervals().mpf([to_mp(Fraction(x.low)).a, to_mp(Fraction(x.high)).b])
    result = Interval(*ends_of(getattr(mp_intervals(), op)(whole))) & UNIT
    first_arch = op == "sin" and x.low >= 0 and x.high < PI.low
    return result & (POSITIVE if x.positive else NONNEGATIVE) if first_arch else result


def sign_in_half_turns(op: str, x: Interval) -> Interval:
    """Of the sine, cosine or tangent of pi x, which a rounded pi would hide beside a zero."""
    if op == "tan":
        return sign_in_half_turns("sin", x) * sign_in_half_turns("cos", x)
    x = x + point(Fraction(op == "cos", 2))
    if is_infinite(x.low) or x.high > math.floor(x.low) + 1:
        return Interval()
    arch = math.floor(x.low)
    inside = (x - point(arch)).positive and (x - point(arch + 1)).negative
    return (POSITIVE if inside else NONNEGATIVE) * point(-1 if arch % 2 else 1)


def function(op: str, x: Interval) -> Interval:
    """Of the arguments within the function's domain."""
    match op:
        case "exp":
            return _through(op, x) & POSITIVE
        case "ln":
            return _through(op, x) if x.high > 0 else Interval()
        case "log10":
            return function("ln", x) * _through("ln", point(10)).inverse()
        case "sin" | "cos":
            return _wave(op, x)
        case "tan":
            if -PI.low / 2 < x.low and x.high < PI.low / 2:
                return _through(op, x)
            return _wave("sin", x) * _wave("cos", x).inverse()
        case "sign":
            return Interval(Fraction(min(x.signs)), Fraction(max(x.signs)))
        case "floor":
            below = math.floor if not x.high_open else lambda end: math.ceil(end) - 1
            return Interval(
                x.low if is_infinite(x.low) else Fraction(math.floor(x.low)),
                x.high if is_infinite(x.high) else Fraction(below(x.high)),
            )
    return Interval() if op in table.STRUCTURE else _by_monotonicity(table.function(op), x)


def angle_of(y: Interval, x: Interval) -> Interval:
    """atan2, which is pi on its cut."""
    half = pi() * point(Fraction(1, 2))
    if x.positive:
        return function("atan", y * x.inverse())
    if y.positive or y.negative:
        turn = function("atan", x * y.inverse())
        return _signed_as(y, (half if y.positive else -half) - turn)
    if x.negative and y.low >= 0:
        return pi() + function("atan", y * x.inverse())
    most = (half if x.low >= 0 else pi()).high
    return Interval(Fraction(0) if y.low >= 0 else -most, most)
