"""A quantity's role decides which words it takes, whatever its description says."""

from fractions import Fraction

import pytest

from headloss.catalogue.opening import load
from headloss.common.errors import InputError, ModelError
from headloss.language import Quantity
from headloss.symbolic.built_ins import built_in_names
from headloss.symbolic.definition.model import Role
from headloss.symbolic.definition.roles import choices_of, role_of
from headloss.symbolic.units.measures import measured

DN50_SCH40 = Fraction("0.0603") - 2 * Fraction("0.00391")  # ASME B36.10M


def length(description, **keywords):
    return Quantity("D", "D", description, "m", **keywords).symbol


@pytest.mark.parametrize(
    "symbol",
    [
        length("Innenmaß", role="bore"),
        length("size of the nozzle's pipe", role="pipe diameter"),
        length("pipe diameter before the nozzle"),
        length("diameter upstream of the orifice"),
    ],
)
def test_a_bore_takes_a_nominal_size(symbol):
    assert measured(symbol, "DN50 sch40").value == DN50_SCH40


@pytest.mark.parametrize(
    "symbol", [length("pipe diameter", role="none"), length("upstream nozzle diameter")]
)
def test_another_length_does_not(symbol):
    with pytest.raises(InputError, match="role"):
        measured(symbol, "DN50 sch40")


@pytest.mark.parametrize(
    "keywords",
    [
        {"role": "diameter"},
        {"role": "inlet pressure"},
        {"role": "hole count"},
        {"choices": ["a", "b"]},
        {"choices": "ab"},
    ],
)
def test_a_declaration_that_cannot_hold_is_refused(keywords):
    with pytest.raises(ModelError):
        length("anything", **keywords)


def test_no_built_in_input_rests_on_its_description():
    symbols = (model.symbols[key] for model in map(load, built_in_names()) for key in model.input)
    for symbol in symbols:
        assert role_of(symbol) is (symbol.role or Role.NONE), symbol
        assert bool(choices_of(symbol)) == bool(symbol.choices), symbol


@pytest.mark.parametrize(
    ("model", "name", "word", "number"),
    [
        ("orifice_meter", "taps", "Flange", 2),
        ("orifice_meter", "taps", "at D and D/2", 3),
        ("globe_valve", "style", "angle", 3),
        ("check_valve", "style", "lift", 3),
        ("check_valve", "style", "y pattern lift", 4),
        ("check_valve", "style", "swing, square seat", 2),
        ("check_valve", "style", "tilting 15", 6),
        ("dividing_tee", "path", "the branch", 2),
    ],
)
def test_a_choice_by_its_words(model, name, word, number):
    assert measured(load(model).symbols[name], word).value == number


def test_a_word_that_fits_two_choices_names_both():
    with pytest.raises(InputError, match=r"inclined seat.*square seat"):
        measured(load("check_valve").symbols["style"], "swing")


def test_a_released_model_lists_its_choices_in_a_description():
    symbol = Quantity("end", "e", "kind of end: 0 open, 1 the flanged end").symbol
    assert [measured(symbol, word).value for word in ("open", "flanged")] == [0, 1]


def test_a_flow_coefficient_takes_the_unit_that_it_counts():
    symbols = load("rated_valve").symbols
    assert measured(symbols["Kv"], "40m3/h").value == measured(symbols["Cv"], "40 gpm").value == 40
    for name, text in (("Kv", "40gpm"), ("Cv", "40m3/h"), ("Kv", "40m3/s")):
        with pytest.raises(InputError):
            measured(symbols[name], text)
