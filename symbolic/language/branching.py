"""Work out which branches are alternatives, and turn Piecewise into branches."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from headloss.common.errors import ModelError

from ..definition.model import Branch, Equation
from ..definition.tree import all_of, negate, Node, replaced, walk


def grouped(branches: Mapping[str, Branch], equations: Iterable[Equation]) -> tuple[Branch, ...]:
    """The branches, each with its split: siblings that define a common quantity share one."""
    order = list(branches)
    split = {name: name for name in order}
    first_to_define: dict[tuple[str | None, str], str] = {}
    for equation in equations:
        name = equation.branch
        while name is not None:
            parent = branches[name].parent
            rival = first_to_define.setdefault((parent, equation.target), name)
            keep, drop = sorted((split[name], split[rival]), key=order.index)
            split = {member: keep if old == drop else old for member, old in split.items()}
            name = parent
    return tuple(replace(branch, split=split[name]) for name, branch in branches.items())


def split_cases(expression: Node) -> list[tuple[Node, Node]]:
    """Disjoint (condition, expression) pairs for an outermost Piecewise; none if it has none."""
    found = [part for part in walk(expression) if part.op == "cases"]
    if not found:
        return []
    if any(part.op == "sum" and found[-1] in walk(part) for part in walk(expression)):
        raise ModelError("Piecewise cannot stand in a Sum; define a quantity for it first")
    cases = found[-1]
    tests, values = cases.args[0::2], cases.args[1::2]
    if any(part.op == "cases" for test in tests for part in walk(test)):
        raise ModelError("Piecewise cannot stand in a condition; define a quantity for it first")

    def choosing(value: Node) -> Node:
        return replaced(expression, cases, value)

    return [
        (all_of([*map(negate, tests[:index]), tests[index]]), choosing(value))
        for index, value in enumerate(values)
    ]
