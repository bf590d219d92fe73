"""The rounding error of one operation, from its operands and their errors.

Numbers are floats, or mpmath's where a product of floats might overflow or underflow.
"""

import math
import sys
from bisect import bisect
from collections.abc import Sequence
from itertools import product
from typing import Any

from headloss.symbolic.definition.formulas import formula
from headloss.symbolic.definition.operations import BESSEL, function
from headloss.symbolic.definition.tables import Axis, Table
from headloss.symbolic.definition.tree import Node
from headloss.symbolic.oracle.digits import double
from headloss.symbolic.oracle.point import Real
from headloss.symbolic.oracle.real_functions import apply, constant, DomainError

ROUNDING = 2.0**-53
_LINEAR = 1e-3  # up to this error in an argument, the first order describes its effect
_VAST = 2.0**1000


class Undecidable(Exception):
    """Doubles cannot decide what the result is here. The text says why."""


def compact(mp: Any, value: Real) -> Real:
    near = value if type(value) is float else double(value)
    return near if 1e-75 < abs(near) < 1e75 or not value else mp.mpf(value)


def propagated(mp: Any, node: Node, size: Real, a: Real, b: Real, in_a: Real, in_b: Real) -> Real:
    """`size` is that of the result, `a` and `b` the operands, `in_a` and `in_b` their errors."""
    match node.op:
        case "mul":
            return abs(a) * in_b + abs(b) * in_a + in_a * in_b + ROUNDING * size
        case "neg" | "abs":
            return in_a
        case "min" | "max":
            if abs(a - b) <= 4 * (in_a + in_b + ROUNDING * size):
                return max(in_a, in_b)
            return in_a if (a < b) == (node.op == "min") else in_b
        case "add" | "sub":
            # A longer sum may be regrouped, so its rounding goes by its largest part.
            alone = not (node.args[0].args or node.args[1].args)
            return in_a + in_b + ROUNDING * (size if alone else max(size, abs(a), abs(b)))
        case "div":
            return (in_a + size * in_b) / abs(b) + 2 * ROUNDING * size
        case "sqrt":
            return _through_base(mp, a, 0.5, in_a, size) + ROUNDING * size
        case "pow":
            unrolled = abs(b) <= 64 and b == int(b) and not node.args[1].names
            in_exponent = in_b + (0 if unrolled else 2 * ROUNDING * abs(b))
            in_logarithm = abs(mp.ln(abs(a))) * in_exponent if a and in_exponent else 0
            own = (min(abs(b), 64) + 1) * ROUNDING
            return _through_base(mp, a, b, in_a, size) + size * (_grown(mp, in_logarithm) + own)
        case "sign" | "floor":  # which side of a step is taken is a close call, and no error
            return in_a + 1 if node.op == "floor" and in_a > 0.125 else 0.0
        case "atan2":
            radius = mp.hypot(a, b)
            if in_a + in_b > _LINEAR * radius:
                raise Undecidable("a point is within rounding of the origin, which has no angle")
            return (abs(b) * in_a + abs(a) * in_b) / radius**2 + 6 * ROUNDING * size
        case "exp":
            return size * (_grown(mp, in_a) + 3 * ROUNDING)
    if node.op in BESSEL:  # beside a root, it is as accurate as its operand's last digit allows
        entry = function(node.op)
        in_a += 2 * ROUNDING * abs(a) * entry.oscillates
        return _through_function(mp, node.op, a, size, in_a) + entry.ulps * ROUNDING * size
    return _through_function(mp, node.op, a, size, in_a) + 3 * ROUNDING * size


def through_table(mp: Any, table: Table, operands: Sequence[tuple[Real, Real]], size: Real) -> Real:
    """`operands` has each axis's value and its error."""
    places = [_on_axis(mp, axis, *each) for axis, each in zip(table.axes, operands, strict=True)]
    corners = map(table.cell, product(*(indices for indices, _, _ in places)))
    cells = [constant(mp, mp.prec, cell) for cell in corners if cell is not None]
    if table.logarithmic:
        cells = [mp.ln(cell) for cell in cells]
    spread, largest = max(cells) - min(cells), 1 if table.logarithmic else max(map(abs, cells))
    lever = math.prod(1 + 2 * beyond for _, beyond, _ in places)
    error = lever * (
        spread * sum(own for _, _, own in places) + 4 * len(places) * ROUNDING * largest
    )
    return size * _grown(mp, error) if table.logarithmic else error


def _on_axis(mp: Any, axis: Axis, x: Real, error: Real) -> tuple[range, Real, Real]:
    """The points that a kernel may read, how many intervals x lies beyond them, and by what share
    of an interval it may be off.
    """
    points = [constant(mp, mp.prec, point) for point in axis.points]
    held = (x < points[0] and axis.below != "extend") or (x > points[-1] and axis.above != "extend")
    x = min(max(x, points[0]), points[-1]) if held else x
    reach = 2 * (error + ROUNDING * abs(x))
    first, last = (bisect(points, y, 1, len(points) - 1) - 1 for y in (x - reach, x + reach))
    indices, noise = (
        range(first, last + 2),
        ROUNDING * max(abs(points[first]), abs(points[last + 1])),
    )
    read = {index: points[index] for index in (0, *indices, -1)}
    if axis.logarithmic:
        x, error, noise = mp.ln(x), error / x, ROUNDING
        read = {index: mp.ln(point) for index, point in read.items()}
    width = min(read[i + 1] - read[i] for i in indices[:-1])
    beyond = max(read[0] - x, x - read[-1], 0) / width
    return indices, beyond, (error + 3 * noise) / width + 4 * ROUNDING


def _grown(mp: Any, error: Real) -> Real:
    """The relative error of an exponential, from the absolute error of its argument."""
    if error > _VAST:
        raise Undecidable("an exponent is beyond even the extended floats")
    return error if error < _LINEAR else mp.expm1(error)


def _through_base(mp: Any, base: Real, exponent: Real, error: Real, size: Real) -> Real:
    if not error:
        return 0.0
    if abs(base) * _LINEAR > error:
        return size * _grown(mp, abs(exponent) * error / abs(base))
    if abs(exponent) > 1e6:
        raise Undecidable("a high power magnifies the rounding of its base")
    low, high = mp.mpf(max(abs(base) - error, 0)), mp.mpf(abs(base) + error)
    return abs(high**exponent - size) + abs(low**exponent - size)


def _through_function(mp: Any, op: str, x: Real, size: Real, error: Real) -> Real:
    entry, x = function(op), mp.mpf(x)
    if entry.oscillates and abs(x) > sys.float_info.max / 2:
        raise Undecidable("an angle is too large for a double")
    if not error:
        return 0.0
    if not (
        (entry.oscillates and x) or entry.periodic or entry.domain.finite_ends
    ):  # it moves most to one end of the error
        try:
            here, *ends = (apply(mp, op, [each]) for each in (x, x - error, x + error))
        except DomainError:
            raise Undecidable("an exponent is beyond even the extended floats") from None
        return max(abs(end - here) for end in ends)
    if x not in entry.domain.interior:
        raise Undecidable("a value is within rounding of a function's last value")
    if op == "tan" and error * (1 + size) > _LINEAR:
        raise Undecidable("an angle is within rounding of a pole")

    def at_x(node: Node) -> Real:
        if node.op in ("name", "number"):
            return x if node.op == "name" else constant(mp, mp.prec, node.text)
        return apply(mp, node.op, [at_x(arg) for arg in node.args])

    rate = abs(at_x(formula(entry.tight_derivative)))
    return rate * error + (error * error if entry.oscillates else 0)
