"""Test vectors: points with every result that a correct kernel may give there."""

import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

from ..codegen.targets.spreadsheet import REACH
from ..symbolic.definition import Definition
from ..symbolic.errors import HeadlossError
from ..symbolic.tree import name
from .rounding import Border, MARGIN, RoundedPoint, Undecidable
from .sampling import bad_points, border_points, Box, Inputs, sometimes_absent

DEFAULT_SAMPLES = 200
DEFAULT_SEED = 1
SUBNORMAL_ERROR = 2 * math.ulp(0.0)
_CROSSINGS_PER_BORDER = 3
_MOST_CLOSE_CALLS = 4


@dataclass(frozen=True)
class Expected:
    """An exact value as the sum of two doubles, NaN if undefined, and the error allowed."""

    value: float = math.nan
    remainder: float = 0.0
    allowed: float = 0.0
    promised: bool = False  # the model's own fixed bound applies

    def error(self, got: float) -> float:
        if math.isnan(self.value) or not math.isfinite(got):
            return 0.0 if math.isnan(self.value) and math.isnan(got) else math.inf
        return abs(got - self.value - self.remainder)


@dataclass(frozen=True)
class Outcome:
    sign: int  # of the status
    outputs: Mapping[str, Expected]  # a published case leaves some out
    declined: bool = False  # a refusal that is allowed, but is no agreement


@dataclass(frozen=True)
class Vector:
    inputs: Inputs
    outcomes: tuple[Outcome, ...]  # the exact one first
    kind: str  # "sample", "border", "tight" (a last digit decides its side), "bad" or "case"
    branches: tuple[str, ...] = ()
    orders: float = 0.0  # of magnitude between 1 and the farthest value on the way


def vector_at(model: Definition, inputs: Inputs, kind: str, in_box: bool = True) -> Vector | None:
    """None where doubles cannot decide what the result is."""
    with suppress(Undecidable):
        return _vector_at(model, inputs, kind, in_box)
    return None


def _vector_at(model: Definition, inputs: Inputs, kind: str, in_box: bool) -> Vector:
    inputs = {key: inputs[key] for key in model.input}
    exact, branches, first = _outcome(model, inputs, None, in_box)
    outcomes, borders = [exact], list(first.close_calls) if first else []
    settled = -1 if borders or (first and first.near_zero_radicand) else 0
    while settled != len(borders):  # one side of a border may lead to another close call
        if (settled := len(borders)) > _MOST_CLOSE_CALLS:
            raise Undecidable("too many comparisons are within rounding")
        for sides in product((-1, 0, 1), repeat=settled):
            outcome, _, point = _outcome(
                model, inputs, dict(zip(borders, sides, strict=False)), in_box
            )
            outcomes.append(outcome)
            borders += [b for b in (point.close_calls if point else ()) if b not in borders]
    outcomes += [_refusal(model.outputs)] if first and first.root_on_a_limit else []
    distinct = tuple({repr(each): each for each in outcomes}.values())
    return Vector(inputs, distinct, kind, branches, first.orders_spanned() if first else 0.0)


def _refusal(outputs: Iterable[str], declined: bool = False) -> Outcome:
    return Outcome(-1, dict.fromkeys(outputs, Expected()), declined)


def _outcome(
    model: Definition, inputs: Inputs, sides: Mapping[Border, int] | None, in_box: bool
) -> tuple[Outcome, tuple[str, ...], RoundedPoint | None]:
    point = None
    try:
        point = RoundedPoint(model, inputs, sides)
        result = point.evaluate()
    except HeadlossError:
        return _refusal(model.outputs), (), point
    outputs = {}
    for key in model.outputs:
        exact = result.values[key]
        if exact is None:
            outputs[key] = Expected()
            continue
        value, bound = float(exact), MARGIN * point.error(name(key))
        if abs(exact) + bound >= sys.float_info.max:
            if abs(exact) - bound <= sys.float_info.max:
                raise Undecidable(f"rounding may or may not make {key} too large for a double")
            if key not in model.slopes:
                return _refusal(model.outputs), result.branches, point
            outputs[key] = Expected()
            continue
        # Below the normal doubles, digits are lost to the last rounding itself.
        allowed = float(bound) + (SUBNORMAL_ERROR if exact or bound else 0.0)
        promises = [
            (promise.relative or 0) * abs(value) + (promise.ulps or 0) * math.ulp(value)
            for promise in model.accuracy
            if in_box and promise.output == key and point.holds(promise.where)
        ]
        outputs[key] = Expected(
            value, float(exact - value), min([allowed, *promises]), bool(promises)
        )
    return Outcome(int(bool(result.outside)), outputs), result.branches, point


@dataclass(frozen=True)
class Undecided:
    """A point that has no vector."""

    inputs: Inputs
    kind: str
    reason: str


@dataclass(frozen=True)
class Sampled:
    vectors: list[Vector]
    undecided: list[Undecided]


def sampled(whole: Definition, model: Definition, count: int, seed: int) -> Sampled:
    """Vectors for `model`, which is `whole` or a part of it, over the whole one's ranges."""
    box = Box(whole)
    samples = box.samples(count, seed)
    inner = box.samples(40, seed, ends=False)

    def points() -> Iterator[tuple[Inputs, str]]:
        yield from ((inputs, "sample") for inputs in sometimes_absent(whole, samples, seed))
        for inputs, tight in border_points(box, inner, _CROSSINGS_PER_BORDER):
            yield inputs, "tight" if tight else "border"
        yield from ((inputs, "bad") for inputs in bad_points(whole, inner[0]))

    distinct: dict[str, tuple[Inputs, str]] = {}
    for inputs, kind in points():
        distinct.setdefault(repr([inputs[key] for key in model.input]), (inputs, kind))
    found = Sampled([], [])
    for inputs, kind in distinct.values():
        try:
            found.vectors.append(
                _vector_at(model, inputs, kind, kind == "sample" or box.contains(inputs))
            )
        except Undecidable as reason:
            found.undecided.append(
                Undecided({k: inputs[k] for k in model.input}, kind, str(reason))
            )
    return found


def for_spreadsheets(vectors: Sequence[Vector]) -> list[Vector]:
    """Spreadsheets keep 15 digits and treat closer numbers as equal, so 1e-12 is asked of them.

    They have no wide numbers, and so may decline a point whose values are far from 1.
    """

    def loosened(expected: Expected) -> Expected:
        conditioned = 0.0 if expected.promised else 32 * expected.allowed
        return replace(expected, allowed=max(conditioned, 1e-12 * abs(expected.value)))

    def outcomes(vector: Vector) -> Iterator[Outcome]:
        for each in vector.outcomes:
            yield Outcome(each.sign, {key: loosened(value) for key, value in each.outputs.items()})
        if vector.orders > REACH.inputs - 1:
            yield _refusal(vector.outcomes[0].outputs, declined=True)

    return [
        vector if vector.kind == "case" else replace(vector, outcomes=tuple(outcomes(vector)))
        for vector in vectors
        if vector.kind != "tight"
    ]
