"""What an audit says of measurements: only those with a tolerance can test or refute."""

from collections.abc import Iterator

from headloss.common.deviations import points
from headloss.symbolic.definition.model import Definition

from ..measured.distance import measurements_for
from .findings import Finding, Verdict


def check_measurements(model: Definition) -> Iterator[Finding]:
    for series in measurements_for(model):
        subject = f"{series.subject} is within tolerance of the measurements ({series.label})"
        judged = [reading for reading in series.readings if reading.allowed is not None]
        failed = [reading for reading in judged if not reading.passed]
        beyond = [reading for reading in judged if reading.disagrees]
        if failed or beyond:
            first = (failed or beyond)[0]
            detail = f"at {points(len(failed or beyond))} of {len(judged)}, such as {first.name}"
            detail += f": {series.problem_with(first)}" if failed else ""
            yield Finding(
                "reference", subject, Verdict.REFUTED, detail, first.inputs, expected=not failed
            )
        elif judged:
            detail = f"on {points(len(judged))}"
            yield Finding("reference", subject, Verdict.TESTED, detail, points=len(judged))
