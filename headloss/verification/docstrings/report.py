"""The findings for a whole target: as text, as JSON and as a page."""

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from headloss.common.blocks import Block, Code, Display, Heading, Paragraph, PlainLine, Table
from headloss.common.reports import Report

from .findings import Finding, Verdict

_FEW = 20  # functions; up to so many are all listed


class DocsComparison(Report):
    """True if no function differs from its docstring, but for those that are accepted."""

    def __init__(
        self,
        target: str,
        findings: Sequence[Finding],
        skipped: Mapping[str, str],
        accepted: Sequence[str],
    ) -> None:
        self._target, self._findings, self._skipped = target, findings, skipped
        differing = [each for each in findings if each.verdict is Verdict.DIFFERS]
        self._new = [x for x in differing if not any(_names(x, entry) for entry in accepted)]
        self._accepted = [each for each in differing if each not in self._new]
        self._stale = [entry for entry in accepted if not any(_names(x, entry) for x in differing)]
        self.passed = not self._new

    def _content(self) -> Mapping[str, Any]:
        counts = Counter(each.verdict for each in self._findings)
        return {
            "passed": self.passed,
            "counts": {verdict: counts[verdict] for verdict in Verdict},
            "functions": [
                {"function": each.function} | asdict(each) | {"accepted": each in self._accepted}
                for each in self._findings
            ],
            "accepted_but_not_differing": self._stale,
            "not_imported": self._skipped,
        }

    def _headline(self) -> str:
        counts = Counter(each.verdict for each in self._findings)
        accepted = f" ({len(self._accepted)} accepted)" if self._accepted else ""
        return (
            f"{self._target}: {counts[Verdict.DIFFERS]} differ{accepted}, "
            f"{counts[Verdict.AGREES]} agree, {counts[Verdict.NOT_JUDGED]} not judged, "
            f"{counts[Verdict.NOT_READ]} not read"
        )

    def _blocks(self, verbose: bool) -> Iterator[Block]:
        for each in self._new:
            yield Paragraph(f"DIFFERS {each.function}")
            yield from (Table((), _details(each)), PlainLine())
        others = [each for each in self._findings if each not in self._new]
        if others and (verbose or len(self._findings) <= _FEW):
            rows = [(self._verdict(x), x.function, _with_assumptions(x)) for x in others]
            yield from (Table((), rows, indent=0), PlainLine())
        yield from self._notes()
        yield Paragraph(self._headline())

    def _verdict(self, finding: Finding) -> str:
        return "accepted" if finding in self._accepted else str(finding.verdict)

    def _notes(self) -> Iterator[Block]:
        for entry in self._stale:
            yield Paragraph(f"note: {entry} is accepted, but is not found to differ", hanging=2)
        for module, reason in self._skipped.items():
            yield Paragraph(f"note: {module} is left out: {reason}", hanging=2)

    def __repr__(self) -> str:
        causes = "".join(f"{x.function}: {x.cause or x.reason}; " for x in self._new)
        return f"<{causes}{self._headline()}>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an HTML page, on which each function's formulas stand with its finding."""
        from ..compare.page import write_page

        blocks = list(self._notes())
        for each in sorted(self._findings, key=lambda x: list(Verdict).index(x.verdict)):
            blocks.append(Heading(f"{each.function}: {self._verdict(each)}"))
            # What was not read may not be fit to typeset either.
            is_read = each.verdict is not Verdict.NOT_READ
            blocks += [Display(x) if is_read else Paragraph([Code(x)]) for x in each.formulas]
            blocks.append(Table((), _details(each)))
        write_page(Path(path), self._headline(), blocks, None)


def _names(finding: Finding, entry: str) -> bool:
    return entry in (finding.function, finding.function.rpartition(":")[2])


def _with_assumptions(finding: Finding) -> str:
    is_told = finding.assumptions and finding.verdict is Verdict.AGREES
    return finding.reason + (f", given that {'; '.join(finding.assumptions)}" if is_told else "")


def _details(finding: Finding) -> list[tuple[str, str]]:
    point = ", ".join(f"{key}={value!r}" for key, value in (finding.point or {}).items())
    rows = {
        "cause": finding.cause,
        "at": point,
        "result": finding.reason,
        "read as": "; ".join(finding.assumptions),
    }
    return [(label, text) for label, text in rows.items() if text]
