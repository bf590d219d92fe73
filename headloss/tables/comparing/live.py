"""A copy of a workbook, open in the engine, whose cells can be set and read."""

import contextlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

from headloss.common.errors import InputError

from .book import Book, Content, content_in, Place
from .engine import Engine, Refused, Request, running
from .screening import screened
from .table_references import Area, made_plain

MOST_CELLS = 200_000
REACHING_OUT = {"WEBSERVICE", "DDE"}
_LAST_ROW, _FAR_COLUMN = 2**20 - 1, 2**10 - 1
_A_FRICTION_FACTOR = 0.02
_FIRST_GUESSES = (None, 0.0, 1.0)  # None is the stored value, where Excel starts too


class Live:
    def __init__(self, engine: Engine, book: Book) -> None:
        self.engine, self.book = engine, book
        self._circles: dict[Place, Place] = {}  # a cut cell, and the spare one with its formula
        self._changed: set[Place] = set()

    def recalculate(self) -> None:
        book = self.book
        outward = [place for place in book.formulas if book.functions(place) & REACHING_OUT]
        self.engine.ask(*(["formula", *place, "=NA()"] for place in outward), ["recalculate"])

    def cut(self, places: Collection[Place]) -> None:
        """LibreOffice ends an iteration early or not at all, so it calculates only single turns."""
        # A range of whole rows or columns, as in a lookup, must not take in a spare cell.
        used = {place.row for place in self.book.stored}
        rows = (row for row in range(_LAST_ROW, 0, -1) if row not in used)
        self._circles = {p: Place(p.sheet, next(rows), _FAR_COLUMN) for p in sorted(places)}
        self._changed |= self._circles.keys()

    def contents(self, places: Sequence[Place]) -> list[Content]:
        return [content_in(line[0]) for line in self.engine.ask(*(["get", *p] for p in places))]

    def calculate(
        self, entries: Mapping[Place, Content], wanted: Sequence[Place]
    ) -> list[Content] | None:
        """With these numbers or formulas, and all else as saved. None if a circle never settles,
        and the wanted cells depend on where it stops."""
        book = self.book
        saved = {p: book.formulas.get(p, book.stored.get(p, "")) for p in self._changed}
        requests: list[Request] = []
        for place, entry in {**saved, **entries}.items():
            if isinstance(entry, str):
                requests.append(["formula", *self._circles.get(place, place), entry])
            else:
                requests.append(["value", *place, repr(entry).upper()])
        self._changed = set(entries)
        reading = [["get", *place] for place in wanted]
        circles = {p: s for p, s in self._circles.items() if isinstance(entries.get(p, ""), str)}
        if not circles:
            return [content_in(line[0]) for line in self.engine.ask(*requests, *reading)]
        unsettled = []
        for guess in _FIRST_GUESSES:
            settle: list[object] = ["settle"]
            for place, spare in circles.items():
                stored = book.stored.get(place)
                usual = stored if isinstance(stored, float) and stored else _A_FRICTION_FACTOR
                settle += [*place, *spare, repr(usual if guess is None else guess).upper()]
            outcome, *lines = self.engine.ask(*requests, settle, *reading)
            contents = [content_in(line[0]) for line in lines]
            if content_in(outcome[0]) == "settled":
                return contents
            unsettled.append(contents)
        return unsettled[0] if all(each == unsettled[0] for each in unsettled) else None


@contextlib.contextmanager
def opened(path: Path) -> Iterator[Live]:
    content, kind = screened(path)
    with running() as engine:
        copy = engine.folder / "subject"
        copy.write_bytes(content)
        try:
            about = engine.ask(["open", copy.as_uri(), kind])
        except Refused:
            raise InputError(f"{path} is damaged: LibreOffice cannot open it") from None
        try:
            yield Live(engine, _book(path, about, engine.ask(["cells", MOST_CELLS])))
        finally:
            with contextlib.suppress(InputError):
                engine.ask(["close"])


def _book(path: Path, about: list[list[str]], cells: list[list[str]]) -> Book:
    if cells[-1:] == [["too many"]]:
        raise InputError(
            f"{path} is too large: it has more than {MOST_CELLS} filled cells; copy the "
            "calculation to a workbook of its own"
        )
    book, areas = Book(), dict[str, Area]()
    for kind, *fields in about:
        if kind == "book":
            book.iterates, book.as_shown = (bool(int(each)) for each in fields)
        elif kind == "table":
            areas[fields[0].lower()] = Area(*map(int, fields[1:]))
        elif kind == "sheet":
            book.sheets.append(fields[0])
        else:
            book.names[int(fields[0]), fields[1].lower()] = fields[1], fields[2]
    for sheet, row, column, formula, reply in cells:
        place = Place(int(sheet), int(row), int(column))
        book.stored[place] = content = content_in(reply)
        if formula.startswith(("=", "{=")) and formula != content:
            book.formulas[place] = formula
    book.formulas |= {p: made_plain(book, areas, p) for p, f in book.formulas.items() if "[" in f}
    return book
