"""The same program for many points at once: branches become masks.

Adds two operations: `any` (of a mask) and the leaf `live` (the point is not refused so far).
A helper that finds a root is first given the mask of the points that want one.
"""

from dataclasses import replace

from headloss.symbolic.definition.tree import name, Node

from .iteration import SEARCHES
from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    Flag,
    Names,
    Program,
    Repeat,
    Require,
    Statement,
    When,
)

LIVE = Node("live")


def masked(program: Program) -> Program:
    """A block is skipped when no point takes it; otherwise its results are kept under the mask."""
    names = Names(program.model, assigned(program.body))
    masks: set[str] = set()
    loop_masks: list[str] = []

    def new_mask(wish: str) -> Node:
        masks.add(chosen := names.fresh(wish))
        return name(chosen)

    def kept(statement: Assign, mask: Node) -> Assign:
        old, new = name(statement.name), statement.value
        if statement.name in program.booleans:
            value = Node("or", Node("and", mask, new), Node("and", Node("not", mask), old))
        else:
            value = Node("where", mask, new, old)
        return replace(statement, value=value)

    def guarded(test: Node, body: Block, outer: Node | None, note: str) -> list[Statement]:
        mask = new_mask("taking")
        entering = Assign(mask.text, Node("and", outer or LIVE, test), note)
        return [entering, When(Node("any", mask), convert(body, mask))] if body else []

    def convert(block: Block, mask: Node | None) -> Block:
        result: list[Statement] = []
        for statement in block:
            match statement:
                case Assign(target, value) if value.op == "call" and not program.wides:
                    wanted = Node("and", mask, LIVE) if mask else LIVE
                    asked = replace(statement, value=value.with_args([wanted, *value.args]))
                    result.append(
                        kept(asked, mask) if mask and target in program.variables else asked
                    )
                case Assign() if mask and statement.name in program.variables:
                    result.append(kept(statement, mask))
                case Require() | Flag() if mask:
                    test = Node("or", Node("not", mask), statement.value)
                    result.append(replace(statement, value=test))
                case When():
                    # Refused points are left out of an iteration, which they would never leave.
                    test = (
                        Node("and", statement.value, LIVE)
                        if mask and statement.note in SEARCHES
                        else statement.value
                    )
                    result += guarded(test, statement.body, mask, statement.note)
                    result += guarded(Node("not", statement.value), statement.otherwise, mask, "")
                case Attempt():
                    first, *rest = convert(statement.body, mask)
                    if isinstance(first, Assign):
                        first = replace(first, note=statement.note)
                    result += [first, *rest]
                case Repeat():
                    active = new_mask("searching")
                    loop_masks.append(active.text)
                    still = Assign(active.text, Node("and", active, Node("not", statement.value)))
                    body = (*convert(statement.body, active), still)
                    result.append(Assign(active.text, mask or LIVE))
                    result.append(Repeat(Node("not", Node("any", active)), body, statement.limit))
                case _:
                    result.append(statement)
        return tuple(result)

    body = convert(program.body, None)
    variables = (*program.variables, *loop_masks)
    return replace(program, body=body, variables=variables, booleans=program.booleans | masks)
