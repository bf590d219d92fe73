"""Tidy a program's checks: which go first, and which another one implies."""

from collections.abc import Collection, Iterable, Sequence

from headloss.symbolic.definition.model import LENIENCY, Rule
from headloss.symbolic.definition.tree import Node, rational_value, walk

from .products import double
from .program import Flag, INFINITY, Require, TESTS
from .scopes import Guarded


def as_tested(rule: Rule) -> Node:
    """So that 0.07/0.1 is within a table that ends at 0.7."""
    if not rule.lenient or not (end := rational_value(rule.condition.args[1])):
        return rule.condition
    beyond = abs(end) * LENIENCY * (1 if rule.condition.op == "le" else -1)
    return rule.condition.with_args([rule.condition.args[0], double(end + beyond)])


def limit_in(test: Node) -> tuple[float, bool] | None:
    """For a name compared with a constant: how loose the limit is, and whether it may be met."""
    if test.op not in ("lt", "le", "gt", "ge") or test.args[0].op != "name":
        return None
    bound = float("inf") if test.args[1] is INFINITY else rational_value(test.args[1])
    if bound is None:
        return None
    return float(bound if test.op[0] == "l" else -bound), test.op[1] == "e"


def tightest(tests: Iterable[Node]) -> list[Node]:
    """Without the limits that another one implies."""
    kept: dict[object, Node] = {}
    for test in tests:
        key = (test.args[0], test.op[0]) if limit_in(test) else test
        kept[key] = min(kept.get(key, test), test, key=lambda each: limit_in(each) or ())
    return list(kept.values())


def inputs_first(guarded: Sequence[Guarded], inputs: Collection[str]) -> list[Guarded]:
    """The checks that only compare inputs go before anything is calculated."""

    def is_plain(item: Guarded) -> bool:
        guards, statement = item
        return isinstance(statement, Require | Flag) and all(
            part.op in TESTS or not part.names or part.text in inputs
            for test in (*guards, statement.value)
            for part in walk(test)
        )

    return sorted(guarded, key=lambda item: not is_plain(item))


def without_idle_warnings(guarded: Sequence[Guarded]) -> list[Guarded]:
    """A warning is never given if a graver one, with a tighter limit, applies wherever it does."""
    warnings = [(guards, each) for guards, each in guarded if isinstance(each, Flag)]
    return [
        (guards, each)
        for guards, each in guarded
        if not isinstance(each, Flag)
        or not any(
            graver.status > each.status
            and outer == guards[: len(outer)]
            and tightest([graver.value, each.value]) == [graver.value]
            for outer, graver in warnings
        )
    ]
