"""Prove a condition over a set of points, by cutting the set until intervals decide it."""

from contextlib import suppress

from ...symbolic.definition.tree import Node, walk
from .facts import Facts
from .intervals import Empty, Interval

# Boxes times operations. A limit on work, unlike one on time, gives one verdict on every machine.
MOST_WORK = 8000


def proved(facts: Facts, goal: Node) -> bool:
    """Whether the goal holds throughout, cutting the ranges of the ratios in it where need be."""
    if goal.op == "and":
        return all(proved(facts, part) for part in goal.args)
    try:
        ratios = _ratios(facts, goal)
    except Empty:
        return True
    waiting = [(facts, 0)]
    for _ in range(1 + MOST_WORK // sum(1 for _ in walk(goal))):
        if not waiting:
            return True
        box, depth = waiting.pop()
        with suppress(Empty):
            if (verdict := box.decide(goal)) is True:
                continue
            box.require_consistent()
            if verdict is False or not ratios or depth >= 12 * len(ratios):
                return False
            monomial = box.monomial(ratios[depth % len(ratios)])
            if monomial is None:
                return False
            for half in _halves(box.product_range(monomial)):
                with suppress(Empty):
                    waiting.append((box.narrowed(monomial, half), depth + 1))
    return not waiting


def _ratios(facts: Facts, goal: Node) -> list[Node]:
    """The largest products of inputs in the goal, each once; the bounded ones if there are any."""
    found: dict[object, tuple[Node, bool]] = {}
    inner = [arg for part in walk(goal) if not _is_ratio(facts, part) for arg in part.args]
    for node in inner:
        if _is_ratio(facts, node) and (monomial := facts.monomial(node)):
            bounded = not isinstance(facts.product_range(monomial).high, float)
            found.setdefault(monomial.key, (node, bounded))
    return [node for node, bounded in found.values() if bounded] or [
        node for node, _ in found.values()
    ]


def _is_ratio(facts: Facts, node: Node) -> bool:
    monomial = facts.monomial(node) if node.op in ("name", "mul", "div", "pow", "sqrt") else None
    return monomial is not None and all(factor.op == "name" for factor, _ in monomial.key)


def _halves(whole: Interval) -> tuple[Interval, ...]:
    if whole.low == whole.high:
        return (whole,)
    middle = 8 * whole.low + 1 if isinstance(whole.high, float) else (whole.low + whole.high) / 2
    return Interval(high=middle), Interval(low=middle)
