"""JavaScript: an ES module, with type declarations."""

from typing import ClassVar

from headloss.symbolic.definition.tree import Node

from ...lowering.program import INFINITY
from ..printer import as_calls, COMPARE, Printer, same_words, SUM

_WORDS = """
    arguments await break case catch class const continue debugger default delete do else enum eval
    export extends false finally for function if implements import in instanceof interface let new
    null package private protected public return static super switch this throw true try typeof
    undefined var void while with yield Infinity NaN Math Number Object RangeError constructor
    toString valueOf MESSAGES refused status message strict step
"""
_MATH = {"ln": "log"} | same_words(
    "sqrt exp log10 abs min max floor pow "
    "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
)
_MATH |= same_words("expm1 log1p")


class JavaScriptPrinter(Printer):
    language = "JavaScript"
    reserved = frozenset(_WORDS.split())
    indent = "  "
    calls: ClassVar = {
        **as_calls(_MATH, "Math."),
        "segment": "{segment}({}, {list})",
        "entry": "{list}[{}]",
        "ball": "{{ m: {}, k: {}, m2: {}, m3: {}, r: {} }}",
        "pair": "{{ m: {}, k: {} }}",
        "square": "{square}({})",
        "finite": "Number.isFinite({})",
        "whole": "Number.isInteger({})",
        **{"inf": "Infinity", "nan": "NaN", "true": "true", "false": "false"},
    }
    operators: ClassVar = {
        **Printer.operators,
        "eq": ("{} === {}", COMPARE, (SUM, SUM)),
        "ne": ("{} !== {}", COMPARE, (SUM, SUM)),
        "defined": ("!Number.isNaN({})", COMPARE, (0,)),
    }
    forms: ClassVar = {
        "comment": "// {}",
        "real": "",
        "boolean": "",
        "wide": "",
        "expect": "if ({failed}) return {wide}({inputs}strict);",
        "declare": "let {name} = {value};",
        "let": "const {name} = {value};",
        "update": "{name} = {value};",
        "check": "status = {call};",
        "check again": "if (status === {again}) return {wide}({inputs}strict);",
        "check refused": "if (status < 0) return refused(status, strict);",
        "give": "if ({failed}) return {value};",
        "require": "if ({failed}) return refused({status}, strict);",
        "flag": "if ({failed}) status = Math.max(status, {status});",
        "if": "if ({test}) {{",
        "else": "}} else {{",
        "end if": "}}",
        "loop": "for (let step = 0; step < {limit}; step++) {{",
        "end loop": "\tif ({test}) break;\n}}",
    }

    def spell(self, node: Node) -> tuple[str, int]:
        # A comparison would let null and strings through as numbers.
        return super().spell(Node("finite", node.args[0]) if node.args[1:] == (INFINITY,) else node)

    def files(self) -> dict[str, str]:
        return {
            f"{self.function}.{kind}": self.render(f"javascript/kernel.{kind}")
            for kind in ("mjs", "d.mts")
        }
