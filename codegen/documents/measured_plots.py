"""A model beside its measurements, with the deviations beneath."""

import math
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from headloss.common.deviations import Reading, Series, Spread
from headloss.symbolic.definition.model import Definition

from ..typesetting.escaping import unit_text
from .dossier import Dossier
from .pictures import label_for, plain_label
from .plotting import (
    axis_label,
    GRID,
    legend_above,
    legend_label,
    LEGEND_ROW,
    LINES,
    MARKERS,
    plain_ticks,
)

_SIZE = (4.6, 4.7)  # inches
_CROWD = 60  # points, beyond which markers are small
_GREY = "#a8a29e"


def _across(model: Definition, quantity: str, readings: Sequence[Reading]) -> str | None:
    """What the model's own plots have along x, if it varies; else the input that varies most."""
    shared = [key for key in readings[0].at if all(key in each.at for each in readings)]
    variety = {key: len({each.at[key] for each in readings}) for key in shared}
    plotted = [plot.x for plot in sorted(model.plots, key=lambda plot: plot.y != quantity)]
    choices = [*plotted, *sorted(shared, key=lambda key: -variety[key])]
    return next((key for key in choices if variety.get(key, 0) > 1), None)


def _scale(values: Sequence[float], ratio: float) -> str:
    return "log" if min(values) > 0 and max(values) > ratio * min(values) else "linear"


def comparison_figure(dossier: Dossier, measurements: Sequence[Series]) -> Figure:
    """Of one quantity. Points outside the validity range are grey."""
    symbols, first = dossier.symbols, measurements[0]
    readings = [each for series in measurements for each in series.readings if not each.left_out]
    across = _across(dossier.model, first.quantity, readings)
    places = {id(r): r.at[across] if across else n for n, r in enumerate(readings, start=1)}
    spreads = [series.spread or series.spread_outside for series in measurements]
    relative = all(spread and spread.relative for spread in spreads)

    figure = Figure(figsize=_SIZE)
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    size, marks, labels = 2.5 if len(readings) > _CROWD else 4.5, [], []

    def draw(part: Sequence[Reading], colour: str, marker: str) -> Artist:
        x, off = [places[id(each)] for each in part], [each.deviation(relative) for each in part]
        look = {"color": colour, "ms": size, "mfc": "none", "mew": 0.8}
        below.plot(x, [math.nan if y is None else y * 100**relative for y in off], marker, **look)
        above.plot(x, [each.computed for each in part], "_", color=colour, ms=1.6 * size, mew=1)
        mark: Artist = above.plot(x, [each.measured for each in part], marker, **look)[0]
        return mark

    valid = [series for series in measurements if series.counted]
    for series, (colour, _), marker in zip(valid, LINES, MARKERS, strict=False):
        marks.append(draw(series.counted, colour, marker))
        labels.append(legend_label(series))
        _band(below, series, relative, [places[id(each)] for each in series.counted], colour)
    if others := valid[len(marks) :]:
        marks.append(draw([each for series in others for each in series.counted], "black", "x"))
        labels.append(f"{len(others)} more")
    below.axhline(0, color="black", linewidth=0.6)
    if outside := [each for each in readings if each.outside]:
        low, high = below.get_ylim()
        marks.append(draw(outside, _GREY, "o"))
        labels.append("outside the validity range")
        if len(outside) < len(readings):  # where the model is far off, it would flatten the rest
            off = [(each.deviation(relative) or 0) * 100**relative for each in outside]
            span = high - low
            bottom = max(low - 2 * span, min(low, min(off) - 0.1 * span))
            below.set_ylim(bottom, min(high + 2 * span, max(high, max(off) + 0.1 * span)))
    legend_above(figure, marks, labels)
    figure.subplots_adjust(0.17, 0.1, 0.96, 0.97 - len(marks) * LEGEND_ROW / _SIZE[1], hspace=0.08)

    above.set_yscale(_scale([y for r in readings for y in (r.measured, r.computed or 0.0)], 8))
    plain_ticks(above)
    less = "·".join(label_for(symbols[key]) for key in first.less)
    unit = f" [{plain_label(unit_text(first.unit))}]" if first.unit else ""
    above.set_ylabel(label_for(symbols[first.quantity]) + (less and f" − {less}") + unit, size=11)
    below.set_ylabel("model − measured" + (" [%]" if relative else unit))
    below.set_xlabel(axis_label(symbols[across]) if across else "point", size=11, labelpad=2)
    if across:
        below.set_xscale(_scale(list(places.values()), 30))
    else:
        below.set_xlim(0.5, len(readings) + 0.5)
        below.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for axes in (above, below):
        axes.grid(color=GRID, linewidth=0.6)
    return figure


def _band(axes: Axes, series: Series, relative: bool, x: Sequence[float], colour: str) -> None:
    spread, ends = Spread.of(series.counted, series.unit, relative), [min(x), max(x)]
    if spread and spread.scatter is not None:
        bias, scatter = (value * 100**relative for value in (spread.bias, spread.scatter))
        axes.plot(ends, [bias, bias], color=colour, linewidth=0.9)
        axes.fill_between(ends, bias - scatter, bias + scatter, color=colour, alpha=0.12, lw=0)
