"""Check a model's exact derivatives against mpmath's numerical ones."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from headloss.codegen.targets.vectors import Vector
from headloss.common.errors import EvaluationError, HeadlossError
from headloss.symbolic.calculus.derivatives import derivative_name, parse_derivative
from headloss.symbolic.calculus.filled_points import equalities
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.oracle.point import context, DEFAULT_DIGITS, Point, Real

from .sampling import Inputs
from .scoring import describe_point

POINTS = 25
_AGREEMENT = 1e-15
_BEND = 1e-15  # of the slope, over a step of 1e-18


def numerical_derivative(model: Definition, output: str, variable: str, inputs: Inputs) -> Real:
    """A central difference, on the branches that the point itself takes, if they have room."""
    mp = context(DEFAULT_DIGITS)
    centre, step = Fraction(inputs[variable]), abs(Fraction(inputs[variable])) / 10**18
    taken = Point(model, inputs)
    filled = any(equalities(model, branch) and taken.taken(branch) for branch in model.branch)
    beside = (Point(model, {**inputs, variable: x}) for x in (centre - step, centre + step))
    before, after = (
        (point if filled else point.on_branches_of(taken)).quantity(output) for point in beside
    )
    if before is None or after is None:
        raise EvaluationError(f"{output} is undefined here")
    # There the exact slope is that of one side, and a central difference is not.
    if abs(before + after - 2 * (taken.quantity(output) or 0)) > _BEND * abs(after - before):
        raise EvaluationError(f"{output} has a kink here")
    return (after - before) / (2 * mp.mpf(step.numerator) / step.denominator)


def derivative_problems(
    whole: Definition, requests: Sequence[str], vectors: Sequence[Vector]
) -> Iterator[str]:
    """Each derivative that departs at one of the first samples that lie clear of any boundary."""
    clear = [
        v
        for v in vectors
        if v.kind == "sample" and len(v.outcomes) == 1 and v.outcomes[0].sign >= 0
    ]
    for request in requests:
        output, variable = parse_derivative(whole, request)
        movable = [each for each in clear if abs(each.inputs.get(variable, 0)) > 0]
        for vector in movable[:POINTS]:
            exact = vector.outcomes[0].outputs[derivative_name(output, variable)]
            if math.isnan(exact.value):
                continue  # it has no value, and the kernels say so
            try:
                numerical = float(numerical_derivative(whole, output, variable, vector.inputs))
                scale = abs(
                    float(Point(whole, vector.inputs).quantity(output) or 0)
                    / vector.inputs[variable]
                )
            except HeadlossError:  # the output is undefined or not smooth, here or just beside
                continue
            if not abs(numerical - exact.value) <= _AGREEMENT * (abs(numerical) + scale):
                where = describe_point(vector.inputs)
                yield (
                    f"d{output}/d{variable} is {exact.value!r} but "
                    f"numerically {numerical!r}, at {where}"
                )
                break
