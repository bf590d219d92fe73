"""A table's values and slopes over intervals, from its cells.

Between cells it is linear in each axis, so its extremes lie on the axes' points or at the ends.
"""

import itertools
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache, reduce

from headloss.symbolic.definition.tables import Axis, Table, table_in
from headloss.symbolic.definition.tree import all_of, Node, ZERO

from .elementary import function
from .intervals import bits, End, Interval, is_infinite, NONNEGATIVE, point

Place = tuple[int, Interval | None]  # a point of an axis, and the share of the way to the next
Cells = Callable[[tuple[int, ...]], Interval | None]
_WITHIN = Interval(Fraction(0), Fraction(1))


def table_of(node: Node) -> Table:
    return table_in(node.text).rising


def requirement_of(node: Node) -> Node | None:
    """A logarithmic axis can be extended only as far as zero."""
    sides = zip(node.args, table_of(node).axes, strict=True)
    parts = [Node("gt", x, ZERO) for x, a in sides if a.logarithmic and a.below == "extend"]
    return all_of(parts) if parts else None


def may_read_a_blank(node: Node, operands: Sequence[Interval]) -> bool:
    table = table_of(node)
    corners = itertools.product(*map(_places, table.axes, operands)) if None in table.cells else ()
    return any(_at(lambda i: _cell(table.cell(i)), each, False) is None for each in corners)


def has_blanks_only_at_its_ends(node: Node, along: int) -> bool:
    table = table_of(node)
    lines = table.rows if along == len(table.axes) - 1 else zip(*table.rows, strict=True)
    return all(" " not in "".join("x" if c else " " for c in line).strip() for line in lines)


def _along(axis: Axis, first: Fraction, second: Fraction) -> Interval:
    return function("ln", point(second / first)) if axis.logarithmic else point(second - first)


def _place(axis: Axis, x: End) -> Place:
    points, last = axis.values, len(axis.values) - 1
    if x <= points[0] and axis.below != "extend":
        return 0, None
    if x >= points[last] and axis.above != "extend":
        return last, None
    index = max(bisect_right(points, x) - 1, 0)
    if x == points[index]:
        return index, None
    index = min(index, last - 1)
    if is_infinite(x) or (axis.logarithmic and x <= 0):
        return index, Interval(Fraction(1)) if x > 0 else -NONNEGATIVE
    share = _along(axis, points[index], Fraction(x))
    share *= _along(axis, points[index], points[index + 1]).inverse()
    return index, share & _WITHIN if points[0] < x < points[last] else share


def _places(axis: Axis, x: Interval) -> list[Place]:
    inner = range(bisect_right(axis.values, x.low), bisect_left(axis.values, x.high))
    return list(
        dict.fromkeys([_place(axis, x.low), *((i, None) for i in inner), _place(axis, x.high)])
    )


def _between(low: Interval, high: Interval, share: Interval, logarithmic: bool) -> Interval:
    if logarithmic:
        found = low * function("exp", share * function("ln", high * low.inverse()))
    else:
        found = low + share * (high - low)
    return found & (low | high) if share.low >= 0 and share.high <= 1 else found


def _at(
    cells: Cells, places: Sequence[Place], logarithmic: bool, chosen: tuple[int, ...] = ()
) -> Interval | None:
    """None if it needs a blank."""
    if not places:
        return cells(chosen)
    (index, share), rest = places[0], places[1:]
    low = _at(cells, rest, logarithmic, (*chosen, index))
    if share is None or low is None:
        return low
    high = _at(cells, rest, logarithmic, (*chosen, index + 1))
    return high and _between(low, high, share, logarithmic)


def _hull(values: Iterable[Interval | None]) -> Interval:
    return reduce(Interval.__or__, [value for value in values if value] or [Interval()])


@lru_cache(maxsize=4096)
def _cell(text: str | None) -> Interval | None:
    return None if text is None else point(Fraction(text))


def values(node: Node, operands: Sequence[Interval]) -> Interval:
    """Over the points that need no blank."""
    return _values(node, tuple(operands), bits.get())


@lru_cache(maxsize=1024)
def _values(node: Node, operands: tuple[Interval, ...], count: int) -> Interval:
    table = table_of(node)
    corners = itertools.product(*map(_places, table.axes, operands))
    return _hull(_at(lambda i: _cell(table.cell(i)), each, table.logarithmic) for each in corners)


def odd_places(node: Node) -> Iterator[tuple[float, ...]]:
    """Of its least and greatest cells, and midway along a few steps that go against most others."""
    table = table_of(node)
    places = list(itertools.product(*(range(len(axis.points)) for axis in table.axes)))

    def operands(place: Sequence[int], along: int = -1) -> tuple[float, ...]:
        runs = (
            a.values[i : i + 1 + (k == along)]
            for k, (a, i) in enumerate(zip(table.axes, place, strict=True))
        )
        return tuple(float(sum(run) / len(run)) for run in runs)

    cells = sorted((Fraction(text), place) for place in places if (text := table.cell(place)))
    yield from (operands(place) for _, place in (cells[0], cells[-1]))
    for along, axis in enumerate(table.axes):
        steps = [(_slope(node, along, p), p) for p in places if p[along] + 1 < len(axis.points)]
        ways = ([p for slope, p in steps if slope and way in slope.signs] for way in (1, -1))
        yield from (operands(place, along) for place in min(ways, key=len)[:3])


def slopes(node: Node, operands: Sequence[Interval], along: int) -> Interval:
    """On the table's own scales: of a logarithm, or in one, where it has that."""
    table = table_of(node)
    axis, x, last = table.axes[along], operands[along], len(table.axes[along].points) - 2
    low, high = axis.values[0], axis.values[-1]
    held = (x.low < low and axis.below != "extend") or (x.high > high and axis.above != "extend")
    beyond = (x.high <= low and axis.below != "extend") or (
        x.low >= high and axis.above != "extend"
    )
    if beyond:
        return point(0)
    first = min(max(bisect_right(axis.values, x.low) - 1, 0), last)
    final = min(max(bisect_left(axis.values, x.high) - 1, first), last)
    places = list(map(_places, table.axes, operands))
    places[along] = [(index, None) for index in range(first, final + 1)]
    corners = itertools.product(*places)
    found = _hull(_at(lambda i: _slope(node, along, i), each, False) for each in corners)
    return found | point(0) if held else found


@lru_cache(maxsize=8192)
def _slope(node: Node, along: int, place: tuple[int, ...]) -> Interval | None:
    table = table_of(node)
    after = [index + (which == along) for which, index in enumerate(place)]
    first, second = _cell(table.cell(place)), _cell(table.cell(after))
    if first is None or second is None:
        return None
    rise = function("ln", second * first.inverse()) if table.logarithmic else second - first
    axis = table.axes[along]
    return rise * _along(axis, *axis.values[place[along] : place[along] + 2]).inverse()
