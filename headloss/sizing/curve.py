"""One output as a compiled function of one input, with the quantities that mark its boundaries."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from headloss.codegen.lowering.lower import lower
from headloss.codegen.native.engines import Array, fastest_engine
from headloss.symbolic.definition.model import Definition, Equation, Symbol
from headloss.symbolic.definition.structure import dependencies, pruned
from headloss.symbolic.definition.tables import table_in
from headloss.symbolic.definition.tree import COMPARISONS, Node, number, rational_value, ZERO


class Curve:
    """A gap is what changes sign at a boundary: of a branch, at a kink, or at a pole.

    Between two boundaries the output is smooth, so it is constant throughout or nowhere.
    """

    def __init__(self, model: Definition, unknown: str, output: str) -> None:
        self.model, self.unknown = pruned(model, [output], model.input), unknown
        gaps = [
            Equation(f"gap_{index}_", _bounded(gap), model.source.at(""), branch)
            for index, (gap, branch) in enumerate(dict.fromkeys(_gaps_of(self.model, output)))
            if unknown in dependencies(model, gap.names)
        ]
        self._program = lower(
            replace(
                self.model,
                symbols={**model.symbols, **{g.target: Symbol(g.target, "", "", "") for g in gaps}},
                equations=(*self.model.equations, *gaps),
                outputs=(output, *(gap.target for gap in gaps)),
            )
        )
        self._engine = fastest_engine(self._program)

    def at(self, x: Array, known: Mapping[str, float]) -> Array:
        """The output in the first row, and the gaps below it; NaN where there is no value."""
        flat = np.ascontiguousarray(x, float).reshape(-1)
        columns = [
            flat if key == self.unknown else np.full(flat.size, known[key])
            for key in self._program.inputs
        ]
        rows = np.empty((len(self._program.outputs), flat.size))
        if flat.size:
            self._engine(columns, list(rows), np.empty(flat.size, np.int8))
        return rows.reshape(len(rows), *x.shape)


def _bounded(gap: Node) -> Node:
    """A gap too large for a double must not cost the point its output."""
    return Node("max", Node("min", gap, number("1e300")), number("-1e300"))


def _gaps_of(model: Definition, output: str) -> Iterator[tuple[Node, str | None]]:
    """Each gap, with the branch on which it has a value."""

    plain = {e.target: e.expression for e in model.equations if not (e.branch or e.root)}

    @cache
    def within(node: Node) -> tuple[Node, ...]:
        if node.op == "where":
            test, yes, no = node.args
            return (
                *within(test),
                *(Node("where", test, gap, ZERO) for gap in within(yes)),
                *(Node("where", test, ZERO, gap) for gap in within(no)),
            )
        return tuple(
            dict.fromkeys([*_own(node, plain), *(g for arg in node.args for g in within(arg))])
        )

    needed = dependencies(model, [output])
    equations = [equation for equation in model.equations if equation.target in needed]
    for equation in equations:
        yield from ((gap, equation.branch) for gap in within(equation.expression))
    splits = {model.branch[step].split for e in equations for step in model.lineage(e.branch)}
    for branch in (branch for branch in model.branches if branch.split in splits):
        for gap in within(branch.condition):
            for rival in reversed(model.earlier(branch.name)):
                gap = Node("where", rival.condition, ZERO, gap)
            yield gap, branch.parent


def _own(node: Node, plain: Mapping[str, Node]) -> list[Node]:
    if node.op in COMPARISONS or node.op in ("min", "max"):
        return [Node("sub", *node.args)]
    if node.op == "interpolate":
        axes = zip(node.args, table_in(node.text).axes, strict=True)
        return [Node("sub", x, number(point)) for x, axis in axes for point in axis.points]
    if node.op in ("sign", "atan2"):
        return [node.args[0]]
    if node.op in ("abs", "div"):
        return [node.args[-1]]
    exponent = rational_value(node.args[1]) if node.op == "pow" else 1
    if node.op == "sqrt" or exponent is None or exponent % 1:  # sqrt(x^2) is abs(x)
        factors = _factors(node.args[0], plain)
        return [factor for factor, count in Counter(factors).items() if count > 1]
    return []


def _factors(node: Node, plain: Mapping[str, Node]) -> list[Node]:
    """The base of a power comes twice, since it may change sign where the power does not."""
    if node.op == "name" and node.text in plain:
        return _factors(plain[node.text], plain)
    if node.op in ("mul", "div", "neg"):
        return [factor for arg in node.args if arg.names for factor in _factors(arg, plain)]
    return 2 * list(dict.fromkeys(_factors(node.args[0], plain))) if node.op == "pow" else [node]
