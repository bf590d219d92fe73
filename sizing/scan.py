"""One output along one input, over all that is possible, with edges and turning points found."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..codegen.lowering.lower import lower
from ..codegen.native.engines import Array, fastest_engine
from ..symbolic.definition import Definition, Equation, Symbol
from ..symbolic.oracle import Point
from ..symbolic.structure import pruned
from ..symbolic.tree import ONE

SMALLEST, LARGEST = 1e-30, 1e30
_POINTS_PER_DECADE = 100
_POINTS_PER_STRETCH = 600
_MOST_REFINED = 200


class Scan:
    """`stretches` are the (x, y) of each unbroken run of possible points on one set of branches."""

    def __init__(
        self, model: Definition, unknown: str, output: str, known: Mapping[str, float]
    ) -> None:
        part = pruned(model, [output], model.input)
        # One marker per branch, defined only there, tells which is taken.
        markers = [
            Equation(f"on_branch_{i}_", ONE, model.source.at(""), b.name)
            for i, b in enumerate(part.branches)
        ]
        self._program = lower(
            replace(
                part,
                symbols={
                    **part.symbols,
                    **{m.target: Symbol(m.target, "", "", "") for m in markers},
                },
                equations=(*part.equations, *markers),
                outputs=(output, *(marker.target for marker in markers)),
            )
        )
        self._engine, self._unknown = fastest_engine(self._program), unknown
        point = Point(part, known)
        values = {key: point.quantity(key) for key in part.input if key != unknown}
        self._known = {
            key: np.nan if value is None else float(value) for key, value in values.items()
        }

        sizes = np.geomspace(SMALLEST, LARGEST, 60 * _POINTS_PER_DECADE + 1)
        x = np.concatenate([-sizes, [0.0], sizes, self._near_other_inputs(model, point)])
        runs = self._runs(self._with_edges(np.unique(x)))
        x = np.unique(np.concatenate([x, *(_filling(run[0], run[-1]) for run, _ in runs)]))
        self.stretches = [self._with_turns(*run) for run in self._runs(self._with_edges(x))]

    def _near_other_inputs(self, model: Definition, point: Point) -> Array:
        """
        Where a narrow possible range is likely to be: the sampled one, and beside other inputs.
        """
        spans = [
            s
            for s in model.spans
            if s.name == self._unknown and (s.low.names | s.high.names) <= self._known.keys()
        ]
        ranges = [
            np.linspace(float(point.value(s.low) or 0), float(point.value(s.high) or 0), 500)
            for s in spans
        ]
        others = np.array([value for value in self._known.values() if np.isfinite(value)])
        return np.concatenate([*ranges, others * (1 - 1e-9), others * (1 + 1e-9)])

    def evaluate(self, x: Array) -> Array:
        """The output in the first row, and the markers below it."""
        columns = [
            x if key == self._unknown else np.full(x.size, self._known[key])
            for key in self._program.inputs
        ]
        outputs = np.empty((len(self._program.outputs), x.size))
        self._engine(columns, list(outputs), np.empty(x.size, np.int8))
        return outputs

    def _changes(self, x: Array) -> Array:
        undefined = np.isnan(self.evaluate(x))
        return np.flatnonzero((undefined[:, 1:] != undefined[:, :-1]).any(axis=0))

    def _with_edges(self, x: Array) -> Array:
        """With the two neighbouring doubles at each change of branch, or of what is possible."""
        found = [x]
        for index in self._changes(x)[:_MOST_REFINED]:
            low, high = x[index], x[index + 1]
            for _ in range(12 if low and high else 0):
                between = np.linspace(low, high, 65)
                first = self._changes(between)[0]
                low, high = between[first], between[first + 1]
            found.append(np.array([low, high]))
        return np.unique(np.concatenate(found))

    def _runs(self, x: Array) -> list[tuple[Array, Array]]:
        y, cuts = self.evaluate(x)[0], [0, *(self._changes(x) + 1), x.size]
        return [(x[a:b], y[a:b]) for a, b in pairwise(cuts) if not np.isnan(y[a])]

    def _with_turns(self, x: Array, y: Array) -> tuple[Array, Array]:
        """With the top of each hump and the bottom of each dip, between which roots can hide."""
        rise = np.diff(y)
        clear = np.maximum(abs(rise[1:]), abs(rise[:-1])) > 1e-13 * abs(y[1:-1])
        found = [x]
        for index in np.flatnonzero((np.sign(rise[1:]) * np.sign(rise[:-1]) < 0) & clear)[
            :_MOST_REFINED
        ]:
            low, high = x[index], x[index + 2]
            for _ in range(8):
                between = np.linspace(low, high, 65)
                heights = np.nan_to_num(
                    self.evaluate(between)[0] * np.sign(rise[index]), nan=-np.inf
                )
                best = int(np.clip(np.argmax(heights), 1, 63))
                low, high = between[best - 1], between[best + 1]
            found.append(between[best : best + 1])
        x = np.unique(np.concatenate(found))
        y = self.evaluate(x)[0]
        return x[~np.isnan(y)], y[~np.isnan(y)]


def _filling(low: float, high: float) -> Array:
    """Evenly spaced points, and more that crowd towards each end."""
    crowded = (high - low) * np.geomspace(1e-15, 0.01, 150)
    return np.concatenate(
        [np.linspace(low, high, _POINTS_PER_STRETCH), low + crowded, high - crowded]
    )
