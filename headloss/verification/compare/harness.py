"""A model and a subject, set up so that both can be asked at one point."""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from headloss.common.errors import HeadlossError, ImpossibleInput
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import dependencies, pruned
from headloss.symbolic.definition.tree import kinks, walk
from headloss.symbolic.oracle.point import Point

from ..sampling import boundary_points, Box, comparisons, crossings, Inputs
from .judging import DIGITS, judge, TIE, Verdict
from .subjects import Answer, Askable
from .units import Units

_BESIDE_A_BOUNDARY = (1e-4, 3e-3, 0.02, 0.05)


@dataclass(frozen=True)
class Trial:
    inputs: Inputs
    point: Point
    expected: float
    answer: Answer
    verdict: Verdict
    slack: float = 0.0  # half of the last digit, where the answer is a printed one

    @property
    def agrees(self) -> bool:
        return self.verdict.agrees

    @property
    def differs(self) -> bool:
        return not self.verdict.agrees and not self.verdict.doubt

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
class Harness:
    model: Definition  # with the one output
    box: Box
    subject: Askable
    bound: Mapping[str, str]  # our quantity for each of their parameters
    extra: Mapping[str, Any]
    field: str
    tolerance: float
    limits: Mapping[str, tuple[float, float]]  # the caller's ranges and fixed values
    # Inputs with a range or value of the caller's, taken even where not valid.
    chosen: frozenset[str]
    units: Units | None = None  # a function's; other subjects convert their own

    @property
    def output(self) -> str:
        return self.model.outputs[0]

    @cached_property
    def core(self) -> Definition:
        return pruned(self.model, [self.output], self.model.input)

    @cached_property
    def omissible(self) -> frozenset[str]:
        """Optional inputs that the subject can do without, as its own parameters' defaults show."""
        required = self.subject.signature.parameters
        return frozenset(
            key
            for key, given in self.model.input.items()
            if given.optional
            and not any(
                key in dependencies(self.model, [ours])
                and (required is None or required.get(theirs))
                for theirs, ours in self.bound.items()
            )
        )

    def ask(self, point: Point, decimal_logarithm: bool = False) -> Answer:
        arguments: dict[str, Any] = {}
        units = self.units or {}
        for theirs, ours in self.bound.items():
            value = point.quantity(ours)
            if value is None and ours in self.omissible:
                continue
            whole = ours in self.model.input and self.model.input[ours].whole
            arguments[theirs] = math.nan if value is None else int(value) if whole else float(value)
            if ours in units and math.isfinite(arguments[theirs]):
                arguments[theirs] = units[ours].to_theirs(arguments[theirs])
        answer = self.subject(arguments | dict(self.extra), self.field, decimal_logarithm)
        if self.output in units and not isinstance(answer, str):
            return units[self.output].to_ours(answer)
        return answer

    def _within_limits(self, inputs: Inputs) -> bool:
        return all(
            low <= inputs[key] <= high for key, (low, high) in self.limits.items() if key in inputs
        )

    def trial(self, inputs: Inputs) -> Trial | None:
        tried = self.attempt(inputs)
        return None if isinstance(tried, str) else tried

    def attempt(self, inputs: Inputs) -> Trial | str:
        """The trial, or why the subject is not asked here."""
        try:
            point = Point(self.model, inputs, DIGITS)
            exact = point.evaluate().values[self.output]
        except ImpossibleInput:
            return "with impossible inputs"
        except HeadlossError:
            return "where an equation of the model has no value"
        if exact is None:
            return f"where {self.output} is not defined"
        if not self._within_limits(inputs):
            return "outside the ranges given"
        if not self._wanted(point):
            return "outside the validity range"
        answer = self.ask(point)
        verdict = judge(self.core, inputs, exact, answer, self.tolerance)
        if (
            verdict.on_boundary and self.units
        ):  # converting rounds, so it is asked beside the boundary
            verdict = Verdict(doubt=TIE)
        return Trial(inputs, point, float(exact), answer, verdict)

    def _wanted(self, point: Point) -> bool:
        broken = (rule for rule in self.model.valid if point.breaks(rule))
        return all(dependencies(self.model, rule.condition.names) & self.chosen for rule in broken)

    def special_points(self, samples: int, seed: int) -> Iterator[Inputs]:
        """At and beside each boundary, and without each optional input."""
        starts = self.box.samples(40, seed, ends=False)
        sampled = {span.name for span in self.box.spans}
        absent = [key for key in sorted(self.omissible - self.chosen) if key in sampled]
        for keys in dict.fromkeys([*((key,) for key in absent), tuple(absent)] if absent else []):
            for inputs in self.box.samples(max(samples // 5, 1), seed):
                yield inputs | dict.fromkeys(keys, math.nan)
        yield from (inputs for inputs, _ in boundary_points(self.box, starts, 4))
        deciding = [branch.condition for branch in self.model.branches]
        deciding += [kink for each in self.model.equations for kink in kinks(each.expression)]
        of_results = {part for condition in deciding for part in walk(condition)}
        for comparison, branch in comparisons(self.model).values():
            found = (
                crossings(self.box, comparison, branch, starts)
                if comparison in of_results
                else iter(())
            )
            for key, near, _ in itertools.islice(found, 4):
                steps = () if self.model.input[key].whole else _BESIDE_A_BOUNDARY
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
