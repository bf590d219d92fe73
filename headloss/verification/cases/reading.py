"""Reference cases: values as their source prints them, read from TOML."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from headloss.common.errors import HeadlossError, InputError
from headloss.symbolic.definition.model import Definition, Symbol
from headloss.symbolic.definition.structure import pruned, require_inputs, unknown_name
from headloss.symbolic.inputs.alternatives import adapted
from headloss.symbolic.inputs.resolver import resolve
from headloss.symbolic.oracle.point import evaluate
from headloss.symbolic.units.conversion import conversion, Scale
from headloss.symbolic.units.kinds import kind_of
from headloss.symbolic.units.measures import measured, scale_for
from headloss.symbolic.units.numerals import split_number
from headloss.symbolic.units.spelling import split_datum, tidied

from .files import document_in, files_for, MEASURED, Table

KIND_NAMES = {"published": "published", "peer": "peer-computed", "self": "self-computed"}
EVIDENCE = tuple(KIND_NAMES)
Read = TypeVar("Read")


@dataclass(frozen=True)
class Printed:
    """A number as printed, good to one unit in its last digit."""

    text: str
    unit: str  # as printed, but so spelt that `conversion` needs no word of the quantity's kind
    value: Fraction  # in the quantity's unit, like the tolerance
    tolerance: Fraction
    digits: int
    disagrees: bool = False  # the source is known to be at odds with its own formula here

    def accepts(self, value: Any) -> bool:
        return value is not None and abs(float(value) - float(self.value)) <= self.tolerance * (
            1 + 1e-9
        )


@dataclass(frozen=True)
class Case:
    name: str
    source: str
    evidence: str
    note: str
    inputs: Mapping[str, Fraction]
    inferred: tuple[str, ...]  # inputs that the source omits
    values: Mapping[str, Printed]

    def model_for(self, model: Definition) -> Definition:
        return adapted(model, self.inputs)


def cases_for(model: Definition, more_files: Iterable[Path] = ()) -> list[Case]:
    if model.variant:
        base = model.variant.base
        own = (_for_a_variant(case, base, model) for case in cases_for(base, more_files))
        return list(filter(None, own))
    return [case for path in files_for(model, more_files) for case in read_cases(path, model)]


def _for_a_variant(case: Case, base: Definition, model: Definition) -> Case | None:
    """A case holds for the signed model too, if it gives a loss at a valid flow."""
    values = {key: value for key, value in case.values.items() if key in model.outputs}
    if not values or not model.input.keys() >= base.input.keys():
        return None
    try:
        outside = evaluate(case.model_for(base), case.inputs).outside
    except HeadlossError:  # it gives only the inputs of a coefficient
        return None
    return None if outside else replace(case, values=values)


def read_cases(path: Path, model: Definition) -> list[Case]:
    """The cases of one file; none if it is about another model, or holds measurements."""
    document = document_in(path)
    if document["model"] != model.name or document["evidence"] == MEASURED:
        return []
    return [
        _case(Table(path, f"case {number}.", table), document, model, f"{path.stem} {number}")
        for number, table in enumerate(document["case"], start=1)
    ]


def _case(table: Table, document: dict[str, Any], base: Definition, fallback_name: str) -> Case:
    entry = table.checked(
        {"values": dict},
        {"inputs": dict, "name": str, "note": str, "inferred": list, "disagrees": list},
    )
    entry = {**entry, "inputs": _in_numbers(table, base, entry["inputs"])}
    model = arranged_for(table, base, entry, {})
    for name, text in entry["values"].items():
        if not isinstance(text, str):
            raise table.error(
                f"values.{name}", f'put it in quotes, "{text}", to keep the printed digits'
            )

    def read(part: str, name: str, reader: Callable[[str, Symbol], Read]) -> Read:
        return read_as(table, f"{part}.{name}", model.symbols[name], entry[part][name], reader)

    return Case(
        entry["name"] or fallback_name,
        document["source"],
        document["evidence"],
        entry["note"].strip(),
        {name: read("inputs", name, given_value) for name in entry["inputs"]},
        tuple(entry["inferred"]),
        {
            name: replace(read("values", name, printed), disagrees=name in entry["disagrees"])
            for name in entry["values"]
        },
    )


def _in_numbers(table: Table, base: Definition, inputs: Mapping[str, Any]) -> dict[str, Any]:
    try:
        return resolve(base, inputs).without_coolprop()
    except InputError as error:
        raise table.error("inputs", error) from None


def arranged_for(
    table: Table, base: Definition, entry: Mapping[str, Any], less: Mapping[str, Iterable[str]]
) -> Definition:
    """The model as a case gives its inputs, once every name in the case has been checked."""
    try:
        model = adapted(base, entry["inputs"])
    except InputError as error:
        raise table.error("inputs", error) from None
    for key, among in (("inferred", "inputs"), ("disagrees", "values")):
        for name in entry[key]:
            if not isinstance(name, str) or name not in entry[among]:
                raise table.error(key, f"{name!r} is not among the case's {among}")
    known = [*model.outputs, *model.equations_for]
    for name in entry["values"]:
        if name not in known:
            place = "columns" if entry.get("columns") else f"values.{name}"
            raise table.error(place, unknown_name("quantity", name, model.outputs))
    factors = [name for names in less.values() for name in names]
    for name in (name for name in factors if name not in (*known, *model.input)):
        raise replace(table, prefix="").error("less", unknown_name("quantity", name, known))
    needed = pruned(replace(model, outputs=tuple(known)), [*entry["values"], *factors])
    try:
        require_inputs(needed, entry["inputs"])
    except InputError as error:
        raise table.error("inputs", error) from None
    return model


def read_as(
    table: Table, place: str, symbol: Symbol, cell: object, reader: Callable[[str, Symbol], Read]
) -> Read:
    try:
        # Format 1 takes a pressure of no stated kind to be absolute.
        unsaid = "absolute" if symbol.unit == "Pa" and not kind_of(symbol) else ""
        return reader(str(cell), replace(symbol, kind=symbol.kind or unsaid))
    except InputError as error:
        problem = str(error).removeprefix(f"{symbol.name}={str(cell)[:60]}: ")
        raise table.error(place, problem) from None


def given_value(text: str, symbol: Symbol) -> Fraction:
    given = measured(symbol, " ".join(text.split()))
    if given.tolerance is not None:
        raise InputError("the input of a case has no tolerance")
    return given.value


def printed(text: str, symbol: Symbol | str) -> Printed:
    """A value of a quantity, or in a unit."""
    symbol = Symbol("", "", "", symbol) if isinstance(symbol, str) else symbol
    text = " ".join(text.replace("−", "-").split())
    digits, unit = split_number(text)
    number, scale = Decimal(digits).as_tuple(), scale_for(symbol, unit)
    value = Fraction(digits) * scale[0] + scale[1]
    tolerance = Fraction(10) ** int(number.exponent) * scale[0]
    return Printed(text, _plain_unit(symbol, unit, scale), value, tolerance, len(number.digits))


def in_printed_unit(source: Printed, value: float, unit: str) -> str:
    """A value in `unit` as the source would print it, with one more digit."""
    factor, offset = conversion(source.unit, unit)
    digits = min(max(source.digits + 1, 3), 15)
    return f"{(value - offset) / factor:.{digits}g} {split_number(source.text)[1]}".rstrip()


def _plain_unit(symbol: Symbol, typed: str, scale: Scale) -> str:
    """A unit whose plain conversion is `scale`: bar for the barg of a gauge pressure."""
    unit = tidied(typed) if typed else symbol.unit
    for plain in (unit, split_datum(unit)[0], "K", "degR"):
        with contextlib.suppress(InputError):
            if conversion(plain, symbol.unit) == scale:
                return plain
    raise InputError(f"give the {symbol.description} in a unit of its own kind, not in {typed}")
