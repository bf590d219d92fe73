"""The C routines that split and join CSV. They are compiled and cached as kernels are."""

import ctypes
from pathlib import Path

import numpy as np

from headloss.codegen.native.compiler import library_for
from headloss.codegen.native.engines import Array

_SOURCES = ("scan.c", "join.c", "shortest.h")
_POWERS = range(-292, 325)  # the inverses of those that the spacing of doubles spans
Argument = Array | bytes | int


class NativeText:
    """Each routine takes contiguous arrays, bytes and whole numbers. Raises `NoNativeKernel`."""

    def __init__(self) -> None:
        folder = Path(__file__).with_name("templates")
        files = {name: (folder / name).read_text("utf-8") for name in _SOURCES}
        self._library = library_for(files | {"powers.h": _powers_of_ten()})

    def __call__(self, routine: str, *arguments: Argument) -> int:
        function = getattr(self._library, routine)
        function.restype = ctypes.c_ssize_t
        return int(function(*map(_for_c, arguments)))


def _powers_of_ten() -> str:
    lines = []
    for power in _POWERS:
        above, below = 10 ** max(power, 0), 10 ** max(-power, 0)
        shift = 128 - above.bit_length() if power >= 0 else 127 + below.bit_length()
        leading = -(-(above << max(shift, 0)) // (below << max(-shift, 0)))
        lines.append(f"{{{leading >> 64:#x}u, {leading % 2**64:#x}u}},\n")
    return (
        f"#define LEAST_POWER ({_POWERS[0]})\n"
        f"static const uint64_t POWERS[][2] = {{\n{''.join(lines)}}};\n"
    )


def _for_c(argument: Argument) -> object:
    if isinstance(argument, np.ndarray):
        return ctypes.c_void_p(argument.ctypes.data)
    return argument if isinstance(argument, bytes) else ctypes.c_ssize_t(argument)
