"""Compute a repeated subexpression once, under a telling name, and never outside its guard."""

from collections import Counter
from dataclasses import replace
from functools import partial

from headloss.symbolic.definition.tree import name, Node, walk

from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    Check,
    expressions,
    Flag,
    Names,
    Repeat,
    Require,
    Statement,
    TESTS,
    When,
    with_blocks,
)

# A longer expression is split, so that a reader can take in each line.
MOST_OPERATIONS = 14
_LONGEST_NAME = 26
_JOINERS = {"add": "plus", "sub": "minus", "mul": "times", "div": "over"}
Plain = Assign | Require | Flag | When | Check


def shared(block: Block, names: Names) -> Block:
    reassigned = {key for key, count in Counter(assigned(block)).items() if count > 1}
    return _Elimination(names, reassigned).block(block, {})


class _Elimination:
    def __init__(self, names: Names, reassigned: set[str]) -> None:
        self._names = names
        self._reassigned = reassigned
        self._estimates: set[str] = set()
        self._estimated: set[Node] = set()  # what those may stand for
        self._powers: dict[str, tuple[str, int]] = {}

    def block(self, block: Block, inherited: dict[Node, Node]) -> Block:
        known, readers = dict(inherited), _Readers(block)
        result: list[Statement] = []
        for index, statement in enumerate(block):
            if not isinstance(statement, Attempt | Repeat):
                rest = readers.sharing_with(statement.value, index)
                statement = self._statement(statement, rest, known, result)
            # What reads a name is out of date once that changes, which in a loop is from the start.
            current = known
            if changed := self._reassigned.intersection(assigned((statement,))):
                current = {n: held for n, held in known.items() if changed.isdisjoint(n.names)}
            inherited = current if isinstance(statement, Repeat) else known
            result.append(with_blocks(statement, partial(self.block, inherited=inherited)))
            known = current
        return tuple(result)

    def _statement(
        self, statement: Plain, rest: list[Node], known: dict[Node, Node], result: list[Statement]
    ) -> Plain:
        owner = statement if isinstance(statement, Assign) else Assign("tested", statement.value)
        if not owner.estimate:  # then it reads none in place of a formula
            for node in self._estimated & known.keys():
                if known[node].text in self._estimates:
                    del known[node]
        written, uses, first = statement.value, _uses(rest, known), len(result)
        names_it = owner is statement and owner.name not in self._reassigned
        if names_it:
            uses[written] = 1
        statement = replace(statement, value=self._value(written, known, uses, owner, result))
        if names_it and written.args and written.op not in TESTS:
            known.setdefault(written, name(owner.name))
        if owner.estimate:
            self._estimates.update([owner.name, *assigned(tuple(result[first:]))])
            self._estimated.update(known.keys() & walk(written))
        return statement

    def _value(
        self,
        root: Node,
        known: dict[Node, Node],
        uses: Counter[Node],
        owner: Assign,
        result: list[Statement],
    ) -> Node:
        """The expression in terms of known names; new temporaries are appended to `result`."""

        def visit(node: Node, guarded: bool) -> Node:
            if node in known or not node.names or not node.args:
                return known.get(node, node)
            # Only the first operand of these is sure to be evaluated.
            lazy = node.op in ("where", "and", "or")
            value = node.with_args(
                visit(arg, guarded or (lazy and i > 0)) for i, arg in enumerate(node.args)
            )
            too_long = node is not root and _size(value) > MOST_OPERATIONS
            if guarded or node.op in TESTS or (uses[node] < 2 and not too_long):
                return value
            known[node] = name(self._name_for(value, owner.name))
            result.append(Assign(known[node].text, value, estimate=owner.estimate))
            return known[node]

        return visit(root, guarded=False)

    def _as_power(self, node: Node) -> tuple[str, int] | None:
        if node.op == "name":
            return self._powers.get(node.text, (node.text, 1))
        left, right = map(self._as_power, node.args) if node.op == "mul" else (None, None)
        return (left[0], left[1] + right[1]) if left and right and left[0] == right[0] else None

    def _name_for(self, value: Node, owner: str) -> str:
        if power := self._as_power(value):
            chosen = self._names.fresh(power[0] + ("_sq" if power[1] == 2 else f"_pow{power[1]}"))
            self._powers[chosen] = power
            return chosen
        op = value.op.removeprefix("rough_")
        words = [a.text if a.op == "name" else "one" if a.text == "1.0" else "" for a in value.args]
        wish = f"{owner}_base" if op == "where" and value.args[1].op == "number" else ""
        if op in ("segment", "entry"):
            wish = f"{owner}_{op}"
        elif op == "div" and words[0] == "one" and words[1]:
            wish = f"inv_{words[1]}"
        elif all(words):
            wish = f"_{_JOINERS[op]}_".join(words) if op in _JOINERS else "_".join([op, *words])
        return self._names.fresh(wish if 0 < len(wish) <= _LONGEST_NAME else f"{owner}_part")


class _Readers:
    """Which expressions of a block hold each subexpression."""

    def __init__(self, block: Block) -> None:
        self._roots = [(i, root) for i, each in enumerate(block) for root in expressions((each,))]
        self._holding: dict[Node, list[int]] = {}
        for place, (_, root) in enumerate(self._roots):
            for part in (part for part in walk(root) if part.args and part.names):
                self._holding.setdefault(part, []).append(place)

    def sharing_with(self, node: Node, first: int) -> list[Node]:
        """Those from the statement `first` on."""
        places = {place for part in walk(node) for place in self._holding.get(part, ())}
        return [root for index, root in map(self._roots.__getitem__, places) if index >= first]


def _size(node: Node) -> int:
    return 1 + sum(map(_size, node.args)) if node.args else 0


def _uses(roots: list[Node], known: dict[Node, Node]) -> Counter[Node]:
    """How many distinct places still to come read each subexpression."""
    uses: Counter[Node] = Counter()
    waiting = list(roots)
    while waiting:
        node = waiting.pop()
        uses[node] += 1
        if uses[node] == 1 and node not in known:
            waiting += node.args
    return uses
