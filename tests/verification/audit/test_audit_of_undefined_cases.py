"""Absent inputs, undefined quantities, and rules with no value: nothing is assumed of them."""

import pytest
from audited_files import audited, calculated, curve, findings, verdicts

OPTIONAL = "m.input(x); m.input(y, optional=True); m.sample(x, 1, 5)\n"
SAMPLED = OPTIONAL + "m.sample(y, -1, 1)\n"
# Each means x >= 1 only where y is given.
RULES = {
    "in both branches": """
with m.branch("up", y > 0):
    m.possible(x >= 1); m.define(u, y)
with m.branch("down", y <= 0):
    m.possible(x >= 1); m.define(u, -y)
""",
    "in one condition": "m.possible((x >= 1) & (y > -2)); m.define(u, y)\n",
    "through a quantity": "m.define(u, y**2); m.possible(x >= 1 + u)\n",
    "in the limits of a root": "m.solve(u, Eq(u, 1 + 0 * y), between=(1, x), start=1)\n",
}


@pytest.mark.parametrize("inputs", [OPTIONAL, SAMPLED], ids=["no range", "sampled"])
@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_a_rule_that_is_skipped_proves_nothing(cli, inputs, rule):
    result = audited(cli, inputs + rule + "m.define(K, sqrt(x - 1))")
    assert "proved" not in verdicts(result, "radicands")
    (finding,) = findings(result, "every equation has a value")
    assert finding["verdict"] == "refuted"
    assert calculated(cli, finding)[0].status


@pytest.mark.parametrize("rule", list(RULES.values())[:3], ids=list(RULES)[:3])
def test_a_claim_is_refuted_with_the_input_absent(cli, rule):
    (finding,) = findings(audited(cli, SAMPLED + rule + "m.define(K, x); m.claim(K >= 1)"), "claim")
    (ran,) = calculated(cli, finding)
    assert ran.json["inputs"]["y"] is None
    assert ran.json["outputs"]["K"] < 1


@pytest.mark.parametrize("rule", RULES.values(), ids=RULES)
def test_nor_is_it_proved_where_no_probe_comes(cli, rule):
    far = rule.replace("x >= 1", "x >= -1e9").replace("(1, x)", "(1, x + 1e9)")
    text = SAMPLED + far + "m.define(K, x); m.claim(K >= -2e9)"
    assert verdicts(audited(cli, text), "claim") <= {"tested", "refuted"}


def test_an_earlier_branch_that_is_undefined_is_not_thereby_false(cli):
    text = """m.input(x); m.input(y, optional=True); m.sample(x, -1, 5); m.sample(y, 1, 2)
m.possible(y > 0)
with m.branch("first", (x < 1) & (y > 0)): m.define(K, 1)
with m.branch("second", x < 100): m.define(K, x)
with m.branch("third", x >= 100): m.define(K, x)
m.claim(K >= 1)
"""
    (finding,) = findings(audited(cli, text), "claim")
    assert calculated(cli, finding)[0].json["outputs"]["K"] < 1


def test_a_split_on_an_undefined_quantity_takes_no_branch(cli):
    text = """m.input(x); m.sample(x, 1, 5)
with m.branch("far", x > -1e9): m.define(u, x)
with m.branch("a", u > 2): m.possible(x >= 1); m.define(w, 2)
with m.branch("b", u <= 2): m.possible(x >= 1); m.define(w, u)
m.define(K, x); m.claim(K >= 1)
"""
    assert verdicts(audited(cli, text), "claim") <= {"tested", "refuted"}


def test_a_gap_that_opens_without_the_input(cli):
    text = SAMPLED + "m.possible((x >= 1) & (y > -2)); m.define(u, y)\n"
    text += "m.define(K, Piecewise((x, (x >= 1) & (x < 2)), (x, x >= 2)))"
    (finding,) = findings(audited(cli, text), "no gap")
    assert "no branch covers" in calculated(cli, finding)[0].err


def test_a_trend_does_not_rest_on_a_skipped_rule(cli):
    text = SAMPLED + "m.possible((x > -1e9) & (y > -2)); m.define(u, y)\n"
    text += "m.define(K, (x + 1e9)**2); m.claim_rises(K, x)"
    assert verdicts(audited(cli, text), "claim") <= {"tested", "refuted"}


def test_an_input_with_no_range_is_tried_present(cli):
    text = OPTIONAL + "m.possible(y > 0, y < 4); m.define(u, sqrt(3 - y)); m.define(K, x)"
    (finding,) = findings(audited(cli, text), "every equation has a value")
    assert 3 < finding["counterexample"]["y"] < 4


def test_what_is_true_with_and_without_the_input_is_proved(cli):
    text = SAMPLED + RULES["in both branches"] + "m.possible(x >= 1); m.define(K, sqrt(x - 1) + u)"
    result = audited(cli, text + "; m.claim(K >= 0); m.claim_rises(K, x)")
    assert {each["verdict"] for each in result["findings"]} == {"proved"}


@pytest.mark.parametrize(
    "rules",
    [
        "m.possible(x + 1e9 >= sqrt(x + 1e9), x + 1e9 >= 2 * sqrt(x + 1e9))",
        "m.define(u, sqrt(x + 1e9)); m.define(w, (x + 1e9)**0.25); "
        "m.valid(x + 1e9 >= u, x + 1e9 >= w)",
    ],
    ids=["rules", "quantities"],
)
def test_two_rules_do_not_prove_each_other_defined(cli, rules):
    result = audited(cli, curve("x", 1, 5, rules))
    assert not findings(result, "2 of 2")


@pytest.mark.parametrize("dip", ["1e-6", "1e-12"])
@pytest.mark.parametrize("limits", ["(0, 10 + {})", "(-{}, 10)"])
def test_the_limits_of_a_root_need_a_value(cli, limits, dip):
    between = limits.format(f"sqrt((x - 3.33)**2 - {dip})")
    text = "m.input(x); m.sample(x, 1, 5); m.possible(x >= 1, x <= 5)\n"
    result = audited(cli, text + f"m.solve(K, Eq(K, x), between={between}, start=1)")
    assert "proved" not in verdicts(result, "well-defined")
    (finding,) = findings(result, "every equation has a value")
    assert "square root of a negative" in calculated(cli, finding)[0].err


def test_so_does_its_start(cli):
    text = "m.input(x); m.sample(x, 1, 5); m.possible(x >= 1, x <= 5)\n"
    result = audited(cli, text + "m.solve(K, Eq(K, x), between=(0, 10), start=ln(x - 2))")
    assert verdicts(result, "the start for K") == {"refuted"}


def test_a_claim_needs_a_value_to_be_proved(cli):
    result = audited(cli, curve("x", 1, 5, "m.claim(sqrt(K + 1e9) >= 0)"))
    assert verdicts(result, "claim") <= {"tested", "refuted"}
