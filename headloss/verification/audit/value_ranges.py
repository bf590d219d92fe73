"""The ranges of an inlined expression's parts, across its choices and through its roots."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, lru_cache

from headloss.symbolic.definition.tree import is_infinite as is_without_end
from headloss.symbolic.definition.tree import name, Node, walk

from .constraint_store import ConstraintStore
from .intervals import Empty, Interval, is_bounded, point, precision
from .operations import operate
from .subdivision import middle_of

_TESTS, _FEW_BITS = ("lt", "le"), 64
_MOST_TRIALS = 20  # for each end of a root's range


@dataclass
class Shapes:
    """What has been proved of an expression's parts, wherever they are met."""

    directions: dict[Node, int] = field(default_factory=dict)  # 1 for a root whose residual rises
    steps: dict[Node, set[int]] = field(default_factory=dict)  # of a where: signs of no - yes
    within_limits: set[Node] = field(default_factory=set)  # roots that are never on one

    def steps_with(self, node: Node, variable: str) -> bool:
        return any(
            bool(self.steps.get(part, {1})) and variable in part.args[0].names
            for part in walk(node)
            if part.op in ("where", "floor")
        )


class Values:
    """Ranges that keep each arm of a `where` to its own side, and narrow the roots if asked."""

    def __init__(self, facts: ConstraintStore, shapes: Shapes, narrowing: bool) -> None:
        self.facts, self.shapes, self._narrowing = facts, shapes, narrowing
        self._known: dict[Node, Interval] = {}
        self._sides: dict[Node, Values] = {}

    def within(self, facts: ConstraintStore) -> Values:
        return Values(facts, self.shapes, self._narrowing)

    def of(self, node: Node) -> Interval:
        if node not in self._known:
            found = self.facts.range(node)
            if node.op == "where":
                found &= hull(side.of(arm) for side, arm in self.arms(node))
            elif node.op == "root":
                with suppress(Empty):
                    found = self._root(node, found)
            elif any(self.of(arg) != self.facts.range(arg) for arg in node.args):
                found &= operate(node, self.of(node.args[0]), self.of(node.args[-1]))
            if self._narrowing and node.op == "sub" and found.signs >= {-1, 1}:
                found &= self._with_roots_narrowed(node.args).range(node)
            self._known[node] = found
        return self._known[node]

    def _with_roots_narrowed(self, products: tuple[Node, ...]) -> ConstraintStore:
        """For the roots that are their factors, so that the other factors may cancel."""
        facts = self.facts
        for root in (f for each in products for f in self.facts.form(each)[1] if f.op == "root"):
            facts = facts.bounding(root, self.of(root))
        return facts

    def arms(self, node: Node) -> list[tuple[Values, Node]]:
        """Those that may be taken, each up to and on the boundary."""
        test = node.args[0]
        if (known := self.facts.decide(test)) is not None:
            return [(self, node.args[1 if known else 2])]
        found = []
        for op, arm in zip(("le", "ge"), node.args[1:], strict=True):
            with suppress(Empty):
                if (closed := Node(op, *test.args)) not in self._sides:
                    self._sides[closed] = self.within(self.facts.assuming([closed]))
                self._sides[closed].of(arm)
                found.append((self._sides[closed], arm))
        return found

    def _root(self, node: Node, limits: Interval) -> Interval:
        residual, direction = node.args[0], self.shapes.directions.get(node)
        if direction and node in self.shapes.within_limits:
            limits &= Interval(limits.low, limits.high, True, True)
        if not (self._narrowing and direction) or any(p.op == "root" for p in walk(residual)):
            return limits
        # Only between the limits is the residual known to be monotonic.
        low, high = node.args[1:]
        sure = Interval(
            -math.inf if is_without_end(low) else self.of(low).high,
            math.inf if is_without_end(high) else self.of(high).low,
        )
        if not sure.low < sure.high:
            return limits
        moving = [part for part in walk(residual) if node.text in part.names]
        read = (arg for part in moving for arg in part.args if node.text not in arg.names)
        fixed = tuple((arg, self.of(arg)) for arg in dict.fromkeys(read) if arg.op not in _TESTS)
        return limits & _around_the_root(node, direction, fixed, sure)


@lru_cache(maxsize=256)
def _around_the_root(
    root: Node, direction: int, fixed: tuple[tuple[Node, Interval], ...], limits: Interval
) -> Interval:
    """`fixed` has the ranges of the parts that the trial value does not move."""

    @cache
    def residual(trial: Fraction) -> Interval:
        known = {**dict(fixed), name(root.text): point(trial)}
        for part in walk(root.args[0]):
            if part not in known and root.text in part.names and part.op not in _TESTS:
                a, b = (known[arg] for arg in (part.args[part.op == "where"], part.args[-1]))
                known[part] = a | b if part.op == "where" else operate(part, a, b)
        return known[root.args[0]] * point(direction)

    found = Interval()
    for side in (-1, 1):
        left = limits
        for _ in range(_MOST_TRIALS):
            trial = middle_of(left)
            with precision(_FEW_BITS):
                beyond = residual(trial).signs == {side}
            if beyond:
                found &= Interval(high=trial) if side > 0 else Interval(trial)
            left &= Interval(high=trial) if beyond == (side > 0) else Interval(trial)
            if is_bounded(left) and left.high - left.low < abs(trial) / 1024:
                break
    return found


def hull(values: Iterator[Interval]) -> Interval:
    """Raises Empty for none."""
    found = next(values, None)
    if found is None:
        raise Empty
    for value in values:
        found |= value
    return found
