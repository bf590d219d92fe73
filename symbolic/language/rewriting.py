"""Rewrite a model file's syntax, so that `traps.py` is asked what Python would decide itself."""

import ast
from types import CodeType
from typing import Any

from .conditions import GUARD

_LOOKUPS = ("get", "pop", "setdefault", "isin")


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
