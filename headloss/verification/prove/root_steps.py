"""The error of a root, from the kernel's own tests of acceptance and a proved slope.

Whether the unrolled steps or the search gave it, the result is the true root, less the error of a
residual over the slope, plus a slack that those tests limit.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from headloss.symbolic.calculus.chain_rule import partial
from headloss.symbolic.definition.tree import (
    name,
    Node,
    number,
    rational_value,
    replaced,
    substitute,
    walk,
)

from ..interval_arithmetic import (
    Array,
    exactly,
    Interval,
    ONE,
    over,
    times,
    TINY,
    total,
    within,
    ZERO,
)
from .assumptions import UNIT
from .enclosures import Trial
from .error_terms import Edge, Linear, Value
from .errors import Errors
from .exact_roots import derivative, over_pieces
from .function_identities import require_equal
from .identities import are_equal
from .iterates import Iterates, RootParts
from .kernel_ranges import is_lost_at_zero
from .normal_forms import alone, Atom, Form, NotUnderstood, rational
from .root_code import factors, FIRST_RESIDUAL, LAST, NEAR, RESIDUAL, RootCode
from .root_neighbourhoods import beside
from .root_shares import meant_factors, Ratios, Shares, tested
from .steps import Kernel, Step

_WIDE = 2e-14  # a relative error, above which that from ratios is tried too
Given = dict[Node, Interval]


def _likely_constants(residual: Node) -> list[Node]:
    """Expressions that fold to the constants which the steps towards its root may have."""
    slope = partial(replaced(residual, LAST, name("iterate ")), "iterate ")
    return [slope, Node("div", partial(slope, "iterate "), number(2))]


def root_step(kernel: Kernel, code: RootCode) -> Step:
    if code.target not in kernel.written_roots:
        raise NotUnderstood(f"there is no error model for the way in which {code.target} is found")
    forms, root, key = kernel.forms, kernel.written_roots[code.target], code.target
    atom = root.powers[-1][0]  # after those of its scale, which it reads
    scale, near = root / alone(atom), alone(forms.atom("near", alone(atom), sign=atom.sign))
    slopes = [derivative(forms, atom.args[0], key) / scale]
    start = {LAST: kernel.step("input", (), scale * near, root=_located)}
    written = forms.substituted(atom.args[0], {key: near})
    residuals = tuple(kernel.value(r, start) for r in dict.fromkeys((code.residual, code.searched)))
    for each in residuals:
        require_equal(forms, each.form, written, f"equation for {key}")

    kernel.meanings.learn(_likely_constants(code.residual), kernel.meanings.of)

    def marked(node: Node) -> Node:
        node = replaced(node, code.residual, RESIDUAL)
        return replaced(node, code.first_residual, FIRST_RESIDUAL)

    tail = None
    if code.result and code.nearer is None:
        slopes.append(derivative(forms, slopes[0], key) / scale)
        slopes.append(derivative(forms, slopes[1], key) / scale)
        r = alone(forms.atom("trial", text=f"residual of {key}"))
        first, second = (forms.substituted(slope, {key: near}) for slope in slopes[:2])
        series = [scale * near, -r / first, -r * r * second / first.to_the(3) / rational(2)]
        tail = kernel.value(marked(code.result), start | {RESIDUAL: kernel.step("input", (), r)})
        require_equal(forms, tail.form, forms.sum(series), f"step towards {key}")
    elif code.result and not _is_a_plain_step(marked(code.result)):
        raise NotUnderstood(f"there is no error model for the last step towards {key}")
    code = replace(
        code,
        tests=tuple(marked(test) for test in code.tests if test.op == "le"),
        nearer=code.nearer and marked(code.nearer),
        result=code.result and marked(code.result),
    )
    leaves = (part for node in code.expressions for part in walk(node) if part.op == "name")
    given = {leaf: kernel.value(leaf) for leaf in leaves}
    # Parameters are numbered, so that kernels which differ only in their names share a proof.
    numbered = {leaf.text: name(str(index)) for index, leaf in enumerate(given)}

    def own(node: Node) -> Node:
        return substitute(node, numbered)

    ratios = None
    with suppress(NotUnderstood):  # a kink has no second slope
        every = slopes if tail else [*slopes, derivative(forms, slopes[0], key) / scale]
        there = tuple(forms.substituted(slope, {key: near}) for slope in every)
        ratios = _ratios(kernel, code, start[LAST], there, own)
    parts = _parts(kernel, code, tuple(given.values()), atom, scale, own)
    steps = RootSteps(parts, tuple(slopes), near, tail, ratios)
    return kernel.step("root", residuals, root, root=steps)


def _ratios(
    kernel: Kernel, code: RootCode, x: Step, slopes: tuple[Form, ...], own: Callable[[Node], Node]
) -> Ratios | None:
    newton = curve = None
    of_newton, of_curve = meant_factors(slopes)
    start = NEAR if code.nearer else LAST
    for size, limit in (
        (t.args[0].args[0], t.args[1]) for t in code.tests if t.args[0].op == "abs"
    ):
        if limit.op == "mul" and limit.args[1] in (start, Node("abs", start)):
            if code.result and (not code.nearer or size is code.result.args[1]):
                newton = newton or tested(kernel, size, limit.args[0], x, of_newton, own)
        elif not code.nearer:
            curve = curve or tested(kernel, size, limit, x, of_curve, own)
    return Ratios(x.form, slopes, newton, curve) if newton else None


def _parts(
    kernel: Kernel,
    code: RootCode,
    parameters: tuple[Step, ...],
    atom: Atom,
    scale: Form,
    own: Callable[[Node], Node],
) -> RootParts:
    fixed = [code.lowest, code.highest, *(x for t in code.tests for x in t.args if _is_fixed(x))]
    limits = [(own(node), kernel.value(node)) for node in fixed if scale.powers]
    trial = scale * alone(kernel.forms.atom("trial", text=code.target, sign=atom.sign))
    anywhere = dict.fromkeys((LAST, NEAR), kernel.step("input", (), trial))
    residuals = []
    for node in dict.fromkeys((code.searched, code.residual, code.first_residual)):
        step = kernel.value(node, anywhere)
        form = atom.args[0] if are_equal(step.form, atom.args[0]) else step.form
        residuals.append((own(node), step, form))
    code = replace(
        code,
        iterate="",
        searched=own(code.searched),
        residual=own(code.residual),
        first_residual=own(code.first_residual),
        lowest=own(code.lowest),
        highest=own(code.highest),
        tests=tuple(map(own, code.tests)),
        nearer=code.nearer and own(code.nearer),
        result=code.result and own(code.result),
    )
    return RootParts(code, parameters, atom, scale, tuple(limits), tuple(residuals))


def _located(near: Step, _: list[Value], errors: Errors) -> tuple[Interval, Linear]:
    """An iterate beside the root. If that was not found, no later fault is the true one."""
    boxes, atom = errors.boxes, near.form.powers[-1][0]
    root = atom.args[0].powers[0][0]
    x, (residual, *limits) = boxes.atom(atom), root.args
    low, high = map(boxes.of, limits)
    if not np.any(lost := ~((low.high < x.low) & (x.high < high.low))):
        return boxes.of(near.form), Linear()
    at_low, at_high = (
        Trial(boxes, np.arange(boxes.count), root.text, end).of(residual) for end in (low, high)
    )
    same = lost & ((at_low * at_high).low > 0)
    faults = [("no single root: the equation has the same sign at both limits", same)]
    return boxes.of(near.form), Linear(
        faults=[*faults, ("no single root was found well within the limits", lost)]
    )


def _is_a_plain_step(result: Node) -> bool:
    """LAST, less its residual times what is known at NEAR."""
    if result.op != "sub" or result.args[0] is not LAST:
        return False
    reading = [part for part in factors(result.args[1]) if {LAST, RESIDUAL} & set(walk(part))]
    return reading == [RESIDUAL]


@dataclass(frozen=True)
class RootSteps:
    parts: RootParts
    slopes: tuple[Form, ...]  # the residual's first derivative, and with a tail two more
    near: Form  # over the scale
    tail: Step | None  # the result, where it is the inverse's series to the second order
    ratios: Ratios | None

    def __call__(
        self, step: Step, operands: list[Value], errors: Errors
    ) -> tuple[Interval, Linear]:
        return _Analysis(self, step, operands, errors).linearised()


@dataclass(frozen=True)
class _Steps:
    """The error of the unrolled steps, beyond that of their residual."""

    rounding: Array = 0.0  # relative
    slack: Array = 0.0
    share: Callable[[Shares], Array] = lambda shares: 0.0  # both together, from ratios


class _Analysis:
    """`x` is the iterate beside the root. `near`, `hole` and all pieces are over the scale."""

    def __init__(self, root: RootSteps, step: Step, residuals: list[Value], errors: Errors) -> None:
        self._root, self._code, self._errors = root, root.parts.code, errors
        self._residuals, self._operands = residuals, step.operands
        self._error = reduce(np.maximum, (each.error for each in residuals))
        self._boxes = boxes = errors.boxes
        self._iterates = iterates = Iterates(root.parts, errors)
        self._all, self._computed = iterates.all, iterates.computed
        self._inner, self._hole = boxes.of(step.form), boxes.atom(root.parts.atom)
        self._near = boxes.of(root.near)  # a little wider
        self._x = iterates.scale * self._near
        self._slopes = [
            over_pieces(slope, boxes, self._all, self._code.target, self._near, 2 * (order == 0))
            for order, slope in enumerate(root.slopes)
        ]
        self._sure = np.ones(boxes.count, dtype=bool)
        self._faults: list[tuple[str, Array]] = []

    def _check(self, holds: Array, fault: str) -> None:
        self._faults.append((fault, self._sure & ~holds))
        self._sure = self._sure & holds

    def _beside(
        self, holds: Callable[[Array, Interval], Array], reach: Interval, fault: str
    ) -> None:
        self._check(beside(holds, reach, self._hole, self._sure), fault)

    def _at_the_root(self, leaf: Node) -> Given:
        return self._iterates.at(self._all, leaf, self._near)

    def linearised(self) -> tuple[Interval, Linear]:
        code, slope, x = self._code, self._slopes[0], self._x
        for parameter in self._root.parts.parameters:
            self._check(~self._errors.failed(parameter), "the steps to a root may fail")
        lowest, highest = self._iterates.lowest, self._iterates.highest
        inside = (lowest.high < self._near.low) & (self._near.high < highest.low)
        self._check(inside, "no single root was found well within the limits")
        self._check(slope.least > 0, "the slope at the root may be zero")
        rises = self._boxes.everywhere(slope.low > 0)

        def has_its_sign(index: Array, piece: Interval) -> Array:
            found = self._iterates.residual(code.searched, LAST, index, piece)
            above = piece.low >= self._hole.high[index]
            signed = np.where(rises[index] == above, found.low > 0, found.high < 0)
            return signed & (found.most < 1e308) if code.walks else signed

        fault = "between its limits the residual may have a wrong sign, or no value"
        self._beside(has_its_sign, lowest | highest, fault)
        shift = over(self._error, slope.least)
        steps = _Steps()
        if code.result:
            steps = self._series() if self._root.tail else self._plain_step()
        rounding, slack = steps.rounding, steps.slack
        # The larger of the two ways counts. Both are relative to the result, not the true root.
        relative = np.maximum(rounding, code.width) * (1 + 2.0**-10)
        spare = (np.maximum(code.width - rounding, 0.0) * x.least) * (1 - 2.0**-10)
        excess = np.maximum(slack - spare, 0.0)
        absolute = total(
            excess, times(relative, total(shift, slack)), np.where(x.least < 1e-290, TINY, 0.0)
        )
        # Of two residuals only one counts at a point, and it is not known which.
        edge = -slope.inverse() | ZERO if self._residuals[1:] else -slope.inverse()
        edges = [Edge(edge, edge * each.exact / self._inner) for each in self._residuals]
        if not self._errors.rounded:
            return self._inner, Linear(edges, faults=self._faults)
        so_far = total(relative, over(total(absolute, shift), x.least))
        if self._root.ratios and np.any(self._sure & (so_far > _WIDE) & (x.least > 1e-290)):
            computed = self._computed(self._all, self._at_the_root(LAST) | self._at_the_root(NEAR))
            shares = Shares(self._root.ratios, self._operands, self._errors, computed, slope)
            whole = total(np.maximum(steps.share(shares), code.width), shares.of_the_noise()) * 1.02
            kept = ~((whole < so_far / 2) & (x.least > 1e-290))
            edges = [edge.only(kept) for edge in edges]
            relative, absolute = np.where(kept, relative, whole), np.where(kept, absolute, 0.0)
        return self._inner, Linear(edges, relative, absolute, faults=self._faults)

    def _tests_of(self, residual: Node) -> list[Node]:
        """Those of a size that read this residual, and no later one."""
        later, tests = (
            {RESIDUAL} - {residual},
            (t for t in self._code.tests if t.args[0].op == "abs"),
        )
        return [t for t in tests if residual in walk(t) and later.isdisjoint(walk(t))]

    def _refused(self, index: Array, residual: Node, values: Given) -> Array:
        computed = self._computed(index, values)
        return reduce(np.logical_or, map(computed.refutes, self._tests_of(residual)), np.False_)

    def _fails(self, index: Array, leaf: Node, piece: Interval, known: Given) -> Array:
        """Whether the tests refuse every iterate in the piece."""
        code, iterates = self._code, self._iterates
        marker, node = (
            (RESIDUAL, code.residual) if leaf is LAST else (FIRST_RESIDUAL, code.first_residual)
        )
        values = known | iterates.at(index, leaf, piece)
        values[marker] = iterates.residual(node, leaf, index, piece)
        found = np.array(np.broadcast_to(self._refused(index, marker, values), len(index)))
        # The last test is far stricter, and a first step that passes stays by the piece.
        if leaf is NEAR and len(some := np.flatnonzero(~found & (piece.high > 1.1 * piece.low))):
            values = {key: each.at(some) for key, each in values.items()}
            last = self._stepped(index[some], piece.at(some), values)
            found[some] = self._fails(index[some], LAST, last, values)
        return found

    def _stepped(self, index: Array, piece: Interval, known: Given) -> Interval:
        """Where LAST lies, after a step from NEAR that passes its tests."""
        step = self._first_step(index, known)
        return (piece - step / self._iterates.scale.at(index)).widened(2.0**-52, 0.0)

    def _first_step(self, index: Array, known: Given) -> Interval:
        assert self._code.nearer
        limits, computed = self._limits(index, FIRST_RESIDUAL, known), self._computed(index, known)
        passed = {part: computed.of(part) & within(most) for part, most in limits.items()}
        return self._computed(index, known | passed).of(self._code.nearer.args[1])

    def _accepted(self, leaf: Node, residual: Node, reach: Interval, known: Given) -> Array:
        """Shows that only iterates beside the root pass, and gives a limit on their residuals."""

        def fails(index: Array, piece: Interval) -> Array:
            return self._fails(index, leaf, piece, {k: v.at(index) for k, v in known.items()})

        fault = "the steps to the root were not shown to refuse every other point"
        self._beside(fails, reach, fault)
        known, tests = known | self._at_the_root(leaf), self._tests_of(residual)
        at_one = self._computed(self._all, known | {residual: ONE})
        guesses = (over(at_one.of(t.args[1]).high, at_one.least(t.args[0].args[0])) for t in tests)
        most = 1.001 * reduce(np.minimum, guesses, np.inf)
        for larger in (Interval(most, np.inf), Interval(-np.inf, -most)):
            self._check(self._refused(self._all, residual, known | {residual: larger}), fault)
        return most

    def _reach(self, leaf: Node, residual: Node) -> Interval:
        """Where the first iterate lies, if it passes the tests."""
        code, low, high = self._code, np.array(-np.inf), np.array(np.inf)
        for left, right in (test.args for test in code.tests):
            if right is leaf and _is_fixed(left):
                low = np.maximum(low, self._iterates.limit(left).low)
            elif left is leaf and _is_fixed(right):
                high = np.minimum(high, self._iterates.limit(right).high)
        sizes = (test.args[0] for test in self._tests_of(residual) if not test.args[1].args)
        from_zero = self._iterates.scale is ONE and rational_value(code.lowest) == 0
        if from_zero and any(is_lost_at_zero(size, leaf) for size in sizes):
            # A number less anything, even a fused product, is zero or not far below the number.
            low = np.where(low == 0, abs(code.start) * 2.0**-110, low)
        return Interval(low, high)

    def _series(self) -> _Steps:
        """What the series of the inverse function leaves out, and the roundings in it."""
        assert self._root.tail
        most = self._accepted(LAST, RESIDUAL, self._reach(LAST, RESIDUAL), {})
        for end in (self._near.low, self._near.high):  # the series is taken between values within x
            there = Trial(self._boxes, self._all, self._code.target, exactly(end))
            size = there.of(self._root.parts.atom.args[0]).least
            self._check(size > self._error, "the root is too flat")
        first, second, third = self._slopes
        bend = (exactly(3.0) * second * second / first - third) / first / exactly(6.0)
        newton = over(most, first.least)
        left_out = times(bend.most, times(newton, times(newton, newton)))
        boxes = Trial(self._boxes, self._all, f"residual of {self._code.target}", within(most))
        errors = self._errors.continued(boxes)
        tail = errors.value(self._root.tail)
        self._check(~errors.failed(self._root.tail), "the steps to a root may fail")
        rounded = total(tail.relative, over(tail.absolute, self._x.least))
        return _Steps(
            tail.relative,
            total(tail.absolute, left_out),
            lambda shares: total(rounded, shares.of_a_series(most)),
        )

    def _plain_step(self) -> _Steps:
        """The last step has the slope at NEAR, which differs a little from the one that counts."""
        assert self._code.nearer and self._code.result
        first = self._accepted(NEAR, FIRST_RESIDUAL, self._reach(NEAR, FIRST_RESIDUAL), {})
        known = self._at_the_root(NEAR) | {FIRST_RESIDUAL: within(first)}
        reach = self._stepped(self._all, self._near, known)
        most = self._accepted(LAST, RESIDUAL, reach, known)
        computed = self._computed(self._all, known | {RESIDUAL: ONE})
        gain = computed.of(step := self._code.result.args[1]).widened(2.0**-48, 0.0)
        sizes = (np.maximum(computed.of(part).most, 1.0) for part in factors(step))
        underflow = reduce(times, sizes, 4 * TINY)
        slack = total(times(most, (self._slopes[0].inverse() - gain).most), underflow)
        # On a wide box the gain may be unknown. The step is still no longer than its test allows.
        longest = self._limits(self._all, RESIDUAL, known).get(step, np.inf)
        slack = np.minimum(slack, total(over(most, self._slopes[0].least), longest))
        moved = self._first_step(self._all, known).most
        from_near = total(over(moved, self._x.least), 2 * UNIT)
        return _Steps(UNIT, slack, lambda shares: total(UNIT, shares.of_a_plain_step(from_near)))

    def _limits(self, index: Array, residual: Node, known: Given) -> dict[Node, Array]:
        """The sizes that the tests let pass, with room for a product that is fused unrounded."""
        computed = self._computed(index, known)
        return {
            size.args[0]: computed.of(limit).widened(2.0**-48, TINY).most
            for size, limit in (test.args for test in self._tests_of(residual))
            if residual not in walk(limit)
        }


def _is_fixed(node: Node) -> bool:
    return all(part.op not in ("iterate", "residual") for part in walk(node))
