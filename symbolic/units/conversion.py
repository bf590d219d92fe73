"""Exact conversion between units. Pint is imported only when a unit needs converting.

A word can have several meanings: C is a coulomb or a degree, and MM is mm in capitals. The one is
taken that measures the right kind of thing. If that leaves two, the unit is refused.
"""

import importlib.util
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from headloss import symbolic
from headloss.common.cache import digest_of, key_for, remembered
from headloss.common.errors import AmbiguousUnit, InputError

from ..definition.model import Symbol
from . import names as unit_names
from .kinds import kind_of
from .spelling import split_datum, tidied

Scale = tuple[Fraction, Fraction]  # a factor, and an offset to add after it
ATMOSPHERE = Fraction(101325)

# Pint's parser does arithmetic, so it is shown nothing but unit names and small powers.
_WORD = re.compile(r"[^\W\d]\w{0,39}|%|‰|°Re")
_FACTOR = rf"(?:{_WORD.pattern})(?:\^-?\d(?:\.\d{{1,3}})?)?"
_UNIT = re.compile(rf"(?:1/)?\(?{_FACTOR}\)?(?:[*/]\(?{_FACTOR}\)?){{0,8}}")
_MOST_READINGS = 500
_MOST_STORED = 200  # by one process, since a table may hold another misspelt unit in every row


class WrongKind(InputError):
    """A known unit that measures something else."""


@cache
def registry() -> Any:
    import pint

    units: Any = pint.UnitRegistry(non_int_type=Fraction)
    for definition in unit_names.DEFINITIONS:
        units.define(definition)
    return units


@cache
def _pint_names() -> frozenset[str]:
    return frozenset(registry())


def normalised(text: str) -> str:
    """A unit as people type it (`m³/h`, `m3/h`, `Pa s`, `°C`) in the form `m^3/h`."""
    unit = tidied(text)
    return {"C": "degC", "F": "degF", "cst": "cSt", "cp": "cP"}.get(unit, unit)


def _words(unit: str) -> list[str]:
    if objection := unit_names.objection_to(unit):
        raise objection
    if unit and (not _UNIT.fullmatch(unit) or unit.count("(") != unit.count(")")):
        raise InputError(f"cannot read the unit {unit!r}")
    return _WORD.findall(unit)


def _meanings(word: str) -> list[str]:
    return unit_names.meanings_of(word, _pint_names())


def _filled(unit: str, words: Sequence[str]) -> str:
    following = iter(words)
    return _WORD.sub(lambda _: next(following), unit)


def _in_pint(unit: str, meanings: Sequence[str]) -> Any:
    try:
        found = registry().parse_units(_filled(unit, [f"({each})" for each in meanings]))
        registry().get_root_units(found)  # fails for a power of a logarithmic unit
    except Exception:  # Pint's parser raises many kinds
        raise InputError(f"unknown unit {unit!r}") from None
    return found


def _refuse_ambiguous(words: Sequence[str]) -> None:
    for word in words:
        if cure := unit_names.cure_for_word(word):
            raise AmbiguousUnit(f"the unit {word} is ambiguous; write {cure}")


@cache
def parse_unit(text: str) -> Any:
    """A Pint unit for a declared one such as `kg/m^3`; the empty text is a pure number."""
    words = _words(text)
    if unknown := [word for word in words if not _meanings(word)]:
        _refuse_ambiguous(unknown)
        raise InputError(f"unknown unit {text!r}")
    return _in_pint(text, [_meanings(word)[0] for word in words])


def _same_kind(first: Any, second: Any) -> bool:
    """Pint takes an angle for a pure number; here it is a kind of its own."""
    return bool(registry().get_root_units(first)[1] == registry().get_root_units(second)[1])


def _fitting(
    unit: str, choices: Sequence[Sequence[tuple[str, str]]], to: str
) -> Iterator[tuple[str, Any]]:
    """The readings that measure what `to` does, from each word's (spelling, meaning) pairs."""
    if math.prod(map(len, choices)) > _MOST_READINGS:
        raise InputError(f"cannot read the unit {unit!r}")
    above, slash, below = unit.partition("/")
    # In kJ/kg*K, people mean all that follows the slash to be below it.
    groupings = [unit] if "(" in unit else [unit, above + slash + below.replace("*", "/")]
    for grouping, choice in itertools.product(
        dict.fromkeys(groupings), itertools.product(*choices)
    ):
        meanings = [meaning for _, meaning in choice]
        spelt = _filled(unit, [spelling for spelling, _ in choice])
        counted = [re.sub(r"^turn\b", "dimensionless", meaning) for meaning in meanings]
        if _same_kind(reading := _in_pint(grouping, meanings), parse_unit(to)):
            yield spelt, reading
        elif counted != meanings and _same_kind(
            reading := _in_pint(grouping, counted), parse_unit(to)
        ):
            if not re.search("Hz|hertz", to):
                raise AmbiguousUnit(
                    f"{unit} is ambiguous for a quantity in {to or 'no unit'}, which may count "
                    "turns or radians; give a plain number, or declare it in Hz or in rad/s"
                )
            yield spelt, reading


def _with_any_prefix(word: str) -> list[tuple[str, str]]:
    """What Pint would make of a word that is not one of ours."""
    names = (prefix + name for prefix, name, _ in registry().parse_unit_name(word) if prefix)
    return [(name, name) for name in names]


def _reading(unit: str, to: str) -> Any:
    """The Pint unit that a tidied one means, for a quantity in `to`."""
    words = _words(unit)
    exact = [[(word, meaning) for meaning in _meanings(word)] for word in words]
    for _, reading in _fitting(unit, exact, to):
        return reading
    _refuse_ambiguous([word for word, found in zip(words, exact, strict=True) if not found])
    loose = [
        found + [(w, m) for w in unit_names.respellings_of(word) if w != word for m in _meanings(w)]
        for word, found in zip(words, exact, strict=True)
    ]
    readings: dict[Scale, tuple[str, Any]] = {}
    for spelt, reading in _fitting(unit, loose, to):
        readings.setdefault(_scale(reading, to, unit), (spelt, reading))
    if readings:  # mT/h is no more megatonnes than mt/h is
        _refuse_ambiguous(words)
    spellings = [spelt for spelt, _ in readings.values()]
    literal = [found or _with_any_prefix(w) for w, found in zip(words, exact, strict=True)]
    for spelt, reading in _fitting(unit, literal, to):
        if _scale(reading, to, unit) not in readings:
            raise InputError(
                f"the unit {unit} would be {spelt}; write "
                + "".join(f"{each}, or " for each in spellings)
                + "that in full if it is meant"
            )
    found = list(readings.values())
    if not (unit.isupper() or unit.islower()):  # then the writer had the choice of m and M
        found = [each for each in found if each[0][0] == unit[0]] or found
    if len(found) > 1:
        raise AmbiguousUnit(f"the unit {unit} is ambiguous; write {' or '.join(spellings)}")
    if found:
        return found[0][1]
    if not all(loose):
        raise InputError(f"unknown unit {unit!r}")
    raise _wrong_kind(unit, to)


def _wrong_kind(unit: str, to: str) -> WrongKind:
    return WrongKind(f"{unit or 'a pure number'} cannot be converted to {to or 'a pure number'}")


def _scale(reading: Any, to: str, unit: str) -> Scale:
    try:
        zero, one, two = (
            Fraction(registry().Quantity(Fraction(x), reading).to(parse_unit(to)).magnitude)
            for x in (0, 1, 2)
        )
    except Exception:  # logarithmic units, and a difference for a temperature in degC
        raise _wrong_kind(unit, to) from None
    if not math.isclose(two - one, one - zero):
        raise _wrong_kind(unit, to)
    return one - zero, zero


def conversion(unit: str, to: str) -> Scale:
    """The factor and the offset from a typed unit to a declared one. Gauge starts at 1 atm."""
    found = _remembered(unit, to)
    if isinstance(found, InputError):
        raise type(found)(*found.args)
    return found


@lru_cache(maxsize=4096)
def _remembered(unit: str, to: str) -> Scale | InputError:
    """Refusals too, since a table may hold the same wrong unit in every row."""
    if to in (unit, tidied(unit)):
        return Fraction(1), Fraction(0)
    if _remembered.cache_info().misses > _MOST_STORED:
        return _worked_out(unit, to)
    # Starting Pint takes longer than calculating a million rows.
    key = key_for("conversion", unit, to, digest_of(symbolic), _installed_pint())
    return remembered(key, partial(_worked_out, unit, to))


@cache
def _installed_pint() -> str:
    """What tells one installation from another, without importing it."""
    found = importlib.util.find_spec("pint")
    files = sorted(Path(str(found and found.origin)).parent.glob("*.txt"))
    return key_for(*(f"{path} {path.stat().st_mtime_ns} {path.stat().st_size}" for path in files))


def _worked_out(unit: str, to: str) -> Scale | InputError:
    (plain, datum), (plain_to, datum_to) = split_datum(tidied(unit)), split_datum(tidied(to))
    try:
        factor, offset = _scale(_reading(plain, plain_to), plain_to, plain)
    except InputError as error:
        return error
    if atmospheres := (datum == "gauge") - (datum_to == "gauge"):
        offset += atmospheres * convert(ATMOSPHERE, "Pa", plain_to)
    return factor, offset


def convert(value: Fraction, unit: str, to: str) -> Fraction:
    factor, offset = conversion(unit, to)
    return value * factor + offset


def is_quantity(value: object) -> bool:
    """Whether this is a Pint quantity, of any registry."""
    return hasattr(type(value), "m_as")


def quantity_type(values: Iterable[Any]) -> Any:
    """The class of the first Pint quantity among these values or lists of them; None if none is."""
    for value in values:
        found = (
            quantity_type(value)
            if isinstance(value, list | tuple)
            else is_quantity(value) and type(value)
        )
        if found:
            return found
    return None


def magnitude_in(name: str, value: Any, to: Symbol | str) -> Any:
    """A Pint quantity's magnitude for a symbol, or in a unit; a plain value as it is.

    No unit is ever dropped.
    """
    if not is_quantity(value):
        if any(
            hasattr(holder, key)
            for holder in (value, getattr(value, "dtype", None))
            for key in ("unit", "units")
        ):
            raise InputError(
                f"{name} carries a unit of another library; give a Pint quantity or plain SI"
            )
        return value
    import pint

    if getattr(value.magnitude, "itemsize", 8) < 8:  # float32 would be converted in float32
        value = type(value)(value.magnitude.astype(float), value.units)
    symbol = to if isinstance(to, Symbol) else Symbol(name, "", "", to)
    unit = symbol.unit
    try:
        if unit == "K" and kind_of(symbol) == "difference":  # Pint takes 20 degC for 293.15 K
            return (value - type(value)(0, value.units)).m_as(unit)
        magnitude, radians = value.m_as(unit), _radians_in_one(name, f"{value.units:D}", symbol)
        return magnitude if radians == 1 else magnitude / radians
    except pint.PintError:
        raise InputError(
            f"{name} is in {value.units}, which cannot be converted to {unit or 'a pure number'}"
        ) from None


def _radians_in_one(name: str, given: str, symbol: Symbol) -> float:
    """Pint takes a hertz for a radian a second, so that it makes 6.28 Hz of 60 rpm."""
    turns, unit = bool(re.search("turn|revolution", given)), symbol.unit
    if turns and unit == "Hz":
        return math.tau
    if (
        (turns and unit in ("1/s", "s^-1") and "angular" not in symbol.description)
        or (unit == "Hz" and re.search("radian|degree", given))
        or (unit == "rad/s" and "hertz" in given)
    ):
        raise InputError(
            f"{name} is in {given}, and turns and radians differ by 2 pi; "
            f"give a plain number in {unit}"
        )
    return 1
