"""Which kernel each reference case is run on. Every further kernel costs a build in each target."""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from headloss.codegen.targets.vectors import Vector
from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import Definition

from ..sampling import Box, Inputs
from ..vectors import vector_at
from .checks import case_vector, part_for
from .reading import Case

_MOST_DRAWS = 10


def placed(
    cases: Sequence[Case], model: Definition, convert: bool
) -> Iterator[tuple[int, Definition, Vector]]:
    """Each case's index, with the model or the part of it that takes the case, and its vector.

    With `convert`, the oracle turns an input such as mu into the whole model's own inputs.
    """
    left: dict[int, Case] = {}
    for index, case in enumerate(cases):
        fits = convert or case.inputs.keys() <= model.input.keys()
        if fits and case.values.keys() <= set(model.outputs) and (found := _whole(case, model)):
            yield index, model, found
        else:
            left[index] = case
    for index, parts in zip(left, _parts_for([*left.values()], model), strict=True):
        for part in parts:
            if found := case_vector(left[index], model, part):
                yield index, part, found
                break


def _whole(case: Case, model: Definition) -> Vector | None:
    """Inputs that the case has no need of are drawn from their sampled ranges."""
    needed = {each.name for each in case.model_for(model).inputs if each.required}
    if not (lacking := needed - case.inputs.keys()):
        return case_vector(case, model, model)
    if not lacking <= model.input.keys() - part_for(case, model).input.keys():
        return None
    box, generator = Box(model), random.Random(0)
    given = {key: float(value) for key, value in case.inputs.items() if key in model.input}
    for _ in range(_MOST_DRAWS):
        with suppress(HeadlossError):
            drawn = box.draw(generator, ends=False, given=given)
            more = {key: Fraction(drawn[key]) for key in lacking if math.isfinite(drawn[key])}
            found = case_vector(replace(case, inputs={**case.inputs, **more}), model, model)
            if found and _is_ordinary(box, found.inputs):
                return found
    return None


def _is_ordinary(box: Box, inputs: Inputs) -> bool:
    """Elsewhere, a result that the case does not print may make a right kernel refuse it."""
    exact = box.contains(inputs) and vector_at(box.model, inputs, "case")
    return bool(
        exact and exact.outcomes[0].sign >= 0 and not any(o.declined for o in exact.outcomes)
    )


def _parts_for(cases: Sequence[Case], model: Definition) -> Iterator[list[Definition]]:
    """For each case, the parts that may take it, best first.

    Cases whose parts have the same inputs share a kernel, unless that would refuse one of them.
    """

    def with_values_of(others: Iterable[Case], case: Case) -> Definition:
        values = {key: value for other in others for key, value in other.values.items()}
        return part_for(replace(case, values=values), model)

    own = [
        with_values_of((c for c in cases if c.inputs.keys() == case.inputs.keys()), case)
        for case in cases
    ]
    for part in own:
        pairs = zip(cases, own, strict=True)
        alike = [case for case, other in pairs if other.input.keys() == part.input.keys()]
        one_kind = all(case.inputs.keys() == alike[0].inputs.keys() for case in alike)
        yield [part] if one_kind else [with_values_of(alike, alike[0]), part]
