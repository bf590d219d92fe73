"""A look through a long table before it is read, so that its length decides nothing."""

import itertools
import re
from collections.abc import Iterable, Sequence

from headloss.symbolic.units.numerals import marks_shown
from headloss.table_files.headings import cell_at, Row, text_in

from ..scanning.rows import Rows
from .matching import CELLS_SAMPLED

_ONES = str.maketrans("23456789", "1" * 8)  # leaves few different cells, which show the same marks
_BY_GROUPING = {",": re.compile(r"\.\d\d\d\."), ".": re.compile(r",\d\d\d,")}


class _Seen:
    """Of one column: its first different texts, and a cell for each decimal mark."""

    def __init__(self, place: int, top: Sequence[Row]) -> None:
        self._place, self._texts = place, set[str]()
        self._marks = {*marks_shown(cells := [cell_at(row, place) for row in top])}
        self._take_texts(cells)
        self.new: list[object] = []

    def _take_texts(self, cells: Iterable[object]) -> list[object]:
        taken = []
        for cell in dict.fromkeys(cells):
            if len(self._texts) >= CELLS_SAMPLED:
                break
            if (text := text_in(cell)) and text not in self._texts:
                self._texts.add(text)
                taken.append(cell)
        return taken

    def add(self, rows: Rows) -> None:
        text = rows.text(self._place)
        if len(self._texts) < CELLS_SAMPLED:
            is_constant = text + "\n" == text[: text.find("\n") + 1] * len(rows)
            cells = [rows[0][self._place]] if is_constant else rows.column(self._place)
            self.new += self._take_texts(cells)
            if len(self._texts) < CELLS_SAMPLED:  # so every cell is among them
                return
        unseen = _BY_GROUPING.keys() - self._marks
        if any(mark in text or _BY_GROUPING[mark].search(text) for mark in unseen):
            texts = [cell for cell in rows.column(self._place) if isinstance(cell, str)]
            shown = marks_shown({*"\0".join(texts).translate(_ONES).split("\0")})
            self.new += [shown[mark] for mark in unseen & shown.keys()]
            self._marks |= shown.keys()


def telling_rows(top: Sequence[Row], blocks: Iterable[Rows], width: int) -> list[Row]:
    """Rows made of the cells that show something which those of `top` do not."""
    columns = [_Seen(place, top) for place in range(width)]
    for rows in blocks:
        for column in columns:
            column.add(rows)
    return list(map(list, itertools.zip_longest(*(each.new for each in columns), fillvalue="")))
