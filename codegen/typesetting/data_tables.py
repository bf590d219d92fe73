"""A model's tables and coefficients as document blocks, in pieces that fit a page."""

import math
from collections.abc import Iterator, Sequence

from headloss.common.blocks import Block, Inline, Line, Math, Paragraph, Table
from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.sums import listing_in
from headloss.symbolic.definition.tables import Axis, table_in
from headloss.symbolic.definition.tree import name, Node, walk

from .escaping import unit_text
from .typeset import coefficient_box, number_box, Typesetter

_ROOM = 47  # ems across a page, in a table's small type
_PADDING = 1.6
_BEYOND = {"refuse": "refused", "hold": "held", "extend": "extended"}


def data_blocks(model: Definition, equations: Sequence[Equation]) -> Iterator[Block]:
    """What follows a numbered equation."""
    for equation in equations:
        if equation.expression.op == "interpolate":
            yield from _interpolated(model, equation, named=len(equations) > 1)
    read = (part for each in equations for part in walk(each.shown) if part.op == "coefficient")
    yield from _coefficients(list({part.text: part for part in read}.values()))


def _coefficients(nodes: Sequence[Node]) -> Iterator[Table]:
    """Lists that are numbered alike share a table."""
    groups: dict[range, list[Node]] = {}
    for node in nodes:
        listing = listing_in(node.text)
        groups.setdefault(range(listing.first, listing.first + len(listing.values)), []).append(
            node
        )
    for numbers, group in groups.items():
        letter = next((p.text[:1] for p in walk(group[0]) if p.op == "index"), "i")
        heads = [[Math(f"{{{coefficient_box(node).latex}}}_{letter}")] for node in group]
        rows = [listing_in(node.text).values for node in group]
        yield from grids([[Math(letter)], *heads], [[*map(str, numbers)], *rows], 4)


def _interpolated(model: Definition, equation: Equation, named: bool) -> Iterator[Block]:
    node, setter = equation.expression, Typesetter(model.symbols)
    table, target = table_in(node.text), name(equation.target)

    def label(part: Node) -> list[Inline]:
        unit = unit_text(model.symbols[part.text].unit) if part.op == "name" else ""
        return [Math(setter.latex(part)), f" [{unit}]" if unit else ""]

    about: list[Inline] = [f"On the branch “{equation.branch}”, " if named else "", *label(target)]
    about.append(" is interpolated by its logarithm" if table.logarithmic else " is interpolated")
    directions = ("down", "across")[-len(table.axes) :]
    for index, (x, axis) in enumerate(zip(node.args, table.axes, strict=True)):
        scale = "logarithmically" if axis.logarithmic else "linearly"
        where = f"{directions[index]}; " if node.args[1:] else ""
        about += [" and " if index else " ", f"{scale} in ", *label(x), f" ({where}{_ends(axis)})"]
    yield Paragraph([*about, "."])
    if node.args[1:]:
        corner: Line = [Math(setter.latex(node.args[0])), ", ", Math(setter.latex(node.args[1]))]
        heads: list[Line] = [corner, *map(_cell, table.axes[0].points)]
    else:
        heads = [label(node.args[0]), label(target)]
    widest = sum(setter.box(x, small=True).width + 2 for x in node.args)
    yield from grids(heads, [table.axes[-1].points, *table.rows], min(max(widest, 6), 14))


def _ends(axis: Axis) -> str:
    if axis.below == axis.above:
        return f"{_BEYOND[axis.below]} outside"
    return f"{_BEYOND[axis.below]} below, {_BEYOND[axis.above]} above"


def _cell(decimal: str | None) -> Line:
    if decimal and "e" in decimal:
        return [Math(number_box(decimal).latex)]
    return [(decimal or "–").replace("-", "−")]


def grids(
    heads: Sequence[Line], rows: Sequence[Sequence[str | None]], head_width: float
) -> Iterator[Table]:
    """The first row is the header. Columns that do not fit go on in a further table."""
    width = max(number_box(cell).width for row in rows for cell in row if cell) + _PADDING
    fitting = max(int((_ROOM - head_width) // width), 1)
    count = math.ceil(len(rows[0]) / math.ceil(len(rows[0]) / fitting))
    for start in range(0, len(rows[0]), count):
        header, *body = (
            [head, *map(_cell, row[start : start + count])]
            for head, row in zip(heads, rows, strict=True)
        )
        yield Table(header, body, (head_width / _ROOM, *[width / _ROOM] * (len(header) - 1)))
