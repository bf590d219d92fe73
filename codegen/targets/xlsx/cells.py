"""Cells that are each assigned once, made few, and small enough for Excel."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from headloss.symbolic.definition.tree import name, Node, rewrite, substitute

# Excel allows a formula 8192 characters, and functions nested 64 deep.
_LONGEST, _DEEPEST = 7000, 56
_LONGEST_LEAF = 52
_OPERATORS = frozenset({"add", "sub", "mul", "div", "neg"})


@dataclass(frozen=True)
class Cell:
    name: str
    value: Node
    role: str  # "output", "status", "check", "branch", "limit" or "working"
    note: str = ""


def _reads(node: Node) -> Iterator[str]:
    if node.op == "name":
        yield node.text
    for arg in node.args:
        yield from _reads(arg)


def compacted(cells: Sequence[Cell], steps: Collection[str]) -> list[Cell]:
    """Without those `steps` that nothing reads, or that one cell reads under the same guard."""
    uses: Counter[str] = Counter()
    needed = []
    for cell in reversed(cells):
        if uses[cell.name] or cell.name not in steps:
            needed.append(cell)
            uses.update(_reads(cell.value))
    kept: dict[str, Cell] = {}
    for cell in reversed(needed):
        if cell.value.op == "where":
            guard, value, otherwise = cell.value.args
            for key in sorted(value.names):
                other = kept[key].value if key in steps and uses[key] == 1 else None
                if other and other.op == "where" and other.args[0] is guard:
                    value = substitute(value, {key: kept.pop(key).value.args[1]})
            cell = replace(cell, value=Node("where", guard, value, otherwise))
        kept[cell.name] = cell
    return list(kept.values())


def within_limits(cells: Sequence[Cell], fresh: Callable[[], str]) -> list[Cell]:
    """A formula that could be too long or too deep gives its parts to cells of their own."""
    found: list[Cell] = []
    sizes: dict[Node, tuple[int, int]] = {}

    def measured(node: Node) -> Node:
        lengths, depths = zip((0, 0), *(sizes[arg] for arg in node.args), strict=True)
        repeats, levels = (4, 4) if node.op == "pow" else (1, node.op not in _OPERATORS)
        own = _LONGEST_LEAF if not node.args else 4 if node.op in _OPERATORS else 20
        own += 2 * _LONGEST_LEAF * (node.op in ("segment", "entry"))
        levels += 2 * (node.op == "segment")
        sizes[node] = repeats * (own + sum(lengths)), levels + max(depths)
        return node

    def apart(node: Node) -> Node:
        if not node.args:
            return node
        found.append(Cell(key := fresh(), node, "working"))
        return measured(name(key))

    def fitted(node: Node) -> Node:
        length, depth = sizes[measured(node)]
        if length <= _LONGEST and depth <= _DEEPEST:
            return node
        return measured(node.with_args(map(apart, node.args)))

    for cell in cells:
        value = rewrite(cell.value, fitted)
        found.append(replace(cell, value=value))
    return found
