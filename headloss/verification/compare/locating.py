"""Where a subject disagrees, and a counterexample in round numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .harness import Harness, Trial


@dataclass(frozen=True)
class Region:
    """The range of one quantity that holds all disagreement, and the least agreement."""

    quantity: str
    low: float
    high: float
    agreeing_inside: int
    agreeing_outside: int

    def __str__(self) -> str:
        inside = (
            f"{self.agreeing_inside} agreeing points lie"
            if self.agreeing_inside
            else "no agreeing point lies"
        )
        return f"{self.quantity} from {self.low:.4g} to {self.high:.4g} ({inside} in that range)"


def region_of(harness: Harness, trials: Sequence[Trial]) -> Region | None:
    """None if no quantity sets the disagreement apart."""
    model = harness.model
    deciding = sorted({key for branch in model.branches for key in branch.condition.names})
    ratios = [
        key for key in model.equations_for if not model.symbols[key].unit and key != harness.output
    ]
    regions = []
    for key in dict.fromkeys([*deciding, *model.input, *ratios]):
        wrong = [each.value(key) for each in trials if not each.agrees]
        known = [value for value in wrong if value is not None]
        if len(known) == len(wrong):
            low, high = min(known), max(known)
            right = [each.value(key) for each in trials if each.agrees]
            inside = sum(value is not None and low <= value <= high for value in right)
            regions.append(Region(key, low, high, inside, len(right) - inside))
    best = min(regions, key=lambda region: region.agreeing_inside, default=None)
    return (
        best
        if best and best.agreeing_outside > max(best.agreeing_inside, len(trials) // 50)
        else None
    )


def rounded_counterexample(harness: Harness, worst: Trial) -> Trial:
    """Each input with as few digits as keep a good part of the error, and keep off a boundary."""
    best = worst
    for _ in range(2):
        for key in (key for key, value in worst.inputs.items() if not math.isnan(value)):
            for digits in range(1, 8):
                value = float(f"{best.inputs[key]:.{digits}g}")
                tried = (
                    best if value == best.inputs[key] else harness.trial(best.inputs | {key: value})
                )
                if not tried or not tried.differs or tried.error < worst.error / 4:
                    continue
                if worst.verdict.on_boundary or not tried.verdict.on_boundary:
                    best = tried
                    break
    return best
