"""The slip that turns a model's equations into another side's numbers.

It needs only points and that side's values there. A slip is named only if it reproduces them.
"""

import contextlib
import itertools
import math
import statistics
import struct
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from headloss.common.errors import HeadlossError
from headloss.symbolic.calculus.derivatives import derivative_name
from headloss.symbolic.definition.model import Definition, Role
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.roles import role_of
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import name, Node, number, rational_value, walk, ZERO
from headloss.symbolic.oracle.point import Point

from ..cases.diagnosis import A_SLIP, reconciling_edits
from ..cases.reading import Case, Printed
from ..sampling import Inputs
from .judging import DIGITS
from .units import fitting_units, in_words, Pair, Unit, Units

POINTS = 12
FITS = 1e-6
_FITS_ROUGHLY = 0.05  # the other side may be an approximation, besides having the fault
_SINGLE = 1e-5  # more than rounding to single precision usually costs
_MOST_LITERALS = 12
_FACTORS = {
    0.25: "a factor of 4 too small, as the Fanning friction factor is to Darcy's",
    4.0: "a factor of 4 too large, as the Darcy friction factor is to Fanning's",
    9.80665: "a factor of g too large",
    1 / 9.80665: "a factor of g too small",
}
# By an input's unit: what it may be taken for, and the factor and offset that follow.
_MISREADINGS: dict[str, list[tuple[str, float, float]]] = {
    "m": [("a radius", 2, 0), ("a diameter", 0.5, 0)],
    "Pa": [("a gauge pressure", 1, 101325)],
    "deg": [("a half angle", 2, 0), ("a whole angle", 0.5, 0)],
}
# What may stand in place of a quantity. Those with large numbers are for one of no stated unit.
_RESCALINGS = [
    *itertools.product(("div", "mul"), ("4", "2", "100", "1000", "1e5", "1e6")),
    *itertools.product(("sub", "add"), ("273.15",)),
]


@dataclass(frozen=True)
class Observation:
    """A point, and the result there on both sides."""

    point: Point
    inputs: Inputs
    ours: float
    theirs: float
    slack: float = 0.0  # half of the last digit, where theirs is a printed value

    @property
    def error(self) -> float:
        return abs(self.theirs - self.ours) / (abs(self.ours) or 1)

    def value(self, key: str) -> float | None:
        value = self.point.quantity(key)
        return None if value is None else float(value)


Prediction = Callable[[Observation], float | None]
Hypotheses = Iterator[tuple[str, Prediction]]


def likely_slips(
    model: Definition,
    output: str,
    points: Iterable[Inputs],
    values: Iterable[float],
    tolerance: float = 1e-9,
) -> list[str]:
    """Why `values` are not the model's `output` at `points`, likeliest first.

    It takes three points that differ by more than `tolerance`. Those that agree narrow the search.
    """
    model = replace(model, outputs=(output,))
    seen = []
    for inputs, theirs in zip(points, values, strict=True):
        with contextlib.suppress(HeadlossError):
            ours = (point := Point(model, inputs, DIGITS)).quantity(output)
            if ours is not None and math.isfinite(ours) and math.isfinite(theirs):
                seen.append(Observation(point, inputs, float(ours), float(theirs)))
    wrong = [each for each in seen if each.error > tolerance]
    search = Search(model, wrong, [each for each in seen if each.error <= tolerance])
    return search.exact() or search.rough()


class Search:
    """`model` has the one output."""

    def __init__(
        self, model: Definition, wrong: Sequence[Observation], right: Sequence[Observation]
    ) -> None:
        self._model, self._output = model, model.outputs[0]
        self._wrong, self._right = wrong[:POINTS] if len(wrong) >= 3 else [], right[:2]
        self._typical = statistics.median(each.error for each in wrong) if wrong else 0.0
        self._behind = dependencies(model, [self._output])

    def exact(self, advice: Callable[[Units], str] = lambda units: "") -> list[str]:
        """`advice` says how to declare the units that are found."""
        if not self._wrong:
            return []
        # To fit, a hypothesis must leave far less than the difference that it is to explain.
        limit = min(FITS, max(self._typical / 100, 1e-14))
        if found := self._single_precision(limit) or self._named(limit, advice):
            return found
        ratio = self._constant_ratio()
        if found := self._first(self._rescaled(any_quantity=ratio is None), limit):
            return found
        edits = self._edits()
        if ratio is None:
            return [text for _, text in edits]
        # Any factor of a product can make up for another, so it takes a likeness to blame one.
        alike = [text for distance, text in edits if distance <= A_SLIP]
        factor = f"a constant factor of {factor_text(ratio)}"
        is_round = math.isclose(ratio, float(f"{ratio:.3g}"), rel_tol=1e-9)
        return [factor, *alike] if is_round else [*alike, factor]

    def rough(self, advice: Callable[[Units], str] = lambda units: "") -> list[str]:
        if not self._wrong or self._typical <= 10 * _FITS_ROUGHLY:
            return []
        return [f"{text} (roughly)" for text in self._named(_FITS_ROUGHLY, advice)[:1]]

    def _named(self, limit: float, advice: Callable[[Units], str]) -> list[str]:
        factors = ((text, partial(_times, factor)) for factor, text in _FACTORS.items())
        return (
            self._first(itertools.chain(self._other_quantities(), factors), limit)
            or self._first(itertools.chain(self._misread_inputs(), self._frozen_root()), limit)
            or self._units(limit, advice)
        )

    def _first(self, hypotheses: Hypotheses, limit: float) -> list[str]:
        return next(([text] for text, predict in hypotheses if self._fits(predict, limit)), [])

    def _fits(self, predict: Prediction, limit: float) -> bool:
        compared = 0
        for each in self._wrong:
            try:
                predicted = predict(each)
            except (HeadlossError, ArithmeticError, TypeError):
                continue
            if predicted is not None:
                compared += 1
                if not abs(each.theirs - predicted) <= limit * abs(predicted) + each.slack:
                    return False
        return compared >= max(3, len(self._wrong) // 2)

    def _constant_ratio(self) -> float | None:
        sharpest = min(self._wrong, key=lambda each: each.slack / (abs(each.theirs) or 1e-300))
        ratio = sharpest.theirs / (sharpest.ours or 1)
        limit = min(FITS, 1e-3 * abs(ratio - 1))
        return ratio if self._fits(partial(_times, ratio), limit) else None

    def _other_quantities(self) -> Hypotheses:
        model, wrong_velocity = self._model, "K on the wrong velocity: "
        on_a_velocity = role_of(model.symbols[self._output]) is Role.LOSS_COEFFICIENT
        others = [key for key in model.equations_for if key != self._output]
        for key in others:
            about = model.symbols[key].description
            is_another = role_of(model.symbols[key]) is Role.LOSS_COEFFICIENT
            lead = wrong_velocity if on_a_velocity and is_another else ""
            yield f"{lead}it returns {key}, the {about}", partial(Observation.value, key=key)
        for key in (key for key in model.equations_for if not model.symbols[key].unit):
            for power in (4, -4, 2, -2, 1, -1):
                lead = wrong_velocity if on_a_velocity and abs(power) == 4 else ""
                text = f"{lead}it is off by a factor of {key}^{power}"
                yield text, partial(_times_power, key, power)

    def _misread_inputs(self) -> Hypotheses:
        model = self._model

        def rescaled(key: str, factor: float, offset: float, each: Observation) -> float | None:
            return _evaluated(model, each.inputs | {key: factor * each.inputs[key] + offset})

        def swapped(a: str, b: str, each: Observation) -> float | None:
            return _evaluated(model, each.inputs | {a: each.inputs[b], b: each.inputs[a]})

        def with_ratio(a: str, b: str, power: float, moved: str, each: Observation) -> float | None:
            ratio = each.inputs[a] / each.inputs[b]
            change = ratio ** (power - 1) if moved == a else ratio ** (1 - power)
            return rescaled(moved, change, 0, each) if 0 < ratio < 1 else None

        given = [key for key in model.input if all(key in each.inputs for each in self._wrong)]
        for key in given:
            for text, factor, offset in _MISREADINGS.get(model.symbols[key].unit, ()):
                yield f"it takes {key} to be {text}", partial(rescaled, key, factor, offset)
        for a, b in itertools.permutations([k for k in given if model.symbols[k].unit == "m"], 2):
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

    def _frozen_root(self) -> Hypotheses:
        model = self._model
        for unknown in (equation.target for equation in model.equations if equation.root):
            slopes = {derivative_name(unknown, key) for key in model.input}
            if not slopes.isdisjoint(model.equations_for):
                frozen = tuple(
                    replace(e, expression=ZERO) if e.target in slopes else e
                    for e in model.equations
                )
                text = f"the derivative ignores how {unknown} changes"
                yield text, partial(_in_model, replace(model, equations=frozen))

    def _rescaled(self, any_quantity: bool) -> Hypotheses:
        """A quantity that is scaled wherever it is used, as in fd/4."""
        model = self._model
        for key in (key for key in model.symbols if key in self._behind - {self._output}):
            symbol = model.symbols[key]
            is_friction = "friction factor" in symbol.description.lower()
            for op, text in _RESCALINGS:
                is_fanning = is_friction and text == "4"
                if is_fanning or (any_quantity and (len(text) == 1 or not symbol.unit)):
                    new = Node(op, name(key), number(text))
                    why = ": one is Fanning's friction factor, the other Darcy's" * is_fanning
                    yield (
                        f"it computes {text_of(new)} in place of {key}{why}",
                        partial(_in_model, _replaced(model, {name(key): new}, but_for=key)),
                    )

    def _units(self, limit: float, advice: Callable[[Units], str]) -> list[str]:
        model, output, seen = self._model, self._output, [*self._wrong, *self._right]
        given = [key for key in model.input if key in self._behind and key in seen[0].inputs]
        search = partial(
            fitting_units, [model.symbols[key] for key in given], model.symbols[output]
        )

        def pairs(convert: Callable[[Unit, float], float], units: Units) -> Iterator[Pair | None]:
            for each in seen:
                known = [key for key in units if math.isfinite(each.inputs.get(key, math.nan))]
                moved = {key: convert(units[key], each.inputs[key]) for key in known}
                ours = _evaluated(model, each.inputs | moved) if moved else each.ours
                yield None if ours is None else (ours, each.theirs)

        def close(index: int, ours: float, theirs: float) -> bool:
            return abs(theirs - ours) <= limit * abs(ours) + seen[index].slack

        if found := search(partial(pairs, Unit.to_ours), close):
            return [f"a unit: it {in_words(each, output)}{advice(each)}" for each in found[:2]]

        # The other way round: the equations hold in other units, to which that side converts.
        def exchanged(units: Units) -> Iterator[Pair | None]:
            return (pair and (pair[1], pair[0]) for pair in pairs(Unit.to_theirs, units))

        return [
            f"a unit: in its formula, the equations {in_words(each, output, ('take', 'give'))}"
            for each in search(exchanged, close)[:2]
        ]

    def _single_precision(self, limit: float) -> list[str]:
        """Fortran reads 0.023 as a REAL, unless it is written 0.023d0."""
        if self._typical > _SINGLE or any(each.slack for each in self._wrong):
            return []
        if all(_single(each.theirs) == each.theirs for each in self._wrong):
            return ["single precision: each of its results has only 24 bits"]
        model, sample = self._model, self._wrong[:4]
        effects: dict[Node, list[float]] = {}
        for literal in _literals(model, self._behind):
            value = math.pi if literal.op == "pi" else float(rational_value(literal) or 0)
            changed = _replaced(model, {literal: number(_single(value))})
            effect = [(_in_model(changed, each) or each.ours) - each.ours for each in sample]
            if any(effect):
                effects[literal] = effect
        # So small, the effects add up. Some literals may have been given their d0.
        sizes = range(len(effects), 0, -1) if len(effects) <= _MOST_LITERALS else [len(effects)]
        for chosen in (each for n in sizes for each in itertools.combinations(effects, n)):
            if all(
                abs(each.ours + sum(effects[literal][i] for literal in chosen) - each.theirs)
                <= limit * abs(each.ours)
                for i, each in enumerate(sample)
            ):
                literals = ", ".join(map(text_of, chosen[:6])) + " and more" * (len(chosen) > 6)
                return [f"single-precision literals, as in Fortran without d0: {literals}"]
        return []

    def _edits(self) -> list[tuple[int, str]]:
        def as_case(each: Observation) -> Case:
            value = Fraction(each.theirs)
            share = Fraction(min(FITS, max(each.error / 100, 1e-11)))
            printed = Printed(
                "", "", value, max(abs(value) * share, Fraction(each.slack or 1e-30)), 15
            )
            inputs = {key: Fraction(x) for key, x in each.inputs.items() if not math.isnan(x)}
            return Case("", "", "peer", "", inputs, (), {self._output: printed})

        # A slip may be repeated on each branch, so one set of branches is looked at.
        def equations(each: Observation) -> list[object]:
            return [each.point.applied.get(key) for key in sorted(self._behind)]

        alike = [each for each in self._wrong if equations(each) == equations(self._wrong[0])]
        cases = [as_case(each) for each in (*alike[:4], *self._right)]
        overdetermined = len(alike) >= 3 and not any(each.slack for each in alike)
        edits = reconciling_edits(self._model, cases, located=False, any_length=overdetermined)
        return [
            (distance, "ln for log10: " * text.startswith("ln(") + f"it computes {text}")
            for distance, text in edits[:2]
            if distance <= max(A_SLIP, edits[0][0])
        ]


def factor_text(ratio: float) -> str:
    """With enough digits to tell it from 1."""
    return next((text for n in (6, 9, 12) if (text := f"{ratio:.{n}g}") != "1"), repr(ratio))


def _evaluated(model: Definition, inputs: Inputs) -> float | None:
    try:
        value = Point(model, inputs, DIGITS).quantity(model.outputs[0])
        return float(value) if value is not None and math.isfinite(value) else None
    except (HeadlossError, ArithmeticError):
        return None


def _in_model(model: Definition, each: Observation) -> float | None:
    return _evaluated(model, each.inputs)


def _times(factor: float, each: Observation) -> float:
    return each.ours * factor


def _times_power(key: str, power: int, each: Observation) -> float | None:
    return None if (value := each.value(key)) is None else each.ours * value**power


def _replaced(model: Definition, parts: Mapping[Node, Node], but_for: str = "") -> Definition:
    def put(node: Node) -> Node:
        return parts.get(node) or node.with_args(map(put, node.args))

    equations = (
        e if e.target == but_for else replace(e, expression=put(e.expression))
        for e in model.equations
    )
    return replace(model, equations=tuple(equations))


def _single(value: float) -> float:
    return struct.unpack("f", struct.pack("f", value))[0] if abs(value) < 3e38 else math.inf


def _literals(model: Definition, targets: set[str]) -> list[Node]:
    """The numbers and fractions that single precision cannot hold."""
    parts = (p for e in model.equations if e.target in targets for p in walk(e.expression))
    return [
        part
        for part in dict.fromkeys(parts)
        if part.op == "pi"
        or (
            part.op in ("number", "div")
            and (value := rational_value(part))
            and abs(value) < 3e38
            and _single(float(value)) != value
        )
    ]
