"""What each operation means over the real numbers, and where it has no value."""

import operator
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from ...common.errors import EvaluationError
from .digits import magnitude, sign

_PLAIN: dict[str, Callable[..., Any]] = {
    **{op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "abs")},
    "min": min,
    "max": max,
}
# Bits of a result's logarithm. Any double's exp is within it; far beyond, mpmath would never end.
_LARGEST_LOGARITHM = 1100
LEVELLING = {"tanh": 1, "erf": 2}  # each nears 1 as the exponential of this power
_DEEPEST_TAIL = 1000  # beyond it, what is left is below the doubles
_MAGNIFYING = {"add", "sub", "ln", "log10", "exp", "pow", "sinh", "cosh"}
_MAGNIFYING |= {"sin", "cos", "tan", "asin", "acos", "acosh", "atanh"}


class OutOfDigits(EvaluationError):
    """There may be a value, but the oracle cannot tell it."""


class DomainError(ArithmeticError):
    pass


@lru_cache(maxsize=4096)
def constant(mp: Any, precision: int, written: str) -> Any:
    return mp.mpf(written)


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
    if op == "sqrt" and sign(mp, first) < 0:
        raise DomainError("square root of a negative number")
    if op in ("ln", "log10") and sign(mp, first) <= 0:
        raise DomainError("logarithm of a number that is not positive")
    if op in ("asin", "acos") and abs(first) > 1:
        raise DomainError("argument beyond -1 to 1")
    if op == "acosh" and first < 1:
        raise DomainError("argument below 1")
    if op == "atanh" and abs(first) >= 1:
        raise DomainError("argument not between -1 and 1")
    if op == "atan2":
        if not (first or last):
            raise DomainError("the origin has no angle")
        return mp.atan2(first, last)
    if op in ("exp", "sinh", "cosh") and magnitude(mp, first) > _LARGEST_LOGARITHM:
        if op == "exp" and first < 0:
            return mp.zero
        raise DomainError("overflow")
    if op in ("sin", "cos", "tan") and magnitude(mp, first) > _LARGEST_LOGARITHM:
        raise DomainError("angle too large")
    if op in LEVELLING and abs(first) ** LEVELLING[op] > mp.prec:  # within a rounding of 1
        return mp.sign(first)
    if op == "log10":  # as mpmath has it, but for working out ln(10) each time
        return mp.ln(first, prec=mp.prec + 20) / _ln_of_ten(mp, mp.prec + 20)
    return getattr(mp, op)(first)


@lru_cache(maxsize=64)
def _ln_of_ten(mp: Any, precision: int) -> Any:
    return mp.ln(10, prec=precision)


def _power(mp: Any, base: Any, exponent: Any) -> Any:
    if not base and exponent < 0:
        raise DomainError("division by zero")
    if sign(mp, base) < 0 and not mp.isint(exponent):
        raise DomainError("fractional power of a negative number")
    if not base or magnitude(mp, exponent) <= 10:
        return base**exponent
    size = apply(mp, "exp", [exponent * mp.ln(abs(base))])
    odd = base < 0 and not mp.isint(exponent / 2)
    return -size if odd else size


def bits_lost(mp: Any, op: str, operands: Sequence[Any], result: Any) -> Any:
    """By about how many bits an operation magnifies its operands' relative errors."""
    if op not in _MAGNIFYING or not operands[0]:
        return 0
    first = operands[0]
    if op in ("ln", "log10"):
        return -magnitude(mp, result)
    if op in ("asin", "acos", "acosh", "atanh"):
        return -magnitude(mp, 1 - abs(first))
    if op in ("exp", "sinh", "cosh", "pow"):
        return magnitude(mp, operands[-1])
    return (
        magnitude(mp, first) - magnitude(mp, result) if op != "tan" else _at_tan(mp, first, result)
    )


def _at_tan(mp: Any, angle: Any, tangent: Any) -> Any:
    return magnitude(mp, angle) + abs(magnitude(mp, tangent))


def bits_spanned(mp: Any, op: str, operands: Sequence[Any], result: Any) -> int:
    """How far from 1 the sizes are that an operation deals in, such as that of 1 - tanh(x)."""
    if op in LEVELLING and 1 < abs(operands[0]) ** LEVELLING[op] < _DEEPEST_TAIL:
        return int(abs(operands[0]) ** LEVELLING[op]) // LEVELLING[op]
    return abs(int(magnitude(mp, result))) if result else 0
