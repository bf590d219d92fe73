"""Cells that break the pattern of a table, as a slip in typing it does.

Handbook rows are steep, peaked, flat and unevenly spaced, so no one curve is asked to fit. A cell
is foretold from its neighbours in many ways, and its miss is that of the way which suits it best.
It is named only if undoing a likely slip would take most of that miss away.
"""

import itertools
import math
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from headloss.symbolic.definition.tables import Table

Place = tuple[int, int]  # row and column; a one-way table is one row
Cells = Mapping[Place, float]
_GAIN = 5.0  # by which undoing a slip must cut the miss
_LEAST_GAIN = 1.5
_GAIN_AT_AN_END = 8.0  # of a one-way table, where all is told from one side
_GAIN_OF_ANY_VALUE = 16.0
_SLIGHT = 0.03  # of the step across a cell; a one-way table may be off by that
_MOST_NAMED = 8


@dataclass(frozen=True)
class Slip:
    places: tuple[Place, ...]  # two for a swapped pair
    meant: tuple[float, ...]
    kind: str  # empty if no likely slip explains it
    gain: float


def slips(table: Table) -> list[Slip]:
    """The clearest first. Each is undone before the next is sought, so it accuses no neighbour."""
    pattern, found = _Pattern(table), list[Slip]()
    suspects = {place: pattern.slip_at(place) for place in pattern.cells}
    while len(found) < _MOST_NAMED and any(suspects.values()):
        clearest = max(filter(None, suspects.values()), key=lambda slip: slip.gain)
        found.append(worst := pattern.likeliest_around(clearest))
        pattern.cells |= dict(zip(worst.places, worst.meant, strict=True))
        for place in suspects:
            if any(math.dist(place, other) <= 4 for other in worst.places):
                mended = any(place in slip.places for slip in found)
                suspects[place] = None if mended else pattern.slip_at(place)
    return found


class _Pattern:
    def __init__(self, table: Table) -> None:
        rows = enumerate(table.rows)
        self._texts = {(i, j): c for i, row in rows for j, c in enumerate(row) if c is not None}
        self.cells = {place: float(text) for place, text in self._texts.items()}
        points = [[0.0], *([float(p) for p in axis.points] for axis in table.axes)][-2:]
        self._scales = [list(_scales(each)) for each in points]

    def slip_at(self, place: Place) -> Slip | None:
        found = (slip for slip in self._slips(place) if slip.gain > self._needed(slip))
        return max(found, key=lambda slip: slip.gain, default=None)

    def likeliest_around(self, clearest: Slip) -> Slip:
        """A slip spoils what is foretold of its neighbours. The true one mends them all."""
        near = [place for place in self.cells if math.dist(place, clearest.places[0]) <= 2]
        rivals = [slip for place in near for slip in self._slips(place) if slip.gain > _LEAST_GAIN]

        def left_by(slip: Slip) -> float:
            cells = self.cells | dict(zip(slip.places, slip.meant, strict=True))
            misses = (_miss(cells[p], [*self._foretold(cells, p)]) / self._unit(p) for p in near)
            return sum(math.log1p(miss) for miss in misses) + (not slip.kind)

        return min([clearest, *sorted(rivals, key=lambda slip: -slip.gain)[:12]], key=left_by)

    def _slips(self, place: Place) -> Iterator[Slip]:
        value, unit = self.cells[place], self._unit(place)
        ways = [*self._foretold(self.cells, place)]
        if not ways or (miss := _miss(value, ways)) < (unit if value < 0 else 2 * unit):
            return
        undone = [*_undone(self._texts[place], self._decimals(place))]
        if many := [way for way in ways if way[2:]]:
            undone.append(("", statistics.median(min(many, key=lambda way: max(way) - min(way)))))
        for kind, meant in undone:
            yield Slip((place,), (meant,), kind, miss / (_miss(meant, ways) + unit / 2))
        yield from self._swaps(place, miss, unit)

    def _needed(self, slip: Slip) -> float:
        """Less of a cell that is out of all proportion, or of a sign of its own."""
        place, meant = slip.places[0], slip.meant[0]
        if not slip.kind:
            return _GAIN_OF_ANY_VALUE
        value = self.cells[place]
        moves = itertools.product((0, 1), (-1, 1))
        beside = [self.cells[p] for move in moves if (p := _moved(place, *move)) in self.cells]
        alone = value < 0 < meant and sum(each < 0 for each in self.cells.values()) == 1
        among = bool(beside[1:]) and 0 < min(beside) <= meant <= max(beside)
        if alone or (among and not min(beside) / 3 < value < 3 * max(beside)):
            return _LEAST_GAIN
        if len(beside) == 2 and abs(value - meant) < _SLIGHT * abs(beside[0] - beside[1]):
            return _GAIN_OF_ANY_VALUE
        return _GAIN if beside[1:] else _GAIN_AT_AN_END

    def _swaps(self, place: Place, miss: float, unit: float) -> Iterator[Slip]:
        for other in (_moved(place, axis, step) for axis in (0, 1) for step in (-1, 1)):
            if other in self.cells:
                pair, meant = (place, other), (self.cells[other], self.cells[place])
                swapped = {**self.cells, **dict(zip(pair, meant, strict=True))}
                before = miss + _miss(meant[0], [*self._foretold(self.cells, other)])
                after = sum(_miss(swapped[p], [*self._foretold(swapped, p)]) for p in pair)
                if after < before:
                    yield Slip(pair, meant, "swapped", before / (after + unit))

    def _near(self, place: Place) -> list[Decimal]:
        around = ((place[0] + i, place[1] + j) for i in (-1, 0, 1) for j in (-2, -1, 0, 1, 2))
        return [Decimal(self._texts[each]) for each in around if each in self._texts]

    def _decimals(self, place: Place) -> int:
        return max(-int(each.as_tuple().exponent) for each in self._near(place))

    def _unit(self, place: Place) -> float:
        """Of the last digit that its neighbours show, but no finer than a source is read."""
        size = statistics.median(abs(float(each)) for each in self._near(place))
        return max(10.0 ** -self._decimals(place), size / 1000)

    def _foretold(self, cells: Cells, place: Place) -> Iterator[list[float]]:
        """For each way, the values that the cell's neighbours on each side would give it."""
        for logarithmic in (False, True):
            near = _Near(cells, place, logarithmic)
            for axis in (0, 1):
                for points in self._scales[axis]:
                    straight, curved = (near.along(axis, points, count) for count in (3, 4))
                    yield from (way for way in (straight, curved) if way[1:])
                    if straight and curved and not curved[1:]:
                        yield straight + curved
                if (way := near.like_the_next_line(axis, self._scales[axis][0]))[1:]:
                    yield way


class _Near:
    """The cells around one, or their logarithms."""

    def __init__(self, cells: Cells, place: Place, logarithmic: bool) -> None:
        self._cells, self._place, self._logarithmic = cells, place, logarithmic

    def _at(self, place: Place) -> float:
        value = self._cells.get(place, math.nan)
        return value if not self._logarithmic else math.log(value) if value > 0 else math.nan

    def _as_values(self, found: list[float]) -> list[float]:
        known = [each for each in found if not math.isnan(each)]
        return [math.exp(min(each, 700)) for each in known] if self._logarithmic else known

    def _through(self, place: Place, axis: int, points: Sequence[float], count: int) -> list[float]:
        """By the polynomial through the others of each run of `count` cells that it is in."""
        index, found = place[axis], []
        for first in range(index - count + 1, index + 1):
            run = [i for i in range(first, first + count) if i != index]
            if first < 0 or first + count > len(points):
                found.append(math.nan)
                continue
            total = 0.0
            for i in run:
                weight = self._at(_moved(place, axis, i - index))
                for k in run:
                    weight *= (points[index] - points[k]) / (points[i] - points[k]) if k != i else 1
                total += weight
            found.append(total)
        return found

    def along(self, axis: int, points: Sequence[float], count: int) -> list[float]:
        return self._as_values(self._through(self._place, axis, points, count))

    def like_the_next_line(self, axis: int, points: Sequence[float]) -> list[float]:
        """It bends as the lines beside it do."""
        found: list[float] = []
        for beside in (_moved(self._place, 1 - axis, step) for step in (-1, 1)):
            if beside in self._cells:
                ours, theirs = (self._through(p, axis, points, 3) for p in (self._place, beside))
                found += [a + self._at(beside) - b for a, b in zip(ours, theirs, strict=True)]
        return self._as_values(found)


def _moved(place: Place, axis: int, step: int) -> Place:
    return (place[0], place[1] + step) if axis else (place[0] + step, place[1])


def _scales(points: list[float]) -> Iterator[list[float]]:
    yield points
    steps = [abs(b - a) for a, b in itertools.pairwise(points)]
    if steps and max(steps) > 1.01 * min(steps):
        yield [float(index) for index in range(len(points))]
    if min(points) > 0 and len(logarithms := list(dict.fromkeys(map(math.log, points)))) == len(
        points
    ):
        yield logarithms


def _miss(value: float, ways: Sequence[list[float]]) -> float:
    return min((sum(abs(value - each) for each in way) / len(way) for way in ways), default=0.0)


def _undone(text: str, decimals: int) -> Iterator[tuple[str, float]]:
    value = Decimal(text)
    yield "a wrong sign", float(-value)
    for shift in (-3, -2, -1, 1, 2, 3):
        yield "a slipped decimal point", float(value.scaleb(shift))
    for written in dict.fromkeys([f"{value:f}", f"{value:.{max(decimals, 0)}f}"]):
        digits = [index for index, each in enumerate(written) if each.isdigit()]
        for first, second in itertools.pairwise(digits):
            swapped = list(written)
            swapped[first], swapped[second] = swapped[second], swapped[first]
            yield "swapped digits", float("".join(swapped))
