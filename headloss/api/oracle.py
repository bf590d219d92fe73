"""What `headloss.oracle` returns: the equations as written, called as a kernel is."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from headloss.codegen.native.arguments import common_shape
from headloss.codegen.native.kernel import asked_for, Kernel, selected, varied_in
from headloss.codegen.native.keywords import needs_resolving, resolved_keywords
from headloss.codegen.native.result import Findings, fluid_title, Result
from headloss.common.errors import EvaluationError, ImpossibleInput, InputError, ValidityWarning
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import require_inputs
from headloss.symbolic.inputs.alternatives import watched
from headloss.symbolic.inputs.resolver import Resolved
from headloss.symbolic.oracle.cautions import notes_at
from headloss.symbolic.oracle.point import DEFAULT_DIGITS, evaluate
from headloss.symbolic.units.conversion import quantity_type

from .precise import exact_array, Precise


class OracleResult(Result):
    """As a kernel's result, with mpmath numbers, or arrays of them, in place of floats."""

    __slots__ = ("_messages", "_model")

    def __init__(
        self,
        model: Definition,
        values: dict[str, Any],
        status: Any,
        messages: Mapping[int, str],
        notes: Findings,
    ) -> None:
        self._model, self._values, self.status = model, values, status
        self._messages, self._notes = messages, notes

    def explain(self, status: int) -> str:
        return self._messages[int(status)] if status else "ok"

    def _repr_latex_(self) -> str:
        from headloss.codegen.typesetting.notebook import result_latex

        return result_latex(self._model, self._values)


class Oracle:
    """Call it with keywords. It can be pickled, and shared by threads."""

    def __init__(
        self,
        model: Definition,
        outputs: Sequence[str] | None,
        derivatives: Sequence[str],
        digits: int,
    ) -> None:
        if isinstance(digits, bool) or not isinstance(digits, int | np.integer) or digits < 1:
            raise InputError(f"digits must be a positive whole number, not {digits!r}")
        Kernel(model, outputs, derivatives)  # it checks the names, and compiles only when called
        self._model, self._outputs, self._derivatives = model, outputs, derivatives
        self._digits = int(digits)
        self._parts: dict[frozenset[str], Definition] = {}

    def __repr__(self) -> str:
        outputs = ", ".join([*(self._outputs or self._model.outputs), *self._derivatives])
        return f"<headloss oracle {self._model.name}: {outputs}, to {self._digits} digits>"

    def __call__(self, /, **inputs: Any) -> OracleResult:
        names: Collection[str] = inputs
        resolved = Resolved({}, [])
        if needs_resolving(self._model, inputs):
            resolved = resolved_keywords(self._model, inputs, varied_in(self._derivatives))
            inputs, names = resolved.values, resolved.names
        model = self._part(names)
        working = max(
            self._digits, DEFAULT_DIGITS
        )  # so that few digits decide no boundary otherwise
        arrays = {k: exact_array(v, model.symbols[k], working) for k, v in inputs.items()}
        shape = common_shape(inputs, arrays)
        arrays = {key: np.broadcast_to(array, shape) for key, array in arrays.items()}
        outputs = {key: np.empty(shape, object) for key in model.outputs}
        status, messages, notices = np.zeros(shape, int), dict[int, str](), list[str]()
        for index in np.ndindex(shape):
            code, values = len(messages) + 1, {}
            try:
                found = evaluate(model, {key: a[index] for key, a in arrays.items()}, working)
            except (ImpossibleInput, EvaluationError) as error:
                if not shape:
                    raise
                status[index], messages[-code] = -code, str(error)
            else:
                values, notices = dict(found.values), list({*notices, *notes_at(model, found)})
                if found.outside:
                    status[index], messages[code] = code, "; ".join(found.outside)
            for key, array in outputs.items():
                array[index] = Precise.of(values.get(key), self._digits)
        if messages:
            message = _summary(status, messages) if shape else messages[int(status)]
            warnings.warn(f"{model.name}: {message}", ValidityWarning, stacklevel=2)
        results: dict[str, Any] = {key: array[()] for key, array in outputs.items()}
        if quantity := quantity_type(inputs.values()):
            results = {k: quantity(value, model.symbols[k].unit) for k, value in results.items()}
        statuses = status if shape else int(status)
        notes = partial(tuple, dict.fromkeys([*resolved.remarks, *sorted(notices)]))
        findings = Findings(notes, partial(fluid_title, model, replace(resolved, values={})))
        return OracleResult(model, results, statuses, messages, findings)

    def _part(self, given: Collection[str]) -> Definition:
        if (key := frozenset(given)) not in self._parts:
            asked = asked_for(self._outputs, self._derivatives)
            arranged = watched(self._model, given, asked)
            part = selected(arranged, self._outputs, self._derivatives, given)
            require_inputs(part, given)
            self._parts[key] = part
        return self._parts[key]


def _summary(status: Any, messages: Mapping[int, str]) -> str:
    parts = []
    for sign, what in ((-1, "refused"), (1, "outside the validity range")):
        if places := np.argwhere(status * sign > 0).tolist():
            reason = messages[status[tuple(places[0])]].removeprefix(f"{what}: ")
            parts.append(
                f"{len(places)} of {status.size} points {what}, the first at {places[0]}: {reason}"
            )
    return "; ".join(parts)
