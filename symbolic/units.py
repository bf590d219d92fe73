"""Exact conversion of values with units. Pint is imported only when a unit needs converting."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any

from .errors import InputError

# Pint's parser does arithmetic, so it is shown nothing but unit names and small powers.
_FACTOR = r"(?:[^\W\d]{1,30}(?:2O)?|%)(?:\^-?\d(?:\.\d{1,3})?)?"
_UNIT = re.compile(rf"(?:1/)?\(?{_FACTOR}\)?(?:[*/]\(?{_FACTOR}\)?){{0,8}}")
_ATMOSPHERE = Fraction(101325)
_GAUGE = re.compile(r"^(bar|mbar|psi|kPa|MPa|Pa)(?:\*?\(([ga])\)|\*?([ga]))$")
# What engineers write, where Pint lacks it or reads it otherwise.
_DEFINITIONS = (
    "gpm = gallon / minute = GPM = usgpm = USgpm",
    "cfm = foot ** 3 / minute",
    "cfs = foot ** 3 / second",
    "lpm = liter / minute",
    "lbm = pound",
)
_AMBIGUOUS = {
    **dict.fromkeys(("bbl", "barrel", "barrels"), "oil_bbl for 42 US gallons"),
    **dict.fromkeys(("ton", "tons", "mt"), "t, short_ton or long_ton"),
    "Nm": "m^3 at the flowing conditions, or N*m",
}
_SPELLINGS = {
    "-": "",
    "1": "",
    '"': "in",
    "°": "deg",
    "C": "degC",
    "F": "degF",
    "cst": "cSt",
    "cp": "cP",
}


@cache
def registry() -> Any:
    import pint

    units: Any = pint.UnitRegistry(non_int_type=Fraction)
    for definition in _DEFINITIONS:
        units.define(definition)
    return units


def normalised(text: str) -> str:
    """A unit as people type it (`m³/h`, `m3/h`, `Pa s`, `°C`) in the form `m^3/h`."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°").strip()).replace("−", "-")
    text = re.sub(
        r"(?i)(?:°|deg)\s*([CFR])\b", lambda m: f"deg{m[1].upper()}", text.replace("**", "^")
    )
    text = re.sub(r"\s*([*/^])\s*", r"\1", re.sub(r"[·⋅×]|(?<=\w)\.(?=[^\W\d])", "*", text))
    text = re.sub(r"(?<=[^\W\d])(-?\d)(?![\w.])", r"^\1", re.sub(r"\s+", "*", text))
    return _SPELLINGS.get(text, text)


@cache
def parse_unit(text: str) -> Any:
    """A Pint unit for text such as `kg/m^3`; the empty text is a pure number."""
    if text and (not _UNIT.fullmatch(text) or text.count("(") != text.count(")")):
        raise InputError(f"cannot read the unit {text!r}")
    for word in sorted(_AMBIGUOUS.keys() & re.findall(r"\w+", text)):
        raise InputError(f"the unit {word} is ambiguous; write {_AMBIGUOUS[word]}")
    try:
        return registry().parse_units(text)
    except Exception:  # Pint's parser raises many kinds
        raise InputError(f"unknown unit {text!r}") from None


def is_gauge(unit: str) -> bool:
    return bool((match := _GAUGE.fullmatch(unit)) and "g" in (match[2], match[3]))


@cache
def conversion(unit: str, to: str) -> tuple[Fraction, Fraction]:
    """The factor and the offset from one unit to another. Gauge pressure starts at 1 atm."""
    if unit == to:
        return Fraction(1), Fraction(0)
    if match := _GAUGE.fullmatch(unit):
        zero = convert(_ATMOSPHERE, "Pa", to) if is_gauge(unit) and _same_kind("Pa", to) else 0
        return conversion(match[1], to)[0], Fraction(zero)
    if _GAUGE.fullmatch(to):
        factor, offset = conversion(to, unit)
        return 1 / factor, -offset / factor
    if not _same_kind(unit, to):
        raise InputError(
            f"{unit or 'a pure number'} cannot be converted to {to or 'a pure number'}"
        )
    try:
        zero, one = (
            Fraction(
                registry().Quantity(Fraction(x), parse_unit(unit)).to(parse_unit(to)).magnitude
            )
            for x in (0, 1)
        )
    except Exception:  # logarithmic units, and temperatures inside compound ones
        raise InputError(f"{unit} cannot be converted to {to or 'a pure number'}") from None
    return one - zero, zero


def _same_kind(unit: str, other: str) -> bool:
    """Pint takes an angle for a pure number; here it is a kind of its own."""
    first, second = (
        registry().get_root_units(parse_unit(_GAUGE.sub(r"\1", u)))[1] for u in (unit, other)
    )
    return bool(first == second)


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


def magnitude_in(name: str, value: Any, unit: str) -> Any:
    """A Pint quantity's magnitude in `unit`; a plain value as it is. No unit is ever dropped."""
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
    try:
        return value.m_as(unit)
    except pint.PintError:
        raise InputError(
            f"{name} is in {value.units}, which cannot be converted to {unit or 'a pure number'}"
        ) from None
