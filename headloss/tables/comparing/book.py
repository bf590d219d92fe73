"""A workbook's cells, and which of them each formula reads. Formulas are never evaluated here."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from headloss.common.errors import InputError
from headloss.symbolic.definition.structure import unknown_name
from headloss.table_files.headings import column_index, column_letters

_SHEET = r"\$?(?:'(?:[^']|'')*'|\w+)\."
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
IN_A_TABLE = r"[^\W\d][\w.]*\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]"
# A formula as LibreOffice spells it, such as =$'Pipe data'.B2*SUM(C1:C3;bore).
TOKEN = re.compile(
    r'"(?:[^"]|"")*"'
    r"|(?P<link>'(?:[^']|'')*'#[^;()+*/^-]*)"
    rf"|(?P<table>{IN_A_TABLE})"
    r"|(?P<function>[^\W\d][\w.]*)\s*\("
    rf"|(?P<sheet>{_SHEET})?(?:(?P<first>{_CELL}|\$?[A-Z]{{1,3}}(?=:)|\$?\d+(?=:))"
    rf"(?::(?P<to_sheet>{_SHEET})?(?P<last>\$?[A-Z]{{0,3}}\$?\d*))?(?![\w.])"
    r"|(?P<name>[^\W\d][\w.]*))"
    r"|(?P<number>(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?)"
)
_ADDRESS = re.compile(r"\$?([A-Z]{0,3})\$?(\d*)")
_COMPUTED_ADDRESS = {"INDIRECT", "OFFSET", "MULTIPLE.OPERATIONS"}


class Place(NamedTuple):
    sheet: int
    row: int
    column: int


class Failure(str):
    """An error value, such as #DIV/0!."""


Content = float | str


def content_in(reply: str) -> Content:
    if reply[0] == "n":
        return sum(float(part.upper().replace("D", "E")) for part in reply[1:].split())
    return Failure(reply[1:]) if reply[0] == "e" else reply[1:]


@dataclass
class Book:
    sheets: list[str] = field(default_factory=list)
    # By sheet, or -1 for the whole workbook, and name in lower case.
    names: dict[tuple[int, str], tuple[str, str]] = field(default_factory=dict)
    stored: dict[Place, Content] = field(default_factory=dict)
    formulas: dict[Place, str] = field(default_factory=dict)
    iterates: bool = False
    as_shown: bool = False
    _reads: dict[Place, list[Place]] = field(default_factory=dict)

    def address(self, place: Place, home: int | None = None) -> str:
        cell, title = f"{column_letters(place.column)}{place.row + 1}", self.sheets[place.sheet]
        if place.sheet == home:
            return cell
        quoted = title if title.isidentifier() else "'" + title.replace("'", "''") + "'"
        return f"{quoted}!{cell}"

    def _sheet(self, text: str) -> int | None:
        title = text[1:-1].replace("''", "'") if text[:1] == text[-1:] == "'" else text
        folded = [each.casefold() for each in self.sheets]
        return folded.index(title.casefold()) if title.casefold() in folded else None

    def find(self, text: str, home: int | None) -> Place:
        """From B2, Sheet1!B2, 'Pipe data'!$B$2 or a defined name."""
        title, _, cell = text.strip().removeprefix("=").rpartition("!")
        if title and (home := self._sheet(title)) is None:
            raise unknown_name("sheet", title, self.sheets)
        scopes = [home, -1] if home is not None else [-1, *range(len(self.sheets))]
        for scope in scopes:
            if named := self.names.get((scope, cell.lower())):
                token = TOKEN.fullmatch(named[1])
                if not token or not token["first"] or token["last"] not in (None, token["first"]):
                    raise InputError(f"the name {cell} is {named[1]}, which is not one cell")
                return self._corners(token, home or 0)[0]
        if not re.fullmatch(r"\$?[A-Z]{1,3}\$?[1-9]\d{0,6}", cell.upper()):
            known = ", ".join(name for name, _ in self.names.values())
            raise InputError(
                f"{cell!r} is neither a cell, such as B2, nor a defined name"
                + f" ({known[:200]})" * bool(known)
            )
        if home is None and len({place.sheet for place in self.stored}) > 1:
            raise InputError(
                f"say on which sheet {cell} is, as SHEET!{cell}; there are {', '.join(self.sheets)}"
            )
        only = next(iter(self.stored), Place(0, 0, 0)).sheet
        return _corner(only if home is None else home, cell.upper(), 0)

    def _sheet_in(self, prefix: str | None, home: int) -> int:
        found = self._sheet(prefix.lstrip("$")[:-1]) if prefix else None
        return home if found is None else found

    def _corners(self, token: re.Match[str], home: int) -> tuple[Place, Place]:
        sheet = self._sheet_in(token["sheet"], home)
        last = token["last"] or token["first"]
        return (
            _corner(sheet, token["first"], 0),
            _corner(self._sheet_in(token["to_sheet"], sheet), last, 2**24),
        )

    def _named(self, token: re.Match[str], home: int) -> tuple[str, str] | None:
        key, scope = (token["name"] or "").lower(), self._sheet_in(token["sheet"], home)
        return self.names.get((scope, key)) or self.names.get((-1, key))

    def tokens(self, place: Place) -> Iterator[re.Match[str]]:
        """Of the cell's formula, and of the names in it."""
        waiting, seen = [self.formulas.get(place, "")], set()
        while waiting:
            for token in TOKEN.finditer(waiting.pop()):
                if not (named := self._named(token, place.sheet)):
                    yield token
                elif named not in seen:
                    seen.add(named)
                    waiting.append(named[1])

    def named_formulas(self, place: Place) -> list[tuple[str, str]]:
        """The names in its formula that stand for a number or a formula, and not for cells."""
        found = []
        for token in TOKEN.finditer(self.formulas.get(place, "")):
            if named := self._named(token, place.sheet):
                whole = TOKEN.fullmatch(named[1])
                found += [] if whole and whole["first"] else [named]
        return found

    def is_an_array(self, place: Place) -> bool:
        """Such a formula cannot be changed, or put back, one cell at a time."""
        return self.formulas.get(place, "").startswith("{")

    def functions(self, place: Place) -> set[str]:
        return {token["function"].upper() for token in self.tokens(place) if token["function"]}

    def hides_its_sources(self, place: Place) -> bool:
        """Its text does not show all that it reads."""
        unresolved = any(token["name"] or token["table"] for token in self.tokens(place))
        return unresolved or not _COMPUTED_ADDRESS.isdisjoint(self.functions(place))

    def reads(self, place: Place) -> list[Place]:
        if place not in self._reads:
            found: list[Place] = []
            for token in (token for token in self.tokens(place) if token["first"]):
                first, last = self._corners(token, place.sheet)
                found += [first] if first == last else self._filled(first, last)
            self._reads[place] = list(dict.fromkeys(found))
        return self._reads[place]

    def named_singly(self, place: Place) -> set[Place]:
        """The cells that its formula reads, other than as part of a range."""
        single = (token for token in self.tokens(place) if token["first"] and not token["last"])
        return {self._corners(token, place.sheet)[0] for token in single}

    def _filled(self, first: Place, last: Place) -> list[Place]:
        sheets, rows, columns = (range(a, b + 1) for a, b in zip(first, last, strict=True))
        if len(sheets) * len(rows) * len(columns) > len(self.stored):
            return [p for p in self.stored if p[0] in sheets and p[1] in rows and p[2] in columns]
        places = (Place(s, r, c) for s in sheets for r in rows for c in columns)
        return [place for place in places if place in self.stored]

    def behind(self, result: Place, ends: Collection[Place] = ()) -> tuple[list[Place], set[Place]]:
        """What the result comes from, each cell after those it reads; and cells that cut every
        circle. The formulas of `ends` are not followed."""
        ordered: dict[Place, None] = {}
        cuts = set()
        path = {result: iter(() if result in ends else self.reads(result))}
        while path:
            place = next(reversed(path))
            if (source := next(path[place], None)) is None:
                ordered[path.popitem()[0]] = None
            elif source in path:
                cuts.add(source)
            elif source not in ordered:
                path[source] = iter(() if source in ends else self.reads(source))
        return list(ordered), cuts


def _corner(sheet: int, text: str, open_end: int) -> Place:
    match = _ADDRESS.fullmatch(text)
    letters, digits = match.groups() if match else ("", "")
    return Place(
        sheet,
        int(digits) - 1 if digits else open_end,
        column_index(letters) if letters else open_end,
    )
