"""A program laid out for its reader: the equations, and helpers for the checks and the roots."""

import itertools
from collections import Counter
from dataclasses import dataclass, replace

from headloss.symbolic.definition.tree import all_of, conjuncts, name, Node, rewrite, TRUE, walk

from .overflow_guards import calculated
from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    Check,
    Expect,
    expressions,
    Flag,
    once_per_program,
    Program,
    Require,
    Statement,
    statements,
    When,
    with_blocks,
)
from .routines import call
from .rules import tightest
from .scopes import variables

_FEWEST_TESTS_SPARED = 3
_LONGEST_SHORTCUT = 6  # tests, for one that stands in front of the equations


@dataclass(frozen=True)
class Helper:
    """It gives its program's one output, or NaN; with no output, it gives the status."""

    name: str
    note: str
    program: Program

    def short_names(self) -> dict[str, str]:
        """Within it, the temporaries need not tell which root they serve."""
        prefix = "".join(f"{key}_" for key in self.program.outputs)
        own = (key for key in assigned(self.program.body) if prefix and prefix in key)
        short = {key.replace(prefix, "", 1): key for key in own}
        return {key: new for new, key in short.items() if new[:1].isalpha()}


def leading_checks(program: Program) -> Block:
    """Those that come before any calculation, up to the test of the inputs' sizes."""

    def only_checks(statement: Statement) -> bool:
        inner = (each for each in statements((statement,)) if not isinstance(each, When))
        plain = isinstance(statement, Expect) or not calculated((statement,))
        return plain and all(isinstance(each, Require | Flag) for each in inner)

    leading = tuple(itertools.takewhile(only_checks, program.body))
    sizes = [index for index, each in enumerate(leading) if isinstance(each, Expect)]
    return leading[: sizes[0] + 1] if sizes else leading


@once_per_program
def outlined(program: Program, interpreted: bool) -> tuple[Program, list[Helper]]:
    """In an interpreter helpers raise, and a comparison costs as much as a multiplication."""
    outline = _Outline(replace(program, body=_with_squares(program)), interpreted)
    body = _with_notes_first(outline.body(), program)
    return replace(program, body=body, variables=variables(body, program.outputs)), outline.helpers


class _Outline:
    def __init__(self, program: Program, interpreted: bool) -> None:
        self._program, self._interpreted = program, interpreted
        self.helpers: list[Helper] = []

    def body(self) -> Block:
        checks = leading_checks(self._program)
        first = (self._checking(checks),) if checks else ()
        return first + self._without_roots(self._program.body[len(checks) :])

    def _helper(self, key: str, note: str, block: Block, outputs: tuple[str, ...]) -> Node:
        read = set().union(*(node.names for node in expressions(block))) - set(assigned(block))
        known = dict.fromkeys([*self._program.inputs, *assigned(self._program.body)])
        inputs = tuple(each for each in known if each in read)
        own = replace(self._program, inputs=inputs, outputs=outputs, body=block)
        self.helpers.append(Helper(key, note, replace(own, variables=variables(block, outputs))))
        return call(key, *map(name, inputs))

    def _checking(self, checks: Block) -> Statement:
        def check(block: Block) -> Check:
            return Check(
                self._helper("check_inputs", "The status that the inputs alone give.", block, ())
            )

        shortcut = _all_pass(checks) if self._interpreted else TRUE
        if shortcut is TRUE:
            return check(checks)
        if len(conjuncts(shortcut)) <= _LONGEST_SHORTCUT:
            return When(Node("not", shortcut), (check(checks),))
        return check((When(Node("not", shortcut), checks),))

    def _without_roots(self, block: Block) -> Block:
        first = next(
            ((i, s) for i, s in enumerate(block) if isinstance(s, Attempt) and s.solves), None
        )
        if first is None:
            return tuple(with_blocks(statement, self._without_roots) for statement in block)
        start, attempt = first
        target, note = attempt.solves, attempt.note
        end = next(i + 1 for i in range(start, len(block)) if target in assigned(block[i : i + 1]))
        while start and self._serves_only(block[start - 1], block[start:end]):
            start -= 1
        steps = tuple(replace(attempt, note="") if s is attempt else s for s in block[start:end])
        earlier = sum(each.program.outputs == (target,) for each in self.helpers)
        key = f"solve_{target}{earlier + 1 if earlier else ''}"
        found = Assign(target, self._helper(key, f"Solve for the {note}", steps, (target,)), note)
        # The extended floats try again, and give the status if they fail too.
        check = () if self._interpreted else (Expect(Node("finite", name(target))),)
        return (
            *self._without_roots(block[:start]),
            found,
            *check,
            *self._without_roots(block[end:]),
        )

    def _serves_only(self, statement: Statement, steps: Block) -> bool:
        """Whether it is a temporary that only these steps need."""
        if not isinstance(statement, Assign) or statement.name in self._program.model.symbols:
            return False
        inside, everywhere = (
            sum(statement.name in node.names for node in expressions(block))
            for block in (steps, self._program.body)
        )
        return inside == everywhere


def _with_notes_first(block: Block, program: Program) -> Block:
    """An equation's note goes above its temporaries."""
    result: list[Statement] = []
    start = 0  # of the temporaries that have no equation yet
    for statement in block:
        first = result[start] if result[start:] else None
        if isinstance(statement, Assign) and statement.note and isinstance(first, Assign):
            result[start], statement = (
                replace(first, note=statement.note),
                replace(statement, note=""),
            )
        result.append(with_blocks(statement, lambda inner: _with_notes_first(inner, program)))
        if not isinstance(statement, Assign) or statement.name in {
            *program.model.symbols,
            *program.booleans,
        }:
            start = len(result)
    return tuple(result)


def _all_pass(checks: Block) -> Node:
    """One test that lets ordinary points skip the checks; TRUE if it would spare too little."""
    tests = [part for s in checks if isinstance(s, Require | Flag) for part in conjuncts(s.value)]
    enough = tightest(tests)
    plain = all(isinstance(each, Require | Flag) for each in checks)
    return all_of(enough) if plain and len(tests) - len(enough) >= _FEWEST_TESTS_SPARED else TRUE


def _with_squares(program: Program) -> Block:
    """A temporary that is only ever squared goes back into its equation."""
    parts = [part for root in expressions(program.body) for part in walk(root)]
    uses = Counter(arg for part in parts for arg in part.args) + Counter(expressions(program.body))
    changing = set(program.variables)
    squared = {
        name(s.name): s.value
        for s in statements(program.body)
        if isinstance(s, Assign)
        and s.name not in program.model.symbols
        and changing.isdisjoint({s.name, *s.value.names})
        and uses[name(s.name)] == 2
        and Node("mul", name(s.name), name(s.name)) in parts
    }

    def square(node: Node) -> Node:
        is_one = node.op == "mul" and node.args[0] in squared
        return Node("square", rewrite(squared[node.args[0]], square)) if is_one else node

    def inlined(block: Block) -> Block:
        kept = (s for s in block if not (isinstance(s, Assign) and name(s.name) in squared))
        changed = (
            s if isinstance(s, Attempt) else replace(s, value=rewrite(s.value, square))
            for s in kept
        )
        return tuple(with_blocks(statement, inlined) for statement in changed)

    return inlined(program.body)
