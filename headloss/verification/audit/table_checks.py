"""A table checked as a table. An axis out of order is a fault of structure."""

from collections.abc import Iterator

from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tables import table_in
from headloss.symbolic.definition.tree import Node

from .findings import Finding, Verdict
from .patterns import Place, Slip, slips

CHECK = "tables"


def check_tables(model: Definition) -> Iterator[Finding]:
    """A break in the pattern proves nothing, since a source may have one."""
    written = [each for each in model.equations if each.expression.op == "interpolate"]
    for equation in {each.expression.text: each for each in reversed(written)}.values():
        node, subject = equation.expression, f"the table of {equation.target}"
        table = table_in(node.text)
        found = slips(table)
        for slip in found:
            where = f"{subject} keeps its pattern at {_named(node, slip.places[0])}"
            detail = f"{_told(node, slip)}. Check it against the source ({equation.place})"
            yield Finding(CHECK, where, Verdict.UNDECIDED, detail, suspected=True)
        if not found and max(len(axis.points) for axis in table.axes) > 3:
            count = sum(cell is not None for cell in table.cells)
            subject = f"no cell breaks the pattern of {subject}"
            yield Finding(CHECK, subject, Verdict.TESTED, f"on {count} cells", points=count)


def _named(node: Node, place: Place) -> str:
    axes = table_in(node.text).axes
    sides = zip(node.args, axes, place[-len(axes) :], strict=True)
    return ", ".join(f"{text_of(x)} = {axis.points[index]}" for x, axis, index in sides)


def _told(node: Node, slip: Slip) -> str:
    table = table_in(node.text)

    def cell(place: Place) -> str:
        row, column = (index + 1 for index in place)
        where = f"row {row}, column {column}" if table.axes[1:] else f"place {column}"
        return f"{table.rows[place[0]][place[1]]} in {where}"

    first, *others = map(cell, slip.places)
    if others:
        return f"{first} and {others[0]} would fit their neighbours if they changed places"
    meant = slip.meant[0]
    cause = f"{meant:.12g} would fit, which suggests {slip.kind}"
    return f"{first} stands out; {cause if slip.kind else f'its neighbours suggest {meant:.3g}'}"
