"""`headloss audit`."""

import math
import re
import shlex
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

from ..common.workers import in_parallel
from ..symbolic.built_ins import reference_to
from ..symbolic.catalogue.opening import load, load_all
from ..symbolic.definition.model import Definition, Equation
from ..symbolic.definition.structure import determined_by
from ..symbolic.stand_ins import adapted
from ..verification.audit.findings import DEFAULT_BUDGET, Finding, Verdict, Witness
from ..verification.audit.probes import probe
from ..verification.audit.run import Audit, audit
from ..verification.cases import KIND_NAMES
from ..verification.scoring import describe_point
from ..verification.vectors import DEFAULT_SEED
from .terminal import print_columns, print_json, print_paragraph, progress, Verbatim

_TALLIES = ("refuted", "warnings", "undecided", "declared", "tested", "proved")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--verbose", action="store_true", help="every finding of every model")
    parser.add_argument(
        "--budget",
        type=float,
        default=DEFAULT_BUDGET,
        metavar="SECONDS",
        help="for each attempt at a proof (default %(default)s)",
    )
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED)


def run(options: Namespace) -> int:
    audits = []
    models = load_all(options.models, sound=False)
    with progress("auditing", len(models)) as advance:
        for each in in_parallel(partial(audit, budget=options.budget, seed=options.seed), models):
            audits.append(each)
            advance(each.model.name)
    passed = all(each.passed for each in audits)
    if options.json:
        print_json({"passed": passed, "models": [_as_json(each) for each in audits]})
        return int(not passed)
    whole = options.verbose or len(audits) == 1
    for each in audits:
        if whole or not each.passed:
            _print_audit(each, whole)
    _print_summary(audits, whole)
    return int(not passed)


def _tally(result: Audit) -> Counter[str]:
    counts = Counter("declared" if f.expected else str(f.verdict) for f in result.findings)
    return counts + Counter(warnings=len(result.warnings))


def _print_summary(audits: Sequence[Audit], whole: bool) -> None:
    """A line for each model; those that need attention come first."""
    rows = []
    for each in sorted(audits, key=lambda each: [not _tally(each)[key] for key in _TALLIES[:3]]):
        counts = _tally(each)
        words = (f"{counts[key]} {key}" for key in _TALLIES if counts[key])
        said = ", ".join("1 warning" if part == "1 warnings" else part for part in words)
        rows.append([each.model.name, "ok" if each.passed else "FAILED", said])
    print_columns(rows, indent=0)
    if len(audits) > 1:
        passed = f"{sum(each.passed for each in audits)} of {len(audits)} models passed."
        print_paragraph(passed + " Name one, or add --verbose, for every finding." * (not whole))


def _print_audit(result: Audit, whole: bool) -> None:
    model = result.model
    print(f"{model.name}\n{'=' * len(model.name)}")
    for finding in (each for each in result.findings if each.fails):
        _print_in_full(model, finding, "REFUTED")
    for loss in result.warnings:
        _print_entry("digits", "warning", str(loss), loss.detail)
    for finding in (each for each in result.findings if each.verdict is Verdict.UNDECIDED):
        _print_in_full(model, finding, "undecided")
    if not whole:
        return
    for finding in (each for each in result.findings if each.expected):
        _print_in_full(model, finding, "refuted, as declared")
    print_columns(
        [each.check, verdict, each.subject + (f" ({each.detail})" if each.detail else "")]
        for verdict in (Verdict.TESTED, Verdict.PROVED)
        for each in result.findings
        if each.verdict is verdict
    )
    _print_evidence(result)
    for note in (*(erratum.note for erratum in model.errata), *model.notes):
        print_paragraph(f"Note: {note}", hanging=2)
    print()


def _print_entry(check: str, verdict: str, subject: str, detail: str, *commands: str) -> None:
    print_columns([[check, verdict, subject]])
    print_paragraph(detail, indent=4)
    for command in commands:
        print_paragraph(Verbatim(command), indent=4)
    print()


def _print_in_full(model: Definition, finding: Finding, verdict: str) -> None:
    _print_entry(
        finding.check, verdict, finding.subject, finding.detail, *_commands(model, finding)
    )


def _commands(model: Definition, finding: Finding) -> Iterator[str]:
    """The `calc` lines that show a refutation. An erratum is not in the model that it runs."""
    if finding.counterexample is None or finding.check == "erratum":
        return
    second = finding.compared_with
    outputs = second.outputs if second and not second.model else ()
    if finding.check == "reference":  # a case may give only the inputs that its values need
        arranged = adapted(model, finding.counterexample, load)
        if any(
            each.required and each.name not in finding.counterexample for each in arranged.inputs
        ):
            outputs = determined_by(arranged, finding.counterexample).outputs
    for each in filter(None, (Witness(finding.counterexample, "", outputs), second)):
        words = [each.model or reference_to(model), *describe_point(each.inputs).split()]
        asked = each.outputs or (
            () if each.model else _printable(model, each.inputs, finding.subject)
        )
        words += ["--outputs", ",".join(asked)] if asked else []
        yield shlex.join(["headloss", "calc", *words])


def _printable(model: Definition, inputs: Mapping[str, float], subject: str) -> tuple[str, ...]:
    """The outputs to ask for, if one that is beside the point is too large for `calc` to print."""
    each = probe(model, dict(inputs))
    if each is None or each.error or each.fits_doubles:
        return ()
    fit = [key for key in model.outputs if math.isfinite(float(each.point.quantity(key) or 0))]
    spoken_of = set(re.findall(r"\w+", subject)).intersection(model.outputs)
    return tuple(fit) if spoken_of.issubset(fit) else ()


def _label(equation: Equation) -> str:
    return equation.target + "".join(
        f", {part}" for part in (equation.citation.where, equation.branch) if part
    )


def _print_evidence(result: Audit) -> None:
    for kind in dict.fromkeys(each.kind for each in result.evidence):
        count = sum(case.evidence == kind for case in result.cases)
        print(
            f"Evidence of {count} {KIND_NAMES[kind]} case{'s' * (count != 1)}:"
            + " none." * (not count)
        )
        print_columns(
            [_label(each.equation), str(each)]
            for each in result.evidence
            if each.kind == kind and count
        )


def _as_json(result: Audit) -> dict[str, Any]:
    evidence = [
        {
            "quantity": each.equation.target,
            "branch": each.equation.branch,
            "citation": str(each.equation.citation),
            "summary": str(each),
            **{key: value for key, value in vars(each).items() if key != "equation"},
        }
        for each in result.evidence
    ]
    return {
        "model": result.model.name,
        "passed": result.passed,
        "findings": [
            asdict(each) | {"commands": list(_commands(result.model, each))}
            for each in result.findings
        ],
        "warnings": [
            asdict(each) | {"summary": str(each), "detail": each.detail} for each in result.warnings
        ],
        "cases": {kind: sum(case.evidence == kind for case in result.cases) for kind in KIND_NAMES},
        "evidence": evidence,
        "notes": result.model.notes,
    }
