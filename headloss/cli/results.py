"""One calculated point, as text or JSON."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from headloss.common.errors import EvaluationError
from headloss.lines.results import is_whole, rows_as_json, rows_as_text
from headloss.symbolic.built_ins import file_of
from headloss.symbolic.definition.line import Line
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.inputs.fluid_limits import FIGURES
from headloss.symbolic.inputs.fluid_state import FluidState
from headloss.symbolic.oracle.point import Evaluation
from headloss.symbolic.units.display import DisplayUnits

from .terminal import print_columns, print_figures, print_paragraph


def require_doubles(model: Definition, result: Evaluation) -> None:
    for key in model.outputs:
        if not math.isfinite(float(result.values[key] or 0)):
            raise EvaluationError(f"{key} is too large for a double-precision number at this point")


def as_json(
    model: Definition, result: Evaluation, warnings: Sequence[str], fluid: FluidState | None
) -> dict[str, Any]:
    return {
        "model": model.name,
        **({"file": file} if (file := file_of(model)) else {}),
        "fluid": fluid and asdict(fluid),
        "inputs": {key: result.values[key] for key in model.input},
        "outputs": {key: result.values[key] for key in model.outputs},
        "warnings": list(warnings),
        "branches": result.branches,
    } | ({"rows": rows_as_json(line, result.values)} if (line := _line_in(model, result)) else {})


def _line_in(model: Definition, result: Evaluation) -> Line | None:
    return model.line if model.line and is_whole(model.line, result.values) else None


def print_file(model: Definition) -> None:
    """Its name and title may be those of a built-in model."""
    if file := file_of(model):
        print(f"From the model file {file}")


def print_result(
    model: Definition,
    result: Evaluation,
    units: DisplayUnits,
    typed: Mapping[str, str],
    fluid: FluidState | None,
) -> None:
    def row(key: str) -> list[str]:
        value, about = result.values[key], model.symbols[key].description
        if value is None:
            return [
                key,
                "-",
                "",
                about + (" (not given)" if key in model.input else " (not defined here)"),
            ]
        source = f" ({typed[key]})" if key in typed else ""
        return [key, f"{units.value(key, value):.7g}", units.label(key), about + source]

    main = [key for key in model.outputs if key in model.headline]
    working = [key for key in model.outputs if key not in main]
    if line := _line_in(model, result):
        print_paragraph(model.title)
        _print_fluid(fluid)
        print("\nInputs")
        print_columns(map(row, model.input))
        print()
        print_figures(rows_as_text(line, result.values, units), words=2)
        print("\nResults")
        print_columns(
            map(row, dict.fromkeys([*main, "P_out", *(key for key in FIGURES if key in working)]))
        )
        return
    taken = [] if model.variant else result.branches  # a bridge is told by its warning
    print_paragraph(model.title + (f" ({', '.join(taken)})" if taken else ""))
    print_file(model)
    _print_fluid(fluid)
    for heading, keys in (("Inputs", list(model.input)), ("Working", working), ("Results", main)):
        if keys:
            print(f"\n{heading}")
            print_columns(map(row, keys))


def _print_fluid(fluid: FluidState | None) -> None:
    if fluid:
        print_paragraph(f"Fluid: {fluid}", hanging=2)
