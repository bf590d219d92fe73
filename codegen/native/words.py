"""The words among the arguments of a call in Python, and a named fluid over arrays."""

import math
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...common.errors import ImpossibleInput, InputError, ValidityWarning
from ...symbolic.catalogue.opening import load
from ...symbolic.definition.model import Definition, Symbol
from ...symbolic.definition.roles import is_bore, is_roughness
from ...symbolic.proportions import proportions
from ...symbolic.stand_ins import FLUID
from ...symbolic.units.measures import measured
from ...symbolic.units.words import word_for
from ...symbolic.wording import FluidState, reworded, supplied_by_fluid, WORD_NAMES
from .arguments import as_array, common_shape
from .engines import Array


class Spoken(NamedTuple):
    values: dict[str, Any]
    names: list[str]  # that arrange the model
    remarks: tuple[str, ...]


def _is_text(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value) and isinstance(value[0], str)
    return isinstance(value, str) or getattr(getattr(value, "dtype", None), "kind", "f") in "OUT"


def has_words(model: Definition, values: Mapping[str, Any]) -> bool:
    """Quick, since every call asks."""
    if not WORD_NAMES.isdisjoint(values) or (model.line and model.line.words):
        return True
    return any(type(value) is not float and _is_text(value) for value in values.values())


def spoken(base: Definition, given: Mapping[str, Any], varied: Sequence[str] = ()) -> Spoken:
    """Text that is no word stays, for the caller to read or to refuse."""
    values, remarks = reworded(base, given, varied)
    for key, value in values.items():
        if key in base.symbols and _is_text(value):
            values[key] = _numbers(base.symbols[key], value, remarks)
    for key, symbol in proportions(base).items():
        if isinstance(values.get(key), str):
            values[key] = _plain(symbol, values[key])
    names = list(values)
    if supplied := supplied_by_fluid(base, values):
        state, fluid = FluidState(base, supplied, load), values.pop(FLUID)
        for symbol in (each for each in state.symbols if isinstance(values.get(each.name), str)):
            values[symbol.name] = _plain(symbol, values[symbol.name])
        known = {
            s.name: as_array(s.name, values[s.name], s) for s in state.symbols if s.name in values
        }
        shape = common_shape({key: values[key] for key in known}, known)
        columns = {key: np.broadcast_to(array, shape).ravel() for key, array in known.items()}
        found, problems, said = properties(state, [fluid] * math.prod(shape), columns)
        if problems and not shape:
            raise ImpossibleInput(problems[0])
        if problems:
            count = f"{len(problems)} of {math.prod(shape)} states refused"
            warnings.warn(f"{count}, the first: {problems[min(problems)]}", ValidityWarning, 3)
        values |= {key: array.reshape(shape) for key, array in found.items()}
        names, remarks = [*names, *supplied], remarks + said
    return Spoken(values, names, tuple(dict.fromkeys(remarks)))


def _plain(symbol: Symbol, text: str) -> Any:
    found = measured(symbol, text)
    if found.tolerance is not None:
        raise InputError(f"{symbol.name} cannot have a tolerance here")
    return found.value


def _numbers(symbol: Symbol, value: Any, remarks: list[str]) -> Any:
    if not (is_bore(symbol) or is_roughness(symbol)):
        return value
    items = np.array(value, dtype=object)
    texts = dict.fromkeys(item for item in items.flat if isinstance(item, str))
    words = {text: word for text in texts if (word := word_for(symbol, text))}
    if not words:
        return value
    remarks += [word.remark for word in words.values()]
    items.flat[:] = [words[x].value if isinstance(x, str) and x in words else x for x in items.flat]
    if hasattr(getattr(value, "index", None), "equals"):  # a pandas column keeps its labels
        return type(value)(items, index=value.index)
    return items[()]


def properties(
    state: FluidState, fluids: list[str], columns: Mapping[str, Array], by_point: bool = False
) -> tuple[dict[str, Array], dict[int, str], list[str]]:
    """For each point; why any has none; and what to say.

    With `by_point`, each point names its own fluid, so a bad name refuses only that point.
    """
    T, P = (
        columns[symbol.name].tolist() if symbol.name in columns else [None] * len(fluids)
        for symbol in state.symbols
    )
    places: dict[tuple[str, Any, Any], list[int]] = {}
    for index, key in enumerate(zip(fluids, T, P, strict=True)):
        places.setdefault(key, []).append(index)
    found = {key: np.full(len(fluids), math.nan) for key in state.supplied}
    problems, remarks = dict[int, str](), dict[tuple[str, bool], str]()
    for point, indices in places.items():
        try:
            values = state.at(*point)
        except InputError as error:
            if not (by_point or isinstance(error, ImpossibleInput)):
                raise
            problems |= dict.fromkeys(indices, str(error))
            continue
        for name, value in values.items():
            found[name][indices] = value
        if (phase := (point[0], values.get("kappa", 0) > 0)) not in remarks:
            remarks[phase] = state.remark(*point)
    return found, problems, list(remarks.values())
