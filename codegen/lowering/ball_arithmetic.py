"""Ball arithmetic: about 48 digits, with a bound on what they may be off by.

A ball is (m + m2 + m3 ± r) * BASE**k. Its three parts need not be adjacent, so 1 + 1e-100 is exact,
and the radius grows only by what an operation really drops. No result depends on whether a compiler
fuses a product into a sum. `routines.py` reads this file as it does `extended_floats.py`.
"""

from math import atan, cos, factorial, inf, log, log1p, nan, pow, sin, sqrt
from typing import NamedTuple

from .extended_floats import BASE, HIGH, LN_BASE, LOW, PER_BASE, ROUNDER, WHOLE

LEAST = 2.0**-480  # a smaller part goes into the radius, so that no product underflows
UP = 1 + 2.0**-48  # covers the roundings of a radius
TIE = 2.0**-100  # relative; balls this small that overlap count as equal
VOUCHED = 2.0**-31  # the largest relative radius of a result
# Of the exponential of more than VAST only the exponent is known, to 15 digits. It may be compared,
# absorbed or have its logarithm taken, but where two such exponents cancel nothing is left.
VAST, VAST_K = 1e15, 1e9
LN2, LN2_2, LN2_3 = 0.6931471805599453, 2.3190468138462996e-17, 5.707708438416212e-34
PI, PI_2, PI_3 = 3.141592653589793, 1.2246467991473532e-16, -2.9947698097183397e-33
# Taylor's coefficients, highest first. Times 22! they are all exact doubles.
SCALE = float(factorial(22))
EXPM1_TERMS = tuple(SCALE / factorial(n) for n in range(21, 0, -1))
VERSINE_TERMS = tuple(SCALE / factorial(n) for n in range(20, 0, -2))


class Ball(NamedTuple):
    m: float
    k: float
    m2: float
    m3: float
    r: float


def ball_nearest(x: float) -> float:
    return (x + ROUNDER) - ROUNDER


def ball_dropped(x: float, y: float) -> float:
    """Exactly what rounding takes from x + y (Knuth's two-sum)."""
    s = x + y
    v = s - x
    return (x - (s - v)) + (y - v)


def ball_head(x: float) -> float:
    """The first 26 bits (Veltkamp's split)."""
    c = x * 134217728 + x
    return c - (c - x)


def ball_size(a: Ball) -> float:
    return (abs(a.m) + a.r) * UP


def ball_plus(a: Ball, x: float) -> Ball:
    e = ball_dropped(a.m, x)
    f = ball_dropped(a.m2, e)
    return Ball(a.m + x, a.k, a.m2 + e, a.m3 + f, a.r + abs(ball_dropped(a.m3, f)))


def ball_plus_product(a: Ball, x: float, y: float) -> Ball:
    g = ball_head(x)
    h = ball_head(y)
    return ball_plus(ball_plus(ball_plus(a, g * h), g * (y - h) + (x - g) * h), (x - g) * (y - h))


def ball_carried(a: Ball) -> Ball:
    s = a.m2 + a.m3
    e = ball_dropped(a.m2, a.m3)
    f = ball_dropped(a.m, s)
    return Ball(a.m + s, a.k, f + e, ball_dropped(f, e), a.r)


def ball_times(a: Ball, power: float, k: float) -> Ball:
    """Its parts times a power of two, with another exponent."""
    m = a.m * power
    m2 = a.m2 * power
    m3 = a.m3 * power
    lost = (a.m != 0 and abs(m) < LEAST) or (a.m2 != 0 and abs(m2) < LEAST)
    rough = lost or a.r != 0 or (a.m3 != 0 and abs(m3) < LEAST)
    return Ball(
        0 if abs(m) < LEAST else m,
        k,
        0 if abs(m2) < LEAST else m2,
        0 if abs(m3) < LEAST else m3,
        a.r * abs(power) * UP + 3 * LEAST if rough else 0,
    )


def ball_scaled(a: Ball) -> Ball:
    size = ball_size(a)
    power = PER_BASE if size >= HIGH and size < inf else BASE if size < LOW else 1
    step = 1 if power < 1 else -1 if power > 1 else 0
    return ball_times(a, power, 0 if size == 0 else a.k + step)


def ball_normal(a: Ball) -> Ball:
    return ball_scaled(ball_carried(ball_carried(a)))


def ball_of(x: float) -> Ball:
    tiny = abs(x) < LOW
    return ball_scaled(Ball(x * (BASE if tiny else 1), -1 if tiny else 0, 0, 0, 0))


def ball_narrow(a: Ball) -> float:
    factor = BASE if a.k > 0 else PER_BASE
    first = a.m * factor if abs(a.k) >= 1 else a.m
    second = first * factor if abs(a.k) >= 2 else first
    return second * factor if abs(a.k) >= 3 else second


def ball_mantissa(a: Ball) -> float:
    return a.m


def ball_vouched(a: Ball) -> bool:
    """Whether its nearest double has the right digits. One that is no number has none to lose."""
    below_doubles = ball_narrow(Ball(a.r, a.k, 0, 0, 0)) == 0
    return a.r <= VOUCHED * abs(a.m) or below_doubles or not abs(a.m) >= 0


def ball_if_vouched(a: Ball) -> float:
    return ball_narrow(a) if ball_vouched(a) else nan


def ball_centre(a: Ball) -> Ball:
    return ball_scaled(Ball(a.m, a.k, a.m2, a.m3, 0))


def ball_root(a: Ball) -> Ball:
    """What a search has found, which ends at the digits of a double."""
    return Ball(a.m, a.k, a.m2, a.m3, a.r + abs(a.m) * 2.0**-50)


def ball_neg(a: Ball) -> Ball:
    return Ball(-a.m, a.k, -a.m2, -a.m3, a.r)


def ball_abs(a: Ball) -> Ball:
    return ball_neg(a) if a.m < 0 else a


def ball_aligned(a: Ball, k: float) -> Ball:
    return a if a.k >= k else ball_times(a, PER_BASE if a.k + 1 >= k else 0, k)


def ball_add(a: Ball, b: Ball) -> Ball:
    k = a.k if ball_size(b) == 0 or (ball_size(a) != 0 and a.k > b.k) else b.k
    p = ball_aligned(a, k)
    q = ball_aligned(b, k)
    lost = abs(k) > VAST_K and abs(a.k - b.k) < 1e-9 * abs(k) and a.m * b.m < 0
    first = Ball(p.m, k, p.m2, p.m3, inf if lost else p.r + q.r)
    return ball_normal(ball_plus(ball_plus(ball_plus(first, q.m), q.m2), q.m3))


def ball_sub(a: Ball, b: Ball) -> Ball:
    return ball_add(a, ball_neg(b))


def ball_widened(a: Ball, by: Ball) -> Ball:
    return ball_add(a, Ball(0, by.k, 0, 0, ball_size(by)))


def ball_cancel(j: float, k: float) -> bool:
    return abs(j) + abs(k) > VAST_K and not abs(j + k) > 1e-3 * abs(k)


def ball_mul(a: Ball, b: Ball) -> Ball:
    rounded = abs(a.m * b.m3) + abs(a.m2 * b.m2) + abs(a.m3 * b.m)
    left_out = 2 * (abs(a.m2 * b.m3) + abs(a.m3 * b.m2))
    r = a.r * ball_size(b) + b.r * abs(a.m) + 4e-16 * rounded + left_out
    start = Ball(0, a.k + b.k, 0, 0, inf if ball_cancel(a.k, b.k) else r)
    first = ball_carried(ball_plus_product(start, a.m, b.m))
    second = ball_plus_product(ball_plus_product(first, a.m, b.m2), a.m2, b.m)
    return ball_normal(ball_plus(second, a.m * b.m3 + a.m2 * b.m2 + a.m3 * b.m))


def ball_ratio(a: Ball, b: Ball) -> Ball:
    """To one double's digits, and with no radius."""
    return ball_scaled(Ball(a.m / b.m, a.k - b.k, 0, 0, 0))


def ball_div(a: Ball, b: Ball) -> Ball:
    """Long division. Nothing is known of a quotient by a ball that comes near zero."""
    blind = b.r != 0 and not 2 * b.r < abs(b.m)
    least = Ball(1 if blind else abs(b.m) - b.r, b.k, 0, 0, 0)
    divisor = least if blind else b
    q1 = ball_ratio(a, divisor)
    r1 = ball_sub(a, ball_mul(q1, b))
    q2 = ball_ratio(r1, divisor)
    r2 = ball_sub(r1, ball_mul(q2, b))
    q3 = ball_ratio(r2, divisor)
    r3 = ball_sub(r2, ball_mul(q3, b))
    rest = ball_ratio(Ball(ball_size(r3), r3.k, 0, 0, 0), least)
    q = ball_widened(ball_add(ball_add(q1, q2), q3), rest)
    vast = ball_scaled(
        Ball(a.m / divisor.m, a.k - b.k, 0, 0, 2 * (a.r + b.r * abs(a.m / least.m)) / least.m)
    )
    unknown = blind or ball_cancel(a.k, -b.k)
    known = vast if abs(a.k) + abs(b.k) > VAST_K else q
    return Ball(1 + 0 * a.m * b.m, 0, 0, 0, inf) if unknown else known


def ball_excess(a: Ball, b: Ball) -> float:
    """It has the sign of a - b, or is NaN if too few digits are left to tell."""
    d = ball_sub(a, b)
    scale = ball_aligned(d, a.k)
    tied = d.k <= a.k and scale.r <= TIE * abs(a.m)
    return d.m if abs(d.m) > d.r * UP or d.r == 0 else 0 if tied else nan


def ball_decided(a: Ball, b: Ball) -> bool:
    return abs(ball_excess(a, b)) >= 0 or not abs(a.m) + abs(b.m) >= 0


def ball_apart(a: Ball, b: Ball) -> bool:
    """Whether they differ by far more than their radii."""
    d = ball_sub(a, b)
    return abs(d.m) > 3 * d.r


def ball_min(a: Ball, b: Ball) -> Ball:
    d = ball_sub(a, b)
    least = a if d.m < 0 else b
    return least if abs(d.m) > d.r * UP else ball_widened(least, d)


def ball_max(a: Ball, b: Ball) -> Ball:
    return ball_neg(ball_min(ball_neg(a), ball_neg(b)))


def ball_integer(a: Ball) -> float:
    x = ball_narrow(a)
    size = (abs(x) + WHOLE) - WHOLE if abs(x) < WHOLE else abs(x)
    return -size if x < 0 else size


def ball_whole(a: Ball) -> bool:
    return ball_excess(a, ball_of(ball_integer(a))) == 0


def ball_floor(a: Ball) -> Ball:
    n = ball_integer(a)
    excess = ball_excess(a, ball_of(n))
    known = excess == 0 or (abs(n) < WHOLE and abs(excess) > 0)
    return ball_of(n - 1 if excess < 0 else n) if known else ball_widened(a, ball_of(1))


def ball_newton(s: Ball, a: Ball) -> Ball:
    return ball_add(s, ball_ratio(ball_sub(a, ball_mul(s, s)), ball_times(s, 2, s.k)))


def ball_sqrt(a: Ball) -> Ball:
    half = ball_nearest(0.5 * a.k)
    odd = HIGH if a.k > 2 * half else LOW if a.k < 2 * half else 1
    near_zero = abs(a.m) <= a.r
    first = ball_scaled(Ball(sqrt(1 if near_zero else a.m) * odd, half, 0, 0, 0))
    s = first if abs(a.k) > VAST_K else ball_newton(ball_newton(first, a), a)
    left = ball_sub(a, ball_mul(s, s))
    enclosed = ball_widened(s, ball_ratio(Ball(ball_size(left), left.k, 0, 0, 0), s))
    root = first if abs(a.k) > VAST_K else enclosed
    return ball_scaled(Ball(0, half, 0, 0, sqrt(ball_size(a)) * odd)) if near_zero else root


def ball_horner(total: Ball, x: Ball, coefficient: float) -> Ball:
    return ball_add(ball_mul(total, x), Ball(coefficient, 0, 0, 0, 0))


def ball_summed(total: Ball, x: Ball, rest: float) -> Ball:
    """x times a series, whose terms left out come to `rest` at most."""
    widened = Ball(total.m, total.k, total.m2, total.m3, total.r + rest + LEAST)
    return ball_mul(x, ball_div(widened, ball_of(SCALE)))


def ball_reach(a: Ball) -> float:
    return ball_narrow(Ball(ball_size(a), a.k, 0, 0, 0))


def ball_twice_expm1(e: Ball) -> Ball:
    return ball_add(ball_times(e, 2, e.k), ball_mul(e, e))


def ball_small_expm1(a: Ball) -> Ball:
    x = ball_times(a, 0.125, a.k)
    total = ball_of(1)
    for term in EXPM1_TERMS:
        total = ball_horner(total, x, term)
    reach = ball_reach(x)
    e = ball_summed(total, x, pow(reach, 22) / 20 if reach < 1 else inf)
    return ball_twice_expm1(ball_twice_expm1(ball_twice_expm1(e)))


def ball_exp_less(a: Ball, one: float) -> Ball:
    """exp(a) - one, where that is 0 or 1."""
    x = ball_narrow(a)
    n = ball_nearest(x / LN2) if abs(x) <= VAST else 0
    ln2 = Ball(LN2, 0, LN2_2, LN2_3, 1e-49)
    e = ball_small_expm1(ball_sub(ball_of(0) if abs(x) > VAST else a, ball_mul(ball_of(n), ln2)))
    k = ball_nearest(n / 512)
    power = ball_mul(ball_add(ball_of(1), e), Ball(pow(2, n - 512 * k), k, 0, 0, 0))
    far = x / LN_BASE if abs(x) < 1e300 else 1e297 if x > 0 else -1e297
    vast = Ball(1, far, 0, 0, 0 if a.r < 1e-15 * abs(a.m) else inf)
    whole = vast if abs(x) > VAST else power
    return e if abs(x) < 0.34 and one == 1 else ball_sub(whole, ball_of(one))


def ball_exp(a: Ball) -> Ball:
    return ball_exp_less(a, 0)


def ball_expm1(a: Ball) -> Ball:
    return ball_exp_less(a, 1)


def ball_ln(a: Ball) -> Ball:
    """The logarithm in doubles, and a series for what that leaves."""
    blind = a.r != 0 and not 4 * a.r < abs(a.m)
    m = 1 if blind else a.m
    y = ball_of(log1p(a.m2) if m == 1 and a.k == 0 and not blind else log(m) + a.k * LN_BASE)
    d = ball_sub(ball_mul(a, ball_exp(ball_neg(y))), ball_of(1))
    square = ball_mul(d, d)
    series = ball_widened(ball_sub(d, ball_times(square, 0.5, square.k)), ball_mul(square, d))
    known = not blind and ball_reach(d) < 0.5
    vast = Ball(y.m, y.k, 0, 0, 1e-14 * abs(y.m) if abs(a.k) < 1e290 and not blind else inf)
    plain = ball_add(y, series) if known else Ball(1 + 0 * y.m * a.m, 0, 0, 0, inf)
    return vast if abs(a.k) > VAST_K else plain


def ball_log1p(a: Ball) -> Ball:
    return ball_widened(a, ball_mul(a, a)) if a.k < 0 else ball_ln(ball_add(ball_of(1), a))


def ball_pow(a: Ball, b: Ball) -> Ball:
    zero = ball_size(a) == 0
    power = ball_exp(ball_mul(b, ball_ln(ball_of(1) if zero else ball_abs(a))))
    of_zero = 1 if ball_size(b) == 0 else 0 if b.m > b.r else nan
    even = ball_whole(ball_times(b, 0.5, b.k))
    with_sign = power if even else ball_neg(power) if ball_whole(b) else ball_of(nan)
    return ball_of(of_zero) if zero else with_sign if a.m < -a.r else power


def ball_pi(times: float) -> Ball:
    return ball_mul(ball_of(times), Ball(PI, 0, PI_2, PI_3, 2e-49))


def ball_sine_squared(v: Ball) -> Ball:
    """From the versine, 1 - cos."""
    return ball_sub(ball_times(v, 2, v.k), ball_mul(v, v))


def ball_twice_versine(v: Ball) -> Ball:
    return ball_mul(ball_of(2), ball_sine_squared(v))


def ball_turned_sine(a: Ball, quarters: float) -> Ball:
    """The sine of a, plus some right angles."""
    n = ball_nearest(2 * ball_narrow(a) / PI) if abs(ball_narrow(a)) <= VAST else 0
    angle = ball_sub(a, ball_pi(0.5 * n))
    square = ball_mul(angle, angle)
    x = ball_times(square, -0.00390625, square.k)
    total = ball_of(1)
    for term in VERSINE_TERMS:
        total = ball_horner(total, x, term)
    reach = ball_reach(x)
    small = ball_neg(ball_summed(total, x, pow(reach, 11) / 500 if reach < 1 else inf))
    v = ball_twice_versine(ball_twice_versine(ball_twice_versine(ball_twice_versine(small))))
    turn = (n + quarters) - 4 * ball_nearest(0.25 * (n + quarters))
    size = ball_sub(ball_of(1), v) if abs(turn) == 1 else ball_sqrt(ball_sine_squared(v))
    negative = turn < 0 if abs(turn) == 1 else angle.m < 0 if turn == 0 else angle.m > 0
    return ball_neg(size) if negative else size


def ball_from_double(value: float, ulps: float, slope: float, a: Ball) -> Ball:
    """For a function that only the platform has: its value and slope at the double nearest to a."""
    off = ball_sub(a, ball_of(ball_narrow(a)))
    amplitude = abs(value) + abs(slope) * (ball_reach(a) if ball_reach(a) < 1 else 1)
    rounding = ball_of(2.3e-16 * ulps * amplitude + (0 if ball_size(a) == 0 else 1e-323))
    near = ball_widened(ball_widened(ball_of(value), rounding), ball_mul(ball_of(2 * slope), off))
    return near if a.r <= VOUCHED * abs(a.m) else Ball(value, 0, 0, 0, inf)


def ball_sin(a: Ball) -> Ball:
    x = ball_narrow(a)
    return ball_from_double(sin(x), 1, 1, a) if abs(x) > VAST else ball_turned_sine(a, 0)


def ball_cos(a: Ball) -> Ball:
    x = ball_narrow(a)
    return ball_from_double(cos(x), 1, 1, a) if abs(x) > VAST else ball_turned_sine(a, 1)


def ball_atan(a: Ball) -> Ball:
    """The angle in doubles, and the small one that is left."""
    y = ball_of(atan(ball_narrow(a)))
    s = ball_sin(y)
    c = ball_cos(y)
    d = ball_div(ball_sub(ball_mul(a, c), s), ball_add(c, ball_mul(a, s)))
    plain = ball_add(y, ball_widened(d, ball_mul(d, ball_mul(d, d))))
    right_angle = ball_pi(0.5 if a.m > 0 else -0.5)
    return ball_widened(right_angle, ball_of(2 * LOW)) if a.k > 0 and 2 * a.r < abs(a.m) else plain


def ball_tanh(a: Ball) -> Ball:
    e = ball_expm1(ball_mul(ball_of(-2), ball_abs(a)))
    negative = ball_div(e, ball_add(ball_of(2), e))
    return negative if a.m < 0 else ball_neg(negative)


def ball_asinh(a: Ball) -> Ball:
    square = ball_mul(a, a)
    below = ball_add(ball_of(1), ball_sqrt(ball_add(ball_of(1), square)))
    size = ball_log1p(ball_add(ball_abs(a), ball_div(square, below)))
    return ball_neg(size) if a.m < 0 else size
