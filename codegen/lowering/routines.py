"""Special functions, extended floats and balls as small programs, for the targets to spell."""

import ast
import inspect
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

from headloss.symbolic.definition import special_coefficients, special_functions
from headloss.symbolic.definition.formulas import OPERATORS
from headloss.symbolic.definition.operations import MissingRule
from headloss.symbolic.definition.tree import name, Node, substitute, walk

from . import ball_arithmetic, extended_floats
from .products import double
from .program import Assign, INFINITY, NAN, TESTS

_MODULES = special_functions, extended_floats, ball_arithmetic
_RENAMED = {"log": "ln", "Wide": "pair", "m": "mantissa", "k": "exponent"}
_RENAMED |= {"Ball": "ball", "m2": "second_part", "m3": "third_part", "r": "radius"}
_KINDS = {"float": "real", "bool": "boolean", "Wide": "wide", "Ball": "wide"}
_CONSTANTS: dict[str, Any] = {
    k: v for each in _MODULES for k, v in vars(each).items() if isinstance(v, float | int | tuple)
}


@dataclass(frozen=True)
class Routine:
    name: str
    note: str
    parameters: tuple[str, ...]
    steps: tuple[Assign, ...]
    result: Node
    kinds: dict[str, str]  # "real", "boolean" or "wide", by name; the result's is under ""


def call(function: str, *operands: Node) -> Node:
    return Node("call", *operands, text=function)


def has_routine(function: str) -> bool:
    return function in _library()


def routine_for(op: str) -> str | None:
    """The name of that which computes an operation in doubles, if there is one."""
    return key if hasattr(special_functions, key := f"real_{op}") else None


def routines_for(expressions: Iterable[Node], built_in: Collection[str] = ()) -> list[Routine]:
    """Those that the expressions need in a language, each after those that it calls."""

    def called(roots: Iterable[Node]) -> set[str]:
        parts = (part for root in roots for part in walk(root) if part.op not in built_in)
        return {key for p in parts if (key := p.text if p.op == "call" else routine_for(p.op))}

    needed = called(expressions)
    for missing in needed - _library().keys():
        raise MissingRule(missing.removeprefix("wide_"), "routine in extended floats")
    for routine in reversed(_library().values()):
        if routine.name in needed:
            needed |= called([routine.result, *(step.value for step in routine.steps)])
    return [routine for routine in _library().values() if routine.name in needed]


@cache
def _library() -> dict[str, Routine]:
    library: dict[str, Routine] = {}
    for module in _MODULES:
        for function in ast.parse(inspect.getsource(module)).body:
            if isinstance(function, ast.FunctionDef) and function.name != "polynomial":
                library[function.name] = _routine(function, library)
    return library


def _routine(function: ast.FunctionDef, library: dict[str, Routine]) -> Routine:
    annotations = {arg.arg: arg.annotation for arg in function.args.args}
    typed = (annotations | {"": function.returns}).items()
    kinds = {key: _KINDS[ast.unparse(annotation)] for key, annotation in typed if annotation}

    def kind_of(node: Node) -> str:
        if node.op == "where":
            return kind_of(node.args[1])
        if node.op in ("name", "call"):
            return kinds[node.text] if node.op == "name" else library[node.text].kinds[""]
        if node.op in ("pair", "ball"):
            return "wide"
        return "boolean" if node.op in TESTS else "real"

    steps: list[Assign] = []
    result = NAN
    latest: dict[str, Node] = {}  # of a name that a loop has changed

    def assign(target: str, value: Node) -> None:
        steps.append(Assign(target, node := substitute(value, latest)))
        kinds[target] = kind_of(node)

    for statement in function.body:
        match statement:
            case ast.Assign([ast.Name(target)], value):
                assign(target, _node(value, library))
            case ast.For(ast.Name(item), ast.Name(items), [ast.Assign([ast.Name(target)], value)]):
                for index, each in enumerate(_CONSTANTS[items]):  # written out, pass by pass
                    latest[item] = double(each)
                    assign(f"{target}{index}", _node(value, library))
                    latest[target] = name(f"{target}{index}")
            case ast.Return(ast.expr() as value):
                result = substitute(_node(value, library), latest)
    note = ast.get_docstring(function) or ""
    return Routine(function.name, note, tuple(annotations), tuple(steps), result, kinds)


def _node(source: ast.expr, library: dict[str, Routine]) -> Node:
    def nodes(*parts: ast.expr) -> list[Node]:
        return [_node(part, library) for part in parts]

    match source:
        case ast.Constant(int(value) | float(value)):
            return double(value)
        case ast.Name(word):
            if word not in _CONSTANTS:
                return name(word)
            return INFINITY if _CONSTANTS[word] == math.inf else double(_CONSTANTS[word])
        case ast.Attribute(owner, field):
            return Node(_RENAMED[field], *nodes(owner))
        case ast.UnaryOp(op, operand):
            return Node(OPERATORS[type(op)], *nodes(operand))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return Node(OPERATORS[type(op)], *nodes(left, right))
        case ast.BoolOp(op, parts):
            return reduce(lambda a, b: Node(OPERATORS[type(op)], a, b), nodes(*parts))
        case ast.IfExp(test, yes, no):
            return Node("where", *nodes(test, yes, no))
        case ast.Call(ast.Name("polynomial"), [variable, ast.Attribute(_, label)]):
            (s,), terms = nodes(variable), map(double, getattr(special_coefficients, label)[::-1])
            return reduce(lambda total, term: Node("add", term, Node("mul", s, total)), terms)
        case ast.Call(ast.Name(word), operands):
            if word in library:
                return call(word, *nodes(*operands))
            return Node(_RENAMED.get(word, word), *nodes(*operands))
    raise SyntaxError(f"no target can spell {ast.unparse(source)}")
