"""Recognise the statements that find a root. The bound is for exactly this text, and no other."""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import dataclass

from headloss.codegen.lowering.program import (
    Assign,
    Attempt,
    Block,
    FALSE,
    Repeat,
    Require,
    Statement,
    When,
)
from headloss.symbolic.definition.tree import conjuncts, name, Node, number, rewrite, substitute

from .normal_forms import NotUnderstood

NEAR, LAST = Node("iterate", text="near"), Node("iterate", text="last")
_FEWEST_STEPS = 130  # bisection may need 64 for the exponent and the digits, from either side

# Capitals match anything, and the same thing each time. Low and high always have residuals of
# opposite sign, X stays between them, and a root is found only at a zero or in a narrow bracket.
_SEARCH = """
crosses = OR(AND(AT_LOW < 0.0, AT_HIGH > 0.0), AND(AT_LOW > 0.0, AT_HIGH < 0.0))
first_low = where(crosses, LOWEST, EDGE)
first_high = where(crosses, HIGHEST, EDGE)
inside = AND(first_low < START, START < first_high)
first_x = where(inside, START, where(crosses, FIRST_MIDDLE, EDGE))
beyond = OR(AND(AT_LOW < 0.0, RESIDUAL > 0.0), AND(AT_LOW > 0.0, RESIDUAL < 0.0))
low = where(beyond, LOW, X)
high = where(beyond, X, HIGH)
inward = where(beyond, NEWTON, -NEWTON)
settled = OR(NOT(abs(RESIDUAL) > 0.0), high - low <= WIDTH * SIZE)
found = AND(settled, OR(OR(RESIDUAL == 0.0, AND(crosses, AT_A_CROSSING)), AT_A_LIMIT))
least = where(settled, 0.0, LEAST * SIZE)
stride = max(STEP, least)
trusted = AND(AND(GENTLE, inward > 0.0), stride + least < high - low)
x = where(trusted, where(beyond, X - stride, X + stride), where(settled, X, MIDDLE))
"""
_MIDDLES = """
positive = sqrt(A) * sqrt(B)
mean = sqrt(abs(A)) * sqrt(abs(B))
across = where(AND(A < 0.0, B > 0.0), 0.0, (A + B) * min(abs(A + B), 0.25))
signed = where(A > 0.0, mean, where(B < 0.0, -mean, across))
"""
_OPS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Lt: "lt", ast.LtE: "le"}
_OPS |= {ast.Gt: "gt", ast.Eq: "eq"}
Scope = dict[str, Node]


@dataclass(frozen=True)
class RootCode:
    """Its expressions read NEAR, where the precise steps start, and LAST, where a residual is."""

    target: str
    iterate: str  # the variable that holds the result
    residual: Node  # at LAST
    lowest: Node
    highest: Node
    width: float  # of the search's last bracket, over the iterate
    tests: tuple[Node, ...]  # all hold if the unrolled steps are accepted
    nearer: Node | None  # LAST from NEAR, unless they are the same
    result: Node  # of the unrolled steps

    @property
    def expressions(self) -> list[Node]:
        parts = [self.residual, self.lowest, self.highest, self.result, *self.tests]
        return parts + ([self.nearer] if self.nearer else [])


def _patterns(text: str) -> Scope:
    known: Scope = {}

    def node(source: ast.expr) -> Node:
        match source:
            case ast.Name(word):
                return known.get(word, name(word))
            case ast.Constant(float(value)):
                return number(value)
            case ast.UnaryOp(_, operand):
                return Node("neg", node(operand))
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return Node(_OPS[type(op)], node(left), node(right))
            case ast.Call(ast.Name(word), operands):
                return Node(word.lower(), *map(node, operands))
        raise SyntaxError(ast.unparse(source))

    for line in text.strip().splitlines():
        key, _, source = line.partition(" = ")
        known[key] = node(ast.parse(source, mode="eval").body)
    return known


def _matches(pattern: Node, node: Node, bound: Scope) -> bool:
    if pattern.op == "name":
        return bound.setdefault(pattern.text, node) is node
    alike = (pattern.op, pattern.text, len(pattern.args)) == (node.op, node.text, len(node.args))
    return alike and all(
        _matches(*pair, bound) for pair in zip(pattern.args, node.args, strict=True)
    )


def _require(holds: object) -> None:
    if not holds:
        raise NotUnderstood


def factors(node: Node) -> list[Node]:
    return [part for arg in node.args for part in factors(arg)] if node.op == "mul" else [node]


def replaced(node: Node, old: Node, new: Node) -> Node:
    return rewrite(node, lambda part: new if part is old else part)


def _assignments(block: Block) -> list[Assign]:
    found: list[Assign] = []
    for statement in block:
        if isinstance(statement, Attempt):
            found += _assignments(statement.body)
        elif isinstance(statement, Assign):
            found.append(statement)
        else:
            raise NotUnderstood
    return found


def _inlined(block: Block, scope: Scope) -> Scope:
    scope = dict(scope)
    for statement in _assignments(block):
        scope[statement.name] = substitute(statement.value, scope)
    return scope


def recognised(steps: Attempt, search: Statement, read: Callable[[Node], Node]) -> RootCode:
    """`read` gives an expression in terms of what was calculated before."""
    iterates = [each for each in _assignments(steps.body) if each.bounds]
    _require(len(iterates) in (2, 3))
    last = iterates.pop()
    leaves = dict(
        zip((each.name for each in iterates), (NEAR, LAST)[-len(iterates) :], strict=True)
    )
    scope: Scope = {}
    nearer = None
    for statement in _assignments(steps.body):
        value = substitute(statement.value, scope)
        nearer = value if leaves.get(statement.name) is LAST and len(iterates) == 2 else nearer
        scope[statement.name] = leaves.get(statement.name, value)
    _require(isinstance(search, When) and not search.otherwise and search.value.op == "not")
    assert isinstance(search, When)
    settled = search.value.args[0].text
    _require(settled in scope and _assignments(steps.body)[-1].name == settled)
    bound = _search(search.body, last.name)
    return RootCode(
        steps.solves,
        last.name,
        read(replaced(bound["RESIDUAL"], bound["X"], LAST)),
        read(bound["LOWEST"]),
        read(bound["HIGHEST"]),
        float(bound["WIDTH"].text),
        tuple(map(read, conjuncts(scope[settled]))),
        nearer and read(nearer),
        read(scope[last.name]),
    )


def _search(block: Block, x: str) -> Scope:
    _require(len(block) > 2)
    loop, check = block[-2:]
    _require(
        isinstance(loop, Repeat) and loop.limit >= _FEWEST_STEPS and isinstance(check, Require)
    )
    assert isinstance(loop, Repeat) and isinstance(check, Require)
    before = _inlined(block[:-2], {})
    changing = {each.name for each in _assignments(loop.body)}
    after = _inlined(loop.body, {key: before[key] for key in before.keys() - changing})
    found, bound, patterns = conjuncts(check.value)[0].text, {"X": name(x)}, _patterns(_SEARCH)

    def match(pattern: str, scope: Scope, variable: str) -> None:
        _require(variable in scope and _matches(patterns[pattern], scope[variable], bound))

    match("x", after, x)
    match("settled", after, loop.value.text)
    match("found", after, found)
    for role, variable in (("low", bound["LOW"].text), ("high", bound["HIGH"].text), ("x", x)):
        match(role, after, variable)
        match(f"first_{role}", before, variable)
    middles = _patterns(_MIDDLES)
    middle = middles["positive" if bound["SIZE"] is name(x) else "signed"]
    for key, scope in (("MIDDLE", after), ("FIRST_MIDDLE", before)):
        ends = {"A": scope[bound["LOW"].text], "B": scope[bound["HIGH"].text]}
        _require(_matches(middle, bound[key], ends))
    residual = bound["RESIDUAL"]
    _require(bound["SIZE"] in (name(x), Node("abs", name(x))) and before[found] is FALSE)
    _require(bound["WIDTH"].op == bound["LEAST"].op == "number")
    _require(2**-50 <= float(bound["WIDTH"].text) < 2**-20)  # a middle needs room
    _require(residual.names.isdisjoint(changing - {x}))
    _require(Node("zero") in factors(replaced(bound["NEWTON"], residual, Node("zero"))))
    for key, end in (("AT_LOW", "LOWEST"), ("AT_HIGH", "HIGHEST")):
        _require(bound[key] is substitute(residual, {x: bound[end]}))
    return bound
