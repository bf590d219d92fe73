"""The points at which an audit tests what it cannot prove, and hunts for counterexamples."""

import math
import random
import statistics
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from ...symbolic.definition import Definition, Rule, Span
from ...symbolic.errors import EvaluationError, HeadlossError, ImpossibleInput
from ...symbolic.oracle import Point
from ...symbolic.tree import negate, Node
from ..sampling import border_points, Box, Inputs, rounded

SAMPLES = 150
DIGITS = 20
_HUNT_STEPS = 100


@dataclass(frozen=True)
class Probe:
    """Its inputs are read as decimals, as `calc` reads them, so that `calc` reproduces it."""

    inputs: Inputs
    point: Point
    valid: bool
    error: HeadlossError | None

    @property
    def usable(self) -> bool:
        return self.valid and self.error is None


def probe(model: Definition, inputs: Inputs) -> Probe | None:
    """None for a point that breaks a rule of what is possible."""
    inputs = {key: value for key, value in inputs.items() if not math.isnan(value)}
    try:
        point = Point(model, {key: repr(value) for key, value in inputs.items()}, DIGITS)
    except ImpossibleInput:
        return None
    error: HeadlossError | None = None
    try:
        point.evaluate()
    except ImpossibleInput as refusal:
        if not str(refusal).startswith("no branch"):
            return None
        error = refusal
    except EvaluationError as failure:
        error = failure
    return Probe(inputs, point, not any(_breaks(point, rule) for rule in model.valid), error)


def _breaks(point: Point, rule: Rule) -> bool:
    try:
        return point.breaks(rule)
    except EvaluationError:
        return False


class Probes:
    """Samples in round numbers, points at the borders, and points beyond the sampled ranges."""

    def __init__(self, model: Definition, seed: int, at: Mapping[str, Node] | None = None) -> None:
        self.model, self._at, self._seed = model, at or {}, seed
        self.box = Box(model, [Span(key, value, value) for key, value in self._at.items()])
        self.starts = [
            self._settled(rounded(inputs, 3)) for inputs in self.box.samples(SAMPLES, seed)
        ]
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

    def typical(self, node: Node) -> float:
        sizes = [abs(float(value)) for each in self.usable if (value := each.point.value(node))]
        return statistics.median(sizes or [0.0])

    def _settled(self, inputs: Inputs) -> Inputs:
        """With the inputs that a claim fixes put back."""
        point = Point(
            self.model, {k: repr(v) for k, v in inputs.items() if math.isfinite(v)}, DIGITS
        )
        return inputs | {key: float(point.value(value) or 0) for key, value in self._at.items()}

    def at(self, inputs: Inputs) -> Probe | None:
        return probe(self.model, self._settled(inputs) if self._at else inputs)

    def _candidates(self) -> Iterator[Inputs]:
        yield from self.starts
        for inputs, tight in border_points(self.box, self.starts[:40], 3):
            yield rounded(inputs, 12) if tight else inputs
        generator = random.Random(self._seed)
        yield from (self._moved(start, generator, 1.5) for start in self.starts[: SAMPLES // 2])

    def _moved(self, inputs: Inputs, generator: random.Random, decades: float) -> Inputs:
        if not inputs:
            return inputs
        key = generator.choice(list(inputs))
        value = inputs[key] * 10 ** generator.gauss(0, decades)
        digits = 3 if decades > 0.05 else 8
        return inputs | {
            key: float(round(value))
            if self.model.input[key].whole
            else float(f"{value:.{digits}g}")
        }

    def hunt(
        self, margin: Callable[[Probe], float | None], broken: Callable[[Probe], bool]
    ) -> Probe | None:
        """
        A valid point that is `broken`, sought by walking downhill in `margin` from the best probe.
        """
        scored = [(value, each) for each in self.usable if (value := margin(each)) is not None]
        if not scored:
            return None
        (lowest, best), generator = min(scored, key=lambda item: item[0]), random.Random(self._seed)
        for step in range(_HUNT_STEPS):
            tried = self.at(self._moved(best.inputs, generator, 0.3 ** (1 + step % 5)))
            if tried and tried.valid and broken(tried):
                return tried
            if tried and tried.usable and (value := margin(tried)) is not None and value < lowest:
                lowest, best = value, tried
        return None


def margin_of(condition: Node, point: Point) -> float | None:
    """By how much a condition holds; negative where it does not."""
    if condition.op in ("and", "or"):
        parts = [margin_of(arg, point) for arg in condition.args]
        known = [part for part in parts if part is not None]
        return (min if condition.op == "and" else max)(known) if known else None
    if condition.op not in ("lt", "le", "gt", "ge", "ne"):
        return None
    left, right = map(point.value, condition.args)
    if left is None or right is None:
        return None
    return (
        abs(float(left - right))
        if condition.op == "ne"
        else float(left - right) * (1 if condition.op[0] == "g" else -1)
    )
