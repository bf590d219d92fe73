"""By how much the oracle's output misses the wanted one, and whether a point is truly a root."""

from collections.abc import Callable, Mapping
from fractions import Fraction

from headloss.common.bisection import bisect
from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.oracle.point import context, DEFAULT_DIGITS, Point, Real

# A point is located this finely. The coarse oracle then takes it to be exactly on its boundary.
LOCATED_DIGITS = 40
_COARSE_DIGITS = 20
# The rounding that numbers written to a double's full length may carry, relatively.
_ROUNDING = 1e-13
_FULL_LENGTH = 15
_BESIDE = 7.548776662e-4  # no round number, so that no second root lies just there


class Residual:
    """Call it for output minus wanted; None where the point is impossible or has no value."""

    def __init__(
        self, model: Definition, unknown: str, output: str, values: Mapping[str, Fraction]
    ) -> None:
        self._model, self._unknown, self._output = model, unknown, output
        self._known = {name: value for name, value in values.items() if name != output}
        self._seen: dict[Real, Real | None] = {}
        self.mp = context(DEFAULT_DIGITS)
        self.wanted = self.mp.mpf(values[output].numerator) / values[output].denominator
        # Short decimals mean themselves. Long ones were rounded, and cannot be met exactly.
        rounded = any(Fraction(f"{float(v):.{_FULL_LENGTH - 1}g}") != v for v in values.values())
        self.slack = abs(self.wanted) * _ROUNDING * rounded
        self.noise = abs(self.wanted) * self.mp.mpf(10) ** -DEFAULT_DIGITS

    def __call__(self, x: Real) -> Real | None:
        if x not in self._seen:
            self._seen[x] = self._at(x, DEFAULT_DIGITS)
        return self._seen[x]

    def _at(self, x: Real, digits: int) -> Real | None:
        try:
            point = Point(self._model, {**self._known, self._unknown: x}, digits)
            point.require_possible()
            value = point.quantity(self._output)
        except HeadlossError:
            return None
        if value is None:
            return None
        residual = self.mp.mpf(value) - self.wanted
        return residual if abs(residual) > self.noise * 1e-10 else self.mp.zero

    def real(self, x: float) -> Real:
        """A double as the decimal that it is printed as, which is what `calc` would be given."""
        return self.mp.mpf(repr(float(x)))

    def hits(self, x: Real) -> bool:
        return (residual := self(x)) is not None and abs(residual) <= self.slack

    def root_at(self, x: Real) -> Real | None:
        """A located point if the output takes the wanted value there, and does not just near it."""
        if (residual := self(x)) is None:
            return None
        if abs(residual) <= self.slack:
            step = _BESIDE * (abs(x) or 1)
            sides = [m for side in (x - step, x + step) if (m := self(side)) is not None]
            if any(abs(other - residual) <= self.noise for other in sides):
                return None  # an asymptote, which even the oracle's digits cannot tell from it
            if x and not residual and 0 in self._beside(x, 1e-17):
                ends = (self.last(x, end, lambda m: m == 0) for end in (x - step, x + step))
                x = sum(ends) / 2
        elif not x or abs(residual) > 1e-3 * min(map(abs, self._beside(x, 1e-28)), default=0):
            return None  # a jump, a pole, or a dip that stops short
        on_it = self._at(x, _COARSE_DIGITS)
        limit = max(self.slack, abs(self.wanted) * 1e-25)
        if on_it is None:
            return None
        closing = abs(on_it) <= limit or abs(on_it) <= min(
            map(abs, self._beside(x, 1e-15)), default=0
        )
        return x if closing else None

    def _beside(self, x: Real, share: float) -> list[Real]:
        return [m for side in (x - x * share, x + x * share) if (m := self(side)) is not None]

    def last(self, inside: Real, outside: Real, holds: Callable[[Real], bool]) -> Real:
        """The last point from `inside` towards `outside` whose miss is as `holds` asks."""

        def is_inside(x: Real) -> bool:
            return (residual := self(x)) is not None and holds(residual)

        def split(a: Real, b: Real) -> Real | None:
            return None if abs(b - a) <= abs(a) * 10.0**-LOCATED_DIGITS else (a + b) / 2

        return bisect(is_inside, inside, outside, split, 4 * LOCATED_DIGITS)[0]
