"""A curve over all that is possible, in doubles, with its boundaries and turning points found."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from headloss.codegen.native.engines import Array
from headloss.symbolic.oracle.point import Point

from .curve import Curve

SMALLEST, LARGEST = 1e-30, 1e30
LARGEST_WHOLE = 1e15
_SIZES = np.geomspace(SMALLEST, LARGEST, 60 * 100 + 1)
_WHOLE_SIZES = np.concatenate([np.arange(1.0, 2000), _SIZES[_SIZES < LARGEST_WHOLE], [1e15]])
_FILLING = np.linspace(0, 1, 600)
_CROWDING = np.geomspace(1e-15, 0.01, 150)
_MOST_REFINED = 200
_MOST_FILLED = 40


class Scan:
    """The output `y` at rising `x`, NaN where it has no value.

    `stretches` are the slices of them that have values and hold no boundary.
    """

    def __init__(self, curve: Curve, known: Mapping[str, float]) -> None:
        self._curve, model = curve, curve.model
        self.whole = model.input[curve.unknown].whole
        point = Point(model, known)
        values = {key: point.quantity(key) for key in model.input if key != curve.unknown}
        self._known = {
            key: np.nan if value is None else float(value) for key, value in values.items()
        }
        sizes = _WHOLE_SIZES if self.whole else _SIZES
        self.x = np.zeros(1)
        self._rows = curve.at(self.x, self._known)
        with np.errstate(all="ignore"):
            self._add(np.concatenate([-sizes, sizes, self._near_other_inputs(point)]))
            self._add(self._boundaries())
            wide = [s for s in self._stretches() if s.stop - s.start > 1][:_MOST_FILLED]
            self._add(np.ravel([_filling(self.x[s.start], self.x[s.stop - 1]) for s in wide]))
            # A turn can bring a narrow branch to light, and that branch can have a turn.
            self._add(self._boundaries())
            self._add(self._turns())
            if (more := self._boundaries()).size:
                self._add(more)
                self._add(self._turns())
        self.y: Array = self._rows[0]
        self.stretches = self._stretches()

    def output_at(self, x: Array) -> Array:
        found: Array = self._curve.at(self._allowed(x), self._known)[0]
        return found

    def merely_ends(self, x: float) -> bool:
        """Whether the scan stops here for its own reasons, and not the model's."""
        if self.whole:
            return abs(x) >= LARGEST_WHOLE
        return bool(x) and not 2 * SMALLEST < abs(x) < LARGEST / 2

    def _allowed(self, x: Array) -> Array:
        return np.round(x) + 0.0 if self.whole else x

    def _near_other_inputs(self, point: Point) -> Array:
        """Where a narrow possible range is likely: the sampled one, and beside other inputs."""
        spans = [
            s
            for s in point.model.spans
            if s.name == self._curve.unknown and (s.low.names | s.high.names) <= self._known.keys()
        ]
        ranges = [
            np.linspace(float(point.value(s.low) or 0), float(point.value(s.high) or 0), 500)
            for s in spans
        ]
        others = np.array([value for value in self._known.values() if np.isfinite(value)])
        return np.concatenate([*ranges, others * (1 - 1e-9), others * (1 + 1e-9)])

    def _add(self, more: Array) -> None:
        if more.size:
            more = self._allowed(more)
            rows = np.concatenate([self._rows, self._curve.at(more, self._known)], axis=1)
            self.x, order = np.unique(np.concatenate([self.x, more]), return_index=True)
            self._rows = rows.take(order, axis=1)

    def _stretches(self) -> list[slice]:
        cuts = [0, *(np.flatnonzero(_changes(self._rows)) + 1).tolist(), self.x.size]
        return [slice(a, b) for a, b in pairwise(cuts) if not np.isnan(self._rows[0, a])]

    def _boundaries(self) -> Array:
        """The two neighbouring numbers at each boundary, and at each edge of what is possible."""
        index = np.flatnonzero(_changes(self._rows))
        low, high, found = self.x[index], self.x[index + 1], [np.empty(0)]
        for _ in range(16):
            apart = high - low > 1 if self.whole else np.nextafter(low, np.inf) < high
            chosen = np.flatnonzero(apart & (low != 0) & (high != 0))
            if not chosen.size:
                break
            chosen = chosen[_likeliest(low[chosen])]
            grid = self._allowed(np.linspace(low[chosen], high[chosen], 65, axis=1))
            row, column = np.nonzero(_changes(self._curve.at(grid, self._known)))
            low, high = grid[row, column], grid[row, column + 1]
            close = high - low <= 1 if self.whole else np.nextafter(low, np.inf) >= high
            found += [low[close], high[close]]
        return np.concatenate(found)

    def _turns(self) -> Array:
        """Each hump's top and dip's bottom, of the output or a gap: roots can hide beside them."""
        rise = np.diff(self._rows)
        before, after = rise[:, :-1], rise[:, 1:]
        clear = abs(before) > 1e-13 * abs(self._rows[:, 1:-1])
        clear |= (abs(after) > 1e-13 * abs(self._rows[:, 1:-1])) & (before != 0)
        unbroken = ~_changes(self._rows)
        row, index = np.nonzero(
            (np.sign(before) != np.sign(after)) & clear & unbroken[:-1] & unbroken[1:]
            & ~np.isnan(before + after)
        )  # fmt: skip
        if not index.size:
            return np.empty(0)
        chosen = _likeliest(self.x[index + 1])
        row, index, each = row[chosen], index[chosen], np.arange(chosen.size)
        low, high, sense = self.x[index], self.x[index + 2], np.sign(before[row, index])
        for _ in range(10):
            grid = self._allowed(np.linspace(low, high, 65, axis=1))
            heights = self._curve.at(grid, self._known)[row, each] * sense[:, None]
            best = np.clip(np.argmax(np.nan_to_num(heights, nan=-np.inf), axis=1), 1, 63)
            low, high = grid[each, best - 1], grid[each, best + 1]
        found: Array = grid[each, best]
        return found[(abs(found) >= SMALLEST)]


def _changes(rows: Array) -> Array:
    """Along the last axis: whether the next point is across a boundary."""
    state = (rows > 0).view(np.int8) - (rows < 0).view(np.int8)
    state[0] = 0
    state[np.isnan(rows)] = 2
    changed: Array = (state[..., 1:] != state[..., :-1]).any(axis=0)
    return changed


def _likeliest(x: Array) -> Array:
    """The indices of as many as are refined, those of an everyday size first."""
    return np.argsort(abs(np.log(abs(x))), kind="stable")[:_MOST_REFINED]


def _filling(low: float, high: float) -> Array:
    """Evenly spaced points, and more that crowd towards each end."""
    width = high - low
    points = [low + width * _FILLING, low + width * _CROWDING, high - width * _CROWDING]
    return np.clip(np.concatenate(points), low, high)
