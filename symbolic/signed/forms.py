"""The forms of a model that `signed=` and `--signed` ask for."""

from dataclasses import replace
from typing import Literal

from headloss.common.errors import InputError

from ..definition.model import Definition
from ..definition.structure import require_sound

Signed = bool | Literal["inverse"]


def in_form(model: Definition, signed: Signed) -> Definition:
    if signed not in (False, True, "inverse"):
        raise InputError(f'signed is True, False or "inverse", not {signed!r}')
    if not signed:
        return model
    from .both_ways import both_ways
    from .inverse import inverted
    from .lines import line_both_ways

    require_sound(model)
    either_way = line_both_ways(model, model.line) if model.line else both_ways(model)
    return inverted(either_way, model) if signed == "inverse" else either_way


def as_audited(model: Definition) -> Definition:
    """Signed flow makes its claims in the bridges too, and none for its low points."""
    if not model.variant:
        return model
    from .assembly import tidied

    valid = tuple(rule for rule in model.valid if not rule.only_flags)
    return tidied(replace(model, valid=valid, low_points=()))
