"""Seeded points of a model: over its sampled ranges, beside every boundary, and bad ones."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice, product
from typing import Any

from headloss.common.bisection import bisect
from headloss.common.errors import HeadlossError, ModelError
from headloss.symbolic.definition.loops import is_nested
from headloss.symbolic.definition.model import Definition, Span
from headloss.symbolic.definition.structure import dependencies, guard_names
from headloss.symbolic.definition.tree import COMPARISONS, kinks, Node, walk
from headloss.symbolic.oracle.digits import double
from headloss.symbolic.oracle.point import Point, Real

Inputs = dict[str, float]
Items = tuple[tuple[str, float], ...]
QUICK_DIGITS = 17
_WIDE = 20  # a range of one sign and more than this factor is sampled by its logarithm
_AT_AN_END = 0.04
_MOST_SECANTS = 20  # then only halving is left
_MOST_CONSTANTS = 12  # of a condition in which each is tried as an input


def rounded(inputs: Mapping[str, float], digits: int) -> Inputs:
    return {key: float(f"{value:.{digits}g}") for key, value in inputs.items()}


class Box:
    """The sampled ranges. Arithmetic is mpmath's, so every machine draws the same points."""

    def __init__(self, model: Definition, overrides: Sequence[Span] = ()) -> None:
        self.model = model
        self._points = lru_cache(512)(lambda items: Point(model, dict(items), QUICK_DIGITS))
        self._limits = lru_cache(512)(self._worked_out)
        replaced = {span.name: span for span in overrides}
        own = [replaced.pop(span.name, span) for span in model.spans if span.name in model.input]
        self.spans = _in_order([*replaced.values(), *own])
        for given in model.inputs:
            if given.required and all(span.name != given.name for span in self.spans):
                hint = f"add model.sample({given.name}, low, high)"
                raise ModelError(f"{model.place}: {given.name} has no range to sample; {hint}")

    def gap(self, inputs: Inputs, comparison: Node, branch: str | None) -> Real | None:
        """Points are kept, since the search for every boundary tries the same ones first."""
        if any(map(math.isinf, inputs.values())):
            return None
        return gap_at(self._points(tuple(inputs.items())), comparison, branch)

    def limits(self, span: Span, inputs: Mapping[str, float]) -> tuple[float, float]:
        read = {key: inputs[key] for key in span.low.names | span.high.names}
        return self._limits(span.low, span.high, tuple(read.items()))

    def _worked_out(self, low: Node, high: Node, read: Items) -> tuple[float, float]:
        point = Point(self.model, dict(read), QUICK_DIGITS)
        return double(point.value(low) or 0), double(point.value(high) or 0)

    def contains(self, inputs: Mapping[str, float]) -> bool:
        try:
            ranges = ((self.limits(span, inputs), inputs[span.name]) for span in self.spans)
            return all(min(ends) <= value <= max(ends) for ends, value in ranges)
        except HeadlossError:
            return False

    def draw(
        self, generator: random.Random, ends: bool = True, given: Inputs | None = None
    ) -> Inputs:
        blank = self._points(())
        inputs = dict(given or {})
        for span in [span for span in self.spans if span.name not in inputs]:
            low, high = self.limits(span, inputs)
            share, luck = generator.random(), generator.random()
            if ends and luck < 2 * _AT_AN_END:
                value = low if luck < _AT_AN_END else high
            elif span.by_size:
                value = float((high if luck > 0.54 else low) * _small_factor(blank.mp, share))
            elif low > 0 and high > _WIDE * low:
                value = _by_logarithm(blank.mp, low, high, share)
            elif low == 0 and luck > 0.7:  # a range from zero has its small values too
                value = float(high * _small_factor(blank.mp, share))
            elif high < 0 and low < _WIDE * high:
                value = _by_logarithm(blank.mp, high, low, share)
            else:
                value = low + share * (high - low)
            inputs[span.name] = float(round(value)) if self.model.input[span.name].whole else value
        for name in self.model.input:
            if name not in inputs:
                inputs[name] = math.nan if (usual := blank.quantity(name)) is None else float(usual)
        return inputs

    def samples(self, count: int, seed: int, ends: bool = True) -> list[Inputs]:
        generator = random.Random(seed)
        return [self.draw(generator, ends) for _ in range(count)]


@lru_cache(4096)  # every model is drawn with the same shares
def _small_factor(mp: Any, share: float) -> Real:
    return mp.mpf(10) ** (-7 * share)


def _by_logarithm(mp: Any, near: float, far: float, share: float) -> float:
    return double(near * mp.exp(share * _logarithm_of_ratio(mp, far, near)))


@lru_cache(64)
def _logarithm_of_ratio(mp: Any, far: float, near: float) -> Real:
    return mp.ln(mp.mpf(far) / near)


def _in_order(spans: list[Span]) -> list[Span]:
    """As written, but each after those that it reads."""
    ordered: dict[str, Span] = {}
    while waiting := [span for span in spans if span.name not in ordered]:
        ready = next((s for s in waiting if s.low.names | s.high.names <= ordered.keys()), None)
        if ready is None:
            raise ModelError(
                f"the range of {waiting[0].name} reads what cannot be sampled before it"
            )
        ordered[ready.name] = ready
    return list(ordered.values())


def comparisons(model: Definition) -> dict[tuple[Node, Node], tuple[Node, str | None]]:
    """Each distinct boundary of a branch, a rule or a kink, with the branch on which it is met."""
    conditions = [(branch.condition, branch.parent) for branch in model.branches]
    conditions += [(rule.condition, rule.branch) for rule in model.possible + model.valid]
    conditions += kinks_of(model)
    found: dict[tuple[Node, Node], tuple[Node, str | None]] = {}
    for condition, branch in conditions:
        for part in walk(condition):
            if part.op in COMPARISONS and (part.args[1], part.args[0]) not in found:
                found.setdefault((part.args[0], part.args[1]), (part, branch))
    return found


def kinks_of(model: Definition) -> list[tuple[Node, str | None]]:
    """Those of Min, Max and abs. A derivative has no others than what it is taken of."""
    written = (e for e in model.equations if all(p.op != "where" for p in walk(e.expression)))
    return [(kink, e.branch) for e in written for kink in kinks(e.expression)]


def gap_at(point: Point, comparison: Node, branch: str | None) -> Real | None:
    """Left minus right; None where the comparison is not met, or has no value."""
    try:
        left, right = map(point.value, comparison.args) if point.taken(branch) else (None, None)
        if left is None or right is None:
            return None
        return point.order(comparison, left, right) * (abs(left - right) or point.mp.eps)
    except HeadlossError:
        return None


def side_of(point: Point, comparison: Node, branch: str | None) -> int | None:
    return _sign(gap_at(point, comparison, branch))


def _sign(gap: Real | None) -> int | None:
    return None if gap is None else (gap > 0) - (gap < 0)


def crossings(
    box: Box, comparison: Node, branch: str | None, starts: Sequence[Inputs], most_tries: int = 120
) -> Iterator[tuple[str, Inputs, Inputs]]:
    """An input, and two points on either side of a boundary that differ by one step in it."""
    model = box.model
    reads = dependencies(model, comparison.names)
    spans = [span for span in reversed(box.spans) if span.name in reads]
    movable = [span.name for span in spans] + [key for key in model.input if key in reads]
    # Boundaries inside the box are worth the most, so the ranges' ends are tried first.
    for outside in (False, True):
        for start in starts[:8] if outside else starts:
            side = _sign(box.gap(start, comparison, branch))
            if not side:
                continue
            if outside:
                tries = [
                    (key, start[key] * scale)
                    for scale in (0, 30, 1 / 30, 1e4, 1e-4, 1e9, -1)
                    for key in dict.fromkeys(movable)
                ]
            else:
                tries = [(span.name, end) for span in spans for end in box.limits(span, start)]
            for key, far in tries:

                def gap(value: float, key: str = key, start: Inputs = start) -> Real | None:
                    return box.gap(start | {key: value}, comparison, branch)

                if _sign(gap(far)) in (0, -side):
                    near, beyond = _narrowed(
                        gap, side, start[key], far, model.input[key].whole, most_tries
                    )
                    # Between the sides there may be a stretch without a value, as at a loop's jump.
                    far = far if gap(beyond) is None else beyond
                    yield key, start | {key: near}, start | {key: far}
                    break


def touching(box: Box, comparison: Node, branch: str | None, start: Inputs) -> Iterator[Inputs]:
    """A point on a boundary that has no other side, as sqrt(x**2 + (y - 1)**2) > 0 has none.

    Each input in turn takes the value that narrows the gap most: zero, a constant or another input.
    """
    reads = dependencies(box.model, comparison.names)
    written = [comparison, *(e.expression for e in box.model.equations if e.target in reads)]
    numbers = {float(part.text) for node in written for part in walk(node) if part.op == "number"}
    movable = [key for key, given in box.model.input.items() if key in reads and not given.whole]

    def distance(inputs: Inputs) -> Real:
        return math.inf if (gap := box.gap(inputs, comparison, branch)) is None else abs(gap)

    for key in movable if len(numbers) <= _MOST_CONSTANTS else ():
        values = [0.0, *sorted(numbers), *(start[other] for other in movable)]
        start = min((start | {key: s * v + 0.0} for v in values for s in (1, -1)), key=distance)
        if not distance(start):
            yield start
            return


def _narrowed(
    gap: Callable[[float], Real | None], side: int, near: float, far: float, whole: bool, tries: int
) -> tuple[float, float]:
    if near * far < 0 and gap(0.0) == 0:
        far = 0.0
    if far == 0 and _sign(gap(near * 1e-9)) == side:
        return (
            math.copysign(1, near) if whole else near * 1e-9
        ), far  # the boundary is zero itself
    far = float(round(far)) if whole else far
    latest = [near, far]

    def split(a: float, b: float) -> float | None:
        middle = float(round((a + b) / 2)) if whole else (a + b) / 2
        if middle in (a, b):
            return None
        if not whole and len(latest) < 2 + _MOST_SECANTS:
            middle = _secant(gap, latest[-2], latest[-1], min(a, b), max(a, b)) or middle
        latest.append(middle)
        return middle

    return bisect(lambda x: _sign(gap(x)) == side, near, far, split, tries)


def _secant(
    gap: Callable[[float], Real | None], a: float, b: float, low: float, high: float
) -> float | None:
    """Strictly between low and high, if it leads there or to either."""
    at_a, at_b = gap(a), gap(b)
    if at_a is None or at_b is None or at_a == at_b:
        return None
    x = float(b - at_b * (b - a) / (at_b - at_a))
    inner = math.nextafter(low, high), math.nextafter(high, low)
    return min(max(x, inner[0]), inner[1]) if low <= x <= high else None


def boundary_points(
    box: Box, starts: Sequence[Inputs], per_branch_boundary: int, most_in_a_loop: int | None = None
) -> Iterator[tuple[Inputs, bool]]:
    """Points at each boundary (marked True: a last digit decides the side) and just beyond."""
    of_branches = {part for branch in box.model.branches for part in walk(branch.condition)}
    looped = {each.target for each in box.model.equations if each.loop and each.loop.members}
    nested = {each.target for each in box.model.equations if is_nested(box.model, each)}
    of_kinks = {kink for kink, _ in kinks_of(box.model)}
    for comparison, branch in comparisons(box.model).values():
        wanted = per_branch_boundary if comparison in of_branches | of_kinks else 1
        # An iteration is misled by a kink at any distance up to that of its last step.
        shares = (1e-11, 1e-7, 3e-6) if comparison in of_kinks else (1e-7,)
        read = dependencies(box.model, comparison.names | guard_names(box.model, branch))
        wanted, own = (1, starts[:most_in_a_loop]) if looped & read else (wanted, starts)
        if nested & read:
            # Each try solves equations within equations, so the boundary is only neared.
            for _, near, far in islice(crossings(box, comparison, branch, starts[:3], 3), 1):
                yield from ((near, False), (far, False))
            continue
        crossed = list(islice(crossings(box, comparison, branch, own), wanted))
        if not crossed and comparison in of_branches and not looped & read:
            yield from ((each, True) for each in touching(box, comparison, branch, starts[0]))
        for key, near, far in crossed:
            tight = far[key] != 0 and not box.model.input[key].whole
            yield from ((near, tight), (far, tight))
            for share, sign in product(shares if tight else (), (-1, 1)):
                yield near | {key: near[key] * (1 + sign * share)}, False
    for comparison, parent in _met_again(box.model):
        if not looped & dependencies(box.model, comparison.names | guard_names(box.model, parent)):
            for key, near, far in islice(crossings(box, comparison, parent, starts), 1):
                tight = far[key] != 0 and not box.model.input[key].whole
                yield from ((near, tight), (far, tight))


def _met_again(model: Definition) -> list[tuple[Node, str | None]]:
    """A boundary that also divides another branch has other formulas on its sides there."""
    first, again = comparisons(model), {}
    for branch in model.branches:
        for part in walk(branch.condition):
            if part.op in COMPARISONS:
                left, right = part.args
                if (first.get((left, right)) or first[right, left])[1] != branch.parent:
                    again[frozenset(part.args), branch.parent] = part, branch.parent
    return list(again.values())


def sometimes_absent(model: Definition, samples: Sequence[Inputs], seed: int) -> Iterator[Inputs]:
    """The samples, with each optional input left out of about a quarter of them."""
    generator, optional = (
        random.Random(-seed),
        [each.name for each in model.inputs if each.optional],
    )
    for inputs in samples:
        yield inputs | {key: math.nan for key in optional if generator.random() < 0.25}


def bad_points(model: Definition, start: Inputs) -> Iterator[Inputs]:
    """Each input in turn made NaN, infinite, negative, zero or fractional."""
    for name, given in model.input.items():
        values = [math.nan, math.inf, -math.inf, -abs(start[name]) or -1.0, 0.0]
        yield from (start | {name: value} for value in values + [start[name] + 0.5] * given.whole)
