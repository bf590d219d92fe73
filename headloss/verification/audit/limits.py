"""Claims that an output tends to a value. Validity is left aside, as a limit is often beyond it."""

from contextlib import suppress
from dataclasses import replace
from decimal import Context, ROUND_CEILING, ROUND_DOWN
from fractions import Fraction
from functools import partial

from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.claims import Limit
from headloss.symbolic.definition.model import Rule
from headloss.symbolic.definition.operations import STEPWISE
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import dependencies, guard_names
from headloss.symbolic.definition.tree import INFINITY, is_infinite, name, Node, walk, ZERO
from headloss.symbolic.oracle.point import Point, Real

from .constraint_store import ConstraintStore
from .decision import Decision, Refuted, spelt, told_apart
from .enclosed_roots import as_fraction, Unsure
from .enclosures import Enclosure
from .identities import continuous_at, is_zero, Translator
from .inlining import bracket, Inlining, Unproved, with_value
from .intervals import Empty, Interval
from .limit_rules import LimitRules
from .monotonicity import MonotonicityProver
from .one_sided_limits import Approach
from .operations import continuity_requirements
from .probes import Probe
from .regions import Region, regions
from .subdivision import proved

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

    def hunt(self) -> None:
        """Where another input is zero, which may take away the leading term."""
        key = self.claim.input
        given = [each for each in self.scope if key in each.inputs]
        for other in sorted(self.model.input.keys() - {key}):
            for each in [e for e in given if e.inputs.get(other) == 0][:2]:
                if side := self._side(each):
                    self._tends(each, side)

    def _side(self, each: Probe) -> int:
        if self.claim.towards is None or is_infinite(self.claim.towards):
            return 1 if self.claim.towards else -1
        ends = name(self.claim.input), self.claim.towards
        return 1 if each.holds(Node("gt", *ends)) else -1 if each.holds(Node("lt", *ends)) else 0

    def _tends(self, each: Probe, side: int) -> bool:
        claim = self.claim
        decimals = {key: repr(value) for key, value in each.inputs.items()}
        base, misses = Point(self.model, decimals, _DIGITS), []
        reached: list[Real] = []
        start: Real = base.quantity(claim.input)
        end = base.value(self._finite_end) if self._finite_end else None
        for decades in (6, 24, 48):
            scale = base.mp.mpf(10) ** decades
            value = (
                -side * (abs(start) or 1) * scale if end is None else end + (start - end) / scale
            )
            try:
                point = Point(self.model, decimals | {claim.input: as_fraction(value)}, _DIGITS)
                point.require_possible()
                got = point.quantity(claim.output)
                due = 0 if is_infinite(claim.value) else point.value(claim.value)
                if got is None or due is None or not point.holds(claim.where):
                    return False
            except (HeadlossError, Unsure):
                return False
            if is_infinite(claim.value):
                reached.append(got if claim.value is INFINITY else -got)
            misses.append((abs(got - due), float(value), due))
        if reached:
            return self._grows(each, side, reached, [value for _, value, _ in misses])
        size = abs(misses[-1][2]) or abs(each.point.quantity(claim.output) or 1)
        stays_away = misses[2][0] > 1e-15 * size and misses[2][0] > (1 - 1e-6) * misses[1][0]
        confirmed: list[str] = []
        surely = partial(self._misses, side, confirmed)
        if stays_away and self.suspicions.confirms(each.inputs, surely):
            self._refute(each, [value for _, value, _ in misses], misses[-1][2], confirmed[-1])
        return bool(misses[2][0] <= 1e-3 * size)

    @property
    def _finite_end(self) -> Node | None:
        towards = self.claim.towards
        return None if towards is None or is_infinite(towards) else towards

    def _approach(self, side: int, start: Enclosure) -> Approach | None:
        claim, towards = self.claim, self._finite_end
        end = start.known(towards) if towards else None
        equal = (name(claim.input), towards) if towards and self._end_is_fixed() else ()
        way = Approach(start, claim.input, end, side, equal)
        inside = way.near.is_possible() and way.near.holds(claim.where)
        if not (inside and self.surely_applies(start)):
            return None
        read = dependencies(self.model, {claim.output, *claim.value.names})
        taken = {e.branch for e in self.model.equations if e.target in read and e.branch}
        guards = [self.model.guard(each) for each in sorted(taken) if way.near.taken(each)]
        if not all(map(way.keeps, [*guards, claim.where])):
            raise Unsure
        return way

    def _grows(self, each: Probe, side: int, reached: list[Real], values: list[float]) -> bool:
        """`reached` is the output on the way, with the sign that it should have in the end."""
        first, second, last = reached
        if first < second < last and last - second > (second - first) / 100:
            return True
        confirmed: list[str] = []

        def surely(start: Enclosure) -> bool:
            if (way := self._approach(side, start)) is None:
                return False
            output, upward = name(self.claim.output), self.claim.value is INFINITY
            bound = way.bound(output if upward else Node("neg", output))
            shown = Context(3, ROUND_CEILING).divide(bound.numerator, bound.denominator)
            confirmed.append(f"at most {shown:g}" if upward else f"at least {-shown:g}")
            return True

        if self.suspicions.confirms(each.inputs, surely):
            self._refute(each, values, None, f"in the end it is {confirmed[-1]}")
        return False

    def _misses(self, side: int, confirmed: list[str], start: Enclosure) -> bool:
        """No number of points refutes a limit, so all that lies between them is enclosed."""
        claim = self.claim
        if (way := self._approach(side, start)) is None:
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

    def _refute(self, each: Probe, values: list[float], due: Real | None, confirmed: str) -> None:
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
        there = seen.point.quantity(output)
        got, claimed = (
            (spelt(there, 10), text_of(self.claim.value)) if due is None else told_apart(there, due)
        )
        detail = f"{output} is {got} here, and does not tend to {claimed}: {confirmed}"
        raise Refuted(detail, seen.inputs)

    def prove(self) -> bool:
        def stays(rule: Rule) -> bool:
            reads = rule.condition.names | guard_names(self.model, rule.branch)
            return self.claim.input not in dependencies(self.model, reads)

        towards = self.claim.towards or INFINITY
        if self.claim.input in dependencies(self.model, towards.names):
            return False
        model = replace(self.model, valid=tuple(filter(stays, self.model.valid)))
        return all(
            self._has_limit(region, towards) or self._follows_the_rules(region, towards)
            for region in regions(model, where=[self.claim.where])
        )

    def _follows_the_rules(self, region: Region, towards: Node) -> bool:
        """For limits at infinity, infinite ones, and those of a root."""
        claim, inputs = self.claim, self.model.input.keys()
        inlining = Inlining(self.model, dict.fromkeys(region.absent), bridging=True)
        with suppress(Unproved, Empty):
            facts = ConstraintStore().assuming(
                c for c in region.facts.conditions if c.names <= inputs
            )
            written = (name(claim.output), claim.value, towards)
            output, value, end = (inlining.of(each, facts) for each in written)
            if not (output and value and end):
                return False
            limit_rules = LimitRules(facts, claim.input, end)
            if limit_rules.misses_the_end():
                return True
            due = limit_rules.limit(value)
            if output.op == "root":
                shown = self._is_the_last_root(limit_rules, facts, output, due)
            elif is_infinite(limit := limit_rules.limit(output)) or is_infinite(due):
                shown = limit is due and is_infinite(claim.value)
            else:
                shown = limit_rules.is_zero(Node("sub", limit, due))
            self.method = "by the rules for limits"
            return shown
        return False

    def _is_the_last_root(
        self, limit_rules: LimitRules, facts: ConstraintStore, root: Node, due: Node
    ) -> bool:
        """The root can gather only at a zero of what its residual tends to, which has just one."""
        (residual, low, high), trial, key = root.args, name(root.text), self.claim.input
        if key in low.names | high.names or any(map(is_infinite, (low, high, due))):
            return False
        if any(part.op in ("where", "root", *STEPWISE) for part in walk(residual)):
            return False
        if proved(facts, Node("and", Node("ge", due, low), Node("le", due, high))):
            trials = facts.assuming(bracket(trial, low, high))
        elif proved(facts, Node("and", Node("gt", due, ZERO), Node("gt", low, ZERO))):
            trials = facts.assuming([Node("gt", trial, ZERO)])
        else:
            return False
        last = limit_rules.within(trials).limit(residual)
        return (
            not is_infinite(last)
            and all(
                proved(trials, goal) for goal in continuity_requirements(residual, [trial.text])
            )
            and MonotonicityProver(self.model).has_at_most_one_root(trials, last, root.text)
            and limit_rules.is_zero(with_value(last, root.text, due))
        )

    def _has_limit(self, region: Region, towards: Node) -> bool:
        claim = self.claim
        output, value, end = map(region.expand, (name(claim.output), claim.value, towards))
        if output is None or value is None or end is None or claim.input in region.absent:
            return True
        if is_infinite(value) or is_infinite(end):
            return False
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
