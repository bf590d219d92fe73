"""What is known of a set of points, and the range of an expression over it.

Hydraulic rules bound ratios (d_o < d, t/d_o <= 1.4), not inputs. So a product of powers is put in
a normal form and looked up among the facts, besides being evaluated operation by operation.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce

from headloss.symbolic.definition.tree import (
    COMPARISONS,
    conjuncts,
    negate,
    Node,
    rational_value,
    ZERO,
)
from headloss.symbolic.definition.tree import number as number_node

from ..interval_arithmetic import SIGNS
from .elementary import sign_in_half_turns
from .intervals import Empty, Interval, NONNEGATIVE, point, POSITIVE
from .operations import constant, operate

Powers = dict[Node, Fraction]
Key = frozenset[tuple[Node, Fraction]]

_HALF = Fraction(1, 2)
_PI = Node("pi")


def _above(bound: Interval, op: str) -> Interval:
    """The values that stand in this relation to some value in `bound`."""
    if op in ("gt", "ge"):
        return Interval(low=bound.low, low_open=op == "gt" or bound.low_open)
    if op in ("lt", "le"):
        return Interval(high=bound.high, high_open=op == "lt" or bound.high_open)
    return bound if op == "eq" else Interval()


@dataclass(frozen=True)
class Monomial:
    """`coefficient` times the product `key` raised to `scale`."""

    coefficient: Interval
    key: Key
    scale: Fraction


class ConstraintStore:
    """Immutable: `assuming` and `narrowed` give new ones. They raise Empty at a contradiction."""

    def __init__(
        self,
        bounds: Mapping[Node, Interval] | None = None,
        products: Mapping[Key, Mapping[Fraction, Interval]] | None = None,
        conditions: tuple[Node, ...] = (),
    ) -> None:
        self._bounds = dict(bounds or {})
        self._products = {key: dict(known) for key, known in (products or {}).items()}
        self.conditions = conditions
        self._ranges: dict[Node, Interval] = {}
        self._forms: dict[Node, tuple[Fraction, Powers]] = {}

    def _copy(self, changing: frozenset[str]) -> ConstraintStore:
        facts = ConstraintStore(self._bounds, self._products, self.conditions)
        facts._ranges, facts._forms = self._ranges, self._forms
        facts._forget(changing)
        return facts

    def _forget(self, changed: frozenset[str]) -> None:
        """What was worked out from these names, which may now be done better."""
        self._ranges = {n: r for n, r in self._ranges.items() if n.names.isdisjoint(changed)}
        self._forms = {n: f for n, f in self._forms.items() if n.names.isdisjoint(changed)}

    def assuming(self, conditions: Iterable[Node]) -> ConstraintStore:
        parts = [part for condition in conditions for part in conjuncts(_without_not(condition))]
        facts = self._copy(frozenset().union(*(part.names for part in parts)))
        facts.conditions += tuple(parts)
        # Signs of inputs come first, since ratios need them; a second pass uses what the first
        # gave.
        ordered = sorted((p for p in parts if p.op in COMPARISONS), key=lambda p: len(p.names))
        for comparison in ordered * 2:
            facts._learn(comparison)
        facts.require_consistent()
        return facts

    def narrowed(self, monomial: Monomial, part: Interval) -> ConstraintStore:
        """With the product, less its coefficient, confined to `part`."""
        facts = self._copy(frozenset().union(*(factor.names for factor, _ in monomial.key)))
        facts._forms = dict(self._forms)  # no sign changes
        facts._confine(monomial, part)
        return facts

    def bounding(self, node: Node, part: Interval) -> ConstraintStore:
        facts = self._copy(node.names)
        facts._bounds[node] = self._bounds.get(node, Interval()) & part
        return facts

    def require_consistent(self) -> None:
        if any(self.decide(condition) is False for condition in self.conditions):
            raise Empty

    def decide(self, condition: Node) -> bool | None:
        """True or False if the condition is so at every point; else None."""
        if condition.op in COMPARISONS:
            left, right = condition.args
            signs = self.range(left if right is ZERO else Node("sub", left, right)).signs
            return (
                True
                if signs <= SIGNS[condition.op]
                else None
                if signs & SIGNS[condition.op]
                else False
            )
        parts = [self.decide(arg) for arg in condition.args]
        if condition.op == "not":
            return None if parts[0] is None else not parts[0]
        decisive = condition.op == "or"
        return decisive if decisive in parts else None if None in parts else not decisive

    def _learn(self, comparison: Node) -> None:
        op, (left, right) = comparison.op, comparison.args
        mirrored = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}.get(op, op)
        self._bound(left, _above(self.range(right), op))
        self._bound(right, _above(self.range(left), mirrored))
        self._bound(Node("sub", left, right), _above(point(0), op))
        self._bound(Node("sub", right, left), _above(point(0), mirrored))
        if left.op == "abs" and op in ("lt", "le"):
            self._learn(Node(op, *left.args, right))
            self._learn(Node(mirrored, *left.args, Node("neg", right)))
        if right.names and left.names and self.range(right).positive:
            self._bound(Node("div", left, right), _above(point(1), op))

    def _bound(self, node: Node, bound: Interval) -> None:
        now = self.range(node)
        if not node.names or now & bound == now:
            return
        self._bounds[node] = now & bound
        monomial = self.monomial(node)
        if monomial and monomial.coefficient.signs in ({1}, {-1}):
            part = self._bounds[node] * monomial.coefficient.inverse()
            self._confine(monomial, part)
            for factor, _ in monomial.key if part.positive else ():
                self._bounds[factor] = self._bounds.get(factor, Interval()) & POSITIVE
        self._forget(node.names)

    def _confine(self, monomial: Monomial, part: Interval) -> None:
        known = self._products.setdefault(monomial.key, {})
        known[monomial.scale] = known.get(monomial.scale, NONNEGATIVE) & part
        if len(monomial.key) == 1:
            ((factor, _),) = monomial.key
            self._bounds[factor] = self._bounds.get(factor, Interval()) & known[monomial.scale] ** (
                1 / monomial.scale
            )

    def range(self, node: Node) -> Interval:
        """Over the points at which the expression has a value."""
        if node not in self._ranges:
            found = self._by_operation(node) & self._bounds.get(node, Interval())
            self._ranges[node] = found
            if node.op in ("mul", "div", "pow", "sqrt") and node.names:
                self._ranges[node] = found & self._as_product(node)
        return self._ranges[node]

    def _as_product(self, node: Node) -> Interval:
        if monomial := self.monomial(node):
            found = monomial.coefficient * self.product_range(monomial)
            return reduce(Interval.__and__, self._by_extremes(node), found)
        number, powers = self.form(node)
        return Interval() if node in powers else self._of_powers(number, powers)

    def _by_extremes(self, product: Node) -> Iterator[Interval]:
        """A factor max(a, b) is b max(a/b, 1), and b may cancel against other factors."""
        for factor, power in self.form(product)[1].items():
            extreme = factor.op in ("min", "max") and power.denominator == 1
            for arg, other in (factor.args, factor.args[::-1]) if extreme else ():
                if self.range(arg).positive:
                    swap = Node("pow", Node("div", arg, factor), exactly(power))
                    ratio = operate(factor, self.range(Node("div", other, arg)), point(1))
                    yield self._as_product(Node("mul", product, swap)) * ratio**power

    def _of_powers(self, number: Fraction, powers: Powers) -> Interval:
        factors = (self.range(factor) ** power for factor, power in powers.items())
        return reduce(Interval.__mul__, factors, point(number))

    def product_range(self, monomial: Monomial) -> Interval:
        factors = (self.range(factor) ** (power * monomial.scale) for factor, power in monomial.key)
        found = reduce(Interval.__mul__, factors)
        for scale, known in self._products.get(monomial.key, {}).items():
            found &= known ** (monomial.scale / scale)
        if len(monomial.key) > 2:
            found = reduce(Interval.__and__, self._by_parts(monomial), found)
        return found

    def _by_parts(self, monomial: Monomial) -> Iterator[Interval]:
        """From each known product that is a factor of it."""
        powers = {factor: power * monomial.scale for factor, power in monomial.key}
        for key, known in self._products.items():
            if 1 < len(key) < len(powers) and all(factor in powers for factor, _ in key):
                share, *others = {powers[factor] / power for factor, power in key}
                if not others:
                    rest = {f: power for f, power in powers.items() if f not in dict(key)}
                    scaled = (value ** (share / scale) for scale, value in known.items())
                    yield reduce(Interval.__and__, scaled) * self._of_powers(Fraction(1), rest)

    def _by_operation(self, node: Node) -> Interval:
        if not node.args:
            return Interval() if node.op == "name" else constant(node)
        if node.op == "where":
            if (known := self.decide(node.args[0])) is not None:
                return self.range(node.args[1 if known else 2])
            return self.range(node.args[1]) | self.range(node.args[2])
        if node.op == "root":  # its residual is in terms of a trial value
            return Interval(self.range(node.args[1]).low, self.range(node.args[2]).high)
        a, b = self.range(node.args[0]), self.range(node.args[-1])
        if node.op in ("sin", "cos", "tan") and self.form(node.args[0])[1].get(_PI) == 1:
            half_turns = self.range(Node("div", node.args[0], _PI))
            return operate(node, a, b) & sign_in_half_turns(node.op, half_turns)
        if node.op == "div" and not node.args[0].names.isdisjoint(node.args[1].names):
            return operate(node, a, b) & self._quotient(*node.args)
        return self._difference(node, a, b) if node.op == "sub" else operate(node, a, b)

    def _quotient(self, above: Node, below: Node) -> Interval:
        """Term by term, which bounds x/(x + y) where x has no bound."""
        for whole, part in ((above, below), (below, above)):
            if whole.op in ("add", "sub") and 0 not in self.range(part).signs:
                a, b = (self.range(Node("div", term, part)) for term in whole.args)
                total = a + b if whole.op == "add" else a - b
                return total if whole is above else total.inverse()
        return Interval()

    def _difference(self, node: Node, a: Interval, b: Interval) -> Interval:
        left, right = node.args
        if left is right:
            return point(0)
        if not (a.positive and left.names and right.names):
            return reduce(Interval.__and__, self._by_common_factor(left, right), a - b)
        return (a - b) & a * (point(1) - self.range(Node("div", right, left)))

    def _by_common_factor(self, left: Node, right: Node) -> Iterator[Interval]:
        """L a - L b as L (a - b), for an input L that may be zero and so cannot divide."""
        sides = self.form(left), self.form(right)
        for factor, power in sides[0][1].items():
            shared = factor.op == "name" and power > 0 and sides[1][1].get(factor) == power
            if shared and self.range(factor).signs == {0, 1}:
                rest = (
                    _product(number, {f: p for f, p in powers.items() if f is not factor})
                    for number, powers in sides
                )
                yield self.range(factor) ** power * self.range(Node("sub", *rest))
                return

    def monomial(self, node: Node) -> Monomial | None:
        """None for a constant, or if a factor may be negative."""
        number, powers = self.form(node)
        varying = {factor: power for factor, power in powers.items() if factor.names}
        if not varying or any(self.range(factor).low < 0 for factor in varying):
            return None
        constants = {factor: power for factor, power in powers.items() if not factor.names}
        scale = varying[min(varying, key=order_of)]
        key = frozenset((factor, power / scale) for factor, power in varying.items())
        return Monomial(self._of_powers(number, constants), key, scale)

    def form(self, node: Node) -> tuple[Fraction, Powers]:
        """As a number times powers of what is no product."""
        if node not in self._forms:
            self._forms[node] = self._multiplied_out(node)
        return self._forms[node]

    def _multiplied_out(self, node: Node) -> tuple[Fraction, Powers]:
        if (value := rational_value(node)) is not None:
            return value, {}
        if node.op == "neg":
            number, powers = self.form(node.args[0])
            return -number, powers
        if node.op in ("mul", "div"):
            (a, left), (b, right) = map(self.form, node.args)
            sign = 1 if node.op == "mul" else -1
            if b:
                merged = {f: left.get(f, 0) + sign * right.get(f, 0) for f in (*left, *right)}
                return a * b**sign, {
                    factor: Fraction(power) for factor, power in merged.items() if power
                }
        exponent = (
            _HALF
            if node.op == "sqrt"
            else rational_value(node.args[1])
            if node.op == "pow"
            else None
        )
        if exponent:
            number, powers = self.form(node.args[0])
            raised = point(number) ** exponent
            real = exponent.denominator == 1 or all(self.range(f).low >= 0 for f in powers)
            powers = {factor: power * exponent for factor, power in powers.items()}
            if real and (number > 0 or (number < 0 and exponent.denominator == 1)):
                if raised.low == raised.high:
                    return Fraction(raised.low), powers
                if node.names:
                    base = exactly(number)
                    return Fraction(1), powers | {base: powers.get(base, 0) + exponent}
        return Fraction(1), {node: Fraction(1)}


def exactly(value: Fraction | int) -> Node:
    whole = number_node(value.numerator)
    return whole if value.denominator == 1 else Node("div", whole, number_node(value.denominator))


def _product(number: Fraction, powers: Powers) -> Node:
    factors = (Node("pow", factor, exactly(power)) for factor, power in powers.items())
    return reduce(lambda a, b: Node("mul", a, b), factors, exactly(number))


@lru_cache(maxsize=2**16)
def order_of(node: Node) -> tuple[str, int]:
    """A key that sorts expressions alike in every run."""
    return node.text, zlib.crc32(f"{node.op}{[order_of(arg) for arg in node.args]}".encode())


def _without_not(condition: Node) -> Node:
    if condition.op == "not":
        return (
            _without_not(negate(condition.args[0])) if condition.args[0].op != "true" else condition
        )
    return (
        condition.with_args(map(_without_not, condition.args))
        if condition.op in ("and", "or")
        else condition
    )
