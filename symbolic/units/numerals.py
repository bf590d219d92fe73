"""Numbers as people type them. They are parsed, never evaluated."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from headloss.common.errors import InputError

from .spelling import MARKS

UNKNOWN_MARK = "?"  # the decimal mark of a file that does not show it
_NUMBER = re.compile(
    r"([-+]?)([.,]?\d(?:[\d.,]|[ '](?=\d{3}(?!\d)))*)"
    # Fortran writes D for E; but 5d-1 is five a day.
    r"(?:(?:[eED]|d(?!-1(?!\d))| ?[x*] ?10(?:\^|\*\*|(?=-)))([-+]?\d+))?\s*(.*)",
    re.ASCII | re.DOTALL,
)
_FRACTION = re.compile(r"([-+]?)(?:(\d+)(?: *- *| +|\.))?(\d+)/(\d+)\s*(.*)", re.ASCII | re.DOTALL)
_FEET_AND_INCHES = re.compile(
    r"([-+]?)(\d+) *(?:'(?!\d{3})|ft\.?|feet|foot) *-? *(\d.*)", re.ASCII | re.IGNORECASE
)
# The digit in ft3/s or ft2 is a power, unless more of a number or a mark of inches follows.
_POWER_OF_FEET = re.compile(
    r"""(?i)(?:ft\.?|feet|foot)(?:[234]|-[1-4])(?![.,/]?\d|[- ]+\d+/\d| *(?:"|''|in))"""
)
_INCH = re.compile(r"(\"|''|in\.?|inch|inches)?", re.IGNORECASE)
_NOMINAL = re.compile(r"(?i)(?<![a-z])(dn|nps|nb|sch(ed(ule)?)?)(?![a-z])")
_MAY_BE_A_SIZE = re.compile(r"/\d|['fFnN]|[sS][cC]")  # spares most cells of a table three searches
_MORE_DIGITS = re.compile(r"/? ?\d(?!/[^\W\d])")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"\d*|[1-9]\d{0,2}([ '.,])\d{3}(\1\d{3})*")
_RAISED_TEN = re.compile(r"(?<=\d) ?[x×·⋅*] ?10([⁻⁺]?[⁰¹²³⁴-⁹]+)")
_LONGEST = 200

DECIMAL_MARKS = {"point": ".", "comma": ","}


class AmbiguousNumber(InputError):
    """A number such as 1,234, whose mark may be a decimal mark or a thousands separator."""


def decimal_mark_shown(digits: str) -> str | None:
    """The decimal mark that a number shows; "" if it has none, None if it could be either way."""
    marks = [character for character in digits if character in ".,"]
    if len(set(marks)) == 2:
        return marks[-1]
    if len(marks) > 1:
        return "." if marks[0] == "," else ","  # only a thousands separator repeats
    return None if _THOUSANDS.fullmatch(digits) else "".join(marks)


def marks_shown(cells: Iterable[object]) -> dict[str, str]:
    """Each decimal mark that a cell shows, with one such cell. A date shows none."""
    shown = {}
    for text in dict.fromkeys(cell for cell in cells if isinstance(cell, str)):
        mark = decimal_mark_shown(digits := digits_of(text))
        if mark and mark not in shown and _decimal(digits, mark, True):
            shown[mark] = text
    return shown


def decimal_mark(cells: Iterable[object], delimiter: str) -> str:
    """The one mark that the cells show. If none, a point; but semicolons often go with commas.

    `cells` are those of the columns that are read: a remark or a revision proves nothing.
    """
    marks = [*marks_shown(cells)] or [UNKNOWN_MARK if delimiter == ";" else "."]
    return marks[0] if len(marks) == 1 else UNKNOWN_MARK


def digits_of(text: str) -> str:
    match = _NUMBER.fullmatch(_plain(text[:_LONGEST]))
    return match[2] if match else ""


def is_fraction(text: str) -> bool:
    return bool(_FRACTION.fullmatch(_plain(text)))


def _plain_character(character: str) -> str:
    form = unicodedata.decomposition(character)
    if form.startswith(("<fraction>", "<wide>")):
        return " " * form.startswith("<fraction>") + unicodedata.normalize("NFKC", character)
    return {"Zs": " ", "Cf": ""}.get(unicodedata.category(character), character)


def _plain(text: str) -> str:
    if text.isascii():
        return text.strip()
    text = _RAISED_TEN.sub(lambda match: "e" + unicodedata.normalize("NFKC", match[1]), text)
    text = "".join(map(_plain_character, text)).translate(MARKS).replace("⁄", "/")
    return re.sub(r"[×·⋅](?= ?10)", "x", text).strip().lstrip("Øø⌀∅ ")


def split_number(text: str, mark: str = "", certain: bool = False) -> tuple[str, str]:
    """The number in Python's spelling, with the digits that were typed, and the unit as typed.

    `mark` is the decimal mark that the rest of a file shows, or that the user has made `certain`.
    """
    plain = _plain(text) if len(text) <= _LONGEST else ""
    size = _size(plain, mark, certain) if _MAY_BE_A_SIZE.search(plain) else None
    number, unit = size or _decimal(plain, mark, certain) or ("", "")
    if not number or _MORE_DIGITS.match(unit):
        raise InputError(f"{text.strip()[:40]!r} is not a number")
    return number, unit


def _size(text: str, mark: str, certain: bool) -> tuple[str, str] | None:
    """Feet and inches, or a fraction."""
    if _NOMINAL.search(text):
        raise InputError(f"{text!r} is a nominal size, and this is not a bore")
    if _POWER_OF_FEET.search(text) or not (match := _FEET_AND_INCHES.fullmatch(text)):
        return _fraction(text)
    inches, unit = split_number(match[3], mark, certain)
    if not _INCH.fullmatch(unit) or Decimal(inches) >= 12:
        raise InputError(f"{text!r} is not a number of feet and inches")
    return f"{match[1]}{12 * int(match[2]) + Decimal(inches)}", "in"


def _fraction(text: str) -> tuple[str, str] | None:
    """Only such as a ruler has, so that the reducer 100/80 is not taken for 1.25."""
    if not (match := _FRACTION.fullmatch(text)):
        return None
    sign, whole, above, below, unit = match.groups("")
    if int(below) not in (2, 4, 8, 16, 32, 64) or int(above) >= int(below):
        raise InputError(
            f"{text[:40]!r} is not a number; a fraction is one such as 3/4 or 1-1/2, "
            "in halves to 64ths"
        )
    return f"{sign}{int(whole or 0) + Decimal(above) / Decimal(below)}", unit


def _decimal(text: str, mark: str, certain: bool) -> tuple[str, str] | None:
    if not (match := _NUMBER.fullmatch(text)):
        return None
    sign, digits, exponent, unit = match.groups("")
    shown = decimal_mark_shown(digits)
    if shown is None:
        used = "," if "," in digits else "."
        if not exponent and not certain and used != (mark or "."):
            readings = f"{digits.replace(',', '.')} or {digits.replace(used, '')}"
            raise AmbiguousNumber(f"{digits} is ambiguous: it may mean {readings}")
        shown = mark if certain and not exponent else used
    whole, _, fraction = digits.partition(shown) if shown else (digits, "", "")
    if not _GROUPED.fullmatch(whole) or (fraction and not fraction.isdigit()):
        return None
    whole = whole if whole.isdigit() else re.sub(r"\D", "", whole)
    number = f"{sign}{whole or 0}{fraction and '.'}{fraction}"
    if exponent:
        number += f"e{exponent}"
        size = abs(float(number))
        if abs(int(exponent)) > 600 or size == math.inf or (size == 0 and Fraction(number)):
            raise InputError(f"{text!r} is too large or too small")
    return number, unit
