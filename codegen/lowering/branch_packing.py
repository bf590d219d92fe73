"""Which branches of the common case are worth running on their own points alone.

A cheap branch runs on every lane, and only its tests are masked. The expensive middle of any other
is a `Part`, which is skipped if no point of a chunk takes it. If only some do, they are packed
together.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, takewhile

from headloss.symbolic.definition.tree import all_of, name, Node, TRUE

from .costs import work
from .fast_path import CommonCase
from .program import Assign, Block, expressions, Flag, Require, When

WORTH_SKIPPING = 24  # cycles
_TO_PACK = 5  # cycles, for each value that goes in or comes out


@dataclass(frozen=True)
class Test:
    """Where the mask holds and the value does not, a point gets at least this status."""

    value: Node
    status: int
    mask: Node = TRUE


@dataclass(frozen=True)
class Part:
    mask: Node  # a name
    steps: tuple[Step, ...]
    imports: tuple[str, ...]
    exports: tuple[str, ...]
    percent: int  # packing pays if fewer of the points than this take it


Step = Assign | Test | Part


def in_parts(flat: CommonCase) -> list[Step]:
    wanted = {key for result in flat.results for key in result.names}
    return _without_unread(_Parting(flat).steps(flat.body), wanted)


def _without_unread(steps: Sequence[Step], wanted: set[str]) -> list[Step]:
    """A cheap branch without tests may leave its mask unread. Adds to `wanted` what is read."""
    kept: list[Step] = []
    for step in reversed(steps):
        if isinstance(step, Part):
            inside = set(exports := tuple(key for key in step.exports if key in wanted))
            own = tuple(_without_unread(step.steps, inside))
            imports = tuple(key for key in step.imports if key in inside)
            step = replace(step, steps=own, imports=imports, exports=exports)
        if step.name in wanted if isinstance(step, Assign) else getattr(step, "steps", True):
            wanted |= reads(step)
            kept.append(step)
    return kept[::-1]


def reads(step: Step) -> frozenset[str]:
    if isinstance(step, Part):
        return step.mask.names.union(step.imports)
    return step.value.names | step.mask.names if isinstance(step, Test) else step.value.names


def defines(step: Step) -> tuple[str, ...]:
    return (step.name,) if isinstance(step, Assign) else getattr(step, "exports", ())


def _work(step: Step) -> int:
    return sum(map(_work, step.steps)) if isinstance(step, Part) else work(step.value)


def _cheap_ends(works: Iterable[int]) -> list[int]:
    """The work in none, one, two ... of the first steps, for as long as it is little."""
    return list(takewhile(WORTH_SKIPPING.__gt__, accumulate(works, initial=0)))[:16]


def _readers(block: Block) -> Counter[str]:
    return Counter(key for node in expressions(block) for key in node.names)


class _Parting:
    def __init__(self, flat: CommonCase) -> None:
        self._flat = flat
        self._readers = _readers(flat.body) + Counter(k for r in flat.results for k in r.names)

    def steps(self, block: Block) -> list[Step]:
        found: list[Step] = []
        for statement in block:
            if isinstance(statement, When):
                found += self._branch(statement)
            elif isinstance(statement, Require | Flag):
                found.append(Test(statement.value, statement.status))
            elif isinstance(statement, Assign):
                found.append(statement)
        return found

    def _branch(self, branch: When) -> list[Step]:
        steps, mask, inside = self.steps(branch.body), branch.value, _readers(branch.body)
        works = [_work(step) for step in steps]
        if sum(works) < WORTH_SKIPPING or not mask.names:
            return list(self._masked(steps, mask))
        later = {key for s in steps for key in defines(s) if self._readers[key] > inside[key]}

        def cycles(choice: tuple[int, int, int]) -> float:
            """With half of the points on the branch."""
            start, stop, outside = choice
            crossing = _crossing(steps, start, stop, later)
            return outside / 2 + min(self._packing(*crossing), (sum(works) - outside) / 2)

        start, stop, outside = min(
            (
                (start, len(steps) - back, before + after)
                for start, before in enumerate(_cheap_ends(works))
                for back, after in enumerate(_cheap_ends(reversed(works)))
                if before + after < WORTH_SKIPPING
            ),
            key=cycles,
        )
        imports, exports = _crossing(steps, start, stop, later)
        spared = max(1 - self._packing(imports, exports) / (sum(works) - outside), 0)
        part = Part(mask, tuple(steps[start:stop]), imports, exports, int(100 * spared))
        return [*self._masked(steps[:start], mask), part, *self._masked(steps[stop:], mask)]

    def _packing(self, imports: Sequence[str], exports: Sequence[str]) -> float:
        crossing = [*imports, *exports]
        packable = self._flat.booleans.isdisjoint(crossing)
        return _TO_PACK * len(crossing) if packable else float("inf")

    def _masked(self, steps: Iterable[Step], mask: Node) -> Iterator[Step]:
        for step in steps:
            if isinstance(step, Assign):
                yield step
            elif isinstance(step, Test):
                yield replace(step, mask=all_of([mask, step.mask]))
            else:
                self._flat.booleans.add(both := self._flat.names.fresh("taking"))
                yield Assign(both, Node("and", mask, step.mask))
                yield replace(step, mask=name(both))


def _crossing(
    steps: Sequence[Step], start: int, stop: int, later: set[str]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """What these steps take from others, and what they give to others."""
    own = dict.fromkeys(key for step in steps[start:stop] for key in defines(step))
    taken = set[str]().union(*map(reads, steps[start:stop])).difference(own)
    wanted = later.union(*map(reads, steps[stop:]))
    return tuple(sorted(taken)), tuple(key for key in own if key in wanted)
