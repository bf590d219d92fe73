"""Models and results as LaTeX, for Jupyter."""

from collections.abc import Mapping
from typing import Any

from ...symbolic.definition.model import Definition
from .escaping import unit_latex
from .mathematics import condition_of, equation_latex, grouped_equations
from .typeset import Typesetter, value_box

_VALUES_SHOWN = 4


def model_latex(model: Definition) -> str:
    setter, rows = Typesetter(model.symbols), []
    for equations in grouped_equations(model):
        branch = equations[0].branch if len(equations) == 1 else None
        scope = (
            rf" \qquad \text{{if }} {setter.latex(condition_of(model, branch))}" if branch else ""
        )
        rows.append(f"& {equation_latex(model, equations)}{scope}")
    return _displayed(rows)


def result_latex(model: Definition, values: Mapping[str, Any]) -> str:
    import numpy as np

    setter, rows = Typesetter(model.symbols), []
    for key, value in values.items():
        array = np.asarray(getattr(value, "magnitude", value))
        shown = [
            value_box(x).latex if np.isfinite(x) else r"\text{NaN}"
            for x in array.flat[:_VALUES_SHOWN]
        ]
        text = r",\ ".join(shown + [r"\ldots"] * (array.size > _VALUES_SHOWN))
        text = rf"\left[{text}\right]" if array.ndim else text
        rows.append(f"{setter.symbol(key).latex} &= {text}{unit_latex(model.symbols[key].unit)}")
    return _displayed(rows)


def _displayed(rows: list[str]) -> str:
    return "$$\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}$$"
