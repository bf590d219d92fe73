"""What callers pass for an input or as `out`, checked and turned into arrays."""

from collections.abc import Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.units.conversion import magnitude_in

from .engines import Array

# These carry no unit, mask or index.
PLAIN_TYPES = frozenset([float, int, np.float64, np.ndarray])


def as_array(name: str, value: Any, symbol: Symbol) -> Array:
    """Real numbers in the symbol's unit. What is masked or missing becomes NaN."""
    if type(value) in PLAIN_TYPES:
        if (array := np.asarray(value)).dtype.kind == "f":
            return array
    else:
        array = _unwrapped(name, magnitude_in(name, value, symbol), symbol)
    if array.dtype == object and all(
        isinstance(x, Number) and not isinstance(x, complex) for x in array.flat
    ):
        try:
            array = array.astype(np.float64)
        except OverflowError:
            raise InputError(f"{name} is too large for a double-precision number") from None
    if array.dtype.kind not in "fiu":
        what = f"an array of {array.dtype}" if array.ndim else repr(value)
        raise InputError(f"{name} must be a real number or an array of them, not {what}")
    return array


def is_nested(value: Any) -> bool:
    """Whether it is a list of something other than bare numbers and texts."""
    kinds = {*map(type, value)} if isinstance(value, list | tuple) else ()
    return not all(issubclass(kind, Number | str) for kind in kinds)


def _unwrapped(name: str, value: Any, symbol: Symbol) -> Array:
    if is_nested(value):
        value = [as_array(name, item, symbol) for item in value]  # each may have a unit or a mask
    if isinstance(value, np.ma.MaskedArray) and value.dtype.kind in "fiuO":
        return np.where(np.ma.getmaskarray(value), np.nan, value.data)
    if hasattr(getattr(value, "dtype", None), "na_value") and value.dtype.kind in "fiu":
        return np.asarray(value.to_numpy(np.float64, na_value=np.nan))  # a nullable pandas column
    try:
        return np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} is no array of numbers: {error}") from None


def common_shape(given: Mapping[str, Any], arrays: Mapping[str, Array]) -> tuple[int, ...]:
    indexed = [
        (name, v.index)
        for name, v in given.items()
        if type(v) not in PLAIN_TYPES and hasattr(getattr(v, "index", None), "equals")
    ]
    for name, index in indexed[1:]:
        if not index.equals(indexed[0][1]):
            raise InputError(
                f"the columns {indexed[0][0]} and {name} have different indexes; align them"
            )
    shapes = {array.shape for array in arrays.values()} - {()}
    try:
        return np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())
    except ValueError:
        listed = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(f"these shapes do not broadcast together: {listed}") from None


def output_arrays(out: Any, outputs: Sequence[str], shape: tuple[int, ...]) -> dict[str, Array]:
    """
    The caller's arrays by name: `out` is a mapping, a tuple in order, or the one output's array.
    """
    if not isinstance(out, Mapping):
        arrays = out if isinstance(out, tuple) else (out,)
        if len(arrays) != len(outputs):
            raise InputError(
                f"out needs an array for each of {', '.join(outputs)}, or a dict by name"
            )
        out = dict(zip(outputs, arrays, strict=True))
    chosen: dict[str, Array] = {}
    for name, array in out.items():
        if name not in outputs:
            raise InputError(
                f"out names {name!r}, which is not among the outputs {', '.join(outputs)}"
            )
        if (
            type(array) not in (np.ndarray, np.memmap)
            or array.dtype != np.float64
            or not array.flags.writeable
        ):
            raise InputError(f"out for {name} must be a writeable NumPy array of float64")
        if array.shape != shape:
            raise InputError(f"out for {name} has the shape {array.shape}, and the inputs {shape}")
        if any(np.shares_memory(array, other) for other in chosen.values()):
            raise InputError(f"out for {name} overlaps another output's")
        chosen[name] = array
    return chosen


def safe_from(outputs: Sequence[Array], array: Array, read_later: bool) -> Array:
    """The input, copied if writing the outputs could change it before it is read."""

    def in_step(output: Array) -> bool:
        layouts = [(a.ctypes.data, a.shape, a.strides, a.dtype) for a in (array, output)]
        return layouts[0] == layouts[1] and not read_later

    return (
        array.copy()
        if any(np.may_share_memory(array, o) and not in_step(o) for o in outputs)
        else array
    )
