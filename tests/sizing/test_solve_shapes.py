"""Curves of awkward shapes, whose roots are known in closed form."""

import math
from fractions import Fraction

import pytest
from support import formula, x, y, z

import headloss
from headloss.catalogue.opening import load
from headloss.language import atan, cos, Eq, exp, ln, Max, Min, Model, Piecewise, sin, sqrt, tanh
from headloss.sizing import curve
from headloss.sizing.solve import pose, solve


def solutions(expression, wanted, possible=None, whole=False, **known):
    model = Model("shape")
    model.input(x, whole=whole)
    if known:
        model.input(y)
    if possible is not None:
        model.possible(possible)
    model.define(z, expression)
    values = {key: Fraction(repr(value)) for key, value in {"z": wanted, **known}.items()}
    return solve(pose(load(model), "x", list(values)), values)


def exactly(*values):
    return pytest.approx(list(values), rel=4e-16, abs=0)


def test_a_touch_of_zero():
    found = headloss.solve(formula((1 - 0.62 * x / y) ** 2), "x", z=0, y=1.3)
    assert found == exactly(130 / 62)


ROOTS = {
    "a smooth touch": ((3 * x - 1) ** 2 + 5, 5, None, [1 / 3]),
    "a flat touch": ((3 * x - 1) ** 8 + 5, 5, None, [1 / 3]),
    "a touch, multiplied out": (9 * x**2 - 6 * x + 1, 0, None, [1 / 3]),
    "a touch without a subtraction": (sin(x) ** 2, 0, (x > 1) & (x < 4), [math.pi]),
    "a top": (cos(x), 1, (x > 1) & (x < 7), [2 * math.pi]),
    "a top, as a double": (x * exp(-x), 0.36787944117144233, None, [1]),
    "two touches": ((x**2 - 2) ** 2, 0, None, [-math.sqrt(2), math.sqrt(2)]),
    "a kink": (abs(x**2 - 2), 0, x > 0, [math.sqrt(2)]),
    "a cusp": (sqrt(abs(3 * x - 1)) + 2, 2, None, [1 / 3]),
    "a ridge": (Min(3 * x, 2 - 3 * x), 1, None, [1 / 3]),
    "a crossing at a kink": (Max(3 * x, 6 * x - 1), 1, None, [1 / 3]),
    "close roots": ((x - 1.1) * (x - 1.100000001) + 5, 5, None, [1.1, 1.100000001]),
    "close roots at a kink": (abs(x - 1.1), 1e-12, None, [1.099999999999, 1.100000000001]),
    "a narrow notch": (Min(1, 1e9 * abs(x - 1.1)), 0.5, None, [1.0999999995, 1.1000000005]),
    "beside a pole": (1 / (3 * x - 1), 1e9, None, [1.000000001 / 3]),
    "at the edge of the possible": (sqrt(2 - 3 * x), 0, None, [2 / 3]),
    "at the closed side of a jump": (Piecewise((3 * x, 3 * x <= 2), (7, True)), 2, None, [2 / 3]),
    "on a branch of one point": (Piecewise((9, Eq(x, 1.7)), (1, True)), 9, None, [1.7]),
    "on a narrow branch": (
        Piecewise((x, (x - 1.7) ** 2 < 1e-12), (9, True)),
        1.7000001,
        None,
        [1.7000001],
    ),
    "behind a guard": (Piecewise((-9, x <= 0), (abs(ln(x / 3)), True)), 0, None, [3]),
    "zero": (x**2 + 5, 5, None, [0]),
    "tiny": (x, 1e-40, None, [1e-40]),
    "near an asymptote": (1 + exp(-x), 1.000000000001, None, [12 * math.log(10)]),
}


@pytest.mark.parametrize("shape", ROOTS)
def test_roots(shape):
    expression, wanted, possible, roots = ROOTS[shape]
    found = solutions(expression, wanted, possible)
    assert [each.value for each in found] == exactly(*roots)
    assert [each.plateau for each in found] == [None] * len(roots)


NONE = {
    "an asymptote at zero": (exp(-x), 0, None),
    "an asymptote that doubles reach": (tanh(x), 1, None),
    "a slow asymptote": (x / (1 + x), 1, x > 0),
    "an asymptote under a cap": (Min(tanh(x), 1), 1, None),
    "an asymptote over a floor": (Max(exp(-x), 0), 0, None),
    "an asymptote up to an edge": (tanh(x), 1, x <= 1000),
    "the foot of a bell": (1 + exp(-((x - 50) ** 2)), 1, None),
    "between two bells": (1 + exp(-((x - 9) ** 2)) + exp(-((x + 9) ** 2)), 1, None),
    "a dip that stops short": ((3 * x - 1) ** 2 + 1e-20, 0, None),
    "a dip that rounds to it": ((3 * x - 1) ** 2 + 5 + 1e-20, 5, None),
    "a kink that stops short": (abs(3 * x - 1) + 1e-20, 0, None),
    "a pole": (1 / (3 * x - 1), 0, None),
    "a jump without a branch": (atan(1 / (3 * x - 1)) + x / 1e40, 0, abs(x) < 9),
    "the open side of a jump": (Piecewise((3 * x, 3 * x < 2), (7, True)), 2, None),
    "an open edge": (3 * x, 2, 3 * x < 2),
    "an open edge at zero": (1 + x**3, 1, x > 0),
    "a hole": ((x**2 - 4) / (x - 2), 4, None),
}


@pytest.mark.parametrize("shape", NONE)
def test_no_false_root(shape):
    with pytest.raises(headloss.NoSolution, match="no possible x"):
        solutions(*NONE[shape])


def test_a_range_is_told_apart_from_the_wanted_value():
    with pytest.raises(headloss.NoSolution, match="0 to infinity, but it only approaches 0"):
        solutions(exp(-x), 0)
    with pytest.raises(headloss.NoSolution, match=r"z = 0.6666667; .* to 0.66666667$"):
        solutions(Min(3 * x, 2) / 3, 0.6666667)


PLATEAUS = {
    "a choked flow": (sqrt(Min(x, 0.91)), math.sqrt(0.91), x >= 0, 0.91, (0.91, math.inf)),
    "met smoothly": (Min(3 * x, 1) * (2 - Min(3 * x, 1)), 1, None, 1 / 3, (1 / 3, math.inf)),
    "met smoothly, as a double": (
        sqrt(2 * Min(3 * x, 1) * (2 - Min(3 * x, 1))),
        math.sqrt(2),
        None,
        1 / 3,
        (1 / 3, math.inf),
    ),
    "from the edge of the possible": (Max(x**2, 2), 2, x >= 1, math.sqrt(2), (1, math.sqrt(2))),
    "of zero": (Max(3 * x - 1, 0), 0, None, 1 / 3, (-math.inf, 1 / 3)),
    "narrow": (Min(x, 2) + Max(x - 2.000000001, 0), 2, None, 2, (2, 2.000000001)),
    "a dead band": (Max((x - 2) ** 2 - 1e-12, 0), 0, None, 1.999999, (1.999999, 2.000001)),
    "a branch": (Piecewise((x, x < 2), (2, x <= 2.5), (x, True)), 2, None, 2, (2, 2.5)),
    "a root of a product": (sqrt(4 * (x - 2) * (x - 2)) / 2 + x, 2, abs(x) <= 9, 2, (-9, 2)),
    "a power of a half": (((x - 2) ** 2) ** 0.5 + x, 2, abs(x) <= 9, 2, (-9, 2)),
    "without a named kink": (sqrt((x - 2) ** 2) + x, 2, abs(x) <= 9, 2, (-9, 2)),
}


@pytest.mark.parametrize("shape", PLATEAUS)
def test_a_plateau_is_given_by_its_edge(shape):
    expression, wanted, possible, value, edges = PLATEAUS[shape]
    (found,) = solutions(expression, wanted, possible)
    assert [found.value, *found.plateau] == exactly(value, *edges)


@pytest.mark.parametrize(
    ("expression", "wanted", "expected"),
    [
        (100 / x, 25, [(4, None)]),
        (100 / x, 24, [(4, (5, 20))]),
        (100 / x, 21, [(5, (4, 25))]),
        (x**2, 1e13, [(3162278, (3162277, 3162277**2))]),
        ((x - 5) ** 2, 0, [(5, None)]),
        ((x - 5) ** 2, 5, [(3, (2, 9)), (7, (8, 9))]),
        ((x - 5) * (x - 6), 0, [(5, None), (6, None)]),
        (1 / (3 * x), 0.3333334, [(1, None)]),
        (Piecewise((1, Eq(x, 1)), (10 * x, True)), 3, [(1, (2, 20))]),
    ],
)
def test_whole_numbers(expression, wanted, expected):
    found = solutions(expression, wanted, x >= 1, whole=True)
    assert [(each.value, each.neighbour) for each in found] == expected


def test_whole_numbers_on_a_plateau_and_towards_an_asymptote():
    (found,) = solutions(Min(x, 10), 10, whole=True)
    assert (found.value, found.plateau) == (10, (10, math.inf))
    for expression in (1 + 1 / x, 1 + 2**-x):
        with pytest.raises(headloss.NoSolution):
            solutions(expression, 1, x >= 1, whole=True)


def test_a_problem_is_lowered_once(monkeypatch):
    lowered, lower = [], curve.lower
    monkeypatch.setattr(curve, "lower", lambda model: lowered.append(model) or lower(model))
    problem = pose(load(formula(x * y)), "x", ["y", "z"])
    found = [solve(problem, {"y": Fraction(k), "z": Fraction(8)})[0].value for k in (1, 2, 4)]
    assert (found, len(lowered)) == ([8, 4, 2], 1)
