"""The dimensions of a model that gives numbers to another."""

import pytest

from headloss.catalogue.opening import load
from headloss.language import Model, Quantity
from headloss.quantities import d, dH, Q
from headloss.verification.audit.dimensions import check_dimensions

WATER = {"rho": 998.2, "nu": 1.0034e-6}


def verdicts(model):
    return {each.verdict for each in check_dimensions(load(model))}


def pipe(length):
    model = Model("pipe")
    model.input(Q, *[length] * isinstance(length, Quantity))
    model.use("straight_pipe", {dH: "dH"}, Q=Q, d=0.1, L=length, eps=4.5e-5, **WATER)
    return model


@pytest.mark.parametrize(
    ("length", "verdict"),
    [
        (100, "proved"),
        (Quantity("x", "x", "a length", "m"), "proved"),
        (Quantity("x", "x", "a time", "s"), "refuted"),
    ],
)
def test_a_number_or_a_default_has_the_unit_of_its_input(length, verdict):
    assert verdicts(pipe(length)) == {verdict}


def test_it_keeps_that_unit_through_a_second_use():
    model = Model("outer")
    model.input(Q)
    model.use(pipe(100), {dH: "dH"}, Q=Q)
    assert verdicts(model) == {"proved"}


def test_it_has_that_unit_in_rules():
    model = Model("plate")
    holes = Quantity("holes", "n", "number of holes")
    model.input(Q, d, holes)
    model.use("perforated_plate", {dH: "dH"}, Q=Q, d=d, d_o=0.005, N=holes, t=0.01, **WATER)
    assert verdicts(model) == {"proved"}
