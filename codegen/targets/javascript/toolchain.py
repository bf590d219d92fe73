"""How the JavaScript kernels' self-test is built and run."""

from typing import ClassVar

from ..target import Target
from .printer import JavaScriptPrinter


class JavaScript(Target):
    name = "javascript"
    printer = JavaScriptPrinter
    templates: ClassVar = {"selftest.mjs": "javascript/selftest.mjs"}
    install = "Node.js"

    @classmethod
    def tool(cls) -> list[str]:
        return ["node"]

    def test_command(self) -> list[str]:
        return ["node", "selftest.mjs"]
