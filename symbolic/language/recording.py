"""Turn what an author passes to a Model into checked trees, remembering the quantities met."""

import math
from collections.abc import Iterable
from typing import Any

import sympy

from headloss.common.errors import ModelError

from ..definition.model import Citation, Place, Source, Symbol
from ..definition.plain_text import text_of
from ..definition.sums import written_out
from ..definition.tree import COMPARISONS, INFINITY, Node, walk
from .literals import author_frame
from .notation import Quantity, read

_LOGICAL = {*COMPARISONS, "and", "or", "not", "true"}


def _require_conditions(nodes: Iterable[Node]) -> None:
    for node in nodes:
        if node.op not in _LOGICAL:
            raise ModelError(f"expected a condition such as x > 0, not {text_of(node)}")


class Recorder:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._symbols: dict[str, Symbol] = {}
        self._named: dict[str, Symbol] = {}
        self._open_branch: str | None = None

    def _declare(self, symbol: Symbol) -> None:
        if self._symbols.setdefault(symbol.name, symbol) != symbol:
            raise ModelError(f"two different quantities are named {symbol.name}")

    def _name(self, quantity: Quantity) -> str:
        if not isinstance(quantity, Quantity):
            raise ModelError(f"expected a Quantity, not {quantity!r}")
        symbol = quantity.symbol
        self._declare(symbol)
        # Aliases, kind and role are taken only here: in an expression, sympy's cache may have put
        # an equal quantity of another model in this one's place.
        before = self._named.get(symbol.name, symbol)
        for old, new in ((before.kind, symbol.kind), (before.role, symbol.role)):
            if old and new and old != new:
                raise ModelError(f"{symbol.name} is declared as {old} and as {new}")
        self._symbols[symbol.name] = self._named[symbol.name] = before.completed_by(symbol)
        return symbol.name

    def _tree(self, expression: Any, cases: bool) -> Node:
        node, symbols = read(expression)
        for symbol in symbols:
            self._declare(symbol)
        for part in walk(node):
            joined = part.args if part.op in ("and", "or", "not") else ()
            _require_conditions(part.args[::2] if part.op == "cases" else joined)
            if part.op == "cases" and not cases:
                raise ModelError(
                    "Piecewise can stand only in define(), as can Heaviside; "
                    "give it a quantity there"
                )
            if part.op not in ("and", "or", "not", "cases") and any(
                arg.op in _LOGICAL for arg in part.args
            ):
                raise ModelError(f"a condition is used as a number in {text_of(part)}")
        return node

    def _value(self, expression: Any) -> Node:
        return written_out(self._as_written(expression))

    def _limit(self, expression: Any) -> Node:
        """A value that may be infinite."""
        if isinstance(expression, float | sympy.Number) and abs(float(expression)) == math.inf:
            return INFINITY if expression > 0 else Node("neg", INFINITY)
        return self._value(expression)

    def _as_written(self, expression: Any, cases: bool = False) -> Node:
        node = self._tree(expression, cases)
        if node.op in _LOGICAL:
            raise ModelError(f"expected a value, not the condition {text_of(node)}")
        return node

    def _condition(self, expression: Any) -> Node:
        node = self._tree(expression, cases=False)
        _require_conditions([node])
        return written_out(node)

    def _citation(self, cite: Citation | str) -> Citation:
        return cite if isinstance(cite, Citation) else self._source.at(cite)

    @staticmethod
    def _here() -> Place:
        frame = author_frame()
        return Place(frame.f_code.co_filename, frame.f_lineno)
