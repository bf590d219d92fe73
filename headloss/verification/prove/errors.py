"""Bound the error of a kernel's value over many boxes at once.

A forward pass gives each step a crude bound, and so a hull of its exact and its computed value.
Over those hulls, the mean value theorem makes each step's error an exact linear combination of its
operands' errors and its own rounding, with slopes that intervals enclose. A backward pass then
adds up how much each rounding weighs in the result. There is no remainder to neglect.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..interval_arithmetic import (
    ANYTHING,
    Array,
    choose,
    Interval,
    is_nothing,
    ONE,
    over,
    times,
    TINY,
    total,
    ZERO,
)
from .assumptions import rounding
from .constants import ARITHMETIC
from .enclosures import Enclosures
from .error_terms import Edge, Linear, linearised, Setting, Value
from .steps import Step, UNROUNDED

_SMALL = 2.0**-30  # a larger relative error is carried as an absolute one
_NEGLIGIBLE = 2.0**-42  # a smaller one as a relative one, which has no scale
_HUGE = 1e308


@dataclass
class _State:
    value: Value
    linear: Linear = field(default_factory=Linear)
    rounding: tuple[Array, Array, Array] = (0.0, 0.0, 0.0)
    failed: Array = np.False_


@dataclass(eq=False)
class Errors(Setting):
    causes: list[tuple[str, Array]] = field(default_factory=list)  # why, and where, no bound is
    known: Mapping[Step, Interval] = field(default_factory=dict)  # where some exact values lie
    _states: dict[Step, _State] = field(default_factory=dict)

    def value(self, step: Step) -> Value:
        for each in () if step in self._states else step.ancestry:
            if each not in self._states:
                self._states[each] = self._forward(each)
        return self._states[step].value

    def continued(self, boxes: Enclosures) -> Errors:
        """For the same boxes with one more variable."""
        return replace(self, boxes=boxes, causes=[], _states=dict(self._states))

    def failed(self, step: Step) -> Array:
        self.value(step)
        return self._states[step].failed

    def _forward(self, step: Step) -> _State:
        operands = [self._states[each] for each in step.operands]
        exact, linear = (step.root or linearised)(step, [each.value for each in operands], self)
        exact = exact & self.known[step] if step in self.known else exact
        exact = self.pivots.narrowed(step, exact, [each.value.exact for each in operands])
        relative, absolute = linear.relative, linear.absolute
        for edge, operand in zip(linear.edges, (each.value for each in operands), strict=False):
            if operand.is_exact:
                continue
            scaled = times(edge.elasticity.most, operand.relative)
            small = np.less(scaled, _SMALL)
            relative = total(relative, np.where(small, scaled, 0.0))
            if not small.all():
                rest = times(edge.through(operand.exact).most, operand.relative)
                absolute = total(absolute, np.where(small, 0.0, rest))
            if not is_nothing(operand.absolute):
                absolute = total(absolute, times(edge.slope.most, operand.absolute))
        state = _State(Value(exact, relative, absolute), linear)
        if self.rounded and step.op not in ("input", "constant", "lift", "root", *UNROUNDED):
            hulls = [each.value.hull for each in operands]
            own, cap, floor = rounding(step.op, state.value.hull, hulls)
            if _scales_by_two(step):
                own = cap = 0.0
            state.rounding = own, cap, floor
            relative = total(relative, times(own, total(1.0, relative)))
            absolute = total(absolute, times(own, absolute), floor)
        if not is_nothing(absolute):
            negligible = (share := over(absolute, exact.least)) < _NEGLIGIBLE
            relative = total(relative, np.where(negligible, share, 0.0))
            absolute = np.where(negligible, 0.0, absolute)
        is_zero = self.pivots.is_zero(step)
        state.value = Value(ZERO, 0.0, 0.0) if is_zero else Value(exact, relative, absolute)
        for each in operands:
            state.failed = state.failed | each.failed
        too_large = ~(state.value.hull.most < _HUGE)
        for cause, where in (*linear.faults, ("a value may overflow", too_large)):
            if np.any(where := where & ~state.failed):
                self.causes.append((f"{cause} in {step.quantity}", where))
                state.failed = state.failed | where
        self.boxes.spend(8 if step.op in ARITHMETIC else 16 * bool(operands))
        return state

    def bound(self, result: Step, relative: bool) -> Array:
        """On the size of its error, or of that over its exact value."""
        exact = self.value(result).exact
        # The result's slope in each step, and that times the step's exact value. Each narrows the
        # other: the first suits sums that cancel, the second products of any scale.
        slopes = {result: ONE / exact if relative else ONE}
        weights = {result: ONE if relative else exact}
        # An extended float that is too small for a double is rounded once more.
        inexact = self.rounded and not (result.is_exact or self.pivots.is_zero(result))
        narrowed = (self.value(result).hull.least < 1e-307) & inexact
        sizes, signed = [times(slopes[result].most, np.where(narrowed, TINY, 0.0))], ZERO
        for step in reversed(result.ancestry):
            if step not in slopes or self.pivots.is_zero(step):
                continue
            state, slope, weight = self._states[step], slopes.pop(step), weights.pop(step)
            value, linear = state.value, state.linear
            weight &= slope * value.exact
            slope &= weight / value.exact
            if linear.offset is not None:
                signed += (slope * linear.offset) & (weight * (linear.offset / value.exact))
                continue
            steep, heavy, (own, cap, floor) = slope.most, weight.most, state.rounding
            if not is_nothing(own):
                size = total(times(heavy, total(1.0, value.relative)), times(steep, value.absolute))
                sizes.append(np.minimum(times(own, size), times(steep, cap)))
            sizes += [times(heavy, linear.relative), times(steep, total(floor, linear.absolute))]
            for operand, edge in zip(step.operands, linear.edges, strict=False):
                if not self._states[operand].value.is_exact:
                    own_derivative, own_weight = _through(edge, slope, weight)
                    if operand in slopes:
                        values = self._states[operand].value.exact
                        own_weight &= own_derivative * values
                        weights[operand] &= slopes[operand] * values
                        own_derivative, own_weight = (
                            own_derivative + slopes[operand],
                            own_weight + weights[operand],
                        )
                    slopes[operand], weights[operand] = own_derivative, own_weight
            self.boxes.spend(12)
        found = total(*sizes, signed.most)
        if relative:  # where a slope overflows, the crude bound may still serve
            found = np.fmin(
                found, total(self.value(result).share, over(narrowed * TINY, exact.least))
            )
        if relative:  # only no error at all is a share of zero
            found = np.where((exact.least > 0) | (self.value(result).error == 0), found, np.inf)
        return self.boxes.everywhere(np.where(self.failed(result), np.inf, np.fmin(found, np.inf)))


def _through(edge: Edge, slope: Interval, weight: Interval) -> tuple[Interval, Interval]:
    scaled = choose(edge.elasticity.most < np.inf, weight * edge.elasticity, ANYTHING)
    return slope * edge.slope, scaled if edge.moment is None else scaled & (slope * edge.moment)


def _scales_by_two(step: Step) -> bool:
    factors = step.operands if step.op == "mul" else step.operands[1:] * (step.op == "div")
    return any(each.double and abs(math.frexp(each.double)[0]) == 0.5 for each in factors)
