"""erf and the Bessel functions of orders 0 and 1, in doubles, for the languages that lack them.

This is plain Python that `codegen/lowering/routines.py` reads and every target spells, so it keeps
to assignments, conditional expressions, `polynomial` and the functions imported here. Each function
is a polynomial near zero, and further out its asymptotic form times a polynomial.
"""

from functools import reduce
from math import cos, exp, log, sin, sqrt

from . import special_coefficients as table

TWO_BY_PI, PER_ROOT_PI = 0.6366197723675814, 0.5641895835477563


def polynomial(s: float, coefficients: tuple[float, ...]) -> float:
    return reduce(lambda total, coefficient: coefficient + s * total, reversed(coefficients))


def erf_far(x: float) -> float:
    s = 6 / (x + 2) - 1
    return 1 - exp(-x * x) * polynomial(s, table.ERF_FAR) / x


def real_erf(x: float) -> float:
    """The error function."""
    s = 2 * x * x - 1
    far = erf_far(1 if abs(x) < 1 else abs(x))
    return x + x * polynomial(s, table.ERF_NEAR) if abs(x) < 1 else -far if x < 0 else far


def hankel_p0(x: float) -> float:
    s = 8 / x - 1
    return polynomial(s, table.P0_FAR)


def hankel_q0(x: float) -> float:
    s = 8 / x - 1
    return polynomial(s, table.Q0_FAR) / x


def hankel_p1(x: float) -> float:
    s = 8 / x - 1
    return polynomial(s, table.P1_FAR)


def hankel_q1(x: float) -> float:
    s = 8 / x - 1
    return polynomial(s, table.Q1_FAR) / x


def hankel_wave(x: float, p: float, q: float) -> float:
    """sqrt(2/(pi x)) (p cos(x - pi/4) + q sin(x - pi/4)), without rounding the angle."""
    return ((p - q) * cos(x) + (p + q) * sin(x)) * PER_ROOT_PI / sqrt(x)


def real_besselj0(x: float) -> float:
    """The Bessel function J0."""
    a = abs(x)
    s = a * a / 8 - 1
    near = 1 - a * a * polynomial(s, table.J0_NEAR)
    return near if a < 4 else hankel_wave(a, hankel_p0(a), -hankel_q0(a))


def real_besselj1(x: float) -> float:
    """The Bessel function J1."""
    a = abs(x)
    s = a * a / 8 - 1
    near = a * (0.5 - a * a * polynomial(s, table.J1_NEAR))
    of_size = near if a < 4 else hankel_wave(a, hankel_q1(a), hankel_p1(a))
    return -of_size if x < 0 else of_size


def real_bessely0(x: float) -> float:
    """The Bessel function Y0."""
    s = x * x / 8 - 1
    return (
        TWO_BY_PI * log(x) * real_besselj0(x) + polynomial(s, table.Y0_NEAR)
        if x < 4
        else hankel_wave(x, hankel_q0(x), hankel_p0(x))
    )


def real_bessely1(x: float) -> float:
    """The Bessel function Y1."""
    s = x * x / 8 - 1
    return (
        TWO_BY_PI * (log(x) * real_besselj1(x) - 1 / x) + x * polynomial(s, table.Y1_NEAR)
        if x < 4
        else hankel_wave(x, -hankel_p1(x), hankel_q1(x))
    )


def scaled_i0(x: float) -> float:
    """I0(x) sqrt(x)/exp(x), from 8 on."""
    s = 16 / x - 1
    return polynomial(s, table.I0_FAR)


def scaled_i1(x: float) -> float:
    """I1(x) sqrt(x)/exp(x), from 8 on."""
    s = 16 / x - 1
    return polynomial(s, table.I1_FAR)


def unscaled_i(x: float, scaled: float) -> float:
    """In halves, since exp(x) overflows before the result does."""
    return exp(x) * (scaled / sqrt(x)) if x < 700 else exp(x / 2) * (scaled / sqrt(x)) * exp(x / 2)


def real_besseli0(x: float) -> float:
    """The modified Bessel function I0."""
    a = abs(x)
    s = a * a / 64
    return 1 + a * a * polynomial(s, table.I0_NEAR) if a < 8 else unscaled_i(a, scaled_i0(a))


def real_besseli1(x: float) -> float:
    """The modified Bessel function I1."""
    a = abs(x)
    s = a * a / 64
    near = a * (0.5 + a * a * polynomial(s, table.I1_NEAR))
    of_size = near if a < 8 else unscaled_i(a, scaled_i1(a))
    return -of_size if x < 0 else of_size


def scaled_k0(x: float) -> float:
    """K0(x) sqrt(x) exp(x), from 1 on."""
    s = 6 / (x + 2) - 1
    return polynomial(s, table.K0_FAR)


def scaled_k1(x: float) -> float:
    """K1(x) sqrt(x) exp(x), from 1 on."""
    s = 6 / (x + 2) - 1
    return polynomial(s, table.K1_FAR)


def real_besselk0(x: float) -> float:
    """The modified Bessel function K0."""
    s = 2 * x * x - 1
    return (
        polynomial(s, table.K0_NEAR) - log(x) * real_besseli0(x)
        if x < 1
        else exp(-x) * (scaled_k0(x) / sqrt(x))
    )


def real_besselk1(x: float) -> float:
    """The modified Bessel function K1."""
    s = 2 * x * x - 1
    return (
        1 / x + (log(x) * real_besseli1(x) + x * polynomial(s, table.K1_NEAR))
        if x < 1
        else exp(-x) * (scaled_k1(x) / sqrt(x))
    )
