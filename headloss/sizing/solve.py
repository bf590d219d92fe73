"""Find every value of one input that gives a wanted output. Kernels scan; the oracle decides."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from headloss.common.errors import HeadlossError, InputError, NoSolution
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import (
    dependencies,
    determined_by,
    pruned,
    require_inputs,
    unknown_name,
)
from headloss.symbolic.inputs.alternatives import accepted_inputs, watched
from headloss.symbolic.inputs.fluid_limits import FIGURES
from headloss.symbolic.oracle.point import evaluate, Evaluation, Point, Real

from .attainable import attainable
from .curve import Curve
from .integers import whole_numbers
from .plateaus import plateaus
from .residual import Residual
from .roots import roots
from .scan import Scan

MOST_SOLUTIONS = 100
# A quantity's name and value in SI, to the number and the unit to show.
Shown = Callable[[str, float], tuple[float, str]]


@dataclass(frozen=True)
class Problem:
    """Keep it to solve for many values: it is lowered and compiled once."""

    model: Definition  # arranged for the inputs given, and cut down to what they determine
    unknown: str
    output: str

    @cached_property
    def curve(self) -> Curve:
        return Curve(self.model, self.unknown, self.output)


@dataclass(frozen=True)
class Solution:
    problem: Problem
    wanted: float
    value: float
    evaluation: Evaluation
    plateau: tuple[float, float] | None = None  # every value between these gives the output too
    # The next whole number and its output, where the wanted output lies between the two.
    neighbour: tuple[float, float] | None = None

    @property
    def gives(self) -> float:
        return float(self.evaluation.values[self.problem.output] or 0)

    @property
    def remarks(self) -> tuple[str, ...]:
        """What else there is to say of it, in SI. Each follows "NAME = value; "."""
        return self.remarks_in(lambda name, value: (value, self.problem.model.symbols[name].unit))

    def remarks_in(self, shown: Shown) -> tuple[str, ...]:
        unknown, output = self.problem.unknown, self.problem.output
        if self.plateau:
            (low, _), (high, unit) = (shown(unknown, edge) for edge in self.plateau)
            edges = f"{low:.15g} to {high:.15g}".replace("inf", "infinity")
            return (f"so does every {unknown} from {edges} {unit}".rstrip(),)
        if self.neighbour is None:
            return ()

        def outcome(value: float) -> str:
            size, unit = shown(output, value)
            share = f"{abs(value / self.wanted - 1) * 100:.3g} % " if self.wanted else ""
            side = "above" if value > self.wanted else "below"
            return f"{output} = {size:.7g} {unit}".rstrip() + f" ({share}{side})"

        other, its_output = self.neighbour
        limit = "an upper" if its_output < self.wanted else "a lower"
        return (
            f"no whole number gives {output} exactly, and this comes nearest, with "
            f"{outcome(self.gives)}; {unknown} = {other:.0f} gives {outcome(its_output)}, "
            f"and is the one to take if the wanted {output} is {limit} limit",
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """The remarks as sentences that stand alone."""
        link = " gives it, and " if self.plateau else ": "
        return tuple(f"{self.problem.unknown} = {self.value:.15g}{link}{r}" for r in self.remarks)


def pose(base: Definition, unknown: str, names: list[str], figures: Sequence[str] = ()) -> Problem:
    """Tell the wanted output from the known inputs."""
    accepted = accepted_inputs(base, [unknown, *names])
    if unknown not in accepted:
        raise unknown_name(f"input of {base.name}", unknown, accepted)
    if unknown in names:
        raise InputError(f"{unknown} is what is solved for, so it cannot also be given")
    targets = [name for name in names if name not in accepted]
    for name in targets:
        if name not in (*base.outputs, *FIGURES):
            raise unknown_name(f"quantity of {base.name}", name, [*accepted, *base.outputs])
    if len(targets) != 1:
        raise InputError(
            f"give the value of exactly one output, such as {base.headline[0]}; got {len(targets)}"
        )
    given = [unknown, *(name for name in names if name in accepted)]
    model = watched(base, given, [*targets, *figures])
    if targets[0] not in model.outputs and targets[0] in FIGURES:
        raise InputError(f"{targets[0]} is not known for this model and fluid")
    if unknown not in dependencies(model, targets):
        raise InputError(f"{targets[0]} does not depend on {unknown}")
    require_inputs(pruned(model, targets), given)
    return Problem(determined_by(model, given), unknown, targets[0])


def solve(problem: Problem, values: Mapping[str, Fraction]) -> list[Solution]:
    """In rising order. `values` holds the known inputs and the wanted output, in SI."""
    model, unknown, output = problem.model, problem.unknown, problem.output
    known = {name: value for name, value in values.items() if name != output}
    Point(pruned(model, [], known), known).require_possible()
    scan = Scan(problem.curve, {name: float(value) for name, value in known.items()})
    if not scan.stretches:
        raise NoSolution(
            f"no value of {unknown} is possible with these inputs, or none gives {output} a value"
        )
    residual, wanted = Residual(problem.curve.model, unknown, output, values), float(values[output])
    found, failure = [], None
    with np.errstate(all="ignore"):
        for value, plateau, neighbour in _answers(scan, residual):
            try:
                evaluation = evaluate(model, {**known, unknown: repr(value)})
            except HeadlossError as error:
                failure = f"{unknown} = {value:.10g} gives this {output}, but there {error}"
                continue
            found.append(Solution(problem, wanted, value, evaluation, plateau, neighbour))
            if len(found) > MOST_SOLUTIONS:
                raise InputError(
                    f"more than {MOST_SOLUTIONS} values of {unknown} give this {output}"
                )
    if not found:
        raise NoSolution(failure or _why_none(problem, scan, values))
    return sorted(found, key=lambda solution: solution.value)


def leading(solutions: Sequence[Solution]) -> Solution:
    """The one to give where there is room for one: the first within the validity range."""
    return next((each for each in solutions if not each.evaluation.outside), solutions[0])


_Pair = tuple[float, float] | None


def _answers(scan: Scan, residual: Residual) -> Iterator[tuple[float, _Pair, _Pair]]:
    """Each value once, with its plateau and its neighbour."""
    flat, skipped = list(plateaus(scan, residual)), np.zeros(scan.x.size, bool)
    for plateau in flat:
        skipped[plateau.points] = True
        yield plateau.value, (plateau.low, plateau.high), None
    seen: list[float] = []
    if scan.whole:
        for whole, *other in whole_numbers(scan, residual, skipped):
            if whole not in seen:
                seen.append(whole)
                beyond = [(float(n), float(residual(n) + residual.wanted)) for n in other]
                yield float(whole), None, beyond[0] if beyond else None
        return
    edges = [edge for p in flat for edge in (p.low, p.high) if np.isfinite(edge)]
    for root in roots(scan, residual, skipped):
        value = _as_double(residual, root)
        if any(p.low <= value <= p.high for p in flat):
            continue
        # Where the output only rounds to the wanted one, that is one answer and not several.
        rivals = edges + (seen if abs(residual(root) or 0) > residual.slack * 1e-6 else [])
        if any(abs(value - other) <= 1e-15 * abs(value) for other in seen + edges) or any(
            abs(value - other) <= 1e-3 * abs(value)
            and residual.hits((root + residual.real(other)) / 2)
            for other in rivals
        ):
            continue
        seen.append(value)
        yield value, None, None


def _as_double(residual: Residual, root: Real) -> float:
    """The nearest double, unless that is over the brink of a jump or of what is possible."""
    nearest = float(root)
    other = math.nextafter(nearest, math.inf if residual.real(nearest) < root else -math.inf)
    off = residual(residual.real(nearest))
    if off is not None and abs(off) <= 1e-15 * abs(residual.wanted):
        return nearest
    rival = residual(residual.real(other))
    return other if off is None or (rival is not None and abs(off) > 1e3 * abs(rival)) else nearest


def _why_none(problem: Problem, scan: Scan, values: Mapping[str, Fraction]) -> str:
    model, unknown, output = problem.model, problem.unknown, problem.output
    wanted, ranges = attainable(scan, float(values[output]), model.symbols[output].unit)
    usual = [i.name for i in model.inputs if i.default and i.name not in (*values, unknown)]
    ties = [r.condition.names for r in model.possible if r.branch is None]
    ties = [names for names in ties if unknown in dependencies(model, names)]
    limiting = [key for key in usual if any(key in names for names in ties)]
    return f"no possible {unknown} gives {output} = {wanted}; {output} can be {ranges}" + "".join(
        f", with {key} at its default" for key in limiting
    )
