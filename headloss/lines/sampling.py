"""The ranges over which checks sample a line's inputs."""

from collections.abc import Iterator, Sequence
from functools import reduce

from headloss.symbolic.definition.model import Span
from headloss.symbolic.definition.tree import name, Node, number, rational_value, substitute

from .components import Component
from .composing import Composer

_FLUID = {"rho": ("700", "1300"), "nu": ("3e-7", "1e-5")}
_FLOW_PER_BORE_SQUARED = ("0.05", "4")  # velocities of about 0.06 to 5 m/s in the narrowest pipe


def spans_of(line: Composer, components: Sequence[Component]) -> tuple[Span, ...]:
    """An input that rows leave empty has the range that the first of their models gives it."""
    cells: dict[str, Node] = {}
    adjustable = {each.name for each in line.adjustable}
    for equation in (e for e in line.equations if e.constant or e.target in adjustable):
        cells[equation.target] = substitute(equation.expression, cells)
    spans = {key: Span(key, number(low), number(high)) for key, (low, high) in _FLUID.items()}
    for span in _of_components(line, components, cells):
        if span.name != "Q" and (span.low.names | span.high.names) <= spans.keys():
            spans.setdefault(span.name, span)
    if "d" in line.inputs:
        spans.setdefault("d", Span("d", number("0.02"), number("0.5")))
    ends = (end for row in line.rows for end in (row.inlet, row.outlet) if end)
    bores = dict.fromkeys(cells[end] for end in ends if cells[end].names <= spans.keys())
    fixed = sorted((b for b in bores if not b.names), key=lambda b: rational_value(b) or 0)
    bore = reduce(
        lambda a, b: Node("min", a, b), fixed[:1] + [b for b in bores if b.names] or [number("0.1")]
    )
    low, high = (
        Node("mul", number(x), Node("pow", bore, number(2))) for x in _FLOW_PER_BORE_SQUARED
    )
    return (*spans.values(), Span("Q", low, high))


def _of_components(
    line: Composer, components: Sequence[Component], cells: dict[str, Node]
) -> Iterator[Span]:
    for component, values in zip(components, line.values, strict=True):
        known = {key: substitute(value, cells) for key, value in values.items()}
        for span in component.model.spans:
            # Where a default is taken, other rows may have no room for this model's range.
            if known.get(span.name) is name(span.name) and line.inputs[span.name].default is None:
                yield Span(span.name, substitute(span.low, known), substitute(span.high, known))
