"""References into Excel's tables, such as Pipes[[#This Row];[Bore]], as ordinary ones."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from headloss.table_files.headings import column_letters

from .book import Book, IN_A_TABLE, Place

_REFERENCE = re.compile(rf'"(?:[^"]|"")*"|{IN_A_TABLE}')
_PART = re.compile(r"\[((?:'.|[^\[\]'])*)\]")


@dataclass(frozen=True)
class Area:
    sheet: int
    header: int
    last_row: int  # of the data
    first_column: int
    last_column: int


def made_plain(book: Book, areas: Mapping[str, Area], place: Place) -> str:
    """The cell's formula. What is not understood stays as it is."""

    def plain(match: re.Match[str]) -> str:
        title, _, rest = match[0].partition("[")
        if not (area := areas.get(title.lower())):
            return match[0]
        parts = _PART.findall(f"[{rest}")
        items = [part.lower() for part in parts if part.startswith("#")]
        every = range(area.first_column, area.last_column + 1)
        headings = {str(book.stored.get(Place(area.sheet, area.header, c))): c for c in every}
        names = [re.sub("'(.)", r"\1", part) for part in parts if part and part[0] != "#"]
        if items not in ([], ["#data"], ["#this row"]) or not headings.keys() >= {*names}:
            return match[0]
        columns = [headings[name] for name in names] or every
        rows = [place.row] if items == ["#this row"] else [area.header + 1, area.last_row]
        corners = (f"{column_letters(columns[i])}{rows[i] + 1}" for i in (0, -1))
        sheet = book.sheets[area.sheet].replace("'", "''")
        return f"$'{sheet}'." + ":".join(dict.fromkeys(corners))

    return _REFERENCE.sub(plain, book.formulas[place])
