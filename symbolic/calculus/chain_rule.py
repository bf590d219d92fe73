"""The chain rule on stored expressions."""

from collections.abc import Callable

from ..definition.formulas import formula
from ..definition.operations import LOGIC, operation
from ..definition.tree import Node, number, ONE, rational_value, walk, ZERO
from .plain_forms import with_plain_tables

Rule = Callable[[Node, list[Node]], Node]  # an operation's derivative, from those of its operands
_TWO = number(2)


def plus(a: Node, b: Node) -> Node:
    return b if a is ZERO else a if b is ZERO else Node("add", a, b)


def minus(a: Node, b: Node) -> Node:
    return a if b is ZERO else Node("neg", b) if a is ZERO else Node("sub", a, b)


def times(a: Node, b: Node) -> Node:
    return ZERO if ZERO in (a, b) else b if a is ONE else a if b is ONE else Node("mul", a, b)


def over(a: Node, b: Node) -> Node:
    return ZERO if a is ZERO else Node("div", a, b)


def square(a: Node) -> Node:
    return Node("pow", a, _TWO)


_WITHOUT_IDLE_TERMS = {"add": plus, "sub": minus, "mul": times, "div": over}


def derivative(node: Node, of_name: Callable[[str], Node], rule: Rule | None = None) -> Node:
    """The derivative of an expression, given that of each name in it. `rule` replaces `chain`."""
    found: dict[Node, Node] = {}
    rule = rule or chain
    for part in walk(node := with_plain_tables(node)):
        inner = [found[arg] for arg in part.args]
        if part.op == "name":
            found[part] = of_name(part.text)
        else:
            found[part] = ZERO if all(each is ZERO for each in inner) else rule(part, inner)
    return found[node]


def partial(node: Node, variable: str) -> Node:
    return derivative(node, lambda key: ONE if key == variable else ZERO)


def chain(node: Node, inner: list[Node]) -> Node:
    """The derivative of one operation, from those of its operands."""
    x, y, dx, dy = node.args[0], node.args[-1], inner[0], inner[-1]
    if node.op == "where":
        return ZERO if inner[1] is dy is ZERO else Node("where", x, inner[1], dy)
    if node.op in LOGIC or node.op in ("segment", "entry"):  # they only step
        return ZERO
    if node.op == "pow" and rational_value(y) in (0, 1):
        return dx if rational_value(y) else ZERO
    operands = {"x": x, "y": y, "dx": dx, "dy": dy}

    def filled(part: Node) -> Node:
        if not part.args:
            return operands[part.text] if part.op == "name" else part
        args = map(filled, part.args)
        if part.op in _WITHOUT_IDLE_TERMS and not part.names.isdisjoint(("dx", "dy")):
            return _WITHOUT_IDLE_TERMS[part.op](*args)
        return part.with_args(args)

    return filled(formula(operation(node.op).differential))
