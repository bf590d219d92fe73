"""The error of a comparison, and where it disagrees, as a picture."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .harness import Harness, Trial
from .locating import Region

_FLOOR = 1e-17  # an error of 0 is drawn here
_LOOKS = {
    "agrees": ("#2a6f97", "."),
    "not judged": ("#8d8d8d", "s"),
    "differs": ("#c1121f", "x"),
}


@dataclass(frozen=True)
class Plotted:
    labels: Sequence[str]  # of one quantity or two; the first is the region's
    points: Sequence[tuple[Sequence[float], float, str]]  # their values, the error, the verdict
    tolerance: float
    region: Region | None


def plotted(harness: Harness, trials: Sequence[Trial], region: Region | None) -> Plotted:
    model = harness.model

    def values(key: str, among: Sequence[Trial]) -> list[float]:
        return [math.nan if (value := each.value(key)) is None else value for each in among]

    ratios = [key for key in model.equations_for if not model.symbols[key].unit]
    passed = [key for key in harness.bound.values() if key != harness.output]
    keys = (
        [region.quantity] if region else [k for k in ratios[:1] if k in harness.core.equations_for]
    )
    keys = [key for key in keys if key != harness.output]
    keys += [key for key in passed if len({x for x in values(key, trials) if x == x}) > 1]
    keys = list(dict.fromkeys(keys))[:2] or [harness.output]
    verdicts = ("agrees" if t.agrees else "differs" if t.differs else "not judged" for t in trials)
    places = zip(*(values(key, trials) for key in keys), strict=True)
    return Plotted(
        [f"{key} [{unit}]" if (unit := model.symbols[key].unit) else key for key in keys],
        list(zip(places, (each.error for each in trials), verdicts, strict=True)),
        harness.tolerance,
        region,
    )


def as_png(plot: Plotted) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5 * len(plot.labels), 4.2), layout="constrained")
    panels = figure.subplots(1, len(plot.labels), squeeze=False)[0]
    errors = panels[0]
    for verdict, (colour, marker) in _LOOKS.items():
        chosen = [(at, error) for at, error, own in plot.points if own == verdict]
        style: dict[str, Any] = {"color": colour, "marker": marker, "s": 16, "linewidths": 0.9}
        if sized := [(at[0], max(error, _FLOOR)) for at, error in chosen if error < math.inf]:
            errors.scatter(*zip(*sized, strict=True), label=verdict, **style)
        if lost := [at[0] for at, error in chosen if error == math.inf]:
            edge = style | {"marker": "^", "transform": errors.get_xaxis_transform()}
            errors.scatter(lost, [0.98] * len(lost), label=f"{verdict}: no number", **edge)
        for panel in panels[1:] if chosen else ():
            panel.scatter(*zip(*(at for at, _ in chosen), strict=True), **style)
    errors.axhline(max(plot.tolerance, _FLOOR), color="black", lw=0.8, ls="--", label="tolerance")
    errors.set(yscale="log", ylabel="relative error", title="Error")
    for panel in panels:
        panel.set_xscale(_scale([at[0] for at, _, _ in plot.points]))
        panel.set_xlabel(plot.labels[0], parse_math=False)
        if plot.region:
            label = "region of disagreement" if panel is errors else None
            panel.axvspan(plot.region.low, plot.region.high, color="#c1121f18", label=label)
    for panel in panels[1:]:
        panel.set(yscale=_scale([at[1] for at, _, _ in plot.points]), title="Points compared")
        panel.set_ylabel(plot.labels[1], parse_math=False)
    figure.legend(loc="outside lower center", ncols=2 * len(panels) + 1, frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=150)
    return picture.getvalue()


def _scale(values: Sequence[float]) -> str:
    """A few points sought out near 0 must not squeeze all the others together."""
    known = sorted(value for value in values if math.isfinite(value))
    wide = known and known[0] > 0 and 30 * known[len(known) // 20] < known[-1]
    return "log" if wide else "linear"
