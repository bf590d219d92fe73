"""Steps, shared points and limits that are easily called more, or less, than they are."""

import pytest
from audited_files import audited, calculated, curve, findings, verdicts

from headloss.verification.audit import probes

ROOT = "m.solve(u, Eq({}, x), between=(0, 3), start=1)"


@pytest.fixture
def few_probes(monkeypatch):
    """The oracle's roots take most of the time, and these faults show at any point."""
    monkeypatch.setattr(probes, "SAMPLES", 6)


def limit(value, end):
    return f"m.claim_limit(K, {value}, as_input=x, tends_to={end})"


@pytest.mark.parametrize(
    ("series", "below", "formula"),
    [
        ("1/2 - x**2/24 + x**4/720 - x**6/40320", 0.01, "(1 - cos(x)) / x**2"),
        ("1/6 + 0 * x", 1e-7, "(x - sin(x)) / x**3"),
        ("x**2 / 2", 1e-4, "1 - cos(x)"),
        ("1e15 + x", 0.5, "1e15 + x + 1"),
    ],
)
def test_a_step_within_rounding_neither_fails_nor_is_proved_absent(cli, series, below, formula):
    text = curve(f"Piecewise(({series}, x < {below}), ({formula}, True))", 0, 1)
    result = audited(cli, text + "; m.possible(x >= 0)")
    (finding,) = findings(result, "jumps")
    assert result["passed"]
    assert finding["verdict"] == "tested"
    assert "taken for rounding" in finding["detail"]


@pytest.mark.parametrize(
    ("expression", "root", "values"),
    [
        ("Piecewise((u, u < 1), (2 * u, True))", "u**2 + u", (1, 2)),
        ("Piecewise((u, u < 1.3), (2 * u, True))", "u**3 + u", (1.3, 2.6)),
        ("Piecewise((ln(u) / (u - 1), u < 1), (2 * u, True))", "u * exp(u)", (1, 2)),
        ("Piecewise((sin(x**2 - 2) / (x**2 - 2), x**2 < 2), (2, True))", "", (1, 2)),
        ("Piecewise((sin(x) / (pi - x), x < pi), (2, True))", "", (1, 2)),
    ],
)
def test_a_jump_is_confirmed_through_roots_and_zero_over_zero(
    cli, few_probes, expression, root, values
):
    more = "m.possible(x > 0, x < 9)", root and ROOT.format(root)
    (finding,) = findings(audited(cli, curve(expression, 0.1, 8, *more), "--budget 0"), "jumps")
    assert finding["verdict"] == "refuted"
    shown = sorted(ran.json["outputs"]["K"] for ran in calculated(cli, finding))
    assert shown == pytest.approx(values)


@pytest.mark.parametrize(
    ("expression", "root", "claim", "words"),
    [
        ("u / x", "u * exp(u)", limit(2, 0), "at least 0.99 below"),
        ("3 * (x - u) / x**2", "u * exp(u)", limit(2, 0), "at least 0.99 above"),
        ("u", "u**3", limit(0.5, 0), "at least 0.49 below"),
        (
            "(1 + x**-1.23)**(-1 / 1.23) * Min(x, 3) * sin(1 / x) * x",
            "",
            limit(2, "oo"),
            "0.99 above",
        ),
    ],
)
def test_a_false_limit_says_what_was_confirmed(cli, few_probes, expression, root, claim, words):
    text = curve(expression, 0.1, 1, "m.possible(x > 0)", root and ROOT.format(root), claim)
    (finding,) = findings(audited(cli, text, "--budget 0"), "claim")
    assert finding["verdict"] == "refuted"
    assert words in finding["detail"]


def test_a_false_limit_of_a_root_that_never_settles_is_refuted(cli, few_probes):
    text = "m.input(x); m.sample(x, 10, 1e4); m.possible(x > 1)\n"
    text += "m.solve(K, Eq(1/sqrt(K), 2*log10(x*sqrt(K)) - 0.8), between=(1e-9, 100), start=0.02)\n"
    assert verdicts(audited(cli, text + limit(0.01, "oo"), "--budget 0"), "claim") == {"refuted"}


@pytest.mark.parametrize(
    ("expression", "value", "suspected"),
    [
        ("u / (x + 1e-70)", 0, False),
        ("u**0.0001 * ln(u)", 0, True),
        ("u / (x + 1e-70 * x**0.5)", 0, None),
    ],
)
def test_a_true_limit_of_a_root_is_not_refuted(cli, few_probes, expression, value, suspected):
    more = "m.possible(x > 0, x < 9)", ROOT.format("u * exp(u)"), limit(value, 0)
    (finding,) = findings(audited(cli, curve(expression, 0.1, 1, *more), "--budget 0"), "claim")
    assert finding["verdict"] != "refuted"
    assert suspected in (None, finding["suspected"])
    assert ("UNSURE" in cli("audit mine.py --budget 0").out) == finding["suspected"]


def test_a_missing_root_is_told_in_the_words_of_its_calc_line_too(cli, few_probes):
    text = "m.input(x); m.sample(x, 0.158, 0.158); m.possible(Eq(x, 0.158))\n"
    text += "m.solve(K, Eq(tan(K), x + 10), between=(1.5, 1.7), start=1.55)"
    (finding,) = findings(audited(cli, text, "--budget 0"), "every equation has a value")
    assert calculated(cli, finding)[0].err.removeprefix("headloss: ").strip() in finding["detail"]


THREE = "Eq(x, 45) | Eq(x, 60) | Eq(x, 90)"


def split(rule, first, second, value="x + 100"):
    return f"""m.input(x); m.sample(x, 45, 90); {rule}
with m.branch("a", {first}): m.define(K, x + 1)
with m.branch("b", {second}): m.define(K, {value})"""


SHARED = [
    (f"m.possible({THREE})", "Eq(x, 45) | Eq(x, 60)", "Eq(x, 60) | Eq(x, 90)"),
    (f"m.possible({THREE})", "x <= 60", "x >= 60"),
    (f"m.valid({THREE})", "x <= 60", "x >= 60"),
    ("m.possible(x <= 60)", "x <= 60", "x >= 60"),
    ("m.possible((x <= 60) | (x > 70))", "x <= 60", "x >= 60"),
    ("pass", "x <= 60", "Eq(x, 60) | (x > 70)"),
    ("pass", "(x - 60)**2 >= 0", "(x - 60)**2 <= 0"),
]


@pytest.mark.parametrize("case", SHARED[:-1])
def test_a_shared_point_that_is_no_way_across_is_an_overlap(cli, case):
    (finding,) = findings(audited(cli, split(*case)), "no overlap")
    assert finding["counterexample"] == {"x": 60}
    assert "give 61 and 160" in finding["detail"]


def test_nor_is_one_that_no_probe_meets_proved_absent(cli):
    assert "proved" not in verdicts(audited(cli, split(*SHARED[-1])), "no overlap")


@pytest.mark.parametrize(
    ("case", "verdict"),
    [
        ((*SHARED[1], "2 * x - 59"), "proved"),
        ((*SHARED[1], "x + 1.0000000000000002"), "tested"),
        (("m.possible(x >= 0, x <= 100)", "x <= 60", "x >= 60"), "proved"),
        (("m.possible(x >= 60)", "Eq(x, 60)", "x >= 60"), "tested"),
    ],
    ids=["equal", "equal but for rounding", "a jump", "a jump at an edge"],
)
def test_a_shared_point_with_one_value_or_a_jump_is_none(cli, case, verdict):
    assert verdicts(audited(cli, split(*case)), "no overlap") == {verdict}
