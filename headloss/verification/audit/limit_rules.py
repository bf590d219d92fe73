"""What an expression tends to as one name nears an end, by the rules for limits of sums and so on.

A limit is an expression in the other names, or an infinity. Where no rule applies, Unproved is
raised; a form such as infinity over infinity is first tried with its leading powers cancelled.
"""

import math
from contextlib import suppress
from fractions import Fraction

from headloss.symbolic.calculus.chain_rule import minus, over, plus, times
from headloss.symbolic.definition.operations import if_function, STEPWISE
from headloss.symbolic.definition.tree import INFINITY, is_infinite, name, Node, number, ZERO

from . import tabulated
from .constraint_store import ConstraintStore
from .inlining import Unproved
from .intervals import Interval
from .operations import off_its_step, requirement
from .subdivision import proved
from .sums import folded, product_of, sum_of, terms_of

BELOW_ALL = Node("neg", INFINITY)


def _infinity(sign: int) -> Node:
    return INFINITY if sign > 0 else BELOW_ALL


def _known(limit: Node | None) -> Node:
    if limit is None:
        raise Unproved
    return limit


class LimitRules:
    """`facts` hold on the way, and need not at the end."""

    def __init__(self, facts: ConstraintStore, key: str, end: Node) -> None:
        self._facts, self._key, self._end = facts, key, end
        self._known = {name(key): end}
        if is_infinite(end) and not self.misses_the_end():
            far = Interval(Fraction(2**64))
            self._facts = facts.bounding(name(key), far if end is INFINITY else -far)

    def within(self, facts: ConstraintStore) -> "LimitRules":
        return LimitRules(facts, self._key, self._end)

    def misses_the_end(self) -> bool:
        """Whether the facts keep the name away from it."""
        if is_infinite(self._end):
            span = self._facts.range(name(self._key))
            return span.high < math.inf if self._end is INFINITY else span.low > -math.inf
        distance = self._facts.range(Node("sub", name(self._key), self._end))
        return distance.low > 0 or distance.high < 0

    def limit(self, node: Node) -> Node:
        if self._key not in node.names:
            return node
        if node not in self._known:
            try:
                self._known[node] = self._by_rule(node)
            except Unproved:
                self._known[node] = self._by_leading_powers(node)
        return self._known[node]

    def sign(self, limit: Node) -> int:
        """0 if it is unknown."""
        if is_infinite(limit):
            return 1 if limit is INFINITY else -1
        sides = ((1, "gt"), (-1, "lt"))
        return next((sign for sign, op in sides if proved(self._facts, Node(op, limit, ZERO))), 0)

    def _sure_sign(self, limit: Node) -> int:
        if not (sign := self.sign(limit)):
            raise Unproved
        return sign

    def is_zero(self, limit: Node) -> bool:
        return not is_infinite(limit) and not terms_of(
            self._facts, folded(self._facts, limit), True
        )

    def _by_rule(self, node: Node) -> Node:
        if node.op == "root":
            raise Unproved
        if node.op == "where":
            if (known := self._facts.decide(node.args[0])) is None:
                known = self._sure_sign(self.limit(Node("sub", *node.args[0].args))) < 0
            return self.limit(node.args[1 if known else 2])
        if node.op == "interpolate":
            return self._of_table(node)
        a, b = self.limit(node.args[0]), self.limit(node.args[-1])
        if is_infinite(a) or is_infinite(b):
            return self._of_infinity(node, a, b)
        if node.op == "div" and self.is_zero(b):
            return _infinity(self._sure_sign(a) * self._sure_sign(node.args[1]))
        if (entry := if_function(node.op)) and not entry.domain.closed:
            for upper, end in ((False, entry.domain.low), (True, entry.domain.high)):
                if not is_infinite(end) and self.is_zero(minus(a, end)):
                    return _known(entry.limit(upper))
        if node.op == "pow" and self.is_zero(a):
            return ZERO if self._sure_sign(b) > 0 else _infinity(self._sure_sign(node))
        if node.op == "pow" and self._key in node.args[1].names and 1 not in map(self.sign, (a, b)):
            raise Unproved  # a power steps at 0 to the 0
        return self._continued(node.with_args([a, b][: len(node.args)]))

    def _continued(self, end: Node) -> Node:
        """An operation on limits, if it is continuous there."""
        needs = [requirement(end), off_its_step(end) if end.op in STEPWISE else None]
        if end.op == "pow" and requirement(end) and end.args[1].names:
            needs = [Node("gt", end.args[0], ZERO)]
        if not all(proved(self._facts, goal) for goal in needs if goal):
            raise Unproved
        tidy = {"add": plus, "sub": minus, "mul": times, "div": over}.get(end.op)
        return tidy(*end.args) if tidy else end

    def _of_table(self, node: Node) -> Node:
        operands = []
        for arg, axis in zip(node.args, tabulated.table_of(node).axes, strict=True):
            if is_infinite(limit := self.limit(arg)):
                if (axis.above if limit is INFINITY else axis.below) == "extend":
                    raise Unproved
                limit = number(axis.points[-1 if limit is INFINITY else 0])
            operands.append(limit)
        if tabulated.may_read_a_blank(node, [self._facts.range(each) for each in operands]):
            raise Unproved
        return self._continued(node.with_args(operands))

    def _of_infinity(self, node: Node, a: Node, b: Node) -> Node:
        sign, op = self._sure_sign, node.op
        if op in ("add", "sub"):
            signs = {
                sign(x) * way
                for x, way in ((a, 1), (b, 1 if op == "add" else -1))
                if is_infinite(x)
            }
            if len(signs) == 1:
                return _infinity(signs.pop())
        elif op == "div" and is_infinite(b):
            if not is_infinite(a):
                return ZERO
        elif op in ("mul", "div"):
            return _infinity(sign(a) * sign(b))
        elif op == "pow" and not is_infinite(b):
            return ZERO if sign(b) < 0 else _infinity(1 if a is INFINITY else sign(node))
        elif op == "pow":
            if sign(node.args[0]) > 0:
                return self.limit(Node("exp", times(node.args[1], Node("ln", node.args[0]))))
        elif op in ("min", "max"):
            beaten = INFINITY if op == "min" else BELOW_ALL
            return b if a is beaten else a if b is beaten or is_infinite(a) else b
        elif op in ("abs", "neg"):
            return _infinity(-sign(a) if op == "neg" else 1)
        elif op in ("sign", "floor"):
            return number(sign(a)) if op == "sign" else a
        elif (entry := if_function(op)) and a in (entry.domain.low, entry.domain.high):
            return _known(entry.limit(upper=a is INFINITY))
        raise Unproved

    def _by_leading_powers(self, node: Node) -> Node:
        """With the variable's leading power taken out of each sum, as in x (1 + 1/x)."""
        if node.op not in ("add", "sub", "mul", "div", "pow", "sqrt"):
            raise Unproved
        variable, end = name(self._key), self._known[name(self._key)]
        if not (is_infinite(end) or end is ZERO) or 0 in self._facts.range(variable).signs:
            raise Unproved
        coefficient, powers = self._facts.form(node)
        leading, limit = Fraction(0), sum_of({frozenset(): coefficient})
        for factor, power in powers.items():
            terms = [(dict(key), c) for key, c in terms_of(self._facts, factor, True).items()]
            degrees = [powers.get(variable, Fraction(0)) for powers, _ in terms]
            degree = (max if is_infinite(end) else min)(degrees, default=Fraction(0))
            unreal = degree and power.denominator > 1 and self._facts.range(variable).low < 0
            if unreal or any(node in each for each, _ in terms):
                raise Unproved
            rest = ZERO
            for (each, c), own in zip(terms, degrees, strict=True):
                others = sum_of({frozenset(e for e in each.items() if e[0] is not variable): c})
                if others is node or is_infinite(part := self.limit(others)):
                    raise Unproved
                rest = plus(rest, part) if own == degree else rest
            raised = product_of([(rest, power)])
            limit = times(limit, raised if power == 1 else self._continued(raised))
            leading += degree * power
        if not leading or (leading > 0) != is_infinite(end):
            return ZERO if leading else limit
        return _infinity(
            self._sure_sign(limit) * self._sure_sign(product_of([(variable, leading)]))
        )


def sign_in_the_end(facts: ConstraintStore, node: Node, key: str, end: Node) -> int:
    """0 if it is unknown."""
    with suppress(Unproved):
        limit_rules = LimitRules(facts, key, end)
        return limit_rules.sign(limit_rules.limit(node))
    return 0
