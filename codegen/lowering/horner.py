"""Long polynomial sums, in one or several variables, in Horner's nested form."""

from collections import Counter

from ...symbolic.tree import Node
from .products import atom, merged, Product, summed, whole_power

# Shorter sums gain nothing, and stay recognisable as written.
FEWEST_TERMS = 4


def nested_sum(terms: list[Product]) -> Node:
    if len(terms) < FEWEST_TERMS:
        return summed(terms)
    divisors = Counter(base for term in terms for base in term.below)
    shared = [base for base, count in divisors.items() if count > 1]
    terms = [term.sharing_reciprocals(shared) for term in terms]
    return summed(_factored(terms, fewest=3))


def _factored(terms: list[Product], fewest: int) -> list[Product]:
    """Pull the factor that most terms have out of them, then do the same inside and outside."""
    counts = Counter(base for term in terms for base in term.above)
    if not counts or max(counts.values()) < fewest:
        return terms
    base = counts.most_common(1)[0][0]
    power = min(term.above[base] for term in terms if base in term.above)
    inside = [
        Product(term.coefficient, merged(term.above, {base: -power}), term.below)
        for term in terms
        if base in term.above
    ]
    outside = [term for term in terms if base not in term.above]
    nest = Node("mul", whole_power(base, power), summed(_factored(inside, fewest=2)))
    return [*_factored(outside, fewest=2), atom(nest)]
