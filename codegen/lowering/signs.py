"""What a model's rules tell about signs, and so which operations can fail."""

import math
from collections.abc import Iterable, Iterator
from enum import IntEnum

from headloss.symbolic.definition.operations import Function, if_function
from headloss.symbolic.definition.tables import listed_in
from headloss.symbolic.definition.tree import (
    conjuncts,
    is_infinite,
    MIRRORED,
    Node,
    number,
    rational_value,
    TRUE,
    walk,
)

from .program import FALSE, ROUGH, TESTS

_ZERO = number(0.0)


class Sign(IntEnum):
    ANY = 0
    NONNEGATIVE = 1
    POSITIVE = 2


def _if_function(op: str) -> Function | None:
    """The rough ones count as none: they only make estimates, which may be anything."""
    return None if op in TESTS or op in ROUGH or op in ("nan", "inf") else if_function(op)


def _absorbs(op: str) -> bool:
    """Whether it can turn a NaN or an infinite operand into an ordinary number."""
    if entry := _if_function(op):
        ends = (entry.domain.low, entry.limit(False)), (entry.domain.high, entry.limit(True))
        return any(is_infinite(end) and limit and not is_infinite(limit) for end, limit in ends)
    return op in ("min", "max", "pow", "where", "segment", "entry")


def lower_bounds(conditions: Iterable[Node]) -> Iterable[tuple[str, Sign]]:
    """The names that these conditions bound from below by a number, and the sign that follows."""
    for part in (part for condition in conditions for part in conjuncts(condition)):
        if part.op in MIRRORED:
            for op, (left, right) in ((part.op, part.args), (MIRRORED[part.op], part.args[::-1])):
                bound = rational_value(right)
                if op in ("gt", "ge") and left.op == "name" and bound is not None:
                    strict = bound > 0 or (bound == 0 and op == "gt")
                    yield left.text, Sign.POSITIVE if strict else Sign(bound == 0)


class Signs:
    """Signs over the real numbers. Doubles keep them, since no underflow is let pass."""

    def __init__(self, known: dict[str, Sign] | None = None) -> None:
        self.known = dict(known or {})

    def assuming(self, conditions: Iterable[Node]) -> "Signs":
        narrowed = Signs(self.known)
        for name, sign in lower_bounds(conditions):
            narrowed.known[name] = max(sign, narrowed.known.get(name, Sign.ANY))
        return narrowed

    def of(self, node: Node) -> Sign:
        """The sign of the expression wherever it has a value."""
        signs: dict[Node, Sign] = {}
        for part in walk(node):
            signs[part] = self._from_operands(part, [signs[arg] for arg in part.args])
        return signs[node]

    def _from_operands(self, node: Node, signs: list[Sign]) -> Sign:
        match node.op:
            case "name":
                return self.known.get(node.text, Sign.ANY)
            case "number":
                return Sign.POSITIVE if float(node.text) else Sign.NONNEGATIVE
            case "pi":
                return Sign.POSITIVE
            case "abs":
                return max(signs[0], Sign.NONNEGATIVE)
            case "mul" if node.args[0] is node.args[1]:
                return max(signs[0], Sign.NONNEGATIVE)
            case "mul" | "div" | "min":
                return min(signs)
            case "add":
                return max(signs) if min(signs) else Sign.ANY
            case "max":
                return max(signs)
            case "where":
                return min(signs[1:])
            case "pow":
                return signs[0]
            case "segment":
                return Sign.NONNEGATIVE
            case "entry":
                least = min(listed_in(node.text))
                return Sign.POSITIVE if least > 0 else Sign(least == 0)
            case "sub" if is_an_interval(node):
                return Sign.POSITIVE
            case "floor":
                return min(signs[0], Sign.NONNEGATIVE)
        if entry := _if_function(node.op):
            of_range = Sign.POSITIVE if entry.positive else Sign(entry.range.ends[0] >= 0)
            return max(of_range, signs[0] if entry.keeps_sign else Sign.ANY)
        return Sign.ANY

    def decide(self, test: Node) -> Node:
        """The test without the comparisons with zero that the signs alone settle."""
        if test.op in ("and", "or"):
            decisive, idle = (FALSE, TRUE) if test.op == "and" else (TRUE, FALSE)
            parts = [part for part in map(self.decide, test.args) if part is not idle]
            if decisive in parts:
                return decisive
            return test.with_args(parts) if parts[1:] else parts[0] if parts else idle
        if test.op not in MIRRORED or rational_value(test.args[1]) != 0:
            return test
        needed = Sign.NONNEGATIVE if test.op in ("ge", "lt") else Sign.POSITIVE
        if self.of(test.args[0]) < needed:
            return test
        return TRUE if test.op in ("gt", "ge", "ne") else FALSE

    def can_fail(self, node: Node) -> bool:
        """Whether some operation in the expression may meet an operand outside its domain."""
        return any(map(self._may_leave_its_domain, walk(node)))

    def _may_leave_its_domain(self, node: Node) -> bool:
        if node.op in ("div", "pow"):
            return self.of(node.args[node.op == "div"]) < Sign.POSITIVE
        if not (entry := _if_function(node.op)) or not entry.domain.finite_ends:
            return node.op == "nan"  # no double is a pole of the tangent
        low, high = entry.domain.ends
        needed = Sign.NONNEGATIVE if 0 in entry.domain else Sign.POSITIVE
        return low > 0 or high < math.inf or self.of(node.args[0]) < needed

    def hidden_failures(self, node: Node) -> list[Node]:
        """Operands that can fail without the expression showing it, as 1/x does in 1/(1/x)."""
        return list(dict.fromkeys(self._hidden(node, set())))

    def _hidden(self, node: Node, seen: set[Node]) -> Iterator[Node]:
        if node in seen:
            return
        seen.add(node)
        if node.op == "where":  # the side that is not taken may fail freely
            test, yes, no = node.args
            yield from self._hidden(test, seen)
            yield from (Node("where", test, x, _ZERO) for x in self._hidden(yes, set(seen)))
            yield from (Node("where", test, _ZERO, x) for x in self._hidden(no, set(seen)))
            return
        for arg in node.args:
            yield from self._hidden(arg, seen)
        absorbing = node.op in MIRRORED or _absorbs(node.op)
        operands = node.args[1:] if node.op == "div" else node.args if absorbing else ()
        yield from filter(self.can_fail, operands)


def is_an_interval(difference: Node) -> bool:
    """Whether it is the width of one between two points of a table's axis."""
    high, low = difference.args
    if low.op != "entry" or (index := low.args[0]).op != "segment" or low.text != index.text:
        return False
    return high is low.with_args([Node("add", index, number(1.0))])


def shown_names(node: Node) -> set[str]:
    """The names whose being NaN or infinite is sure to make the expression so."""
    if node.op == "name":
        return {node.text}
    operands = () if _absorbs(node.op) else node.args[:1] if node.op == "div" else node.args
    return set().union(*map(shown_names, dict.fromkeys(operands)))
