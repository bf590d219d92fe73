"""Render a model's drawing."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.patches import Arc, Polygon

from headloss.common.errors import ModelError
from headloss.symbolic.definition.figures import Angle, Arrow, Dimension, Guide, Point, Solid, Wall
from headloss.symbolic.definition.model import Definition

from .pictures import label_for

_INK, _ACCENT, _GREY = "#1c2430", "#0b5cad", "#7a8594"


def drawing_figure(model: Definition) -> Figure:
    figure = Figure(figsize=(4.6, 2.7))
    axes = figure.add_axes((0.02, 0.02, 0.96, 0.96))
    axes.set(aspect="equal")
    axes.axis("off")
    for shape in model.drawing:
        if isinstance(shape, Wall | Solid | Guide):
            for sign in (1, -1) if shape.mirrored else (1,):
                _outline(axes, shape, [(x, sign * y) for x, y in shape.points])
        elif isinstance(shape, Dimension | Arrow | Angle):
            if shape.quantity not in model.symbols:
                raise ModelError(
                    f"{model.place}: the drawing labels {shape.quantity!r}, which the model lacks"
                )
            place = _arc(axes, shape) if isinstance(shape, Angle) else _arrow(axes, shape)
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
            axes.text(
                *place,
                label_for(model.symbols[shape.quantity]),
                ha="center",
                va="center",
                color=_ACCENT,
                size=12,
                bbox=backing,
            )
            axes.update_datalim(
                [(place[0] + dx, place[1] + dy) for dx, dy in ((-0.3, -0.3), (0.3, 0.3))]
            )
    axes.margins(0.02)
    axes.autoscale_view()
    box = axes.dataLim
    figure.set_figheight(min(3.2, 4.6 * box.height / (box.width or 1) + 0.1))
    return figure


def _outline(axes: Any, shape: Wall | Solid | Guide, points: Sequence[Point]) -> None:
    if isinstance(shape, Solid):
        axes.add_patch(
            Polygon(points, facecolor="#e3e7ed", edgecolor=_INK, hatch="////", linewidth=1.2)
        )
    else:
        style = (
            {"color": _INK, "linewidth": 2.2}
            if isinstance(shape, Wall)
            else {"color": _GREY, "linewidth": 0.7, "linestyle": "--"}
        )
        axes.plot(*zip(*points, strict=True), solid_joinstyle="miter", **style)


def _arrow(axes: Any, shape: Dimension | Arrow) -> Point:
    """Returns where the label goes."""
    start, end = complex(*shape.start), complex(*shape.end)
    along = (end - start) / (abs(end - start) or 1)
    place, heads = start - 0.35 * along, "-|>"
    if isinstance(shape, Dimension):
        shift = 1j * along * shape.offset
        for foot in (start, end) if shape.offset else ():
            tip = foot + shift * (1 + 0.15 / abs(shape.offset))
            axes.plot([foot.real, tip.real], [foot.imag, tip.imag], color=_ACCENT, linewidth=0.5)
        start, end, heads = start + shift, end + shift, "<|-|>"
        # Beside the line, and a little off its middle, where the axis often runs.
        share = 0.72 if start.imag * end.imag < 0 else 0.5
        place = start + share * (end - start) + 0.42j * along * (1 if shape.offset > 0 else -1)
    size = 9 if abs(end - start) > 0.6 else 5
    style = {
        "arrowstyle": heads,
        "color": _ACCENT,
        "linewidth": 0.9,
        "shrinkA": 0,
        "shrinkB": 0,
        "mutation_scale": size,
    }
    axes.annotate(
        "", (end.real, end.imag), (start.real, start.imag), arrowprops=style, annotation_clip=False
    )
    axes.update_datalim([(start.real, start.imag), (end.real, end.imag)])
    return place.real, place.imag


def _arc(axes: Any, shape: Angle) -> Point:
    size = 2 * shape.radius
    axes.add_artist(
        Arc(
            shape.centre,
            size,
            size,
            theta1=shape.start,
            theta2=shape.end,
            color=_ACCENT,
            linewidth=0.9,
        )
    )
    middle, reach = math.radians((shape.start + shape.end) / 2), shape.radius + 0.35
    return shape.centre[0] + reach * math.cos(middle), shape.centre[1] + reach * math.sin(middle)
