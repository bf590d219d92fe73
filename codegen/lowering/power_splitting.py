"""Fractional powers in a loop's residual, rewritten so that each step needs few of them."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

from headloss.symbolic.definition.tree import (
    Node,
    number,
    ONE,
    rational_value,
    rewrite,
    substitute,
    walk,
)

from .products import double, Product

_MOST_FACTORS = 20  # each adds the root's rounding once more


def raised(base: Node, exponent: Fraction) -> Node:
    ratio = Node("div", number(exponent.numerator), number(exponent.denominator))
    return base if exponent == 1 else Node("pow", base, ratio)


def with_powers_apart(node: Node, x: Node) -> Node:
    """(c/x)^1.8 becomes c^1.8 x^-0.8/x, for a positive x.

    The first factor is then computed once. All powers of x share one logarithm, and each shares its
    exponential with its slopes, whose exponents differ by whole numbers.
    """

    def apart(part: Node) -> Node:
        exponent = rational_value(part.args[1]) if part.op == "pow" else None
        if not exponent or exponent.denominator in (1, 2, 4):
            return part
        if not (degree := _degree(part.args[0], x)):
            return part
        whole = math.ceil(degree * exponent)
        fixed = part.with_args([substitute(part.args[0], {x.text: ONE}), part.args[1]])
        for power in filter(None, (degree * exponent - whole, Fraction(whole))):
            fixed = Node("mul", fixed, raised(x, power))
        return fixed

    return rewrite(node, apart)


def from_common_roots(lowered: Iterable[Node]) -> Callable[[Node], Node]:
    """What makes u^0.3 and (2 u)^0.7 products of u^0.1, for the powers in these expressions."""
    families: dict[tuple[Node, bool], dict[Node, tuple[Fraction, Fraction]]] = {}
    for part in (part for node in lowered for part in walk(node) if part.op == "pow"):
        if (exponent := rational_value(part.args[1])) and abs(exponent) < 1:
            base = part.args[0]
            scale = rational_value(base.args[0]) if base.op == "mul" else None
            scale, base = (scale, base.args[1]) if scale and scale > 0 else (Fraction(1), base)
            families.setdefault((base, exponent > 0), {})[part] = scale, exponent
    products = {}
    for (base, rising), family in families.items():
        count = math.lcm(*(exponent.denominator for _, exponent in family.values()))
        if len(family) > 1 and count <= _MOST_FACTORS:
            root = Node("pow", base, double((1 if rising else -1) / count))
            for part, (scale, exponent) in family.items():
                factors = {root: int(abs(exponent) * count)}
                products[part] = Product(Fraction(math.pow(scale, exponent)), factors).node()

    def shared(node: Node) -> Node:
        return products.get(node) or node.with_args(map(shared, node.args))

    return shared


def _degree(node: Node, x: Node) -> int | None:
    """The n for which the expression is c x^n, if there is one."""
    if node is x or x.text not in node.names:
        return int(node is x)
    first, last = _degree(node.args[0], x), _degree(node.args[-1], x)
    if first is None or last is None:
        return None
    if node.op == "pow" and (power := rational_value(node.args[1])) and power.denominator == 1:
        return first * int(power)
    return {"mul": first + last, "div": first - last, "neg": first}.get(node.op)
