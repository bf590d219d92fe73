"""Nest guarded statements into blocks, drop unread ones, and find what must be declared first."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby

from headloss.symbolic.definition.tree import Node

from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    expressions,
    inner_blocks,
    Statement,
    statements,
    TESTS,
    When,
    with_blocks,
)

Guarded = tuple[tuple[Node, ...], Statement]


def nested(guarded: Sequence[Guarded], opposites: Mapping[Node, Node]) -> Block:
    """Neighbours under one test share a block, and a block under the opposite test is its else."""
    block: list[Statement] = []
    for tests, members in groupby(guarded, key=lambda item: item[0][:1]):
        if not tests:
            block += [statement for _, statement in members]
            continue
        body = nested([(guards[1:], statement) for guards, statement in members], opposites)
        last = block[-1] if block else None
        if isinstance(last, When) and not last.otherwise and opposites.get(tests[0]) is last.value:
            block[-1] = When(last.value, last.body, body)
        else:
            block.append(When(tests[0], body))
    return tuple(block)


def without_unread(block: Block, outputs: Collection[str]) -> Block:
    read = set(outputs).union(*(node.names for node in expressions(block)))
    if read.issuperset(assigned(block)):
        return block

    def cleaned(inner: Block) -> Block:
        kept = [
            with_blocks(s, cleaned) for s in inner if not isinstance(s, Assign) or s.name in read
        ]
        return tuple(s for s in kept if not inner_blocks(s) or any(inner_blocks(s)))

    return without_unread(cleaned(block), outputs)


def variables(block: Block, outputs: Collection[str]) -> tuple[str, ...]:
    """Names assigned more than once, or read outside the block that assigns them."""
    counts = Counter(assigned(block))
    found = {name for name, count in counts.items() if count > 1}

    def visit(inner: Block, visible: set[str]) -> set[str]:
        for statement in inner:
            if not isinstance(statement, Attempt):
                found.update(statement.value.names - visible)
            if isinstance(statement, Assign):
                visible = visible | {statement.name}
            for body in inner_blocks(statement):
                visit(body, visible)
        return visible

    at_the_end = visit(block, set())
    found.update(set(outputs) - at_the_end)
    return tuple(name for name in counts if name in found)


def booleans(block: Block) -> frozenset[str]:
    found: set[str] = set()
    for statement in statements(block):
        if isinstance(statement, Assign) and (
            statement.value.op in TESTS or statement.value.text in found
        ):
            found.add(statement.name)
    return frozenset(found)
