"""Ranges and lists of values, such as `5..40m3/h` and `5,10,20`, and their combinations."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.definition.roles import is_bore, is_roughness
from headloss.symbolic.inputs.alternatives import FLUID
from headloss.symbolic.units.measures import scale_for
from headloss.symbolic.units.numerals import digits_of, split_number
from headloss.symbolic.units.pipe_sizes import is_nominal, pipe_named, pipes_between, schedule_in
from headloss.symbolic.units.words import size_for, Word, word_for

MOST_POINTS = 10**6
_USUAL_COUNT = 11
_ROUND_STEPS = (1, 2, Fraction(5, 2), 5)
_COUNT = re.compile(r"(\d{0,9})\s*:?\s*(log)?")


@dataclass(frozen=True)
class Swept:
    name: str
    values: Sequence[float]
    unit: str  # of the values, as typed
    is_logarithmic: bool = False
    remarks: Sequence[str] = ()


def swept_names(texts: Mapping[str, str]) -> list[str]:
    """Those given a range or a list. A fluid's name may hold a comma."""
    return [name for name, text in texts.items() if name != FLUID and _is_sweep(text)]


def _is_sweep(text: str) -> bool:
    """A comma makes a list only where it cannot be part of one number."""
    if ".." in text or ";" in text:
        return True
    if "," not in text or re.search(r"\+/?-|±", text):
        return False
    if re.search(r"(?i),\s*(dn|nps)", text):
        return True
    if re.fullmatch(r"[1-9]\d{1,2}(,[1-9]\d\d){2,}", digits_of(text)):
        return True  # 100,150,200 is refused as ambiguous
    try:
        return "," in split_number(text, ",", certain=True)[1]
    except InputError:
        return all(map(digits_of, text.split(",")))


def comma_remark(name: str, text: str) -> str:
    """For one number that may have been meant as a list, such as 50,80."""
    digits = digits_of(text)
    if not re.fullmatch(r"[1-9]\d*(,[1-9]\d+)+", digits):
        return ""
    items = list(map(int, digits.split(",")))
    if items != sorted(items) or items[-1] % 5:
        return ""
    number = float(split_number(text)[0])
    listed = text.replace(",", ";")
    return f'{name}={text} is the one number {number:.15g}; a list is "{name}={listed}"'


def swept(symbol: Symbol, text: str, whole: bool) -> Swept:
    try:
        if words := _words(symbol, text):
            unit = "mm" if symbol.unit == "m" else symbol.unit
            values = [float(word.value / scale_for(symbol, unit)[0]) for word in words]
            return Swept(symbol.name, values, unit, remarks=[word.remark for word in words])
        return _range(symbol, text, whole) if ".." in text else _listed(symbol, text)
    except InputError as error:
        raise InputError(f"{symbol.name}={text[:60]}: {error}") from None


def _words(symbol: Symbol, text: str) -> list[Word]:
    """Nominal sizes, of which those without a schedule have the last one's; or materials."""
    schedule, items = schedule_in(text), re.split(";" if ";" in text else ",", text)
    if is_bore(symbol) and is_nominal(text):
        if text.count("..") == 1:
            ends = (pipe_named(end, schedule) for end in text.split(".."))
            items = [f"DN{pipe.dn} sch{pipe.schedule}" for pipe in pipes_between(*ends)]
        return [size_for(symbol, item, schedule) for item in items]
    words = [word_for(symbol, item) for item in items] if is_roughness(symbol) else []
    if any(words) and not all(words):
        raise InputError("a list holds materials or numbers, not both")
    return list(filter(None, words))


def _in_one_unit(symbol: Symbol, texts: Sequence[str]) -> tuple[list[Fraction], str]:
    """A value without a unit has that of the last one."""
    if any(re.search(r"\+/?-|±", text) for text in texts):
        raise InputError("tolerances do not go with a table or a sweep")
    typed = [split_number(text) for text in texts]
    units = [unit for _, unit in typed if unit]
    if units and not all(unit for _, unit in typed) and (len({*units}) > 1 or not typed[-1][1]):
        raise InputError("put the unit after the last value, or after each")
    unit = typed[-1][1]
    factor, offset = scale_for(symbol, unit)
    scales = (scale_for(symbol, own or unit) for _, own in typed)
    values = (Fraction(number) * a + b for (number, _), (a, b) in zip(typed, scales, strict=True))
    return [(value - offset) / factor for value in values], unit


def _listed(symbol: Symbol, text: str) -> Swept:
    if ";" in text:
        values, unit = _in_one_unit(symbol, text.split(";"))
        return Swept(symbol.name, list(map(float, values)), unit)
    items = text.split(",")
    cure = f'separate the values of a list by semicolons, as "{symbol.name}={";".join(items)}"'
    if re.fullmatch(r"\d{1,3}(,\d{3})+", digits_of(text)):
        raise InputError(
            f"it may be one number or a list; write one number without commas, and {cure}"
        )
    values, unit = _in_one_unit(symbol, items)
    # Decimal commas, as in 1,5,2,5, give themselves away by their order or their zeros.
    ordered = values in (sorted({*values}), sorted({*values}, reverse=True))
    points = any("." in digits_of(item) for item in items) and len(items) > 2
    if not (ordered or points) or any(re.match(r"\s*0\d", item) for item in items):
        raise InputError(f"its commas may be decimal commas; {cure}")
    return Swept(symbol.name, list(map(float, values)), unit)


def _range(symbol: Symbol, text: str, whole: bool) -> Swept:
    ends, colon, option = text.partition(":")
    asked = _COUNT.fullmatch(option.strip())
    if ends.count("..") != 1 or "..." in ends or not asked or (colon and not any(asked.groups())):
        raise InputError("write a range as 5..40m3/h, with a count as 5..40m3/h:8 or :8log")
    (low, high), unit = _in_one_unit(symbol, ends.split(".."))
    count = (
        int(asked[1]) if asked[1] else _USUAL_COUNT if asked[2] else _round_count(low, high, whole)
    )
    if low == high or not 2 <= count <= MOST_POINTS:
        raise InputError(f"a range needs two different ends, and from 2 to {MOST_POINTS} points")
    if not asked[2]:
        values = [float(low + (high - low) * step / (count - 1)) for step in range(count)]
    elif min(low, high) <= 0:
        raise InputError("a logarithmic range needs ends above zero")
    else:
        first, last = math.log10(low), math.log10(high)
        inner = (
            10 ** (first + (last - first) * step / (count - 1)) for step in range(1, count - 1)
        )
        values = [float(low), *(float(f"{value:.12g}") for value in inner), float(high)]
    if whole:
        values = list(
            dict.fromkeys([values[0], *(float(round(x)) for x in values[1:-1]), values[-1]])
        )
    return Swept(symbol.name, values, unit, bool(asked[2]))


def _round_count(low: Fraction, high: Fraction, whole: bool) -> int:
    """About ten steps, of a round size if one fits."""
    span = abs(high - low)
    if whole and span <= 2 * _USUAL_COUNT:
        return max(int(span) + 1, 2)
    decade = Fraction(10) ** math.floor(math.log10(span or 1))
    counts = (span / (step * decade / shift) for step in _ROUND_STEPS for shift in (1, 10, 100))
    fitting = [int(count) + 1 for count in counts if count.denominator == 1 and 6 <= count <= 16]
    return min(fitting, key=lambda count: abs(count - _USUAL_COUNT), default=_USUAL_COUNT)


def grid(sweeps: Sequence[Swept], symbols: Mapping[str, Symbol]) -> list[list[object]]:
    """The header and the rows. The last input changes fastest."""
    if (count := math.prod(len(each.values) for each in sweeps)) > MOST_POINTS:
        raise InputError(f"the sweep has {count} points, and the limit is {MOST_POINTS}")
    units = (each.unit or symbols[each.name].unit for each in sweeps)
    header = [
        f"{s.name} [{unit}]" if unit else s.name for s, unit in zip(sweeps, units, strict=True)
    ]
    points = itertools.product(*(each.values for each in sweeps))
    rows: list[Sequence[object]] = [header, *points]
    return [list(row) for row in rows]
