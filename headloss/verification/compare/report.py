"""The outcome of a comparison, and its text."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from headloss.common.blocks import Block, Paragraph, Table
from headloss.common.blocks_as_html import as_html
from headloss.common.deviations import points
from headloss.common.reads import files_read, one_run
from headloss.common.reports import Report

from ..sampling import rounded
from ..scoring import describe_point
from .page import write_page
from .plot import Plotted

_ROWS_SHOWN = 40
_PYTEST_SHOWS = 240  # characters; of a longer text it cuts out the middle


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
    subject: str = "function"  # or workbook, or table
    cell: str = ""  # of a workbook: the first that departs, if that is established
    rows: Sequence[Mapping[str, Any]] = ()  # of a table: row, expected, got, difference, verdict
    _plotted: Plotted | None = field(default=None, compare=False)
    _read: frozenset[Path] = field(default_factory=files_read, compare=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report as one HTML page, with a plot of the error."""
        headline, *details = self._lines()
        blocks = [Table((), _labelled(details)), *self._rows(len(self.rows))]
        with one_run(self._read):
            write_page(Path(path), headline, blocks, self._plotted)

    def _content(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}

    def _rows(self, most: int) -> list[Block]:
        """Those that disagree are the last to be left out."""
        ranked = sorted(
            self.rows, key=lambda row: (row["verdict"] != "differs", row["verdict"] == "agrees")
        )
        table = [
            [
                str(row["row"]),
                *(
                    "" if row[key] is None else format(row[key], style)
                    for key, style in (
                        ("got", ".10g"),
                        ("expected", ".10g"),
                        ("difference", "+.2g"),
                    )
                ),
                row["verdict"],
            ]
            for row in sorted(ranked[:most], key=lambda row: row["row"])
        ]
        if not table:
            return []
        header = ["row", "theirs", "ours", "relative", "verdict"]
        more = f"and {len(ranked) - most} more rows, which --json and --report give"
        return [Table(header, table), *[Paragraph(more, 2)] * (len(ranked) > most)]

    def _blocks(self, verbose: bool) -> list[Block]:
        headline, *details = self._lines()
        paragraphs = [Paragraph(line, 2, 2) for line in details]
        return [Paragraph(headline, hanging=4), *paragraphs, *self._rows(_ROWS_SHOWN)]

    def _repr_html_(self) -> str:
        headline, *details = self._lines()
        return as_html(
            [Paragraph(headline), Table((), _labelled(details)), *self._rows(_ROWS_SHOWN)]
        )

    def __str__(self) -> str:
        return "\n  ".join(self._lines())

    def __repr__(self) -> str:
        """The cause first, and no more than pytest shows of a failed assert."""
        headline, *details = self._lines()
        if self.passed:
            return str(self)
        why = 1 if self.causes or self.inconclusive else 0
        lines = [*details[:why], headline, *details[why:]]
        first = lines[0]
        for line in lines[1:]:
            first += f"; {line}" * (len(first) + len(line) + 2 <= _PYTEST_SHOWS)
        return first

    def _lines(self) -> list[str]:
        digits = "to its printed digits, or " * bool(self.rows)
        lines = [
            f"{self.output} of {self.model}: the {self.subject} {self._verdict()} "
            f"({digits}tolerance {self.tolerance:g})"
        ]
        lines += [f"likely cause: {cause}" for cause in self.causes]
        lines += [f"inconclusive: {self.inconclusive}"] if self.inconclusive else []
        if self.worst_error is not None and self.worst_at:
            lines.append(
                f"worst sampled error: {self.worst_error:.3g} relative, at "
                f"{describe_point(rounded(self.worst_at, 8))}"
            )
        lines += [f"it {what} at {points(count)}" for what, count in self.failures.items()]
        lines += [f"region: {self.region}"] if self.region else []
        if example := self.counterexample:
            got = example["got"]
            lines.append(
                f"counterexample: at {describe_point(example['inputs'])} it "
                f"{got if isinstance(got, str) else f'gives {got:.10g}'}, "
                f"for {example['expected']:.10g}"
            )
        lines += [f"not judged: {points(n)}, where {why}" for why, n in self.not_judged.items()]
        lines += [f"left out: {points(n)} {why}" for why, n in self.left_out.items()]
        return lines + [f"note: {remark}" for remark in self.remarks]

    def _verdict(self) -> str:
        if self.disagreements:
            return f"DISAGREES at {self.disagreements} of {self.points} points"
        if not self.passed:
            return "CANNOT BE JUDGED"
        if self.judged < self.points:
            return f"agrees at the {self.judged} of {self.points} points that could be judged"
        return f"agrees at all {self.points} points"


def _labelled(lines: Sequence[str]) -> list[list[str]]:
    return [line.split(": ", 1) if ": " in line else ["", line] for line in lines]
