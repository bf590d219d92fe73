"""A lowered program as definitions that never change: each assignment gets a name of its own.

Checks are left out. A point that fails one is refused, or goes to the wide program, whose
roundings the bounds also cover.
"""

from __future__ import annotations

from collections.abc import Iterator

from headloss.codegen.lowering.program import (
    Assign,
    assigned,
    Attempt,
    Block,
    FALSE,
    Flag,
    NAN,
    Program,
    Require,
    Statement,
    When,
)
from headloss.symbolic.definition.tables import listed_in
from headloss.symbolic.definition.tree import name, Node, rational_value, substitute, walk

from .normal_forms import NotUnderstood
from .root_code import recognised, RootCode

Scope = dict[str, Node]


class Flow:
    def __init__(self, program: Program) -> None:
        self.definitions: dict[str, Node] = {}
        self.roots: dict[str, RootCode] = {}
        # Python spells the square of a temporary as a power.
        self.named = {*program.model.symbols}
        scope = {key: FALSE if key in program.booleans else NAN for key in program.variables}
        scope |= {key: name(key) for key in program.inputs}
        self.results = self._block(program.body, scope)
        parts = (part for value in self.definitions.values() for part in walk(value))
        # The Min and Max that hold a table at its ends, which count as comparisons.
        self.holds = {each for p in parts if p.op == "segment" for each in self._holding(p)}

    def _holding(self, segment: Node) -> Iterator[Node]:
        points, x = listed_in(segment.text), segment.args[0]
        for op, end in (("min", points[-1]), ("max", points[0])):
            while x.op == "name" and x.text in self.definitions:
                x = self.definitions[x.text]
            if x.op == op and (limit := rational_value(x.args[1])) is not None and limit == end:
                yield x
                x = x.args[0]
            elif x.op == "where" and x.args[0].op == ("gt" if op == "min" else "lt"):
                x = x.args[2]

    def _defined(self, key: str, value: Node) -> Node:
        self.definitions[own := f"{key} {len(self.definitions)}"] = value
        if key in self.named:
            self.named.add(own)
        return name(own)

    def _read(self, node: Node, scope: Scope) -> Node:
        return substitute(
            node, {key: scope.get(key, _unknown("its data flow")) for key in node.names}
        )

    def _block(self, block: Block, outer: Scope) -> Scope:
        scope, index = dict(outer), 0
        while index < len(block):
            statement, index = block[index], index + 1
            match statement:
                case Assign(target, value):
                    scope[target] = self._defined(target, self._read(value, scope))
                case Require() | Flag():
                    pass
                case When(test, body, otherwise):
                    taken = self._defined("test", self._read(test, scope))
                    yes, no = self._block(body, scope), self._block(otherwise, scope)
                    for key in yes | no:
                        if (first := yes.get(key, NAN)) is not (second := no.get(key, NAN)):
                            scope[key] = self._defined(key, Node("where", taken, first, second))
                case Attempt() if statement.solves and block[index:]:
                    search, index = block[index], index + 1
                    self._root(statement, search, scope)
                case _:
                    what = f"the statement {type(statement).__name__}"
                    scope |= dict.fromkeys(assigned((statement,)), _unknown(what))
        return scope

    def _root(self, steps: Attempt, search: Statement, scope: Scope) -> None:
        try:
            code = recognised(steps, search, lambda node: self._read(node, scope))
        except NotUnderstood:
            code = None
        what = f"the way in which {steps.solves} is found"
        scope |= dict.fromkeys(assigned((steps, search)), _unknown(what))
        if code:
            self.roots[key := str(len(self.roots))] = code
            scope[code.iterate] = self._defined(code.iterate, Node("solved", text=key))


def _unknown(what: str) -> Node:
    return Node("unknown", text=what)
