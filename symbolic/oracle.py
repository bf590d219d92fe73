"""The reference evaluation: the equations as written, in mpmath, at any precision.

It shares no rewriting and no iteration scheme with the kernels, and has its own mpmath contexts,
so the caller's global precision is never touched.
"""

from __future__ import annotations

import threading
from collections.abc import Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath

from .definition import Definition, Equation, Rule
from .errors import EvaluationError, ImpossibleInput, InputError
from .plain_text import text_of
from .real_functions import apply, DomainError
from .roots import bracketed_root
from .stand_ins import require_inputs
from .structure import unknown_name
from .tree import COMPARISONS, Node

DEFAULT_DIGITS = 50
GUARD_DIGITS = 20

Real = Any  # an mpmath number
Given = float | int | str | Fraction | Real
_ORDERS = {"lt": (-1,), "le": (-1, 0), "gt": (1,), "ge": (0, 1), "eq": (0,), "ne": (-1, 1)}
_contexts = threading.local()


def context(digits: int) -> Any:
    """This thread's mpmath context for results good to `digits`."""
    known: dict[int, Any] = vars(_contexts).setdefault("by_digits", {})
    if digits not in known:
        known[digits] = mpmath.MPContext()
        known[digits].dps = digits + GUARD_DIGITS
    return known[digits]


@lru_cache(maxsize=4096)
def _constant(mp: Any, precision: int, decimal: str) -> Real:
    return mp.mpf(decimal)


@dataclass(frozen=True)
class Evaluation:
    values: Mapping[str, Real | None]  # inputs and all quantities; None where undefined
    equations: tuple[Equation, ...]  # those applied, each after the ones that it reads
    branches: tuple[str, ...]
    outside: tuple[str, ...]  # one message for each limit of validity that the point breaks
    notices: tuple[str, ...]  # defaults that the result rests on


def evaluate(
    model: Definition, inputs: Mapping[str, Given], digits: int = DEFAULT_DIGITS
) -> Evaluation:
    """Every quantity at one point. A float is taken at its binary value, a string as a decimal."""
    require_inputs(model, inputs)
    return Point(model, inputs, digits).evaluate()


class Point:
    """One point of a model, at which quantities and expressions are evaluated on demand."""

    def __init__(
        self, model: Definition, inputs: Mapping[str, Given], digits: int = DEFAULT_DIGITS
    ) -> None:
        self.model = model
        self.digits = digits
        self.mp = context(digits)
        self.applied: dict[str, Equation] = {}
        # A difference this small, relative to its operands, is the working precision's noise.
        self._noise_bits = int((digits + GUARD_DIGITS // 2) * 3.32)
        self._memo: dict[Node, Real | None] = {}
        self._taken: dict[str, bool] = {}
        self._values = {key: self._given(key, value) for key, value in inputs.items()}
        self._defaulted = [given for given in model.inputs if given.name not in inputs]

    def evaluate(self) -> Evaluation:
        self.require_possible()
        names = (*self.model.input, *self.model.equations_for)
        values = {name: self.quantity(name) for name in names}
        read = frozenset().union(*(equation.reads for equation in self.applied.values()))
        broken = [rule for rule in self.model.valid if self.breaks(rule)]
        return Evaluation(
            values,
            tuple(self.applied.values()),
            tuple(branch.name for branch in self.model.branches if self.taken(branch.name)),
            tuple(f"outside the validity range: {self._broken(rule)}" for rule in broken),
            tuple(
                given.default_notice
                for given in self._defaulted
                if given.notice and given.name in read
            ),
        )

    def reusing(self, changed: Definition, stale: Set[str]) -> Point:
        """This point of a changed model, keeping every value that reads nothing in `stale`."""
        point = Point(changed, {}, self.digits)
        point._values = {key: value for key, value in self._values.items() if key not in stale}
        point._memo = {
            node: value for node, value in self._memo.items() if stale.isdisjoint(node.names)
        }
        return point

    def on_branches_of(self, other: Point) -> Point:
        """Make this point take the branches that another takes, whatever their conditions say."""
        self._taken = {branch: other.taken(branch) for branch in self.model.branch}
        return self

    def require_possible(self) -> None:
        for given in self.model.inputs:
            value = self._values.get(given.name)
            if given.whole and value is not None and not self.mp.isint(value):
                raise ImpossibleInput(f"{given.name} must be a whole number, not {float(value)!r}")
        failure = None
        for rule in self.model.possible:
            try:
                if self.breaks(rule):
                    raise ImpossibleInput(f"impossible input: {self._broken(rule)}")
            except EvaluationError as error:
                failure = failure or error  # a later rule may name the real cause
        if failure:
            raise failure
        for split in self.model.splits.values():
            reached = len(split) > 1 and self.taken(split[0].parent)
            if reached and all(self.holds(branch.condition) is False for branch in split):
                options = "; ".join(text_of(branch.condition) for branch in split)
                detail = self._with_values(*(branch.condition for branch in split))
                raise ImpossibleInput(f"no branch covers this point ({options}){detail}")

    def breaks(self, rule: Rule) -> bool:
        return self.taken(rule.branch) and self.holds(rule.condition) is False

    def taken(self, branch: str | None) -> bool:
        if branch is None:
            return True
        if branch not in self._taken:
            entry = self.model.branch[branch]
            self._taken[branch] = (
                self.taken(entry.parent)
                and not any(self.taken(rival.name) for rival in self.model.earlier(branch))
                and bool(self.holds(entry.condition))
            )
        return self._taken[branch]

    def holds(self, condition: Node) -> bool | None:
        """Whether a condition is true; None if it reads an undefined quantity."""
        if condition.op in COMPARISONS:
            left, right = map(self.value, condition.args)
            if left is None or right is None:
                return None
            return self.order(condition, left, right) in _ORDERS[condition.op]
        parts = [self.holds(arg) for arg in condition.args]
        if None in parts:
            return None
        return {"or": any(parts), "not": not any(parts)}.get(condition.op, all(parts))

    def order(self, comparison: Node, left: Real, right: Real) -> int:
        """The sign of left - right."""
        return int(self.mp.sign(self._denoised(left - right, left)))

    def quantity(self, name: str) -> Real | None:
        if name not in self._values:
            if name in self.model.input:
                default = self.model.input[name].default
                if self.model.input[name].required:
                    require_inputs(self.model, self._values)
                self._values[name] = default and self.value(default)
            else:
                equations = self.model.equations_for[name]
                equation = next((e for e in equations if self.taken(e.branch)), None)
                self._values[name] = equation and self._apply(equation)
        return self._values[name]

    def value(self, node: Node, trial: tuple[str, Real] | None = None) -> Real | None:
        """The value of an expression; `trial` gives an implicit equation's unknown a value."""
        if trial and trial[0] in node.names:
            return trial[1] if node.op == "name" else self._compute(node, trial)
        if node not in self._memo:
            self._memo[node] = self._compute(node, None)
        return self._memo[node]

    def operate(self, node: Node, operands: list[Real]) -> Real:
        result = apply(self.mp, node.op, operands)
        return self._denoised(result, operands[0]) if node.op in ("add", "sub") else result

    def _compute(self, node: Node, trial: tuple[str, Real] | None) -> Real | None:
        if node.op == "name":
            return self.quantity(node.text)
        if node.op == "number":
            return _constant(self.mp, self.mp.prec, node.text)
        if node.op == "where":
            return self.value(node.args[1 if self.holds(node.args[0]) else 2], trial)
        operands = [self.value(arg, trial) for arg in node.args]
        if operands and (operands[0] is None or operands[-1] is None):
            return None
        try:
            return self.operate(node, operands)
        except DomainError as error:
            detail = "" if trial else self._with_values(node)
            raise EvaluationError(f"{text_of(node)} has no value ({error}){detail}") from None

    def _apply(self, equation: Equation) -> Real | None:
        if any(self.quantity(name) is None for name in sorted(equation.reads)):
            return None
        if equation.root is None:
            value = self.value(equation.expression)
        else:
            low, high = self.value(equation.root.low), self.value(equation.root.high)
            if self.holds(Node("gt", equation.root.low, equation.root.high)):
                raise EvaluationError(
                    f"the lower limit for {equation.target} lies above its upper limit"
                )
            value = bracketed_root(
                self.mp,
                lambda guess: self.value(equation.expression, (equation.target, guess)),
                low,
                high,
                self.digits + GUARD_DIGITS // 4,
            )
            if value is None:
                limits = f"{text_of(equation.root.low)} and {text_of(equation.root.high)}"
                raise EvaluationError(
                    f"{equation} has no root for {equation.target} between {limits}"
                )
        self.applied[equation.target] = equation
        return value

    def _denoised(self, difference: Real, operand: Real) -> Real:
        """Zero for a total cancellation, so that 0.028/0.02 is 1.4 at every precision."""
        if difference and self.mp.mag(difference) < self.mp.mag(operand) - self._noise_bits:
            return self.mp.zero
        return difference

    def _given(self, name: str, given: Given) -> Real | None:
        if name not in self.model.input:
            raise unknown_name(f"input of {self.model.name}", name, self.model.input)
        try:
            if isinstance(given, Fraction):
                given = self.mp.mpf(given.numerator) / given.denominator
            value = self.mp.mpf(given)
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a real number, not {given!r}") from None
        if self.mp.isnan(value) and self.model.input[name].optional:
            return None
        if not self.mp.isfinite(value):
            raise ImpossibleInput(f"impossible input: {name} must be a finite number, not {given}")
        return value

    def _broken(self, rule: Rule) -> str:
        return rule.complaint(self._with_values(rule.condition))

    def _with_values(self, *nodes: Node) -> str:
        names = sorted(frozenset().union(*(node.names for node in nodes)))
        shown = [
            f"{name} = {float(value):.10g} {self.model.symbols[name].unit}".rstrip()
            for name in names
            if (value := self._values.get(name)) is not None
        ]
        return f" at {', '.join(shown)}" if shown else ""
