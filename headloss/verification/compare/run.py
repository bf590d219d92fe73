"""`compare`: run someone's implementation against the oracle."""

import contextlib
import itertools
import math
import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from headloss.common.errors import InputError
from headloss.symbolic.calculus.derivatives import with_derivatives
from headloss.symbolic.definition.model import Definition, Span
from headloss.symbolic.definition.structure import dependencies, pruned, unknown_name
from headloss.symbolic.definition.tree import number, substitute
from headloss.symbolic.inputs.alternatives import adapted
from headloss.symbolic.oracle.point import Point

from ..coverage import too_few
from ..sampling import Box, rounded
from ..vectors import DEFAULT_SEED
from .causes import causes
from .harness import Harness, Trial
from .isolation import GivenUp, IsolatedSubject
from .locating import region_of, rounded_counterexample
from .plot import plotted
from .report import Comparison
from .subjects import Askable, bind, Subject
from .units import in_words, split_unit, Unit
from .unseen import unseen

DEFAULT_TOLERANCE = 1e-9
DEFAULT_SAMPLES = 500
_MOST_DRAWS = 10  # for each sample asked for


@dataclass(frozen=True)
class Setup:
    output: str  # or a derivative, such as dP/Q
    mapping: Mapping[str, str] = field(default_factory=dict)  # ours to theirs, as "bore [mm]"
    order: Sequence[str] = ()
    fixed: Mapping[str, float] = field(default_factory=dict)
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    extra: Mapping[str, Any] = field(default_factory=dict)
    tolerance: float = DEFAULT_TOLERANCE
    samples: int = DEFAULT_SAMPLES
    seed: int = DEFAULT_SEED

    def __post_init__(self) -> None:
        if not 0 <= self.tolerance < math.inf or not 1 <= self.samples <= 10**6:
            raise InputError(
                "the tolerance cannot be negative or infinite, "
                "and samples must be from 1 to 1000000"
            )


@dataclass
class Run:
    trials: list[Trial] = field(default_factory=list)
    samples: int = 0  # so many of the trials come first and are random; the rest were sought out
    left_out: Counter[str] = field(default_factory=Counter)
    cut_short: bool = False


def compare(base: Definition, function: Callable[..., Any] | str, setup: Setup) -> Comparison:
    """A function named by text runs in a process of its own. A unit after it is the result's."""
    if isinstance(function, str):
        function, unit = split_unit(function)
        part, mapped = split_unit(setup.mapping.get(setup.output, ""))
        if unit and mapped and unit != mapped:
            raise InputError(f"the result is given two units, {unit} and {mapped}")
        if unit:
            setup = replace(setup, mapping={**setup.mapping, setup.output: f"{part} [{unit}]"})
    with contextlib.closing(
        IsolatedSubject(function) if isinstance(function, str) else Subject(function)
    ) as subject:
        return examine(base, subject, setup)


def examine(
    base: Definition,
    subject: Askable,
    setup: Setup,
    explain: Callable[[Harness, Sequence[Trial]], Sequence[str]] = causes,
    kind: str = "function",
) -> Comparison:
    harness, remarks = _harness(base, subject, setup, kind)
    run = _tried(harness, setup)
    if not run.trials:
        raise InputError(
            f"no point within these ranges is possible and valid, and gives {setup.output} a value"
        )
    judged = [each for each in run.trials if not each.verdict.doubt]
    # A jump at a boundary says nothing of the size, the place or the cause of another difference.
    inland = [each for each in judged if not each.verdict.on_boundary]
    telling = inland if any(each.differs for each in inland) else judged
    worst = max(
        (each for each in telling if each.differs),
        key=lambda each: (harness.box.contains(each.inputs), each.error),
        default=None,
    )
    result = summary(harness, run, telling, worst, _inconclusive(run, setup.samples))
    with contextlib.suppress(GivenUp):
        remarks += _accepted(harness, run.trials)
        if worst:
            example = _example(rounded_counterexample(harness, worst))
            result = replace(result, counterexample=example)
            result = replace(result, causes=tuple(explain(harness, telling)))
    remarks += unseen(harness, judged) if judged else ()
    return replace(result, remarks=tuple(remarks), subject=kind)


def _tried(harness: Harness, setup: Setup) -> Run:
    """Where most samples are left out, more are drawn."""
    run, generator = Run(), random.Random(setup.seed)
    try:
        for drawn in range(_MOST_DRAWS * setup.samples):
            if drawn >= setup.samples and 2 * run.samples >= setup.samples:
                break
            if isinstance(tried := harness.attempt(harness.box.draw(generator)), str):
                run.left_out[tried] += 1
            else:
                run.trials.append(tried)
                run.samples += 1
        for inputs in harness.special_points(setup.samples, setup.seed):
            run.trials += filter(None, [harness.trial(inputs)])
    except GivenUp:
        run.cut_short = True
    return run


def _inconclusive(run: Run, asked: int) -> str:
    """Points at boundaries are sought out for being doubtful, so the samples alone are counted."""
    judged = sum(not each.verdict.doubt for each in run.trials[: run.samples])
    if run.cut_short:
        return "it crashed or hung so often that the comparison was cut short"
    if 10 * run.samples < asked:
        drawn = run.samples + run.left_out.total()
        return f"only {run.samples} of {drawn} samples could be put to it; narrow the ranges"
    if too_few(judged, run.samples):
        return f"only {judged} of {run.samples} samples could be judged; try other ranges"
    return ""


def _harness(
    base: Definition, subject: Askable, setup: Setup, kind: str
) -> tuple[Harness, list[str]]:
    chosen = [*setup.fixed, *setup.ranges]
    model = adapted(base, chosen)
    if "/" in setup.output:
        model = with_derivatives(model, [setup.output])
    output = model.outputs[-1] if "/" in setup.output else setup.output
    known = [key for key in (*model.input, *model.outputs) if key != output]
    entries = {
        output if ours == setup.output else ours: split_unit(text)
        for ours, text in setup.mapping.items()
    }
    mapping = {ours: theirs for ours, (theirs, _) in entries.items() if ours != output}
    for ours in (*mapping, *setup.order):
        if ours not in known:
            raise unknown_name(f"quantity of {model.name}", ours, known)
    bound = bind(subject.signature, known, mapping, setup.order, setup.extra)
    if subject.signature.takes_any and not bound:
        bound = {key: key for key in model.input}
    units = {
        ours: Unit.of(model.symbols[ours], unit) for ours, (_, unit) in entries.items() if unit
    }
    for ours in sorted(units.keys() - {output, *bound.values()}):
        raise InputError(f"{ours} has a unit, but no parameter; map it as {ours}=THEIRS [UNIT]")
    needed = dependencies(pruned(model, [output]), [output]) & model.input.keys()
    reaching = dependencies(model, bound.values())

    # An input that the subject cannot be told of stays at its default.
    limits = {key: (value, value) for key, value in setup.fixed.items()} | dict(setup.ranges)
    untold = [key for key in model.input if key in needed - reaching and key not in limits]
    usual = {key: Point(model, {}).quantity(key) for key in untold if model.input[key].default}
    limits |= {key: (float(value or 0), float(value or 0)) for key, value in usual.items()}
    for key, (low, high) in limits.items():
        if not (math.isfinite(low) and math.isfinite(high) and low <= high):
            raise InputError(f"the range of {key} must run from a lower to a higher finite number")
    remarks = [
        f"{key} is not passed to the {kind}, and is held at {limits[key][0]:g}" for key in usual
    ]
    remarks += [
        f"{output} may depend on {key}, which is not passed to the {kind}"
        for key in untold
        if key not in usual
    ]
    if units:
        remarks.append(f"it {in_words(units, output)}; values here are in the model's units")

    spans = [Span(key, number(low), number(high)) for key, (low, high) in limits.items()]
    part = replace(model, outputs=(output,), accuracy=())
    box = Box(replace(part, spans=_free_of_stand_ins(base, model, setup)), spans)
    theirs = entries.get(output, ("", ""))[0] or output
    harness = Harness(
        part, box, subject, bound, setup.extra, theirs, setup.tolerance, limits, frozenset(chosen)
    )
    return replace(harness, units=units) if kind == "function" else harness, remarks


def _free_of_stand_ins(base: Definition, model: Definition, setup: Setup) -> tuple[Span, ...]:
    """The model's ranges, with what an alternative input such as T replaces put in as a number."""
    replaced = sorted(
        {key for span in model.spans for key in span.low.names | span.high.names}
        - model.input.keys()
    )
    point = Point(model, {**{key: ends[0] for key, ends in setup.ranges.items()}, **setup.fixed})
    values = {key: number(float(point.quantity(key) or 0)) for key in replaced}
    return tuple(
        Span(s.name, substitute(s.low, values), substitute(s.high, values)) for s in base.spans
    )


def summary(
    harness: Harness, run: Run, telling: Sequence[Trial], first: Trial | None, inconclusive: str
) -> Comparison:
    wrong = [each for each in run.trials if each.differs]
    # A point that agrees only within rounding says nothing of the subject's accuracy.
    measured = [
        t
        for t in telling
        if not isinstance(t.answer, str) and (t.differs or t.error <= harness.tolerance)
    ]
    worst = max(measured, key=lambda each: each.error, default=None)
    failures = Counter(
        each.answer.partition(":")[0] for each in wrong if isinstance(each.answer, str)
    )
    doubts = Counter(each.verdict.doubt for each in run.trials if each.verdict.doubt)
    region = region_of(harness, telling) if wrong else None
    return Comparison(
        harness.model.name,
        harness.output,
        not wrong and not inconclusive,
        harness.tolerance,
        len(run.trials),
        len(wrong),
        worst.error if worst else None,
        worst.inputs if worst else None,
        str(region or "throughout the range") if wrong else "",
        _example(first) if first else None,
        failures=dict(failures),
        judged=len(run.trials) - doubts.total(),
        not_judged=dict(doubts),
        left_out=dict(run.left_out),
        inconclusive=inconclusive,
        _plotted=plotted(harness, run.trials, region),
    )


def _example(trial: Trial) -> dict[str, Any]:
    inputs = {key: value for key, value in trial.inputs.items() if not math.isnan(value)}
    return {"inputs": inputs, "expected": trial.expected, "got": trial.answer}


def _accepted(harness: Harness, trials: Sequence[Trial]) -> list[str]:
    start = next((each for each in trials if harness.trial(rounded(each.inputs, 2))), trials[0])
    return [
        f"it accepts impossible input, and gives {answer:.6g}: {rule}"
        for _, answer, rule in itertools.islice(
            harness.impossible_accepted(rounded(start.inputs, 2)), 2
        )
    ]
