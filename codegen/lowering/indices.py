"""A table's index as a part that its neighbouring cells share, and a constant offset."""

from collections import Counter
from collections.abc import Mapping
from functools import reduce

from headloss.symbolic.definition.tree import Node, rational_value

from .products import double

_CONSTANT = double(1)


def split_index(index: Node, definitions: Mapping[Node, Node]) -> tuple[Node, int]:
    """Indices are small whole numbers, so their arithmetic is exact in any order."""

    def terms(node: Node) -> Counter[Node]:
        value = definitions.get(node, node)
        if (whole := rational_value(value)) is not None:
            return Counter({_CONSTANT: int(whole)})
        if value.op == "add":
            return terms(value.args[0]) + terms(value.args[1])
        if value.op == "mul" and (factor := rational_value(value.args[0])):
            return Counter({key: int(factor) * n for key, n in terms(value.args[1]).items()})
        return Counter([node])

    found = terms(index)
    offset = found.pop(_CONSTANT, 0)
    parts = [key if n == 1 else Node("mul", double(n), key) for key, n in found.items()]
    return reduce(lambda a, b: Node("add", a, b), parts) if parts else double(0), offset
