"""The oracle's solution of several equations: least squares, by Levenberg and Marquardt.

It takes its slopes from differences, and sets out from more than one place. Kernels do neither.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from headloss.common.errors import EvaluationError

from .real_functions import OutOfDigits

Vector = list[Any]
Residuals = Callable[[Vector], list[tuple[Any, Any]]]  # each with the size of its terms
_ROUGH = 1e-13  # of the residuals, relative to their sizes
_NEARLY = 1e-9
_DISTINCT = 1e-4
_MOST_STEPS = 60
_FURTHER_STARTS = 3
_SHARES = (1, 0.5, 0.2)  # of a step. A whole one overshoots a square root by as much as it gains


@dataclass(frozen=True)
class _Place:
    x: Vector
    error: Any  # the largest residual, relative to its size


def solution(
    mp: Any,
    at: Residuals,
    limits: Sequence[tuple[Any, Any]],
    start: Vector,
    digits: int,
    names: Sequence[str],
) -> Vector:
    """Refused unless it converges, and if two searches end in different places."""
    search, what = _Search(mp, at, limits), f"the system for {', '.join(names)}"
    found: list[Vector] = []
    nearest = mp.inf
    for count, x in enumerate(search.starts(start)):
        if found and count > 1:
            break
        with suppress(EvaluationError):
            place = search.descent(x, _ROUGH, found)
            nearest = min(nearest, place.error)
            if place.error <= _ROUGH and all(search.differ(place.x, other) for other in found):
                found.append(place.x)
    if found[1:]:
        both = " and ".join(f"({', '.join(f'{float(x):.7g}' for x in each)})" for each in found)
        raise EvaluationError(f"{what} has more than one solution within its limits: {both}")
    tolerance = mp.mpf(10) ** -digits
    if found and (place := search.descent(found[0], tolerance)).error <= tolerance:
        return place.x
    kind = OutOfDigits if nearest < _NEARLY else EvaluationError
    raise kind(f"{what} does not converge to a solution within its limits")


class _Search:
    def __init__(self, mp: Any, at: Residuals, limits: Sequence[tuple[Any, Any]]) -> None:
        self._mp, self._at, self._limits = mp, at, limits
        self._usual: Vector = []  # each unknown's size, for where it is itself near zero

    def starts(self, given: Vector) -> Iterator[Vector]:
        """The author's, and then places spread between the limits."""
        for count in range(2 + _FURTHER_STARTS):
            x = []
            for index, (start, (low, high)) in enumerate(zip(given, self._limits, strict=True)):
                share = 0.15 + 0.7 * ((0.4 + count * 0.618 + index * 0.383 * count) % 1)
                stands = not count and start is not None and low <= start <= high
                x.append(start if stands else self._between(low, high, share, start or 1))
            self._usual = self._usual or [
                abs(each or self._between(*ends, 0.6, 1) or 1)
                for each, ends in zip(x, self._limits, strict=True)
            ]
            yield x

    def _between(self, low: Any, high: Any, share: float, guess: Any) -> Any:
        """Limits are often far wider than any value could be, so the guess sets the scale."""
        centre = min(max(self._mp.mpf(guess), low), high)
        reach = 30 * (abs(centre) or 1)
        low, high = max(low, centre - reach), min(high, centre + reach)
        return low + share * (high - low)

    def differ(self, first: Vector, second: Vector, share: float = _DISTINCT) -> bool:
        pairs = zip(first, second, self._usual, strict=True)
        return any(abs(a - b) > share * (abs(a) + abs(b) + usual / 100) for a, b, usual in pairs)

    def descent(self, x: Vector, tolerance: Any, known: Sequence[Vector] = ()) -> _Place:
        """It ends early on nearing a `known` solution."""
        mp, here = self._mp, self._at(x)
        damping, error, slopes = mp.mpf(1e-9), mp.inf, list[Vector]()
        for _ in range(_MOST_STEPS + mp.dps // 8):
            before, error = error, mp.zero
            if slopes:
                error = self._error(x, here, slopes)
            if not slopes or error > max(before * 1e-6, tolerance):  # or the old ones still serve
                slopes = self._slopes(x, here)
                error = self._error(x, here, slopes)
            if error <= tolerance or not all(self.differ(x, other, 1e-3) for other in known):
                break
            if not (better := self._step(x, here, slopes, min(damping, error * error))):
                break
            x, here, damping = better
        return self._with_zeros(_Place(x, error), slopes, tolerance)

    def _sizes(self, x: Vector, here: list[tuple[Any, Any]], slopes: list[Vector]) -> Vector:
        moved = (sum(abs(s * each) for s, each in zip(row, x, strict=True)) for row in slopes)
        return [size + more for (_, size), more in zip(here, moved, strict=True)]

    def _error(self, x: Vector, here: list[tuple[Any, Any]], slopes: list[Vector]) -> Any:
        pairs = zip(here, self._sizes(x, here, slopes), strict=True)
        return max(residual and abs(residual) / size for (residual, _), size in pairs)

    def _slopes(self, x: Vector, here: list[tuple[Any, Any]]) -> list[Vector]:
        mp, columns = self._mp, []
        for index, (low, high) in enumerate(self._limits):
            step = max(abs(x[index]), self._usual[index] * 1e-3) * mp.mpf(10) ** -(mp.dps // 3)
            step *= 1 if x[index] + step <= high else -1 if x[index] - step >= low else 0
            there = self._at([*x[:index], x[index] + step, *x[index + 1 :]]) if step else here
            columns.append(
                [(a - b) / (step or 1) for (a, _), (b, _) in zip(there, here, strict=True)]
            )
        return [list(row) for row in zip(*columns, strict=True)]

    def _step(
        self, x: Vector, here: list[tuple[Any, Any]], slopes: list[Vector], damping: Any
    ) -> tuple[Vector, list[tuple[Any, Any]], Any] | None:
        """With more and more damping, until the sum of squares falls."""
        mp, units = (
            self._mp,
            [abs(each) or usual for each, usual in zip(x, self._usual, strict=True)],
        )
        weights = [1 / (size or 1) for size in self._sizes(units, here, slopes)]
        matrix = mp.matrix(
            [
                [s * w * u for s, u in zip(row, units, strict=True)]
                for row, w in zip(slopes, weights, strict=True)
            ]
        )

        def weighted(values: list[tuple[Any, Any]]) -> Any:
            return mp.matrix([r * w for (r, _), w in zip(values, weights, strict=True)])

        normal, downhill = matrix.T * matrix, -(matrix.T * weighted(here))
        damping = max(damping, mp.mpf(10) ** -(mp.dps // 2))
        before = mp.norm(weighted(here))
        while damping < 1e6:
            moves = mp.lu_solve(normal + damping * mp.eye(len(x)), downhill)
            options = []
            for share in _SHARES:
                onward = [
                    self._within(each, each + share * move * unit, *ends)
                    for each, move, unit, ends in zip(x, moves, units, self._limits, strict=True)
                ]
                with suppress(EvaluationError):
                    there = self._at(onward)
                    options.append((mp.norm(weighted(there)) / before, onward, there))
                    if options[-1][0] < 1 - share / 2:
                        break
            left, onward, there = min(options, key=lambda each: each[0], default=(1, x, here))
            if left < 1:
                return onward, there, damping / 100
            damping = max(damping * 300, 1e-6)
        return None

    def _within(self, x: Any, onward: Any, low: Any, high: Any) -> Any:
        """Short of a limit, where there may be no value, unless the step ends just there."""
        limit = min(max(onward, low), high)
        return limit if abs(onward - limit) <= 1e-9 * abs(x - limit) else limit + (x - limit) / 8

    def _with_zeros(self, place: _Place, slopes: list[Vector], tolerance: Any) -> _Place:
        """An unknown that is zero is only ever neared, and slowly if it enters as its square."""
        pairs = zip(place.x, self._usual, self._limits, strict=True)
        x = [x * (abs(x) > 1e-6 * usual or not low <= 0 <= high) for x, usual, (low, high) in pairs]
        with suppress(EvaluationError):
            if x != place.x and (error := self._error(x, self._at(x), slopes)) <= tolerance:
                return _Place(x, error)
        return place
