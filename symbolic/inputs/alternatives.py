"""Inputs that may be given in place of a model's own: T for water, G, mu, SG, and proportions."""

from collections.abc import Collection
from dataclasses import replace

from headloss.common.errors import InputError

from .. import usual_names
from ..built_ins import cached_built_in
from ..definition.composition import embed
from ..definition.fluid_inputs import (
    own_input,
    PROPERTIES,
    properties_taken,
    takes,
    takes_water,
    WATER_VAPOUR_PRESSURE,
)
from ..definition.model import Definition, Equation, Input, Role, Rule, Source, Symbol
from ..definition.structure import dependencies, unknown_name
from ..definition.tree import name, Node, number, ZERO
from ..units.kinds import kind_of
from ..units.names import SPECIFIC_GRAVITY
from .fluid_limits import FLUID as FLUID
from .fluid_limits import (
    inlet_pressure,
    low_points,
    PRESSURE,
    state_inputs,
    with_inputs,
    with_limits,
)
from .proportions import in_proportion, proportions

TEMPERATURE = Symbol("T", "T", "absolute temperature", "K", usual_names.TEMPERATURE, "absolute")
_DENSITY = ("rho", "kg/m^3")
# Each of these, divided by the density, is the input that it stands for.
_PER_DENSITY = {
    ("Q", "m^3/s"): Symbol("G", "G", "mass flow rate", "kg/s", usual_names.MASS_FLOW),
    ("nu", "m^2/s"): Symbol(
        "mu", r"\mu", "dynamic viscosity", "Pa*s", usual_names.DYNAMIC_VISCOSITY
    ),
}
_SPECIFIC_GRAVITY = Symbol("SG", r"\mathit{SG}", "specific gravity", "")
_REFERENCE = Symbol("rho_SG", r"\rho_{\mathit{SG}}", "density at a specific gravity of 1", "kg/m^3")


def takes_fluid(model: Definition) -> bool:
    """By its name. T and P may be the model's own, but no property may be in another unit."""
    own = properties_taken(model)
    temperature = "T" not in model.symbols or (
        takes(model, "T", "K") and kind_of(model.symbols["T"]) != "difference"
    )
    whole = {"rho", "nu", "mu"} & model.input.keys() == {*own}
    return bool(own and whole and temperature and inlet_pressure(model))


def _state_given(model: Definition, given: Collection[str]) -> list[Symbol]:
    """What is told of a fluid whose properties come as numbers."""
    known, inlet = state_inputs(model), inlet_pressure(model)
    state = [known[key] for key in ("P_v", "kappa") if key in known and key in given]
    if inlet is None:
        return []
    if FLUID in given and FLUID not in model.symbols and takes_fluid(model):
        return [TEMPERATURE, inlet, *state]
    own = (own_input(model, role) for role in (Role.VAPOUR_PRESSURE, Role.ISENTROPIC_EXPONENT))
    has_own = model.low_points and any(key in given for key in own)
    is_unnamed = "P" in given and "P" in known and any(key in given for key in PROPERTIES)
    return [inlet, *state] if state or has_own or is_unnamed else []


def _other_inlet(model: Definition) -> str:
    """The model's own name for the pressure that P stands for."""
    return own_input(model, Role.INLET_PRESSURE) if "P" not in model.symbols else ""


def _quotients(model: Definition) -> dict[str, Symbol]:
    return {
        key: model.symbols.get(symbol.name, symbol).completed_by(symbol)
        for (key, unit), symbol in _PER_DENSITY.items()
        if takes(model, key, unit)
        and takes(model, *_DENSITY)
        and symbol.name not in model.input
        and model.symbols.get(symbol.name, symbol).unit == symbol.unit
    }


def _takes_gravity(model: Definition) -> bool:
    return takes(model, *_DENSITY) and not {"SG", "rho_SG"} & model.symbols.keys()


def accepted_inputs(model: Definition, given: Collection[str] = ()) -> list[str]:
    """The model's inputs and their alternative inputs.

    SG is among them only if it is `given`, since a table's column of that name is rho in a unit.
    So is a line's cell, a proportion, and what only the limits of a fluid read.
    """
    quotients = [symbol.name for symbol in _quotients(model).values()]
    gravity = ["SG", "rho_SG"] if "SG" in given and _takes_gravity(model) else []
    water = [key for key in ("T", "P") if takes_water(model) and key not in model.input]
    cells = [each.name for each in model.adjustable if each.name in given]
    cells += {d.key: None for d in (model.line.defaults if model.line else ()) if d.key in given}
    usual = [*model.input, *quotients, *water, *gravity, *cells]
    if set(given) <= set(usual):
        return usual
    more = [key for key in proportions(model) if key in given]
    more += [symbol.name for symbol in _state_given(model, given)]
    more += ["P"] * bool("P" in given and _other_inlet(model))
    return list(dict.fromkeys([*usual, *more, *[FLUID] * (FLUID in given and takes_fluid(model))]))


def adapted(model: Definition, given: Collection[str]) -> Definition:
    """The model rearranged to take the inputs named in `given`."""
    accepted, gravity = accepted_inputs(model, given), _takes_gravity(model)
    for key in given:
        if key not in accepted:
            raise _unknown_input(model, key, list(dict.fromkeys([*accepted, *["SG"] * gravity])))
    state, own = _state_given(model, given), [k for k in PROPERTIES if k in given and k in accepted]
    is_pressed = "P" in given and "P" not in model.input
    water = takes_water(model) and TEMPERATURE not in state
    water = water and ("T" in given or (is_pressed and not own and not state[1:]))
    if water and (clash := [*own, *(each.name for each in state[1:])]):
        raise InputError(f"T means water, so {' and '.join(clash)} cannot be given with it")
    if is_pressed and (inlet := _other_inlet(model)):
        model = _pressure_as(model, inlet, inlet in given)
    elif is_pressed and not (water or state or low_points(model)):
        raise InputError(f"{model.name} has no use for P, but for that of water at a T")
    if any(key not in model.input for key in given):
        model = in_proportion(model, given)
    model = _with_cells_given(_with_defaults_filled(model, given), given)
    model = with_inputs(model, [] if water else state)
    for key, symbol in _quotients(model).items():
        if symbol.name in given:
            if key in given:
                raise InputError(f"{symbol.name} stands for {key}: give one of them, not both")
            model = _per_density(model, key, symbol)
    if gravity and "SG" in given:
        if "rho" in given:
            raise InputError("SG stands for rho: give one of them, not both")
        model = _by_specific_gravity(model)
    return _with_water(model, cached_built_in("water"), given) if water else model


def watched(
    model: Definition,
    given: Collection[str],
    asked: Collection[str] = (),
) -> Definition:
    """As `adapted`, and on the watch for cavitation and for a gas that is too fast."""
    found = with_limits(model, adapted(model, given), given, asked)
    # What a line's file says has been resolved by now, and must not be again.
    return replace(found, line=replace(found.line, words={}, unread={})) if found.line else found


def _unknown_input(model: Definition, key: str, accepted: list[str]) -> InputError:
    symbols = [*(model.symbols[each] for each in model.input), *_quotients(model).values()]
    if takes_water(model):
        symbols.append(TEMPERATURE)
    if key in model.equations_for and key in model.outputs:
        inputs = ", ".join(each for each in model.input if each in dependencies(model, [key]))
        return InputError(
            f"{key} is no input of {model.name}, but follows from {inputs}; "
            f"solve finds the input that gives a wanted {key}"
        )
    typed = key.replace("_", " ").lower()
    meant = [symbol.name for symbol in symbols if typed in map(str.lower, symbol.aliases)]
    if meant and typed not in map(str.lower, accepted):
        return InputError(
            f"unknown input of {model.name} {key!r}; did you mean {' or '.join(meant)}?"
        )
    stem = key.rpartition("_")[0]
    cells = [each.name for each in model.adjustable if stem and each.name.startswith(stem[:3])]
    return unknown_name(f"input of {model.name}", key, accepted + cells)


def _with_defaults_filled(model: Definition, given: Collection[str]) -> Definition:
    if not model.line:
        return model
    filled = {each.cell: each for each in model.line.defaults if each.key in given}
    left = (
        each for each in model.line.defaults if each.key not in given and each.cell not in given
    )
    inputs = {each.key: Input(each.key, whole=each.whole) for each in filled.values()}
    equations = (
        replace(e, expression=name(filled[e.target].key), constant=False)
        if e.target in filled
        else e
        for e in model.equations
    )
    return replace(
        model,
        inputs=(*model.inputs, *inputs.values()),
        equations=tuple(equations),
        line=replace(model.line, defaults=tuple(left)),
    )


def _with_cells_given(model: Definition, given: Collection[str]) -> Definition:
    """An input that only filled those cells is no longer needed."""
    cells = {each.name: each for each in model.adjustable if each.name in given}
    if not cells:
        return model
    equations = tuple(each for each in model.equations if each.target not in cells)
    filling = {key for cell in cells for key in model.equations_for[cell][0].reads}
    idle = filling.difference(given, *(each.reads for each in equations))
    return replace(
        model,
        inputs=(*(each for each in model.inputs if each.name not in idle), *cells.values()),
        equations=equations,
        adjustable=tuple(each for each in model.adjustable if each.name not in cells),
    )


def _by_specific_gravity(model: Definition) -> Definition:
    product = Node("mul", name("SG"), name("rho_SG"))
    reference = Input(
        "rho_SG",
        number(SPECIFIC_GRAVITY),
        f"specific gravity is relative to water of {SPECIFIC_GRAVITY} kg/m3",
    )
    return replace(
        model,
        symbols={"SG": _SPECIFIC_GRAVITY, "rho_SG": _REFERENCE, **model.symbols},
        inputs=(*(Input("SG") if old.name == "rho" else old for old in model.inputs), reference),
        outputs=("rho", *model.outputs),
        equations=(Equation("rho", product, Source("by definition").at("")), *model.equations),
    )


def _per_density(model: Definition, key: str, symbol: Symbol) -> Definition:
    quotient = Node("div", name(symbol.name), name("rho"))
    definition = Equation(key, quotient, Source("by definition").at(""))
    return replace(
        model,
        symbols={symbol.name: symbol, **model.symbols} | {symbol.name: symbol},
        inputs=tuple(Input(symbol.name) if old.name == key else old for old in model.inputs),
        outputs=(key, *(output for output in model.outputs if output != symbol.name)),
        equations=(definition, *(e for e in model.equations if e.target != symbol.name)),
        possible=(Rule(Node("gt", name("rho"), ZERO)), *model.possible),
    )


def _pressure_as(model: Definition, inlet: str, is_given: bool) -> Definition:
    """With P for the model's own inlet pressure. Given both, they must be the same."""
    symbols = {**model.symbols, "P": PRESSURE}
    if is_given:
        same = Rule(Node("eq", name("P"), name(inlet)), "both are the pressure upstream; give one")
        inputs = (*model.inputs, Input("P"))
        return replace(model, symbols=symbols, inputs=inputs, possible=(same, *model.possible))
    return replace(
        model,
        symbols=symbols,
        inputs=tuple(replace(x, name="P") if x.name == inlet else x for x in model.inputs),
        outputs=(inlet, *model.outputs),
        equations=(Equation(inlet, name("P"), Source("by definition").at("")), *model.equations),
    )


def _with_water(model: Definition, water: Definition, given: Collection[str]) -> Definition:
    """At T and the model's inlet pressure. It also gives a vapour pressure that the model asks."""
    fluid, inlet = properties_taken(model), own_input(model, Role.INLET_PRESSURE) or "P"
    outputs = {k: k for k in ("rho", "mu", "nu") if k in fluid or k not in model.symbols}
    shown, state = [*outputs], {"T": "T", "P": inlet}
    kept = outputs | {"P_sat": WATER_VAPOUR_PRESSURE}
    part = embed(water, kept, {key: name(own) for key, own in state.items()}, "water")
    symbols = [replace(water.symbols[key], name=own) for key, own in (state | kept).items()]
    equations, rules = [*part.equations], [*part.possible]
    if (vapour := own_input(model, Role.VAPOUR_PRESSURE)) and vapour not in given:
        equations.append(Equation(vapour, name(WATER_VAPOUR_PRESSURE), water.source.at("")))
        shown.append(vapour)
    if kappa := own_input(model, Role.ISENTROPIC_EXPONENT):
        rules.append(Rule(Node("le", name(kappa), ZERO), "T alone means water, which is no gas"))
    return replace(
        model,
        symbols={**{symbol.name: symbol for symbol in (*part.symbols, *symbols)}, **model.symbols},
        inputs=(
            *(old for old in model.inputs if old.name not in shown),
            *(new for new in water.inputs if state[new.name] not in model.input),
        ),
        outputs=(*shown, *model.outputs),
        equations=(*equations, *model.equations),
        branches=(*part.branches, *model.branches),
        possible=(*rules, *model.possible),
        valid=(*part.valid, *model.valid),
    )
