"""The symbols of a document: their names, what is said of them, and which are spelt two ways."""

import contextlib
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from headloss.latex.lexer import GREEK
from headloss.latex.macros import Macro
from headloss.latex.reader import symbol_name
from headloss.latex.results import LatexError
from headloss.latex.scope import loosely
from headloss.latex.symbols import ACCENTS
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.language.plain_sympy import latex_of

from .document import Document, Entry
from .findings import Finding, Kind
from .printed_units import unit_in

_HARMLESS = {*GREEK, *ACCENTS, "mathrm", "mathit", "text", "rm", "infty", "prime", "circ"}


class Vocabulary:
    def __init__(self, document: Document) -> None:
        # A parameter's name is seldom its symbol, and that is no fault.
        self._respelt = Kind.CHOICE if document.result else Kind.FAULT
        self.macros: Mapping[str, Macro] = document.macros
        self.entries: dict[str, Entry] = {}
        self.printed: dict[str, str] = {}  # each name's LaTeX in the formulas, as first met
        self.lines: dict[str, int] = {}  # where that is
        self.merged: dict[str, str] = {}  # other spellings, and the names that they stand for
        for entry in document.entries:
            self.describe(entry)

    def describe(self, entry: Entry) -> None:
        """A later entry only adds what the earlier one lacks."""
        if key := self.name_of(entry.spelling):
            key = next((other for other in self.entries if loosely(other) == loosely(key)), key)
            old = self.entries.setdefault(key, entry)
            unit = entry.unit if old.unit is None else old.unit
            self.entries[key] = replace(
                old, description=old.description or entry.description, unit=unit
            )

    def name_of(self, spelling: str) -> str:
        """Nothing if it is not one symbol."""
        with contextlib.suppress(LatexError):
            return symbol_name(spelling, self.macros)
        return ""

    @property
    def known(self) -> dict[str, str]:
        """For the reader of formulas."""
        return {key: key for key in (*self.entries, *self.printed)} | self.merged

    def unit(self, key: str) -> str | None:
        return self.entries[key].unit if key in self.entries else None

    def set_unit(self, key: str, unit: str) -> None:
        self.describe(Entry(key, "", unit, 0))

    def given_in(
        self, key: str, text: str, line: int, may_convert: bool = False
    ) -> Iterator[Finding]:
        """A constant is printed with this unit, which should be its quantity's."""
        unit, own = unit_in(text), self.unit(key)
        if own is None and unit:
            self.set_unit(key, unit)
        elif unit != own and not may_convert:
            yield Finding(
                Kind.GUESS, line, f"{key} is given in {text}, and is taken as it stands", key
            )

    def symbol(self, key: str) -> Symbol:
        """Its LaTeX goes into documents, so it is as printed only if that runs no other command."""
        latex = self.printed.get(key, "")
        commands = set(re.findall(r"\\([A-Za-z]+|.)", latex))
        is_plain = re.fullmatch(r"[\w\\{}^',*+ -]+", latex, re.ASCII) and commands <= _HARMLESS
        is_plain = is_plain and latex.count("{") == latex.count("}") and "^^" not in latex
        words = self.entries[key].description.replace("$", "") if key in self.entries else ""
        if re.match(r"[A-Z][a-z]+\b", words) and not re.match(
            r"\w+ (number|friction)", words, re.I
        ):
            words = words[0].lower() + words[1:]  # but Reynolds and Darcy keep their capitals
        return Symbol(
            key, latex if is_plain else latex_of("", key), words or key, self.unit(key) or ""
        )

    def find(self, spelling: str, among: Collection[str]) -> str:
        """The quantity that an example means, which may leave out a subscript."""
        key = self.name_of(spelling)
        key = self.merged.get(key, key)
        for alike in (
            [key] * (key in among),
            [other for other in among if _fold(other) == _fold(key)],
            [other for other in among if _stem(other) == key and key not in self.entries],
        ):
            if len(alike) == 1:
                return alike[0]
        return ""

    def merge_spellings(self, used: Collection[str], defined: Collection[str]) -> Iterator[Finding]:
        """A symbol that the document does not explain is taken for its twin that it does."""
        names = list(dict.fromkeys([*self.entries, *used]))
        # Only beside a nearly complete table is a lone v more likely V than another quantity.
        is_complete = 5 * sum(key not in self.entries for key in used) <= len(used)
        for key in (key for key in used if key not in self.entries):
            others = [x for x in names if x != key and x not in self.merged]
            if key in defined:
                twins = [x for x in others if _fold(x) == _fold(key) and x not in defined]
                twins = [x for x in twins if x in self.entries]
            else:
                explained = [x for x in others if x in self.entries or x in defined]
                listed = [x for x in others if x in self.entries]
                twins = (
                    [x for x in explained if _fold(x) == _fold(key)]
                    or [x for x in listed if _stem(x) == key and (is_complete or x not in used)]
                    or [
                        x
                        for x in listed
                        if _caseless(x) == _caseless(key) and (is_complete or x not in used)
                    ]
                )
            if len(twins) == 1:
                self.merged[key] = twins[0]
                text = f"{key} and {twins[0]} seem to be one symbol, and are taken so"
                yield Finding(self._respelt, self.lines[key], text, twins[0])
            elif alike := [x for x in others if _fold(x) == _fold(key) and x < key]:
                text = f"{key} and {alike[0]} may be one symbol; they are kept apart"
                yield Finding(Kind.FAULT, self.lines[key], text, key)


def _fold(key: str) -> str:
    """What print confuses: the letter o with zero, and the level of a subscript."""
    return re.sub("(?<=.)[0O]", "o", loosely(key))


def _caseless(key: str) -> str:
    """Code also writes dP for a difference."""
    return loosely(key.replace("Delta_", "d")).lower()


def _stem(key: str) -> str:
    return key.rpartition("_")[0]
