"""An implicit equation's residual and its derivatives, lowered as functions of the iterate."""

from dataclasses import replace

from headloss.symbolic.calculus.chain_rule import partial
from headloss.symbolic.definition.model import Equation, Root
from headloss.symbolic.definition.tree import kinks, name, Node, number, substitute, walk, ZERO

from .algebra import Algebra
from .iterate import Iterate, NEAR_IF_SMOOTH, NEAR_IF_STEPPED, times
from .power_splitting import from_common_roots, raised, with_powers_apart
from .products import double, reciprocal
from .program import Assign, Attempt, Names, NAN, Statement, TESTS
from .signs import Sign, Signs

# A curvature with more factors than this may change too quickly to tell a step's error.
_MOST_FACTORS = 6


class Residual(Iterate):
    """`setup` computes what does not depend on the iterate `x`, before any of these is used."""

    def __init__(self, equation: Equation, root: Root, signs: Signs, names: Names) -> None:
        super().__init__(equation.target, names)
        self.x = name(self.fresh("root"))
        self._signs = Signs(signs.known)
        self.positive = root.power != 1 or signs.of(root.low) is Sign.POSITIVE
        if self.positive:
            self._signs.known[self.x.text] = Sign.POSITIVE
        self._invariants: dict[Node, Node] = {}
        self.setup: list[Statement] = []

        unknown = raised(self.x, 1 / root.power)
        self.unknown = Algebra(self._signs).lower(unknown)
        written = substitute(equation.expression, {self._target: unknown})
        self.as_written = self.prepared(written)
        self.kinks = [
            kink.with_args(double(0) if side is ZERO else side for side in kink.args)
            for kink in kinks(self.as_written)
            if self.x.text in kink.names
        ]
        stepped = any(map(self._may_step, walk(self.as_written)))
        self.near = NEAR_IF_STEPPED if stepped else NEAR_IF_SMOOTH
        # A loop's steps may be quick and a little less exact, since the last one corrects them.
        apart = self.positive and bool(equation.loop) and not self.kinks
        exact = len(self.setup)

        def for_steps(node: Node) -> Node:
            return self.prepared(with_powers_apart(node, self.x) if apart else node)

        self.value = for_steps(written) if apart else self.as_written
        # With the slope as one fraction, a step needs one division: that by its numerator.
        slope = self._algebra().lower(partial(self.value, self.x.text))
        self.numerator, self.denominator = map(for_steps, self._algebra().as_fraction(slope))
        if self.numerator is double(0):  # a compiler may refuse to divide by that constant
            self.numerator = NAN
        half_bend = Node("div", partial(slope, self.x.text), number(2))
        self.bend = for_steps(times(half_bend, Node("pow", self.denominator, number(2))))
        self.is_tame = not self.kinks and self._changes_slowly(self._algebra().lower(half_bend))
        self.is_tame &= self.value is self.as_written and not stepped
        self.rises = self._signs.of(self.numerator) is Sign.POSITIVE and not any(
            self._signs.can_fail(part) for part in (self.value, self.numerator)
        )
        left, right = written.args
        self.fixed_point = for_steps(right) if for_steps(left) is self.x else None
        if apart and self.value is not self.as_written:
            self._share_roots(exact)
        self.start = self._algebra().lower(root.start)
        limits = [self.prepared(raised(limit, root.power)) for limit in (root.low, root.high)]
        self.low, self.high = limits if root.power > 0 else limits[::-1]

    def _share_roots(self, exact: int) -> None:
        """The first `exact` statements of the setup serve the residual as written, and stay."""
        sharing = from_common_roots([self.value])
        self.value, self.numerator, self.bend = map(
            sharing, (self.value, self.numerator, self.bend)
        )
        own = [each for each in self.setup[exact:] if isinstance(each, Assign)]
        sharing = from_common_roots(each.value for each in own)
        self.setup[exact:] = [replace(each, value=sharing(each.value)) for each in own]

    def ends(self, block: list[Statement]) -> tuple[Node, Node, Node, Node]:
        ends = self.let(block, "lowest", self.low), self.let(block, "highest", self.high)
        at_low, at_high = name(self.fresh("at_lowest")), name(self.fresh("at_highest"))
        for target, end in zip((at_low, at_high), ends, strict=True):
            block.append(Assign(target.text, self.at(self.value, end), at_a_limit=True))
        return *ends, at_low, at_high

    def step(self, loop: list[Statement]) -> tuple[Node, Node, Node]:
        residual = self.let(loop, "residual", self.value)
        newton, curve = (self.estimate(loop, role, NAN) for role in ("newton", "curve"))
        steps: list[Statement] = []
        inverse = self.estimate(steps, "inverse", reciprocal(self.numerator))
        scaled = self.estimate(steps, "scaled", times(residual, inverse))
        steps.append(Assign(newton.text, times(scaled, self.denominator), estimate=True))
        steps.append(Assign(curve.text, times(times(self.bend, inverse), scaled), estimate=True))
        loop.append(Attempt(tuple(steps)))
        return residual, newton, curve

    def negligible(self) -> Node:
        return times(double(2.0**-46), self._size_of_terms(self.value))

    def _size_of_terms(self, node: Node) -> Node:
        """Not within a product of varying factors, which at 0/0 would seem to be all rounding."""
        varying = [arg for arg in node.args if self.x.text in arg.names]
        if varying and node.op in ("add", "sub"):
            return Node("add", *map(self._size_of_terms, node.args))
        if node.op == "neg":
            return self._size_of_terms(*node.args)
        if len(varying) == 1 and (node.op == "mul" or (node.op, *varying) == ("div", node.args[0])):
            return node.with_args(map(self._size_of_terms, node.args))
        own = node if self._signs.of(node) else Node("abs", node)
        # A logarithm's zero comes from an operand near 1.
        return Node("add", own, double(1)) if varying and node.op in ("ln", "log10") else own

    def _may_step(self, node: Node) -> bool:
        """A quotient may, where its divisor is zero: y/abs(y) and atan(1/y) do."""
        if node.op in ("div", "pow"):
            operand = node.args[node.op == "div"]
            harmless = node.op == "pow" and self._signs.of(node.args[1]) is Sign.POSITIVE
            vanishes = self.x.text in operand.names and self._signs.of(operand) < Sign.POSITIVE
            return vanishes and not harmless
        return node.op in ("where", "floor", "tan") and self.x.text in node.args[0].names

    def iterate(self, target: Node, value: Node) -> Assign:
        return Assign(target.text, value, estimate=True, bounds=(self.low, self.high))

    def at(self, expression: Node, x: Node) -> Node:
        return substitute(expression, {self.x.text: x})

    def prepared(self, written: Node) -> Node:
        """Lowered, with whatever does not depend on the iterate computed beforehand."""

        def hoist(node: Node) -> Node:
            if self.x.text in node.names or node.op in TESTS:
                return node.with_args(map(hoist, node.args))
            if not node.names or node.op == "name":
                return node
            if node not in self._invariants:
                self._invariants[node] = self.let(self.setup, "fixed", node)
                self._signs.known[self._invariants[node].text] = self._signs.of(node)
            return self._invariants[node]

        return hoist(self._algebra().lower(written))

    def _algebra(self) -> Algebra:
        return Algebra(self._signs, variable=self.x.text)

    def _changes_slowly(self, bend: Node) -> bool:
        """Whether the curvature is constant, or behaves as a low power of the positive iterate."""
        factors: dict[Node, int] = {}
        for part in walk(bend):
            inner = [factors[arg] for arg in part.args]
            factors[part] = sum(inner) if part.op in ("mul", "div") else max(inner, default=0)
            factors[part] += part is self.x
            positive = part.op in ("add", "sqrt", "name") and self._signs.of(part) is Sign.POSITIVE
            if factors[part] and not (positive or part.op in ("mul", "div", "neg")):
                return False
        return factors[bend] <= _MOST_FACTORS
