"""Enclosures of the operations and of their derivatives over intervals.

NumPy's functions are not rigorous, so each result is widened by MARGIN. That is over a thousand
times their documented errors, and over any that a kernel's functions are allowed.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import cache

import numpy as np

from headloss.symbolic.definition.formulas import formula
from headloss.symbolic.definition.operations import (
    DECREASING,
    EVEN,
    function,
    FUNCTIONS,
    if_function,
    MissingRule,
)
from headloss.symbolic.definition.tree import Node, rational_value

from .interval_arithmetic import (
    ANYTHING,
    around,
    Array,
    choose,
    exactly,
    Interval,
    ONE,
    TINY,
    TWO,
    ZERO,
)

MARGIN = 2.0**-40
# J and Y are monotonic from 0 to here, and beyond it they and their curvatures are within 1 of 0.
TURN = 1.75
_PI = Interval(math.pi, math.nextafter(math.pi, 4))

_ARITHMETIC: dict[str, Callable[[Interval, Interval], Interval]] = {
    **{"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv},
    "neg": lambda x, _: -x,
}
UNARY = frozenset({*FUNCTIONS, "abs", "floor"})
BINARY = frozenset({"min", "max", "pow"})


def _padded(low: Array, high: Array, margin: float = MARGIN) -> Interval:
    return Interval(low, high).widened(margin, 8 * TINY)


def square(x: Interval) -> Interval:
    return (size := abs(x)) * size


def sqrt(x: Interval) -> Interval:
    x = x.clipped(0, np.inf)
    return Interval(np.sqrt(x.low), np.sqrt(x.high)).widened(2.0**-52, 0.0)


def power(x: Interval, exponent: Fraction) -> Interval:
    """Of the numbers in x that have this power."""
    if exponent < 0:
        return power(x, -exponent).inverse()
    if exponent.denominator in (2, 4):
        return power(sqrt(x), 2 * exponent)
    if exponent.denominator > 1:
        return general_power(x.clipped(0, np.inf), around(exponent))
    if exponent <= 1:
        return x if exponent else ONE
    if exponent % 2 == 0:
        return square(power(x, exponent / 2))
    if np.any((x.low < 0) & (x.high > 0)):  # a product would pair the large end with the other sign
        at_low, at_high = (power(exactly(end), exponent) for end in (x.low, x.high))
        return Interval(at_low.low, at_high.high)
    return power(x, exponent - 1) * x


def general_power(x: Interval, y: Interval) -> Interval:
    """It is monotonic in each operand, so the corners decide."""
    corners = [np.power(a + 0.0, b) for a in (x.low, x.high) for b in (y.low, y.high)]
    low = np.minimum(np.minimum(*corners[:2]), np.minimum(*corners[2:]))
    high = np.maximum(np.maximum(*corners[:2]), np.maximum(*corners[2:]))
    return choose(x.low >= 0, _padded(low, high).clipped(0, np.inf), ANYTHING)


def _reaches(x: Interval, first: float, period: float) -> Array:
    """Whether it may hold first + k * period."""
    low, high = ((end - first) / period for end in (x.low, x.high))
    doubt = 2.0**-46 * (1 + np.maximum(abs(low), abs(high)))
    return ~(np.ceil(low - doubt) > high + doubt)


def _wave(x: Interval, wave: Callable[[Array], Array], crest: float) -> Interval:
    a, b = wave(x.low), wave(x.high)
    ends = _padded(np.minimum(a, b), np.maximum(a, b))
    return Interval(
        np.where(_reaches(x, crest + math.pi, math.tau), -1.0, ends.low),
        np.where(_reaches(x, crest, math.tau), 1.0, ends.high),
    ).clipped(-1, 1)


def value(op: str, x: Interval, y: Interval = ZERO) -> Interval:
    """At the points of the operands at which there is one."""
    if op in _ARITHMETIC:
        return _ARITHMETIC[op](x, y)
    match op:
        case "sqrt":
            return sqrt(x)
        case "abs":
            return abs(x)
        case "floor":
            return Interval(np.floor(x.low), np.floor(x.high))
        case "min" | "max":
            pick = np.minimum if op == "min" else np.maximum
            return Interval(pick(x.low, y.low), pick(x.high, y.high))
        case "pow":
            return general_power(x, y)
        case "cos":
            return _wave(x, np.cos, 0.0)
        case "sin":
            return _signed(_wave(x, np.sin, math.pi / 2), x, x.most < 3)
        case "tan":
            tangent = _signed(_padded(np.tan(x.low), np.tan(x.high)), x, x.most < 1.5)
            return choose(~_reaches(x, math.pi / 2, math.pi), tangent, ANYTHING)
    return _by_monotonicity(op, x)


@cache
def _over_arrays(op: str) -> Callable[[Array], Array]:
    """NumPy has most of `math`'s functions, under the same names."""
    entry = function(op)

    def up_to_its_limits(x: float) -> float:
        try:
            return x if math.isinf(x) and entry.grows else entry.in_doubles(x)
        except OverflowError:
            return math.inf if entry.monotonicity is EVEN else math.copysign(math.inf, x)
        except (ValueError, ZeroDivisionError):  # at a pole, or a wave at infinity
            return 0.0 if math.isinf(x) else -math.inf if entry.oscillates else math.inf

    return getattr(np, entry.in_doubles.__name__, None) or np.vectorize(up_to_its_limits, [float])


def _damped(op: str, x: Interval) -> Interval:
    """Between its values at the ends and at the turns, but for the sag of a chord further out."""
    x = x.clipped(*function(op).domain.ends)
    places = [np.clip(each, x.low, x.high) for each in (-np.inf, -TURN, 0.0, TURN, np.inf)]
    values = [_over_arrays(op)(each) for each in places]
    width = np.maximum(places[1] - places[0], places[4] - places[3])
    sag, low = np.fmin(width * width / 8, 2), np.minimum.reduce(values)
    low, high = np.maximum(low - sag, np.minimum(low, -1)), np.maximum.reduce(values) + sag
    spare = MARGIN * (x.most > 0.5)  # beside a root, its error is no share of its value
    return _padded(low - spare, high + spare).clipped(-np.inf, 1)


def _by_monotonicity(op: str, x: Interval) -> Interval:
    if (entry := function(op)).periodic:
        raise MissingRule(op, "enclosure")
    if entry.oscillates:
        return _damped(op, x)
    x = x.clipped(*entry.domain.ends) if entry.domain.finite_ends else x
    x = abs(x) if entry.monotonicity is EVEN else x
    ends = (x.high, x.low) if entry.monotonicity is DECREASING else (x.low, x.high)
    found, (root, height) = _padded(*map(_over_arrays(op), ends)), entry.through or (0, 1)
    if entry.range.ends[0] >= 0:
        return found.clipped(0, np.inf)
    if entry.increasing and not height:
        return _signed(found, x - exactly(float(root)) if root else x, np.True_)
    return found


def may_leave_domain(op: str, x: Interval, y: Interval = ZERO) -> Array:
    """Whether the operands may hold doubles at which there is no value. None is a pole of tan."""
    if op == "div":
        return y.least == 0
    if op == "pow":
        return (x.low < 0) | ((x.least == 0) & (y.low < 0))
    if not (entry := if_function(op)) or not entry.domain.finite_ends:
        return np.False_
    low, high = entry.domain.ends
    if not entry.domain.closed:
        return ((x.low <= low) & (low > -np.inf)) | ((x.high >= high) & (high < np.inf))
    return (x.low < low) | (x.high > high)


def _signed(found: Interval, like: Interval, where: Array) -> Interval:
    """For a function that has the sign of `like`, which the padding may have lost."""
    return Interval(
        np.where(where & (like.low >= 0), np.maximum(found.low, 0.0), found.low),
        np.where(where & (like.high <= 0), np.minimum(found.high, 0.0), found.high),
    )


def step_at_zero(x: Interval) -> Interval:
    """0 below zero, 1 above, and anything between at zero: the derivative of Max(x, 0)."""
    return Interval(np.where(x.low > 0, 1.0, 0.0), np.where(x.high < 0, 0.0, 1.0))


def derivative(op: str, x: Interval) -> Interval:
    """It holds (f(b) - f(a))/(b - a) for any a and b in x, if both are in the domain."""
    match op:
        case "abs":
            return TWO * step_at_zero(x) - ONE
        case "floor":
            return choose(np.floor(x.low) == np.floor(x.high), ZERO, ANYTHING)
    found = _of_formula(formula(function(op).tight_derivative), x)
    return choose(~_reaches(x, math.pi / 2, math.pi), found, ANYTHING) if op == "tan" else found


def _of_formula(node: Node, x: Interval) -> Interval:
    if not node.args:
        return _number(node.text) if node.op == "number" else {"name": x, "pi": _PI}[node.op]
    first, last = node.args[0], node.args[-1]
    if node.op == "pow" and (exponent := rational_value(last)) is not None:
        return power(_of_formula(first, x), exponent)
    if node.op == "div" and first.text == "1":
        return _of_formula(last, x).inverse()
    return value(node.op, *(_of_formula(arg, x) for arg in node.args))


@cache
def _number(decimal: str) -> Interval:
    return around(Fraction(decimal))
