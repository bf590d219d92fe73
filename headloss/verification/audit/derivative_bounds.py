"""How fast an inlined expression changes with one variable, over a set of points.

Each part gets a range for its slope, and one for its slope over its value. The second is exact for
products of powers, and is a weighted mean in a sum, so it stays narrow over ranges without end.

Both hold almost everywhere along the variable, which is enough for what is continuous. A step is
taken for a ramp of any steepness, on which the value lies between those of its two sides.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from headloss.symbolic.calculus.chain_rule import chain
from headloss.symbolic.definition.operations import STEPWISE, STRUCTURE
from headloss.symbolic.definition.tree import name, Node, ONE

from . import tabulated
from .elementary import function
from .inlining import bracket
from .intervals import Empty, Interval, is_bounded, NONNEGATIVE, point
from .value_ranges import hull, Values

_NONE, _ONE = point(0), point(1)
_SHARES = Interval(Fraction(0), Fraction(1))


@dataclass(frozen=True)
class Rate:
    slope: Interval
    relative: Interval  # the slope over the value

    def __neg__(self) -> Rate:
        return Rate(-self.slope, self.relative)


_LEVEL = Rate(_NONE, _NONE)


class Rates:
    """`scaled` slopes are times the size of the variable, which leaves their sign.

    With `steps_only`, all that is continuous is held still.
    """

    def __init__(
        self, values: Values, variable: str, scaled: bool, steps_only: bool = False
    ) -> None:
        self._values, self._variable = values, variable
        self._scaled, self._steps_only = scaled, steps_only
        self._known: dict[Node, Rate] = {}
        self._others: dict[Values, Rates] = {values: self}

    def _in(self, values: Values) -> Rates:
        if values not in self._others:
            self._others[values] = Rates(values, self._variable, self._scaled, self._steps_only)
        return self._others[values]

    @cached_property
    def _moving(self) -> Rates:
        return Rates(self._values, self._variable, False) if self._steps_only else self

    def of(self, node: Node) -> Rate:
        if self._variable not in node.names:
            return _LEVEL
        if node not in self._known:
            rate, value = self._derived(node), self._values.of(node)
            slope = _common(rate.slope, rate.relative * value)
            self._known[node] = Rate(slope, _common(rate.relative, slope * value.inverse()))
        return self._known[node]

    def _derived(self, node: Node) -> Rate:
        value = self._values.of
        if node.op == "name":
            if self._steps_only:
                return _LEVEL
            size, sign = abs(value(node)), function("sign", value(node))
            sign = _ONE if sign.low >= 0 else -_ONE if sign.high <= 0 else sign
            return Rate(size, sign) if self._scaled else Rate(_ONE, Interval())
        if node.op in ("where", "root", "interpolate"):
            rule = {"where": self._of_where, "root": self._of_root}.get(node.op, self._of_table)
            return rule(node)
        first, last = node.args[0], node.args[-1]
        a, b, da, db = value(first), value(last), self.of(first), self.of(last)
        match node.op:
            case "add":
                return self._of_sum(first, last, da, db, 1)
            case "sub":
                return self._of_sum(first, last, da, -db, -1)
            case "neg":
                return -da
            case "mul":
                return _of_product(a, b, da, db)
            case "div":
                inverse = db if db is _LEVEL else Rate(-db.slope * b ** Fraction(-2), -db.relative)
                return _of_product(a, b.inverse(), da, inverse)
            case "pow":
                lowered = value(Node("pow", first, Node("sub", last, ONE)))
                by_exponent = _NONE if db is _LEVEL else function("ln", a) * db.slope
                slope = b * lowered * da.slope + value(node) * by_exponent
                return Rate(slope, b * da.relative + by_exponent)
            case "sqrt":
                half = point(Fraction(1, 2))
                return Rate(half * da.slope * value(node).inverse(), half * da.relative)
            case "ln" | "log10":
                base = function("ln", point(10)).inverse() if node.op == "log10" else _ONE
                return Rate(base * da.relative, Interval())
            case "exp":
                return Rate(Interval(), da.slope)
            case "abs":
                slope = (
                    da.slope if a.low >= 0 else -da.slope if a.high <= 0 else da.slope | -da.slope
                )
                return Rate(slope, da.relative)
            case "min" | "max":
                gap = value(Node("sub", first, last)) * point(1 if node.op == "max" else -1)
                return da if gap.low >= 0 else db if gap.high <= 0 else _either([da, db])
            case "floor":
                crossed = value(node).low < value(node).high
                return Rate(_ramp(self._moving.of(first).slope) if crossed else _NONE, Interval())
            case "atan2":
                squares = a ** Fraction(2) + b ** Fraction(2)
                return Rate((b * da.slope - a * db.slope) * squares.inverse(), Interval())
        if node.op in STRUCTURE or node.op in STEPWISE:
            return Rate(Interval(), Interval())
        return Rate(value(chain(node, [ONE])) * da.slope, Interval())

    def _of_sum(self, first: Node, last: Node, da: Rate, db: Rate, sign: int) -> Rate:
        a, b = self._values.of(first), self._values.of(last) * point(sign)
        slope, share = da.slope + db.slope, a * (a + b).inverse()
        if not (first.names and last.names):  # exact, where the quotient above is not
            fixed = (b if first.names else a) * (a + b).inverse()
            share = _ONE - fixed if first.names else fixed
        if (a.low >= 0 and b.low >= 0) or (a.high <= 0 and b.high <= 0):
            share = _common(_SHARES, share)
        if 0 not in a.signs and first.names and last.names:
            ratio = self._values.of(Node("div", last, first)) * point(sign)
            slope = _common(slope, a * (da.relative + ratio * db.relative))
            share = _common(share, (_ONE + ratio).inverse())
        if 0 not in b.signs and first.names and last.names:
            ratio = self._values.of(Node("div", first, last)) * point(sign)
            slope = _common(slope, b * (db.relative + ratio * da.relative))
            share = _common(share, _ONE - (_ONE + ratio).inverse())
        if not is_bounded(share):
            return Rate(slope, db.relative + share * (da.relative - db.relative))
        ends = (point(Fraction(end)) for end in (share.low, share.high))
        mean = hull(w * da.relative + (_ONE - w) * db.relative for w in ends)
        # A term that passes through zero has no bound on its relative slope, however small it is.
        if 0 in a.signs:
            mean = _common(mean, da.slope * (a + b).inverse() + (_ONE - share) * db.relative)
        if 0 in b.signs:
            mean = _common(mean, db.slope * (a + b).inverse() + share * da.relative)
        return Rate(slope, mean)

    def _of_where(self, node: Node) -> Rate:
        arms = self._values.arms(node)
        rate = _either([self._in(side).of(arm) for side, arm in arms])
        if self._values.facts.decide(node.args[0]) is not None:
            return rate
        signs = {0} | self._values.shapes.steps.get(node, {-1, 1})
        step = Interval(Fraction(min(signs)), Fraction(max(signs)))
        ramp = _ramp(step * self._moving.of(Node("sub", *node.args[0].args)).slope)
        return Rate(rate.slope + ramp, rate.relative + ramp * self._values.of(node).inverse())

    def _of_root(self, node: Node) -> Rate:
        """By the implicit function theorem."""
        residual, value = node.args[0], self._values.of(node)
        if not self._values.shapes.directions.get(node):
            return Rate(Interval(), Interval())
        trial, (low, high) = name(node.text), node.args[1:]
        facts = self._values.facts.bounding(trial, value).assuming(bracket(trial, low, high))
        there = self._values.within(facts)
        moved, rising = self._in(there), point(self._values.shapes.directions[node])
        pulled = Rates(there, node.text, self._scaled)
        pull = _common(rising * NONNEGATIVE, pulled.of(residual).slope)
        ratio = -moved.of(residual).slope * pull.inverse()
        left, right = residual.args
        if 0 not in (size := _common(there.of(left), there.of(right))).signs:
            # At the root the two sides are equal, so their relative slopes may stand for both.
            push, pull = (
                each.of(left).relative - each.of(right).relative for each in (moved, pulled)
            )
            ratio = _common(ratio, -push * _common(rising * size * NONNEGATIVE, pull).inverse())
        if not self._scaled:
            return Rate(ratio, Interval())
        if value.low >= 0 or value.high <= 0:
            return Rate(Interval(), ratio if value.low >= 0 else -ratio)
        return Rate(ratio * abs(value), Interval())

    def _of_table(self, node: Node) -> Rate:
        table, total = tabulated.table_of(node), _NONE
        operands = [self._values.of(arg) for arg in node.args]
        for index, (arg, axis) in enumerate(zip(node.args, table.axes, strict=True)):
            if (rate := self.of(arg)) is not _LEVEL:
                moved = rate.relative if axis.logarithmic else rate.slope
                total += tabulated.slopes(node, operands, index) * moved
        return Rate(Interval(), total) if table.logarithmic else Rate(total, Interval())


def _of_product(a: Interval, b: Interval, da: Rate, db: Rate) -> Rate:
    if da is _LEVEL or db is _LEVEL:
        return Rate(a * db.slope, db.relative) if da is _LEVEL else Rate(b * da.slope, da.relative)
    slope = _common(da.slope * b + a * db.slope, b * (da.slope + a * db.relative))
    return Rate(_common(slope, a * (db.slope + b * da.relative)), da.relative + db.relative)


def _ramp(direction: Interval) -> Interval:
    low = -math.inf if direction.low < 0 else Fraction(0)
    return Interval(low, math.inf if direction.high > 0 else Fraction(0))


def _common(first: Interval, second: Interval) -> Interval:
    """Two ranges of one number. They may be apart where the points are too few to count."""
    with suppress(Empty):
        return first & second
    return first


def _either(rates: list[Rate]) -> Rate:
    return Rate(hull(rate.slope for rate in rates), hull(rate.relative for rate in rates))
