"""Run a program over one-dimensional stretches of doubles: compiled C, or else NumPy."""

import ctypes
import sys
import types
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ..lowering.hoisting import hoisted
from ..lowering.program import Assign, FALSE, NAN, Program, Require
from ..lowering.vector_program import for_vectors
from ..targets.c.printer import CPrinter
from ..targets.numpy.printer import NumpyPrinter
from .compiler import library_for, NoNativeKernel, SharedHeader

Array = NDArray[Any]
_FUNCTION = "headloss_kernel"
# Compiling for inputs that are one value throughout pays only on this many points.
FEWEST_POINTS_TO_SPECIALISE = 100_000
# For an array that can be written, this finds the address far sooner than `array.ctypes` does.
_view_of: Callable[[Any], Any] = (ctypes.c_char * 0).from_buffer


class Engine(Protocol):
    name: str
    messages: Mapping[int, str]  # by status

    def __call__(self, inputs: Sequence[Array], outputs: Sequence[Array], status: Array) -> int:
        """Fill the contiguous outputs and status, and return how many statuses are not zero."""

    def specialised(self, inputs: Sequence[Array], size: int) -> "tuple[Engine, Sequence[Array]]":
        """An engine and its inputs that give the same results sooner, where some do not vary."""


def native_printer(program: Program, lanes: Program | None = None) -> CPrinter:
    return CPrinter(program, _FUNCTION, lanes)


class NativeEngine:
    name = "native"

    def __init__(
        self, program: Program, printer: CPrinter | None = None, header: SharedHeader | None = None
    ) -> None:
        self._program, printer = program, printer or native_printer(program)
        self.messages = printer.program.messages
        self._library = library_for(printer.files(), header)
        self._batch = getattr(self._library, f"{_FUNCTION}_batch")
        self._batch.argtypes = (ctypes.c_size_t, ctypes.c_void_p, ctypes.c_void_p)
        self._batch.restype = ctypes.c_size_t
        self.address = ctypes.cast(self._batch, ctypes.c_void_p).value or 0  # never unloaded
        # The header's two structures hold nothing but pointers and strides.
        self._columns = ctypes.c_ssize_t * (2 * max(len(program.inputs), 1))
        self._targets = ctypes.c_ssize_t * (len(program.outputs) + 1)
        self._parts: dict[frozenset[str], tuple[NativeEngine, NativeEngine] | None] = {}

    def __call__(self, inputs: Sequence[Array], outputs: Sequence[Array], status: Array) -> int:
        columns = self._columns(*[x for a in inputs for x in (a.ctypes.data, a.strides[0] // 8)])
        targets = self._targets(*map(ctypes.addressof, map(_view_of, (*outputs, status))))
        return int(self._batch(len(status), columns, targets))

    def specialised(self, inputs: Sequence[Array], size: int) -> tuple[Engine, Sequence[Array]]:
        if size < FEWEST_POINTS_TO_SPECIALISE:
            return self, inputs
        named = dict(zip(self._program.inputs, inputs, strict=True))
        uniform = frozenset(name for name, array in named.items() if array.size == 1)
        if uniform not in self._parts:
            self._parts[uniform] = self._split(uniform)
        if (parts := self._parts[uniform]) is None:
            return self, inputs
        once, rest = parts
        values = {name: np.empty(1) for name in once._program.outputs}
        columns = [named[name].astype(np.float64).reshape(1) for name in once._program.inputs]
        if once(columns, list(values.values()), np.empty(1, np.int8)):
            return self, inputs  # they are impossible or unusual, which the whole program tells
        named |= {name: value.reshape(()) for name, value in values.items()}
        return rest, [named[name] for name in rest._program.inputs]

    def _split(self, uniform: frozenset[str]) -> "tuple[NativeEngine, NativeEngine] | None":
        if not (parts := hoisted(for_vectors(self._program), uniform)):
            return None
        once, rest = parts
        # What vectors cannot do is left to the whole program, as it is without the split.
        blanks = tuple(Assign(key, NAN) for key in once.outputs)
        refusing = replace(once, body=(Require(FALSE, -1), *blanks), messages={-1: "unusual"})
        whole = replace(self._program, inputs=rest.inputs)
        try:
            return (
                NativeEngine(refusing, native_printer(refusing, once)),
                NativeEngine(whole, native_printer(whole, rest)),
            )
        except NoNativeKernel:
            return None


def imported(source: str, function: str) -> Callable[..., Any]:
    """The function in a generated Python module."""
    module = types.ModuleType("headloss_generated")
    sys.modules.setdefault(module.__name__, module)  # dataclasses looks its module up
    exec(compile(source, "<generated kernel>", "exec", dont_inherit=True), vars(module))
    found: Callable[..., Any] = getattr(module, function)
    return found


class NumpyEngine:
    name = "numpy"
    _CHUNK = 16384  # keeps the temporaries small, and in the processor's cache

    def __init__(self, program: Program) -> None:
        printer = NumpyPrinter(program, _FUNCTION)
        (source,) = printer.files().values()
        self._function = imported(source, printer.function)
        self.messages = printer.program.messages
        self._fields = [printer.names[output] for output in program.outputs]

    def __call__(self, inputs: Sequence[Array], outputs: Sequence[Array], status: Array) -> int:
        for start in range(0, len(status), self._CHUNK):
            part = slice(start, start + self._CHUNK)
            result = self._function(*(np.ascontiguousarray(a[part]) for a in inputs), strict=False)
            for field, output in zip(self._fields, outputs, strict=True):
                output[part] = getattr(result, field)
            status[part] = result.status
        return int(np.count_nonzero(status))

    def specialised(self, inputs: Sequence[Array], size: int) -> tuple[Engine, Sequence[Array]]:
        return self, inputs


_told_of_fallback = False


def fastest_engine(program: Program) -> Engine:
    global _told_of_fallback
    try:
        return NativeEngine(program)
    except NoNativeKernel as error:
        if not _told_of_fallback:
            _told_of_fallback = True
            warnings.warn(f"{error}; using the slower NumPy kernels", RuntimeWarning, stacklevel=2)
        return NumpyEngine(program)
