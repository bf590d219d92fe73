"""The oracle's solution of a loop: one unknown by a change of sign, and several as a system."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from headloss.common.errors import EvaluationError

from ..definition.loops import roots_of
from ..definition.model import Equation, Loop, Root
from ..definition.plain_text import text_of
from ..definition.tree import Node, terms_of
from .roots import bracketed_root
from .systems import solution

_FEWEST_STRIDES, _MOST_STRIDES = 3, 70  # the fewest look for a second root on the other side
_FURTHEST = 1e150


class Evaluator(Protocol):
    mp: Any

    def value(self, node: Node) -> Any: ...
    def limits(self, equation: Equation, root: Root) -> tuple[Any, Any]: ...
    def trying(self, loop: Loop, values: Sequence[Any]) -> Evaluator: ...


class NoRoot(EvaluationError):
    def __init__(self, message: str, nearest: Any = None) -> None:
        super().__init__(message)
        self.nearest = nearest  # the value tried at which the residual was least


def residual_of(point: Evaluator, equation: Equation, loop: Loop, x: Any) -> Any:
    """The left side less the right, in a loop with one unknown."""
    return _residual(point.trying(loop, [x]), equation)


def residuals(
    point: Evaluator, system: Sequence[Equation], loop: Loop, values: Sequence[Any]
) -> list[tuple[Any, Any]]:
    """Each equation's left side less its right, and the size of its terms."""
    trial = point.trying(loop, values)
    return [
        (_residual(trial, each), sum(abs(trial.value(t)) for t in terms_of(each.expression)))
        for each in system
    ]


def _residual(trial: Evaluator, equation: Equation) -> Any:
    if (residual := trial.value(equation.expression)) is None:
        raise EvaluationError(f"{equation} reads a quantity that is undefined")
    return residual


def solved(point: Evaluator, system: Sequence[Equation], loop: Loop, digits: int) -> list[Any]:
    mp, roots, at = point.mp, roots_of(system), partial(residuals, point, system, loop)
    limits = [point.limits(equation, root) for equation, root in zip(system, roots, strict=True)]
    if system[1:]:
        starts = [_start(point, root) for root in roots]
        return solution(mp, at, limits, starts, digits, loop.unknowns)
    tried: dict[Any, Any] = {}

    def residual(x: Any) -> Any:
        if (value := tried.get(x)) is None:
            value = tried[x] = residual_of(point, system[0], loop, x)
        return value

    between = f"between {text_of(roots[0].low)} and {text_of(roots[0].high)}"
    failure = f"{system[0]} has no root for {system[0].target} {between}"
    try:
        low, high = _bracket(mp, residual, *limits[0], _start(point, roots[0]))
        root = bracketed_root(mp, residual, low, high, digits, expensive=True)
    except EvaluationError as error:
        raise NoRoot(f"{failure}: on the way, {error}") from None
    if root is None:
        raise NoRoot(failure, min((abs(value), x) for x, value in tried.items())[1])
    return [root]


def _start(point: Evaluator, root: Root) -> Any:
    with suppress(EvaluationError):
        start, power = point.value(root.start), root.power
        if power == 1 or start > 0:
            return start ** (point.mp.mpf(power.denominator) / power.numerator)
    return None


@dataclass
class _Side:
    """How far the residual is known to have a value, on the way to one limit."""

    outward: int
    bound: Any  # the limit, or a nearer place without a value
    place: Any
    value: Any = None
    growth: Any = 3  # 0 once it only halves
    ended: bool = False

    def onward(self, mp: Any, scale: Any) -> Any:
        if mp.isinf(self.bound):
            return self.place + self.outward * scale * self.growth
        return self.bound + (self.place - self.bound) / (self.growth or 2)


def _bracket(mp: Any, residual: Callable[[Any], Any], low: Any, high: Any, start: Any) -> list[Any]:
    """The limits; but towards one without a value, it walks out until the sign has changed."""
    failures: list[EvaluationError] = []

    def at(x: Any) -> Any:
        try:
            return residual(x) if mp.isfinite(x) else None
        except EvaluationError as error:
            failures.append(error)
            return None

    at_limits = at(low), at(high)
    if None not in at_limits:
        return [low, high]
    if start is None or not low < start < high:
        finite = [
            end + way * (1 + abs(end)) for end, way in ((low, 1), (high, -1)) if mp.isfinite(end)
        ]
        start = (low + high) / 2 if finite[1:] else finite[0] if finite else mp.one
    middle = at(start)
    sides = [_Side(way, end, start, middle) for way, end in ((-1, low), (1, high))]

    def reach(side: _Side, x: Any, value: Any) -> None:
        side.place, side.value = x, value
        for other in (each for each in sides if each.value is None):
            other.place, other.value, other.bound, other.growth = x, value, start, 0

    for side, value in zip(sides, at_limits, strict=True):
        if value is not None:
            reach(side, side.bound, value)
            side.ended = True
    for count in range(_MOST_STRIDES):
        if count >= _FEWEST_STRIDES and (sides[0].value or 0) * (sides[1].value or 0) < 0:
            break
        for side in (each for each in sides if not each.ended):
            x = side.onward(mp, abs(start) or 1)
            side.ended = x in (side.place, side.bound) or side.growth > _FURTHEST
            if (value := at(x)) is None and side.value is not None:
                side.bound, side.growth = x, 0
            elif value or (value == 0 and not side.growth):  # far out, a zero may be cancellation
                side.ended |= value * (side.value or 0) < 0
                reach(side, x, value)
            side.growth **= 2
    if sides[0].value is None:
        raise failures[-1]
    return [side.place for side in sides]
