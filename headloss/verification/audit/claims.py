"""Decide what a model claims: first look for a counterexample, then for a proof."""

from collections.abc import Iterator, Mapping
from typing import Any

from headloss.common.errors import EvaluationError
from headloss.symbolic.definition.claims import Agrees, Claim, Holds, Limit, Monotonic
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.tree import conjuncts, Node

from .agreement import AgreementDecision
from .decision import Decision, Refuted, spelt
from .enclosed_roots import NoValue
from .enclosures import Enclosure
from .findings import Finding, unproved, Verdict, within
from .identities import identical
from .limits import LimitDecision
from .operations import requirements
from .probes import margin_of, Probe, Probes
from .regions import Region
from .subdivision import proved
from .trends import TrendDecision

CHECK = "claim"


class HoldsDecision(Decision[Holds]):
    """Like a rule, the claim says nothing where it reads something undefined."""

    @property
    def budgets(self) -> int:
        return min(len(conjuncts(self.claim.condition)), 2)

    def test(self) -> int:
        return sum(map(self._held, self.scope))

    def _seems_false(self, each: Probe) -> bool:
        condition = self.claim.condition
        try:
            if each.point.holds(condition) is not False:
                return False
        except EvaluationError:
            return True
        return not all(
            each.holds(part) or (part.op == "eq" and self.close(*map(each.point.value, part.args)))
            for part in conjuncts(condition)
        )

    def _is_false(self, point: Enclosure) -> bool:
        if not self.surely_applies(point):
            return False
        for key in self.claim.condition.names:
            point.quantity(key)
        try:
            return point.holds(self.claim.condition) is False
        except NoValue:
            return True

    def _held(self, each: Probe) -> bool:
        def shown(seen: Probe) -> bool:
            return self.applies(seen) and not seen.holds(self.claim.condition)

        if not self._seems_false(each):
            return each.holds(self.claim.condition) is not None
        if not self.suspicions.confirms(each.inputs, self._is_false, shown):
            return False
        try:
            each.point.holds(self.claim.condition)
        except EvaluationError as error:
            raise Refuted(str(error), each.inputs) from None
        values = {key: each.point.quantity(key) for key in sorted(self.claim.condition.names)}
        shown_values = (f"{key} = {spelt(value, 10)}" for key, value in values.items())
        raise Refuted(", ".join(shown_values), each.inputs)

    def hunt(self) -> None:
        for each in map(self.probes.at, self.at_spots()):
            if each and self.applies(each):
                self._held(each)
        found = self.probes.hunt(
            lambda each: (
                margin_of(self.claim.condition, each.point) if self.applies(each) else None
            ),
            lambda each: self.applies(each) and self._seems_false(each),
        )
        if found:
            self._held(found)

    def prove(self) -> bool:
        parts = conjuncts(self.claim.condition)
        return all(self._follows(region, part) for region in self.regions() for part in parts)

    def _follows(self, region: Region, condition: Node) -> bool:
        whole = [given.name for given in self.model.inputs if given.whole]
        needed = filter(None, map(region.expand, requirements(condition, whole)))
        if not all(proved(region.facts, each) for each in needed):
            return False
        goal = region.expand(condition)
        if goal and goal.op == "eq":
            self.method = "symbolically"
            return identical(region, goal.args[0], goal.args[1])
        return goal is None or proved(region.facts, goal, self.spots)


_DECISIONS: Mapping[type[Claim], type[Decision[Any]]] = {
    Holds: HoldsDecision,
    Monotonic: TrendDecision,
    Limit: LimitDecision,
    Agrees: AgreementDecision,
}


def check_claims(model: Definition, probes: Probes, budget: float, seed: int) -> Iterator[Finding]:
    for claim in model.claims:
        own = Probes(model, seed, claim.at) if claim.at else probes
        subject = f"{claim}: {claim.note}" if claim.note else str(claim)
        decision = _DECISIONS[type(claim)](model, claim, own)
        try:
            points = decision.test()
            if points and within(budget * decision.budgets, decision.prove):
                yield Finding(CHECK, subject, Verdict.PROVED, decision.method)
            else:
                decision.hunt()
                yield unproved(CHECK, subject, points, decision.suspicions.doubt)
        except Refuted as found:
            yield Finding(
                CHECK,
                subject,
                Verdict.REFUTED,
                found.detail,
                found.inputs,
                compared_with=found.compared_with,
            )
