"""Where a formula loses digits in doubles that another way of writing it would keep.

Near a zero of an output, or wherever it is as sensitive to the last digit of its inputs, every
formula loses as many. So the rounding error is set against that sensitivity, and is measured.
"""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from headloss.codegen.lowering.lower import lower
from headloss.common.errors import HeadlossError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import direct_dependencies
from headloss.symbolic.definition.tree import name, Node, walk
from headloss.symbolic.oracle.point import Point, Real

from ..promise import sensitivity
from ..propagation import ROUNDING, Undecidable
from ..rounding import RoundedPoint
from ..sampling import Inputs
from ..scoring import describe_point
from .cancellations import cancelling_points
from .float_evaluation import Doubles, Work
from .probes import Probes

ALL_DIGITS = 16
_STARTS = 40
_WORTH_A_WARNING = 1e5  # times the error that the inputs' own rounding causes
_UNJUDGED = (HeadlossError, Undecidable, ArithmeticError)  # such a point is passed over
_STEPS_ASIDE = (0, 1, -1, 2, -2, 3)  # in doubles; a rounding may happen to be exact at one point


@dataclass(frozen=True)
class LostDigits:
    quantity: str
    operation: str
    point: Inputs
    digits: int  # of ALL_DIGITS, as measured
    condition: float  # the bound on the relative error, in roundings
    exact: float
    in_doubles: float
    sampled: bool  # whether the point lies within the sampled ranges
    better: str = ""  # the equal form that kernels have in its place

    def __str__(self) -> str:
        lost = "all" if self.digits == ALL_DIGITS else f"{self.digits} of"
        return f"{self.quantity} loses {lost} its {ALL_DIGITS} digits in {self.operation}"

    @property
    def detail(self) -> str:
        given = f"{self.in_doubles:.16g}" if math.isfinite(self.in_doubles) else "no value"
        beyond = "" if self.sampled else ", which is valid but beyond the sampled ranges"
        return (
            f"at {describe_point(self.point)}{beyond}, the formula as written gives {given} "
            f"in doubles, and {self.exact:.16g} exactly"
        ) + (f"; kernels have {self.better}" if self.better else "")


class _Bounded(RoundedPoint):
    """With its bounds to first order even where a rounding may reach a pole or a boundary."""

    order = Point.order
    operate = Point.operate

    def _error(self, node: Node) -> Real:
        if node.op in ("asin", "acos"):
            (argument,) = node.args
            error = self.error(argument) + ROUNDING
            if self.error(argument) and 1 - abs(self.value(argument) or 0) < error:
                return 2 * self.mp.sqrt(error)  # at the end of their domain, they have no slope
        return super()._error(node)

    def relative_error(self, node: Node) -> float:
        size, error = abs(self.value(node) or 0), self.error(node)
        return float(error / size) if size else math.inf if error else 0.0

    def culprit(self, node: Node) -> Node:
        """Down the path of the largest error, the operation that magnifies it most."""
        found, most = node, 0.0
        while node.args or node.text in self.applied:
            if not node.args:
                equation = self.applied[node.text]
                if equation.root:
                    return found if most > _WORTH_A_WARNING else equation.expression
                node = equation.expression
                continue
            absolute = node.op in ("add", "sub")
            inner = max(node.args, key=self.error if absolute else self.relative_error)
            gain = self.relative_error(node) / max(self.relative_error(inner), ROUNDING)
            found, most = (node, gain) if gain > most else (found, most)
            node = inner
        return found


def lost_digits(model: Definition, probes: Probes) -> list[LostDigits]:
    """The worst point for each operation at fault, in the outputs that are ends in themselves."""
    read = set().union(*(direct_dependencies(model, key) for key in model.outputs))
    outputs = [key for key in model.outputs if key in model.headline or key not in read]
    worst: dict[str, LostDigits] = {}
    inside = [each.inputs for each in probes.usable[:_STARTS]]
    for branch in model.branch:
        inside += islice((each.inputs for each in probes.usable if each.point.taken(branch)), 3)
    tried = {tuple(inputs.items()): inputs for inputs in cancelling_points(probes.box, inside)}
    for inputs in tried.values():
        for loss in _losses(probes, outputs, inputs):
            worst[loss.operation] = max(
                worst.get(loss.operation, loss), loss, key=lambda each: each.digits
            )
    return sorted(worst.values(), key=lambda each: -each.digits)


def _losses(probes: Probes, outputs: list[str], inputs: Inputs) -> Iterator[LostDigits]:
    model = probes.model
    point = _valid_point(model, inputs)
    for key in outputs if point else ():
        with suppress(*_UNJUDGED):
            if not point or not (exact := point.quantity(key)):
                continue
            bound = point.error(name(key))
            if bound < _WORTH_A_WARNING * ROUNDING * abs(exact):
                continue
            inherent = ROUNDING * sensitivity(point, inputs, key)
            if bound < _WORTH_A_WARNING * inherent:
                continue
            if not (measured := list(_measured(model, inputs, key))):
                continue
            error, where, exact, got = max(measured, key=lambda each: each[0])
            if error * abs(exact) >= _WORTH_A_WARNING * inherent:
                digits = min(round(math.log10(min(error, 1) / ROUNDING)), ALL_DIGITS)
                condition = point.relative_error(name(key)) / ROUNDING
                culprit, sampled = point.culprit(name(key)), _is_sampled(probes, where)
                figures = digits, condition, exact, got, sampled
                yield LostDigits(key, text_of(culprit), where, *figures, _better(model, culprit))


def _better(model: Definition, culprit: Node) -> str:
    repairs = (each for each in lower(model).repairs if culprit in walk(each.written))
    return next((f"{text_of(r.stable)} for {text_of(r.written)}" for r in repairs), "")


def _is_sampled(probes: Probes, inputs: Inputs) -> bool:
    with suppress(HeadlossError, KeyError):
        spans = (span for span in probes.box.spans if span.name in inputs)
        ranges = ((probes.box.limits(span, inputs), inputs[span.name]) for span in spans)
        return all(min(ends) <= value <= max(ends) for ends, value in ranges)
    return False


def _valid_point(model: Definition, inputs: Inputs) -> _Bounded | None:
    with suppress(*_UNJUDGED):
        point = _Bounded(model, inputs, None)
        point.require_possible()
        return None if any(map(point.breaks, model.valid)) else point
    return None


def _measured(
    model: Definition, inputs: Inputs, key: str
) -> Iterator[tuple[float, Inputs, float, float]]:
    """The relative error, the point, the exact value and that in doubles; here and close by."""
    free = [given for given, value in inputs.items() if value and not model.input[given].whole]
    for steps, given in ((steps, given) for steps in _STEPS_ASIDE for given in free[-2:] or [""]):
        moved = inputs | {k: v + steps * math.ulp(v) for k, v in inputs.items() if k == given}
        with suppress(HeadlossError):
            point = _valid_point(model, moved)
            exact = float(point.quantity(key) or 0) if point else 0.0
            if sys.float_info.min < abs(exact) < math.inf:
                got = Doubles(model, moved, Work()).value(name(key))
                if math.isnan(got) and any(each.loop for each in model.equations):
                    return  # it is this search that failed
                error = abs(got / exact - 1) if math.isfinite(got) else math.inf
                yield error, moved, exact, got
                if error > 0.1:
                    return
