"""Whether an answer at one point agrees with the oracle, differs, or cannot be judged."""

import math
import sys
from dataclasses import dataclass

from headloss.codegen.targets.vectors import Expected
from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import COMPARISONS, walk
from headloss.symbolic.oracle.point import Point, Real

from ..coverage import LARGEST_ALLOWANCE
from ..sampling import Inputs, QUICK_DIGITS, side_of
from ..vectors import vector_at
from .subjects import Answer, is_fatal, Unanswered

DIGITS = 20
# Another way to write a boundary's comparison moves it by less than this, relatively.
_HAIR = 1e-14

BLURRED = f"rounding alone could change the result by more than {LARGEST_ALLOWANCE:g} of it"
BEYOND_DOUBLES = "a value is beyond what doubles can hold or decide"
TIE = "it takes the other side of a boundary, where the last digit decides"


@dataclass(frozen=True)
class Verdict:
    agrees: bool = False
    doubt: str = ""  # why the point is not judged
    on_boundary: bool = False  # it differs, within a hair of a boundary


def judge(
    model: Definition, inputs: Inputs, exact: Real, answer: Answer, tolerance: float
) -> Verdict:
    """`model` is cut down to the one output, so that nothing else can make a point doubtful."""
    if isinstance(answer, Unanswered):
        return Verdict(doubt=answer)
    expected = float(exact)
    number = math.nan if isinstance(answer, str) else answer
    if is_fatal(answer):
        return Verdict()  # no rounding excuses a crash or an endless loop
    if math.isinf(expected):
        return Verdict(doubt=BEYOND_DOUBLES)
    if exact and abs(expected) < sys.float_info.min:
        return Verdict() if abs(number) > 1e-300 else Verdict(doubt=BEYOND_DOUBLES)
    if abs(number - expected) <= tolerance * abs(expected):
        return Verdict(agrees=True)

    def allows(outcome: Expected) -> bool:
        if math.isnan(outcome.value):  # the model refuses the point, or leaves the output undefined
            return isinstance(answer, str)
        return outcome.error(number) <= max(outcome.allowed, tolerance * abs(outcome.value))

    if (vector := vector_at(model, inputs, "sample", in_box=False)) is None:
        return Verdict(doubt=BEYOND_DOUBLES)
    own, *others = (outcome.outputs[model.outputs[0]] for outcome in vector.outcomes)
    if not math.isnan(own.value) and allows(own):
        sharp = own.allowed <= LARGEST_ALLOWANCE * abs(own.value)
        return Verdict(agrees=True) if sharp else Verdict(doubt=BLURRED)
    if any(map(allows, others)):
        return Verdict(doubt=TIE)
    across, exactly_on = _across_a_boundary(model, inputs)
    close = max(tolerance, 1e-12)
    if not exactly_on and any(abs(number - value) <= close * abs(value) for value in across):
        return Verdict(doubt=TIE)
    return Verdict(on_boundary=bool(across) or any(other.value != own.value for other in others))


def _across_a_boundary(model: Definition, inputs: Inputs) -> tuple[list[float], bool]:
    """The output beyond each boundary within a hair, and whether the point lies exactly on one."""
    needed = dependencies(model, model.outputs)
    equations = [equation for equation in model.equations if equation.target in needed]
    steps = {step for equation in equations for step in model.lineage(equation.branch)}
    deciding = [(model.branch[step].condition, model.branch[step].parent) for step in steps]
    deciding += [(equation.expression, equation.branch) for equation in equations]
    boundaries = {(p, on) for node, on in deciding for p in walk(node) if p.op in COMPARISONS}

    def look(step: float) -> tuple[Inputs, list[int | None]]:
        # Each input moves by another share, so that a ratio or a difference of two moves too.
        moved = {
            key: value if model.input[key].whole else value * (1 + step * math.sqrt(2 * index + 1))
            for index, (key, value) in enumerate(inputs.items())
        }
        point = Point(model, moved, QUICK_DIGITS)
        return moved, [side_of(point, *boundary) for boundary in boundaries]

    _, here = look(0)
    across, exactly_on = [], False
    for moved, there in map(look, (-_HAIR, _HAIR) if boundaries else ()):
        if crossed := [a for a, b in zip(here, there, strict=True) if a != b and a is not None]:
            exactly_on |= 0 in crossed
            try:
                value = Point(model, moved, DIGITS).quantity(model.outputs[0])
            except HeadlossError:
                value = None
            across.append(math.nan if value is None else float(value))
    return across, exactly_on
