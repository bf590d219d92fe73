"""Formulas that hold in other units than the function's own, and those that hold in any."""

import contextlib
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.units.conversion import normalised, parse_unit

from ..compare.units import fitting_units, Pair, Unit, Units, usual_units
from .bindings import CONSTANTS
from .calls import Function
from .candidates import Candidate, RESULT
from .doubles import evaluated
from .points import Sample

_MENTION = re.compile(
    r"(?:\b(?:in|of|to|is|are|and|or|as|degrees?) +|[\[(] *|, +|\d ?)"
    r"(?=((?:micro ?)?[°A-Za-zµμÅ][\w/*^·°()-]*))"
)
_CONSTANT_UNITS = {"g": "m/s^2", "R": "J/mol/K"}
_ENGLISH = ("at", "as", "in", "am", "us")
_ANGLES = ("deg", "rad")
_SI = {"[length]": "m", "[mass]": "kg", "[time]": "s", "[temperature]": "K"}
_SI |= {"[current]": "A", "[substance]": "mol", "[luminosity]": "cd"}


@cache
def _dimensions(unit: str | None) -> dict[str, float] | None:
    """None for what is no unit."""
    try:
        found = parse_unit(normalised(unit)).dimensionality if unit is not None else None
    except InputError:
        return None
    return None if found is None else {key: float(power) for key, power in found.items()}


def result_unit(function: Function, candidate: Candidate) -> str | None:
    returns, part = function.docstring.returns, candidate.system.part
    return returns[part].unit if part < len(returns) else None


class UnitSearch:
    def __init__(self, function: Function) -> None:
        self._function = function
        prose = re.sub(r"\\(text|mathrm)|:math:|[`{}$\\]", "", function.docstring.prose)
        prose += " ".join(re.findall(r"\\text\{([^}]*)", str(function.docstring.formulas)))
        prose = re.sub(
            r"(?i)(degrees? )?\b(c(?=elsius|entigrade)|f(?=ahrenheit)|r(?=ankine))\w+",
            lambda found: f"in deg{found[2].upper()}",
            prose,
        )
        words = (word.replace(" ", "") for word in _MENTION.findall(" ".join(prose.split())))
        self._words = sorted({w.rstrip(")") if "(" not in w else w for w in words})

    def stated(self, symbol: Symbol) -> list[Unit]:
        """Those that the docstring mentions anywhere. An angle in a formula is often in radians."""
        found = {}
        for word in (*self._words, *(_ANGLES if symbol.unit in _ANGLES else ())):
            if symbol.unit and (len(word) > 1 or word in "CFRPLg") and word not in ("at", "as"):
                with contextlib.suppress(InputError):
                    if word in "CFR" or _dimensions(word) == _dimensions(symbol.unit):
                        unit = Unit.of(symbol, word)
                        found[unit.factor, unit.offset] = unit
        return [unit for unit in found.values() if unit.factor != 1 or unit.offset]

    def _symbol(self, key: str, unit: str | None) -> Symbol:
        text = re.sub(r"^(deg)rees?$|^(rad)ians?$", r"\1\2", unit or "")
        return Symbol(key, key, "", text if _dimensions(text) is not None else "")

    def physical(self, candidate: Candidate) -> Candidate:
        """As an equation between quantities: all that has a stated unit is converted to SI."""
        stated = {key: self._function.unit(key) for key in sorted(candidate.binding.parameters)}
        units = {}
        for key, text in (stated | {RESULT: result_unit(self._function, candidate)}).items():
            symbol = self._symbol(key, text)
            if symbol.unit and not (symbol.unit in ("deg", "°") and candidate.system.in_degrees):
                with contextlib.suppress(InputError, KeyError):
                    powers = (_dimensions(symbol.unit) or {}).items()
                    si = "*".join(_SI[k] + f"^{n:g}" * (n != 1) for k, n in powers)
                    unit = Unit.of(symbol, si or ("rad" if symbol.unit in ("deg", "°") else "m/m"))
                    if unit.factor != 1 or unit.offset:
                        units[key] = replace(unit, text="SI units")
        return replace(candidate, units=units)

    def matter(self, candidate: Candidate, sample: Sample) -> bool:
        """Bare numbers in the stated units give another value than physical quantities do."""
        both = (
            x.value(sample.numbers, sample.answer(x)) for x in (candidate, self.physical(candidate))
        )
        return not candidate.units and not math.isclose(*both, rel_tol=1e-6)

    def fitting(
        self, candidate: Candidate, samples: Sequence[Sample], tolerance: float, stated: bool
    ) -> list[Candidate]:
        """With the units under which it comes within `tolerance` of the code."""
        function = self._function
        symbols = [self._symbol(k, function.unit(k)) for k in sorted(candidate.binding.parameters)]
        result = self._symbol(RESULT, result_unit(function, candidate))

        def pairs(units: Units) -> Iterator[Pair | None]:
            trial = replace(candidate, units=units)
            for each in samples:
                answer = each.answer(trial)
                value = trial.value(each.numbers, answer)
                yield (answer, value) if math.isfinite(answer + value) else None

        def close(_: int, ours: float, theirs: float) -> bool:
            return abs(ours - theirs) <= tolerance * abs(ours)

        offered: Callable[[Symbol], list[Unit]] = self.stated
        if not stated:
            offered = lambda symbol: [*self.stated(symbol), *usual_units(symbol)]  # noqa: E731
        found = fitting_units(symbols, result, pairs, close, offered)
        return [replace(candidate, units=units) for units in found]

    def mentions_others(self, candidate: Candidate) -> bool:
        return any(self.stated(self._symbol("x", unit)) for unit in self._units(candidate))

    def are_immaterial(self, candidate: Candidate, sample: Sample) -> bool:
        """The formula holds in any units, so that none can be the excuse for a difference."""
        if None in self._units(candidate):
            words = (word for word in self._words if len(word) > 1 and word not in _ENGLISH)
            if any(map(_dimensions, words)) or re.search(
                r"\bunits?\b", self._function.docstring.prose
            ):
                return False
        return _is_homogeneous(self._function, candidate, sample)

    def _units(self, candidate: Candidate) -> list[str | None]:
        function = self._function
        return [*map(function.unit, candidate.binding.parameters), result_unit(function, candidate)]


def _is_homogeneous(function: Function, candidate: Candidate, sample: Sample) -> bool:
    """By measuring all in other base units. What has no stated unit counts as a pure number."""

    def factor(unit: str | None) -> float:
        powers = _dimensions(unit or "")
        scales = {"[length]": 1.3, "[mass]": 1.7, "[time]": 1.1, "[temperature]": 1.9}
        return (
            math.nan
            if powers is None
            else math.prod(scales.get(k, 2.3) ** powers[k] for k in powers)
        )

    scaled = {key: x * factor(function.unit(key)) for key, x in sample.numbers.items()}
    inputs = candidate.inputs(scaled) if not candidate.units else {}
    for key in CONSTANTS.keys() & inputs.keys():
        if not candidate.binding.sources[key].names:
            inputs[key] *= factor(_CONSTANT_UNITS[key])
    answer = sample.answer(candidate)
    expected = candidate.value(sample.numbers, answer) * factor(result_unit(function, candidate))
    found = evaluated(candidate.system.steps, inputs, expected if math.isfinite(expected) else 1)
    return math.isclose(found.get(candidate.system.output, math.nan), expected)
