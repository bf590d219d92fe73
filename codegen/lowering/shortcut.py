"""One test that lets ordinary points skip the separate checks of each input's limits."""

import itertools
from collections.abc import Iterable
from dataclasses import replace

from ...symbolic.definition.tree import all_of, conjuncts, Node, rational_value
from .program import Flag, INFINITY, Program, Require, When

_FEWEST_TESTS_SPARED = 3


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


def with_shortcut(program: Program) -> Program:
    """For an interpreter, where each comparison costs as much as a multiplication."""
    leading = tuple(itertools.takewhile(lambda s: isinstance(s, Require | Flag), program.body))
    tests = [part for s in leading if isinstance(s, Require | Flag) for part in conjuncts(s.value)]
    enough = tightest(tests)
    if len(tests) - len(enough) < _FEWEST_TESTS_SPARED:
        return program
    shortcut = When(Node("not", all_of(enough)), leading)
    return replace(program, body=(shortcut, *program.body[len(leading) :]))
