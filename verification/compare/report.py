"""The outcome of a comparison, and its text."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from ...common.blocks import as_html, Block, Paragraph, Table
from ...common.reports import Report
from ..sampling import rounded
from ..scoring import describe_point


@dataclass(frozen=True)
class Comparison(Report):
    """True if enough points were judged and the subject agrees at each; as text, the report."""

    model: str
    output: str
    passed: bool
    tolerance: float
    points: int  # at which the subject was asked
    disagreements: int
    worst_error: float | None  # relative, among the numbers that the subject returned
    worst_at: Mapping[str, float] | None
    region: str = ""
    counterexample: Mapping[str, Any] | None = None  # inputs, expected, got
    causes: Sequence[str] = ()
    failures: Mapping[str, int] = field(default_factory=dict)  # what came in place of a number
    remarks: Sequence[str] = ()
    judged: int = 0
    not_judged: Mapping[str, int] = field(default_factory=dict)  # of `points`, by reason
    left_out: Mapping[str, int] = field(default_factory=dict)  # samples not put to it, by reason
    inconclusive: str = ""  # why agreement at the points judged would not be enough

    def _content(self) -> dict[str, Any]:
        return asdict(self)

    def _blocks(self, verbose: bool) -> list[Block]:
        headline, *details = self._lines()
        return [Paragraph(headline, hanging=4), *(Paragraph(line, 2, 2) for line in details)]

    def _repr_html_(self) -> str:
        headline, *details = self._lines()
        rows = [line.split(": ", 1) if ": " in line else ["", line] for line in details]
        return as_html([Paragraph(headline), Table(rows)])

    def __repr__(self) -> str:
        return "\n  ".join(self._lines())

    __str__ = __repr__

    def _lines(self) -> list[str]:
        lines = [
            f"{self.output} of {self.model}: the function {self._verdict()} "
            f"(tolerance {self.tolerance:g})"
        ]
        if self.worst_error is not None and self.worst_at:
            lines.append(
                f"worst error: {self.worst_error:.3g} relative, at "
                f"{describe_point(rounded(self.worst_at, 8))}"
            )
        lines += [f"it {what} at {_points(count)}" for what, count in self.failures.items()]
        lines += [f"region: {self.region}"] if self.region else []
        if example := self.counterexample:
            got = example["got"]
            lines.append(
                f"counterexample: at {describe_point(example['inputs'])} it "
                f"{got if isinstance(got, str) else f'gives {got:.10g}'}, "
                f"for {example['expected']:.10g}"
            )
        lines += [f"likely cause: {cause}" for cause in self.causes]
        lines += [f"inconclusive: {self.inconclusive}"] if self.inconclusive else []
        lines += [f"not judged: {_points(n)}, where {why}" for why, n in self.not_judged.items()]
        lines += [f"left out: {_points(n)} {why}" for why, n in self.left_out.items()]
        return lines + [f"note: {remark}" for remark in self.remarks]

    def _verdict(self) -> str:
        if self.disagreements:
            return f"DISAGREES at {self.disagreements} of {self.points} points"
        if not self.passed:
            return "CANNOT BE JUDGED"
        if self.judged < self.points:
            return f"agrees at the {self.judged} of {self.points} points that could be judged"
        return f"agrees at all {self.points} points"


def _points(count: int) -> str:
    return f"{count} point{'s' * (count != 1)}"
