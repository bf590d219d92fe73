"""Small models on which a careless audit proves what is false, or refutes what is true."""

from dataclasses import replace

import pytest
from support import x, z

from headloss.catalogue.opening import load
from headloss.language import cos, Model, pi, Piecewise
from headloss.symbolic.definition.tree import name, Node
from headloss.verification.audit.run import audit


def curve(expression, low, high):
    model = Model("curve")
    model.input(x)
    model.sample(x, low, high)
    model.define(z, expression)
    return model


def verdicts(model, check):
    return {each.verdict for each in audit(load(model)).findings if each.check == check}


@pytest.mark.parametrize(
    ("expression", "low", "high"),
    [
        (Piecewise((0, x <= 0), (1 + x, True)), -2, 3),
        (Piecewise((0, x <= 1), ((x**2 - 1) / (x - 1), True)), 0, 3),
        (Piecewise((x - 1, (x - 3.217) ** 2 < 1e-6), (x, True)), 1, 5),
    ],
    ids=["at zero", "no value on the boundary", "narrow band"],
)
def test_a_step_is_found(expression, low, high):
    assert "refuted" in verdicts(curve(expression, low, high), "jumps")


@pytest.mark.parametrize(
    "expression",
    [Piecewise((cos(x), x < pi / 2), (0, True)), Piecewise((0, x**2 < 2), (x**2 - 2, True))],
    ids=["cosine", "square"],
)
def test_sides_that_meet_at_zero_are_no_step(expression):
    model = curve(expression, 0.5, 2.5)
    model.possible(x > 0, x < 3)
    assert verdicts(model, "jumps") in ({"proved"}, {"tested"})


@pytest.mark.parametrize(
    ("expression", "valid"),
    [
        (1 / (6 - x), x > 0),
        (Piecewise((x, x < 6.5), (x - 1.02, True)), (x < 6) | (x > 7)),
        (Piecewise((0, abs(x - 3.217) < 0.002), (x, True)), x > 0),
    ],
    ids=["pole", "hole in the valid range", "narrow band"],
)
def test_a_positive_slope_does_not_prove_a_rise_across_a_break(expression, valid):
    model = curve(expression, 1, 5)
    model.possible(x > 0)
    model.valid(valid)
    model.claim_rises(z, x)
    assert verdicts(model, "claim") in ({"tested"}, {"refuted"})


def test_a_slow_limit_is_not_refuted():
    model = curve(x**0.001, 1, 5)
    model.possible(x > 0)
    model.claim_limit(z, 0, as_input=x, tends_to=0)
    assert verdicts(model, "claim") in ({"proved"}, {"tested"}, {"undecided"})


def test_nothing_is_decided_of_an_operation_without_rules():
    model = curve(cos(x), 0, 1)
    model.claim(z <= 1)
    model = load(model)
    strange = replace(model.equations[0], expression=Node("gamma", name("x")))
    findings = audit(replace(model, equations=(strange,))).findings
    assert [each.verdict for each in findings] == ["proved", "undecided"]
    assert "gamma" in findings[1].detail
