"""Render a model's plots from its real kernel."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from headloss.catalogue.opening import load
from headloss.common import deviations
from headloss.common.errors import InputError, ModelError, ValidityWarning
from headloss.symbolic.definition.figures import Curve, Plot
from headloss.symbolic.definition.model import Definition, Symbol

from ..native.engines import Array
from ..native.kernel import Kernel
from ..typesetting.escaping import unit_text
from .dossier import Example
from .pictures import label_for, plain_label

_POINTS = 300
_SIZE = (4.6, 3.1)  # inches
_AXES = (0.17, 0.15, 0.79, 0.79)
LINES = [
    ("#0b5cad", "-"),
    ("#d97706", "--"),
    ("#15803d", "-."),
    ("#6d28d9", ":"),
    ("#0e7490", "-"),
    ("#57534e", "--"),
]
MARKERS = "s^Dv<>"
GRID = "#e3e7ed"
LEGEND_ROW = 0.14  # inches
_MOST_EXPERIMENTS = 4
_ON_THE_CURVE = 0.01  # of the plot's height


@dataclass(frozen=True)
class Series:
    label: str
    x: Array
    y: Array


def curves_of(model: Definition, plot: Plot) -> list[Series]:
    """Only valid points are drawn."""
    found = []
    for curve in plot.curves or [Curve("")]:
        subject = load(curve.model) if curve.model else model
        (swept, low, high), x, y = curve.sweep or plot.sweep, curve.x or plot.x, curve.y or plot.y
        spacing = np.geomspace if low > 0 and high > 8 * low else np.linspace
        # Another model is given only what its curve needs; the rest of the plot's inputs are not
        # its.
        inputs = {
            **({} if curve.model else plot.inputs),
            **curve.inputs,
            swept: spacing(low, high, _POINTS),
        }
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ValidityWarning)
                result = Kernel(subject, list(dict.fromkeys([x, y])))(**inputs)
        except InputError as error:
            raise ModelError(f"{model.place}: the plot of {plot.y}: {error}") from None
        found.append(
            Series(curve.label, result[x], np.where(result.status == 0, result[y], np.nan))
        )
    return found


def published_points(plot: Plot, examples: Sequence[Example]) -> list[tuple[float, float]]:
    return [
        (float(x), value.si)
        for example in examples
        if example.kind == "published" and (x := example.evaluation.values.get(plot.x)) is not None
        for value in example.values
        if value.name == plot.y
    ]


def measured_on(
    plot: Plot, curves: Sequence[Series], measurements: Sequence[deviations.Series]
) -> list[deviations.Series]:
    """The experiments made in the conditions of a curve, so that a gap from it is the model's."""

    def height(y: Any) -> Any:
        with np.errstate(all="ignore"):
            return np.log(y) if plot.log_y else y

    drawn = [(np.sort(each.x), height(each.y)[np.argsort(each.x)]) for each in curves]
    finite = [y for _, ys in drawn for y in ys if np.isfinite(y)]
    room = _ON_THE_CURVE * (max(finite, default=0) - min(finite, default=0))

    def gaps(reading: deviations.Reading) -> list[float]:
        """From the model's value at the point to each curve that reaches it."""
        x, y = reading.at.get(plot.x, np.nan), (reading.computed or 0) + reading.subtracted
        found = (np.interp(x, xs, ys, np.nan, np.nan) for xs, ys in drawn)
        return [abs(on_curve - height(y)) for on_curve in found if np.isfinite(on_curve)]

    def belongs(series: deviations.Series) -> bool:
        nearest = [min(found) for found in map(gaps, series.counted) if found]
        return bool(nearest) and all(gap <= room for gap in nearest)

    fitting = [series for series in measurements if series.quantity == plot.y and belongs(series)]
    return fitting[:_MOST_EXPERIMENTS]


def legend_label(series: deviations.Series, whole: bool = False) -> str:
    """With its bias and scatter, unless the `whole` is drawn of what they describe a part of."""
    name = series.label if len(series.label) <= 30 else series.label[:27] + "..."
    if whole and series.less:
        name += f", plus {'·'.join(series.less)}"
    elif series.spread:
        name += f": {series.spread.brief}"
    return plain_label(name)


def plain_ticks(axes: Axes) -> None:
    low, high = axes.get_ylim()
    if axes.get_yscale() == "linear":
        axes.ticklabel_format(axis="y", scilimits=(-2, 5), useMathText=True, useOffset=False)
    elif high < 100 * low:
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
        axes.yaxis.set(major_formatter="{x:g}", minor_formatter="")


def axis_label(symbol: Symbol) -> str:
    return label_for(symbol) + (f" [{plain_label(unit_text(symbol.unit))}]" if symbol.unit else "")


def legend_above(figure: Figure, marks: Sequence[Artist], labels: Sequence[str]) -> None:
    """There it hides no point."""
    if marks:
        corner: dict[str, Any] = {
            "loc": "upper right",
            "bbox_to_anchor": (0.97, 1),
            "borderaxespad": 0.2,
        }
        figure.legend(marks, labels, fontsize=7.5, frameon=False, labelspacing=0.3, **corner)


def _mark(axes: Axes, plot: Plot, series: deviations.Series, marker: str) -> Artist:
    low, high = axes.set_xlim(axes.get_xlim())  # an experiment may reach farther than the curves
    readings = [each for each in series.counted if low <= each.at.get(plot.x, np.nan) <= high]
    return axes.plot(
        [each.at[plot.x] for each in readings],
        [each.measured + each.subtracted for each in readings],
        marker,
        color="#44403c",
        markerfacecolor="none",
        markersize=3.5,
        markeredgewidth=0.8,
    )[0]


def plot_figure(
    model: Definition,
    plot: Plot,
    curves: Sequence[Series],
    points: Sequence[tuple[float, float]],
    measured: Sequence[deviations.Series] = (),
) -> tuple[Figure, dict[str, Any]]:
    """The figure, and where its axes lie, in points from its top left, for the calculator."""
    figure = Figure(figsize=_SIZE)
    left, bottom, across, up = _AXES
    up -= len(measured) * LEGEND_ROW / _SIZE[1]
    axes = figure.add_axes((left, bottom, across, up))
    for index, series in enumerate(curves):
        colour, dashes = LINES[index % len(LINES)]
        axes.plot(
            series.x,
            series.y,
            dashes,
            color=colour,
            linewidth=1.4,
            label=plain_label(series.label) or None,
        )
    if points:
        axes.plot(
            *zip(*points, strict=True),
            "o",
            color="black",
            markerfacecolor="white",
            markersize=4.5,
            label="published",
        )
    axes.set(xscale="log" if plot.log_x else "linear", yscale="log" if plot.log_y else "linear")
    marks = [_mark(axes, plot, *pair) for pair in zip(measured, MARKERS, strict=False)]
    legend_above(figure, marks, [legend_label(each, whole=True) for each in measured])
    plain_ticks(axes)
    axes.set_xlabel(axis_label(model.symbols[plot.x]), size=11, labelpad=2)
    axes.set_ylabel(axis_label(model.symbols[plot.y]), size=11)
    axes.grid(color=GRID, linewidth=0.6, which="both" if plot.log_x or plot.log_y else "major")
    if points or any(series.label for series in curves):
        axes.legend(fontsize=7.5, framealpha=0.9, edgecolor="none", labelspacing=0.3)
    width, height = (72 * side for side in _SIZE)

    def axis(limits: tuple[float, float], start: float, end: float, log: bool) -> dict[str, Any]:
        return {
            "low": float(limits[0]),
            "high": float(limits[1]),
            "start": start,
            "end": end,
            "log": log,
        }

    return figure, {
        "width": width,
        "height": height,
        "across": axis(axes.get_xlim(), left * width, (left + across) * width, plot.log_x),
        "up": axis(axes.get_ylim(), (1 - bottom) * height, (1 - bottom - up) * height, plot.log_y),
    }
