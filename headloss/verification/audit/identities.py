"""Symbolic proofs that two expressions are equal, by sympy."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import sympy

from headloss.symbolic.definition.operations import Function, FUNCTIONS, STEPWISE
from headloss.symbolic.definition.tree import Node, walk, ZERO
from headloss.symbolic.language.sympy_form import apply_in_sympy

from .operations import off_its_step
from .regions import Region


class Translator:
    """To sympy, with the signs that a region's facts give.

    An implicit unknown becomes a symbol that stands for its equation, so two are one symbol only
    if their equations and limits are the same.
    """

    def __init__(
        self, region: Region, fixed: Mapping[str, Any] | None = None, hide_sums: bool = False
    ) -> None:
        self._region, self._fixed, self._hide_sums = region, fixed or {}, hide_sums
        self.parts: dict[Node, Any] = {}

    def __call__(self, node: Node, owner: Region | None = None) -> Any:
        done: dict[Node, Any] = {}
        for part in walk(node):
            if part.op == "name":
                done[part] = self._symbol(part, owner or self._region)
                continue
            try:
                done[part] = apply_in_sympy(part.op, part.text, [done[arg] for arg in part.args])
            except (ValueError, TypeError, OverflowError):  # such as the Max of what is not real
                done[part] = sympy.nan
            # sympy cannot tell that a sum is positive, and then leaves its roots alone.
            ours = owner is None or part.names <= self._region.model.input.keys()
            hide = self._hide_sums and ours and done[part].is_Add
            if hide and self._region.facts.range(part).positive:
                done[part] = sympy.Symbol(sympy.srepr(done[part]), positive=True)
        self.parts |= done
        return done[node]

    def _symbol(self, node: Node, owner: Region) -> Any:
        if node.text in self._fixed:
            return self._fixed[node.text]
        known, label = owner.facts.range(node), node.text
        equation = owner.equation(node.text)
        if equation and equation.root:
            inner = Translator(
                self._region,
                {
                    **self._fixed,
                    node.text: sympy.Symbol(
                        f"_{len(self._fixed)}", positive=known.positive or None
                    ),
                },
            )
            written = (equation.expression, equation.root.low, equation.root.high)
            label = sympy.srepr(
                [inner(owner.expand(each, node.text) or each, owner) for each in written]
            )
        else:
            known = self._region.facts.range(node)
        return sympy.Symbol(
            label, real=True, positive=known.positive or None, nonnegative=known.low >= 0 or None
        )


def is_zero(difference: Any) -> bool:
    try:
        steps = lambda x: x, partial(sympy.expand, func=True), sympy.simplify
        return any(step(difference) == 0 for step in steps)
    except Exception:  # sympy gives up in many ways
        return False


def identical(region: Region, left: Node, right: Node, other: Region | None = None) -> bool:
    """`other` owns the implicit unknowns in `right`, if they are another model's."""
    hidden, plain = Translator(region, hide_sums=True), Translator(region)
    form = hidden(left)
    same = form == hidden(right, other) and not form.has(sympy.nan, sympy.zoo)
    return bool(same) or is_zero(plain(left) - plain(right, other))


def continuous_at(
    translator: Translator, holds: Callable[[Node], bool] = lambda condition: False
) -> bool:
    """Whether every operation that it has translated is continuous at its operands.

    `holds` is another way to show a condition there, for where sympy cannot tell a sign.
    """

    def nonzero(node: Node) -> bool:
        return bool(translator.parts[node].is_nonzero) or holds(Node("ne", node, ZERO))

    def positive(node: Node) -> bool:
        return bool(translator.parts[node].is_positive) or holds(Node("gt", node, ZERO))

    def inside(entry: Function, x: Node) -> bool:
        """Clear of the points that its domain leaves out."""
        needed, (low, high) = entry.requirement(x), entry.domain.ends
        if needed is None or entry.domain.closed:
            return True
        if entry.domain.finite_ends == (0,):
            return nonzero(x)
        at = translator.parts[x]
        gaps = [at - sympy.Rational(low)] if low > -math.inf else []
        gaps += [sympy.Rational(high) - at] if high < math.inf else []
        if entry.name == "tan" and sympy.cos(at).is_nonzero:
            return True
        return bool(gaps and all(gap.is_positive for gap in gaps)) or holds(needed)

    for node, value in translator.parts.items():
        if value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo) or node.op == "where":
            return False
        if node.op in FUNCTIONS and not inside(FUNCTIONS[node.op], node.args[0]):
            return False
        if node.op in STEPWISE and node.names:
            first = translator.parts[node.args[0]]
            aside = (first - value if node.op == "floor" else first).is_nonzero
            if not (aside or holds(off_its_step(node))):
                return False
        if node.op == "div" and not nonzero(node.args[-1]):
            return False
        if node.op == "pow" and not (positive(node.args[1]) or nonzero(node.args[0])):
            return False
    return True
