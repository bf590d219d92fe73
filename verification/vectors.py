"""Test vectors: points with every result that a correct kernel may give there."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from ..symbolic.definition import Definition
from ..symbolic.errors import HeadlossError
from ..symbolic.tree import name
from .rounding import Border, MARGIN, RoundedPoint, Undecidable
from .sampling import bad_points, border_points, Box, Inputs

DEFAULT_SAMPLES = 100
DEFAULT_SEED = 1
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


@dataclass(frozen=True)
class Vector:
    inputs: Inputs
    outcomes: tuple[Outcome, ...]  # the exact one first
    kind: str  # "sample", "border", "tight" (a last digit decides its side), "bad" or "case"
    branches: tuple[str, ...] = ()


def vector_at(model: Definition, inputs: Inputs, kind: str, in_box: bool = True) -> Vector | None:
    """None where doubles cannot decide what the result is."""
    inputs = {key: inputs[key] for key in model.input}
    try:
        exact, branches, point = _outcome(model, inputs, None, in_box)
        outcomes, borders = [exact], list(point.close_calls) if point else []
        settled = -1 if borders or (point and point.near_zero_radicand) else 0
        while settled != len(borders):  # one side of a border may lead to another close call
            if (settled := len(borders)) > _MOST_CLOSE_CALLS:
                return None
            for sides in product((-1, 0, 1), repeat=settled):
                outcome, _, point = _outcome(
                    model, inputs, dict(zip(borders, sides, strict=False)), in_box
                )
                outcomes.append(outcome)
                borders += [b for b in (point.close_calls if point else ()) if b not in borders]
    except Undecidable:
        return None
    return Vector(inputs, tuple({repr(each): each for each in outcomes}.values()), kind, branches)


def _outcome(
    model: Definition, inputs: Inputs, sides: Mapping[Border, int] | None, in_box: bool
) -> tuple[Outcome, tuple[str, ...], RoundedPoint | None]:
    point = None
    try:
        point = RoundedPoint(model, inputs, sides)
        result = point.evaluate()
    except HeadlossError:
        return Outcome(-1, dict.fromkeys(model.outputs, Expected())), (), point
    outputs = {}
    for key in model.outputs:
        exact = result.values[key]
        if exact is None:
            outputs[key] = Expected()
            continue
        value = float(exact)
        allowed = MARGIN * point.error(name(key))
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
class Sampled:
    vectors: list[Vector]
    undecidable: int

    @property
    def problem(self) -> str:
        """Why these vectors cannot show that a kernel is right, if they cannot."""
        samples = [vector for vector in self.vectors if vector.kind == "sample"]
        if not any(vector.outcomes[0].sign >= 0 for vector in samples):
            return "no sample has a value; check the ranges given to model.sample"
        if self.undecidable > max(len(self.vectors) // 4, 3):
            return (
                f"at {self.undecidable} points a value is beyond what doubles can "
                "hold or decide; narrow the sampled ranges"
            )
        return ""


def sampled(whole: Definition, model: Definition, count: int, seed: int) -> Sampled:
    """Vectors for `model`, which is `whole` or a part of it, over the whole one's ranges."""
    box = Box(whole)
    samples = box.samples(count, seed)
    inner = box.samples(40, seed, ends=False)

    def points() -> Iterator[tuple[Inputs, str]]:
        yield from ((inputs, "sample") for inputs in samples)
        for inputs, tight in border_points(box, inner, _CROSSINGS_PER_BORDER):
            yield inputs, "tight" if tight else "border"
        yield from ((inputs, "bad") for inputs in bad_points(whole, inner[0]))

    distinct = {
        repr([inputs[key] for key in model.input]): (inputs, kind) for inputs, kind in points()
    }
    found = [
        vector_at(model, inputs, kind, kind == "sample" or box.contains(inputs))
        for inputs, kind in distinct.values()
    ]
    return Sampled([vector for vector in found if vector], found.count(None))


def for_spreadsheets(vectors: Sequence[Vector]) -> list[Vector]:
    """Spreadsheets keep 15 digits and treat closer numbers as equal, so 1e-12 is asked of them."""

    def loosened(expected: Expected) -> Expected:
        conditioned = 0.0 if expected.promised else 32 * expected.allowed
        return replace(expected, allowed=max(conditioned, 1e-12 * abs(expected.value)))

    return [
        vector
        if vector.kind == "case"
        else replace(
            vector,
            outcomes=tuple(
                Outcome(each.sign, {key: loosened(value) for key, value in each.outputs.items()})
                for each in vector.outcomes
            ),
        )
        for vector in vectors
        if vector.kind != "tight"
    ]
