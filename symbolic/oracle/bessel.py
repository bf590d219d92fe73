"""The Bessel functions at any precision.

mpmath takes Y and K of an integer order as limits of other orders, which costs seconds at the
hundreds of digits that a cancellation asks for. Their ascending series are quick.
"""

from itertools import count
from typing import Any


def bessel(mp: Any, word: str, order: int, x: Any) -> Any:
    """`word` is mpmath's name for the function, and the order is 0 or 1."""
    if word in ("besselj", "besseli"):
        return getattr(mp, word)(order, x)
    ascending = x < mp.prec  # beyond that, the asymptotic series has all the digits
    with mp.extraprec(60 + (3 * int(x) if ascending else 0)):  # the terms grow to exp(x)
        if word == "besselk" and ascending:
            value = _series(mp, order, x, 1) * (1 if order else -1) + order / x
        elif word == "besselk":
            value = mp.besselk(order, x)
        elif ascending:
            value = (_series(mp, order, x, -1) - order / x) * 2 / mp.pi
        else:  # the imaginary part of Hankel's function
            value = (mp.besselk(order, mp.mpc(0, -x)) / mp.j ** (order + 1)).imag * 2 / mp.pi
    return +value


def _series(mp: Any, order: int, x: Any, sign: int) -> Any:
    """That of I, or with the negative sign of J, each term times a logarithm less two digammas."""
    term, weight = (x / 2) ** order, mp.ln(x / 2) + mp.euler - mp.mpf(order) / 2
    total, least, ratio = mp.zero, term * mp.eps * mp.exp(-x), sign * x * x / 4
    for k in count(1):
        total += term * weight
        term = term * ratio / (k * (k + order))
        weight -= mp.mpf(2 * k + order) / (2 * k * (k + order))
        if abs(term) < least:
            break
    return total
