"""What is known of all the points between two valid ones that differ in one input.

The valid range may be in pieces. But a condition whose margin never shrinks as the input grows
holds from the lower point onwards, and one whose margin never grows holds up to the higher.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from headloss.symbolic.definition.tree import Node, walk

from .constraint_store import ConstraintStore, order_of
from .groups import size_of
from .intervals import Empty
from .monotonicity import MonotonicityProver
from .regions import Region

_MARGINS = {"gt": 1, "ge": 1, "lt": -1, "le": -1}  # the sign of left - right where it holds
_LONG = 150  # operations; a condition with more is seldom worth its time
Kept = frozenset[Node]


def stretches(ends: Sequence[Region], variable: str) -> Iterator[ConstraintStore]:
    """One of them holds all the way from a point of any of these regions up to one of any other."""
    said = [frozenset(_conditions(region)) for region in ends]
    shared = frozenset.intersection(*said)
    ways = {c: {1, -1} for c in frozenset.union(*said) if variable not in c.names}

    def keeping(way: int, conditions: Iterable[Node]) -> Kept:
        return frozenset(c for c in conditions if way in ways.get(c, ()))

    # A margin may be seen to be monotonic only once the input's sign is known.
    for _ in range(3):
        known = ConstraintStore().assuming(
            sorted(keeping(1, shared) | keeping(-1, shared), key=order_of)
        )
        waiting = [c for c in frozenset.union(*said) if c.op in _MARGINS and not ways.get(c)]
        for condition in (c for c in waiting if size_of(c) < _LONG):
            found = MonotonicityProver(ends[0].model).plain_directions(
                known, Node("sub", *condition.args), variable
            )
            ways[condition] = {way * _MARGINS[condition.op] for way in found}
        if not any(ways.get(condition) for condition in waiting):
            break
    for condition in frozenset.union(*said) - shared:
        if known.decide(condition):  # it would only set apart stretches that are the same
            ways.pop(condition, None)
    pairs = {keeping(1, low) | keeping(-1, high) for low, high in itertools.product(said, said)}
    covered: list[Kept] = []
    for kept in sorted(pairs, key=lambda each: (len(each), sorted(map(order_of, each)))):
        if not any(other <= kept for other in covered):
            covered.append(kept)
            with suppress(Empty):
                yield ConstraintStore().assuming(sorted(kept, key=order_of))


def _conditions(region: Region) -> Iterator[Node]:
    """Those in the inputs alone, with abs(a) < b as two."""
    for condition in region.facts.conditions:
        if condition.names <= region.model.input.keys() and all(
            part.op not in ("where", "sign") for part in walk(condition)
        ):
            yield condition
            if condition.op in ("lt", "le") and condition.args[0].op == "abs":
                inner, bound = *condition.args[0].args, condition.args[1]
                yield Node(condition.op, inner, bound)
                yield Node("gt" if condition.op == "lt" else "ge", inner, Node("neg", bound))
