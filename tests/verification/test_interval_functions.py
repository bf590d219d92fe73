"""Intervals of doubles hold the true values."""

import operator
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from support import exactly_in, operations_of

from headloss.verification import interval_functions as functions
from headloss.verification.interval_arithmetic import Interval

MP = mpmath.MPContext()
MP.dps = 60
TRUE = {"abs": abs, "min": min, "max": max, "pow": MP.power}


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


def boxes(seed, far):
    """Intervals, each with two of its points."""
    draw = random.Random(seed)

    def number():
        sizes = [0.0, 1.0, draw.random(), 9 * draw.random(), 10 ** draw.uniform(-323, far)]
        return draw.choice(sizes) * draw.choice([1, 1, -1])

    def four():
        first = number()
        ends = sorted([first, draw.choice([number(), first, first * (1 + draw.random() / 99)])])
        inside = min(max(ends[0] + draw.random() * (ends[1] - ends[0]), ends[0]), ends[1])
        return *ends, draw.choice(ends), inside

    low, high, *points = np.array([four() for _ in range(400)]).T
    return Interval(low, high), *points


def holds(found, index, value):
    low, high = (np.broadcast_to(end, 400)[index] for end in (found.low, found.high))
    return float(low) <= value <= float(high)


@pytest.mark.parametrize("op", [operator.add, operator.sub, operator.mul, operator.truediv])
@pytest.mark.parametrize("sizes", [lambda each: each, abs])
def test_arithmetic(op, sizes):
    (x, xs, _), (y, ys, _) = (map(sizes, boxes(seed, 307)) for seed in (1, 2))
    found = op(x, y)
    for index, (a, b) in enumerate(zip(xs, ys, strict=True)):
        assert not b or holds(found, index, op(Fraction(a), Fraction(b)))


def true_value(op, *operands):
    try:
        value = (TRUE.get(op) or exactly_in(MP, op))(*map(MP.mpf, operands))
    except ZeroDivisionError:
        return None
    return value if isinstance(value, MP.mpf) and MP.isfinite(value) else None


@pytest.mark.parametrize("op", operations_of(functions.UNARY))
def test_values_and_slopes(op):
    x, first, second = boxes(3, 2.9)
    values, slopes, tried = functions.value(op, x), functions.derivative(op, x), 0
    for index, (a, b) in enumerate(zip(first, second, strict=True)):
        with MP.workdps(700 if abs(a) < 1e-20 or op in ("tanh", "erf") else 60):
            at_a, at_b = true_value(op, a), true_value(op, b)
            if at_a is not None and at_b is not None and (op != "erf" or abs(a) < 20):
                assert holds(values, index, at_a) and holds(values, index, at_b)
                assert a == b or holds(slopes, index, (at_b - at_a) / (MP.mpf(b) - a))
                tried += 1
    assert tried > 40


@pytest.mark.parametrize("op", sorted(functions.BINARY))
def test_functions_of_two(op):
    (x, xs, _), (y, ys, _) = boxes(4, 300), boxes(5, 1)
    found = functions.value(op, x, y)
    for index, pair in enumerate(zip(xs, ys, strict=True)):
        assert (value := true_value(op, *pair)) is None or holds(found, index, value)


@pytest.mark.parametrize("op", sorted(functions.UNARY - {"abs", "floor", "sqrt"}))
def test_numpy_keeps_far_within_the_margin(op):
    _, _, points = boxes(6, 2.8)
    found = functions.value(op, Interval(points, points))
    for low, high, point in zip(found.low, found.high, points, strict=True):
        if (
            (value := true_value(op, point))
            and 1e-290 < abs(value) < 1e300
            and abs(abs(value) - 1) > 1e-9
        ):
            wave = (
                op.startswith(("besselj", "bessely")) and abs(point) > 0.5
            )  # its margin is absolute
            assert abs((low + high) / 2 - value) <= max(abs(value), wave) * functions.MARGIN / 500


@pytest.mark.parametrize("exponent", ["3", "5", "-3", "4", "3/2", "-7/4", "2/3", "-9/10"])
def test_rational_powers(exponent):
    (x, _, points), power = boxes(7, 300), Fraction(exponent)
    found = functions.power(x, power)
    for index, point in enumerate(points):
        value = true_value("pow", point, MP.mpf(power.numerator) / power.denominator)
        assert value is None or holds(found, index, value)
