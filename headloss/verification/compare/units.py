"""The units that a subject works in: as its user states them, or as its numbers betray them."""

import contextlib
import itertools
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.units.measures import scale_for

_WITH_UNIT = re.compile(r"(?s)(.*?)\s*(?:\[([^\[\]]*)\])?\s*")
_USUAL = {
    "m": ("mm", "cm", "in", "ft", "km", "um"),
    "m^2": ("mm^2", "cm^2", "in^2", "ft^2"),
    "m^3": ("L", "ft^3"),
    "s": ("min", "h"),
    "K": ("degC", "degF", "degR"),
    "Pa": ("bar", "kPa", "hPa", "MPa", "psi", "atm", "mmHg", "barg", "psig"),
    "m/s": ("ft/s", "km/h"),
    "m^3/s": ("m^3/h", "L/s", "L/min", "gpm", "ft^3/s"),
    "kg": ("g", "lb"),
    "kg/s": ("kg/h", "t/h", "lb/s", "lb/h"),
    "kg/m^3": ("g/cm^3", "lb/ft^3"),
    "kg/mol": ("g/mol",),
    "Pa*s": ("cP",),
    "m^2/s": ("cSt",),
    "N/m": ("mN/m",),
    "W": ("kW", "hp"),
    "W/m^2": ("kW/m^2",),
    "J/kg": ("kJ/kg",),
    "J/mol": ("kJ/mol",),
    "J/kg/K": ("kJ/kg/K",),
    "J/(kg*K)": ("kJ/kg/K",),
    "deg": ("rad",),
    "rad": ("deg",),
}
_MOST_GUESSES = 1500


@dataclass(frozen=True)
class Unit:
    """Another unit for a quantity of ours."""

    text: str
    factor: Fraction
    offset: Fraction

    @classmethod
    def of(cls, symbol: Symbol, text: str) -> "Unit":
        try:
            return cls(text, *scale_for(symbol, text))
        except InputError as error:
            raise InputError(f"{symbol.name} [{text}]: {error}") from None

    # By way of the shortest decimal, so that 373.15 K is exactly 100 degC.
    def to_ours(self, value: float) -> float:
        return _rounded(Fraction(str(value)) * self.factor + self.offset)

    def to_theirs(self, value: float) -> float:
        return _rounded((Fraction(str(value)) - self.offset) / self.factor)


def _rounded(value: Fraction) -> float:
    """Beyond the doubles, the last of them."""
    largest = Fraction(sys.float_info.max)
    return float(max(-largest, min(largest, value)))


Units = Mapping[str, Unit]  # by our quantity
Offer = Callable[[Symbol], list[Unit]]  # the units to try for a quantity
Pair = tuple[float, float]  # our result and theirs


def split_unit(text: str) -> tuple[str, str]:
    """`bore [mm]` as its two parts, either of which may be missing."""
    match = _WITH_UNIT.fullmatch(text)
    assert match
    return match[1], (match[2] or "").strip()


def usual_units(symbol: Symbol) -> list[Unit]:
    found: dict[tuple[Fraction, Fraction], Unit] = {}
    for text in _USUAL.get(symbol.unit, ()):
        with contextlib.suppress(InputError):  # a loss is never in barg
            unit = Unit.of(symbol, text)
            found.setdefault((unit.factor, unit.offset), unit)
    return [unit for unit in found.values() if unit.factor != 1 or unit.offset]


def _guesses(symbols: Sequence[Symbol], offered: Offer) -> Iterator[tuple[int, Units]]:
    """With the number of choices in each, fewest first. Like quantities mostly share a unit."""
    usual = {each.name: {unit.text: unit for unit in offered(each)} for each in symbols}
    kinds: dict[str, list[Units]] = {}
    for kind in dict.fromkeys(each.unit for each in symbols if usual[each.name]):
        alike = [each.name for each in symbols if each.unit == kind]
        groups = dict.fromkeys([tuple(alike), *((key,) for key in alike)])
        kinds[kind] = [
            {key: usual[key][text] for key in group}
            for group in groups
            for text in usual[group[0]]
            if all(text in usual[key] for key in group)
        ]
    for count in range(len(kinds) + 1):
        for chosen in itertools.combinations(kinds.values(), count):
            for parts in itertools.product(*chosen):
                yield count, {key: unit for part in parts for key, unit in part.items()}


def fitting_units(
    arguments: Sequence[Symbol],
    result: Symbol,
    pairs: Callable[[Units], Iterable[Pair | None]],
    close: Callable[[int, float, float], bool],
    offered: Offer = usual_units,
) -> list[Units]:
    """The simplest choices of units under which ours and theirs are `close` at every point.

    `pairs` gives both results at each point, if the arguments are in those units.
    """
    found: list[tuple[int, Units]] = []
    results = [None, *offered(result)]
    for count, guess in itertools.islice(_guesses(arguments, offered), _MOST_GUESSES):
        if found and count > min(choices for choices, _ in found):
            break
        left, compared = results if guess else results[1:], 0
        for index, pair in enumerate(pairs(guess)):
            if pair:
                compared += 1
                ours, theirs = pair
                left = [u for u in left if close(index, u.to_theirs(ours) if u else ours, theirs)]
            if not left or index - compared >= 3:
                break
        else:
            for unit in left if compared >= 3 else ():
                found.append((count + 1, {**guess, result.name: unit}) if unit else (count, guess))
    fewest = min((choices for choices, _ in found), default=0)
    return [guess for choices, guess in found if choices == fewest]


def in_words(units: Units, output: str, verbs: tuple[str, str] = ("takes", "returns")) -> str:
    taken = " and ".join(f"{key} in {unit.text}" for key, unit in units.items() if key != output)
    parts = [f"{verbs[0]} {taken}"] if taken else []
    parts += [f"{verbs[1]} {output} in {units[output].text}"] if output in units else []
    return ", and ".join(parts)
