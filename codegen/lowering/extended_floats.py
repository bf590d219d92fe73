"""Extended floats: a double's digits, with an exponent that neither overflows nor underflows.

An extended float is m * BASE**k, where k is a whole number held in a double, and m is zero or lies
within the square root of BASE of 1. This is plain Python that `routines.py` reads and every target
spells, so it keeps to assignments, conditional expressions and the functions imported here.
"""

from math import (
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atanh,
    cos,
    cosh,
    erf,
    exp,
    expm1,
    floor,
    log,
    log1p,
    log10,
    nan,
    pow,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from typing import NamedTuple

from headloss.symbolic.definition.special_functions import (
    real_besseli0,
    real_besseli1,
    real_besselj0,
    real_besselj1,
    real_besselk0,
    real_besselk1,
    real_bessely0,
    real_bessely1,
    scaled_i0,
    scaled_i1,
    scaled_k0,
    scaled_k1,
    TWO_BY_PI,
)

BASE, PER_BASE = 2.0**512, 2.0**-512
HIGH, LOW = 2.0**256, 2.0**-256
WHOLE, ROUNDER = 2.0**52, 1.5 * 2.0**52  # adding either leaves no fraction
LN_BASE, LOG10_BASE = 354.891356446692, 154.12735777995837
# The logarithm of BASE in two parts. The first times any k up to EXACT_K is exact.
LN_BASE_HEAD, LN_BASE_TAIL = 354.8913563489914, 9.770060437865409e-08
EXACT_K = 2.0**21
LN_2_LESS_GAMMA = 0.11593151565841245  # Euler's constant
MOST_K = 1e308  # beyond it an exponent has itself overflowed, and two cannot be told apart


class Wide(NamedTuple):
    m: float
    k: float


def wide_nearest(x: float) -> float:
    return (x + ROUNDER) - ROUNDER


def wide_scaled(m: float, k: float) -> Wide:
    lower = Wide(m * BASE, k - 1) if abs(m) < LOW else Wide(m, k)
    return Wide(m * PER_BASE, k + 1) if abs(m) >= HIGH else Wide(m, 0) if m == 0 else lower


def wide_of(x: float) -> Wide:
    once = wide_scaled(x, 0)
    return wide_scaled(once.m, once.k)


def wide_narrow(a: Wide) -> float:
    factor = BASE if a.k > 0 else PER_BASE
    first = a.m * factor if abs(a.k) >= 1 else a.m
    second = first * factor if abs(a.k) >= 2 else first
    return second * factor if abs(a.k) >= 3 else second


def wide_mantissa(a: Wide) -> float:
    return a.m


def wide_aligned(a: Wide, k: float) -> float:
    return a.m if a.k >= k else a.m * PER_BASE if a.k + 1 >= k else a.m * 0


def wide_neg(a: Wide) -> Wide:
    return Wide(-a.m, a.k)


def wide_abs(a: Wide) -> Wide:
    return Wide(abs(a.m), a.k)


def wide_add(a: Wide, b: Wide) -> Wide:
    k = a.k if b.m == 0 or (a.m != 0 and a.k > b.k) else b.k
    lost = a.k == b.k and abs(k) > MOST_K and a.m * b.m < 0
    return wide_scaled(nan if lost else wide_aligned(a, k) + wide_aligned(b, k), k)


def wide_sub(a: Wide, b: Wide) -> Wide:
    return wide_add(a, wide_neg(b))


def wide_excess(a: Wide, b: Wide) -> float:
    """It has the sign of a - b."""
    return wide_mantissa(wide_sub(a, b))


def wide_min(a: Wide, b: Wide) -> Wide:
    return a if wide_excess(a, b) < 0 else b


def wide_max(a: Wide, b: Wide) -> Wide:
    return a if wide_excess(a, b) > 0 else b


def wide_product(m: float, j: float, k: float) -> Wide:
    """Vast exponents are rounded, so where two cancel nothing is known of what is left."""
    apart = j * k > 0 or abs(j + k) > EXACT_K + 1e-12 * abs(k)
    lost = abs(j) > EXACT_K and abs(k) > EXACT_K and not apart
    return wide_scaled(nan if lost else m, j + k)


def wide_mul(a: Wide, b: Wide) -> Wide:
    return wide_product(a.m * b.m, a.k, b.k)


def wide_div(a: Wide, b: Wide) -> Wide:
    return wide_product(a.m / b.m, a.k, -b.k)


def wide_sqrt(a: Wide) -> Wide:
    half = wide_nearest(0.5 * a.k)
    odd = a.k - 2 * half
    return wide_scaled(sqrt(a.m) * (HIGH if odd == 1 else LOW if odd == -1 else 1), half)


def wide_exp(a: Wide) -> Wide:
    x = wide_narrow(a)
    k = wide_nearest(x / LN_BASE)
    head = x - k * LN_BASE_HEAD
    tail = -k * LN_BASE_TAIL
    vast = exp(head + tail) if abs(head + tail) < 200 else 1 + a.m * 0
    return wide_scaled(exp(head) * exp(tail) if abs(k) <= EXACT_K else vast, k)


def wide_ln(a: Wide) -> Wide:
    return wide_of(log(a.m) + a.k * LN_BASE)


def wide_log10(a: Wide) -> Wide:
    return wide_of(log10(a.m) + a.k * LOG10_BASE)


def wide_expm1(a: Wide) -> Wide:
    x = wide_narrow(a)
    return a if a.k < 0 else wide_of(expm1(x)) if x < 700 else wide_exp(a)


def wide_log1p(a: Wide) -> Wide:
    return a if a.k < 0 else wide_of(log1p(a.m)) if a.k == 0 else wide_ln(a)


def wide_whole(a: Wide) -> bool:
    no_fraction = a.k == 0 and (abs(a.m) >= WHOLE or (abs(a.m) + WHOLE) - WHOLE == abs(a.m))
    return no_fraction or a.k > 0


def wide_pow(a: Wide, b: Wide) -> Wide:
    logarithm = wide_mul(b, wide_ln(wide_of(1) if a.m == 0 else wide_abs(a)))
    plain = a.k == 0 and b.k <= 0 and abs(wide_narrow(logarithm)) < 700
    of_zero = 1 if b.m == 0 else 0 if b.m > 0 else nan
    size = (
        wide_of(of_zero)
        if a.m == 0
        else wide_of(pow(abs(a.m), wide_narrow(b)))
        if plain
        else wide_exp(logarithm)
    )
    with_sign = (
        size
        if wide_whole(wide_mul(b, wide_of(0.5)))
        else wide_neg(size)
        if wide_whole(b)
        else wide_of(nan)
    )
    return with_sign if a.m < 0 else size


def wide_cosh(a: Wide) -> Wide:
    x = wide_narrow(a)
    return wide_of(cosh(x)) if abs(x) < 700 else wide_mul(wide_of(0.5), wide_exp(wide_abs(a)))


def wide_sinh(a: Wide) -> Wide:
    x = wide_narrow(a)
    large = wide_cosh(a) if x > 0 else wide_neg(wide_cosh(a))
    return a if a.k < 0 else wide_of(sinh(x)) if abs(x) < 700 else large


def wide_erf(a: Wide) -> Wide:
    return wide_mul(a, wide_of(1.1283791670955126)) if a.k < 0 else wide_of(erf(wide_narrow(a)))


def wide_sin(a: Wide) -> Wide:
    return a if a.k < 0 else wide_of(sin(wide_narrow(a)))


def wide_cos(a: Wide) -> Wide:
    return wide_of(cos(wide_narrow(a)))


def wide_tan(a: Wide) -> Wide:
    return a if a.k < 0 else wide_of(tan(wide_narrow(a)))


def wide_asin(a: Wide) -> Wide:
    return a if a.k < 0 else wide_of(asin(wide_narrow(a)))


def wide_acos(a: Wide) -> Wide:
    return wide_of(acos(wide_narrow(a)))


def wide_atan(a: Wide) -> Wide:
    return a if a.k < 0 else wide_of(atan(wide_narrow(a)))


def wide_tanh(a: Wide) -> Wide:
    return a if a.k < 0 else wide_of(tanh(wide_narrow(a)))


def wide_ln_of_twice(a: Wide) -> Wide:
    return wide_ln(wide_mul(wide_of(2), a))


def wide_asinh(a: Wide) -> Wide:
    large = wide_ln_of_twice(wide_of(1) if a.m == 0 else wide_abs(a))
    with_sign = large if a.m > 0 else wide_neg(large)
    return a if a.k < 0 else wide_of(asinh(a.m)) if a.k == 0 else with_sign


def wide_acosh(a: Wide) -> Wide:
    return wide_ln_of_twice(a) if a.k > 0 else wide_of(acosh(wide_narrow(a)))


def wide_atanh(a: Wide) -> Wide:
    return a if a.k < 0 else wide_of(atanh(wide_narrow(a)))


def wide_besselj0(a: Wide) -> Wide:
    return wide_of(real_besselj0(wide_narrow(a)))


def wide_besselj1(a: Wide) -> Wide:
    return wide_mul(a, wide_of(0.5)) if a.k < 0 else wide_of(real_besselj1(wide_narrow(a)))


def wide_grown(a: Wide, scaled: float) -> Wide:
    """scaled exp(a)/sqrt(abs(a))."""
    return wide_mul(wide_exp(a), wide_div(wide_of(scaled), wide_sqrt(wide_abs(a))))


def wide_besseli0(a: Wide) -> Wide:
    x = abs(wide_narrow(a))
    return wide_of(real_besseli0(x)) if x < 700 else wide_grown(wide_abs(a), scaled_i0(x))


def wide_besseli1(a: Wide) -> Wide:
    x = wide_narrow(a)
    side = 1 if x > 0 else -1
    return (
        wide_mul(a, wide_of(0.5))
        if a.k < 0
        else wide_of(real_besseli1(x))
        if abs(x) < 700
        else wide_grown(wide_abs(a), side * scaled_i1(abs(x)))
    )


def wide_besselk0(a: Wide) -> Wide:
    x = wide_narrow(a)
    return (
        wide_sub(wide_of(LN_2_LESS_GAMMA), wide_ln(a))
        if a.k < 0
        else wide_grown(wide_neg(a), scaled_k0(x))
        if x > 700
        else wide_of(real_besselk0(x))
    )


def wide_besselk1(a: Wide) -> Wide:
    x = wide_narrow(a)
    return (
        wide_div(wide_of(1), a)
        if a.k < 0 and a.m > 0
        else wide_grown(wide_neg(a), scaled_k1(x))
        if x > 700
        else wide_of(real_besselk1(x))
    )


def wide_bessely0(a: Wide) -> Wide:
    x = wide_narrow(a)
    return wide_mul(wide_of(-TWO_BY_PI), wide_besselk0(a)) if a.k < 0 else wide_of(real_bessely0(x))


def wide_bessely1(a: Wide) -> Wide:
    x = wide_narrow(a)
    return wide_mul(wide_of(-TWO_BY_PI), wide_besselk1(a)) if a.k < 0 else wide_of(real_bessely1(x))


def wide_floor(a: Wide) -> Wide:
    small = a.m * 0 - (1 if a.m < 0 else 0)
    return a if a.k > 0 else wide_of(small if a.k < 0 else floor(a.m))
