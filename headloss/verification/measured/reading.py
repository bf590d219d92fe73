"""Files with `evidence = "measured"`: points as the experimenters found them."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from textwrap import shorten
from typing import Any

from headloss.common.errors import InputError
from headloss.common.wrapping import one_line
from headloss.symbolic.definition.model import Definition, Symbol
from headloss.symbolic.definition.structure import unknown_name
from headloss.symbolic.inputs.alternatives import accepted_inputs
from headloss.symbolic.units.conversion import conversion
from headloss.symbolic.units.numerals import split_number

from ..cases.files import document_in, MEASURED, Table
from ..cases.reading import arranged_for, given_value, Printed, printed, read_as

_LONGEST_LABEL = 40  # when it has to be cut from the source
_COLUMN = re.compile(r"\s*(\S+?)\s*(?:\[([^\]]*)\])?\s*")
_CASE_KEYS = {
    **{"name": str, "note": str, "inputs": dict, "values": dict, "columns": list, "rows": list},
    **{"inferred": list, "disagrees": list, "tolerance": object},
}


@dataclass(frozen=True)
class Tolerance:
    text: str
    size: Fraction
    relative: bool


@dataclass(frozen=True)
class Observation:
    name: str
    inputs: Mapping[str, Fraction]
    values: Mapping[str, Printed]


@dataclass(frozen=True)
class Run:
    """One `[[case]]`: a point, or a table of points."""

    label: str  # runs of one label make one series
    source: str
    notes: tuple[str, ...]
    model: Definition  # as the run gives its inputs
    less: Mapping[str, tuple[str, ...]]
    tolerances: Mapping[str, Tolerance]
    observations: list[Observation]


def read_runs(path: Path, model: Definition) -> list[Run]:
    """None if the file is about another model, or holds no measurements."""
    document = document_in(path)
    if document["model"] != model.name or document["evidence"] != MEASURED:
        return []
    runs = [
        _run(Table(path, f"case {number}.", content), document, model, f"{path.stem} {number}")
        for number, content in enumerate(document["case"], start=1)
    ]
    found = dict.fromkeys(key for run in runs for point in run.observations for key in point.values)
    for part in ("less", "tolerance"):
        for key in document[part] if isinstance(document[part], dict) else ():
            if key not in found:
                raise Table(path, "", {}).error(part, unknown_name("measured quantity", key, found))
    return runs


def _run(table: Table, document: dict[str, Any], base: Definition, fallback_name: str) -> Run:
    entry, whole = table.checked({}, _CASE_KEYS), Table(table.path, "", {})
    if bool(entry["values"]) == bool(entry["columns"] or entry["rows"]):
        raise table.error("values", "give either values, or columns and rows")
    name = one_line(entry["name"])
    label = one_line(document["label"]) or _cut(document["source"])
    label = (name or label) if entry["rows"] else label
    units = {} if entry["values"] else _columns(table, entry)
    accepted = accepted_inputs(base, units)
    inputs = [*entry["inputs"], *(key for key in units if key in accepted)]
    keys = [*entry["values"], *(key for key in units if key not in accepted)]
    if not keys:
        raise table.error("columns", "all of them are inputs, so nothing was measured")
    less = {
        key: _factors(whole, key, text) for key, text in document["less"].items() if key in keys
    }
    model = arranged_for(table, base, entry | {"inputs": inputs, "values": keys}, less)

    def observation(called: str, cells: Mapping[str, tuple[str, Any]]) -> Observation:
        """Each cell comes with its place in the file."""

        def read(key: str, reader: Any) -> Any:
            place, cell = cells[key]
            return read_as(table, place, model.symbols[key], cell, reader)

        return Observation(
            called,
            {key: read(key, given_value) for key in inputs},
            {
                key: replace(read(key, _measured_value), disagrees=key in entry["disagrees"])
                for key in keys
                if key in cells
            },
        )

    shared = {
        key: (f"{part}.{key}", cell)
        for part in ("inputs", "values")
        for key, cell in entry[part].items()
    }
    observations = [
        observation(f"{label}, {place}", shared | cells)
        for place, cells in _rows(table, entry["rows"], units, inputs)
    ] or [observation(name or fallback_name, shared)]
    if not any(point.values for point in observations):
        raise table.error("rows", "only inputs are filled in, so nothing was measured")
    tolerances = _tolerances(whole, document["tolerance"], keys, model)
    tolerances |= _tolerances(table, entry["tolerance"], keys, model)
    for key in entry["tolerance"] if isinstance(entry["tolerance"], dict) else ():
        if key not in keys:
            raise table.error("tolerance", unknown_name("measured quantity", key, keys))
    for key in (key for key in entry["disagrees"] if key not in tolerances):
        raise table.error("disagrees", f"{key} has no tolerance to lie beyond")
    for key, value in (pair for point in observations for pair in point.values.items()):
        if key in tolerances and tolerances[key].relative and is_shifted(value, model.symbols[key]):
            raise table.error(
                "tolerance",
                f"a share of {value.text} depends on where the scale starts; "
                f'give an amount, as in {{ {key} = "1 {model.symbols[key].unit}" }}',
            )
    inferred = ", ".join(entry["inferred"])
    notes = (
        document["note"],
        entry["note"],
        inferred and f"Inferred, since the source omits them: {inferred}.",
    )
    notes_given = tuple(filter(None, map(one_line, notes)))
    source = one_line(document["source"])
    return Run(label, source, notes_given, model, less, tolerances, observations)


def is_shifted(value: Printed, symbol: Symbol) -> bool:
    return bool(conversion(value.unit, symbol.unit)[1])


def _cut(source: str) -> str:
    text = shorten(one_line(source), _LONGEST_LABEL, placeholder="...")
    return text if text.strip(".") else one_line(source)[:_LONGEST_LABEL]


def _columns(table: Table, entry: Mapping[str, Any]) -> dict[str, str]:
    """Each column's quantity, and its unit if it has one."""
    units: dict[str, str] = {}
    for part in (part for part in ("columns", "rows") if not entry[part]):
        raise table.error(part, "missing or empty")
    for column in entry["columns"]:
        if not isinstance(column, str) or not (match := _COLUMN.fullmatch(column[:200])):
            raise table.error("columns", f'{column!r} is not a name such as "K" or "Q [L/s]"')
        if match[1] in (*units, *entry["inputs"]):
            raise table.error("columns", f"{match[1]} is given twice")
        units[match[1]] = "" if (unit := (match[2] or "").strip()) == "-" else unit
    return units


def _rows(
    table: Table, rows: list[Any], units: Mapping[str, str], inputs: list[str]
) -> Iterator[tuple[str, dict[str, tuple[str, Any]]]]:
    """An empty cell is a value that was not measured."""
    for number, row in enumerate(rows, start=1):
        place = f"row {number}"
        if not isinstance(row, list) or len(row) != len(units):
            raise table.error(place, f"expected a list of {len(units)} values, one for each column")
        cells = {
            key: _in_unit(cell, unit)
            for (key, unit), cell in zip(units.items(), row, strict=True)
            if cell != "" or key in inputs
        }
        typed = " ".join(f"{key}={cell}" for key, cell in cells.items() if key in inputs)
        yield (
            one_line(place + f" ({typed})" * bool(typed)),
            {key: (f"{place}.{key}", cell) for key, cell in cells.items()},
        )


def _in_unit(cell: Any, unit: str) -> Any:
    """A cell's own unit stands before its column's."""
    try:
        return f"{cell} {unit}" if unit and not split_number(str(cell))[1] else cell
    except InputError:
        return cell  # which reading it will explain


def _measured_value(text: str, symbol: Symbol) -> Printed:
    if re.search(r"±|\+/?-", text):
        raise InputError("give the value alone; what the model must meet goes under tolerance")
    return printed(text, symbol)


def _factors(table: Table, key: str, text: Any) -> tuple[str, ...]:
    factors = tuple(factor.strip() for factor in str(text).split("*"))
    if not isinstance(text, str) or not all(map(str.isidentifier, factors)):
        raise table.error(f"less.{key}", 'expected a product of quantities, such as "f*L_ratio"')
    return factors


def _tolerances(
    table: Table, stated: Any, keys: list[str], model: Definition
) -> dict[str, Tolerance]:
    if stated is None:
        return {}
    if isinstance(stated, dict):
        return {
            key: _tolerance(table, f"tolerance.{key}", text, model.symbols[key])
            for key, text in stated.items()
            if key in keys
        }
    # A bare 5 or 0.05 might be a percentage, a share or an amount.
    if not isinstance(stated, str) or not stated.rstrip().endswith("%"):
        forms = f'a share such as "5%", or amounts such as {{ {keys[0]} = "0.02" }}'
        raise table.error("tolerance", f"expected {forms}")
    return {key: _tolerance(table, "tolerance", stated, model.symbols[key]) for key in keys}


def _tolerance(table: Table, place: str, stated: Any, symbol: Symbol) -> Tolerance:
    if type(stated) not in (str, int, Decimal):
        raise table.error(place, 'expected a share such as "5%", or an amount')
    text = re.sub(r"^(±|\+/?-) ?", "", one_line(str(stated)))
    try:
        number, unit = split_number(text)
        factor = (
            Fraction(1, 100) if unit == "%" else conversion(unit or symbol.unit, symbol.unit)[0]
        )
    except InputError as error:
        raise table.error(place, error) from None
    if Fraction(number) <= 0:
        raise table.error(place, "it must be above zero")
    return Tolerance(text, Fraction(number) * factor, unit == "%")
