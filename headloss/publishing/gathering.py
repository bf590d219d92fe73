"""Run the checks whose results a model's page shows."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from headloss import codegen, common, publishing, reference_cases, symbolic, verification
from headloss.codegen.documents.dossier import Dossier, Example, Standing, Value, Verdict
from headloss.codegen.lowering.lower import lower
from headloss.codegen.native.engines import imported
from headloss.codegen.targets.python.printer import PythonPrinter
from headloss.codegen.targets.target import example_inputs
from headloss.codegen.targets.vectors import Row
from headloss.common import cache
from headloss.common.errors import HeadlossError, ModelError
from headloss.symbolic.built_ins import reference_to
from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.structure import computing_order, determined_by
from headloss.symbolic.inputs.alternatives import adapted
from headloss.symbolic.oracle.point import evaluate
from headloss.verification.audit.run import audit
from headloss.verification.cases.checks import check_case
from headloss.verification.cases.reading import (
    Case,
    cases_for,
    EVIDENCE,
    in_printed_unit,
    KIND_NAMES,
)
from headloss.verification.measured.distance import measurements_for
from headloss.verification.scoring import score
from headloss.verification.vectors import DEFAULT_SEED, Sampled, sampled
from headloss.verification.verdict import Coverage

SAMPLES = 50


def gather(model: Definition) -> Dossier:
    """The runs for a built-in model are kept, until any file of the package changes."""
    if reference_to(model) != model.name:
        return _run_checks(model)
    key = cache.key_for(
        "dossier",
        repr(model),
        cache.digest_of(common, symbolic, codegen, verification, publishing, reference_cases),
    )
    return cache.remembered(key, lambda: _run_checks(model))


def _run_checks(model: Definition) -> Dossier:
    result = audit(model)
    cases = sorted(
        result.cases, key=lambda case: (EVIDENCE.index(case.evidence), -len(case.values))
    )
    examples = [example for case in cases if (example := _example(model, case))]
    verdicts = [
        Verdict(
            f.check, f.subject, f"{f.verdict}, as declared" if f.expected else f.verdict, f.detail
        )
        for f in result.findings
    ]
    evidence: dict[str, dict[Equation, str]] = {}
    for each in result.evidence:
        if any(case.evidence == each.kind for case in cases):
            evidence.setdefault(KIND_NAMES[each.kind], {})[each.equation] = str(each)
    try:
        points = sampled(model, model, SAMPLES, DEFAULT_SEED)
    except ModelError:  # it has no sampled ranges, which the audit reports
        points = Sampled([], [])
    start = example_inputs(lower(model), points.vectors) if points.vectors else {}
    for example in examples[:1]:
        start = {key: value for key, value in start.items() if model.input[key].required}
        start |= {
            key: float(value)
            for key, value in example.evaluation.values.items()
            if value is not None and key in (*model.input, *example.given)
        }
    measurements, symbols = measurements_for(model), dict(model.symbols)
    for given in {tuple(each.inputs) for series in measurements for each in series.readings}:
        symbols = {**adapted(model, given).symbols, **symbols}
    accuracy = list(_accuracy(model, points))
    return Dossier(model, examples, verdicts, evidence, accuracy, start, measurements, symbols)


def standing_of(model: Definition) -> Standing:
    results = [check_case(case, model) for case in cases_for(model)]
    verdicts = Counter(
        (result.case.evidence, result.case.values[key].accepts(value))
        for result in results
        for key, value in result.values.items()
    )
    met = {name: verdicts[kind, True] for kind, name in KIND_NAMES.items() if verdicts[kind, True]}
    return Standing(model, met, verdicts.total() - sum(met.values()), measurements_for(model))


def _example(model: Definition, case: Case) -> Example | None:
    arranged, result = determined_by(case.model_for(model), case.inputs), check_case(case, model)
    try:
        evaluation = evaluate(arranged, case.inputs)
    except HeadlossError:
        return None  # the audit reports it
    doubles = {key: None if v is None else float(v) for key, v in evaluation.values.items()}
    values = []
    for key, exact in result.values.items():
        printed = case.values[key]
        computed = (
            "none" if exact is None else in_printed_unit(printed, float(exact), result.units[key])
        )
        values.append(
            Value(
                key,
                printed.text,
                computed,
                "agrees" if printed.accepts(exact) else "disagrees",
                float(printed.value),
            )
        )
    return Example(
        case.name,
        case.source,
        KIND_NAMES[case.evidence],
        case.note,
        arranged,
        list(case.inputs),
        case.inferred,
        replace(evaluation, values=doubles),
        values,
    )


def _accuracy(model: Definition, points: Sampled) -> Iterator[str]:
    """Of the plain Python kernel, whose figures do not depend on the processor or a compiler."""
    if not (vectors := points.vectors):
        return
    printer = PythonPrinter(program := lower(model))
    function = imported(printer.files()[f"{printer.function}.py"], printer.function)
    results = [
        function(*(vector.inputs[key] for key in program.inputs), strict=False)
        for vector in vectors
    ]
    rows = [
        Row(r.status, {key: getattr(r, printer.names[key]) for key in model.outputs})
        for r in results
    ]
    found = score(vectors, rows, computing_order(model), printer.program.messages)
    worst = [
        f"below 1e{math.floor(math.log10(error.relative)) + 1} for {key}"
        if error.relative
        else f"zero for {key}"
        for key in model.headline
        if (error := found.largest.get(key))
    ]
    coverage, kinds = Coverage(model, points), Counter(vector.kind for vector in vectors)
    sentences = [
        f"The generated Python kernel was run against the oracle at {kinds['sample']} seeded "
        f"samples, {kinds['border'] + kinds['tight']} points beside boundaries and {kinds['bad']} "
        "bad inputs."
    ]
    if worst:
        sentences.append(f"Its largest relative error at the samples is {', '.join(worst)}.")
    if found.failures:
        sentences.append(
            f"At {found.failures} points it breaks the bound: {found.first_departure}."
        )
    elif problem := next(coverage.problems(found.declined), None):
        sentences.append(f"That does not verify it: {problem}.")
    else:
        sentences.append("Every output that was judged stays within its error bound.")
    if unjudged := found.declined + sum(each.points for each in coverage.not_judged):
        sentences.append(f"Doubles cannot judge {unjudged} of the points.")
    sentences.append(
        "These errors are sampled, not proved. "
        "The verify command measures the other kernels on your machine."
    )
    yield " ".join(sentences)
