"""Loops and systems, against scipy's root finder and the fluids library's friction factor."""

import math
import re

import fluids
import loop_models as models
import mpmath
import numpy as np
import pytest
from loop_models import quantities, started
from scipy.optimize import brentq
from support import formula, run_in_target, slow_but, y

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.lowering.power_splitting import from_common_roots
from headloss.codegen.native.kernel import selected
from headloss.codegen.targets.registry import TARGETS
from headloss.language import Eq, exp, ln, oo, sign, sqrt
from headloss.symbolic.definition.tree import name, Node, number, walk
from headloss.symbolic.oracle.point import Point

NONE = math.nan


def root(function, low, high):
    return brentq(function, low, high, xtol=1e-300, rtol=1e-15)


def meter(dp):
    return root(
        lambda q: q - (0.6 + 0.0029 * (1e6 / 12400 / q) ** 0.75 / 6) * 0.09 * dp**0.5, 1e-3, 1e3
    )


def pipe_loss(Q, d, L):
    V = Q / (math.pi * d * d / 4)
    Re = V * d / 1e-6
    return (64 / Re if Re < 2300 else fluids.Colebrook(Re, 5e-5 / d)) * L / d * 500 * V * V


def parallel(Q, L):
    return root(lambda a: pipe_loss(a, 0.1, 100) - pipe_loss(Q - a, 0.08, L), Q / 1e3, Q * 0.999)


def reservoirs(H2, k):
    def flow(drop, loss):
        return math.copysign(math.sqrt(abs(drop) / loss), drop)

    H = root(lambda H: flow(100 - H, 800) + flow(H2 - H, k) + flow(20 - H, 1500), 0, 200)
    return flow(100 - H, 800)


def velocity(h):
    V_root_f = math.sqrt(19.62 * h / 1000)  # which makes Colebrook's equation explicit
    return -2 * V_root_f * math.log10(1.35e-4 + 2.51 / (1e5 * V_root_f))


def duty(lift):
    def excess(Q):
        return (
            np.interp(Q, [0, 1, 2, 4], [40, 38, 30, 0])
            - lift
            - (3 * Q if Q < 1.5 else 2 * Q * Q + 1)
        )

    Q = root(excess, 0, 4)
    return Q if abs(excess(Q)) < 1e-9 else NONE


def powered(Q_0, a):
    return (
        Q_0 * root(lambda r: r**1.7 + 0.1 * (a / r) ** 0.3 + r**-0.2 / 9 - 3, 0.5, 3)
        if a >= 0
        else NONE
    )


# The model, an output, an independent function for it, and points.
CASES = {
    "to infinity": (models.meter(), "q", meter, [(20.0,), (2e4,)]),
    "between numbers": (models.meter((1e-6, 1e4)), "q", meter, [(20.0,), (2e4,)]),
    "powers": (models.powers(), "Q", powered, [(1e-7, 2), (50, 0), (1, -1)]),
    "through use": (models.parallel(), "Q1", parallel, [(0.03, 50), (1e-5, 200)]),
    "four unknowns": (models.reservoirs(), "Q1", reservoirs, [(60, 900), (90, 200)]),
    "two unknowns": (models.flow_for_a_loss(), "V", velocity, [(0.2,), (80,)]),
    "a table and a jump": (models.duty_point(), "Q", duty, [(10,), (36,), (29,)]),
    "signed": (
        models.signed(),
        "Q",
        lambda dp: math.copysign(abs(dp) ** 0.5 / 2, dp),
        [(-9,), (1e4,)],
    ),
    "steps": (models.staircase(), "x", lambda y: y - 2 if y < 5 else NONE, [(4.5,), (5.5,)]),
}


def named(model, point):
    return dict(zip(load(model).input, point, strict=True))


@pytest.mark.parametrize("case", CASES)
def test_the_oracle(case):
    model, key, expected, points = CASES[case]
    for point in points:
        if math.isnan(value := expected(*point)):
            with pytest.raises(headloss.HeadlossError, match=f"has no root for {key}"):
                headloss.oracle(model)(**named(model, point))
        else:
            found = headloss.oracle(model)(**named(model, point))[key]
            assert float(found) == pytest.approx(value, rel=1e-13)


@pytest.mark.parametrize("target", slow_but([*TARGETS, "native"], "python", "numpy"))
def test_each_target_with_a_derivative(target):
    jobs = []
    for model, key, _, points in CASES.values():
        whole = load(model)
        kernel = selected(whole, [key], [f"{key}/{whole.inputs[0].name}"], whole.input)
        jobs.append((kernel, [named(model, point) for point in points]))
    for results in run_in_target(target, jobs):
        for (_, _, expected, points), rows in zip(CASES.values(), results, strict=True):
            for (x, *rest), row in zip(points, rows, strict=True):
                value, slope = row.outputs.values()
                assert value == pytest.approx(expected(x, *rest), rel=1e-12, nan_ok=True)
                assert (row.status < 0) == math.isnan(value)
                rise = expected(x * (1 + 1e-6), *rest) - expected(x * (1 - 1e-6), *rest)
                assert slope == pytest.approx(rise / (2e-6 * x), rel=1e-7, nan_ok=True)


@pytest.mark.parametrize(
    "case",
    slow_but(
        [case for case in CASES if case != "four unknowns"],
        "to infinity",
        "two unknowns",
        "a table and a jump",
    ),
)
def test_verify(case):
    assert headloss.verify(CASES[case][0], target="python", samples=6)


def test_the_quantities_on_the_way_stay_outputs_and_numbered_equations():
    model = headloss.model(models.meter())
    assert list(model.outputs) == ["ideal", "Re", "C", "q"]
    assert model.latex("q") == r"q = C \cdot ideal"


def test_the_oracle_has_all_its_digits():
    result = headloss.oracle(models.reservoirs(), digits=80)(H2=60, k=900)
    with mpmath.workdps(100):
        assert abs(100 - result.H - 800 * result.Q1**2) < 1e-76
        assert abs(result.Q1 + result.Q2 + result.Q3) < 1e-79


def pair(first, second, between=(-10, 10)):
    model, c = started("pair", c=(1, 2))
    a, b = quantities("a b")
    model.solve(a, first(a, b, c), between=between, start=1)
    model.solve(b, second(a, b, c), between=between, start=2)
    return model


@pytest.mark.parametrize(
    "model",
    [
        pair(lambda a, b, c: Eq(a**2 + b**2, -c), lambda a, b, c: Eq(a, b)),
        pair(lambda a, b, c: Eq(a + b, 30 * c), lambda a, b, c: Eq(a, b)),
        pair(lambda a, b, c: Eq(a + b, c), lambda a, b, c: Eq(2 * a + 2 * b, 5 * c)),
        pair(
            lambda a, b, c: Eq(sqrt(a - 0.5) + 1e-5 * c, b - 2),
            lambda a, b, c: Eq(b + 0 * a, 2),
            (0.5, 9),
        ),
    ],
    ids=["not real", "beyond the limits", "parallel lines", "steep at a limit"],
)
def test_no_convergence_is_a_refusal(model):
    with pytest.raises(headloss.HeadlossError, match="system for a, b does not converge"):
        headloss.oracle(model)(c=1)
    (((row,),),) = run_in_target("python", [(model, [{"c": 1}])])
    assert row.status < 0


def test_the_oracle_refuses_equations_that_say_the_same():
    model = pair(lambda a, b, c: Eq(a + b, c), lambda a, b, c: Eq(2 * a + 2 * b, 2 * c))
    with pytest.raises(headloss.HeadlossError, match="more than one solution"):
        headloss.oracle(model)(c=3)
    (((row,),),) = run_in_target("python", [(model, [{"c": 3}])])
    assert row.status < 0 or row.outputs != {"a": 1, "b": 2}


def one_loop(member, wanted, between, start):
    model, c = started("one_loop", c=(1, 2))
    a, b = quantities("a b")
    member(model, a, b, c)
    model.solve(a, Eq(b, wanted(a, c)), between=between(c), start=start)
    return model


def defined(formula):
    return lambda model, a, b, c: model.define(b, formula(a, c))


def pump(model, a, b, c):
    model.interpolate(b, {a: [0, 1, 2, 3, 4]}, [None, 9, 8, 2, None])


def in_both(model, **inputs):
    """NaN for a refusal."""
    (((row,),),) = run_in_target("python", [(model, [inputs])])
    try:
        return row.outputs["a"], float(headloss.oracle(model)(**inputs).a)
    except headloss.HeadlossError:
        return row.outputs["a"], NONE


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (
            one_loop(
                defined(lambda a, c: 4 * (c - a) ** 2), lambda a, c: a**2, lambda c: (0, c), 0.5
            ),
            2 / 3,
        ),
        (
            one_loop(
                defined(lambda a, c: a * (1 - exp(-1 / a))),
                lambda a, c: c / 2,
                lambda c: (0, oo),
                5,
            ),
            root(lambda a: -a * math.expm1(-1 / a) - 0.5, 0.1, 9),
        ),
        (one_loop(pump, lambda a, c: 2.06 * c, lambda c: (0, 4), 2), 2.99),
        (one_loop(pump, lambda a, c: 8.99 * c, lambda c: (0, 4), 3.5), 1.01),
        (one_loop(defined(lambda a, c: ln(a)), lambda a, c: c - 1, lambda c: (0, oo), 1e9), 1),
    ],
    ids=[
        "a limit that reads an input",
        "cancelling far out",
        "blank ends",
        "a start on a blank",
        "zero",
    ],
)
def test_limits_of_every_kind(model, expected):
    assert in_both(model, c=1) == pytest.approx((expected, expected), rel=1e-13)


def nodal():
    """A pipe to a tap, in the heads at its nodes."""
    model, c = started("nodal", c=(1e-4, 1e-2))
    a, end, first, second = quantities("a end first second")
    for flow, drop in ((first, 100 - a), (second, a - end)):
        model.define(flow, sign(drop) * sqrt(abs(drop) / 1000))
    model.solve(a, Eq(first, second + 0.01), between=(0, 200), start=95)
    model.solve(end, Eq(second, c), between=(0, 200), start=90)
    return model


def test_heads_are_found_through_square_roots_but_no_flow_is_made_up():
    head = 100 - 1000 * 0.0101**2
    assert in_both(nodal(), c=1e-4) == pytest.approx((head, head), rel=1e-13)
    (((row,),),) = run_in_target("python", [(nodal(), [{"c": 0}])])
    assert row.status < 0 or row.outputs["second"] == 0


def test_two_roots_of_a_loop_are_refused():
    model, c = started("twice", c=(1, 2))
    a, square = quantities("a square")
    model.define(square, a**2)
    model.solve(a, Eq(square, c), between=(-oo, oo), start=1)
    with pytest.raises(headloss.HeadlossError, match="no root"):
        headloss.oracle(model)(c=2)
    assert run_in_target("python", [(model, [{"c": 2}])])[0][0][0].status < 0


def test_a_loop_needs_only_what_its_branch_reads():
    model, c = started("sometimes", c=(-2, 2))
    a, k, extra, loss = quantities("a k extra loss")
    with model.branch("one", c > 0):
        model.define(extra, 3 * c)
        model.define(loss, extra * a)
    with model.branch("other", c <= 0):
        model.define(loss, a / 2)
    model.input(k, optional=True)
    model.solve(a, Eq(loss, k), between=(0, 100), start=1)
    points = [{"c": 1, "k": 6}, {"c": -1, "k": 6}, {"c": 1, "k": NONE}]
    ((rows,),) = run_in_target("python", [(model, points)])
    assert [row.outputs["a"] for row in rows] == pytest.approx([2, 12, NONE], nan_ok=True)
    assert [row.status for row in rows] == [0, 0, 0]
    assert headloss.oracle(model)(c=-1, k=6).a == 12


def test_a_workbook_names_what_it_cannot_hold():
    model, Q = started("manifold", Q=(0.01, 0.1))
    flows, losses = quantities("Q1 Q2 Q3 Q4"), quantities("dP1 dP2 dP3 dP4")
    for index, (flow, loss) in enumerate(zip(flows, losses, strict=True)):
        models.pipe(model, loss, flow, 0.1, 50 + index)
        equation = Eq(loss, losses[0]) if index else Eq(sum(flows[1:], flow), Q)
        model.solve(flow, equation, between=(0, Q), start=Q / 4)
    with pytest.raises(
        headloss.InputError, match="workbook cannot hold the search for Q1, Q2, Q3, Q4"
    ):
        run_in_target("xlsx", [(model, [{"Q": 0.05}])])


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        (lambda m, a, b, c: m.solve(a, Eq(c, 2), between=(0, 1), start=1), "does not depend on it"),
        (
            lambda m, a, b, c: m.solve(a, Eq(b, 2), between=(0, b), start=1),
            "not its branch, limits",
        ),
        (lambda m, a, b, c: m.solve(a, Eq(b, 2), between=(oo, 0), start=1), "lower limit of a"),
    ],
)
def test_a_bad_loop_is_refused_with_its_cause(statement, cause):
    model, c = started("bad", c=(1, 2))
    a, b = quantities("a b")
    model.define(b, a * c)
    with pytest.raises(headloss.ModelError, match=re.escape(cause)):
        statement(model, a, b, c)
        load(model)


def test_powers_of_a_small_unknown_lose_no_digits():
    """Its logarithm is large, though that of each base is not."""
    sizes = np.geomspace(1e-8, 1e-6, 50)
    found = headloss.kernel(models.powers(), ["Q"])(Q_0=sizes, a=2).Q
    np.testing.assert_allclose(found, sizes * powered(1, 2), rtol=1e-15)


def test_powers_of_one_base_come_from_one_root():
    def power(scale, exponent):
        return Node("pow", Node("mul", number(scale), name("y")), number(exponent))

    def value(node):
        return float(Point(load(formula(y)), {"y": 1.5}).value(node))

    powers = [power(2000, 0.3), power(5, 0.8), power(3, -0.6), power(7, -0.2)]
    shared = list(map(from_common_roots(powers), powers))
    assert len({part for each in shared for part in walk(each) if part.op == "pow"}) == 2
    expected = [3000**0.3, 7.5**0.8, 4.5**-0.6, 10.5**-0.2]
    assert list(map(value, shared)) == pytest.approx(expected, rel=1e-14)
    mirrored = [power(-2, 0.3), power(2, 0.8)]  # no y has both
    assert list(map(from_common_roots(mirrored), mirrored)) == mirrored


@pytest.mark.parametrize("target", slow_but([*TARGETS, "native"], "python"))
def test_a_root_or_power_of_zero_is_level(target):
    """With a = 0, the system is v^2 + v = 5 and the loop is 0.02 q^2 = 3."""
    system, a = started("system", a=(0, 2))
    u, v, w, q = quantities("u v w q")
    system.define(w, (a * u) ** 0.3 + sqrt(a * v) + a**u)
    system.solve(u, Eq(u + v + w, 5), between=(0.001, 9), start=1)
    system.solve(v, Eq(v * v, u), between=(0.001, 9), start=1)
    loop, a = started("loop", a=(0, 2))
    loop.define(w, 0.02 + (2000 * a / q) ** 0.3)
    loop.solve(q, Eq(w * q**2, 3), between=(1e-9, 1e6), start=1)
    for (first,), (second,) in run_in_target(target, [(system, [{"a": 0}]), (loop, [{"a": 0}])]):
        assert first.outputs["v"] == pytest.approx((math.sqrt(21) - 1) / 2, rel=1e-13)
        assert second.outputs["q"] == pytest.approx(math.sqrt(150), rel=1e-13)
