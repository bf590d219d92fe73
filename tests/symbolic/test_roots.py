"""The oracle's root finder, where a residual looks straight at three points."""

import pytest

from headloss.symbolic.oracle.arithmetic import context
from headloss.symbolic.oracle.roots import bracketed_root

mp = context(50)
ROOT = mp.mpf("2.7")


def root_of(residual):
    return bracketed_root(mp, residual, mp.one, mp.mpf(4), 55, expensive=True)


def test_a_gentle_residual_takes_few_tries():
    tried = []
    found = root_of(lambda x: tried.append(x) or x - ROOT + mp.ln(x / ROOT) / 100)
    assert abs(found - ROOT) < 1e-54
    assert len(tried) < 14  # the ten halvings, the limits and the last check would be 14


@pytest.mark.parametrize("step", [0.1, 1e-6, 1e-12])
def test_a_step_in_a_straight_line_is_no_root(step):
    assert root_of(lambda x: x - ROOT + (step if x > ROOT else -step)) is None


@pytest.mark.parametrize("width", [1e-2, 1e-5, 1e-12])
def test_a_narrow_feature_between_the_points_hides_no_root(width):
    def residual(x):
        return x - ROOT + mp.tanh((x - ROOT) / width) / 20

    assert abs(root_of(residual) - ROOT) < 1e-54


def test_a_flat_crossing_between_the_points_is_found():
    def residual(x):
        return (x - ROOT) ** 3 / ((x - ROOT) ** 2 + mp.mpf("1e-4"))

    assert abs(root_of(residual) - ROOT) < 1e-54


def test_of_several_roots_a_plain_equation_gets_the_one_that_halving_leads_to():
    def residual(x):
        return x - ROOT + mp.sin(40 * (x - 2) * (x - 1) * (x - 4)) * 0.3

    low, high = mp.one, mp.mpf(4)
    for _ in range(60):
        middle = mp.sqrt(low * high)
        low, high = (middle, high) if residual(middle) < 0 else (low, middle)
    assert abs(bracketed_root(mp, residual, mp.one, mp.mpf(4), 55) - low) < 1e-15
    assert abs(root_of(residual) - low) > 1e-3
