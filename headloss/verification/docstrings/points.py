"""Where to compare: round an example, over the stated ranges, and on both sides of each branch."""

import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from headloss.symbolic.definition.tree import COMPARISONS, kinks, Node, walk

from .calls import Arguments, Function, is_number, is_vector, numbers_in
from .candidates import Candidate
from .doubles import crossing, value_of

_SPREADS = (0.02, 0.02, 0.1, 0.1, 0.1, *[0.3] * 7)  # of the logarithm of each argument
_SIDES = (0.999, 1.001, 0.97, 1.03, 0.8, 1.25)
_FAR = (0.3, 3, 0.1, 10)
_SCAN = [10 ** (n / 4) for n in range(-32, 33)]
_MOST_BOUNDARIES = 24


@dataclass(frozen=True)
class Sample:
    arguments: Arguments
    numbers: dict[str, float]
    answers: Sequence[float | str]

    def answer(self, candidate: Candidate) -> float:
        """NaN if the function gave no number."""
        part = candidate.system.part
        found = self.answers[part] if part < len(self.answers) else ""
        return math.nan if isinstance(found, str) else found

    def error(self, candidate: Candidate) -> float:
        """Relative; NaN if either side has no value."""
        answer = self.answer(candidate)
        value = candidate.value(self.numbers, answer) if math.isfinite(answer) else math.nan
        return (
            0.0 if value == answer else abs(value - answer) / max(abs(value), abs(answer), 1e-300)
        )


class Sampler:
    """`ranges` are conditions on the arguments. One that the example breaks is set aside."""

    def __init__(self, function: Function, example: Arguments, ranges: Sequence[Node]) -> None:
        self._function, self._example, self._random = function, example, random.Random(1)
        self._numbers = numbers_in(example)
        self.ranges = [each for each in ranges if value_of(each, self._numbers) == 1]
        # A whole number that is left at its default is more often an option than a quantity.
        self._varied = [
            key
            for key, value in example.items()
            if (is_number(value) and not (type(value) is int and key in function.defaults))
            or is_vector(value)
        ]

    def sample(self, arguments: Arguments) -> Sample:
        return Sample(arguments, numbers_in(arguments), self._function(arguments))

    def nearby(self) -> list[Sample]:
        """The example comes first."""
        moved = (self._moved(self._example, spread) for spread in _SPREADS)
        return [self.sample(each) for each in (self._example, *filter(None, moved))]

    def _moved(self, start: Arguments, spread: float) -> Arguments | None:
        def shaken(value: float, spread: float) -> float:
            moved = value * math.exp(self._random.uniform(-spread, spread))
            return round(moved) if type(value) is int else float(f"{moved:.4g}")

        for attempt in range(30):
            point, width = dict(start), spread * 0.9**attempt
            for key in self._varied:
                value = start[key]
                point[key] = (
                    [shaken(x, width) for x in value] if is_vector(value) else shaken(value, width)
                )
                if is_vector(value) and math.isclose(sum(value), 1):  # fractions of a whole
                    point[key] = [x / sum(point[key]) for x in point[key]]
            if self._is_plausible(point, like=start):
                return point
        return None

    def _is_plausible(self, point: Arguments, like: Arguments | None) -> bool:
        """Within the ranges; and, as in `like`, a fraction is below 1 and a bore below its pipe."""
        numbers = numbers_in(point)
        if any(value_of(each, numbers) != 1 for each in self.ranges):
            return False
        before, unit = numbers_in(like or {}), self._function.unit
        if any(0 < x <= 1 < numbers[key] and not unit(key) for key, x in before.items()):
            return False
        return not any(
            unit(a) and unit(a) == unit(b) and before[a] < before[b] and numbers[a] >= numbers[b]
            for a, b in itertools.permutations(before, 2)
        )

    def further(self, candidate: Candidate) -> list[Sample]:
        """At the ends of the ranges and between them, and at the formula's own branches."""
        tests = [kink for step in candidate.system.steps for kink in kinks(step.expression)]
        limits = [part for each in self.ranges for part in walk(each) if part.op in COMPARISONS]
        points: list[Arguments] = []
        for test in list(dict.fromkeys([*tests, *limits]))[:_MOST_BOUNDARIES]:
            measure = partial(candidate.values, answer=1.0) if test in tests else dict
            points += self._beside(test, measure)
        return [self.sample(each) for each in points]

    def afar(self, candidate: Candidate) -> list[Sample]:
        """Each argument that the formula reads, far off: a term may be too small to show nearby."""
        points = []
        for key in sorted(candidate.binding.parameters & self._numbers.keys()):
            start = self._example[key]
            values = [float(f"{(start or 0.01) * factor:.4g}") for factor in _FAR]
            if type(start) is int:
                values = [*(start + n for n in (1, 2, 3)), *(round(x) for x in values if x >= 1)]
            points += [{**self._example, key: x} for x in dict.fromkeys(values)]
        return [self.sample(x) for x in points if self._is_plausible(x, self._example)]

    def _beside(self, test: Node, measure: Callable[..., dict[str, float]]) -> list[Arguments]:
        """Points on each side of a comparison, by moving one argument."""

        def gap(key: str, x: float) -> float:
            return value_of(Node("sub", *test.args), measure(self._numbers | {key: x}))

        scalars = [key for key in self._varied if key in self._numbers]
        for key in sorted(scalars, key=lambda key: key not in test.names):
            start = self._numbers[key]
            for boundary in _crossings(partial(gap, key), start):
                found = [{**self._example, key: x} for x in _around(boundary, start, test.op)]
                if type(self._example[key]) is int and abs(boundary) < 100:
                    whole = range(round(boundary) - 2, round(boundary) + 3)
                    found = [{**self._example, key: x} for x in whole if x * start > 0]
                like = None if key in test.names else self._example
                if found := [each for each in found if self._is_plausible(each, like)]:
                    return [*found, *filter(None, (self._moved(x, 0.02) for x in found[2:6]))]
        return []


def _crossings(gap: Callable[[float], float], start: float) -> Iterator[float]:
    """The nearest first; then those of the other sign, and zero."""
    for sign in (1, -1):
        places = [sign * (start or 1) * factor for factor in _SCAN]
        pairs = list(itertools.pairwise((x, gap(x)) for x in places))
        for index in sorted(range(len(pairs)), key=lambda i: abs(i - len(pairs) // 2)):
            (low, at_low), (high, at_high) = pairs[index]
            if at_low * at_high <= 0 and at_low != at_high and (sign > 0 or not start < 0):
                yield crossing(gap, low, high)
        if sign > 0 and gap(0.0) == 0:
            yield 0.0


def _around(boundary: float, start: float, op: str) -> Iterator[float]:
    """Off the boundary itself, where rounding decides; and on the way there from the example."""
    if op in ("eq", "ne"):
        yield float(f"{boundary:.12g}")
        return
    for side in _SIDES:
        yield float(f"{boundary * side if boundary else start * (side - 1):.5g}")
    if boundary * start > 0:
        for share in (0.3, 0.6):
            yield float(f"{start * (boundary / start) ** share:.3g}")
