"""How the Rust kernels' self-test is built and run."""

from typing import ClassVar

from ..target import Target
from .printer import RustPrinter


class Rust(Target):
    name = "rust"
    printer = RustPrinter
    templates: ClassVar = {
        "Cargo.toml": "rust/cargo.toml",
        "src/lib.rs": "rust/lib.rs",
        "tests/selftest.rs": "rust/selftest.rs",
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
