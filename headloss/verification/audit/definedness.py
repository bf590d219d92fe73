"""Over the valid range: no negative radicand, zero divisor or bad logarithm, and one root."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

from headloss.codegen.lowering.schedule import Definedness
from headloss.common.errors import EvaluationError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import Node, rational_value, ZERO
from headloss.symbolic.oracle.loops import NoRoot

from ..sampling import Inputs, rounded
from ..scoring import describe_point
from .counterexamples import Counterexamples
from .enclosed_roots import NoValue, Unsure
from .enclosures import decimal, Enclosure
from .findings import Finding, unproved, Verdict, within, Witness
from .groups import moved_to
from .intervals import Interval
from .obligations import behind, Discharge, Obligation, obligations
from .probes import margin_of, Probe, Probes
from .root_count import check_root_count, no_second_root

CHECK = "well-defined"
_HAS_A_VALUE = "every equation has a value"
_FOR_LOOPS, _FOR_NESTED_LOOPS = (12, 480), (1, 120)  # unconfirmed failures, and bits for each


def check_definedness(model: Definition, probes: Probes, budget: float) -> Iterator[Finding]:
    search = _Search(model, probes)
    if found := next(filter(None, map(search.failure_at, probes.all)), None):
        yield found
        return
    owed = obligations(model)
    Discharge(model, partial(within, budget)).run(owed)
    count = sum(each.count for each in owed)
    open_goals = [(each, goal) for each in owed for goal in each.goals]
    if found := next(filter(None, itertools.starmap(search.failure_of, open_goals)), None):
        yield found
        return
    if count > len(open_goals) or not count:
        subject = (
            f"{count - len(open_goals)} of {count} divisors, radicands "
            "and arguments stay within their domain"
        )
        yield Finding(CHECK, subject, Verdict.PROVED, "by interval arithmetic")
    for each, goal in open_goals:
        tested = sum(probe.point.taken(each.branch) for probe in probes.usable)
        yield unproved(CHECK, text_of(goal), tested)
    if search.suspicions.doubt and any(each.is_open for each in owed):
        yield unproved(CHECK, _HAS_A_VALUE, len(probes.usable), search.suspicions.doubt)
    yield from _undefined_reads(model, probes)
    for each in owed:
        if each.equation and (root := each.equation.root):
            limits = behind(model, (Node("le", root.low, root.high), None))
            unsure = each.root_is_open or any(o.subject in limits for o, _ in open_goals)
            if unsure and not each.may_have_two:
                yield from no_second_root(CHECK, each.equation, probes)
            else:
                yield check_root_count(CHECK, each.equation, probes, not unsure, each.spots)


def _lacks_value(*attempts: Callable[[], object]) -> bool:
    unsure = False
    for attempt in attempts:
        try:
            attempt()
        except NoValue:
            return True
        except Unsure:
            unsure = True
    if unsure:
        raise Unsure
    return False


def _has_failed(each: Probe) -> bool:
    return each.valid and isinstance(each.error, EvaluationError)


def _factors(divisor: Node) -> Iterator[Node]:
    """Parts that make it vanish, and may change sign where it does not."""
    power = divisor.op == "pow" and (rational_value(divisor.args[1]) or 0) > 0
    if power or divisor.op in ("abs", "neg", "div", "sqrt", "mul"):
        for part in divisor.args[: 2 if divisor.op == "mul" else 1]:
            yield from _factors(part)
    elif divisor.names:
        yield divisor


class _Search:
    def __init__(self, model: Definition, probes: Probes) -> None:
        self._model, self._probes = model, probes
        self.suspicions = Counterexamples(model)
        self._open_loops = 0

    def failure_at(self, each: Probe | None) -> Finding | None:
        if not (each and _has_failed(each)):
            return None
        if not self._confirms(each):
            return None
        detail, seen = str(each.error), self.suspicions.as_calc_sees(each.inputs)
        if seen and str(seen.error) != detail:  # with more digits, a search may land on a pole
            detail += f". calc says: {seen.error}"
        return Finding(CHECK, _HAS_A_VALUE, Verdict.REFUTED, detail, each.inputs)

    def _confirms(self, each: Probe) -> bool:
        """A loop often fails at a step, which no precision settles, and every try is slow."""
        confirms = partial(self.suspicions.confirms, each.inputs, self._surely_fails, _has_failed)
        if not isinstance(each.error, NoRoot):
            return confirms()
        most_tries, most_bits = _FOR_NESTED_LOOPS if self._probes.slow else _FOR_LOOPS
        if self._open_loops >= most_tries:
            return False
        before = self.suspicions.doubt
        if confirms(most_bits=most_bits):
            return True
        self._open_loops += bool(self.suspicions.doubt)
        if self.suspicions.doubt != before:
            self.suspicions.doubt += f": {each.error}"
        return False

    def _surely_fails(self, point: Enclosure) -> bool:
        def check(condition: Node, branch: str | None) -> object:
            return point.taken(branch) and point.holds(condition)

        model = self._model
        return point.is_valid() and _lacks_value(
            *(partial(check, rule.condition, rule.branch) for rule in model.possible + model.valid),
            *(partial(point.taken, branch) for branch in model.branch),
            *(partial(point.quantity, key) for key in model.equations_for),
        )

    def failure_of(self, owed: Obligation, goal: Node) -> Finding | None:
        def margin(each: Probe) -> float | None:
            return margin_of(goal, each.point) if each.point.taken(owed.branch) else None

        def is_broken(each: Probe) -> bool:
            return _has_failed(each) or (each.usable and self._lacks_start(owed, each))

        starts = itertools.product(owed.spots[-4:], self._probes.usable[:3])
        at_spots = (self._probes.at(moved_to(spot, each.inputs)) for spot, each in starts)
        found = next(filter(is_broken, [*self._probes.usable, *filter(None, at_spots)]), None)
        found = found or self._probes.hunt(margin, is_broken)
        if found and found.usable:
            return self._failed_start(owed, found)
        poles = (self._pole(owed, each) for each in _factors(goal.args[0]) if goal.op == "ne")
        return self.failure_at(found) or next(filter(None, poles), None)

    def _lacks_start(self, owed: Obligation, each: Probe) -> bool:
        """The oracle has no use for a root's start, and so does not notice."""
        equation = owed.equation
        if not (equation and equation.root and each.point.applied.get(equation.target) == equation):
            return False
        return each.holds(Node("eq", equation.root.start, ZERO)) is None

    def _failed_start(self, owed: Obligation, each: Probe) -> Finding | None:
        assert owed.equation is not None
        assert owed.equation.root is not None
        start = owed.equation.root.start

        def surely(point: Enclosure) -> bool:
            reached = point.is_valid() and point.taken(owed.branch)
            return reached and _lacks_value(partial(point.value, start))

        if not self.suspicions.confirms(each.inputs, surely):
            return None
        detail = (
            f"{text_of(start)} has none at {describe_point(each.inputs)}. "
            "Kernels iterate from it; calc does not read it"
        )
        return Finding(
            CHECK, f"the start for {owed.subject.text} has a value", Verdict.REFUTED, detail
        )

    def _pole(self, owed: Obligation, divisor: Node) -> Finding | None:
        """A divisor that takes both signs vanishes between them, perhaps at no decimal."""
        probes = self._probes
        starts = [each for each in probes.usable if each.point.taken(owed.branch)]
        found = probes.crossings(Node("ne", divisor, ZERO), owed.branch, starts[:20])
        for key, near, far in itertools.islice(found, 5):
            for inputs in (rounded(far, 12), far, near):
                if failure := self.failure_at(probes.at(inputs)):
                    return failure
            if self._model.input[key].whole or not far[key]:
                continue
            unit = 10.0 ** (math.floor(math.log10(abs(far[key]))) - 11)
            below, above = (
                far | {key: float(f"{far[key] + side * unit:.12g}")} for side in (-1, 1)
            )
            ends = probes.at(below), probes.at(above)
            if not all(each and each.usable and each.point.taken(owed.branch) for each in ends):
                continue
            surely = partial(self._vanishes_between, owed, divisor, key, above)
            # If unsure, the zero lies on a boundary or beyond a rule, and nothing is amiss.
            if Counterexamples(self._model).confirms(below, surely):
                detail = f"{text_of(divisor)} passes through zero between these two values of {key}"
                return Finding(
                    CHECK,
                    _HAS_A_VALUE,
                    Verdict.REFUTED,
                    f"{detail}, and so does a divisor",
                    below,
                    compared_with=Witness(above),
                )
        return None

    def _vanishes_between(
        self, owed: Obligation, divisor: Node, key: str, above: Inputs, first: Enclosure
    ) -> bool:
        if first.sign(divisor) * Enclosure(self._model, above).sign(divisor) >= 0:
            return False
        span = Interval(first.inputs[key].low, decimal(above[key]))
        between = Enclosure(self._model, first.inputs | {key: span})
        between.known(divisor)  # on one set of branches, and so continuous
        return between.is_valid() and between.taken(owed.branch)


def _undefined_reads(model: Definition, probes: Probes) -> Iterator[Finding]:
    """An optional input with a sampled range is absent only by the audit's own doing."""
    sampled = {span.name for span in model.spans}
    for key in (key for key in model.headline if not Definedness(model).always(key, frozenset())):
        needed, suspicions = dependencies(model, [key]) & sampled, Counterexamples(model)

        def surely(point: Enclosure, key: str = key) -> bool:
            return point.is_valid() and point.quantity(key) is None

        for each in probes.usable:
            lacking = each.point.quantity(key) is None and needed <= each.inputs.keys()
            if lacking and suspicions.confirms(each.inputs, surely):
                detail = f"no equation gives {key} here, or one that it needs"
                yield Finding(CHECK, f"{key} has a value", Verdict.REFUTED, detail, each.inputs)
                break
