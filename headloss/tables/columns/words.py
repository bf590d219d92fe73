"""Columns of nominal sizes, schedules, materials, fluids and proportions."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from headloss.codegen.native.engines import Array
from headloss.common.errors import InputError
from headloss.symbolic.definition.fluid_inputs import holds_water, PROPERTIES, takes_water
from headloss.symbolic.definition.model import Definition, Input, Symbol
from headloss.symbolic.definition.roles import is_bore, METRES
from headloss.symbolic.inputs.alternatives import FLUID, takes_fluid
from headloss.symbolic.inputs.fluid_limits import state_inputs
from headloss.symbolic.inputs.named_fluids import (
    fluid_named,
    is_water,
    names_another_fluid,
    temperature_in,
)
from headloss.symbolic.inputs.proportions import pipe_bore, proportions, stood_for
from headloss.symbolic.inputs.resolver import named_by, reducer_sizes, two_ends
from headloss.symbolic.units.materials import material_named
from headloss.symbolic.units.numerals import split_number
from headloss.symbolic.units.pipe_sizes import is_nominal
from headloss.symbolic.units.words import in_diameters, is_word, size_for, takes_words, word_for
from headloss.table_files.headings import misfit, text_in
from headloss.table_files.word_headings import word_heading, WordHeading

from ..scanning.rows import Rows
from .cells import ColumnReader
from .matching import Column, Columns

_BARE = re.compile(r"[1-9][\d.,]*")


@dataclass
class WordReader(ColumnReader):
    """Reads the cells that are words, and leaves the others to be read as numbers."""

    system: str | None = None  # of a column of nominal sizes, in which 80 is no length
    schedule: str = ""
    schedule_index: int | None = None
    reducer: Definition | None = None  # if a size such as DN100 x DN80 gives both its ends
    remarks: dict[str, None] = field(default_factory=dict)
    in_diameters: dict[int, float] = field(default_factory=dict)  # of the rows last read
    _has_words: bool = False  # in this block or an earlier one
    _first_bare: str = ""  # a number that was taken as metres, with its row

    def read(
        self, rows: Rows, problems: dict[int, str], left_out: Collection[int] = ()
    ) -> tuple[Array, list[int]]:
        words = self._words(rows, problems)
        values, empty = super().read(rows, problems, {*words, *left_out})
        values[list(words)] = list(words.values())
        if self.column.symbol.unit:
            self._refuse_bare(rows, values, problems, words)
        return values, empty

    def _words(self, rows: Rows, problems: dict[int, str]) -> dict[int, float]:
        words: dict[int, float] = {}
        self.in_diameters = {}
        _, others, cells = self._plain(rows)  # a plain number is no word
        if self.system is None and not _may_hold_words(cells, bool(self.schedule)):
            return words
        schedules = [] if self.schedule_index is None else rows.column(self.schedule_index)
        for index, cell in zip(others, cells, strict=True):
            schedule = (text_in(schedules[index]) if schedules else "") or self.schedule
            try:
                text = text_in(cell)
                if text and (value := self._word(index, text, schedule)) is not None:
                    words[index], self._has_words = value, True
            except InputError as error:
                words[index] = math.nan
                problems.setdefault(index, f"{self.column.symbol.name}: {error}")
        return words

    def _refuse_bare(
        self, rows: Rows, values: Array, problems: dict[int, str], words: Collection[int]
    ) -> None:
        """Beside DN50, 80 is hardly 80 m, however many rows lie between the two."""
        column, name = self.column, self.column.symbol.name
        if column.unit or column.unit_index is not None:
            return
        if self._first_bare and self._has_words:
            raise InputError(
                f"{name}: among words, {self._first_bare} needs its unit; "
                f"or put one in the heading, as in {column.heading} [mm]"
            )
        if self._first_bare and not words:
            return
        large = np.flatnonzero(values >= 1).tolist()
        cells = rows.column(column.index) if large else []
        for index in large:
            if index in words or not _BARE.fullmatch(text := text_in(cells[index])):
                continue
            if not (words or self._has_words):
                self._first_bare = f"{text} in row {rows.numbers[index]}"
                return
            values[index] = math.nan
            problems.setdefault(index, f"{name}: among words, {text} needs its unit")

    def _takes_plain_numbers(self) -> bool:
        return self.system is None and super()._takes_plain_numbers()

    def _word(self, index: int, text: str, schedule: str) -> float | None:
        symbol = self.column.symbol
        if self.reducer:
            if not (ends := reducer_sizes(self.reducer, text, schedule, self.system or "")):
                raise InputError(f"{text!r} is not two sizes, such as DN100 x DN80")
            word = size_for(symbol, ends[symbol.name])
        elif self.system is not None:
            word = size_for(symbol, text, schedule, self.system)
        elif symbol.unit and (ratio := in_diameters(text)):
            digits, rest = split_number(ratio, self.mark, self.certain)
            if rest:
                raise InputError(f"{text!r} is not a number of diameters")
            self.in_diameters[index] = float(digits)
            self.remarks["D is the bore, and not the nominal size"] = None
            return math.nan
        elif found := word_for(symbol, text, schedule):
            word = found
        else:
            return None
        self.remarks |= dict.fromkeys(filter(None, [word.remark]))
        return float(word.value)


def _may_hold_words(cells: Sequence[object], has_schedule: bool) -> bool:
    """One search spares most columns a look at each cell."""
    texts = "\n".join(cell for cell in cells if cell and isinstance(cell, str))
    return has_schedule or bool(re.search(r"(?im)[dsbx×*]|^[^\S\n]*[a-z]", texts))


class WordColumns:
    """Adds to the columns in use. A word supplies only what no number does."""

    def __init__(self, base: Definition, columns: Columns, texts: Mapping[str, str]) -> None:
        self._base, self._columns = base, columns
        self.texts, self.notes = dict(texts), list[str]()
        self._systems: dict[str, str] = {}
        self.fluid: int | None = None
        self._is_vague = False
        self.water: int | None = None  # a column of fluids that all must be water
        taken = columns.dismissed | {column.index for column in columns.used.values()}
        found = ((index, word_heading(text)) for index, text in columns.headings.items())
        self._roles: dict[str, list[tuple[int, WordHeading]]] = {}
        for index, role in found:
            if (
                role
                and index not in taken
                and role.name not in base.symbols
                and columns.sample(index)
            ):
                self._roles.setdefault(role.name, []).append((index, role))
        words = [key for key in ("schedule", "sch") if key in texts and key not in base.symbols]
        self._schedule = "".join(self.texts[key] for key in words[:1])
        self._use_lookalikes()
        self._use_size()
        self._use_material()
        self._use_proportions()
        self._use_fluid()
        self._use_state()
        if self._is_nominal():
            for key in words[:1]:
                del self.texts[key]
            if beside := self._only("schedule"):
                columns.worded.add(beside[0])

    def _only(self, role: str) -> tuple[int, WordHeading] | None:
        found = self._roles.get(role, [])
        if len(found) > 1:
            first, second = (self._columns.headings[index] for index, _ in found[:2])
            raise InputError(
                f"the columns {first!r} and {second!r} are both the {role}; "
                f'leave one out with --map "none={second}"'
            )
        return found[0] if found else None

    def _holds(self, index: int, test: Callable[[str], object]) -> bool:
        return any(map(test, self._columns.sample(index)))

    def _is_open(self, key: str) -> bool:
        words = [word for word in ("size", "material") if named_by(self._base, word) == key]
        is_given = not self._columns.given.isdisjoint([key, *words])
        return key in self._columns.vocabulary.inputs and not is_given

    def _use(self, index: int, symbol: Symbol, unit: str = "") -> None:
        columns = self._columns
        columns.used[symbol.name] = Column(index, columns.headings[index], symbol, unit)
        columns.given.add(symbol.name)
        columns.lookalikes.pop(index, None)

    def _use_lookalikes(self) -> None:
        """A heading such as Diameter is doubted for its lack of numbers, which words explain."""
        sizes = [index for index, _ in self._roles.get("size", [])]
        for index, matches in list(self._columns.lookalikes.items()):
            lengths = [m for m in matches if _may_be_words(m.symbol) and not m.fault]
            if len(lengths) == 1 and index not in sizes and self._is_open(lengths[0].symbol.name):
                symbol, texts = lengths[0].symbol, self._columns.sample(index)
                if 2 * sum(_is_known_word(symbol, text) for text in texts) > len(texts):
                    self._use(index, symbol, lengths[0].unit)

    def _use_size(self) -> None:
        keys = [bore] if (bore := pipe_bore(self._base)) else two_ends(self._base)
        if keys and all(map(self._is_open, keys)) and (found := self._only("size")):
            has_schedule = self._schedule or "schedule" in self._roles
            for key in keys if has_schedule or self._holds(found[0], is_nominal) else ():
                self._use(found[0], self._base.symbols[key])
                self._systems[key] = found[1].unit

    def _use_material(self) -> None:
        """Beside bores in numbers it may be a label, unless it has the very name `material`."""
        key, columns = named_by(self._base, "material"), self._columns
        if not (self._is_open(key) and len(self._roles.get("material", [])) == 1):
            return
        index = self._roles["material"][0][0]
        heading, texts = columns.headings[index], columns.sample(index)
        faults = [_fault(lambda each: material_named(each).roughness, text) for text in texts]
        is_meant = heading == "material" or self._is_nominal()
        if self._base.input.get(key, Input(key)).required or (is_meant and not any(faults)):
            self._use(index, self._base.symbols[key])
        else:
            why = f", since {next(filter(None, faults))}" if any(faults) else ""
            self.notes.append(
                f"the column {heading!r} is not used for {key}{why}; "
                f'to use it, add --map "{key}={heading}"'
            )

    def _is_nominal(self) -> bool:
        """Whether a column gives a bore by nominal sizes."""
        bores = (column for column in self._columns.used.values() if is_bore(column.symbol))
        return bool(self._systems) or any(self._holds(each.index, is_nominal) for each in bores)

    def _use_proportions(self) -> None:
        for key, symbol in proportions(self._base).items():
            if key in self._roles and key not in self.texts and self._lacks_what(key):
                index, role = self._only(key) or self._roles[key][0]
                if fault := misfit(symbol, role.unit):
                    raise InputError(f"the column {self._columns.headings[index]!r}: {fault}")
                self._use(index, symbol, role.unit)

    def _lacks_what(self, alternative: str) -> bool:
        """Whether a required input that it stands for is given nowhere."""
        keys = stood_for(self._base, alternative)
        return any(self._is_open(key) and self._base.input[key].required for key in keys)

    def _use_fluid(self) -> None:
        """Beside a density it is a label. Else each row is calculated as its fluid, or refused."""
        columns, base = self._columns, self._base
        of_line = {*base.line.words, *base.line.settled} if base.line else set()
        has_T = "T" in columns.given | of_line or temperature_in(self.texts.get(FLUID, ""))
        if not has_T or not columns.given.isdisjoint(PROPERTIES):
            return
        plain = [each for each in self._roles.get(FLUID, []) if not each[1].is_vague]
        self._roles[FLUID] = plain or [
            (index, role)
            for index, role in self._roles.get(FLUID, [])
            if any(map(names_another_fluid, columns.sample(index)))
        ]
        is_taken = takes_fluid(base) or takes_water(base) or holds_water(base)
        if not (found := is_taken and self._only(FLUID)):
            return
        others = (text for text in columns.sample(found[0]) if not is_water(text))
        has_own = FLUID in self.texts or not of_line.isdisjoint([FLUID, *PROPERTIES])
        is_named = takes_fluid(base) and (has_own or not all(map(fluid_fault, others)))
        self.fluid, self.water = (found[0], None) if is_named else (None, found[0])
        self._is_vague = found[1].is_vague
        columns.worded.add(found[0])

    def is_other_fluid(self, name: str) -> bool:
        return names_another_fluid(name) if self._is_vague else not is_water(name)

    def _use_state(self) -> None:
        for key, symbol in state_inputs(self._base).items():
            if found := self._only(key):
                self._use(found[0], symbol, found[1].unit)

    def reader(self, column: Column, mark: str, certain: bool) -> ColumnReader:
        if not _may_be_words(column.symbol):
            return ColumnReader(column, mark, certain)
        beside = [i for i, _ in self._roles.get("schedule", []) if i in self._columns.worded]
        return WordReader(
            column,
            mark,
            certain,
            system=self._systems.get(column.symbol.name),
            schedule=self._schedule,
            schedule_index=beside[0] if beside else None,
            reducer=self._base
            if len(self._systems) > 1 and column.symbol.name in self._systems
            else None,
        )


def _may_be_words(symbol: Symbol) -> bool:
    return symbol.unit in METRES or takes_words(symbol)


def fluid_fault(name: str) -> str:
    return _fault(lambda text: fluid_named(text), name)


def _fault(read: Callable[[str], object], text: str) -> str:
    try:
        read(text)
    except InputError as error:
        return str(error)
    return ""


def _is_known_word(symbol: Symbol, text: str) -> bool:
    """A size counts though its schedule may stand in another column."""
    is_known = is_bore(symbol) or not _fault(lambda each: word_for(symbol, each), text)
    return is_word(symbol, text) and is_known
