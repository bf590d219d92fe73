"""A broken rule is said as what is wrong."""

import pytest
from support import formula, x, y

import headloss
from headloss.catalogue.opening import load
from headloss.language import Eq
from headloss.symbolic.oracle.point import evaluate


def test_an_oversized_hole(cli):
    said = " ".join(cli("calc thick_orifice d=70.3mm d_o=80mm t=7mm Q=5L/s T=20C").err.split())
    assert said.endswith(
        "impossible input: d_o < d does not hold at d = 0.0703 m, d_o = 0.08 m: "
        "d_o is too large (the rule: the hole must be smaller than the pipe)"
    )


@pytest.mark.parametrize(
    ("condition", "fault"),
    [
        (x > 0, "x is not positive"),
        (x >= 0, "x is negative"),
        (y <= 0, "y is positive"),
        (x > y, "x is too small"),
        (2 * y <= 1, "2*y is too large"),
        (Eq(x, y), "x differs from y"),
        (~Eq(y, 2), "y equals 2"),
        ((y < 1) | (y > 3), "here y <= 3 and y >= 1"),
    ],
)
def test_the_fault_is_true_of_the_point(condition, fault):
    model = formula(x)
    model.possible(condition, reason="as required")
    with pytest.raises(headloss.ImpossibleInput) as raised:
        evaluate(load(model), {"x": -1, "y": 2})
    assert str(raised.value).endswith(f": {fault} (the rule: as required)")
