"""The usual causes of a disagreement.

One is named only if it accounts for the subject's numbers.
"""

import math
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import permutations

from ...common.errors import HeadlossError
from ...symbolic.calculus.derivatives import derivative_name
from ...symbolic.definition.model import Definition, Role
from ...symbolic.definition.roles import role_of
from ...symbolic.definition.tree import ZERO
from ...symbolic.oracle.point import Point
from ..cases.diagnosis import diagnose
from ..cases.reading import Case, Printed
from ..sampling import Inputs
from .bench import Bench, Trial
from .judging import DIGITS

_POINTS = 12
_FITS = 1e-6
_FITS_ROUGHLY = 0.05  # the subject may be an approximation, besides having the fault
_FACTORS = {
    0.25: "a factor of 4 too small, as the Fanning friction factor is to Darcy's",
    4.0: "a factor of 4 too large, as the Darcy friction factor is to Fanning's",
    9.80665: "a factor of g too large",
    1 / 9.80665: "a factor of g too small",
    1e-3: "a factor of 1000 too small: another unit, such as kPa for Pa",
    1e3: "a factor of 1000 too large: another unit, such as mm for m",
    1e-5: "a factor of 1e5 too small: bar for Pa",
}
# By an input's unit: what the subject may take it for, and the factor and offset that follow.
_MISREADINGS: dict[str, list[tuple[str, float, float]]] = {
    "m": [("a radius", 2, 0), ("a diameter", 0.5, 0), ("in mm", 1e-3, 0)],
    "K": [("in degrees Celsius", 1, 273.15)],
    "Pa": [("a gauge pressure", 1, 101325)],
    "deg": [("in radians", 180 / math.pi, 0), ("a half angle", 2, 0), ("a whole angle", 0.5, 0)],
    "rad": [("in degrees", math.pi / 180, 0)],
}
Prediction = Callable[[Trial], float | None]


def causes(bench: Bench, trials: Sequence[Trial], can_ask: bool = True) -> list[str]:
    """A subject that cannot be asked again has given all its answers, as a table has."""
    wrong = [each for each in trials if not each.agrees]
    numeric = [each for each in wrong if not isinstance(each.answer, str)]
    sample = numeric[:_POINTS]
    if all(each.verdict.on_border for each in wrong):
        return ["a border, such as < for <=: it disagrees on one, and nowhere else"]
    found = list(_by_branch(bench, trials))
    if len(sample) < 3:
        return found
    hypotheses = [
        *_other_quantities(bench),
        *_factors(sample),
        *_misread_inputs(bench),
        *_frozen_root(bench),
    ]
    typical = statistics.median(each.error for each in numeric)
    for limit in (_FITS, _FITS_ROUGHLY if typical > 10 * _FITS_ROUGHLY else 0):
        fitting = [text for text, predict in hypotheses if _accounts_for(predict, sample, limit)]
        if fitting:
            return [fitting[0] + " (roughly)" * (limit > _FITS), *found]
        if limit == _FITS and (
            fitting := [*_logarithm(bench, sample), *_clamps(bench, trials, sample)]
            if can_ask
            else []
        ):
            return fitting + found
        if limit == _FITS and (fitting := _edits(bench, trials, sample)):
            return fitting + found
    return found


def _accounts_for(predict: Prediction, sample: Sequence[Trial], limit: float) -> bool:
    compared = 0
    for each in sample:
        try:
            predicted = predict(each)
        except (HeadlossError, ArithmeticError, TypeError):
            continue
        if predicted is not None:
            compared += 1
            if not abs(float(each.answer) - predicted) <= limit * abs(predicted) + each.slack:
                return False
    return compared >= max(3, len(sample) // 2)


def _evaluated(model: Definition, inputs: Inputs) -> float | None:
    value = Point(model, inputs, DIGITS).quantity(model.outputs[0])
    return None if value is None else float(value)


def _times(factor: float, each: Trial) -> float:
    return each.expected * factor


def _times_power(key: str, power: int, each: Trial) -> float | None:
    return None if (value := each.value(key)) is None else each.expected * value**power


def _other_quantities(bench: Bench) -> Iterator[tuple[str, Prediction]]:
    model, wrong_velocity = bench.model, "K on the wrong velocity: "
    on_a_velocity = role_of(model.symbols[bench.output]) is Role.LOSS_COEFFICIENT
    for key in model.equations_for:
        about = model.symbols[key].description
        is_another = role_of(model.symbols[key]) is Role.LOSS_COEFFICIENT
        lead = wrong_velocity if on_a_velocity and is_another else ""
        yield f"{lead}it returns {key}, the {about}", partial(Trial.value, key=key)
    for key in (key for key in model.equations_for if not model.symbols[key].unit):
        for power in (4, -4, 2, -2, 1, -1):
            lead = wrong_velocity if on_a_velocity and abs(power) == 4 else ""
            yield f"{lead}it is off by a factor of {key}^{power}", partial(_times_power, key, power)


def factor_text(ratio: float) -> str:
    """With enough digits to tell it from 1."""
    return next((text for n in (6, 9, 12) if (text := f"{ratio:.{n}g}") != "1"), repr(ratio))


def _factors(sample: Sequence[Trial]) -> Iterator[tuple[str, Prediction]]:
    for factor, text in _FACTORS.items():
        yield text, partial(_times, factor)
    sharpest = min(sample, key=lambda each: each.slack / (abs(float(each.answer)) or 1e-300))
    ratio = float(sharpest.answer) / (sharpest.expected or 1)
    if _accounts_for(partial(_times, ratio), sample, 1e-3 * abs(ratio - 1)):
        yield f"a constant factor of {factor_text(ratio)}", partial(_times, ratio)


def _misread_inputs(bench: Bench) -> Iterator[tuple[str, Prediction]]:
    model = bench.model

    def rescaled(key: str, factor: float, offset: float, each: Trial) -> float | None:
        return _evaluated(model, each.inputs | {key: factor * each.inputs[key] + offset})

    def swapped(a: str, b: str, each: Trial) -> float | None:
        return _evaluated(model, each.inputs | {a: each.inputs[b], b: each.inputs[a]})

    def with_ratio(small: str, large: str, power: float, moved: str, each: Trial) -> float | None:
        ratio = each.inputs[small] / each.inputs[large]
        change = ratio ** (power - 1) if moved == small else ratio ** (1 - power)
        return rescaled(moved, change, 0, each) if 0 < ratio < 1 else None

    for key in model.input:
        for text, factor, offset in _MISREADINGS.get(model.symbols[key].unit, ()):
            yield f"it takes {key} to be {text}", partial(rescaled, key, factor, offset)
    for a, b in permutations([key for key in model.input if model.symbols[key].unit == "m"], 2):
        yield f"{a} and {b} are swapped", partial(swapped, a, b)
        for moved in (a, b):
            yield (
                f"the diameter ratio {a}/{b} is used as the area ratio",
                partial(with_ratio, a, b, 0.5, moved),
            )
            yield (
                f"the area ratio is used as the diameter ratio {a}/{b}",
                partial(with_ratio, a, b, 2, moved),
            )


def _frozen_root(bench: Bench) -> Iterator[tuple[str, Prediction]]:
    model = bench.model

    def without(slopes: set[str], each: Trial) -> float | None:
        equations = (
            replace(e, expression=ZERO) if e.target in slopes else e for e in model.equations
        )
        return _evaluated(replace(model, equations=tuple(equations)), each.inputs)

    for unknown in (equation.target for equation in model.equations if equation.root):
        slopes = {derivative_name(unknown, key) for key in model.input}
        if not slopes.isdisjoint(model.equations_for):
            yield f"the derivative ignores how {unknown} changes", partial(without, slopes)


def _logarithm(bench: Bench, sample: Sequence[Trial]) -> Iterator[str]:
    before = max(each.error for each in sample)
    after = max(
        replace(each, answer=bench.ask(each.point, decimal_logarithm=True)).error for each in sample
    )
    if after < min(before / 20, 0.2):
        yield (
            f"ln for log10: with log to base 10, its error falls from {before:.2g} "
            f"to {after:.2g} at {len(sample)} points"
        )


def _clamps(bench: Bench, trials: Sequence[Trial], sample: Sequence[Trial]) -> Iterator[str]:
    def deaf(each: Trial, key: str) -> bool | None:
        """Whether only the model responds to a change of this input; None if neither does."""
        moved = bench.trial(each.inputs | {key: each.inputs[key] * 1.001})
        return None if not moved or moved.expected == each.expected else moved.answer == each.answer

    agreeing = [each for each in trials if each.agrees][:_POINTS]
    for key in sorted(
        set(bench.model.input) - {key for key, (low, high) in bench.limits.items() if low == high}
    ):
        verdicts = [deaf(each, key) for each in sample]
        if verdicts.count(True) >= 3 and False not in verdicts:
            if any(deaf(each, key) is False for each in agreeing):
                yield (
                    "a clamp or a missing term: where it disagrees, it "
                    f"has stopped responding to {key}"
                )
            elif key in bench.bound.values():
                yield f"it ignores {key}"
            return


def _edits(bench: Bench, trials: Sequence[Trial], sample: Sequence[Trial]) -> list[str]:
    """Single edits to our equations that give the subject's numbers."""

    def as_case(each: Trial) -> Case:
        value = Fraction(float(each.answer))
        slack = max(
            abs(value) * Fraction(min(_FITS, max(each.error / 100, 1e-11))),
            Fraction(each.slack or 1e-30),
        )
        inputs = {key: Fraction(x) for key, x in each.inputs.items() if not math.isnan(x)}
        return Case(
            "", "", "peer", "", inputs, (), {bench.output: Printed("", "", value, slack, 15)}
        )

    # A slip may be repeated on each branch, so one set of branches is looked at.
    alike = [each for each in sample if each.point.applied == sample[0].point.applied]
    cases = [as_case(each) for each in (*alike[:4], *[each for each in trials if each.agrees][:2])]
    edits = diagnose(bench.model, cases, located=False)[:2]
    return [
        ("ln for log10: " if edit.startswith("ln(") else "") + f"it computes {edit}"
        for edit in edits
    ]


def _by_branch(bench: Bench, trials: Sequence[Trial]) -> Iterator[str]:
    wrong = [each for each in trials if not each.agrees]
    for split in bench.model.splits.values():
        for branch in split if len(split) > 1 else ():
            on_it = [each for each in trials if each.point.taken(branch.name)]
            only_there = all(each.point.taken(branch.name) for each in wrong)
            if (
                only_there
                and len(wrong) > 0.7 * len(on_it)
                and len(trials) - len(on_it) > len(trials) // 20
            ):
                yield (
                    "a missing or wrong branch: it disagrees all over "
                    f"'{branch.name}', and nowhere else"
                )
