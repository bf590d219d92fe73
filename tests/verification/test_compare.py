"""Implementations with planted faults against the oracle."""

import math
import subprocess
import sys
from contextlib import closing
from functools import partial

import fluids
import pytest
from support import require_tool, slow_but

import headloss
from headloss.catalogue.opening import load
from headloss.cli.ranges import range_ends
from headloss.verification.compare import isolation


def orifice(d, d_o, t, Q, nu, eps, fault=""):
    if fault == "area ratio":
        d = d_o / math.sqrt(d_o / d)
    if fault == "radius":
        d *= 2
    beta, x = d_o / d, t / d_o
    lam = 1 + (0.662 if fault == "digit" else 0.622) * (
        1 - 0.215 * beta**2 - 0.785 * beta ** (4 if fault == "exponent" else 5)
    )
    inlet = 0.0696 * (1 + beta**5 if fault == "sign" else 1 - beta**5) * lam**2
    reattached = (lam - 1) ** 2 + (1 - beta**2) ** 2
    if x <= 1.4 or fault == "one branch":
        base = 1 - 0.5 * (x / 1.4) ** 2.5 - 0.5 * (x / 1.4) ** 3
        C_th = (base if fault == "one branch" else max(base, 0)) ** 4.5
        K_o = inlet + C_th * (lam - beta**2) ** 2 + (1 - C_th) * reattached
    else:
        f = fluids.Clamond(4 * Q / (math.pi * d_o * nu), eps / d_o)
        none = fault == "no friction" or (fault == "late boundary" and x < 1.5)
        K_o = (
            inlet + reattached + (0 if none else f * (min(x, 2.5 if fault == "clamp" else x) - 1.4))
        )
    if fault == "raises" and beta > 0.8:
        raise ValueError("too open")
    if fault == "NaN" and beta < 0.1:
        return math.nan
    K = K_o if fault == "velocity" else K_o / beta**4
    return float(f"{K:.7g}") if fault == "single precision" else K


FAULTS = {
    "digit": "0.622",
    "exponent": "beta^4 in place of beta^5",
    "sign": "+ in place of - before beta^5",
    "velocity": "K on the wrong velocity",
    "area ratio": "is used as the area ratio",
    "radius": "takes d to be a radius",
    "one branch": "returned a complex number",
    "no friction": "a missing or wrong branch",
    "late boundary": "region: t_ratio from 1.4 to 1.",
    "clamp": "stopped responding to t",
    "raises": "raised ValueError",
    "NaN": "returned NaN",
    "single precision": "throughout the range",
}


def test_the_right_orifice_raises_no_alarm():
    assert headloss.compare("thick_orifice", orifice, output="K", tolerance=1e-12)


@pytest.mark.parametrize("fault", slow_but(FAULTS, "digit", "radius", "late boundary", "raises"))
def test_a_planted_fault_is_caught_and_named(fault):
    result = headloss.compare(
        "thick_orifice", partial(orifice, fault=fault), output="K", samples=150
    )
    assert not result
    assert FAULTS[fault] in str(result)
    if fault == "late boundary":
        point = result.counterexample["inputs"]
        assert 1.4 < point["t"] / point["d_o"] < 1.5
        assert all(float(f"{value:.3g}") == value for value in point.values())


def test_agreement_names_a_branch_that_was_never_compared():
    ranges = {"d": (0.1, 0.2), "d_o": (0.03, 0.05), "t": (0.001, 0.01)}
    function = partial(orifice, fault="no friction")
    result = headloss.compare("thick_orifice", function, output="K", ranges=ranges, samples=40)
    assert result
    assert "no point compared lies on the branch 'long bore'" in result.remarks


def by_iteration(Re, rel_roughness, logarithm=math.log10):
    x = 8
    for _ in range(60):
        x = -2 * logarithm(rel_roughness / 3.7 + 2.51 * x / Re)
    return x**-2


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda Re, rel_roughness: by_iteration(Re, rel_roughness) / 4, "Fanning"),
        (partial(by_iteration, logarithm=math.log), "ln for log10"),
        (lambda Re, rel_roughness: by_iteration(Re, 0), "ignores rel_roughness"),
        (lambda Re, rel_roughness: None, "returned None"),
    ],
)
def test_faults_in_friction(function, words):
    assert headloss.compare("colebrook", by_iteration, output="f", samples=40)
    assert words in str(headloss.compare("colebrook", function, output="f", samples=40))


def test_a_derivative_that_ignores_the_friction_factor():
    def slope(d, d_o, t, Q, nu, eps, rho):
        return orifice(d, d_o, t, Q, nu, eps) * rho * Q / (math.pi * d**2 / 4) ** 2

    assert "ignores how f_o changes" in str(
        headloss.compare("thick_orifice", slope, output="dP/Q", samples=60)
    )


def test_celsius_for_kelvin():
    def boiling(T):
        return headloss.kernel("water", "P_sat")(T=T + 273.15).P_sat

    assert "takes T in degC" in str(headloss.compare("water", boiling, output="P_sat", samples=60))


def test_swapped_diameters_accepted_is_a_remark():
    result = headloss.compare(
        "sharp_contraction", fluids.contraction_sharp, output="K_2", args="d_1,d_2", samples=30
    )
    assert result
    assert "are the diameters swapped" in result.remarks[0]


@pytest.mark.parametrize(
    ("name", "status", "low", "high"),
    [("Clamond", 0, 0, 1e-14), ("Haaland", 1, 0.01, 0.05), ("Papaevangelo_2010", 1, 1, math.inf)],
)
def test_fluids_friction_factors(cli, name, status, low, high):
    ran = cli(f"compare colebrook fluids.friction:{name} --output f --map rel_roughness=eD --json")
    assert ran.status == status
    assert low < ran.json["worst_error"] < high
    assert ("ln for log10" in str(ran.json["causes"])) == (name == "Papaevangelo_2010")


def test_fixed_inputs_ranges_and_tolerance(cli):
    line = (
        "compare colebrook fluids.friction:Haaland --output f --map rel_roughness=eD --samples 50"
    )
    assert cli(f"{line} --tolerance 0.03").status == 0
    ran = cli(f"{line} --set rel_roughness=0.001 --range Re=1e5..1e6 --json").json
    assert ran["worst_at"]["rel_roughness"] == 0.001
    assert 1e5 <= ran["worst_at"]["Re"] <= 1e6


def test_a_shared_library_that_is_right_and_one_that_crashes(cli, tmp_path):
    (tmp_path / "k.c").write_text("""
        #include <stdlib.h>
        double right(double a, double b) { double x = 1 - a * a / (b * b); return x * x; }
        double crashes(double a, double b) { if (a > 0.85 * b) abort(); return right(a, b); }""")
    subprocess.run([require_tool("cc"), "-shared", "-fPIC", "k.c", "-o", "k.so"], check=True)
    assert (
        cli("compare sharp_expansion k.so:right --output K_1 --args d_1,d_2 --samples 30").status
        == 0
    )
    assert "--args" in cli("compare sharp_expansion k.so:right --output K_1").err
    ran = cli("compare sharp_expansion k.so:crashes --output K_1 --args d_1,d_2 --samples 30")
    assert ran.status == 1
    assert "crashed (SIGABRT)" in ran.out


def test_a_unit_after_a_range_is_that_of_both_ends(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "def f(d_1, d_2):\n    assert 0.01 <= d_1 <= 0.05\n    return (1 - (d_1 / d_2) ** 2) ** 2\n"
    )
    ran = cli("compare sharp_expansion mine.py:f --output K_1 --range d_1=10..50mm --samples 20")
    assert ran.status == 0, ran


def test_printing_and_endless_loops_are_only_findings(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(isolation, "LONGEST_CALL", 0.3)
    (tmp_path / "mine.py").write_text(
        "print('hello')\ndef f(Re):\n    print(Re)\n    while True: pass\n"
    )
    assert cli("compare colebrook mine.py:f --output f --json").json["failures"] == {
        "did not return within 0.3 s": 3
    }


@pytest.mark.skipif(sys.platform == "win32", reason="it has no timer of processor time")
@pytest.mark.parametrize(
    ("patience", "sleep", "answer"), [(1000, 0.3, 1.0), (1, 1000, "did not return within 0.1 s")]
)
def test_time_off_the_processor_has_a_limit_of_its_own(
    patience, sleep, answer, tmp_path, monkeypatch
):
    monkeypatch.setattr(isolation, "LONGEST_CALL", 0.1)
    monkeypatch.setattr(isolation, "_PATIENCE", patience)
    (tmp_path / "slow.py").write_text("import time\ndef f(x):\n    time.sleep(x)\n    return 1.0\n")
    with closing(isolation.IsolatedSubject(f"{tmp_path / 'slow.py'}:f")) as subject:
        assert subject({"x": sleep}, "f") == answer


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("fluids:Clamond --output f", "--map OURS=eD"),
        ("fluids:Clamond --output f --map rel_roughness=e", "no parameter 'e'"),
        ("fluids:Clamond --output F --map rel_roughness=eD", "did you mean f"),
        ("fluids:Nothing --output f", "cannot load"),
        ("missing.py:f --output f", "cannot load"),
        ("fluids:Clamond --output f --map rel_roughness=eD --range Re=-2..-1", "no point"),
    ],
)
def test_bad_input(cli, arguments, cause):
    ran = cli(f"compare colebrook {arguments}")
    assert ran.status == 2
    assert cause in ran.err


def test_a_bare_lower_end_of_a_range_is_in_si_where_it_can_be():
    ends = partial(range_ends, load("sharp_expansion"), "d_1", bare_is_si=True)
    assert ends("0.01..50mm") == ends("10..50mm") == (0.01, 0.05)
