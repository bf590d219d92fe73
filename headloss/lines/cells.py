"""Which input of its component each cell of a row is, and its exact value."""

import re
from collections.abc import Collection, Mapping
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from typing import Any

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Definition, Symbol
from headloss.symbolic.definition.tree import Node, number
from headloss.symbolic.inputs.alternatives import FLUID
from headloss.symbolic.inputs.named_fluids import is_water, names_another_fluid, temperature_in
from headloss.symbolic.inputs.proportions import proportions
from headloss.symbolic.inputs.resolver import resolve_words
from headloss.symbolic.units.measures import Measured, measured, scale_for
from headloss.symbolic.units.numerals import split_number
from headloss.symbolic.units.words import is_word
from headloss.table_files.fuzzy_matching import MatchQuality
from headloss.table_files.headings import is_number, misfit, readings, text_in, words_in
from headloss.table_files.vocabulary import Vocabulary
from headloss.table_files.word_headings import word_heading

from .listing import Entry, NO_COMPONENT
from .quantities import ALTERNATIVES, FLOW, OF_ANY_ROW, OF_THE_FLUID
from .sizes import Sizes

_GENERAL = {**OF_ANY_ROW, **FLOW, **ALTERNATIVES, **OF_THE_FLUID}
_WORDS = ("size", "schedule", "material", FLUID)
_LEVELS = {"elevation", "level", "height", "z", "elev", "altitude"}
_FALLS = re.compile(r"(?i)(vertical )?(drop|fall|depth|vertical|el)( (m|mm|ft|in))?")
_EXTENTS = ("rise", "L")  # a cell of these that spans two rows would count twice


class Cells:
    """A heading that is exactly the name of any row's input means that alone, as `L` is not `l`."""

    def __init__(
        self, components: Collection[Definition], mark: str, schedule: str, units: Mapping[str, str]
    ) -> None:
        self._components, self._mark, self._units = components, mark, units
        self._names = {*_GENERAL, *(key for each in components for key in each.input)}
        self._meanings: dict[tuple[str, str], tuple[Symbol, str] | None] = {}
        self.unused: dict[str, None] = {}  # headings over numbers
        self.values: list[Measured] = []
        self.remarks: list[str] = []
        self.fluid = ""
        self.service = ""  # another fluid than water, under a vague heading
        self._sizes = Sizes(schedule)

    def of(self, entry: Entry, component: Definition) -> dict[str, Node]:
        texts, system = self._texts(entry, component)
        self._add_fluid(texts.pop(FLUID, "") if FLUID not in component.input else "")
        found = resolve_words(component, self._sizes.of(component, texts, system), texts)
        self.remarks += found.remarks
        symbols = _symbols_of(component) | proportions(component)
        values = {key: measured(symbols[key], text) for key, text in found.values.items()}
        for key in (key for key, each in values.items() if each.tolerance is not None):
            raise InputError(f"give a tolerance with the command, as TAG.{key}={values[key].typed}")
        self.values += values.values()
        return {key: exact_node(each.value) for key, each in values.items()}

    def _add_fluid(self, name: str) -> None:
        name = "water" if is_water(name) and not temperature_in(name) else name
        if name and (self.fluid or name).lower() != name.lower():
            raise InputError("its fluid differs from that of a row above, and a line has one")
        self.fluid = name or self.fluid

    def _texts(self, entry: Entry, component: Definition) -> tuple[dict[str, str], str]:
        """As a command would give them; and DN or NPS, if a heading says that of the sizes."""
        found, system = dict[str, str](), ""
        for heading, cell in entry.cells.items():
            meaning, role = self._meaning(heading, component), word_heading(heading)
            if not meaning and role and role.is_vague:
                self.service = self.service or text_in(cell) * names_another_fluid(text_in(cell))
            elif not meaning and role and role.name in _WORDS:
                if role.name in found:
                    raise InputError(f"two of its cells give the {role.name}; rename one")
                found[role.name] = text_in(cell)
                system = role.unit if role.name == "size" else system
                if role.name == "material" and is_number(cell):
                    raise InputError(f"{cell!r} is no material; give a roughness in a column eps")
            elif meaning:
                if (key := meaning[0].name) in found:
                    raise InputError(f"two of its cells give {key}")
                if key in _EXTENTS and heading in entry.merged:
                    raise InputError(f"its {heading!r} is merged with the cell above; split them")
                found[key] = self._text(*meaning, cell)
            elif any(self._meaning(heading, other) for other in self._components):
                if entry.is_a_rise:
                    raise InputError(NO_COMPONENT)
                takes = ", ".join(key for key in component.input if key not in FLOW)
                raise InputError(f"{component.name} has no use for {heading!r}; it takes {takes}")
            elif is_number(cell) or re.fullmatch(r"(?i)EL\W*\d.*", text_in(cell)):
                words = " ".join(words_in(heading)).lower()
                if _LEVELS.intersection(words.split()) or _FALLS.fullmatch(words):
                    raise InputError(
                        f"{heading!r} may be a level or a change of level; "
                        "give each row's gain in height in a column headed 'rise'"
                    )
                self.unused[heading] = None
        return found, system

    def _meaning(self, heading: str, component: Definition) -> tuple[Symbol, str] | None:
        """The quantity, and the heading's unit."""
        if (heading, component.digest) not in self._meanings:
            symbols = _symbols_of(component)
            role, alternatives = word_heading(heading), proportions(component)
            if role and role.name in alternatives:
                found: tuple[Symbol, str] | None = alternatives[role.name], role.unit
            else:
                found = None if role and role.name not in symbols else self._among(heading, symbols)
            self._meanings[heading, component.digest] = found
        return self._meanings[heading, component.digest]

    def _among(self, heading: str, symbols: Mapping[str, Symbol]) -> tuple[Symbol, str] | None:
        for name, unit, bracketed in readings(heading):
            if name in self._names and (bracketed or not unit):
                if name in symbols and (fault := misfit(symbols[name], unit)):
                    raise InputError(f"the column {heading!r}: {fault}")
                return (symbols[name], unit) if name in symbols else None
        matches = Vocabulary(symbols, ()).matches(heading)
        if not matches or (matches[0].quality <= MatchQuality.DOUBTFUL and not matches[0].fault):
            return None
        if matches[0].fault:
            raise InputError(f"the column {heading!r}: {matches[0].fault}")
        if rivals := [m.symbol.name for m in matches[1:] if m.quality == matches[0].quality]:
            raise InputError(
                f"the column {heading!r} may be {matches[0].symbol.name} or {rivals[0]}; head it so"
            )
        return matches[0].symbol, matches[0].unit

    def _text(self, symbol: Symbol, unit: str, cell: Any) -> str:
        """A number gets a decimal point, and its heading's unit."""
        if type(cell) in (int, float):
            return f"{cell!r} {unit or self._no_unit(symbol)}"
        if is_word(symbol, text := text_in(cell).removeprefix("'")):
            return text
        try:
            digits, own = split_number(text, self._mark, False)
        except InputError as error:
            raise InputError(f"{symbol.name}: {error}") from None
        return f"{digits} {own or unit or self._no_unit(symbol)}"

    def _no_unit(self, symbol: Symbol) -> str:
        """A bare number is in SI, whatever a remark in the file says."""
        for unit, remark in self._units.items() if symbol.unit else ():
            if not misfit(symbol, unit) and scale_for(symbol, unit)[0] != 1:
                raise InputError(
                    f"the list says {remark!r}, and {symbol.name} has no unit; "
                    f"put one in its heading, as in {symbol.name} [{unit}]"
                )
        return ""


def _symbols_of(component: Definition) -> dict[str, Symbol]:
    return _GENERAL | {key: component.symbols[key] for key in component.input}


def exact_node(value: Fraction) -> Node:
    """A decimal where one is exact, else a quotient."""
    try:
        decimal = Context(30, traps=[Inexact]).divide(Decimal(value.numerator), value.denominator)
    except Inexact:
        return Node("div", number(value.numerator), number(value.denominator))
    return number(
        f"{decimal:f}" if -5 <= decimal.adjusted() < 9 else f"{decimal:e}".replace("+", "")
    )
