"""Test vectors, as a self-test holds them, and what a kernel gives for one."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

Inputs = dict[str, float]


class Expected(NamedTuple):
    """An exact value as the sum of two doubles, NaN if undefined, and the error allowed."""

    value: float = math.nan
    remainder: float = 0.0
    allowed: float = 0.0
    promised: bool = False  # the model's own fixed bound applies

    def error(self, got: float) -> float:
        if math.isnan(self.value) or not math.isfinite(got):
            return 0.0 if math.isnan(self.value) and math.isnan(got) else math.inf
        return abs(got - self.value - self.remainder)


@dataclass(frozen=True)
class Outcome:
    sign: int  # of the status
    outputs: Mapping[str, Expected]  # a published case leaves some out
    declined: bool = False  # a refusal that is allowed, but is no agreement


@dataclass(frozen=True)
class Vector:
    inputs: Inputs
    outcomes: tuple[Outcome, ...]  # the exact one first
    # "sample", "border", "tight" (a last digit decides its side), "bad", "case", and from the
    # searches for lost digits "cancelling" and "suspect" (which may cancel to the last digit).
    kind: str
    branches: tuple[str, ...] = ()
    orders: float = 0.0  # of magnitude between 1 and the farthest value on the way


def refusal(outputs: Iterable[str], declined: bool = False) -> Outcome:
    return Outcome(-1, dict.fromkeys(outputs, Expected()), declined)


@dataclass(frozen=True)
class Row:
    """What a kernel gave at one point."""

    status: int
    outputs: Mapping[str, float]
