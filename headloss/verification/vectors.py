"""Test vectors: points with every result that a correct kernel may give there."""

import math
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations, product

from headloss.codegen.lowering.cancellation_search import losses
from headloss.codegen.lowering.lower import lower, unrepaired
from headloss.codegen.targets.vectors import Expected, Outcome, refusal, Vector
from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.tree import name
from headloss.symbolic.oracle.digits import two_doubles
from headloss.symbolic.oracle.point import OutOfDigits, Point

from .audit.cancellations import cancelling_points
from .coverage import LARGEST_ALLOWANCE
from .promise import PROMISED, promised_error
from .rounding import Boundary, MARGIN, NearAPole, RoundedPoint, Undecidable
from .sampling import bad_points, boundary_points, Box, Inputs, sometimes_absent

DEFAULT_SAMPLES = 200
DEFAULT_SEED = 1
SUBNORMAL_ERROR = 2 * math.ulp(0.0)
_LARGE = 1e308
_CROSSINGS_PER_BOUNDARY = 3
_STARTS_IN_A_LOOP = 8  # each try solves it, and a boundary beyond the ranges tests a kernel as well
_MOST_CLOSE_CALLS = 4
_CANCELLING_POINTS = 12
_WORK_OF_THE_AUDIT = 20_000
_MAY_BE_REFUSED = 1e-11  # relative; a kernel's own bound on its error is wider than ours


def vector_at(model: Definition, inputs: Inputs, kind: str, in_box: bool = True) -> Vector | None:
    """None where doubles cannot decide what the result is."""
    with suppress(Undecidable):
        return _vector_at(model, inputs, kind, in_box)
    return None


def _vector_at(model: Definition, inputs: Inputs, kind: str, in_box: bool) -> Vector:
    inputs = {key: inputs[key] for key in model.input}
    exact, branches, first = _outcome(model, inputs, None, in_box)
    outcomes, boundaries = [exact], list(first.close_calls) if first else []
    settled = -1 if boundaries or (first and first.near_zero_radicand) else 0
    while settled != len(boundaries):  # one side of a boundary may lead to another close call
        if (settled := len(boundaries)) > _MOST_CLOSE_CALLS:
            raise Undecidable("too many comparisons are within rounding")
        for sides in product((-1, 0, 1), repeat=settled):
            outcome, _, point = _outcome(
                model, inputs, dict(zip(boundaries, sides, strict=False)), in_box
            )
            outcomes.append(outcome)
            boundaries += [b for b in (point.close_calls if point else ()) if b not in boundaries]
    outcomes += [refusal(model.outputs)] if first and first.root_on_a_limit else []
    outcomes += [refusal(model.outputs, declined=True)] if first and first.rough_root else []
    distinct = tuple({repr(each): each for each in outcomes}.values()) if outcomes[1:] else (exact,)
    return Vector(inputs, distinct, kind, branches, first.orders_spanned() if first else 0.0)


def _outcome(
    model: Definition, inputs: Inputs, sides: Mapping[Boundary, int] | None, in_box: bool
) -> tuple[Outcome, tuple[str, ...], RoundedPoint | None]:
    point = None
    try:
        point = RoundedPoint(model, inputs, sides)
        result = point.evaluate()
    except OutOfDigits as error:
        raise Undecidable(str(error)) from None
    except HeadlossError:
        return refusal(model.outputs), (), point
    outputs = {}
    promises = model.accuracy if in_box else ()
    for key in model.outputs:
        exact = result.values[key]
        if exact is None:
            outputs[key] = Expected()
            continue
        (value, remainder), bound = two_doubles(exact), MARGIN * point.error(name(key))
        if abs(value) + bound > _LARGE and abs(exact) + bound >= sys.float_info.max:
            if abs(exact) - bound <= sys.float_info.max:
                raise Undecidable(f"rounding may or may not make {key} too large for a double")
            if key not in model.slopes:
                return refusal(model.outputs), result.branches, point
            outputs[key] = Expected()
            continue
        # Below the normal doubles, digits are lost to the last rounding itself.
        allowed = float(bound) + (SUBNORMAL_ERROR if bound or exact else 0.0)
        promised = False
        for promise in promises:
            if promise.output == key and point.holds(promise.where):
                own = (promise.relative or 0) * abs(value) + (promise.ulps or 0) * math.ulp(value)
                allowed, promised = min(allowed, own), True
        outputs[key] = Expected(value, remainder, allowed, promised)
    return Outcome(int(bool(result.outside)), outputs), result.branches, point


def _as_promised(model: Definition, vector: Vector, checks_digits: bool) -> Vector:
    """However much the formula magnifies rounding, status 0 must come with the right digits."""
    exact = vector.outcomes[0]
    limits = {}
    for key, expected in exact.outputs.items():
        loose = expected.value and expected.allowed > PROMISED * abs(expected.value)
        if loose and not exact.sign:
            with suppress(HeadlossError):
                point = Point(model, vector.inputs)
                limits[key] = promised_error(point, vector.inputs, key) + SUBNORMAL_ERROR

    def held(outcome: Outcome) -> Outcome:
        outputs = {
            key: each._replace(allowed=min(each.allowed, limits.get(key, math.inf)))
            for key, each in outcome.outputs.items()
        }
        return replace(outcome, outputs=outputs)

    outcomes = tuple(map(held, vector.outcomes)) if limits else vector.outcomes
    lost = without_digits(model, exact, outcomes[0]) if checks_digits else ()
    return replace(vector, outcomes=(*outcomes, *lost))


def without_digits(model: Definition, exact: Outcome, held: Outcome) -> Iterator[Outcome]:
    """What a kernel may give where it cannot vouch for a result: a refusal, or NaN for a slope."""
    at_risk = [k for k, x in exact.outputs.items() if x.allowed > _MAY_BE_REFUSED * abs(x.value)]
    if at_risk:
        yield refusal(model.outputs, declined=True)
    slopes = [key for key in at_risk if key in model.slopes]
    for count in sorted({1, 2, len(slopes)} - {0}):  # not every subset, of which there may be many
        for some in combinations(slopes, count):
            yield Outcome(held.sign, {**held.outputs, **dict.fromkeys(some, Expected())}, True)


def _by_the_promise(model: Definition, inputs: Inputs, kind: str) -> Vector | None:
    """For a point at which rounding has no bound: a kernel is right there, or refuses it."""
    inputs = {key: inputs[key] for key in model.input}
    if any(equation.root for equation in model.equations):
        return None
    with suppress(HeadlossError):
        result, outputs = (point := Point(model, inputs)).evaluate(), {}
        for key in model.outputs:
            if (exact := result.values[key]) is None:
                outputs[key] = Expected()
                continue
            allowed = promised_error(point, inputs, key)
            if result.outside or not 0 < allowed < LARGEST_ALLOWANCE * abs(exact) < _LARGE:
                return None
            outputs[key] = Expected(*two_doubles(exact), allowed + SUBNORMAL_ERROR)
        outcomes = Outcome(0, outputs), refusal(model.outputs, declined=True)
        return Vector(inputs, outcomes, kind, result.branches)
    return None


def _cancelling_points(
    model: Definition, box: Box, starts: list[Inputs]
) -> Iterator[tuple[Inputs, str]]:
    """Lowering's, before and after its repairs; and the audit's, whose search is another one."""
    found = [(losses(each).points, "cancelling") for each in (unrepaired(model), lower(model))]
    if not box.model.in_loops:
        given = [{k: v for k, v in start.items() if not math.isnan(v)} for start in starts[:8]]
        found.append((list(cancelling_points(box, given, _WORK_OF_THE_AUDIT)), "suspect"))
    for points, kind in found:
        yield from ((starts[0] | p, kind) for p in points[:: 1 + len(points) // _CANCELLING_POINTS])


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
    checks_digits = bool(losses(lower(model)).outputs)

    def points() -> Iterator[tuple[Inputs, str]]:
        yield from ((inputs, "sample") for inputs in sometimes_absent(whole, samples, seed))
        for inputs, tight in boundary_points(
            box, inner, _CROSSINGS_PER_BOUNDARY, _STARTS_IN_A_LOOP
        ):
            yield inputs, "tight" if tight else "border"
        yield from _cancelling_points(model, box, inner)
        yield from ((inputs, "bad") for inputs in bad_points(whole, inner[0]))

    distinct: dict[str, tuple[Inputs, str]] = {}
    for inputs, kind in points():
        distinct.setdefault(repr([inputs[key] for key in model.input]), (inputs, kind))
    found = Sampled([], [])
    for inputs, kind in distinct.values():
        try:
            vector = _vector_at(model, inputs, kind, kind == "sample" or box.contains(inputs))
            found.vectors.append(_as_promised(model, vector, checks_digits))
        except Undecidable as reason:
            if isinstance(reason, NearAPole) and (exact := _by_the_promise(model, inputs, kind)):
                found.vectors.append(exact)
                continue
            found.undecided.append(
                Undecided({k: inputs[k] for k in model.input}, kind, str(reason))
            )
    return found


def sampled_whole(count: int, seed: int, model: Definition) -> Sampled:
    """A worker's task. Here, it has no need to import the targets."""
    return sampled(model, model, count, seed)
