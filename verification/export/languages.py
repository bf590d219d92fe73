"""The toolchain of each programming language."""

import os
import shutil
import sys
from typing import ClassVar

from ...codegen.native.commands import split_command
from ...codegen.targets.c import CPrinter
from ...codegen.targets.fortran import FortranPrinter
from ...codegen.targets.javascript import JavaScriptPrinter
from ...codegen.targets.numpy import NumpyPrinter
from ...codegen.targets.python import PythonPrinter
from ...codegen.targets.rust import RustPrinter
from .target import Target


def _chosen(variable: str, *usual: str) -> list[str]:
    return split_command(os.environ.get(variable, "")) or [
        next(filter(shutil.which, usual), usual[0])
    ]


class Python(Target):
    name = "python"
    printer: ClassVar = PythonPrinter
    templates: ClassVar = {"selftest.py": "selftest.py"}

    @classmethod
    def tool(cls) -> list[str]:
        return [sys.executable]

    def test_command(self) -> list[str]:
        return [sys.executable, "selftest.py"]

    def usual_command(self) -> str:
        return "python selftest.py"


class Numpy(Python):
    name = "numpy"
    printer: ClassVar = NumpyPrinter  # type: ignore[assignment]

    def version(self) -> str:
        import numpy

        return f"{super().version()}, NumPy {numpy.__version__}"


class C(Target):
    name = "c"
    printer = CPrinter
    templates: ClassVar = {"selftest.c": "selftest.c"}
    entry_points = ("scalar", "batch")
    usual_tool = "cc"
    install = "gcc or clang"

    @classmethod
    def tool(cls) -> list[str]:
        return _chosen("CC", "cc", "gcc", "clang")

    def build_arguments(self) -> list[str]:
        sources = [f"{printer.function}.c" for printer in self.printers]
        return [
            "-std=c99",
            "-O2",
            "-Wall",
            "-Wextra",
            "-pedantic",
            *sources,
            "selftest.c",
            "-lm",
            "-o",
            "selftest",
        ]

    def test_command(self) -> list[str]:
        return ["./selftest"]


class Fortran(Target):
    name = "fortran"
    printer = FortranPrinter
    templates: ClassVar = {"selftest.f90": "selftest.f90"}
    usual_tool = install = "gfortran"

    @classmethod
    def tool(cls) -> list[str]:
        return _chosen("FC", "gfortran")

    def build_arguments(self) -> list[str]:
        sources = [f"{printer.function}.f90" for printer in self.printers]
        return ["-std=f2008", "-O2", "-Wall", *sources, "selftest.f90", "-o", "selftest"]

    def test_command(self) -> list[str]:
        return ["./selftest"]


class Rust(Target):
    name = "rust"
    printer = RustPrinter
    templates: ClassVar = {
        "Cargo.toml": "cargo.toml",
        "src/lib.rs": "lib.rs",
        "tests/selftest.rs": "selftest.rs",
    }
    slow = True
    install = "Rust, with cargo"

    @classmethod
    def tool(cls) -> list[str]:
        return ["cargo"]

    def test_command(self) -> list[str]:
        return ["cargo", "test", "--offline", "--quiet", "--test", "selftest", "--"]

    def usual_command(self) -> str:
        return "cargo test"


class JavaScript(Target):
    name = "javascript"
    printer = JavaScriptPrinter
    templates: ClassVar = {"selftest.mjs": "selftest.mjs"}
    install = "Node.js"

    @classmethod
    def tool(cls) -> list[str]:
        return ["node"]

    def test_command(self) -> list[str]:
        return ["node", "selftest.mjs"]
