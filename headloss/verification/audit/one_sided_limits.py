"""What an expression tends to, as one input nears a value from one side."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property, lru_cache, reduce
from typing import Any

import sympy

from headloss.common.errors import HeadlossError
from headloss.symbolic.calculus.chain_rule import over, times
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import COMPARISONS, name, Node, ONE, replaced, walk
from headloss.symbolic.language.sympy_form import from_sympy, to_sympy

from ..interval_arithmetic import SIGNS
from .continuity import Boundary
from .enclosed_roots import NoValue, Unsure
from .enclosures import Enclosure, SYMPY_SECONDS
from .findings import within
from .intervals import bits, Empty, Interval, is_bounded, point
from .language_forms import is_intricate
from .limit_enclosures import Closure, ONE_ROUNDING, Stretch
from .regions import total_derivative

_BEYOND_DOUBLES = Fraction(2**1100)
_MOST_SLOPES = 2
_DISTANCE = sympy.Dummy(positive=True)


class Approach:
    """`end` is None for an infinity; `side` is 1 from above, -1 from below, 0 for the end itself.

    `equal` are two expressions that are equal at the end, which tell of an irrational one exactly.
    """

    def __init__(
        self, start: Enclosure, key: str, end: Interval | None, side: int, equal: Boundary = ()
    ) -> None:
        self._start, self._key, self._end, self._side = start, key, end, side
        if end is None:
            near, self._span = -side * _BEYOND_DOUBLES, point(-side) * Interval(_BEYOND_DOUBLES)
        else:
            low, high = Fraction(end.low), Fraction(end.high)
            # More bits must narrow a root faster than this step, or its side stays unknown.
            step = abs(high) / 2 ** max(90, bits.get() // 2)
            step = max(step, high - low) or 1 / _BEYOND_DOUBLES
            near, exact = (high if side > 0 else low) + side * step, low == high and side != 0
            self._span = Interval(
                min(low, near), max(high, near), exact and side > 0, exact and side < 0
            )
        self.near = Enclosure(start.model, start.inputs | {key: point(near)})
        self._equal = equal
        self._sympy_is_stuck = False
        self._by_intervals = cache(self._by_intervals_anew)

    def limit(self, node: Node, blur_end: bool = False) -> Interval | None:
        """It holds every value that the expression keeps coming near.

        None if there is surely no finite limit. `blur_end` says that the end itself comes from a
        rounded constant.
        """
        with suppress(Unsure, NoValue):
            if self._end:
                end = self._end * ONE_ROUNDING if blur_end else self._end
                return Closure(self.near, {self._key: end}).known(node)
        expanded = self.near.expanded(node)
        found = self._by_intervals(expanded, _MOST_SLOPES)
        if _is_narrow(found):
            return found
        exact = self._by_sympy(expanded)
        if exact in (sympy.oo, -sympy.oo) or isinstance(exact, sympy.AccumBounds):
            return None
        return self._enclosed(exact) or found

    def keeps(self, condition: Node) -> bool:
        """Whether its comparisons surely end as they are at the near point.

        No point is near enough by itself: x**0.01 < 1e-4 turns only at 1e-400.
        """
        moving = (
            part
            for part in walk(condition)
            if part.op in COMPARISONS and self._key in dependencies(self.near.model, part.names)
        )
        return all(map(self._keeps_its_side, moving))

    def _keeps_its_side(self, comparison: Node) -> bool:
        gap = Node("sub", *comparison.args)
        if self.near.value(gap) is None:
            return True
        wanted = SIGNS[comparison.op]
        same = wanted if self.near.holds(comparison) else {-1, 0, 1} - wanted
        with suppress(Unsure, NoValue):
            if self._stretch.known(gap).signs <= same:
                return True
        last = self.limit(gap)
        return last is not None and 0 not in last.signs and last.signs <= same

    def bound(self, node: Node) -> Fraction:
        """A number that the expression does not exceed in the end."""
        with suppress(Unsure, NoValue):
            if isinstance(most := self._stretch.known(node).high, Fraction):
                return most
        found = self.limit(node)
        if found is None and self._by_sympy(self.near.expanded(node)) == -sympy.oo:
            return Fraction(0)
        if found is None or not isinstance(found.high, Fraction):
            raise Unsure
        return found.high + (abs(found.high) or 1) / Fraction(1000)

    @cached_property
    def _stretch(self) -> Enclosure:
        return Stretch(self.near, {self._key: self._span})

    def _by_intervals_anew(self, node: Node, slopes: int) -> Interval:
        """Over the last stretch; and if that says little, from the limits of its parts."""
        found = Interval()
        with suppress(Unsure, NoValue):
            wide = self._stretch.known(node)
            found = Interval(wide.low, wide.high)
        if _is_settled(found) or not node.args:
            return found
        with suppress(Unsure, NoValue, Empty):
            way = self._of_product if node.op in ("mul", "div") else self._of_operands
            return found & way(node, slopes)
        return found

    def _of_part(self, node: Node, slopes: int) -> Interval:
        found = self._by_intervals(node, slopes)
        if _is_settled(found) or not node.args:
            return found
        return self._enclosed(self._by_sympy(node)) or found

    def _of_operands(self, node: Node, slopes: int) -> Interval:
        """An operation is continuous where it has a value."""
        if node.op == "where":
            return self._of_part(node.args[1 if self.near.holds(node.args[0]) else 2], slopes)
        operands = {arg: self._of_part(arg, slopes) for arg in node.args}
        if not all(map(is_bounded, operands.values())):
            raise Unsure
        return Closure(self.near, {self._key: self._span}).given(operands).known(node)

    def _of_product(self, node: Node, slopes: int) -> Interval:
        """Factors that tend to a number other than zero are set aside, which leaves 0/0 bare."""
        aside, rest = point(1), {1: [ONE], -1: [ONE]}
        for factor, power in _factors(node, 1):
            value = self._by_intervals(factor, slopes)
            if _is_narrow(value) and 0 not in value.signs:
                aside *= value ** Fraction(power)
            else:
                rest[power].append(factor)
        above, below = (reduce(times, rest[power]) for power in (1, -1))
        if slopes and self._vanishes(below) and self._vanishes(above):  # l'Hopital's rule
            found = self._by_intervals(over(*map(self._slope, (above, below))), slopes - 1)
            if _is_settled(found):
                return aside * found
        if below is ONE and above is ONE:
            return aside
        return aside * (self._enclosed(self._by_sympy(over(above, below))) or Interval())

    def _vanishes(self, node: Node) -> bool:
        """Exactly, at the end."""
        if self._end is None or not self._side:
            return False
        at_end = Closure(self.near, {self._key: self._end})
        equal = self._expanded_equal() if self._end.low < self._end.high else ()
        for form in (node, *(replaced(node, *pair) for pair in (equal, equal[::-1]) if pair)):
            with suppress(Unsure, NoValue):
                if at_end.known(form).signs == {0}:
                    return True
        return False

    def _expanded_equal(self) -> Boundary:
        return tuple(map(self.near.expanded, self._equal))

    def _slope(self, node: Node) -> Node:
        def residual_of(key: str) -> Node | None:
            equation = self.near.equation(key)
            if equation and is_intricate(self.near.model, equation):
                raise Unsure
            return self.near.expanded(equation.expression) if equation else None

        return total_derivative(node, self._key, residual_of)

    def _by_sympy(self, node: Node) -> Any:
        """For forms such as 0/0 in the inputs alone. After one failure it is not asked again."""
        values, inputs = dict(self._start.exact_values()), self.near.inputs.keys()
        if self._sympy_is_stuck or not self._side or not node.names <= inputs:
            return None
        equal = self._expanded_equal()
        spelt = [each for each in equal if name(self._key) in equal and self._key not in each.names]
        if self._end is None:
            moving = -self._side / _DISTANCE
        elif self._end.low == self._end.high:
            moving = sympy.Rational(self._end.low) + self._side * _DISTANCE
        elif spelt and spelt[0].names <= inputs:
            moving = to_sympy(spelt[0], values) + self._side * _DISTANCE
        else:
            return None
        found = _limit_by_sympy(node, tuple((values | {self._key: moving}).items()))
        self._sympy_is_stuck = found is None
        return found

    def _enclosed(self, exact: Any) -> Interval | None:
        with suppress(HeadlossError, Unsure, NoValue):
            if exact is not None and not exact.has(sympy.oo, -sympy.oo, sympy.AccumBounds):
                return self.near.known(from_sympy(exact))
        return None


def _is_narrow(value: Interval) -> bool:
    return is_bounded(value) and value.high - value.low <= abs(value).high / 10**12


def _is_settled(value: Interval) -> bool:
    return _is_narrow(value) or abs(value).high < Fraction(1, 2 ** (bits.get() // 2))


def _factors(node: Node, power: int) -> Iterator[tuple[Node, int]]:
    if node.op in ("mul", "div"):
        yield from _factors(node.args[0], power)
        yield from _factors(node.args[1], power if node.op == "mul" else -power)
    else:
        yield node, power


@lru_cache(maxsize=256)
def _limit_by_sympy(node: Node, values: tuple[tuple[str, Any], ...]) -> Any:
    found = []

    def attempt() -> bool:
        with suppress(Exception):  # sympy gives up in many ways
            found.append(sympy.limit(to_sympy(node, dict(values)), _DISTANCE, 0, "+"))
        return True

    within(SYMPY_SECONDS, attempt)
    return next((each for each in found if not each.free_symbols), None)
