"""Split cases by the signs of the pivots at whose zeros a relative bound would be lost."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

from ..interval_arithmetic import ALL, may_have, Signs
from .cases import Case
from .decisions import Condition, oriented
from .domain import Domain
from .function_identities import atoms_in
from .normal_forms import Form, POSITIVE
from .steps import Step
from .tasks import Task
from .zeros import LEAST_INPUT, pivot_of, Pivots

_MOST_PIVOTS = 3  # in one case


def pivots_of(task: Task) -> dict[Form, Step]:
    """Those that may be zero in its box, and then make the result or a divisor zero."""
    forms, steps = task.domain.forms, list(dict.fromkeys(task.steps()))
    boxes = task.domain.boxes(task.low, task.high)
    telling = task.results + [step.operands[1] for step in steps if step.op == "div"]
    found: dict[Form, Step] = {}
    for step in steps:
        pivot = pivot_of(step, forms)
        if pivot and pivot.variables and pivot.sign < POSITIVE:
            if any(atom.op == "near" for atom in atoms_in(pivot)):  # an iterate is no input
                continue
            pivot = oriented(pivot, ALL)[0]
            at_zero = Pivots(forms, {pivot: 0})
            matters = any(at_zero.is_zero(each) and not each.is_zero for each in telling)
            if matters and may_have(boxes.of(pivot), frozenset({0})).any():
                found.setdefault(pivot, step)
    return dict(list(found.items())[:_MOST_PIVOTS])


def _signs_left(case: Case, pivot: Form) -> Signs:
    left = ALL
    for each in case.conditions:
        if each.op == "sign" and each.form.coefficient:
            form, signs = oriented(each.form, each.signs)
            left &= signs if (form / pivot).sign == POSITIVE else ALL
    return left


def split_at_zeros(cases: list[Case], tasks: Iterable[Task]) -> Iterator[Case]:
    """`tasks` has one for each case that may hold a point."""
    own = {task.case: task for task in tasks if type(task) is Task}
    for case in cases:
        if case not in own or not (pivots := pivots_of(own[case])):
            yield case
            continue
        for chosen in product(*(sorted(_signs_left(case, pivot)) for pivot in pivots)):
            signs = dict(zip(pivots, chosen, strict=True))
            more = [Condition("sign", form=f, signs=frozenset({s})) for f, s in signs.items()]
            known = Pivots(own[case].domain.forms, signs)
            yield replace(case, conditions=case.conditions + more, pivots=known)


def ratios_in(tasks: Iterable[Task], domain: Domain) -> dict[str, str]:
    """For a pivot a - b, a and b. With a/b as a variable, few boxes lie along its zero."""
    found: dict[str, str] = {}
    for step in (step for task in tasks if type(task) is Task for step in pivots_of(task).values()):
        if step.op == "sub":
            keys = [
                key for key in domain.free if domain.inputs[key] in (o.form for o in step.operands)
            ]
            if len(keys) == 2 and {*found, *found.values()}.isdisjoint(keys):
                found[keys[1]] = keys[0]
    return found


def tiny_inputs(tasks: Iterable[Task]) -> tuple[str, ...]:
    """Those for which the tasks leave out values between zero and LEAST_INPUT."""
    found = set()
    for task in tasks:
        boxes, signs = task.domain.boxes(task.low, task.high), task.case.pivots.signs
        for key, form in task.domain.inputs.items():
            if signs.get(oriented(form, ALL)[0]) and (boxes.of(form).least < LEAST_INPUT).any():
                found.add(key)
    return tuple(sorted(found))
