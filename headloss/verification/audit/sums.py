"""An expression as a sum of products of powers, in which equal terms cancel.

Intervals take each mention of a quantity for another number, and so cannot see that a + b > a.
Each form here equals the expression, or has its sign, wherever that has a value.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce

import sympy

from headloss.symbolic.calculus.chain_rule import minus, over, plus, times
from headloss.symbolic.definition.tree import name, Node, ONE, rewrite, ZERO

from .constraint_store import ConstraintStore, exactly, Key, order_of, Powers
from .intervals import point

Terms = dict[Key, Fraction]  # each product of powers, with its coefficient
_MOST_TERMS = 120
_HIGHEST_POWER = 6  # to which a sum is multiplied out
_MOST_TERMS_FACTORED = 12


def terms_of(facts: ConstraintStore, node: Node, multiplied_out: bool = False) -> Terms:
    if node.op in ("add", "sub"):
        left, right = (terms_of(facts, arg, multiplied_out) for arg in node.args)
        sign = 1 if node.op == "add" else -1
        return _collected([*left.items(), *((key, sign * c) for key, c in right.items())])
    coefficient, powers = _form(facts, node)
    found = _collected([(frozenset(), coefficient)])
    for factor, power in powers.items():
        whole = power.denominator == 1
        if factor.op == "abs" and whole and not facts.range(factor.args[0]).signs >= {-1, 1}:
            factor = factor.args[0]
            flipped = power % 2 and facts.range(factor).low < 0
            found = {key: -c if flipped else c for key, c in found.items()}
        alone = len(powers) == 1 and power == 1
        opened = alone or (multiplied_out and whole and 0 < power <= _HIGHEST_POWER)
        if opened and factor.op in ("add", "sub"):
            inner = terms_of(facts, factor, multiplied_out)
            if alone or len(found) * len(inner) ** power <= _MOST_TERMS:
                found = reduce(_product, [inner] * int(power), found)
                continue
        found = _product(found, {frozenset([(factor, power)]): Fraction(1)})
    return found


def _form(facts: ConstraintStore, node: Node) -> tuple[Fraction, Powers]:
    """With the root of a square taken, as the size of its base."""
    coefficient, powers = facts.form(node)
    for root, power in powers.items():
        if root.op == "sqrt" and (number := (inner := facts.form(root.args[0]))[0]) > 0:
            scale = point(number) ** (power / 2)
            if scale.low == scale.high and all(p % 2 == 0 for p in inner[1].values()):
                sizes = [(Node("abs", f), p * power / 2) for f, p in inner[1].items()]
                coefficient *= Fraction(scale.low)
                powers = dict(_merged(frozenset(powers.items()), [(root, -power), *sizes]))
    return coefficient, powers


def _collected(terms: Iterable[tuple[Key, Fraction]]) -> Terms:
    total: Terms = {}
    for key, coefficient in terms:
        total[key] = total.get(key, 0) + coefficient
    return {key: coefficient for key, coefficient in total.items() if coefficient}


def _merged(first: Key, second: Iterable[tuple[Node, Fraction]]) -> Key:
    powers = dict(first)
    for factor, power in second:
        powers[factor] = powers.get(factor, 0) + power
    return frozenset((factor, power) for factor, power in powers.items() if power)


def _product(first: Terms, second: Terms) -> Terms:
    return _collected((_merged(a, b), p * q) for a, p in first.items() for b, q in second.items())


def product_of(powers: Iterable[tuple[Node, Fraction]]) -> Node:
    ordered = sorted(powers, key=lambda entry: order_of(entry[0]))
    return reduce(times, (f if p == 1 else Node("pow", f, exactly(p)) for f, p in ordered), ONE)


def sum_of(terms: Terms) -> Node:
    total = ZERO
    for key, coefficient in terms.items():
        term = times(exactly(abs(coefficient)), product_of(key))
        total = plus(total, term) if coefficient > 0 else minus(total, term)
    return total


def without_common_factor(terms: Terms) -> tuple[Key, Terms]:
    """The lowest power of each factor, which clears the denominators too; and what is left."""
    each = [dict(key) for key in terms]
    lowest = {f: min(powers.get(f, Fraction(0)) for powers in each) for p in each for f in p}
    inverse = [(factor, -power) for factor, power in lowest.items()]
    common = frozenset((factor, power) for factor, power in lowest.items() if power)
    return common, {_merged(key, inverse): c for key, c in terms.items()}


def of_the_same_sign(
    facts: ConstraintStore, node: Node, multiplied_out: bool, rounds: int = 3
) -> Node:
    """With equal terms cancelled, positive factors left out, and roots cleared."""
    common, rest = without_common_factor(terms_of(facts, node, multiplied_out))
    rest = _without_roots(facts, rest)
    inner = sum_of(rest)
    if rounds and len(rest) > 1 and inner is not node:
        inner = of_the_same_sign(facts, inner, multiplied_out, rounds - 1)
    kept = [(f, power) for f, power in common if not facts.range(f).positive]
    kept = [(f, p) for f, p in kept if p > 0 or (p % 2 and facts.range(f).low < 0)]
    # A whole power has the sign of its base, or of its square.
    kept = [(f, 2 - power % 2 if power.denominator == 1 else power) for f, power in kept]
    return times(product_of(kept), inner)


def _without_roots(facts: ConstraintStore, terms: Terms) -> Terms:
    """Of two numbers that are not negative, the larger has the larger power."""
    factors = [entry for key in terms for entry in key]
    degree = math.lcm(*(power.denominator for _, power in factors))
    if len(terms) != 2 or math.prod(terms.values()) > 0 or not 1 < degree <= _HIGHEST_POWER:
        return terms
    if any(facts.range(factor).low < 0 for factor, _ in factors):
        return terms
    return {
        frozenset((f, power * degree) for f, power in key): c * abs(c) ** (degree - 1)
        for key, c in terms.items()
    }


def factorised(facts: ConstraintStore, node: Node) -> Node:
    """A short polynomial, by sympy. Only so is a slope that touches zero shown not to cross it."""
    terms = terms_of(facts, node, multiplied_out=True)
    entries = [entry for key in terms for entry in key]
    atoms = sorted({factor for factor, _ in entries}, key=order_of)
    plain = all(power.denominator == 1 and 0 < power <= 12 for _, power in entries)
    if not (plain and 2 < len(terms) <= _MOST_TERMS_FACTORED and len(atoms) <= 3):
        return node
    powers = {tuple(int(dict(key).get(a, 0)) for a in atoms): c for key, c in terms.items()}
    polynomial = sympy.Poly.from_dict(powers, sympy.symbols(f"a:{len(atoms)}"), domain="QQ")
    coefficient, factors = polynomial.factor_list()

    def tree(factor: sympy.Poly) -> Node:
        return sum_of(
            {
                _merged(frozenset(), zip(atoms, map(Fraction, each), strict=True)): Fraction(str(c))
                for each, c in factor.terms()
            }
        )

    product = product_of((tree(factor), Fraction(int(power))) for factor, power in factors)
    return times(exactly(Fraction(str(coefficient))), product)


def folded(facts: ConstraintStore, node: Node) -> Node:
    """With a number in place of each part that has just one value."""

    def fold(part: Node) -> Node:
        if not part.names or part.op not in ("name", "add", "sub", "mul", "div", "pow", "sqrt"):
            return part
        value = facts.range(part)
        return exactly(Fraction(value.low)) if value.low == value.high else part

    return rewrite(node, fold)


def solutions(facts: ConstraintStore, gap: Node) -> Iterator[tuple[str, Node]]:
    """Names, each with what it equals wherever the gap is zero."""
    terms = terms_of(facts, gap, multiplied_out=True)
    for key in sorted(gap.names):
        unknown = name(key)
        powers = {(f, power) for term in terms for f, power in term if key in f.names}
        if len(powers) != 1 or next(iter(powers))[0] is not unknown:
            continue
        ((_, power),) = powers
        scale = sum_of({term - powers: c for term, c in terms.items() if term & powers})
        rest = sum_of({term: -c for term, c in terms.items() if not term & powers})
        if 0 not in facts.range(scale).signs and (power == 1 or facts.range(unknown).positive):
            yield key, product_of([(over(rest, scale), 1 / power)])
