"""Small calls without Python's overhead: build entry.c, and tell it how a kernel is called."""

import ctypes
import inspect
import struct
import sys
import sysconfig
from collections.abc import Callable, Collection, KeysView, Mapping
from functools import cache as memoised
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from headloss.common.errors import ValidityWarning

from ..lowering.program import Program
from .compiler import binary_for, loaded, NoNativeKernel
from .engines import Array, FEWEST_POINTS_TO_SPECIALISE
from .result import Findings, output_named, Result

# Beyond this, hoisting and threads gain more than Python costs.
MOST_POINTS = FEWEST_POINTS_TO_SPECIALISE - 1


class Route(NamedTuple):
    """For one set of keywords. entry.c reads the fields by position, and trusts them."""

    batch: int  # the function's address
    places: dict[str, int]  # each keyword's column
    defaults: bytes  # a double for each column
    outputs: dict[str, int]
    most_points: int
    keeps_arrays: bool
    warning: Callable[[Any], str]  # from a status
    program: Program
    notes: Callable[[Mapping[str, Any], bool], Findings]


def route_for(
    batch: int,
    program: Program,
    given: Collection[str],
    defaults: Mapping[str, Array],
    warning: Callable[[Any], str],
    notes: Callable[[Mapping[str, Any], bool], Findings],
) -> Route:
    # An input that the program does not read still gives its shape. C allows no empty array.
    columns = list(dict.fromkeys([*program.inputs, *given])) or [""]
    return Route(
        batch,
        {sys.intern(name): index for index, name in enumerate(columns) if name in given},
        struct.pack(f"{len(columns)}d", *(defaults.get(name, np.nan) for name in columns)),
        {sys.intern(name): index for index, name in enumerate(program.outputs)},
        MOST_POINTS,
        bool(program.model.cautions),
        warning,
        program,
        notes,
    )


class _RoutedResult(Result):
    """entry.c fills the slots. What else a result holds is made from them when it is asked for."""

    __slots__ = ("_items", "_route")
    _items: tuple[Any, ...]
    _route: Route

    @property
    def _values(self) -> dict[str, Any]:  # type: ignore[override]
        return dict(zip(self._route.outputs, self._items, strict=False))

    @property
    def _program(self) -> Program:  # type: ignore[override]
        return self._route.program

    @property
    def _notes(self) -> Findings:  # type: ignore[override]
        route, columns = self._route, self._items[len(self._route.outputs) :]
        given = {name: columns[place] for name, place in route.places.items()}
        return route.notes(given, type(self._items[0]) is float)

    def keys(self) -> KeysView[str]:
        return self._route.outputs.keys()

    def __getitem__(self, name: str) -> Any:
        return self._items[self._route.outputs[output_named(name)]]

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._values, self.status, self._program, self._notes)


@memoised
def with_entry(kernel: type) -> type | None:
    """The subclass whose call tries an instance's `_routes` first; None if it cannot be built."""
    if sys.implementation.name != "cpython" or sysconfig.get_config_var("Py_GIL_DISABLED"):
        return None
    try:
        if not Path(sysconfig.get_path("include"), "Python.h").is_file():
            return None
        start = loaded(binary_for(sources(), options()), ctypes.PyDLL).headloss_entry
        start.argtypes, start.restype = [ctypes.py_object] * 3, ctypes.py_object
        subclass: Any = start(kernel, _RoutedResult, ValidityWarning)
        object.__new__(kernel).__class__ = subclass  # as each kernel will do
    except (NoNativeKernel, OSError, ImportError, AttributeError, RuntimeError, TypeError):
        return None
    call = inspect.signature(kernel.__call__)
    subclass.__signature__ = call.replace(parameters=list(call.parameters.values())[1:])
    subclass.__doc__ = kernel.__doc__
    return subclass  # type: ignore[no-any-return]


def sources() -> dict[str, str]:
    """The first line makes the cache's key differ wherever the headers may."""
    abi = (sys.version, sysconfig.get_config_var("EXT_SUFFIX"), np.__version__)
    text = Path(__file__).with_name("entry.c").read_text("utf-8")
    return {"entry.c": f"/* {abi!a} */\n{text}"}


def options() -> list[str]:
    folders = [sysconfig.get_path("include"), sysconfig.get_path("platinclude"), np.get_include()]
    flags = ["-std=c11", "-fno-strict-aliasing", "-DNDEBUG", *(f"-I{each}" for each in folders)]
    if sys.platform == "win32":
        version = f"{sys.version_info.major}{sys.version_info.minor}"
        flags += [f"-L{Path(sys.base_prefix, 'libs')}", f"-lpython{version}"]
    elif sys.platform == "darwin":
        flags += ["-undefined", "dynamic_lookup"]  # Python's own symbols are in the process
    return flags
