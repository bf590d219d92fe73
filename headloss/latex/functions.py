"""The functions that a formula may name: those in the table of operations, and a few more."""

import re
from collections.abc import Callable

from headloss.symbolic.definition.operations import FUNCTIONS, OPERATIONS
from headloss.symbolic.definition.tree import Node, ONE

_INFIX = ("add", "sub", "neg", "mul", "div", "pow")


def _spellings() -> dict[str, str]:
    found = {}
    for op, entry in OPERATIONS.items():
        if op not in _INFIX:
            found[op] = op
            if word := re.fullmatch(r"\\(?:mathrm\{)?(\w{2,})\}?", entry.latex):
                found[word[1]] = op
            if op[0] == "a" and op[1:] in FUNCTIONS:
                found[f"arc{op[1:]}"] = op
    return found | {"lg": "log10", "tg": "tan", "arctg": "atan"}


def _reciprocal(op: str) -> Callable[[Node], Node]:
    return lambda x: Node("div", ONE, Node(op, x))


OPERATION_NAMED = _spellings()
DERIVED: dict[str, Callable[[Node], Node]] = {
    "cot": _reciprocal("tan"),
    "sec": _reciprocal("cos"),
    "csc": _reciprocal("sin"),
    "coth": _reciprocal("tanh"),
    "sech": _reciprocal("cosh"),
    "csch": _reciprocal("sinh"),
    "erfc": lambda x: Node("sub", ONE, Node("erf", x)),
    "ceil": lambda x: Node("neg", Node("floor", Node("neg", x))),
}
# By the symbol that it is printed as: J_0 and the like.
BESSEL = {f"{op[-2].upper()}_{op[-1]}": op for op in FUNCTIONS if op.startswith("bessel")}
FUNCTION_NAMES = frozenset({*OPERATION_NAMED, *DERIVED, "log"})
