"""The judge of every kernel, on results whose verdict is plain to see."""

from math import inf, nan

import pytest

from headloss.codegen.targets.vectors import Expected, Outcome, refusal, Row, Vector
from headloss.verification.scoring import score


def vector(*outcomes, kind="sample", x=1.0):
    return Vector({"x": x}, outcomes, kind)


def gives(**outputs):
    return Outcome(0, outputs)


@pytest.mark.parametrize(
    ("expected", "right", "wrong"),
    [
        (Expected(2.0, 0, 0.5), [1.5, 2.5], [1.25, 2.75, -2, nan, inf, -inf]),
        (Expected(2.0, 0.25, 0.5), [1.75, 2.75], [1.5]),
        (Expected(0.0, 0, 0), [0.0, -0.0], [5e-324, nan]),
        (Expected(), [nan], [0.0, inf]),
        (Expected(2.0, 0, inf), [7.0, nan], []),
    ],
)
def test_one_value(expected, right, wrong):
    for got in (*right, *wrong):
        found = score([vector(gives(z=expected))], [Row(0, {"z": got})], ["z"])
        assert found.failures == bool(found.first_departure) == (got in wrong)


def test_a_row_must_meet_one_outcome_as_a_whole():
    one, two = Expected(1.0), Expected(2.0)
    either = vector(gives(v=one, z=one), gives(v=two, z=two), refusal("vz", declined=True))
    rows = [(0, 1, 1), (0, 2, 2), (-3, nan, nan), (0, 1, 2), (1, 1, 1), (-3, 1, 1)]
    found = [score([either], [Row(s, {"v": v, "z": z})], "vz") for s, v, z in rows]
    assert [each.failures for each in found] == [0, 0, 0, 1, 1, 1]
    assert [each.declined for each in found[:3]] == [0, 0, 1]
    assert found[4].first_departure == "the status is a warning and should be ok, at x=1"


def test_the_worst_errors_and_the_first_departure():
    vectors = [
        vector(gives(z=Expected(1.0, 0, 9)), kind="case"),  # it leaves v out
        vector(gives(v=Expected(4.0, 0, 2), z=Expected(1.0)), x=2.0),
        vector(gives(v=Expected(1.0, 0, 4), z=Expected(1.0)), x=3.0),
        vector(gives(v=Expected(1.0, 0, 1), z=Expected(1.0)), x=4.0, kind="border"),
    ]
    rows = [Row(0, {"v": v, "z": z}) for v, z in ((nan, 8.0), (5.0, 1.5), (1.5, 1.0), (4.0, 1.0))]
    found = score(vectors, rows, "vz")
    assert (found.largest["v"].relative, found.largest["v"].at) == (0.5, {"x": 3})
    assert found.largest["v"].ulps == 2**51
    assert (found.closest["v"].share, found.closest["v"].at) == (3, {"x": 4})
    assert (found.failures, found.first_departure) == (2, "v is 4.0 and should be 1.0, at x=4")
