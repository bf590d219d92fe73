"""`interpolate`, against numpy's own interpolation and values worked out by hand."""

import math
import re

import numpy as np
import pytest
import sympy
from support import INTERPRETED, run_in_target, slow_but, x, y, z

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.lowering.lower import lower
from headloss.codegen.targets.registry import TARGETS
from headloss.codegen.typesetting.mathematics import numbered_equations
from headloss.common.blocks import Table
from headloss.language import Model

NONE = math.nan
XS, VALUES = [1, 2, 4, 10], [1.35, 1.1, 0.4, 0.1]
YS, ROWS = [-1, 0, 3], [[1, 2, 4], [2, 5, 7], [3, 3, -2], [0, 1, 8]]


def tabulated(axes, values, **options):
    model = Model("tabulated")
    model.input(x, y)
    model.sample(x, 0.5, 12)
    model.sample(y, -2, 4)
    model.interpolate(z, axes, values, **options)
    return model


def bilinear(a, b):
    return np.interp(a, XS, [np.interp(b, YS, row) for row in ROWS])


def one_way(expected, *points):
    return [((a, 0), expected(a)) for a in points]


def held(a):
    return np.interp(a, XS, VALUES)


def log_log(a):
    return np.exp(np.interp(np.log(a), np.log(XS), np.log(VALUES)))


GRID = [((a, b), bilinear(a, b)) for a in (1, 1.5, 4, 7, 10) for b in (-1, -0.25, 2, 3)]
CASES = [
    (
        tabulated({x: XS}, VALUES),
        [*one_way(held, 1, 1.5, 2, 9, 10), ((0.9, 0), NONE), ((11, 0), NONE)],
    ),
    (tabulated({x: XS[::-1]}, VALUES[::-1], outside="hold"), one_way(held, -5, 1.5, 4, 7, 1e9)),
    (
        tabulated({x: XS}, VALUES, outside=("extend", "hold")),
        [((0, 0), 1.6), ((-3, 0), 2.35), ((20, 0), 0.1)],
    ),
    (tabulated({x: XS}, VALUES, log=[x, z]), one_way(log_log, 1, 1.5, 3, 10)),
    (
        tabulated({x: [1, 100]}, [0, 2], log=x, outside="extend"),
        [((10, 0), 1), ((1e6, 0), 6), ((0.1, 0), -1), ((0, 0), NONE)],
    ),
    (tabulated({x: [1, 100]}, [5, 2], log=x, outside="hold"), [((0, 0), 5), ((-1, 0), 5)]),
    (tabulated({x: XS, y: YS}, ROWS), [*GRID, ((2, 3.1), NONE)]),
    (tabulated({x: XS[::-1], y: YS[::-1]}, np.flip(ROWS)), GRID),
    (tabulated({2 * x: [2, 4]}, ["1.5", "2.5"]), [((1.5, 0), 2)]),
    (
        tabulated({x: [1, 2, 4], y: [0, 1]}, [[1, None], [2, 4], [None, 6]]),
        [
            ((1.5, 0), 1.5),
            ((2, 0.5), 3),
            ((3, 1), 5),
            ((4, 1), 6),
            ((1.5, 0.5), NONE),
            ((3, 0), NONE),
        ],
    ),
]


def expected(rows, tolerance=1e-14):
    return pytest.approx([value for _, value in rows], rel=tolerance, abs=1e-15, nan_ok=True)


@pytest.mark.parametrize("target", slow_but([*TARGETS, "native"], *INTERPRETED, "native"))
def test_each_target(target):
    jobs = [(model, [{"x": a, "y": b} for (a, b), _ in rows]) for model, rows in CASES]
    for results in run_in_target(target, jobs):
        for (_, rows), found in zip(CASES, results, strict=True):
            assert [row.outputs["z"] for row in found] == expected(rows)
            assert [row.status < 0 for row in found] == [math.isnan(v) for _, v in rows]


def test_the_oracle_and_plain_sympy():
    def exact(model, a, b):
        try:
            return float(headloss.oracle(model)(x=a, y=b).z)
        except headloss.HeadlossError:
            return NONE

    for model, rows in CASES:
        assert [exact(model, *point) for point, _ in rows] == expected(rows)
        known, formula = [r for r in rows if r[1] == r[1]], headloss.model(model).expression("z")
        points = [dict(zip(sympy.symbols("x y"), point, strict=True)) for point, _ in known]
        assert [float(formula.subs(point)) for point in points[:6]] == expected(known[:6])


def test_a_decimal_on_the_end_is_within():
    assert headloss.oracle(tabulated({x / y: [0, 1.4]}, [1, 2]))(x="0.028", y="0.02").z == 2


def test_a_kernel_takes_a_rounded_quotient_for_the_point_that_it_is_meant_to_be():
    ratio = headloss.kernel(tabulated({x / y: [0.2, 0.7]}, [9, 1]))
    assert ratio(x=[0.02, 0.07], y=0.1).z == pytest.approx([9, 1], 1e-15)
    ratio = headloss.kernel(tabulated({x / y: [0.1, 0.2, 0.7, 1]}, [None, 9, 1, None]))
    assert ratio(x=[0.02, 0.07], y=0.1).z == pytest.approx([9, 1], 1e-15)


def test_a_blank_takes_the_slope_only_from_its_neighbours():
    model = tabulated({x: [1, 2, 3, 4]}, [1, 2, 6, None])
    slopes = headloss.kernel(model, derivatives="z/x")(x=[1, 2, 3], y=0).dz_dx
    assert slopes == pytest.approx([1, 4, NONE], nan_ok=True)
    assert headloss.oracle(model, derivatives="z/x")(x=2, y=0).dz_dx == 4


def test_slopes_are_those_of_the_interval_above_and_on_the_end_that_within():
    slope = headloss.kernel(tabulated({x: XS}, VALUES), derivatives="z/x")
    assert slope(x=[1, 1.5, 2, 10], y=0).dz_dx == pytest.approx([-0.25, -0.25, -0.35, -0.05])
    slope = headloss.kernel(tabulated({x: XS}, VALUES, outside="hold"), derivatives="z/x")
    assert slope(x=[0, 1, 10, 11], y=0).dz_dx == pytest.approx([0, -0.25, 0, 0])


@pytest.mark.parametrize(
    "model", [CASES[3][0], CASES[6][0], tabulated({x: XS, y: YS}, [*ROWS[:3], [0, 1, None]])]
)
def test_verify_holds_kernels_to_the_table(model):
    assert headloss.verify(model, target="python")


def large():
    rows = [[round(math.sqrt(i + j * j), 3) for j in range(30)] for i in range(30)]
    return load(tabulated({x: range(30), y: range(30)}, rows))


def test_a_large_table_is_data_and_no_more_code():
    small = load(tabulated({x: XS, y: YS}, ROWS))
    assert len(lower(large()).body) <= len(lower(small).body)


def test_a_large_table_is_shown_whole_in_pieces_that_fit_a_page():
    pieces = [block for block in numbered_equations(large()) if isinstance(block, Table)]
    assert all(sum(piece.widths) <= 1 for piece in pieces)
    last_row = [float(cell[0]) for piece in pieces for cell in piece.rows[-1][1:]]
    assert last_row == [round(math.sqrt(29 + j * j), 3) for j in range(30)]


def test_a_cell_is_part_of_the_hash():
    assert len({load(tabulated({x: XS}, [1, 2, 3, last])).digest for last in (4, 5)}) == 2


@pytest.mark.parametrize(
    ("axes", "values", "options", "cause"),
    [
        ({x: [1, 3, 2, 4]}, VALUES, {}, "out of order: 2 follows 3"),
        ({x: [1, 2, 2, 4]}, VALUES, {}, "out of order: 2 follows 2"),
        ({x: XS}, VALUES[1:], {}, "has 3 values, and needs one for each of the 4 points of x"),
        ({y: YS, x: XS}, ROWS, {}, "has 4 rows, and needs one for each of the 3 points of y"),
        ({x: XS, y: YS}, [*ROWS[:3], [1, 2]], {}, "the row for x = 10 in the table of z has 2"),
        ({x: XS, y: YS}, VALUES, {}, "must be a list"),
        ({x: [1]}, [1], {}, "at least two points"),
        ({x: XS}, [1, 2, "1,5", 4], {}, "plain numbers, not '1,5'"),
        ({x: XS}, [1, 2, y, 4], {}, "plain numbers, not y"),
        ({x: XS}, [1, 2, math.nan, 4], {}, "write None for a blank"),
        ({y: YS}, [1, 2, 3], {"log": [y]}, "has no place for -1"),
        ({x: XS}, [1, 2, 3, 0], {"log": [z]}, "has no place for 0"),
        ({x: XS}, VALUES, {"log": [y]}, "y is not an axis"),
        ({x: XS}, VALUES, {"log": True}, "as in log=[Re]"),
        ({x: XS}, VALUES, {"outside": "clamp"}, "one of refuse, hold, extend"),
        ({}, VALUES, {}, "one or two axes"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(axes, values, options, cause):
    with pytest.raises(headloss.ModelError, match=re.escape(cause)):
        load(tabulated(axes, values, **options))
