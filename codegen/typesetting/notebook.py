"""Models and results as LaTeX, for Jupyter."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from headloss.symbolic.definition.model import Definition

from .escaping import unit_latex
from .mathematics import condition_of, equation_latex, grouped_equations
from .typeset import number_box, Typesetter, value_box

_VALUES_SHOWN = 4


def _rows(model: Definition, key: str | None = None) -> Iterator[str]:
    """Of one quantity, or of all."""
    setter = Typesetter(model.symbols)
    for equations in grouped_equations(model):
        if key in (None, equations[0].target):
            branch = equations[0].branch if len(equations) == 1 else None
            scope = rf" \qquad \text{{if }} {setter.latex(condition_of(model, branch))}"
            yield equation_latex(model, equations) + (scope if branch else "")


def model_latex(model: Definition) -> str:
    return _displayed([f"& {row}" for row in _rows(model)])


def quantity_latex(model: Definition, key: str) -> str:
    """With no dollar signs around it."""
    rows = list(_rows(model, key)) or [Typesetter(model.symbols).symbol(key).latex]
    return _displayed([f"& {row}" for row in rows]).strip("$") if rows[1:] else rows[0]


def _value_latex(value: Any) -> str:
    if value != value or abs(value) == math.inf:
        return r"\text{NaN}"
    # The oracle's numbers print as many digits as were asked for.
    return (value_box(value) if isinstance(value, float) else number_box(str(value))).latex


def result_latex(model: Definition, values: Mapping[str, Any]) -> str:
    import numpy as np

    setter, rows = Typesetter(model.symbols), []
    for key, value in values.items():
        array = np.asarray(getattr(value, "magnitude", value))
        shown = [_value_latex(x) for x in array.flat[:_VALUES_SHOWN]]
        text = r",\ ".join(shown + [r"\ldots"] * (array.size > _VALUES_SHOWN))
        text = rf"\left[{text}\right]" if array.ndim else text
        rows.append(f"{setter.symbol(key).latex} &= {text}{unit_latex(model.symbols[key].unit)}")
    return _displayed(rows)


def _displayed(rows: list[str]) -> str:
    return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"
