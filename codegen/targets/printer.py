"""What all targets share: legal names, bracketed expressions, and the walk over statements."""

import copy
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import ClassVar, Self

from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Input, Symbol
from headloss.symbolic.definition.operations import operation
from headloss.symbolic.definition.tables import listed_in
from headloss.symbolic.definition.tree import COMPARISONS, Node

from ..lowering.algebra import Algebra
from ..lowering.ball_program import in_balls
from ..lowering.cancellation_search import losses
from ..lowering.constant_arrays import lists_of
from ..lowering.digit_checks import with_digit_checks
from ..lowering.extended_program import widened
from ..lowering.outline import Helper, outlined
from ..lowering.overflow_guards import with_few_expectations
from ..lowering.products import double
from ..lowering.program import (
    AGAIN,
    Assign,
    assigned,
    Attempt,
    Block,
    Check,
    Expect,
    expressions,
    FALSE,
    Flag,
    loops_within,
    NAN,
    Program,
    Repeat,
    Require,
    ROUGH,
    statements,
    When,
)
from ..lowering.routines import call, Routine, routine_for, routines_for
from ..lowering.signs import Signs
from .line_breaks import broken
from .rendering import comment_text, render_template

# How tightly each operation binds.
CHOICE, OR, AND, NOT, COMPARE, SUM, PRODUCT, UNARY, ATOM = range(9)
WIDTH = 88
_UNUSUAL = "Where doubles may fail, the extended floats take over."
_ABOUT_WIDE = (
    "The same calculation in extended floats, which ordinary points never need. Such a number is "
    "m * 2^(512 k), so it has the digits of a double, and neither overflows nor underflows."
)
_ABOUT_BALLS = (
    "The same equations, to about 48 digits, for the points at which doubles may lose theirs "
    "or overflow. A number is (m + m2 + m3) * 2^(512 k), and is off by r * 2^(512 k) at most."
)
BALL_FIELDS = {"second_part": "m2", "third_part": "m3", "radius": "r"}


def as_calls(words: Mapping[str, str], prefix: str = "") -> dict[str, str]:
    """Patterns for `Printer.calls`, from a language's word for each operation."""
    return {
        op: f"{prefix}{word}({', '.join(['{}'] * operation(op).arity)})"
        for op, word in words.items()
    }


def same_words(names: str) -> dict[str, str]:
    """For the operations that a language calls as we do."""
    return {op: op for op in names.split()}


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
        **{op: (f"{{}}.{field}", ATOM, (ATOM,)) for op, field in BALL_FIELDS.items()},
    }
    # Statements. `{test}` is a condition, `{failed}` its negation.
    forms: ClassVar[Mapping[str, str]]
    indent: ClassVar[str] = "    "
    interpreted: ClassVar[bool] = False  # its overflows and helpers raise; comparing is slow
    has_routines: ClassVar[bool] = True  # for the functions that the language lacks
    private: ClassVar[str] = "{}"  # the name of a function that callers do not see
    list_name: ClassVar[str] = "{}"

    def __init__(self, program: Program, function: str = "") -> None:
        self.model = program.model
        for op in sorted(program.operations - {"name", "number"}):
            spelt = {op, ROUGH.get(op)} & {*self.calls, *self.operators}
            if not (spelt or (self.has_routines and routine_for(op))):
                raise InputError(
                    f"{self.model.name} uses {op}, which {self.language} cannot express"
                )
        self.program, helpers, wide = self.programs(program)
        self._taken = {self._key(word) for word in self.reserved}
        wish = function or self.model.name
        self.function = self._claim(
            wish + "_" * (wish in {*self.reserved_for_functions, "selftest"})
        )
        self._taken.update(map(self._key, self.own_names()))
        wanted = [*program.inputs, *program.outputs, *assigned(self.program.body)]
        for other in (*(helper.program for helper in helpers), *([wide] if wide else [])):
            wanted += assigned(other.body)
        self.names = {key: self._claim(key) for key in dict.fromkeys(wanted)}
        in_doubles = (Node(op) for op in program.operations if self.has_routines)
        self.routines = routines_for(
            [*in_doubles, *expressions(wide.body if wide else ())], self.calls
        )
        self.has_balls = any(each.name == "ball_of" for each in self.routines)
        self.fields = ["m", "k", *(BALL_FIELDS.values() if self.has_balls else ())]
        functions = ["square", "segment", "entry", "undefined", "wide_number", "in_extended_floats"]
        functions += [*(each.name for each in helpers), *(each.name for each in self.routines)]
        self.called = {key: self.private.format(self._claim(key)) for key in functions}
        self.lists = {
            text: self.list_name.format(self._claim(wish))
            for text, wish in lists_of(program).items()
        }
        self.helper: Helper | None = None  # the one whose body this prints
        self.wide = wide and self._printing(wide, self.names)
        claim = cache(self._claim)
        self.helpers = [
            self._printing(
                each.program,
                self.names | {key: claim(new) for key, new in each.short_names().items()},
                each,
            )
            for each in helpers
        ]

    def programs(self, program: Program) -> tuple[Program, list[Helper], Program | None]:
        """The equations in doubles, their helpers, and the wide program if a point may need it."""
        watched = losses(program).outputs
        if "ball" not in self.calls:
            program, watched = with_digit_checks(program, watched, final=True), ()
        checked = with_few_expectations(program, infinities=not self.interpreted)
        checked = with_digit_checks(checked, watched)
        main, helpers = outlined(checked, self.interpreted)
        blocks = (main.body, *(helper.program.body for helper in helpers))
        wide = None
        if any(isinstance(each, Expect) for block in blocks for each in statements(block)):
            wide = self.adapted(in_balls(program) if watched else widened(program))
            main = replace(main, messages=wide.messages)
        helpers = [replace(helper, program=self.adapted(helper.program)) for helper in helpers]
        return self.adapted(main), helpers, wide

    def adapted(self, program: Program) -> Program:
        """Rearranged as the language needs it."""
        return program

    def _printing(
        self, program: Program, names: dict[str, str], helper: Helper | None = None
    ) -> Self:
        other = copy.copy(self)
        other.program, other.names, other.helper = program, names, helper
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
            return self.forms["wide"].format(self.called["wide_number"])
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
            return f"{self.called[node.text]}({', '.join(map(self.expression, node.args))})", ATOM
        op = node.op if node.op in self.calls else ROUGH.get(node.op, node.op)
        if op in ("segment", "entry"):
            count = len(listed_in(node.text))
            data = {"list": self.lists[node.text], "count": count, "last": count - 1}
            return self.calls[op].format(self.expression(node.args[0]), **data, **self.called), ATOM
        if op in self.calls:
            operands = map(self.expression, node.args)
            return self.calls[op].format(*operands, **self.called), ATOM
        if routine := routine_for(op):
            return self.spell(Node("call", *node.args, text=routine))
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

    comment_text = staticmethod(comment_text)

    def describe(self, name: str) -> str:
        symbol = self.model.symbols.get(name, Symbol(name, "", "intermediate value", ""))
        return self.comment_text(f"{symbol.description} [{symbol.unit or '-'}]")

    def comment(self, text: str, depth: int) -> list[str]:
        if not text:
            return []
        room = WIDTH - len(self.indent) * depth - len(self.forms["comment"])
        prose, _, formula = text.partition("\n")
        lines = textwrap.wrap(comment_text(prose), room := max(room, 30))
        lines += broken(comment_text(formula), "", "  ", "  ", room) if formula else []
        return [self.indent * depth + self.forms["comment"].format(line) for line in lines]

    def wrapped(self, line: str, depth: int) -> list[str]:
        return broken(line, self.indent * depth, self.indent, self.indent, WIDTH)

    def listed(self, keys: Iterable[str], depth: int, pattern: str = "{}") -> str:
        """Names with commas, as many to a line as fit."""
        line = " ".join(pattern.format(self.names.get(key, key)) + "," for key in keys)
        return "\n".join(broken(line, self.indent * depth, "", "", WIDTH))

    def numbers(self, text: str, depth: int) -> str:
        """One of the `lists`, with commas, as many to a line as fit."""
        line = " ".join(f"{self.constant(double(value))}," for value in listed_in(text))
        margin = self.indent * depth
        return textwrap.indent(textwrap.fill(line, WIDTH - len(margin)), margin)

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
                case Require() | Flag() | Check():
                    lines += self._check(statement, depth)
                case When(test, (), otherwise):  # Python has no empty block
                    if otherwise:
                        lines += self.block((When(Node("not", test), otherwise),), depth)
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
                    lines += self.form("loop", depth, limit=limit, level=loops_within(body) or "")
                    lines += self.block(body, depth + 1)
                    lines += self.form("end loop", depth, **self.tests(until))
        return lines

    def _check(self, statement: Require | Flag | Check, depth: int) -> list[str]:
        inputs = "".join(f"{self.names[key]}, " for key in self.program.inputs)
        again = {
            "wide": self.called["in_extended_floats"],
            "inputs": inputs,
            "arguments": inputs[:-2],
        }
        if isinstance(statement, Check):
            kinds = ["check", *["check again"] * bool(self.wide), "check refused"]
            fields = {"call": self.expression(statement.value), "again": AGAIN, **again}
            return [
                line
                for kind in kinds
                if kind in self.forms
                for line in self.form(kind, depth, **fields)
            ]
        kind = {Expect: "expect", Require: "require", Flag: "flag"}[type(statement)]
        lines = self.comment(_UNUSUAL, depth) if kind == "expect" else []
        value = self.expression(NAN) if self.program.outputs else statement.status
        if self.helper and "give" in self.forms and kind != "flag":
            kind = "give"
        elif self.helper and f"{kind} in a helper" in self.forms:
            kind += " in a helper"
        tests = self.tests(statement.value)
        return lines + self.form(
            kind, depth, status=statement.status, value=value, **again, **tests
        )

    def uses(self, op: str) -> bool:
        return any(op in each.program.operations for each in (self, *self.helpers))

    def declared(self) -> Iterable[str]:
        return self.program.variables

    def body(self, depth: int) -> str:
        """The declarations and statements of the function."""
        lines = []
        for name in self.declared():
            wide = call("ball_of" if self.has_balls else "wide_of", NAN)
            blank = wide if name in self.program.wides else NAN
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
            about_wide=self.comment(_ABOUT_BALLS if self.has_balls else _ABOUT_WIDE, 0),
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
