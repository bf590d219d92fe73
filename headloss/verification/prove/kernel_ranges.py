"""Where a kernel's own values lie. Intervals rounded outwards hold any rounded result too."""

from collections.abc import Mapping
from functools import reduce
from itertools import permutations

import numpy as np

from headloss.symbolic.definition.tree import COMPARISONS, Node, rational_value, walk

from .. import interval_functions as functions
from ..interval_arithmetic import (
    ALL,
    ANYTHING,
    Array,
    choose,
    exactly,
    Interval,
    may_have,
    ONE,
    SIGNS,
)
from .root_code import factors
from .source_forms import OPERATIONS, unknown_operation

_SPARE = 2.0**-48  # for a few roundings


class Computed:
    """`given` has the values of the leaves. What may be NaN is `doubtful` from there on."""

    def __init__(self, given: Mapping[Node, Interval]) -> None:
        self._values = dict(given)
        self._doubts: dict[Node, Array] = {}

    def of(self, node: Node) -> Interval:
        if node not in self._values:
            found, doubtful = self._computed(node)
            for arg in node.args if node.op != "where" else ():
                doubtful = doubtful | self._doubts.get(arg, np.False_)
            self._doubts[node] = doubtful
            self._values[node] = choose(~doubtful, found, ANYTHING)
        return self._values[node]

    def may_be_nan(self, node: Node) -> Array:
        self.of(node)
        return self._doubts.get(node, np.False_)

    def _computed(self, node: Node) -> tuple[Interval, Array]:
        if node.op == "number":
            return exactly(float(node.text)), np.False_
        if node.op == "where":
            yes, no = (self.of(arg) for arg in node.args[1:])
            may, may_not = self._outcomes(node.args[0])
            doubts = (self._doubts.get(arg, np.False_) for arg in node.args[1:])
            doubtful = (may & next(doubts)) | (may_not & next(doubts))
            return choose(may, choose(may_not, yes | no, yes), no), doubtful
        if node.op not in OPERATIONS:
            raise unknown_operation(f"{node.op} in an implicit equation")
        a, b = self.of(node.args[0]), self.of(node.args[-1])
        if node.op == "mul" and node.args[0] is node.args[1]:
            return functions.square(a).widened(functions.MARGIN, 0.0), np.False_
        found = functions.value(node.op, a, b)
        if node.op in ("sin", "cos", "tan"):  # what is left by the reduction of an angle
            found = found.widened(0.0, np.where(a.most > 0.78, 1e-24, 0.0))
        return found, functions.may_leave_domain(node.op, a, b)

    def _outcomes(self, test: Node) -> tuple[Array, Array]:
        """Whether it may hold, and whether it may not."""
        if test.op in COMPARISONS:
            difference, signs = self.of(test.args[0]) - self.of(test.args[1]), SIGNS[test.op]
            return may_have(difference, signs), may_have(difference, ALL - signs)
        if test.op != "and":
            return np.True_, np.True_
        (a, not_a), (b, not_b) = map(self._outcomes, test.args)
        return a & b, not_a | not_b

    def least(self, node: Node) -> Array:
        """At most the size of the value, unless that is NaN."""
        plain, parts = self._size(node).low, factors(node)
        # In p/(p + q) both uses of p move together.
        for part in parts:
            for p, q in permutations(part.args[1].args) if _is_over_a_sum(part) else ():
                if p in parts and len(parts) <= 4:
                    rest = [*parts, part.args[0]]
                    rest.remove(part), rest.remove(p)  # type: ignore[func-returns-value]
                    ratio = (self.of(q) / self.of(p)).widened(_SPARE, 0.0)
                    found = reduce(
                        Interval.__mul__, map(self._size, rest), abs(ONE + ratio).inverse()
                    )
                    # Then nothing underflows on the way.
                    normal = reduce(np.minimum, (self._size(each).low for each in parts)) > 1e-70
                    return np.where(normal, np.maximum(found.low * (1 - _SPARE), plain), plain)
        return plain

    def _size(self, node: Node) -> Interval:
        """Only its low end tells."""
        if node.op == "mul" and node not in self._values:
            return self._size(node.args[0]) * self._size(node.args[1])
        if node.op == "div":
            return self._size(node.args[0]) * abs(self.of(node.args[1])).inverse().clipped(
                0, np.inf
            )
        return abs(self.of(node))

    def refutes(self, test: Node) -> Array:
        """Whether the test is sure to fail."""
        if test.op == "le" and test.args[0].op == "abs":
            return self.least(test.args[0].args[0]) > self.of(test.args[1]).high
        return ~self._outcomes(test)[0]


def is_lost_at_zero(node: Node, leaf: Node) -> bool:
    """Whether it is sure to be infinite or NaN, where the leaf is zero."""
    zero, lost = {leaf}, set[Node]()  # the first may also be NaN
    for part in (part for part in walk(node) if part.args):
        first, last = part.args[0], part.args[-1]
        exponent = (rational_value(last) or 0) if part.op == "pow" else 0
        passes_on = part.op in ("neg", "abs", "sqrt", "div") or exponent > 0
        if (passes_on and first in zero) or (part.op == "mul" and {first, last} & zero):
            zero.add(part)
        pole = (part.op == "div" and last in zero) or (exponent < 0 and first in zero)
        spreads = part.op in ("add", "sub", "mul") and {first, last} & lost
        if pole or spreads or (passes_on and first in lost):
            lost.add(part)
    return node in lost


def _is_over_a_sum(node: Node) -> bool:
    return node.op == "div" and node.args[1].op == "add"
