"""Enclosures that reach to the end of an approach, on the branches taken just before it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction

from headloss.symbolic.definition.model import Equation
from headloss.symbolic.definition.tree import Node, number

from .enclosed_roots import around_every_root, Unsure
from .enclosures import Enclosure
from .intervals import Interval, is_infinite
from .operations import off_its_step

ONE_ROUNDING = Interval(1 - Fraction(1, 2**51), 1 + Fraction(1, 2**51))
_DIGITS_OF_A_DOUBLE = 15


def is_rounded(leaf: Node) -> bool:
    """A constant this long is a double that Python computed, and stands for its neighbourhood."""
    digits = leaf.text.lower().partition("e")[0].replace(".", "").strip("0")
    return leaf.op == "number" and len(digits) >= _DIGITS_OF_A_DOUBLE


def _above_a_whole(floor: Node, operand: Interval) -> Node:
    if is_infinite(operand.low):
        raise Unsure
    return Node("gt", floor.args[0], number(math.floor(operand.low)))


class Closure(Enclosure):
    """At the edge of a side's points, which may be the edge of a radicand's domain too."""

    def __init__(self, near: Enclosure, inputs: Mapping[str, Interval]) -> None:
        super().__init__(near.model, near.inputs | dict(inputs))
        self._near = near
        self.forcing({branch: near.taken(branch) for branch in near.model.branch})

    def given(self, values: Mapping[Node, Interval]) -> Closure:
        self._memo |= values
        return self

    def _compute(self, node: Node) -> Interval | None:
        if node.op == "where":  # a slope keeps to its side of a kink, as a quantity to its branch
            return self.value(node.args[1 if self._near.holds(node.args[0]) else 2])
        return super()._compute(node)

    def constant(self, leaf: Node) -> Interval:
        exact = super().constant(leaf)
        return exact * ONE_ROUNDING if is_rounded(leaf) else exact

    def stepped(self, node: Node, a: Interval, b: Interval) -> Interval:
        """On a step, its value says nothing of that just before."""
        if not self.holds(off_its_step(node) if node.op != "floor" else _above_a_whole(node, a)):
            raise Unsure
        return super().stepped(node, a, b)

    def require(self, needed: Node) -> None:
        if needed.op == "or":  # a power is not continuous at zero to the zero
            base, exponent = needed.args[0].args[0], needed.args[1]
            exponent = (exponent.args[1] if exponent.op == "and" else exponent).args[0]
            if 0 in self.known(base).signs and not self.known(exponent).positive:
                raise Unsure
        if needed.op in ("ge", "le"):
            with suppress(Unsure):
                super().require(needed)
        else:
            super().require(needed)


class Stretch(Closure):
    """All the way to the end, over which a root may move by orders of magnitude."""

    stepped = Enclosure.stepped

    def root(self, equation: Equation, low: Interval, high: Interval) -> Interval:
        with suppress(Unsure):
            return super().root(equation, low, high)
        if equation.loop and equation.loop.unknowns[1:]:
            raise Unsure
        return around_every_root(
            lambda trial: self.with_value(equation, trial).known(equation.expression),
            Interval(low.low, high.high),
        )
