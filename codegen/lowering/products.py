"""A product as one exact coefficient times whole powers of other expressions."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import reduce

from headloss.symbolic.definition.tree import Node, number

from .program import NAN

Powers = Mapping[Node, int]


def double(value: Fraction | float) -> Node:
    """NaN for a constant that no double holds, so that what needs it is refused."""
    try:
        rounded = float(value)
    except OverflowError:
        return NAN
    # Below the normal doubles, only a number that was written so is taken.
    lost = abs(rounded) < sys.float_info.min and value not in (rounded, Fraction(repr(rounded)))
    text = repr(rounded + 0.0)
    if text.endswith("000000.0"):  # a power of ten is easier to read than a row of zeros
        text = min(text, f"{Decimal(text).normalize():e}", key=len)
    return number(text) if math.isfinite(rounded) and not lost else NAN


def reciprocal(node: Node) -> Node:
    return Node("div", double(1), node)


def merged(*groups: Powers) -> dict[Node, int]:
    total: dict[Node, int] = {}
    for group in groups:
        for base, exponent in group.items():
            total[base] = total.get(base, 0) + exponent
    return {base: exponent for base, exponent in total.items() if exponent}


def whole_power(base: Node, exponent: int) -> Node:
    """By repeated squaring, so that different powers of one base share their steps."""
    if exponent == 1:
        return base
    if exponent % 2:
        return Node("mul", whole_power(base, exponent - 1), base)
    half = whole_power(base, exponent // 2)
    return Node("mul", half, half)


def multiplied(factors: Iterable[Node]) -> Node:
    return reduce(lambda a, b: Node("mul", a, b), factors)


@dataclass(frozen=True)
class Product:
    coefficient: Fraction = Fraction(1)
    above: Powers = field(default_factory=dict)
    below: Powers = field(default_factory=dict)

    @property
    def is_constant(self) -> bool:
        return not self.above and not self.below

    def __mul__(self, other: Product) -> Product:
        return Product(
            self.coefficient * other.coefficient,
            merged(self.above, other.above),
            merged(self.below, other.below),
        )

    def __neg__(self) -> Product:
        return Product(-self.coefficient, self.above, self.below)

    def sharing_reciprocals(self, bases: Iterable[Node]) -> Product:
        """With division by these bases turned into multiplication by their reciprocals."""
        moved = {base: self.below[base] for base in bases if base in self.below}
        return Product(
            self.coefficient,
            merged(self.above, {reciprocal(base): power for base, power in moved.items()}),
            {base: power for base, power in self.below.items() if base not in moved},
        )

    def node(self) -> Node:
        """An expression with at most one division."""
        if self.coefficient == -1 and not self.is_constant:
            return Node("neg", (-self).node())
        above = [whole_power(*item) for item in self.above.items()]
        if self.below:
            below = multiplied(whole_power(*item) for item in self.below.items())
            if not above:
                return Node("div", double(self.coefficient), below)
            above = [Node("div", multiplied(above), below)]
        scale = [double(self.coefficient)] if self.coefficient != 1 or not above else []
        return multiplied(scale + above)


def atom(node: Node) -> Product:
    return Product(above={node: 1})


def summed(terms: Iterable[Product]) -> Node:
    first, *others = terms
    total = first.node()
    for term in others:
        negative = term.coefficient < 0
        total = Node("sub" if negative else "add", total, (-term if negative else term).node())
    return total
