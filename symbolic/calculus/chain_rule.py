"""The chain rule on stored expressions."""

from collections.abc import Callable

from ..definition.tree import Node, number, ONE, rational_value, walk, ZERO
from .plain_forms import with_plain_tables

Rule = Callable[[Node, list[Node]], Node]  # an operation's slope, from those of its operands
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


# The slope of y = f(x), from x and y.
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "sqrt": lambda x, y: over(ONE, times(_TWO, y)),
    "exp": lambda x, y: y,
    "ln": lambda x, y: over(ONE, x),
    "log10": lambda x, y: over(ONE, times(Node("ln", number(10)), x)),
    "abs": lambda x, y: Node("where", Node("lt", x, ZERO), number(-1), ONE),
    "sin": lambda x, y: Node("cos", x),
    "cos": lambda x, y: Node("neg", Node("sin", x)),
    "tan": lambda x, y: plus(ONE, square(y)),
    "asin": lambda x, y: over(ONE, Node("sqrt", minus(ONE, square(x)))),
    "acos": lambda x, y: over(number(-1), Node("sqrt", minus(ONE, square(x)))),
    "atan": lambda x, y: over(ONE, plus(ONE, square(x))),
    "sinh": lambda x, y: Node("cosh", x),
    "cosh": lambda x, y: Node("sinh", x),
    "tanh": lambda x, y: minus(ONE, square(y)),
    "asinh": lambda x, y: over(ONE, Node("sqrt", plus(ONE, square(x)))),
    "acosh": lambda x, y: over(ONE, Node("sqrt", times(minus(x, ONE), plus(x, ONE)))),
    "atanh": lambda x, y: over(ONE, times(minus(ONE, x), plus(ONE, x))),
    "erf": lambda x, y: over(
        times(_TWO, Node("exp", Node("neg", square(x)))), Node("sqrt", Node("pi"))
    ),
}


def derivative(node: Node, slope_of: Callable[[str], Node], rule: Rule | None = None) -> Node:
    """The derivative of an expression, given that of each name in it. `rule` replaces `chain`."""
    slopes: dict[Node, Node] = {}
    rule = rule or chain
    for part in walk(node := with_plain_tables(node)):
        inner = [slopes[arg] for arg in part.args]
        if part.op == "name":
            slopes[part] = slope_of(part.text)
        else:
            slopes[part] = ZERO if all(s is ZERO for s in inner) else rule(part, inner)
    return slopes[node]


def partial(node: Node, variable: str) -> Node:
    return derivative(node, lambda key: ONE if key == variable else ZERO)


def chain(node: Node, slopes: list[Node]) -> Node:
    a, b, da, db = node.args[0], node.args[-1], slopes[0], slopes[-1]
    match node.op:
        case "add":
            return plus(da, db)
        case "sub":
            return minus(da, db)
        case "neg":
            return Node("neg", da)
        case "mul":
            return plus(times(da, b), times(a, db))
        case "div":
            return minus(over(da, b), over(times(a, db), square(b)))
        case "pow":
            if rational_value(b) in (0, 1):
                return times(da, ONE if rational_value(b) else ZERO)
            in_base = times(times(b, Node("pow", a, Node("sub", b, ONE))), da)
            return plus(in_base, times(times(node, Node("ln", a)), db))
        case "min" | "max":
            return Node("where", Node("le" if node.op == "min" else "ge", a, b), da, db)
        case "atan2":
            return over(minus(times(b, da), times(a, db)), plus(square(a), square(b)))
        case "where":
            return ZERO if slopes[1] is db is ZERO else Node("where", a, slopes[1], db)
    return times(_SLOPES[node.op](a, node), da) if node.op in _SLOPES else ZERO
