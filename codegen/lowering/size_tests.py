"""Bound each value of an expression, with a test wherever the bounds leave the doubles."""

from collections.abc import Collection
from dataclasses import replace

from ...symbolic.definition.tree import any_of, COMPARISONS, Node
from . import sizes
from .products import double
from .program import TESTS
from .sizes import HUGE, LARGEST, Size, TINY

_ZERO = double(0)
_LARGEST_LOGARITHM = 700


class Sizer:
    """A value that needs a test is held within `orders` of magnitude of 1, to spare later tests.

    An exponential may underflow where a sum absorbs it. Those that none absorbs are collected in
    `unabsorbed`, and are kept from underflowing if they are among the `watched`.
    """

    def __init__(self, orders: int, watched: Collection[Node] = ()) -> None:
        self.least, self._most, self._watched = float(f"1e-{orders}"), float(f"1e{orders}"), watched
        self.known: dict[Node, Size] = {}
        self.tests: list[Node] = []
        self.unabsorbed: set[Node] = set()

    def taken_tests(self) -> list[Node]:
        tests, self.tests = self.tests, []
        return tests

    def size(self, node: Node) -> Size:
        if node not in self.known and node.op != "name":
            self.known[node] = self._derived(node)
        return self.known.get(node, Size())

    def precise_size(self, node: Node) -> Size:
        """For a use in which the relative error of a tiny value matters."""
        self.unabsorbed |= (size := self.size(node)).tails
        return replace(size, tails=frozenset(), slack=0.0)

    def cap(self, node: Node, size: Size, limit: float) -> Size:
        if size.most > limit:
            self.tests.append(Node("le", _magnitude(node, size), double(limit)))
            size = self.known[node] = size.between(-limit, limit)
        return size

    def keep_above(self, node: Node, size: Size, limit: float, factors: Collection[Node]) -> Size:
        """Or else one of the `factors`, which make it exactly zero, is zero."""
        if size.floor < limit:
            vanishing = [x for x in factors if not (size if x is node else self.size(x)).gap]
            large = Node("ge", _magnitude(node, size), double(limit))
            self.tests.append(any_of([large, *(Node("eq", x, _ZERO) for x in vanishing)]))
            size = replace(size, least=limit)
            size = self.known[node] = size if vanishing else size.without_zero()
        return size

    def _derived(self, node: Node) -> Size:
        if not node.args:
            return sizes.exactly(float(node.text or 1))
        if node.op == "where":
            test, yes, no = node.args
            self.size(test)
            return self._only_if(test, yes) | self._only_if(Node("not", test), no)
        if node.op in TESTS:
            for arg in node.args:
                (self.precise_size if node.op in COMPARISONS else self.size)(arg)
            return Size()
        first, last = node.args[0], node.args[-1]
        a, b = self.size(first), self.size(last)
        match node.op:
            case "neg":
                return -a
            case "abs":
                return sizes.of_abs(a)
            case "min" | "max":
                pick = min if node.op == "min" else max
                return replace(a | b, low=pick(a.low, b.low), high=pick(a.high, b.high))
            case "add" | "sub":  # a tiny sum is exact
                return self._not_huge(node, sizes.of_sum(a, b if node.op == "add" else -b))
            case "mul":
                size = sizes.of_product(a, b)
                size = replace(size, low=a.gap * a.gap) if first is last else size
                return self._in_range(node, size, dict.fromkeys(node.args))
            case "div":
                return self._in_range(node, sizes.of_quotient(a, self.precise_size(last)), [first])
            case "pow":
                size = sizes.of_power(self.precise_size(first), self.precise_size(last))
                return self._in_range(node, size, [first])
        return sizes.of_function(node, self._argument(node, self.precise_size(first)))

    def _argument(self, node: Node, size: Size) -> Size:
        (argument,), limit = node.args, _LARGEST_LOGARITHM
        if node.op in ("sinh", "cosh") or node in self._watched:
            return self.cap(argument, size, limit)
        if node.op == "exp" and size.high > limit:
            self.tests.append(Node("le", argument, double(limit)))
            size = self.known[argument] = size.between(-LARGEST, limit)
        return size

    def _only_if(self, test: Node, node: Node) -> Size:
        known, earlier = dict(self.known), self.taken_tests()
        size = self.size(node)
        self.tests = earlier + [Node("or", Node("not", test), own) for own in self.tests]
        self.known = known
        return size

    def _not_huge(self, node: Node, size: Size) -> Size:
        return size if size.most <= HUGE else self.cap(node, size, self._most)

    def _in_range(self, node: Node, size: Size, factors: Collection[Node]) -> Size:
        size = self._not_huge(node, size)
        if size.floor < TINY and not size.tails:
            return self.keep_above(node, size, self.least, factors)
        return size


def _magnitude(node: Node, size: Size) -> Node:
    return node if size.low >= 0 else Node("abs", node)
