"""A table's value as a weighted mean of the cells around the point."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from headloss.common.errors import BlankCell

from ..definition.tables import Axis, Table
from .real_functions import constant, DomainError

Side = Callable[[str], int]  # of a decimal, on which a value lies: -1, 0 or 1


class _Blank(DomainError):
    told_as = BlankCell


def interval_of(points: Sequence[str], side: Side) -> int:
    """The index of the interval that a value lies in or nearest to."""
    return bisect_right(points, 0, 1, len(points) - 1, key=lambda point: -side(point)) - 1


def interpolated(mp: Any, table: Table, operands: Sequence[Any], sides: Sequence[Side]) -> Any:
    weights = [_weights(mp, *each) for each in zip(table.axes, operands, sides, strict=True)]
    terms = []
    for corner in product(*weights):
        if (cell := table.cell([index for index, _ in corner])) is None:
            raise _Blank("the table has a blank there")
        value = constant(mp, mp.prec, cell)
        value = mp.ln(value) if table.logarithmic else value
        terms.append(value * mp.fprod(weight for _, weight in corner))
    return mp.exp(mp.fsum(terms)) if table.logarithmic else mp.fsum(terms)


def _weights(mp: Any, axis: Axis, x: Any, side: Side) -> list[tuple[int, Any]]:
    index = interval_of(axis.points, side)
    from_low, from_high = (side(point) for point in axis.points[index : index + 2])
    if from_low == 0 or (from_low < 0 and axis.below != "extend"):
        return [(index, mp.one)]
    if from_high == 0 or (from_high > 0 and axis.above != "extend"):
        return [(index + 1, mp.one)]
    low, high = (constant(mp, mp.prec, point) for point in axis.points[index : index + 2])
    if axis.logarithmic:
        if x <= 0:
            raise DomainError("a logarithmic axis has no place for what is not positive")
        x, low, high = mp.ln(x), mp.ln(low), mp.ln(high)
    return [(index, (high - x) / (high - low)), (index + 1, (x - low) / (high - low))]
