"""The reference evaluation: the equations as written, in mpmath, at any precision.

It shares no rewriting and no iteration scheme with the kernels, and has its own mpmath contexts,
so the caller's global precision is never touched.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from headloss.common.errors import EvaluationError, ImpossibleInput, InputError, NoBranch

from ..definition.branch_walker import BranchWalker
from ..definition.loops import system_of
from ..definition.model import Definition, Equation, Loop, Root, Rule
from ..definition.plain_text import text_of
from ..definition.structure import require_inputs, unknown_name
from ..definition.tree import COMPARISONS, is_infinite, Node, walk
from .arithmetic import Arithmetic, GUARD_DIGITS
from .arithmetic import context as context
from .arithmetic import Real as Real
from .digits import exactly
from .loops import solved
from .real_functions import bits_spanned
from .real_functions import OutOfDigits as OutOfDigits
from .roots import bracketed_root, nearby_root

DEFAULT_DIGITS = 50
MOST_DIGITS = 2048  # that a cancellation is given
_WIDE_SPAN = 60  # bits; beyond it, a residual may round away what decides its root

Given = float | int | str | Fraction | Real
_EXACT = (float, int, str, Fraction)
_ORDERS = {"lt": (-1,), "le": (-1, 0), "gt": (1,), "ge": (0, 1), "eq": (0,), "ne": (-1, 1)}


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


class Point(Arithmetic, BranchWalker):
    """One point of a model, at which quantities and expressions are evaluated on demand."""

    def __init__(
        self, model: Definition, inputs: Mapping[str, Given], digits: int = DEFAULT_DIGITS
    ) -> None:
        Arithmetic.__init__(self, digits)
        BranchWalker.__init__(self, model)
        self._root_digits = digits + GUARD_DIGITS // 4
        self._truths: dict[Node, bool | None] = {}  # the slopes of a table ask the same very often
        self._values = {key: self._given(key, value) for key, value in inputs.items()}
        # More digits tell nothing of an input that is itself rounded.
        exact = all(isinstance(value, _EXACT) for value in inputs.values())
        self._exact_inputs = dict(inputs) if exact else None
        self._unsolved: dict[Loop, EvaluationError] = {}
        self._last_roots: dict[Equation, Real] = {}  # of those within a loop
        self._finer_points: dict[int, Point] = {}
        self._stated = tuple(inputs)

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
            tuple(f"outside the validity range: {self.complaint(rule)}" for rule in broken),
            tuple(
                self.model.default_notice(given.name)
                for given in self.model.inputs
                if given.notice and given.name in read and given.name not in self._stated
            ),
        )

    def reusing(self, changed: Definition, stale: Set[str]) -> Point:
        """This point of a changed model, keeping every value that reads nothing in `stale`."""
        point = Point(changed, {}, self.digits)
        point._exact_inputs = None
        point._values = {key: value for key, value in self._values.items() if key not in stale}
        point._memo = {
            node: value for node, value in self._memo.items() if stale.isdisjoint(node.names)
        }
        return point

    def adopt(self, values: Mapping[str, Real | None]) -> None:
        """Take what has been worked out at this point in another part of the same model."""
        self._values |= {k: v for k, v in values.items() if k in self.model.equations_for}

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
                    raise ImpossibleInput(f"impossible input: {self.complaint(rule)}")
            except EvaluationError as error:
                failure = failure or error  # a later rule may name the real cause
        if failure:
            raise failure
        for split in self.model.splits.values():
            reached = len(split) > 1 and self.taken(split[0].parent)
            if reached and all(self.holds(branch.condition) is False for branch in split):
                options = "; ".join(text_of(branch.condition) for branch in split)
                detail = self._with_values(*(branch.condition for branch in split))
                raise NoBranch(f"no branch covers this point ({options}){detail}")

    def holds(self, condition: Node) -> bool | None:
        """Whether a condition is true; None if it reads an undefined quantity."""
        if condition in self._truths:
            return self._truths[condition]
        try:
            self._truths[condition] = truth = self._holds(condition)
            return truth
        except EvaluationError:
            if any(self.quantity(key) is None for key in sorted(condition.names)):
                return None
            raise

    def _holds(self, condition: Node) -> bool | None:
        if condition.op in COMPARISONS:
            left, right = self.value(condition.args[0]), self.value(condition.args[1])
            if left is None or right is None:
                return None
            return self.order(condition, left, right) in _ORDERS[condition.op]
        parts = [self.holds(arg) for arg in condition.args]
        if None in parts:
            return None
        return {"or": any(parts), "not": not any(parts)}.get(condition.op, all(parts))

    def quantity(self, name: str) -> Real | None:
        if name not in self._values:
            if name in self.model.input:
                default = self.model.input[name].default
                if self.model.input[name].required:
                    require_inputs(self.model, self._values)
                self._values[name] = default and self.value(default)
            else:
                equation = self.equation(name)
                self._values[name] = equation and self._apply(equation)
        return self._values[name]

    def _finer(self) -> Point:
        """With enough digits to show a term of the sixth order in the point's smallest size."""
        wanted = 2 * self.digits + GUARD_DIGITS + 2 * min(self._span(), MOST_DIGITS)
        digits = min(1 << wanted.bit_length(), max(MOST_DIGITS, 2 * self.digits))
        if digits not in self._finer_points:
            self._finer_points[digits] = _Finer(self, self._exact_inputs or {}, digits)
        return self._finer_points[digits]

    def _apply(self, equation: Equation) -> Real | None:
        for name in equation.needs_in_order:
            if self.quantity(name) is None:
                return None
        root = equation.root
        value = self._root(equation, root) if root else self.value(equation.expression)
        self.applied[equation.target] = equation
        return value

    def limits(self, equation: Equation, root: Root) -> tuple[Real, Real]:
        ends = (root.low, -self.mp.inf), (root.high, self.mp.inf)
        low: Real
        high: Real
        low, high = (far if is_infinite(end) else self.value(end) for end, far in ends)
        if self.mp.isfinite(high - low) and self.holds(Node("gt", root.low, root.high)):
            raise EvaluationError(
                f"the lower limit for {equation.target} lies above its upper limit"
            )
        return low, high

    def trying(self, loop: Loop, values: Sequence[Real]) -> Point:
        """This point, with a loop's unknowns held at these values."""
        return _Trial(self, loop, values)

    def _closed(self, equation: Equation, loop: Loop) -> Real:
        """All the unknowns are settled at once, and then what was passed on the way round."""
        system = system_of(self.model, equation)
        if loop not in self._unsolved:
            try:
                values = solved(self, system, loop, self._root_digits)
            except EvaluationError as error:
                self._unsolved[loop] = error
        if loop in self._unsolved:  # each rule asks again, and a failure is slow to find
            raise self._unsolved[loop]
        around = (e.expression for key in loop.names for e in self.model.equations_for[key])
        span = self._span_of(part for expression in around for part in walk(expression))
        wide = max(span, *(bits_spanned(self.mp, "name", [], x) for x in values))
        if wide > _WIDE_SPAN and self._exact_inputs is not None:
            values = [self.mp.mpf(self._finer().quantity(key)) for key in loop.unknowns]
        self._values |= dict(zip(loop.unknowns, values, strict=True))
        self.applied |= {each.target: each for each in system}
        for key in sorted(frozenset().union(*(each.expression.names for each in system))):
            self.quantity(key)
        return self._values[equation.target]

    def _root(self, equation: Equation, root: Root) -> Real:
        if equation.loop:
            return self._closed(equation, equation.loop)
        low, high = self.limits(equation, root)
        value = bracketed_root(
            self.mp,
            lambda guess: self.value(equation.expression, (equation.target, guess)),
            self._approached(equation, root.low, high),
            self._approached(equation, root.high, low),
            self._root_digits,
        )
        span = self._span_of(walk(equation.expression))
        span = max(span, bits_spanned(self.mp, "name", [], value))
        doubtful = span > _WIDE_SPAN or value in (0, low, high)
        if doubtful and self._exact_inputs is not None:
            return self.mp.mpf(self._finer().quantity(equation.target))
        if value is None:
            limits = f"{text_of(root.low)} and {text_of(root.high)}"
            raise EvaluationError(f"{equation} has no root for {equation.target} between {limits}")
        return value

    def _approached(self, equation: Equation, limit: Node, other: Real) -> Real:
        """From inside, where it is a pole such as pi/2, which no double meets either."""
        there: Real = self.value(limit)
        if any(part.op == "pi" for part in walk(limit)):
            try:
                self.value(equation.expression, (equation.target, there))
            except EvaluationError:
                return there + self.mp.ldexp(other - there, -self._noise_bits // 2)
        return there

    def _given(self, name: str, given: Given) -> Real | None:
        if name not in self.model.input:
            raise unknown_name(f"input of {self.model.name}", name, self.model.input)
        if type(given) is float and math.isfinite(given):
            return exactly(self.mp, given)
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

    def complaint(self, rule: Rule) -> str:
        if not rule.figures:
            return rule.complaint(self._with_values(rule.condition))
        shown = []
        for figure in rule.figures:
            with suppress(EvaluationError):  # as a cavitation index has no value without flow
                if (value := self.value(figure.value)) is not None:
                    shown.append(f"{figure.label} {float(value):.4g} {figure.unit}".rstrip())
        return rule.complaint(f" ({', '.join(shown)})")

    def _with_values(self, *nodes: Node) -> str:
        names = sorted(frozenset().union(*(node.names for node in nodes)))
        shown = [
            f"{name} = {float(value):.10g} {self.model.symbols[name].unit}".rstrip()
            for name in names
            if (value := self._values.get(name)) is not None
        ]
        return f" at {', '.join(shown)}" if shown else ""


class _Finer(Point):
    """The same point, on the same branches, with more digits."""

    def __init__(self, coarse: Point, inputs: Mapping[str, Given], digits: int) -> None:
        super().__init__(coarse.model, inputs, digits)
        self._coarse, self._exact_inputs = coarse, None
        self._root_digits = min(
            digits // 2, coarse.digits + 200
        )  # the rest may cancel in the residual

    def taken(self, branch: str | None) -> bool:
        return self._coarse.taken(branch)

    def holds(self, condition: Node) -> bool | None:
        return self._coarse.holds(condition)

    def side(self, comparison: Node, left: Real, right: Real) -> int:
        return self._coarse.order(comparison, *map(self._coarse.value, comparison.args))


class _Trial(Point):
    """Once round a loop. What lies outside it is asked of the point itself."""

    def __init__(self, outer: Point, loop: Loop, values: Sequence[Real]) -> None:
        super().__init__(outer.model, {}, outer.digits)
        self._outer, self._inside, self._exact_inputs = outer, loop.names, None
        self._values, self._taken = (
            dict(zip(loop.unknowns, values, strict=True)),
            dict(outer._taken),
        )
        self._root_digits, self._last_roots = outer._root_digits, outer._last_roots

    def quantity(self, name: str) -> Real | None:
        return super().quantity(name) if name in self._inside else self._outer.quantity(name)

    def value(self, node: Node, trial: tuple[str, Real] | None = None) -> Real | None:
        if self._inside.isdisjoint(node.names):
            return self._outer.value(node)
        return Point.value(self, node, trial)

    def holds(self, condition: Node) -> bool | None:
        outside = self._inside.isdisjoint(condition.names)
        return self._outer.holds(condition) if outside else super().holds(condition)

    def _root(self, equation: Equation, root: Root) -> Real:
        """From where it was the last time round, if that leads to it."""

        def residual(guess: Real) -> Real:
            return self.value(equation.expression, (equation.target, guess))

        found = None
        if not equation.loop and (last := self._last_roots.get(equation)):
            limits = self.limits(equation, root)
            found = nearby_root(self.mp, residual, last, *limits, self._root_digits)
        self._last_roots[equation] = found = found or super()._root(equation, root)
        return found
