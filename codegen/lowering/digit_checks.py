"""A running error analysis: each value's rounding error is bounded as the kernel computes it.

Most of a bound is a constant share of the value, and costs nothing at run time. Only a sum that may
cancel, or an ill-conditioned function, adds a term that the kernel has to work out.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import reduce

from headloss.symbolic.definition.formulas import formula
from headloss.symbolic.definition.operations import function
from headloss.symbolic.definition.tree import (
    all_of,
    COMPARISONS,
    name,
    Node,
    rational_value,
    substitute,
)

from .algebra import Algebra
from .common_subexpressions import shared
from .iteration import is_search
from .products import double
from .program import (
    Assign,
    assigned,
    Block,
    Expect,
    Names,
    Program,
    Require,
    Statement,
    TESTS,
    When,
)
from .scopes import booleans, variables, without_unread
from .signs import lower_bounds, Signs

DIGITS_LOST = "too many digits are lost to cancellation at this point"
# Errors are counted in roundings, of 2**-53 each.
ROUNDING = 2.0**-53
OF_A_ROOT = 8.0
_KEPT = 2.0**12  # 5e-13; a point with more is done again
_PROMISED = 2.0**22  # 5e-10; where it cannot be done again, a point with more is refused
_LINEAR = 2.0**33  # up to this, an operand's error has its first-order effect
# Bounds on the condition number, for the functions that have one.
_CONDITION = {"sqrt": 0.5, "atan": 1.0, "tanh": 1.0, "asinh": 1.0, "erf": 1.0}
_ZERO, _ONE = double(0), double(1)


@dataclass(frozen=True)
class _Error:
    """At most `share` times the value's size, plus `rest`."""

    share: float = 0.0
    rest: Node = _ZERO


def with_digit_checks(program: Program, outputs: Collection[str], final: bool = False) -> Program:
    """A point at which these outputs may lose digits is done again, or if `final` refused."""
    if not outputs:
        return program
    status = min([0, *program.messages]) - 1 if final else 0
    names = Names(program.model, [*program.inputs, *assigned(program.body)])
    body = _Analysis(program, outputs, names, status).block(program.body)
    body = shared(without_unread(body, program.outputs), names)
    return replace(
        program,
        body=body,
        variables=tuple(dict.fromkeys([*program.variables, *variables(body, program.outputs)])),
        booleans=booleans(body),
        messages={**program.messages, **({status: DIGITS_LOST} if status else {})},
    )


def rounding_of_constant(node: Node) -> float:
    """Lowering has folded and rounded it. One with few bits is taken to be what was written."""
    return float(float(node.text).as_integer_ratio()[0].bit_length() > 40)


def _sum(*terms: Node) -> Node:
    kept = [term for term in terms if term is not _ZERO]
    return reduce(lambda a, b: Node("add", a, b), kept) if kept else _ZERO


def _product(a: Node, b: Node) -> Node:
    if not (a.args or a.names or b.args or b.names):
        return double(float(a.text) * float(b.text))
    return _ZERO if _ZERO in (a, b) else b if a is _ONE else a if b is _ONE else Node("mul", a, b)


def _quotient(a: Node, b: Node) -> Node:
    return _ZERO if a is _ZERO else Node("div", a, b)


class _Analysis:
    def __init__(
        self, program: Program, outputs: Collection[str], names: Names, status: int
    ) -> None:
        self._program, self._outputs, self._names, self._status = program, outputs, names, status
        self._limit = _PROMISED if status else _KEPT
        required = (s.value for s in program.body if isinstance(s, Require))
        self._signs = Signs(
            {key: sign for key, sign in lower_bounds(required) if key in program.inputs}
        )
        self._named: dict[str, _Error] = {}
        self._held: dict[str, Node] = {}  # the variable for each name's error
        self._known: dict[Node, _Error] = {}
        self._tests: list[Node] = []

    def block(self, block: Block) -> Block:
        result: list[Statement] = []
        for statement in block:
            if is_search(statement) or isinstance(statement, Expect):
                self._named |= dict.fromkeys(assigned((statement,)), _Error(OF_A_ROOT))
                result.append(statement)
                continue
            self._known = {}
            error = self._error(statement.value)  # type: ignore[union-attr]
            result += self._checks()
            if isinstance(statement, When):
                body, otherwise = self.block(statement.body), self.block(statement.otherwise)
                result.append(replace(statement, body=body, otherwise=otherwise))
            elif isinstance(statement, Assign) and statement.name not in self._program.booleans:
                result += [statement, *self._after(statement, error)]
            else:
                result.append(statement)
        return tuple(result)

    def _checks(self) -> list[Statement]:
        test, self._tests = all_of(self._tests), []
        if not test.args:
            return []
        return [Require(test, self._status) if self._status else Expect(test)]

    def _after(self, statement: Assign, error: _Error) -> list[Statement]:
        key, steps = statement.name, list[Statement]()
        varies = key in self._program.variables
        if not varies:
            self._signs.known[key] = self._signs.of(statement.value)
        if varies or error.rest.args:
            if key not in self._held:
                self._held[key] = name(self._names.fresh(f"{key}_error"))
            steps.append(Assign(self._held[key].text, error.rest))
        share = max(error.share, self._named.get(key, error).share)
        self._named[key] = _Error(share, self._held[key] if steps else error.rest)
        if key in self._outputs and error.share > self._limit:  # as after a huge exponent
            self._expect(self._whole(name(key)), self._limit, self._size(name(key)))
        elif key in self._outputs and error.rest is not _ZERO:
            self._expect(self._named[key].rest, self._limit, self._size(name(key)))
        return steps + self._checks()

    def _expect(self, error: Node, limit: float, size: Node) -> None:
        if error is not _ZERO:
            self._tests.append(Node("le", error, _product(double(limit), size)))

    def _size(self, node: Node) -> Node:
        if node.op == "neg":
            return self._size(node.args[0])
        return node if self._signs.of(node) else Node("abs", node)

    def _whole(self, node: Node) -> Node:
        error = self._error(node)
        return _sum(_product(double(error.share), self._size(node)), error.rest)

    def _error(self, node: Node) -> _Error:
        if node not in self._known:
            self._known[node] = self._derived(node)
        return self._known[node]

    def _only_if(self, test: Node, node: Node) -> _Error:
        known, earlier, self._tests = dict(self._known), self._tests, []
        error = self._error(node)
        self._tests = earlier + [Node("or", Node("not", test), own) for own in self._tests]
        self._known = known
        return error

    def _derived(self, node: Node) -> _Error:
        if node.op == "name":
            return self._named.get(node.text, _Error())
        if node.op == "number":
            return _Error(rounding_of_constant(node))
        if not node.args or node.op in ("segment", "entry", "defined"):
            return _Error()
        first, last = node.args[0], node.args[-1]
        a = self._error(first)
        if node.op == "where":
            a, b = self._only_if(first, node.args[1]), self._only_if(Node("not", first), last)
            same = a.rest is b.rest
            return _Error(
                max(a.share, b.share), a.rest if same else node.with_args([first, a.rest, b.rest])
            )
        if node.op in ("and", "or"):
            self._only_if(first if node.op == "and" else Node("not", first), last)
            return _Error()
        b = self._error(last)
        if node.op in COMPARISONS and last.op != "inf":
            # Either the sides are clearly apart, or both have their digits.
            gap = _product(
                double(0.5 / ROUNDING / self._limit), Node("abs", Node("sub", first, last))
            )
            self._expect(_sum(a.rest, b.rest), self._limit, _sum(gap, self._size(first)))
        if node.op in TESTS:
            return _Error()
        return self._of_operation(node, a, b)

    def _of_operation(self, node: Node, a: _Error, b: _Error) -> _Error:
        first, last, size = node.args[0], node.args[-1], self._size(node)
        match node.op:
            case "neg" | "abs":
                return a
            case "min" | "max":
                return _Error(max(a.share, b.share), _sum(a.rest, b.rest))
            case "add" if self._signs.of(first) and self._signs.of(last):
                return _Error(max(a.share, b.share) + 1, _sum(a.rest, b.rest))
            case "add" | "sub":
                return _Error(1, _sum(self._whole(first), self._whole(last)))
            case "mul":
                both = _product(_product(double(ROUNDING), a.rest), b.rest)
                each = _product(a.rest, self._size(last)), _product(b.rest, self._size(first))
                return _Error(a.share + b.share + 1, _sum(*each, both))
            case "div":
                self._expect(b.rest, _LINEAR, self._size(last))
                rest = _quotient(_sum(a.rest, _product(b.rest, size)), self._size(last))
                return _Error(a.share + b.share + 1, rest)
            case "floor":
                self._expect(a.rest, self._limit, self._size(first))
                return _Error()
            case "pow":
                return self._of_power(node, a)
        entry = function(node.op)
        own = 1 if node.op == "sqrt" else 2 * max(entry.ulps, 2)
        if node.op in _CONDITION:
            rest = _product(self._relative(first, a.rest), size)
            return _Error(_CONDITION[node.op] * a.share + own, rest)
        # Where the slope is zero, it tells nothing of a large error.
        self._expect(a.rest, _LINEAR, _sum(_ONE, self._size(first)))
        slope = Algebra(self._signs).lower(substitute(formula(entry.derivative), {"x": name("")}))
        if node.op in ("ln", "log10"):
            return _Error(own, _sum(double(a.share), self._relative(first, a.rest)))
        whole = self._whole(first)
        if entry.oscillates and not entry.periodic:  # its zeros are only known to some ULP
            whole = _sum(whole, _product(double(own), self._size(first)))
        steepest = _sum(
            self._size(substitute(slope, {"": first})), _product(double(ROUNDING), whole)
        )
        return _Error(
            own,
            _product(
                whole, _ONE if node.op in ("sin", "cos") and a.rest is not _ZERO else steepest
            ),
        )

    def _relative(self, node: Node, error: Node) -> Node:
        self._expect(error, _LINEAR, self._size(node))
        return _quotient(error, _sum(self._size(node), double(1e-300)))

    def _of_power(self, node: Node, a: _Error) -> _Error:
        (base, exponent), size = node.args, self._size(node)
        relative = self._relative(base, a.rest)
        if (constant := rational_value(exponent)) is not None:
            power = abs(float(constant))
            return _Error(power * a.share + 8, _product(_product(double(power), relative), size))
        logarithm = Node("abs", Node("ln", _sum(self._size(base), double(1e-300))))
        of_base = _product(self._size(exponent), _sum(double(a.share), relative))
        of_exponent = _product(logarithm, self._whole(exponent))
        self._expect(whole := _sum(of_base, of_exponent), _LINEAR, _ONE)
        return _Error(8, _product(whole, size))
