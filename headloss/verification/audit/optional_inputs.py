"""Optional inputs at the probes: each is tried absent, and present even with no sampled range."""

import math
from collections.abc import Collection, Iterator
from fractions import Fraction

from headloss.symbolic.definition.model import Definition, Span
from headloss.symbolic.definition.tree import (
    conjuncts,
    MIRRORED,
    name,
    Node,
    number,
    rational_value,
    walk,
)

from ..sampling import Inputs

_TEN = number(10)


def absences(model: Definition, given: Collection[str]) -> list[frozenset[str]]:
    """Sets of optional inputs to leave out: all, each one alone, and all but each one."""
    optional = [each.name for each in model.inputs if each.optional and each.name not in given]
    every, single = frozenset(optional), [frozenset([key]) for key in optional]
    return list(filter(None, dict.fromkeys([every, *single, *(every - one for one in single)])))


def without(inputs: Inputs, absent: Collection[str]) -> Inputs:
    return inputs | dict.fromkeys(absent, math.nan)


def inferred_spans(model: Definition) -> Iterator[Span]:
    """From the rules that bound an input, or else around the numbers that it is compared with."""
    sampled = {span.name for span in model.spans}
    rules = [rule.condition for rule in model.possible + model.valid if rule.branch is None]
    parts = [part for condition in rules for part in conjuncts(condition)]
    tests = [part for branch in model.branches for part in walk(branch.condition)]
    for key in (each.name for each in model.inputs if each.optional and each.name not in sampled):
        bounds = {op[0]: end for op, end in _compared(key, parts) if end.names <= sampled}
        marks = [
            math.ceil(abs(rational_value(end) or Fraction(0))) for _, end in _compared(key, tests)
        ]
        reach = Node("mul", _TEN, number(max([1, *marks])))
        low, high = bounds.get("g"), bounds.get("l")
        yield Span(
            key,
            low or (_beyond(high, "sub", reach) if high else Node("neg", reach)),
            high or (_beyond(low, "add", reach) if low else reach),
        )


def _compared(key: str, conditions: list[Node]) -> Iterator[tuple[str, Node]]:
    for part in conditions:
        if part.op in MIRRORED and name(key) in part.args:
            first = part.args[0] is name(key)
            yield (part.op, part.args[1]) if first else (MIRRORED[part.op], part.args[0])


def _beyond(end: Node, op: str, reach: Node) -> Node:
    return Node(op, end, Node("max", reach, Node("mul", _TEN, Node("abs", end))))
