"""sign, atan2 and tables as choices between plain formulas, apart from how lowering spells them."""

from collections.abc import Callable
from functools import lru_cache

from headloss.symbolic.definition.tables import Axis, table_in
from headloss.symbolic.definition.tree import Node, number, ONE, ZERO

from .normal_forms import NotUnderstood

PIECEWISE = ("sign", "atan2", "interpolate")


def _by_sign(x: Node, above: Node, below: Node, at_zero: Node) -> Node:
    return Node(
        "where", Node("gt", x, ZERO), above, Node("where", Node("lt", x, ZERO), below, at_zero)
    )


@lru_cache(maxsize=64)  # every case asks again
def in_pieces(node: Node) -> Node:
    if node.op == "sign":
        return _by_sign(node.args[0], ONE, number(-1), ZERO)
    if node.op == "atan2":
        y, x = node.args
        right, turn = Node("div", Node("pi"), number(2)), Node("atan", Node("div", x, y))
        behind = Node("sub", right, turn), Node("sub", Node("neg", right), turn), Node("pi")
        return Node(
            "where", Node("gt", x, ZERO), Node("atan", Node("div", y, x)), _by_sign(y, *behind)
        )
    table = table_in(node.text).rising

    def value(place: tuple[int, ...]) -> Node:
        if len(place) < len(table.axes):
            axis, x = table.axes[len(place)], node.args[len(place)]
            return _along(axis, x, lambda index: value((*place, index)), table.logarithmic)
        if (cell := table.cell(place)) is None:
            raise NotUnderstood("there is no error model for a table with blanks")
        return number(cell)

    return value(())


def _along(axis: Axis, x: Node, value_at: Callable[[int], Node], logarithmic: bool) -> Node:
    points = [number(point) for point in axis.points]
    for beyond, end, op in ((axis.below, points[0], "lt"), (axis.above, points[-1], "gt")):
        if beyond != "extend":  # where it is refused, a rule says so
            x = Node("where", Node(op, x, end), end, x)

    def between(index: int) -> Node:
        (start, end), first, last = points[index : index + 2], value_at(index), value_at(index + 1)
        if axis.logarithmic:
            share = Node(
                "div", Node("ln", Node("div", x, start)), Node("ln", Node("div", end, start))
            )
        else:
            share = Node("div", Node("sub", x, start), Node("sub", end, start))
        if logarithmic:
            return Node("mul", first, Node("pow", Node("div", last, first), share))
        return Node("add", first, Node("mul", share, Node("sub", last, first)))

    chosen = between(len(points) - 2)
    for index in reversed(range(len(points) - 2)):
        chosen = Node("where", Node("lt", x, points[index + 1]), between(index), chosen)
    return chosen
