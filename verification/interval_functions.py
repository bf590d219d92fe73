"""Enclosures of the operations and of their derivatives over intervals.

NumPy's functions are not rigorous, so each result is widened by MARGIN. That is over a thousand
times their documented errors, and over any that a kernel's functions are allowed.
"""

import math
import operator
from collections.abc import Callable
from fractions import Fraction

import numpy as np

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
# Where each has a value; the ends of those in OPEN are left out.
DOMAINS = {"sqrt": (0, math.inf), "ln": (0, math.inf), "log10": (0, math.inf)}
DOMAINS |= {"asin": (-1, 1), "acos": (-1, 1), "atanh": (-1, 1), "acosh": (1, math.inf)}
OPEN = ("ln", "log10", "atanh")

_ARITHMETIC: dict[str, Callable[[Interval, Interval], Interval]] = {
    **{"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv},
    "neg": lambda x, _: -x,
}
_RISING: dict[str, Callable[[Array], Array]] = {
    **{"ln": np.log, "log10": np.log10, "exp": np.exp, "sinh": np.sinh, "tanh": np.tanh},
    **{"asin": np.arcsin, "atan": np.arctan, "asinh": np.arcsinh, "acosh": np.arccosh},
    **{"atanh": np.arctanh, "erf": np.vectorize(math.erf, otypes=[float])},
}
UNARY = frozenset({*_RISING, "sqrt", "abs", "sin", "cos", "tan", "acos", "cosh", "floor"})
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


def _wave(x: Interval, function: Callable[[Array], Array], crest: float) -> Interval:
    a, b = function(x.low), function(x.high)
    ends = _padded(np.minimum(a, b), np.maximum(a, b))
    return Interval(
        np.where(_reaches(x, crest + math.pi, math.tau), -1.0, ends.low),
        np.where(_reaches(x, crest, math.tau), 1.0, ends.high),
    ).clipped(-1, 1)


def value(op: str, x: Interval, y: Interval = ZERO) -> Interval:
    """At the points of the operands at which there is one."""
    if op in _ARITHMETIC:
        return _ARITHMETIC[op](x, y)
    if op in DOMAINS:
        x = x.clipped(*DOMAINS[op])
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
        case "acos":
            return _padded(np.arccos(x.high), np.arccos(x.low)).clipped(0, 4)
        case "cosh":
            return _padded(np.cosh(x.least), np.cosh(x.most))
        case "sin":
            return _signed(_wave(x, np.sin, math.pi / 2), x, x.most < 3)
        case "tan":
            tangent = _signed(_padded(np.tan(x.low), np.tan(x.high)), x, x.most < 1.5)
            return choose(~_reaches(x, math.pi / 2, math.pi), tangent, ANYTHING)
    found = _padded(_RISING[op](x.low), _RISING[op](x.high))
    if op in ("ln", "log10"):
        return _signed(found, x - ONE, np.True_)
    return found.clipped(0, np.inf) if op == "exp" else _signed(found, x, np.True_)


def may_leave_domain(op: str, x: Interval, y: Interval = ZERO) -> Array:
    """Whether the operands may hold doubles at which there is no value. None is a pole of tan."""
    if op == "div":
        return y.least == 0
    if op == "pow":
        return (x.low < 0) | ((x.least == 0) & (y.low < 0))
    if op not in DOMAINS:
        return np.False_
    low, high = DOMAINS[op]
    if op in OPEN:
        return (x.low <= low) | ((x.high >= high) & (high < np.inf))
    return (x.low < low) | (x.high > high)


def _signed(found: Interval, like: Interval, where: Array) -> Interval:
    """For a function that has the sign of `like`, which the padding may have lost."""
    return Interval(
        np.where(where & (like.low >= 0), np.maximum(found.low, 0.0), found.low),
        np.where(where & (like.high <= 0), np.minimum(found.high, 0.0), found.high),
    )


def step_at_zero(x: Interval) -> Interval:
    """0 below zero, 1 above, and anything between at zero: the slope of Max(x, 0)."""
    return Interval(np.where(x.low > 0, 1.0, 0.0), np.where(x.high < 0, 0.0, 1.0))


def slope(op: str, x: Interval) -> Interval:
    """It holds (f(b) - f(a))/(b - a) for any a and b in x, if both are in the domain."""
    match op:
        case "abs":
            return TWO * step_at_zero(x) - ONE
        case "floor":
            return choose(np.floor(x.low) == np.floor(x.high), ZERO, ANYTHING)
        case "sqrt":
            return (TWO * sqrt(x)).inverse()
        case "ln":
            return x.inverse()
        case "log10":
            return _PER_LN_10 * x.inverse()
        case "exp" | "sin" | "sinh" | "cosh":
            return value({"exp": "exp", "sin": "cos", "sinh": "cosh", "cosh": "sinh"}[op], x)
        case "cos":
            return -value("sin", x)
        case "tan":
            return choose(~_reaches(x, math.pi / 2, math.pi), ONE + square(value(op, x)), ANYTHING)
        case "tanh":
            return square(value("cosh", x)).inverse()
        case "erf":
            return _TWO_PER_ROOT_PI * value("exp", -square(x))
        case "atan":
            return (ONE + square(x)).inverse()
        case "atanh":
            return (ONE - square(x)).inverse()
        case "asinh":
            return sqrt(ONE + square(x)).inverse()
        case "acosh":
            return sqrt(square(x) - ONE).inverse()
        case "asin":
            return sqrt(ONE - square(x)).inverse()
        case "acos":
            return -slope("asin", x)
    raise KeyError(op)


_PER_LN_10 = Interval(0.43429448190325, 0.43429448190326)
_TWO_PER_ROOT_PI = Interval(1.12837916709551, 1.12837916709552)
