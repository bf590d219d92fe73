"""Jumps at the borders between branches: confirmed, or proved absent."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from ...symbolic.definition import Branch, Definition
from ...symbolic.errors import HeadlossError
from ...symbolic.oracle import context, GUARD_DIGITS, Point, Real
from ...symbolic.plain_text import text_of
from ...symbolic.roots import bracketed_root
from ...symbolic.structure import dependencies
from ...symbolic.tree import name, Node, walk
from ..sampling import Inputs
from .approach import Approach, is_rounded
from .enclosed_roots import as_fraction, enclosed_root, Unsure
from .enclosures import decimal, Enclosure
from .findings import Finding, unproved, Verdict, within, Witness
from .intervals import Interval, point
from .meeting import Border, borders_of, is_whole, shared_targets, sides_meet
from .probes import Probes
from .regions import regions
from .suspicions import Suspicions

_CROSSINGS = 24
_DIGITS = 60
_NEAR, _FARTHER = 30, 20  # decades from the border, at which each side is evaluated


def check_jumps(model: Definition, probes: Probes, budget: float) -> Iterator[Finding]:
    for split in model.splits.values():
        for border in borders_of(split) if len(split) > 1 else ():
            steps = _measured(model, split, border, probes)
            for (target, first, second), measured in steps.items():
                yield _continuity(probes, border, target, (first, second), measured, budget)
            if not steps and not within(budget, partial(_lies_outside, model, split, border)):
                subject = f"continuity at {' = '.join(map(text_of, border))}"
                yield Finding(
                    "jumps", subject, Verdict.UNDECIDED, "no point was found on this border"
                )


def _lies_outside(model: Definition, split: Sequence[Branch], border: Border) -> bool:
    """Whether no valid point lies on the border, or only whole numbers can cross it."""
    if is_whole(model, border):
        return True
    return not any(r.covers(split[0].parent) for r in regions(model, where=[Node("eq", *border)]))


@dataclass(frozen=True)
class _Crossing:
    """A point on a border, reached along one input."""

    model: Definition
    inputs: Inputs
    key: str
    place: Real

    def beside(self, side: int, decades: int) -> Point:
        step = (abs(self.place) or self.place.context.one) / 10**decades
        decimals = {key: repr(value) for key, value in self.inputs.items()}
        return Point(self.model, decimals | {self.key: self.place + side * step}, _DIGITS)


@dataclass(frozen=True)
class _Step:
    """One quantity on two sides of a border. The border itself is side 0."""

    crossing: _Crossing
    sides: tuple[int, int]
    before: Real
    after: Real
    drift: Real  # how much the two values move as the border is neared

    @property
    def size(self) -> float:
        """Relative to the values beside it; zero if they may just be meeting."""
        rise, larger = abs(self.after - self.before), max(abs(self.before), abs(self.after))
        seen = rise > self.drift / 2 and rise > larger / 10 ** (_DIGITS - 10)
        return float(rise / larger) if seen else 0.0


def _measured(
    model: Definition, split: Sequence[Branch], border: Border, probes: Probes
) -> dict[tuple[str, str, str], list[_Step]]:
    """By quantity and pair of branches."""
    names = [branch.name for branch in split]
    steps: dict[tuple[str, str, str], list[_Step]] = {}
    found = probes.crossings(Node("eq", *border), split[0].parent, probes.all)
    for key, near, far in itertools.islice(found, _CROSSINGS):
        crossing = None if model.input[key].whole else _located(model, border, key, near, far)
        if crossing is None:
            continue
        points = {side: crossing.beside(side, _NEAR) for side in (-1, 1, 0)}
        farther = {side: crossing.beside(side, _FARTHER) for side in (-1, 1)} | {0: points[0]}
        for sides, pair in _neighbours(points, names):
            for target in shared_targets(model, split):
                with suppress(HeadlossError):
                    a, b, c, d = (at[s].quantity(target) for at in (points, farther) for s in sides)
                    if not (a is None or b is None or c is None or d is None):
                        step = _Step(crossing, sides, a, b, abs(c - a) + abs(d - b))
                        steps.setdefault((target, *pair), []).append(step)
    return steps


def _located(
    model: Definition, border: Border, key: str, near: Inputs, far: Inputs
) -> _Crossing | None:
    decimals, mp = {k: repr(value) for k, value in far.items()}, context(_DIGITS)

    def difference(value: Real) -> Real:
        return Point(model, decimals | {key: value}, _DIGITS).value(Node("sub", *border))

    with suppress(HeadlossError, TypeError):
        place = mp.mpf(f"{far[key]:.12g}")
        if difference(place) != 0:
            width = abs(far[key]) * 1e-9 + abs(near[key] - far[key])
            ends = mp.mpf(far[key] - width), mp.mpf(far[key] + width)
            place = bracketed_root(mp, difference, *ends, _DIGITS + GUARD_DIGITS - 5)
        return None if place is None else _Crossing(model, far, key, place)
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


def _continuity(
    probes: Probes,
    border: Border,
    target: str,
    pair: tuple[str, str],
    steps: list[_Step],
    budget: float,
) -> Finding:
    model = probes.model
    subject = f"{target} is continuous at {' = '.join(map(text_of, border))} ({' / '.join(pair)})"
    declared = next(
        (j for j in model.jumps if j.quantity == target and set(j.branches) == set(pair)), None
    )
    suspicions = Suspicions(model)
    for step in sorted((step for step in steps if step.size), key=lambda step: -step.size):
        first, second = map(partial(_typed_beside, probes, step.crossing), step.sides, pair)
        if suspicions.confirms(second, partial(_surely_jumps, border, target, pair, step)):
            digits = min(max(6, 2 - math.floor(math.log10(step.size))), 40)
            before, after = (_shown(value, step, digits) for value in (step.before, step.after))
            detail = (
                f"it jumps by up to {100 * step.size:.3g} % at {len(steps)} points tried: "
                f"from {before} to {after}" + (f". Declared: {declared.note}" if declared else "")
            )
            shown = second, len(steps), bool(declared), Witness(first)
            return Finding("jumps", subject, Verdict.REFUTED, detail, *shown)
    if within(budget, lambda: sides_meet(model, border, target, pair)):
        return Finding("jumps", subject, Verdict.PROVED, "symbolically")
    return unproved("jumps", subject, len(steps), suspicions.doubt)


def _shown(value: Real, step: _Step, digits: int) -> str:
    vanishing = abs(value) < min(step.drift, abs(step.after - step.before) / 10**digits)
    return "0" if vanishing else str(value.context.nstr(value, digits)).removesuffix(".0")


def _typed_beside(probes: Probes, crossing: _Crossing, side: int, branch: str) -> Inputs:
    """The nearest number that can be typed, takes this branch and has a value."""
    place = float(crossing.place)
    unit = math.ulp(place) if place else 10.0**-_NEAR
    tried = [crossing.inputs | {crossing.key: place + side * n * unit} for n in (0, 1, 2)]
    for inputs in tried:
        if (each := probes.at(inputs)) and not each.error and each.point.taken(branch):
            return inputs
    return tried[-1 if side else 0]


def _surely_jumps(
    border: Border, target: str, pair: tuple[str, str], step: _Step, start: Enclosure
) -> bool:
    end = _enclosed_place(border, step.crossing, start)
    ways = [Approach(start, step.crossing.key, end, side) for side in step.sides]
    on_branches = all(
        way.near.is_possible() and way.near.taken(branch)
        for way, branch in zip(ways, pair, strict=True)
    )
    if not on_branches or not any(way.near.is_valid() for way in ways):
        return False
    rounded = _has_rounded_constant(start.model, border)
    before, after = (way.limit(name(target), blur_end=rounded) for way in ways)
    if before is None or after is None:
        return True
    rise = after - before
    if rise.low > 0 or rise.high < 0:
        return True
    if rise.high - rise.low < abs(as_fraction(step.after - step.before)):
        return False  # what the oracle saw is not there
    if rounded or _has_rounded_constant(start.model, (name(target),)):
        return False
    raise Unsure


def _enclosed_place(border: Border, crossing: _Crossing, start: Enclosure) -> Interval:
    def difference(value: Interval) -> Enclosure:
        return Enclosure(start.model, start.inputs | {crossing.key: value})

    gap, guess = Node("sub", *border), as_fraction(crossing.place)
    for exact in (decimal(float(crossing.place)), guess.limit_denominator(10**12)):
        close = abs(exact - guess) <= abs(guess) / 10**_DIGITS
        if close and difference(point(exact)).sign(gap) == 0:
            return point(exact)
    width = abs(guess) * Fraction(1, 10**12)
    return enclosed_root(
        lambda value: difference(value).known(gap), point(guess - width), point(guess + width)
    )


def _has_rounded_constant(model: Definition, nodes: Sequence[Node]) -> bool:
    read = dependencies(model, (key for node in nodes for key in node.names))
    nodes = [*nodes, *(e.expression for e in model.equations if e.target in read)]
    return any(is_rounded(part) for node in nodes for part in walk(node))
