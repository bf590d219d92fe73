"""Lower an expression without rounding anything: each number in the result is an exact double."""

import math
from collections.abc import Collection
from fractions import Fraction

from headloss.symbolic.calculus.plain_forms import plain_form
from headloss.symbolic.definition.tree import COMPARISONS, name, Node, rational_value, substitute

from .algebra import Algebra, LARGEST_UNROLLED_POWER
from .products import double, reciprocal, whole_power
from .signs import Signs

_LARGEST_BITS = 1000


def as_written(node: Node, inputs: Collection[str]) -> Node:
    done: dict[Node, Node] = {}

    def lowered(part: Node) -> Node:
        if part not in done:
            done[part] = changed(part)
        return done[part]

    def changed(part: Node) -> Node:
        if (value := rational_value(part)) is not None:
            return _scaled(None, value)
        if part.op == "interpolate":  # a table's numbers are the doubles in its lists
            holes = {f" {index}": lowered(arg) for index, arg in enumerate(part.args)}
            table = plain_form(part.with_args(map(name, holes)))
            return substitute(Algebra(Signs()).lower(table), holes)
        if part.op in ("sign", "atan2"):
            return lowered(plain_form(part))
        if part.op in COMPARISONS and all(a.text in inputs or not a.names for a in part.args):
            return Algebra(Signs()).lower(part)  # an input of 0.1 meets a limit of 0.1
        for factor, other in (part.args, part.args[::-1]) if part.op == "mul" else ():
            if ratio := rational_value(factor):
                return _scaled(lowered(other), ratio)
        if part.op == "div" and (ratio := rational_value(part.args[1])):
            return _scaled(lowered(part.args[0]), 1 / ratio)
        power = rational_value(part.args[1]) if part.op == "pow" else None
        if power and power.denominator <= 2 and abs(power) <= LARGEST_UNROLLED_POWER:
            base = lowered(part.args[0])
            root = base if power.denominator == 1 else Node("sqrt", base)
            raised = whole_power(root, abs(power.numerator))
            return raised if power > 0 else reciprocal(raised)
        return part.with_args(map(lowered, part.args))

    return lowered(node)


def _scaled(node: Node | None, ratio: Fraction) -> Node:
    """The division comes last, so that 0.1 times 30 is exactly 3."""
    if max(abs(ratio.numerator), ratio.denominator).bit_length() > _LARGEST_BITS:
        return Node("mul", double(ratio), node or double(1))
    above = _integer(ratio.numerator)
    if node is not None:
        above = node if ratio.numerator == 1 else Node("mul", above, node)
    return above if ratio.denominator == 1 else Node("div", above, _integer(ratio.denominator))


def _integer(value: int) -> Node:
    if value < 0:
        return Node("neg", _integer(-value))
    head = int(float(value))
    head = head if head <= value else int(math.nextafter(head, 0))
    return double(head) if head == value else Node("add", double(head), _integer(value - head))
