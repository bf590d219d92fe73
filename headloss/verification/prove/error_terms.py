"""Each operation's error, before its own rounding, in terms of its operands' errors."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from headloss.symbolic.definition.operations import if_function

from .. import interval_functions as functions
from ..interval_arithmetic import (
    ANYTHING,
    Array,
    choose,
    exactly,
    Interval,
    is_nothing,
    ONE,
    over,
    times,
    total,
    TWO,
    within,
    ZERO,
)
from .constants import enclosed
from .enclosures import Enclosures
from .normal_forms import Form
from .steps import Step
from .zeros import Pivots

_CLEAR = 2.0**-10  # an operand with a smaller relative error is clear of zero
_MINUS_ONE = -ONE


@dataclass(frozen=True)
class Value:
    """The kernel has v*(1 + r) + a, for the exact value v and for r and a up to these sizes."""

    exact: Interval
    relative: Array
    absolute: Array

    @cached_property
    def is_exact(self) -> bool:
        return is_nothing(self.relative) and is_nothing(self.absolute)

    @cached_property
    def hull(self) -> Interval:
        return self.exact.widened(self.relative, self.absolute)

    @cached_property
    def error(self) -> Array:
        return total(times(self.relative, self.exact.most), self.absolute)

    @cached_property
    def share(self) -> Array:
        """The whole error, relative to the exact value."""
        return total(self.relative, over(self.absolute, self.exact.least))


@dataclass(frozen=True)
class Edge:
    """An operand's error e adds slope * e. If finite, elasticity is slope * operand / result."""

    slope: Interval
    elasticity: Interval
    moment: Interval | None = None  # slope * operand, if that is known better than its factors

    def through(self, operand: Interval) -> Interval:
        return self.slope * operand if self.moment is None else self.moment

    def only(self, where: Array) -> Edge:
        return Edge(choose(where, self.slope, ZERO), choose(where, self.elasticity, ZERO))


@dataclass
class Linear:
    edges: list[Edge] = field(default_factory=list)
    relative: Array = 0.0  # with `absolute`, whatever error the edges do not carry
    absolute: Array = 0.0
    offset: Interval | None = None  # a constant's error, whose sign is known
    faults: list[tuple[str, Array]] = field(default_factory=list)


@dataclass(eq=False)
class Setting:
    boxes: Enclosures
    not_negative: Collection[Form]  # at every point that the bounds are for
    inputs: Mapping[Form, tuple[Array, Array]]  # relative and absolute errors, if they have any
    rounded: bool = True  # or else no operation or constant has an error
    pivots: Pivots = field(default_factory=Pivots)


def linearised(step: Step, operands: list[Value], setting: Setting) -> tuple[Interval, Linear]:
    """Where the step's exact value lies, and how its error arises."""
    boxes = setting.boxes
    if step.op == "input":
        relative, absolute = setting.inputs.get(step.form, (0.0, 0.0))
        return boxes.of(step.form), Linear([], relative, absolute)
    if step.op == "constant":
        exact = boxes.of(step.form)
        if step.is_exact or not setting.rounded:
            return exact, Linear()
        offset = -enclosed(step.form, less=step.number)
        return exact, Linear([], over(offset.most, exact.least), offset=offset)
    a, b = operands[0], operands[-1]
    first, last = step.operands[0].form, step.operands[-1].form
    match step.op:
        case "neg":
            return -a.exact, Linear([Edge(_MINUS_ONE, ONE)])
        case "add" | "sub":
            other, last = (b.exact, last) if step.op == "add" else (-b.exact, -last)
            exact = a.exact + other
            if first.shares_atoms_with(last) and first.coefficient and last.coefficient:
                exact, ratio = exact & boxes.of(step.form), boxes.of(last / first)
                inverse = boxes.of(first / last)
            else:
                ratio, inverse = other * a.exact.inverse(), a.exact * other.inverse()
            shares = ONE / (ONE + ratio), ONE / (ONE + inverse)
            sign = ONE if step.op == "add" else _MINUS_ONE
            return exact, Linear([Edge(ONE, shares[0]), Edge(sign, shares[1])])
        case "mul" | "square":
            cancels = first.shares_atoms_with(last)
            exact = a.exact * b.exact & boxes.of(step.form) if cancels else a.exact * b.exact
            both = Linear([Edge(b.exact, ONE), Edge(a.exact, ONE)], times(a.relative, b.relative))
            if np.any(a.absolute) or np.any(b.absolute):
                both.absolute = total(times(a.error, b.absolute), times(a.absolute, b.error))
            return exact, both
        case "div":
            exact = a.exact / b.exact
            exact = exact & boxes.of(step.form) if first.shares_atoms_with(last) else exact
            exact = exact & boxes.across_zeros(step.form) if setting.pivots.signs else exact
            inverse, near_one = ONE / b.hull, ONE / (ONE + within(b.share))
            edges = [Edge(inverse, near_one), Edge(-(exact * inverse), -near_one)]
            return exact, Linear(edges, faults=[("a divisor may be zero", b.hull.least == 0)])
        case "lift":
            return a.exact, _lifted(a, b, first in setting.not_negative)
    exact = functions.value(step.op, a.exact, b.exact)
    if step.op in ("min", "max"):
        lead = a.hull - b.hull if step.op == "max" else b.hull - a.hull
        slopes = functions.step_at_zero(lead), functions.step_at_zero(-lead)
        return exact, Linear([_edge(*each, exact) for each in zip(slopes, operands, strict=True)])
    # The exact operand must be in the domain. The kernel's is too, or it gives no number.
    trusted = bool(step.margins) and all(each in setting.not_negative for each in step.margins)
    entry = if_function(step.op)
    low, high = entry.domain.ends if entry else (0 if step.op == "pow" else -np.inf, np.inf)
    outside = (a.exact.low < low) | (a.exact.high > high) if not trusted else np.False_
    clear = (a.hull.low > low) & (a.hull.high < high)
    if step.op == "pow":
        exact = functions.value("pow", a.exact.clipped(0, np.inf), b.exact)
        linear = _power(a, b, exact, clear & (a.share < _CLEAR))
    elif step.op == "sqrt":
        linear = _square_root(a, exact, clear & (a.share < _CLEAR))
    else:
        linear = _smooth(step.op, a, exact, clear, bool(setting.pivots.signs))
        if entry and entry.domain.finite_ends and not entry.domain.closed:
            outside = outside | ~clear
    linear.faults.insert(0, (f"the operand of {step.op} may reach the end of its domain", outside))
    return exact, linear


def _edge(slope: Interval, operand: Value, exact: Interval) -> Edge:
    return Edge(slope, slope * operand.exact / exact)


def _lifted(x: Value, limit: Value, not_negative: bool) -> Linear:
    """To lift a negative number to zero only brings it nearer to one that is not negative."""
    idle = (x.hull.low >= 0) | (x.hull.high <= limit.hull.low)
    slope = choose(idle, ONE, Interval(0.0, 1.0))
    lifted = np.where(idle | not_negative | (x.exact.low >= 0), 0.0, limit.hull.most)
    return Linear([Edge(slope, slope)], absolute=lifted)


def _smooth(op: str, x: Value, exact: Interval, clear: Array, from_zero: bool) -> Linear:
    edge = _edge(functions.derivative(op, x.hull), x, exact)
    if from_zero and (entry := if_function(op)) and entry.through == (0, 0):
        # The value is the operand times a slope between zero and it, so the operand cancels.
        scaled = edge.slope / functions.derivative(op, x.exact | ZERO)
        edge = Edge(edge.slope, edge.elasticity & scaled)
    if op in ("ln", "log10"):
        moment = choose(x.share < 1, functions.derivative(op, ONE + within(x.share)), ANYTHING)
        return Linear([Edge(edge.slope, moment / exact, moment)])
    if op in ("asin", "acos", "acosh"):  # at an end, each moves by less than 2.3 sqrt(step)
        return Linear([edge.only(clear)], absolute=np.where(clear, 0.0, 2.3 * np.sqrt(x.error)))
    if op == "floor":
        level = edge.slope.most < np.inf
        steps = functions.value(op, x.hull) - functions.value(op, x.hull)
        return Linear(
            [Edge(ZERO, ZERO)], absolute=np.where(level | (x.error == 0), 0.0, steps.most)
        )
    return Linear([edge])


def _square_root(x: Value, exact: Interval, clear: Array) -> Linear:
    """At zero it has no slope, and |sqrt(y + a) - sqrt(y)| <= sqrt(|a|) serves."""
    near_half = (TWO + within(x.share)).inverse()
    edge = Edge(functions.derivative("sqrt", x.hull), near_half).only(clear)
    absolute = times(np.sqrt(x.absolute), 1 + 2.0**-50)
    fault = ("a radicand has lost its digits", ~(x.relative < _CLEAR))
    return Linear(
        [edge], np.where(clear, 0.0, x.relative), np.where(clear, 0.0, absolute), None, [fault]
    )


def _power(x: Value, y: Value, exact: Interval, clear: Array) -> Linear:
    logarithm = functions.value("ln", x.hull)
    # The logarithm of any power between the hulls differs by less than this from the exact one's.
    spread = total(times(2 * x.share, total(y.hull.most, 1.0)), times(y.error, logarithm.most))
    growth = functions.value("exp", within(spread))
    in_base, in_exponent = y.hull * growth, logarithm * growth
    edges = [
        Edge(in_base * exact / x.exact, in_base).only(clear),
        Edge(in_exponent * exact, in_exponent * y.exact).only(clear),
    ]
    if np.all(clear):
        return Linear(edges)
    # Near zero the base's absolute error, its relative one and the exponent's are taken in turn.
    # Below exp(-200/y) the last cannot matter, since both powers are less than exp(-200).
    lowest, highest = y.hull.low, np.maximum(y.hull.high, 1.0)
    steepest = times(highest, functions.value("pow", ONE | abs(x.hull), exactly(highest)).high)
    shifted = functions.value("pow", exactly(x.absolute), exactly(np.minimum(lowest, 1.0))).high
    depth = np.maximum(over(200.0, lowest), logarithm.high)
    relative = 1.01 * total(times(x.relative, highest), times(y.error, depth))
    absolute = total(times(steepest, np.where(x.absolute > 0, shifted, 0.0)), 1e-86 * (y.error > 0))
    tame = (lowest > 0) & (relative < _CLEAR) & (x.absolute < 1)
    fault = ("a power of zero may have no value", ~clear & ~tame)
    return Linear(
        edges, np.where(clear, 0.0, relative), np.where(clear, 0.0, absolute), None, [fault]
    )
