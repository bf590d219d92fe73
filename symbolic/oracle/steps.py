"""Operations that take sides. Each side is decided as a comparison is, so floor(0.3/0.1) is 3."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from ..definition.operations import STEPWISE
from ..definition.tables import table_in
from ..definition.tree import Node, number
from .interpolation import interpolated, interval_of
from .real_functions import apply, constant

TAKING_SIDES = frozenset({*STEPWISE, "interpolate", "segment", "entry"})
Order = Callable[[Node, Any, Any], int]  # the sign of left - right in a comparison


@lru_cache(4096)
def _reaching(operand: Node, decimal: str) -> Node:
    return Node("ge", operand, number(decimal))


def on_its_side(mp: Any, node: Node, operands: Sequence[Any], order: Order) -> Any:
    def side(operand: Node, x: Any, decimal: str) -> int:
        return order(_reaching(operand, decimal), x, constant(mp, mp.prec, decimal))

    sides = [partial(side, *each) for each in zip(node.args, operands, strict=True)]
    first, last = operands[0], operands[-1]
    match node.op:
        case "interpolate":
            return interpolated(mp, table_in(node.text).rising, operands, sides)
        case "segment":
            return mp.mpf(interval_of(node.text.split(","), sides[0]))
        case "entry":
            return constant(mp, mp.prec, node.text.split(",")[int(first)])
        case "sign":
            return mp.mpf(sides[0]("0"))
        case "floor" if mp.mag(first) < mp.prec // 2:
            return (nearest := mp.nint(first)) - (sides[0](str(int(nearest))) < 0)
        case "atan2" if last <= 0:
            operands = [sides[0]("0") * (abs(first) or mp.eps * abs(last)), last]
    return apply(mp, node.op, operands)
