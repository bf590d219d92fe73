"""A model that is not bridged through zero must pass through it by itself."""

from headloss.common.errors import EvaluationError, ImpossibleInput, ModelError

from ..calculus.derivatives import derivative_name, with_derivatives
from ..definition.model import Definition
from ..definition.structure import pruned
from ..oracle.point import evaluate, Point
from .measures import FLOW, LOSS


def require_a_slope_at_zero(model: Definition) -> None:
    """Tried at one point, in the middle of the sampled ranges."""
    refusal = f"{model.name} cannot take signed flow"
    middle: dict[str, float] = {}
    for span in model.spans:
        point = Point(model, {key: middle[key] for key in span.low.names | span.high.names}, 17)
        value = sum(float(point.value(end) or 0) for end in (span.low, span.high)) / 2
        middle[span.name] = round(value) if model.input[span.name].whole else value
    slope = derivative_name(LOSS, FLOW)
    part = pruned(with_derivatives(model, [f"{LOSS}/{FLOW}"]), [LOSS, slope])
    for key in (k for k, given in part.input.items() if given.required and k not in middle):
        raise ModelError(f"{refusal}: {key} has no range; add model.sample({key}, low, high)")
    try:
        found = evaluate(part, {k: v for k, v in middle.items() if k in part.input} | {FLOW: 0})
    except (EvaluationError, ImpossibleInput) as error:
        fault = f"it is refused ({error})"
    else:
        if found.values[LOSS] == 0 and (found.values[slope] or 0) > 0:
            return
        fault = f"{LOSS} has no positive slope" if found.values[LOSS] == 0 else f"{LOSS} is not 0"
    raise ModelError(
        f"{refusal}: at {FLOW} = 0 {fault}. Flag the low flows for a bridge to span, "
        "as in model.valid(Re >= 4000)"
    )
