"""Find every value of one input that gives a wanted output. Kernels scan; the oracle decides."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..codegen.loading import load
from ..codegen.native.engines import Array
from ..symbolic.definition import Definition
from ..symbolic.errors import HeadlossError, InputError, NoSolution
from ..symbolic.oracle import evaluate, Evaluation, Point, Real
from ..symbolic.roots import bracketed_root
from ..symbolic.stand_ins import accepted_inputs, adapted, require_inputs
from ..symbolic.structure import dependencies, determined_by, pruned, unknown_name
from .scan import LARGEST, Scan, SMALLEST

# An output this close to the wanted one, relatively, is the wanted one as far as doubles go.
_SAME = 1e-13
MOST_SOLUTIONS = 100


@dataclass(frozen=True)
class Solution:
    value: float
    evaluation: Evaluation
    remarks: tuple[str, ...]


@dataclass(frozen=True)
class Problem:
    model: Definition  # arranged for the inputs given, and cut down to what they determine
    unknown: str
    output: str


def pose(base: Definition, unknown: str, names: list[str]) -> Problem:
    """Tell the wanted output from the known inputs."""
    accepted = accepted_inputs(base)
    if unknown not in accepted:
        raise unknown_name(f"input of {base.name}", unknown, accepted)
    if unknown in names:
        raise InputError(f"{unknown} is what is solved for, so it cannot also be given")
    targets = [name for name in names if name not in accepted]
    for name in targets:
        if name not in base.outputs:
            raise unknown_name(f"quantity of {base.name}", name, [*accepted, *base.outputs])
    if len(targets) != 1:
        raise InputError(
            f"give the value of exactly one output, such as {base.headline[0]}; got {len(targets)}"
        )
    given = [unknown, *(name for name in names if name in accepted)]
    model = adapted(base, given, load)
    if model.input[unknown].whole:
        raise InputError(f"{unknown} is a whole number; solve works on continuous inputs")
    if unknown not in dependencies(model, targets):
        raise InputError(f"{targets[0]} does not depend on {unknown}")
    require_inputs(pruned(model, targets), given)
    return Problem(determined_by(model, given), unknown, targets[0])


def solve(problem: Problem, values: Mapping[str, Fraction]) -> list[Solution]:
    """In rising order. `values` holds the known inputs and the wanted output, in SI."""
    model, unknown, output = problem.model, problem.unknown, problem.output
    known = {name: value for name, value in values.items() if name != output}
    Point(pruned(model, [], known), known).require_possible()
    scan = Scan(model, unknown, output, {name: float(value) for name, value in known.items()})
    if not scan.stretches:
        raise NoSolution(
            f"no value of {unknown} is possible with these inputs, or none gives {output} a value"
        )

    def miss(x: Real) -> Real:
        point = Point(model, {**known, unknown: x})
        value = point.quantity(output)
        if value is None:
            raise NoSolution(f"{output} is undefined")
        return value - point.mp.mpf(values[output].numerator) / values[output].denominator

    found: dict[float, Solution] = {}
    wanted, mp = float(values[output]), Point(model, {}).mp
    for x, y in scan.stretches:
        for low, high, nearest in _candidates(x, y, wanted):
            try:
                root = bracketed_root(mp, miss, mp.mpf(repr(low)), mp.mpf(repr(high)), 25)
            except HeadlossError:
                root = None
            plateau = nearest is not None and high - low > 0.1 * max(abs(low), abs(high))
            value = nearest if root is None or plateau else float(root)
            try:
                if value is None or (
                    root is None and abs(miss(repr(value))) > 10 * _SAME * abs(wanted)
                ):
                    continue
                evaluation = evaluate(model, {**known, unknown: repr(value)})
            except HeadlossError:
                continue
            ends = (
                0 if abs(x) <= 2 * SMALLEST else x * math.inf if abs(x) >= LARGEST / 2 else x
                for x in (low, high)
            )
            remark = f"so does every {unknown} from {' to '.join(f'{x:.6g}' for x in ends)}"
            if not any(abs(value - other) <= 1e-11 * abs(value) for other in found):
                found[value] = Solution(value, evaluation, (remark,) if plateau else ())
            if len(found) > MOST_SOLUTIONS:
                raise InputError(
                    f"more than {MOST_SOLUTIONS} values of {unknown} give this {output}"
                )
    if not found:
        unit = model.symbols[output].unit
        usual = [i.name for i in model.inputs if i.default and i.name not in (*values, unknown)]
        limiting = [
            key
            for key in usual
            if any(
                {key} & r.condition.names and len(r.condition.names) > 1
                for r in model.possible
                if r.branch is None
            )
        ]
        raise NoSolution(
            f"no possible {unknown} gives {output} = {wanted:.7g} {unit}".rstrip()
            + f"; {output} can be {_attainable(scan)} {unit}".rstrip()
            + "".join(f", with {key} at its default" for key in limiting)
        )
    return [found[value] for value in sorted(found)]


def _candidates(x: Array, y: Array, wanted: float) -> Iterator[tuple[float, float, float | None]]:
    """Brackets: each change of sign, and each run of points that hit, with its best point."""
    side = np.where(abs(y - wanted) <= _SAME * abs(wanted), 0, np.sign(y - wanted))
    for index in np.flatnonzero(side[:-1] * side[1:] < 0):
        yield float(x[index]), float(x[index + 1]), None
    edges = np.flatnonzero(np.diff(np.concatenate([[0], side == 0, [0]])))
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        run = x[start:stop]
        at_zero = 0.0 in run
        nearest = 0.0 if at_zero else float(run[np.argmin(abs(y[start:stop] - wanted))])
        if not at_zero and not 2 * SMALLEST < abs(nearest) < LARGEST / 2:
            nearest = float(run[np.argmin(abs(np.log(abs(run))))])  # not where the scan merely ends
        if at_zero and run.size == 1:
            yield 0.0, 0.0, 0.0
        else:
            yield float(x[max(start - 1, 0)]), float(x[min(stop, x.size - 1)]), nearest


def _attainable(scan: Scan) -> str:
    """The ranges of the output. One still growing where the scan ends is called unbounded."""
    ranges = []
    for x, y in scan.stretches:
        ends = [float(y.min()), float(y.max())]
        for end in (0, -1):
            if x[end] and not 2 * SMALLEST < abs(x[end]) < LARGEST / 2:
                inward = x[end] * (100 if abs(x[end]) < 1 else 0.01)
                growth = abs(y[end]) / (abs(np.interp(inward, x, y)) or 1)
                limit = (
                    np.copysign(np.inf, y[end]) if growth > 1.5 else 0.0 if growth < 0.5 else y[end]
                )
                ends.append(float(limit))
        ranges.append([min(ends), max(ends)])
    merged: list[list[float]] = []
    for low, high in sorted(ranges):
        if merged and low <= merged[-1][1] + 1e-7 * abs(low):
            merged[-1][1] = max(merged[-1][1], high)
        else:
            merged.append([low, high])
    return " or ".join(
        f"{low:.7g}" if low == high else f"from {low:.7g} to {high:.7g}" for low, high in merged
    ).replace("inf", "infinity")
