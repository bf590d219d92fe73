"""Draw a sweep: a panel for each result, and a curve for each value of the other swept inputs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from headloss.codegen.documents.pictures import plain_label, rendered, STYLE
from headloss.codegen.documents.plotting import axis_label, LINES
from headloss.codegen.native.engines import Array
from headloss.codegen.typesetting.escaping import unit_text
from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Definition

from .sweeps import Swept

KINDS = (".png", ".svg", ".pdf")
MOST_CURVES = 12
MOST_PANELS = 8
_MOST_MARKERS = 40


def require_drawable(path: Path, sweeps: Sequence[Swept], panels: int) -> None:
    if path.suffix.lower() not in KINDS:
        raise InputError(f"--plot must end in .png, .svg or .pdf, not {path.suffix or path.name}")
    curves = math.prod(len(each.values) for each in sweeps) // len(_across(sweeps).values)
    if curves > MOST_CURVES:
        raise InputError(f"--plot draws at most {MOST_CURVES} curves, and this sweep has {curves}")
    if panels > MOST_PANELS:
        raise InputError(f"--plot draws at most {MOST_PANELS} results; choose with --outputs")


def _across(sweeps: Sequence[Swept]) -> Swept:
    return max(sweeps, key=lambda each: len(each.values))


def picture(
    kind: str,
    model: Definition,
    sweeps: Sequence[Swept],
    results: Mapping[str, Array],
    outside: Array,
    units: Mapping[str, str],
    fixed: Sequence[str],
) -> bytes:
    """`results` and the swept values are in `units`. Refused points leave a gap."""
    across = _across(sweeps)
    others = [each for each in sweeps if each is not across]
    order = np.argsort(across.values)
    x = np.array(across.values)[order]

    def by_curve(values: Array) -> Array:
        shaped = values.reshape([len(each.values) for each in sweeps])
        return np.moveaxis(shaped, sweeps.index(across), -1).reshape(-1, len(x))[:, order]

    def label(name: str) -> str:
        return axis_label(replace(model.symbols[name], unit=units[name]))

    names = [
        ", ".join(
            f"{each.name} = {each.values[i]:.6g} {unit_text(units[each.name])}".rstrip()
            for each, i in zip(others, indices, strict=True)
        )
        for indices in np.ndindex(*(len(each.values) for each in others))
    ]
    with matplotlib.rc_context(STYLE | {"savefig.dpi": 160}):
        columns = 1 if len(results) == 1 else 2
        rows = -(-len(results) // columns)
        figure = Figure(figsize=(1.6 + 3.6 * columns, 1.2 + 2.7 * rows), layout="constrained")
        for place, (name, values) in enumerate(results.items(), start=1):
            axes, curves = figure.add_subplot(rows, columns, place), by_curve(values)
            for index, y in enumerate(curves):
                colour = LINES[index % len(LINES)][0]
                dashes = LINES[(index + index // len(LINES) * 2) % len(LINES)][1]
                axes.plot(
                    x,
                    y,
                    dashes,
                    color=colour,
                    linewidth=1.4,
                    marker="o" if len(x) <= _MOST_MARKERS else "",
                    markersize=3,
                    label=plain_label(names[index] + " (no value)" * bool(np.isnan(y).all()))
                    or None,
                )
            if (flagged := by_curve(outside)).any():
                axes.plot(
                    np.broadcast_to(x, curves.shape)[flagged],
                    curves[flagged],
                    "x",
                    color="#b91c1c",
                    label="outside the validity range",
                )
            known = curves[np.isfinite(curves)]
            wide = known.size and known.min() > 0 and known.max() > 30 * known.min()
            if across.is_logarithmic and wide:
                axes.set_yscale("log")
            else:
                axes.ticklabel_format(
                    axis="y", scilimits=(-2, 5), useMathText=True, useOffset=False
                )
            axes.set_xscale("log" if across.is_logarithmic else "linear")
            axes.set_xlabel(label(across.name), size=11, labelpad=2)
            axes.set_ylabel(label(name), size=11)
            axes.set_title(plain_label(model.symbols[name].description), size=9, wrap=True)
            axes.grid(color="#e3e7ed", linewidth=0.6)
        handles, labels = axes.get_legend_handles_labels()
        if handles:
            figure.legend(
                handles,
                labels,
                loc="outside lower center",
                ncols=2 * columns if len(others) < 2 else columns,
                fontsize=8,
                edgecolor="none",
            )
        figure.suptitle(
            f"{plain_label(model.title)}\n{plain_label(', '.join(fixed))}".strip(), wrap=True
        )
        return rendered(figure, kind, model.digest)
