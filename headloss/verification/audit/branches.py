"""Gaps between branches, and overlaps."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

from headloss.common.errors import EvaluationError, HeadlossError
from headloss.symbolic.definition.model import Branch, Definition
from headloss.symbolic.definition.structure import dependencies, guard_names
from headloss.symbolic.definition.tree import COMPARISONS, name, Node
from headloss.symbolic.oracle.point import Point

from ..interval_arithmetic import SIGNS
from . import intervals
from .constraint_store import ConstraintStore
from .continuity import boundaries_of, Boundary, shared_targets, sides_meet
from .counterexamples import Counterexamples
from .enclosures import Enclosure
from .findings import Finding, unproved, Verdict, within
from .probes import Probe, Probes
from .regions import Region, regions
from .shared_boundaries import crossable, neighbours
from .steps import NOISE

CHECK = "branches"
Sides = Mapping[Boundary, int]  # the sign of left minus right; an undefined boundary has none


def check_branches(model: Definition, probes: Probes, budget: float) -> Iterator[Finding]:
    """Over all that is possible."""
    for branches in model.splits.values():
        if len(branches) > 1:
            split = Split(model, branches)
            seen = [(each, sides) for each in probes.all if (sides := split.sides_at(each.point))]
            yield split.gap(seen, budget)
            yield split.overlap(seen, budget)


def _truth(condition: Node, sides: Sides) -> bool | None:
    if condition.op in COMPARISONS:
        if condition.args in sides:
            return sides[condition.args] in SIGNS[condition.op]
        side = sides.get(condition.args[::-1])
        return None if side is None else -side in SIGNS[condition.op]
    parts = [_truth(arg, sides) for arg in condition.args]
    if None in parts:
        return None
    return {"or": any(parts), "not": not any(parts)}.get(condition.op, all(parts))


def _lies_on(sides: Sides, point: Enclosure) -> bool:
    return all(point.sign(Node("sub", *boundary)) == side for boundary, side in sides.items())


def _facts_on(region: Region, sides: Sides) -> ConstraintStore:
    return region.assuming(
        Node(("eq", "gt", "lt")[side], *boundary) for boundary, side in sides.items()
    )


class Split:
    """A branch whose condition is undefined is not taken, but the point is not refused for that."""

    def __init__(self, model: Definition, branches: Sequence[Branch]) -> None:
        self._model, self._branches, self._parent = model, branches, branches[0].parent
        self._boundaries = boundaries_of(branches)
        self._targets = shared_targets(model, branches)
        self._label = " / ".join(branch.name for branch in branches)

    def sides_at(self, point: Point) -> Sides:
        with suppress(HeadlossError):
            if point.taken(self._parent):
                values = {
                    boundary: list(map(point.value, boundary)) for boundary in self._boundaries
                }
                return {
                    boundary: point.order(Node("eq", *boundary), *pair)
                    for boundary, pair in values.items()
                    if None not in pair
                }
        return {}

    def _holding(self, sides: Sides) -> list[str]:
        return [branch.name for branch in self._branches if _truth(branch.condition, sides)]

    def _is_gap(self, sides: Sides) -> bool:
        return all(_truth(branch.condition, sides) is False for branch in self._branches)

    def has_no_gap(self, valid: bool = False) -> bool:
        return not any(self._may_be(self._is_gap, valid))

    def gap(self, seen: Sequence[tuple[Probe, Sides]], budget: float) -> Finding:
        def surely(point: Enclosure) -> bool:
            reached = point.is_possible() and point.taken(self._parent)
            return reached and all(point.holds(b.condition) is False for b in self._branches)

        subject, suspicions = f"no gap in {self._label}", Counterexamples(self._model)
        suspects = [each for each, sides in seen if self._is_gap(sides)]
        # At some, `calc` may stop earlier, at a rule that has no value.
        for each in sorted(suspects, key=lambda each: isinstance(each.error, EvaluationError)):
            if suspicions.confirms(each.inputs, surely, lambda found: found.error is not None):
                detail = "no branch would apply"
                return Finding(CHECK, subject, Verdict.REFUTED, detail, each.inputs)
        if within(budget, self.has_no_gap):
            return Finding(CHECK, subject, Verdict.PROVED)
        return unproved(CHECK, subject, len(seen), suspicions.doubt)

    def _is_shared(self, sides: Sides) -> bool:
        return len(self._holding(sides)) > 1

    def _has_no_overlap(self) -> bool:
        """A shared boundary is no overlap if it leads from branch to branch, or they agree."""
        for region, sides in self._may_be(self._is_shared):
            boundaries = [boundary for boundary, side in sides.items() if not side]
            if not boundaries:
                return False
            taken = self._taken_around(region, sides, boundaries)
            pairs = itertools.combinations(self._holding(sides), 2)
            for pair, target in itertools.product(pairs, self._targets):
                meet = partial(sides_meet, self._model, target=target, pair=pair, valid=False)
                if not (taken.issuperset(pair) or any(map(meet, boundaries))):
                    return False
        return True

    def _taken_around(self, region: Region, sides: Sides, boundaries: list[Boundary]) -> set[str]:
        """The branches that are surely taken on these boundaries, or just beside them."""
        facts = _facts_on(region, sides)
        crossed = list(crossable(self._model, self._parent, region, facts, boundaries))
        moves = itertools.product((-1, 0, 1), repeat=len(crossed))
        beside = ({**sides, **dict(zip(crossed, signs, strict=True))} for signs in moves)
        return {branch for each in beside for branch in self._holding(each)[:1]}

    def overlap(self, seen: Sequence[tuple[Probe, Sides]], budget: float) -> Finding:
        subject, suspicions = f"no overlap in {self._label}", Counterexamples(self._model)
        for each, sides in (entry for entry in seen if self._is_shared(entry[1])):
            holding, differing = self._holding(sides), list[str]()
            surely = partial(self._overlaps, sides, differing)
            if suspicions.confirms(each.inputs, surely):
                detail = f"{' and '.join(holding)} would apply" + "".join(differing)
                declared = any(set(jump.branches) == set(holding) for jump in self._model.jumps)
                expected = declared and bool(differing)
                return Finding(CHECK, subject, Verdict.REFUTED, detail, each.inputs, 0, expected)
        if within(budget, self._has_no_overlap):
            return Finding(CHECK, subject, Verdict.PROVED)
        return unproved(CHECK, subject, len(seen), suspicions.doubt)

    def _overlaps(self, sides: Sides, differing: list[str], point: Enclosure) -> bool:
        """Where they share a boundary, `differing` is told what the branches give."""
        if not (point.is_possible() and point.taken(self._parent)):
            return False
        if not _lies_on(sides, point):
            return False
        if all(sides.values()):
            return True
        if self._is_a_way_across(sides, point):
            return False
        first, *others = (
            Enclosure(self._model, point.inputs).forcing(
                {b.name: b.name == taken for b in self._branches}
            )
            for taken in self._holding(sides)
        )
        for other, target in itertools.product(others, self._targets):
            ours, theirs = first.quantity(target), other.quantity(target)
            if ours and theirs and first.differs_from(other, name(target)):
                if abs(ours - theirs).low <= abs(ours).high * Fraction(NOISE):
                    continue
                values = " and ".join(f"{value.roughly:.15g}" for value in (ours, theirs))
                differing.append(f", and give {values} for {target}")
                return True
        return False

    def _is_a_way_across(self, sides: Sides, point: Enclosure) -> bool:
        """From each branch that holds to the others. Then a difference is reported as a jump."""
        inside = (each for each in neighbours(point) if each.taken(self._parent))
        beside = [each for each in inside if not _lies_on(sides, each)]
        if point.is_valid() and not any(each.is_valid() for each in beside):
            return False
        return all(any(at.taken(b) for at in (point, *beside)) for b in self._holding(sides))

    def _may_be(
        self, fault: Callable[[Sides], bool], valid: bool = False
    ) -> Iterator[tuple[Region, Sides]]:
        """The faulty sides of the boundaries that are not shown never to occur together."""
        for region in self._regions_around(valid):
            boundaries = [
                boundary for boundary in self._boundaries if all(map(region.defines, boundary))
            ]
            for signs in itertools.product((-1, 0, 1), repeat=len(boundaries)):
                sides = dict(zip(boundaries, signs, strict=True))
                if fault(sides):
                    with suppress(intervals.Empty):
                        _facts_on(region, sides)
                        yield region, sides

    def _regions_around(self, valid: bool) -> list[Region]:
        """The points that reach the split, whatever its conditions say."""
        model, parent = self._model, self._parent
        needed = dependencies(model, guard_names(model, self._branches[0].name))
        branches = [parent, *(e.branch for e in model.equations if e.target in needed)]
        kept = {model.branch[step].split for b in branches for step in model.lineage(b)}
        checkable = needed | model.input.keys()
        rules = model.possible + (model.valid if valid else ())
        outer = replace(
            model,
            branches=tuple(branch for branch in model.branches if branch.split in kept),
            equations=tuple(e for e in model.equations if e.target in needed),
            possible=tuple(
                rule
                for rule in rules
                if rule.branch in (None, *model.lineage(parent))
                and rule.condition.names <= checkable
            ),
        )
        found = regions(outer, valid=False, asked=needed)
        return [region for region in found if region.covers(parent)]
