"""The public functions. Each imports what it needs, so that importing headloss is quick."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TYPE_CHECKING

from headloss.catalogue.opening import load, ModelLike
from headloss.common.errors import InputError, ValidityWarning
from headloss.common.reads import one_run
from headloss.symbolic.definition.line import quantity_named
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.inputs.alternatives import adapted
from headloss.symbolic.signed.forms import in_form, Signed
from headloss.symbolic.units.conversion import magnitude_in, quantity_type

from .model_view import ModelView

if TYPE_CHECKING:
    from headloss.codegen.native.kernel import Kernel
    from headloss.verification.compare.report import Comparison

    from .oracle import Oracle


def listed(names: str | Iterable[str]) -> tuple[str, ...]:
    return (
        tuple(part.strip() for part in names.split(",")) if isinstance(names, str) else tuple(names)
    )


def _number(model: Definition, name: str, value: Any) -> float:
    magnitude = magnitude_in(name, value, model.symbols[name])
    try:
        number = float(magnitude)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if isinstance(value, str | bool) or not math.isfinite(number):
        raise InputError(f"{name} must be one finite number, not {value!r}")
    return number


def kernel(
    model: ModelLike,
    outputs: str | Iterable[str] | None = None,
    *,
    derivatives: str | Iterable[str] = (),
    threads: int | None = None,
    signed: Signed = False,
) -> Kernel:
    """A compiled function of floats or arrays: `kernel("colebrook")(Re=1e5, rel_roughness=0).f`.

    `model` is a built-in name, `"file.py[:name]"` or a Model. Fewer `outputs` need less time and
    fewer inputs. Each of `derivatives`, such as `"dP/Q"`, adds an output such as `ddP_dQ`. Large
    arrays use `threads` threads; by default HEADLOSS_THREADS, or all cores. With `signed=True`, Q
    may have either sign; `signed="inverse"` gives Q from dP.
    """
    from headloss.codegen.native.kernel import Kernel

    chosen = None if outputs is None else listed(outputs)
    return Kernel(in_form(load(model), signed), chosen, listed(derivatives), threads)


def oracle(
    model: ModelLike,
    outputs: str | Iterable[str] | None = None,
    *,
    derivatives: str | Iterable[str] = (),
    digits: int = 50,
    signed: Signed = False,
) -> Oracle:
    """As `kernel`, in mpmath: `oracle("colebrook", digits=60)(Re="1e5", rel_roughness=0).f`.

    Text, a Fraction, a Decimal and an mpmath number are taken exactly, and a float at its binary
    value. The results keep their `digits`, whatever `mp.dps` is.
    """
    from .oracle import Oracle

    chosen = None if outputs is None else listed(outputs)
    return Oracle(in_form(load(model), signed), chosen, listed(derivatives), digits)


def solve(model: ModelLike, unknown: str, /, **values: Any) -> list[Any]:
    """Every value of one input that gives the wanted output, in rising order.

    `values` are that output and the other inputs. If one is a Pint quantity, so are the results.
    A plateau is given by its edge, and a whole number by the nearer of the two on either side; a
    ValidityWarning then tells the rest. Raises NoSolution, with the attainable range, if
    there is none. `signed` is as for `kernel`, unless the model has a quantity of that name.
    """
    from headloss.codegen.native.keywords import resolved_keywords
    from headloss.sizing.solve import pose, solve

    unknown = quantity_named(unknown)
    base = load(model)
    base = in_form(base, "signed" not in base.symbols and values.pop("signed", False))
    resolved = resolved_keywords(base, values, unknown=unknown)
    numbers, names = resolved.values, resolved.names
    absent = [
        key for key in names if key in numbers.keys() - values.keys() and math.isnan(numbers[key])
    ]
    problem = pose(base, unknown, [key for key in names if key not in absent])
    known = {
        key: Fraction(repr(_number(problem.model, key, value)))
        for key, value in numbers.items()
        if key not in absent
    }
    solutions = solve(problem, known)
    messages = (text for each in solutions for text in (*each.evaluation.outside, *each.notes))
    for message in dict.fromkeys(messages):
        warnings.warn(f"{problem.model.name}: {message}", ValidityWarning, stacklevel=2)
    quantity = quantity_type(values.values())
    unit = problem.model.symbols[unknown].unit
    whole = problem.model.input[unknown].whole
    found = [int(each.value) if whole else each.value for each in solutions]
    return [quantity(value, unit) if quantity else value for value in found]


@one_run()
def compare(
    model: ModelLike,
    function: Callable[..., Any] | str | os.PathLike[str],
    *,
    output: str,
    map: Mapping[str, str] | None = None,
    args: str | Sequence[str] = (),
    fixed: Mapping[str, Any] | None = None,
    ranges: Mapping[str, tuple[Any, Any]] | None = None,
    tolerance: float = 1e-9,
    samples: int = 500,
    seed: int = 1,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    signed: Signed = False,
) -> Comparison:
    """Run a function against the oracle. In a test: `assert compare(...)`, which prints the cause.

    `map` names the function's parameter for each of our quantities where the names differ, and any
    other unit, as in `{"d": "bore [mm]", "dP": "[bar]"}`. `args` lists ours in the function's
    order. `fixed` holds inputs, and `ranges` replaces sampled ranges.

    The subject may be a workbook's cell, as "book.xlsx:Sheet1!B12" with `map={"d": "B2 [mm]"}`,
    or a table of results, which `sheet`, `encoding` and `decimal` help to read.
    """
    from headloss.codegen.native.keywords import resolved_keywords
    from headloss.tables.comparing.reading_options import Reading
    from headloss.tables.comparing.subjects import compare
    from headloss.verification.compare.run import Setup

    base, fixed, ranges = in_form(load(model), signed), fixed or {}, ranges or {}
    fixed = resolved_keywords(base, fixed).without_coolprop()
    arranged = adapted(base, [*fixed, *ranges])
    held = {key: _number(arranged, key, value) for key, value in fixed.items()}
    spans = {
        key: (_number(arranged, key, low), _number(arranged, key, high))
        for key, (low, high) in ranges.items()
    }
    return compare(
        base,
        function,
        Setup(output, map or {}, listed(args), held, spans, {}, tolerance, samples, seed),
        Reading(sheet, encoding, decimal),
    )


def model(name: ModelLike, *, signed: Signed = False) -> ModelView:
    """A model as ordinary sympy. `name` is a built-in one, `"file.py[:name]"` or a Model."""
    return ModelView(in_form(load(name), signed))
