"""Read the lists that an author gives to `interpolate`, and write a table as ordinary sympy."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Real
from typing import Any

import sympy

from headloss.common.errors import ModelError

from ..definition.plain_text import text_of
from ..definition.tables import Axis, BEYOND, Table, table_in
from ..definition.tree import name, Node, number


def decimal_of(value: Any, what: str) -> str:
    """A float is taken as the shortest decimal that gives it."""
    text = str(value).strip().replace("−", "-")
    if isinstance(value, Real | sympy.Number) and "/" in text:
        text = repr(float(value))
    try:
        exact = Decimal(text if "_" not in text else "")
    except InvalidOperation:
        raise ModelError(f"{what} takes plain numbers, not {value!r}") from None
    if not exact.is_finite() or (exact and not 1e-300 < abs(exact) < 1e300):
        blank = "; write None for a blank" * math.isnan(exact)
        raise ModelError(f"{what} takes finite numbers of ordinary size, not {value!r}{blank}")
    if isinstance(value, float) or not exact:
        exact = exact.normalize() + 0
    if -5 <= exact.adjusted() < 7:
        return f"{exact:f}"
    return f"{exact.normalize():e}".replace("e+", "e")


def ratio_or_decimal(value: Any, what: str) -> str:
    """`1/3` stays a third."""
    decimal = decimal_of(value, what)
    ratio = Fraction(decimal).limit_denominator(10**4)
    return str(ratio) if ratio != Fraction(decimal) and float(ratio) == float(decimal) else decimal


def listed(values: Any, what: str) -> list[Any]:
    if isinstance(values, str | Mapping | set | frozenset) or not isinstance(values, Iterable):
        raise ModelError(f"{what} must be a list, not {values!r}")
    return list(values.to_numpy() if hasattr(values, "to_numpy") else values)  # as of pandas


def read_table(
    target: str,
    axes: Sequence[tuple[Node, Any]],
    values: Any,
    logarithmic: Sequence[Node],
    outside: Mapping[Node, Any],
) -> Node:
    what, operands = f"the table of {target}", [x for x, _ in axes]
    for stray in {*logarithmic} - {*operands, name(target)} | {*outside} - {*operands}:
        raise ModelError(f"{text_of(stray)} is not an axis of {what}")
    read = [_axis(x, points, x in logarithmic, outside.get(x, "refuse")) for x, points in axes]
    rows = listed(values, what) if axes[1:] else [values]
    if axes[1:] and len(rows) != len(read[0].points):
        raise ModelError(
            f"{what} has {len(rows)} rows, and needs one for each of "
            f"the {len(read[0].points)} points of {text_of(operands[0])}"
        )
    cells: list[str | None] = []
    for point, row in zip(read[0].points, rows, strict=False):
        where = f"the row for {text_of(operands[0])} = {point} in {what}" if axes[1:] else what
        if len(row := listed(row, where)) != len(read[-1].points):
            raise ModelError(
                f"{where} has {len(row)} values, and needs one for each of "
                f"the {len(read[-1].points)} points of {text_of(operands[-1])}"
            )
        cells += [None if cell is None else decimal_of(cell, where) for cell in row]
    if not any(cells):
        raise ModelError(f"{what} has only blanks")
    if name(target) in logarithmic:
        _require_positive(filter(None, cells), target)
    table = Table(tuple(read), tuple(cells), name(target) in logarithmic)
    return Node("interpolate", *operands, text=table.text)


def _axis(x: Node, points: Any, logarithmic: bool, outside: Any) -> Axis:
    what = f"the axis of {text_of(x)}"
    decimals = tuple(decimal_of(point, what) for point in listed(points, what))
    if len(decimals) < 2:
        raise ModelError(f"{what} needs at least two points")
    if len(set(map(float, decimals))) < len(set(map(Decimal, decimals))):
        raise ModelError(f"{what} has points so close that doubles cannot tell them apart")
    ends = tuple(outside) if isinstance(outside, tuple | list) else (outside, outside)
    if len(ends) != 2 or any(end not in BEYOND for end in ends):
        raise ModelError(
            f"outside is one of {', '.join(BEYOND)}, or a pair for below and above, not {outside!r}"
        )
    if logarithmic:
        _require_positive(decimals, text_of(x))
    return Axis(decimals, logarithmic, *ends)


def _require_positive(decimals: Iterable[str], what: str) -> None:
    for text in (text for text in decimals if Decimal(text) <= 0):
        raise ModelError(f"{what} is on a logarithmic scale, which has no place for {text}")


def refusals(node: Node) -> Iterator[Node]:
    """The conditions for being within the table, where the author wants that."""
    for x, axis in zip(node.args, table_in(node.text).rising.axes, strict=True):
        if axis.below == "refuse":
            yield Node("ge", x, number(axis.points[0]))
        if axis.above == "refuse":
            yield Node("le", x, number(axis.points[-1]))


def as_piecewise(text: str, operands: Sequence[Any]) -> Any:
    """NaN where it needs a blank."""
    table = table_in(text).rising

    def cell(decimal: str | None) -> Any:
        value = sympy.nan if decimal is None else sympy.Rational(decimal)
        return sympy.log(value) if table.logarithmic else value

    rows = [_along(table.axes[-1], operands[-1], [*map(cell, row)]) for row in table.rows]
    value = _along(table.axes[0], operands[0], rows) if operands[1:] else rows[0]
    return sympy.exp(value) if table.logarithmic else value


def _along(axis: Axis, x: Any, values: Sequence[Any]) -> Any:
    points = [sympy.Rational(point) for point in axis.points]
    scale = sympy.log if axis.logarithmic else sympy.sympify
    cases = [(values[0], x < points[0])] * (axis.below != "extend")
    cases += [(values[-1], x > points[-1])] * (axis.above != "extend")
    if any(value.has(sympy.nan) for value in values):
        cases += [(value, sympy.Eq(x, at)) for at, value in zip(points, values, strict=True)]
    for i in range(len(points) - 1):
        share = (scale(x) - scale(points[i])) / (scale(points[i + 1]) - scale(points[i]))
        within = x < points[i + 1] if points[i + 2 :] else True
        cases.append(((1 - share) * values[i] + share * values[i + 1], within))
    return sympy.Piecewise(*cases, evaluate=False)
