"""`Kernel`: a model as a fast function of floats or arrays."""

import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NoReturn

import numpy as np

from headloss.common.errors import EvaluationError, ImpossibleInput, InputError, ValidityWarning
from headloss.symbolic.calculus.derivatives import with_derivatives
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import pruned, require_inputs
from headloss.symbolic.definition.tree import Node
from headloss.symbolic.inputs.alternatives import accepted_inputs, watched
from headloss.symbolic.inputs.fluid_limits import FIGURES
from headloss.symbolic.inputs.resolver import Resolved
from headloss.symbolic.oracle import point as oracle
from headloss.symbolic.oracle.cautions import detectors, notes_at
from headloss.symbolic.units.conversion import quantity_type

from ..lowering.lower import lower
from ..lowering.program import Impossible, Program
from .arguments import as_array, common_shape, output_arrays, PLAIN_TYPES, safe_from
from .engines import Array, Engine, fastest_engine, NativeEngine
from .entry import MOST_POINTS, Route, route_for, with_entry
from .keywords import needs_resolving, resolved_keywords
from .result import Findings, fluid_title, Result
from .sweep import sweep


def selected(
    model: Definition,
    outputs: Sequence[str] | None,
    derivatives: Sequence[str],
    given: Collection[str] = (),
) -> Definition:
    """The model cut down to these outputs (all, for None), plus these derivatives."""
    slopes = with_derivatives(model, derivatives)
    extra = slopes.outputs[len(model.outputs) :]
    if outputs is not None and not outputs and not extra:
        raise InputError("choose at least one output")
    return pruned(slopes, [*(model.outputs if outputs is None else outputs), *extra], given)


def asked_for(outputs: Sequence[str] | None, derivatives: Sequence[str]) -> set[str]:
    return {part for request in (*(outputs or ()), *derivatives) for part in request.split("/")}


def varied_in(derivatives: Sequence[str]) -> list[str]:
    return [request.partition("/")[2].strip() for request in derivatives]


@dataclass(frozen=True)
class _Plan:
    """How a call that gives one particular set of inputs is run."""

    program: Program
    engine: Engine
    defaults: Mapping[str, Array]

    def warning(self, status: Any) -> str:
        program = self.program
        is_point = type(status) is int or not status.shape
        text = program.messages[int(status)] if is_point else _summary(program, status)
        return f"{program.model.name}: {text}"

    def notes(
        self, inputs: Mapping[str, Any], is_point: bool, resolved: Resolved | None = None
    ) -> Findings:
        """They cost far more than the result, so they are found only when asked for."""
        model = self.program.model
        kept = inputs if model.cautions and not is_point else {}
        arrays = {key: np.asarray(value) for key, value in kept.items()}
        point = _as_text(inputs) if is_point else None
        remarks = tuple(resolved.remarks if resolved else ())
        notes = partial(_notes, remarks, model, tuple(self.defaults), point, arrays)
        return Findings(
            notes, partial(fluid_title, model, resolved and replace(resolved, values={}))
        )


class Kernel:
    """Call it with keywords.

    It is compiled on first use, and can be pickled and shared by threads.
    """

    def __init__(
        self,
        model: Definition,
        outputs: Sequence[str] | None = None,
        derivatives: Sequence[str] = (),
        threads: int | None = None,
    ) -> None:
        if threads is not None and (not isinstance(threads, int) or threads < 1):
            raise InputError(f"threads must be a positive whole number, not {threads!r}")
        self._model, self._outputs, self._derivatives, self._threads = (
            model,
            outputs,
            derivatives,
            threads,
        )
        self._plans: dict[frozenset[str], _Plan] = {}
        self._routes: tuple[Route, ...] = ()
        self._offered: set[frozenset[str]] = set()
        # Names that only an input such as T brings are checked by the call that gives it.
        asked = asked_for(outputs, derivatives)
        alternatives = {*accepted_inputs(model, asked), *FIGURES} - {*model.input, *model.outputs}
        if not asked & alternatives:
            selected(model, outputs, derivatives)

    def __reduce__(self) -> tuple[Any, ...]:
        return Kernel, (self._model, self._outputs, self._derivatives, self._threads)

    def __repr__(self) -> str:
        outputs = [*(self._outputs or self._model.outputs), *self._derivatives]
        return f"<headloss kernel {self._model.name}: {', '.join(outputs)}>"

    def __call__(self, /, *, out: Any = None, **inputs: Any) -> Result:
        names: Collection[str] = inputs
        resolved = None
        if needs_resolving(self._model, inputs):
            resolved = resolved_keywords(self._model, inputs, varied_in(self._derivatives))
            inputs, names = resolved.values, resolved.names
        given = frozenset(names)
        plan = self._plans.get(given) or self._plan(names)
        program, model = plan.program, plan.program.model
        arrays = {key: as_array(key, value, model.symbols[key]) for key, value in inputs.items()}
        shape = common_shape(inputs, arrays)
        chosen = {} if out is None else output_arrays(out, program.outputs, shape)
        if chosen:
            targets, has_notes = list(chosen.values()), bool(model.cautions)
            arrays = {key: safe_from(targets, array, has_notes) for key, array in arrays.items()}
        outputs = [chosen[key] if key in chosen else np.empty(shape) for key in program.outputs]
        status = np.empty(shape, np.int8)
        columns = [arrays[key] if key in arrays else plan.defaults[key] for key in program.inputs]

        flagged = sweep(plan.engine, columns, outputs, status, self._threads)

        plain = PLAIN_TYPES.issuperset(map(type, inputs.values()))
        if plain and not resolved and given not in self._offered and status.size <= MOST_POINTS:
            self._offer_to_entry(given, plan)
        if flagged and not shape and status < 0:
            _refuse(model, _as_text(arrays), program.messages[int(status)])
        if flagged:
            warnings.warn(plan.warning(status), ValidityWarning, stacklevel=2)
        values: dict[str, Any] = dict(
            zip(program.outputs, outputs if shape else map(float, outputs), strict=True)
        )
        if not plain and (quantity := quantity_type(inputs.values())):
            values = {
                key: quantity(value, model.symbols[key].unit) for key, value in values.items()
            }
        notes = plan.notes(arrays, not shape, resolved)
        return Result(values, status if shape else int(status), program, notes)

    def _offer_to_entry(self, given: frozenset[str], plan: _Plan) -> None:
        """From now on, compiled code takes the plain calls with these keywords.

        Python looks for `__call__` on the class, and the class that has the compiled one cannot
        exist before the compiler has run. So the kernel changes its class, unless that is a user's.
        """
        self._offered.add(given)
        if not isinstance(plan.engine, NativeEngine) or not (quick := with_entry(Kernel)):
            return
        route = route_for(
            plan.engine.address, plan.program, given, plan.defaults, plan.warning, plan.notes
        )
        self._routes = (*self._routes, route)
        if type(self) is Kernel:
            self.__class__ = quick

    def _plan(self, given: Collection[str]) -> _Plan:
        model = watched(self._model, given, asked_for(self._outputs, self._derivatives))
        model = selected(model, self._outputs, self._derivatives, given)
        require_inputs(model, given)
        program, blank = lower(model), oracle.Point(model, {})
        values = {key: blank.quantity(key) for key in model.input if key not in given}
        defaults = {key: np.array(np.nan if v is None else float(v)) for key, v in values.items()}
        engine = fastest_engine(program)
        plan = _Plan(replace(program, messages=engine.messages), engine, defaults)
        return self._plans.setdefault(frozenset(given), plan)


class CautionFinder:
    """Finds the points of arrays at which a model's cautions apply, with a kernel for each."""

    def __init__(self, model: Definition) -> None:
        self._kernels = [
            (each, Kernel(each.model, each.model.outputs[:1])) for each in detectors(model)
        ]

    def __call__(self, inputs: Mapping[str, Any]) -> Iterator[tuple[str, Array]]:
        """Each caution that applies somewhere, and where."""
        for detector, kernel in self._kernels:
            caution = detector.caution
            if not inputs or _is_never_true(caution.condition, inputs):
                continue
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ValidityWarning)
                result = kernel(**{k: v for k, v in inputs.items() if k in detector.model.input})
            shape = np.broadcast_shapes(*map(np.shape, inputs.values()))
            status = np.broadcast_to(result.status, shape)
            if not caution.watch:
                yield from [(str(caution), status > 0)] if (status > 0).any() else []
                continue
            for code in np.unique(status[status > 0]):
                yield f"{caution}: {result.explain(code).partition(': ')[2]}", status == code


def _is_never_true(condition: Node, inputs: Mapping[str, Any]) -> bool:
    """Of `input < number` alone. It spares every liquid the kernel that watches a gas."""
    if condition.op != "lt" or [each.op for each in condition.args] != ["name", "number"]:
        return False
    key, bound = (each.text for each in condition.args)
    return key in inputs and not np.any(inputs[key] < float(bound))


def _as_text(point: Mapping[str, Any]) -> dict[str, str]:
    return {key: repr(float(value)) for key, value in point.items()}


def _refuse(model: Definition, point: Mapping[str, str], message: str) -> NoReturn:
    oracle.evaluate(model, point)  # its error also gives the values that break the rule
    raise (ImpossibleInput if isinstance(message, Impossible) else EvaluationError)(message)


def _summary(program: Program, status: Array) -> str:
    """The count and the first case of each kind of status, found without a copy of the array."""
    flat, parts, step = status.reshape(-1), [], 1 << 20
    for compare, what in ((np.less, "refused"), (np.greater, "outside the validity range")):
        count = first = 0
        for start in range(0, flat.size, step):
            found = compare(flat[start : start + step], 0)
            if more := int(np.count_nonzero(found)):
                first, count = first if count else start + int(found.argmax()), count + more
        if count:
            index = np.unravel_index(first, status.shape) if status.ndim > 1 else (first,)
            reason = program.messages[int(flat[first])].removeprefix(f"{what}: ")
            place = [int(i) for i in index]
            parts.append(f"{count} of {flat.size} points {what}, the first at {place}: {reason}")
    return "; ".join(parts)


def _notes(
    remarks: tuple[str, ...],
    model: Definition,
    defaulted: tuple[str, ...],
    point: Mapping[str, str] | None,
    arrays: Mapping[str, Array],
) -> tuple[str, ...]:
    if point is not None:
        return (*remarks, *notes_at(model, oracle.evaluate(model, point)))
    notes = [
        model.default_notice(key)
        for key in model.input
        if key in defaulted and model.input[key].notice
    ]
    for text, applies in CautionFinder(model)(arrays):
        first = [int(i) for i in np.unravel_index(np.argmax(applies), applies.shape)]
        counted = f"at {np.count_nonzero(applies)} of {applies.size} points"
        notes.append(f"{counted}, the first at {first}, {text}")
    return (*remarks, *notes)
