"""Keep Python from deciding, while a model file runs, what only an input's value can decide.

To Python `sympy.sin(x) == 0` is False, `x in {0, 90}` is False and `(x > 0) & (y > 0)` is true. No
method of ours is asked, so the file's syntax is rewritten to hand such places to this module.
"""

import ast
import builtins
import sys
from collections.abc import Callable, Iterable, Set, ValuesView
from numbers import Number
from types import CodeType
from typing import Any

import sympy

from ...common.errors import ModelError
from .conditions import GUARD, Undecided
from .notation import Eq, Ne, Quantity, same_constant, Term

_CONTAINERS = (tuple, list, range, dict, Set, ValuesView)


def _varies(value: object) -> bool:
    return isinstance(value, sympy.Basic) and bool(value.atoms(Quantity))


def _is_number(value: object) -> bool:
    return isinstance(value, Number) or (isinstance(value, sympy.Expr) and not value.free_symbols)


def truth(value: Any) -> Any:
    if _varies(value):
        raise Undecided
    return value


def equal(left: Any, right: Any, picking: bool, negated: bool) -> Any:
    """`left == right`. `picking` says that a loop is looking for one quantity among others."""
    sides = (left, right)
    if not any(map(_varies, sides)):
        return _constants_equal(left, right, negated)
    if not all(isinstance(side, Number | sympy.Basic) for side in sides):
        return left != right if negated else left == right
    if left == right or (picking and all(isinstance(side, Quantity) for side in sides)):
        return (left == right) != negated
    if any(_varies(side) and not isinstance(side, sympy.Expr) for side in sides):
        raise ModelError("conditions cannot be compared; join them with &, | and ~")
    return (Ne if negated else Eq)(left, right)


def _constants_equal(left: Any, right: Any, negated: bool) -> Any:
    sides = (left, right)
    if any(isinstance(side, Term) for side in sides) and all(map(_is_number, sides)):
        return same_constant(left, right) != negated
    if isinstance(left, tuple | list) and isinstance(right, type(left)) and len(left) == len(right):
        for pair in zip(left, right, strict=True):
            truth(equal(*pair, picking=False, negated=False))
    return left != right if negated else left == right


def among(item: Any, container: Any, picking: bool, negated: bool) -> bool:
    """`item in container`, which may look for a quantity among quantities, but not for a value."""
    found = item in container
    if not found and isinstance(container, _CONTAINERS):
        if _varies(item):
            undecided = any(_is_number(x) or (_varies(x) and not picking) for x in container)
        else:
            undecided = isinstance(item, Number) and any(map(_varies, container))
        if undecided:
            raise Undecided
    return found != negated


def getter(holder: Any) -> Any:
    """`holder.get`, which for a table of numbers would give its default for any quantity."""
    if not isinstance(holder, dict):
        return holder.get

    def get(key: Any, *default: Any) -> Any:
        among(key, holder, picking=True, negated=False)
        return holder.get(key, *default)

    return get


def _checking(function: Callable[[Iterable[Any]], bool]) -> Callable[[Iterable[Any]], bool]:
    return lambda values: function(map(truth, values))


def guarded_builtins() -> dict[str, Any]:
    """The built-in names for code that `compiled` returns."""
    ours = {GUARD: sys.modules[__name__], "any": _checking(any), "all": _checking(all)}
    return vars(builtins) | ours


def compiled(source: str, file: str) -> CodeType:
    tree = ast.parse(source, file)
    guarded = ast.fix_missing_locations(_Guard(file).visit(tree))
    return compile(guarded, file, "exec", dont_inherit=True)


def _call(function: str, at: ast.expr, *arguments: ast.expr | bool) -> ast.expr:
    """The call stands where `at` stood, so that errors and literals are still found in the file."""
    name = ast.Attribute(ast.Name(GUARD, ast.Load()), function, ast.Load())
    nodes = [ast.Constant(each) if isinstance(each, bool) else each for each in arguments]
    return ast.copy_location(ast.Call(name, nodes, []), at)


def _optional_parameters(arguments: ast.arguments) -> set[str]:
    positional = [*arguments.posonlyargs, *arguments.args]
    pairs = [
        *zip(reversed(positional), reversed(arguments.defaults), strict=False),
        *zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True),
    ]
    return {each.arg for each, at in pairs if isinstance(at, ast.Constant) and at.value is None}


class _Guard(ast.NodeTransformer):
    def __init__(self, file: str) -> None:
        self._file = file
        self._looping: set[str] = set()  # the variables of the loops around
        self._optional: set[str] = set()  # parameters, of which `if name` asks if it was given
        self._tests: set[ast.expr] = set()

    def visit(self, node: ast.AST) -> Any:
        outer = self._looping, self._optional
        loops = [node] if isinstance(node, ast.For) else getattr(node, "generators", [])
        names = (part for loop in loops for part in ast.walk(loop.target))
        self._looping = self._looping | {each.id for each in names if isinstance(each, ast.Name)}
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            self._optional = self._optional | _optional_parameters(node.args)
        tested = node in self._tests and not _named(node, self._optional)
        tested &= not isinstance(node, ast.BoolOp)  # its parts are
        self._tests.update(self._tested_in(node))
        result = super().visit(node)
        self._looping, self._optional = outer
        return _call("truth", result, result) if tested else result

    def _tested_in(self, node: ast.AST) -> list[ast.expr]:
        if isinstance(node, ast.If | ast.IfExp | ast.While | ast.Assert):
            return [node.test]
        if isinstance(node, ast.BoolOp):
            return node.values if node in self._tests else node.values[:-1]
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
            return [node.operand]
        if isinstance(node, ast.Call) and _named(node.func, {"bool"}):
            return [each for each in node.args if not isinstance(each, ast.Starred)]
        return node.ifs if isinstance(node, ast.comprehension) else []

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        written = (node.left, node.comparators[0])
        picking = node in self._tests and any(_named(side, self._looping) for side in written)
        self.generic_visit(node)
        op, sides = node.ops[0], (node.left, node.comparators[0])
        if len(node.ops) > 1:
            return node
        if isinstance(op, ast.Eq | ast.NotEq):
            return _call("equal", node, *sides, picking, isinstance(op, ast.NotEq))
        if isinstance(op, ast.In | ast.NotIn):
            picking |= not isinstance(written[1], ast.Tuple | ast.List | ast.Set)
            return _call("among", node, *sides, picking, isinstance(op, ast.NotIn))
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.func, ast.Attribute) and node.func.attr == "get" and not node.keywords:
            node.func = _call("getter", node.func, node.func.value)
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        power = node.right
        while isinstance(power, ast.BinOp | ast.UnaryOp):  # ^ binds less tightly than * and +
            power = power.left if isinstance(power, ast.BinOp) else power.operand
        if isinstance(node.op, ast.BitXor) and any(
            isinstance(side, ast.Constant) for side in (node.left, power)
        ):
            place = (self._file, node.lineno, node.col_offset, None)
            raise SyntaxError("write a power as x**2, not x^2: to Python 10^5 is 15", place)
        return self.generic_visit(node)


def _named(node: ast.AST, names: set[str]) -> bool:
    return isinstance(node, ast.Name) and node.id in names
