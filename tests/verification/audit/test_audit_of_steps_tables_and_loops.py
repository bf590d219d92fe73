"""Steps, tables, infinite limits and loops in the audit."""

from pathlib import Path
from types import SimpleNamespace

import loop_models
import pytest
from audited_files import audited, calculated, findings, PREAMBLE, verdicts

from headloss.catalogue.opening import load
from headloss.verification.audit import definedness
from headloss.verification.audit.intervals import bits
from headloss.verification.audit.obligations import Discharge, obligations
from headloss.verification.audit.run import audit
from headloss.verification.audit.trends import TrendDecision

POSITIVE = "m.input(x); m.sample(x, 0.5, 5); m.possible(x > 0)\n"
LINE = "m.input(x); m.sample(x, -5, 5)\n"


@pytest.mark.parametrize(
    ("inputs", "expression", "value", "end", "verdict"),
    [
        (POSITIVE, "64 / x + 1", "oo", "0", "proved"),
        (POSITIVE, "ln(x)", "-oo", "0", "proved"),
        (POSITIVE, "x**2 - 100 * x", "oo", "oo", "proved"),
        (POSITIVE, "(3 * x + 1) / sqrt(x**2 + 4)", "3", "oo", "proved"),
        (LINE, "atan(x) + exp(x)", "-pi / 2", "-oo", "proved"),
        (LINE, "x * abs(x)", "-oo", "-oo", "proved"),
        (LINE, "atan(x)", "pi / 2", "-oo", "refuted"),
        (LINE, "x * abs(x)", "oo", "-oo", "refuted"),
        (POSITIVE, "1 / (x + 1e-9)", "oo", "0", "refuted"),
        (POSITIVE, "x / (1 + 1e-9 * x)", "oo", "oo", "refuted"),
        (LINE + "m.possible(x != 0)\n", "1 / x", "oo", "0", "refuted"),
        (POSITIVE, "sign(x)", "0", "0", "refuted"),
        (POSITIVE + "m.possible(x < 2)\n", "floor(x)", "2", "2", "refuted"),
    ],
)
def test_limits(cli, inputs, expression, value, end, verdict):
    claim = f"m.claim_limit(K, {value}, as_input=x, tends_to={end})"
    assert verdicts(audited(cli, f"{inputs}m.define(K, {expression}); {claim}"), "claim") == {
        verdict
    }


@pytest.mark.parametrize(("power", "end"), [("1 / x", "oo"), ("x", "0")])
@pytest.mark.parametrize(("base", "verdict"), [("y >= 0", "refuted"), ("y > 0", "proved")])
def test_a_vanishing_power_tends_to_one_unless_its_base_is_zero(cli, power, end, base, verdict):
    text = f"{POSITIVE}m.input(y); m.sample(y, 1, 2); m.possible({base})\n"
    text += f"m.define(K, y ** ({power})); m.claim_limit(K, 1, as_input=x, tends_to={end})"
    assert verdicts(audited(cli, text), "claim") == {verdict}


def test_a_trend_is_tried_on_the_piece_of_its_range_across_zero(cli):
    text = "m.input(x); m.sample(x, 1, 2); m.possible(x != 0); m.define(K, -1 / x)\n"
    text += "m.claim_rises(K, x, where=abs(x) >= 1)"
    assert verdicts(audited(cli, text), "claim") == {"refuted"}


@pytest.mark.parametrize("expression", ["acosh(x)", "atanh(x / 4)", "atan2(floor(x), floor(x))"])
def test_a_point_without_a_value_is_found(cli, expression):
    (found,) = findings(audited(cli, f"{POSITIVE}m.define(K, {expression})"), "well-defined")
    assert found["verdict"] == "refuted"
    assert "has no value" in calculated(cli, found)[0].err


@pytest.mark.parametrize(
    ("unit", "expression", "verdict"),
    [
        ("rad", "atan2(a, 2 * a)", "proved"),
        ("rad", "atan2(a, a**2)", "refuted"),
        ("deg", "atan2(a, 2 * a)", "refuted"),
        ("m", "sign(a) * a", "proved"),
        ("m", "floor(a)", "refuted"),
    ],
)
def test_dimensions_of_steps(cli, unit, expression, verdict):
    text = f"a, b = Quantity('a', 'a', 'a', 'm'), Quantity('b', 'b', 'b', '{unit}')\n"
    text += f"m.input(a); m.sample(a, 1, 2); m.possible(a > 0); m.define(b, {expression})"
    assert verdicts(audited(cli, text), "dimensions") == {verdict}


def table(rows, options=""):
    axes = "{y: [0.3, 0.5, 0.7], x: [100, 1000, 1e4]}"
    inputs = "m.input(x, y); m.sample(x, 100, 1e4); m.sample(y, 0.3, 0.7)\n"
    claims = "m.claim_falls(K, x); m.claim_falls(K, y); m.claim((K >= 0.5) & (K <= 8))"
    claims += "; m.define(w, K - 1)"
    return f"{inputs}m.interpolate(K, {axes}, {rows}, {options})\n{claims}"


@pytest.mark.parametrize("options", ["", "log=[x, K]", "log=[x], outside='hold'"])
@pytest.mark.parametrize("corner", [6.2, None])
def test_bounds_and_trends_are_proved_from_the_cells(cli, options, corner):
    result = audited(cli, table([[8, 6.6, corner], [2.2, 1.8, 1.8], [0.8, 0.6, 0.5]], options))
    assert result["passed"]
    assert verdicts(result, "claim") == {"proved"}


def test_one_cell_or_an_extended_end_refutes_them(cli):
    rows = [[8, 6.6, 6.2], [2.2, 1.8, 1.801], [0.8, 0.6, 0.5]]
    found = findings(audited(cli, table(rows)), "claim")
    assert [each["verdict"] for each in found] == ["refuted", "proved", "proved"]
    assert verdicts(audited(cli, table(rows, "outside='extend'")), "K >= 0.5") == {"refuted"}


def test_a_trend_and_a_single_root_are_proved_through_a_loop():
    model = loop_models.meter()
    known = {key: loop_models.quantities(key)[0] for key in ("q", "dp", "C")}
    model.claim_rises(known["q"], known["dp"])
    model.claim_rises(known["C"], known["dp"])
    found = {each.subject: each.verdict for each in audit(load(model)).findings}
    assert found["the equation for q has exactly one root"] == "proved"
    assert found["q rises with dp"] == "proved"
    assert found["C rises with dp"] == "refuted"


def test_a_second_root_that_a_loop_hides_is_found(cli):
    text = "m.input(x); m.sample(x, 1, 2); m.possible(x >= 1, x <= 2)\n"
    text += "m.define(w, 3 * (u - 3) - (u - 3) ** 3)\n"
    text += "m.solve(u, Eq(u - w, 1.5 + x), between=(0, oo), start=1)"
    assert verdicts(audited(cli, text), "exactly one root") == {"refuted"}


def test_a_root_that_may_fall_in_a_step_is_not_proved_to_exist(cli):
    text = "m.input(x); m.sample(x, 1, 1.5); m.possible(x >= 1, x <= 1e3)\n"
    text += "m.define(w, Piecewise((u, u < 777), (u + 1e-9, True)))\n"
    text += "m.solve(u, Eq(w, x), between=(0, 2000), start=1)"
    assert "proved" not in verdicts(audited(cli, text), "exactly one root")


def test_a_root_that_falls_in_a_step_is_suspected_with_its_cause(cli, monkeypatch):
    precisions = []
    surely = definedness._Search._surely_fails
    monkeypatch.setattr(
        definedness._Search,
        "_surely_fails",
        lambda search, point: precisions.append(bits.get()) or surely(search, point),
    )
    text = "m.input(x); m.sample(x, 0.8, 1.02); m.possible(x >= 0.8, x <= 1.02)\n"
    text += "m.define(w, Piecewise((u, u < 1), (u + 1, True)))\n"
    text += "m.solve(u, Eq(w, x), between=(0, 3), start=1)"
    (found,) = findings(audited(cli, text), "every equation has a value")
    assert found["suspected"]
    assert "has no root for u between 0 and 3" in found["detail"]
    assert len(precisions) < 20
    assert max(precisions) < 1920


def test_limits_that_may_miss_a_single_root_are_only_tested(cli):
    text = "m.input(x); m.sample(x, 1, 2); m.possible(x > 0); m.define(w, x / u)\n"
    text += "m.solve(u, Eq(u, 1 + w), between=(1, 1e15), start=1); m.claim_rises(u, x)"
    result = audited(cli, text)
    assert verdicts(result, "no second root") == verdicts(result, "claim") == {"proved"}
    assert verdicts(result, "between its limits") == {"tested"}


@pytest.mark.parametrize(
    ("loss", "part"),
    [
        ("Piecewise((u, u < 2), (u + (u - 2) * w, True))", "sqrt(u - 1e-12)"),
        ("Piecewise((u, u < 2), (u + (u - 2) * w, True))", "1 / u"),
        ("Piecewise((u, w >= 0), (2 * u, True))", "sqrt(u - 1e-12)"),
        ("u * sign(w + 1)", "sqrt(u - 1e-12)"),
    ],
)
def test_a_loop_vouches_only_for_what_its_residual_always_holds(cli, loss, part):
    """At x = 0 the root is 0, where w has no value."""
    text = f"m.input(x); m.possible(x >= 0, x < 60); m.define(K, {loss})\n"
    text += f"m.define(w, {part})\n"
    text += "m.solve(u, Eq(K, x), between=(0, 100), start=5)"
    Path("mine.py").write_text(PREAMBLE + text)
    model = load("mine.py")
    owed = obligations(model)
    Discharge(model, lambda proof: proof()).run(owed)
    assert {each.subject.text for each in owed if each.goals} == {"w"}


def test_the_flow_of_iso_5167_is_single_and_rises(cli):
    text = """
d, beta, dp, nu, q, C, Re, A = (Quantity(k, k, k) for k in "d beta dp nu q C Re A".split())
m.input(d, beta, dp, nu); m.possible(d > 0, beta > 0, beta < 1, dp > 0, nu > 0)
m.valid(d >= 0.05, d <= 1, beta >= 0.1, beta <= 0.75)
m.define(w, pi / 4 * (beta * d) ** 2 * sqrt(2 * dp / 1000) / sqrt(1 - beta**4))
m.define(Re, 4 * q / (pi * d * nu)); m.define(A, (19000 * beta / Re) ** 0.8)
L = 0.0254 / d; M = 2 * L / (1 - beta)
m.define(C, 0.5961 + 0.0261 * beta**2 - 0.216 * beta**8 + 0.000521 * (1e6 * beta / Re) ** 0.7
    + (0.0188 + 0.0063 * A) * beta**3.5 * (1e6 / Re) ** 0.3
    + (0.043 + 0.08 * exp(-10 * L) - 0.123 * exp(-7 * L)) * (1 - 0.11 * A) * beta**4 / (1 - beta**4)
    - 0.031 * (M - 0.8 * M**1.1) * beta**1.3)
m.solve(q, Eq(q, C * w), between=(0, oo), start=0.6 * w); m.claim_rises(q, dp)
"""
    Path("mine.py").write_text(PREAMBLE + text)
    model = load("mine.py")
    owed = obligations(model)
    Discharge(model, lambda proof: proof()).run(owed)
    assert not any(each.is_open for each in owed)
    assert TrendDecision(model, model.claims[0], SimpleNamespace(usable=[])).prove()
