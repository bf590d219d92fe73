"""A Python call's keywords through the resolver, and a named fluid's properties over arrays."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from headloss.common.errors import ImpossibleInput, InputError, ValidityWarning
from headloss.symbolic.definition.model import Definition, Symbol
from headloss.symbolic.inputs.alternatives import accepted_inputs, adapted
from headloss.symbolic.inputs.fluid_state import NamedFluid
from headloss.symbolic.inputs.resolver import resolve, Resolved, WORD_NAMES
from headloss.symbolic.units.measures import Measured, measured, unit_remarks

from .arguments import as_array, common_shape
from .engines import Array


def _has_text(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(issubclass(kind, str) for kind in {*map(type, value)}) or (
            bool(value) and isinstance(value[0], list | tuple) and _has_text(value[0])
        )
    return isinstance(value, str) or getattr(getattr(value, "dtype", None), "kind", "f") in "OUT"


def needs_resolving(model: Definition, values: Mapping[str, Any]) -> bool:
    """Quick, since every call asks."""
    if not WORD_NAMES.isdisjoint(values):
        return True
    if model.line and (
        model.line.words or model.line.unread or (model.line.settled and "T" in values)
    ):
        return True
    return any(type(value) is not float and _has_text(value) for value in values.values())


def resolved_keywords(
    base: Definition, given: Mapping[str, Any], varied: Sequence[str] = (), unknown: str = ""
) -> Resolved:
    """With each text as a number, and with a named fluid's properties among the values.

    A bare number in quotes stays text: the oracle reads it to any length, and a kernel refuses it.
    """
    found = resolve(base, given, varied, unknown=unknown)
    values, read = found.values, list[Measured]()
    if texts := [key for key, value in values.items() if _has_text(value)]:
        symbols = base.symbols
        if not symbols.keys() >= {*texts}:
            accepted = accepted_inputs(base, found.names)
            symbols = adapted(base, [key for key in found.names if key in accepted]).symbols
        for key in (key for key in texts if key in symbols):
            keeps_bare = key in given and key in base.symbols
            values[key] = _numbers(symbols[key], values[key], read, keeps_bare)
    found.remarks.extend(unit_remarks(read))
    if found.named:
        values |= _properties_at(found.named, found.fluid, values, found.remarks)
    return found


def _numbers(symbol: Symbol, value: Any, read: list[Measured], keeps_bare: bool) -> Any:
    items, numbers = np.array(value, dtype=object), dict[str, Any]()
    for text in dict.fromkeys(item for item in items.flat if isinstance(item, str)):
        if keeps_bare and _is_bare(text):
            continue
        read.append(found := measured(symbol, text))
        if found.tolerance is not None:
            raise InputError(f"{symbol.name} cannot have a tolerance here")
        numbers[text] = found.value
    if not numbers:
        return value
    items[np.ma.getmaskarray(value) if np.ma.isMaskedArray(value) else False] = math.nan
    items.flat[:] = [numbers.get(x, x) if isinstance(x, str) else x for x in items.flat]
    if hasattr(getattr(value, "index", None), "equals"):  # a pandas column keeps its labels
        return type(value)(items, index=value.index)
    return items[()]


def _is_bare(text: str) -> bool:
    try:
        list(map(float, text.split("/", 1)))
    except ValueError:
        return False
    return True


def _properties_at(
    named: NamedFluid, fluid: str, values: Mapping[str, Any], remarks: list[str]
) -> dict[str, Array]:
    known = {}
    for symbol in (each for each in named.reads if each.name in values):
        numbers = values[symbol.name]
        numbers = _numbers(symbol, numbers, [], False) if _has_text(numbers) else numbers
        known[symbol.name] = as_array(symbol.name, numbers, symbol)
    shape = common_shape({key: values[key] for key in known}, known)
    columns = {key: np.broadcast_to(array, shape).ravel() for key, array in known.items()}
    found, problems, said = properties(named, [fluid] * math.prod(shape), columns)
    if problems and not shape:
        raise ImpossibleInput(problems[0])
    if problems:
        count = f"{len(problems)} of {math.prod(shape)} states refused"
        warnings.warn(f"{count}, the first: {problems[min(problems)]}", ValidityWarning, 4)
    remarks += said
    return {key: array.reshape(shape) for key, array in found.items()}


def properties(
    named: NamedFluid, fluids: list[str], columns: Mapping[str, Array], by_point: bool = False
) -> tuple[dict[str, Array], dict[int, str], list[str]]:
    """For each point; why any has none; and what to say.

    With `by_point`, each point names its own fluid, so a bad name refuses only that point.
    """
    places: dict[tuple[Any, ...], list[int]] = {}
    lists = ([x if x == x else math.nan for x in each.tolist()] for each in columns.values())
    for index, point in enumerate(zip(fluids, *lists, strict=True)):
        places.setdefault(point, []).append(index)
    found = {key: np.full(len(fluids), math.nan) for key in named.filled}
    problems, remarks = dict[int, str](), dict[tuple[str, str], str]()
    for (fluid, *state), indices in places.items():
        known = dict(zip(columns, state, strict=True))
        try:
            values, phase = named.at(fluid, known), named.phase(fluid, known)
        except InputError as error:
            if not (by_point or isinstance(error, ImpossibleInput)):
                raise
            problems |= dict.fromkeys(indices, str(error))
            continue
        for name, value in values.items():
            found[name][indices] = value
        if (fluid, phase) not in remarks:
            remarks[fluid, phase] = named.remark(fluid, known)
    return found, problems, list(dict.fromkeys(remarks.values()))
