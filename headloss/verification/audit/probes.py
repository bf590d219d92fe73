"""The points at which an audit tests what it cannot prove, and hunts for counterexamples."""

import math
import random
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from headloss.common.errors import (
    BlankCell,
    EvaluationError,
    HeadlossError,
    ImpossibleInput,
    NoBranch,
)
from headloss.symbolic.definition.model import Definition, Rule, Span
from headloss.symbolic.definition.structure import guard_names
from headloss.symbolic.definition.tree import negate, Node
from headloss.symbolic.oracle.point import Point

from ..sampling import boundary_points, Box, crossings, Inputs, rounded
from .language_forms import slow_to_compute
from .optional_inputs import absences, inferred_spans, without

SAMPLES = 150
DIGITS = 20
_HUNT_STEPS = 100
_FEWER = 6  # times as few points, where each takes many roots
_PARABOLAS = 3
_LARGEST = 1e280  # `calc` reads no number with many more digits than this has, or its inverse


@dataclass(frozen=True)
class Probe:
    """Its inputs are read as decimals, as `calc` reads them, so that `calc` reproduces it."""

    inputs: Inputs  # without those that are absent
    point: Point
    valid: bool
    error: HeadlossError | None

    @property
    def usable(self) -> bool:
        return self.valid and self.error is None

    @property
    def fits_doubles(self) -> bool:
        """Whether `calc` can print every output of a point that has no error."""
        values = map(self.point.quantity, self.point.model.outputs)
        return all(math.isfinite(float(value or 0)) for value in values)

    def holds(self, condition: Node) -> bool | None:
        """None also where it has no value."""
        try:
            return self.point.holds(condition)
        except EvaluationError:
            return None


def probe(model: Definition, inputs: Inputs, digits: int = DIGITS) -> Probe | None:
    """None for a point that breaks a rule of what is possible."""
    inputs = {key: inputs[key] for key in model.input if not math.isnan(inputs.get(key, math.nan))}
    if any(value and not 1 / _LARGEST < abs(value) < _LARGEST for value in inputs.values()):
        return None
    if any(given.required and given.name not in inputs for given in model.inputs):
        return None
    point = Point(model, {key: repr(value) for key, value in inputs.items()}, digits)
    error: HeadlossError | None = None
    try:
        point.evaluate()
    except NoBranch as gap:
        error = gap
    except (ImpossibleInput, BlankCell):  # a blank is the author's refusal, as is a table's end
        return None
    except EvaluationError as failure:
        error = failure
    return Probe(inputs, point, not any(_breaks(point, rule) for rule in model.valid), error)


def _breaks(point: Point, rule: Rule) -> bool:
    try:
        return point.breaks(rule)
    except EvaluationError:
        return False


Margin = Callable[[Probe], float | None]


class Probes:
    """Samples in round numbers, points at the boundaries, and points beyond the sampled ranges."""

    def __init__(self, model: Definition, seed: int, at: Mapping[str, Node] | None = None) -> None:
        self.model, self._at, self._seed = model, at or {}, seed
        fixed = [Span(key, value, value) for key, value in self._at.items()]
        self.box = Box(model, [*inferred_spans(model), *fixed])
        self.slow = slow_to_compute(model)
        count = SAMPLES // (_FEWER if self.slow else 1)
        self.starts = [self._settled(rounded(each, 3)) for each in self.box.samples(count, seed)]
        self.all = [found for found in map(self.at, self._candidates()) if found]
        self.usable = [each for each in self.all if each.usable]

        for branch in model.branches:
            self._reach(branch.name)

    def _reach(self, branch: str) -> None:
        """A narrow branch that no probe fell in is sought."""
        if any(each.point.taken(branch) for each in self.all if not each.error):
            return
        condition = negate(self.model.guard(branch))
        found = self.hunt(
            lambda each: margin_of(condition, each.point),
            lambda each: each.usable and each.point.taken(branch),
        )
        if found:
            self.all.insert(0, found)
            self.usable.insert(0, found)

    def typical(self, key: str) -> float:
        """The median size of a quantity."""
        sizes = [abs(float(value)) for each in self.usable if (value := each.point.quantity(key))]
        return statistics.median([size for size in sizes if size < math.inf] or [0.0])

    def _settled(self, inputs: Inputs) -> Inputs:
        """With the inputs that a claim fixes put back."""
        point = Point(
            self.model, {k: repr(v) for k, v in inputs.items() if math.isfinite(v)}, DIGITS
        )
        try:
            values = {key: point.value(value) for key, value in self._at.items()}
        except HeadlossError:
            values = dict.fromkeys(self._at)
        # An infinite input makes the point impossible.
        return inputs | {key: math.inf if v is None else float(v) for key, v in values.items()}

    def at(self, inputs: Inputs) -> Probe | None:
        return probe(self.model, self._settled(inputs) if self._at else inputs)

    def crossings(
        self, comparison: Node, branch: str | None, starts: Sequence[Probe]
    ) -> Iterator[tuple[str, Inputs, Inputs]]:
        """An input, and two points that differ by a step in it across a boundary."""
        if self.slow & (comparison.names | guard_names(self.model, branch)):
            return
        blank = without({}, self.model.input)
        filled = [blank | each.inputs for each in starts]
        for key, *pair in crossings(self.box, comparison, branch, filled):
            near, far = ({k: v for k, v in each.items() if not math.isnan(v)} for each in pair)
            if key in near and key in far:
                yield key, near, far

    def _candidates(self) -> Iterator[Inputs]:
        generator = random.Random(self._seed)
        first_half = self.starts[: len(self.starts) // 2]
        loops = any(each.loop for each in self.model.equations)  # every try goes round them
        further = [*self._at_boundaries(self.starts[: 8 if loops else 40])]
        further += [self._moved(start, generator, 1.5) for start in first_half]
        yield from (*self.starts, *further)
        for absent in absences(self.model, self._at):
            starts = [without(start, absent) for start in self.starts[:20]]
            yield from (*starts, *self._at_boundaries(starts))
            yield from (without(inputs, absent) for inputs in further)

    def _at_boundaries(self, starts: Sequence[Inputs]) -> Iterator[Inputs]:
        for inputs, tight in boundary_points(self.box, starts, 3):
            yield rounded(inputs, 12) if tight else inputs

    def _moved(self, inputs: Inputs, generator: random.Random, decades: float) -> Inputs:
        given = [key for key, value in inputs.items() if math.isfinite(value)]
        if not given:
            return inputs
        key = generator.choice(given)
        value = inputs[key] * 10 ** generator.gauss(0, decades)
        return self._with(inputs, key, value, 3 if decades > 0.05 else 8)

    def _with(self, inputs: Inputs, key: str, value: float, digits: int) -> Inputs:
        whole = self.model.input[key].whole and math.isfinite(value)
        return inputs | {key: float(round(value)) if whole else float(f"{value:.{digits}g}")}

    def hunt(self, margin: Margin, broken: Callable[[Probe], bool]) -> Probe | None:
        """
        A valid point that is `broken`, sought by walking downhill in `margin` from the best probe.
        """
        scored = [(value, each) for each in self.usable if (value := margin(each)) is not None]
        if not scored:
            return None
        (lowest, best), generator = min(scored, key=lambda item: item[0]), random.Random(self._seed)
        keys = list(best.inputs) * _PARABOLAS
        for step, key in enumerate([""] * (_HUNT_STEPS // (_FEWER if self.slow else 1)) + keys):
            tried = self.at(
                self._vertex(best, key, margin)
                if key
                else self._moved(best.inputs, generator, 0.3 ** (1 + step % 5))
            )
            if tried and tried.valid and broken(tried):
                return tried
            if tried and tried.usable and (value := margin(tried)) is not None and value < lowest:
                lowest, best = value, tried
        return None

    def _vertex(self, best: Probe, key: str, margin: Margin) -> Inputs:
        """The bottom of a parabola through the margin, which finds a dip too narrow to fall in."""
        centre = best.inputs[key]
        step = abs(centre) / 1024
        points = [self.at(best.inputs | {key: centre + side * step}) for side in (-1, 1)]
        before, after = (margin(each) if each and each.usable else None for each in points)
        here = margin(best)
        if before is None or after is None or here is None or not before + after > 2 * here:
            return best.inputs
        bottom = centre + step * (before - after) / (2 * (before + after - 2 * here))
        return self._with(best.inputs, key, bottom, 10)


def margin_of(condition: Node, point: Point) -> float | None:
    """By how much a condition holds; negative where it does not."""
    if condition.op == "not" and condition.args[0].args:
        return margin_of(negate(condition.args[0]), point)
    if condition.op in ("and", "or"):
        parts = [margin_of(arg, point) for arg in condition.args]
        known = [part for part in parts if part is not None]
        return (min if condition.op == "and" else max)(known) if known else None
    if condition.op not in ("lt", "le", "gt", "ge", "ne"):
        return None
    try:
        left, right = map(point.value, condition.args)
    except EvaluationError:
        return None
    if left is None or right is None:
        return None
    return (
        abs(float(left - right))
        if condition.op == "ne"
        else float(left - right) * (1 if condition.op[0] == "g" else -1)
    )
