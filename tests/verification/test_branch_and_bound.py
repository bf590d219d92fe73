"""Halves cover their box, which is all that a proof needs of them."""

import itertools

import numpy as np
import pytest

from headloss.verification.branch_and_bound import (
    geometric_middle,
    halfway,
    halves,
    middle_of_any_range,
)

ENDS = [-1.7e308, -40, -1, -5e-324, 0, 5e-324, 1e-200, 0.3, 1, 1 + 2**-52, 7, 1e300, 1.7e308]


@pytest.mark.parametrize(
    ("middle_of", "ends"),
    [
        (geometric_middle, ENDS),
        (halfway, [-np.inf, *ENDS, np.inf]),
        (middle_of_any_range, [-np.inf, *ENDS, np.inf]),
    ],
)
def test_a_middle_is_finite_and_within_its_range(middle_of, ends):
    low, high = np.array(list(itertools.combinations(ends, 2))).T
    with np.errstate(all="ignore"):
        middle = middle_of(low, high)
    assert np.all((low <= middle) & (middle <= high) & np.isfinite(middle))


def test_real_halves_share_a_face_and_integer_halves_leave_no_number_out():
    low, high = np.array([[0.0, -4], [1, -4]]), np.array([[1.0, 9], [3, 9]])
    middle, cut = np.array([[0.25], [-1.5]]), np.eye(2, dtype=bool)
    lows, highs = halves(low, high, middle, cut, integer=np.array([False, True]))
    assert lows.tolist() == [[0, -4], [1, -4], [0.25, -4], [1, -1]]
    assert highs.tolist() == [[0.25, 9], [3, -2], [1, 9], [3, 9]]
    turned = halves(low.T, high.T, middle.T, cut, np.array([[False], [True]]), axis=1)
    assert [each.T.tolist() for each in turned] == [lows.tolist(), highs.tolist()]
