"""The oracle's root finder: derivative-free, and checked by a change of sign."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from headloss.common.errors import EvaluationError

from .digits import double, sign

_NARROWING_STEPS = 10
_MOST_SECANTS = 16


def bracketed_root(
    mp: Any,
    residual: Callable[[Any], Any],
    low: Any,
    high: Any,
    digits: int,
    expensive: bool = False,
) -> Any | None:
    """A root between `low` and `high` to `digits` digits; None if the sign changes at no zero.

    Of several, the halvings choose one. For an `expensive` residual they end once it is straight.
    """
    limits = low, high = min(low, high), max(low, high)
    at_low, at_high = residual(low), residual(high)
    if not at_low or not at_high:
        return high if at_low else low
    if at_low * at_high > 0:
        return None
    tolerance = mp.mpf(10) ** -digits
    steps = _NARROWING_STEPS
    # mpmath's solver is quick on a narrow or straight stretch; bisection carries on if it fails.
    while steps < 16 * mp.prec:
        for _ in range(steps):
            middle = _middle(mp, low, high)
            try:
                at_middle = residual(middle)
            except EvaluationError:  # 0/0 is likeliest at 0 and 1, which are likely middles
                middle = low + (high - low) / mp.e
                at_middle = residual(middle)
            if not at_middle:
                return middle
            hasty = expensive and steps == _NARROWING_STEPS
            straight = hasty and _is_straight((low, middle, high), (at_low, at_middle, at_high))
            if sign(mp, at_middle) == sign(mp, at_low):
                low, at_low = middle, at_middle
            else:
                high, at_high = middle, at_middle
            if straight:
                break
        root = _polished(mp, residual, low, high, (at_low, at_high), tolerance)
        if abs(high - low) <= tolerance * abs(low):
            root = low
        before, after = (residual(x) for x in _around(root, tolerance, *limits))
        if root and before * after <= 0:
            if abs(after - before) < min(abs(at_low), abs(at_high)) * (
                1e-14 if expensive else 1e-10
            ):
                return root
            # Across a pole or a step, the residual changes as much over a short way as a long one.
            first, last = (residual(x) for x in _around(root, tolerance * 10**8, *limits))
            return root if abs(after - before) <= abs(last - first) * 0.9 else None
        steps *= 2
    return None


def nearby_root(
    mp: Any, residual: Callable[[Any], Any], guess: Any, low: Any, high: Any, digits: int
) -> Any | None:
    """By secants from a guess; None unless they close in at once."""
    tolerance = mp.mpf(10) ** -digits
    before, x = guess, guess * (1 + mp.mpf(10) ** -12)
    with suppress(EvaluationError, ZeroDivisionError):
        at_before = residual(before)
        for _ in range(_MOST_SECANTS):
            if not low < x < high:
                break
            step = (here := residual(x)) * (x - before) / (here - at_before)
            if abs(step) <= tolerance * abs(x) and abs(x - before) < 1e-11 * abs(x):
                return x - step
            before, at_before, x = x, here, x - step
    return None


def _middle(mp: Any, low: Any, high: Any) -> Any:
    """By orders of magnitude, since a root may be of any size."""
    if product := low * high:
        return sign(mp, low) * mp.sqrt(product) if sign(mp, product) > 0 else mp.zero
    far = low + high
    return far * min(abs(far), 1 / abs(far), mp.mpf(0.25))


def _is_straight(places: Sequence[Any], values: Sequence[Any]) -> bool:
    """Whether the slopes on both sides of a middle that is near to neither end are alike."""
    (low, middle, high), (at_low, at_middle, at_high) = map(double, places), map(double, values)
    before, after = middle - low, high - middle
    if not 0 < before < 8 * after < 64 * before:
        return False
    first, last = (at_middle - at_low) / before, (at_high - at_middle) / after
    return abs(first - last) < 0.2 * abs(last)


def _around(root: Any, share: Any, low: Any, high: Any) -> tuple[Any, Any]:
    return max(low, root - abs(root) * share), min(high, root + abs(root) * share)


def _polished(
    mp: Any, residual: Callable[[Any], Any], low: Any, high: Any, at_ends: Any, tolerance: Any
) -> Any:
    """What mpmath's solver makes of a bracket. Its tolerances are absolute, so all is scaled."""
    size, scale = max(abs(low), abs(high)), max(map(abs, at_ends))
    ends = low / size, high / size

    def scaled(x: Any) -> Any:
        known = x in ends  # the solver begins by asking for these, one of them twice
        return (at_ends[x != ends[0]] if known else residual(min(max(x * size, low), high))) / scale

    try:
        share = mp.findroot(
            scaled,
            ends,
            solver="anderson",
            tol=tolerance / 1000,
            verify=False,
        )
    except (ZeroDivisionError, EvaluationError):
        return low
    return min(max(share * size, low), high)
