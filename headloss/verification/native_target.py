"""The kernels that headloss itself runs, as targets that `verify` can check."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from pathlib import Path

import numpy as np

from headloss.codegen.native.compiler import NoNativeKernel, SharedHeader
from headloss.codegen.native.engines import Engine, native_printer, NativeEngine, NumpyEngine
from headloss.codegen.targets.c.printer import CPrinter
from headloss.codegen.targets.numpy.printer import NumpyPrinter
from headloss.codegen.targets.registry import TARGETS
from headloss.codegen.targets.target import Item, Results, Target, ToolFailed
from headloss.codegen.targets.vectors import Row
from headloss.common.workers import default_threads, MOST_WORKERS

_FEWEST_TO_SHARE_A_HEADER = 4  # kernels


class _InThisProcess(Target):
    """An engine takes all of a kernel's vectors in one call, so there are no files."""

    _engines: Sequence[Engine]

    def sources(self) -> dict[str, bytes]:
        return {}

    def vector_files(self) -> dict[str, bytes]:
        return {}

    def results(self, folder: Path) -> Results:
        found = []
        for engine, item in zip(self._engines, self.items, strict=True):
            program, count = item.program, len(item.vectors)
            outputs, status = np.empty((len(program.outputs), count)), np.empty(count, np.int8)
            engine(
                [np.array([v.inputs[key] for v in item.vectors]) for key in program.inputs],
                list(outputs),
                status,
            )
            rows = zip(status.tolist(), outputs.T.tolist(), strict=True)
            found.append(
                [Row(code, dict(zip(program.outputs, row, strict=True))) for code, row in rows]
            )
        return {"": found}


class Native(_InThisProcess):
    """What `headloss.kernel` runs: the C batch function, compiled for this machine."""

    name = "native"
    printer = CPrinter
    install = "gcc or clang, or pip install 'headloss[compiler]'"

    def __init__(self, items: Sequence[Item], prefix: str = "") -> None:
        self.items, self.prefix = items, prefix
        self._printers = [native_printer(item.program) for item in items]
        self.printers = list(self._printers)

    @classmethod
    def tool(cls) -> list[str]:
        return TARGETS["c"].tool()

    def build(self, folder: Path) -> None:
        header = SharedHeader(folder) if len(self.items) >= _FEWEST_TO_SHARE_A_HEADER else None
        programs = [item.program for item in self.items]
        try:
            with ThreadPoolExecutor(min(default_threads(), MOST_WORKERS)) as pool:
                self._engines = [*pool.map(NativeEngine, programs, self._printers, repeat(header))]
        except NoNativeKernel as error:
            raise ToolFailed(str(error)) from None


class NumpyArrays(_InThisProcess):
    """The NumPy kernels on arrays. Their self-test passes one point a call, and is far slower."""

    name = "numpy"
    printer = NumpyPrinter

    def build(self, folder: Path) -> None:
        self._engines = [NumpyEngine(item.program) for item in self.items]
