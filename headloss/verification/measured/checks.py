"""Measured points against the oracle."""

import contextlib
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from headloss.common.deviations import Reading, Series
from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import pruned
from headloss.symbolic.oracle.point import evaluate, Point, Real

from ..cases.reading import in_printed_unit
from .reading import is_shifted, Observation, Run

_DIGITS = 20
_LARGEST = 1e150  # so that the statistics, which square it, stay within doubles


def series_in(runs: Iterable[Run]) -> list[Series]:
    groups: dict[tuple[str, str], list[tuple[Run, Reading]]] = {}
    for run in runs:
        for key, reading in _readings(run):
            groups.setdefault((run.label, key), []).append((run, reading))
    return [
        Series(
            label,
            (first := pairs[0][0]).source,
            tuple(dict.fromkeys(note for run, _ in pairs for note in run.notes)),
            key,
            first.model.symbols[key].unit,
            first.less.get(key, ()),
            [reading for _, reading in pairs],
        )
        for (label, key), pairs in groups.items()
    ]


def _readings(run: Run) -> Iterator[tuple[str, Reading]]:
    """Each quantity has its own part of the model, so that one's refusal is not another's."""
    whole, parts = replace(run.model, outputs=tuple(run.model.equations_for)), {}
    for point in run.observations:
        inputs = {key: float(x) for key, x in point.inputs.items()}
        at = _along_plots(run.model, point.inputs) | inputs
        for key, value in point.values.items():
            if key not in parts:
                parts[key] = pruned(whole, [key, *run.less.get(key, ())], point.inputs)
            reading = Reading(point.name, value.text, _double(value.value), inputs, at)
            reading = replace(reading, shifted=is_shifted(value, run.model.symbols[key]))
            if tolerance := run.tolerances.get(key):
                allowed = tolerance.size * (abs(value.value) if tolerance.relative else 1)
                reading = replace(
                    reading,
                    tolerance=tolerance.text,
                    allowed=_double(allowed),
                    disagrees=value.disagrees,
                )
            yield key, _beside_the_model(reading, parts[key], [key, *run.less.get(key, ())], point)


def _double(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _along_plots(model: Definition, inputs: Mapping[str, Fraction]) -> dict[str, float]:
    point, at = Point(model, inputs, _DIGITS), {}
    for key in (plot.x for plot in model.plots if plot.x in (*model.input, *model.equations_for)):
        with contextlib.suppress(HeadlossError):
            if (value := point.quantity(key)) is not None and math.isfinite(float(value)):
                at[key] = float(value)
    return at


def _beside_the_model(
    reading: Reading, part: Definition, names: list[str], point: Observation
) -> Reading:
    """`names` are the quantity, and the factors of what is to be subtracted from it."""
    try:
        result = evaluate(part, point.inputs, _DIGITS)
    except HeadlossError as error:
        return replace(reading, refusal=f"the model refuses the point: {error}")
    factors: list[Real] = [result.values[name] for name in names]
    if None in factors:
        return replace(reading, refusal="the model gives it no value there")
    subtracted = math.prod(factors[1:]) if factors[1:] else 0
    computed = float(factors[0] - subtracted)
    found = replace(
        reading,
        computed=computed,
        shown=in_printed_unit(point.values[names[0]], computed, part.symbols[names[0]].unit),
        subtracted=float(subtracted),
        outside=next(iter(result.outside), ""),
    )
    if all(abs(found.deviation(relative) or 0) < _LARGEST for relative in (False, True)):
        return found
    return replace(reading, refusal="the model's value is too far from it to compare")
