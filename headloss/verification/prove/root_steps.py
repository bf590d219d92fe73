"""The error of a root, from the kernel's own tests of acceptance and a proved slope.

Whether the unrolled steps or the search gave it, the result is the true root, less the error of a
residual over the slope, plus a slack that those tests limit.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from headloss.symbolic.calculus.chain_rule import partial
from headloss.symbolic.definition.tree import name, Node, number, substitute, walk

from ..interval_arithmetic import Array, exactly, Interval, ONE, over, times, TINY, total, within
from .assumptions import UNIT
from .enclosures import Trial
from .error_terms import Edge, Linear, Value
from .errors import Errors
from .exact_roots import derivative
from .identities import require_equal
from .kernel_ranges import Computed
from .normal_forms import alone, Form, NotUnderstood, rational
from .root_code import factors, LAST, NEAR, replaced, RootCode
from .root_neighbourhoods import beside
from .steps import Kernel, Step

_RESIDUAL, _FIRST_RESIDUAL = Node("residual", text="last"), Node("residual", text="near")
Given = dict[Node, Interval]


def _likely_constants(residual: Node) -> list[Node]:
    """Expressions that fold to the constants which the steps towards its root may have."""
    slope = partial(replaced(residual, LAST, name("iterate ")), "iterate ")
    return [slope, Node("div", partial(slope, "iterate "), number(2))]


def root_step(kernel: Kernel, code: RootCode) -> Step:
    if code.target not in kernel.written_roots:
        raise NotUnderstood(f"there is no error model for the way in which {code.target} is found")
    forms, root = kernel.forms, kernel.written_roots[code.target]
    atom, key = root.powers[0][0], code.target
    near = alone(forms.atom("near", root, sign=atom.sign))
    slopes = [derivative(forms, atom.args[0], key)]
    start = {LAST: kernel.step("input", (), near)}
    written = forms.substituted(atom.args[0], {key: near})
    residual = kernel.value(code.residual, start)
    require_equal(residual.form, written, f"equation for {key}")

    kernel.meanings.learn(_likely_constants(code.residual), kernel.meanings.of)
    leaves = (part for node in code.expressions for part in walk(node) if part.op == "name")
    given = {leaf: kernel.value(leaf) for leaf in leaves}
    numbered = {leaf.text: name(str(index)) for index, leaf in enumerate(given)}

    def marked(node: Node) -> Node:
        node = replaced(node, code.residual, _RESIDUAL)
        return replaced(node, replaced(code.residual, LAST, NEAR), _FIRST_RESIDUAL)

    def own(node: Node) -> Node:
        return substitute(node, numbered)

    tail = None
    if code.nearer is None:
        slopes.append(derivative(forms, slopes[0], key))
        slopes.append(derivative(forms, slopes[1], key))
        r = alone(forms.atom("trial", text=f"residual of {key}"))
        first, second = (forms.substituted(slope, {key: near}) for slope in slopes[:2])
        series = [near, -r / first, -r * r * second / first.to_the(3) / rational(2)]
        tail = kernel.value(marked(code.result), start | {_RESIDUAL: kernel.step("input", (), r)})
        require_equal(tail.form, forms.sum(series), f"step towards {key}")
    elif not _is_a_plain_step(marked(code.result)):
        raise NotUnderstood(f"there is no error model for the last step towards {key}")
    steps = RootSteps(
        replace(
            code,
            iterate="",
            residual=own(code.residual),
            lowest=own(code.lowest),
            highest=own(code.highest),
            tests=tuple(own(marked(test)) for test in code.tests if test.op == "le"),
            nearer=code.nearer and own(marked(code.nearer)),
            result=own(marked(code.result)),
        ),
        tuple(given.values()),
        tuple(slopes),
        near,
        tail,
    )
    return kernel.step("root", (residual,), root, root=steps)


def _is_a_plain_step(result: Node) -> bool:
    """LAST, less its residual times what is known at NEAR."""
    if result.op != "sub" or result.args[0] is not LAST:
        return False
    reading = [part for part in factors(result.args[1]) if {LAST, _RESIDUAL} & set(walk(part))]
    return reading == [_RESIDUAL]


@dataclass(frozen=True)
class RootSteps:
    code: RootCode  # which reads its parameters by number
    parameters: tuple[Step, ...]
    slopes: tuple[Form, ...]  # the residual's first derivative, and with a tail two more
    near: Form
    tail: Step | None  # the result, where it is the inverse's series to the second order

    def __call__(
        self, step: Step, operands: list[Value], errors: Errors
    ) -> tuple[Interval, Linear]:
        return _Analysis(self, step, operands[0], errors).linearised()


class _Analysis:
    def __init__(self, root: RootSteps, step: Step, residual: Value, errors: Errors) -> None:
        self._root, self._code, self._residual, self._errors = root, root.code, residual, errors
        self._boxes = boxes = errors.boxes
        self._written = step.form.powers[0][0].args[0]
        self._all = np.arange(boxes.count)
        self._inner = boxes.of(step.form)
        self._x = boxes.of(root.near)  # a little wider
        self._given = {name(str(i)): errors.value(p).hull for i, p in enumerate(root.parameters)}
        on_x = Trial(boxes, self._all, self._code.target, self._x)
        self._slopes = [on_x.of(slope) for slope in root.slopes]
        self._sure = np.ones(boxes.count, dtype=bool)
        self._faults: list[tuple[str, Array]] = []

    def _check(self, holds: Array, fault: str) -> None:
        self._faults.append((fault, self._sure & ~holds))
        self._sure = self._sure & holds

    def _computed(self, index: Array, values: Given) -> Computed:
        self._boxes.spend(20, len(index))
        return Computed({key: each.at(index) for key, each in self._given.items()} | values)

    def _beside(
        self, holds: Callable[[Array, Interval], Array], reach: Interval, fault: str
    ) -> None:
        self._check(beside(holds, reach, self._inner, self._sure), fault)

    def linearised(self) -> tuple[Interval, Linear]:
        code, slope, x = self._code, self._slopes[0], self._x
        for parameter in self._root.parameters:
            self._check(~self._errors.failed(parameter), "the steps to a root may fail")
        limits = self._computed(self._all, {})
        lowest, highest = limits.of(code.lowest), limits.of(code.highest)
        inside = (lowest.high < x.low) & (x.high < highest.low)
        self._check(inside, "no single root was found well within the limits")
        self._check(slope.least > 0, "the slope at the root may be zero")
        rises = self._boxes.everywhere(slope.low > 0)

        def has_its_sign(index: Array, piece: Interval) -> Array:
            found = self._computed(index, {LAST: piece}).of(code.residual)
            above = piece.low >= self._inner.high[index]
            return np.where(rises[index] == above, found.low > 0, found.high < 0)

        self._beside(has_its_sign, lowest | highest, "the residual may have a wrong sign")
        shift = over(self._residual.error, slope.least)
        rounding, slack = self._series() if self._root.tail else self._plain_step()
        # The larger of the two ways counts. Both are relative to the result, not the true root.
        relative = np.maximum(rounding, code.width) * (1 + 2.0**-10)
        spare = (np.maximum(code.width - rounding, 0.0) * x.least) * (1 - 2.0**-10)
        excess = np.maximum(slack - spare, 0.0)
        absolute = total(
            excess, times(relative, total(shift, slack)), np.where(x.least < 1e-290, TINY, 0.0)
        )
        edge = -slope.inverse()
        edges = [Edge(edge, edge * self._residual.exact / self._inner)]
        if not self._errors.rounded:
            relative = absolute = 0.0
        return self._inner, Linear(edges, relative, absolute, faults=self._faults)

    def _tests_of(self, residual: Node) -> list[Node]:
        """Those that read this residual, and no later one."""
        later = {_RESIDUAL} - {residual}
        return [t for t in self._code.tests if residual in walk(t) and later.isdisjoint(walk(t))]

    def _accepted(self, leaf: Node, residual: Node, reach: Interval, known: Given) -> Array:
        """Shows that only iterates beside the root pass, and gives a limit on their residuals."""
        tests = [t for t in self._tests_of(residual) if t.args[0].op == "abs"]
        value = replaced(self._code.residual, LAST, leaf)

        def refused(index: Array, values: Given) -> Array:
            computed = self._computed(index, {k: v.at(index) for k, v in known.items()} | values)
            return reduce(np.logical_or, map(computed.refutes, tests), np.False_)

        def fails(index: Array, piece: Interval) -> Array:
            found = self._computed(index, {leaf: piece}).of(value)
            return refused(index, {leaf: piece, residual: found})

        fault = "the steps may accept what is no root"
        self._beside(fails, reach, fault)
        at_one = self._computed(self._all, known | {leaf: self._x, residual: ONE})
        guesses = (over(at_one.of(t.args[1]).high, at_one.least(t.args[0].args[0])) for t in tests)
        most = 1.001 * reduce(np.minimum, guesses, np.inf)
        for larger in (Interval(most, np.inf), Interval(-np.inf, -most)):
            self._check(refused(self._all, {leaf: self._x, residual: larger}), fault)
        return most

    def _reach(self, leaf: Node) -> Interval:
        """The limits that the tests set on the first iterate."""
        low, high, limits = -np.inf, np.inf, self._computed(self._all, {})
        for left, right in (test.args for test in self._code.tests):
            if right is leaf and _is_fixed(left):
                low = np.maximum(low, limits.of(left).low)
            elif left is leaf and _is_fixed(right):
                high = np.minimum(high, limits.of(right).high)
        return Interval(low, high)

    def _series(self) -> tuple[Array, Array]:
        """What the series of the inverse function leaves out, and the roundings in it."""
        assert self._root.tail
        most = self._accepted(LAST, _RESIDUAL, self._reach(LAST), {})
        for end in (self._x.low, self._x.high):  # the series is taken between values within x
            there = Trial(self._boxes, self._all, self._code.target, exactly(end))
            self._check(
                there.of(self._written).least > self._residual.error, "the root is too flat"
            )
        first, second, third = self._slopes
        bend = (exactly(3.0) * second * second / first - third) / first / exactly(6.0)
        newton = over(most, first.least)
        left_out = times(bend.most, times(newton, times(newton, newton)))
        boxes = Trial(self._boxes, self._all, f"residual of {self._code.target}", within(most))
        errors = self._errors.continued(boxes)
        tail = errors.value(self._root.tail)
        self._check(~errors.failed(self._root.tail), "the steps to a root may fail")
        return tail.relative, total(tail.absolute, left_out)

    def _plain_step(self) -> tuple[Array, Array]:
        """The last step has the slope at NEAR, which differs a little from the one that counts."""
        assert self._code.nearer
        first = self._accepted(NEAR, _FIRST_RESIDUAL, self._reach(NEAR), {})
        known = {NEAR: self._x, _FIRST_RESIDUAL: within(first)}
        limits = self._limits(_FIRST_RESIDUAL, known)
        computed = self._computed(self._all, known)
        passed = {part: computed.of(part) & within(most) for part, most in limits.items()}
        reach = self._computed(self._all, known | passed).of(self._code.nearer)
        most = self._accepted(LAST, _RESIDUAL, reach, known)
        computed = self._computed(self._all, known | {_RESIDUAL: ONE})
        gain = computed.of(step := self._code.result.args[1]).widened(2.0**-48, 0.0)
        sizes = (np.maximum(computed.of(part).most, 1.0) for part in factors(step))
        underflow = reduce(times, sizes, 4 * TINY)
        slack = total(times(most, (self._slopes[0].inverse() - gain).most), underflow)
        # On a wide box the gain may be unknown. The step is still no longer than its test allows.
        longest = self._limits(_RESIDUAL, known).get(step, np.inf)
        return UNIT, np.minimum(slack, total(over(most, self._slopes[0].least), longest))

    def _limits(self, residual: Node, known: Given) -> dict[Node, Array]:
        """The sizes that the tests let pass, with room for a product that is fused unrounded."""
        computed = self._computed(self._all, known)
        return {
            size.args[0]: computed.of(limit).widened(2.0**-48, TINY).most
            for size, limit in (test.args for test in self._tests_of(residual))
            if size.op == "abs" and residual not in walk(limit)
        }


def _is_fixed(node: Node) -> bool:
    return all(part.op not in ("iterate", "residual") for part in walk(node))
