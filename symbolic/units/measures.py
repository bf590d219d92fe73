"""A typed value for a quantity: its number, its unit and its tolerance, and what to say of them."""

import contextlib
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from headloss.common.errors import InputError

from ..definition.model import Role, Symbol
from ..definition.roles import is_bore, METRES, role_of
from .conversion import ATMOSPHERE, conversion, convert, Scale, WrongKind
from .kinds import kind_of, may_be_either
from .names import SPECIFIC_GRAVITY
from .numerals import is_fraction, split_number
from .pipe_sizes import is_nominal
from .spelling import MARKS, split_datum, tidied
from .words import word_for

_PLUS_MINUS = re.compile(r"\+/?-|±")
# Quantities that are often taken for each other: (name, unit, what it is).
_PAIRS = (
    (("Q", "m^3/s", "volume flow rate"), ("G", "kg/s", "mass flow rate")),
    (("nu", "m^2/s", "kinematic viscosity"), ("mu", "Pa*s", "dynamic viscosity")),
    (("dP", "Pa", "pressure"), ("dH", "m", "head")),
)
_REMARKS = (
    (r"(?i)^(k|mega|us)?(gal|gp[smhd]\b)|^(us)?mgd", "gallons are US gallons (3.785411784 L)"),
    (r"(?i)^(b[ow]?pd|bph)$", "barrels are oil barrels (42 US gallons)"),
    (r"(?i)^tp[hd]$", "tons are metric tonnes (1000 kg)"),
    (r"^M[Ll]\b", "ML is megalitres (1000 m3)"),
    (r"(?i)^mils?$", "a mil is a thousandth of an inch"),
    (r"(?i)^sg$", f"specific gravity is relative to water of {SPECIFIC_GRAVITY} kg/m3"),
)
_COUNTED = {Role.KV: "m^3/h", Role.CV: "gpm"}  # plain numbers, which catalogues give with these
_NOT_A_BORE = "a nominal pipe size is not a bore"
_NOMINAL_INCHES = {Fraction(eighths, 8) for eighths in (1, 2, 3, 4, 6, 10, 12, 20, 28, 36)}


def scale_for(symbol: Symbol, typed: str) -> Scale:
    """The factor and offset from a unit as typed to the quantity's own; no unit means its own."""
    if not typed or typed == symbol.unit:
        return Fraction(1), Fraction(0)
    if (role := role_of(symbol)) in _COUNTED:
        return _counted(symbol, role, typed)
    try:
        factor, offset = conversion(typed, symbol.unit)
    except WrongKind as error:
        raise WrongKind(f"{error}{_other_quantity(symbol, typed)}") from None
    datum, kind = split_datum(tidied(typed))[1], kind_of(symbol)
    if split_datum(symbol.unit)[1] == "gauge":
        return factor, offset
    if datum == "gauge" and kind not in ("absolute", "gauge"):
        raise InputError(
            f"{typed} is a gauge pressure, and the {symbol.description} is none"
            + ("" if kind else '; the model can say kind="absolute" or kind="gauge" of it')
        )
    if datum == "difference" and symbol.kind in ("absolute", "gauge"):
        raise InputError(f"{typed} is a difference, and the {symbol.description} is none")
    if kind == "gauge" and datum == "absolute":
        return factor, -convert(ATMOSPHERE, "Pa", symbol.unit)
    return factor, Fraction(0) if kind == "difference" or kind == datum == "gauge" else offset


def _counted(symbol: Symbol, role: Role, typed: str) -> Scale:
    """No other unit is converted, since one in gallons would mean a loss of 1 psi and not 1 bar."""
    with contextlib.suppress(WrongKind):
        if conversion(typed, _COUNTED[role])[0] == 1:
            return Fraction(1), Fraction(0)
    raise WrongKind(
        f"{symbol.name} is not in {typed}: a Kv counts m3/h at 1 bar, and a Cv US gal/min at 1 psi"
    )


def _other_quantity(symbol: Symbol, typed: str) -> str:
    for own, (name, unit, what) in (*_PAIRS, *(pair[::-1] for pair in _PAIRS)):
        if own[:2] == (symbol.name, symbol.unit):
            with contextlib.suppress(InputError):
                conversion(typed, unit)
                return f"; it is a {what}, so give it as {name}"
    return ""


@dataclass(frozen=True)
class Measured:
    """A value in its quantity's own unit."""

    value: Fraction
    tolerance: Fraction | None
    typed: str
    unit: str  # as typed
    symbol: Symbol | None = None
    remark: str = ""  # on what a word was taken for
    is_word: bool = False


def measured(symbol: Symbol, text: str) -> Measured:
    """Such as `35mm`, `0,035`, `1-1/2in`, `35mm+-0.1mm`, `35+-0.1mm` or `35mm+-1%`; or a word."""
    try:
        nominal, *rest = _PLUS_MINUS.split(text, maxsplit=1)
        word = word_for(symbol, nominal)
        if not word and symbol.unit in METRES and is_nominal(nominal):
            raise InputError(
                'it is a nominal size, and this is not a bore; a model says role="bore" of one'
            )
        number, unit = (str(word.value), symbol.unit) if word else split_number(nominal)
        size, size_unit = split_number(rest[0]) if rest else ("0", "")
        relative = size_unit.strip() == "%"
        unit = unit or ("" if relative else size_unit)
        if not unit and symbol.unit == "m" and is_fraction(nominal):
            raise InputError(f"give a fraction its unit, as in {nominal.strip()}in")
        factor, offset = scale_for(symbol, unit)
        value = Fraction(number) * factor + offset
        if abs(value) > sys.float_info.max:
            raise InputError("it is too large")
        step = (
            abs(Fraction(number)) * factor / 100
            if relative
            else conversion(size_unit, symbol.unit)[0]
            if size_unit
            else factor
        )
        if Fraction(size) < 0:
            raise InputError("a tolerance cannot be negative")
    except InputError as error:
        raise type(error)(f"{symbol.name}={text[:60]}: {error}") from None
    tolerance = Fraction(size) * step if rest else None
    remark = word.remark if word else ""
    return Measured(value, tolerance, text.strip(), unit, symbol, remark, bool(word))


def unit_remarks(units: Iterable[str | Measured | tuple[Symbol, str]]) -> list[str]:
    """What the user should know of how these were read.

    Give a value, or a quantity with its column's unit, for the remarks that depend on the quantity.
    """
    remarks: list[str] = []
    for each in units:
        if isinstance(each, Measured):
            remarks += (
                [each.remark] if each.remark else _remarks(each.unit, each.symbol, each.value)
            )
        else:
            remarks += _remarks(each) if isinstance(each, str) else _remarks(each[1], each[0])
    return list(dict.fromkeys(remarks))


def _remarks(
    typed: str, symbol: Symbol | None = None, value: Fraction | None = None
) -> Iterator[str]:
    if not typed:
        return
    unit = tidied(typed)
    yield from (remark for pattern, remark in _REMARKS if re.search(pattern, unit))
    datum = split_datum(unit)[1]
    if datum == "gauge" or (datum == "absolute" and symbol and kind_of(symbol) == "gauge"):
        yield f"gauge pressure is relative to {ATMOSPHERE} Pa"
    if symbol is None:
        if typed.strip().translate(MARKS) in ('"', "''"):
            yield f"a size in inches is taken as it stands: {_NOT_A_BORE}"
    elif re.fullmatch(r"(?i)in(s|ch|ches)?", unit) and _is_pipe_size(symbol, value):
        yield f"{symbol.name} is taken as the true diameter in inches: {_NOT_A_BORE}"
    elif symbol.unit == "K" and not symbol.kind and conversion(unit, "K")[1]:
        if kind_of(symbol) == "difference":
            yield f"{symbol.name} is taken as a difference of temperature"
        elif may_be_either(symbol):
            yield f"{symbol.name} is taken as a temperature; give a difference in K"


def _is_pipe_size(symbol: Symbol, value: Fraction | None) -> bool:
    if not is_bore(symbol):
        return False
    inches = Fraction(1) if value is None else convert(value, symbol.unit, "in")
    return inches.denominator == 1 or inches in _NOMINAL_INCHES
