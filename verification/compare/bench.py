"""A model and a subject, set up so that both can be asked at one point."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ...symbolic.definition import Definition
from ...symbolic.errors import HeadlossError, ImpossibleInput
from ...symbolic.oracle import Point
from ...symbolic.structure import dependencies
from ...symbolic.tree import walk
from ..sampling import border_points, Box, comparisons, crossings, Inputs
from ..vectors import vector_at
from .isolation import IsolatedSubject
from .subjects import Answer, Subject

DIGITS = 20
_BESIDE_A_BORDER = (1e-4, 3e-3, 0.02, 0.05)


@dataclass(frozen=True)
class Trial:
    inputs: Inputs
    point: Point
    expected: float
    answer: Answer
    agrees: bool

    @property
    def error(self) -> float:
        """Relative; infinite where the subject gave no number."""
        if isinstance(self.answer, str):
            return math.inf
        return abs(self.answer - self.expected) / (abs(self.expected) or 1)

    def value(self, key: str) -> float | None:
        value = self.point.quantity(key)
        return None if value is None else float(value)


@dataclass(frozen=True)
class Bench:
    model: Definition  # with the one output
    box: Box
    subject: Subject | IsolatedSubject
    bound: Mapping[str, str]  # our quantity for each of their parameters
    extra: Mapping[str, Any]
    field: str
    tolerance: float
    limits: Mapping[str, tuple[float, float]]  # the caller's ranges and fixed values
    chosen: frozenset[
        str
    ]  # inputs with a range or value of the caller's, taken even where not valid

    @property
    def output(self) -> str:
        return self.model.outputs[0]

    def ask(self, point: Point, decimal_logarithm: bool = False) -> Answer:
        arguments: dict[str, Any] = {}
        for theirs, ours in self.bound.items():
            value = point.quantity(ours)
            whole = ours in self.model.input and self.model.input[ours].whole
            arguments[theirs] = math.nan if value is None else int(value) if whole else float(value)
        return self.subject(arguments | dict(self.extra), self.field, decimal_logarithm)

    def _within_limits(self, inputs: Inputs) -> bool:
        return all(
            low <= inputs[key] <= high for key, (low, high) in self.limits.items() if key in inputs
        )

    def trial(self, inputs: Inputs) -> Trial | None:
        """
        None where the model has no value, or is not valid and the caller did not ask for that.
        """
        try:
            point = Point(self.model, inputs, DIGITS)
            result = point.evaluate()
        except HeadlossError:
            return None
        exact = result.values[self.output]
        if exact is None or not self._within_limits(inputs) or not self._wanted(point):
            return None
        answer, expected = self.ask(point), float(exact)
        agrees = not isinstance(answer, str) and (
            abs(answer - expected) <= self.tolerance * abs(expected)
            or self._within_rounding(inputs, answer)
        )
        return Trial(inputs, point, expected, answer, agrees)

    def _wanted(self, point: Point) -> bool:
        broken = (rule for rule in self.model.valid if point.breaks(rule))
        return all(dependencies(self.model, rule.condition.names) & self.chosen for rule in broken)

    def _within_rounding(self, inputs: Inputs, answer: float) -> bool:
        """At a border or a cancellation, rounding alone can exceed any relative tolerance."""
        vector = vector_at(self.model, inputs, "sample", in_box=False)
        allowed = [outcome.outputs[self.output] for outcome in vector.outcomes] if vector else []
        return any(
            e.error(answer) <= max(e.allowed, self.tolerance * abs(e.value)) for e in allowed
        )

    def points(self, samples: int, seed: int) -> Iterator[Inputs]:
        yield from self.box.samples(samples, seed)
        starts = self.box.samples(40, seed, ends=False)
        yield from (inputs for inputs, _ in border_points(self.box, starts, 4))
        of_branches = {part for branch in self.model.branches for part in walk(branch.condition)}
        for comparison, branch in comparisons(self.model).values():
            found = (
                crossings(self.box, comparison, branch, starts)
                if comparison in of_branches
                else iter(())
            )
            for key, near, _ in itertools.islice(found, 4):
                steps = () if self.model.input[key].whole else _BESIDE_A_BORDER
                yield from (
                    near | {key: near[key] * (1 + sign * step)}
                    for step in steps
                    for sign in (1, -1)
                )

    def impossible_accepted(self, start: Inputs) -> Iterator[tuple[Inputs, float, str]]:
        """Points that break a rule between the subject's own arguments, and still get a number."""
        passed = set(self.bound.values()) & self.model.input.keys()
        pairs = [
            (a, b)
            for a, b in itertools.combinations(sorted(passed), 2)
            if self.model.symbols[a].unit == self.model.symbols[b].unit != ""
        ]
        changes = [{a: start[b], b: start[a]} for a, b in pairs] + [
            {key: -abs(start[key]) or -1.0} for key in sorted(passed)
        ]
        for change in changes:
            point = Point(self.model, start | change, DIGITS)
            try:
                try:
                    point.require_possible()
                except ImpossibleInput as refusal:
                    if not isinstance(answer := self.ask(point), str):
                        yield (
                            start | change,
                            answer,
                            str(refusal).removeprefix("impossible input: "),
                        )
            except HeadlossError:
                continue
