"""What "verified" means, for `verify` and for `generate` alike."""

import math
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from headloss.codegen.targets.target import Item, Target
from headloss.codegen.targets.vectors import Expected, Row, Vector
from headloss.common.deviations import problems_of, Series
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.oracle.fixed_branches import is_ruled_out

from .cases.checks import CaseResult
from .coverage import LARGEST_ALLOWANCE, too_few
from .sampling import Inputs
from .scoring import describe_point, Score, score_of
from .vectors import Sampled, SUBNORMAL_ERROR


@dataclass(frozen=True)
class NotJudged:
    """Points at which a kernel could not be held to the oracle, for one reason."""

    reason: str
    points: int
    samples: int  # of those points
    example: Inputs

    def __str__(self) -> str:
        count = f"{self.points} point" + "s" * (self.points > 1)
        return f"{count} where {self.reason}, such as {describe_point(self.example)}"

    def as_json(self) -> dict[str, Any]:
        example = {key: x if math.isfinite(x) else None for key, x in self.example.items()}
        return {**vars(self), "example": example}


def _samples_with_values(vectors: Iterable[Vector]) -> int:
    """A sample that the model refuses shows nothing of its equations."""
    return sum(vector.kind == "sample" and vector.outcomes[0].sign >= 0 for vector in vectors)


def scored(target: Target, item: Item, rows: Sequence[Row], cases: bool = True) -> Score:
    """A sample that the target cannot hold, and so leaves out, is one that it declined."""
    score = score_of(target, item, rows, cases)
    dropped = _samples_with_values(item.vectors) - _samples_with_values(target.vectors(item))
    return replace(score, declined=score.declined + dropped)


class Coverage:
    """What a model's test vectors can show, and what they cannot.

    `offered` are those that the kernels get, if they do not get all.
    """

    def __init__(self, model: Definition, found: Sampled, offered: Sequence[Vector] = ()) -> None:
        self._model, self._vectors = model, found.vectors
        self.points = Counter(vector.kind for vector in found.vectors)
        self.branches = Counter(branch for vector in found.vectors for branch in vector.branches)
        gaps = [(each.reason, each.kind, each.inputs) for each in found.undecided]
        undecided = sum(each.kind == "sample" for each in found.undecided)
        self._typical = {key: self._typical_size(key) for key in model.outputs}
        for vector in found.vectors:
            if lost := self._first_lost(vector):
                reason = f"rounding may cost {lost} more than {LARGEST_ALLOWANCE:g} of its value"
                gaps.append((reason, vector.kind, vector.inputs))
        # The search for cancellation also ends where the inputs themselves leave no digits.
        gaps = [gap for gap in gaps if gap[1] not in ("cancelling", "suspect")]
        self._samples = undecided + _samples_with_values(found.vectors)
        self._offered = _samples_with_values(offered or found.vectors)
        self.not_judged = [
            NotJudged(reason, len(own), sum(kind == "sample" for _, kind, _ in own), own[0][2])
            for reason in dict.fromkeys(reason for reason, *_ in gaps)
            if (own := [gap for gap in gaps if gap[0] == reason])
        ]

    def _values(self, key: str) -> Iterator[float]:
        found = (vector.outcomes[0].outputs[key].value for vector in self._vectors)
        return (value for value in found if not math.isnan(value))

    def _typical_size(self, key: str) -> float:
        return statistics.median([abs(value) for value in self._values(key) if value] or [1.0])

    def _first_lost(self, vector: Vector) -> str | None:
        def is_lost(key: str, expected: Expected) -> bool:
            size = abs(expected.value) or self._typical[key]  # zero has no digits of its own
            return expected.allowed > LARGEST_ALLOWANCE * size + SUBNORMAL_ERROR

        outputs = vector.outcomes[0].outputs
        return next((key for key, expected in outputs.items() if is_lost(key, expected)), None)

    def problems(self, declined: int = 0) -> Iterator[str]:
        """Why agreement at these points would not show that a kernel is right."""
        if not self._samples:
            yield "no sample has a value; check the ranges given to model.sample"
            return
        lacking = declined + sum(each.samples for each in self.not_judged)
        if too_few(max(self._samples - lacking, 0), self._samples):
            main = max(self.not_judged, key=lambda each: each.samples, default=None)
            cause = main if main and main.samples > declined else "this kernel refuses such sizes"
            yield (
                f"{min(lacking, self._samples)} of {self._samples} samples are beyond what doubles "
                f"can hold or decide ({cause}); narrow the sampled ranges, or rewrite the formula"
            )
            return
        if declined and too_few(self._offered - declined, self._offered):
            yield (
                f"it declines {declined} of the {self._offered} samples that it was given, "
                "for their sizes; narrow the sampled ranges"
            )
            return
        reached = {self._model.branch[branch].condition for branch in self.branches}
        unreached = [b.name for b in self._model.branches if b.condition not in reached]
        unreached = [branch for branch in unreached if not is_ruled_out(self._model, branch)]
        for branch in unreached:
            yield f"no point reached the branch {branch!r}; widen the sampled ranges"
        for key in () if unreached else self._model.outputs:
            if next(self._values(key), None) is None:
                yield f"no point gives {key} a value; sample the optional inputs that it needs"


def objections(
    coverage: Coverage,
    cases: Iterable[CaseResult],
    scores: Mapping[str, Score],
    measurements: Iterable[Series] = (),
) -> list[str]:
    """A model's kernels are verified if at least one was run, and there is none of these."""
    found = [f"{result.case.name}: {result.problem}" for result in cases if result.problem]
    found += problems_of(measurements)
    found += (general := list(coverage.problems()))
    for kernel, score in scores.items():
        if score.failures:
            found.append(
                f"{kernel} kernel, wrong at {score.failures} points: {score.first_departure}"
            )
        elif score.declined and not general:
            found += [
                f"{kernel} kernel: {problem}" for problem in coverage.problems(score.declined)
            ]
    return found
