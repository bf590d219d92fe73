"""How much the words of a heading are like the names of one quantity."""

import difflib
import re
from enum import IntEnum
from functools import lru_cache

from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.definition.roles import is_bore

from .headings import spelt_out, words_in
from .languages import in_english


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_FILLERS = _set("the a an of rate value")
_ABBREVIATIONS = {
    **dict.fromkeys(("dia", "diam", "ø"), "diameter"),
    **dict.fromkeys(("inside", "inner", "int"), "internal"),
    **dict.fromkeys(("thk", "thick"), "thickness"),
    **dict.fromkeys(("vol", "volumetric"), "volume"),
    **dict.fromkeys(("press", "pres"), "pressure"),
    **dict.fromkeys(("op", "oper"), "operating"),
    **{word[:4]: word for word in ("temperature", "viscosity", "density")},
    **{word[:3]: word for word in ("length", "absolute", "dynamic", "kinematic", "relative")},
    **dict.fromkeys(("rgh", "rghns"), "roughness"),
    **dict.fromkeys(("%", "pct"), "percent"),
    "flowrate": "flow",
}
# Words that leave a quantity what it is, and words that make it another one.
_HARMLESS = _set("fluid liquid water oil product medium operating working process actual flowing")
_ANOTHER = _set(
    "drop loss differential difference diff delta rise class rating allowable allowed tolerance"
    " no number code tag ref source unit units uom"
)
_OF_SOMETHING_ELSE = _set("vapour vapor ambient insulation soil")
_SOLIDS = _set("steel concrete lining coating")  # their density is not the fluid's
_OTHER_SIZES = _set("outside outer external od nominal nom dn nps nb schedule sch")
# Diameters that give another area of flow than the bore's.
_NO_BORES = _set("hydraulic hydr hyd dh h equivalent equiv eq deq effective eff wetted mean")
_LIMITS = _set("design test rated set max maximum min minimum limit")
_TOO_GENERAL = _set("number ratio coefficient factor")
_END_OF_SUBJECT = re.compile(
    r"[:,;(]|\b(?:of|in|on|at|over|per|for|to|from|through|between|above|below|before|after"
    r"|upstream|downstream)\b"
)


class MatchQuality(IntEnum):
    DOUBTFUL = 1  # it mentions the quantity, with words or a unit that may make it another
    PARTIAL = 2  # some of the words that describe it, and no others
    USUAL = 3  # an alias, or the whole description
    OTHER_CASE = 4
    NAME = 5


@lru_cache(maxsize=4096)
def terms_of(text: str) -> tuple[str, ...]:
    words = (word.lower() for word in words_in(text))
    return tuple(_ABBREVIATIONS.get(word, word) for word in words if word not in _FILLERS)


@lru_cache(maxsize=4096)
def translated(text: str) -> tuple[str, ...]:
    words = (each for term in terms_of(text) for each in in_english(term) or (term,))
    return tuple(word for word in words if word not in _FILLERS)


def qualifies(text: str) -> bool:
    """Whether these words, above a heading, may turn it into another quantity."""
    others = _ANOTHER | _OF_SOMETHING_ELSE | _OTHER_SIZES | _LIMITS
    return not others.isdisjoint(translated(text)) or is_no_bore(text)


def is_no_bore(text: str) -> bool:
    """`Hydraulic` may be half of a heading; `Hydraulic data` is over a group of them."""
    words = {*translated(text)} - {"diameter"}
    return bool(words) and words <= _NO_BORES


def is_another_size(text: str) -> bool:
    """Whether it says no more than `OD` or `Nominal`."""
    return bool(translated(text)) and (_OTHER_SIZES | _NO_BORES).issuperset(translated(text))


def is_of_something_else(heading: str) -> bool:
    return not (_OF_SOMETHING_ELSE | _SOLIDS).isdisjoint(translated(heading))


def is_a_state(symbol: Symbol) -> bool:
    """A table has many pressures and temperatures that are not those of the fluid."""
    return symbol.unit in ("Pa", "K")


class Names:
    def __init__(self, symbol: Symbol) -> None:
        self.symbol = symbol
        phrases = [
            terms for text in (*symbol.aliases, symbol.description) if (terms := terms_of(text))
        ]
        self._usual = {frozenset(terms) for terms in phrases}
        self._joined = {"".join(terms) for terms in phrases}
        self._own = words_in(symbol.name)
        if len(symbol.name) > 3 or symbol.name[-1].isdigit():
            self._joined.add("".join(self._own).lower())
        subject = frozenset(terms_of(_END_OF_SUBJECT.split(symbol.description)[0])[-1:])
        self._anchors = self._usual | ({subject} if subject - _TOO_GENERAL else set())
        self._known = _HARMLESS.union(*phrases, terms_of(symbol.name))
        self._spelt = {word for terms in phrases for word in terms}
        is_state = is_a_state(symbol)
        another = _ANOTHER | _OF_SOMETHING_ELSE | (_LIMITS if is_state else set())
        another |= _OTHER_SIZES if is_state or "diameter" in self._known else set()
        another |= _NO_BORES if is_bore(symbol) else set()
        another |= _SOLIDS if symbol.name == "rho" else set()
        self._another = another - self._known
        self.first_words = {*self._known, *self._joined, spelt_out(symbol.name).lower()}
        self._telling = [word for each in self._anchors if len(each) == 1 for word in each]

    def quality(self, name: str, has_unit: bool) -> MatchQuality | None:
        own, plain = self.symbol.name, re.sub(r"[\s-]+", "_", spelt_out(name))
        if own in (name, plain):
            return MatchQuality.NAME
        if plain.lower() == own.lower():
            # Without a unit to show it, a thickness t must not pass for a temperature T.
            return MatchQuality.OTHER_CASE if has_unit or {own, plain} != {"t", "T"} else None
        terms = terms_of(name)
        found = self._by_words(name, terms, has_unit)
        if found and found > MatchQuality.DOUBTFUL:
            return found
        for other in (translated(name), self._in_full(name, terms)):
            guess = self._by_words(name, other, has_unit) if other != terms else None
            if guess and guess > MatchQuality.DOUBTFUL:
                # Only a unit can bear a guess out: a French densité is a specific gravity.
                return MatchQuality.PARTIAL if has_unit else MatchQuality.DOUBTFUL
            is_telling = has_unit or other == translated(name) or re.search(r"\w{4}\.", name)
            if guess and is_telling and not is_a_state(self.symbol):
                found = guess
        return None if self._another.intersection(translated(name)) else found

    def _in_full(self, name: str, terms: tuple[str, ...]) -> tuple[str, ...]:
        """With the words that are cut short, as in `Rough.` and `Sp. heat`, completed."""

        def completed(term: str) -> str:
            dotted = f"{term}." in name.lower()
            shortest = (3 if dotted else 4) - (len(terms) > 1 and dotted)
            if term in self._known or len(term) < shortest:
                return term
            return min((word for word in self._spelt if word.startswith(term)), default=term)

        full = tuple(map(completed, terms))
        return full if "." in name or self._known.issuperset(full) else terms

    def _by_words(self, name: str, terms: tuple[str, ...], has_unit: bool) -> MatchQuality | None:
        own, words = self.symbol.name, frozenset(terms)
        if words in self._usual or "".join(terms) in self._joined:
            return MatchQuality.USUAL if has_unit or len(name) > 1 else None
        if words & self._another:
            return None
        anchors = [anchor for anchor in self._anchors if anchor <= words]
        if set(self._own) <= set(words_in(name)) or (len(own) > 2 and own.lower() in words):
            anchors.append(frozenset([own]))
        if not anchors:
            long = (word for word in words if len(word) > 5)
            misspelt = any(
                difflib.get_close_matches(word, self._telling, 1, 0.85)
                or sorted(word) in map(sorted, self._telling)
                for word in long
            )
            return MatchQuality.DOUBTFUL if misspelt else None
        if words <= self._known:
            rest = words - _HARMLESS - set(terms_of(own))
            return MatchQuality.USUAL if rest in self._usual else MatchQuality.PARTIAL
        telling = has_unit or any(len("".join(anchor)) > 2 for anchor in anchors)
        return MatchQuality.DOUBTFUL if telling else None
