"""Which quantities a heading may mean, from their names, aliases and descriptions."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.definition.roles import is_bore
from headloss.symbolic.definition.structure import unknown_name

from .fuzzy_matching import is_no_bore, MatchQuality, Names, terms_of, translated
from .headings import (
    as_specific_gravity,
    is_number,
    LONGEST_HEADING,
    misfit,
    narrowed,
    Reading,
    readings,
    text_in,
)
from .word_headings import word_heading

NO_INPUT = "none"  # --map "none=HEADING"
NO_DEGREES_API = "degrees API are not read"
_MOST_SEARCHED = 2000  # cells read in full while looking for the header; then only bare names count


@dataclass(frozen=True)
class Match:
    symbol: Symbol
    quality: MatchQuality
    unit: str
    fault: str = ""  # why the heading's unit does not fit
    by_name: bool = False


def _key(heading: str) -> str:
    return " ".join(narrowed(heading).split()).casefold()


class Vocabulary:
    """`inputs` may be columns. A heading that means one of `others` is thereby no input."""

    def __init__(
        self, inputs: Mapping[str, Symbol], others: Iterable[Symbol], mapped: Sequence[str] = ()
    ) -> None:
        self.inputs = inputs
        self._names = [Names(symbol) for symbol in inputs.values()]
        self._others = [Names(symbol) for symbol in others if symbol.name not in inputs]
        self.others = [names.symbol for names in self._others]
        self._found: dict[tuple[str, bool], list[Match]] = {}
        self._first_words = {"sg", "sp", "spec", "percent"}.union(
            *(n.first_words for n in self._names)
        )
        self._has_bore = any(map(is_bore, inputs.values()))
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
            found.sort(key=lambda match: -match.quality)
            found = [match for match in found if match.quality > MatchQuality.DOUBTFUL] or found
            rivals = (_match(names, heading, inches) for names in self._others if found)
            best = max((rival.quality for rival in rivals if rival), default=0)
            self._found[heading, inches] = [
                m for m in found if m.by_name or m.quality >= best or best < MatchQuality.USUAL
            ]
        return self._found[heading, inches]

    def including(self, symbols: Mapping[str, Symbol]) -> "Vocabulary":
        mapped = [f"{name}={heading}" for name, heading in self.mapped]
        return Vocabulary({**symbols, **self.inputs}, self.others, mapped)

    def among(self, names: Collection[str]) -> "Vocabulary":
        """One that knows only these inputs, and so is quicker."""
        return Vocabulary({name: self.inputs[name] for name in names}, self.others)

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
            if m.quality > MatchQuality.DOUBTFUL or m.fault
        ]

    def _is_worth_reading(self, text: str) -> bool:
        """A quick look, since a file may have 100 rows of 2000 texts to search."""
        start = _key(re.split(r"[\[(]", narrowed(text[:LONGEST_HEADING]))[0])
        if start in self._own_names or (text, True) in self._found:
            return True
        if any(start[:2] == _key(wanted)[:2] or len(start) == 1 for _, wanted in self.mapped):
            return len(self._found) < 2 * _MOST_SEARCHED
        if len(self._found) > _MOST_SEARCHED or not start or start[0].isdigit():
            return False
        text = text[:LONGEST_HEADING]
        first = {*terms_of(text)[:1], *translated(text)[:1]}
        return not self._first_words.isdisjoint(first) or bool(re.match(r"\w+\.", text))

    def score(self, row: Sequence[object]) -> float:
        """How much a row looks like the header. Numbers make it likelier a line of a title."""
        texts = {text_in(cell) for cell in row}
        named = [text for text in texts if self._is_worth_reading(text) and self.meant(text)]
        if not named:  # a table may hold nothing but nominal sizes
            roles = (word_heading(text) for text in map(text_in, row[:20]) if text[:1].isalpha())
            return 0.25 * (self._has_bore and any(role and role.name == "size" for role in roles))
        numbers = any(map(is_number, texts))
        by_name = sum(any(match.by_name for match in self.matches(text)) for text in named)
        comment = bool(row) and text_in(row[0]).startswith("# ")
        return (len(named) + by_name / 2) * (0.6 if numbers or comment else 1)


def _match(names: Names, heading: str, inches: bool) -> Match | None:
    if names.symbol.unit == "kg/m^3":
        if gravity := as_specific_gravity(heading):
            return _read_as(names, gravity, inches)
        if re.match(r"(?i)\W*API[\s_]gravity|°\s?API", heading):
            return Match(names.symbol, MatchQuality.DOUBTFUL, "", NO_DEGREES_API)
    found = [m for each in readings(heading) if (m := _read_as(names, each, inches))]
    return max(found, default=None, key=lambda match: (match.quality, bool(match.unit)))


def _read_as(names: Names, reading: Reading, inches: bool) -> Match | None:
    name, unit, bracketed = reading
    quality = names.quality(name, bool(unit))
    if quality is None:
        return None
    by_name = quality == MatchQuality.NAME and (bracketed or not unit)
    if fault := misfit(names.symbol, unit):
        sure = bracketed and quality > MatchQuality.DOUBTFUL and (by_name or not is_no_bore(unit))
        return Match(names.symbol, MatchQuality.DOUBTFUL, unit, fault, by_name) if sure else None
    if unit and not bracketed:
        if unit == "in" and not inches:
            return Match(
                names.symbol, MatchQuality.DOUBTFUL, unit, "'in' may be inches, inner or inlet"
            )
        quality = min(quality, MatchQuality.USUAL)
    return Match(names.symbol, quality, unit, "", by_name)
