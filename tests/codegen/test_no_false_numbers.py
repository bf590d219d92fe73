"""A NaN never becomes a number, and neither a pole nor a step becomes a root, in any target."""

import math

import pytest
from support import formula, INTERPRETED, run_in_target, slow_but, x, y, z

from headloss.language import (
    atan,
    cos,
    cosh,
    Eq,
    exp,
    floor,
    ln,
    Max,
    Min,
    Model,
    oo,
    Piecewise,
    sign,
    sin,
    sinh,
    sqrt,
)
from headloss.verification.verify import KERNELS

EVERY_TARGET = slow_but(KERNELS, *INTERPRETED)
LOST = [  # the formula and x, at y = 1
    (Min(sinh(x) / cosh(x), 7), 1e9),
    (exp(x) / (1 + exp(x)), 1e9),
    (Piecewise((1, exp(x) * exp(-y * x) > 0.5), (2, True)), 1e9),
    ((exp(x) / exp(y * x)) ** (y - 1), 1e9),
    (Max(cos(exp(x)), -5), 710),
    (sign(sin(exp(x))), 710),
    (exp(exp(x)) / exp(exp(x + y)), 710),
    (sign(exp(exp(x)) - exp(exp(x + y))), 710),
    (ln(exp(exp(x))) / exp(x), 710),
]
KEPT = [  # and z
    (Min(sinh(x) / cosh(x), 7), 1e6, 1),
    (Min(exp(x) * exp(y * x), 7), 1e9, 7),
    (exp(-exp(x)) + y, 710, 1),
    (Piecewise((cos(exp(x)), x < 5), (y / (1 + x / exp(x)), True)), 710, 1),
]


@pytest.mark.parametrize("target", EVERY_TARGET)
def test_what_extended_floats_cannot_hold_is_refused(target):
    rows = LOST + KEPT * (target != "xlsx")
    jobs = [(formula(expression), [{"x": at, "y": 1}]) for expression, at, *_ in rows]
    for results in run_in_target(target, jobs):
        for (expression, _, *due), (row,) in zip(rows, results, strict=True):
            assert (row.status == 0) if due else (row.status < 0), expression
            assert not due or row.outputs["z"] == pytest.approx(*due, rel=1e-9), expression


def solved(left, limit):
    model = Model("solved")
    model.input(x)
    model.solve(z, Eq(left, x), between=(-limit, limit), start=0.5)
    return model


STEPS = [  # the left side, an x within its step, and a z beside that
    (lambda u, f: u**3 + 10 * (u - 0.3) / abs(u - 0.3), 1, 2),
    (lambda u, f: u**3 + f["atan"](1 / (u - 0.3)), 1, 2),
    (lambda u, f: u**3 + 10 * (u - 0.3) / f["sqrt"]((u - 0.3) ** 2), 1, -2),
    (lambda u, f: u + 1e-7 * f["sign"](u - 0.3), 0.30000005, 0.4),
    (lambda u, f: u**3 + f["floor"](u), 1.000001, 1.5),
]
IN_MODELS = {"atan": atan, "sqrt": sqrt, "sign": sign, "floor": floor}
IN_PYTHON = vars(math) | {"sign": lambda u: math.copysign(1, u)}


@pytest.mark.parametrize(
    ("target", "limit"),
    [
        pytest.param(target, limit, marks=() if target == "javascript" else pytest.mark.slow)
        for target, limit in [*((each, 1e9) for each in KERNELS), ("numpy", 10), ("numpy", 1e60)]
    ],
)
def test_a_step_or_a_pole_is_no_root_however_wide_the_limits(target, limit):
    jobs = [
        (solved(left(z, IN_MODELS), limit), [{"x": within}, {"x": left(root, IN_PYTHON)}])
        for left, within, root in STEPS
    ]
    jobs.append((solved(z**3 + 1 / (z - 1), limit), [{"x": 100}]))
    for *steps, (pole,) in run_in_target(target, jobs):
        for (*_, root), (within, beside) in zip(STEPS, steps, strict=True):
            assert within.status < 0
            if target != "xlsx":  # its search has too few steps for such limits
                assert beside.outputs["z"] == pytest.approx(root, rel=1e-14)
        found = pole.outputs["z"]
        assert pole.status < 0 or found**3 + 1 / (found - 1) == pytest.approx(100)


@pytest.mark.parametrize("target", slow_but([*INTERPRETED, "c"], "python"))
def test_a_diode_in_the_dark_has_its_root(target):
    """I_L = x and I_0 = y. The root lies 4e-12 of itself below the usual upper limit."""
    limits = [(0, 1.5 * ln(1 + x / y)), (0, 1.5 * ln((x + y) / y)), (-1000, 1000), (0, oo)]
    jobs = []
    for between in limits:
        model = Model("diode")
        model.input(x, y)
        model.solve(z, Eq(x - y * (exp(z / 1.5) - 1) - z / 4e22, 0), between=between, start=0.5)
        jobs.append((model, [{"x": 1.3e-19, "y": 1e-11}]))
    due = 1.5 * math.log1p((1.3e-19 - 1.95e-8 / 4e22) / 1e-11)  # one step of a fixed point
    for results in run_in_target(target, jobs):
        assert [row.outputs["z"] for (row,) in results] == pytest.approx([due] * 4, 1e-15, 0)


@pytest.mark.parametrize("target", slow_but([*INTERPRETED, "c"], "javascript"))
def test_a_pole_is_no_root_between_infinite_limits(target):
    model = solved(exp(z**2) * (z - 0.3) + 1 / (z - 0.3), oo)  # never between -2 and 2
    for (rows,) in run_in_target(target, [(model, [{"x": 1}, {"x": -1}])]):
        assert [row.status < 0 for row in rows] == [True, True]
