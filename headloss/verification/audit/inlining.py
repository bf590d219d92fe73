"""A quantity as one expression in the inputs, across its branches and through its roots.

A choice between branches becomes `where(a < b, yes, no)` or `where(a <= b, yes, no)`, and so does
`sign`. An implicit unknown becomes `root(residual, low, high)`, whose `text` is the name of the
trial value in its residual.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

from headloss.symbolic.definition.model import Branch, Definition, Equation
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import (
    INFINITY,
    is_infinite,
    MIRRORED,
    name,
    negate,
    Node,
    number,
    ONE,
    ZERO,
)

from .constraint_store import ConstraintStore
from .intervals import Empty
from .language_forms import loops_around

Arm = Callable[[ConstraintStore], Node | None]  # None is undefined


class Unproved(Exception):
    """Something on which a proof would rest cannot be shown."""


class Inlining:
    """`given` has the values of some names. Branches that the facts rule out are left out.

    With `bridging`, a split's last branch also stands in the gaps, where points are refused. With
    `widening`, a root is sought beyond its limits too: if it is single there, it is the same one.
    """

    def __init__(
        self,
        model: Definition,
        given: Mapping[str, Node | None],
        bridging: bool,
        widening: bool = False,
        on_trial: tuple[str, ...] = (),
    ) -> None:
        self._model, self._given, self._bridging, self._on_trial = model, given, bridging, on_trial
        self._widening = widening
        self._known: dict[tuple[Node, ConstraintStore], Node | None] = {}

    def of(self, node: Node, facts: ConstraintStore) -> Node | None:
        """Raises Unproved if it is defined at only some of the points."""
        if (node, facts) not in self._known:
            self._known[node, facts] = self._inlined(node, facts) if node.names else node
        return self._known[node, facts]

    def _inlined(self, node: Node, facts: ConstraintStore) -> Node | None:
        if node.op == "name":
            if node.text in self._given or node.text in self._model.input:
                return self._given.get(node.text, node)
            return self._by_branch(self._model.equations_for[node.text], 0, facts)
        if node.op == "sign":
            upper = Node("where", Node("gt", *node.args, ZERO), ONE, ZERO)
            node = Node("where", Node("lt", *node.args, ZERO), number(-1), upper)
        if node.op == "where":
            test, yes, no = node.args
            if not self._defines(node, facts):
                return None
            return self._choice(test, partial(self.of, yes), partial(self.of, no), facts)
        operands = [self.of(arg, facts) for arg in node.args]
        return (
            None
            if None in operands
            else _with_signs_outside(node.with_args(filter(None, operands)))
        )

    def _defines(self, node: Node, facts: ConstraintStore) -> bool:
        return all(self.of(name(key), facts) for key in sorted(node.names))

    def _by_branch(
        self, equations: Sequence[Equation], depth: int, facts: ConstraintStore
    ) -> Node | None:
        """`equations` are those that lie within the `depth` branches taken so far."""
        if not equations:
            return None
        lineage = self._model.lineage(equations[0].branch)
        if len(lineage) == depth:
            return self.solved(equations[0], facts)
        split = self._model.splits[self._model.branch[lineage[depth]].split]
        tried = [branch for branch in split if self._defines(branch.condition, facts)]

        def first_of(branches: Sequence[Branch], facts: ConstraintStore) -> Node | None:
            if not branches:
                return None
            inside = [e for e in equations if branches[0].name in self._model.lineage(e.branch)]
            taken = partial(self._by_branch, inside, depth + 1)
            if self._bridging and len(branches) == 1 < len(tried) == len(split):
                return taken(facts)
            return self._choice(
                branches[0].condition, taken, partial(first_of, branches[1:]), facts
            )

        return first_of(tried, facts)

    def solved(self, equation: Equation, facts: ConstraintStore) -> Node | None:
        if equation.root is None:
            return self.of(equation.expression, facts)
        unknown, reads = equation.target, dependencies(self._model, [equation.target])
        # Named after the trial values that it reads too, so that no root has a namesake within it.
        trial = name("|".join([unknown, *(key for key in self._on_trial if key in reads), ""]))
        given, on_trial = {**self._given, unknown: trial}, (*self._on_trial, unknown)
        for outer in loops_around(self._model, unknown):  # it is solved first
            if outer.target not in given and not self._model.exclusive(
                outer.branch, equation.branch
            ):
                given[outer.target] = self.of(name(outer.target), facts)
        low, high = (self.of(end, facts) for end in (equation.root.low, equation.root.high))
        if low is None or high is None or not self._defines(equation.root.start, facts):
            return None
        if self._widening:
            low, high = ZERO if facts.range(low).positive else low, INFINITY
        inner = Inlining(self._model, given, self._bridging, self._widening, on_trial)
        residual = inner.of(equation.expression, facts.assuming(bracket(trial, low, high)))
        return residual and Node("root", residual, low, high, text=trial.text)

    def _choice(self, condition: Node, yes: Arm, no: Arm, facts: ConstraintStore) -> Node | None:
        if not condition.args:
            return yes(facts)
        choice, first, last = self._choice, condition.args[0], condition.args[-1]
        match condition.op:
            case "not":
                return choice(first, no, yes, facts)
            case "and":
                return choice(first, partial(choice, last, yes, no), no, facts)
            case "or":
                return choice(first, yes, partial(choice, last, yes, no), facts)
            case "ne":
                return choice(Node("eq", first, last), no, yes, facts)
            case "eq":
                above = partial(choice, Node("gt", first, last), no, yes)
                return choice(Node("lt", first, last), no, above, facts)
        left, right = self.of(first, facts), self.of(last, facts)
        if left is None or right is None:
            raise Unproved
        test = Node(condition.op, left, right)
        test = test if test.op in ("lt", "le") else Node(MIRRORED[test.op], right, left)
        if (known := facts.decide(test)) is not None:
            return (yes if known else no)(facts)
        arms = []
        for said, arm in ((test, yes), (negate(test), no)):
            with suppress(Empty):
                arms.append(arm(facts.assuming([said])))
        if not arms:
            raise Empty
        if len(set(arms)) == 1:
            return arms[0]
        if None in arms:
            raise Unproved
        if set(arms) == set(test.args):
            return Node("min" if arms[0] is test.args[0] else "max", *test.args)
        return Node("where", test, *filter(None, arms))


def _with_signs_outside(node: Node) -> Node:
    """sign(x)*x^2 as a choice between products, which is seen not to step."""
    for index, factor in enumerate(node.args if node.op in ("mul", "div", "neg") else ()):
        if factor.op == "where" and ZERO in factor.args[0].args and factor.args[0].op == "lt":
            arms = ((*node.args[:index], arm, *node.args[index + 1 :]) for arm in factor.args[1:])
            return Node(
                "where", factor.args[0], *(_with_signs_outside(node.with_args(a)) for a in arms)
            )
    return node


def bracket(trial: Node, low: Node, high: Node, strictly: bool = False) -> list[Node]:
    ends = zip(("gt", "lt") if strictly else ("ge", "le"), (low, high), strict=True)
    return [Node(op, trial, end) for op, end in ends if not is_infinite(end)]


def with_value(node: Node, key: str, value: Node) -> Node:
    """As `substitute`, but a root keeps its own trial value."""
    done: dict[Node, Node] = {name(key): value}

    def visit(part: Node) -> Node:
        if part not in done:
            kept = key not in part.names or (part.op == "root" and part.text == key)
            done[part] = part if kept else part.with_args(map(visit, part.args))
        return done[part]

    return visit(node)


def decided(facts: ConstraintStore, node: Node) -> Node:
    """With each choice that the facts decide made."""
    done: dict[Node, Node] = {}

    def visit(part: Node) -> Node:
        if part not in done:
            known = facts.decide(part.args[0]) if part.op == "where" else None
            if known is not None:
                done[part] = visit(part.args[1 if known else 2])
            else:
                done[part] = part if part.op == "root" else part.with_args(map(visit, part.args))
        return done[part]

    return visit(node)
