"""Proofs that equations and conditions have values, in an order that assumes nothing unproved.

A rule says nothing of a point at which it has no value itself. So it may be assumed only once it,
and all that it is computed from, has been proved to have one, or has been reported as unproved.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial

from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.structure import computing_order, dependencies, guard_names
from headloss.symbolic.definition.tree import name, Node

from .groups import Spot
from .inlining import bracket, Inlining, Unproved
from .intervals import Empty
from .language_forms import loops_around
from .monotonicity import MonotonicityProver
from .operations import requirements
from .regions import Region, regions, Statement
from .subdivision import proved

Attempt = Callable[[Callable[[], bool]], bool]  # runs one proof, perhaps within a time


@dataclass(eq=False)
class Obligation:
    """What is still to be proved of a quantity's equation, or of a condition."""

    subject: Node
    branch: str | None
    goals: list[Node]
    equation: Equation | None = None
    root_is_open: bool = False
    may_have_two: bool = True  # roots, if there is one
    of_the_start: frozenset[Node] = frozenset()  # goals on which the root itself does not rest

    def __post_init__(self) -> None:
        self.count = len(self.goals)
        self.spots: list[Spot] = []  # where a proof failed

    @property
    def is_open(self) -> bool:
        return bool(self.goals) or self.root_is_open


def obligations(model: Definition) -> list[Obligation]:
    whole = [given.name for given in model.inputs if given.whole]

    def goals(*expressions: Node) -> list[Node]:
        return list(dict.fromkeys(g for each in expressions for g in requirements(each, whole)))

    found = []
    for equation in (e for key in computing_order(model) for e in model.equations_for[key]):
        root, subject = equation.root, name(equation.target)
        needed = goals(*((root.low, root.high) if root else ()), equation.expression)
        start = [goal for goal in (goals(root.start) if root else ()) if goal not in needed]
        found.append(
            Obligation(
                subject,
                equation.branch,
                needed + start,
                equation,
                bool(root),
                True,
                frozenset(start),
            )
        )
    conditions = [(branch.condition, branch.parent) for branch in model.branches]
    conditions += [(rule.condition, rule.branch) for rule in model.possible + model.valid]
    found += [Obligation(condition, branch, goals(condition)) for condition, branch in conditions]
    return [each for each in found if each.is_open]


def behind(model: Definition, statement: Statement) -> set[Node]:
    """The quantities and conditions that are evaluated for a statement, itself included."""
    found: set[Node] = set()
    seen: set[Statement] = set()
    waiting = [statement]
    while waiting:
        if (entry := waiting.pop()) not in seen:
            seen.add(entry)
            node, branch = entry
            found.add(node)
            for step in model.lineage(branch):
                waiting += [(b.condition, None) for b in (*model.earlier(step), model.branch[step])]
            for key in dependencies(model, node.names) & model.equations_for.keys():
                waiting += [(name(key), e.branch) for e in model.equations_for[key]]
    return found


class Discharge:
    """Removes from each obligation what can be proved."""

    def __init__(self, model: Definition, attempt: Attempt) -> None:
        self._model, self._attempt = model, attempt
        statements = [(rule.condition, rule.branch) for rule in model.possible + model.valid]
        statements += [(branch.condition, branch.name) for branch in model.branches]
        statements += [(name(e.target), None) for e in model.equations if e.root]
        self._rests_on = {statement: behind(model, statement) for statement in statements}
        self.assumable: set[Node] = set().union(*self._rests_on.values())
        self._regions: dict[frozenset[Statement], list[Region]] = {}
        self._owed: list[Obligation] = []
        self._tried: dict[Obligation, frozenset[Statement]] = {}

    def run(self, owed: list[Obligation]) -> None:
        self._owed = owed
        waiting = [each for each in owed if each.subject in self.assumable]
        needs = {each: behind(self._model, (each.subject, each.branch)) for each in waiting}
        while waiting:
            doubted = {each.subject for each in waiting}
            ready = [each for each in waiting if needs[each] & doubted == {each.subject}]
            for each in ready or waiting[:1]:
                self._try(each, {other.subject for other in waiting if other.is_open})
            # One that stays open is reported so, and the rest are proved for where it has a value.
            done = [each for each in waiting if not each.is_open] or (ready or waiting)[:1]
            waiting = [each for each in waiting if each not in done]
        for each in owed:
            if each.subject not in self.assumable:
                self._try(each, set())

    def _try(self, owed: Obligation, doubted: set[Node]) -> None:
        trusted = frozenset(s for s, needed in self._rests_on.items() if doubted.isdisjoint(needed))
        if self._tried.get(owed) == trusted:
            return
        self._tried[owed] = trusted
        loops = owed.equation is not None and owed.equation.loop is not None
        if loops and owed.root_is_open and self._prove_root(owed, trusted):
            self._close_loop(owed)
        if loops and owed.root_is_open and owed.may_have_two:
            owed.may_have_two = not self._prove_root(owed, trusted, widening=True)
        if owed.goals:
            self._attempt(partial(self._prove_goals, owed, trusted))
        if owed.root_is_open and not loops and owed.of_the_start.issuperset(owed.goals):
            owed.root_is_open = not self._prove_root(owed, trusted)

    def _close_loop(self, owed: Obligation) -> None:
        """The proof of its root has shown a value for all that its residual is sure to hold."""
        equation = owed.equation
        assert equation is not None
        surveyed = _in_the_residual(self._model, equation)
        for each in (each for each in self._owed if each.equation in surveyed):
            if equation.branch in (None, *self._model.lineage(each.branch)):
                each.root_is_open = False
                each.goals = [goal for goal in each.goals if goal in each.of_the_start]

    def _met_in(self, owed: Obligation, trusted: frozenset[Statement]) -> Iterator[Region]:
        if trusted not in self._regions:
            self._regions[trusted] = regions(self._model, trusted=trusted.__contains__)
        for region in self._regions[trusted]:
            if region.covers(owed.branch) and (not owed.equation or region.defines(owed.subject)):
                yield region

    def _prove_goals(self, owed: Obligation, trusted: frozenset[Statement]) -> bool:
        for goal in list(owed.goals):
            if all(_holds(region, goal, owed) for region in self._met_in(owed, trusted)):
                owed.goals.remove(goal)
        return not owed.goals

    def _prove_root(
        self, owed: Obligation, trusted: frozenset[Statement], widening: bool = False
    ) -> bool:
        equation = owed.equation
        assert equation is not None
        # Regions that differ only in what the root does not read need one proof.
        read = dependencies(self._model, [equation.target])
        splits = {
            b
            for key in read
            for e in self._model.equations_for.get(key, ())
            for b in self._model.lineage(e.branch)
        }
        inside = equation.loop.names if equation.loop else frozenset()
        splits = {b for b in splits if inside.isdisjoint(guard_names(self._model, b))}
        met: dict[object, Region] = {}

        def find_regions() -> bool:
            found = self._met_in(owed, trusted)
            met.update({(r.facts.conditions, r.absent, r.taken & splits): r for r in found})
            return True

        return self._attempt(find_regions) and all(
            self._attempt(partial(_has_one_root, region, equation, owed.spots, widening))
            for region in met.values()
        )


def _in_the_residual(model: Definition, equation: Equation) -> list[Equation]:
    """The equations of its loop that are part of its inlined residual wherever they apply.

    One that only some branches read is computed on the others too. One that only a test reads is
    dropped with the test, if that has the same answer wherever it has one.
    """
    assert equation.loop is not None
    found = [equation]
    for reader in found:
        needed = set(model.lineage(reader.branch)) - set(model.lineage(equation.branch))
        for key in sorted(_outside_tests(reader.expression) & equation.loop.names):
            read = (e for e in model.equations_for[key] if needed <= set(model.lineage(e.branch)))
            found += [each for each in read if each not in found]
    return found


@lru_cache(maxsize=4096)
def _outside_tests(node: Node) -> frozenset[str]:
    if node.op in ("sign", "where"):
        return frozenset()
    return frozenset().union(*map(_outside_tests, node.args)) if node.args else node.names


def _holds(region: Region, goal: Node, owed: Obligation) -> bool:
    """A goal that reads an implicit unknown must hold wherever that may be sought."""
    expanded, facts, equation = region.expand(goal), region.facts, owed.equation
    with suppress(Empty):
        around = loops_around(region.model, owed.subject.text) if equation else []
        read = dependencies(region.model, goal.names)
        for each in (e for e in (equation, *around) if e and region.equation(e.target) is e):
            if each.root and each.target in read:
                # A root is on a limit only if the residual has a value there.
                inside = bool(each.loop) and equation in _in_the_residual(region.model, each)
                limits = bracket(name(each.target), each.root.low, each.root.high, inside)
                facts = facts.assuming(filter(None, map(region.expand, limits)))
        return expanded is None or proved(facts, expanded, owed.spots)
    return True


def _has_one_root(region: Region, equation: Equation, spots: list[Spot], widening: bool) -> bool:
    """What does not depend on the unknown is as the region has it."""
    model, unknown = region.model, equation.target
    outside = [key for key in model.symbols if unknown not in dependencies(model, [key])]
    known = model.input.keys() | model.equations_for.keys()
    given = {key: region.expand(name(key)) for key in outside if key in known}
    with suppress(Unproved, Empty):
        if root := Inlining(model, given, False, widening).solved(equation, region.facts):
            return MonotonicityProver(model, spots).has_one_root(
                region.facts, root, not equation.loop
            )
    return False
