"""The tests of one loop, with as few comparisons as tell the same.

Processors compare on the units that multiply, which are the busiest, and add on others.
"""

from collections.abc import Iterable
from functools import reduce

from headloss.symbolic.definition.tree import all_of, conjuncts, Node, rational_value, TRUE

from .branch_packing import Test
from .products import double
from .rules import limit_in, tightest


def together(tests: Iterable[Test]) -> dict[int, list[Node]]:
    """For each status, what must all hold for a point to be spared it."""
    groups: dict[tuple[int, Node], list[Node]] = {}
    for test in tests:
        groups.setdefault((test.status, test.mask), []).extend(conjuncts(test.value))
    found: dict[int, list[Node]] = {}
    for (status, mask), conditions in groups.items():
        fewer = _fewer(conditions, exactly=status > 0)
        masked = [Node("or", Node("not", mask), all_of(fewer))]
        found.setdefault(status, []).extend(fewer if mask is TRUE else masked)
    return {status: conditions for status, conditions in found.items() if conditions}


def _fewer(conditions: list[Node], exactly: bool) -> list[Node]:
    orders = [pair for pair in map(_in_order, conditions) if pair]
    conditions = _without_inherited_limits(tightest(conditions), orders)
    implied = {Node("ge", x, double(0)) for x in map(_zero_or_above, conditions) if x}
    conditions = [each for each in conditions if each not in implied]
    # A maximum may pass over NaN, so another test must catch that.
    numbers = {c.args[0] for c in conditions if c.op in ("ge", "gt")}
    numbers |= {each.args[0] for each in implied}.union(*orders)
    capped: dict[Node, list[Node]] = {}
    terms, rest = [], []
    for each in conditions:
        if each.op == "le" and limit_in(each) and each.args[0] in numbers:
            capped.setdefault(each.args[1], []).append(each.args[0])
        elif each.op == "finite" and not exactly:
            terms.append(each.args[0])
        else:
            rest.append(each)
    rest += [Node("le", _all("max", values), limit) for limit, values in capped.items()]
    # One sum is finite only if all its terms are.
    return [*rest, Node("finite", _all("add", terms))] if terms else rest


def _in_order(test: Node) -> tuple[Node, Node] | None:
    """The lesser and the greater, where a test compares two names."""
    if test.op not in ("lt", "le", "gt", "ge") or any(arg.op != "name" for arg in test.args):
        return None
    left, right = test.args
    return (left, right) if test.op[0] == "l" else (right, left)


def _without_inherited_limits(tests: list[Node], orders: list[tuple[Node, Node]]) -> list[Node]:
    """Given a <= b, a limit below a is one below b, and a limit above b is one above a."""
    limits = {(t.args[0], t.op[0]): (limit, t) for t in tests if (limit := limit_in(t))}
    idle = set()
    for lesser, greater in orders:
        for side, giver, heir in (("g", lesser, greater), ("l", greater, lesser)):
            given, own = limits.get((giver, side)), limits.get((heir, side))
            if given and own and giver is not heir and given[0] <= own[0]:
                idle.add(limits.pop((heir, side))[1])
    return [each for each in tests if each not in idle]


def _all(op: str, values: list[Node]) -> Node:
    return reduce(lambda a, b: Node(op, a, b), values)


def _zero_or_above(test: Node) -> Node | None:
    """The x of `x >= a or x == 0`, with a positive."""
    if test.op != "or" or test.args[0].op != "ge":
        return None
    x, least = test.args[0].args
    fits = test.args[1] is Node("eq", x, double(0)) and (rational_value(least) or 0) > 0
    return x if fits else None
