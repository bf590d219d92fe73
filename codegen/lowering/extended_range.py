"""Refuse a point at which an operation has a value, but not even extended floats can give it.

That is so for two vast exponentials that cancel, and for the sine of what no double holds. Each
gives NaN, and is tested where it arises, before Min, Max or a comparison can make a number of it.
"""

from collections.abc import Iterator

from headloss.symbolic.definition.operations import FUNCTIONS
from headloss.symbolic.definition.tree import any_of, COMPARISONS, Node, walk

from .program import Assign, Attempt, Block, Expect, Require, Statement, with_blocks

OUT_OF_RANGE = "a value on the way is too large or too small to calculate with"
_EXPONENTIAL = {
    "pow",
    *(op for op, entry in FUNCTIONS.items() if any(entry.overflows) or entry.underflows),
}
_LOGARITHMS = {op for op, entry in FUNCTIONS.items() if entry.grows} - _EXPONENTIAL - {"sqrt"}
_WAVES = {op for op, entry in FUNCTIONS.items() if entry.oscillates}


def with_range_checks(body: Block, status: int) -> Block:
    vast: set[str] = set()  # the names whose exponent may be

    def may_be_vast(node: Node) -> bool:
        return bool(node.names & vast) or any(
            part.op in _EXPONENTIAL and part.args[-1].names for part in walk(node)
        )

    def may_be_lost(node: Node) -> bool:
        if node.op in ("mul", "div", "add", "sub", "min", "max", *COMPARISONS):
            return all(map(may_be_vast, node.args))
        return node.op in _WAVES or (node.op in _LOGARITHMS and may_be_vast(node))

    def tests(node: Node) -> Iterator[Node]:
        for place, operand in enumerate(node.args):
            for test in tests(operand):
                if node.op == "where" and place:  # only on the side that is taken
                    other_side = Node("not", node.args[0]) if place == 1 else node.args[0]
                    test = Node("or", other_side, test)
                yield test
        if node.names and may_be_lost(node):
            value = Node("sub", *node.args) if node.op in ("min", "max", *COMPARISONS) else node
            # An operand without a value is another check's to name.
            excused = (Node("not", Node("finite", operand)) for operand in node.args)
            yield any_of([Node("finite", value), *excused])

    def checked(block: Block) -> Block:
        result: list[Statement] = []
        for each in block:
            if isinstance(each, Attempt | Expect):
                result.append(each)
                continue
            if isinstance(each, Assign) and may_be_vast(each.value):
                vast.add(each.name)
            if not (isinstance(each, Assign) and each.estimate):
                result += (Require(test, status) for test in dict.fromkeys(tests(each.value)))
            result.append(with_blocks(each, checked))
        return tuple(result)

    return checked(body)
