"""Numbers and units as people type them. They are parsed, never evaluated."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from ..symbolic.definition import Symbol
from ..symbolic.errors import InputError
from ..symbolic.units import conversion, is_gauge, normalised

_NUMBER = re.compile(
    r"([-+]?)([.,]?\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)([eE][-+]?\d+)?\s*(.*)", re.ASCII | re.DOTALL
)
_PLUS_MINUS = re.compile(r"\+/?-|±")
_LONGEST = 200
# Units that another letter case cannot turn into a different one of the same kind.
_COMMON = (
    "mm cm m in ft m^3/h m^3/s L/s L/min L/h kg/s kg/h kg/m^3 m^2/s Pa kPa bar barg psi psig K cSt"
)
_BY_LOWER_CASE = {unit.lower(): unit for unit in _COMMON.split()}
MARKS = {"point": ".", "comma": ","}


class AmbiguousNumber(InputError):
    """A number such as 1,234, whose mark may be a decimal mark or a thousands separator."""


def decimal_mark_shown(digits: str) -> str | None:
    """The decimal mark that a number shows; "" if it has none, None if it could be either way."""
    marks = [character for character in digits if character in ".,"]
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return "." if marks[0] == "," else ","  # only a thousands separator repeats
    return None if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits) else "".join(marks)


def digits_of(text: str) -> str:
    match = _NUMBER.fullmatch(text.strip())
    return match[2] if match else ""


def split_number(text: str, mark: str = "", certain: bool = False) -> tuple[str, str]:
    """The number in Python's spelling, and the unit as typed.

    `mark` is the decimal mark that the rest of a file shows, or that the user has made `certain`.
    """
    plain = (
        text
        if text.isascii()
        else "".join(" " if unicodedata.category(c) == "Zs" else c for c in text).replace("−", "-")
    )
    match = _NUMBER.fullmatch(plain.strip()) if len(text) <= _LONGEST else None
    if not match or match[4][:1].isdigit():
        raise InputError(f"{text.strip()[:40]!r} is not a number")
    sign, digits, exponent, unit = match.groups("")
    shown = decimal_mark_shown(digits)
    if shown is None:
        used = "," if "," in digits else "."
        if not exponent and not certain and used != (mark or "."):
            readings = f"{digits.replace(',', '.')} or {digits.replace(used, '')}"
            raise AmbiguousNumber(f"{digits} is ambiguous: it may mean {readings}")
        shown = mark if certain and not exponent else used
    whole, _, fraction = digits.partition(shown) if shown else (digits, "", "")
    grouped = re.fullmatch(r"\d*|[1-9]\d{0,2}([ '’.,])\d{3}(\1\d{3})*", whole)
    if not grouped or not re.fullmatch(r"\d*", fraction):
        raise InputError(f"{text.strip()!r} is not a number")
    if abs(int(exponent[1:] or 0)) + len(digits) > 300:
        raise InputError(f"{text.strip()!r} is too large or too small")
    return f"{sign}{re.sub(r'[^0-9]', '', whole) or 0}.{fraction or 0}{exponent}", unit


def scale_for(symbol: Symbol, typed: str) -> tuple[Fraction, Fraction]:
    """The factor and offset from a unit as typed to the quantity's own; no unit means its own."""
    if not typed:
        return Fraction(1), Fraction(0)
    unit = normalised(typed)
    try:
        factor, offset = conversion(unit, symbol.unit)
    except InputError:
        if _BY_LOWER_CASE.get(unit.lower(), unit) == unit:
            raise
        return scale_for(symbol, _BY_LOWER_CASE[unit.lower()])
    if is_gauge(unit) and "absolute" not in symbol.description:
        if "gauge" not in symbol.description:
            raise InputError(f"{typed} is a gauge pressure, and the {symbol.description} is none")
        return factor, Fraction(0)
    return factor, offset


def unit_remarks(units: Iterable[str]) -> list[str]:
    typed = [normalised(unit) for unit in units if unit]
    remarks = ["gallons are US gallons (3.785411784 L)"] * any(
        re.search(r"^(us)?gpm|^gal", u, re.IGNORECASE) for u in typed
    )
    return remarks + ["gauge pressure is relative to 101325 Pa"] * any(map(is_gauge, typed))


@dataclass(frozen=True)
class Measured:
    """A value in its quantity's own unit."""

    value: Fraction
    tolerance: Fraction | None
    typed: str
    unit: str  # as typed


def measured(symbol: Symbol, text: str) -> Measured:
    """Such as `35mm`, `0,035`, `35mm+-0.1mm`, `35+-0.1mm` or `35mm+-1%`."""
    try:
        nominal, *rest = _PLUS_MINUS.split(text, maxsplit=1)
        number, unit = split_number(nominal)
        size, size_unit = split_number(rest[0]) if rest else ("0", "")
        relative = size_unit.strip() == "%"
        unit = unit or ("" if relative else size_unit)
        factor, offset = scale_for(symbol, unit)
        step = (
            abs(Fraction(number)) * factor / 100
            if relative
            else scale_for(symbol, size_unit or unit)[0]
        )
        if Fraction(size) < 0:
            raise InputError("a tolerance cannot be negative")
    except InputError as error:
        raise type(error)(f"{symbol.name}={text[:60]}: {error}") from None
    return Measured(
        Fraction(number) * factor + offset,
        Fraction(size) * step if rest else None,
        text.strip(),
        unit,
    )


def assignments(arguments: Iterable[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for argument in arguments:
        name, equals, text = (part.strip() for part in argument.partition("="))
        if not (name and equals and text):
            raise InputError(
                f"expected name=value with no space around it or before its unit, not {argument!r}"
            )
        if name in found:
            raise InputError(f"{name} is given twice")
        found[name] = text
    return found


def names_in(arguments: Iterable[str] | None) -> list[str]:
    """From an option that may be repeated, and may hold commas."""
    return [
        name.strip() for argument in arguments or () for name in argument.split(",") if name.strip()
    ]
