"""`compare` with a table of another program's results as the subject."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from headloss.common.errors import HeadlossError, InputError
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import unknown_name
from headloss.symbolic.oracle.point import Point
from headloss.verification.compare.causes import causes
from headloss.verification.compare.harness import Harness, Trial
from headloss.verification.compare.judging import DIGITS, judge, Verdict
from headloss.verification.compare.report import Comparison
from headloss.verification.compare.run import Run, Setup, summary
from headloss.verification.compare.subjects import Subject
from headloss.verification.compare.unseen import unseen_branches
from headloss.verification.coverage import too_few
from headloss.verification.sampling import Box

from .printed_rows import PrintedRow, read_rows
from .reading_options import Reading

_INVALID = "the row is outside the model's validity range"
_NO_DIGITS = "the result is printed as 0, with no significant digit"
_FEW_DIGITS = 0.005


def compare_table(base: Definition, path: Path, setup: Setup, reading: Reading) -> Comparison:
    output = setup.output
    if output not in base.outputs:
        raise unknown_name(f"output of {base.name}", output, base.outputs)
    if setup.ranges:
        raise InputError("--range does not go with a table, whose rows are the points")
    model, rows, remarks = read_rows(base, path, setup, reading)
    model = replace(model, outputs=(output,), accuracy=())
    # A table is asked nothing, so nothing is sampled.
    free = replace(model, inputs=(), spans=())
    bound = {key: key for key in model.input}
    harness = Harness(
        model, Box(free), Subject(float), bound, {}, output, setup.tolerance, {}, frozenset()
    )
    run, listed = Run(), []
    for row in rows:
        tried = row.problem or _tried(harness, row)
        if isinstance(tried, str):
            run.left_out["that cannot be read or calculated"] += 1
        else:
            run.trials.append(tried)
        listed.append(_listed(row, tried))
    if not run.trials:
        first = f"; row {listed[0]['row']} is {listed[0]['verdict']}" if listed else ""
        raise InputError(f"{path} has no row that can be compared{first}")
    judged = [each for each in run.trials if not each.verdict.doubt]
    wrong = [each for each in judged if each.differs]
    inconclusive = ""
    if run.left_out:
        inconclusive = f"{run.left_out.total()} of {len(rows)} rows cannot be read or calculated"
    elif too_few(len(judged), len(rows)):
        inconclusive = f"only {len(judged)} of {len(rows)} rows could be judged"
    worst = max(wrong, key=lambda each: each.error, default=None)
    report = summary(harness, run, judged, worst, inconclusive)
    sized = [each for each in judged if not isinstance(each.answer, str)]
    if largest := max(sized, key=lambda each: each.error, default=None) if not wrong else None:
        report = replace(report, worst_error=largest.error, worst_at=largest.inputs)
    remarks += _coarse(judged)
    remarks += (
        text.replace("point compared", "row judged") for text in unseen_branches(harness, judged)
    )
    return replace(
        report,
        subject="table",
        rows=tuple(listed),
        region=report.region if "throughout" not in report.region or wrong == judged else "",
        causes=tuple(causes(harness, judged, can_ask=False)) if wrong else (),
        remarks=tuple(remarks),
    )


def _tried(harness: Harness, row: PrintedRow) -> Trial | str:
    model = harness.model
    try:
        point = Point(model, row.inputs, DIGITS)
        exact = point.evaluate().values[harness.output]
    except HeadlossError as error:
        return str(error)
    if exact is None:
        return f"{harness.output} is not defined here"
    answer, expected = row.answer, float(exact)
    if isinstance(answer, float) and abs(answer - expected) <= row.slack * (1 + 1e-9):
        verdict = Verdict(doubt=_NO_DIGITS) if expected and not answer else Verdict(agrees=True)
    else:
        verdict = judge(harness.core, row.inputs, exact, answer, harness.tolerance)
    if not verdict.agrees and any(point.breaks(rule) for rule in model.valid):
        verdict = Verdict(doubt=_INVALID)
    return Trial(row.inputs, point, expected, answer, verdict, row.slack)


def _listed(row: PrintedRow, tried: Trial | str) -> dict[str, Any]:
    got = row.answer if isinstance(row.answer, float) else None
    if isinstance(tried, str):
        expected, verdict = None, f"not compared: {tried}"
    else:
        expected, doubt = tried.expected, tried.verdict.doubt
        verdict = f"not judged: {doubt}" if doubt else "agrees" if tried.agrees else "differs"
    difference = got / expected - 1 if expected and got is not None else None
    return {
        "row": row.number,
        "got": got,
        "expected": expected,
        "difference": difference,
        "verdict": verdict,
    }


def _coarse(judged: Sequence[Trial]) -> Iterator[str]:
    shares = [each.slack / abs(each.expected) for each in judged if each.agrees and each.expected]
    if coarse := [share for share in shares if share > _FEW_DIGITS]:
        yield (
            f"{len(coarse)} of the rows that agree have so few digits that an error of up to "
            f"{100 * max(coarse):.2g} % would not show"
        )
