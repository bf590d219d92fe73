"""Enclose an expression over many boxes at once. Its variables are named "0", "1" and so on.

A sum is also enclosed by its mean value form, from its value at the middle of a box and its
derivatives. The excess of that falls with the square of the box's width, or the cube, which copes
with fits whose terms nearly cancel.
"""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from headloss.symbolic.calculus.chain_rule import partial
from headloss.symbolic.definition.operations import STEPWISE
from headloss.symbolic.definition.tree import COMPARISONS, Node, rational_value

from .. import interval_functions as functions
from ..branch_and_bound import middle_of_any_range
from ..interval_arithmetic import (
    ALL,
    ANYTHING,
    around,
    Array,
    choose,
    exactly,
    Interval,
    may_have,
    SIGNS,
)
from . import intervals as exact
from .constraint_store import ConstraintStore
from .operations import constant
from .sums import sum_of, terms_of

_LARGEST_EXPONENT = 10**6
_LARGEST_ANGLE = 1e5
_ARITHMETIC = ("add", "sub", "mul", "div", "neg", "abs", "min", "max")
_CONTINUOUS = functions.UNARY.union(functions.BINARY, _ARITHMETIC).difference(STEPWISE)


class Decorated(NamedTuple):
    """A decorated interval: its range counts only in the boxes throughout which it is `defined`.

    The points at which a radicand is negative are left out of both: see `BoxEnclosures.whole`.
    """

    range: Interval
    defined: Array = np.True_


_UNKNOWN = Decorated(ANYTHING, np.False_)


def enclosing(span: exact.Interval) -> Interval:
    return Interval(around(span.low).low, around(span.high).high)


@lru_cache(maxsize=1024)
def derivative(node: Node, variable: str) -> Node:
    return sum_of(terms_of(ConstraintStore(), partial(node, variable)))


@lru_cache(maxsize=4096)
def _constant(node: Node) -> Decorated:
    return Decorated(enclosing(ConstraintStore().range(node) if node.args else constant(node)))


_exponent = lru_cache(maxsize=4096)(rational_value)


class BoxEnclosures:
    """`low` and `high` have a row for each variable. `centred` sums get the mean value form."""

    def __init__(self, low: Array, high: Array, centred: Collection[Node] = ()) -> None:
        self._low, self._high, self._centred = low, high, centred
        self._values: dict[Node, Decorated] = {}
        self.middle = middle_of_any_range(low, high)
        self.centres = BoxEnclosures(self.middle, self.middle) if low is not high else self
        self.whole = np.True_  # where nothing has been cut off a radicand
        self.blame = np.zeros_like(low)  # each variable's share in the width of the sums

    @property
    def operations(self) -> int:
        return len(self._values) + len(self.centres._values)

    def of(self, node: Node) -> Decorated:
        if node not in self._values:
            found = self._by_operation(node)
            if node in self._centred:
                found = Decorated(found.range & self._mean_value_form(node, found), found.defined)
            self._values[node] = found
        return self._values[node]

    def _by_operation(self, node: Node) -> Decorated:
        if not node.names:
            return _constant(node)
        if node.op == "name":
            return Decorated(self._variable(int(node.text)))
        if node.op == "where":
            (surely, never), (yes, no) = self.truth(node.args[0]), map(self.of, node.args[1:])
            found = choose(surely, yes.range, choose(never, no.range, yes.range | no.range))
            return Decorated(found, (never | yes.defined) & (surely | no.defined))
        if node.op == "pow" and (power := _exponent(node.args[1])) is not None:
            return self._power(self.of(node.args[0]), power)
        if node.op == "sqrt":
            return self._power(self.of(node.args[0]), Fraction(1, 2))
        a, b = self.of(node.args[0]), self.of(node.args[-1])
        if node.op == "mul" and node.args[0] is node.args[1]:
            return Decorated(functions.square(a.range), a.defined)
        found, defined = _applied(node.op, a.range, b.range)
        return Decorated(found, defined & a.defined & b.defined)

    def _variable(self, index: int) -> Interval:
        return Interval(self._low[index], self._high[index])

    def _power(self, base: Decorated, exponent: Fraction) -> Decorated:
        """Where the base has this power. A range often ends where a radicand does."""
        if abs(exponent) > _LARGEST_EXPONENT:
            return _UNKNOWN
        x, defined = base
        if exponent.denominator > 1:
            self.whole = self.whole & (x.low >= 0)
            x = x.clipped(0, np.inf)
        found = functions.power(x, abs(exponent))
        if exponent.denominator not in (1, 2, 4):  # those need only products and square roots
            found = _allowing_for_underflow(found)
        if exponent < 0:
            return Decorated(found.inverse(), defined & (x.least > 0))
        return Decorated(found, defined)

    def _mean_value_form(self, node: Node, plain: Decorated) -> Interval:
        """Unbounded but in the boxes throughout which the sum and its derivatives have values."""
        centre, defined = self.centres.of(node)
        found, widths = centre, np.zeros_like(self.blame)
        for index in sorted(map(int, node.names)):
            rate = self.of(derivative(node, str(index)))
            change = rate.range * (self._variable(index) - exactly(self.middle[index]))
            found, widths[index] = found + change, change.high - change.low
            defined = defined & rate.defined
        self.blame += np.where(defined, np.nan_to_num(widths / (centre.most + widths.sum(0))), 0.0)
        return choose(self.whole & plain.defined & defined, found, ANYTHING)

    def compared(self, op: str, node: Node) -> tuple[Array, Array]:
        """Where `node op 0` surely holds, and where it surely does not."""
        return _truth(op, *self.of(node))

    def truth(self, condition: Node) -> tuple[Array, Array]:
        """Where it surely holds, and where it surely does not."""
        if condition.op in COMPARISONS:
            left, right = map(self.of, condition.args)
            return _truth(condition.op, left.range - right.range, left.defined & right.defined)
        if condition.op not in ("and", "or"):
            return np.False_, np.False_
        (a, not_a), (b, not_b) = map(self.truth, condition.args)
        return (a & b, not_a | not_b) if condition.op == "and" else (a | b, not_a & not_b)


def _applied(op: str, a: Interval, b: Interval) -> Decorated:
    """Defined only where it is continuous too, as the mean value theorem needs."""
    if op not in _CONTINUOUS:
        return _UNKNOWN
    found, defined = functions.value(op, a, b), ~functions.may_leave_domain(op, a, b)
    if op in _ARITHMETIC:
        return Decorated(found, defined)
    if op in ("sin", "cos", "tan"):
        # A sign is at stake, so NumPy's reduction of the angle is not trusted to the last digit.
        found = found.widened(0.0, 1e-15 * (1 + found.most**2 * (op == "tan")))
        return Decorated(found, (a.most < _LARGEST_ANGLE) & (found.most < np.inf))
    return Decorated(_allowing_for_underflow(found), a.low > 0 if op == "pow" else defined)


def _allowing_for_underflow(found: Interval) -> Interval:
    """In case a NumPy function flushes its result to zero, which gives it no other sign."""
    wider = found.widened(0.0, 1e-300)
    return Interval(np.where(found.low >= 0, np.maximum(wider.low, 0.0), wider.low), wider.high)


def _truth(op: str, difference: Interval, defined: Array) -> tuple[Array, Array]:
    known = defined & (difference.low <= difference.high)
    return known & ~may_have(difference, ALL - SIGNS[op]), known & ~may_have(difference, SIGNS[op])
