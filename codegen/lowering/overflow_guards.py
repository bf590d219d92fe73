"""The tests under which a program's doubles can neither overflow nor underflow to any effect.

Inputs are expected to be of ordinary size. Bounds on every value follow from that, and wherever
they no longer rule out a harmful overflow or underflow, one more test narrows them.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.tree import (
    all_of,
    conjuncts,
    MIRRORED,
    name,
    Node,
    rational_value,
    walk,
)

from .algebra import Algebra
from .common_subexpressions import shared
from .magnitude_bounds import exactly, LARGEST, Magnitude
from .magnitude_checks import Sizer
from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    Expect,
    expressions,
    Names,
    NAN,
    once_per_program,
    Program,
    Repeat,
    Require,
    Statement,
    statements,
    TESTS,
    When,
)
from .scopes import booleans
from .signs import Signs

_BEYOND_THE_SAMPLES = 6  # orders of magnitude


@dataclass(frozen=True)
class Reach:
    """The orders of magnitude by which an input, and a value that is tested, may differ from 1."""

    inputs: int
    values: int
    infinities: bool = False  # an overflow gives inf, and no error
    final: bool = False  # a point that fails a test is refused, so no mere zero may fail one


@once_per_program
def with_few_expectations(program: Program, infinities: bool = True) -> Program:
    """Less reach is taken if it spares tests."""
    sampled = {span.name for span in program.model.spans}
    known = all(given.name in sampled or given.default for given in program.model.inputs)
    # Where the model does not say what is usual, small or large inputs may well be.
    reaches = (Reach(inputs, 60, infinities) for inputs in ((20, 12, 9) if known else (20,)))
    return _shared(min((_tested(program, reach) for reach in reaches), key=_comparisons))


def _comparisons(program: Program) -> int:
    return sum(part.op in MIRRORED for root in expressions(program.body) for part in walk(root))


def with_expectations(program: Program, reach: Reach) -> Program:
    return _shared(_tested(program, reach))


def _tested(program: Program, reach: Reach) -> Program:
    watched: set[Node] = set()
    while True:
        analysis = _Analysis(program, reach, watched)
        body = analysis.body()
        if analysis.sizer.unabsorbed <= watched:
            return replace(program, body=body)
        watched = watched | analysis.sizer.unabsorbed


def _shared(program: Program) -> Program:
    body = program.body
    tested = (s.value for s in statements(body) if isinstance(s, Expect))
    if any(
        part.names and part.op not in ("name", "abs", *TESTS) for t in tested for part in walk(t)
    ):
        body = shared(body, Names(program.model, [*program.inputs, *assigned(body)]))
    return replace(program, body=body, booleans=booleans(body))


def calculated(block: Block) -> set[str]:
    """The names that are more than compared."""
    parts = [part for root in expressions(block) for part in walk(root) if part.args]
    copied = [s.value for s in statements(block) if isinstance(s, Assign) and not s.value.args]
    return {key for part in parts + copied if part.op not in TESTS for key in part.names}


def _stated_sizes(model: Definition) -> dict[Node, Magnitude]:
    """Of the inputs' sampled ranges and defaults, which count as ordinary whatever they are."""
    sizer = Sizer(300)
    stated = [(given.name, given.default, given.default) for given in model.inputs if given.default]
    for key, *ends in [*stated, *((span.name, span.low, span.high) for span in model.spans)]:
        if all(name(other) in sizer.known for end in ends for other in end.names):
            low, high = (sizer.size(Algebra(Signs()).lower(end)) for end in ends)
            sizer.known[name(key)] = low | high
    return sizer.known


class _Analysis:
    def __init__(self, program: Program, reach: Reach, watched: Collection[Node]) -> None:
        self._program, self._reach = program, reach
        self.sizer = Sizer(reach.values, watched, reach.infinities)
        self._flags: dict[Node, Node] = {}
        self._changing = set(program.variables)

    def body(self) -> Block:
        body = self._program.body
        working = (i for i, s in enumerate(body) if calculated((s,)) or isinstance(s, Attempt))
        first = next(working, len(body))
        # A point that breaks a limit on an input is refused, whatever was calculated before.
        for rule in (s.value for s in body if isinstance(s, Require)):
            if rule.names.issubset(self._program.inputs):
                self._assume(rule)
        return (*body[:first], *self._of_inputs(), *self._block(body[first:]))

    def _of_inputs(self) -> list[Statement]:
        model, used, tests = self._program.model, calculated(self._program.body), []
        stated = _stated_sizes(model)

        def limit(size: float, side: int) -> float:
            orders = side * round(math.log10(size or 1)) + _BEYOND_THE_SAMPLES
            return float(f"1e{side * min(max(self._reach.inputs, orders), 300)}")

        for given in (model.input[key] for key in self._program.inputs if key in used):
            usual = stated.get(node := name(given.name), exactly(1))
            size = self.sizer.cap(node, self.sizer.size(node), limit(usual.most, 1))
            size = self.sizer.known[node] = replace(size, least=1.0) if given.whole else size
            self.sizer.keep_above(node, size, limit(usual.floor, -1), [node])
            own, absent = self.sizer.taken_tests(), Node("not", Node("defined", node))
            tests += [Node("or", absent, all_of(own))] if given.optional and own else own
        return _expecting(tests)

    def _block(self, block: Block) -> Block:
        result: list[Statement] = []
        for statement in block:
            if isinstance(statement, Attempt):
                result.append(self._attempt(statement))
            elif isinstance(statement, Repeat):
                # A loop carries nothing but estimates from pass to pass, within the same bounds.
                result.append(replace(statement, body=self._block(statement.body)))
            elif isinstance(statement, Assign):
                result += self._assign(statement)
            else:
                self.sizer.size(statement.value)
                result += _expecting(self.sizer.taken_tests())
                result.append(self._when(statement) if isinstance(statement, When) else statement)
                if isinstance(statement, Require):
                    self._assume(statement.value)
        return tuple(result)

    def _assign(self, statement: Assign) -> list[Statement]:
        sizer, target, value = self.sizer, name(statement.name), statement.value
        if statement.bounds:
            low, high = map(sizer.precise_size, statement.bounds)
            size = Magnitude(low.low, max(high.high, low.low))
        elif statement.estimate:
            size = Magnitude()
        elif target.text in self._program.outputs:
            size = (sizer.precise_size if self._reach.final else sizer.result_size)(value)
        else:
            size = sizer.unbounded_size(value)
        # A test of the whole value can follow it, and read its name.
        tests = sizer.taken_tests()
        before = [test for test in tests if not value.args or value not in walk(test)]
        after = [_renamed(test, value, target) for test in tests if test not in before]
        if target.text in self._changing:
            sizer.known = {k: v for k, v in sizer.known.items() if target.text not in k.names}
        sizer.known[target] = size
        if statement.bounds:
            sizer.keep_above(target, size, sizer.least, [target])
        if value.op in TESTS and target.text not in self._program.variables:
            self._flags[target] = value
        return [*_expecting(before), statement, *_expecting(after + sizer.taken_tests())]

    def _when(self, statement: When) -> When:
        before = dict(self.sizer.known)
        self._assume(statement.value)
        body, first = self._block(statement.body), self.sizer.known
        self.sizer.known = before
        otherwise = self._block(statement.otherwise)
        second, own = self.sizer.known, set(assigned((statement,)))
        # What only one side assigns is NaN on the other.
        known = self.sizer.known = first | second
        for node in first.keys() ^ second.keys():
            if node.text not in own:
                del known[node]
        for node, size in known.items():
            if first.get(node, size) is not size:
                known[node] = size = first[node] | size
            if size.may_underflow and own & node.names:  # their operands are out of scope from here
                known[node] = replace(size, mixed=True)
        return replace(statement, body=body, otherwise=otherwise)

    def _attempt(self, statement: Attempt) -> Attempt:
        """An attempt that meets unusual sizes has merely failed, so nothing is learnt from it."""
        if statement.trial:
            for key in assigned(statement.body):
                self._assign(Assign(key, NAN, estimate=True))
            return statement
        before, body = dict(self.sizer.known), self._block(statement.body)
        steps = [step for step in body if isinstance(step, Assign)]
        self.sizer.known = before | {name(s.name): self.sizer.size(name(s.name)) for s in steps}
        if tests := [step.value for step in body if isinstance(step, Expect)]:
            steps[-1] = replace(steps[-1], value=all_of([steps[-1].value, *tests]))
        return replace(statement, body=tuple(steps))

    def _assume(self, test: Node) -> None:
        for part in conjuncts(test):
            if part in self._flags:
                self._assume(self._flags[part])
            elif part.op in MIRRORED:
                self._bound(part.op, *part.args)
                self._bound(MIRRORED[part.op], *part.args[::-1])

    def _bound(self, op: str, node: Node, other: Node) -> None:
        if node.op == "name" and (limit := rational_value(other)) is not None:
            low = float(limit) if op in ("gt", "ge", "eq") else -LARGEST
            high = float(limit) if op in ("lt", "le", "eq") else LARGEST
            size = self.sizer.size(node).between(low, high)
            self.sizer.known[node] = (
                size.without_zero() if not limit and op in ("gt", "lt") else size
            )


def _expecting(tests: list[Node]) -> list[Statement]:
    return [Expect(all_of(tests))] if tests else []


def _renamed(test: Node, old: Node, new: Node) -> Node:
    return new if test is old else test.with_args(_renamed(arg, old, new) for arg in test.args)
