"""How the NumPy kernels' self-test is built and run."""

from typing import ClassVar

from ..python.toolchain import Python
from .printer import NumpyPrinter


class Numpy(Python):
    name = "numpy"
    printer: ClassVar = NumpyPrinter  # type: ignore[assignment]

    def version(self) -> str:
        import numpy

        return f"{super().version()}, NumPy {numpy.__version__}"
