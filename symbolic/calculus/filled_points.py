"""Branches that hold at single points, as `Eq(a, b)` does where it fills a removable singularity.

Such a branch's formula says nothing of how its quantity changes on leaving the point. That comes
from the formula beside it, as the limit of a difference quotient.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from headloss.common.errors import ModelError

from ..definition.model import Definition, Equation
from ..definition.structure import dependencies
from ..definition.tree import (
    COMPARISONS,
    conjuncts,
    name,
    Node,
    rational_value,
    rewrite,
    substitute,
    TRUE,
    walk,
    ZERO,
)
from .chain_rule import minus, over, partial

_SIGNS = {"lt": {-1}, "le": {-1, 0}, "eq": {0}, "ne": {-1, 1}, "ge": {0, 1}, "gt": {1}}
_PIVOT, _DISTANCE = name("the pivot"), name("the distance")
_MOST_PARTS = 200  # sympy may take very long over the limit of a longer formula


@dataclass(frozen=True)
class Tangent:
    """The quantity is `at_zero + rate*gap` to first order, on one side of `gap` = 0."""

    at_zero: Node
    rate: Node
    gap: Node
    # Quantities that move with the gap. The rate holds if each has a value and a derivative.
    moving: tuple[str, ...] = ()


def equalities(model: Definition, branch: str | None) -> list[Node]:
    """Those that a branch rests on. `x <= 0` is one too, where x cannot be negative."""
    guard, found = model.guard(branch), {}
    for part in walk(guard):
        whole = all(key in model.input and model.input[key].whole for key in part.names)
        if part.op in ("eq", "le", "ge") and not whole:
            equality = Node("eq", *part.args)
            sides = _possible_signs(model, equality) - {0}
            if not any(_has_room(guard, equality, side) for side in sides):
                found[frozenset(part.args)] = equality
    return list(found.values())


def _has_room(condition: Node, equality: Node, side: int) -> bool:
    """Whether it may hold on one side of the equality, other than by another equality."""
    if condition.op == "and":
        return all(_has_room(each, equality, side) for each in condition.args)
    if condition.op == "or":
        return any(e.op != "eq" and _has_room(e, equality, side) for e in condition.args)
    return side in _signs(equality, [condition])


def _signs(equality: Node, conditions: list[Node]) -> set[int]:
    """Of its left side less its right, where all the conditions hold."""
    signs = {-1, 0, 1}
    for each in (each for each in conditions if each.op in COMPARISONS):
        if each.args == equality.args:
            signs &= _SIGNS[each.op]
        elif each.args == equality.args[::-1]:
            signs &= {-sign for sign in _SIGNS[each.op]}
    return signs


def _possible_signs(model: Definition, equality: Node) -> set[int]:
    rules = [
        part for rule in model.possible if not rule.branch for part in conjuncts(rule.condition)
    ]

    def is_a_size(node: Node) -> bool:
        if node.op == "name":
            own = model.equations_for.get(node.text, ())
            defined = bool(own) and all(not e.root and is_a_size(e.expression) for e in own)
            return defined or -1 not in _signs(Node("eq", node, ZERO), rules)
        if node.op in ("add", "mul", "div"):
            return (node.op == "mul" and len(set(node.args)) == 1) or all(map(is_a_size, node.args))
        if node.op == "pow":
            return (rational_value(node.args[1]) or 1) % 2 == 0 or is_a_size(node.args[0])
        return node.op in ("abs", "sqrt", "number", "pi")

    signs = _signs(equality, rules)
    for side, (size, zero) in ((1, equality.args), (-1, equality.args[::-1])):
        if rational_value(zero) == 0 and is_a_size(size):
            signs -= {-side}
    return signs


def tangents(model: Definition, equation: Equation, equality: Node) -> list[Tangent] | None:
    """One for each side that there is, the upper first. None if any cannot be had."""
    context = conjuncts(model.guard(equation.branch))

    def holds(condition: Node, side: int) -> bool:
        if condition.op in ("and", "or"):
            return (all if condition.op == "and" else any)(holds(c, side) for c in condition.args)
        if set(condition.args) == set(equality.args):
            return side in _signs(equality, [condition])
        return condition is TRUE or condition in context

    @lru_cache
    def inlined(key: str, side: int) -> Node:
        for each in model.equations_for.get(key, ()):
            if not each.root and holds(model.guard(each.branch), side):
                return expanded(each.expression, side)
        return name(key)

    def expanded(node: Node, side: int) -> Node:
        return substitute(node, {key: inlined(key, side) for key in node.names})

    if equation.root or not all(holds(part, 0) for part in context):
        return None
    left, right = (ZERO if rational_value(e) == 0 else expanded(e, 0) for e in equality.args)
    gap, on_it = minus(left, right), expanded(equation.expression, 0)
    sides = [(side, side) for side in (1, -1) if side in _possible_signs(model, equality)]
    if gap.op == "abs":
        gap, sides = gap.args[0], [(1, 1), (1, -1)]
    found = []
    for side, direction in sides:
        beside = inlined(equation.target, side)
        if (tangent := next(_tangents(model, beside, on_it, gap, direction), None)) is None:
            return None
        found.append(tangent)
    return found or None


def _tangents(
    model: Definition, beside: Node, on_it: Node, gap: Node, side: int
) -> Iterator[Tangent]:
    """The gap is opened by moving one part of it, the pivot, while all else stays."""
    if sum(1 for node in (beside, on_it) for _ in walk(node)) > _MOST_PARTS:
        return
    for pivot in reversed(list(walk(gap))):
        marked = [
            rewrite(node, lambda part, pivot=pivot: _PIVOT if part is pivot else part)  # type: ignore[misc]
            for node in (beside, on_it, gap)
        ]
        others = frozenset().union(*(node.names for node in marked)) - _PIVOT.names
        weight = partial(marked[2], _PIVOT.text)
        smooth = all(
            part.op in ("add", "sub", "neg", "mul", "div") or _PIVOT not in walk(part)
            for part in walk(marked[2])
            if part.args
        )
        # A finite rate for any value of these shows that their own change is of a higher order.
        undecided = marked[0].names - marked[1].names - marked[2].names - model.input.keys()
        undecided -= _PIVOT.names
        moving = tuple(k for k in sorted(undecided) if pivot.names & dependencies(model, [k]))
        held = dependencies(model, others.difference(moving))
        if pivot.names <= held or _PIVOT in walk(weight) or not smooth:
            continue
        rest = substitute(marked[2], {_PIVOT.text: ZERO})
        at_zero = substitute(marked[1], {_PIVOT.text: over(minus(ZERO, rest), weight)})
        distance = _DISTANCE if side > 0 else Node("neg", _DISTANCE)
        moved = substitute(marked[0], {_PIVOT.text: over(minus(distance, rest), weight)})
        rise = Node("sub", moved, at_zero)
        # A root is steep at zero, where an even function of it still has a slope in the radicand.
        if gap.op == "sqrt" and (rate := _limit(over(rise, Node("mul", distance, distance)))):
            yield Tangent(at_zero, rate, gap.args[0], moving)
        elif rate := _limit(over(rise, distance)):
            yield Tangent(at_zero, rate, gap, moving)
        return


@lru_cache(maxsize=256)
def _limit(quotient: Node) -> Node | None:
    """As the distance falls to zero, if that is finite. Few models get here, and import sympy."""
    import sympy

    from ..language.sympy_form import from_sympy, to_sympy

    distance = sympy.Dummy(positive=True)
    written = to_sympy(quotient, {_DISTANCE.text: distance})
    # Which piece of these applies would depend on the other quantities.
    uneven = sympy.Abs, sympy.Min, sympy.Max, sympy.sign, sympy.floor, sympy.atan2, sympy.Piecewise
    if any(part.has(distance) for part in written.atoms(*uneven)):
        return None
    try:
        series = sympy.series(written, distance, 0, 1).removeO()
        found = sympy.simplify(series).subs(distance, 0)
        return None if found.has(sympy.Piecewise) else from_sympy(sympy.factor(found))
    except (ModelError, NotImplementedError, ValueError, TypeError, sympy.PoleError):
        return None
