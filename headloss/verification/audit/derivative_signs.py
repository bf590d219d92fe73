"""The sign of a slope throughout a set of points, for an expression that has been surveyed."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial

from headloss.symbolic.calculus import chain_rule
from headloss.symbolic.calculus.chain_rule import times
from headloss.symbolic.definition.operations import FUNCTIONS
from headloss.symbolic.definition.tree import (
    name,
    negate,
    Node,
    rational_value,
    replaced,
    walk,
    ZERO,
)

from ..interval_arithmetic import SIGNS
from .constraint_store import ConstraintStore, exactly
from .derivative_bounds import Rates
from .groups import bound_names, is_group, size_of, Spot
from .inlining import decided
from .intervals import Empty, precision
from .operations import requirements
from .subdivision import proved, throughout
from .value_ranges import Shapes, Values

_FIRST_WORK, _MOST_WORK = 600, 10_000
_BITS = 48
_MOST_FORKS = 6
_LONG = 120  # operations
_FORKS = ("where", "abs", "min", "max")


def has_derivative(
    facts: ConstraintStore,
    node: Node,
    variable: str,
    signs: set[int],
    shapes: Shapes,
    spots: list[Spot] | None = None,
) -> bool:
    """Whether it has one of these signs almost everywhere, and no step goes against them."""
    bound, span = bound_names([node]), facts.range(name(variable))
    has_a_scale = (span.low, span.high) != (0, math.inf)

    def test(box: ConstraintStore, steps_only: bool = False) -> bool | None:
        with precision(_BITS), suppress(Empty):  # of some part only, for all that is known
            for narrowing in (False, True)[: 1 + bool(bound)]:
                values = Values(box, shapes, narrowing)
                for scaled in (True, False)[: 1 + (has_a_scale or box is facts)]:
                    found = Rates(values, variable, scaled, steps_only).of(node).slope.signs
                    if found <= signs | ({0} if steps_only else set()):
                        return True
                    if found.isdisjoint(signs | {0}):
                        return False
        return None

    kinks = [Node("sub", *_as_choice(p)[0].args) for p in walk(node) if p.op in _FORKS]
    kinks = [
        k for k in kinks if k.names.isdisjoint(bound) and all(map(facts.decide, requirements(k)))
    ]

    def by_rates(side: ConstraintStore, work: int) -> bool:
        return throughout(side, test, node, work, kinks, spots if work > _FIRST_WORK else None)

    # Rates cope with ranges that have no end, and the derivative with terms that nearly cancel.
    if size_of(node) < _LONG and by_rates(facts, _FIRST_WORK):
        return True
    if shapes.steps_with(node, variable):
        of_steps = partial(test, steps_only=True)
        if not throughout(facts, of_steps, node, _MOST_WORK, kinks, spots):
            return False
    op = next(op for op, meant in SIGNS.items() if meant == signs)
    return all(
        _has_derivative(side, piece, variable, op, spots) or by_rates(side, _MOST_WORK)
        for side, piece in pieces(facts, node, frozenset([variable]), _MOST_FORKS)
    )


def pieces(
    facts: ConstraintStore, node: Node, names: frozenset[str], forks: int
) -> Iterator[tuple[ConstraintStore, Node]]:
    """The sides of the forks that read these names, each with what it comes to there."""
    node = decided(facts, node)
    if not (forks and (fork := _first_fork(node, names))):
        yield facts, node
        return
    test, yes, no = _as_choice(fork)
    for said, arm in ((test, yes), (negate(test), no)):
        for side in _assuming(facts, said):
            yield from pieces(side, replaced(node, fork, arm), names, forks - 1)


def _has_derivative(
    facts: ConstraintStore, node: Node, variable: str, op: str, spots: list[Spot] | None
) -> bool:
    if any(p.op in (*_FORKS, "interpolate") and variable in p.names for p in walk(node)):
        return False
    if bound_names([node]):
        return False
    if facts.range(name(variable)).low == 0:  # one point does not count
        if not (sides := _assuming(facts, Node("gt", name(variable), ZERO))):
            return True
        (facts,) = sides
    slope = _derivative(facts, node, variable)
    # Such as a Reynolds number that has more than powers of names in it, and so is no group.
    uses = Counter(arg for part in walk(node) for arg in part.args)
    shared = [part for part in walk(node) if uses[part] > 1 and _power_in(facts, part, variable)]
    if shared and not is_group(facts, most_used := max(shared[::-1], key=uses.__getitem__)):
        facts = facts.bounding(alternative := name("|group"), facts.range(most_used))
        slope = replaced(slope, most_used, alternative)
    goals = [*_smoothness(node, variable), Node(op, slope, ZERO)]
    return all(proved(facts, goal, spots, _FIRST_WORK) for goal in goals)


def _derivative(facts: ConstraintStore, node: Node, variable: str) -> Node:
    """Times a variable that has no scale, so that it is in the same groups as the expression."""
    span = facts.range(name(variable))
    if (span.low, span.high) != (0, math.inf):
        return chain_rule.partial(node, variable)
    slopes: dict[Node, Node] = {}
    for part in walk(node):
        if variable not in part.names:
            slopes[part] = ZERO
        elif (power := _power_in(facts, part, variable)) is not None:
            slopes[part] = times(exactly(power), part)
        else:
            slopes[part] = chain_rule.chain(part, [slopes[arg] for arg in part.args])
    return slopes[node]


def _power_in(facts: ConstraintStore, node: Node, variable: str) -> Fraction | None:
    """Of the variable, if that is all that the node has of it."""
    powers = facts.form(node)[1]
    if any(variable in factor.names and factor.op != "name" for factor in powers):
        return None
    return powers.get(name(variable), Fraction(0))


def _assuming(facts: ConstraintStore, condition: Node) -> list[ConstraintStore]:
    with suppress(Empty):
        return [facts.assuming([condition])]
    return []


@lru_cache(maxsize=4096)
def _first_fork(node: Node, names: frozenset[str]) -> Node | None:
    """The innermost that every point reads."""
    if names.isdisjoint(node.names) or node.op == "root":
        return None
    inner = (_first_fork(arg, names) for arg in node.args[: 1 if node.op == "where" else 2])
    return next(filter(None, inner), node if node.op in _FORKS else None)


def _smoothness(node: Node, variable: str) -> Iterator[Node]:
    """What the derivative needs to have a value, beyond what the expression does."""
    for part in (part for part in walk(node) if part.args and variable in part.names):
        first = part.args[0]
        exponent = rational_value(part.args[1]) if part.op == "pow" else None
        if part.op == "pow" and (exponent is None or 0 < exponent < 1):
            yield Node("gt", first, ZERO)
        if part.op in FUNCTIONS and (domain := FUNCTIONS[part.op].domain).closed:
            yield domain.interior.condition(first)


def _as_choice(fork: Node) -> tuple[Node, ...]:
    if fork.op == "where":
        return fork.args
    if fork.op == "abs":
        return Node("ge", *fork.args, ZERO), *fork.args, Node("neg", *fork.args)
    return Node("ge" if fork.op == "max" else "le", *fork.args), *fork.args
