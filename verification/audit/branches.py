"""Gaps between branches, and overlaps."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ...symbolic.definition import Branch, Definition
from ...symbolic.errors import HeadlossError
from ...symbolic.structure import dependencies, guard_names
from ...symbolic.tree import COMPARISONS, Node, walk
from .facts import SIGNS
from .findings import Finding, unproved, Verdict, within
from .intervals import Empty
from .probes import Probe, Probes
from .regions import Region, regions

CHECK = "branches"
Border = tuple[Node, ...]  # the two sides of a comparison


def check_branches(model: Definition, probes: Probes, budget: float) -> Iterator[Finding]:
    for split in model.splits.values():
        if len(split) > 1:
            yield from _coverage(model, split, probes, budget)


def borders_of(split: Sequence[Branch]) -> list[Border]:
    found: list[Border] = []
    for part in (part for branch in split for part in walk(branch.condition)):
        if part.op in COMPARISONS and not {part.args, part.args[::-1]} & set(found):
            found.append((part.args[0], part.args[1]))
    return found


def _truth(condition: Node, sides: Mapping[Border, int]) -> bool:
    if condition.op in COMPARISONS:
        side = sides[condition.args] if condition.args in sides else -sides[condition.args[::-1]]
        return side in SIGNS[condition.op]
    parts = [_truth(arg, sides) for arg in condition.args]
    return {"or": any(parts), "not": not any(parts)}.get(condition.op, all(parts))


def _coverage(
    model: Definition, split: Sequence[Branch], probes: Probes, budget: float
) -> Iterator[Finding]:
    """Over all that is possible. Branches that share only a border do not overlap."""
    borders, parent = borders_of(split), split[0].parent
    label = " / ".join(branch.name for branch in split)

    def holding(sides: Mapping[Border, int]) -> list[str]:
        return [branch.name for branch in split if _truth(branch.condition, sides)]

    def sides_at(each: Probe) -> dict[Border, int] | None:
        with suppress(HeadlossError):
            values = {border: list(map(each.point.value, border)) for border in borders}
            if each.point.taken(parent) and all(None not in pair for pair in values.values()):
                return {b: each.point.order(Node("eq", *b), *pair) for b, pair in values.items()}
        return None

    def is_gap(sides: Mapping[Border, int]) -> bool:
        return not holding(sides)

    def is_overlap(sides: Mapping[Border, int]) -> bool:
        return len(holding(sides)) > 1 and all(sides.values())

    seen = [(each, sides) for each in probes.all if (sides := sides_at(each)) is not None]
    for fault, subject in ((is_gap, f"no gap in {label}"), (is_overlap, f"no overlap in {label}")):
        if found := next(((each, sides) for each, sides in seen if fault(sides)), None):
            detail = f"{' and '.join(holding(found[1])) or 'no branch'} would apply"
            yield Finding(CHECK, subject, Verdict.REFUTED, detail, found[0].inputs)
            continue

        def attempt(fault: Callable[[Mapping[Border, int]], bool] = fault) -> bool:
            choices = (
                dict(zip(borders, c, strict=True))
                for c in itertools.product((-1, 0, 1), repeat=len(borders))
            )
            around = _regions_around(model, split)
            return not any(
                _may_occur(region, sides) for sides in choices if fault(sides) for region in around
            )

        yield (
            Finding(CHECK, subject, Verdict.PROVED)
            if within(budget, attempt)
            else unproved(CHECK, subject, len(seen))
        )


def _regions_around(model: Definition, split: Sequence[Branch]) -> list[Region]:
    """The possible points that reach a split, whatever its conditions say."""
    reads = {name for branch in split for name in branch.condition.names} | guard_names(
        model, split[0].parent
    )
    needed = dependencies(model, reads)
    kept = {
        *model.lineage(split[0].parent),
        *(b for e in model.equations if e.target in needed for b in model.lineage(e.branch)),
    }
    splits = {model.branch[branch].split for branch in kept}
    outer = replace(
        model,
        branches=tuple(branch for branch in model.branches if branch.split in splits),
        equations=tuple(e for e in model.equations if e.target in needed),
        possible=tuple(
            r
            for r in model.possible
            if r.branch is None and r.condition.names <= needed | model.input.keys()
        ),
    )
    return [region for region in regions(outer, valid=False) if region.covers(split[0].parent)]


def _may_occur(region: Region, sides: Mapping[Border, int]) -> bool:
    comparisons = (Node(("eq", "gt", "lt")[side], *border) for border, side in sides.items())
    try:
        region.facts.assuming(filter(None, map(region.expand, comparisons)))
    except Empty:
        return False
    return True
