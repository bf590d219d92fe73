"""Brackets close on places that are known exactly."""

import itertools
import math

import pytest

from headloss.common.bisection import (
    between_integers,
    bisect,
    golden_sections,
    neighbouring_doubles,
)


def test_integers_in_either_direction():
    assert bisect(lambda n: n * n <= 1000, 0, 10**6, between_integers) == (31, 32)
    assert bisect(lambda n: n > -7, 50, -50, between_integers) == (-6, -7)


def test_the_steps_can_be_limited():
    assert bisect(lambda x: x < 0.3, 0.0, 1.0, lambda a, b: (a + b) / 2, 3) == (0.25, 0.375)


@pytest.mark.parametrize("step", [-1e200, -5e-324, 0.0, 1e-300, 1.5, 1e308])
def test_a_step_of_any_size_is_found_within_64_trials(step):
    tried = []

    def is_below(x):
        tried.append(x)
        return x < step

    found = neighbouring_doubles(is_below, -math.inf, math.inf)
    assert found == (math.nextafter(step, -math.inf), step)
    assert len(tried) <= 64


@pytest.mark.parametrize("start", [0.1, 2, 9.9])
def test_golden_sections_keep_the_minimum_inside(start):
    brackets = list(itertools.islice(golden_sections(lambda x: abs(x - 3), 0, start, 10), 50))
    assert all(low <= 3 <= high and low < best < high for low, best, high in brackets)
    assert brackets[-1][2] - brackets[-1][0] < 10 * 0.62**45
