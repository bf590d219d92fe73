"""The report of `verify`."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from headloss.common.blocks import Block
from headloss.common.reports import Report
from headloss.verification import verify
from headloss.verification.cases.diagnosis import diagnose

from .measurements import series_as_json
from .verify_text import report_blocks


class VerifyReport(Report):
    """True if every model is verified. Its keys are `passed`, `seed`, `not_run` and `models`."""

    def __init__(self, found: verify.Report) -> None:
        self._found, self.passed = found, found.passed
        self._advice = [
            diagnose(each.model, [result.case for result in each.cases]) for each in found.models
        ]

    def _content(self) -> dict[str, Any]:
        return {
            "passed": self.passed,
            "seed": self._found.seed,
            "not_run": self._found.not_run,
            "models": [
                _as_json(each) | {"suggested_edits": edits}
                for each, edits in zip(self._found.models, self._advice, strict=True)
            ],
        }

    def _blocks(self, verbose: bool) -> Iterator[Block]:
        return report_blocks(self._found, self._advice, verbose)

    def __repr__(self) -> str:
        models, lines = self._found.models, []
        for each, edits in zip(models, self._advice, strict=True):
            lines += [f"FAILED {each.model.name}: {problem}" for problem in each.problems]
            lines += [f"  every value would agree with {edit}" for edit in edits]
        if not lines:
            kernels = dict.fromkeys(kernel for each in models for kernel in each.scores)
            names = ", ".join(each.model.name for each in models)
            lines = [f"verified at sampled points: {names}, in {', '.join(kernels)}"]
        skipped = self._found.missing
        return "\n".join([*lines, *(f"not run: {key} ({why})" for key, why in skipped.items())])


def _as_json(report: verify.ModelReport) -> dict[str, Any]:
    cases = [
        {
            "name": result.case.name,
            "source": result.case.source,
            "evidence": result.case.evidence,
            "inferred": result.case.inferred,
            "passed": not result.problem,
            "values": {
                key: {
                    "printed": result.case.values[key].text,
                    "known_disagreement": result.case.values[key].disagrees,
                    "oracle": exact,
                    "kernels": {kernel: values.get(key) for kernel, values in by_kernel.items()},
                }
                for key, exact in result.values.items()
            },
        }
        for result, by_kernel in zip(report.cases, report.case_values, strict=True)
    ]
    kernels = {
        kernel: {
            "failures": score.failures,
            "declined": score.declined,
            "worst_error": {key: asdict(error) for key, error in score.largest.items()},
        }
        for kernel, score in report.scores.items()
    }
    return {
        "model": report.model.name,
        "passed": not report.problems,
        "problems": report.problems,
        "cases": cases,
        "measurements": list(map(series_as_json, report.measurements)),
        "points": report.coverage.points.total(),
        "not_judged": [each.as_json() for each in report.coverage.not_judged],
        "points_by_branch": report.branches,
        "kernels": kernels,
    }
