"""A root's relative error from ratios in which the scales of the inputs cancel.

On a wide box the residual's error and its slope each span decades, though their quotient hardly
moves. Here f is the residual, x an iterate beside the root, and a *share* is over x.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

import numpy as np

from headloss.symbolic.definition.tree import Node, rewrite, walk

from ..interval_arithmetic import Array, Interval, over, times, total
from .errors import Errors
from .function_identities import are_equal_functions
from .identities import are_equal
from .kernel_ranges import Computed
from .normal_forms import Form, NotUnderstood, ONE, rational
from .root_code import factors, LAST, NEAR, RESIDUAL
from .steps import Kernel, Step

_SPARE = 2.0**-48  # for the roundings of a residual's last sum, and of the products with it
# Over a share of at most _CLOSE, in which the slope changes by at most _STEADY, this covers every
# ratio between two slopes and two iterates.
_CLOSE, _STEADY, _SLOP = 0.01, 0.1, 1.2


@dataclass(frozen=True)
class Tested:
    """The kernel accepts a residual r only if |r * factor| is at most a limit."""

    factor: Step
    limit: float
    slopes: tuple[Step, ...]  # divisors in it that are 1/factor
    parts: tuple[Node, ...]  # what may multiply a product with r that has underflowed
    unless: tuple[Node, ...]  # the factor is for where none of these holds


def tested(
    kernel: Kernel,
    size: Node,
    limit: Node,
    x: Step,
    meant: Form,
    own: Callable[[Node], Node],
) -> Tested | None:
    """None unless the size is the residual times a factor that is shown to be the one meant."""
    reading = [part for part in factors(size) if RESIDUAL in walk(part)]
    if limit.op != "number" or reading != [RESIDUAL] or len(factors(size)) > 5:
        return None
    choices = [p for p in walk(size) if _chooses(p)]
    plain = rewrite(size, lambda part: part.args[2] if _chooses(part) else part)
    with suppress(NotUnderstood):
        one = kernel.step("constant", (), ONE, 1.0)
        factor = kernel.value(plain, {LAST: x, NEAR: x, RESIDUAL: one})
        if are_equal_functions(kernel.forms, factor.form, meant):
            later = factors(size)[2 * (factors(size)[0] is RESIDUAL) :]
            parts = tuple(own(part) for part in later if part is not RESIDUAL)
            divisors = (step.operands[1] for step in factor.ancestry if step.op == "div")
            slopes = tuple(each for each in divisors if are_equal(each.form * meant, ONE))
            return Tested(
                factor, float(limit.text), slopes, parts, tuple(own(p.args[0]) for p in choices)
            )
    return None


def _chooses(node: Node) -> bool:
    return node.op == "where" and not {LAST, NEAR}.isdisjoint(walk(node.args[0]))


@dataclass(frozen=True)
class Ratios:
    x: Form
    slopes: tuple[Form, ...]  # f', f'', and for a series f''', all at x
    newton: Tested  # its factor is 1/f', and its limit a share
    curve: Tested | None  # f''/(2 f'^2)


def meant_factors(slopes: tuple[Form, ...]) -> tuple[Form, Form]:
    return ONE / slopes[0], slopes[1] / slopes[0].to_the(2) / rational(2)


class Shares:
    """Each result is infinite where it is not known."""

    def __init__(
        self,
        ratios: Ratios,
        residuals: tuple[Step, ...],
        errors: Errors,
        computed: Computed,
        slope: Interval,
    ) -> None:
        """`slope` holds f', and may be narrower than the enclosure of its form."""
        self._ratios, self._computed = ratios, computed
        self._errors = errors.continued(errors.boxes)  # what fails here is no cause of a lost bound
        self._slope = slope & errors.boxes.of(ratios.slopes[0])
        self._errors.known = dict.fromkeys(ratios.newton.slopes, self._slope)
        self._bends = [
            self._over_slope(ratios.x.to_the(n) * s) for n, s in enumerate(ratios.slopes)
        ]
        self._gain = np.where(self._applies(ratios.newton), self._share(ratios.newton.factor), 1.0)
        # Newton's exact step, for a residual that is accepted.
        self._newton = np.where(self._gain < 2.0**-10, 1.01 * ratios.newton.limit, np.inf)
        # The residual's error, over x f'. Its last rounding changes no sign, and is in _SPARE.
        self._noise = reduce(np.maximum, map(self._noise_of, residuals))

    def _over_slope(self, form: Form) -> Array:
        boxes = self._errors.boxes
        apart = over(boxes.of(form).most, self._slope.least)
        return np.minimum(boxes.of(form / self._ratios.slopes[0]).most, apart)

    def _share(self, step: Step) -> Array:
        return total(self._errors.value(step).share, _SPARE)

    def _applies(self, test: Tested) -> Array:
        sure = ~self._errors.failed(test.factor)
        # With factors and an iterate of these sizes, underflow in the product is within _SPARE.
        ranges = [*map(self._computed.of, test.parts), self._errors.boxes.of(self._ratios.x)]
        for each in ranges:
            sure = sure & (each.most < 1e40)
        sure = sure & (ranges[-1].least > 1e-100)
        return reduce(np.logical_and, map(self._computed.refutes, test.unless), sure)

    def _noise_of(self, residual: Step) -> Array:
        if residual.op not in ("add", "sub"):
            return np.inf
        x, parts = self._ratios.x, []
        for term in residual.operands:
            value = self._errors.value(term)
            parts.append(times(value.relative, self._over_slope(term.form / x)))
            parts.append(times(value.absolute, self._over_slope(ONE / x)))
        return total(*parts)

    def _change(self, further: Array = 0.0) -> Array:
        """Of the slope, relative, on the way from an iterate to the root, and a share further.

        While the slope keeps within _STEADY, f reaches zero within twice Newton's step.
        """
        reach = total(2 * total(self._newton, self._noise), further)
        change = times(_SLOP * self._bends[1], reach)
        return np.where((reach <= _CLOSE) & (change <= _STEADY), change, np.inf)

    def of_the_noise(self) -> Array:
        """How far the residual's error can move the root."""
        return np.where(self._change() < np.inf, _SLOP * self._noise, np.inf)

    def of_a_plain_step(self, from_near: Array) -> Array:
        """It is off by the error of its slope, which was taken `from_near` away."""
        return times(_SLOP * self._newton, total(self._change(from_near), self._gain))

    def of_a_series(self, residual: Array) -> Array:
        """It leaves out (3 (f''/f')^2 - f'''/f') n^3 / 6, for Newton's step n on the way."""
        step, third = _SLOP * self._newton, _SLOP * self._bends[2]
        turn = times(step, _SLOP * self._bends[1])  # n f''/f'
        if curve := self._ratios.curve:
            # It is twice the tested size at the iterate, and f''' tells how it goes on from there.
            size = total(curve.limit, times(residual, self._errors.value(curve.factor).error))
            known = times(2 * _SLOP**2, total(size, times(third, step * step)))
            turn = np.where(self._applies(curve), np.minimum(turn, known), turn)
        left_out = times(step, total(turn * turn / 2, times(third, step * step) / 6))
        return np.where(self._change() < np.inf, total(1.01 * left_out, step * _SPARE), np.inf)
