"""The ways in which one cell's text can be a name with a unit."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.units.measures import scale_for
from headloss.symbolic.units.numerals import digits_of

Row = list[Any]
LONGEST_HEADING = 200
_BRACKETED = re.compile(
    r"(.*?)[\s/,_]*(?:\[([^\[]*)\]|\{(.*)\}|\(((?:[^()]|\([^()]*\))*)\))[\s*:]*"
)
_BEFORE_A_UNIT = re.compile(
    r"[\s_]in[\s_]|\s*[,/:]\s*|\s-\s|[\s_]+|(?=[°º%℃℉])|(?=[\"”″'′]$)|(?<=[\u2e80-\ud7ff])(?=[A-Za-z])"
)
_PER_CENT = re.compile(r"(?i)[%‰]|(?<![a-z])(?:per ?cent(?:age)?|pct)(?![a-z])")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict(
    zip(map(ord, "【】〔〕、"), map(ord, "[][],"), strict=True)
)
_SPECIFIC_GRAVITY = re.compile(
    r"(?i)\b(?:sg|sp(?:ec|ecific)? ?gr(?:av|avity)?|gravity specific"
    r"|rel(?:ative)? ?dens(?:ity)?|dens(?:ity)? rel(?:ative)?)\b(?: 1$)?"
)
_GREEK_NAME = re.compile(r"GREEK SMALL LETTER (?:LUNATE )?(\w+)")


class Reading(NamedTuple):
    name: str
    unit: str = ""
    bracketed: bool = False


def text_in(cell: object) -> str:
    return "" if cell is None else str(cell).strip().strip("\ufeff\u200b")


def cell_at(row: Sequence[Any], index: int) -> Any:
    return row[index] if 0 <= index < len(row) else ""


def is_number(cell: object) -> bool:
    """Whether it is meant as one, with or without a unit; `1. Sizes are bores` is not."""
    if not isinstance(cell, str):
        return type(cell) in (int, float)
    text = text_in(cell).removeprefix("'").replace("−", "-")[:LONGEST_HEADING]
    return bool(digits_of(text)) and not re.search(r"[^\W\d]{2} +[^\W\d]{4}|[^\W\d]{4} +\w", text)


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)


def column_index(letters: str) -> int:
    return sum(26**place * (ord(each) - 64) for place, each in enumerate(reversed(letters))) - 1


def narrowed(text: str) -> str:
    """With East Asian brackets, commas and letters as their plain forms."""
    return text if text.isascii() else text.translate(_NARROW)


def misfit(symbol: Symbol, unit: str) -> str:
    """Why the quantity cannot be in this unit; empty if it can."""
    return _misfit(symbol, (symbol.kind, symbol.role), unit)  # symbols are equal without these


@lru_cache(maxsize=4096)
def _misfit(symbol: Symbol, meaning: object, unit: str) -> str:
    try:
        scale_for(symbol, unit)
    except InputError as error:
        return str(error)
    return ""


def bare_unit(cell: object) -> str:
    """A cell that holds only a unit, without what may stand around it."""
    text = re.sub(r"^in\s+(?=\S)", "", narrowed(text_in(cell)))
    return (text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "()") else text).strip("-–—")


def spelt_out(name: str) -> str:
    """With Greek letters as their names, and subscripts as plain characters."""

    def letter(character: str) -> str:
        greek = _GREEK_NAME.match(unicodedata.name(character, ""))
        return greek[1].lower().replace("epsilon", "eps") if greek else character

    return name if name.isascii() else "".join(map(letter, unicodedata.normalize("NFKC", name)))


def words_in(name: str) -> list[str]:
    plain = re.sub(r"['’]s\b|(?<=\b\w)\.(?=\w\b)", "", spelt_out(name).replace("Δ", "delta "))
    return re.findall(r"[^\W\d_]+|\d+|[%‰]", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain))


@lru_cache(maxsize=4096)
def readings(heading: str) -> tuple[Reading, ...]:
    """Those with a unit come first. Only the quantity can tell which of them is meant."""
    text = " ".join(narrowed(heading).split()).removeprefix("#").strip()
    if not text or len(text) > LONGEST_HEADING:
        return ()
    if found := _BRACKETED.fullmatch(text):
        return Reading(found[1], bare_unit(found[2] or found[3] or found[4]), True), Reading(text)
    ends = (
        Reading(text[: gap.start()], unit)
        for gap in _BEFORE_A_UNIT.finditer(text)
        if gap.start() and len(text) - gap.end() < 24
        for unit in _spellings(text[: gap.start()], text[gap.end() :])
    )
    within = (
        Reading(text[: found.start()] + text[found.end() :].rstrip("¹²³⁴*†"), found[1])
        for found in re.finditer(r"[\[(]([^\[\]()]+)[\])]", text)
    )
    shares = [
        Reading(
            f"{text[: sign.start()]} {text[sign.end() :]}".strip(" _"),
            "‰" if sign[0] == "‰" else "%",
        )
        for sign in _PER_CENT.finditer(text)
    ]
    return (*dict.fromkeys((*within, *ends, *shares)), Reading(text))


def as_specific_gravity(heading: str) -> Reading | None:
    """Such a heading is the name and the unit at once."""
    name, count = _SPECIFIC_GRAVITY.subn("density", " ".join(words_in(heading[:LONGEST_HEADING])))
    return Reading(name, "SG", True) if count else None


def _spellings(name: str, end: str) -> Iterator[str]:
    """A name in a program has no slash: `Q_m3_h`, `Q_m3h`, `mu_Pa_s`."""
    subscript = len(name) == 1 and len(end) == 1 and end.islower() and end != "m"  # as in T_f
    if end and not end.isdigit() and not subscript:
        yield re.sub(r"_per_|_|(?<=\d)(?=[a-z])|(?<=^kg)(?=[msh])", "/", end)
        yield end.replace("_", "*")
        yield end.upper() if len(end) == 1 else end
