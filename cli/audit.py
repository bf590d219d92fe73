"""`headloss audit`."""

import shlex
from argparse import ArgumentParser, Namespace
from collections import Counter
from dataclasses import asdict
from functools import partial
from typing import Any

from ..codegen.loading import load_all
from ..symbolic.catalogue import reference_to
from ..symbolic.definition import Equation
from ..verification.audit.findings import DEFAULT_BUDGET, Verdict
from ..verification.audit.run import Audit, audit
from ..verification.cases import KIND_NAMES
from ..verification.scoring import describe_point
from ..verification.vectors import DEFAULT_SEED
from ..verification.workers import in_parallel
from .terminal import print_columns, print_json, print_paragraph, progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument("--json", action="store_true", help="print JSON")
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
    for each in audits:
        _print_audit(each)
    rows = [["", *Verdict, "declared", ""]]
    for each in audits:
        counts = Counter("declared" if f.expected else f.verdict for f in each.findings)
        rows.append(
            [
                each.model.name,
                *(str(counts[key]) for key in rows[0][1:-1]),
                "ok" if each.passed else "FAILED",
            ]
        )
    print_columns(rows, indent=0)
    return int(not passed)


def _label(equation: Equation) -> str:
    return equation.target + "".join(
        f", {part}" for part in (equation.citation.where, equation.branch) if part
    )


def _print_audit(result: Audit) -> None:
    model = result.model
    print(f"{model.name}\n{'=' * len(model.name)}")
    rows = []
    for finding in result.findings:
        verdict = (
            "REFUTED"
            if finding.fails
            else "refuted, as declared"
            if finding.expected
            else finding.verdict
        )
        long = finding.verdict in (Verdict.REFUTED, Verdict.UNDECIDED)
        rows.append(
            [
                finding.check,
                verdict,
                finding.subject + (f" ({finding.detail})" if finding.detail and not long else ""),
            ]
        )
        rows += [["", "", finding.detail]] if long else []
        if finding.counterexample is not None and finding.check != "erratum":
            rows.append(
                [
                    "",
                    "",
                    f"headloss calc {shlex.quote(reference_to(model))} "
                    f"{describe_point(finding.counterexample)}",
                ]
            )
    print_columns(rows)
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
    for note in (*(erratum.note for erratum in model.errata), *model.notes):
        print_paragraph(f"Note: {note}")
    print()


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
        "findings": [asdict(finding) for finding in result.findings],
        "cases": {kind: sum(case.evidence == kind for case in result.cases) for kind in KIND_NAMES},
        "evidence": evidence,
        "notes": result.model.notes,
    }
