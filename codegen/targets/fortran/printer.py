"""Fortran 2008: a module with an elemental function."""

import re
from collections.abc import Iterable
from typing import ClassVar

from ...lowering.program import assigned, loops_within
from ..printer import (
    AND,
    as_calls,
    ATOM,
    BALL_FIELDS,
    COMPARE,
    NOT,
    OR,
    Printer,
    PRODUCT,
    same_words,
    SUM,
    UNARY,
)

_INTRINSICS = {"ln": "log"} | same_words(
    "sqrt exp log10 erf abs min max sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
)
_OWN = "wp nan res status evaluate real64 int64 aint huge merge present transfer iteration given_or"


def _again(test: str) -> str:
    return "if (" + test + ") then\n\tres = {wide}({arguments})\n\treturn\nend if"


class FortranPrinter(Printer):
    language = "Fortran"
    ignores_case = True
    reserved = frozenset({*_INTRINSICS.values(), *_OWN.split()})
    reserved_for_functions = frozenset(
        {"gamma", "sum", "size", "count", "index", "scale", "time", "exit", "check"}
    )
    indent = "  "
    reads_nan = True
    calls: ClassVar = {
        **as_calls(_INTRINSICS),
        "floor": "(aint({0}) - merge(1.0_wp, 0.0_wp, aint({0}) > {0}))",  # its own gives an integer
        # These two are no intrinsics. Nothing cancels in these formulas.
        "expm1": "(tanh(0.5_wp * ({0})) * (exp({0}) + 1.0_wp))",
        "log1p": "merge(2.0_wp * atanh(({0}) / (2.0_wp + ({0}))), log(1.0_wp + ({0})), "
        "abs({0}) < 0.5_wp)",
        "where": "merge({1}, {2}, {0})",
        "segment": "{segment}({}, {list})",
        "entry": "{entry}({list}, {})",
        "ball": "{wide_number}({}, {}, {}, {}, {})",
        "pair": "{wide_number}({}, {})",
        **{"inf": "huge(1.0_wp)", "nan": "nan", "true": ".true.", "false": ".false."},
    }
    # Equality is spelt with < and >, since compilers warn of == between reals.
    operators: ClassVar = {
        **Printer.operators,
        "neg": ("-{}", SUM, (PRODUCT,)),
        "mantissa": ("{}%m", ATOM, (ATOM,)),
        "exponent": ("{}%k", ATOM, (ATOM,)),
        **{op: (f"{{}}%{field}", ATOM, (ATOM,)) for op, field in BALL_FIELDS.items()},
        "square": ("{}**2", UNARY, (ATOM,)),
        "pow": ("{}**{}", PRODUCT, (ATOM, ATOM)),
        "eq": ("{0} <= {1} .and. {0} >= {1}", AND, (SUM, SUM)),
        "ne": ("{0} < {1} .or. {0} > {1}", OR, (SUM, SUM)),
        "and": ("{} .and. {}", AND, (AND, AND)),
        "or": ("{} .or. {}", OR, (NOT, NOT)),
        "not": (".not. {}", NOT, (ATOM,)),
        "finite": ("abs({}) <= huge(1.0_wp)", COMPARE, (0,)),
        "defined": ("abs({}) >= 0.0_wp", COMPARE, (0,)),
        "whole": ("abs({0} - aint({0})) <= 0.0_wp", COMPARE, (ATOM,)),
    }
    forms: ClassVar = {
        "comment": "! {}",
        "real": "real(wp)",
        "boolean": "logical",
        "wide": "type({})",
        "expect": _again("{failed}"),
        **dict.fromkeys(("declare", "let", "update"), "{name} = {value}"),
        "check": "res%status = {call}",
        "check again": _again("res%status == {again}"),
        "check refused": "if (res%status < 0) return",
        "give": "if ({failed}) then\n\tres = {value}\n\treturn\nend if",
        "flag in a helper": "if ({failed}) res = max(res, {status})",
        "require": "if ({failed}) then\n\tres%status = {status}\n\treturn\nend if",
        "flag": "if ({failed}) res%status = max(res%status, {status})",
        "if": "if ({test}) then",
        "else": "else",
        "end if": "end if",
        "loop": "do iteration{level} = 1, {limit}",
        "end loop": "\tif ({test}) exit\nend do",
    }

    def own_names(self) -> Iterable[str]:
        return [f"{self.function}_{part}" for part in ("module", "result", "message")]

    def literal(self, text: str) -> str:
        return f"{text}_wp"

    def wrapped(self, line: str, depth: int) -> list[str]:
        *continued, last = super().wrapped(line, depth)
        return [*(f"{part} &" for part in continued), last]

    def string(self, text: str) -> str:
        """A character constant, in pieces that fit on a line."""
        return " // &\n        ".join(f'"{text[i : i + 76]}"' for i in range(0, len(text), 76))

    def pieces(self, text: str) -> list[str]:
        """One of the `lists`, in parts that a statement's 255 lines can hold."""
        lines = self.numbers(text, 2).splitlines()
        parts = (lines[start : start + 200] for start in range(0, len(lines), 200))
        return [" &\n".join(part).removesuffix(",") for part in parts]

    def declarations(self, depth: int) -> str:
        """Of the arguments, and of all that the body assigns."""
        groups: dict[str, list[str]] = {}
        for key in dict.fromkeys([*self.program.inputs, *assigned(self.program.body)]):
            kind = self.type_of(key) + ", intent(in)" * (key in self.program.inputs)
            groups.setdefault(kind, []).append(self.names[key])
        if levels := loops_within(self.program.body):
            groups["integer"] = [f"iteration{level or ''}" for level in range(levels)]
        lines = (f"{kind} :: {', '.join(members)}" for kind, members in groups.items())
        return "\n".join(part for line in lines for part in self.wrapped(line, depth))

    def files(self) -> dict[str, str]:
        text = self.render("fortran/kernel.f90")
        if len(re.findall(r"(?m)^[^!\n]*\bnan\b", text)) == 1:  # declared, and never read
            self.reads_nan = False
            text = self.render("fortran/kernel.f90")
        return {f"{self.function}.f90": text}
