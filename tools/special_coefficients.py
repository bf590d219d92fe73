"""Derive the polynomials of `symbolic/definition/special_functions.py`, and print them as a module.

    python tools/special_coefficients.py > symbolic/definition/special_coefficients.py

Each interpolates its function at Chebyshev's points of -1 <= s <= 1, and is cut off where the terms
left out add up to less than a quarter of a rounding.
"""

import textwrap
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import mpmath

mp = mpmath.MPContext()
mp.dps = 40
NODES = 48
SHIFTED = ("I0_NEAR", "I1_NEAR")  # so that their terms are all positive
Real = Any
HEADER = '''"""Coefficients from the constant term up, written by tools/special_coefficients.py."""

# fmt: off'''


def fitted(
    function: Callable[[Real], Real], place: Callable[[Real], Real], shifted: bool
) -> list[float]:
    """The coefficients of function(place(s)), in powers of s or else of (s + 1)/2."""
    angles = [mp.pi * (k + 0.5) / NODES for k in range(NODES)]
    values = [function(place(mp.cos(angle))) for angle in angles]
    series = [
        mp.fdot(values, [mp.cos(n * angle) for angle in angles]) * (2 if n else 1) / NODES
        for n in range(NODES)
    ]
    allowed = min(max(map(abs, values)), 1) * mp.mpf(2) ** -56
    count = next(n for n in range(NODES - 4) if mp.fsum(series[n:], absolute=True) < allowed)
    chebyshev = [[1], [-1, 2] if shifted else [0, 1]]
    offset, scale = chebyshev[1]
    while len(chebyshev) < count:
        before, last = chebyshev[-2:]
        rows = zip([*last, 0], [0, *last], [*before, 0, 0], strict=True)
        chebyshev.append([2 * (offset * a + scale * b) - c for a, b, c in rows])
    return [
        float(mp.fsum(series[n] * chebyshev[n][power] for n in range(power, count)))
        for power in range(count)
    ]


def up_to(end: float) -> Callable[[Real], Real]:
    """s = 2 (x/end)**2 - 1."""
    return lambda s: end * mp.sqrt((s + 1) / 2)


def hankel(order: int, part: int, x: Real) -> Real:
    """P, or x Q, in J + iY = (P + iQ) exp(i (x - order pi/2 - pi/4)) sqrt(2/(pi x))."""
    turned = (
        mp.hankel1(order, x) * mp.expj(mp.pi * (2 * order + 1) / 4 - x) * mp.sqrt(mp.pi * x / 2)
    )
    return x * turned.imag if part else turned.real


def polynomials() -> Iterator[tuple[str, Callable[[Real], Real], Callable[[Real], Real]]]:
    j, y, i, k, ln = mp.besselj, mp.bessely, mp.besseli, mp.besselk, mp.ln
    yield "ERF_NEAR", lambda x: mp.erf(x) / x - 1, up_to(1)
    yield "ERF_FAR", lambda x: mp.erfc(x) * mp.exp(x * x) * x, lambda s: 6 / (s + 1) - 2
    yield "J0_NEAR", lambda x: (1 - j(0, x)) / x**2, up_to(4)
    yield "J1_NEAR", lambda x: (0.5 - j(1, x) / x) / x**2, up_to(4)
    yield "Y0_NEAR", lambda x: y(0, x) - 2 / mp.pi * ln(x) * j(0, x), up_to(4)
    yield "Y1_NEAR", lambda x: (y(1, x) - 2 / mp.pi * (ln(x) * j(1, x) - 1 / x)) / x, up_to(4)
    for order in (0, 1):
        for part, letter in enumerate("PQ"):
            yield f"{letter}{order}_FAR", partial(hankel, order, part), lambda s: 8 / (s + 1)
    yield "I0_NEAR", lambda x: (i(0, x) - 1) / x**2, up_to(8)
    yield "I1_NEAR", lambda x: (i(1, x) / x - 0.5) / x**2, up_to(8)
    yield "K0_NEAR", lambda x: k(0, x) + ln(x) * i(0, x), up_to(1)
    yield "K1_NEAR", lambda x: (k(1, x) - ln(x) * i(1, x) - 1 / x) / x, up_to(1)
    for n in (0, 1):
        yield f"I{n}_FAR", lambda x, n=n: i(n, x) * mp.exp(-x) * mp.sqrt(x), lambda s: 16 / (s + 1)
        yield (
            f"K{n}_FAR",
            lambda x, n=n: k(n, x) * mp.exp(x) * mp.sqrt(x),
            lambda s: 6 / (s + 1) - 2,
        )


if __name__ == "__main__":
    print(HEADER)
    for label, function, place in polynomials():
        listed = " ".join(f"{each!r}," for each in fitted(function, place, label in SHIFTED))
        print(f"{label} = (\n{textwrap.indent(textwrap.fill(listed, 96), '    ')}\n)")
