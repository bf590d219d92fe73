"""The common case of a program, for many points at once, with each name assigned once.

Whatever is rare (a refused point, an iteration that the unrolled steps do not settle, a radicand
rounded below zero, an undefined operand) only fails an `Expect`, and the scalar program does that
point again. A `When` has a name for its test and no other side. Its values mean something only
where that holds, and a `where` after it picks among them. An `entry` has its index in two parts.
"""

import math
from collections import Counter
from dataclasses import replace

from headloss.symbolic.definition.operations import FUNCTIONS
from headloss.symbolic.definition.tree import name, Node, number, rational_value, rewrite, walk

from .finite_checks import Merge, Path, without_idle_tests
from .indices import split_index
from .iteration import SEARCHES
from .products import double
from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    Expect,
    expressions,
    FALSE,
    Flag,
    INFINITY,
    Names,
    NAN,
    Program,
    Require,
    ROUGH,
    Statement,
    TESTS,
    When,
)

# Each of these gets a name, so that it is computed once however often it is written.
_EXPENSIVE = {"div", "segment", "entry", "floor", *ROUGH, *FUNCTIONS}


class CommonCase:
    """A product with a name stays unfused here and one without stays fused, however the program is
    cut up afterwards. So no arrangement changes a bit of any result.
    """

    def __init__(self, program: Program) -> None:
        self.names = Names(program.model, [*program.inputs, *assigned(program.body)])
        self.booleans: set[str] = set()
        self._unused = set(assigned(program.body))
        self._known: dict[Node, list[tuple[Path, Node]]] = {}
        self._definitions: dict[Node, Node] = {}
        self._checked: dict[Statement, list[Path]] = {}
        self._merges: dict[Node, Merge] = {}
        self._values = {key: FALSE if key in program.booleans else NAN for key in program.variables}
        self._values |= {key: name(key) for key in program.inputs}
        # Without optional inputs, a quantity that is read while undefined is a rare case.
        parts = (part for root in expressions(program.body) for part in walk(root))
        asked = {key for part in parts if part.op == "defined" for key in part.names}
        self._needed = set() if any(each.optional for each in program.model.inputs) else asked
        counts = Counter(assigned(program.body))
        self._sole = {key for key in self._needed if counts[key] == 1}

        steps: list[Statement] = []
        self._block(program.body, frozenset(), steps)
        self.results = [self._values[key] for key in program.outputs]
        body = without_idle_tests(tuple(steps), self._merges)
        self.body = _without_unread(body, {key for each in self.results for key in each.names})

    def _block(self, block: Block, path: Path, steps: list[Statement]) -> None:
        for statement in block:
            match statement:
                case Assign(target, value):
                    if statement.estimate:
                        value = rewrite(self._folded(value), _in_one_division)
                    value = self._read(value, target, path, steps)
                    self._values[target] = self._named(target, value, path, steps)
                case Require(test):
                    self._check(Expect(test), path, steps)
                case Flag():
                    self._check(statement, path, steps)
                case Attempt(body):
                    self._block(body, path, steps)
                case When(test) if statement.note in SEARCHES:
                    self._check(Expect(test.args[0]), path, steps)
                case When(test, body) if self._needed and _asks_if_defined(test):
                    for key in sorted(test.names):
                        self._check(Expect(Node("finite", name(key))), path, steps)
                    self._block(body, path, steps)
                case When(test, body, ()) if self._gives_what_is_needed(body):
                    self._check(Expect(test), path, steps)
                    self._block(body, path, steps)
                case When():
                    self._branches(statement, path, steps)
                case _:
                    raise TypeError(f"vectors cannot run a {type(statement).__name__}")

    def _gives_what_is_needed(self, body: Block) -> bool:
        """Then a point that skips it is most likely rare, and one mask is spared."""
        return any(isinstance(each, Assign) and each.name in self._sole for each in body)

    def _branches(self, statement: When, path: Path, steps: list[Statement]) -> None:
        test = self._read(statement.value, "taking", path, steps)
        test = self._named("taking", test, path, steps)
        other = self._named("taking", Node("not", test), path, steps)
        before, sides = self._values, []
        for mask, body in ((test, statement.body), (other, statement.otherwise)):
            inner: list[Statement] = []
            self._values = dict(before)
            self._block(body, path | {mask}, inner)
            steps.append(When(mask, tuple(inner)))
            sides.append(self._values)
        self._values = before
        for key in dict.fromkeys(key for key in assigned((statement,)) if key in before):
            yes, no = (side[key] for side in sides)
            before[key] = yes
            if yes is not no:
                merged = Node("where", test, yes, no)
                if self._is_boolean(yes):
                    merged = Node("or", Node("and", test, yes), Node("and", other, no))
                before[key] = self._named(key, merged, path, steps)
                self._merges[before[key]] = test, yes, other, no

    def _read(self, node: Node, owner: str, path: Path, steps: list[Statement]) -> Node:
        def step(part: Node) -> Node:
            return self._named(f"{owner}_step", part, path, steps)

        def change(part: Node) -> Node:
            if part.op == "name":
                return self._on(path, self._values[part.text])
            if part.op == "pow":  # unless the base is positive this may be NaN, and so rare
                base, exponent = part.args
                return Node(
                    "exp", Node("mul", exponent, step(Node("ln", named_if_expensive(base))))
                )
            if part.op == "entry":
                shared, offset = split_index(named_if_expensive(part.args[0]), self._definitions)
                shared = self._named(f"{owner}_index", shared, path, steps)
                return part.with_args([shared, number(offset)])
            if part.op == "exp" and part.args[0].op == "mul":
                return Node("exp", step(part.args[0]))
            return part.with_args(map(named_if_expensive, part.args))

        def named_if_expensive(part: Node) -> Node:
            return step(part) if part.op in _EXPENSIVE else part

        return rewrite(rewrite(node, _without_floor), change)

    def _folded(self, estimate: Node) -> Node:
        """With the powers of a root's constant start and limits worked out."""

        def fold(part: Node) -> Node:
            if part.op != "pow":
                return part
            base, exponent = (rational_value(self._values.get(a.text, a)) for a in part.args)
            if base is None or exponent is None or base <= 0 or abs(exponent) > 1:
                return part
            return double(math.pow(base, exponent))

        return rewrite(estimate, fold)

    def _on(self, path: Path, value: Node) -> Node:
        """Back on a branch, a quantity is again what that branch made it."""
        while value in self._merges:
            test, yes, other, no = self._merges[value]
            if test not in path and other not in path:
                break
            value = yes if test in path else no
        return value

    def _named(self, wish: str, value: Node, path: Path, steps: list[Statement]) -> Node:
        if not value.args:
            return value
        for outer, earlier in self._known.get(value, ()):
            if outer <= path:
                return earlier
        key = wish if wish in self._unused else self.names.fresh(wish)
        self._unused.discard(key)
        if self._is_boolean(value):
            self.booleans.add(key)
        steps.append(Assign(key, value))
        self._definitions[name(key)] = value
        self._known.setdefault(value, []).append((path, name(key)))
        return name(key)

    def _is_boolean(self, value: Node) -> bool:
        return value.op in TESTS or (value.op == "name" and value.text in self.booleans)

    def _check(self, check: Expect | Flag, path: Path, steps: list[Statement]) -> None:
        test = self._read(check.value, "tested", path, steps)
        if isinstance(check, Expect) and test.op == "lt" and test.args[1] is INFINITY:
            test = Node("finite", test.args[0])
        paths = self._checked.setdefault(check := replace(check, value=test), [])
        if not any(outer <= path for outer in paths):
            paths.append(path)
            steps.append(check)


def _asks_if_defined(test: Node) -> bool:
    return any(part.op == "defined" for part in walk(test))


def _in_one_division(node: Node) -> Node:
    """Halley's a/(n - b/n), since few processors have a cheap reciprocal of doubles."""
    if node.op == "rough_div" and node.args[1].op == "sub":
        above, (slope, bend) = node.args[0], node.args[1].args
        if bend.op == "rough_div" and bend.args[1] is slope:
            below = Node("sub", Node("mul", slope, slope), bend.args[0])
            return node.with_args([Node("mul", above, slope), below])
    return node


def _without_floor(node: Node) -> Node:
    """Drop the floor under a radicand: its NaN sends the point to the scalar program."""
    is_floor = node.op == "where" and node.args[0].op == "and" and node.args[1] is double(0)
    return (
        node.args[2]
        if is_floor and node.args[0].args[0] is Node("lt", node.args[2], double(0))
        else node
    )


def _without_unread(steps: Block, wanted: set[str]) -> Block:
    """Adds to `wanted` what the remaining steps read."""
    kept: list[Statement] = []
    for step in reversed(steps):
        if isinstance(step, When):
            step = replace(step, body=_without_unread(step.body, wanted))
        if step.name in wanted if isinstance(step, Assign) else getattr(step, "body", True):
            wanted.update(*(each.names for each in expressions((step,))))
            kept.append(step)
    return tuple(reversed(kept))
