"""Keep Python from deciding, while a model file runs, what only an input's value can decide.

To Python `sympy.sin(x) == 0` is False, `x in {0, 90}` is False and `(x > 0) & (y > 0)` is true. No
method of ours is asked, so the file's syntax is rewritten to hand such places to this module.
"""

import ast
import builtins
import sys
import warnings
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Set, ValuesView
from numbers import Number
from types import CodeType
from typing import Any

import sympy

from ...common.errors import ModelError
from .conditions import GUARD, Undecided
from .notation import Eq, Ne, Quantity, same_constant, Term

_CONTAINERS = (tuple, list, range, dict, Set, ValuesView)
_LOOKUPS = ("get", "pop", "setdefault", "isin")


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


def _parts(value: object) -> list[Any]:
    return (
        [part for each in value for part in _parts(each)]
        if isinstance(value, tuple | list)
        else [value]
    )


def _require_decided(item: Any, container: Any, picking: bool) -> None:
    """A search may look for a quantity among quantities, but not for a value."""
    wanted = _parts(item)
    if isinstance(container, str | sympy.Basic) or not isinstance(container, Collection):
        return
    if not any(map(_varies, wanted)) and not isinstance(container, _CONTAINERS):
        return
    keys = container.keys() if hasattr(container, "keys") else container
    keys = keys.ravel().tolist() if hasattr(keys, "ravel") else keys
    if isinstance(keys, range):
        keys = keys[:1]
    rows = [row for row in map(_parts, keys) if len(row) == len(wanted)]
    if any(all(a is b or _same(a, b) for a, b in zip(wanted, row, strict=True)) for row in rows):
        return
    for a, b in (pair for row in rows for pair in zip(wanted, row, strict=True)):
        if _varies(a) and (_is_number(b) or (_varies(b) and not picking)):
            raise Undecided
        if isinstance(a, Number) and _varies(b):
            raise Undecided


def _same(a: object, b: object) -> bool:
    return _varies(a) == _varies(b) and isinstance(a, Hashable) and a in [b]


def among(item: Any, container: Any, picking: bool, negated: bool) -> bool:
    """`item in container`."""
    if isinstance(container, Iterator) and any(map(_varies, _parts(item))):
        container = list(container)
    _require_decided(item, container, picking)
    return (item in container) != negated


def method(holder: Any, name: str) -> Any:
    """One of _LOOKUPS, which for a table of numbers would give its default for any quantity."""

    def look_up(*arguments: Any, **keywords: Any) -> Any:
        if arguments and any(map(_varies, _parts(arguments[0]))):
            _require_decided(arguments[0], (*arguments, holder)[1 if name == "isin" else -1], True)
        return getattr(holder, name)(*arguments, **keywords)

    return look_up


class Indexed:
    """For `table[key]`, where a default or an `except KeyError` would answer for any quantity."""

    def __init__(self, table: Any) -> None:
        self._table = table

    def __getitem__(self, key: Any) -> Any:
        if hasattr(self._table, "keys") and any(map(_varies, _parts(key))):
            _require_decided(key, self._table, picking=True)
        return self._table[key]


def identical(left: Any, right: Any, negated: bool) -> Any:
    """`if parameter == quantity`, which the first release took for `is`, and its models used."""
    if not (isinstance(left, Quantity) and isinstance(right, Quantity)):
        return equal(left, right, picking=False, negated=negated)
    caller = sys._getframe(1)
    warnings.warn(
        f"{caller.f_code.co_filename}, line {caller.f_lineno}: this asks which quantity it is, and "
        "compares no values; write `is` for that, or Piecewise to compare values",
        stacklevel=1,
    )
    return equal(left, right, picking=True, negated=negated)


def reraise_undecided() -> None:
    """At the start of an `except` clause, which must not answer in a quantity's place."""
    if isinstance(error := sys.exc_info()[1], Undecided):
        raise error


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


def _call(function: str, at: ast.AST, *arguments: ast.expr | bool) -> ast.expr:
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
        self._parameters: set[str] = set()  # of the functions around
        self._locals: set[str] = set()  # those, and the names that the functions assign
        self._tests: set[ast.expr] = set()

    def visit(self, node: ast.AST) -> Any:
        outer = self._looping, self._optional, self._parameters, self._locals
        loops = [node] if isinstance(node, ast.For) else getattr(node, "generators", [])
        names = (part for loop in loops for part in ast.walk(loop.target))
        self._looping = self._looping | {each.id for each in names if isinstance(each, ast.Name)}
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            self._optional = self._optional | _optional_parameters(node.args)
            own = {each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)}
            self._parameters = self._parameters | own
            self._locals = self._locals | own | _assigned_in(node)
        tested = node in self._tests and not _named(node, self._optional)
        tested &= not isinstance(node, ast.BoolOp)  # its parts are
        self._tests.update(self._tested_in(node))
        result = super().visit(node)
        self._looping, self._optional, self._parameters, self._locals = outer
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
            if node in self._tests and not picking and self._asks_which(*written):
                return _call("identical", node, *sides, isinstance(op, ast.NotEq))
            return _call("equal", node, *sides, picking, isinstance(op, ast.NotEq))
        if isinstance(op, ast.In | ast.NotIn):
            picking |= not isinstance(written[1], ast.Tuple | ast.List | ast.Set)
            return _call("among", node, *sides, picking, isinstance(op, ast.NotIn))
        return node

    def _asks_which(self, *sides: ast.expr) -> bool:
        """Whether one side is a function's parameter, and the other a name of the whole file."""
        outer = (isinstance(side, ast.Name) and side.id not in self._locals for side in sides)
        return any(outer) and any(_named(side, self._parameters) for side in sides)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.func, ast.Attribute) and node.func.attr in _LOOKUPS:
            node.func = _call("method", node.func, node.func.value, ast.Constant(node.func.attr))
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.ctx, ast.Load) and not isinstance(node.slice, ast.Constant | ast.Slice):
            node.value = _call("Indexed", node.value, node.value)
        return node

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> ast.AST:
        self.generic_visit(node)
        node.body.insert(0, ast.Expr(_call("reraise_undecided", node)))
        return node

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return node  # an annotation may be kept as text

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.value = node.value and self.visit(node.value)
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


def _assigned_in(function: ast.AST) -> set[str]:
    names = (each for each in ast.walk(function) if isinstance(each, ast.Name))
    return {each.id for each in names if isinstance(each.ctx, ast.Store)}


def _named(node: ast.AST, names: set[str]) -> bool:
    return isinstance(node, ast.Name) and node.id in names
