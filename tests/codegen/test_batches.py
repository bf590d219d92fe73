"""The C batch function packs a branch's points together. None may notice its neighbours."""

import subprocess
import sys
import warnings

import mpmath
import numpy as np
import pytest
from support import BUILDS, few_or_all, formula, require_target, slow_but, use_build, x, y, z

import headloss
from headloss.catalogue.opening import load
from headloss.codegen.lowering.loop_fission import Detour, staged
from headloss.codegen.lowering.lower import lower
from headloss.codegen.lowering.vector_program import for_vectors
from headloss.codegen.targets.c.toolchain import C
from headloss.codegen.targets.target import Item, run
from headloss.common.files import write_files
from headloss.language import exp, ln, Model, Quantity, sin, sqrt
from headloss.symbolic.built_ins import built_in_names

u = Quantity("u", "u", "a value on one branch")
POINTS, CELLS = [0, 1, 2.5, 4], [5, 3, 8, 9]


def nested():
    model = Model("nested")
    model.input(x, y)
    model.valid(y < 3.8, reason="outer")
    with model.branch("right", x > 0):
        model.define(u, ln(x) * exp(-x) * sin(x))
        with model.branch("high", y > 1):
            model.possible(y < 3.9)
            model.valid(y < 3.5, reason="inner")
            model.define(z, u + y**1.3 + ln(y))
        with model.branch("low", y <= 1):
            model.define(z, u * y)
    with model.branch("left", x <= 0):
        model.interpolate(z, {sqrt(sqrt(y * y + 1) * y): POINTS}, CELLS, outside="hold")
    return model


def by_numpy(xs, ys):
    """z, and what each status must say."""
    with np.errstate(all="ignore"):
        own = np.log(xs) * np.exp(-xs) * np.sin(xs)
        right = np.where(ys > 1, own + ys**1.3 + np.log(ys), own * ys)
        left = np.interp(np.sqrt(np.sqrt(ys * ys + 1) * ys), POINTS, CELLS)
    cases = [(xs > 0) & (ys >= 3.9), (xs <= 0) & (ys < 0), ys >= 3.8, (xs > 0) & (ys >= 3.5)]
    words = np.select(cases, ["impossible", "no finite", "outer", "inner"], "ok")
    return np.where(cases[0], np.nan, np.where(xs > 0, right, left)), words


def test_both_branches_may_give_the_same_value():
    model = Model("level")
    model.input(x, y)
    for label, condition in (("left", x < 0), ("right", x >= 0)):
        with model.branch(label, condition):
            model.define(u, 0.5)
    with model.branch("low", u < 0.7):
        model.define(z, 10 * y)
    with model.branch("high", u >= 0.7):
        model.define(z, y)
    result = headloss.kernel(model, derivatives=["z/x"])(x=[-1, 1], y=[0.5, 3])
    assert [result[key].tolist() for key in ("u", "z", "z/x")] == [[0.5, 0.5], [5, 30], [0, 0]]


def test_the_model_has_parts_within_parts():
    def depth(stages):
        packed = (s for s in stages if isinstance(s, Detour) and s.part.percent)
        return max((1 + depth(each.stages) for each in packed), default=0)

    assert depth(staged(for_vectors(lower(load(nested())))).stages) == 2


@pytest.mark.parametrize("build", slow_but(BUILDS, "own", "plain"))
def test_any_mixture_of_branches(build, monkeypatch):
    use_build(build, monkeypatch)
    warnings.simplefilter("ignore", headloss.ValidityWarning)
    kernel, random = headloss.kernel(nested(), ["z"]), np.random.default_rng(5)
    for share in (0, 0.004, 0.1, 0.5, 0.9, 0.996, 1):
        size = int(random.integers(520, 800))
        xs = random.uniform(0.1, 3, size) * np.where(random.random(size) < share, 1, -1)
        ys = random.uniform(-0.1, 4, size)
        result, (expected, words) = kernel(x=xs, y=ys), by_numpy(xs, ys)
        np.testing.assert_allclose(result.z, expected, rtol=1e-12, atol=1e-15)
        assert all(w in result.explain(s) for w, s in zip(words, result.status, strict=True))
        alone = [kernel(x=xs[i : i + 1], y=ys[i : i + 1]).z[0] for i in range(0, size, 7)]
        np.testing.assert_array_equal(result.z[::7], alone)
        np.testing.assert_array_equal(kernel(x=xs, y=ys, out=ys).z, result.z)


@pytest.mark.parametrize("build", slow_but(["own", "plain", "avx512"], "own"))
def test_tables_of_every_length(build, monkeypatch):
    """Short lists are searched and read in other ways than long ones."""
    use_build(build, monkeypatch)
    random, model, tables = np.random.default_rng(2), Model("tables"), {}
    model.input(x)
    for count in (2, 3, 12, 13, 16, 17, 18, 30, 33, 34, 40, 41, 64, 65, 66, 300):
        points = np.sort(random.choice(4000, count, replace=False)) / 4
        tables[key := f"z{count}"] = points, random.integers(1, 999, count) / 8
        own = Quantity(key, "z", f"from {count} points")
        model.interpolate(own, {x: points.tolist()}, tables[key][1].tolist(), outside="hold")
    xs = np.arange(-8, 8008) / 8
    result = headloss.kernel(model)(x=xs)
    for key, (points, cells) in tables.items():
        np.testing.assert_allclose(result[key], np.interp(xs, points, cells), rtol=1e-12)


def test_a_table_that_is_read_once_for_all_points():
    flows = np.linspace(0.01, 0.02, 100_000)
    cone = {"d": 0.1, "l": 0.0125, "alpha": 25, "rho": 1000, "nu": 1e-6}
    dP = headloss.kernel("conical_entrance", ["dP"])(Q=flows, **cone).dP
    K = (0.32 + 0.25 + 0.27 + 0.20) / 4  # midway between four of Idelchik's cells
    np.testing.assert_allclose(dP, K * 500 * (flows / (np.pi * 0.0025)) ** 2, rtol=1e-14)


@pytest.mark.slow
def test_a_long_line_needs_little_stack(tmp_path):
    rows = "".join(f"run{i},straight_pipe,80,{10 + i}\n" for i in range(30))
    (tmp_path / "line.csv").write_text("tag,component,d [mm],L [m]\n" + rows)
    script = """
import threading, headloss
kernel = headloss.kernel("line.csv", ["dP"])
def call():
    print(kernel(Q=[1e-5] * 300, rho=1000, nu=1e-6).dP[-1])
kernel(Q=[1e-5], rho=1000, nu=1e-6)
threading.stack_size(512 * 1024)
threading.Thread(target=call).start()
"""
    printed = subprocess.check_output([sys.executable, "-P", "-c", script], cwd=tmp_path)
    hagen_poiseuille = 128 * 1e-3 * sum(range(10, 40)) * 1e-5 / (np.pi * 0.08**4)
    assert float(printed) == pytest.approx(hagen_poiseuille, rel=1e-13)


@few_or_all("names", ["joining_tee"], built_in_names())
def test_no_step_is_left_unused(tmp_path, names):
    require_target("c")
    for each in names:
        write_files(tmp_path, C([Item(lower(load(each)), each)]).sources())
    strict = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"]
    assert run([*C.tool(), *strict, *(f"{each}.c" for each in names)], tmp_path) == ""


@pytest.mark.parametrize("build", slow_but(BUILDS, "own", "avx512"))
def test_the_exponential_over_all_doubles(build, monkeypatch):
    use_build(build, monkeypatch)
    random = np.random.default_rng(3)
    xs = [*random.uniform(-700, 700, 1500), *random.uniform(-1, 1, 500), 0, 1e-19, -1e-19]
    found = headloss.kernel(formula(exp(x)))(x=xs).z
    with mpmath.workdps(40):
        assert max(abs(a / mpmath.exp(b) - 1) for a, b in zip(found, xs, strict=True)) <= 2.0**-52
