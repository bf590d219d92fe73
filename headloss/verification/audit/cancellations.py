"""Points of the valid range at which an operation cancels as much as it can."""

import itertools
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from headloss.common.bisection import golden_sections, neighbouring_doubles
from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.operations import FUNCTIONS
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import COMPARISONS, conjuncts, name, Node, walk

from ..sampling import Box, Inputs
from .float_evaluation import Doubles, Work

_WORK_FOR_A_SITE, _WORK_IN_ALL = 25_000, 250_000
_DECADES = (1, 2, 4, 6, 8, 10, 12, 14, 15, 16, 20, 28)
_GRID = 8
_GOLDEN_STEPS = 40
_SWEEPS = 6
_ALMOST = 1 - 2**-10
_TOTAL = 1e-15  # of its operands, what is left by a cancellation that can be no worse
_WORTH_A_LOOK = 1e-4
_NOTHING_LEFT = 0.9999
_CRITICAL = {op: at for op, entry in FUNCTIONS.items() if (at := entry.ill_conditioned_at)}
_SITES = {"add", "sub", "pow", *_CRITICAL, *(op for op in FUNCTIONS if FUNCTIONS[op].oscillates)}


@dataclass(frozen=True)
class Site:
    """An operation that may magnify the rounding of its operands."""

    node: Node
    branch: str | None

    def left(self, at: Doubles) -> float:
        """How much of its operands it leaves, with a sign that changes where nothing is left."""
        if not at.taken(self.branch):
            return math.nan
        result, first, last = map(at.value, (self.node, self.node.args[0], self.node.args[-1]))
        if self.node.op in _CRITICAL:
            nearest = min(_CRITICAL[self.node.op], key=lambda point: abs(first - point))
            return (first / nearest - 1) / max(abs(first / nearest), 1)
        if self.node.op == "pow":
            return 1 / max(abs(last), 1) if math.isfinite(result) and result else math.nan
        return result / (max(abs(first), abs(last)) or math.nan)


def sites(model: Definition) -> Iterator[Site]:
    """Not those that act on inputs alone, which are exact; nor a residual, which is meant to."""
    for equation in model.equations:
        for part in walk(equation.expression):
            if (
                part.op not in _SITES
                or not part.names
                or (equation.root and part is equation.expression)
            ):
                continue
            exact = all(arg.text in model.input for arg in part.args)
            if not exact and (part.op != "pow" or part.args[1].names):
                yield Site(part, equation.branch)


def cancelling_points(
    box: Box, inside: Iterable[Inputs], budget: int = _WORK_IN_ALL
) -> Iterator[Inputs]:
    """For the sites that come nearest to cancelling at these valid points first."""
    model, work = box.model, Work()
    points = [(inputs, Doubles(model, inputs, work)) for inputs in inside]
    starts: dict[Site, tuple[float, Inputs]] = {}
    for site, (inputs, at) in itertools.product(dict.fromkeys(sites(model)), points):
        # Nothing left may be a true zero, so such a start is taken only for want of another.
        if (left := abs(site.left(at)) or _NOTHING_LEFT) < starts.get(site, (1.0,))[0]:
            starts[site] = left, inputs
    work.done = 0
    for site in sorted(starts, key=lambda site: starts[site][0]):
        if work.done < budget:
            yield from _Descent(box, site, work).from_start(starts[site][1])


class _Descent:
    """Along one input after another."""

    def __init__(self, box: Box, site: Site, work: Work) -> None:
        self._model, self._box, self._site, self._work = box.model, box, site, work
        self._limit = work.done + _WORK_FOR_A_SITE

    def _at(self, inputs: Inputs) -> Doubles:
        return Doubles(self._model, inputs, self._work)

    def from_start(self, inputs: Inputs) -> Iterator[Inputs]:
        """The worst point; and one on the way, since another branch or a rule may take that."""
        reads = dependencies(self._model, self._site.node.names)
        path = [(abs(self._site.left(self._at(inputs))), inputs)]
        keys = [key for key in reversed(inputs) if key in reads]
        for sweep in range(_SWEEPS):
            before = path[-1][0]
            for key in keys:
                if self._work.done < self._limit and path[-1][0] > _TOTAL:
                    path += self._along(key, *path[-1])
            if not sweep and path[-1][0] > _TOTAL:
                path += self._tied(keys, *path[-1])
            if len(keys) == 1 or path[-1][0] > before / 4:
                break
        halfway = next((entry for entry in path if entry[0] < 1e-7), path[-1])
        for left, point in [path[-1]] + [halfway] * (halfway is not path[-1]):
            if left < _WORTH_A_LOOK:
                yield point

    def _tied(self, keys: list[str], now: float, inputs: Inputs) -> list[tuple[float, Inputs]]:
        """A better point with inputs almost equal, which moving one at a time nears but slowly."""
        free = [key for key in keys if not self._model.input[key].whole]
        ends = {key: [inputs[key], *self._ends(key, inputs)] for key in free}
        found = []
        for value in (inputs[key] for key in free):
            first, *others = (key for key in free if min(ends[key]) <= value <= max(ends[key]))
            tied = inputs | dict.fromkeys(others, value) | {first: value * _ALMOST}
            at = self._at(tied)
            inside = others and min(ends[first]) <= tied[first] <= max(ends[first])
            if inside and 0 < (size := abs(self._site.left(at))) < now and at.is_valid():
                found.append((size, tied))
        return sorted(found, key=lambda entry: entry[0])[:1]

    def _along(self, key: str, now: float, inputs: Inputs) -> list[tuple[float, Inputs]]:
        """Valid points that are better than this one, the best last."""
        seen: dict[float, float] = {}
        whole = self._model.input[key].whole

        def left(value: float) -> float:
            value = float(round(value)) if whole else value
            if value not in seen:
                seen[value] = self._site.left(self._at(inputs | {key: value}))
            return seen[value]

        line = [value for value in self._line(key, inputs) if not math.isnan(left(value))]
        changes = [(a, b) for a, b in itertools.pairwise(line) if left(a) * left(b) < 0]
        if changes:
            first, last = min(changes, key=lambda ends: abs(ends[0] - inputs[key]))
            sign = math.copysign(1, left(first))
            neighbouring_doubles(lambda value: left(value) * sign > 0, first, last)
        lowest = min(range(len(line)), key=lambda index: abs(left(line[index])), default=0)
        if line and not changes:
            around = low, high = line[max(lowest - 1, 0)], line[min(lowest + 1, len(line) - 1)]
            if line[lowest] not in around and left(line[lowest]):
                # A cancellation may touch zero and not cross it. `seen` keeps what is tried.
                brackets = golden_sections(lambda x: abs(left(x)), low, line[lowest], high)
                list(itertools.islice(brackets, _GOLDEN_STEPS + 2))
            # Where nothing at all is left, the zero may be a true one. The loss lies beside it.
            zero = next((value for value, size in seen.items() if not size), None)
            for end, decades in itertools.product(around, range(1, 10)):
                if zero is not None:
                    left(zero + (end - zero) / 10.0**decades)
        better = sorted((abs(size), value) for value, size in seen.items() if 0 < abs(size) < now)
        # Far below one rounding, a smaller size is no worse, and the values leave the doubles.
        better = [entry for entry in better if entry[0] > _TOTAL**2]
        found: list[tuple[float, Inputs]] = []
        for size, value in better:
            wanted = not found or (len(found) == 1 and size > 1e-9 > found[0][0])
            if wanted and self._at(inputs | {key: value}).is_valid():
                found.insert(0, (size, inputs | {key: value}))
            if self._work.done > self._limit + _WORK_FOR_A_SITE:
                break
        return found

    def _line(self, key: str, inputs: Inputs) -> list[float]:
        """Across the input's range, and ever nearer to each of its ends and to zero."""
        start, ends = inputs[key], list(self._ends(key, inputs))
        low, high = min([start, *ends]), max([start, *ends])
        values = {start, *(low + (high - low) * step / _GRID for step in range(1, _GRID))}
        # A copy of the start, a rounding away, would hide on which side of it the lowest point is.
        values -= {value for value in values if value != start and math.isclose(value, start)}
        for end in {*ends, *([0.0] if low < 0 < high else [])}:
            values |= {end + (start - end) / 10.0**decades for decades in _DECADES} | {end}
        return sorted(value for value in values if math.isfinite(value))

    def _ends(self, key: str, inputs: Inputs) -> Iterator[float]:
        """Those of its sampled range, and the bounds that rules give it."""
        for span in (span for span in self._box.spans if span.name == key):
            with suppress(HeadlossError, KeyError):
                yield from filter(math.isfinite, self._box.limits(span, inputs))
        at = self._at(inputs)
        for rule in self._model.possible + self._model.valid:
            for part in conjuncts(rule.condition):
                if part.op in COMPARISONS and name(key) in part.args:
                    bounds = (at.value(arg) for arg in part.args if arg is not name(key))
                    yield from filter(math.isfinite, bounds)
