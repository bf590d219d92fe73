"""Which quantities a heading may mean, from their names, aliases and descriptions."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from ..common.errors import InputError
from ..symbolic.definition.model import Symbol
from ..symbolic.definition.structure import unknown_name
from .headings import (
    as_specific_gravity,
    is_number,
    LONGEST_HEADING,
    misfit,
    Reading,
    readings,
    spelt_out,
    text_in,
    words_in,
)

NO_INPUT = "none"  # --map "none=HEADING"
_MOST_SEARCHED = 2000  # cells read in full while looking for the header; then only bare names count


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
    "flowrate": "flow",
}
# Words that leave a quantity what it is, and words that make it another one.
_HARMLESS = _set("fluid liquid water oil product medium operating working process actual flowing")
_ANOTHER = _set(
    "drop loss differential difference diff delta rise class rating allowable allowed tolerance"
    " no number code tag ref source unit units uom"
)
_OF_SOMETHING_ELSE = _set("vapour vapor ambient insulation soil")
_OTHER_SIZES = _set("outside outer external od nominal nom dn nps nb schedule sch")
_LIMITS = _set("design test rated set max maximum min minimum limit")
_TOO_GENERAL = _set("number ratio coefficient factor")
_END_OF_SUBJECT = re.compile(
    r"[:,;(]|\b(?:of|in|on|at|over|per|for|to|from|through|between|above|below|before|after"
    r"|upstream|downstream)\b"
)


class Likeness(IntEnum):
    DOUBTFUL = 1  # it mentions the quantity, with words or a unit that may make it another
    PARTIAL = 2  # some of the words that describe it, and no others
    USUAL = 3  # an alias, or the whole description
    OTHER_CASE = 4
    NAME = 5


@dataclass(frozen=True)
class Match:
    symbol: Symbol
    likeness: Likeness
    unit: str
    fault: str = ""  # why the heading's unit does not fit
    by_name: bool = False


@lru_cache(maxsize=4096)
def _terms(text: str) -> tuple[str, ...]:
    words = (word.lower() for word in words_in(text))
    return tuple(_ABBREVIATIONS.get(word, word) for word in words if word not in _FILLERS)


def qualifies(text: str) -> bool:
    """Whether these words, above a heading, may turn it into another quantity."""
    return not (_ANOTHER | _OF_SOMETHING_ELSE | _OTHER_SIZES | _LIMITS).isdisjoint(_terms(text))


def is_of_something_else(heading: str) -> bool:
    return not _OF_SOMETHING_ELSE.isdisjoint(_terms(heading))


class _Names:
    def __init__(self, symbol: Symbol) -> None:
        self.symbol = symbol
        phrases = [
            terms for text in (*symbol.aliases, symbol.description) if (terms := _terms(text))
        ]
        self._usual = {frozenset(terms) for terms in phrases}
        self._joined = {"".join(terms) for terms in phrases}
        self._own = words_in(symbol.name)
        if len(symbol.name) > 3 or symbol.name[-1].isdigit():
            self._joined.add("".join(self._own).lower())
        subject = frozenset(_terms(_END_OF_SUBJECT.split(symbol.description)[0])[-1:])
        self._anchors = self._usual | ({subject} if subject - _TOO_GENERAL else set())
        self._known = _HARMLESS.union(*phrases, _terms(symbol.name))
        is_state = symbol.unit in ("Pa", "K")  # a design pressure is not that of the fluid
        another = _ANOTHER | _OF_SOMETHING_ELSE | (_LIMITS if is_state else set())
        another |= _OTHER_SIZES if is_state or "diameter" in self._known else set()
        self._another = another - self._known
        self.first_words = {*self._known, *self._joined, spelt_out(symbol.name).lower()}
        self._telling = [word for each in self._anchors if len(each) == 1 for word in each]

    def likeness(self, name: str, has_unit: bool) -> Likeness | None:
        own, plain = self.symbol.name, re.sub(r"[\s-]+", "_", spelt_out(name))
        if own in (name, plain):
            return Likeness.NAME
        if plain.lower() == own.lower():
            # Without a unit to show it, a thickness t must not pass for a temperature T.
            return Likeness.OTHER_CASE if has_unit or {own, plain} != {"t", "T"} else None
        terms = _terms(name)
        words = frozenset(terms)
        if words in self._usual or "".join(terms) in self._joined:
            return Likeness.USUAL if has_unit or len(name) > 1 else None
        if words & self._another:
            return None
        anchors = [anchor for anchor in self._anchors if anchor <= words]
        if set(self._own) <= set(words_in(name)) or (len(own) > 2 and own.lower() in words):
            anchors.append(frozenset([own]))
        if not anchors:
            long = (word for word in words if len(word) > 5)
            misspelt = any(difflib.get_close_matches(word, self._telling, 1, 0.85) for word in long)
            return Likeness.DOUBTFUL if misspelt else None
        if words <= self._known:
            rest = words - _HARMLESS - set(_terms(own))
            return Likeness.USUAL if rest in self._usual else Likeness.PARTIAL
        telling = has_unit or any(len("".join(anchor)) > 2 for anchor in anchors)
        return Likeness.DOUBTFUL if telling else None


def _key(heading: str) -> str:
    return " ".join(heading.split()).casefold()


class Vocabulary:
    """`inputs` may be columns. A heading that means one of `others` is thereby no input."""

    def __init__(
        self, inputs: Mapping[str, Symbol], others: Iterable[Symbol], mapped: Sequence[str] = ()
    ) -> None:
        self.inputs = inputs
        self._names = [_Names(symbol) for symbol in inputs.values()]
        self._others = [_Names(symbol) for symbol in others if symbol.name not in inputs]
        self._found: dict[tuple[str, bool], list[Match]] = {}
        self._first_words = {"sg", "sp", "spec"}.union(*(n.first_words for n in self._names))
        self._own_names = {name.lower() for name in inputs}
        self.mapped: list[tuple[str, str]] = []
        for entry in mapped:
            name, _, heading = (part.strip() for part in entry.partition("="))
            if not (name and heading):
                raise InputError(
                    f'--map takes "name=heading", such as "d=Bore [mm]", not {entry!r}'
                )
            if name not in inputs and name != NO_INPUT:
                raise unknown_name("input in --map", name, [*inputs, NO_INPUT])
            self.mapped.append((name, heading))

    def matches(self, heading: str, inches: bool = False) -> list[Match]:
        """The likeliest first. `inches` says that `d_in` is in inches, and no inner or inlet d."""
        if (heading, inches) not in self._found:
            found = [m for names in self._names if (m := _match(names, heading, inches))]
            found.sort(key=lambda match: -match.likeness)
            found = [match for match in found if match.likeness > Likeness.DOUBTFUL] or found
            rivals = (_match(names, heading, inches) for names in self._others if found)
            best = max((rival.likeness for rival in rivals if rival), default=0)
            self._found[heading, inches] = [
                m for m in found if m.by_name or m.likeness >= best or best < Likeness.USUAL
            ]
        return self._found[heading, inches]

    def pointed_at(self, wanted: str, heading: str) -> bool:
        """Whether `--map` means this heading; either may have a unit that the other lacks."""
        ours, theirs = (
            {_key(text), *(_key(r.name) for r in readings(text) if r.bracketed)}
            for text in (wanted, heading)
        )
        return bool(ours & theirs - {""})

    def meant(self, heading: str) -> list[Symbol]:
        """The inputs that this heading names, if its unit is right."""
        mapped = [name for name, wanted in self.mapped if self.pointed_at(wanted, heading)]
        return [self.inputs[name] for name in mapped if name in self.inputs] or [
            m.symbol
            for m in self.matches(heading, True)
            if m.likeness > Likeness.DOUBTFUL or m.fault
        ]

    def _is_worth_reading(self, text: str) -> bool:
        """A quick look, since a file may have 100 rows of 2000 texts to search."""
        start = _key(re.split(r"[\[(]", text[:LONGEST_HEADING])[0])
        if start in self._own_names or (text, True) in self._found:
            return True
        if any(start[:2] == _key(wanted)[:2] or len(start) == 1 for _, wanted in self.mapped):
            return len(self._found) < 2 * _MOST_SEARCHED
        if len(self._found) > _MOST_SEARCHED or not start or start[0].isdigit():
            return False
        return not self._first_words.isdisjoint(_terms(text[:LONGEST_HEADING])[:1])

    def score(self, row: Sequence[object]) -> float:
        """How much a row looks like the header. Numbers make it likelier a line of a title."""
        texts = {text_in(cell) for cell in row}
        named = [text for text in texts if self._is_worth_reading(text) and self.meant(text)]
        if not named:
            return 0
        numbers = any(map(is_number, texts))
        by_name = sum(any(match.by_name for match in self.matches(text)) for text in named)
        comment = bool(row) and text_in(row[0]).startswith("# ")
        return (len(named) + by_name / 2) * (0.6 if numbers or comment else 1)


def _match(names: _Names, heading: str, inches: bool) -> Match | None:
    if names.symbol.unit == "kg/m^3":
        if gravity := as_specific_gravity(heading):
            return _read_as(names, gravity, inches)
        if re.match(r"(?i)\W*API[\s_]gravity|°\s?API", heading):
            return Match(names.symbol, Likeness.DOUBTFUL, "", "degrees API are not read")
    found = [m for each in readings(heading) if (m := _read_as(names, each, inches))]
    return max(found, default=None, key=lambda match: (match.likeness, bool(match.unit)))


def _read_as(names: _Names, reading: Reading, inches: bool) -> Match | None:
    name, unit, bracketed = reading
    likeness = names.likeness(name, bool(unit))
    if likeness is None:
        return None
    by_name = likeness == Likeness.NAME and (bracketed or not unit)
    if fault := misfit(names.symbol, unit):
        sure = bracketed and likeness > Likeness.DOUBTFUL
        return Match(names.symbol, Likeness.DOUBTFUL, unit, fault, by_name) if sure else None
    if unit and not bracketed:
        if unit == "in" and not inches:
            return Match(
                names.symbol, Likeness.DOUBTFUL, unit, "'in' may be inches, inner or inlet"
            )
        likeness = min(likeness, Likeness.USUAL)
    return Match(names.symbol, likeness, unit, "", by_name)
