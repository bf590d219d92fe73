"""Reference cases against the oracle, and as test vectors for kernels."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from headloss.codegen.targets.vectors import Expected, Outcome, Vector
from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import computing_order, dependencies, pruned
from headloss.symbolic.oracle.point import DEFAULT_DIGITS, evaluate, Evaluation, Point, Real

from .reading import Case


@dataclass(frozen=True)
class CaseResult:
    case: Case
    values: Mapping[str, Real | None]  # the oracle's, in the order of computing
    units: Mapping[str, str]
    branches: tuple[str, ...] = ()
    error: str = ""

    @property
    def departing(self) -> list[str]:
        """A known disagreement departs if it agrees: the case file would then be wrong."""
        printed = self.case.values
        return [
            key
            for key, value in self.values.items()
            if printed[key].accepts(value) == printed[key].disagrees
        ]

    @property
    def problem(self) -> str:
        if self.error or not self.departing:
            return self.error
        key = self.departing[0]
        value, printed = self.values[key], self.case.values[key]
        if printed.disagrees:
            return f"{key} is marked as a disagreement, but agrees with {printed.text}"
        found = "undefined" if value is None else f"{float(value):.{printed.digits + 2}g}"
        expected = f"{float(printed.value):.{printed.digits}g}"
        return f"{key} is the first quantity to depart: {found} against the source's {expected}"


def part_for(case: Case, model: Definition) -> Definition:
    """The model as the case gives its inputs, cut down to the values that it prints."""
    arranged = case.model_for(model)
    return pruned(
        replace(arranged, outputs=tuple(arranged.equations_for)), case.values, case.inputs
    )


def check_case(case: Case, model: Definition, digits: int = DEFAULT_DIGITS) -> CaseResult:
    part = part_for(case, model)
    units = {key: part.symbols[key].unit for key in case.values}
    try:
        result = evaluate(part, case.inputs, digits)
    except HeadlossError as error:
        return CaseResult(case, dict.fromkeys(case.values), units, error=str(error))
    order = [key for key in computing_order(part) if key in case.values]
    return CaseResult(
        case, {key: result.values[key] for key in order}, units, _resting_on(part, case, result)
    )


def _resting_on(model: Definition, case: Case, result: Evaluation) -> tuple[str, ...]:
    """The branches that hold an equation behind one of the case's values."""
    behind = dependencies(model, case.values)
    applied = (equation for equation in result.equations if equation.target in behind)
    return tuple(dict.fromkeys(b for equation in applied for b in model.lineage(equation.branch)))


def case_vector(case: Case, whole: Definition, kernel: Definition) -> Vector | None:
    """The case in terms of a kernel's own inputs; None if the two have no output in common."""
    point = Point(case.model_for(whole), case.inputs)
    outputs = {
        key: Expected(
            float(printed.value),
            0.0,
            math.inf if printed.disagrees else float(printed.tolerance) * (1 + 1e-9),
        )
        for key, printed in case.values.items()
        if key in kernel.outputs
    }
    try:
        inputs = {key: point.quantity(key) for key in kernel.input}
        doubles = {
            key: math.nan if value is None else float(value) for key, value in inputs.items()
        }
        evaluate(kernel, inputs={key: value for key, value in inputs.items() if value is not None})
    except HeadlossError:
        return None
    # Whether the case lies in the validity range is not what it is evidence of.
    return Vector(doubles, (Outcome(0, outputs), Outcome(1, outputs)), "case") if outputs else None
