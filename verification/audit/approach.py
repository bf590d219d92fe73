"""What an expression tends to, as one input nears a value from one side."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

import sympy

from ...common.errors import HeadlossError
from ...symbolic.definition.tree import Node
from ...symbolic.language.sympy_form import from_sympy, to_sympy
from .enclosed_roots import NoValue, Unsure
from .enclosures import Enclosure, SYMPY_SECONDS
from .findings import within
from .intervals import bits, Interval, point

_BEYOND_DOUBLES = Fraction(2**1100)
_ONE_ROUNDING = Interval(1 - Fraction(1, 2**51), 1 + Fraction(1, 2**51))
_DIGITS_OF_A_DOUBLE = 15


def is_rounded(leaf: Node) -> bool:
    """A constant this long is a double that Python computed, and stands for its neighbourhood."""
    digits = leaf.text.lower().partition("e")[0].replace(".", "").strip("0")
    return leaf.op == "number" and len(digits) >= _DIGITS_OF_A_DOUBLE


class _Closure(Enclosure):
    """At the edge of a side's points, which may be the edge of a radicand's domain too."""

    def constant(self, leaf: Node) -> Interval:
        exact = super().constant(leaf)
        return exact * _ONE_ROUNDING if is_rounded(leaf) else exact

    def require(self, needed: Node) -> None:
        if needed.op == "or":  # a power is not continuous at zero to the zero
            base, exponent = needed.args[0].args[0], needed.args[1]
            exponent = (exponent.args[1] if exponent.op == "and" else exponent).args[0]
            if 0 in self.known(base).signs and not self.known(exponent).positive:
                raise Unsure
        if needed.op in ("ge", "le"):
            with suppress(Unsure):
                super().require(needed)
        else:
            super().require(needed)


class Approach:
    """`end` is None for infinity; `side` is 1 from above, -1 from below, 0 for the end itself."""

    def __init__(self, start: Enclosure, key: str, end: Interval | None, side: int) -> None:
        self._start, self._key, self._end, self._side = start, key, end, side
        if end is None:
            near, self._span = _BEYOND_DOUBLES, Interval(_BEYOND_DOUBLES)
        else:
            low, high = Fraction(end.low), Fraction(end.high)
            step = max(abs(high) / 2 ** (bits.get() * 3 // 4), high - low) or 1 / _BEYOND_DOUBLES
            near, exact = (high if side > 0 else low) + side * step, low == high and side != 0
            self._span = Interval(
                min(low, near), max(high, near), exact and side > 0, exact and side < 0
            )
        self.near = Enclosure(start.model, start.inputs | {key: point(near)})

    def _over(self, span: Interval) -> Enclosure:
        model = self._start.model
        branches = {branch: self.near.taken(branch) for branch in model.branch}
        return _Closure(model, self._start.inputs | {self._key: span}).forcing(branches)

    def limit(self, node: Node, end: Node | None = None, blur_end: bool = False) -> Interval | None:
        """None if there is surely no finite one. `end` spells an irrational end exactly.

        `blur_end` says that the end itself comes from a rounded constant.
        """
        with suppress(Unsure, NoValue):
            if self._end:
                return self._over(self._end * _ONE_ROUNDING if blur_end else self._end).known(node)
        wide = Interval()
        with suppress(Unsure, NoValue):
            wide = self._over(self._span).known(node)
        if isinstance(wide.low, Fraction) and isinstance(wide.high, Fraction):
            size = max(abs(wide.low), abs(wide.high))
            if wide.high - wide.low <= size / 10**12:
                return wide
        found = self._by_sympy(node, end)
        if found in (sympy.oo, -sympy.oo) or isinstance(found, sympy.AccumBounds):
            return None
        with suppress(HeadlossError):
            if found is not None:
                return self.near.known(from_sympy(found))
        return Interval(wide.low, wide.high)

    def _by_sympy(self, node: Node, end: Node | None) -> Any:
        """For forms such as 0/0, of which intervals can say nothing."""
        expanded, variable = self.near.expanded(node), sympy.Dummy(positive=True)
        values: Mapping[str, Any] = dict(self._start.exact_values())
        if not self._side or not expanded.names <= self.near.inputs.keys():
            return None
        if self._end is None:
            moving = 1 / variable
        elif self._end.low == self._end.high:
            moving = sympy.Rational(self._end.low) + self._side * variable
        elif end:
            moving = to_sympy(self._start.expanded(end), values) + self._side * variable
        else:
            return None
        found = []

        def attempt() -> bool:
            with suppress(Exception):  # sympy gives up in many ways
                form = to_sympy(expanded, {**values, self._key: moving})
                found.append(sympy.limit(form, variable, 0, "+"))
            return True

        within(SYMPY_SECONDS, attempt)
        return next((each for each in found if not each.free_symbols), None)
