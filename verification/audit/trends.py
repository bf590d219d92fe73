"""Claims that an output rises or falls with an input."""

import itertools
from functools import partial

from ...symbolic.definition.claims import Monotonic
from ...symbolic.definition.model import Definition
from ...symbolic.definition.structure import dependencies, guard_names
from ...symbolic.definition.tree import name, Node, ZERO
from ..sampling import Inputs
from .branches import Split
from .convexity import with_unbroken_range
from .decision import Decision, Refuted, told_apart
from .enclosed_roots import Unsure
from .enclosures import Enclosure
from .findings import Witness
from .meeting import borders_of, shared_targets, sides_meet
from .obligations import has_no_singularity
from .operations import continuity_requirements
from .probes import Probe
from .regions import Region, regions
from .subdivision import proved


class TrendDecision(Decision[Monotonic]):
    method = "by interval arithmetic on the derivative"

    def test(self) -> int:
        given = [each for each in self.scope if self.claim.input in each.inputs]
        return sum(map(self._held, given, given[1:] + given[:1]))

    def _held(self, each: Probe, other: Probe) -> bool:
        key, output, tried = self.claim.input, self.claim.output, False
        start = each.inputs[key]
        step = 1 if self.model.input[key].whole else 0.003 * abs(start)
        for value in (float(f"{start + step:.12g}"), other.inputs[key]):
            moved = self.probes.at(each.inputs | {key: value})
            if moved is None or not self.applies(moved) or value == start:
                continue
            before, after = each.point.quantity(output), moved.point.quantity(output)
            if before is None or after is None:
                continue
            rising = self.claim.rising == (value > start)
            if (after > before) == rising or self.close(before, after):
                tried = True
            elif self.suspicions.confirms(each.inputs, partial(self._turns, moved.inputs, rising)):
                here, there = told_apart(before, after)
                detail = f"{output} is {here} here, and {there} with {key}={value!r}"
                raise Refuted(detail, each.inputs, Witness(moved.inputs))
        return tried

    def _turns(self, moved: Inputs, rising: bool, first: Enclosure) -> bool:
        second, output = self.suspicions.enclosure(moved), name(self.claim.output)
        if not (self.surely_applies(first) and self.surely_applies(second)):
            return False
        rise = second.known(output) - first.known(output)
        wrong = -rise if rising else rise
        if not wrong.positive and 1 in wrong.signs:
            raise Unsure
        return wrong.positive

    def prove(self) -> bool:
        """On an unbroken range with no jump or pole in it, the slope's sign is enough."""
        claim = self.claim
        model = with_unbroken_range(self.model, claim.input, claim.where)
        if model.input[claim.input].whole:
            return False
        every, output = regions(model), name(claim.output)
        # An output that is undefined on part of the way may come back at any value.
        for absent in {region.absent for region in every}:
            if len({region.defines(output) for region in every if region.absent == absent}) > 1:
                return False
        return (
            _is_continuous_in(model, every, claim.input, claim.output)
            and all(map(self._has_signed_slope, every))
            and has_no_singularity(model, claim.output)
        )

    def _has_signed_slope(self, region: Region) -> bool:
        output = region.expand(name(self.claim.output))
        if output is None or self.claim.input in region.absent:
            return True
        slope = region.slope(output, self.claim.input)
        goals = [Node("ge" if self.claim.rising else "le", slope, ZERO)]
        goals += continuity_requirements(output, output.names)
        return all(proved(region.facts, goal) for goal in goals)


def _is_continuous_in(model: Definition, every: list[Region], variable: str, output: str) -> bool:
    """Whether it is proved that there is no gap or jump at any border that this input can cross."""
    needed = dependencies(model, [output])
    for split in model.splits.values():
        if variable not in dependencies(model, guard_names(model, split[0].name)):
            continue
        if len(split) > 1 and not Split(model, split).has_no_gap(valid=True):
            return False
        met = [b.name for b in split if any(region.covers(b.name) for region in every)]
        targets = [target for target in shared_targets(model, split) if target in needed]
        cases = itertools.product(borders_of(split), targets, itertools.combinations(met, 2))
        if not all(sides_meet(model, *case) for case in cases):
            return False
    return True
