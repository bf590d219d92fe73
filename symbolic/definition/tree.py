"""An expression exactly as written: the form in which a model stores its equations.

Nodes are interned, so equal expressions are the same object and cost nothing to compare or hash.
This module does not import sympy, which keeps a cached model quick to open.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from typing import ClassVar
from weakref import WeakValueDictionary

from .tables import table_in

COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
OPPOSITES = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq"}
MIRRORED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq", "ne": "ne"}
_MOST_KEPT = 200  # parts of one walk; a long sum would else take memory by its length squared


class Node:
    """One operation and its operands.

    Leaves are `number` (unsigned decimal `text`), `name` (`text`), `pi` and `true`. The others are
    those in `operations.py`, COMPARISONS, `and or not`, and `where(test, yes, no)`. `interpolate`
    holds a table as its text.

    A table's slope reads lists of numbers: `segment(x)` is the index of the interval that x lies
    in or nearest to, and `entry(index)` is one of the numbers. The leaf `infinity` is only ever a
    limit, of a root or in a claim.
    """

    __slots__ = ("__weakref__", "_below", "args", "names", "op", "text")
    op: str
    args: tuple[Node, ...]
    text: str
    names: frozenset[str]
    _below: tuple[Node, ...] | None  # what `walk` met before this node, if it has kept that

    _interned: ClassVar[WeakValueDictionary[object, Node]] = WeakValueDictionary()
    _lock: ClassVar[threading.RLock] = threading.RLock()

    def __new__(cls, op: str, *args: Node, text: str = "") -> Node:
        key = (op, args, text)
        with cls._lock:
            node = cls._interned.get(key)
            if node is None:
                node = cls._interned[key] = super().__new__(cls)
                node.op, node.args, node.text = key
                node._below = None if args else ()
                own = [text] if op == "name" else []
                node.names = frozenset(own).union(*(arg.names for arg in args))
        return node

    def __reduce__(self) -> tuple[object, ...]:
        return _rebuild, (self.op, self.args, self.text)

    def __repr__(self) -> str:
        if not self.args:
            return self.text or f"{self.op}()"
        return f"{self.op}{self.text}({', '.join(map(repr, self.args))})"

    def with_args(self, args: Iterable[Node]) -> Node:
        return Node(self.op, *args, text=self.text)


def _rebuild(op: str, args: tuple[Node, ...], text: str) -> Node:
    return Node(op, *args, text=text)


@lru_cache(4096)  # finding an interned node takes a lock
def name(text: str) -> Node:
    return Node("name", text=text)


def number(value: str | int | float) -> Node:
    text = str(value)
    if text.startswith("-"):
        return Node("neg", Node("number", text=text[1:]))
    return Node("number", text=text)


TRUE = Node("true")
INFINITY = Node("infinity")
ZERO = number(0)
ONE = number(1)
NO_VALUE = Node("div", ZERO, ZERO)


def rational_value(node: Node) -> Fraction | None:
    """The exact value of an expression made of numbers and + - * / alone."""
    if node.op == "number":
        return Fraction(node.text)
    if node.names or node.op not in ("neg", "add", "sub", "mul", "div"):
        return None
    a, b = rational_value(node.args[0]), rational_value(node.args[-1])
    if a is None or b is None or (node.op == "div" and b == 0):
        return None
    return (
        a / b if node.op == "div" else {"neg": -a, "add": a + b, "sub": a - b}.get(node.op, a * b)
    )


def is_infinite(node: Node) -> bool:
    return node is INFINITY or node is Node("neg", INFINITY)


def walk(node: Node) -> Iterator[Node]:
    """Each distinct subexpression once, operands first, left to right."""
    below = node._below
    if below is None:
        seen: dict[Node, None] = {}
        _visit(node, seen)
        below = tuple(seen)
        if len(below) <= _MOST_KEPT:
            node._below = below
    return iter((*below, node))


def _visit(node: Node, seen: dict[Node, None]) -> None:
    for arg in node.args:
        if arg not in seen:
            _visit(arg, seen)
            seen[arg] = None


def rewrite(node: Node, change: Callable[[Node], Node]) -> Node:
    """Apply `change` to every subexpression, operands first."""
    done: dict[Node, Node] = {}
    for part in walk(node):
        done[part] = change(part.with_args(done[arg] for arg in part.args))
    return done[node]


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    if node.names.isdisjoint(values):
        return node
    return rewrite(node, lambda part: values.get(part.text, part) if part.op == "name" else part)


def replaced(node: Node, old: Node, new: Node) -> Node:
    return rewrite(node, lambda part: new if part is old else part)


def kinks(expression: Node) -> list[Node]:
    """The comparisons that decide each Min, Max, abs, sign and the like, innermost first."""
    found = []
    for part in walk(expression):
        if part.op in ("min", "max"):
            found.append(Node("le" if part.op == "min" else "ge", *part.args))
        elif part.op in ("abs", "sign", "atan2"):
            found.append(Node("lt", part.args[0], ZERO))
        elif part.op == "interpolate":  # its ends, and one point that stands for the rest
            for x, axis in zip(part.args, table_in(part.text).rising.axes, strict=True):
                first, middle, last = (axis.points[i] for i in (0, len(axis.points) // 2, -1))
                found += [Node("ge", x, number(first)), Node("le", x, number(last))]
                found += [Node("ge", x, number(middle))] * (middle != last)
        elif part.op in COMPARISONS:
            found.append(part)
    return [kink for kink in dict.fromkeys(found) if kink.names]


def terms_of(node: Node) -> list[Node]:
    """What a sum adds or subtracts."""
    if node.op in ("add", "sub", "neg"):
        return [term for arg in node.args for term in terms_of(arg)]
    return [node]


def all_of(conditions: Iterable[Node]) -> Node:
    parts = [condition for condition in dict.fromkeys(conditions) if condition is not TRUE]
    return reduce(lambda a, b: Node("and", a, b), parts) if parts else TRUE


def any_of(conditions: Iterable[Node]) -> Node:
    return reduce(lambda a, b: Node("or", a, b), conditions)


def conjuncts(condition: Node) -> list[Node]:
    if condition.op == "and":
        return [part for arg in condition.args for part in conjuncts(arg)]
    return [] if condition is TRUE else [condition]


def negate(condition: Node) -> Node:
    """The opposite condition over the real numbers (it is not the opposite for NaN)."""
    if condition.op in OPPOSITES:
        return Node(OPPOSITES[condition.op], *condition.args)
    if condition.op in ("and", "or"):
        return Node("or" if condition.op == "and" else "and", *map(negate, condition.args))
    return condition.args[0] if condition.op == "not" else Node("not", condition)
