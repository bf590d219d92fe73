"""Plain Python: the standard library's `math` and nothing else."""

import builtins
import keyword
import math
import sys
from collections import Counter
from collections.abc import Iterable
from typing import ClassVar

from headloss.symbolic.definition.tree import negate, Node, rational_value, walk

from ...lowering.iteration import SEARCHES
from ...lowering.program import assigned, expressions, statements, When
from ..line_breaks import broken
from ..printer import (
    AND,
    as_calls,
    ATOM,
    CHOICE,
    COMPARE,
    NOT,
    OR,
    Printer,
    PRODUCT,
    same_words,
    UNARY,
    WIDTH,
)

PYTHON_WORDS = frozenset(
    {*keyword.kwlist, "self", "l", "I", "O", "Result", "MESSAGES", "status", "step"}
)
# The early steps of an iteration use log2, the quickest of math's logarithms.
_PER_LOG2 = dict.fromkeys(("rough_ln", "crude_ln"), math.log(2))
_PER_LOG2 |= dict.fromkeys(("rough_log10", "crude_log10"), math.log10(2))
_FROM_MATH = {
    **same_words("sqrt exp log10 erf expm1 log1p"),
    **same_words("sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"),
    "ln": "log",
    **dict.fromkeys(_PER_LOG2, "log2"),
    "pow": "pow",
    "finite": "isfinite",
    "defined": "isnan",
    "inf": "inf",
    "nan": "nan",
}
_USED_BUILTINS = ("abs", "min", "max", "range", "float", "int", "bool", "str", "getattr", "setattr")


class PythonSyntax(Printer):
    """What the plain and the NumPy target share."""

    reserved_for_functions = frozenset({*sys.stdlib_module_names, *dir(builtins), "numpy"})

    private = list_name = "_{}"

    def wrapped(self, line: str, depth: int) -> list[str]:
        if len(self.indent * depth + line) <= WIDTH:
            return [self.indent * depth + line]
        if line.startswith(("raise", "pass")):
            return [self.indent * depth + line]
        if line.startswith("if "):
            head, middle, tail = "if (", line[3:-1], "):"
        elif line.startswith("return "):
            head, middle, tail = "return (", line[7:], ")"
        else:
            target, _, middle = line.partition(" = ")
            head, tail = f"{target} = (", ")"
        inner = broken(middle, self.indent * (depth + 1), "", self.indent, WIDTH)
        return [self.indent * depth + head, *inner, self.indent * depth + tail]


class PythonPrinter(PythonSyntax):
    language = "Python"
    interpreted = True
    reserved = PYTHON_WORDS | {
        *_FROM_MATH.values(),
        *_USED_BUILTINS,
        "strict",
        "result",
        "warnings",
        "math",
        "NamedTuple",
    }
    reserved |= {word for word in dir(builtins) if word.endswith(("Error", "Warning"))} | {
        "ValidityWarning",
        "error",
    }
    calls: ClassVar = {
        **{op: f"{word}({{}})" for op, word in _FROM_MATH.items() if op != "defined"},
        "segment": "float(_bisect({list}, {}, 1, {last}) - 1)",
        "entry": "{list}[int({})]",
        "ball": "{wide_number}({}, {}, {}, {}, {})",
        "pair": "{wide_number}({}, {})",
        **as_calls(same_words("abs min max pow")),
        **{"inf": "inf", "nan": "nan", "true": "True", "false": "False"},
    }
    operators: ClassVar = {
        **Printer.operators,
        "and": ("{} and {}", AND, (AND, AND)),
        "or": ("{} or {}", OR, (NOT, NOT)),
        "not": ("not {}", NOT, (COMPARE,)),
        "where": ("{1} if {0} else {2}", CHOICE, (OR, OR, OR)),
        "defined": ("not isnan({})", NOT, (CHOICE,)),
        "square": ("{} ** 2", UNARY, (ATOM,)),
        "floor": ("{} // 1.0", PRODUCT, (ATOM,)),  # math's own gives an int
        "whole": ("{} % 1.0 == 0.0", COMPARE, (ATOM,)),
    }
    forms: ClassVar = {
        "comment": "# {}",
        "real": "float",
        "boolean": "bool",
        "wide": "{}",
        "expect": "if {failed}:\n\traise OverflowError",
        **dict.fromkeys(("declare", "let", "update"), "{name} = {value}"),
        "check": "status = {call}",
        "require": "if {failed}:\n\traise _Refusal({status})",
        "flag": "if {failed} and status < {status}:\n\tstatus = {status}",
        "if": "if {test}:",
        "else": "else:",
        "end if": "",
        "try": "try:",
        "end try": "except (ArithmeticError, ValueError):\n\tpass  # left to the bracketed search",
        "loop": "for _ in range({limit}):",
        "end loop": "\tif {test}:\n\t\tbreak",
    }

    def declared(self) -> Iterable[str]:
        """A search sets its own variables before it reads them, and Python needs no more."""
        if self.program.wides:  # its searches have no first steps before them
            return self.program.variables
        every = list(statements(self.program.body))
        searches = tuple(s for s in every if isinstance(s, When) and s.note in SEARCHES)
        own = Counter(assigned(searches))
        total = Counter(assigned(self.program.body))
        return [name for name in self.program.variables if own[name] < total[name]]

    def tests(self, test: Node) -> dict[str, str]:
        failed = test.args[0] if test.op == "not" else Node("not", test)
        return {"test": self.expression(test), "failed": self.expression(failed, AND)}

    def spell(self, node: Node) -> tuple[str, int]:
        if node.op == "not" and node.args[0].op in ("eq", "ne"):
            return super().spell(negate(node.args[0]))
        if node.op == "not" and node.args[0].op == "whole":
            return f"{self.expression(node.args[0].args[0])} % 1.0 != 0.0", COMPARE
        factor, last = 1.0, node
        if node.op == "mul" and (constant := rational_value(node.args[0])) is not None:
            factor, last = float(constant), node.args[1]
        if last.op in _PER_LOG2:
            scale = factor * _PER_LOG2[last.op]
            return f"{scale!r} * log2({self.expression(last.args[0])})", PRODUCT
        return super().spell(node)

    def _imports(self) -> Iterable[str]:
        roots = [root for r in self.routines for root in (r.result, *expressions(r.steps))]
        roots += (
            root
            for p in (self, self.wide, *self.helpers)
            if p
            for root in expressions(p.program.body)
        )
        used = {part.op for root in roots for part in walk(root)}
        return sorted({"nan", *(_FROM_MATH[op] for op in used & _FROM_MATH.keys())})

    def files(self) -> dict[str, str]:
        unexpected = min([0, *self.program.messages]) - 1
        text = self.render("python/kernel.py", imports=self._imports(), unexpected=unexpected)
        return {f"{self.function}.py": text}
