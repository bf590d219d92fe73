"""The values that the rows above a header give, as they would be typed in a command."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from headloss.common.errors import InputError
from headloss.symbolic.inputs.named_fluids import is_water, names_another_fluid
from headloss.symbolic.units.conversion import normalised
from headloss.symbolic.units.materials import material_named
from headloss.symbolic.units.numerals import split_number
from headloss.symbolic.units.spelling import split_datum, tidied

from .fuzzy_matching import MatchQuality
from .headings import bare_unit, column_letters, is_number, LONGEST_HEADING, narrowed, Row, text_in
from .labelled import BETWEEN_PHRASES, Cells, Found, in_a_column, in_a_row, is_likely, told_by_unit
from .unit_texts import may_be_a_unit
from .vocabulary import NO_INPUT, Vocabulary
from .word_headings import TRADE_WORDS, word_heading

_CELLS_SEARCHED = 50  # of a row
_STATES_A_UNIT = re.compile(
    r"(?i)\b(?:all \w+|dimensions|sizes|diameters|lengths|flows|units)(?: are)?(?: in|:) ([\w/°³]+)"
)
_DATUM = re.compile(r"(?i)\s*\((?:(g)(?:auge)?|(a)(?:bs\.?|bsolute)?)\)$")
_UNSURE = "it may be something else"


@dataclass(frozen=True)
class Stated:
    name: str  # an input or a trade word; with a fault, the likeliest
    text: str  # such as `0.05 mm` or `Water`; with a fault, as it was found
    label: str
    row: int  # as a spreadsheet counts
    column: int
    fault: str = ""  # why it cannot be read, though it looks like an input

    @property
    def place(self) -> str:
        return f"{self.label!r} in cell {column_letters(self.column)}{self.row}"

    @property
    def is_doubtful(self) -> bool:
        """Whether its fault is only that it may be no input at all."""
        return self.fault == _UNSURE

    @property
    def refusal(self) -> str:
        return (
            f"{self.place} looks like {self.name}, but {self.text!r} is not read: {self.fault}; "
            f"give {'eps' if self.name == 'material' else self.name}=..., or make it a column"
        )


def stated_above(
    rows: Sequence[Row],
    vocabulary: Vocabulary,
    mark: str,
    certain: bool = False,
    words: Collection[str] = TRADE_WORDS,
) -> list[Stated]:
    """In the file's order. Of those without a fault, no two have the same name."""
    reader, grid = _Reader(vocabulary, mark, certain, words), list(map(_cells, rows))
    dismissed = {label for name, label in vocabulary.mapped if name == NO_INPUT}
    stated: dict[tuple[str, str], Stated] = {}
    for number, cells in enumerate(grid, 1):
        for found, name, text, fault in reader.read(cells, grid[number : number + 2]):
            if found.label in dismissed:
                continue
            rivals = (s for s in stated.values() if s.name == name and not (s.fault or fault))
            fault = next((f"row {s.row} gives {name} as {s.text}" for s in rivals), fault)
            each = Stated(name, text, found.label, number, found.column, fault)
            stated.setdefault((name, text), each)
    return sorted(stated.values(), key=lambda each: (each.row, each.column))


def units_stated(rows: Iterable[Row]) -> dict[str, str]:
    """Each unit that a remark such as "All dimensions in mm" names, with that remark."""
    texts = (cell for row in rows for cell in row[:20] if isinstance(cell, str) and len(cell) > 8)
    return {found[1]: found[0] for text in texts if (found := _STATES_A_UNIT.search(text))}


def _material_fault(text: str) -> str:
    try:
        _ = material_named(text).roughness
    except InputError as error:
        return str(error)
    return ""


def _cells(row: Row) -> Cells:
    texts = [(index, text) for index, cell in enumerate(row) if (text := text_in(cell))]
    return {index: narrowed(text[:LONGEST_HEADING]) for index, text in texts[:_CELLS_SEARCHED]}


@dataclass(frozen=True)
class _Reader:
    vocabulary: Vocabulary
    mark: str
    certain: bool
    words: Collection[str]

    def read(self, cells: Cells, lower: Sequence[Cells]) -> Iterator[tuple[Found, str, str, str]]:
        """Each with its name, its text and its fault. A value beside a label goes first."""
        done: set[tuple[int, str]] = set()
        for found in (*in_a_row(cells), *self._worded(cells, lower), *in_a_column(cells, lower)):
            if (found.column, found.label) not in done and (read := self._one(found)):
                done.add((found.column, found.label))
                yield found, *read

    def _word(self, label: str) -> str:
        role = word_heading(label)
        return role.name if role and role.name in self.words else ""

    def _is_label(self, text: str) -> bool:
        label = re.split("[:=]", text)[0].strip()
        return bool(self._word(label) or self.vocabulary.meant(label))

    def _worded(self, cells: Cells, lower: Sequence[Cells]) -> Iterator[Found]:
        """Such as `Fluid,Water`. The row on top of the header may rather name groups of columns."""
        for index, text in cells.items():
            for part in BETWEEN_PHRASES.split(text):
                label, *rest = map(str.strip, re.split("[:=]", part, maxsplit=1))
                if not self._is_label(label):
                    continue
                if any(rest):
                    yield Found(index, label, rest[0], "", whole=rest[0])
                    continue
                beside = next((place for place in cells if place > index), -1)
                is_sure = bool(lower or rest or (beside == index + 1 and self._word(label)))
                below = lower[0].get(index, "") if lower and self._word(label) else ""
                for value in filter(None, (cells.get(beside, ""), below)):
                    if part == text and not (self._is_label(value) or may_be_a_unit(value)):
                        yield Found(index, label, value, "", whole=value, is_sure=is_sure)

    def _one(self, found: Found) -> tuple[str, str, str] | None:
        label, text = found.label, found.whole
        if word := self._word(label):
            if found.is_phrase or self._is_label("".join(found.between[:1])):
                return None
            role = word_heading(label)
            if role and role.is_vague and not (is_water(text) or names_another_fluid(text)):
                return None
            if word == "material" and found.is_sure and (fault := _material_fault(text)):
                return word, text.strip(), fault
            names, text = [word], f"{role.unit} {text}" if role and is_number(text) else text
        elif is_number(text):
            return self._number(found)
        else:
            names = [symbol.name for symbol in self.vocabulary.meant(label)]
        is_sure = found.is_sure and len(names) == 1
        return (names[0], text.strip(), "" if is_sure else _UNSURE) if names else None

    def _number(self, found: Found) -> tuple[str, str, str] | None:
        label, vocabulary, fault = found.label, self.vocabulary, _UNSURE * (not found.is_sure)
        if datum := _DATUM.search(label):  # as in `Pressure (gauge), 6, bar`
            label = label[: datum.start()]
        try:
            digits, own = split_number(found.whole.removeprefix("'"), self.mark, self.certain)
        except InputError as error:
            digits, own, fault = "", found.unit, str(error)
        around = [
            text for text in map(bare_unit, (*found.between, found.after)) if text.strip("=:")
        ]
        labelled = next((match.unit for match in vocabulary.matches(label)), "")
        beside = [text for text in around if self._is_unit(label, text)]
        units = [*filter(None, (labelled, own, *beside))]
        unit = units[0] if units else ""
        heading = f"{label} [{unit}]" if unit and not labelled else label
        matches = [match for match in vocabulary.matches(heading) if is_likely(match, label)]
        if found.is_phrase and not any(match.unit and not match.fault for match in matches):
            matches = []
        if not matches:
            told = told_by_unit(vocabulary, vocabulary.inputs, label, unit) if unit[1:] else []
            return (told[0].name, found.whole, _UNSURE) if told else None
        best, rest = matches[0], [text for text in around if text not in beside]
        strays = [
            text
            for text in rest
            if best.symbol not in vocabulary.meant(text)
            and (text != found.after or is_number(text) or not (unit or self._is_label(text)))
        ]
        if rivals := [m.symbol.name for m in matches[1:] if m.quality == best.quality]:
            fault = fault or f"it may be {best.symbol.name} or {rivals[0]}"
        if len({*map(normalised, units)}) > 1:
            fault = fault or f"it has the units {' and '.join(units)}"
        fault = best.fault or fault or "".join(f"{text!r} stands beside it" for text in strays[:1])
        fault = fault or _UNSURE * (best.quality == MatchQuality.DOUBTFUL)
        mark = f"({(datum[1] or datum[2]).lower()})" if datum and best.symbol.unit == "Pa" else ""
        if mark and not split_datum(tidied(best.unit))[1]:
            best = replace(best, unit=(best.unit or "Pa") + mark)
        text = found.whole if fault else f"{digits} {best.unit}".rstrip()
        return best.symbol.name, text, fault

    def _is_unit(self, label: str, text: str) -> bool:
        """`m`, `in` and `K` are units only where they fit."""
        matches = self.vocabulary.matches(f"{label} [{text}]")
        fits = any(match.unit == text and not match.fault for match in matches)
        return not is_number(text) and (fits or may_be_a_unit(text))
