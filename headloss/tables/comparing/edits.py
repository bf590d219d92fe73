"""Small changes to a workbook's formulas, of the kinds that undo a slip."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import filterfalse

from .book import Book, Content, Place, TOKEN

GRAVITY = 9.80665
_ROUNDED = {
    "π": math.pi,
    "π/4": math.pi / 4,
    "g": GRAVITY,
    "2g": 2 * GRAVITY,
    "g in ft/s2": GRAVITY / 0.3048,
    "2g in ft/s2": 2 * GRAVITY / 0.3048,
}
_ARCHIMEDES = re.compile(r"(?<![\w.$/^])22/7(?![\w.^%])")
_OTHER_FUNCTIONS = {
    "LN": ("LOG10(", "has LN for LOG10"),
    "LOG10": ("LN(", "has LOG10 for LN"),
    "LOG": ("LN(", "has LOG for LN"),
    **dict.fromkeys(("ROUND", "ROUNDUP", "ROUNDDOWN"), ("CHOOSE(1;", "rounds its value")),
}


@dataclass(frozen=True)
class Literal:
    """A number in a formula, or a cell that is one."""

    place: Place
    value: float
    span: tuple[int, int] | None = None


def literals(book: Book, places: Sequence[Place]) -> Iterator[Literal]:
    for place in filterfalse(book.is_an_array, places):
        if place in book.formulas:
            text, end = book.formulas[place], 0
            for token in TOKEN.finditer(text):
                if token["number"] and token.start() >= end:
                    pi = _ARCHIMEDES.match(text, token.start())
                    start, end = (pi or token).span()
                    yield Literal(place, 22 / 7 if pi else float(token[0]), (start, end))
        elif isinstance(value := book.stored.get(place), float):
            yield Literal(place, value)


def with_values(book: Book, values: dict[Literal, float]) -> dict[Place, Content]:
    entries: dict[Place, Content] = {}
    for literal in sorted(values, key=lambda each: each.span or (0, 0), reverse=True):
        if literal.span:
            text, (start, end) = (
                str(entries.get(literal.place, book.formulas[literal.place])),
                literal.span,
            )
            entries[literal.place] = f"{text[:start]}({repr(values[literal]).upper()}){text[end:]}"
        else:
            entries[literal.place] = values[literal]
    return entries


def rounded_constant(value: float) -> tuple[str, float] | None:
    """What this number is a rounding of, if of anything."""
    if value == 22 / 7:
        return "π", math.pi
    digits = len(f"{value:.15g}".replace(".", "").strip("0"))
    for name, exact in _ROUNDED.items():
        unit = 10.0 ** (math.floor(math.log10(exact)) - digits + 1)
        if 1e-13 < abs(value / exact - 1) < 2e-3 and abs(value - exact) < unit:
            return name, exact
    return None


def other_functions(
    book: Book, places: Sequence[Place]
) -> Iterator[tuple[dict[Place, Content], str]]:
    """Each function exchanged in one cell, and then in all of them."""
    for function, (other, wording) in _OTHER_FUNCTIONS.items():
        edited: dict[Place, Content] = {}
        for place in (p for p in places if p in book.formulas and not book.is_an_array(p)):
            text = book.formulas[place]
            for token in reversed(list(TOKEN.finditer(text))):
                if token["function"] == function:
                    edited[place] = text = text[: token.start()] + other + text[token.end() :]
        yield from (({place: text}, wording) for place, text in edited.items())
        if len(edited) > 1:
            yield edited, wording
