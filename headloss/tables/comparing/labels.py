"""What the texts around a cell say that it holds, and in which unit."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.units.measures import scale_for
from headloss.table_files.fuzzy_matching import MatchQuality
from headloss.table_files.headings import bare_unit, misfit, readings
from headloss.table_files.unit_texts import is_surely_a_unit
from headloss.table_files.vocabulary import Vocabulary

from .book import Book, Failure, Place

_REACH = 4  # cells to the left in which a label may stand
_HEADER_REACH = 30  # rows above


@dataclass(frozen=True)
class Link:
    """A cell that holds one of our quantities."""

    place: Place
    symbol: Symbol
    unit: str = ""

    def theirs(self, value: float) -> float:
        factor, offset = scale_for(self.symbol, self.unit)
        return (value - float(offset)) * factor.denominator / factor.numerator

    def ours(self, value: float) -> float:
        factor, offset = scale_for(self.symbol, self.unit)
        return value * factor.numerator / factor.denominator + float(offset)

    def typed(self, book: Book, home: int) -> str:
        cell = book.address(self.place, home)
        return f"{self.symbol.name}={cell}" + f" [{self.unit}]" * bool(self.unit)


def _text(book: Book, place: Place, down: int, right: int) -> str:
    content = book.stored.get(Place(place.sheet, place.row + down, place.column + right))
    is_text = isinstance(content, str) and not isinstance(content, Failure)
    return str(content).strip().rstrip(":=").strip() if is_text else ""


def _around(book: Book, place: Place) -> tuple[list[str], list[str]]:
    """Texts that may name it, and texts that may be its unit; from its row, or else its column."""
    left: list[str] = []
    for step in range(1, _REACH + 1):
        if text := _text(book, place, 0, -step):
            left.append(text)
        elif not isinstance(book.stored.get(place._replace(column=place.column - step), ""), str):
            left = left if step > 1 else []
            break
    above: list[str] = []
    for step in range(1, _HEADER_REACH):
        if text := _text(book, place, -step, 0):
            above.append(text)
        elif above:
            break
    right = _text(book, place, 0, 1)
    in_a_row = isinstance(book.stored.get(place._replace(column=place.column + 1), ""), float)
    if left and not (in_a_row and above):
        return left, [right, *left[: len(left) > 1]]
    return [*above[:2], *left], [*above[: len(above) > 1], *left[: len(left) > 1]]


def mentions(book: Book, place: Place, word: str) -> bool:
    return any(word in text.casefold() for text in _around(book, place)[0])


def unit_beside(book: Book, place: Place, symbol: Symbol) -> str:
    """One that fits the quantity, if the labels give exactly one."""
    names, beside = _around(book, place)
    found = [bare_unit(text) for text in beside if text]
    found += [each.unit for text in names for each in readings(text) if each.bracketed]
    found = found or [r.unit for text in names for r in readings(text) if is_surely_a_unit(r.unit)]
    if not symbol.unit:
        return ""  # a cell shown as 5 % holds 0.05, and one labelled % may hold either
    fitting = {scale_for(symbol, u): u for u in found if u and not misfit(symbol, u)}
    return next(iter(fitting.values())) if len(fitting) == 1 else ""


def labelled(book: Book, places: Iterable[Place], symbols: Mapping[str, Symbol]) -> dict[str, Link]:
    """The quantities that one cell is labelled as more surely than any other."""
    vocabulary = Vocabulary(symbols, ())
    claims: dict[str, list[tuple[int, Link]]] = {}
    for place in places:
        own = sorted(_claims(book, place, vocabulary), key=lambda claim: -claim[0])
        if len({link.symbol.name for merit, link in own if merit == own[0][0]}) == 1:
            claims.setdefault(own[0][1].symbol.name, []).append(own[0])
    found = {}
    for key in (key for key in symbols if key in claims):
        best = max(merit for merit, _ in claims[key])
        if len(links := [link for merit, link in claims[key] if merit == best]) == 1:
            found[key] = links[0]
    return found


def _claims(book: Book, place: Place, vocabulary: Vocabulary) -> Iterator[tuple[int, Link]]:
    names, beside = _around(book, place)
    units = [unit for unit in map(bare_unit, beside) if unit and is_surely_a_unit(unit)]
    texts = [part for text in names for part in (text, *re.split(r"\s*[,=]\s+", text))]
    for text in dict.fromkeys(texts):
        for match in vocabulary.matches(text) if text not in units else ():
            unit = unit_beside(book, place, match.symbol) or match.unit
            if match.quality > MatchQuality.DOUBTFUL and (unit or not units):
                yield match.quality + 10 * bool(unit), Link(place, match.symbol, unit)
