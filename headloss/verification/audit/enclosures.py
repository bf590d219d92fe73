"""A model evaluated with no unaccounted rounding: each value is an interval that surely holds it.

The oracle finds suspects. Nothing is called refuted until this evaluation confirms it.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy

from headloss.symbolic.definition.branch_walker import BranchWalker
from headloss.symbolic.definition.model import Definition, Equation, Rule
from headloss.symbolic.definition.operations import STEPWISE
from headloss.symbolic.definition.structure import guard_names
from headloss.symbolic.definition.tree import (
    COMPARISONS,
    is_infinite,
    Node,
    number,
    substitute,
    walk,
)
from headloss.symbolic.language.sympy_form import to_sympy

from ..interval_arithmetic import SIGNS
from .enclosed_roots import enclosed_root, enclosed_root_within, NoValue, Unsure
from .findings import within
from .identities import is_zero
from .intervals import bits, Interval, point
from .operations import constant, KNOWN, operate, requirement
from .tabulated import may_read_a_blank

_FEW_BITS = 120
SYMPY_SECONDS = 2.0


def decimal(value: float) -> Fraction:
    """The number that `calc` reads where this one is printed."""
    return Fraction(repr(value))


class Enclosure(BranchWalker):
    """One point, or a thin box. Methods raise NoValue if there is surely none, or else Unsure.

    `at` gives inputs by expressions, as a claim does. None stands for undefined, as in the oracle.
    """

    def __init__(
        self,
        model: Definition,
        inputs: Mapping[str, float | Interval],
        at: Mapping[str, Node] | None = None,
    ) -> None:
        super().__init__(model)
        self._at = at or {}
        self.inputs = {
            key: value if isinstance(value, Interval) else point(decimal(value))
            for key, value in inputs.items()
            if key not in self._at
        }
        self._values: dict[str, Interval | None] = dict(self.inputs)
        self._memo: dict[Node, Interval | None] = {}
        self._forced: set[str] = set()

    def forcing(self, branches: Mapping[str, bool]) -> Enclosure:
        self._taken |= branches
        self._forced |= branches.keys()
        return self

    def with_value(self, equation: Equation, value: Interval) -> Enclosure:
        """With a trial value for its unknown, and nothing kept that is computed from that."""
        stale = equation.loop.names if equation.loop else {equation.target}
        branches = self._taken if equation.loop else ()
        inside = {branch for branch in branches if guard_names(self.model, branch) & stale}
        if inside & self._forced:
            raise Unsure  # the search would not keep to a branch that is forced
        trial = copy.copy(self)
        trial._values = {key: v for key, v in self._values.items() if key not in stale}
        trial._values[equation.target] = value
        trial._memo = {node: v for node, v in self._memo.items() if stale.isdisjoint(node.names)}
        trial._taken = {key: taken for key, taken in self._taken.items() if key not in inside}
        return trial

    def is_possible(self) -> bool:
        wholes = (value for key, value in self.inputs.items() if self.model.input[key].whole)
        if any(value.low == value.high and value.low % 1 for value in wholes):
            return False
        return not any(map(self.breaks, self.model.possible))

    def is_valid(self) -> bool:
        return self.is_possible() and not any(map(self.breaks, self.model.valid))

    def breaks(self, rule: Rule) -> bool:
        try:
            return super().breaks(rule)
        except NoValue:
            return False

    def holds(self, condition: Node) -> bool | None:
        if condition.op in COMPARISONS:
            return self._compares(condition)
        parts, unsure = [], False
        for arg in condition.args:
            try:
                parts.append(self.holds(arg))
            except Unsure:
                unsure = True
        if None in parts:
            return None
        if unsure and (condition.op == "not" or (condition.op == "or") not in parts):
            raise Unsure
        return {"or": any(parts), "not": not any(parts)}.get(condition.op, all(parts))

    def _compares(self, comparison: Node) -> bool | None:
        difference, wanted = Node("sub", *comparison.args), SIGNS[comparison.op]
        value = self.value(difference)
        if value is None:
            return None
        if value.signs <= wanted or value.signs.isdisjoint(wanted):
            return value.signs <= wanted
        return self.sign(difference) in wanted

    def sign(self, node: Node) -> int:
        """No precision shows that an irrational expression is zero, so sympy is asked that."""
        signs = self.known(node).signs
        if len(signs) == 1:
            return signs.pop()
        if bits.get() > _FEW_BITS and _vanishes(self.expanded(node), self.exact_values()):
            return 0
        raise Unsure

    def differs_from(self, other: Enclosure, node: Node) -> bool:
        """`other` is the same point on other branches, whose unknowns are other numbers."""
        signs = (self.known(node) - other.known(node)).signs
        if len(signs) == 1:
            return signs != {0}
        difference = Node("sub", self.expanded(node), other.expanded(node))
        if difference.names <= self.inputs.keys() and _vanishes(difference, self.exact_values()):
            return False
        raise Unsure

    def known(self, node: Node) -> Interval:
        """The value of what is expected to be defined."""
        if (value := self.value(node)) is None:
            raise Unsure
        return value

    def value(self, node: Node) -> Interval | None:
        if node not in self._memo:
            self._memo[node] = self._compute(node)
        return self._memo[node]

    def _compute(self, node: Node) -> Interval | None:
        if not node.args:
            return self.quantity(node.text) if node.op == "name" else self.constant(node)
        if node.op == "where":
            return self.value(node.args[1 if self.holds(node.args[0]) else 2])
        a, b = self.value(node.args[0]), self.value(node.args[-1])
        if a is None or b is None:
            return None
        if node.op not in KNOWN:  # as in the slope of a table
            raise Unsure
        if node.op == "interpolate" and may_read_a_blank(node, (a, b)):
            raise Unsure
        whole = b.low == b.high and b.low % 1 == 0
        if node.op == "pow" and a.low < 0 and b.low != b.high and _may_be_whole(b):
            raise Unsure
        if needed := requirement(node, whole):
            self.require(needed)
        return self.stepped(node, a, b) if node.op in STEPWISE else operate(node, a, b)

    def stepped(self, node: Node, a: Interval, b: Interval) -> Interval:
        """On one side of its step, as a quantity is on one branch, and so continuous."""
        if node.op == "sign":
            return point(self.sign(node.args[0]))
        if node.op == "atan2":
            across = not b.positive and a.low < 0 and not a.negative
            return operate(node, point(self.sign(node.args[0])) if across else a, b)
        found = operate(node, a, b)
        if found.low == found.high:
            return found
        if found.high - found.low != 1:
            raise Unsure
        self.sign(Node("sub", node.args[0], number(int(found.high))))  # it is zero, or Unsure
        return point(Fraction(found.high))

    def constant(self, leaf: Node) -> Interval:
        return constant(leaf)

    def require(self, needed: Node) -> None:
        if not self.holds(needed):
            raise NoValue

    def equation(self, key: str) -> Equation | None:
        return super().equation(key) if key in self.model.equations_for else None

    def quantity(self, key: str) -> Interval | None:
        if key not in self._values:
            formula = self._formula(key)
            equation = self.equation(key)
            if equation and any(self.quantity(other) is None for other in sorted(equation.needs)):
                self._values[key] = None
            elif equation and equation.root:
                limits = equation.root.low, equation.root.high
                if not any(map(is_infinite, limits)) and self.holds(Node("gt", *limits)):
                    raise NoValue
                self._values[key] = self.root(equation, *map(self.known, limits))
            else:
                self._values[key] = self.value(formula) if formula else None
        return self._values[key]

    def _formula(self, key: str) -> Node | None:
        if key in self.model.input:
            return None if key in self.inputs else self._at.get(key, self.model.input[key].default)
        equation = self.equation(key)
        return equation.expression if equation and not equation.root else None

    def root(self, equation: Equation, low: Interval, high: Interval) -> Interval:
        residual = equation.expression
        divisors = [n.args[0] for n in map(requirement, walk(residual)) if n and n.op == "ne"]

        def at(trial: Interval, node: Node = residual) -> Interval:
            moved = self.with_value(equation, trial)
            value = moved.known(node)
            if trial.low == trial.high and len(value.signs) > 1 and trial in (low, high):
                return point(moved.sign(node))
            return value

        def has_pole(first: Interval, second: Interval) -> bool:
            return any((at(first, node) * at(second, node)).negative for node in divisors)

        if equation.loop is None:
            return enclosed_root(at, low, high, has_pole)
        if equation.loop.unknowns[1:]:
            raise Unsure
        return enclosed_root_within(at, low, high)

    def expanded(self, node: Node) -> Node:
        """In the inputs and the implicit unknowns, on the branches taken."""
        formulas = {key: formula for key in node.names if (formula := self._formula(key))}
        return substitute(node, {key: self.expanded(each) for key, each in formulas.items()})

    def exact_values(self) -> tuple[tuple[str, Any], ...]:
        return tuple(
            (key, sympy.Rational(value.low))
            for key, value in self._values.items()
            if value and value.low == value.high and not self._formula(key)
        )


def _may_be_whole(value: Interval) -> bool:
    infinite = isinstance(value.low, float) or isinstance(value.high, float)
    return infinite or math.floor(value.high) >= value.low


@lru_cache(maxsize=256)
def _vanishes(node: Node, values: tuple[tuple[str, Any], ...]) -> bool:
    return within(SYMPY_SECONDS, lambda: is_zero(to_sympy(node, dict(values))))
