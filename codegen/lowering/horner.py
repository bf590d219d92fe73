"""Long polynomial sums, in one or several variables, in Horner's nested form."""

from collections import Counter

from headloss.symbolic.definition.tree import Node

from .products import atom, merged, Product, summed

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
    holding = [term for term in terms if base in term.above]
    least = {each: min(term.above.get(each, 0) for term in holding) for each in counts}
    divisor = {each: -power for each, power in least.items()}
    inside = [Product(t.coefficient, merged(t.above, divisor), t.below) for t in holding]
    outside = [term for term in terms if base not in term.above]
    nest = Node("mul", Product(above=merged(least)).node(), summed(_factored(inside, fewest=2)))
    return [*_factored(outside, fewest=2), atom(nest)]
