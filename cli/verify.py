"""`headloss verify`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..codegen.loading import load_all
from ..symbolic.errors import InputError
from ..symbolic.structure import unknown_name
from ..symbolic.units import conversion
from ..verification.case_checks import CaseResult
from ..verification.cases import KIND_NAMES, model_named_in
from ..verification.diagnosis import diagnose
from ..verification.scoring import describe_point, Score
from ..verification.vectors import DEFAULT_SAMPLES, DEFAULT_SEED
from ..verification.verify import KERNELS, ModelReport, verify
from .numbers import names_in
from .terminal import print_columns, print_json, print_paragraph, progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument("--json", action="store_true", help="print JSON, with every output's error")
    parser.add_argument(
        "--target",
        action="append",
        help=f"all, or some of {', '.join(KERNELS)}; by default all but rust and xlsx",
    )
    parser.add_argument(
        "--samples", type=int, default=DEFAULT_SAMPLES, help="per model (default %(default)s)"
    )
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED)
    parser.add_argument(
        "--cases",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="one more file of reference cases",
    )


def run(options: Namespace) -> int:
    targets = (
        list(KERNELS)
        if "all" in names_in(options.target)
        else list(dict.fromkeys(names_in(options.target)))
    )
    for target in targets:
        if target not in KERNELS:
            raise unknown_name("target", target, KERNELS)
    if not 1 <= options.samples <= 100_000:
        raise InputError("--samples must be from 1 to 100000")
    about = {path: model_named_in(path) for path in options.cases}
    models = load_all(options.models or dict.fromkeys(about.values()))
    for path, name in about.items():
        if all(model.name != name for model in models):
            raise InputError(f"{path}: model: {name!r} is not among the models being verified")
    steps = len(models) + len(targets or [kind for kind in KERNELS.values() if not kind.slow])
    with progress("verifying", steps) as advance:
        report = verify(
            models, targets or None, options.samples, options.seed, options.cases, advance
        )
    advice = [
        diagnose(each.model, [result.case for result in each.cases]) for each in report.models
    ]

    if options.json:
        entries = [
            _as_json(each) | {"suggested_edits": edits}
            for each, edits in zip(report.models, advice, strict=True)
        ]
        print_json(
            {
                "passed": report.passed,
                "seed": report.seed,
                "not_run": report.not_run,
                "models": entries,
            }
        )
        return int(not report.passed)
    for each in report.models:
        _print_model(each)
    for target, reason in report.not_run.items():
        print(f"Not run: {target} ({reason})")
    for each, edits in zip(report.models, advice, strict=True):
        for problem in each.problems:
            print(f"FAILED {each.model.name}: {problem}")
        for edit in edits:
            print(f"  every value would agree with {edit}")
    passed = sum(not each.problems for each in report.models)
    print(f"{passed} of {len(models)} models verified. Errors are sampled, not proved.")
    return int(not report.passed)


def _print_model(report: ModelReport) -> None:
    print(f"{report.model.name}\n{'=' * len(report.model.name)}")
    for source in dict.fromkeys((each.case.evidence, each.case.source) for each in report.cases):
        print_paragraph(f"{KIND_NAMES[source[0]].capitalize()} values: {source[1]}")
        pairs = zip(report.cases, report.case_values, strict=True)
        _print_cases(
            [pair for pair in pairs if (pair[0].case.evidence, pair[0].case.source) == source]
        )
    if not report.cases:
        print("No reference case: only the kernels are checked, not the equations.")
    published = {
        b for each in report.cases if each.case.evidence == "published" for b in each.branches
    }
    if not any(each.case.evidence == "published" for each in report.cases):
        print("No published value tests this model.")
    elif untested := [branch for branch in report.model.branch if branch not in published]:
        print_paragraph(f"No published value rests on: {'; '.join(untested)}.")
    points = report.points
    counts = (
        f"{points['sample']} samples, {points['border'] + points['tight']} "
        f"points at borders and {points['bad']} bad inputs"
    )
    print(f"Kernels against the oracle, at {counts}:")
    rows = [["kernel", "worst error", "ULP", "of bound", "where"]]
    print_columns(
        rows
        + [_score_row(name, score, report.model.headline) for name, score in report.scores.items()]
    )
    if report.undecidable:
        print(f"  Left out, since doubles cannot decide them: {report.undecidable} points.")
    for promise in report.model.accuracy:
        print(f"  The bound includes: {promise}.")
    print()


def _score_row(kernel: str, score: Score, headline: tuple[str, ...]) -> list[str]:
    """
    The worst error among the main outputs, and the closest that any output comes to its bound.
    """
    main = [key for key in score.largest if key in headline] or list(score.largest)
    if not main:
        return [kernel, "-", "-", "-", ""]
    key = max(main, key=lambda each: score.largest[each].relative)
    error, share = score.largest[key], max(each.share for each in score.closest.values())
    where = describe_point({name: float(f"{value:.4g}") for name, value in error.at.items()})
    return [kernel, f"{error.relative:.1e} in {key}", f"{error.ulps:.1f}", f"{share:.0%}", where]


def _print_cases(cases: list[tuple[CaseResult, dict[str, Mapping[str, float]]]]) -> None:
    kernels = list(dict.fromkeys(kernel for _, values in cases for kernel in values))
    rows = [["", "source", "oracle", *kernels, ""]]
    for result, by_kernel in cases:
        for key, exact in result.values.items():
            printed = result.case.values[key]
            factor, offset = conversion(printed.unit, result.units[key])
            values = [exact, *(by_kernel.get(kernel, {}).get(key) for kernel in kernels)]
            cells = [
                "-"
                if v is None
                else f"{(float(v) - offset) / factor:.{min(printed.digits + 1, 17)}g}"
                for v in values
            ]
            agree = (
                all(printed.accepts(value) for value in values if value is not None)
                and exact is not None
            )
            verdict = (
                "DEPARTS"
                if key in result.departing
                else "disagrees (known)"
                if printed.disagrees
                else "ok"
                if agree
                else "DEPARTS"
            )
            rows.append(
                [
                    key,
                    printed.text,
                    *cells,
                    verdict + (f"; {result.case.name}" if len(cases) > 1 else ""),
                ]
            )
    print_columns(rows)
    for result, _ in cases:
        if result.case.inferred:
            print(f"  Inferred, since the source omits them: {', '.join(result.case.inferred)}.")


def _as_json(report: ModelReport) -> dict[str, Any]:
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
            "worst_error": {key: asdict(error) for key, error in score.largest.items()},
        }
        for kernel, score in report.scores.items()
    }
    return {
        "model": report.model.name,
        "passed": not report.problems,
        "problems": report.problems,
        "cases": cases,
        "points": sum(report.points.values()),
        "points_by_branch": report.branches,
        "kernels": kernels,
    }
