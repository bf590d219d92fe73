"""Check a model's exact derivatives against mpmath's numerical ones."""

from collections.abc import Iterator, Sequence

from ..symbolic.calculus import derivative_name, parse_derivative
from ..symbolic.definition import Definition
from ..symbolic.errors import HeadlossError
from ..symbolic.oracle import context, DEFAULT_DIGITS, Point, Real
from .sampling import Inputs
from .scoring import describe_point
from .vectors import Vector

POINTS = 25
_AGREEMENT = 1e-15


def numerical_slope(model: Definition, output: str, variable: str, inputs: Inputs) -> Real:
    mp = context(DEFAULT_DIGITS)

    def value(x: Real) -> Real:
        return Point(model, {**inputs, variable: x}).quantity(output)

    return mp.diff(value, mp.mpf(inputs[variable]), h=mp.mpf(abs(inputs[variable])) * 1e-18)


def slope_problems(
    whole: Definition, requests: Sequence[str], vectors: Sequence[Vector]
) -> Iterator[str]:
    """Each derivative that departs at one of the first samples that lie clear of any border."""
    clear = [
        v
        for v in vectors
        if v.kind == "sample" and len(v.outcomes) == 1 and v.outcomes[0].sign >= 0
    ]
    for request in requests:
        output, variable = parse_derivative(whole, request)
        for vector in [each for each in clear if each.inputs.get(variable)][:POINTS]:
            exact = vector.outcomes[0].outputs[derivative_name(output, variable)]
            try:
                numerical = float(numerical_slope(whole, output, variable, vector.inputs))
                scale = abs(
                    float(Point(whole, vector.inputs).quantity(output) or 0)
                    / vector.inputs[variable]
                )
            except (HeadlossError, TypeError):  # the output is undefined here, or just beside
                continue
            if not abs(numerical - exact.value) <= _AGREEMENT * (abs(numerical) + scale):
                where = describe_point(vector.inputs)
                yield (
                    f"d{output}/d{variable} is {exact.value!r} but "
                    f"numerically {numerical!r}, at {where}"
                )
                break
