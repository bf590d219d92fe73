"""One test that lets ordinary points skip the separate checks of each input's limits."""

from dataclasses import replace

from ...symbolic.tree import all_of, Node, rational_value
from .program import Flag, INFINITY, Program, Require, Statement, When

_FEWEST_TESTS_SPARED = 3


def with_shortcut(program: Program) -> Program:
    """For an interpreter, where each comparison costs as much as a multiplication."""
    limits: list[Statement] = []
    others: list[Statement] = []
    tightest: dict[tuple[str, bool], tuple[float, bool, Node]] = {}
    for statement in program.body:
        if not isinstance(statement, Require | Flag):
            break
        test = statement.value
        bound = None
        if test.op in ("lt", "le", "gt", "ge") and test.args[0].op == "name":
            bound = float("inf") if test.args[1] is INFINITY else rational_value(test.args[1])
        (others if bound is None else limits).append(statement)
        if bound is not None:
            upper = test.op[0] == "l"
            entry = (float(bound if upper else -bound), test.op[1] == "e", test)
            key = (test.args[0].text, upper)
            tightest[key] = min(tightest.get(key, entry), entry, key=lambda each: each[:2])
    if len(limits) - len(tightest) < _FEWEST_TESTS_SPARED:
        return program
    leading = program.body[: len(limits) + len(others)]
    inside = all_of(
        [
            *(test for *_, test in tightest.values()),
            *(s.value for s in others if isinstance(s, Require | Flag)),
        ]
    )
    return replace(
        program, body=(When(Node("not", inside), leading), *program.body[len(leading) :])
    )
