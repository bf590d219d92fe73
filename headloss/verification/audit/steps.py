"""Steps at a boundary between branches, as the oracle sees them from just beside it."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import Branch, Definition
from headloss.symbolic.definition.structure import pruned
from headloss.symbolic.definition.tree import Node
from headloss.symbolic.oracle.arithmetic import GUARD_DIGITS
from headloss.symbolic.oracle.point import context, Point, Real
from headloss.symbolic.oracle.roots import bracketed_root

from ..sampling import Inputs
from .continuity import Boundary, shared_targets
from .probes import probe, Probes

_CROSSINGS = 24
DIGITS = 60
NOISE = 1e-14  # of a value, what a few dozen roundings of a double come to
_SLIGHT = 1e-4
_NEAR, _FARTHER = 30, 20  # decades from the boundary, at which each side is evaluated


@dataclass(frozen=True)
class Crossing:
    """A point on a boundary, reached along one input."""

    model: Definition
    inputs: Inputs
    key: str
    place: Real

    def beside(self, side: int, decades: int) -> Point:
        step = (abs(self.place) or self.place.context.one) / 10**decades
        decimals = {key: repr(value) for key, value in self.inputs.items()}
        return Point(self.model, decimals | {self.key: self.place + side * step}, DIGITS)


@dataclass(frozen=True)
class Step:
    """One quantity on two sides of a boundary. The boundary itself is side 0."""

    crossing: Crossing
    sides: tuple[int, int]
    before: Real
    after: Real
    drift: Real  # how much the two values move as the boundary is neared

    @property
    def size(self) -> float:
        """Relative to the values beside it; zero if they may just be meeting."""
        rise, larger = abs(self.after - self.before), max(abs(self.before), abs(self.after))
        seen = rise > self.drift / 2 and rise > larger / 10 ** (DIGITS - 10)
        return float(rise / larger) if seen else 0.0

    def is_noise(self, typical: float) -> bool:
        """Lost in the rounding of the values beside it; or slight, and in that of typical ones."""
        lost = abs(self.after - self.before) <= NOISE * typical
        return self.size <= NOISE or (lost and self.size < _SLIGHT)


def measured_steps(
    model: Definition, split: Sequence[Branch], boundary: Boundary, probes: Probes
) -> dict[tuple[str, str, str], list[Step]]:
    """By quantity and pair of branches."""
    names = [branch.name for branch in split]
    steps: dict[tuple[str, str, str], list[Step]] = {}
    found = probes.crossings(Node("eq", *boundary), split[0].parent, probes.all)
    for key, near, far in itertools.islice(found, _CROSSINGS):
        crossing = None if model.input[key].whole else _located(model, boundary, key, near, far)
        if crossing is None:
            continue
        points = {side: crossing.beside(side, _NEAR) for side in (-1, 1, 0)}
        farther = {side: crossing.beside(side, _FARTHER) for side in (-1, 1)} | {0: points[0]}
        for sides, pair in _neighbours(points, names):
            for target in shared_targets(model, split):
                with suppress(HeadlossError):
                    a, b, c, d = (at[s].quantity(target) for at in (points, farther) for s in sides)
                    if not (a is None or b is None or c is None or d is None):
                        step = Step(crossing, sides, a, b, abs(c - a) + abs(d - b))
                        steps.setdefault((target, *pair), []).append(step)
    return steps


def _located(
    model: Definition, boundary: Boundary, key: str, near: Inputs, far: Inputs
) -> Crossing | None:
    decimals, mp = {k: repr(value) for k, value in far.items()}, context(DIGITS)

    def difference(value: Real) -> Real:
        return Point(model, decimals | {key: value}, DIGITS).value(Node("sub", *boundary))

    with suppress(HeadlossError, TypeError):
        place = mp.mpf(f"{far[key]:.12g}")
        if difference(place) != 0:
            width = abs(far[key]) * 1e-9 + abs(near[key] - far[key])
            ends = mp.mpf(far[key] - width), mp.mpf(far[key] + width)
            place = bracketed_root(mp, difference, *ends, DIGITS + GUARD_DIGITS - 5)
        return None if place is None else Crossing(model, far, key, place)
    return None


def _neighbours(
    points: dict[int, Point], names: list[str]
) -> Iterator[tuple[tuple[int, int], tuple[str, str]]]:
    """Possible sides on different branches, one of them valid; in the order of the branches."""
    branches: dict[int, str] = {}
    for side, each in points.items():
        with suppress(HeadlossError, StopIteration):
            taken = next(branch for branch in names if each.taken(branch))
            if side or taken not in branches.values():
                each.require_possible()
                branches[side] = taken
    for pair in itertools.combinations(branches, 2):
        first, second = sorted(pair, key=lambda side: names.index(branches[side]))
        if branches[first] != branches[second] and any(_is_valid(points[side]) for side in pair):
            yield (first, second), (branches[first], branches[second])


def _is_valid(at: Point) -> bool:
    with suppress(HeadlossError):
        return not any(map(at.breaks, at.model.valid))
    return True


def showable_first(
    model: Definition, target: str, pair: tuple[str, str], steps: list[Step]
) -> Iterator[tuple[Step, list[Inputs], tuple[str, ...] | None]]:
    """The largest first, with a point for each side, and the outputs for which `calc` runs there.

    Another equation may have no value there. Then only the target is asked for, if that helps.
    """
    waiting = sorted(steps, key=lambda step: -step.size)
    for outputs in [(), *[(target,)] * (target in model.outputs)]:
        runnable = pruned(model, outputs, model.input) if outputs else model
        for step in list(waiting):
            typed = map(partial(_typed_beside, runnable, step.crossing), step.sides, pair)
            if len(found := list(filter(None, typed))) == 2:
                waiting.remove(step)
                yield step, found, outputs
    for step in waiting:
        beside = [
            float(step.crossing.beside(side, 12).quantity(step.crossing.key) or 0)
            for side in step.sides
        ]
        yield step, [step.crossing.inputs | {step.crossing.key: value} for value in beside], None


def _typed_beside(model: Definition, crossing: Crossing, side: int, branch: str) -> Inputs | None:
    """The nearest number that can be typed, takes this branch and has a value."""
    place = float(crossing.place)
    unit = math.ulp(place) if place else 10.0**-_NEAR
    for steps in (0, 1, 2):
        inputs = crossing.inputs | {crossing.key: place + side * steps * unit}
        if (each := probe(model, inputs)) and not each.error and each.point.taken(branch):
            return inputs
    return None
