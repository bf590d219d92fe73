"""`compare`: run someone's implementation against the oracle."""

import contextlib
import itertools
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...codegen.loading import load
from ...symbolic.calculus import with_derivatives
from ...symbolic.definition import Definition, Span
from ...symbolic.errors import InputError
from ...symbolic.oracle import Point
from ...symbolic.stand_ins import adapted
from ...symbolic.structure import dependencies, pruned, unknown_name
from ...symbolic.tree import number, substitute
from ..sampling import Box, rounded
from ..scoring import describe_point
from ..vectors import DEFAULT_SEED
from .bench import Bench, Trial
from .causes import causes
from .isolation import GivenUp, IsolatedSubject
from .locating import region_of, rounded_counterexample
from .subjects import bind, Subject

DEFAULT_TOLERANCE = 1e-9
DEFAULT_SAMPLES = 500


@dataclass(frozen=True)
class Setup:
    output: str  # or a derivative, such as dP/Q
    mapping: Mapping[str, str] = field(default_factory=dict)  # ours to theirs
    order: Sequence[str] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    extra: Mapping[str, Any] = field(default_factory=dict)
    tolerance: float = DEFAULT_TOLERANCE
    samples: int = DEFAULT_SAMPLES
    seed: int = DEFAULT_SEED


@dataclass(frozen=True)
class Comparison:
    """True if the subject agrees everywhere; as text, the whole report."""

    model: str
    output: str
    passed: bool
    tolerance: float
    points: int
    disagreements: int
    worst_error: float | None  # relative, among the numbers that the subject returned
    worst_at: Mapping[str, float] | None
    region: str = ""
    counterexample: Mapping[str, Any] | None = None  # inputs, expected, got
    causes: Sequence[str] = ()
    failures: Mapping[str, int] = field(default_factory=dict)  # what came in place of a number
    remarks: Sequence[str] = ()

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        verdict = (
            f"agrees at all {self.points} points"
            if self.passed
            else f"DISAGREES at {self.disagreements} of {self.points} points"
        )
        lines = [
            f"{self.output} of {self.model}: the function {verdict} (tolerance {self.tolerance:g})"
        ]
        if self.worst_error is not None and self.worst_at:
            lines.append(
                f"worst error: {self.worst_error:.3g} relative, at "
                f"{describe_point(rounded(self.worst_at, 6))}"
            )
        lines += [f"it {what} at {count} points" for what, count in self.failures.items()]
        lines += [f"region: {self.region}"] if self.region else []
        if example := self.counterexample:
            got = (
                example["got"]
                if isinstance(example["got"], str)
                else f"gives {example['got']:.10g}"
            )
            lines.append(
                f"counterexample: at {describe_point(example['inputs'])} it "
                f"{got}, for {example['expected']:.10g}"
            )
        lines += [f"likely cause: {cause}" for cause in self.causes]
        return "\n  ".join(lines + [f"note: {remark}" for remark in self.remarks])


def compare(base: Definition, function: Callable[..., Any] | str, setup: Setup) -> Comparison:
    """A function named by text runs in a process of its own."""
    if not setup.tolerance >= 0 or not 1 <= setup.samples <= 10**6:
        raise InputError("the tolerance cannot be negative, and samples must be from 1 to 1000000")
    with contextlib.closing(
        IsolatedSubject(function) if isinstance(function, str) else Subject(function)
    ) as subject:
        bench, remarks = _bench(base, subject, setup)
        trials: list[Trial] = []
        try:
            trials += filter(None, map(bench.trial, bench.points(setup.samples, setup.seed)))
        except GivenUp:
            remarks.append("it crashed or hung so often that the comparison was cut short")
        if not trials:
            raise InputError(
                "no point within these ranges is possible and valid, "
                f"and gives {setup.output} a value"
            )
        result = _summary(bench, trials, [*remarks, *_unreached(bench, trials)])
        with contextlib.suppress(GivenUp):
            result = _explained(bench, trials, result)
        return result


def _bench(
    base: Definition, subject: Subject | IsolatedSubject, setup: Setup
) -> tuple[Bench, list[str]]:
    chosen = [*setup.fixed, *setup.ranges]
    model = adapted(base, chosen, load)
    if "/" in setup.output:
        model = with_derivatives(model, [setup.output])
    output = model.outputs[-1] if "/" in setup.output else setup.output
    known = [key for key in (*model.input, *model.outputs) if key != output]
    mapping = {ours: theirs for ours, theirs in setup.mapping.items() if ours != output}
    for ours in (*mapping, *setup.order):
        if ours not in known:
            raise unknown_name(f"quantity of {model.name}", ours, known)
    bound = bind(subject.signature, known, mapping, setup.order, setup.extra)
    if subject.signature.takes_any and not bound:
        bound = {key: key for key in model.input}
    needed = dependencies(pruned(model, [output]), [output]) & model.input.keys()
    reaching = dependencies(model, bound.values())

    # An input that the subject cannot be told of stays at its default.
    limits = {key: (value, value) for key, value in setup.fixed.items()} | dict(setup.ranges)
    unseen = [key for key in model.input if key in needed - reaching and key not in limits]
    usual = {key: Point(model, {}).quantity(key) for key in unseen if model.input[key].default}
    limits |= {key: (float(value or 0), float(value or 0)) for key, value in usual.items()}
    for key, (low, high) in limits.items():
        if not (math.isfinite(low) and math.isfinite(high) and low <= high):
            raise InputError(f"the range of {key} must run from a lower to a higher finite number")
    remarks = [
        f"{key} is not passed to the function, and is held at {limits[key][0]:g}" for key in usual
    ]
    remarks += [
        f"{output} may depend on {key}, which is not passed to the function"
        for key in unseen
        if key not in usual
    ]

    spans = [Span(key, number(low), number(high)) for key, (low, high) in limits.items()]
    part = replace(model, outputs=(output,), accuracy=())
    box = Box(replace(part, spans=_free_of_stand_ins(base, model, setup)), spans)
    theirs = setup.mapping.get(output, output)
    return Bench(
        part, box, subject, bound, setup.extra, theirs, setup.tolerance, limits, frozenset(chosen)
    ), remarks


def _free_of_stand_ins(base: Definition, model: Definition, setup: Setup) -> tuple[Span, ...]:
    """The model's ranges, with what a stand-in such as T replaces put in as a number."""
    replaced = sorted(
        {key for span in model.spans for key in span.low.names | span.high.names}
        - model.input.keys()
    )
    point = Point(model, {**{key: ends[0] for key, ends in setup.ranges.items()}, **setup.fixed})
    values = {key: number(float(point.quantity(key) or 0)) for key in replaced}
    return tuple(
        Span(s.name, substitute(s.low, values), substitute(s.high, values)) for s in base.spans
    )


def _unreached(bench: Bench, trials: Sequence[Trial]) -> list[str]:
    """Agreement says nothing of a branch on which no point was compared."""
    model = pruned(bench.model, [bench.output])
    used = {equation.branch for equation in model.equations}
    return [
        f"no point compared lies on the branch {branch.name!r}"
        for branch in model.branches
        if branch.name in used
        and branch.condition.op != "eq"
        and not any(each.point.taken(branch.name) for each in trials)
    ]


def _summary(bench: Bench, trials: Sequence[Trial], remarks: Sequence[str]) -> Comparison:
    wrong = [each for each in trials if not each.agrees]
    # A point that agrees only within rounding, at a border, says nothing of the subject's accuracy.
    measured = [
        t
        for t in trials
        if not isinstance(t.answer, str) and (not t.agrees or t.error <= bench.tolerance)
    ]
    worst = max(measured, key=lambda each: each.error, default=None)
    failures = Counter(
        each.answer.partition(":")[0] for each in wrong if isinstance(each.answer, str)
    )
    region = region_of(bench, trials) if wrong else None
    first = max(wrong, key=lambda each: (bench.box.contains(each.inputs), each.error), default=None)
    return Comparison(
        bench.model.name,
        bench.output,
        not wrong,
        bench.tolerance,
        len(trials),
        len(wrong),
        worst.error if worst else None,
        worst.inputs if worst else None,
        str(region or "throughout the range") if wrong else "",
        _example(first) if first else None,
        failures=dict(failures),
        remarks=tuple(remarks),
    )


def _example(trial: Trial) -> dict[str, Any]:
    inputs = {key: value for key, value in trial.inputs.items() if not math.isnan(value)}
    return {"inputs": inputs, "expected": trial.expected, "got": trial.answer}


def _explained(bench: Bench, trials: Sequence[Trial], result: Comparison) -> Comparison:
    start = next((each for each in trials if bench.trial(rounded(each.inputs, 2))), trials[0])
    accepted = [
        f"it accepts impossible input, and gives {answer:.6g}: {rule}"
        for _, answer, rule in itertools.islice(
            bench.impossible_accepted(rounded(start.inputs, 2)), 2
        )
    ]
    result = replace(result, remarks=(*result.remarks, *accepted))
    if result.counterexample is None:
        return result
    worst = next(
        each for each in trials if _example(each)["inputs"] == result.counterexample["inputs"]
    )
    return replace(
        result,
        counterexample=_example(rounded_counterexample(bench, worst)),
        causes=tuple(causes(bench, trials)),
    )
