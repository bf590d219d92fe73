"""The oracle's short cuts answer exactly as mpmath does."""

import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from headloss.symbolic.oracle.arithmetic import context
from headloss.symbolic.oracle.digits import (
    double,
    exactly,
    farthest_magnitude,
    magnitude,
    sign,
    two_doubles,
)
from headloss.symbolic.oracle.real_functions import apply

mp = context(50)


@settings(max_examples=300)
@given(st.integers(-(2**240), 2**240), st.integers(-1400, 1100), st.sampled_from([50, 512]))
@example(2**53 + 1, 0, 50)  # halfway between two doubles
@example(2**53 + 3, 0, 50)
@example(2**153 + 2**100 + 1, 0, 50)
@example(2**60 + 2**59 - 1, -1134, 50)  # below the normal doubles
@example(2**1500 + 1, -1500, 512)
def test_size_sign_and_nearest_double(mantissa, exponent, digits):
    own = context(digits)
    value = own.mpf((mantissa, exponent))
    assert repr(double(value)) == repr(float(value))
    assert repr(two_doubles(value)) == repr((float(value), float(value - float(value))))
    assert (magnitude(own, value), sign(own, value)) == (own.mag(value), own.sign(value))
    assert farthest_magnitude([None, value, own.zero]) == (abs(own.mag(value)) if value else 0)
    if value > 0:
        assert apply(own, "log10", [value]) == own.log10(value)


@pytest.mark.parametrize(
    "value", [0, -3, 0.25, -math.inf, mp.zero, mp.inf, mp.ninf, mp.pi], ids=repr
)
def test_other_kinds_of_number(value):
    assert (double(value), type(double(value))) == (float(value), float)
    assert (magnitude(mp, value), sign(mp, value)) == (mp.mag(value), mp.sign(value))


@settings(max_examples=300)
@given(st.floats(allow_nan=False, allow_infinity=False))
@example(5e-324)
@example(-0.0)
@example(-1.5 * 2.0**1023)
def test_a_double_is_held_as_mpmath_holds_it(value):
    assert exactly(mp, value)._mpf_ == mp.mpf(value)._mpf_
