"""Prove the bounds of one output."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Context, Decimal, ROUND_CEILING
from itertools import chain

import numpy as np

from headloss.codegen.lowering.program import Program
from headloss.symbolic.definition.model import Definition, Span
from headloss.symbolic.definition.structure import pruned

from .cases import Case, cases_of
from .domain import Domain
from .identities import SharedForms
from .normal_forms import NotUnderstood
from .results import APART, Bound, Sliver
from .subdivision import Outcome, subdivided
from .tasks import Task, tasks_of
from .zero_cases import ratios_in, split_at_zeros, tiny_inputs

_FEW_STEPS = 150
_FOR_A_ROOT = 6.0  # times the budget, at most: only in small boxes is a root told from other points
Spent = Callable[[float], None]  # told what share of the budget is used


def rounded_up(value: float) -> float | None:
    """To two digits."""
    if not math.isfinite(value):
        return None
    short = Context(prec=2, rounding=ROUND_CEILING).create_decimal(Decimal(value))
    return max(float(short), value)


def prove_output(
    model: Definition,
    output: str,
    programs: Sequence[Program],
    ranges: Sequence[Span],
    budget: float,
    spent: Spent = lambda share: None,
) -> Bound:
    """For all of these lowered programs."""
    part = pruned(model, [output])

    def prepared(ratios: dict[str, str]) -> tuple[Domain, list[Case], list[Task]]:
        domain = Domain(model, part, forms := SharedForms(), ranges, ratios)
        cases = cases_of(part, output, programs, forms, domain)
        return domain, cases, list(tasks_of(part, cases, domain))

    try:
        with np.errstate(all="ignore"):
            domain, cases, tasks = prepared({})
            if ratios := ratios_in(tasks, domain):
                domain, cases, tasks = prepared(ratios)
            finer = list(split_at_zeros(cases, tasks))
            split = tasks if finer == cases else list(tasks_of(part, finer, domain))
            return _proved(tasks, split, domain, budget, spent)
    except NotUnderstood as error:
        return Bound(why=str(error))
    except RecursionError:
        return Bound(why="its equations are nested too deeply")


def _are_quick(tasks: list[Task]) -> bool:
    steps = {step for task in tasks for step in task.steps()}
    return len(steps) <= _FEW_STEPS and not any(step.root for step in steps)


def _proved(
    tasks: list[Task], split: list[Task], domain: Domain, budget: float, spent: Spent
) -> Bound:
    """`split` covers the same points as `tasks`, but for tiny inputs, with the zeros set apart."""
    tiny = tiny_inputs(split)
    overtime = _FOR_A_ROOT if any(step.root for task in tasks for step in task.steps()) else 1.0

    def search(relative: bool, allowed: float) -> Outcome:
        start = domain.shared.work

        def used() -> float:
            spent(min(domain.shared.work / budget, 1.0))
            return (domain.shared.work - start) / allowed

        own = tasks if tiny and not relative else split
        if (found := subdivided(own, relative, used, overtime if relative else 1.0)) is None:
            raise NotUnderstood("no point in the range gives it a value")
        return found

    relative, absolute = search(True, budget), None
    if relative.bound >= 1 and relative.cause != APART:  # true, but it tells nothing
        relative = replace(relative, bound=math.inf, cause=relative.cause or "the bound is above 1")
    if tiny:  # the absolute bound is for those too, and so owes nothing to the relative one
        relative, absolute = replace(relative, scaled=math.inf), search(False, budget)
    elif relative.bound == math.inf:
        absolute = search(False, max(budget - domain.shared.work, budget / 2))
    elif domain.shared.work < budget / 3 or _are_quick(tasks):
        absolute = search(False, budget / 5)  # the relative bound gives one too, but a wider one
    least = min(relative.scaled, absolute.bound if absolute else math.inf)
    unproved = least == relative.bound == math.inf
    telling = absolute if absolute and (unproved or absolute.cause == APART) else relative
    why = telling.cause
    if why and why != APART and telling.exhausted:
        why = f"when the budget was used up, {why}"
    near = domain.inputs_at(telling.near) if why and telling.near is not None else {}
    found = [
        each for each in (relative, absolute) if each and min(each.bound, each.scaled) < math.inf
    ]
    excluded = None
    if found and (jumps := sorted({task.jump for task in tasks + split if task.jump})):
        widths = (rounded_up(max(each.sliver[column] for each in found)) for column in (0, 1))
        excluded = Sliver(tuple(jumps), next(widths), next(widths))
    if tiny and relative.bound < math.inf:
        excluded = replace(excluded or Sliver((), None, None), tiny_inputs=tiny)
    tests = {test for task in tasks for run in task.case.runs for test in run.tests}
    steps = [step for test in tests for side in (test.left, test.right) for step in side.ancestry]
    operations = {step.op for step in chain(steps, *(task.steps() for task in tasks))}
    return Bound(
        rounded_up(relative.bound),
        rounded_up(least),
        why,
        near,
        excluded,
        tuple(sorted(operations)),
    )
