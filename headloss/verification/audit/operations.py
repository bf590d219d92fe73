"""Each operation of a model: where it has a value, and its range over intervals."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import lru_cache

from headloss.symbolic.definition.operations import operation, OPERATIONS, STEPWISE, STRUCTURE
from headloss.symbolic.definition.tree import Node, rational_value, walk, ZERO

from . import tabulated
from .elementary import angle_of, function, pi
from .intervals import Interval, point

# Of a model with any other operation, the audit decides nothing.
KNOWN = STRUCTURE.union(OPERATIONS) - {"segment", "entry"}


@lru_cache(maxsize=4096)
def requirement(part: Node, whole_exponent: bool = False) -> Node | None:
    """What must hold for this one operation to have a value."""
    first, last = (part.args[0], part.args[-1]) if part.args else (part, part)
    match part.op:
        case "interpolate":
            return tabulated.requirement_of(part)
        case "pow" if (power := rational_value(last)) is not None:
            if power.denominator > 1:
                return Node("ge" if power > 0 else "gt", first, ZERO)
            return Node("ne", first, ZERO) if power < 0 else None
        case "pow" if whole_exponent:
            return Node("or", Node("ne", first, ZERO), Node("ge", last, ZERO))
    if part.op in STRUCTURE or part.op == "root":
        return None
    return operation(part.op).requirement(first, last)


def requirements(expression: Node, whole: Collection[str] = ()) -> Iterator[Node]:
    """What must hold for each operation to have a value, innermost first."""
    for part in walk(expression):
        if needed := requirement(part, part.op == "pow" and part.args[1].text in whole):
            yield needed


def continuity_requirements(expression: Node, varying: Collection[str]) -> Iterator[Node]:
    """Operations are continuous wherever they have a value, but at a step and at 0 to the 0."""
    for part in walk(expression):
        if part.op in STEPWISE and not part.names.isdisjoint(varying):
            yield off_its_step(part)
        if part.op == "pow" and not part.args[1].names.isdisjoint(varying):
            yield Node("or", Node("gt", part.args[0], ZERO), Node("gt", part.args[1], ZERO))


def off_its_step(part: Node) -> Node:
    """Where an operation in STEPWISE is continuous."""
    first = part.args[0]
    aside = Node("ne", first, part if part.op == "floor" else ZERO)
    return Node("or", aside, Node("gt", part.args[1], ZERO)) if part.op == "atan2" else aside


def constant(leaf: Node) -> Interval:
    if leaf.op == "number":
        return point(Fraction(leaf.text))
    return pi() if leaf.op == "pi" else Interval()


def operate(node: Node, a: Interval, b: Interval) -> Interval:
    """The range of an operation, over those of its first and last operands that it accepts."""
    match node.op:
        case "add":
            return a + b
        case "sub":
            return point(0) if node.args[0] is node.args[1] else a - b
        case "mul":
            return a ** Fraction(2) if node.args[0] is node.args[1] else a * b
        case "div":
            return a * b.inverse()
        case "neg":
            return -a
        case "abs":
            return abs(a)
        case "sqrt":
            return a ** Fraction(1, 2)
        case "pow":
            return _power(a, b)
        case "interpolate":
            return tabulated.values(node, (a, b)[: len(node.args)])
        case "atan2":
            return angle_of(a, b)
        case "max":
            return _larger(a, b)
        case "min":
            return -_larger(-a, -b)
    return function(node.op, a)


def _larger(a: Interval, b: Interval) -> Interval:
    low, low_open = max((a.low, a.low_open), (b.low, b.low_open))
    high, closed = max((a.high, not a.high_open), (b.high, not b.high_open))
    return Interval(low, high, low_open, not closed)


def _power(base: Interval, exponent: Interval) -> Interval:
    if exponent.low == exponent.high:
        return base ** Fraction(exponent.low)
    if base.high == 0 == base.low and exponent.positive:
        return point(0)
    if base.low < 0 or base.high == 0:
        return Interval()
    result = function("exp", exponent * function("ln", base))
    # Zero to a power is 0, or 1 if that power is zero.
    return (
        result
        if base.positive
        else Interval(Fraction(0), max(result.high, Fraction(not exponent.positive)))
    )
