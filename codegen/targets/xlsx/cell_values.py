"""What a workbook's cells come to, so that a reader that does not calculate can show them."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import mpmath

from headloss.symbolic.definition.tables import listed_in
from headloss.symbolic.definition.tree import COMPARISONS, Node
from headloss.symbolic.oracle.real_functions import apply

from ...lowering.program import INFINITY, ROUGH
from .cells import Cell

# The sizes of number that Excel lets one enter.
SMALLEST, LARGEST = 2.2251e-308, 9.99999999999999e307

Value = float | bool  # NaN for an error value
_PLAIN: Mapping[str, Callable[..., Any]] = {
    **{op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "abs", *COMPARISONS)},
    **{"div": operator.truediv, "sqrt": math.sqrt, "min": min, "max": max},
    **{"and": lambda a, b: a and b, "or": lambda a, b: a or b, "not": operator.not_},
    "whole": lambda a: a == int(a),
}
_LEAVES: Mapping[str, Value] = {"nan": math.nan, "inf": LARGEST, "true": True, "false": False}
# Its functions give the same digits on every machine, which those of the C library do not.
_MP = mpmath.MPContext()
_MP.prec = 64


def can_be_entered(number: float) -> bool:
    return number == 0 or SMALLEST <= abs(number) <= LARGEST


def cell_values(cells: Sequence[Cell], inputs: Mapping[str, float]) -> dict[str, Value]:
    """An input of NaN is a blank cell."""
    values: dict[str, Value] = {}

    def is_number(node: Node) -> bool:
        return math.isfinite(inputs[node.text] if node.text in inputs else value(node))

    def value(node: Node) -> Value:
        op = ROUGH.get(node.op, node.op)
        if op == "name" and node.text in inputs:
            given = inputs[node.text]
            return 0.0 if math.isnan(given) else given
        if not node.args:
            if op in _LEAVES:
                return _LEAVES[op]
            return values[node.text] if op == "name" else float(node.text)
        first = node.args[0]
        if op == "defined" and first.text in inputs:
            return not math.isnan(inputs[first.text])
        if op in ("finite", "defined") or node.args[1:] == (INFINITY,):
            return is_number(first)
        if op in ("test", "where"):
            test = value(first)
            if op == "test":
                return False if math.isnan(test) else test
            return test if math.isnan(test) else value(node.args[1 if test else 2])
        if op == "segment":
            return float(sum(value(first) >= float(x) for x in listed_in(node.text)[1:-1]))
        if op == "entry":
            index = value(first)
            return index if math.isnan(index) else float(listed_in(node.text)[int(index)])
        return _operated(op, [value(arg) for arg in node.args])

    for cell in cells:
        values[cell.name] = value(cell.value)
    return values


def _operated(op: str, operands: Sequence[Value]) -> Value:
    if any(map(math.isnan, operands)):
        return math.nan
    try:
        if op in _PLAIN:
            result: Value = _PLAIN[op](*operands)
        else:
            result = float(apply(_MP, op, [_MP.mpf(each) for each in operands]))
    except (ArithmeticError, ValueError):
        return math.nan
    return result if can_be_entered(result) else 0.0 if abs(result) < 1 else math.nan
