"""What is false is refuted, with lines that show it; what is true never is."""

import pytest
from audited_files import audited, calculated, curve, findings, verdicts

WHOLE = "m.input(N, whole=True); m.sample(N, 1, 8); m.possible(N >= 1)\n"
TWO = "m.input(x, y); m.sample(x, 1, 50); m.sample(y, 1, 50); m.possible(x > 0, y > 0)\n"
MEAN = TWO + "m.define(K, Piecewise((x, Eq(x, y)), ((x - y) / ln(x / y), True)))"


def two_branches(first, second, tests=("N <= 3", "N >= 3")):
    return WHOLE + "\n".join(
        f"with m.branch({label!r}, {test}): m.define(K, {value})"
        for label, test, value in zip("ab", tests, (first, second), strict=True)
    )


@pytest.mark.parametrize("tests", [("N <= 3", "N >= 3"), ("2 * N <= 6", "N**2 >= 9")])
def test_whole_number_branches_overlap_on_their_boundary(cli, tests):
    (finding,) = findings(audited(cli, two_branches("N + 1", "N + 100", tests)), "no overlap")
    assert finding["counterexample"] == {"N": 3}
    assert "give 4 and 103 for K" in finding["detail"]


@pytest.mark.parametrize(
    "text", [two_branches("N + 1", "2 * N - 2"), two_branches("N", "9", ("N <= 3", "N >= 4"))]
)
def test_unless_they_agree_there_or_share_no_number(cli, text):
    assert verdicts(audited(cli, text), "branches") == {"proved"}


@pytest.mark.parametrize(
    ("expression", "high", "values"),
    [
        ("Piecewise((2e-8 * x, x < 1e-8), (x**2, True))", 1, (2e-16, 1e-16)),
        ("Piecewise((2e-40 * x, x < 1e-40), (x**2, True))", 1, (2e-80, 1e-80)),
        ("Piecewise((1e13 + x, x < 1), (1e13 + x + 1, True))", 3, (1e13 + 1, 1e13 + 2)),
        ("Piecewise((x**2, x**2 < 2), (3, True))", 3, (2, 3)),
        ("Piecewise((0, x <= 1), ((x**2 - 1) / (x - 1), True))", 3, (0, 2)),
        ("Piecewise((5, Eq(x, 1)), (x, True))", 3, (5, 1)),
    ],
    ids=["small values", "tiny boundary", "large values", "irrational", "0/0", "one point"],
)
def test_a_step_is_judged_against_the_values_beside_it(cli, expression, high, values):
    (finding,) = findings(audited(cli, curve(expression, 0, high, "m.possible(x >= 0)")), "jumps")
    shown = sorted(ran.json["outputs"]["K"] for ran in calculated(cli, finding))
    assert shown == pytest.approx(sorted(values), rel=1e-15, abs=0)
    assert shown[0] != shown[1]


@pytest.mark.parametrize(
    "expression",
    [
        "Piecewise((0, x <= 1), ((x - 1)**0.01, True))",
        "Piecewise((1, x <= 0), (sin(x) / x, True))",
        "Piecewise((1 / 6 * exact('1'), x <= 0), ((x - sin(x)) / x**3, True))",
        "Piecewise((cos(x), x < 1.5707963267948966), (0, True))",
        "Piecewise((sqrt(2 - x**2), x**2 < 2), (0, True))",
    ],
    ids=["steep", "0/0", "third order", "rounded constant", "root at an irrational boundary"],
)
def test_sides_that_meet_are_no_step(cli, expression):
    assert verdicts(audited(cli, curve(expression, -1, 3)), "jumps") <= {"proved", "tested"}


def test_one_formula_on_both_sides_may_still_jump(cli):
    text = curve("Piecewise((abs(x) / x, x < 0), (abs(x) / x, True))", -1, 1, "m.valid(x*x > 0)")
    assert verdicts(audited(cli, text), "jumps") == {"refuted"}


@pytest.mark.parametrize(
    ("expression", "claim"),
    [
        ("1 - exp(-x)", "m.claim(K < 1)"),
        ("1 - exp(-x**3)", "m.claim(K < 1)"),
        ("tanh(x**2)", "m.claim(K < 1)"),
        ("erf(8 + x / (1 + x))", "m.claim(K < 1)"),
        ("1 + exp(-x**3)", "m.claim(K > 1)"),
        ("x / (x + 1e-60)", "m.claim_limit(K, 0, as_input=x, tends_to=0)"),
        ("1 / (1 + x / 1e70)", "m.claim_limit(K, 0, as_input=x, tends_to=oo)"),
        ("Piecewise((0, x < 1e-70), (1, True))", "m.claim_limit(K, 0, as_input=x, tends_to=0)"),
        ("sin(x)**2 + cos(x)**2", "m.claim(K <= 1); m.claim_rises(K, x)"),
    ],
)
def test_a_true_claim_is_never_refuted(cli, expression, claim):
    result = audited(cli, curve(expression, 0.1, 1000, "m.possible(x > 0)", claim), "--budget 0")
    assert "refuted" not in verdicts(result, "claim")


def test_a_bound_that_a_root_attains_is_not_refuted(cli):
    text = "m.input(x); m.sample(x, 1, 5); m.possible(x > 0, x < 50)\n"
    text += "m.solve(K, Eq(K**2, x), between=(0, 10), start=1); m.claim(K**2 >= x)"
    assert "refuted" not in verdicts(audited(cli, text), "claim")


def test_a_guarded_mean_has_a_value_everywhere(cli):
    assert audited(cli, MEAN)["passed"]


@pytest.mark.parametrize(
    "text",
    [
        TWO + "m.define(K, (x - y) / ln(x / y))",
        curve("1 / (1 - sin(pi * x / 180))", 0, 90),
        curve("1 / (pi * x**2 / (pi * 4) - 1)", 1, 2),
        curve("asin(x)", 0, 2),
        curve("(x - 2)**x", 1.1, 1.9),
        "m.input(x); m.sample(x, 1, 5)\nm.solve(K, Eq(1/(K - pi), x/99), between=(0, 9), start=1)",
    ],
    ids=["0/0", "sine", "areas", "asin", "power", "a pole and no root"],
)
def test_a_missing_value_is_refuted_and_calc_fails(cli, text):
    (finding,) = findings(audited(cli, text), "every equation has a value")
    assert finding["verdict"] == "refuted"
    assert [bool(ran.status) for ran in calculated(cli, finding)] == [True]


@pytest.mark.parametrize("expression", ["1 / (x - pi)", "1 / (x**2 - 2)**2", "tan(x)"])
def test_a_pole_at_no_decimal_is_shown_from_both_sides(cli, expression):
    (finding,) = findings(audited(cli, curve(expression, 1, 4)), "every equation has a value")
    assert [abs(ran.json["outputs"]["K"]) > 1e10 for ran in calculated(cli, finding)] == [True] * 2


def test_a_false_trend_is_shown_by_two_lines(cli):
    (finding,) = findings(audited(cli, curve("(x - 2)**2", 1, 5, "m.claim_rises(K, x)")), "claim")
    points = sorted(
        (r.json["inputs"]["x"], r.json["outputs"]["K"]) for r in calculated(cli, finding)
    )
    assert points[0][1] > points[1][1]


def test_a_false_agreement_is_shown_by_both_models(cli):
    text = curve("0.5 + 0 * x", 1, 5, 'm.claim_agrees("sharp_entrance", {K: "K"})')
    (finding,) = findings(audited(cli, text), "claim")
    assert [ran.json["outputs"]["K"] for ran in calculated(cli, finding)] == [0.5, 0.57]


@pytest.mark.parametrize(
    ("expression", "value", "end"),
    [
        ("sin(x) / x", 2, 0),
        ("1 / x", 0, 0),
        ("sin(1 / x)", 0, 0),
        ("x / (x + 1)", 2, "oo"),
        ("ln(x)", 0, "oo"),
        ("sin(x) / (pi - x)", 0, "pi"),
        ("atan(1 / (x - 2))", "pi / 2", 2),
    ],
)
def test_a_false_limit_is_refuted(cli, expression, value, end):
    claim = f"m.claim_limit(K, {value}, as_input=x, tends_to={end})"
    result = audited(cli, curve(expression, 1, 3, "m.possible(x > 0)", claim), "--budget 0")
    assert verdicts(result, "claim") == {"refuted"}


def test_a_false_limit_of_a_root_is_refuted(cli):
    text = "m.input(x); m.sample(x, 1, 5); m.possible(x > 1)\n"
    text += "m.solve(K, Eq(K + exp(K), 3 + 1 / x), between=(0, 10), start=1)\n"
    result = audited(cli, text + "m.claim_limit(K, 0.8, as_input=x, tends_to=oo)")
    assert verdicts(result, "claim") == {"refuted"}


def test_a_limit_is_not_proved_from_a_branch_that_never_gets_there(cli):
    claim = "m.possible(x > 0); m.valid(x > 1); m.claim_limit(K, 0, as_input=x, tends_to=0)"
    text = curve("Piecewise((7, x < 1e-70), (x, True))", 1, 3, claim)
    assert "proved" not in verdicts(audited(cli, text), "claim")


def test_a_trend_is_not_proved_across_a_gap(cli):
    wave = "(x - 1e9)**3 - 3 * (x - 1e9)"
    expression = f"Piecewise(({wave}, x < 1e9 - 1.5), ({wave}, x > 1e9 + 1.5))"
    result = audited(cli, curve(expression, 1, 3, "m.claim_rises(K, x)"))
    assert "proved" not in verdicts(result, "claim")


def test_roots_are_counted_and_poles_are_not(cli):
    text = "m.input(x); m.sample(x, 1, 2); m.possible(x >= 1, x <= 2)\n"
    text += "m.solve(K, Eq({}, x), between=(0, 10), start=1)"
    (finding,) = findings(audited(cli, text.format("(K - 2) * (K - 5) * (K - 8)")), "one root")
    assert "at least 3" in finding["detail"]
    result = audited(cli, text.format("x + (K - 1) / ((K - 7.01) * (K - 9.01))"))
    assert "refuted" not in verdicts(result, "one root")


@pytest.mark.parametrize(
    ("edge", "verdict"),
    [("Max(x, 0)", "refuted"), ("x + abs(x)", "refuted"), ("abs(x) - 1", "proved")],
)
def test_a_boundary_that_a_kink_makes_wide_is_an_overlap(cli, edge, verdict):
    text = "m.input(x); m.sample(x, -3, 3)\n"
    text += f'with m.branch("a", {edge} <= 0): m.define(K, 1)\n'
    text += f'with m.branch("b", {edge} >= 0): m.define(K, 2)\n'
    assert verdicts(audited(cli, text), "no overlap") == {verdict}


def test_a_line_runs_though_another_output_is_beyond_the_doubles(cli):
    text = curve("x", 800, 900, "m.possible(x >= 800); m.define(u, exp(x)); m.claim(K < 1)")
    (finding,) = findings(audited(cli, text), "claim")
    assert calculated(cli, finding)[0].json["outputs"]["K"] >= 800


@pytest.mark.parametrize(
    ("turned", "end"), [("x**0.01 < 1e-4", "0"), ("x**0.01 > 1e4", "oo"), ("ln(x) < -1e6", "0")]
)
@pytest.mark.parametrize(("last", "never"), [(0, "refuted"), (1, "proved")])
def test_a_branch_that_begins_beyond_the_doubles_decides_a_limit(cli, turned, end, last, never):
    body = TWO + f"m.define(K, Piecewise(({last}, {turned}), ({1 - last}, True)))\n"
    body += f"m.claim_limit(K, 0, as_input=x, tends_to={end})"
    (finding,) = findings(audited(cli, body), "claim")
    assert finding["verdict"] != never
