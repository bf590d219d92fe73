"""Try a change to a workbook at a few points, to see whether the result comes right."""

import math
from collections.abc import Mapping, Sequence

from headloss.verification.compare.harness import Harness, Trial

from .book import Content, Place
from .calculation import Calculation
from .edits import Literal, with_values

MOST_CALCULATIONS = 10_000  # a count, so that a busy machine finds what an idle one does
_WRONG_POINTS, _RIGHT_POINTS = 8, 4
Entries = Mapping[Place, Content]


class Exhausted(Exception):
    pass


class Probe:
    def __init__(
        self, sheet: Calculation, harness: Harness, wrong: Sequence[Trial], trials: Sequence[Trial]
    ) -> None:
        self.sheet, self.book, self.harness = sheet, sheet.book, harness
        self.tolerance = max(harness.tolerance, 1e-12)
        wrong = sorted(wrong, key=lambda each: (isinstance(each.answer, str), -each.error))
        self.wrong = wrong[:: -(-len(wrong) // _WRONG_POINTS)]
        right = [each for each in trials if each.agrees and each.error <= harness.tolerance]
        self.points = [*self.wrong, *right[:_RIGHT_POINTS]]
        self.mended: dict[Literal, float] = {}  # these hold in every calculation
        self._calculations = 0

    def entries(self, trial: Trial, changes: Entries) -> dict[Place, Content]:
        self._calculations += 1
        if self._calculations > MOST_CALCULATIONS:
            raise Exhausted
        values = {key: trial.value(key) for key in self.sheet.links}
        arguments = {key: math.nan if x is None else x for key, x in values.items()}
        return {
            **self.sheet.entries(arguments),
            **with_values(self.book, self.mended),
            **changes,
        }

    def miss(self, trial: Trial, changes: Entries) -> float:
        answer = self.sheet.answer(self.entries(trial, changes))
        if isinstance(answer, str):
            return math.inf
        return (answer - trial.expected) / (abs(trial.expected) or 1)

    def cures(self, changes: Entries) -> bool:
        return all(abs(self.miss(each, changes)) <= self.tolerance for each in self.points)
