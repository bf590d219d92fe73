"""Conditions in running text, such as "for $Re$ above 4000" or "50 ≤ d ≤ 1000 mm"."""

import re
from dataclasses import dataclass
from decimal import Decimal

from headloss.latex.reader import read_condition
from headloss.latex.results import LatexError
from headloss.symbolic.definition.tree import (
    all_of,
    any_of,
    COMPARISONS,
    Node,
    number,
    rational_value,
    rewrite,
    substitute,
    TRUE,
    walk,
)
from headloss.symbolic.definition.tree import name as named
from headloss.symbolic.units.conversion import convert

from .printed_units import converts, NUMBER, unit_in, untypeset
from .vocabulary import Vocabulary

RELATION = re.compile(r"[<>≤≥⩽⩾]|\\(?:[lg]eq?(?:slant)?|[lg]t|ll|gg|(?:less|gtr)sim)(?![a-z])")
_LIMIT = rf"\$?{NUMBER}[^\s$]*\$?(?: ?[^\s\d]{{1,6}}\d?)??"
_IN_WORDS = (
    (rf"(\S+) (?:is |lies )?(?:between|from) ({_LIMIT}) (?:and|to) (?=\$?[-\d])", r"\2 <= \1 <= "),
    (r"(?:is )?\b(?:below|under|(?:less|smaller|lower) than) (?=\$?[-\d])", "< "),
    (r"(?:is )?\b(?:above|over|exceeds|(?:greater|larger|higher|more) than) (?=\$?[-\d])", "> "),
    (r"(?:is |of )?\b(?:up to|at most) (?=\$?[-\d])", "<= "),
    (r"(?:is |of )?\bat least (?=\$?[-\d])", ">= "),
    (r"(?<=\d)(?=[°%])", " "),
)
_ONE_VALUE = re.compile(r"(?i)\b(for|if|when) \S+ ?= ?-?\d")
_LONGEST = 1000  # characters of a sentence
_NEGATED = re.compile(r"(?i)\b(not|unless|except|never|no longer|cannot|invalid|outside)\b")


@dataclass(frozen=True)
class Stated:
    condition: Node = TRUE
    unread: bool = False  # the words compare something, but not all of that is understood


def condition_in(sentence: str, vocabulary: Vocabulary) -> Stated:
    if len(sentence) > _LONGEST:
        return Stated(unread=bool(RELATION.search(sentence)))
    text = untypeset(sentence)
    for pattern, new in _IN_WORDS:
        text = re.sub(pattern, new, text)
    runs = _runs(text, vocabulary)
    parts = [_read(words, units, vocabulary) for words, units in runs]
    if None in parts or (parts and _NEGATED.search(text)) or _ONE_VALUE.search(text):
        return Stated(unread=True)
    found = [part for part in parts if part]
    between = text[: [*RELATION.finditer(text)][-1].start()] if found else ""
    between = RELATION.split(between, maxsplit=1)[-1]
    if len(found) > 1 and re.search(r"\bor\b", between):
        return Stated(unread=True) if " and " in between else Stated(any_of(found))
    return Stated(all_of(found))


def _runs(text: str, vocabulary: Vocabulary) -> list[tuple[list[str], set[str]]]:
    """The stretches of mathematics that hold a comparison, each less the units of its numbers."""
    runs: list[tuple[list[str], set[str]]] = [([], set())]
    for word in re.findall(r"[,;:](?!\S)|\S+?(?=[,;:.]?(?:\s|$))", text):
        words, units = runs[-1]
        core = word.strip("().")
        after_number = words and re.fullmatch(rf".*(?<![\w^{{]){NUMBER}", words[-1])
        is_symbol = vocabulary.name_of(core) in vocabulary.known
        if (
            after_number
            and (unit := unit_in(core))
            and (core != "in" or text.rstrip(".)").endswith(" in"))
        ):
            units.add(unit)
        elif is_symbol or (re.search(r"[\d\\<>≤≥=_/^*+{}]|^-$", core) and core[0] != "["):
            words.append(word)
        else:
            runs.append(([], set()))
    return [run for run in runs if RELATION.search(" ".join(run[0]))]


def _read(words: list[str], units: set[str], vocabulary: Vocabulary) -> Node | None:
    text = " ".join(words)
    if text.count("(") != text.count(")"):
        text = text.removeprefix("(") if text.count("(") > text.count(")") else text.rstrip(")")
    # In "the bore d (d > 0.05)" the first symbol is part of the sentence.
    text = re.sub(r"^[^()<>]* \((.*[<>≤≥\\].*)\)$", r"\1", text)
    try:
        reading = read_condition(text, vocabulary.known, macros=vocabulary.macros)
    except LatexError:
        return None
    merged = {old: named(new) for old, new in vocabulary.merged.items()}
    condition = substitute(reading.statements[0].condition, merged)
    comparisons = [part for part in walk(condition) if part.op in COMPARISONS]
    if not condition.names <= vocabulary.known.keys() or not all(c.names for c in comparisons):
        return None
    return _in_own_unit(condition, units, vocabulary) if units else condition


def _in_own_unit(condition: Node, units: set[str], vocabulary: Vocabulary) -> Node | None:
    """Only where one symbol is compared with numbers, all in one unit."""
    sides = [side for part in walk(condition) if part.op in COMPARISONS for side in part.args]
    if len(units) > 1 or len(condition.names) > 1:
        return None
    (unit,), (key,) = units, condition.names
    own = vocabulary.unit(key)
    if own is None or not converts(unit, own):
        return None
    if any(side.op != "name" and rational_value(side) is None for side in sides):
        return None

    def converted(side: Node) -> Node:
        if (value := rational_value(side)) is None:
            return side
        return number(f"{Decimal(repr(float(convert(value, unit, own)))).normalize():f}")

    return rewrite(
        condition, lambda x: x.with_args(map(converted, x.args)) if x.op in COMPARISONS else x
    )
