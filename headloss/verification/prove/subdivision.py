"""Branch and bound: halve the boxes with the largest bounds, while that gains and work is left.

Nothing here can make a bound untrue, so long as each task's boxes go on covering its points.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from ..branch_and_bound import geometric_middle, halves
from ..interval_arithmetic import Array, times
from .tasks import Task

# Each is a multiple of the largest bound at a single point, which no halving gets below.
_GOOD_ENOUGH_AT_FIRST, _GOOD_ENOUGH_AT_LAST = 1.04, 2.0
_GOOD_ENOUGH_IN_OVERTIME = 4.0
_FAR = 1e3
_FIRST_BOXES = 256
_MOST_AT_ONCE = 3000
_MOST_VALUES = 1_000_000  # steps times boxes, each of which takes some 200 bytes
_MOST_ROUNDS = 200
_PROBES = 100


@dataclass
class _Boxes:
    low: Array
    high: Array
    cuts: Array  # how often each variable was halved
    bound: Array
    cause: Array
    sliver: Array
    size: Array  # of the output, at most

    def __getitem__(self, index: Array) -> _Boxes:
        return _Boxes(*(getattr(self, each.name)[index] for each in fields(self)))

    def __add__(self, other: _Boxes) -> _Boxes:
        pairs = ((getattr(self, each.name), getattr(other, each.name)) for each in fields(self))
        return _Boxes(*map(np.concatenate, pairs))


@dataclass(frozen=True)
class Outcome:
    """The bound is infinite if there is none."""

    bound: float
    cause: str = ""
    near: Array = None  # the variables, where it is largest
    sliver: tuple[float, float] = (0.0, 0.0)
    scaled: float = math.inf  # the largest product of the bound and the output's size
    exhausted: bool = False


class _NoBound(Exception):
    """A single point has none, so no halving can help."""

    def __init__(self, cause: str, near: Array = None) -> None:
        self.outcome = Outcome(math.inf, cause, near)


class _Cover:
    """The boxes of one task."""

    def __init__(self, task: Task, relative: bool) -> None:
        self._task, self._relative = task, relative
        self._whole, self._read, self._shaping = (
            np.array([key in names for key in task.domain.box], dtype=bool)
            for names in (task.domain.whole, *task.variables())
        )
        self._shaping = self._shaping if relative else self._read
        self._at_once = min(_MOST_AT_ONCE, 100 + _MOST_VALUES // (1 + len(set(task.steps()))))
        self.attained = 0.0
        self._tops: list[float] = []  # before each round
        low, high = task.low, task.high
        cuts = np.zeros(low.shape, dtype=int)
        # A sliver is thin in one variable, which needs no halving.
        wide = self._shaping & (high - low > 1e-3 * np.maximum(abs(low), abs(high)))[0]
        for column in np.resize(np.flatnonzero(wide), int(math.log2(_FIRST_BOXES)) * wide.any()):
            low, high, cuts = self._halves(low, high, cuts, np.full(len(low), column))
            low, high, cuts = (each[np.all(low <= high, axis=1)] for each in (low, high, cuts))
        self.boxes = self._assessed(low, high, cuts, self._first_points())
        self.boxes = self.boxes[self.boxes.bound >= 0]

    @property
    def top(self) -> float:
        return float(self.boxes.bound.max(initial=0.0))

    def _first_points(self) -> Array:
        generator, low, high = random.Random(1), self._task.low, self._task.high
        shares = np.array([generator.random() for _ in range(_PROBES * low.size)])
        shares = np.clip(1.4 * shares.reshape(_PROBES, low.size) - 0.2, 0, 1)  # many at an end
        inside = np.where(low > 0, low * (high / low) ** shares, low * (1 - shares) + high * shares)
        return np.clip(np.where(shares == 1, high, np.nan_to_num(inside)), low, high)

    def _assessed(self, low: Array, high: Array, cuts: Array, points: Array) -> _Boxes:
        """Some single points go along, to show what can be attained."""
        points, count = np.where(self._whole, np.round(points), points), len(low)
        found = self._task.assess(
            np.vstack([low, points]), np.vstack([high, points]), self._relative
        )
        if np.any(lost := found.bound[count:] == np.inf):
            raise _NoBound(found.cause[count:][lost][0], points[lost][0])
        if self._relative and np.any(found.low[count:] > 0) and np.any(found.high[count:] < 0):
            raise _NoBound("the value changes sign")
        self.attained = max(self.attained, float(found.bound[count:].max()))
        size = np.maximum(-found.low, found.high)
        return _Boxes(
            low, high, cuts, *(a[:count] for a in (found.bound, found.cause, found.sliver, size))
        )

    def _halves(self, low: Array, high: Array, cuts: Array, column: Array) -> list[Array]:
        row, cut = np.arange(len(low)), np.arange(low.shape[1]) == column[:, None]
        middle = geometric_middle(low[row, column], high[row, column])[:, None]
        return [*halves(low, high, middle, cut, self._whole), np.tile(cuts + cut, (2, 1))]

    def _candidates(self, boxes: _Boxes, attained: float) -> Array:
        middle = geometric_middle(boxes.low, boxes.high)
        wide = self._read & (boxes.low < middle) & (middle < boxes.high)
        # Scales matter to a relative bound only through overflow, underflow and loose enclosures.
        usual = wide & self._shaping
        far = (boxes.bound > _FAR * attained) & (boxes.cuts.sum(axis=1) > 12)
        return np.where((far | ~usual.any(axis=1))[:, None], wide, usual)

    def _filled_up(self, boxes: _Boxes, attained: float) -> _Boxes:
        """A few boxes take almost as long as a few hundred, so they are first halved unseen."""
        while 8 * (candidates := self._candidates(boxes, attained)).sum() <= self._at_once / 2:
            column = np.where(candidates, self._turns(boxes), np.inf).argmin(axis=1)
            twice = boxes + boxes
            twice.low, twice.high, twice.cuts = self._halves(
                boxes.low, boxes.high, boxes.cuts, column
            )
            if not self._candidates(twice, attained).any(axis=1).all():
                break
            boxes = twice
        return boxes

    def _turns(self, boxes: _Boxes) -> Array:
        """Least for a variable that was seldom cut. Ties fall alike on every machine."""
        return boxes.cuts + 8 * ~self._shaping + 1e-3 * np.arange(len(self._shaping))

    def refine(self, attained: float, good_enough: float) -> bool:
        """Each of the worst boxes is tried in every variable, and the best pair of halves kept."""
        boxes = self.boxes
        index = np.flatnonzero(boxes.bound > good_enough * self._task.margin * attained)
        # Of those with no bound the smallest come first, so that a true singularity is soon met.
        index = index[np.lexsort((-boxes.cuts[index].sum(axis=1), -boxes.bound[index]))]
        trials = self._candidates(boxes[index[: self._at_once]], attained).sum(axis=1)
        self._tops.append(self.top)
        stalled = (
            len(self._tops) > 4
            and 0.99 * self._tops[-5] < self.top < 3 * self._task.margin * attained
        )
        if stalled or len(self._tops) > _MOST_ROUNDS or not len(trials) or not trials[0]:
            return False
        index = index[: self._at_once][(np.cumsum(2 * trials) <= self._at_once) & (trials > 0)]
        worst = self._filled_up(boxes[index], attained)
        candidates = self._candidates(worst, attained)
        row, column = np.nonzero(candidates)
        tried, whole = worst[row], worst[np.tile(row, 2)]
        points = geometric_middle(worst.low[:_PROBES], worst.high[:_PROBES])
        low, high, cuts = self._halves(tried.low, tried.high, tried.cuts, column)
        parts = self._assessed(low, high, cuts, points)

        def excess(bound: Array) -> Array:
            return np.log(np.clip(bound / (attained or 1e-300), 1.0, 1e300))

        turn = 0.01 * np.minimum(excess(tried.bound), 1.0) * self._turns(worst)[row, column]
        scores = np.full(candidates.shape, np.inf)
        pairs = parts.bound.reshape(2, -1)
        pairs = np.where(pairs < 0, pairs[::-1], pairs)  # to shed an empty half gains nothing
        scores[row, column] = excess(pairs).sum(axis=0) + turn
        best = np.tile(column == scores.argmin(axis=1)[row], 2)
        worse = parts.bound > whole.bound  # then the bound of the whole box serves
        parts.cause = np.where(worse, whole.cause, parts.cause)
        parts.bound = np.minimum(parts.bound, whole.bound)
        parts.sliver = np.where(worse[:, None], whole.sliver, parts.sliver)
        self.boxes = (
            boxes[np.delete(np.arange(len(boxes.bound)), index)] + parts[best & (parts.bound >= 0)]
        )
        return True


def subdivided(
    tasks: Sequence[Task], relative: bool, used: Callable[[], float], overtime: float = 1.0
) -> Outcome | None:
    """The largest bound of all, or None if no task has a point. `used` is a share of the budget.

    While the bound is still wide, the work may go on to `overtime` times the budget.
    """
    try:
        covers = [_Cover(task, relative) for task in tasks]
        while (share := used()) < overtime:
            worst = max(covers, key=lambda cover: cover.top, default=None)
            good_enough = _GOOD_ENOUGH_AT_FIRST * (1 - share) + _GOOD_ENOUGH_AT_LAST * share
            good_enough = good_enough if share < 1 else _GOOD_ENOUGH_IN_OVERTIME
            if not (worst and worst.refine(max(each.attained for each in covers), good_enough)):
                break
    except _NoBound as failure:
        return failure.outcome
    if not (kept := [cover.boxes for cover in covers if len(cover.boxes.bound)]):
        return None
    boxes = sum(kept[1:], kept[0])
    top = np.lexsort((boxes.cuts.sum(axis=1), boxes.bound))[-1]
    return Outcome(
        float(boxes.bound[top]),
        boxes.cause[top],
        geometric_middle(boxes.low[top], boxes.high[top]),
        (float(boxes.sliver[:, 0].max()), float(boxes.sliver[:, 1].max())),
        float(np.where(boxes.bound < np.inf, times(boxes.bound, boxes.size), np.inf).max()),
        share >= 1,
    )
