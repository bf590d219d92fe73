"""The dimensionless groups in an expression, and the same expression in as few as will do."""

import math
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from headloss.symbolic.calculus.chain_rule import times
from headloss.symbolic.definition.tree import name, Node, walk

from ..sampling import Inputs
from .constraint_store import ConstraintStore, exactly, order_of
from .intervals import is_bounded, point, POSITIVE
from .sums import product_of

Spot = dict[Node, float]  # the values of some groups, at which a proof failed
Exponents = dict[Node, Fraction]
_PRODUCTS = ("name", "mul", "div", "pow", "sqrt")


def is_group(facts: ConstraintStore, node: Node) -> bool:
    """A name, or a product of powers of names that are not negative."""
    monomial = facts.monomial(node) if node.op in _PRODUCTS else None
    return node.op == "name" or bool(monomial and all(f.op == "name" for f, _ in monomial.key))


def groups_in(
    facts: ConstraintStore, nodes: Iterable[Node], bound: Collection[str] = ()
) -> list[Node]:
    """The largest that have no name in `bound`."""
    found: dict[Node, None] = {}
    seen: set[Node] = set()
    waiting = list(nodes)[::-1]
    while waiting:
        if (node := waiting.pop()) not in seen and node.names:
            seen.add(node)
            if node.names.isdisjoint(bound) and is_group(facts, node):
                found[node] = None
            else:
                waiting += node.args[::-1]
    return list(found)


def has_a_value(facts: ConstraintStore, group: Node) -> bool:
    return all(power > 0 or facts.range(f).positive for f, power in facts.form(group)[1].items())


def size_of(node: Node) -> int:
    return sum(1 for _ in walk(node))


class Basis:
    """Independent groups, of whose powers the goal's are made: bounded ones first, or its own."""

    def __init__(self, facts: ConstraintStore, goal: Node, own_first: bool = False) -> None:
        self._facts = facts
        self.groups: list[Node] = []
        self._rows: list[tuple[Exponents, Exponents]] = []  # in names, and the same in variables
        own = groups_in(facts, [goal])
        ruled = [g for g in groups_in(facts, facts.conditions) if g.names <= goal.names]
        offered = [*map(name, sorted(goal.names)), *own, *ruled]

        def rank(group: Node) -> tuple[bool, ...]:
            return (not is_bounded(facts.range(group)), group not in own)[:: -1 if own_first else 1]

        for group in sorted(offered, key=rank):
            left, made = self._reduced(group)
            if left and has_a_value(facts, group):
                variable = name(str(len(self.groups)))
                self._rows.append(
                    (left, {v: -p for v, p in made.items()} | {variable: Fraction(1)})
                )
                self.groups.append(group)

    def _reduced(self, group: Node) -> tuple[Exponents, Exponents]:
        """The powers of names that the basis cannot make, and those of it that make the rest."""
        left = {f: p for f, p in self._facts.form(group)[1].items() if f.names}
        made: Exponents = {}
        for names, variables in self._rows:
            pivot = min(names, key=order_of)
            if share := left.get(pivot, 0) / names[pivot]:
                left, made = _added(left, names, -share), _added(made, variables, share)
        return left, made

    def _constant(self, group: Node) -> Node:
        coefficient, powers = self._facts.form(group)
        return times(exactly(coefficient), product_of(e for e in powers.items() if not e[0].names))

    def rewritten(self, node: Node) -> Node | None:
        """In variables named 0, 1 and so on: the groups less their constants."""
        done: dict[Node, Node] = {}
        for group in groups_in(self._facts, [node]):
            left, made = self._reduced(group)
            if left:
                return None
            done[group] = times(self._constant(group), product_of(made.items()))

        def visit(part: Node) -> Node:
            if part not in done:
                done[part] = part.with_args(map(visit, part.args)) if part.names else part
            return done[part]

        return visit(node)

    def bare(self, index: int) -> Node:
        """What a variable stands for."""
        return product_of(e for e in self._facts.form(self.groups[index])[1].items() if e[0].names)


def _added(first: Exponents, second: Exponents, share: Fraction) -> Exponents:
    total = {key: first.get(key, 0) + share * second.get(key, 0) for key in (*first, *second)}
    return {key: Fraction(power) for key, power in total.items() if power}


def moved_to(spot: Spot, start: Inputs) -> Inputs:
    """The inputs nearest to these, in ratio, at which the groups have the spot's values."""
    fixed = {g.text: value for g, value in spot.items() if g.text in start}
    moved = start | fixed
    keys = [key for key, value in moved.items() if value > 0 and key not in fixed]
    facts = ConstraintStore({name(key): POSITIVE for key in moved})
    rows, misses = [], []
    for group, value in spot.items():
        if (
            value > 0
            and group.op != "name"
            and all(0 < moved.get(k, 0) < math.inf for k in group.names)
        ):
            now = ConstraintStore({name(k): point(Fraction(moved[k])) for k in group.names}).range(
                group
            )
            if is_group(facts, group) and 0 < now.roughly < math.inf:
                powers = facts.form(group)[1]
                rows.append([float(powers.get(name(key), 0)) for key in keys])
                misses.append(math.log(value) - math.log(now.roughly))
    with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
        steps = np.linalg.lstsq(rows, misses)[0] if rows and keys else np.zeros(len(keys))
        moved |= {k: moved[k] * float(np.exp(step)) for k, step in zip(keys, steps, strict=True)}
    return {key: float(f"{value:.12g}") for key, value in moved.items()}


def bound_names(nodes: Sequence[Node]) -> set[str]:
    """The unknowns of the roots in them, which stand for trial values."""
    return {part.text for node in nodes for part in walk(node) if part.op == "root"}
