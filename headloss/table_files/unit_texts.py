"""Whether a text is meant as a unit, although it may not be one that can be read."""

import re
from functools import lru_cache

from headloss.symbolic.units.names import cure_for_word, is_listed, objection_to
from headloss.symbolic.units.spelling import split_datum, tidied

_NO_VALUE = re.compile(r"(?i)n[./]?[acdk]\.?|tb[acd]|none|nil|nan|null|hold|x+|[#=].*|\W*")
_PER_TIME = re.compile(r"(?i)[\w^*]+/(?:s|sec|min|h|hr|hour|d|day)")
_A_TAG = re.compile(r"[A-Z]+-?\d+")
_LONGEST = 24
_ALSO_WORDS = ("in", "min", "am", "bit", "lit", "rev")
_INITIALS = re.compile(r"(?i)(?![tlmg]/[hsd])[a-z]/[a-z]")  # U/S and I/O, unlike L/S


def stands_for_no_value(text: str) -> bool:
    return bool(_NO_VALUE.fullmatch(text))


def _known_words(unit: str) -> list[str]:
    """Its words, if it is made of nothing but words for units and their powers."""
    words = [word for word in re.split(r"\^-?\d|[*/()]", unit.removeprefix("1/")) if word]
    return words if all(is_listed(word) or cure_for_word(word) for word in words) else []


@lru_cache(maxsize=4096)
def is_surely_a_unit(text: str) -> bool:
    """Such as `scfm`, `bbl/d` or `kg/m3`, which are neither tags nor words."""
    if len(text) > _LONGEST or stands_for_no_value(text) or _INITIALS.fullmatch(text):
        return False
    unit = tidied(text)
    is_quotient = "/" in unit and (_PER_TIME.fullmatch(unit) or _known_words(unit))
    return bool(is_quotient or (len(unit) > 3 and objection_to(unit)))


@lru_cache(maxsize=4096)
def may_be_a_unit(text: str) -> bool:
    """Also such as `cSt` or `bbl`, which are units where one is expected."""
    if not 1 < len(text) <= _LONGEST or text in _ALSO_WORDS or stands_for_no_value(text):
        return False
    if _A_TAG.fullmatch(text):
        return False
    words = _known_words(split_datum(tidied(text))[0])
    is_usual = len(words) == 1 or words[1:] == ["s"]  # "rev. B" is no product of units
    return is_surely_a_unit(text) or (is_usual and len(words[0]) > 1) or text in ("m2", "m3")
