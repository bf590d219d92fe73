"""Operations that kernels compute from simpler ones. The oracle has its own for each."""

from collections.abc import Iterable
from functools import lru_cache

from ..definition.tables import Axis, table_in
from ..definition.tree import all_of, any_of, NO_VALUE, Node, number, ONE, rewrite, TRUE, ZERO

_ON_A_POINT = number("5e-14")  # of an interval; what rounding may leave beside a blank
_RIGHT_ANGLE = Node("div", Node("pi"), number(2))


def plain_form(node: Node) -> Node:
    if node.op == "sign":
        return _by_sign(node.args[0], ONE, number(-1), ZERO)
    if node.op == "atan2":  # the libraries' own would tell -0.0 from 0.0
        y, x = node.args
        from_the_axis = Node("atan", Node("div", x, y))
        above, below = (
            Node("sub", angle, from_the_axis) for angle in (_RIGHT_ANGLE, Node("neg", _RIGHT_ANGLE))
        )
        behind = Node("where", Node("lt", x, ZERO), Node("pi"), NO_VALUE)
        ahead = Node("atan", Node("div", y, x))
        return Node("where", Node("gt", x, ZERO), ahead, _by_sign(y, above, below, behind))
    return _interpolation(node) if node.op == "interpolate" else node


def _by_sign(x: Node, positive: Node, negative: Node, zero: Node) -> Node:
    otherwise = Node("where", Node("lt", x, ZERO), negative, zero)
    return Node("where", Node("gt", x, ZERO), positive, otherwise)


def with_plain_tables(expression: Node, for_derivatives: bool = False) -> Node:
    return rewrite(
        expression, lambda n: _interpolation(n, for_derivatives) if n.op == "interpolate" else n
    )


@lru_cache(maxsize=256)
def _interpolation(node: Node, for_derivatives: bool = False) -> Node:
    """A blank is read as a harmless number, and a second list tells which cells are filled."""
    table = table_in(node.text).rising
    places = [_place(x, axis) for x, axis in zip(node.args, table.axes, strict=True)]
    cells = [cell or str(int(table.logarithmic)) for cell in table.cells]
    filled = [str(int(cell is not None)) for cell in table.cells]
    width = number(len(table.axes[-1].points))

    def value(depth: int, start: Node | None) -> tuple[Node, Node]:
        """With the condition under which it needs no blank."""
        if depth == len(places) and start:
            there = Node("gt", _entry(filled, start), ZERO) if None in table.cells else TRUE
            return _entry(cells, start), there
        index, share = places[depth]
        ends = [index, Node("add", index, ONE)]
        if places[depth + 1 :]:
            ends = [Node("mul", width, end) for end in ends]
        (low, has_low), (high, has_high) = (
            value(depth + 1, Node("add", start, end) if start else end) for end in ends
        )
        there = TRUE
        if has_low is not TRUE:
            from_low = all_of([has_low, Node("le", Node("abs", share), _ON_A_POINT)])
            near_high = Node("le", Node("abs", Node("sub", share, ONE)), _ON_A_POINT)
            there = any_of([all_of([has_low, has_high]), from_low, all_of([has_high, near_high])])
            # Beside a blank it is on a point, and has no slope: nor has sign on its step.
            nil = Node("sign", Node("sub", share, share)) if for_derivatives else ZERO
            share = Node(
                "where", has_high, Node("where", has_low, share, Node("add", ONE, nil)), nil
            )
        if table.logarithmic:
            return Node("mul", low, Node("pow", Node("div", high, low), share)), there
        return Node("add", low, Node("mul", share, Node("sub", high, low))), there

    found, there = value(0, None)
    return found if there is TRUE else Node("where", there, found, NO_VALUE)


def _entry(decimals: Iterable[str], index: Node) -> Node:
    return Node("entry", index, text=",".join(decimals))


def _place(x: Node, axis: Axis) -> tuple[Node, Node]:
    """The index of x's interval, and the share of it that lies below x."""
    for beyond, op, point in ((axis.below, "lt", 0), (axis.above, "gt", -1)):
        end = number(axis.points[point])
        if beyond == "hold":
            x = Node("max" if op == "lt" else "min", x, end)
        elif beyond == "refuse":  # on the end itself, the slope is that within
            x = Node("where", Node(op, x, end), end, x)
    index = Node("segment", x, text=",".join(axis.points))
    low, high = (_entry(axis.points, i) for i in (index, Node("add", index, ONE)))
    if axis.logarithmic:
        return index, Node("div", *(Node("ln", Node("div", each, low)) for each in (x, high)))
    return index, Node("div", Node("sub", x, low), Node("sub", high, low))
