"""The form, the settings and the kernel of a model's live calculator."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from headloss.catalogue.opening import load
from headloss.symbolic.definition.fluid_inputs import takes_water
from headloss.symbolic.definition.model import Definition, Symbol
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.oracle.point import Point
from headloss.symbolic.units.choices import unit_choices
from headloss.symbolic.units.measures import scale_for
from headloss.symbolic.units.names import SPECIFIC_GRAVITY

from ..lowering.lower import lower
from ..targets.javascript.printer import JavaScriptPrinter
from ..typesetting.escaping import symbol_latex, unit_text
from .html import render

_LABELS = {"gpm": "US gpm", "SG": f"SG ({SPECIFIC_GRAVITY} kg/m³)"}
_FLUID = ("rho", "nu", "mu")
_ROOM = {"T": 293.15, "P": 101325.0}


def kernel_script(model: Definition) -> str:
    """The generated module as a classic script, since a page opened from disk cannot import."""
    printer = JavaScriptPrinter(lower(model))
    module = re.sub(r"^export ", "", printer.files()[f"{printer.function}.mjs"], flags=re.MULTILINE)
    entry = f'(globalThis.headlossKernels ??= {{}})["{model.name}"]'
    return f"{entry} = (() => {{\n{module}return {printer.function};\n}})();\n"


def _choices(symbol: Symbol) -> list[tuple[str, list[float]]]:
    """Each unit's label, with the factor and the offset to SI."""
    choices = unit_choices(symbol)
    if symbol.unit == "kg/m^3":
        choices["SG"] = scale_for(symbol, "SG")
    shown_first = sorted(choices, key=lambda unit: unit != "degC")
    return [
        (_LABELS.get(unit, unit_text(unit)), list(map(float, choices[unit])))
        for unit in shown_first
    ]


def _rules(model: Definition) -> list[dict[str, Any]]:
    """How the kernel's message for each rule ends, and the inputs that decide the rule."""
    return [
        {
            "text": rule.complaint(),
            "fields": sorted(dependencies(model, rule.condition.names) & model.input.keys()),
        }
        for rule in (*model.possible, *model.valid)
    ]


def calculator(
    model: Definition, start: Mapping[str, float], plots: Sequence[tuple[str, dict[str, Any]]]
) -> str:
    """`start` gives the values shown at first, and `plots` each plot's name and frame."""
    names, blank = JavaScriptPrinter(lower(model)).names, Point(model, {})
    water = load("water") if takes_water(model) else None
    fluid = [key for key in _FLUID if water and key in model.input]
    fields = [
        {
            "name": key,
            "key": names[key],
            "required": given.required,
            "fluid": "other" * (key in fluid),
        }
        for key, given in model.input.items()
    ]
    symbols = dict(model.symbols)
    values = {
        key: float(blank.quantity(key) or 0) for key, given in model.input.items() if given.default
    }
    if water:
        fields += [{"name": key, "key": key, "required": True, "fluid": "water"} for key in _ROOM]
        symbols |= {key: water.symbols[key] for key in _ROOM}
        values |= _ROOM
    texts = dict.fromkeys(symbols, "")
    for key, value in {**values, **start}.items():
        if key in symbols and not math.isnan(value):
            factor, offset = _choices(symbols[key])[0][1]
            texts[key] = f"{(value - offset) / factor:.10g}"
    frames = [
        {
            **frame,
            "x": names[plot.x],
            "y": names[plot.y],
            "sweep": names[plot.sweep[0]],
            "usual": sum(plot.sweep[1:]) / 2,
            "ids": [name] if index else [name, "near-plot"],
        }
        for index, (plot, (name, frame)) in enumerate(zip(model.plots, plots, strict=True))
    ]
    results = [{"name": key, "key": names[key]} for key in (*fluid, *model.outputs)]
    rules = {"model": _rules(model), "water": _rules(water) if water else []}
    return render(
        "calculator.html",
        setup={
            "model": model.name,
            "fields": fields,
            "results": results,
            "plots": frames,
            "rules": rules,
        },
        symbols=symbols,
        texts=texts,
        headline=model.headline,
        water=bool(water),
        choices=_choices,
        symbol_latex=symbol_latex,
    )
