"""A quantity's usual names and kind."""

import copy
import pickle

import pytest
import sympy

from headloss import quantities
from headloss.catalogue.opening import load, load_all
from headloss.common.errors import ModelError
from headloss.language import Model, Quantity
from headloss.symbolic.inputs.alternatives import adapted

y = Quantity("y", "y", "result")


def rise(**more):
    return Quantity("dT", "t", "rise", "K", **more)


def test_aliases_and_kind_survive_copying():
    quantity = rise(aliases=["warming"], kind="difference")
    for twin in (pickle.loads(pickle.dumps(quantity)), copy.deepcopy(quantity)):
        assert (twin.symbol.aliases, twin.symbol.kind) == (("warming",), "difference")
    assert rise(aliases="warming").symbol.aliases == ("warming",)


def test_sympys_cache_carries_nothing_from_one_model_to_the_next():
    for more in ({"kind": "difference"}, {}, {"kind": "absolute"}):
        dT, model = rise(**more), Model("m")
        model.define(y, sympy.exp(dT))
        model.input(dT)
        assert load(model).symbols["dT"].kind == more.get("kind", "")


def test_a_quantity_declared_again_without_them_is_the_same():
    again = Quantity("d", "d", "internal diameter of the pipe", "m")
    assert sympy.diff(quantities.d**2, again) == sympy.Mul(2, again)
    model = Model("m")
    model.input(quantities.d)
    model.sample(again, 1, 2)
    model.define(y, again)
    assert "pipe ID" in load(model).symbols["d"].aliases


@pytest.mark.parametrize("more", [{"kind": "delta"}, {"aliases": [3]}, {"aliases": 3}])
def test_a_mistaken_declaration_is_refused(more):
    with pytest.raises(ModelError, match="of dT"):
        rise(**more)


def test_every_built_in_input_and_stand_in_has_usual_names():
    alternatives = [adapted(load("straight_pipe"), given) for given in (["G", "mu"], ["T"])]
    for model in [*load_all([]), *alternatives]:
        assert all(model.symbols[name].aliases for name in model.input), model.name
    assert alternatives[1].symbols["P"].kind == "absolute"
