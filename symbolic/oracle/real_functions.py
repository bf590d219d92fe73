"""What each operation means over the real numbers, and where it has no value.

This takes no rule from the table of operations, so that a mistake in either shows.
"""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from headloss.common.errors import EvaluationError

from ..definition.operations import BESSEL, MissingRule
from .bessel import bessel
from .digits import magnitude, sign

_PLAIN: dict[str, Callable[..., Any]] = {
    **{op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "abs")},
    "min": min,
    "max": max,
}
# Bits of a result's logarithm. Any double's exp is within it; far beyond, mpmath would never end.
_LARGEST_LOGARITHM = 1100
_DEEPEST_TAIL = 1000  # beyond it, what is left is below the doubles
_NOT_POSITIVE = "logarithm of a number that is not positive"


@dataclass(frozen=True)
class RealFunction:
    """mpmath's function of the same name. The callables take the context `mp` first."""

    # By about how many bits it magnifies a relative error, from its argument and its result.
    lost: Callable[[Any, Any, Any], Any]
    outside: Callable[[Any, Any], bool] | None = None  # whether it has no value for an argument
    reason: str = ""
    pole: bool = False  # all digits are lost only beside an end at which it has no value
    # It nears -1 or 1 as exp(-depth): the depth at an argument, and its divisor in `bits_spanned`.
    tail: tuple[Callable[[Any], Any], int] | None = None


def _none(mp: Any, x: Any, y: Any) -> Any:
    return 0


def _near_a_root(mp: Any, x: Any, y: Any) -> Any:
    return magnitude(mp, x) - magnitude(mp, y)


def _near_one(mp: Any, x: Any, y: Any) -> Any:
    return -magnitude(mp, 1 - abs(x))


def _with_size(mp: Any, x: Any, y: Any) -> Any:
    return magnitude(mp, x)


def _vast(mp: Any, x: Any) -> bool:
    return bool(magnitude(mp, x) > _LARGEST_LOGARITHM)


def _of_the_second_kind(lost: Callable[[Any, Any, Any], Any]) -> RealFunction:
    reason = "argument not positive, or too large"
    return RealFunction(lost, lambda mp, x: sign(mp, x) <= 0 or _vast(mp, x), reason)


_LOGARITHM = RealFunction(
    lambda mp, x, y: -magnitude(mp, y), lambda mp, x: sign(mp, x) <= 0, _NOT_POSITIVE
)
_WAVE = RealFunction(_near_a_root, _vast, "angle too large")
_ARC = RealFunction(_near_one, lambda mp, x: abs(x) > 1, "argument beyond -1 to 1")
REAL_FUNCTIONS = {
    **dict.fromkeys(("atan", "asinh", "sign", "floor"), RealFunction(_none)),
    **dict.fromkeys(("ln", "log10"), _LOGARITHM),
    **dict.fromkeys(("sin", "cos"), _WAVE),
    **dict.fromkeys(("asin", "acos"), _ARC),
    **dict.fromkeys(("exp", "sinh", "cosh"), RealFunction(_with_size, _vast, "overflow")),
    "sqrt": RealFunction(_none, lambda mp, x: sign(mp, x) < 0, "square root of a negative number"),
    "tan": RealFunction(
        lambda mp, x, y: magnitude(mp, x) + abs(magnitude(mp, y)), _vast, _WAVE.reason
    ),
    "acosh": RealFunction(_near_one, lambda mp, x: x < 1, "argument below 1"),
    "atanh": RealFunction(
        _near_one, lambda mp, x: abs(x) >= 1, "argument not between -1 and 1", pole=True
    ),
    **dict.fromkeys(
        ("besselj0", "besselj1"), RealFunction(_near_a_root, _vast, "argument too large")
    ),
    **dict.fromkeys(("besseli0", "besseli1"), RealFunction(_with_size, _vast, "overflow")),
    **dict.fromkeys(("bessely0", "bessely1"), _of_the_second_kind(_near_a_root)),
    **dict.fromkeys(("besselk0", "besselk1"), _of_the_second_kind(_with_size)),
    "tanh": RealFunction(_none, tail=(abs, 1)),
    "erf": RealFunction(_none, tail=(lambda x: x * x, 2)),
    "expm1": RealFunction(
        lambda mp, x, y: magnitude(mp, x) if x > 0 else 0, _vast, "overflow", tail=(operator.neg, 1)
    ),
    "log1p": RealFunction(
        lambda mp, x, y: -magnitude(mp, 1 + x), lambda mp, x: x <= -1, _NOT_POSITIVE, pole=True
    ),
}
TAILS = {op: each.tail for op, each in REAL_FUNCTIONS.items() if each.tail}


class OutOfDigits(EvaluationError):
    """There may be a value, but the oracle cannot tell it."""


class DomainError(ArithmeticError):
    """It reaches users as `told_as`, with the expression and its values."""

    told_as: type[EvaluationError] = EvaluationError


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
    if op == "atan2":
        if not (first or last):
            raise DomainError("the origin has no angle")
        return mp.atan2(first, last)
    if (function := REAL_FUNCTIONS.get(op)) is None:
        raise MissingRule(op, "meaning in the oracle")
    if function.tail and function.tail[0](first) > mp.prec:  # within a rounding of -1 or 1
        return mp.sign(first)
    if function.outside and function.outside(mp, first):
        if op == "exp" and first < 0:
            return mp.zero
        raise DomainError(function.reason)
    if op == "log10":  # as mpmath has it, but for working out ln(10) each time
        return mp.ln(first, prec=mp.prec + 20) / _ln_of_ten(mp, mp.prec + 20)
    return in_mpmath(mp, op, first)


def in_mpmath(mp: Any, op: str, x: Any) -> Any:
    return bessel(mp, *BESSEL[op], x) if op in BESSEL else getattr(mp, op)(x)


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
    lost: Callable[[Any, Any, Any], Any]
    if op in ("add", "sub", "pow"):
        lost, x = (_with_size, operands[1]) if op == "pow" else (_near_a_root, operands[0])
    elif op in REAL_FUNCTIONS:
        lost, x = REAL_FUNCTIONS[op].lost, operands[0]
    else:  # products, quotients, and what only selects
        return 0
    return lost(mp, x, result) if operands[0] else 0


def bits_spanned(mp: Any, op: str, operands: Sequence[Any], result: Any) -> int:
    """How far from 1 the sizes are that an operation deals in, such as that of 1 - tanh(x)."""
    if op in TAILS and 1 < (depth := TAILS[op][0](operands[0])) < _DEEPEST_TAIL:
        return int(depth) // TAILS[op][1]
    return abs(int(magnitude(mp, result))) if result else 0
