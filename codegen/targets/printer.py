"""What all targets share: legal names, bracketed expressions, and the walk over statements."""

import copy
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Self

from ...common.errors import InputError
from ...common.wrapping import one_line
from ...symbolic.definition.model import Input, Symbol
from ...symbolic.definition.tree import COMPARISONS, Node
from ..lowering.algebra import Algebra
from ..lowering.ordinary import with_expectations
from ..lowering.program import (
    Assign,
    assigned,
    Attempt,
    Block,
    Expect,
    expressions,
    FALSE,
    Flag,
    NAN,
    Program,
    Repeat,
    Require,
    ROUGH,
    statements,
    When,
)
from ..lowering.routines import Routine, routines_for
from ..lowering.signs import Signs
from ..lowering.wide import WIDE_NAN, widened

# How tightly each operation binds.
CHOICE, OR, AND, NOT, COMPARE, SUM, PRODUCT, UNARY, ATOM = range(9)
WIDTH = 88
_UNUSUAL = "Sizes that could overflow or underflow go to the wide numbers."
_ABOUT_WIDE = (
    "The same calculation in wide numbers, which ordinary points never need. Such a number is "
    "m * 2^(512 k), so it has the digits of a double, and neither overflows nor underflows."
)
_TEMPLATES = Path(__file__).parent


class Printer:
    """Spells one program in one language. A subclass fills in the tables and a template."""

    language: ClassVar[str]
    reserved: ClassVar[frozenset[str]]
    reserved_for_functions: ClassVar[frozenset[str]] = frozenset()
    reserved_prefixes: ClassVar[tuple[str, ...]] = ()
    ignores_case: ClassVar[bool] = False
    # Operations spelt as a call, or as anything else that needs no brackets around it.
    calls: ClassVar[Mapping[str, str]]
    # Operators: the pattern, how tightly it binds, and how tightly each operand must.
    operators: ClassVar[Mapping[str, tuple[str, int, tuple[int, ...]]]] = {
        "add": ("{} + {}", SUM, (SUM, PRODUCT)),
        "sub": ("{} - {}", SUM, (SUM, PRODUCT)),
        "mul": ("{} * {}", PRODUCT, (PRODUCT, UNARY)),
        "div": ("{} / {}", PRODUCT, (PRODUCT, UNARY)),
        "neg": ("-{}", UNARY, (ATOM,)),
        **{op: (f"{{}} {sign} {{}}", COMPARE, (SUM, SUM)) for op, sign in COMPARISONS.items()},
        "and": ("{} && {}", AND, (AND, AND)),
        "or": ("{} || {}", OR, (NOT, NOT)),
        "not": ("!{}", UNARY, (ATOM,)),
        "where": ("{} ? {} : {}", CHOICE, (OR, OR, OR)),
        "mantissa": ("{}.m", ATOM, (ATOM,)),
        "exponent": ("{}.k", ATOM, (ATOM,)),
    }
    # Statements. `{test}` is a condition, `{failed}` its negation.
    forms: ClassVar[Mapping[str, str]]
    indent: ClassVar[str] = "    "

    private: ClassVar[str] = "{}"  # the name of a function that callers do not see

    def __init__(self, program: Program, function: str = "") -> None:
        self.model = program.model
        for op in sorted(program.operations - {"name", "number"}):
            if not {op, ROUGH.get(op)} & {*self.calls, *self.operators}:
                raise InputError(
                    f"{self.model.name} uses {op}, which {self.language} cannot express"
                )
        self.program, wide = self.programs(program)
        self._taken = {self._key(word) for word in self.reserved}
        wish = function or self.model.name
        self.function = self._claim(
            wish + "_" * (wish in {*self.reserved_for_functions, "selftest"})
        )
        self._taken.update(map(self._key, self.own_names()))
        wanted = [*program.inputs, *program.outputs, *assigned(self.program.body)]
        wanted += assigned(wide.body) if wide else []
        self.names = {key: self._claim(key) for key in dict.fromkeys(wanted)}
        self.routines = routines_for(expressions(wide.body)) if wide else []
        helpers = ["wide_number", "in_wide_numbers", *(routine.name for routine in self.routines)]
        self.helpers = {key: self.private.format(self._claim(key)) for key in helpers}
        self.wide = wide and self._printing(wide, self.names)

    def programs(self, program: Program) -> tuple[Program, Program | None]:
        """The program in doubles, and the wide one if any point may need it."""
        ordinary = with_expectations(program)
        if not any(isinstance(each, Expect) for each in statements(ordinary.body)):
            return self.adapted(ordinary), None
        wide = widened(program)
        return self.adapted(replace(ordinary, messages=wide.messages)), self.adapted(wide)

    def adapted(self, program: Program) -> Program:
        """Rearranged as the language needs it."""
        return program

    def _printing(self, program: Program, names: dict[str, str]) -> Self:
        other = copy.copy(self)
        other.program, other.names = program, names
        return other

    def routine(self, routine: Routine) -> Self:
        """A printer whose body is the routine's steps."""
        of_kind = {
            kind: frozenset(key for key, its in routine.kinds.items() if its == kind)
            for kind in ("boolean", "wide")
        }
        program = Program(
            self.model,
            routine.parameters,
            (),
            routine.steps,
            (),
            of_kind["boolean"],
            {},
            of_kind["wide"],
        )
        return self._printing(program, {key: key for key in routine.kinds})

    def type_of(self, name: str) -> str:
        if name in self.program.wides:
            return self.forms["wide"].format(self.helpers["wide_number"])
        return self.forms["boolean" if name in self.program.booleans else "real"]

    def files(self) -> dict[str, str]:
        """The source text, by file name."""
        raise NotImplementedError

    def own_names(self) -> Iterable[str]:
        """Names that the template derives from the function's."""
        return ()

    def _key(self, word: str) -> str:
        return word.lower() if self.ignores_case else word

    def _claim(self, wish: str) -> str:
        chosen = ("v_" + wish if wish.startswith(self.reserved_prefixes) else wish)[:48]
        while self._key(chosen) in self._taken:
            chosen += "_"
        self._taken.add(self._key(chosen))
        return chosen

    def literal(self, text: str) -> str:
        return text

    def reference(self, name: str) -> str:
        return self.names[name]

    def spell(self, node: Node) -> tuple[str, int]:
        """The text of an expression, and how tightly it binds."""
        if node.op == "name":
            return self.reference(node.text), ATOM
        if node.op == "number":
            return self.literal(node.text), ATOM
        if node.op == "call":
            return f"{self.helpers[node.text]}({', '.join(map(self.expression, node.args))})", ATOM
        op = node.op if node.op in self.calls else ROUGH.get(node.op, node.op)
        if op in self.calls:
            operands = map(self.expression, node.args)
            return self.calls[op].format(*operands, wide=self.helpers["wide_number"]), ATOM
        pattern, binding, needs = self.operators[op]
        return pattern.format(*map(self.expression, node.args, needs)), binding

    def expression(self, node: Node, needs: int = CHOICE) -> str:
        text, binding = self.spell(node)
        return text if binding >= needs else f"({text})"

    def default(self, name: str) -> str | None:
        """The value of an input that may be left out."""
        given = self.model.input.get(name, Input(name))
        if given.default is None:
            return self.constant(NAN) if given.optional else None
        return self.constant(Algebra(Signs()).lower(given.default))

    def constant(self, node: Node) -> str:
        return self.expression(node)

    def comment_text(self, text: str) -> str:
        """Free text made harmless inside any comment or docstring: one line of plain ASCII."""
        text = unicodedata.normalize("NFKD", one_line(text).replace("§", "section "))
        text = "".join(c if c.isascii() else _spelt_out(c) for c in text).replace("\\", "/")
        return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text).replace('"', "'")

    def describe(self, name: str) -> str:
        symbol = self.model.symbols.get(name, Symbol(name, "", "intermediate value", ""))
        return self.comment_text(f"{symbol.description} [{symbol.unit or '-'}]")

    def comment(self, text: str, depth: int) -> list[str]:
        room = WIDTH - len(self.indent) * depth - len(self.forms["comment"])
        lines = textwrap.wrap(self.comment_text(text), max(room, 30))
        return [self.indent * depth + self.forms["comment"].format(line) for line in lines]

    def wrapped(self, line: str, depth: int) -> list[str]:
        margin = self.indent * depth
        return textwrap.wrap(
            line,
            WIDTH,
            initial_indent=margin,
            subsequent_indent=margin + self.indent,
            break_long_words=False,
            break_on_hyphens=False,
        )

    def form(self, kind: str, depth: int, **fields: object) -> list[str]:
        """A statement from `forms`; each leading tab in its pattern is one more level of indent."""
        lines = self.forms[kind].format(**fields).splitlines()
        return [
            part for line in lines for part in self.wrapped(line.strip(), depth + line.count("\t"))
        ]

    def assign(self, name: str, value: Node, kind: str, depth: int) -> list[str]:
        return self.form(
            kind,
            depth,
            name=self.names[name],
            value=self.expression(value),
            type=self.type_of(name),
        )

    def tests(self, test: Node) -> dict[str, str]:
        failed = test.args[0] if test.op == "not" else Node("not", test)
        return {"test": self.expression(test), "failed": self.expression(failed)}

    def block(self, block: Block, depth: int) -> list[str]:
        lines: list[str] = []
        for statement in block:
            lines += self.comment(getattr(statement, "note", ""), depth)
            match statement:
                case Assign(name, value):
                    kind = "update" if name in self.program.variables else "let"
                    lines += self.assign(name, value, kind, depth)
                case Expect(test):
                    inputs = "".join(f"{self.names[key]}, " for key in self.program.inputs)
                    wide = self.helpers["in_wide_numbers"]
                    lines += self.comment(_UNUSUAL, depth)
                    lines += self.form(
                        "expect",
                        depth,
                        wide=wide,
                        inputs=inputs,
                        arguments=inputs[:-2],
                        **self.tests(test),
                    )
                case Require(test, status):
                    lines += self.form("require", depth, status=status, **self.tests(test))
                case Flag(test, status):
                    lines += self.form("flag", depth, status=status, **self.tests(test))
                case When(test, body, otherwise):
                    lines += self.form("if", depth, **self.tests(test)) + self.block(
                        body, depth + 1
                    )
                    if otherwise:
                        lines += self.form("else", depth) + self.block(otherwise, depth + 1)
                    lines += self.form("end if", depth)
                case Attempt(body) if "try" in self.forms:
                    lines += self.form("try", depth) + self.block(body, depth + 1)
                    lines += self.form("end try", depth)
                case Attempt(body):
                    lines += self.block(body, depth)
                case Repeat(until, body, limit):
                    lines += self.form("loop", depth, limit=limit) + self.block(body, depth + 1)
                    lines += self.form("end loop", depth, **self.tests(until))
        return lines

    def declared(self) -> Iterable[str]:
        return self.program.variables

    def body(self, depth: int) -> str:
        """The declarations and statements of the function."""
        lines = []
        for name in self.declared():
            blank = WIDE_NAN if name in self.program.wides else NAN
            start = FALSE if name in self.program.booleans else blank
            lines += self.assign(name, start, "declare", depth)
        return "\n".join(lines + self.block(self.program.body, depth))

    def render(self, template: str, **more: object) -> str:
        ordered = sorted(
            self.program.messages.items(), key=lambda item: (item[0] < 0, abs(item[0]))
        )
        messages = {code: self.comment_text(text) for code, text in ordered}
        return render_template(
            template,
            p=self,
            about_wide=self.comment(_ABOUT_WIDE, 0),
            model=self.model,
            function=self.function,
            names=self.names,
            inputs=self.program.inputs,
            outputs=self.program.outputs,
            messages=messages,
            title=self.comment_text(self.model.title),
            source=self.comment_text(self.model.source.label),
            banner=f"Generated by headloss from the model {self.model.name}. Do not edit.",
            **more,
        )


def _spelt_out(character: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    return (
        ""
        if unicodedata.combining(character)
        else {"°": "deg", "−": "-", "–": "-"}.get(character, "?")
    )


@cache
def _environment() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["lookup"] = lambda key, table: table[key]
    return environment


def render_template(template: str, /, **values: object) -> str:
    return str(_environment().get_template(f"{template}.jinja").render(**values))
