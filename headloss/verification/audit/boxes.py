"""Prove the sign of an expression by branch and bound over its groups' ranges."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from headloss.symbolic.definition.tree import name, Node, walk, ZERO

from ..branch_and_bound import halves, middle_of_any_range
from ..interval_arithmetic import Array
from .box_enclosures import BoxEnclosures, derivative, enclosing
from .constraint_store import ConstraintStore
from .groups import Basis, size_of, Spot
from .intervals import Interval
from .sums import of_the_same_sign, sum_of, terms_of

_MOST_WORK = 40_000_000  # boxes times operations
_FEWEST_BOXES = 500  # an operation on fewer takes as long
_MOST_BOXES = 4000
_MOST_VARIABLES = 6
_NARROWEST = 2.0**-36
_LONG_SUM = 12  # terms, from which second slopes pay


def _whole_sums(node: Node) -> set[Node]:
    """Those in which a variable is met twice, and nothing steps."""
    parts = [part for part in walk(node) if part.op not in ("add", "sub")]
    sums = {arg for part in parts for arg in part.args if arg.op in ("add", "sub")} | {node}
    return {s for s in sums if _repeats(s) and all(part.op != "where" for part in walk(s))}


def _repeats(node: Node) -> bool:
    pairs = (part.args for part in walk(node) if len(part.args) == 2)
    return any(left.names & right.names for left, right in pairs)


def proved_in_boxes(
    facts: ConstraintStore, op: str, value: Node, plainer: Node, spots: list[Spot]
) -> bool | None:
    """Whether `value op 0` throughout, or None if unsure. `spots` is told where it seems not.

    `plainer` has the same sign, and may need fewer variables.
    """
    bases = [(Basis(facts, value), value), (Basis(facts, plainer, own_first=True), plainer)]
    goals = [(goal, basis) for basis, form in bases if (goal := basis.rewritten(form))]
    if not goals:
        return None
    goal, basis = min(goals, key=lambda each: len(each[0].names))
    groups = [basis.bare(index) for index in range(len(basis.groups))]
    known = ConstraintStore(
        {name(str(index)): facts.range(group) for index, group in enumerate(groups)}
    )
    rewritten = map(basis.rewritten, dict.fromkeys(facts.conditions))
    rules = [rule for rule in rewritten if rule and rule.names]
    short = of_the_same_sign(known, goal, multiplied_out=False)
    goal = goal if short.names == goal.names and size_of(short) > 1.5 * size_of(goal) else short
    if not 0 < len(goal.names) <= _MOST_VARIABLES:
        return None
    ranges = {str(index): known.range(name(str(index))) for index in range(len(groups))}
    for piece, spans, inverted in _without_tails(goal, ranges):
        kept = [rule for rule in rules if rule.names <= piece.names - inverted]
        verdict, at = ConstraintStore().decide(Node(op, piece, ZERO)), dict[str, float]()
        if piece.names:
            verdict, at = _searched(op, piece, kept, spans)
        if not verdict:
            turned = {key: 1 / (x or math.inf) if key in inverted else x for key, x in at.items()}
            spots += [{groups[int(key)]: x for key, x in turned.items()}] * bool(at)
            return verdict
    return True


def _without_tails(
    goal: Node, ranges: dict[str, Interval], inverted: frozenset[str] = frozenset()
) -> Iterator[tuple[Node, dict[str, Interval], frozenset[str]]]:
    """Pieces that together cover the ranges. In the `inverted` variables, x stands for 1/x.

    A sum of powers has no bound towards infinity, but it has over its leading power.
    """
    for key in sorted(goal.names):
        variable, span = name(key), ranges[key]
        if span.high < math.inf or span.low < 0 or len(inverted) > 1:
            continue
        known = ConstraintStore({name(other): each for other, each in ranges.items()})
        terms = terms_of(known, goal, multiplied_out=True)
        if any(key in f.names and f is not variable for term in terms for f, _ in term):
            continue
        split = Fraction(span.low) + 1
        near = ranges | {key: span & Interval(high=split)}
        yield from _without_tails(of_the_same_sign(known, sum_of(terms), True), near, inverted)
        far = ranges | {key: Interval(Fraction(0), 1 / split, low_open=True)}
        turned = {
            frozenset((f, -power if f is variable else power) for f, power in term): coefficient
            for term, coefficient in terms.items()
        }
        known = ConstraintStore({name(other): each for other, each in far.items()})
        yield from _without_tails(
            of_the_same_sign(known, sum_of(turned), True), far, inverted | {key}
        )
        return
    yield goal, ranges, inverted


def _searched(
    op: str, goal: Node, rules: list[Node], spans: dict[str, Interval]
) -> tuple[bool | None, dict[str, float]]:
    """The verdict, and where it seems to fail."""
    centred = _whole_sums(goal).union(*(_whole_sums(arg) for r in rules for arg in r.args))
    for each in [s for s in _whole_sums(goal) if len(terms_of(ConstraintStore(), s)) >= _LONG_SUM]:
        centred |= {s for key in each.names for s in _whole_sums(derivative(each, key))}
    ranges = list(map(enclosing, spans.values()))
    low, high = np.array([[r.low] for r in ranges]), np.array([[r.high] for r in ranges])
    used = np.array([[key in goal.names] for key in spans])
    blame, work = np.zeros_like(low), 0
    with np.errstate(all="ignore"):
        while work < _MOST_WORK and low.shape[1] <= _MOST_BOXES:
            low, high = _cut(low, high, blame, used)
            boxes = BoxEnclosures(low, high, centred)
            done, _ = boxes.compared(op, goal)
            _, broken = boxes.centres.compared(op, goal)
            blame = boxes.blame.copy()
            broken = broken & boxes.centres.whole
            for rule in rules:
                done = done | boxes.truth(rule)[1]
                broken = broken & boxes.centres.truth(rule)[0]
            if done.all():
                return True, {}
            narrow = ((_spans(low, high) * used).max(axis=0) < _NARROWEST) & ~done
            if broken.any() or narrow.any():
                at = boxes.middle[:, np.argmax(broken if broken.any() else narrow)]
                return False if broken.any() else None, {k: float(at[int(k)]) for k in goal.names}
            work += boxes.operations * max(low.shape[1], _FEWEST_BOXES)
            low, high, blame = low[:, ~done], high[:, ~done], blame[:, ~done]
    return None, {}


def _spans(low: Array, high: Array) -> Array:
    """Relative to the values, or to 1 beside zero; at most 1, but for a range without end."""
    size = np.where(low * high > 0, 0.0, 1.0) + abs(low) + abs(high)
    return np.where(np.minimum(abs(low), abs(high)) > 1e100, 0.0, np.fmin((high - low) / size, 2))


def _cut(low: Array, high: Array, blame: Array, used: Array) -> tuple[Array, Array]:
    """Each box in two, and again while they are few. They are closed, and share their faces."""
    spans = _spans(low, high) * used
    spans = np.where(low * high == 0, spans**0.25, spans)  # a root rises steeply from zero
    spans = spans / spans.max(axis=0)
    weight = np.nan_to_num(blame / blame.max(axis=0)) + np.nan_to_num(spans) / 8 + 1e-300 * used
    while True:
        chosen = np.arange(len(low))[:, None] == weight.argmax(axis=0)
        low, high = halves(low, high, middle_of_any_range(low, high), chosen, axis=1)
        weight = np.tile(np.where(chosen, weight / 2, weight), 2)
        if 2 * low.shape[1] > _FEWEST_BOXES:
            return low, high
