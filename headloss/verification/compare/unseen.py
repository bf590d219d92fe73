"""What a comparison did not look at, of which its agreement says nothing."""

import math
from collections.abc import Iterator, Sequence

from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import kinks, negate, Node
from headloss.symbolic.oracle.point import Point

from ..sampling import Inputs
from .harness import Harness, Trial
from .judging import DIGITS


def unseen_branches(harness: Harness, judged: Sequence[Trial]) -> Iterator[str]:
    model = harness.core
    needed = dependencies(model, [harness.output])
    equations = [equation for equation in model.equations if equation.target in needed]
    used = {equation.branch for equation in equations}
    for branch in model.branches:
        reached = any(each.point.taken(branch.name) for each in judged)
        if branch.name in used and branch.condition.op != "eq" and not reached:
            yield f"no point compared lies on the branch {branch.name!r}"
    for equation in equations:
        there = [each for each in judged if each.point.taken(equation.branch)]
        for kink in kinks(equation.expression) if there else ():
            for side in (kink, negate(kink)):
                if side.op != "eq" and not any(_holds(each, side) for each in there):
                    yield f"no point compared has {text_of(side)}"


def unseen(harness: Harness, judged: Sequence[Trial]) -> Iterator[str]:
    yield from unseen_branches(harness, judged)
    model = harness.core
    needed = dependencies(model, [harness.output])
    sampled = {span.name for span in harness.box.spans}
    for key in (key for key in model.input if key in needed):
        given, passed = model.input[key], key in dependencies(harness.model, harness.bound.values())
        if given.optional and key not in sampled:
            yield f"no point compared has a value for {key}; give it a range"
        elif given.optional and key not in harness.chosen and key not in harness.omissible:
            if any(_has_value(harness, each.inputs | {key: math.nan}) for each in judged[:50]):
                yield f"no point compared is without {key}, for which the function has no default"
        elif given.default and passed and key not in sampled:
            yield f"{key} is sampled at its default only"
    if not any(each.expected for each in judged):
        yield f"{harness.output} is 0 at every point compared"
    if harness.tolerance >= 1:
        yield f"a tolerance of {harness.tolerance:g} is {harness.tolerance:.0%}, which even 0 meets"


def _holds(trial: Trial, condition: Node) -> bool:
    try:
        return bool(trial.point.holds(condition))
    except HeadlossError:
        return False


def _has_value(harness: Harness, inputs: Inputs) -> bool:
    try:
        return Point(harness.core, inputs, DIGITS).quantity(harness.output) is not None
    except HeadlossError:
        return False
