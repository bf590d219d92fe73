"""Decide what a model claims: first look for a counterexample, then for a proof."""

from collections.abc import Iterator
from pathlib import Path

from ...codegen.loading import load
from ...symbolic.calculus import derivative_name, with_derivatives
from ...symbolic.catalogue import split_file_reference
from ...symbolic.claims import Agrees, Claim, Holds, Limit, Monotonic
from ...symbolic.definition import Definition
from ...symbolic.errors import HeadlossError, ModelError
from ...symbolic.oracle import Point, Real
from ...symbolic.structure import pruned
from ...symbolic.tree import conjuncts, name, Node, ZERO
from ..sampling import Inputs
from .convexity import with_unbroken_range
from .definedness import has_no_singularity
from .findings import Finding, unproved, Verdict, within
from .identities import continuous_at, identical, is_zero, Translator
from .jumps import is_continuous_in
from .probes import DIGITS, margin_of, Probe, Probes
from .regions import proved, Region, regions, regions_within

CHECK = "claim"
_LIMIT_PROBES = 20


class _Refuted(Exception):
    def __init__(self, detail: str, inputs: Inputs) -> None:
        self.detail, self.inputs = detail, inputs


def check_claims(model: Definition, probes: Probes, budget: float, seed: int) -> Iterator[Finding]:
    for claim in model.claims:
        own = Probes(model, seed, claim.at) if claim.at else probes
        subject = f"{claim}: {claim.note}" if claim.note else str(claim)
        decision = _Decision(model, claim, own)
        try:
            points = decision.test()
            if points and within(budget, decision.prove):
                yield Finding(CHECK, subject, Verdict.PROVED, decision.method)
            else:
                decision.hunt()
                yield unproved(CHECK, subject, points)
        except _Refuted as refuted:
            yield Finding(CHECK, subject, Verdict.REFUTED, refuted.detail, refuted.inputs)


def _shown(point: Point, *nodes: Node) -> str:
    names = sorted(frozenset().union(*(node.names for node in nodes)))
    return ", ".join(f"{key} = {float(point.quantity(key) or 0):.10g}" for key in names)


class _Decision:
    def __init__(self, model: Definition, claim: Claim, probes: Probes) -> None:
        self._model, self._claim, self._probes = model, claim, probes
        self._scope = [each for each in probes.usable if self._applies(each)]
        self.method = "by interval arithmetic"

    def _applies(self, each: Probe | None) -> bool:
        return bool(each and each.usable and each.point.holds(self._claim.where))

    def _close(self, a: Real, b: Real) -> bool:
        """An input that the claim fixes is only as exact as a double."""
        tolerance = 1e-12 if self._claim.at else 10.0 ** (2 - DIGITS)
        return bool(abs(a - b) <= tolerance * max(abs(a), abs(b)))

    def _regions(self, model: Definition) -> list[Region]:
        return regions(model, where=[self._claim.where], at=self._claim.at)

    def test(self) -> int:
        """The number of points at which the claim was tried and held."""
        match claim := self._claim:
            case Holds():
                return sum(self._holds(claim, each) for each in self._scope)
            case Monotonic():
                others = self._scope[1:] + self._scope[:1]
                return sum(
                    self._monotonic(claim, each, other)
                    for each, other in zip(self._scope, others, strict=True)
                )
            case Limit():
                return sum(self._tends(claim, each) for each in self._scope[:_LIMIT_PROBES])
            case Agrees():
                other = self._other(claim)
                return sum(self._agrees(claim, other, each) for each in self._scope)
        raise TypeError(claim)

    def prove(self) -> bool:
        match claim := self._claim:
            case Holds():
                return all(
                    self._follows(region, claim.condition) for region in self._regions(self._model)
                )
            case Monotonic():
                return self._slope_has_sign(claim)
            case Limit():
                self.method = "symbolically, by continuity"
                return all(self._has_limit(claim, region) for region in self._regions(self._model))
            case Agrees():
                self.method = "symbolically"
                return all(
                    self._is_the_other(claim, region) for region in self._regions(self._model)
                )
        raise TypeError(claim)

    def hunt(self) -> None:
        if isinstance(claim := self._claim, Holds):
            found = self._probes.hunt(
                lambda each: (
                    margin_of(claim.condition, each.point) if self._applies(each) else None
                ),
                lambda each: self._applies(each) and each.point.holds(claim.condition) is False,
            )
            if found:
                self._holds(claim, found)

    def _holds(self, claim: Holds, each: Probe) -> bool:
        try:
            verdict = each.point.holds(claim.condition)
        except HeadlossError as error:
            raise _Refuted(str(error), each.inputs) from None
        # A root is good to the digits asked for, not to the guard digits that comparisons use.
        if verdict is False and not (
            claim.condition.op == "eq" and self._close(*map(each.point.value, claim.condition.args))
        ):
            raise _Refuted(_shown(each.point, claim.condition), each.inputs)
        return verdict is not None

    def _follows(self, region: Region, condition: Node) -> bool:
        for part in conjuncts(condition):
            goal = region.expand(part)
            if goal is None:
                return False
            if goal.op == "eq":
                self.method = "symbolically"
                holds = identical(region, goal.args[0], goal.args[1])
            else:
                holds = proved(region.facts, goal)
            if not holds:
                return False
        return True

    def _monotonic(self, claim: Monotonic, each: Probe, other: Probe) -> bool:
        key, tried = claim.input, False
        start = each.inputs[key]
        nearby = (
            start + 1
            if self._model.input[key].whole
            else float(f"{start + 0.003 * abs(start):.12g}")
        )
        for value in (nearby, other.inputs[key]):
            moved = self._probes.at(each.inputs | {key: value})
            if moved is None or not self._applies(moved) or value == start:
                continue
            before, after = each.point.quantity(claim.output), moved.point.quantity(claim.output)
            if before is not None and after is not None:
                tried = True
                if ((after > before) == (value > start)) != claim.rising and not self._close(
                    before, after
                ):
                    detail = (
                        f"{claim.output} is {float(before):.10g} here, and "
                        f"{float(after):.10g} with {key}={value!r}"
                    )
                    raise _Refuted(detail, each.inputs)
        return tried

    def _slope_has_sign(self, claim: Monotonic) -> bool:
        """On an unbroken range with no jump or pole in it, the slope's sign is enough."""
        model = with_unbroken_range(self._model, claim.input, claim.where)
        if model.input[claim.input].whole or not is_continuous_in(model, claim.input):
            return False
        self.method = "by interval arithmetic on the derivative"
        sloped = with_derivatives(model, [f"{claim.output}/{claim.input}"])
        slope = name(derivative_name(claim.output, claim.input))
        goal = Node("ge" if claim.rising else "le", slope, ZERO)
        signed = all(self._follows(region, goal) for region in regions(sloped))
        return signed and has_no_singularity(model, claim.output)

    def _tends(self, claim: Limit, each: Probe) -> bool:
        """Validity is left aside, since a limit often lies beyond it."""
        decimals = {key: repr(value) for key, value in each.inputs.items()}
        base, misses = Point(self._model, decimals, 60), []
        start: Real = base.quantity(claim.input)
        end = base.value(claim.towards) if claim.towards else None
        for decades in (6, 24, 48):
            scale = base.mp.mpf(10) ** decades
            value = (abs(start) or 1) * scale if end is None else end + (start - end) / scale
            try:
                point = Point(self._model, decimals | {claim.input: value}, 60)
                point.require_possible()
                got, due = point.quantity(claim.output), point.value(claim.value)
            except HeadlossError:
                return False
            if got is None or due is None or not point.holds(claim.where):
                return False
            misses.append((abs(got - due), float(value), got, due))
        size = abs(misses[-1][3]) or abs(each.point.quantity(claim.output) or 1)
        if misses[2][0] > 1e-15 * size and misses[2][0] > (1 - 1e-6) * misses[1][0]:
            _, value, got, due = misses[0]
            raise _Refuted(
                f"{claim.output} is {float(got):.10g} here, and comes "
                f"no nearer to {float(due):.10g}",
                each.inputs | {claim.input: value},
            )
        return bool(misses[2][0] <= 1e-3 * size)

    def _has_limit(self, claim: Limit, region: Region) -> bool:
        output, value = region.expand(name(claim.output)), region.expand(claim.value)
        end = claim.towards and region.expand(claim.towards)
        if (
            output is None
            or value is None
            or end is None
            or not output.names <= self._model.input.keys()
        ):
            return False
        translator = Translator(region, {claim.input: Translator(region)(end)})
        return is_zero(translator(output) - translator(value)) and continuous_at(translator)

    def _other(self, claim: Agrees) -> Definition:
        beside = Path(self._model.place.file).parent / claim.model
        other = pruned(
            load(str(beside) if split_file_reference(claim.model) else claim.model),
            claim.outputs.values(),
        )
        for given in other.inputs:
            if given.required and given.name not in {*claim.inputs, *self._model.symbols}:
                raise ModelError(
                    f"{self._model.place}: the claim '{claim}' gives no value for {given.name}"
                )
        return other

    def _handed(self, claim: Agrees, other: Definition) -> dict[str, Node]:
        ours = {
            key: name(key)
            for key in other.input
            if key in {*self._model.input, *self._model.equations_for}
        }
        return ours | {key: value for key, value in claim.inputs.items() if key in other.input}

    def _agrees(self, claim: Agrees, other: Definition, each: Probe) -> bool:
        values = {key: each.point.value(value) for key, value in self._handed(claim, other).items()}
        try:
            point = Point(
                other, {key: value for key, value in values.items() if value is not None}, DIGITS
            )
            point.require_possible()
            pairs = [
                (key, each.point.quantity(key), point.quantity(theirs))
                for key, theirs in claim.outputs.items()
            ]
        except HeadlossError:
            return False
        for key, ours, theirs in pairs:
            if ours is not None and theirs is not None and not self._close(ours, theirs):
                raise _Refuted(
                    f"{key} is {float(ours):.10g}, and {other.name} gives {float(theirs):.10g}",
                    each.inputs,
                )
        return True

    def _is_the_other(self, claim: Agrees, region: Region) -> bool:
        """On each set of the other model's branches that these points may take."""
        other = self._other(claim)
        defaults = {given.name: given.default for given in other.inputs if given.default}
        handed = defaults | {
            key: region.expand(value) for key, value in self._handed(claim, other).items()
        }
        if not all(value and value.names <= self._model.input.keys() for value in handed.values()):
            return False
        for theirs in regions_within(region, other, {k: v for k, v in handed.items() if v}):
            for key, counterpart in claim.outputs.items():
                left, right = region.expand(name(key)), theirs.expand(name(counterpart))
                if left is None or right is None or not identical(region, left, right, theirs):
                    return False
        return True
