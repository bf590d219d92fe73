"""What "proved" rests on: ranges must hold every true value, and no false goal may be proved."""

import itertools
import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import formula, x, y, z
from trees import plain_trees

import headloss
from headloss.catalogue.opening import load
from headloss.language import atan, cos, exp, floor, ln, pi, sin, sqrt, tan
from headloss.symbolic.definition.operations import FUNCTIONS
from headloss.symbolic.definition.tree import name, Node, replaced
from headloss.symbolic.language.notation import read
from headloss.symbolic.oracle.point import context, Point
from headloss.symbolic.oracle.real_functions import apply, DomainError
from headloss.verification.audit.box_enclosures import BoxEnclosures
from headloss.verification.audit.constraint_store import ConstraintStore
from headloss.verification.audit.enclosed_roots import as_fraction
from headloss.verification.audit.findings import within
from headloss.verification.audit.intervals import Interval
from headloss.verification.audit.operations import operate
from headloss.verification.audit.subdivision import proved

tenths = st.integers(-30, 30).map(lambda n: Fraction(n, 10))
margins = st.sampled_from([0, 0, Fraction(1, 10), 2, 1000])


def tree(expression):
    return read(expression)[0]


def enclosed(node, *spans):
    """Its ends over one box, and whether it is sure to have a value throughout."""
    low, high = np.array(spans, dtype=float).T[..., None]
    with np.errstate(all="ignore"):
        found, defined = (boxes := BoxEnclosures(low, high)).of(node)
    defined = defined & boxes.whole
    return [np.ravel(end).item() for end in (found.low, found.high)], bool(np.all(defined))


@settings(max_examples=300)
@given(plain_trees, tenths, tenths, margins, margins, st.booleans())
def test_a_range_holds_the_value_at_any_point_that_meets_the_facts(
    expression, a, b, below, above, ratio
):
    try:
        value = Point(load(formula(expression)), {"x": a, "y": b}).quantity("z")
    except headloss.EvaluationError:
        assume(False)
    conditions = [x >= a - below, x <= a + above, y > b - above - 1, y <= b + below]
    conditions += [x / y <= a / b] if ratio and b else []
    found = ConstraintStore().assuming(map(tree, conditions)).range(tree(expression))
    assume(abs(value) < 1e100)
    slack = 1e-40 * (abs(value) + 1)
    assert (
        found.low == -float("inf")
        or value + slack >= value.context.mpf(found.low.numerator) / found.low.denominator
    )
    assert (
        found.high == float("inf")
        or value - slack <= value.context.mpf(found.high.numerator) / found.high.denominator
    )


@pytest.mark.parametrize(
    ("conditions", "goal", "expected"),
    [
        ([x > 0, x < y], 1 - (x / y) ** 5 > 0, True),
        ([x > 0, x <= y], 1 - (x / y) ** 5 > 0, False),
        ([x >= 0, y > 0, x / y <= 1.4], 1 - (x / (1.4 * y)) ** 2.5 >= 0, True),
        ([x >= 0, y > 0, x / y <= 1.4000001], 1 - (x / (1.4 * y)) ** 2.5 >= 0, False),
        ([x >= 0, x <= 1], x * x - x + 0.26 > 0, True),
        ([x >= 0, x <= 1], x * x - x + 0.25 > 0, False),
        ([x >= 0], x * z >= 0, False),
        ([x > 0, x <= 3], sin(x) > 0, True),
        ([x > 0, x <= 3.2], sin(x) > 0, False),
        ([x > 0, x < 180], cos(pi * x / 360) > 0, True),
        ([x > 0, x <= 180], cos(pi * x / 360) > 0, False),
        ([x > 0, y > 0], sqrt(x) / sqrt(x + y) < 1, True),
        ([x > 0, y >= 0], sqrt(x) / sqrt(x + y) < 1, False),
        ([x > 0], x**1.1 - 2 * x**0.8 + 3.8 > 0, True),
        ([x > 0], x**1.1 - 2 * x**0.8 + 1.4 > 0, False),
        ([x > 0], 1 + x - 1e-40 * x**1.1 > 0, False),
        ([x > 1], ln(x) > 0, True),
        ([x >= 1], ln(x) > 0, False),
        ([x > 0, x < 1], sqrt(2) * exp(x) < 3.8443, True),
        ([x > 0, x < 1], sqrt(2) * exp(x) < 3.8442, False),
    ],
    ids=str,
)
def test_proofs_stop_exactly_where_the_truth_does(conditions, goal, expected):
    assert proved(ConstraintStore().assuming(map(tree, conditions)), tree(goal)) is expected


def test_an_endless_attempt_is_stopped_in_any_thread():
    from concurrent.futures import ThreadPoolExecutor

    def endless():
        while True:
            sum(map(lambda n: n, range(10)))  # noqa: C417

    assert within(0.05, endless) is False
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(within, 0.05, endless).result() is False
    assert within(5, lambda: True) is True


@pytest.mark.parametrize("op", [*FUNCTIONS, "abs", "floor", "sign", "atan2", "pow"])
def test_each_function_is_enclosed_in_fractions_and_in_doubles(op):
    random, mp = Random(op), context(40)
    ends = [-700, -7, -math.pi / 2, -1, -0.3, -1e-200, 0, 1e-9, 0.5, 1, math.pi, 4.8, 30, 720]
    node = Node(op, *map(name, "01"[: 1 + (op in ("atan2", "pow"))]))
    for _ in range(60):
        spans = [sorted(map(float, random.choices(ends, k=2))) for _ in node.args]
        exact = [Interval(*map(Fraction, span)) for span in spans]
        found = operate(node, exact[0], exact[-1])
        doubles, defined = enclosed(node, *spans)
        for share in (0, 1, random.random()):
            at = [mp.mpf(low) * (1 - share) + mp.mpf(high) * share for low, high in spans]
            try:
                value = as_fraction(apply(mp, op, at))
            except DomainError:
                assert not defined, (spans, share)
            else:
                slack = abs(value) / 10**45
                assert found.low <= value + slack, (spans, share)
                assert found.high >= value - slack, (spans, share)
                assert doubles[0] <= value + slack, (spans, share)
                assert doubles[1] >= value - slack, (spans, share)


@pytest.mark.parametrize(
    ("expression", "low", "high", "defined"),
    [
        (atan(1 / x), 1, 2, True),
        (atan(1 / x), -1, 2, False),
        (atan(x**-2), 0, 2, False),
        (atan(x**-0.3), 0, 2, False),
        (atan(tan(x)), 0, 1.5, True),
        (atan(tan(x)), 1, 2, False),
        (sin(ln(x)), 0, 1, False),
        (x - floor(x), 0.5, 1.5, False),
    ],
    ids=str,
)
def test_a_bounded_function_does_not_hide_a_pole_or_a_step(expression, low, high, defined):
    node = replaced(tree(expression), name("x"), name("0"))
    assert enclosed(node, (low, high))[1] is defined


def test_an_odd_power_across_zero_is_tight():
    ends, _ = enclosed(replaced(tree(x**3), name("x"), name("0")), (-1, 2))
    assert ends[0] <= -1 and ends[1] >= 8
    assert ends == pytest.approx([-1, 8], rel=1e-14)


@pytest.mark.parametrize("op", ["exp", "ln", "sqrt", "sin", "cos", "tan"])
def test_a_value_just_beyond_a_binary_number_is_enclosed(op):
    """exp(t) is then 1 + t and a rest that mpmath's guard bits do not see."""
    mp = context(200)
    for power, odd in itertools.product(range(20, 130, 3), (1, -1, 3, -7)):
        x = (op in ("ln", "sqrt")) + Fraction(odd, 2**power)
        found = operate(Node(op, name("x")), Interval(x, x), Interval(x, x))
        value = as_fraction(getattr(mp, op)(mp.mpf(x.numerator) / x.denominator))
        assert found.low <= value <= found.high, (power, odd)
