"""The report of `audit`."""

import keyword
import math
import re
import shlex
import sys
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from headloss.common.blocks import Block, Heading, Paragraph, PlainLine, Table, Verbatim
from headloss.common.reports import Report
from headloss.symbolic.built_ins import reference_to
from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.structure import determined_by
from headloss.symbolic.inputs.alternatives import adapted
from headloss.verification.audit.findings import Finding, Verdict, Witness
from headloss.verification.audit.probes import probe
from headloss.verification.audit.run import Audit
from headloss.verification.cases.reading import KIND_NAMES
from headloss.verification.scoring import describe_point

_TALLIES = ("refuted", "warnings", "undecided", "declared", "tested", "proved")


class AuditReport(Report):
    """True if nothing is refuted that a model does not declare. Its keys: `passed`, `models`."""

    def __init__(self, audits: Sequence[Audit]) -> None:
        self._audits, self.passed = audits, all(each.passed for each in audits)

    def _content(self) -> dict[str, Any]:
        return {"passed": self.passed, "models": [_as_json(each) for each in self._audits]}

    def _blocks(self, verbose: bool) -> Iterator[Block]:
        whole = verbose or len(self._audits) == 1
        for each in self._audits:
            if whole or not each.passed:
                yield from _audit_blocks(each, whole)
        yield from _summary_blocks(self._audits, whole)

    def __repr__(self) -> str:
        refuted = [
            f"REFUTED in {each.model.name}, {finding.check}: {finding.subject}: {finding.detail}"
            + "".join(f"\n  {command}" for command in _commands(each.model, finding))
            for each in self._audits
            for finding in each.findings
            if finding.fails
        ]
        passed = (f"{each.model.name} passed its audit: {_counted(each)}" for each in self._audits)
        return "\n".join(refuted or passed)


def _tally(result: Audit) -> Counter[str]:
    counts = Counter("declared" if f.expected else str(f.verdict) for f in result.findings)
    return counts + Counter(warnings=len(result.warnings))


def _counted(result: Audit) -> str:
    counts = _tally(result)
    words = (f"{counts[key]} {key}" for key in _TALLIES if counts[key])
    return ", ".join("1 warning" if part == "1 warnings" else part for part in words)


def _in_a_word(result: Audit) -> str:
    if not result.passed:
        return "FAILED"
    return "UNSURE" if any(finding.suspected for finding in result.findings) else "ok"


def _summary_blocks(audits: Sequence[Audit], whole: bool) -> Iterator[Block]:
    """A line for each model; those that need attention come first."""
    rows = []
    for each in sorted(audits, key=lambda each: [not _tally(each)[key] for key in _TALLIES[:3]]):
        rows.append([each.model.name, _in_a_word(each), _counted(each)])
    yield Table((), rows, indent=0)
    if len(audits) > 1:
        passed = f"{sum(each.passed for each in audits)} of {len(audits)} models passed."
        yield Paragraph(passed + " Name one, or add --verbose, for every finding." * (not whole))


def _audit_blocks(result: Audit, whole: bool) -> Iterator[Block]:
    model = result.model
    yield Heading(model.name)
    for finding in (each for each in result.findings if each.fails):
        yield from _in_full_blocks(model, finding, "REFUTED")
    for loss in result.warnings:
        yield from _entry_blocks("digits", "warning", str(loss), loss.detail)
    for finding in (each for each in result.findings if each.verdict is Verdict.UNDECIDED):
        yield from _in_full_blocks(model, finding, "undecided")
    if not whole:
        return
    for finding in (each for each in result.findings if each.expected):
        yield from _in_full_blocks(model, finding, "refuted, as declared")
    yield Table(
        (),
        [
            [each.check, verdict, each.subject + (f" ({each.detail})" if each.detail else "")]
            for verdict in (Verdict.TESTED, Verdict.PROVED)
            for each in result.findings
            if each.verdict is verdict
        ],
    )
    yield from _evidence_blocks(result)
    for note in (*(erratum.note for erratum in model.errata), *model.notes):
        yield Paragraph(f"Note: {note}", hanging=2)
    yield PlainLine()


def _entry_blocks(
    check: str, verdict: str, subject: str, detail: str, *commands: str
) -> Iterator[Block]:
    yield Table((), [[check, verdict, subject]])
    yield Paragraph(detail, indent=4)
    for command in commands:
        yield Paragraph(Verbatim(command), indent=4)
    yield PlainLine()


def _in_full_blocks(model: Definition, finding: Finding, verdict: str) -> Iterator[Block]:
    yield from _entry_blocks(
        finding.check, verdict, finding.subject, finding.detail, *_commands(model, finding)
    )


def _commands(model: Definition, finding: Finding) -> Iterator[str]:
    """The `calc` lines that show a refutation. An erratum is not in the model that it runs."""
    if finding.counterexample is None or finding.check == "erratum":
        return
    second = finding.compared_with
    outputs = second.outputs if second and not second.model else ()
    if finding.check == "reference":  # a case may give only the inputs that its values need
        arranged = adapted(model, finding.counterexample)
        if any(
            each.required and each.name not in finding.counterexample for each in arranged.inputs
        ):
            outputs = determined_by(arranged, finding.counterexample).outputs
    for each in filter(None, (Witness(finding.counterexample, "", outputs), second)):
        base = model.variant.base if model.variant else model
        words = [each.model or reference_to(base), *describe_point(each.inputs).split()]
        words += [f"--{model.variant.option}"] if model.variant else []
        asked = each.outputs or (
            () if each.model else _printable(model, each.inputs, finding.subject)
        )
        words += ["--outputs", ",".join(asked)] if asked else []
        if each.model or _is_in_a_model_file(model):
            yield shlex.join(["headloss", "calc", *words])
        else:
            yield _python_call(model, asked, each.inputs)


def _is_in_a_model_file(model: Definition) -> bool:
    """`calc` cannot open a notebook, and would run all of a program again."""
    file, program = Path(model.place.file), getattr(sys.modules["__main__"], "__file__", None)
    return file.is_file() and not (program and file.resolve() == Path(program).resolve())


def _python_call(model: Definition, outputs: Sequence[str], inputs: Mapping[str, float]) -> str:
    """With the inputs as decimals, which is how `calc` takes them."""
    given = ", ".join(
        f'**{{"{key}": "{value!r}"}}' if keyword.iskeyword(key) else f'{key}="{value!r}"'
        for key, value in inputs.items()
    )
    chosen = f', "{",".join(outputs)}"' if outputs else ""
    name = (model.variant.base if model.variant else model).name
    if model.variant:
        chosen += ", signed=True" if model.variant.option == "signed" else ', signed="inverse"'
    return f"headloss.oracle({name}{chosen})({given})"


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


def _evidence_blocks(result: Audit) -> Iterator[Block]:
    for kind in dict.fromkeys(each.kind for each in result.evidence):
        count = sum(case.evidence == kind for case in result.cases)
        yield PlainLine(
            f"Evidence of {count} {KIND_NAMES[kind]} case{'s' * (count != 1)}:"
            + " none." * (not count)
        )
        yield Table(
            (),
            [
                [_label(each.equation), str(each)]
                for each in result.evidence
                if each.kind == kind and count
            ],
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
