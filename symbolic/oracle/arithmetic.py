"""The oracle's arithmetic on expressions.

An operation that uses up the guard digits, as 1 - cos(x) does near 0, is done again with as many as
the sizes at that point call for.
"""

from __future__ import annotations

import operator
import threading
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import mpmath

from ..definition.model import Equation
from ..definition.plain_text import text_of
from ..definition.tree import Node, walk
from .digits import magnitude, sign
from .real_functions import (
    apply,
    bits_lost,
    bits_spanned,
    constant,
    DomainError,
    OutOfDigits,
    REAL_FUNCTIONS,
    TAILS,
)
from .steps import on_its_side, TAKING_SIDES

GUARD_DIGITS = 20
_SPARE_BITS = 33  # half of the guard digits
_MOST_MAGNIFICATION = 300  # bits, by which a tail that was let go stays below the doubles

Real = Any  # an mpmath number
_CANCELLING = ("add", "sub", "ln", "log10", "sin", "cos", "tan")
_TOTAL = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}  # always have a value
_contexts = threading.local()


def context(digits: int) -> Any:
    """This thread's mpmath context for results good to `digits`."""
    known: dict[int, Any] = vars(_contexts).setdefault("by_digits", {})
    if digits not in known:
        known[digits] = mpmath.MPContext()
        known[digits].dps = digits + GUARD_DIGITS
    return known[digits]


def _has_a_pole(op: str) -> bool:
    return op in REAL_FUNCTIONS and REAL_FUNCTIONS[op].pole


class Arithmetic:
    """A subclass says what names and conditions stand for."""

    _exact_inputs: Mapping[str, Any] | None  # None if more digits would tell nothing

    def __init__(self, digits: int) -> None:
        self.digits = digits
        self.mp = context(digits)
        self.applied: dict[str, Equation] = {}
        # A difference this small, relative to its operands, is the working precision's noise.
        self._noise_bits = int((digits + GUARD_DIGITS // 2) * 3.32)
        self._memo: dict[Node, Real | None] = {}
        self._spanned = 0, 0  # how much of the memo was looked at, and its span

    def quantity(self, name: str) -> Real | None:
        raise NotImplementedError

    def holds(self, condition: Node) -> bool | None:
        raise NotImplementedError

    def _finer(self) -> Arithmetic:
        raise NotImplementedError

    def _with_values(self, *nodes: Node) -> str:
        raise NotImplementedError

    def order(self, comparison: Node, left: Real, right: Real) -> int:
        """The sign of left - right."""
        difference = left - right
        if left and bits_lost(self.mp, "sub", [left], difference) > self._noise_bits:
            difference = self._refined(Node("sub", *comparison.args)) or 0
        return sign(self.mp, difference)

    def value(self, node: Node, trial: tuple[str, Real] | None = None) -> Real | None:
        """The value of an expression; `trial` gives an implicit equation's unknown a value."""
        if trial and trial[0] in node.names:
            return trial[1] if node.op == "name" else self._compute(node, trial)
        if node in self._memo:
            return self._memo[node]
        value = self.quantity(node.text) if node.op == "name" else self._compute(node, None)
        self._memo[node] = value
        return value

    def operate(self, node: Node, operands: list[Real], on_trial: bool) -> Real:
        if node.op in TAKING_SIDES:
            return on_its_side(
                self.mp, node, operands, self._plain_order if on_trial else self.side
            )
        try:
            result = apply(self.mp, node.op, operands)
        except DomainError:
            # The operand may only have been rounded onto the pole, as 1 - 1e-100 is in atanh.
            at_a_pole = _has_a_pole(node.op) and not on_trial
            if at_a_pole and (again := self._refined(node)) is not None:
                return again
            raise
        if not result and not on_trial and self._magnifies_a_lost_tail(node, operands):
            if not (again := self._refined(node)):
                raise OutOfDigits(f"{text_of(node)} cancels more digits than can be carried")
            return again
        lost = bits_lost(self.mp, node.op, operands, result) if operands else 0
        if lost <= _SPARE_BITS:
            return result
        if not on_trial and (again := self._refined(node)) is not None:
            return again
        return self._denoised(node.op, operands[0], result) if lost > self._noise_bits else result

    def side(self, comparison: Node, left: Real, right: Real) -> int:
        """Of a step, or of a table's point."""
        return self.order(comparison, left, right)

    def _plain_order(self, comparison: Node, left: Real, right: Real) -> int:
        return sign(self.mp, left - right)

    def _magnifies_a_lost_tail(self, node: Node, operands: list[Real]) -> bool:
        """As exp(x^2) (1 - erf(x)) does, once erf(x) is within a rounding of 1."""
        if node.op not in ("mul", "div") or not any(operands):
            return False
        size = self.mp.mag(sum(operands)) * (1 if node.op == "mul" else -1)
        return size > _MOST_MAGNIFICATION and self._levels_off(node.args[bool(operands[0])])

    def _levels_off(self, node: Node) -> bool:
        return any(
            self._levels_off(self.applied[part.text].expression)
            if part.op == "name" and part.text in self.applied and not self.applied[part.text].root
            else part.op in TAILS and abs(self._memo.get(part) or 0) == 1
            for part in walk(node)
        )

    def _refined(self, node: Node) -> Real | None:
        """Its value from a point with more digits; None if there can be none."""
        if self._exact_inputs is None:
            return None
        value = self._finer().value(node)
        return None if value is None else self.mp.mpf(value)

    def _span(self) -> int:
        """Of all that has been computed so far."""
        latest = islice(reversed(self._memo), len(self._memo) - self._spanned[0])
        self._spanned = len(self._memo), max(self._spanned[1], self._span_of(latest))
        return self._spanned[1]

    def _span_of(self, nodes: Iterable[Node]) -> int:
        known = self._memo
        spans = (
            bits_spanned(self.mp, node.op, [known.get(arg) or 0 for arg in node.args], known[node])
            for node in nodes
            if node.op != "number" and node in known
        )
        return max(spans, default=0)

    def _denoised(self, op: str, operand: Real, result: Real) -> Real:
        """Zero for a total cancellation, so that 0.028/0.02 is 1.4 at every precision."""
        if op in ("sin", "cos", "tan") and self.mp.mag(operand) > self._noise_bits // 2:
            raise DomainError("angle too large")
        if op == "tan" and abs(result) > 1:
            raise DomainError("tangent of a right angle")
        if _has_a_pole(op):
            raise DomainError(REAL_FUNCTIONS[op].reason)
        at_one = op in ("acos", "acosh") and operand > 0
        return self.mp.zero if op in _CANCELLING or at_one else result

    def _compute(self, node: Node, trial: tuple[str, Real] | None) -> Real | None:
        op = node.op
        if op in _TOTAL:
            first, last = node.args
            a, b = self.value(first, trial), self.value(last, trial)
            if a is None or b is None:
                return None
            # Most operations are these, and cancel nothing.
            if (result := _TOTAL[op](a, b)) and (
                op == "mul" or magnitude(self.mp, a) - magnitude(self.mp, result) <= _SPARE_BITS
            ):
                return result
            return self.operate(node, [a, b], trial is not None)
        if op == "number":
            return constant(self.mp, self.mp.prec, node.text)
        if op == "where":
            return self.value(node.args[1 if self.holds(node.args[0]) else 2], trial)
        operands = [self.value(arg, trial) for arg in node.args]
        if operands and (operands[0] is None or operands[-1] is None):
            return None
        try:
            return self.operate(node, operands, trial is not None)
        except DomainError as error:
            detail = "" if trial else self._with_values(node)
            raise error.told_as(f"{text_of(node)} has no value ({error}){detail}") from None
