"""Branches that constants decide, as when a used model is given numbers for its inputs."""

from contextlib import suppress

from headloss.common.errors import EvaluationError

from ..definition.model import Definition
from ..definition.structure import dependencies
from ..definition.tree import conjuncts
from .point import Point


def is_ruled_out(model: Definition, branch: str) -> bool:
    """Whether it is never taken, whatever the inputs are."""
    for part in conjuncts(model.guard(branch)):
        with suppress(EvaluationError):
            fixed = dependencies(model, part.names).isdisjoint(model.input)
            if fixed and not Point(model, {}).holds(part):
                return True
    return False
