"""The fixed bounds, measured here directly and not through `verify`."""

import math
from functools import cache

import mpmath
import numpy as np
import pytest
from support import BUILDS, formula, INTERPRETED, run_in_target, slow_but, use_build, x, y

import headloss
from headloss import language
from headloss.catalogue.opening import load
from headloss.symbolic.oracle.point import evaluate
from headloss.verification.verify import KERNELS

pytestmark = pytest.mark.filterwarnings("ignore::headloss.ValidityWarning")
COMPILED = [(build, "gcc") for build in BUILDS]
COMPILED += [(build, "clang") for build in BUILDS if build in ("own", "avx2")]


@cache
def points(name):
    uniform, found = np.random.default_rng(7).uniform, []
    for index in range(300):
        if name == "colebrook":
            point = {
                "Re": 10 ** uniform(math.log10(2e3), 9),
                "rel_roughness": 10 ** uniform(-9, -1) * (index % 5 > 0),
            }
        else:
            holes = {"N": float(1 + index % 40)} if name == "thick_grid" else {}
            d = uniform(0.02, 1)
            d_e = d * uniform(0.0501, 0.8999)
            d_o = d_e / math.sqrt(holes.get("N", 1))
            point = {
                "d": d,
                "d_o": d_o,
                **holes,
                "t": d_e * uniform(0, 2.8),
                "Q": 10 ** uniform(-2, 1) * d_e**2 / d_o,
            }
            point |= {"rho": 1e3, "nu": 1e-6, "eps": d_o * 10 ** uniform(-7, -2), "g": 9.81}
        found.append(
            (point, evaluate(load(name), point, 25).values["f" if name == "colebrook" else "K"])
        )
    return found


def assert_within_bounds(name, values, workbook=False):
    for (point, exact), value in zip(points(name), values, strict=False):
        bound = 8 * math.ulp(float(exact)) if name == "colebrook" else 1e-14 * exact
        assert abs(value - exact) <= (1e-12 * exact if workbook else bound), point


NAMES = ("colebrook", "thick_orifice", "thick_grid")


@pytest.mark.parametrize(
    "target", slow_but(KERNELS, *INTERPRETED, "native", "c", "fortran", "rust")
)
def test_the_bounds_in_each_target(target):
    count = 40 if target == "xlsx" else None
    for results in run_in_target(
        target, [(name, [p for p, _ in points(name)[:count]]) for name in NAMES]
    ):
        for name, rows in zip(NAMES, results, strict=True):
            assert_within_bounds(
                name, [row.outputs.get("K", row.outputs.get("f")) for row in rows], target == "xlsx"
            )


@pytest.fixture(params=slow_but(COMPILED, ("own", "clang"), ("plain", "gcc")), ids=str)
def build(request, monkeypatch):
    use_build(request.param[0], monkeypatch, request.param[1])


def test_the_bounds_in_each_build(build):
    for name in NAMES:
        columns = {key: np.array([p[key] for p, _ in points(name)]) for key in points(name)[0][0]}
        (values,) = dict(
            headloss.kernel(name, "f" if name == "colebrook" else "K")(**columns)
        ).values()
        assert_within_bounds(name, values.tolist())


def test_the_vector_functions_in_each_build(build):
    uniform = np.random.default_rng(3).uniform
    positive = np.concatenate(
        [10 ** uniform(-320, 308, 200), uniform(0.5, 2, 300), 1 + uniform(-1, 1, 50) * 1e-9]
    )
    angles = np.concatenate(
        [uniform(-7, 7, 300), 10 ** uniform(-9, 9, 150), np.arange(1, 99) * math.pi / 2]
    )
    arguments = {
        "ln": positive,
        "log10": positive,
        "exp": uniform(-740, 709, 500),
        "sin": angles,
        "cos": angles,
        "tan": angles,
    }
    for name, values in arguments.items():
        results = headloss.kernel(formula(getattr(language, name)(x)))(x=values, y=0).z
        with mpmath.workdps(40):
            exact = [getattr(mpmath, name)(value) for value in values.tolist()]
            errors = [
                abs(a - b) / math.ulp(float(b))
                for a, b in zip(results.tolist(), exact, strict=True)
            ]
        assert max(errors) <= (4 if name == "tan" else 2.5), name
    assert headloss.kernel(formula(x**y))(x=[0, -2, 4], y=[2.5, 3, -0.5]).z == pytest.approx(
        [0, -8, 0.5]
    )


def test_outside_its_range_colebrook_is_still_the_root_or_refused():
    Re, roughness = (
        a.ravel() for a in np.meshgrid(10.0 ** np.arange(-18, 60, 3), [0, 1e-3, 1, 3.6, 3.7, 50])
    )
    result = headloss.kernel("colebrook")(Re=Re, rel_roughness=roughness)
    assert (result.status[(Re >= 1e-9) & (roughness < 3.7)] >= 0).all()
    assert (result.status[roughness >= 3.7] < 0).all()
    for index in np.flatnonzero(result.status >= 0):
        exact = evaluate(
            load("colebrook"), {"Re": Re[index], "rel_roughness": roughness[index]}, 20
        )
        assert result.f[index] == pytest.approx(float(exact.values["f"]), rel=1e-12)
