"""How the Python kernels' self-test is built and run."""

import sys
from typing import ClassVar

from ..target import Target
from .printer import PythonPrinter


class Python(Target):
    name = "python"
    printer: ClassVar = PythonPrinter
    templates: ClassVar = {"selftest.py": "python/selftest.py"}

    @classmethod
    def tool(cls) -> list[str]:
        return [sys.executable]

    def test_command(self) -> list[str]:
        return [sys.executable, "selftest.py"]

    def usual_command(self) -> str:
        return "python selftest.py"
