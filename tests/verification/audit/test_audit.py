"""The audit of the built-in models, and of models with planted faults."""

import shlex
from dataclasses import replace
from functools import cache

import pytest
from support import few_or_all, slow_but, with_constant

from headloss.catalogue.opening import load
from headloss.verification.audit.run import audit

audited = cache(lambda name: audit(load(name)))


def finding(result, words):
    return next(each for each in result.findings if words in each.subject)


@few_or_all("models", "sharp_entrance sharp_expansion colebrook", "")
def test_all_built_in_models_pass(cli, models):
    ran = cli(f"audit {models} --json")
    assert ran.status == 0
    findings = [each for model in ran.json["models"] for each in model["findings"]]
    assert {each["verdict"] for each in findings if not each["expected"]} == {"proved", "tested"}
    assert all(each["points"] > 0 for each in findings if each["verdict"] == "tested")


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("thick_orifice", "K > 0"),
        ("thick_orifice", "K_o is continuous at t_ratio = 1.4"),
        ("thick_orifice", "exactly one root"),
        ("thick_orifice", "dP rises with Q"),
        ("thick_grid", "K falls with d_o"),
        ("straight_pipe", "dP rises with Q"),
        ("colebrook", "the fully rough law"),
        ("outlet_grid", "Q_ratio < 1"),
        ("thick_orifice", "the sharp orifice"),
        ("thick_grid", "one hole is the orifice"),
        ("outlet_grid", "sqrt(2*g*delta/zeta_c)"),
    ],
)
def test_what_must_be_proved(model, words):
    assert finding(audited(model), words).verdict == "proved"


def test_the_orifice_is_proved_well_defined():
    assert {f.verdict for f in audited("thick_orifice").findings if f.check == "well-defined"} == {
        "proved"
    }


def test_with_no_time_for_proofs_claims_are_only_tested():
    assert {
        f.verdict for f in audit(load("colebrook"), budget=0).findings if f.check == "claim"
    } == {"tested"}


@pytest.mark.parametrize(
    ("model", "detail"),
    [
        ("thick_grid", "by reference (HydrauCalc example): phi"),
        ("outlet_grid", "by dimensions"),
        ("bevelled_orifice", "by reference (Pipe Flow Expert"),
    ],
)
def test_errata_are_rejected_by_a_real_check(model, detail):
    assert finding(audited(model), "as printed").detail.startswith(detail)


@pytest.mark.parametrize("name", slow_but(["outlet_grid", "thick_grid"], "outlet_grid"))
def test_an_erratum_that_nothing_rejects_is_undecided(name):
    model = load(name)
    (right,) = model.equations_for[model.errata[0].printed.target]
    harmless = replace(model.errata[0], printed=right)
    assert (
        finding(audit(replace(model, errata=(harmless,)), budget=0), "as printed").verdict
        == "undecided"
    )


def test_no_published_value_touches_the_long_bore():
    evidence = {(e.kind, e.equation.citation.where): e for e in audited("thick_orifice").evidence}
    assert (
        str(evidence["published", "eq. 13.15"])
        == str(evidence["published", "eq. 3.6"])
        == "not exercised"
    )
    assert evidence["self", "eq. 13.15"].exercised
    jet = evidence["published", "eq. 13.4"]
    assert (jet.digits, jet.unnoticed) == (6, ())


def test_a_real_jump_is_shown_with_its_size_and_fails_unless_declared():
    declared = finding(audited("rounded_entrance"), "is continuous")
    assert declared.expected
    assert "from 0.0299976 to 0.03" in declared.detail
    assert not audit(replace(load("rounded_entrance"), jumps=()), budget=0).passed


SOUND = """from headloss.language import *
Q = Quantity
d, L = Q("d", "d", "bore", "m"), Q("L", "L", "length", "m")
V, nu = Q("V", "V", "speed", "m/s"), Q("nu", "n", "nu", "m^2/s")
x, Re, K, w, spare = (Q(name, name, name) for name in ("x", "Re", "K", "w", "spare"))
H, g = Q("H", "H", "head", "m"), Q("g", "g", "gravity", "m/s^2")
model = Model("mine")
model.input(d, L, V, nu)
model.possible(d > 0, L >= 0, V > 0, nu > 0)
model.sample(d, 0.01, 1); model.sample(L, 0, 4 * d)
model.sample(V, 0.1, 10); model.sample(nu, 1e-6, 1e-5)
model.constant(g, 9.81)
model.define(x, L / d)
model.define(Re, V * d / nu)
with model.branch("short", x <= 2):
    model.define(K, 1 + sqrt(1 - x / 2))
with model.branch("long", x > 2):
    model.define(K, 1 + ln(x / 2) / (x + 1))
model.solve(w, Eq(w**3 + w, K), between=(0, 10), start=1)
model.define(H, K * V**2 / (2 * g))
model.valid(x <= 4)
model.claim(K >= 1)
model.claim_rises(H, V)
model.claim_limit(K, 2, as_input=L, tends_to=0, where=x <= 2)
model.claim(Eq(H * 2 * g, K * V**2))
"""
FAULTS = {
    "sum of unlike dimensions": ("L / d)", "(L + 1) / d)", "dimensions"),
    "wrong dimension of a result": ("K * V**2 / (2", "K * V / (2", "dimensions"),
    "dimensional argument": ("ln(x / 2)", "ln(L / 2)", "dimensions"),
    "dimensional condition": ("valid(x <= 4)", "valid(x <= 4 * d)", "dimensions"),
    "unit that is not SI": ('"head", "m"', '"head", "ft"', "dimensions"),
    "undefined quantity": ("V * d / nu", "spare * V * d / nu", "structure"),
    "circular definition": ("L / d)", "L / d + 0 * K)", "structure"),
    "unused input": ("input(d,", "input(spare, default=1); model.input(d,", "structure"),
    "gap": ("x > 2)", "x > 2.5)", "branches"),
    "gap of one point": ("x <= 2):", "x < 2):", "branches"),
    "overlap": ("x > 2)", "x > 1.5)", "branches"),
    "jump": ("K, 1 + ln", "K, 1.001 + ln", "jumps"),
    "negative radicand": ("1 - x / 2", "1 - x / 1.9", "well-defined"),
    "narrowly negative radicand": ("/ (x + 1)", "* sqrt((x - 3.21) ** 2 - 1e-5)", "well-defined"),
    "bad logarithm": ("/ (x + 1)", "* ln(3.9 - x) ** 2", "well-defined"),
    "zero divisor": ("/ (x + 1)", "/ (x - pi)", "well-defined"),
    "no root": ("between=(0, 10)", "between=(0, 0.9)", "well-defined"),
    "several roots": ("w**3 + w, K", "(w - 2) * (w - 5) * (w - 8), K", "well-defined"),
    "false bound": ("K >= 1)", "K >= 1.01)", "claim"),
    "false trend": ("claim_rises(H, V)", "claim_rises(K, L)", "claim"),
    "false limit": ("limit(K, 2,", "limit(K, 2.1,", "claim"),
    "false identity": ("H * 2 * g", "H * 2.0001 * g", "claim"),
    "false agreement": (
        "model.valid(",
        'model.claim_agrees("sharp_entrance", {K: "K"}); model.valid(',
        "claim",
    ),
}


def test_the_sound_model_raises_no_alarm(cli, tmp_path):
    (tmp_path / "mine.py").write_text(SOUND)
    assert cli("audit mine.py").status == 0


@pytest.mark.parametrize(("right", "wrong", "check"), FAULTS.values(), ids=FAULTS)
def test_a_planted_fault_is_caught_by_its_check(cli, tmp_path, right, wrong, check):
    assert SOUND.count(right) == 1
    (tmp_path / "mine.py").write_text(SOUND.replace(right, wrong))
    ran = cli("audit mine.py --json --budget 0.3")
    assert ran.status == 1
    assert check in {
        f["check"] for f in ran.json["models"][0]["findings"] if f["verdict"] == "refuted"
    }


@pytest.mark.parametrize(
    ("fault", "message"),
    [("gap of one point", "no branch covers"), ("negative radicand", "square root of a negative")],
)
def test_calc_reproduces_a_counterexample(cli, tmp_path, fault, message):
    (tmp_path / "mine.py").write_text(SOUND.replace(*FAULTS[fault][:2]))
    line = next(
        line for line in cli("audit mine.py --budget 0").out.splitlines() if "headloss calc" in line
    )
    assert message in cli("", *shlex.split(line)[1:]).err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "old", "new", "check"),
    [
        ("lam", "0.785", "0.758", "reference"),
        ("C_th", "2.5", "1.5", "reference"),
        ("K_o", "1.4", "1.3", "jumps"),
    ],
)
def test_a_mistyped_orifice_is_caught(target, old, new, check):
    result = audit(with_constant("thick_orifice", target, old, new), budget=0)
    assert check in {each.check for each in result.findings if each.fails}


def test_a_file_that_does_not_load_is_bad_input(cli, tmp_path):
    (tmp_path / "mine.py").write_text(SOUND.replace("sqrt(1", "sqr(1"))
    ran = cli("audit mine.py")
    assert ran.status == 2
    assert "mine.py, line 16: NameError" in ran.err


def test_one_model_is_shown_in_full_with_the_refuted_first(cli, tmp_path):
    (tmp_path / "my model.py").write_text(SOUND.replace("K >= 1)", "K >= 1.01)"))
    lines = cli("audit --budget 0", "my model.py").out.splitlines()
    assert lines[2].split() == ["claim", "REFUTED", "K", ">=", "1.01"]
    assert any(line.split()[:2] == ["dimensions", "proved"] for line in lines)
    (command,) = (line for line in lines if "headloss calc" in line)
    assert cli("", *shlex.split(command)[1:], "--json").json["outputs"]["K"] < 1.01
    assert max(len(line) for line in lines if line != command) <= 80


def test_several_models_get_a_line_each_and_detail_for_a_failure(cli, tmp_path):
    (tmp_path / "mine.py").write_text(SOUND.replace("K >= 1)", "K >= 1.01)"))
    out = cli("audit sharp_entrance mine.py --budget 0").out
    assert "REFUTED  K >= 1.01" in out
    assert "dimensions" not in out
    summary = [line.split()[:2] for line in out.splitlines() if line.startswith(("mine ", "sharp"))]
    assert summary == [["mine", "FAILED"], ["sharp_entrance", "ok"]]
    assert cli("audit sharp_entrance mine.py --budget 0 --verbose").out.count("dimensions") == 2
