"""Trees from short formulas in Python's syntax, in which rules about operations are written."""

import ast
from functools import cache, reduce

from .tree import INFINITY, name, Node, number, TRUE

OPERATORS: dict[type, str] = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div", ast.Pow: "pow"},
    **{ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq", ast.NotEq: "ne"},
    **{ast.USub: "neg", ast.Not: "not", ast.And: "and", ast.Or: "or"},
}
_CONSTANTS = {"pi": Node("pi"), "oo": INFINITY, "always": TRUE}


@cache
def formula(text: str) -> Node:
    return _node(ast.parse(text, mode="eval").body)


def _node(source: ast.expr) -> Node:
    match source:
        case ast.Constant(int(value) | float(value)):
            return number(value)
        case ast.Name(word):
            return _CONSTANTS.get(word) or name(word)
        case ast.UnaryOp(op, operand):
            return Node(OPERATORS[type(op)], _node(operand))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            return Node(OPERATORS[type(op)], _node(left), _node(right))
        case ast.BoolOp(op, parts):
            return reduce(lambda a, b: Node(OPERATORS[type(op)], a, b), map(_node, parts))
        case ast.IfExp(test, yes, no):
            return Node("where", _node(test), _node(yes), _node(no))
        case ast.Call(ast.Name(word), operands):
            return Node(word, *map(_node, operands))
    raise SyntaxError(f"{ast.unparse(source)} is not a formula")
