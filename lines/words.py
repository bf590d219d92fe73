"""The columns of a line list that hold words: size, schedule, material and fluid."""

import re
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction

from ..common.errors import InputError
from ..symbolic.definition.model import Definition, Symbol
from ..symbolic.definition.roles import is_bore
from ..symbolic.named_fluids import is_water
from ..symbolic.stand_ins import FLUID
from ..symbolic.units.pipe_sizes import is_nominal, schedule_in, schedule_named
from ..symbolic.units.words import size_for, Word, word_for
from ..symbolic.wording import named_by
from ..tables.files.headings import text_in
from ..tables.files.roles import Role, role_of
from .listing import Entry
from .quantities import OF_ANY_ROW

_WORDS = ("size", "schedule", "material", FLUID)
_BY = re.compile(r"(?i)\s*[x×]\s*(?=\d|dn|nps)")  # as in the reducer DN100 x DN80


class Words:
    """Takes the rows in turn. A schedule carries down, as a diameter does."""

    def __init__(self) -> None:
        self.remarks: dict[str, None] = {}
        self.fluid = ""
        self._schedule, self._changed = "", False
        self._above: tuple[str, str] | None = None  # the size that carries down, and its system
        self._cells: dict[str, tuple[str, Role]] = {}

    def begin(self, entry: Entry, taken: Collection[str]) -> list[str]:
        """The headings that it reads; `taken` are those that mean an input."""
        roles = {h: r for h in entry.cells if h not in taken and (r := role_of(h))}
        roles = {heading: role for heading, role in roles.items() if role.name in _WORDS}
        self._cells = {role.name: (text_in(entry.cells[h]), role) for h, role in roles.items()}
        if len(self._cells) < len(roles):
            raise InputError(f"two of {', '.join(map(repr, roles))} say the same; rename one")
        schedule = self._text("schedule")
        self._changed = bool(schedule) and _plain(schedule) != _plain(self._schedule)
        self._schedule = schedule or self._schedule
        if fluid := self._text(FLUID):
            fluid = "water" if is_water(fluid) else fluid
            if (self.fluid or fluid).lower() != fluid.lower():
                raise InputError("its fluid differs from that of a row above, and a line has one")
            self.fluid = fluid
        return list(roles)

    def _text(self, role: str) -> str:
        return self._cells[role][0] if role in self._cells else ""

    def value(self, symbol: Symbol, text: str) -> Fraction | None:
        """Of a cell in an input's own column, if it is a word."""
        if is_bore(symbol) and is_nominal(text):
            return self._size(symbol, text, "")
        if is_bore(symbol):
            self._above = None
        word = word_for(symbol, text)
        return self._said(word) if word else None

    def _size(self, symbol: Symbol, text: str, system: str) -> Fraction:
        word = size_for(symbol, text, self._schedule, system)
        self._schedule, self._above = schedule_in(text) or self._schedule, (text, system)
        self._changed = False
        return self._said(word)

    def _said(self, word: Word) -> Fraction:
        self.remarks |= dict.fromkeys(filter(None, [word.remark]))
        return word.value

    def rest(
        self, component: Definition, given: Mapping[str, object]
    ) -> Iterator[tuple[str, Fraction]]:
        """What the row's words give, where no number of its own does."""
        key = named_by(component, "material")
        if key and key not in given and (text := self._text("material")):
            if (word := word_for(component.symbols[key], text)) is None:
                raise InputError(f"{text!r} is no material; give a roughness in the column {key}")
            yield key, self._said(word)
        ends = [key for key in ("d_1", "d_2") if key in component.input]
        bore = named_by(component, "size") or "d"
        symbols = component.symbols if bore in component.input else OF_ANY_ROW
        if not given.keys().isdisjoint(["d", bore, *ends]):
            return
        if text := self._text("size"):
            sizes, system = _BY.split(text), self._cells["size"][1].unit
            if len(sizes) == len(ends) == 2:
                self._schedule = schedule_in(text) or self._schedule
                first, second = (
                    size_for(component.symbols[key], size, self._schedule, system).value
                    for key, size in zip(ends, sizes, strict=True)
                )
                if component.kind == "expansion" and first > second:
                    sizes.reverse()  # a catalogue has the large end first, whatever the flow
                for key, size in zip(ends, sizes, strict=True):
                    yield key, self._size(component.symbols[key], size, system)
            else:
                yield bore, self._size(symbols[bore], text, system)
        elif self._changed and self._above:
            if ends or schedule_in(self._above[0]):
                raise InputError("its schedule changes, so give its size too")
            yield bore, self._size(symbols[bore], *self._above)


def _plain(schedule: str) -> str:
    try:
        return schedule_named(schedule)
    except InputError:
        return schedule  # it is a fault only if a size needs it
