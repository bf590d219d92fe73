"""Which input of its component each cell of a row is, and its exact value."""

import re
from collections.abc import Collection, Mapping
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from typing import Any

from ..common.errors import InputError
from ..symbolic.definition.model import Definition, Symbol
from ..symbolic.definition.roles import METRES
from ..symbolic.definition.tree import Node, number
from ..symbolic.proportions import proportions, ratios
from ..symbolic.units.measures import Measured, measured
from ..symbolic.units.numerals import split_number
from ..symbolic.units.words import in_diameters
from ..tables.files.headings import is_number, misfit, readings, text_in, words_in
from ..tables.files.likeness import Likeness
from ..tables.files.roles import role_of
from ..tables.files.vocabulary import Vocabulary
from .listing import Entry, NO_COMPONENT
from .quantities import FLOW, OF_ANY_ROW, STAND_INS
from .words import Words

_GENERAL = {**OF_ANY_ROW, **FLOW, **STAND_INS}
_LEVELS = {"elevation", "level", "height", "z", "elev", "altitude"}
_FALLS = re.compile(r"(?i)(vertical )?(drop|fall|depth|vertical|el)( (m|mm|ft|in))?")
_EXTENTS = ("rise", "L")  # a cell of these that spans two rows would count twice


class Cells:
    """A heading that is exactly the name of any row's input means that alone, as `L` is not `l`."""

    def __init__(self, components: Collection[Definition], mark: str) -> None:
        self._components, self._mark = components, mark
        self._names = {*_GENERAL, *(key for each in components for key in each.input)}
        self._meanings: dict[tuple[str, str], tuple[Symbol, str] | None] = {}
        self.unused: dict[str, None] = {}  # headings over numbers
        self.values: list[Measured] = []
        self.words = Words()

    def of(self, entry: Entry, component: Definition) -> dict[str, Node]:
        found: dict[str, Node] = {}
        meant = [heading for heading in entry.cells if self._meaning(heading, component)]
        worded = self.words.begin(entry, meant)
        for heading, cell in entry.cells.items():
            if heading in worded:
                continue
            if meaning := self._meaning(heading, component):
                key, value = self._read(component, *meaning, cell)
                if key in found:
                    raise InputError(f"two of its cells give {key}")
                if key in _EXTENTS and heading in entry.merged:
                    raise InputError(f"its {heading!r} is merged with the cell above; split them")
                found[key] = exact_node(value)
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
        return found | {key: exact_node(value) for key, value in self.words.rest(component, found)}

    def _read(
        self, component: Definition, symbol: Symbol, unit: str, cell: Any
    ) -> tuple[str, Fraction]:
        """With the name of the input that it gives, which for `1.5D` is a stand-in."""
        if (word := self.words.value(symbol, text_in(cell))) is not None:
            return symbol.name, word
        if symbol.unit in METRES and (ratio := in_diameters(text_in(cell))):
            if symbol.name not in ratios(component):
                raise InputError(f"{symbol.name} cannot be in diameters here; give a length")
            symbol, unit, cell = ratios(component)[symbol.name], "", ratio
            self.words.remarks["D is the bore, and not the nominal size"] = None
        self.values.append(value := self._value(symbol, unit, cell))
        return symbol.name, value.value

    def _meaning(self, heading: str, component: Definition) -> tuple[Symbol, str] | None:
        """The quantity, and the heading's unit."""
        if (heading, component.digest) not in self._meanings:
            symbols = _GENERAL | {key: component.symbols[key] for key in component.input}
            role, stand_ins = role_of(heading), proportions(component)
            if role and role.name in stand_ins:
                found: tuple[Symbol, str] | None = stand_ins[role.name], role.unit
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
        if not matches or (matches[0].likeness <= Likeness.DOUBTFUL and not matches[0].fault):
            return None
        if matches[0].fault:
            raise InputError(f"the column {heading!r}: {matches[0].fault}")
        if rivals := [m.symbol.name for m in matches[1:] if m.likeness == matches[0].likeness]:
            raise InputError(
                f"the column {heading!r} may be {matches[0].symbol.name} or {rivals[0]}; head it so"
            )
        return matches[0].symbol, matches[0].unit

    def _value(self, symbol: Symbol, unit: str, cell: Any) -> Measured:
        try:
            if type(cell) in (int, float):
                digits, own = repr(cell), ""
            else:
                digits, own = split_number(text_in(cell).removeprefix("'"), self._mark, False)
        except InputError as error:
            raise InputError(f"{symbol.name}: {error}") from None
        value = measured(symbol, f"{digits} {own or unit}")
        if value.tolerance is not None:
            raise InputError(f"give a tolerance with the command, as TAG.{symbol.name}={cell}")
        return value


def exact_node(value: Fraction) -> Node:
    """A decimal where one is exact, else a quotient."""
    try:
        decimal = Context(30, traps=[Inexact]).divide(Decimal(value.numerator), value.denominator)
    except Inexact:
        return Node("div", number(value.numerator), number(value.denominator))
    return number(
        f"{decimal:f}" if -5 <= decimal.adjusted() < 9 else f"{decimal:e}".replace("+", "")
    )
