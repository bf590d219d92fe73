"""Sums over coefficients. Documents show them as written, and all else sees them term by term.

`sum(term, first, last)` names its index in `text`, and so does the leaf `index`.
`coefficient(index)` holds its list there.
"""

import json
from dataclasses import asdict, dataclass
from functools import lru_cache

from headloss.common.errors import ModelError

from .tree import Node, number, ONE, rational_value, walk

MOST_TERMS = 200
_OF_A_SUM = ("sum", "index", "coefficient")


@dataclass(frozen=True)
class Listing:
    latex: str
    first: int
    values: tuple[str, ...]  # decimals, or ratios such as 1/3

    @property
    def text(self) -> str:
        return json.dumps(asdict(self))


@lru_cache(maxsize=64)
def listing_in(text: str) -> Listing:
    found = json.loads(text)
    return Listing(found["latex"], found["first"], tuple(found["values"]))


def written_out(expression: Node) -> Node:
    if all(part.op not in _OF_A_SUM for part in walk(expression)):
        return expression
    return _with_indices(expression, {})


def _with_indices(node: Node, indices: dict[str, int]) -> Node:
    if node.op == "index":
        if node.text not in indices:
            raise ModelError(f"the index {node.text} stands outside its Sum")
        return number(indices[node.text])
    if node.op == "sum":
        return _terms(node, indices)
    operands = [_with_indices(arg, indices) for arg in node.args]
    if node.op == "coefficient":
        return _coefficient(listing_in(node.text), _whole(operands[0]))
    changed = node.with_args(operands)
    return _tidied(changed) if indices and changed is not node else changed


def _whole(node: Node) -> int:
    value = rational_value(node)
    if value is None or value.denominator != 1:
        raise ModelError("the limits of a Sum, and the index of a coefficient, are whole numbers")
    return int(value)


def _coefficient(listing: Listing, index: int) -> Node:
    last = listing.first + len(listing.values) - 1
    if not listing.first <= index <= last:
        raise ModelError(
            f"the coefficients {listing.latex} are numbered {listing.first} to {last}, "
            f"so there is no number {index}; first= gives the number of the first"
        )
    above, _, below = listing.values[index - listing.first].partition("/")
    return Node("div", number(above), number(below)) if below else number(above)


def _terms(node: Node, indices: dict[str, int]) -> Node:
    first, last = (_whole(_with_indices(end, indices)) for end in node.args[1:])
    if not 0 <= last - first < MOST_TERMS:
        raise ModelError(
            f"a Sum has 1 to {MOST_TERMS} terms, and one from {first} to {last} has not"
        )
    total, *others = (
        _with_indices(node.args[0], indices | {node.text: i}) for i in range(first, last + 1)
    )
    for term in others:
        positive = _unsigned(term)
        total = Node("sub", total, positive) if positive else Node("add", total, term)
    return total


def _unsigned(term: Node) -> Node | None:
    """Without its leading minus, if it has one."""
    if term.op == "neg":
        return term.args[0]
    first = _unsigned(term.args[0]) if term.op in ("mul", "div") else None
    return first and term.with_args([first, term.args[1]])


def _tidied(node: Node) -> Node:
    """As one would write the term out: x^0 is 1, even at 0, and 2*3 + 1 is 7."""
    value = rational_value(node)
    if value is not None and value.denominator == 1:
        return number(int(value))
    if node.op == "pow" and (exponent := rational_value(node.args[1])) in (0, 1):
        return node.args[0] if exponent else ONE
    if node.op == "mul" and ONE in node.args:
        return node.args[node.args[0] is ONE]
    return node
