"""How far a correct double-precision kernel may be from the oracle: the one rule.

An output's condition number is the sum, over every operation and constant in the equations as
written, of its relative sensitivity to one rounding there. A kernel may be off by twice that
number of roundings. Where a comparison is closer than its operands' errors, either side is right.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache

from ..symbolic.definition import Definition, Equation
from ..symbolic.oracle import Point, Real
from ..symbolic.tree import Node

ROUNDING = 2.0**-53
MARGIN = 2.0
_FLOOR_REACH = 32  # kernels take a radicand this many errors below zero for zero
_RANGE = 1e150  # beyond it, a product of two values may leave the doubles

_WITH_AN_EDGE = ("div", "ln", "log10", "pow", "sqrt", "asin", "acos")

Border = tuple[Node, Node]
_SLOPES: dict[str, Callable[[float, float], float]] = {
    "exp": lambda x, y: y,
    "ln": lambda x, y: 1 / x,
    "log10": lambda x, y: 1 / (x * math.log(10)),
    "sin": lambda x, y: math.cos(x),
    "cos": lambda x, y: math.sin(x),
    "tan": lambda x, y: 1 + y * y,
    "asin": lambda x, y: 1 / math.sqrt(1 - x * x),
    "acos": lambda x, y: 1 / math.sqrt(1 - x * x),
    "atan": lambda x, y: 1 / (1 + x * x),
    "sinh": lambda x, y: math.cosh(x),
    "cosh": lambda x, y: math.sinh(x),
    "tanh": lambda x, y: 1 - y * y,
    "erf": lambda x, y: 1.2 * math.exp(-x * x),
}


class Undecidable(Exception):
    """Doubles cannot decide here: a value is out of their range, or a rounding from a pole."""


class RoundedPoint(Point):
    """A point that also bounds its rounding errors, and can be told how close comparisons fall."""

    def __init__(
        self, model: Definition, inputs: Mapping[str, float], sides: Mapping[Border, int] | None
    ) -> None:
        super().__init__(model, inputs)
        self._sides = sides  # None is the exact evaluation
        self._errors: dict[Node, float] = {}
        self._doubles: dict[Node, float] = {}
        self.close_calls: dict[Border, None] = {}
        self.near_zero_radicand = False

    def order(self, comparison: Node, left: Real, right: Real) -> int:
        first, second = comparison.args
        slack = MARGIN * (self.error(first) + self.error(second))
        if slack and abs(left - right) <= slack:
            border, sign = (
                ((second, first), -1)
                if (second, first) in self.close_calls
                else ((first, second), 1)
            )
            self.close_calls[border] = None
            if self._sides and border in self._sides:
                return sign * self._sides[border]
        return super().order(comparison, left, right)

    def operate(self, node: Node, operands: list[Real], on_trial: bool) -> Real:
        # While a name in it has no value yet, this is a trial of the root finder.
        if node.op in _WITH_AN_EDGE and node.names <= self._values.keys():
            operands = self._near_the_edge(node, operands)
        return super().operate(node, operands, on_trial)

    def _near_the_edge(self, node: Node, operands: list[Real]) -> list[Real]:
        watched = node.args[node.op == "div"]
        value, exponent = self._double(watched), self._double(node.args[-1])
        varying_power = node.op == "pow" and value <= 0 and node.args[1].names
        if varying_power and abs(exponent - round(exponent)) < MARGIN * self.error(node.args[1]):
            raise Undecidable  # whether the exponent is whole decides whether there is a value
        distance = abs(abs(value) - 1) if node.op in ("asin", "acos") else abs(value)
        if distance >= _FLOOR_REACH * self.error(watched):
            return operands
        if node.op != "sqrt" and not (node.op == "pow" and exponent > 0):
            raise Undecidable
        if node.op == "pow" and exponent.is_integer():
            return operands
        self.near_zero_radicand = True
        return operands if self._sides is None else [max(operands[0], self.mp.zero), *operands[1:]]

    def _double(self, node: Node) -> float:
        if node not in self._doubles:
            exact = self.value(node)
            self._doubles[node] = float(exact or 0)
            if exact and not 1 / _RANGE < abs(self._doubles[node]) < _RANGE:
                raise Undecidable
        return self._doubles[node]

    def error(self, node: Node) -> float:
        """A first-order bound on the absolute error of the expression, evaluated in doubles."""
        if node not in self._errors:
            try:
                self._errors[node] = self._error(node)
            except (OverflowError, ZeroDivisionError):
                raise Undecidable from None
        return self._errors[node]

    def _error(self, node: Node) -> float:
        size = abs(self._double(node))
        if node.op == "name":
            equation = self.applied.get(node.text)
            if equation and equation.root:
                return self._root_error(node, equation, size)
            return self.error(equation.expression) if equation else 0.0
        if not node.args:
            return 0.0 if node.op == "number" and _is_a_double(node.text) else ROUNDING * size
        if node.op == "where":
            return self.error(node.args[1 if self.holds(node.args[0]) else 2])
        a, b = self._double(node.args[0]), self._double(node.args[-1])
        return self._propagated(
            node, size, a, b, self.error(node.args[0]), self.error(node.args[-1])
        )

    def _propagated(
        self, node: Node, size: float, a: float, b: float, in_a: float, in_b: float
    ) -> float:
        match node.op:
            case "neg" | "abs" | "min" | "max":
                return max(in_a, in_b)
            case "add" | "sub":
                # A longer sum may be regrouped, so its rounding goes by its largest part.
                alone = not any(arg.args for arg in node.args)
                return in_a + in_b + ROUNDING * (size if alone else max(size, abs(a), abs(b)))
            case "mul":
                return abs(a) * in_b + abs(b) * in_a + in_a * in_b + ROUNDING * size
            case "div":
                return (in_a + size * in_b) / abs(b) + 2 * ROUNDING * size
            case "sqrt":
                return _power_error(a, 0.5, in_a, size) + ROUNDING * size
            case "pow":
                fractional = not b.is_integer() or abs(b) > 64 or bool(node.args[1].names)
                through_exponent = (
                    abs(math.log(abs(a))) * (in_b + 2 * ROUNDING * abs(b) * fractional) if a else 0
                )
                return _power_error(a, b, in_a, size) + size * (
                    through_exponent + (abs(b) + 1) * ROUNDING
                )
        slope = abs(_SLOPES[node.op](a, size)) if in_a else 0.0
        if in_a > 1e-3 and node.op not in ("ln", "log10"):
            raise Undecidable  # first order no longer describes it
        return (
            slope * in_a + in_a * in_a * (node.op in ("sin", "cos", "cosh")) + 3 * ROUNDING * size
        )

    def _root_error(self, unknown: Node, equation: Equation, size: float) -> float:
        """The residual's rounding error over its slope, and what the last step leaves."""
        root = self.value(unknown) or self.mp.zero
        step = (abs(root) or 1) * self.mp.mpf(10) ** -20
        values, self._values = (
            self._values,
            {k: v for k, v in self._values.items() if k != unknown.text},
        )
        rise = self.value(equation.expression, (unknown.text, root + step))
        self._values = values
        self._errors[unknown] = 0.0
        residual = self.error(equation.expression)
        self._errors = {
            node: error for node, error in self._errors.items() if unknown.text not in node.names
        }
        return residual / abs(float(rise / step)) + 8 * ROUNDING * size


@cache
def _is_a_double(decimal: str) -> bool:
    return Fraction(decimal) == float(decimal)


def _power_error(base: float, exponent: float, error: float, size: float) -> float:
    if not error:
        return 0.0
    if abs(base) > 1e3 * error:
        return size * abs(exponent) * error / abs(base)
    return float(
        abs((abs(base) + error) ** exponent - size)
        + abs(max(abs(base) - error, 0) ** exponent - size)
    )
