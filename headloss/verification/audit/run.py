"""The whole audit of one model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from headloss.common.errors import EvaluationError, ModelError
from headloss.symbolic.definition.model import Definition, Erratum
from headloss.symbolic.definition.structure import dependencies, faults, guard_names
from headloss.symbolic.signed.forms import as_audited

from ..cases.checks import check_case
from ..cases.diagnosis import diagnose
from ..cases.reading import Case, cases_for, KIND_NAMES
from ..vectors import DEFAULT_SEED
from .branches import check_branches
from .claims import check_claims
from .definedness import check_definedness
from .dimensions import check_dimensions
from .evidence import Evidence, weigh
from .findings import DEFAULT_BUDGET, Finding, Verdict
from .jumps import check_jumps
from .language_forms import unknown_forms
from .lost_digits import lost_digits, LostDigits
from .measured import check_measurements
from .probes import Probes
from .table_checks import check_tables


@dataclass(frozen=True)
class Audit:
    model: Definition
    findings: list[Finding]
    evidence: list[Evidence]
    cases: list[Case]
    warnings: Sequence[LostDigits] = ()  # they fail nothing

    @property
    def passed(self) -> bool:
        return not any(finding.fails for finding in self.findings)


def audit(model: Definition, budget: float = DEFAULT_BUDGET, seed: int = DEFAULT_SEED) -> Audit:
    model = as_audited(model)
    if unknown := unknown_forms(model):
        return _audit_of_cases_alone(model, unknown)
    findings = [*_structure(model), *check_dimensions(model)]
    if any(faults(model)):  # nothing can be evaluated
        return Audit(model, findings, [], [])
    findings += check_tables(model)
    cases = cases_for(model)
    probes = _probes(model, seed)
    findings += _on_points(model, probes, budget, seed)
    findings += _reference_cases(model, cases, advise=True)
    findings += check_measurements(model)
    findings += [_erratum(model, each, cases, findings, seed) for each in model.errata]
    warnings = lost_digits(model, probes) if isinstance(probes, Probes) else []
    return Audit(model, findings, weigh(model, cases, budget), cases, warnings)


def _audit_of_cases_alone(model: Definition, unknown: str) -> Audit:
    detail = f"the audit has no rules for {unknown}"
    findings = [
        *_structure(model),
        Finding("structure", "dimensions, branches, domains and claims", Verdict.UNDECIDED, detail),
    ]
    cases = [] if any(faults(model)) else cases_for(model)
    return Audit(model, [*findings, *_reference_cases(model, cases, advise=False)], [], cases)


def _structure(model: Definition) -> Iterator[Finding]:
    found = [
        Finding("structure", f"no {f.kind} quantity", Verdict.REFUTED, f"{f.place}: {f.message}")
        for f in faults(model)
    ]
    read = {
        name
        for rule in model.valid
        for name in rule.condition.names | guard_names(model, rule.branch)
    }
    read |= {name for rule in model.possible for name in rule.condition.names - model.input.keys()}
    used = dependencies(model, [*model.outputs, *read])
    used |= dependencies(
        model, [e.derivative_of[0] for e in model.equations if e.derivative_of and e.target in used]
    )
    for key in (key for key in (*model.input, *model.equations_for) if key not in used):
        found.append(
            Finding(
                "structure", "no unused quantity", Verdict.REFUTED, f"no output depends on {key}"
            )
        )
    yield from found or [
        Finding("structure", "no undefined, repeated, circular or unused quantity", Verdict.PROVED)
    ]


def _probes(model: Definition, seed: int) -> Probes | Finding:
    """The probes, or why there are none."""
    try:
        probes = Probes(model, seed)
    except (ModelError, EvaluationError) as error:
        return Finding("sampling", "branches, domains and claims", Verdict.UNDECIDED, str(error))
    if any(each.valid for each in probes.all):
        return probes
    return Finding(
        "sampling",
        "some sampled point is possible and valid",
        Verdict.REFUTED,
        "none is; check the rules and the sampled ranges",
    )


def _on_points(
    model: Definition, probes: Probes | Finding, budget: float, seed: int
) -> Iterator[Finding]:
    if isinstance(probes, Finding):
        yield probes
        return
    yield from check_branches(model, probes, budget)
    yield from check_jumps(model, probes, budget)
    yield from check_definedness(model, probes, budget)
    yield from check_claims(model, probes, budget, seed)


def _reference_cases(model: Definition, cases: Sequence[Case], advise: bool) -> Iterator[Finding]:
    results = [check_case(case, model) for case in cases]
    failing = [result for result in results if result.problem]
    for result in failing:
        edits = diagnose(model, cases) if advise and result is failing[0] else []
        advice = "".join(f". Every value would agree with {edit}" for edit in edits)
        inputs = {key: float(value) for key, value in result.case.inputs.items()}
        yield Finding(
            "reference", result.case.name, Verdict.REFUTED, result.problem + advice, inputs
        )
    for kind in dict.fromkeys(case.evidence for case in cases):
        passed = [
            result for result in results if result.case.evidence == kind and not result.problem
        ]
        values = [
            (result, key, printed)
            for result in passed
            for key, printed in result.case.values.items()
        ]
        if met := [result for result, _, printed in values if not printed.disagrees]:
            points = len(set(map(id, met)))
            subject = f"{len(met)} {KIND_NAMES[kind]} " + (
                "values are met" if met[1:] else "value is met"
            )
            detail = f"on {points} point" + "s" * (points > 1)
            yield Finding("reference", subject, Verdict.TESTED, detail, points=points)
        for result, key, printed in (each for each in values if each[2].disagrees):
            detail = (
                f"the source prints {printed.text}, and its formula gives "
                f"{float(result.values[key] or 0):.{printed.digits}g}"
            )
            inputs = {name: float(value) for name, value in result.case.inputs.items()}
            yield Finding(
                "reference",
                f"{key} in {result.case.name}",
                Verdict.REFUTED,
                detail,
                inputs,
                expected=True,
            )


def _erratum(
    model: Definition,
    erratum: Erratum,
    cases: Sequence[Case],
    standing: Sequence[Finding],
    seed: int,
) -> Finding:
    """Run the printed form through the checks; only a failure that it brings about counts."""
    printed = erratum.printed
    replaced = [
        e for e in model.equations if (e.target, e.branch) == (printed.target, printed.branch)
    ]
    if not replaced:
        raise ModelError(
            f"{printed.place}: no equation for {printed.target} stands on this erratum's branch"
        )
    variant = replace(
        model, equations=tuple(printed if e in replaced else e for e in model.equations)
    )
    known = {(finding.check, finding.subject) for finding in standing if finding.fails}

    def checks() -> Iterator[Finding]:
        yield from check_dimensions(variant)
        yield from (
            Finding("structure", f.kind, Verdict.REFUTED, f.message) for f in faults(variant)
        )
        yield from _reference_cases(variant, cases, advise=False)
        yield from _on_points(variant, _probes(variant, seed), 0, seed)

    subject = f"as printed, {printed}"
    for finding in checks():
        if finding.fails and (finding.check, finding.subject) not in known:
            detail = f"by {finding.check} ({finding.subject}): {finding.detail}"
            return Finding(
                "erratum", subject, Verdict.REFUTED, detail, finding.counterexample, expected=True
            )
    return Finding("erratum", subject, Verdict.UNDECIDED, "no check rejects the printed form")
