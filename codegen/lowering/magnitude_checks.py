"""Bound each value of an expression, with a test wherever the bounds leave the doubles."""

import math
from collections.abc import Collection
from dataclasses import replace

from headloss.symbolic.definition.operations import BESSEL, FUNCTIONS
from headloss.symbolic.definition.tree import all_of, any_of, COMPARISONS, Node

from . import magnitude_bounds
from .magnitude_bounds import CLEAR, HUGE, LARGEST, Magnitude, TINY
from .products import double
from .program import TESTS

_ZERO = double(0)
_LARGEST_LOGARITHM = 700
_VANISHING = 747  # exp of less than minus this rounds to zero
_MOST_SLACK = 1e-150  # with more, a test of the result would fail for ordinary ones


class Sizer:
    """A value that needs a test is held within `orders` of magnitude of 1, to spare later tests.

    An exponential may underflow where a sum absorbs it. Those that none absorbs are collected in
    `unabsorbed`, and are kept from underflowing if they are among the `watched`. With
    `infinities`, one may also overflow on its way into a divisor: the quotient then underflows.
    """

    def __init__(
        self, orders: int, watched: Collection[Node] = (), infinities: bool = False
    ) -> None:
        self._infinities = infinities
        self.least, self._most, self._watched = float(f"1e-{orders}"), float(f"1e{orders}"), watched
        self.known: dict[Node, Magnitude] = {}
        self._exponentials: list[Node] = []  # as met, since a set's order would vary the code
        self.tests: list[Node] = []
        self.unabsorbed: set[Node] = set()

    def taken_tests(self) -> list[Node]:
        tests, self.tests = self.tests, []
        return tests

    def unbounded_size(self, node: Node) -> Magnitude:
        """For a use that passes an infinity on."""
        if node not in self.known and node.op != "name":
            self.known[node] = self._derived(node)
        return self.known.get(node, Magnitude())

    def size(self, node: Node) -> Magnitude:
        self.unabsorbed |= (size := self.unbounded_size(node)).may_overflow
        return replace(size, may_overflow=frozenset()) if size.may_overflow else size

    def precise_size(self, node: Node) -> Magnitude:
        """For a use in which the relative error of a tiny value matters."""
        return self._without_underflow(self.size(node))

    def _without_underflow(self, size: Magnitude) -> Magnitude:
        self.unabsorbed |= size.may_underflow
        return replace(size, may_underflow=frozenset(), slack=0.0)

    def result_size(self, node: Node) -> Magnitude:
        """An output is right if it dwarfs what underflow lost, or if its exponentials vanish."""
        size = self.size(node)
        if not size.may_underflow or size.slack > _MOST_SLACK:
            return self._without_underflow(size)
        ways = [Node("ge", _magnitude(node, size), double(_power_of_ten(CLEAR * size.slack)))]
        if not size.mixed:
            depth = double(-_VANISHING - math.ceil(math.log(size.slack / TINY)))
            far = [Node("le", *each.args, depth) for each in self._in_order(size.may_underflow)]
            ways.append(all_of([Node("eq", node, _ZERO), *far]))
        ways += [Node("eq", factor, _ZERO) for factor in self._exact_factors(node)]
        self.tests.append(any_of(ways))
        return size

    def _exact_factors(self, node: Node) -> list[Node]:
        """Those that may be zero, and then truly are."""
        if not (size := self.unbounded_size(node)).may_underflow:
            return [] if size.gap else [node]
        factors = {"mul": node.args, "div": node.args[:1], "neg": node.args}.get(node.op, ())
        return [each for factor in factors for each in self._exact_factors(factor)]

    def _in_order(self, exponentials: Collection[Node]) -> list[Node]:
        return sorted(exponentials, key=self._exponentials.index)

    def cap(self, node: Node, size: Magnitude, limit: float) -> Magnitude:
        if size.most > limit:
            self.tests.append(Node("le", _magnitude(node, size), double(limit)))
            size = self.known[node] = size.between(-limit, limit)
        return size

    def _cap_above(self, node: Node, size: Magnitude, limit: float) -> Magnitude:
        if size.high > limit:
            self.tests.append(Node("le", node, double(limit)))
            size = self.known[node] = size.between(-LARGEST, limit)
        return size

    def keep_above(
        self, node: Node, size: Magnitude, limit: float, factors: Collection[Node]
    ) -> Magnitude:
        """Or else one of the `factors`, which make it exactly zero, is zero."""
        if size.floor < limit:
            vanishing = [
                x for x in factors if not (size if x is node else self.unbounded_size(x)).gap
            ]
            large = Node("ge", _magnitude(node, size), double(limit))
            self.tests.append(any_of([large, *(Node("eq", x, _ZERO) for x in vanishing)]))
            size = replace(size, least=limit)
            size = self.known[node] = size if vanishing else size.without_zero()
        return size

    def _derived(self, node: Node) -> Magnitude:
        if not node.args:
            return magnitude_bounds.exactly(float(node.text or 1))
        if node.op == "where":
            test, yes, no = node.args
            self.size(test)
            return self._only_if(test, yes) | self._only_if(Node("not", test), no)
        if node.op in TESTS:
            for arg in node.args:
                (self.precise_size if node.op in COMPARISONS else self.size)(arg)
            return Magnitude()
        first, last = node.args[0], node.args[-1]
        a, b = self.unbounded_size(first), self.unbounded_size(last)
        if (a.may_overflow or b.may_overflow) and (
            size := magnitude_bounds.with_infinity(node.op, a, b)
        ):
            return self._not_tiny(node, size, node.args) if node.op == "mul" else size
        if node.op == "div":
            size = magnitude_bounds.of_quotient(self.size(first), self._without_underflow(b))
            return self._in_range(node, size, [first])
        a, b = self.size(first), self.size(last)
        match node.op:
            case "neg":
                return -a
            case "abs":
                return magnitude_bounds.of_abs(a)
            case "min" | "max":
                pick = min if node.op == "min" else max
                return replace(a | b, low=pick(a.low, b.low), high=pick(a.high, b.high))
            case "add" | "sub":  # a tiny sum is exact
                return self._not_huge(
                    node, magnitude_bounds.of_sum(a, b if node.op == "add" else -b)
                )
            case "mul":
                size = magnitude_bounds.of_product(a, b)
                size = replace(size, low=a.gap * a.gap) if first is last else size
                return self._in_range(node, size, dict.fromkeys(node.args))
            case "exp":
                return self._exponential(node, self.precise_size(first))
            case "pow":
                size = magnitude_bounds.of_power(self.precise_size(first), self.precise_size(last))
                return self._in_range(node, size, [first])
        size = self.precise_size(first)
        below, above = FUNCTIONS[node.op].overflows if node.op in FUNCTIONS else (False, False)
        if below:
            size = self.cap(first, size, _LARGEST_LOGARITHM)
        elif above or (node.op in FUNCTIONS and FUNCTIONS[node.op].underflows):
            size = self._cap_above(first, size, _LARGEST_LOGARITHM)
        if node.op in BESSEL:  # some have a pole at zero
            size = self._not_tiny(first, size, [first])
        return magnitude_bounds.of_function(node, size)

    def _exponential(self, node: Node, size: Magnitude) -> Magnitude:
        (argument,), limit = node.args, _LARGEST_LOGARITHM
        reciprocal = Node("exp", Node("neg", argument))
        self._exponentials += [node, reciprocal]
        if node in self._watched:
            size = self.cap(argument, size, limit)
        elif (
            size.high > limit
            and self._infinities
            and node.names
            and reciprocal not in self._watched
        ):
            below = magnitude_bounds.of_function(node, size.between(-LARGEST, limit))
            return replace(below, high=LARGEST, may_overflow=frozenset([reciprocal]))
        else:
            size = self._cap_above(argument, size, limit)
        return magnitude_bounds.of_function(node, size)

    def _only_if(self, test: Node, node: Node) -> Magnitude:
        known, earlier = dict(self.known), self.taken_tests()
        size = self.size(node)
        self.tests = earlier + [Node("or", Node("not", test), own) for own in self.tests]
        self.known = known
        return size

    def _not_huge(self, node: Node, size: Magnitude) -> Magnitude:
        return size if size.most <= HUGE else self.cap(node, size, self._most)

    def _in_range(self, node: Node, size: Magnitude, factors: Collection[Node]) -> Magnitude:
        return self._not_tiny(node, self._not_huge(node, size), factors)

    def _not_tiny(self, node: Node, size: Magnitude, factors: Collection[Node]) -> Magnitude:
        if size.floor < TINY and not size.may_underflow:
            return self.keep_above(node, size, self.least, factors)
        return size


def _magnitude(node: Node, size: Magnitude) -> Node:
    return node if size.low >= 0 else Node("abs", node)


def _power_of_ten(at_least: float) -> float:
    return float(f"1e{math.ceil(math.log10(at_least))}")
