"""What each operation means over the real numbers, and where it has no value."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

_PLAIN: dict[str, Callable[..., Any]] = {
    **{op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "abs")},
    "min": min,
    "max": max,
}
# mpmath would spend unbounded time on such results; no double comes near them.
_LARGEST_LOGARITHM = 1e6


class DomainError(ArithmeticError):
    pass


def apply(mp: Any, op: str, operands: Sequence[Any]) -> Any:
    """Apply an operation in the mpmath context `mp`."""
    if op in _PLAIN:
        return _PLAIN[op](*operands)
    if op == "pi":
        return +mp.pi
    first, last = operands[0], operands[-1]
    if op == "div":
        if not last:
            raise DomainError("division by zero")
        return first / last
    if op == "pow":
        return _power(mp, first, last)
    if op == "sqrt" and first < 0:
        raise DomainError("square root of a negative number")
    if op in ("ln", "log10") and first <= 0:
        raise DomainError("logarithm of a number that is not positive")
    if op in ("asin", "acos") and abs(first) > 1:
        raise DomainError("argument beyond -1 to 1")
    if op in ("exp", "sinh", "cosh") and abs(first) > _LARGEST_LOGARITHM:
        if op == "exp" and first < 0:
            return mp.zero
        raise DomainError("overflow")
    if op in ("sin", "cos", "tan") and mp.mag(first) > mp.prec:
        raise DomainError("angle too large")
    return getattr(mp, op)(first)


def _power(mp: Any, base: Any, exponent: Any) -> Any:
    if not base and exponent < 0:
        raise DomainError("division by zero")
    if not mp.isint(exponent) and base < 0:
        raise DomainError("fractional power of a negative number")
    if base and mp.mag(exponent) > 10:
        logarithm = exponent * mp.ln(abs(base))
        if logarithm > _LARGEST_LOGARITHM:
            raise DomainError("overflow")
        if logarithm < -_LARGEST_LOGARITHM:
            return mp.zero
    return base**exponent
