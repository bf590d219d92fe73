"""What status 0 promises: nine digits, or as many as the last digits of the inputs leave."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction

from headloss.codegen.lowering.cancellation_search import EXPLAINED
from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.oracle.point import Point, Real

from .propagation import ROUNDING

PROMISED = 1e-9
_STEP = Fraction(1, 10**25)


def promised_error(point: Point, inputs: Mapping[str, float], key: str) -> float:
    exact: Real = point.quantity(key)
    return float(max(PROMISED * abs(exact), EXPLAINED * ROUNDING * sensitivity(point, inputs, key)))


def sensitivity(point: Point, inputs: Mapping[str, float], key: str) -> Real:
    """The output's size, and the sum of each input times the slope in it."""
    exact: Real = point.quantity(key)
    total, read = abs(exact), dependencies(point.model, {key})
    for given in inputs:
        if point.model.input[given].whole or given not in read or not abs(inputs[given]) > 0:
            continue
        for step in (_STEP, -_STEP):  # one side may have no value
            moved = {**inputs, given: Fraction(inputs[given]) * (1 + step)}
            with suppress(HeadlossError):
                other: Real = Point(point.model, moved).on_branches_of(point).quantity(key)
                total += abs(other - exact) / float(_STEP)
                break
    return total
