"""Recognise the statements that find a root. The bound is for exactly this text, and no other."""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import dataclass, replace

from headloss.codegen.lowering.program import (
    Assign,
    assigned,
    Attempt,
    Block,
    Expect,
    FALSE,
    NAN,
    Repeat,
    Require,
    Statement,
    When,
)
from headloss.symbolic.definition.tree import (
    conjuncts,
    name,
    Node,
    number,
    replaced,
    substitute,
)

from .bracket_walk import on_trial, walked
from .normal_forms import NotUnderstood

NEAR, LAST = Node("iterate", text="near"), Node("iterate", text="last")
RESIDUAL, FIRST_RESIDUAL = Node("residual", text="last"), Node("residual", text="near")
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
# A loop first tries a place between its limits. It bisects only as far as REACH >= 1 lets it, which
# is still between X and the middle.
_OF_A_LOOP = """
inner = where(AND(LOWEST < ANY, ANY < HIGHEST), ANY, LOWEST + 0.5 * (HIGHEST - LOWEST))
reach = where(TRUSTED, REACH, min(REACH * REACH, 1e40))
furthest = max(abs(X), SCALE) * reach
nearer = max(min(MIDDLE, furthest), -furthest)
halfway = where(AND(nearer * X > 0.0, abs(nearer) * reach < abs(X)), X / reach, nearer)
"""
_OPS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Lt: "lt", ast.LtE: "le"}
_OPS |= {ast.Div: "div", ast.Gt: "gt", ast.Eq: "eq"}
Scope = dict[str, Node]


@dataclass(frozen=True)
class RootCode:
    """Its expressions read NEAR, where the precise steps start, and LAST, where a residual is."""

    target: str
    iterate: str  # the variable that holds the result
    searched: Node  # the search's residual, at LAST
    lowest: Node
    highest: Node
    width: float  # of the search's last bracket, over the iterate
    walks: bool  # to its limits, as a loop does, which needs a finite residual
    residual: Node  # that of the unrolled steps, at LAST
    first_residual: Node  # at NEAR
    tests: tuple[Node, ...] = ()  # all hold if the unrolled steps are accepted
    nearer: Node | None = None  # LAST from NEAR, unless they are the same
    result: Node | None = None  # of the unrolled steps, if there are any
    start: float = 0.0  # a number from which the first iterate is one subtraction away

    @property
    def expressions(self) -> list[Node]:
        parts = [self.residual, self.first_residual, self.searched, self.lowest, self.highest]
        return [*parts, *self.tests, *filter(None, (self.result, self.nearer))]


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
    _require(isinstance(search, When) and not search.otherwise and search.value.op == "not")
    assert isinstance(search, When)
    statements, settled = _assignments(steps.body), search.value.args[0].text
    _require(statements and statements[-1].name == settled)
    iterates = [each.name for each in statements if each.bounds]
    only_searches = statements[-1].value is FALSE
    _require(only_searches or len(iterates) in (2, 3))
    x = statements[0].name if only_searches else iterates.pop()
    bound = _search(tuple(each for each in search.body if not isinstance(each, Expect)), x)
    searched = read(replaced(bound["RESIDUAL"], bound["X"], LAST))
    code = RootCode(
        steps.solves,
        x,
        searched,
        read(bound["LOWEST"]),
        read(bound["HIGHEST"]),
        float(bound["WIDTH"].text),
        "REACH" in bound,
        searched,
        replaced(searched, LAST, NEAR),
    )
    return code if only_searches else _with_steps(code, statements, iterates, read)


def _with_steps(
    code: RootCode, statements: list[Assign], iterates: list[str], read: Callable[[Node], Node]
) -> RootCode:
    leaves = dict(zip(iterates, (NEAR, LAST)[-len(iterates) :], strict=True))
    scope: Scope = {}
    values: Scope = {}
    for statement in statements:
        values[statement.name] = substitute(statement.value, scope)
        scope[statement.name] = leaves.get(statement.name, values[statement.name])
    first, result = values[iterates[0]], read(values[code.iterate])
    nearer = read(values[iterates[1]]) if iterates[1:] else None
    _require(nearer is None or (nearer.op == "sub" and nearer.args[0] is NEAR))
    if code.walks:  # a loop's steps spell the residual in their own way
        code = replace(code, residual=_residual_in(result))
        code = replace(code, first_residual=_residual_in(nearer)) if nearer else code
    start = first.args[0] if first.op == "sub" else first
    return replace(
        code,
        tests=tuple(map(read, conjuncts(scope[statements[-1].name]))),
        nearer=nearer,
        result=result,
        start=float(start.text) if first.op == "sub" and start.op == "number" else 0.0,
    )


def _residual_in(stepped: Node) -> Node:
    """The first factor of a step. It is only a guess, which the proof then checks."""
    _require(stepped.op == "sub")
    step = stepped.args[1]
    return factors(step.args[0] if step.op == "add" else step)[0]


def _before_the_search(block: Block, x: str) -> Scope:
    """Past a loop's walk to its limits, if there is one."""
    index = next((i for i, each in enumerate(block) if isinstance(each, Repeat)), None)
    if index is None:
        return _inlined(block, {})
    walk, scope = block[index], _inlined(block[:index], {})
    assert isinstance(walk, Repeat)
    trials = [each for each in walk.body if isinstance(each, Attempt)]
    _require(len(trials) == 1)
    changing, key = set(assigned(walk.body)), assigned(trials[0].body)[-1]
    residual = _inlined(trials[0].body, {k: scope[k] for k in scope.keys() - changing})[key]
    _require(residual.names.isdisjoint(changing - {x}))
    body = (Assign(key, on_trial(name(x))) if each is trials[0] else each for each in walk.body)
    places: list[Node] = []
    for value in scope.values():
        if not places and _matches(_patterns(_OF_A_LOOP)["inner"], value, limits := Scope()):
            places = [limits["LOWEST"], limits["HIGHEST"], value]
    _require(places)
    scope = walked(walk, _assignments(tuple(body)), scope, places)
    for place in places[:2]:
        tried, value = on_trial(place), substitute(residual, {x: place})
        scope = {key: value if old is tried else old for key, old in scope.items()}
    return _inlined(block[index + 1 :], scope) | {"the lowest": places[0], "the highest": places[1]}


def _search(block: Block, x: str) -> Scope:
    _require(len(block) > 2)
    loop, check = block[-2:]
    _require(
        isinstance(loop, Repeat) and loop.limit >= _FEWEST_STEPS and isinstance(check, Require)
    )
    assert isinstance(loop, Repeat) and isinstance(check, Require)
    before = _before_the_search(block[:-2], x)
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
    if "the lowest" in before:
        # The residual was taken to be finite between these.
        _require(
            (before["the lowest"], before["the highest"]) == (bound["LOWEST"], bound["HIGHEST"])
        )
        loops, halfway = _patterns(_OF_A_LOOP), bound.pop("MIDDLE")
        _require(_matches(loops["halfway"], halfway, bound))
        reach = bound["REACH"].text
        _require(before.get(reach) is number(2.0) and _matches(loops["reach"], after[reach], bound))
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
    newton = replaced(bound["NEWTON"], residual, Node("zero"))
    if newton.op == "where" and newton.args[1].op == "div" and newton.args[2] is NAN:
        newton = newton.args[1].args[0]
    _require(Node("zero") in factors(newton))
    for key, end in (("AT_LOW", "LOWEST"), ("AT_HIGH", "HIGHEST")):
        _require(bound[key] is substitute(residual, {x: bound[end]}))
    return bound
