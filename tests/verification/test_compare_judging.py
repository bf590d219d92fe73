"""A comparison agrees only where it has looked, and leads with the difference that matters."""

import math

import pytest
from support import x, y, z

import headloss
from headloss.language import cos, Eq, exp, Max, Min, Model, Piecewise


def model_of(expression, low, high, possible=None):
    model = Model("mine")
    model.input(x)
    model.sample(x, low, high)
    if possible is not None:
        model.possible(possible)
    model.define(z, expression)
    return model


def compared(model, function, samples=60, **more):
    return headloss.compare(model, function, output="z", samples=samples, **more)


CANCELS = (1 - cos(x)) / x**2


def naive(x):
    return (1 - math.cos(x)) / x**2


@pytest.mark.parametrize("function", [lambda x: -3.0, naive])
def test_points_that_doubles_cannot_judge_are_no_agreement(function):
    result = compared(model_of(CANCELS, 1e-9, 1e-8), function)
    assert not result
    assert (result.judged, result.disagreements) == (0, 0)
    assert sum(result.not_judged.values()) == result.points
    assert "agrees" not in str(result)
    assert "only 0 of 60 samples could be judged" in str(result)


def test_an_answer_needs_no_allowance_to_be_right_and_has_none_to_be_far_wrong():
    model = model_of(CANCELS, 1e-9, 1e-8)
    assert compared(model, lambda x: 2 * (math.sin(x / 2) / x) ** 2)
    assert compared(model, lambda x: 1e9).disagreements >= 60


def test_a_few_doubtful_points_are_counted_beside_an_agreement():
    result = compared(model_of(CANCELS, 2e-5, 3), naive, samples=200)
    assert result
    assert 0 < result.points - result.judged == sum(result.not_judged.values())
    assert f"agrees at the {result.judged} of {result.points} points" in str(result)


@pytest.mark.parametrize(("expression", "answer"), [(exp(x), 1.0), (exp(-x), 0.0)])
def test_a_result_beyond_the_doubles_is_no_agreement(expression, answer):
    result = compared(model_of(expression, 800, 900), lambda x: answer)
    assert (bool(result), result.judged) == (False, 0)


def test_the_command_exits_with_1_and_says_why(cli, tmp_path):
    (tmp_path / "m.py").write_text(
        "from headloss.language import *\n"
        "x, z = Quantity('x', 'x', 'x'), Quantity('z', 'z', 'z')\n"
        "model = Model('m')\nmodel.input(x)\nmodel.sample(x, 1e-9, 1e-8)\n"
        "model.define(z, (1 - cos(x)) / x**2)\n"
    )
    line = "compare m.py math:sin --output z --args x --samples 20"
    ran, report = cli(line), cli(f"{line} --json").json
    assert (ran.status, report["passed"], report["judged"]) == (1, False, 0)
    assert report["inconclusive"] in ran.out
    assert max(map(len, ran.out.splitlines())) <= 80


BOUNDARIES = {
    "rounded": (x * 1.1 < 2.2, lambda x: x * 1.1 < 2.2),
    "rearranged": (x * 1.1 < 2.2, lambda x: x < 2),
    "exact in the model only": (x < 2, lambda x: x + 7 < 9),
    "a difference": (x - 2 < 0, lambda x: math.sqrt(x) < math.sqrt(2) - 4e-16),
    "closed": (x < 2, lambda x: x <= 2),
}


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("reach", [(0, 9), (1.2, 1.6), (1.9, 2), (2, 2.1)])
def test_a_tie_at_a_jump_does_not_hide_the_real_difference(boundary, reach):
    condition, below = BOUNDARIES[boundary]

    def function(x):
        return (x if below(x) else 17 * x) * (1.07 if reach[0] <= x <= reach[1] else 1)

    model = model_of(Piecewise((x, condition), (17 * x, True)), 1, 3)
    result = compared(model, function, samples=100)
    example = result.counterexample
    assert result.worst_error == pytest.approx(0.07)
    assert example["got"] / example["expected"] == pytest.approx(1.07)
    assert result.causes[0] == "a constant factor of 1.07"


def test_a_tie_alone_is_not_judged_and_a_difference_exactly_on_a_boundary_is_named():
    step = model_of(Piecewise((x, x < 2), (17 * x, True)), 1, 3)
    tie = compared(step, lambda x: x if x + 7 < 9 else 17 * x, ranges={"x": (1, 2 - 2e-16)})
    assert tie
    assert "other side of a boundary" in str(tie)
    closed = compared(step, lambda x: x if x <= 2 else 17 * x, ranges={"x": (1, 2)})
    assert closed.counterexample["inputs"] == {"x": 2}
    assert "< for <=" in closed.causes[0]
    spike = model_of(Piecewise((9, Eq(x, 2)), (x, True)), 1, 2)
    assert not compared(spike, lambda x: x)


def test_samples_that_are_left_out_are_counted_and_replaced():
    half = compared(model_of(x, -3, 1, x > 0), lambda x: x)
    assert half
    assert half.points >= 30
    assert half.left_out["with impossible inputs"] > 60
    sliver = compared(model_of(x, 1, 2, (x > 1.5) & (x < 1.505)), lambda x: x, samples=200)
    assert not sliver
    assert "samples could be put to it" in sliver.inconclusive


def test_a_side_of_a_kink_that_was_never_compared_is_named():
    result = compared(model_of(Min(x, 5), 1, 2), lambda x: x, ranges={"x": (1, 2)})
    assert "no point compared has x > 5" in result.remarks


def with_optional(sampled):
    model = Model("mine")
    model.input(x)
    model.input(y, optional=True)
    model.sample(x, 1, 2)
    if sampled:
        model.sample(y, 1, 2)
    with model.branch("low", x < 1.5):
        model.define(z, x)
    with model.branch("high", x >= 1.5):
        model.define(z, x * y)
    return model


def test_an_optional_input_is_tried_both_ways_or_a_note_says_so():
    assert compared(with_optional(True), lambda x, y=None: x if x < 1.5 else x * y)
    needy = compared(with_optional(True), lambda x, y=None: x * y ** (x >= 1.5))
    assert "raised TypeError" in str(needy)
    assert "y" not in needy.counterexample["inputs"]
    assert "without y" in str(compared(with_optional(True), lambda x, y: x * y ** (x >= 1.5)))
    assert "has a value for y" in str(compared(with_optional(False), lambda x, y=None: x))


def test_a_root_at_zero_excuses_no_answer():
    model = Model("relief")
    model.input(x)
    model.sample(x, 1, 10)
    model.solve(z, Eq((1 + z) ** 2, Max(x - 1.5, 1)), between=(0, 10), start=1)
    report = compared(model, lambda x: math.sqrt(x - 1.5) - 1 if x >= 2.5 else 999.0)
    assert (report.passed, report.inconclusive, report.not_judged) == (False, "", {})
