"""Ranges of the input over which the output stays at the wanted value."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .residual import Residual
from .roots import NEAR, runs
from .scan import Scan

_BLUR = 1e-9  # rounding may move a boundary this far, relatively


@dataclass(frozen=True)
class Plateau:
    points: slice  # of the scan
    low: float  # zero or infinite where it goes on as far as the scan does
    high: float
    value: float  # the edge at which the output leaves it; the lower one of two


def plateaus(scan: Scan, residual: Residual) -> Iterator[Plateau]:
    flat, level = np.zeros(scan.x.size, bool), np.zeros(scan.x.size, bool)
    with np.errstate(over="ignore"):
        near = abs(scan.y - float(residual.wanted)) <= NEAR * abs(float(residual.wanted))
    for stretch in scan.stretches:
        x = scan.x[stretch]
        blur = np.minimum(_BLUR * abs(x), (x[-1] - x[0]) / 4) * (not scan.whole)
        inner = (x - x[0] >= blur) & (x[-1] - x >= blur)
        if near[stretch][inner if inner.any() else slice(None)].all():
            trials = [x[0] + blur[0], *x[inner][inner.sum() // 2 :][:1], x[-1] - blur[-1]]
            flat[stretch] = x.size > 1 and _is_flat(residual, trials)
            # The boundary itself is a stretch too, of a number or a few.
            on_boundary = x[-1] - x[0] <= _BLUR * abs(x[0]) and not scan.whole
            level[stretch] = on_boundary or (x.size == 1 and residual.hits(residual.real(x[0])))
    for start, stop in runs(flat | level):
        if (sure := np.flatnonzero(flat[start:stop]) + start).size:
            yield _with_edges(scan, residual, start, stop, float(scan.x[sure[[0, -1]]].mean()))


def _is_flat(residual: Residual, points: list[float]) -> bool:
    misses = [m for x in points if (m := residual(residual.real(x))) is not None]
    if len(misses) < 2 or points[0] == points[-1]:
        return False
    return bool(max(misses) - min(misses) <= residual.noise and abs(misses[0]) <= residual.slack)


def _with_edges(scan: Scan, residual: Residual, start: int, stop: int, within: float) -> Plateau:
    edges, choices = [], []
    for index, outward in ((start, -1), (stop - 1, 1)):
        x = float(scan.x[index])
        if scan.merely_ends(x):
            edges.append(x * math.inf if abs(x) > 1 else 0.0)
            continue
        x = x if scan.whole or not x else _edge(residual, x, outward, within)
        edges.append(x)
        goes_on = 0 <= index + outward < scan.x.size and not np.isnan(scan.y[index + outward])
        choices.append((not goes_on, not x, x))
    members = scan.x[start:stop]
    everyday = float(members[np.argmin(abs(members - 1))])
    return Plateau(slice(start, stop), edges[0], edges[1], min(choices)[2] if choices else everyday)


def _edge(residual: Residual, rough: float, outward: int, within: float) -> float:
    """The last double on the plateau, by the oracle."""
    blur = _BLUR * abs(rough)
    inside = residual.real(rough - outward * min(blur, abs(rough - within)))
    outside, height = residual.real(rough + outward * blur), residual(inside)

    def on_it(found: object) -> bool:
        return found is not None and abs(found - height) <= residual.noise * 1e-10  # type: ignore[operator]

    if not residual.hits(inside) or on_it(residual(outside)):
        return rough  # it leaves so gently that the boundary tells more than the values do
    edge = float(residual.last(inside, outside, on_it))
    return (
        edge if on_it(residual(residual.real(edge))) else math.nextafter(edge, -outward * math.inf)
    )
