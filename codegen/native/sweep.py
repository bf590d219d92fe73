"""Feed arrays of any shape, layout and real type to an engine, on one or more threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from headloss.common.workers import default_threads

from .engines import Array, Engine

POINTS_PER_THREAD = 131_072  # fewer do not repay starting one
_BUFFER = 16_384


def sweep(
    engine: Engine,
    inputs: Sequence[Array],
    outputs: Sequence[Array],
    status: Array,
    threads: int | None,
) -> int:
    """Fill the outputs and the status, which have the broadcast shape; count statuses not zero."""
    size = status.size
    if not size:
        return 0
    engine, inputs = engine.specialised(inputs, size)
    flat = [_as_column(array, status) for array in inputs]
    work: Callable[[int, int], int]
    if all(c is not None for c in flat) and all(
        a.flags.c_contiguous and a.flags.aligned for a in outputs
    ):
        columns = [column for column in flat if column is not None]
        work = partial(
            _direct, engine, columns, [a.reshape(-1) for a in outputs], status.reshape(-1)
        )
    else:
        work = partial(_buffered, engine, inputs, outputs, status)
    count = size // POINTS_PER_THREAD
    count = min(count, threads or default_threads()) if count > 1 else 1
    if count == 1:
        return work(0, size)
    # Threads live for one call, so there is no pool for a fork to leave broken.
    edges = [size * index // count for index in range(count + 1)]
    with ThreadPoolExecutor(count - 1) as pool:
        others = pool.map(work, edges[1:-1], edges[2:])
        return work(0, edges[1]) + sum(others)


def _as_column(array: Array, like: Array) -> Array | None:
    """A one-dimensional view of doubles, where one exists without copying."""
    if array.size == 1:
        return np.ndarray(
            (like.size,), np.float64, array.astype(np.float64, order="C"), strides=(0,)
        )
    plain = array.dtype == np.float64 and array.flags.aligned and array.shape == like.shape
    return array.reshape(-1) if plain and (array.ndim == 1 or array.flags.c_contiguous) else None


def _direct(
    engine: Engine, inputs: list[Array], outputs: list[Array], status: Array, start: int, stop: int
) -> int:
    if stop - start == len(status):
        return engine(inputs, outputs, status)
    part = slice(start, stop)
    return engine([a[part] for a in inputs], [a[part] for a in outputs], status[part])


def _buffered(
    engine: Engine,
    inputs: Sequence[Array],
    outputs: Sequence[Array],
    status: Array,
    start: int,
    stop: int,
) -> int:
    roles: list[Any] = [["readonly", "aligned"]] * len(inputs)
    roles += [["writeonly", "aligned", "contig"]] * (len(outputs) + 1)
    iterator: Any = np.nditer(
        [*inputs, *outputs, status],
        flags=["external_loop", "buffered", "ranged", "delay_bufalloc"],
        op_flags=roles,
        op_dtypes=[np.float64] * (len(inputs) + len(outputs)) + [np.int8],
        casting="same_kind",
        buffersize=_BUFFER,
    )
    iterator.iterrange = (start, stop)
    iterator.reset()
    with iterator:
        return sum(engine(c[: len(inputs)], c[len(inputs) : -1], c[-1]) for c in iterator)
