"""`headloss verify`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..symbolic.catalogue.opening import load_all
from ..symbolic.definition.structure import unknown_name
from ..verification.cases import model_named_in
from ..verification.diagnosis import diagnose
from ..verification.vectors import DEFAULT_SAMPLES, DEFAULT_SEED
from ..verification.verify import KERNELS, ModelReport, verify
from .arguments import names_in
from .terminal import print_json, progress
from .verify_text import print_report


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument("--json", action="store_true", help="print JSON, with every output's error")
    parser.add_argument("--verbose", action="store_true", help="show every model in detail")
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
    print_report(report, advice, options.verbose)
    return int(not report.passed)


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
        "points": report.coverage.points.total(),
        "not_judged": [each.as_json() for each in report.coverage.not_judged],
        "points_by_branch": report.branches,
        "kernels": kernels,
    }
