"""The oracle's root finder: derivative-free, and checked by a change of sign."""

from collections.abc import Callable
from typing import Any

_NARROWING_STEPS = 10


def bracketed_root(
    mp: Any, residual: Callable[[Any], Any], low: Any, high: Any, digits: int
) -> Any | None:
    """
    A root between `low` and `high` to `digits` digits; None without a sign change, or at a pole.
    """
    at_low, at_high = residual(low), residual(high)
    if not at_low or not at_high:
        return high if at_low else low
    if at_low * at_high > 0:
        return None
    tolerance = mp.mpf(10) ** -digits
    steps = _NARROWING_STEPS
    # mpmath's solver is quick once the bracket is narrow; bisection carries on if it is not yet.
    while steps < 16 * mp.prec:
        for _ in range(steps):
            middle = (
                mp.sqrt(low * high) if low > 0 else 0 * low if low < 0 < high else (low + high) / 2
            )
            at_middle = residual(middle)
            if not at_middle:
                return middle
            if at_middle * at_low > 0:
                low, at_low = middle, at_middle
            else:
                high, at_high = middle, at_middle
        scale = max(abs(at_low), abs(at_high))
        try:
            root = mp.findroot(
                lambda x, scale=scale: residual(x) / scale,
                (low, high),
                solver="anderson",
                tol=tolerance / 1000,
                verify=False,
            )
        except ZeroDivisionError:
            root = low
        before, after = residual(root * (1 - tolerance)), residual(root * (1 + tolerance))
        if before * after <= 0 and min(low, high) <= root <= max(low, high):
            return root if abs(before) <= scale else None
        if abs(high - low) <= tolerance * abs(low):
            return None
        steps *= 2
    return None
