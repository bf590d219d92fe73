"""What the fluid meets in each direction, and the part of it that does not depend on the flow."""

from dataclasses import replace

from headloss.common.errors import InputError, ModelError

from ..built_ins import cached_built_in
from ..definition.model import Definition, Input, Reverse, Rule
from ..definition.structure import dependencies, guard_names, pruned, require_sound, unknown_name
from ..definition.tree import name
from .low_points import embedded
from .measures import FLOW, LOSS, varies
from .stretches import narrowed, Stretch, with_flags_marked

BACK = "back"  # before the names of the reverse's quantities
_HEAD = "dH"


def reverse_of(model: Definition) -> Reverse:
    """Refuses a model that signed flow cannot take."""
    refusal = f"{model.name} cannot take signed flow"
    if model.reverse and model.reverse.refused:
        raise InputError(f"{refusal}: {model.reverse.note}")
    if FLOW not in model.input or LOSS not in model.outputs:
        raise InputError(f"{refusal}: that needs an input {FLOW} and an output {LOSS}")
    if model.input[FLOW].optional or model.input[FLOW].whole or not varies(model, name(LOSS)):
        raise InputError(f"{refusal}: {LOSS} must depend on {FLOW}, neither optional nor whole")
    if not model.reverse:
        raise InputError(
            f"{refusal}: its reverse is not known. A model's file says what the fluid meets "
            "when it flows backwards, with model.reverse(...)"
        )
    return model.reverse


def met_backwards(model: Definition, reverse: Reverse) -> Definition:
    if isinstance(reverse.model, str):
        return cached_built_in(reverse.model)
    return require_sound(reverse.model) if reverse.model else model


def losses_of(model: Definition, other: Definition) -> list[str]:
    """The outputs that are bridged."""
    if FLOW not in other.input or LOSS not in other.outputs:
        raise ModelError(
            f"{other.name}, the reverse of {model.name}, needs an input {FLOW} and an output {LOSS}"
        )
    both = (key for key in (LOSS, _HEAD) if key in model.outputs and key in other.outputs)
    return [key for key in both if key == LOSS or (_is_a_head(model) and _is_a_head(other))]


def _is_a_head(model: Definition) -> bool:
    return model.symbols[_HEAD].unit == "m" and varies(model, name(_HEAD))


def in_our_inputs(
    model: Definition, other: Definition, reverse: Reverse, losses: list[str]
) -> Definition:
    """The reverse as a model with our inputs, in which Q is the size of the flow."""
    about = f"{other.name}, the reverse of {model.name}"
    for key, value in reverse.inputs.items():
        if key not in other.input:
            raise ModelError(str(unknown_name(f"input of {about},", key, other.input)))
        if key == FLOW or not value.names <= model.input.keys() - {FLOW}:
            raise ModelError(f"the inputs of {about}, may read only our inputs, and not {FLOW}")
    shared = [key for key in other.input if key in model.input and key not in reverse.inputs]
    for key in (*shared, *losses):
        if (unit := other.symbols[key].unit) != model.symbols[key].unit:
            raise ModelError(f"{key} is in {unit!r} in {about}, which is not our unit")
    outputs = {key: f"{BACK}_{key}" for key in losses}
    values = {key: name(key) for key in shared} | dict(reverse.inputs)
    part, points = embedded(other, outputs, values, BACK)
    marked = (
        replace(s, latex=rf"\overleftarrow{{{s.latex}}}", description=f"{s.description}, backwards")
        for s in part.symbols
    )
    return replace(
        other,
        symbols={key: model.symbols[key] for key in model.input} | {s.name: s for s in marked},
        inputs=model.inputs,
        outputs=tuple(outputs.values()),
        headline=(),
        equations=tuple(part.equations),
        branches=tuple(part.branches),
        possible=tuple(part.possible),
        valid=tuple(part.valid),
        jumps=tuple(part.jumps),
        cautions=tuple(part.cautions),
        accuracy=(),
        low_points=tuple(points),
    )


def _steady_names(model: Definition) -> list[str]:
    return [key for key in model.equations_for if not varies(model, name(key))]


def is_steady(model: Definition, rule: Rule) -> bool:
    return FLOW not in dependencies(model, rule.condition.names | guard_names(model, rule.branch))


def steady_part(model: Definition, outputs: list[str]) -> Definition:
    """What does not depend on the flow, with the rules for being possible; and these outputs."""
    wanted = (*_steady_names(model), *outputs)
    possible = tuple(rule for rule in model.possible if is_steady(model, rule))
    whole = replace(model, outputs=wanted, possible=possible, valid=())
    return pruned(whole, wanted, model.input)


def flowing_part(model: Definition, stretch: Stretch) -> Definition:
    """The rest, over one stretch. The steady part is input to it."""
    steady = _steady_names(model)
    possible = tuple(rule for rule in model.possible if not is_steady(model, rule))
    part = with_flags_marked(narrowed(replace(model, possible=possible), stretch))
    return replace(
        part,
        inputs=(*part.inputs, *map(Input, steady)),
        equations=tuple(e for e in part.equations if e.target not in steady),
    )
