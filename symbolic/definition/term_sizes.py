"""The size of an equation's terms, beside which its residual must be small."""

from functools import cache

from .loops import equations_on
from .model import Definition, Equation
from .operations import FROM_ANGLE, if_function, OPERATIONS, TO_ANGLE
from .tables import table_in
from .tree import Node, number, ONE, rational_value, walk

HOLDS_WITHIN = "1e-6"
_MOST_PARTS = 3000


def size_of_terms(model: Definition, equation: Equation) -> Node | None:
    """Through the members of its loop, as if no sum cancelled; None if it has none, or too many.

    What cancels under a root does count. There the last digit of an unknown can decide a member's
    first, and the equation may hold at no double.
    """
    if not equation.loop or not (members := equation.loop.members):
        return None
    taken = set(model.lineage(equation.branch))

    @cache
    def size(node: Node) -> Node:
        own = Node("abs", node)
        if node.op == "name" and node.text in members:
            for each in reversed(equations_on(model, node.text, equation.branch)):
                if not each.root:
                    surely = taken.issuperset(model.lineage(each.branch))
                    inner = size(each.expression)
                    own = inner if surely else Node("where", model.guard(each.branch), inner, own)
            return own
        if not node.names or not node.args:
            return own
        a, b = node.args[0], node.args[-1]
        match node.op:
            case "add" | "sub" | "min" | "max":
                return Node("add", size(a), size(b))
            case "mul":
                return Node("mul", size(a), size(b))
            case "div":
                return Node("div", size(a), Node("abs", b))
            case "pow" if (rational_value(b) or 0) >= 1 and size(a) is not Node("abs", a):
                return Node("pow", size(a), b)
            case "interpolate":
                cells = (cell.lstrip("-") for cell in table_in(node.text).cells if cell)
                return Node("add", own, number(max(cells, key=float)))
            case "neg" | "abs":
                return size(a)
        entry = if_function(node.op)
        of_angles = node.op in OPERATIONS and OPERATIONS[node.op].dimensions in (
            FROM_ANGLE,
            TO_ANGLE,
        )
        if of_angles or (entry and entry.through == (1, 0)):  # their zeros come from terms near 1
            return Node("add", own, ONE)
        like_x_near_zero = entry and entry.keeps_sign and 0 in entry.domain.interior
        return size(a) if like_x_near_zero else own

    parts: dict[Node, int] = {}
    for part in walk(found := size(equation.expression)):
        parts[part] = 1 + sum(parts[arg] for arg in part.args)
    return found if parts[found] <= _MOST_PARTS else None
