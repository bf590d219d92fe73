"""Rust: a module that needs only the standard library."""

from typing import ClassVar

from ..printer import as_calls, ATOM, CHOICE, COMPARE, Printer, same_words

_WORDS = """
    abstract as async await become box break const continue crate do dyn else enum extern false
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self
    Self static struct super trait true try type typeof unsafe unsized use virtual where while yield
    f64 None Some Ok Err Inputs Outputs Refusal status inputs message
"""
_METHODS = same_words(
    "sqrt exp ln log10 abs min max floor sin cos tan asin acos atan sinh cosh tanh"
)
_METHODS |= {"pow": "powf", "expm1": "exp_m1", "log1p": "ln_1p"}
# The library's own lose digits near 0 or near 1, in some versions.
_OWN_FUNCTIONS = {
    "asinh": (
        "let (a, r) = (x.abs(), x.abs().recip());",
        "f64::ln_1p(a + a / (r.hypot(1.0) + r)).copysign(x)",
    ),
    "acosh": ("f64::ln_1p(x - 1.0 + (x - 1.0).sqrt() * (x + 1.0).sqrt())",),
    "atanh": ("(0.5 * f64::ln_1p(2.0 * x.abs() / (1.0 - x.abs()))).copysign(x)",),
}


class RustPrinter(Printer):
    language = "Rust"
    reserved = frozenset({*_WORDS.split(), *_OWN_FUNCTIONS})
    reserved_for_functions = frozenset({"lib", "main", "std", "core"})
    calls: ClassVar = {
        **as_calls(_METHODS, "f64::"),
        **{op: f"{op}({{}})" for op in _OWN_FUNCTIONS},
        "segment": "{segment}({}, &{list})",
        "entry": "{entry}(&{list}, {})",
        "ball": "{wide_number} {{ m: {}, k: {}, m2: {}, m3: {}, r: {} }}",
        "pair": "{wide_number} {{ m: {}, k: {} }}",
        "square": "{square}({})",
        "finite": "f64::is_finite({})",
        **{"inf": "f64::INFINITY", "nan": "f64::NAN", "true": "true", "false": "false"},
    }
    operators: ClassVar = {
        **Printer.operators,
        "where": ("if {} {{ {} }} else {{ {} }}", CHOICE, (CHOICE, CHOICE, CHOICE)),
        "defined": ("!f64::is_nan({})", COMPARE, (CHOICE,)),
        "whole": ("f64::floor({0}) == {0}", COMPARE, (ATOM,)),
    }
    forms: ClassVar = {
        "comment": "// {}",
        "real": "f64",
        "boolean": "bool",
        "wide": "{}",
        "expect": "if {failed} {{\n\treturn {wide}(inputs);\n}}",
        "declare": "let mut {name} = {value};",
        "let": "let {name} = {value};",
        "update": "{name} = {value};",
        "check": "status = {call};",
        "check again": "if status == {again} {{\n\treturn {wide}(inputs);\n}}",
        "check refused": "if status < 0 {{\n\treturn Err(Refusal(status));\n}}",
        "give": "if {failed} {{\n\treturn {value};\n}}",
        "require": "if {failed} {{\n\treturn Err(Refusal({status}));\n}}",
        "flag": "if {failed} {{\n\tstatus = status.max({status});\n}}",
        "if": "if {test} {{",
        "else": "}} else {{",
        "end if": "}}",
        "loop": "for _ in 0..{limit} {{",
        "end loop": "\tif {test} {{\n\t\tbreak;\n\t}}\n}}",
    }

    def files(self) -> dict[str, str]:
        own = {op: lines for op, lines in _OWN_FUNCTIONS.items() if self.uses(op)}
        return {f"src/{self.function}.rs": self.render("rust/kernel.rs", own_functions=own)}
