"""Claims that an output rises or falls with an input."""

import itertools
from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from headloss.symbolic.definition.claims import Monotonic
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import name, Node

from ..sampling import Inputs
from .constraint_store import ConstraintStore
from .convexity import stretches
from .decision import Decision, Refuted, told_apart
from .discontinuities import around, breaks
from .enclosed_roots import Unsure
from .enclosures import Enclosure
from .findings import Witness
from .float_evaluation import Doubles, Work
from .inlining import Inlining, Unproved
from .intervals import Empty
from .monotonicity import MonotonicityProver
from .probes import Probe
from .regions import Region

_STARTS, _SCAN = 4, 16


class TrendDecision(Decision[Monotonic]):
    method = "by interval arithmetic on the derivative"

    @property
    def budgets(self) -> int:
        return 2  # that it has a value all the way, and that it goes one way

    def test(self) -> int:
        given = [each for each in self.scope if self.claim.input in each.inputs]
        return sum(map(self._held, given, given[1:] + given[:1]))

    def _held(self, each: Probe, other: Probe) -> bool:
        key = self.claim.input
        start = each.inputs[key]
        step = 1 if self.model.input[key].whole else 0.003 * abs(start)
        values = {float(f"{start + step:.12g}"): None, other.inputs[key]: None}
        moved = [self.probes.at(each.inputs | {key: value}) for value in values if value != start]
        return sum(self._agrees(each, to) for to in moved if to and self.applies(to)) > 0

    def _agrees(self, each: Probe, moved: Probe) -> bool:
        key, output = self.claim.input, self.claim.output
        before, after = each.point.quantity(output), moved.point.quantity(output)
        if before is None or after is None:
            return False
        rising = self.claim.rising == (moved.inputs[key] > each.inputs[key])
        if (after > before) == rising or self.close(before, after):
            return True
        if self.suspicions.confirms(each.inputs, partial(self._turns, moved.inputs, rising)):
            here, there = told_apart(before, after)
            detail = f"{output} is {here} here, and {there} with {key}={moved.inputs[key]!r}"
            raise Refuted(detail, each.inputs, Witness(moved.inputs))
        return False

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
        claim, model = self.claim, self.model
        free = model.input.keys() - claim.at.keys()
        if claim.input not in free or any(value.names - free for value in claim.at.values()):
            return False
        ends: dict[frozenset[str], list[Region]] = {}
        for region in self.regions():
            if region.defines(name(claim.output)) and claim.input not in region.absent:
                ends.setdefault(region.absent, []).append(region)
        ways = ((absent, f) for absent, some in ends.items() for f in stretches(some, claim.input))
        return all(itertools.starmap(self._holds_along, ways))

    def _holds_along(self, absent: frozenset[str], facts: ConstraintStore) -> bool:
        claim, direction = self.claim, 1 if self.claim.rising else -1
        given, read = (
            {**dict.fromkeys(absent), **claim.at},
            dependencies(self.model, [claim.output]),
        )
        roots = [each for each in self.model.equations if each.root and each.target in read]
        # A loop's limits often hold only by rules on what it solves for, which cannot be assumed.
        ways = (True, False) if any(each.loop for each in roots) else (False, True)
        for widening in ways[: 1 + bool(roots)]:
            with suppress(Unproved, Empty):
                output = Inlining(self.model, given, True, widening).of(name(claim.output), facts)
                monotony = MonotonicityProver(self.model, self.spots)
                if output and monotony.goes(facts, output, claim.input, direction):
                    return True
        return False

    def hunt(self) -> None:
        """Across each boundary, step and pole, and around the spots at which the proof failed."""
        key = self.claim.input
        given = [each for each in self.scope if key in each.inputs]
        starts = given[:: max(1, len(given) // _STARTS)][:_STARTS]
        for place in self.at_spots():
            if key in place:
                self._compare_around(place, [place[key]])
        for start in starts[:1]:  # the valid range may have a second piece, across zero
            self._compare_around(start.inputs, [start.inputs[key], -start.inputs[key]])
        seen = sorted({each.inputs[key] for each in self.probes.usable if key in each.inputs})
        line = sorted({*seen[:: max(1, len(seen) // _SCAN)], *seen[-1:]})
        for start in starts:

            def at(level: Node, value: float, start: Inputs = start.inputs) -> float:
                return Doubles(self.model, start | {key: value}, Work()).value(level)

            self._compare_around(start.inputs, breaks(self.model, key, at, line))

    def _compare_around(self, inputs: Inputs, centres: Iterable[float]) -> None:
        key, values = self.claim.input, set[float]()
        for centre in centres:
            wholes = [float(round(centre) + side) for side in (-1, 0, 1)]
            values.update(wholes if self.model.input[key].whole else around(centre))
        line = (self.probes.at(inputs | {key: value}) for value in sorted(values))
        usable = [
            e
            for e in line
            if e and self.applies(e) and e.point.quantity(self.claim.output) is not None
        ]
        for pair in itertools.pairwise(usable):
            self._agrees(*pair)
