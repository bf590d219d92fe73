"""Decide which of a table's columns are which inputs, and where each one's unit stands."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from headloss.common.errors import AmbiguousUnit, InputError
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.definition.structure import unknown_name
from headloss.symbolic.units.measures import scale_for
from headloss.symbolic.units.numerals import split_number
from headloss.table_files.fuzzy_matching import MatchQuality
from headloss.table_files.headings import (
    as_specific_gravity,
    bare_unit,
    cell_at,
    column_letters,
    is_number,
    misfit,
    narrowed,
    readings,
    Row,
    text_in,
    words_in,
)
from headloss.table_files.unit_texts import is_surely_a_unit, may_be_a_unit
from headloss.table_files.vocabulary import Match, NO_INPUT, Vocabulary

_US_ENDING = re.compile(r"(?i)[\s_\[(](ft|gpm|psi[ag]?|°?F|cfm|cfs)\W?$")
_UNIT_WORD = re.compile(
    r"(?i)(?:^|[\s_])\(?(?:units?|uom|u/m|einheit|unité|unidade?|ед\.? ?изм\.?|单位|単位)\)?"
    r"(?:\.\d+|[\s_]of)?(?:$|[\s_])"
)
_BELOW_ONE = re.compile(r"0?[.,]\d+|\d(?:[.,]\d+)?[eE]-\d+")
CELLS_SAMPLED = 60


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    symbol: Symbol
    unit: str
    unit_index: int | None = None  # of the column that holds each value's unit


def with_its_unit(symbol: Symbol, heading: str, unit: str) -> str:
    """The cure for a unit that does not fit. It names none: only the user knows the right one."""
    name, is_clear = symbol.name, may_be_a_unit(unit) or not unit
    try:
        scale_for(symbol, unit)
    except InputError as error:
        is_clear &= not isinstance(error, AmbiguousUnit)
    if is_clear:
        return f"convert it to a unit of {name}, in a column of its own"
    return f'add --map "{name}={heading} [UNIT]" with the unit that its numbers are in'


def _may_be_names(heading: str, numbers: Sequence[str], fitting: Sequence[bool]) -> bool:
    """ID is also an identifier, such as 7, 1.001 or 2A. Few bores are a metre or more."""
    if "id" not in map(str.lower, words_in(heading)) and not re.search(
        r"(?i)(?:pipe|tube)id$|(?-i:ID)$", heading
    ):
        return False
    if fitting:
        return 2 * sum(fitting) <= len(fitting)
    return not numbers or not all(map(_BELOW_ONE.fullmatch, numbers))


def _choices(name: str, indices: Sequence[int]) -> str:
    return " or ".join(f'"{name}={column_letters(index)}"' for index in indices)


class Columns:
    """`used` by input; `lookalikes` has the columns that look like an input and are not read."""

    def __init__(
        self,
        headings: Mapping[int, str],
        top: Sequence[Row],
        vocabulary: Vocabulary,
        fixed: Collection[str],
        idle: Collection[int] = (),
        above: Sequence[Row] = (),
    ) -> None:
        """The `idle` columns are read only if --map asks for them."""
        self._above = above
        self.headings, self._top, self.vocabulary = headings, top, vocabulary
        self._has_rows = any(text_in(cell) for row in top for cell in row)
        self.used: dict[str, Column] = {}
        self.worded: set[int] = set()  # read for their words, and no input themselves
        self.lookalikes: dict[int, list[Match]] = {}
        self._samples: dict[int, list[str]] = {}
        self._called = {
            i: _UNIT_WORD.sub("", h).strip() for i, h in headings.items() if _UNIT_WORD.search(h)
        }
        self.dismissed = set(idle)
        for name, wanted in vocabulary.mapped:
            self._map(name, wanted)
        settled = self.dismissed | {column.index for column in self.used.values()}
        inches = any(map(_US_ENDING.search, headings.values()))
        found = {
            index: self._judged(index, matches, fixed)
            for index, heading in headings.items()
            if index not in settled
            and (matches := vocabulary.matches(heading, inches or heading.endswith(", in")))
        }
        for quality in sorted(MatchQuality, reverse=True)[:-1]:
            self._assign(found, quality, fixed)
        for index, matches in found.items():
            for match in matches:
                if match.by_name and match.fault:
                    raise InputError(f"the column {headings[index]!r}: {self._why(index, match)}")
            self.lookalikes[index] = matches
        self.used = {
            name: replace(column, unit_index=self._unit_index(column.index, [column.symbol]))
            for name, column in sorted(self.used.items(), key=lambda item: item[1].index)
        }
        self.given = {*self.used, *fixed}
        self._refuse_stray_units()

    def sample(self, index: int) -> list[str]:
        """A column's first different texts, however far down they stand."""
        if index not in self._samples:
            texts = dict.fromkeys(text_in(cell_at(row, index)) for row in self._top)
            self._samples[index] = [text for text in texts if text][:CELLS_SAMPLED]
        return self._samples[index]

    def units_in(self, index: int) -> list[str]:
        """The units that are typed in a column's cells, or beside them."""
        beside = self._unit_index(index, self.vocabulary.inputs.values())
        found = [] if beside is None else list(map(bare_unit, self.sample(beside)))
        for text in filter(is_number, self.sample(index)):
            try:
                found.append(split_number(text, ".", True)[1])
            except InputError:
                continue
        return list(dict.fromkeys(filter(None, found)))

    def _why(self, index: int, match: Match) -> str:
        heading, fault = self.headings[index], match.fault
        fitting = (s.name for s in self.vocabulary.inputs.values() if not misfit(s, match.unit))
        other = next(fitting, None)
        return f'{fault}; if it is {other}, add --map "{other}={heading}"' if other else fault

    def _map(self, name: str, wanted: str) -> None:
        stated = [each for each in readings(wanted) if each.bracketed]
        letters = stated[0].name if stated else wanted
        found = (
            [i for i, heading in self.headings.items() if heading == wanted]
            or [i for i, h in self.headings.items() if self.vocabulary.pointed_at(wanted, h)]
            or [i for i in self.headings if column_letters(i) == letters]
        )
        if not found and not (name == NO_INPUT and self._is_in_a_cell(wanted)):
            raise unknown_name("column in --map", wanted, [*filter(None, self.headings.values())])
        if name == NO_INPUT and name not in self.vocabulary.inputs:
            self.dismissed.update(found)
            return
        if len(found) > 1:
            choices = _choices(name, found)
            raise InputError(f"several columns are called {wanted!r}; give --map {choices}")
        symbol, heading = self.vocabulary.inputs[name], self.headings[found[0]]
        own = [each for each in readings(heading) if each.unit]
        fitting = [each for each in own if not misfit(symbol, each.unit)]
        if stated and wanted != heading:
            own = stated
        else:
            own = fitting or [
                each
                for each in own
                if each.bracketed
                or ("/" in each.unit and each.unit in narrowed(heading))
                or is_surely_a_unit(each.unit)
                or (
                    narrowed(heading).replace(", ", ",").endswith(f",{each.unit}")
                    and (may_be_a_unit(each.unit) or not each.unit.isascii())
                )
            ]
        if not own and symbol.unit == "kg/m^3" and (gravity := as_specific_gravity(heading)):
            own = [gravity]
        unit = own[0].unit if own else ""
        if fault := misfit(symbol, unit):
            cure = with_its_unit(symbol, heading, unit)
            raise InputError(f"the column {heading!r}: {fault}; {cure}")
        self._use(found[0], symbol, unit)

    def _is_in_a_cell(self, label: str) -> bool:
        """Or it may be in one further down than has been read."""
        cells = (text_in(cell) for row in (*self._above, *self._top) for cell in row)
        return bool(self.vocabulary.matches(label)) or any(label in text for text in cells)

    def _use(self, index: int, symbol: Symbol, unit: str) -> None:
        if first := self.used.get(symbol.name):
            raise InputError(
                f"the columns {first.heading!r} and {self.headings[index]!r} are both "
                f"{symbol.name}; choose with --map {_choices(symbol.name, [first.index, index])}"
            )
        self.used[symbol.name] = Column(index, self.headings[index], symbol, unit)

    def _judged(self, index: int, matches: list[Match], fixed: Collection[str]) -> list[Match]:
        """A heading that is not the input's own name needs cells that bear it out."""
        texts = self.sample(index)
        numbers = list(filter(is_number, texts))
        typed = [] if matches[0].quality > MatchQuality.USUAL else self.units_in(index)
        judged = []
        for match in matches:
            unit = match.unit or next((u for u in typed if not misfit(match.symbol, u)), "")
            if match.quality > MatchQuality.USUAL or match.by_name:
                judged.append(match)
            elif (not texts and self._has_rows) or (
                match.quality == MatchQuality.DOUBTFUL and not (numbers or unit)
            ):
                continue
            else:
                fitting = [not misfit(match.symbol, each) for each in typed]
                names = not match.unit and _may_be_names(self.headings[index], numbers, fitting)
                bare = not unit and (match.symbol.unit or not numbers)
                vague = self.headings[index].lower() == "gravity"  # often the specific one
                weak = names or (bare and (typed or vague or (texts and not numbers)))
                yields = match.symbol.name in fixed and (bare or match.quality < MatchQuality.USUAL)
                judged.append(
                    replace(match, quality=MatchQuality.DOUBTFUL) if weak or yields else match
                )
        return judged

    def _assign(
        self, found: dict[int, list[Match]], quality: MatchQuality, fixed: Collection[str]
    ) -> None:
        """Those that can mean only one input go first, which may leave one for another."""
        surer = set(self.used)
        level = {
            index: [m for m in matches if m.quality == quality]
            for index, matches in found.items()
            if max((m.quality for m in matches), default=0) == quality
        }
        for index, matches in sorted(level.items(), key=lambda item: len(item[1])):
            free = [m for m in matches if m.symbol.name not in surer]
            if len(matches) > 1 and (matches[0].unit or quality > MatchQuality.USUAL):
                free = [m for m in free if m.symbol.name not in self.used] or free
                free = [m for m in free if m.symbol.name not in fixed] or free
            elif len(free) < len(matches):
                continue
            if len(free) > 1:
                names, heading = [m.symbol.name for m in free], self.headings[index]
                raise InputError(
                    f"the column {heading!r} could be {' or '.join(names)}; say which, as --map "
                    f'"{names[0]}={heading}"' + ", or give it a unit" * (not free[0].unit)
                )
            if free:
                self._use(index, free[0].symbol, free[0].unit)
                del found[index]

    def _holds_units(self, index: int, symbols: Collection[Symbol]) -> bool:
        units = [bare_unit(text) for text in self.sample(index) if not is_number(text)]
        called_so = _UNIT_WORD.search(self.headings[index])
        is_unit = may_be_a_unit if called_so or not self.headings[index] else is_surely_a_unit
        fitting = [u for u in units if u and (any(not misfit(s, u) for s in symbols) or is_unit(u))]
        if called_so:  # it may also be a unit of the plant
            return bool(fitting) or any("/" in unit for unit in units)
        return 2 * len(fitting) > len(self.sample(index))

    def _unit_index(self, index: int, symbols: Collection[Symbol]) -> int | None:
        heading = self.headings[index]
        names = {heading.lower(), *(s.name for s in symbols if len(symbols) == 1)}
        called = self._called  # the headings with the word unit, without it
        for other, rest in called.items():
            if rest in names or rest.lower() in names:
                return other
        plain = [i for i, rest in called.items() if not rest]
        before = (
            plain
            and not any(map(is_number, self.sample(plain[0] - 1)))
            and self._holds_units(plain[0], self.vocabulary.inputs.values())
        )
        beside = index - 1 if before else index + 1
        if beside not in self.headings or self.vocabulary.meant(self.headings[beside]):
            return None
        if owners := self.vocabulary.meant(called.get(beside, "")):
            return beside if {*owners} & {*self.vocabulary.meant(heading)} else None
        stated = any(match.unit for match in self.vocabulary.matches(heading))
        if stated and beside not in plain:
            return None
        return beside if self._holds_units(beside, symbols) else None

    def _refuse_stray_units(self) -> None:
        """A column of units may be meant for more values than the one beside it."""
        holders = [i for i, heading in self.headings.items() if _UNIT_WORD.fullmatch(heading)]
        claimed = {column.unit_index for column in self.used.values()}
        for column in self.used.values():
            if column.unit or column.unit_index is not None or not column.symbol.unit:
                continue
            for index in (i for i in holders if i > column.index or i not in claimed):
                fits = any(
                    not misfit(column.symbol, unit or "?")
                    or (index not in claimed and is_surely_a_unit(unit))
                    for unit in map(bare_unit, self.sample(index))
                )
                if fits and not self.units_in(column.index):
                    raise InputError(
                        f"the column {column.heading!r} has no unit, and column "
                        f"{column_letters(index)} may hold it; put the unit in its heading, as "
                        f"'{column.heading} [UNIT]'"
                    )
