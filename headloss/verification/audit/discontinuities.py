"""Where moving one quantity crosses a boundary, a kink, a step or a pole, as doubles have it."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from headloss.common.bisection import neighbouring_doubles
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import Node, walk

from ..sampling import comparisons
from .operations import requirement

_MOST = 4  # of each kind
_WIDTHS = (1e-3, 1e-6, 1e-9, 1e-13)


def breaks(
    model: Definition, key: str, at: Callable[[Node, float], float], line: Sequence[float]
) -> Iterator[float]:
    """`at` gives an expression's value for one of the quantity. They are sought along the line."""
    line = sorted({*line, *(a / 2 + b / 2 for a, b in itertools.pairwise(line))})
    for level in _levels(model):
        if key in dependencies(model, level.names):
            yield from itertools.islice(changes(partial(at, level), line), _MOST)


def _levels(model: Definition) -> list[Node]:
    """Expressions that are constant between breaks."""
    parts = [part for equation in model.equations for part in walk(equation.expression)]
    boundaries = [comparison for comparison, _ in comparisons(model).values()]
    boundaries += [goal for goal in map(requirement, parts) if goal and goal.op == "ne"]
    signs = [Node("sign", Node("sub", *boundary.args)) for boundary in boundaries]
    return list(dict.fromkeys([*signs, *(part for part in parts if part.op == "floor")]))


def changes(level: Callable[[float], float], line: Sequence[float]) -> Iterator[float]:
    def is_at(wanted: float, value: float) -> bool:
        return level(value) == wanted

    seen = [(value, side) for value in line if not math.isnan(side := level(value))]
    for (near, before), (far, after) in itertools.pairwise(seen):
        if before != after:
            yield neighbouring_doubles(partial(is_at, before), near, far)[1]


def around(centre: float) -> list[float]:
    """It, and points at several distances on both sides, in few digits."""
    steps = [side * share * (abs(centre) or 1) for share in _WIDTHS for side in (-1, 1)]
    return [float(f"{centre + step:.15g}") for step in (0, *steps)]
