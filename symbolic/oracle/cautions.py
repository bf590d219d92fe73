"""Notes that are told only at some points. They leave kernels and statuses alone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from headloss.common.errors import EvaluationError, ImpossibleInput

from ..definition.composition import embed
from ..definition.model import Caution, Definition, Rule
from ..definition.structure import pruned
from ..definition.tree import name, negate, Node, number, TRUE
from .point import Evaluation, Point, Real


@dataclass(frozen=True)
class Detector:
    """A model with the same inputs, which is outside its validity just where a caution applies."""

    caution: Caution
    model: Definition
    theirs: str = ""  # the name of a second opinion's value in it


def detectors(model: Definition) -> Iterator[Detector]:
    """For each caution that what is left of this model is enough to decide."""
    for caution in model.cautions:
        if caution.watch:
            yield from _watching(model, caution, caution.watch)
        elif caution.is_decided_by(model):
            yield _detector(replace(model, cautions=(), valid=()), caution)


def _watching(model: Definition, caution: Caution, watch: Definition) -> Iterator[Detector]:
    """The part of a model may have lost equations that its inputs still suffice for."""
    known = [key for key, each in watch.input.items() if key in model.input or not each.required]
    part = pruned(watch, [], known)
    if part.valid and part.equations:
        yield Detector(caution, replace(part, outputs=(part.equations[-1].target,)))


def _detector(model: Definition, caution: Caution) -> Detector:
    if (opinion := caution.opinion) is None:
        rule = Rule(negate(caution.condition), branch=caution.branch)
        return Detector(caution, replace(model, valid=(rule,)))
    theirs = f"{opinion.ours}_second"
    while any(key.startswith(theirs) for key in model.symbols):
        theirs += "_alt"
    part = embed(opinion.model, {opinion.output: theirs}, opinion.inputs, theirs, caution.branch)
    symbols = [*part.symbols, replace(model.symbols[opinion.ours], name=theirs)]
    both = name(opinion.ours), name(theirs)
    smaller = Node("min", *(Node("abs", each) for each in both))
    close = Node(
        "le", Node("abs", Node("sub", *both)), Node("mul", number(opinion.within), smaller)
    )
    joined = replace(
        model,
        symbols={**model.symbols, **{symbol.name: symbol for symbol in symbols}},
        equations=(*model.equations, *part.equations),
        branches=(*model.branches, *part.branches),
        possible=(*model.possible, *part.possible),
        valid=(Rule(close, branch=caution.branch),),
    )
    return Detector(caution, joined, theirs)


def notes_at(model: Definition, found: Evaluation) -> tuple[str, ...]:
    """The defaults that a result rests on, and the cautions that apply to it."""
    inputs = {key: found.values[key] for key in model.input if found.values[key] is not None}
    told = (
        text
        for each in detectors(model)
        for text in (
            _watched(each, inputs, found)
            if each.caution.watch
            else [_told(each, Point(each.model, inputs))]
        )
    )
    of_the_line = model.line.notes(found.values) if model.line else ()
    return (*found.notices, *of_the_line, *dict.fromkeys(filter(None, told)))


def _watched(detector: Detector, inputs: Mapping[str, Real], found: Evaluation) -> list[str]:
    model, caution = detector.model, detector.caution
    point = Point(model, {key: inputs[key] for key in model.input if key in inputs})
    point.adopt(found.values)
    try:
        if caution.condition is not TRUE and not point.holds(caution.condition):
            return []
        return [f"{caution.text}: {point.complaint(r)}" for r in model.valid if point.breaks(r)]
    except EvaluationError:
        return []


def _told(detector: Detector, point: Point) -> str:
    caution = detector.caution
    try:
        point.require_possible()
        if not point.breaks(detector.model.valid[0]):
            return ""
    except (EvaluationError, ImpossibleInput):
        return ""  # the other model has no opinion here
    if caution.opinion is None:
        return caution.text
    key = caution.opinion.ours
    ours, theirs = (
        f"{float(point.quantity(each) or 0):.4g} {detector.model.symbols[key].unit}".rstrip()
        for each in (key, detector.theirs)
    )
    return f"{key} is {ours}, but {theirs} by a second opinion: {caution.text}"
