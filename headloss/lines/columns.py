"""A line list's header: its headings with their units, and which columns hold names."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import Definition, Symbol
from headloss.symbolic.inputs.proportions import proportions
from headloss.table_files.headings import cell_at, Row, text_in, words_in
from headloss.table_files.reading import ROWS_SEARCHED, Table
from headloss.table_files.stacked_headers import is_units_row, joined_header
from headloss.table_files.vocabulary import Vocabulary
from headloss.table_files.word_headings import word_heading

from .quantities import ALTERNATIVES, FLOW, OF_ANY_ROW, OF_THE_FLUID

Load = Callable[[str], Definition]
_TEXT_COLUMNS = {
    "component": (
        "component",
        "model",
        "component type",
        "fitting",
        "fitting type",
        "type",
        "element",
        "description",
        "item description",
    ),
    "tag": ("tag", "tag no", "tag number", "item", "name", "label", "item no"),
    "line": ("line", "line no", "line number", "line id", "line name", "line tag", "group"),
}
_FOR_THE_HEADER = {
    "component": Symbol("component", "", "component", "", _TEXT_COLUMNS["component"][1:]),
    "tag": Symbol("tag", "", "tag", ""),
    **{key: OF_ANY_ROW[key] for key in ("count", "d", "rise")},
    **{key: Symbol(key, "", key, "m") for key in ("L", "r", "d_o")},
}


@dataclass(frozen=True)
class Columns:
    headings: list[str]
    taken: int  # how many rows below the header belong to it
    places: dict[str, int]  # of the component, the tag and the line; -1 if there is none
    vocabulary: Vocabulary

    def names(self, row: Row) -> list[str]:
        return [_word(cell_at(row, place)) for place in self.places.values()]

    def holds_units(self, row: Row) -> bool:
        cells = ["" if i in self.places.values() else cell for i, cell in enumerate(row)]
        return is_units_row(list(self.headings), cells, self.vocabulary)


def vocabulary_of(components: Iterable[Definition] = ()) -> Vocabulary:
    """Without components, it is only enough to find the header."""
    symbols = dict(_FOR_THE_HEADER)
    for model in components:
        symbols |= FLOW | ALTERNATIVES | OF_ANY_ROW
        for symbol in (model.symbols[key] for key in model.input if key not in FLOW):
            if symbols.setdefault(symbol.name, symbol) is not symbol:
                symbols[f"{symbol.name}, {symbol.description}, {symbol.unit}"] = symbol
    return Vocabulary(symbols, ())


def inputs_of(*components: Definition) -> Vocabulary:
    """What a cell in a row of one of these may be."""
    return _with_inputs(tuple(each.symbols[key] for each in components for key in each.input))


@lru_cache(maxsize=256)
def _with_inputs(symbols: tuple[Symbol, ...]) -> Vocabulary:
    return Vocabulary(
        OF_ANY_ROW | FLOW | ALTERNATIVES | OF_THE_FLUID | {each.name: each for each in symbols}, ()
    )


def is_read(heading: str, components: Iterable[Definition]) -> bool:
    """Whether its cells give numbers to one of these."""
    role = word_heading(heading)
    return any(
        (role and role.name in ("size", *proportions(model))) or inputs_of(model).meant(heading)
        for model in components
    )


def columns_of(table: Table, rows: Sequence[Row], load: Load) -> Columns:
    """Read twice: only the components know that `ft`, in a row of its own, is a length's unit."""
    first = _joined(table, rows[:ROWS_SEARCHED], vocabulary_of())
    place = first.places["component"]
    if place < 0:
        return first
    named = ["" if is_comment(row) else _word(cell_at(row, place)) for row in rows]
    models = {}
    for text in filter(None, dict.fromkeys(named)):
        with suppress(HeadlossError):  # it is told with its row
            models[text] = load(text)
    start = next((index for index, text in enumerate(named) if text in models), len(rows))
    return _joined(table, rows[: min(start, ROWS_SEARCHED)], vocabulary_of(models.values()))


def is_comment(row: Row) -> bool:
    """`#1` may be an item's number, which only the other rows can tell."""
    text = text_in(cell_at(row, 0))
    return text.startswith("#") and not text[1:].strip().isdecimal()


def _joined(table: Table, below: Sequence[Row], vocabulary: Vocabulary) -> Columns:
    header, taken = joined_header(table, below, vocabulary)
    headings = list(map(text_in, header))
    plain = [
        " ".join(words_in(heading)).lower().removesuffix(" units").removesuffix(" unit")
        for heading in headings
    ]
    places = {
        role: next((plain.index(name) for name in names if name in plain), -1)
        for role, names in _TEXT_COLUMNS.items()
    }
    return Columns(headings, taken, places, vocabulary)


def is_filled(cell: object) -> bool:
    return text_in(cell).lower() not in ("", "-", "–", "—", "n/a")


def _word(cell: object) -> str:
    if not is_filled(cell):
        return ""
    return text_in(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
