"""An implicit equation as Halley's and Chebyshev's steps, which are of third order.

Two unrolled steps settle nearly every point. The rest go to a loop that keeps the root bracketed
and bisects where such a step cannot be trusted. A point that neither settles is refused.
"""

from dataclasses import replace
from fractions import Fraction

from ...symbolic.calculus import partial
from ...symbolic.definition import Equation, Root
from ...symbolic.tree import all_of, name, Node, number, rewrite, substitute, walk
from .algebra import Algebra
from .products import double, reciprocal
from .program import (
    Assign,
    Attempt,
    FALSE,
    INFINITY,
    Names,
    Repeat,
    Require,
    ROUGH,
    Statement,
    When,
)
from .signs import Sign, Signs

# A step cubes the error, so after a relative step this small none is left in a double.
SETTLED = double(1e-5)
NEGLIGIBLE = double(2**-51)
# Beyond this ratio of curvature to slope, bisection gets nearer than the step does.
NEARLY_STRAIGHT = double(0.2)
MOST_STEPS = 100
SEARCH = "A bracketed search, for the points that those steps did not settle."

_ZERO = double(0)
_TO_ROUGH = {precise: rough for rough, precise in ROUGH.items()}


def _power(base: Node, exponent: Fraction) -> Node:
    ratio = Node("div", number(exponent.numerator), number(exponent.denominator))
    return base if exponent == 1 else Node("pow", base, ratio)


def _mul(a: Node, b: Node) -> Node:
    return a if b is double(1) else Node("mul", a, b)


def _stepped(x: Node, newton: Node, curve: Node) -> Node:
    return Node("sub", x, Node("add", newton, _mul(newton, curve)))


def _between(low: Node, value: Node, high: Node, op: str = "le") -> Node:
    return Node("and", Node(op, low, value), Node(op, value, high))


def _rough(node: Node) -> Node:
    return rewrite(node, lambda n: Node(_TO_ROUGH[n.op], *n.args) if n.op in _TO_ROUGH else n)


class Iteration:
    """Builds the statements that find one equation's root."""

    def __init__(self, equation: Equation, root: Root, signs: Signs, names: Names) -> None:
        self._target, self._names = equation.target, names
        self._x = names.fresh(f"{self._target}_root")
        self._settled = names.fresh(f"{self._target}_settled")
        self._signs = Signs(signs.known)
        if root.power != 1 or signs.of(root.low) is Sign.POSITIVE:
            self._signs.known[self._x] = Sign.POSITIVE
        self._invariants: dict[Node, Node] = {}
        self._setup: list[Statement] = []

        self._unknown = _power(name(self._x), 1 / root.power)
        written = substitute(equation.expression, {self._target: self._unknown})
        self._residual = self._prepared(written)
        # With the slope as one fraction, a step needs one division: that by its numerator.
        slope = self._algebra().lower(partial(self._residual, self._x))
        self._numerator, self._denominator = map(self._prepared, self._algebra().as_fraction(slope))
        half_bend = Node("div", partial(slope, self._x), number(2))
        self._bend = self._prepared(_mul(half_bend, Node("pow", self._denominator, number(2))))
        # Near an inflection the curvature says nothing of the error, so test the next term too.
        bend = self._algebra().lower(half_bend)
        twist = _mul(Node("div", partial(bend, self._x), number(3)), self._denominator)
        self._twist = None if self._cannot_inflect(bend) else self._prepared(twist)
        left, right = written.args
        self._fixed_point = self._prepared(right) if self._prepared(left) is name(self._x) else None
        self._start = self._prepared(root.start)
        limits = [self._prepared(_power(limit, root.power)) for limit in (root.low, root.high)]
        self._low, self._high = limits if root.power > 0 else limits[::-1]

    def statements(self, note: str, status: int) -> list[Statement]:
        settled = name(self._settled)
        return [
            *self._setup,
            Attempt(tuple(self._quick()), f"Solve {note}"),
            When(
                Node("not", settled),
                tuple(self._safeguarded(status)),
                note=SEARCH,
            ),
            Assign(self._target, Algebra(self._signs).lower(self._unknown)),
        ]

    def _cannot_inflect(self, bend: Node) -> bool:
        """Then the curvature is zero, or changes no faster than a power of the positive iterate."""
        varying = [part for part in walk(bend) if self._x in part.names]
        return all(
            part.op in ("mul", "div", "neg")
            or (part.op in ("add", "sqrt", "name") and self._signs.of(part) is Sign.POSITIVE)
            for part in varying
        )

    def _algebra(self) -> Algebra:
        return Algebra(self._signs, variable=self._x)

    def _prepared(self, written: Node) -> Node:
        """Lowered, with whatever does not depend on the iterate computed beforehand."""

        def hoist(node: Node) -> Node:
            if self._x in node.names:
                return node.with_args(map(hoist, node.args))
            if not node.names or node.op == "name":
                return node
            if node not in self._invariants:
                self._invariants[node] = self._let(self._setup, "fixed", node)
                self._signs.known[self._invariants[node].text] = self._signs.of(node)
            return self._invariants[node]

        return hoist(self._algebra().lower(written))

    def _let(self, block: list[Statement], role: str, value: Node) -> Node:
        block.append(Assign(chosen := self._names.fresh(f"{self._target}_{role}"), value))
        return name(chosen)

    def _at(self, expression: Node, x: Node) -> Node:
        return substitute(expression, {self._x: x})

    def _step(
        self, block: list[Statement], x: Node, guarded: bool = False
    ) -> tuple[Node, Node, Node]:
        """The residual, Newton's step, and the relative correction to it for curvature."""
        residual = self._let(block, "residual", self._at(self._residual, x))
        numerator = self._at(self._numerator, x)
        inverse = reciprocal(numerator)
        if guarded:
            inverse = Node("where", Node("ne", numerator, _ZERO), inverse, INFINITY)
        inverse = self._let(block, "inverse", inverse)
        scaled = self._let(block, "scaled", _mul(residual, inverse))
        newton = self._let(block, "newton", _mul(scaled, self._at(self._denominator, x)))
        curve = self._let(block, "curve", _mul(_mul(self._at(self._bend, x), inverse), scaled))
        return residual, newton, curve

    def _first_step(self, block: list[Statement], x: Node) -> Node:
        """
        In Halley's own form, which is shorter where a division is cheap and nothing is tested.
        """
        residual = self._let(block, "residual", self._at(self._residual, x))
        numerator = self._at(self._numerator, x)
        bend = Node("div", _mul(self._at(self._bend, x), residual), numerator)
        step = Node(
            "div", _mul(residual, self._at(self._denominator, x)), Node("sub", numerator, bend)
        )
        return Node("sub", x, step)

    def _is_last(self, x: Node, newton: Node, curve: Node) -> Node:
        size = x if self._signs.known.get(self._x) else Node("abs", x)
        small = Node("le", Node("abs", newton), _mul(SETTLED, size))
        return Node("and", small, Node("le", Node("abs", curve), SETTLED))

    def _quick(self) -> list[Statement]:
        early: list[Statement] = []
        guess = self._start
        # Through a name, so that no compiler meets a constant outside a function's domain.
        parts = walk(self._fixed_point) if self._fixed_point else ()
        if not self._fixed_point or any(part.args and part.names == {self._x} for part in parts):
            guess = self._let(early, "start", guess)
        if self._fixed_point:
            guess = self._let(early, "guess", self._at(self._fixed_point, guess))
        guess = self._let(early, "guess", self._first_step(early, guess))
        block: list[Statement] = [
            replace(s, value=_rough(s.value)) for s in early if isinstance(s, Assign)
        ]
        _, newton, curve = self._step(block, guess)
        tests = [self._is_last(guess, newton, curve), _between(self._low, guess, self._high)]
        if self._twist:
            left_over = _mul(_mul(self._at(self._twist, guess), newton), _mul(newton, newton))
            scale = _mul(NEGLIGIBLE, Node("abs", _mul(guess, self._at(self._numerator, guess))))
            tests.append(Node("le", Node("abs", left_over), scale))
        last = all_of(tests)
        return [
            *block,
            Assign(self._x, _stepped(guess, newton, curve)),
            Assign(self._settled, last),
        ]

    def _safeguarded(self, status: int) -> list[Statement]:
        block: list[Statement] = []
        x = name(self._x)
        low, high = self._let(block, "low", self._low), self._let(block, "high", self._high)
        edge = self._let(block, "edge", self._low)
        at_edge = self._let(block, "at_edge", self._at(self._residual, edge))
        rising = Node("where", Node("lt", at_edge, _ZERO), double(1), double(-1))
        direction = self._let(block, "direction", rising)
        start = Node("max", self._low, Node("min", self._start, self._high))
        block.append(Assign(self._settled, Node("eq", at_edge, _ZERO)))
        block.append(Assign(self._x, Node("where", name(self._settled), edge, start)))
        # One point may be an inflection, so two in a row must look like the last.
        was_last = self._let(block, "was_last", FALSE)

        loop: list[Statement] = []
        residual, newton, curve = self._step(loop, x, guarded=True)
        beyond = self._let(loop, "beyond", Node("gt", _mul(direction, residual), _ZERO))
        below = self._let(loop, "below", Node("where", beyond, low, x))
        above = self._let(loop, "above", Node("where", beyond, x, high))
        guess = self._let(loop, "guess", _stepped(x, newton, curve))
        middle = Node(
            "where",
            Node("gt", below, _ZERO),
            _mul(Node("sqrt", below), Node("sqrt", above)),
            _mul(double(0.5), Node("add", below, above)),
        )
        gentle = Node("le", Node("abs", curve), NEARLY_STRAIGHT)
        trusted = self._let(
            loop, "trusted", Node("and", gentle, _between(below, guess, above, "lt"))
        )
        last = self._let(loop, "last", self._is_last(x, newton, curve))
        loop += [
            Assign(self._x, Node("where", Node("or", last, trusted), guess, middle)),
            Assign(low.text, below),
            Assign(high.text, above),
            Assign(self._settled, Node("and", last, was_last)),
            Assign(was_last.text, last),
        ]
        settled = name(self._settled)
        search = When(Node("not", settled), (Repeat(settled, tuple(loop), MOST_STEPS),))
        top = Node("add", self._high, _mul(NEGLIGIBLE, Node("abs", self._high)))
        found = Node("and", settled, _between(self._low, x, self._algebra().lower(top)))
        return [*block, search, Require(found, status)]
