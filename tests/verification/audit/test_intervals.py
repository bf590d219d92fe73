"""What "proved" rests on: ranges must hold every true value, and no false goal may be proved."""

from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import formula, x, y, z
from trees import plain_trees

import headloss
from headloss.language import exp, ln, sin, sqrt
from headloss.symbolic.catalogue.opening import load
from headloss.symbolic.language.notation import read
from headloss.symbolic.oracle.point import Point
from headloss.verification.audit.facts import Facts
from headloss.verification.audit.findings import within
from headloss.verification.audit.subdivision import proved

tenths = st.integers(-30, 30).map(lambda n: Fraction(n, 10))
margins = st.sampled_from([0, 0, Fraction(1, 10), 2, 1000])


def tree(expression):
    return read(expression)[0]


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
    found = Facts().assuming(map(tree, conditions)).range(tree(expression))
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
        ([x > 1], ln(x) > 0, True),
        ([x >= 1], ln(x) > 0, False),
        ([x > 0, x < 1], sqrt(2) * exp(x) < 3.8443, True),
        ([x > 0, x < 1], sqrt(2) * exp(x) < 3.8442, False),
    ],
    ids=str,
)
def test_proofs_stop_exactly_where_the_truth_does(conditions, goal, expected):
    assert proved(Facts().assuming(map(tree, conditions)), tree(goal)) is expected


def test_an_endless_attempt_is_stopped_in_any_thread():
    from concurrent.futures import ThreadPoolExecutor

    def endless():
        while True:
            sum(map(lambda n: n, range(10)))  # noqa: C417

    assert within(0.05, endless) is False
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(within, 0.05, endless).result() is False
    assert within(5, lambda: True) is True
