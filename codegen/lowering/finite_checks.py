"""Drop a test that a value is finite, where a later test fails whenever that one would."""

from collections.abc import Mapping
from dataclasses import replace

from headloss.symbolic.definition.tree import conjuncts, name, Node, rational_value

from .program import Assign, Block, Expect, Statement, When

Path = frozenset[Node]  # the tests of the branches that a statement is in
Merge = tuple[Node, Node, Node, Node]  # a branch's test and value, and those of its other side
# No result of these is finite unless every operand is.
_PASSING_ON = ("add", "sub", "mul", "neg", "abs", "sqrt")


def without_idle_tests(body: Block, merges: Mapping[Node, Merge]) -> Block:
    """For the common case, in which each name is assigned once and no failed test stops a point."""
    caught: dict[str, set[Path]] = {}  # the branches on which a name must be finite to pass

    def watch(node: Node, path: Path) -> None:
        if node.op == "name":
            caught.setdefault(node.text, set()).add(path)
        elif node.op == "div" or node.op in _PASSING_ON:
            for operand in node.args[:1] if node.op == "div" else node.args:
                watch(operand, path)

    def is_idle(test: Node, path: Path) -> bool:
        if test.op != "finite" or test.args[0].op != "name":
            return False
        return any(each <= path for each in caught.get(test.args[0].text, ()))

    def watch_operands(step: Assign, path: Path) -> None:
        if step.value.op == "where" and (sides := merges.get(name(step.name))):
            test, yes, other, no = sides
            watch(yes, path | {test})
            watch(no, path | {other})
        else:
            watch(step.value, path)

    def pruned(block: Block, path: Path) -> Block:
        kept: list[Statement] = []
        for step in reversed(block):
            if isinstance(step, When):
                step = replace(step, body=pruned(step.body, path | {step.value}))
            elif isinstance(step, Assign):
                for each in _widest(caught.get(step.name, set())):
                    watch_operands(step, each)
            elif isinstance(step, Expect):
                if is_idle(step.value, path):
                    continue
                for test in filter(_needs_a_finite_value, conjuncts(step.value)):
                    watch(test.args[0], path)
            kept.append(step)
        return tuple(reversed(kept))

    return pruned(body, frozenset())


def _needs_a_finite_value(test: Node) -> bool:
    capped = test.op == "le" and rational_value(test.args[1]) is not None
    return test.op == "finite" or (capped and test.args[0].op == "abs")


def _widest(paths: set[Path]) -> list[Path]:
    """A few are enough, where a long row of branches would have a vast number."""
    return sorted(paths, key=lambda path: (len(path), sorted(map(repr, path))))[:4]
