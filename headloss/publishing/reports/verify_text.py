"""What `verify` prints: a line for each of several models, and everything about a failure."""

import math
from collections.abc import Iterator, Mapping, Sequence

from headloss.common.blocks import Block, Heading, Paragraph, PlainLine, Table
from headloss.symbolic.units.conversion import conversion
from headloss.verification.cases.checks import CaseResult
from headloss.verification.cases.reading import KIND_NAMES
from headloss.verification.scoring import describe_point, Error, Score
from headloss.verification.verify import ModelReport, Report

from .measurements import measurement_blocks, overview_blocks

_MOST_VALUES_SHOWN = 3  # of a published case, in a model's line
_MOST_MODELS_LISTED = 10  # more would not fit on one screen
Cases = Sequence[tuple[CaseResult, Mapping[str, Mapping[str, float]]]]


def report_blocks(
    report: Report, advice: Sequence[Sequence[str]], verbose: bool
) -> Iterator[Block]:
    brief = len(report.models) > 1 and not verbose
    for each in report.models:
        if not brief or each.problems:
            yield from _model_blocks(each, verbose)
    if len(report.models) > 1 and (verbose or len(report.models) <= _MOST_MODELS_LISTED):
        yield from _summary_blocks(report.models)
    if brief:
        yield from _totals_blocks(report.models)
    for target, reason in (report.missing if brief else report.not_run).items():
        yield Paragraph(f"Not run: {target} ({reason})")
    for each, edits in zip(report.models, advice, strict=True):
        for problem in each.problems:
            yield Paragraph(f"FAILED {each.model.name}: {problem}")
        for edit in edits:
            yield Paragraph(f"every value would agree with {edit}", indent=2)
    passed = sum(not each.problems for each in report.models)
    yield PlainLine(
        f"{passed} of {len(report.models)} models verified. Errors are sampled, not proved."
    )


def _summary_blocks(models: Sequence[ModelReport]) -> Iterator[Block]:
    rows = []
    for each in models:
        errors = [worst[1].relative for s in each.scores.values() if (worst := _worst(s, each))]
        unjudged = sum(gap.points for gap in each.coverage.not_judged)
        counts = {
            label.removesuffix("-computed"): sum(
                len(r.values) for r in each.cases if r.case.evidence == kind
            )
            for kind, label in KIND_NAMES.items()
        }
        evidence = ", ".join(f"{count} {label}" for label, count in counts.items() if count)
        rows.append(
            [
                each.model.name,
                "FAILED" if each.problems else "ok",
                f"{max(errors):.0e}" if errors else "-",
                str(unjudged or "-"),
                evidence or "none",
            ]
        )
    yield Table(["model", "", "worst error", "not judged", "reference values"], rows, indent=0)
    yield from overview_blocks({each.model.name: each.measurements for each in models})


def _totals_blocks(models: Sequence[ModelReport]) -> Iterator[Block]:
    if examples := [row for each in models for row in _worked_examples(each)]:
        yield PlainLine("\n" * (len(models) <= _MOST_MODELS_LISTED) + "Published worked examples")
        yield Table(["", "", "source", "ours", ""], examples)
    results = [result for each in models for result in each.cases]
    published = sum(len(each.values) for each in results if each.case.evidence == "published")
    kernels = dict.fromkeys(kernel for each in models for kernel in each.scores)
    points = sum(each.coverage.points.total() for each in models)
    unjudged = sum(gap.points for each in models for gap in each.coverage.not_judged)
    yield PlainLine()
    yield Paragraph(
        f"Checked {sum(len(each.values) for each in results)} reference values, of which "
        f"{published} are published, and {points} points ({unjudged} not judged) in these kernels: "
        f"{', '.join(kernels) or 'none'}. Name a model, or add --verbose, for the details."
    )


def _worked_examples(report: ModelReport) -> list[list[str]]:
    """The main result of each published case that prints its working too."""
    rows = []
    for result in report.cases:
        main = [key for key in report.model.headline if key in result.values]
        if result.case.evidence == "published" and main and len(result.values) > _MOST_VALUES_SHOWN:
            ours = _as_printed(result, main[0], result.values[main[0]])
            printed = result.case.values[main[0]].text
            rows.append([report.model.name, main[0], printed, ours, result.case.name])
    return rows


def _model_blocks(report: ModelReport, verbose: bool) -> Iterator[Block]:
    yield Heading(report.model.name)
    pairs = list(zip(report.cases, report.case_values, strict=True))
    for kind, source in dict.fromkeys((r.case.evidence, r.case.source) for r in report.cases):
        yield Paragraph(f"{KIND_NAMES[kind].capitalize()} values: {source}")
        yield from _cases_blocks(
            [p for p in pairs if (p[0].case.evidence, p[0].case.source) == (kind, source)]
        )
    yield from measurement_blocks(report.measurements, verbose)
    if not report.cases and all(series.passed is None for series in report.measurements):
        yield PlainLine("No reference case: only the kernels are checked, not the equations.")
    published = [each for each in report.cases if each.case.evidence == "published"]
    tested = {branch for each in published for branch in each.branches}
    if not published:
        yield PlainLine("No published value tests this model.")
    elif untested := [branch for branch in report.model.branch if branch not in tested]:
        yield Paragraph(f"No published value rests on: {'; '.join(untested)}.")
    points = report.coverage.points
    cancelling = points["cancelling"] + points["suspect"]
    yield Paragraph(
        f"Kernels against the oracle, at {points['sample']} samples, "
        + f"{cancelling} points that cancel, " * bool(cancelling)
        + f"{points['border'] + points['tight']} points at boundaries "
        + f"and {points['bad']} bad inputs:"
    )
    yield from _scores_blocks(report)
    for gap in report.coverage.not_judged:
        yield Paragraph(f"Not judged: {gap}.", indent=2)
    for kernel, score in report.scores.items():
        if score.declined:
            yield Paragraph(
                f"Not judged: {score.declined} samples too far from 1 for {kernel}.", indent=2
            )
    for promise in report.model.accuracy:
        yield Paragraph(f"The bound includes: {promise}.", indent=2)
    yield PlainLine()


def _worst(score: Score, report: ModelReport) -> tuple[str, Error] | None:
    """Among the main outputs."""
    main = [item for item in score.largest.items() if item[0] in report.model.headline]
    return max(main or score.largest.items(), key=lambda item: item[1].relative, default=None)


def _scores_blocks(report: ModelReport) -> Iterator[Block]:
    """With the closest that any output comes to its bound."""
    rows, found = [], []
    for kernel, score in report.scores.items():
        if worst := _worst(score, report):
            (key, error), share = worst, max(each.share for each in score.closest.values())
            rows.append(
                [kernel, f"{error.relative:.1e} in {key}", f"{error.ulps:.3g}", f"{share:.0%}"]
            )
            found.append(error)
        else:
            rows.append([kernel, "-", "-", "-"])
    yield Table(["kernel", "worst error", "ULP", "of bound"], rows)
    if found and (at := max(found, key=lambda error: error.relative).at):
        where = describe_point({name: float(f"{value:.4g}") for name, value in at.items()})
        yield Paragraph(f"The worst is at {where}.", indent=2)


def _as_printed(result: CaseResult, key: str, value: float | None) -> str:
    """In the source's unit, with one more digit than it prints."""
    printed = result.case.values[key]
    if value is None:
        return "-"
    factor, offset = conversion(printed.unit, result.units[key])
    return f"{(float(value) - offset) / factor:.{min(printed.digits + 1, 17)}g}"


def _farthest(values: Sequence[float], exact: float | None) -> float | None:
    return max(values, key=lambda x: (math.isnan(x), abs(x - float(exact or 0))), default=None)


def _cases_blocks(cases: Cases) -> Iterator[Block]:
    """More kernels than fit share a column, which shows the one farthest from the oracle."""
    kernels = list(dict.fromkeys(kernel for _, values in cases for kernel in values))
    columns = {name: [name] for name in kernels} if len(kernels) < 3 else {"kernels": kernels}
    rows = []
    for result, by_kernel in cases:
        for key, exact in result.values.items():
            printed = result.case.values[key]
            got = {name: values[key] for name, values in by_kernel.items() if key in values}
            shown = [
                _farthest([got[k] for k in own if k in got], exact) for own in columns.values()
            ]
            agree = printed.accepts(exact) and all(map(printed.accepts, got.values()))
            verdict = "disagrees (known)" if printed.disagrees else "ok" if agree else "DEPARTS"
            verdict = "DEPARTS" if key in result.departing else verdict
            cells = [_as_printed(result, key, value) for value in (exact, *shown)]
            rows.append(
                [key, printed.text, *cells, verdict + f"; {result.case.name}" * (len(cases) > 1)]
            )
    yield Table(["", "source", "oracle", *columns, ""], rows)
    for result, _ in cases:
        if inferred := result.case.inferred:
            yield Paragraph(
                f"Inferred, since the source omits them: {', '.join(inferred)}.", indent=2
            )
