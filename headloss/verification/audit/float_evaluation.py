"""The equations as written, in plain doubles: quick enough to search with, and as wrong as they."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from headloss.common.bisection import neighbouring_doubles
from headloss.symbolic.definition.branch_walker import BranchWalker
from headloss.symbolic.definition.loops import is_nested
from headloss.symbolic.definition.model import Definition, Equation, Root
from headloss.symbolic.definition.operations import operation, STRUCTURE
from headloss.symbolic.definition.tree import COMPARISONS, is_infinite, Node

from . import tabulated
from .intervals import point, precision

_FAR = 1e30  # it stands for an infinite limit
_STRUCTURE: dict[str, Callable[..., float]] = {
    **{op: getattr(operator, op) for op in COMPARISONS},
    "pi": lambda: math.pi,
    "true": lambda: True,
    "and": lambda a, b: a and b,
    "or": lambda a, b: a or b,
    "not": operator.not_,
    "where": lambda test, yes, no: yes if test else no,
}


@dataclass
class Work:
    """Operations done. A limit on work, unlike one on time, gives one result on every machine."""

    done: int = 0


class Doubles(BranchWalker):
    """One point. NaN stands for what is undefined or has no value."""

    def __init__(self, model: Definition, inputs: Mapping[str, float], work: Work) -> None:
        super().__init__(model)
        self._inputs, self._work = inputs, work
        self._memo: dict[Node, float] = {}

    def is_valid(self) -> bool:
        return not any(map(self.breaks, self.model.possible + self.model.valid))

    def holds(self, condition: Node) -> bool | None:
        truth = self.value(condition)
        return None if math.isnan(truth) else bool(truth)

    def value(self, node: Node, trial: tuple[str, float] | None = None) -> float:
        if trial and trial[0] in node.names:
            return trial[1] if node.op == "name" else self._compute(node, trial)
        if node not in self._memo:
            self._memo[node] = self._compute(node, None)
        return self._memo[node]

    def _compute(self, node: Node, trial: tuple[str, float] | None) -> float:
        self._work.done += 1
        if node.op in ("number", "name"):
            return float(node.text) if node.op == "number" else self._quantity(node.text)
        operands = [self.value(arg, trial) for arg in node.args]
        if any(map(math.isnan, operands)):
            return math.nan
        if node.op == "interpolate":
            return _from_table(node, operands)
        if node.op in STRUCTURE:
            return _STRUCTURE[node.op](*operands) if node.op in _STRUCTURE else math.nan
        try:
            return operation(node.op).in_doubles(*operands)
        except OverflowError:
            return math.inf
        except (ValueError, ZeroDivisionError):
            return math.nan

    def _quantity(self, key: str) -> float:
        if key in self.model.input or key in self._inputs:
            return self._inputs.get(key, math.nan)
        if (equation := self.equation(key)) is None:
            return math.nan
        root = equation.root
        return self._root(equation, root) if root else self.value(equation.expression)

    def on_trial(self, equation: Equation, node: Node, trial: float) -> float:
        """With a trial value for the equation's unknown."""
        if equation.loop is None and node is equation.expression:
            return self.value(node, (equation.target, trial))
        moved = Doubles(self.model, {**self._inputs, equation.target: trial}, self._work)
        return moved.value(node)

    def limits(self, equation: Equation, root: Root) -> tuple[float, float]:
        """For a loop, the nearest places to them at which it has a value."""
        ends = (root.low, -_FAR), (root.high, _FAR)
        low, high = (far if is_infinite(end) else self.value(end) for end, far in ends)

        def inside(end: float, other: float) -> float:
            way = math.copysign(min(abs(other - end), 1 + abs(end)), other - end)
            near = (end + way * share for share in (0, 1 / _FAR, 1e-15, 1e-8, 1 - 1e-15))
            residual = partial(self.on_trial, equation, equation.expression)
            return next((x for x in near if math.isfinite(residual(x))), end)

        return (inside(low, high), inside(high, low)) if equation.loop else (low, high)

    def _root(self, equation: Equation, root: Root) -> float:
        if is_nested(self.model, equation):  # it would take too long
            return math.nan
        residual = partial(self.on_trial, equation, equation.expression)
        low, high = self.limits(equation, root)
        at_low = residual(low)
        if not at_low * residual(high) <= 0:
            return math.nan
        return neighbouring_doubles(lambda trial: residual(trial) * at_low > 0, low, high)[1]


def _from_table(node: Node, operands: list[float]) -> float:
    if not all(map(math.isfinite, operands)):
        return math.nan
    with precision(60):
        found = tabulated.values(node, [point(Fraction(each)) for each in operands])
    return found.roughly if found.high - found.low < math.inf else math.nan
