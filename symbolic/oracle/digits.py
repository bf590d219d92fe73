"""Size, sign and nearest double of a number, read from the digits that mpmath holds.

Each answers as mpmath's own function does, which first tries every kind of number and so takes
longer than a multiplication.
"""

import math
from collections.abc import Iterable
from typing import Any

from mpmath.libmp import MPZ

_WITHIN_DOUBLES = 1000  # bits, of a mantissa and of an exponent


def magnitude(mp: Any, value: Any) -> Any:
    """The n for which 2^(n - 1) <= |value| < 2^n."""
    try:
        _, mantissa, exponent, length = value._mpf_
    except AttributeError:
        return mp.mag(value)
    return exponent + length if mantissa else mp.mag(value)


def farthest_magnitude(values: Iterable[Any]) -> int:
    """The largest |magnitude| among mpmath's numbers, passing over None and zero."""
    parts = [value._mpf_ for value in values if value is not None]
    return max([abs(exponent + length) for _, _, exponent, length in parts], default=0)


def sign(mp: Any, value: Any) -> int:
    negative, mantissa, _, _ = getattr(value, "_mpf_", (0, 0, 0, 0))
    return 1 - 2 * int(negative) if mantissa else int(mp.sign(value))


def double(value: Any) -> float:
    try:
        negative, mantissa, exponent, length = value._mpf_
    except AttributeError:
        return float(value)
    if mantissa and length < _WITHIN_DOUBLES and abs(exponent + length) < _WITHIN_DOUBLES:
        return math.ldexp(-int(mantissa) if negative else int(mantissa), exponent)
    return float(value)


def two_doubles(value: Any) -> tuple[float, float]:
    """The double nearest to one of mpmath's numbers, and that nearest to what it leaves."""
    negative, mantissa, exponent, length = value._mpf_
    if (
        mantissa
        and length < _WITHIN_DOUBLES
        and max(-exponent, exponent + length) < _WITHIN_DOUBLES
    ):
        whole = -int(mantissa) if negative else int(mantissa)
        head = float(whole)
        return math.ldexp(head, exponent), math.ldexp(whole - int(head), exponent)
    return (head := double(value)), double(value - head)


def exactly(mp: Any, value: float) -> Any:
    """A finite double as one of mpmath's numbers, which have more bits."""
    if not value:
        return mp.zero
    numerator, denominator = abs(value).as_integer_ratio()
    zeros = (numerator & -numerator).bit_length() - 1
    odd, exponent = numerator >> zeros, zeros + 1 - denominator.bit_length()
    return mp.make_mpf((int(value < 0), MPZ(odd), exponent, odd.bit_length()))
