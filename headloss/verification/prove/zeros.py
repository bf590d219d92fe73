"""Values that a kernel has without error where they are zero, and that doubles keep away from it.

Such a *pivot* is an input, the sum or difference of two exact values, or the logarithm of one. A
case is split by its sign. Then the relative error has a bound on each side, and zero is exact.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from headloss.symbolic.definition.operations import FUNCTIONS

from ..interval_arithmetic import Interval
from .normal_forms import Form, Forms, ONE
from .steps import Step

# Products of a smaller input may underflow, so that no relative bound holds for it.
LEAST_INPUT = 1e-50
# Two doubles that differ do so by this share of the larger. A logarithm of one is then no smaller.
_APART = 2.0**-54


def pivot_of(step: Step, forms: Forms) -> Form | None:
    """A form that has the sign of the step, if that is a pivot."""
    if not all(each.is_exact for each in step.operands):
        return None
    if step.op in ("input", "add", "sub"):
        return step.form
    return forms.add(step.operands[0].form, -ONE) if step.op in ("ln", "log10") else None


@dataclass(frozen=True, eq=False)
class Pivots:
    """The signs that some pivots have, at all points of a case."""

    forms: Forms | None = None
    signs: Mapping[Form, int] = field(default_factory=dict)
    _zero: dict[Step, bool] = field(default_factory=dict, init=False)

    def sign(self, step: Step) -> int | None:
        if self.forms is None or (pivot := pivot_of(step, self.forms)) is None:
            return None
        return -self.signs[-pivot] if -pivot in self.signs else self.signs.get(pivot)

    def is_zero(self, step: Step) -> bool:
        """In the kernel as in the equations, if it has a value at all."""
        if step.is_zero or 0 not in self.signs.values():
            return step.is_zero
        if step not in self._zero:
            self._zero[step] = self.sign(step) == 0 or self._keeps_zero(step)
        return self._zero[step]

    def _keeps_zero(self, step: Step) -> bool:
        zero = [self.is_zero(each) for each in step.operands]
        if step.op in ("mul", "square"):
            return any(zero)
        if step.op in ("add", "sub", "min", "max"):
            return all(zero)
        if step.op == "pow":
            return zero[0] and (step.operands[1].double or 0) > 0
        entry = FUNCTIONS.get(step.op)
        through_zero = entry is not None and entry.through == (0, 0)
        return (through_zero or step.op in ("neg", "abs", "div", "lift")) and zero[0]

    def is_refused(self, result: Step) -> bool:
        """Whether it is infinite or NaN, from a division by zero that nothing can undo."""
        lost: set[Step] = set()
        for step in result.ancestry:
            carried = step.op in ("add", "sub", "mul", "square", "neg", "abs", "sqrt")
            kept = step.operands if carried else step.operands[: step.op == "div"]
            if not lost.isdisjoint(kept) or (step.op == "div" and self.is_zero(step.operands[1])):
                lost.add(step)
        return result in lost

    def narrowed(self, step: Step, exact: Interval, operands: Sequence[Interval]) -> Interval:
        if not (sign := self.sign(step)):
            return exact
        least = LEAST_INPUT if step.op == "input" else _APART
        if step.op in ("add", "sub"):  # rounded down, where the product underflows
            least = np.nextafter(_APART * np.maximum(*(each.least for each in operands)), 0)
        size = exact if sign > 0 else -exact
        size = Interval(np.maximum(size.low, least), np.maximum(size.high, least))
        return size if sign > 0 else -size
