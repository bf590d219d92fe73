"""A value that stands above, beside or below the table, for an input that is not given."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Symbol
from headloss.table_files.fuzzy_matching import is_a_state
from headloss.table_files.headings import (
    is_number,
    LONGEST_HEADING,
    narrowed,
    readings,
    Row,
    text_in,
)
from headloss.table_files.labelled import (
    Cells,
    Found,
    in_a_column,
    in_a_row,
    is_likely,
    told_by_unit,
    VALUE,
)
from headloss.table_files.vocabulary import NO_INPUT

from .matching import Columns

_ROWS_SEARCHED, _CELLS_SEARCHED = 100, 10_000  # further down, only rows that are no plain cases
_MOST_LABELS = 5000
_HEADS_LABELS = re.compile(r"(?i)\b(?:parameters?|propert(?:y|ies)|data|constants?|inputs?)$")


class LooseValues:
    """What is not plainly stated above the header is refused rather than passed over."""

    def __init__(
        self,
        columns: Columns,
        instead: Mapping[str, str],
        inputs: Collection[int],
        results: Collection[int],
    ) -> None:
        self._all, self._instead = columns.vocabulary, instead
        self._vocabulary = columns.vocabulary.among(instead)
        self._inputs, self._results = inputs, results
        headings = columns.headings.items()
        self._headed = {i for i, text in headings if text and not _HEADS_LABELS.search(text)}
        self._dismissed = {label for name, label in self._all.mapped if name == NO_INPUT}
        self._meanings: dict[tuple[str, str], list[tuple[Symbol, bool]]] = {}

    def refuse_at_top(self, down_to_header: Sequence[Row], below: Sequence[Row]) -> None:
        if not self._instead:
            return
        count = min(_ROWS_SEARCHED, _CELLS_SEARCHED // (len(self._headed) + 1))
        grid = [self._cells(row) for row in (*down_to_header, *below[:count])]
        for place, cells in enumerate(grid):
            in_body = place >= len(down_to_header)
            self._refuse(place + 1, cells, in_a_row(cells), in_body)
            if place + 1 < len(down_to_header):
                lower = grid[place + 1 : min(place + 3, len(down_to_header) - 1)]
                self._refuse(place + 1, cells, in_a_column(cells, lower), False)
            elif in_body:
                beside = {i: text for i, text in cells.items() if i not in self._headed}
                self._refuse(place + 1, cells, in_a_column(beside, grid[place + 1 :][:2]), False)

    def refuse_in(self, number: int, row: Row) -> None:
        if self._instead:
            cells = self._cells(row)
            self._refuse(number, cells, in_a_row(cells), True)

    def _cells(self, row: Row) -> Cells:
        texts = ((i, text_in(cell)) for i, cell in enumerate(row) if i not in self._results)
        return {index: narrowed(text[:LONGEST_HEADING]) for index, text in texts if text}

    def _refuse(self, number: int, cells: Cells, values: Iterator[Found], in_body: bool) -> None:
        dismissed = ""  # a value, which a symbol after its label may name again
        for found in values:
            dismissed = found.value if found.label in self._dismissed else dismissed
            among_cases = in_body and found.column in self._headed
            if found.value == dismissed or not self._may_count(found, cells, among_cases):
                continue
            is_case = among_cases and self._is_case(cells)
            for symbol, has_unit in self._meant(found.label, found.unit, not is_case):
                if (found.is_phrase and not has_unit) or (
                    among_cases and is_a_state(symbol) and (is_case or not has_unit)
                ):
                    continue
                name = symbol.name
                raise InputError(
                    f"row {number} gives {found.label!r} as {found.value}, but it is not read "
                    f"there, and {self._instead[name]}; give {name}=... or make it a column, or "
                    f'add --map "{NO_INPUT}={found.label}" if it is not {name}'
                )

    def _is_case(self, cells: Cells) -> bool:
        return all(is_number(cells.get(index)) for index in self._inputs)

    def _may_count(self, found: Found, cells: Cells, among_cases: bool) -> bool:
        """In the table's own columns, a tag and the number after it look much the same."""
        if not among_cases:
            return True
        if len(found.label) < 3 and "=" not in cells[found.column]:
            return False
        if found.unit or VALUE.search(cells[found.column]) or "(" in found.label.replace("[", "("):
            return True
        return not self._is_case(cells) and sum(map(is_number, cells.values())) == 1

    def _meant(self, label: str, unit: str, by_unit: bool) -> list[tuple[Symbol, bool]]:
        """The inputs that it may give, and whether a unit bears each out."""
        if (label, unit) not in self._meanings and len(self._meanings) < _MOST_LABELS:
            headings = [f"{label} [{unit}]"] * bool(unit) + [label] * (len(label) > 2 or not unit)
            self._meanings[label, unit] = [
                (match.symbol, bool(match.unit) and not match.fault)
                for heading in headings
                for match in self._vocabulary.matches(heading)
                if is_likely(match, label)
            ]
        found = list(self._meanings.get((label, unit), ()))
        units = [unit, *(each.unit for each in readings(label) if each.bracketed)]
        for each in (each for each in units if by_unit and len(each) > 1):
            found += [(s, True) for s in told_by_unit(self._all, self._instead, label, each)]
        return found
