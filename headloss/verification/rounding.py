"""How far a correct double-precision kernel may be from the oracle: the one rule.

An output's condition number is the sum, over every operation and constant in the equations as
written, of its relative sensitivity to one rounding there. A kernel may be off by twice that
number of roundings. Where a comparison is closer than its operands' errors, either side is right.
"""

import copy
import math
from collections.abc import Mapping, Set
from contextlib import suppress
from fractions import Fraction
from functools import cache

from headloss.common.errors import EvaluationError
from headloss.symbolic.definition.loops import roots_of, system_of
from headloss.symbolic.definition.model import Definition, Equation, LENIENCY, Loop, Root
from headloss.symbolic.definition.operations import FUNCTIONS
from headloss.symbolic.definition.tables import table_in
from headloss.symbolic.definition.term_sizes import HOLDS_WITHIN, size_of_terms
from headloss.symbolic.definition.tree import is_infinite, name, Node, walk
from headloss.symbolic.oracle.digits import double, farthest_magnitude
from headloss.symbolic.oracle.loops import NoRoot, residual_of, residuals
from headloss.symbolic.oracle.point import Point, Real

from .propagation import compact, propagated, through_table
from .propagation import ROUNDING as ROUNDING
from .propagation import Undecidable as Undecidable

MARGIN = 2.0
_FLOOR_REACH = 32  # kernels take a radicand this many errors below zero for zero
_LARGEST_EXPONENT = 2**30  # in bits; the extended floats round an exponent beyond it
_ROUGHEST_ROOT = 1e-6  # relative; beyond it, a kernel may not tell a root from a pole
_ROUGHEST_LOOP = 1e-12  # likewise, from a step
_NEARLY_A_ROOT = 1e-9
_PLAINLY_APART = 1e-9  # relative; the nearest doubles then tell the order
_VAST = "a value is beyond even the extended floats"
_EDGES = {op: ends for op, entry in FUNCTIONS.items() if (ends := entry.domain.finite_ends)}
_EDGES |= dict.fromkeys(("div", "pow"), (0.0,))

Boundary = tuple[Node, Node]


class NearAPole(Undecidable):
    """Rounding has no bound here, although the equations may have a value."""


class RoundedPoint(Point):
    """A point that also bounds its rounding errors, and can be told how close comparisons fall."""

    def __init__(
        self, model: Definition, inputs: Mapping[str, float], sides: Mapping[Boundary, int] | None
    ) -> None:
        super().__init__(model, inputs)
        self._sides = sides  # None is the exact evaluation
        self._errors: dict[Node, Real] = {}
        self._doubles: dict[Node, Real] = {}
        self.close_calls: dict[Boundary, None] = {}
        self.near_zero_radicand = False
        self.root_on_a_limit = False
        self.rough_root = False
        self._lenient = {rule.condition for rule in model.possible if rule.lenient}

    def order(self, comparison: Node, left: Real, right: Real) -> int:
        first, second = comparison.args
        slack = MARGIN * (self.error(first) + self.error(second))
        if comparison in self._lenient:
            slack += 2 * float(LENIENCY) * abs(right)
        a, b = double(left), double(right)
        if 2 * slack + _PLAINLY_APART * (abs(a) + abs(b)) + 1e-300 < abs(a - b):
            return 1 if a > b else -1
        if slack and abs(left - right) <= slack:
            looped = not self.model.in_loops.isdisjoint(comparison.names)
            if looped and comparison not in _rule_comparisons(self.model):
                raise Undecidable("a root is within rounding of a boundary that its loop crosses")
            boundary, sign = (
                ((second, first), -1)
                if (second, first) in self.close_calls
                else ((first, second), 1)
            )
            self.close_calls[boundary] = None
            if self._sides and boundary in self._sides:
                return sign * self._sides[boundary]
        return super().order(comparison, left, right)

    def operate(self, node: Node, operands: list[Real], on_trial: bool) -> Real:
        if node.op in _EDGES and not on_trial:
            operands = self._near_the_edge(node, operands)
        return super().operate(node, operands, on_trial)

    def _refined(self, node: Node) -> Real | None:
        # More digits would undo the floor under a radicand.
        return (
            None if self.near_zero_radicand and self._sides is not None else super()._refined(node)
        )

    def _near_the_edge(self, node: Node, operands: list[Real]) -> list[Real]:
        watched = node.args[node.op == "div"]
        value, exponent = self._double(watched), self._double(node.args[-1])
        if node.op == "pow" and value <= 0 and node.args[1].names:
            # Whether the exponent is whole decides whether there is a value.
            doubt = MARGIN * self.error(node.args[1])
            if doubt > 1 or (doubt and abs(operands[1] - self.mp.nint(operands[1])) < doubt):
                raise Undecidable("an exponent is within rounding of a whole number")
        inverted = node.op == "div" or (node.op == "pow" and exponent < 0)
        if inverted and type(value) is not float and self.mp.mag(value) < -_LARGEST_EXPONENT:
            raise Undecidable(_VAST)
        distance = min(abs(operands[0] - end if end else value) for end in _EDGES[node.op])
        if distance >= _FLOOR_REACH * self.error(watched):
            return operands
        if node.op != "sqrt" and not (node.op == "pow" and exponent > 0):
            raise NearAPole("a value is within rounding of a pole, or of a function's last value")
        if node.op == "pow" and self.mp.isint(exponent):
            return operands
        self.near_zero_radicand = True
        return operands if self._sides is None else [max(operands[0], self.mp.zero), *operands[1:]]

    def _double(self, node: Node) -> Real:
        if (near := self._doubles.get(node)) is None:
            exact = self.value(node)
            near = 0.0 if exact is None else compact(self.mp, exact)
            if type(near) is not float and self.mp.mag(exact) > _LARGEST_EXPONENT:
                raise Undecidable(_VAST)
            self._doubles[node] = near
        return near

    def orders_spanned(self) -> float:
        """By how many powers of ten the value met that is farthest from 1 differs from it."""
        met = (*self._memo.values(), *self._values.values())
        return min(farthest_magnitude(met), 10**6) * math.log10(2)

    def error(self, node: Node) -> Real:
        """A first-order bound on the absolute error of the expression, evaluated in doubles."""
        if (error := self._errors.get(node)) is None:
            error = self._errors[node] = compact(self.mp, self._error(node))
        return error

    def _error(self, node: Node) -> Real:
        size = abs(self._double(node))
        if node.op == "name":
            equation = self.applied.get(node.text)
            if equation and equation.loop:
                self._errors |= self._loop_errors(equation, equation.loop)
                self.rough_root |= any(map(self._may_not_hold, system_of(self.model, equation)))
                return self._errors[node]
            if equation and equation.root:
                return self._root_error(equation, equation.root)
            return self.error(equation.expression) if equation else 0.0
        if not node.args:
            return _rounding_of(node.text) * size if node.op == "number" else ROUNDING * size
        if node.op == "interpolate":
            operands = [(self._double(arg), self.error(arg)) for arg in node.args]
            return through_table(self.mp, table_in(node.text).rising, operands, size)
        if node.op == "segment":
            return 0.0
        if node.op == "entry":
            decimal = node.text.split(",")[int(self._double(node.args[0]))]
            return _rounding_of(decimal.lstrip("-")) * size
        if node.op == "where":
            return self.error(node.args[1 if self.holds(node.args[0]) else 2])
        first, last = node.args[0], node.args[-1]
        a, b = self._double(first), self._double(last)
        return propagated(self.mp, node, size, a, b, self.error(first), self.error(last))

    def _root(self, equation: Equation, root: Root) -> Real:
        try:
            return super()._root(equation, root)
        except NoRoot as failure:
            if failure.nearest is not None:
                with suppress(EvaluationError):
                    distance, error = self._distance(equation, root, failure.nearest)
                    if distance <= _NEARLY_A_ROOT * abs(failure.nearest) + 2**14 * error:
                        raise Undecidable(
                            "a root is within rounding of a limit or a step"
                        ) from None
            raise
        except EvaluationError:
            for limit in () if equation.loop else (root.low, root.high):
                with suppress(EvaluationError):
                    there = self.value(limit)
                    distance, error = self._distance(equation, root, there)
                    if distance <= MARGIN * (error + self.error(limit)):
                        raise Undecidable("a root is within rounding of its limit") from None
            raise

    def _root_error(self, equation: Equation, root: Root) -> Real:
        found: Real = self.value(name(equation.target))
        return self._judged(equation, root, self._distance(equation, root, found)[1])

    def _judged(self, equation: Equation, root: Root, error: Real) -> Real:
        """Notes whether a kernel may rightly refuse a root with this error."""
        if self.mp.isinf(error):
            raise Undecidable("rounding may move a root by any distance")
        found: Real = self.value(name(equation.target))
        self.rough_root |= error > (_ROUGHEST_LOOP if equation.loop else _ROUGHEST_ROOT) * abs(
            found
        )
        self.root_on_a_limit |= any(
            abs(found - self.value(limit)) < MARGIN * (error + self.error(limit))
            for limit in (root.low, root.high)
            if not is_infinite(limit)
        )
        return error

    def _loop_errors(self, equation: Equation, loop: Loop) -> dict[Node, Real]:
        """The residuals' own errors reach a system's unknowns by the inverse of its slopes."""
        mp, system = self.mp, system_of(self.model, equation)
        x: list[Real] = [self.value(name(key)) for key in loop.unknowns]
        if not system[1:]:
            return {name(equation.target): self._root_error(equation, *roots_of(system))}
        held, slopes = self._holding(loop.names, dict(zip(loop.unknowns, x, strict=True))), []
        for index, each in enumerate(x):
            step = abs(each) * mp.mpf(2) ** -48 or mp.mpf(10) ** -25
            step *= (
                1 if each + step <= self.limits(system[index], roots_of(system)[index])[1] else -1
            )
            try:
                moved = residuals(self, system, loop, [*x[:index], each + step, *x[index + 1 :]])
            except EvaluationError:
                raise Undecidable("a root is within rounding of its last value") from None
            slopes.append([residual / step for residual, _ in moved])
        matrix = mp.matrix(slopes).T
        noise = mp.matrix([held.error(each.expression) for each in system])
        noise += 8 * ROUNDING * matrix.apply(abs) * mp.matrix(x).apply(abs)
        try:
            errors = mp.inverse(matrix).apply(abs) * noise
        except ZeroDivisionError:
            raise Undecidable("rounding may move a root by any distance") from None
        found = {
            name(each.target): self._judged(each, root, error)
            for each, root, error in zip(system, roots_of(system), errors, strict=True)
        }
        return found

    def _may_not_hold(self, equation: Equation) -> bool:
        if (size := size_of_terms(self.model, equation)) is None:
            return False
        error = sum(map(self.error, equation.expression.args))
        return bool(10 * error > float(HOLDS_WITHIN) * (self.value(size) or 0))

    def _holding(self, stale: Set[str], values: Mapping[str, Real]) -> "RoundedPoint":
        """With these unknowns as exact inputs."""
        held = copy.copy(self)
        held._values = {key: x for key, x in self._values.items() if key not in stale} | {**values}
        held._exact_inputs, held._taken, held._spanned = None, dict(self._taken), (0, 0)
        held.applied = {key: each for key, each in self.applied.items() if key not in stale}
        held._truths = {}
        held._memo, held._doubles, held._errors = (
            {node: value for node, value in known.items() if stale.isdisjoint(node.names)}
            for known in (self._memo, self._doubles, self._errors)
        )
        return held

    def _distance(self, equation: Equation, root: Root, x: Real) -> tuple[Real, Real]:
        """How far Newton's step would move x, and how far rounding may: the residual's own error
        over its slope on the flatter side, and what the last step leaves.
        """
        unknown, residual, loop = equation.target, equation.expression, equation.loop

        def at(y: Real) -> Real:
            if not loop:
                return self.value(residual, (unknown, y)) or 0
            try:
                return residual_of(self, equation, loop, y)
            except EvaluationError:
                raise Undecidable("a root is within rounding of its last value") from None

        held = self._holding(loop.names if loop else {unknown}, {unknown: x})
        here, error = held.value(residual) or 0, held.error(residual)
        step = abs(x) * self.mp.mpf(2) ** -48 or self.mp.mpf(10) ** -25
        low, high = (
            self.limits(equation, root)
            if loop
            else (self.value(root.low) or 0, self.value(root.high) or 0)
        )
        beside = [y for y in (x - step, x + step) if low <= y <= high]
        slope = min((abs(at(y) - here) for y in beside), default=0) / step
        if not slope:
            return (self.mp.inf if here else 0), (self.mp.inf if error and not here else 0)
        return abs(here) / slope, error / slope + 8 * ROUNDING * abs(x)


def _rule_comparisons(model: Definition) -> set[Node]:
    """Those that decide no branch."""
    of_rules = {part for rule in model.possible + model.valid for part in walk(rule.condition)}
    return of_rules - {part for branch in model.branches for part in walk(branch.condition)}


@cache
def _rounding_of(decimal: str) -> float:
    """Relative; more than one rounding only below the normal doubles."""
    exact, rounded = Fraction(decimal), float(decimal)
    if exact == rounded:
        return 0.0
    return max(ROUNDING, float(abs(Fraction(rounded) / exact - 1))) if rounded < 1 else ROUNDING
