"""Values that are words: a nominal size, a material, a choice, and `1.5D`.

A quantity's role decides which it takes. Every reader of values asks here.
"""

import re
from fractions import Fraction
from typing import NamedTuple

from headloss.common.errors import InputError

from ..definition.model import Symbol
from ..definition.roles import choices_of, is_bore, is_roughness, METRES
from .materials import material_named
from .pipe_sizes import is_nominal, pipe_named

_IN_DIAMETERS = re.compile(r"(?<=[\d.])\s*[x×*]?\s*[Dd](?=\s*(?:$|[;,:±]|\.\.|\+/?-))")
_LETTER = re.compile(r"\s*[A-Za-z]")
_FILLERS = {"a", "an", "the", "at", "with", "and", "of"}


class Word(NamedTuple):
    value: Fraction  # in the quantity's unit
    remark: str


def takes_words(symbol: Symbol) -> bool:
    return is_bore(symbol) or is_roughness(symbol) or bool(choices_of(symbol))


def is_word(symbol: Symbol, text: str) -> bool:
    """Whether it is meant as one, known or not."""
    if symbol.unit in METRES and in_diameters(text):
        return True
    is_size = is_bore(symbol) and is_nominal(text)
    return is_size or (takes_words(symbol) and not is_bore(symbol) and bool(_LETTER.match(text)))


def size_for(symbol: Symbol, text: str, schedule: str = "", system: str = "") -> Word:
    pipe = pipe_named(text, schedule, system)
    return Word(pipe.bore / METRES[symbol.unit], str(pipe))


def word_for(symbol: Symbol, text: str, schedule: str = "") -> Word | None:
    """None for what is no word, and so should be a number."""
    if is_bore(symbol) and is_nominal(text):
        return size_for(symbol, text, schedule)
    if not _LETTER.match(text):
        return None
    if is_roughness(symbol):
        material = material_named(text)
        return Word(material.roughness / METRES[symbol.unit], str(material))
    return _chosen(symbol, text) if choices_of(symbol) else None


def _terms(text: str) -> set[str]:
    return set(re.findall(r"[a-z]+|\d+", text.lower())) - _FILLERS


def _chosen(symbol: Symbol, text: str) -> Word:
    """By all its words, or by enough of them to tell it from the others."""
    choices, typed = choices_of(symbol), _terms(text)
    if exact := [word for word in choices if _terms(word) == typed]:
        return Word(Fraction(choices[exact[0]]), "")
    fitting = [word for word in choices if typed and typed <= _terms(word)]
    if len(fitting) == 1:
        remark = f"{symbol.name} is taken as {choices[fitting[0]]}, {fitting[0]}"
        return Word(Fraction(choices[fitting[0]]), remark)
    listed = "; ".join(f"{choices[word]} {word}" for word in fitting or choices)
    raise InputError(f"{text.strip()[:40]!r} {'may be any' if fitting else 'is none'} of: {listed}")


def in_diameters(text: str) -> str:
    """The number, range or list in `1.5D` or `1..3D`; empty if the text is not in diameters."""
    plain = _IN_DIAMETERS.sub("", text).strip()
    is_bare = re.fullmatch(r"(?:[-+\d\s.,;:/±%eE]|log)+", plain)
    return plain if is_bare and plain != text.strip() else ""
