"""Claims that an output tends to a value. Validity is left aside, as a limit is often beyond it."""

from dataclasses import replace
from decimal import Context, ROUND_DOWN
from fractions import Fraction
from functools import partial

from ...common.errors import HeadlossError
from ...symbolic.definition.claims import Limit
from ...symbolic.definition.model import Rule
from ...symbolic.definition.structure import dependencies, guard_names
from ...symbolic.definition.tree import name, Node
from ...symbolic.oracle.point import Point, Real
from .approach import Approach
from .decision import Decision, Refuted, told_apart
from .enclosed_roots import as_fraction, Unsure
from .enclosures import Enclosure
from .identities import continuous_at, is_zero, Translator
from .intervals import Interval
from .probes import Probe
from .regions import Region, regions

_PROBES = 20
_DIGITS = 60


class LimitDecision(Decision[Limit]):
    method = "symbolically, by continuity"

    def test(self) -> int:
        """From both sides, if there are points on both."""
        sides: dict[int, list[Probe]] = {}
        for each in (each for each in self.scope if self.claim.input in each.inputs):
            if side := self._side(each):
                sides.setdefault(side, []).append(each)
        chosen = [(e, side) for side, some in sides.items() for e in some[: _PROBES // len(sides)]]
        return sum(self._tends(each, side) for each, side in chosen)

    def _side(self, each: Probe) -> int:
        if self.claim.towards is None:
            return -1
        ends = name(self.claim.input), self.claim.towards
        return 1 if each.holds(Node("gt", *ends)) else -1 if each.holds(Node("lt", *ends)) else 0

    def _tends(self, each: Probe, side: int) -> bool:
        claim = self.claim
        decimals = {key: repr(value) for key, value in each.inputs.items()}
        base, misses = Point(self.model, decimals, _DIGITS), []
        start: Real = base.quantity(claim.input)
        end = base.value(claim.towards) if claim.towards else None
        for decades in (6, 24, 48):
            scale = base.mp.mpf(10) ** decades
            value = (abs(start) or 1) * scale if end is None else end + (start - end) / scale
            try:
                point = Point(self.model, decimals | {claim.input: as_fraction(value)}, _DIGITS)
                point.require_possible()
                got, due = point.quantity(claim.output), point.value(claim.value)
                if got is None or due is None or not point.holds(claim.where):
                    return False
            except (HeadlossError, Unsure):
                return False
            misses.append((abs(got - due), float(value), due))
        size = abs(misses[-1][2]) or abs(each.point.quantity(claim.output) or 1)
        stays_away = misses[2][0] > 1e-15 * size and misses[2][0] > (1 - 1e-6) * misses[1][0]
        confirmed: list[str] = []
        surely = partial(self._misses, side, confirmed)
        if stays_away and self.suspicions.confirms(each.inputs, surely):
            self._refute(each, [value for _, value, _ in misses], misses[-1][2], confirmed[-1])
        return bool(misses[2][0] <= 1e-3 * size)

    def _misses(self, side: int, confirmed: list[str], start: Enclosure) -> bool:
        """No number of points refutes a limit, so all that lies between them is enclosed."""
        claim = self.claim
        end = start.known(claim.towards) if claim.towards else None
        equal = (name(claim.input), claim.towards) if claim.towards and self._end_is_fixed() else ()
        way = Approach(start, claim.input, end, side, equal)
        inside = way.near.is_possible() and way.near.holds(claim.where)
        if not (inside and self.surely_applies(start)):
            return False
        miss = way.limit(Node("sub", name(claim.output), claim.value))
        if miss is None or miss.low > 0 or miss.high < 0:
            confirmed.append(_how_far(miss))
            return True
        if miss.high - miss.low > 1e-14 * (1 + abs(way.near.known(claim.value).roughly)):
            raise Unsure
        return False

    def _end_is_fixed(self) -> bool:
        towards = self.claim.towards
        return bool(towards and self.claim.input not in dependencies(self.model, towards.names))

    def _refute(self, each: Probe, values: list[float], due: Real, confirmed: str) -> None:
        """At a point on the way at which `calc` shows the miss."""
        key, output = self.claim.input, self.claim.output
        nearer = (self.suspicions.as_calc_sees(each.inputs | {key: value}) for value in values)
        shown = [
            seen
            for seen in nearer
            if seen
            and not seen.error
            and seen.fits_doubles
            and seen.point.quantity(output) not in (None, due)
        ]
        seen = (shown or [each])[0]
        got, claimed = told_apart(seen.point.quantity(output), due)
        detail = f"{output} is {got} here, and does not tend to {claimed}: {confirmed}"
        raise Refuted(detail, seen.inputs)

    def prove(self) -> bool:
        def stays(rule: Rule) -> bool:
            reads = rule.condition.names | guard_names(self.model, rule.branch)
            return self.claim.input not in dependencies(self.model, reads)

        towards = self.claim.towards
        if towards is None or not self._end_is_fixed():
            return False
        model = replace(self.model, valid=tuple(filter(stays, self.model.valid)))
        found = regions(model, where=[self.claim.where])
        return all(self._has_limit(region, towards) for region in found)

    def _has_limit(self, region: Region, towards: Node) -> bool:
        claim = self.claim
        output, value, end = map(region.expand, (name(claim.output), claim.value, towards))
        if output is None or value is None or end is None or claim.input in region.absent:
            return True
        if not output.names | value.names | end.names <= self.model.input.keys():
            return False
        distance = region.facts.range(Node("sub", name(claim.input), end))
        if distance.low > 0 or distance.high < 0:
            return True  # no point of it is near the end
        translator = Translator(region, {claim.input: Translator(region)(end)})
        return is_zero(translator(output) - translator(value)) and continuous_at(translator)


def _how_far(miss: Interval | None) -> str:
    if miss is None:
        return "the difference has no finite limit"
    # A little less than the limit is a distance that is kept from some point on.
    least = Fraction(abs(miss).low) * Fraction(999, 1000)
    shown = Context(2, ROUND_DOWN).divide(least.numerator, least.denominator)
    return f"in the end it stays at least {shown:g} {'above' if miss.positive else 'below'} that"
