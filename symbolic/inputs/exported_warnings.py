"""What `calc` warns of and notes, as models that any target can export."""

from collections.abc import Iterator
from dataclasses import replace

from ..definition.model import Branch, Definition, Equation, Role, Source, Span, Symbol, Variant
from ..definition.roles import inputs_with
from ..definition.structure import pruned
from ..definition.tree import name, negate, Node, number, ONE, ZERO
from ..oracle.cautions import detectors
from .alternatives import watched
from .fluid_limits import inlet_pressure, state_inputs

_NOTE = "note"
_SPANS = {
    "P": (number("1e5"), number("1e7")),
    "P_v": (ZERO, None),  # up to the inlet pressure
    "kappa": (number("1.05"), number("1.7")),
}


def with_warnings(model: Definition) -> list[Definition]:
    """The model with its fluid's limits, and then one for each note that holds at some points."""
    return [_with_limits(model), *_notes_of(model)]


def is_note(model: Definition) -> bool:
    return bool(model.variant and model.variant.option == _NOTE)


def inputs_of_limits(model: Definition) -> list[str]:
    """No output needs them, so they must be kept on purpose."""
    return inputs_with(model, Role.INLET_PRESSURE, Role.VAPOUR_PRESSURE, Role.ISENTROPIC_EXPONENT)


def _with_limits(model: Definition) -> Definition:
    """It gains the inputs P, and the optional P_v and kappa, after its own."""
    inlet, state = inlet_pressure(model), state_inputs(model)
    if not (inlet and state):
        return model
    limited = watched(model, [*model.input, *state])
    half = Node("div", name(inlet.name), number(2))
    spans = (Span(key, _SPANS[key][0], _SPANS[key][1] or half) for key in state)
    return replace(limited, spans=(*model.spans, *spans), cautions=model.cautions)


def _notes_of(model: Definition) -> Iterator[Definition]:
    """`applies` is 1 where the note is told, and elsewhere 0, or undefined."""
    for index, detector in enumerate(detectors(model), start=1):
        part, [rule], text = detector.model, detector.model.valid, str(detector.caution)
        key = "applies"
        while key in part.symbols:
            key += "_here"
        cases = {f"{key}: yes": (negate(rule.condition), ONE), f"{key}: no": (rule.condition, ZERO)}
        cited = Source("the model's note").at("")
        whole = replace(
            part,
            name=f"{model.name}_note_{index}",
            title=f"Whether a note on {model.name} applies",
            description=text,
            symbols={**part.symbols, key: Symbol(key, r"\mathit{applies}", f"1 where: {text}", "")},
            outputs=(key,),
            headline=(key,),
            valid=(),
            variant=Variant(model, _NOTE),
            branches=(
                *part.branches,
                *(Branch(label, test, rule.branch, key) for label, (test, _) in cases.items()),
            ),
            equations=(
                *part.equations,
                *(Equation(key, value, cited, label) for label, (_, value) in cases.items()),
            ),
        )
        yield pruned(whole, [key], model.input)
