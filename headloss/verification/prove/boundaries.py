"""The slivers beside a boundary, in which a kernel rounds a comparison to the other outcome.

If the two formulas are equal on the boundary, the error is measured from the nearest point on it:
the kernel's from there, with an input that is slightly off, plus the equations' own change.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from itertools import permutations, product

import numpy as np

from headloss.symbolic.definition.model import Definition

from ..interval_arithmetic import (
    Array,
    choose,
    exactly,
    Interval,
    may_have,
    ONE,
    over,
    times,
    total,
    within,
)
from .cases import Case, Run
from .domain import Domain
from .enclosures import Enclosures
from .errors import Errors
from .function_identities import are_equal_functions
from .normal_forms import alone, Atom, Form, Forms, NotUnderstood, rational, ZERO
from .series import enclosed_sum, gap_terms
from .steps import Step, Test

_NARROW = 2.0**-30
_CLOSE = 0.05  # limits further apart are soon told apart by halving


@dataclass(frozen=True)
class Solution:
    """A test's difference is `factor` * (variable**power - value**power)."""

    test: Test
    variable: Atom
    power: Fraction
    factor: Form
    value: Form


@dataclass(eq=False)
class Crossing:
    """At a point of one case, a kernel may do what it does in another."""

    own: Run
    other: Run
    tests: list[Test]  # the other's, whose outcomes are untrue here
    jump: str = ""  # the branches, if the model declares one between them
    meeting: list[Solution] | None = None
    trusted: frozenset[Form] = frozenset()  # not negative on the boundary
    gap: list[Form] = field(default_factory=list)  # terms of other/own - 1 on the boundary
    agreeing: bool | None = None
    nearly_meeting: list[Crossing] | None = None

    @property
    def key(self) -> object:
        """Within one case, crossings with the same key have the same sliver and bound."""
        other = self.other
        return self.own.result, other.result or other.problem, other.tests, self.jump


def crossing(model: Definition, case: Case, other: Case, kernel: int) -> Crossing | None:
    """None if a kernel cannot go that way, or gives no number there."""
    own, run = case.runs[kernel], other.runs[kernel]
    known = case.decisions.signs
    tests = [t for t in run.tests if t.outcome.isdisjoint(known.get(t.difference, t.outcome))]
    if other.absent != case.absent or not tests or any(test.is_exact for test in tests):
        return None
    if run.result is None and not run.problem:
        return None
    found = Crossing(own, run, list({test.difference: test for test in tests}.values()))
    for jump in model.jumps:
        for here, there in (jump.branches, jump.branches[::-1]):
            between = here in case.taken - other.taken and there in other.taken - case.taken
            if between and jump.quantity in model.equations_for:
                found.jump = " and ".join(f'"{each}"' for each in jump.branches)
    return found


def agrees(found: Crossing, domain: Domain) -> bool:
    """Whether both formulas are equal everywhere, as when lowering chooses the stabler one."""
    if found.agreeing is None:
        assert found.own.result and found.other.result
        sides = found.own.result.form, found.other.result.form
        found.agreeing = are_equal_functions(domain.forms, *sides)
    return found.agreeing


def meets(found: Crossing, case: Case, domain: Domain) -> bool:
    """Whether both formulas are equal on one of the boundaries between them, or where all cross."""
    if found.meeting is None:
        found.meeting, forms = [], domain.forms
        results = [run.result for run in (found.own, found.other) if run.result]
        margins = {m for result in results for step in result.ancestry for m in step.margins}
        choices = [[test] for test in found.tests] + [found.tests] * (len(found.tests) > 1)
        for solutions in (each for tests in choices for each in _solutions(tests, forms, domain)):
            values = {each.variable.text: each.value for each in solutions}
            with suppress(NotUnderstood):
                sides = (forms.substituted(step.form, values) for step in results)
                if are_equal_functions(forms, *sides):
                    found.trusted = frozenset(
                        margin
                        for margin in margins
                        if forms.substituted(margin, values) == ZERO
                        or (margin in case.not_negative and margin.variables.isdisjoint(values))
                    )
                    found.meeting = solutions
                    break
    return bool(found.meeting)


def _solutions(tests: Sequence[Test], forms: Forms, domain: Domain) -> Iterator[list[Solution]]:
    """A variable for each test, which no other of them reads."""
    if not tests:
        yield []
        return
    for rest in _solutions(tests[1:], forms, domain):
        for first in _solved(tests[0], forms, domain):
            if not any(
                a.variable.text in b.test.difference.variables
                for other in rest
                for a, b in ((first, other), (other, first))
            ):
                yield [first, *rest]


def _terms(form: Form, variable: Atom) -> Iterator[Form]:
    sums = [a for a, p in form.powers if a.op == "sum" and p == 1 and variable.text in a.variables]
    if not sums:
        yield form
        return
    for part in sums[0].args:
        yield from _terms(form / alone(sums[0]) * part, variable)


def _solved(test: Test, forms: Forms, domain: Domain) -> Iterator[Solution]:
    for key, variable in reversed(domain.atoms.items()):
        if key not in test.difference.variables:
            continue
        terms = list(_terms(test.difference, variable))
        holding = [term for term in terms if key in term.variables]
        if len(powers := {dict(term.powers).get(variable) for term in holding}) > 1:
            continue
        if (power := powers.pop()) is None or (power != 1 and not variable.sign):
            continue
        factor = forms.sum(term / alone(variable, power) for term in holding)
        if key not in factor.variables and factor.coefficient:
            rest = forms.sum(term for term in terms if key not in term.variables)
            try:
                yield Solution(
                    test, variable, power, factor, forms.power(-rest / factor, 1 / power)
                )
            except NotUnderstood:
                continue


def doubt(test: Test, errors: Errors) -> Array:
    """By how much the kernel's difference may be off."""
    left, right = errors.value(test.left), errors.value(test.right)
    failed = errors.failed(test.left) | errors.failed(test.right)
    return np.where(failed, np.inf, total(left.error, right.error))


def may_err(test: Test, errors: Errors) -> Array:
    """Whether the kernel may find another sign than the true one."""
    left, right = errors.value(test.left), errors.value(test.right)
    failed = errors.failed(test.left) | errors.failed(test.right)
    if ZERO in (test.left.form, test.right.form):  # a relative error changes no sign
        absolute, relative = left.absolute + right.absolute, left.relative + right.relative
        if not np.any(absolute) and np.all(relative < 1):
            return failed
    return failed | may_have(_computed(test, errors), frozenset({0}))


def _computed(test: Test, errors: Errors) -> Interval:
    """The kernel's difference, or that times something positive."""
    found = errors.boxes.of(test.difference) + within(doubt(test, errors))
    left, right = errors.value(test.left), errors.value(test.right)
    if not (test.right.form.coefficient and test.left.form.shares_atoms_with(test.right.form)):
        return found
    # Where both sides have a wide scale, their ratio tells more.
    ratio = errors.boxes.of(test.left.form / test.right.form)
    sides = ratio.widened(left.share, 0.0) - ONE.widened(right.share, 0.0)
    failed = errors.failed(test.left) | errors.failed(test.right)
    return choose((right.exact.low > 0) & (sides.least > 0) & ~failed, sides, found)


def may_cross(found: Crossing, errors: Errors) -> Array:
    where = reduce(np.logical_and, (may_err(test, errors) for test in found.tests))
    for test in found.other.tests if np.any(where) else ():
        if test in found.own.tests:
            continue
        where = where & may_have(_computed(test, errors), test.outcome)
    # Where a test goes wrong, its value is within doubt of its limit, however wide the box is.
    # That decides a test against a limit close by, as at the steep step of a table.
    for wrong, test in product(found.tests, found.own.tests + found.other.tests):
        if (gap := _between_limits(wrong, test)) is not None:
            reach = within(total(doubt(wrong, errors), doubt(test, errors)))
            where = where & may_have(gap + reach, test.outcome)
    return errors.boxes.everywhere(where)


def _between_limits(first: Test, second: Test) -> Interval | None:
    """The second's difference at the first's limit, if they hold one value to two close limits."""
    for value, limit in permutations((first.left, first.right)):
        for side, other in permutations((second.left, second.right)):
            a, b = limit.double, other.double
            if side is value and a and b and a != b and math.isclose(a, b, rel_tol=_CLOSE):
                gap = exactly(a) - exactly(b)
                return gap if side is second.left else -gap
    return None


def width(test: Test, errors: Errors, unit: Form) -> Array:
    """The doubt over the size of `unit`."""
    parts = []
    for step in (test.left, test.right):
        value = errors.value(step)
        parts.append(times(value.relative, errors.boxes.of(step.form / unit).most))
        parts.append(over(value.absolute, errors.boxes.of(unit).least))
    return np.where(doubt(test, errors) < np.inf, total(*parts), np.inf)


def across(
    crossings: Sequence[Crossing], errors: Errors, domain: Domain, relative: bool
) -> Iterator[tuple[Array, Errors, Step]]:
    """The bound in the sliver for each kernel, where the formulas meet."""
    alike: dict[object, list[Crossing]] = {}
    for each in crossings:
        alike.setdefault((tuple(each.meeting or ()), each.trusted), []).append(each)
    for group in alike.values():
        there, moved, unknown = _from_the_boundary(group[0].meeting or [], errors, domain)
        kernel, exact = (
            Errors(there, group[0].trusted, moved, rounded) for rounded in (True, False)
        )
        assert group[0].own.result
        change = exact.bound(group[0].own.result, relative)
        kernel.causes += exact.causes
        for result in dict.fromkeys(each.other.result for each in group):
            assert result
            bound = total(kernel.bound(result, relative), change)
            if group[0].gap:
                gap = enclosed_sum(group[0].gap, there).most
                size = bound if relative else exact.value(group[0].own.result).exact.most
                bound = total(bound, times(gap, total(size, float(relative))))
            if relative:  # to the value at the point, and not on the boundary
                bound = np.where(change < 0.5, times(bound, total(1.0, 2 * change)), np.inf)
            yield np.where(unknown, np.inf, bound), kernel, result


def nearly(found: Crossing, errors: Errors, domain: Domain, relative: bool) -> Array:
    """The bound in the sliver, where the formulas differ on the boundary by a gap that is known."""
    if found.nearly_meeting is None:
        found.nearly_meeting = []
        with suppress(NotUnderstood):
            sides = _without_abs(found.tests[0], domain.forms)
            found.nearly_meeting = [_with_gap(found, test, errors, domain) for test in sides]
    try:
        bounds = [next(across([c], errors, domain, relative))[0] for c in found.nearly_meeting]
    except NotUnderstood:
        bounds = []
    return reduce(np.maximum, bounds) if bounds else np.inf


def _without_abs(test: Test, forms: Forms) -> list[Test]:
    """At each point, one of these has the test's difference."""
    for atom, power in test.difference.powers:
        for term in atom.args if atom.op == "sum" and power == 1 else ():
            for size in (each for each, p in term.powers if each.op == "abs" and p == 1):
                signed = (term / alone(size) * x for x in (size.args[0], -size.args[0]))
                sums = (forms.sum(x if arg is term else arg for arg in atom.args) for x in signed)
                return [replace(test, difference=test.difference / alone(atom) * s) for s in sums]
    return [test]


def _with_gap(found: Crossing, test: Test, errors: Errors, domain: Domain) -> Crossing:
    forms = domain.forms
    if (solution := next(_solved(test, forms, domain), None)) is None:
        raise NotUnderstood("the boundary was not solved for an input")
    assert found.own.result and found.other.result
    own, other = (
        forms.substituted(result.form, {solution.variable.text: solution.value})
        for result in (found.own.result, found.other.result)
    )
    gap = [forms.add(other / own, rational(-1))]
    if not gap[0].is_constant:  # for that, mpmath has digits enough
        gap = [term / own for term in gap_terms(other, own, errors.boxes)]
    return replace(found, meeting=[solution], trusted=frozenset(), gap=gap)


def _from_the_boundary(
    meeting: list[Solution], errors: Errors, domain: Domain
) -> tuple[Enclosures, dict[Form, tuple[Array, Array]], Array]:
    """Boxes that hold the boundary, the inputs' errors, and where that is not known."""
    boxes, wider = errors.boxes, {}
    unknown: Array = np.False_
    moved: dict[Form, tuple[Array, Array]] = dict.fromkeys(domain.inputs.values(), (0.0, 0.0))
    for each in meeting:
        key = each.variable.text
        # The true difference is within the doubt, which gives the distance from the boundary.
        share = width(each.test, errors, each.factor * alone(each.variable, each.power))
        share = times(share, 1.001 / abs(float(each.power)))
        narrow = share < _NARROW * min(1, abs(float(each.power)) ** -1)
        shift = width(each.test, errors, each.factor) if each.power == 1 else np.inf
        share, shift = np.where(narrow, share, 0.0), np.where(narrow, 0.0, shift)
        wider[key] = boxes.box[key].widened(share, shift)
        # The forms rely on the variable's sign.
        if each.variable.sign:
            unknown |= (wider[key].low <= 0) & ~narrow & (each.value.sign < each.variable.sign)
        for form, (before, earlier) in moved.items():
            if (power := dict(form.powers).get(each.variable)) is None:
                unknown |= key in form.variables
                continue
            unknown |= (
                np.any(before)
                or np.any(earlier)
                or key in (form / alone(each.variable, power)).variables
            )
            unknown |= abs(power) > 64
            scale = boxes.of(form / alone(each.variable)).most if power == 1 else np.inf
            moved[form] = times(share, 1.001 * abs(float(power))), times(shift, scale)
    return boxes.at(np.arange(boxes.count), wider), moved, unknown


def apart(own: Step, other: Step, errors: Errors, relative: bool) -> Array:
    """The bound in the sliver, with nothing known of how the formulas meet."""
    boxes = errors.boxes
    exact, value = errors.value(own).exact, errors.value(other)
    gap = (value.exact - exact) & boxes.of(boxes.shared.forms.apply("sub", other.form, own.form))
    bound = total(gap.most, value.error)
    if relative:
        bound = over(bound, exact.least)
        if own.form.coefficient:
            ratio = boxes.of(other.form / own.form).widened(value.share, 0.0)
            bound = np.where(exact.least > 0, np.minimum(bound, (ratio - ONE).most), bound)
    return np.where(errors.failed(other) | errors.failed(own), np.inf, bound)
