"""A candidate as a model, so that the oracle can confirm a difference and its slip be named."""

import math
from collections.abc import Sequence
from dataclasses import fields, MISSING
from fractions import Fraction
from typing import Any

from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import (
    Citation,
    Definition,
    Equation,
    Input,
    Root,
    Source,
    Symbol,
)
from headloss.symbolic.definition.tree import name, Node, number
from headloss.symbolic.oracle.point import Point

from ..cases.diagnosis import reconciling_edits
from ..cases.reading import Case, Printed
from ..compare.judging import DIGITS
from ..compare.slips import likely_slips
from .candidates import Candidate
from .doubles import value_of
from .points import Sample

_SOURCE = Source("the docstring")


class Documented:
    def __init__(self, candidate: Candidate) -> None:
        self._candidate, system = candidate, candidate.system
        # An implicit equation's root is sought round a start, which is one more input.
        self._starts = {f"{x.target} near": x.target for x in system.steps if x.implicit}
        inputs = [*candidate.binding.sources, *self._starts]
        symbols = {
            key: Symbol(key, key, "symbol", "1" if key in self._starts else "")
            for key in (*inputs, *(step.target for step in system.steps))
        }
        equations = tuple(
            Equation(x.target, x.expression, Citation(_SOURCE), root=_root(x.target, x.implicit))
            for x in system.steps
        )
        parts: dict[str, Any] = {f.name: () for f in fields(Definition) if f.default is MISSING}
        parts |= dict.fromkeys(("name", "title", "kind", "description"), "docstring")
        parts |= {"source": _SOURCE, "symbols": symbols, "inputs": tuple(map(Input, inputs))}
        parts |= {"equations": equations, "outputs": (system.output,)}
        self._model = Definition(**parts)

    def _inputs(self, sample: Sample, near_code: bool) -> dict[str, float]:
        candidate = self._candidate
        answer = sample.answer(candidate)
        values = candidate.values(sample.numbers, answer)
        if near_code or candidate.system.output not in values:
            values[candidate.system.output] = candidate.in_formula(answer)
        for step in candidate.system.steps[-2:-1]:  # the result may be a multiple of the root
            scale = value_of(candidate.system.steps[-1].expression, {step.target: 1.0})
            if math.isfinite(scale) and scale and (near_code or step.target not in values):
                values[step.target] = candidate.in_formula(answer) / scale
        starts = {key: values.get(target, 1.0) for key, target in self._starts.items()}
        return candidate.inputs(sample.numbers) | starts

    def value(self, sample: Sample) -> float:
        """By the oracle, in the code's unit; NaN if there is none."""
        try:
            point = Point(self._model, self._inputs(sample, near_code=False), DIGITS)
            value = point.quantity(self._model.outputs[0])
        except (HeadlossError, ArithmeticError):
            return math.nan
        return math.nan if value is None else self._candidate.in_code(float(value))

    def edits(self, wrong: Sequence[Sample], right: Sequence[Sample]) -> list[tuple[int, str]]:
        """The single edits that give the code's values, each with how unlike a slip it is."""

        def as_case(sample: Sample) -> Case:
            value = Fraction(self._candidate.in_formula(sample.answer(self._candidate)))
            error = sample.error(self._candidate)
            share = min(error / 300, 1e-6) if error > 1e-6 else 1e-6
            printed = Printed("", "", value, abs(value) * Fraction(share) or Fraction(1e-30), 15)
            inputs = {key: Fraction(x) for key, x in self._inputs(sample, True).items()}
            return Case("", "", "peer", "", inputs, (), {self._model.outputs[0]: printed})

        try:
            cases = [as_case(each) for each in (*wrong, *right)]
            return reconciling_edits(self._model, cases, located=False, any_length=len(wrong) > 2)
        except (HeadlossError, ArithmeticError, ValueError):  # an input is not finite
            return []

    def other_slips(self, wrong: Sequence[Sample]) -> list[str]:
        """A factor, a quantity that is scaled throughout, and the like."""
        values = [self._candidate.in_formula(each.answer(self._candidate)) for each in wrong]
        points = [self._inputs(each, near_code=False) for each in wrong]
        return likely_slips(self._model, self._model.outputs[0], points, values)


def _root(target: str, implicit: bool) -> Root | None:
    start, width = name(f"{target} near"), number("1.01")
    ends = Node("div", start, width), Node("mul", start, width)
    return Root(Node("min", *ends), Node("max", *ends), start) if implicit else None
