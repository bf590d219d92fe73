"""Equations in plain doubles, for trying thousands of readings. The oracle confirms a finding."""

import itertools
import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache

from headloss.symbolic.definition.operations import operation
from headloss.symbolic.definition.tree import COMPARISONS, Node

from .systems import Step

Values = Mapping[str, float]
_LOGIC: dict[str, Callable[..., float]] = {op: getattr(operator, op) for op in COMPARISONS}
_LOGIC |= {"and": min, "or": max, "not": operator.not_}
_LEAVES = {"pi": math.pi, "infinity": math.inf, "true": 1.0}


@lru_cache(maxsize=20_000)
def _compiled(node: Node) -> Callable[[Values], float]:
    if node.op == "name":
        return operator.itemgetter(node.text)
    if not node.args:
        constant = float(node.text) if node.op == "number" else _LEAVES[node.op]
        return lambda values: constant
    parts = [_compiled(arg) for arg in node.args]
    first, last = parts[0], parts[-1]
    if node.op == "where":
        return lambda values: parts[1](values) if first(values) else last(values)
    apply = _LOGIC.get(node.op) or operation(node.op).in_doubles
    if len(parts) == 1:
        return lambda values: apply(first(values))
    return lambda values: apply(first(values), last(values))


def value_of(node: Node, values: Values) -> float:
    """NaN if it has none."""
    try:
        return _compiled(node)(values)
    except (ArithmeticError, KeyError, ValueError):
        return math.nan


def evaluated(steps: Sequence[Step], inputs: Values, near: float) -> dict[str, float]:
    """The inputs, and each target that has a value. The result's root is sought `near` first."""
    values = dict(inputs)
    for step in steps:
        if step.implicit:
            value = _root(step, values, near if step in steps[-2:] and near else 1.0)
        else:
            value = value_of(step.expression, values)
        if math.isfinite(value):
            values[step.target] = value
    return values


def _brackets(near: float) -> Iterator[tuple[float, float]]:
    """Ever further from `near`, on both sides."""
    factors = (1, 1.0001, 1.01, 1.2, 2, 4, *(10.0**n for n in range(1, 13)))
    for inner, outer in itertools.pairwise(factors):
        yield near * inner, near * outer
        yield near / outer, near / inner


def _root(step: Step, values: Values, near: float) -> float:
    trial = dict(values)

    def residual(x: float) -> float:
        trial[step.target] = x
        return value_of(step.expression, trial)

    for low, high in _brackets(near):
        at_low, at_high = residual(low), residual(high)
        if at_low * at_high <= 0:
            root = crossing(residual, low, high)
            if abs(residual(root)) <= 1e-6 * max(abs(at_low), abs(at_high)):  # or it is a pole
                return root
    return math.nan


def crossing(function: Callable[[float], float], low: float, high: float) -> float:
    """Where its sign changes, by the Illinois method."""
    at_low, at_high = function(low), function(high)
    for _ in range(60):
        if not at_high or at_low == at_high or math.isclose(low, high, rel_tol=1e-15):
            break
        x = high - at_high * (high - low) / (at_high - at_low)
        if x == high:
            break
        at_x = function(x)
        low, at_low = (high, at_high) if at_x * at_high < 0 else (low, at_low / 2)
        high, at_high = x, at_x
    return high
