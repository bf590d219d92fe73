"""A model beside a series of measurements: bias and scatter, and the words for them."""

import statistics
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from .wrapping import one_line

NOBODY_KNOWS = (
    "No measurement has been held against this model, so nobody here knows how far it is from "
    "reality."
)
EXPLANATION = (
    "A deviation is the model's value less the measured one. Bias is their mean, and scatter their "
    "standard deviation. Both hold for the conditions of the experiment only."
)
_MOST_FAILURES_NAMED = 3
_ROUNDING = 1 + 1e-9  # so that a deviation of exactly the tolerance is within it


@dataclass(frozen=True)
class Reading:
    """One measured value, and the model's at the same inputs, both in the quantity's unit."""

    name: str
    text: str  # as typed
    measured: float
    inputs: Mapping[str, float]
    at: Mapping[str, float]  # the inputs, and what the model's plots have along their x axes
    computed: float | None = None
    shown: str = "-"  # the model's value, in the unit that was typed
    subtracted: float = 0.0  # from the model's value, as the experimenters did from theirs
    refusal: str = ""  # why the model has no value
    outside: str = ""  # the first limit of validity that the point breaks
    tolerance: str = ""  # as typed
    allowed: float | None = None
    disagrees: bool = False  # it is known to lie beyond its tolerance
    shifted: bool = False  # typed in a unit such as degC, whose zero is not the quantity's

    @property
    def left_out(self) -> str:
        """Why no statistic counts it. Zero for zero, as without flow, shows nothing."""
        return self.refusal or "both values are zero" * (self.measured == self.computed == 0)

    def deviation(self, relative: bool) -> float | None:
        if self.computed is None or (relative and not self.measured):
            return None
        return (self.computed - self.measured) / (abs(self.measured) if relative else 1)

    @property
    def passed(self) -> bool | None:
        """Without a tolerance, it neither passes nor fails."""
        if self.allowed is None:
            return None
        difference = self.deviation(relative=False)
        within = difference is not None and abs(difference) <= self.allowed * _ROUNDING
        return within != self.disagrees


@dataclass(frozen=True)
class Spread:
    """Of the deviations: as shares of the measured values, or else in the quantity's unit."""

    count: int
    relative: bool
    bias: float
    scatter: float | None  # one point has none
    lowest: float
    highest: float
    unit: str

    @classmethod
    def of(cls, readings: Sequence[Reading], unit: str, shares: bool = True) -> "Spread | None":
        """Shares mean nothing where the measured values reach zero, or have two zeros."""
        if not readings:
            return None
        measured = [reading.measured for reading in readings]
        shares = shares and not any(reading.shifted for reading in readings)
        relative = shares and (min(measured) > 0 or max(measured) < 0)
        found = [reading.deviation(relative) or 0.0 for reading in readings]
        scatter = statistics.stdev(found) if found[1:] else None
        bias = statistics.fmean(found)
        return cls(len(found), relative, bias, scatter, min(found), max(found), unit)

    def amount(self, value: float, sign: str = "+") -> str:
        return amount(value, self.relative, self.unit, sign)

    @property
    def cells(self) -> list[str]:
        """The number of points, the bias, the scatter, and the range."""
        if self.scatter is None:
            return ["1", self.amount(self.bias), "-", "-"]
        reach = f"{self.amount(self.lowest).partition(' ')[0]} to {self.amount(self.highest)}"
        return [str(self.count), self.amount(self.bias), self.amount(self.scatter, ""), reach]

    @property
    def brief(self) -> str:
        _, bias, scatter, _ = self.cells
        return bias if self.scatter is None else f"{bias.partition(' ')[0]} ± {scatter}"

    def __str__(self) -> str:
        count, bias, scatter, reach = self.cells
        if self.scatter is None:
            return f"off by {bias} at its one point"
        return f"bias {bias}, scatter {scatter}, range {reach}, at {count} points"


def amount(value: float, relative: bool, unit: str, sign: str = "+") -> str:
    """To two significant digits, or to the last whole one."""
    size = 100 * value if relative else value
    digits = f"{size:{sign}.0f}" if 9.95 <= abs(size) < 1e6 else f"{size:{sign}#.2g}"
    return f"{digits if size else 0} {'%' if relative else unit}".rstrip()


def points(count: int) -> str:
    return f"{count} point" + "s" * (count != 1)


@dataclass(frozen=True)
class Series:
    """The measurements of one quantity in one experiment."""

    label: str
    source: str
    notes: Sequence[str]
    quantity: str
    unit: str
    less: Sequence[str]  # the factors of what the experimenters subtracted
    readings: Sequence[Reading]

    @property
    def subject(self) -> str:
        return self.quantity + f" less {'*'.join(self.less)}" * bool(self.less)

    @cached_property
    def counted(self) -> list[Reading]:
        return [each for each in self.readings if not each.left_out and not each.outside]

    @cached_property
    def spread(self) -> Spread | None:
        """Within the model's validity range."""
        return Spread.of(self.counted, self.unit)

    @cached_property
    def spread_outside(self) -> Spread | None:
        outside = [each for each in self.readings if each.outside and not each.left_out]
        return Spread.of(outside, self.unit)

    def deviation_text(self, reading: Reading) -> str:
        spread = self.spread_outside if reading.outside else self.spread
        if spread is None or reading.left_out:
            return "-"
        return spread.amount(reading.deviation(spread.relative) or 0.0)

    @property
    def passed(self) -> bool | None:
        verdicts = {reading.passed for reading in self.readings} - {None}
        return all(verdicts) if verdicts else None

    @property
    def summary(self) -> str:
        within = f"{self.spread or 'no point within the validity range can be compared'}."
        outside = [f"Outside the validity range: {each}." for each in [self.spread_outside] if each]
        return " ".join([within, *outside, *self.remarks])

    @property
    def remarks(self) -> list[str]:
        found = []
        if left_out := [reading for reading in self.readings if reading.left_out]:
            first = left_out[0]
            found.append(f"Left out: {points(len(left_out))}. At {first.name}, {first.left_out}.")
        if judged := [reading for reading in self.readings if reading.allowed is not None]:
            within = sum(reading.passed != reading.disagrees for reading in judged)
            found.append(f"Within tolerance: {within} of {points(len(judged))}.")
        return found

    def problems(self) -> Iterator[str]:
        failed = [reading for reading in self.readings if reading.passed is False]
        for reading in failed[:_MOST_FAILURES_NAMED]:
            yield f"{reading.name}: {self.problem_with(reading)}"
        if more := len(failed[_MOST_FAILURES_NAMED:]):
            yield f"{self.label}: {self.subject} fails its tolerance at {points(more)} more"

    def problem_with(self, reading: Reading) -> str:
        if reading.computed is None:
            return f"{self.subject} was measured as {reading.text}, but {reading.refusal}"
        relative = reading.tolerance.endswith("%") and bool(reading.measured)
        off = amount(reading.deviation(relative) or 0.0, relative, self.unit)
        verdict = "marked as a disagreement, but within" if reading.disagrees else "beyond"
        return (
            f"{self.subject} is {reading.shown} against the measured {reading.text}: off by {off}, "
            f"which is {verdict} the tolerance of {reading.tolerance}"
            + "; a share of zero allows nothing, so give an amount"
            * (not reading.allowed and not reading.measured)
            + f"; the point is {reading.outside}" * bool(reading.outside)
        )


def problems_of(measurements: Iterable[Series]) -> list[str]:
    return [one_line(problem) for series in measurements for problem in series.problems()]
