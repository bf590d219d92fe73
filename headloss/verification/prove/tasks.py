"""The parts of a proof: each case, and each sliver in which a kernel strays into another case."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from headloss.symbolic.definition.model import Definition

from ..interval_arithmetic import Array, Interval
from . import boundaries
from .boundaries import Crossing
from .cases import Case
from .domain import Domain
from .enclosures import Enclosures
from .errors import Errors
from .normal_forms import NotUnderstood, ONE, POSITIVE
from .results import APART
from .steps import Step

_SLICES = 16
_SLIGHT = 1e-9  # of the value; so small a step is not worth a remark
_UNBOUNDED = "the error has no bound"


@dataclass
class Assessment:
    """By box. One that holds no point of the task has a negative bound."""

    bound: Array
    cause: Array  # of a bound that is infinite, or that a boundary sets
    sliver: Array  # the relative and the absolute width of what is left out at a jump
    low: Array  # with `high`, where the output lies
    high: Array

    def raise_to(self, index: Array, bound: Array, cause: Array | str = "") -> None:
        self.cause[index] = np.where(bound > self.bound[index], cause, self.cause[index])
        self.bound[index] = np.maximum(self.bound[index], bound)


class Task:
    """The points of one case, at which the kernels compare as the equations do."""

    jump = ""
    margin = 1.0  # by which its bound is expected to lie above those of single points

    def __init__(self, case: Case, domain: Domain) -> None:
        self.case, self.domain = case, domain
        self.low, self.high = domain.corners

    @cached_property
    def results(self) -> list[Step]:
        return list(dict.fromkeys(run.result for run in self.case.runs if run.result))

    def steps(self) -> Iterator[Step]:
        return (step for result in self.results for step in result.ancestry)

    def variables(self) -> tuple[set[str], set[str]]:
        """Those that are read at all, and those that are more than a positive factor."""
        atoms = {atom for step in self.steps() for atom, _ in step.form.powers}
        shaping = (atom.variables for atom in atoms if atom.args or atom.sign < POSITIVE)
        tested = (form.variables for each in self.case.conditions for form in each.forms())
        return set().union(*tested, *(atom.variables for atom in atoms)), set().union(*shaping)

    def errors(self, boxes: Enclosures) -> Errors:
        return Errors(boxes, self.case.not_negative, {}, pivots=self.case.pivots)

    def may_hold(self, boxes: Enclosures) -> Array:
        inside = np.ones(boxes.count, dtype=bool)
        for condition in self.case.conditions:
            try:
                inside &= inside.any() and condition.may_hold(boxes)
            except NotUnderstood:
                continue
        return inside

    def shrink(self, passes: int) -> bool:
        """Cut off the slices of its box that hold no point of it. False if none is left."""
        count = self.low.shape[1]
        shares = np.linspace(0, 1, _SLICES + 1)[:, None]
        slices = 2 * _SLICES + 1
        column, rows = np.repeat(np.arange(count), slices), np.arange(count * slices)
        inner = [self.low / 2 + self.high / 2] * 2  # each end is looked for up to here
        for _ in range(passes if count else 0):
            parts = (
                a * (1 - shares) + b * shares
                for a, b in ((self.low, inner[0]), (inner[1], self.high))
            )
            cuts = np.maximum.accumulate(np.clip(np.vstack(list(parts)), self.low, self.high)).T
            low, high = (np.repeat(end, len(rows), axis=0) for end in (self.low, self.high))
            low[rows, column], high[rows, column] = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
            kept = self.may_hold(self.domain.boxes(low, high)).reshape(count, slices)
            if not kept.any(axis=1).all():
                return False
            first, last = kept.argmax(axis=1), slices - kept[:, ::-1].argmax(axis=1)
            self.low, *inner, self.high = (
                cuts[np.arange(count), place][None] for place in (first, first + 1, last - 1, last)
            )
            if kept[:, [0, -1]].all():
                break
        whole = np.array([key in self.domain.whole for key in self.domain.box], dtype=bool)
        self.low = np.where(whole, np.ceil(self.low), self.low)
        self.high = np.where(whole, np.floor(self.high), self.high)
        if np.any(self.low > self.high):
            return False
        return bool(count or self.may_hold(self.domain.boxes(self.low, self.high))[0])

    def assess(self, low: Array, high: Array, relative: bool) -> Assessment:
        """The ends have a row for each box, and a column for each variable."""
        count, boxes = len(low), self.domain.boxes(low, high)
        found = Assessment(
            np.full(count, -1.0),
            np.full(count, "", dtype=object),
            np.zeros((count, 2)),
            np.full(count, -np.inf),
            np.full(count, np.inf),
        )
        if len(index := np.flatnonzero(self.may_hold(boxes))):
            try:
                if self.case.problem:
                    raise NotUnderstood(self.case.problem)
                errors = self.errors(boxes if len(index) == count else boxes.at(index))
                self._bound(errors, index, found, relative)
                exact = self._output(errors)
                found.low[index], found.high[index] = exact.low, exact.high
            except NotUnderstood as error:
                found.raise_to(index, np.inf, str(error))
        return found

    def _output(self, errors: Errors) -> Interval:
        return errors.value(self.results[0]).exact

    def _bound(self, errors: Errors, index: Array, found: Assessment, relative: bool) -> None:
        for result in self.results:
            bound = errors.bound(result, relative)
            found.raise_to(index, bound, _causes(errors, bound, errors.value(result).exact))


class SliverTask(Task):
    """The points of one case, at which these kernels may take the way of one other case."""

    margin = 1.5  # single points seldom lie in it

    def __init__(self, task: Task, crossings: list[Crossing]) -> None:
        super().__init__(task.case, task.domain)
        self.low, self.high, self._crossings = task.low, task.high, crossings

    def steps(self) -> Iterator[Step]:
        for each in self._crossings:
            sides = [side for test in each.tests for side in (test.left, test.right)]
            for step in filter(None, (each.own.result, each.other.result, *sides)):
                yield from step.ancestry

    def may_hold(self, boxes: Enclosures) -> Array:
        errors = self.errors(boxes)
        crossed = [boundaries.may_cross(each, errors) for each in self._crossings]
        return super().may_hold(boxes) & np.any(crossed, axis=0)

    def _output(self, errors: Errors) -> Interval:
        return errors.boxes.of(self.results[0].form)

    def _bound(self, errors: Errors, index: Array, found: Assessment, relative: bool) -> None:
        meeting: list[Crossing] = []
        for each in self._crossings:
            own, other = each.own.result, each.other.result
            if own is None or other is None:
                raise NotUnderstood(each.other.problem)
            if boundaries.agrees(each, self.domain):
                bound = errors.bound(other, relative)
                found.raise_to(index, bound, _causes(errors, bound, errors.value(other).exact))
            elif boundaries.meets(each, self.case, self.domain):
                meeting.append(each)
            elif each.jump:
                self.jump = each.jump
                found.raise_to(index, 0.0)
                found.sliver[index] = np.maximum(found.sliver[index], _widths(each, errors))
            else:
                bound = boundaries.apart(own, other, errors, relative)
                bound = np.minimum(bound, boundaries.nearly(each, errors, self.domain, relative))
                causes = _causes(errors, errors.boxes.everywhere(bound), errors.value(own).exact)
                slight = bound < (_SLIGHT if relative else _SLIGHT * errors.value(own).exact.most)
                found.raise_to(index, bound, np.where((bound < np.inf) & ~slight, APART, causes))
        for bound, there, result in boundaries.across(meeting, errors, self.domain, relative):
            found.raise_to(index, bound, _causes(there, bound, there.value(result).exact))


def _widths(crossing: Crossing, errors: Errors) -> Array:
    """Of the comparisons' doubt: over the size of a side, and as it is."""
    found = np.zeros((errors.boxes.count, 2))
    for test in crossing.tests:
        sides = sorted((test.left.form, test.right.form), key=lambda form: not form.is_constant)
        for column, unit in enumerate((sides[0], ONE)):
            width = boundaries.width(test, errors, unit) if unit.coefficient else np.inf
            found[:, column] = np.maximum(found[:, column], width)
    return found


def _causes(errors: Errors, bound: Array, exact: Interval) -> Array:
    causes = np.full(len(bound), "", dtype=object)
    if np.any(lost := bound == np.inf):
        causes[lost] = _UNBOUNDED
        causes[lost & (exact.least == 0)] = "the value may be zero, or be lost as terms cancel"
        for cause, where in reversed(errors.causes):
            causes[lost & where] = cause
    return causes


def tasks_of(model: Definition, cases: list[Case], domain: Domain) -> Iterator[Task]:
    for case in cases:
        if not (case.has_value and (task := Task(case, domain)).shrink(3)):
            continue
        if case.problem or not (task.results and all(map(case.pivots.is_refused, task.results))):
            yield task
        errors = task.errors(domain.boxes(task.low, task.high))
        seen: set[object] = set()  # cases that only the equations tell apart share their slivers
        for other in cases if not case.problem else ():
            every = (boundaries.crossing(model, case, other, k) for k in range(len(case.runs)))
            distinct = {each.key: each for each in every if each}
            new = [each for key, each in distinct.items() if key not in seen]
            seen.update(distinct)
            possible = [each for each in new if boundaries.may_cross(each, errors)[0]]
            if possible and (sliver := SliverTask(task, possible)).shrink(2):
                yield sliver
