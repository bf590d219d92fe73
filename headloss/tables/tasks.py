"""What is done with each row of a table."""

import warnings
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from headloss.codegen.native.engines import Array
from headloss.codegen.native.kernel import Kernel
from headloss.common.errors import ValidityWarning
from headloss.symbolic.definition.fluid_inputs import own_input
from headloss.symbolic.definition.model import Definition, Role, Symbol
from headloss.symbolic.definition.structure import pruned, require_inputs
from headloss.symbolic.inputs.alternatives import (
    accepted_inputs,
    adapted,
    FLUID,
    takes_fluid,
    watched,
)
from headloss.symbolic.inputs.fluid_state import NamedFluid
from headloss.symbolic.usual_names import INLET_PRESSURE

Values = Mapping[str, Any]  # a float or an array for each name, in SI


@dataclass(frozen=True)
class Answers:
    values: Mapping[str, Array]
    status: Array  # of each row: negative if it is refused, positive for a warning
    explain: Callable[[int], str]  # a status
    only_remarks: Collection[int] = ()  # positive statuses of rows within the validity range


class Calculation(Protocol):
    model: Definition
    outputs: Sequence[str]
    is_quick: bool  # or it takes rows a few at a time, so that progress shows

    def __call__(self, inputs: Values, count: int, left_out: Collection[int]) -> Answers: ...


class Task(Protocol):
    base: Definition
    symbols: Mapping[str, Symbol]  # of what a column may be
    sought: Mapping[str, Symbol]  # inputs that the task finds itself
    about: Mapping[str, str]  # for the record

    def prepared(self, names: Sequence[str]) -> Calculation:
        """For rows that give these names."""


def input_symbols(base: Definition, given: Collection[str] = ()) -> dict[str, Symbol]:
    """A column SG is rho, unless the values given make SG an input of its own."""
    names = accepted_inputs(base, ["SG"] * bool({"SG", "rho_SG"} & {*given}))
    found = {key: adapted(base, [key]).symbols[key] for key in names if key != "rho_SG"}
    if FLUID in given and takes_fluid(base):
        found = {each.name: each for each in NamedFluid(base, ()).reads} | found
    if "P" in found and own_input(base, Role.INLET_PRESSURE) in ("", "P"):
        found["P"] = found["P"].completed_by(replace(found["P"], aliases=INLET_PRESSURE))
    return found


class OnKernel:
    is_quick = True

    def __init__(self, model: Definition) -> None:
        self.model, self._kernel = model, Kernel(model)
        self.outputs: Sequence[str] = model.outputs

    def __call__(self, inputs: Values, count: int, left_out: Collection[int]) -> Answers:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ValidityWarning)  # the status column tells
            result = self._kernel(**{k: np.broadcast_to(v, count) for k, v in inputs.items()})
        return Answers(dict(result), result.status, result.explain)


class Calculating:
    def __init__(self, base: Definition, outputs: Sequence[str], given: Collection[str]) -> None:
        self.base, self._outputs = base, outputs
        self.symbols: Mapping[str, Symbol] = input_symbols(base, given)
        self.sought: Mapping[str, Symbol] = {}
        self.about: Mapping[str, str] = {}

    def prepared(self, names: Sequence[str]) -> Calculation:
        model = watched(self.base, names, self._outputs)
        model = pruned(model, self._outputs, names) if self._outputs else model
        require_inputs(model, names)
        return OnKernel(model)
