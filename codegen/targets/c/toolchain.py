"""How the C kernels' self-test is built and run."""

from typing import ClassVar

from ..target import chosen_tool, Target
from .printer import CPrinter


class C(Target):
    name = "c"
    printer = CPrinter
    templates: ClassVar = {"selftest.c": "c/selftest.c"}
    entry_points = ("scalar", "batch")
    usual_tool = "cc"
    install = "gcc or clang"

    @classmethod
    def tool(cls) -> list[str]:
        return chosen_tool("CC", "cc", "gcc", "clang")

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
