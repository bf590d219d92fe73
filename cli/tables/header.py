"""Find a table's header, and tell which of its columns are which inputs, in what units."""

import itertools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...symbolic.definition import Symbol
from ...symbolic.errors import InputError
from ...symbolic.units import normalised
from ..numbers import digits_of, scale_for

Cells = Sequence[object]
ROWS_SEARCHED = 100
_HEADING = re.compile(r"([^\[(]*?)\s*(?:\[(.*)\]|\((.*)\))?", re.DOTALL)
_GREEK = {
    "ρ": "rho",
    "ν": "nu",
    "μ": "mu",
    "µ": "mu",
    "ε": "eps",
    "α": "alpha",
    "δ": "delta",
    "θ": "theta",
    "ψ": "psi",
}


@dataclass(frozen=True)
class Column:
    index: int
    symbol: Symbol
    unit: str


def text_in(cell: object) -> str:
    return "" if cell is None else str(cell).strip().strip("\ufeff\u200b")


def _name_and_unit(cell: object) -> tuple[str, str]:
    text = text_in(cell)
    match = _HEADING.fullmatch(text) if len(text) < 200 else None
    name, unit = (match[1], match[2] or match[3] or "") if match else (text, "")
    return _GREEK.get(name, re.sub(r"[\s-]+", "_", name)), unit.strip()


def score(row: Cells, symbols: Mapping[str, Symbol]) -> int:
    """How many of the row's cells name an input."""
    known = {name.lower() for name in symbols}
    return sum(_name_and_unit(cell)[0].lower() in known for cell in row)


def _fits(symbol: Symbol, unit: str) -> bool:
    try:
        scale_for(symbol, unit)
    except InputError:
        return False
    return True


def is_units_row(row: Cells, columns: Sequence[Column]) -> bool:
    texts = [
        text_in(row[column.index]).strip("[]()-") if column.index < len(row) else ""
        for column in columns
    ]
    fitting = (_fits(column.symbol, text) for column, text in zip(columns, texts, strict=True))
    return any(texts) and not any(map(digits_of, texts)) and all(fitting)


def with_units_row(header: Cells, row: Cells) -> list[object]:
    merged = []
    for heading, cell in itertools.zip_longest(header, row[: len(header)]):
        unit, own = text_in(cell).strip("[]()-"), _name_and_unit(heading)[1]
        if unit and own and normalised(unit) != normalised(own):
            raise InputError(f"the column {text_in(heading)!r} has the unit {unit} below it")
        merged.append(f"{text_in(heading)} [{unit}]" if unit and not own else heading)
    return merged


def input_columns(
    header: Cells, symbols: Mapping[str, Symbol], outputs: Sequence[str]
) -> list[Column]:
    """Another letter case is accepted where only one input can be meant; the unit may tell."""
    headings = [_name_and_unit(cell) for cell in header]
    exact = {name for name, unit in headings if name in symbols and _fits(symbols[name], unit)}
    columns: dict[str, Column] = {}
    for index, (name, unit) in enumerate(headings):
        if name in symbols and _fits(symbols[name], unit):
            meant = [name]
        else:
            alike = [
                key
                for key in symbols
                if key.lower() == name.lower() and (key == name or key not in exact)
            ]
            alike = [] if name in outputs and name not in symbols else alike
            meant = [key for key in alike if _fits(symbols[key], unit)] or [
                key for key in alike if key == name
            ]
            # Without a unit to show it, a thickness t must not pass for a temperature T.
            meant = [key for key in meant if unit or key == name or {key, name} != {"t", "T"}]
        if len(meant) > 1:
            raise InputError(
                f"the column {name!r} could be {' or '.join(meant)}; use that letter case"
            )
        for key in meant:
            if key in columns:
                raise InputError(f"columns {columns[key].index + 1} and {index + 1} are both {key}")
            try:
                scale_for(symbols[key], unit)
            except InputError as error:
                raise InputError(f"the column {text_in(header[index])!r}: {error}") from None
            columns[key] = Column(index, symbols[key], unit)
    return list(columns.values())
