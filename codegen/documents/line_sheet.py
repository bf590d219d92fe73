"""What a line adds to its calculation sheet: its rows, the pressure along it, its system curve."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Picture

from headloss.common.blocks import Block, Figure, Heading, Line, Paragraph, Table
from headloss.common.errors import HeadlossError
from headloss.lines.results import rows_as_text
from headloss.symbolic.definition.line import Line as Pipeline
from headloss.symbolic.definition.line import Row
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.oracle.point import Evaluation, Point
from headloss.symbolic.units.display import DisplayUnits

from ..typesetting.escaping import unit_text
from .pictures import plain_label
from .plotting import GRID, LINES

PRESSURE, SYSTEM_CURVE = "line-pressure", "line-system-curve"
_TABULATED = [Fraction(quarters, 4) for quarters in range(7)]  # of the flow that was calculated
_DRAWN = [Fraction(step, 16) for step in range(25)]
_MOST_TAGS = 40


def line_blocks(
    model: Definition, line: Pipeline, result: Evaluation, units: DisplayUnits, figures: bool
) -> Iterator[Block]:
    names, in_units, *rows = rows_as_text(line, result.values, units)
    header = [
        f"{name} {f'[{unit_text(unit)}]' * bool(unit)}"
        for name, unit in zip(names, in_units, strict=True)
    ]
    yield Heading("The line")
    yield Paragraph(["K is that of one piece, and P is the static pressure after the row."])
    body = [
        [[tag], [component if row.file else component.replace("_", " ")], *([x] for x in rest)]
        for row, (tag, component, *rest) in zip(line.rows, rows, strict=True)
    ]
    yield Table(header, body, (0.12, 0.2, 0.09, 0.09, 0.11, 0.1, 0.1, 0.08, 0.11))
    if figures:
        yield Figure(
            PRESSURE, ["The static pressure along the line."], "Plot: pressure after each row"
        )
    yield Heading("Cells, as typed, carried down, filled in or by default")
    taken: list[list[Line]] = [
        [[str(row)], [_cells_of(row, model, result, units)]] for row in line.rows
    ]
    yield Table(("Row", "Values"), taken, (0.22, 0.78))
    if not model.input.keys().isdisjoint(("Q", "G")):  # the inverse takes no flow
        yield from _system_curve(model, result, units, figures)


def _system_curve(
    model: Definition, result: Evaluation, units: DisplayUnits, figures: bool
) -> Iterator[Block]:
    yield Heading("System curve")
    flows, heads = (
        [f"{x:.4g}" if x == x else "–" for x in each]
        for each in _curve(model, result, units, _TABULATED)
    )
    labels = [f"{key} [{unit_text(units.unit(key))}]" for key in ("Q", "H_pump")]
    yield Table(
        (labels[0], *flows),
        [[[labels[1]], *([each] for each in heads)]],
        (0.23, *[0.11] * len(flows)),
    )
    if figures:
        yield Figure(
            SYSTEM_CURVE,
            ["The pump head against the flow, with this case marked."],
            "Plot: system curve",
        )


def _cells_of(row: Row, model: Definition, result: Evaluation, units: DisplayUnits) -> str:
    return ", ".join(
        f"{key} = {units.value(cell, value):.6g} {unit_text(units.unit(cell))}".rstrip()
        for key, cell in row.cells
        if (value := result.values.get(cell)) is not None
    )


def _curve(
    model: Definition, result: Evaluation, units: DisplayUnits, shares: Sequence[Fraction]
) -> tuple[list[float], list[float]]:
    """Flows and pump heads as shown; NaN where the line is refused."""
    inputs = {key: float(value) for key in model.input if (value := result.values[key]) is not None}
    flow, heads = "Q" if "Q" in inputs else "G", []
    for share in shares:
        heads.append(math.nan)
        with suppress(HeadlossError):
            point = Point(model, inputs | {flow: inputs[flow] * float(share)}, 12)
            point.require_possible()
            for row in model.line.rows if model.line else ():  # in order, so that none goes deep
                point.quantity(row.P)
            if (head := point.quantity("H_pump")) is not None:
                heads[-1] = units.value("H_pump", head)
    return [
        units.value("Q", float(result.values["Q"] or 0) * float(share)) for share in shares
    ], heads


def _axes(x: str, y: str) -> tuple[Picture, Axes]:
    picture = Picture(figsize=(4.8, 3), layout="constrained")
    axes = picture.add_subplot(xlabel=plain_label(x), ylabel=plain_label(y))
    axes.grid(color=GRID, linewidth=0.6)
    axes.ticklabel_format(axis="y", scilimits=(-3, 7), useOffset=False)
    return picture, axes


def line_picture(name: str, model: Definition, result: Evaluation, units: DisplayUnits) -> Picture:
    values, rows, colour = result.values, model.line.rows if model.line else (), LINES[0][0]
    if name == SYSTEM_CURVE:
        picture, axes = _axes(
            f"flow [{unit_text(units.unit('Q'))}]", f"pump head [{units.unit('H_pump')}]"
        )
        axes.plot(*_curve(model, result, units, _DRAWN), color=colour, linewidth=1.4)
        here = (units.value(key, values[key] or 0) for key in ("Q", "H_pump"))
        axes.plot(*here, "o", color="black", markerfacecolor="white")
        return picture
    picture, axes = _axes("after the row", f"static pressure [{unit_text(units.unit('P_out'))}]")
    pressures = [units.value("P_out", values[key] or 0) for key in ("P", *(row.P for row in rows))]
    axes.plot(
        pressures, "o-", color=colour, linewidth=1.4, markersize=3 * (len(rows) <= _MOST_TAGS)
    )
    tags = ["inlet", *(plain_label(row.tag[:12] or str(row.number)) for row in rows)]
    every = math.ceil(len(tags) / _MOST_TAGS)
    axes.set_xticks(
        range(0, len(tags), every), tags[::every], rotation=90 * (len(tags) > 8), size=7
    )
    return picture
