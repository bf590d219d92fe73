"""Jumps at the boundaries between branches: confirmed, or proved absent."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from headloss.symbolic.definition.model import Branch, Definition
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import name, Node, number, walk
from headloss.symbolic.oracle.point import Real

from ..scoring import describe_point
from .continuity import boundaries_of, Boundary, is_whole, sides_meet
from .counterexamples import Counterexamples
from .decision import spelt
from .enclosed_roots import as_fraction, enclosed_root, Unsure
from .enclosures import decimal, Enclosure
from .findings import Finding, unproved, Verdict, within, Witness
from .intervals import Interval, point
from .limit_enclosures import is_rounded
from .one_sided_limits import Approach
from .probes import Probes
from .regions import regions
from .steps import Crossing, DIGITS, measured_steps, showable_first, Step


def check_jumps(model: Definition, probes: Probes, budget: float) -> Iterator[Finding]:
    for split in model.splits.values():
        for boundary in boundaries_of(split) if len(split) > 1 else ():
            steps = measured_steps(model, split, boundary, probes)
            for (target, first, second), measured in steps.items():
                yield _continuity(probes, boundary, target, (first, second), measured, budget)
            if not steps and not within(budget, partial(_lies_outside, model, split, boundary)):
                subject = f"continuity at {' = '.join(map(text_of, boundary))}"
                detail = "no point was found on this boundary"
                if probes.slow & (boundary[0].names | boundary[1].names):
                    detail = "a boundary is not sought through several roots at once"
                yield Finding("jumps", subject, Verdict.UNDECIDED, detail)


def _lies_outside(model: Definition, split: Sequence[Branch], boundary: Boundary) -> bool:
    """Whether no valid point is on it, no point beside it, or only whole numbers cross it."""

    def is_met(valid: bool, *where: Node) -> bool:
        return any(region.covers(split[0].parent) for region in regions(model, valid, where))

    if is_whole(model, boundary) or not is_met(True, Node("eq", *boundary)):
        return True
    return not any(
        is_met(False, Node("gt", a, b), Node("lt", a, Node("add", b, number("1e-30"))))
        for a, b in (boundary, boundary[::-1])
    )


def _continuity(
    probes: Probes,
    boundary: Boundary,
    target: str,
    pair: tuple[str, str],
    steps: list[Step],
    budget: float,
) -> Finding:
    model, typical = probes.model, probes.typical(target)
    subject = f"{target} is continuous at {' = '.join(map(text_of, boundary))} ({' / '.join(pair)})"
    declared = next(
        (j for j in model.jumps if j.quantity == target and set(j.branches) == set(pair)), None
    )
    suspicions = Counterexamples(model)
    suspects = [step for step in steps if not step.is_noise(typical)]
    for step, (first, second), outputs in showable_first(model, target, pair, suspects):
        if suspicions.confirms(second, partial(_surely_jumps, boundary, target, pair, step)):
            digits = min(max(6, 2 - math.floor(math.log10(step.size))), 40)
            before, after = (_shown(value, step, digits) for value in (step.before, step.after))
            detail = (
                f"it jumps by up to {100 * step.size:.3g} % at {len(steps)} points tried: "
                f"from {before} to {after}" + (f". Declared: {declared.note}" if declared else "")
            )
            found = Finding(
                "jumps", subject, Verdict.REFUTED, detail, None, len(steps), bool(declared)
            )
            if outputs is None:
                return replace(found, detail=f"{detail}, at {describe_point(second)}")
            return replace(found, counterexample=second, compared_with=Witness(first, "", outputs))
    if within(budget, lambda: sides_meet(model, boundary, target, pair)):
        return Finding("jumps", subject, Verdict.PROVED, "symbolically")
    finding = unproved("jumps", subject, len(steps), suspicions.doubt)
    if not suspects and (largest := max(step.size for step in steps)):
        noise = f"but for steps of up to {100 * largest:.3g} %, which are taken for rounding"
        return replace(finding, detail=f"{finding.detail}, {noise}")
    return finding


def _shown(value: Real, step: Step, digits: int) -> str:
    vanishing = abs(value) < min(step.drift, abs(step.after - step.before) / 10**digits)
    return "0" if vanishing else spelt(value, digits)


def _surely_jumps(
    boundary: Boundary, target: str, pair: tuple[str, str], step: Step, start: Enclosure
) -> bool:
    end = _enclosed_place(boundary, step.crossing, start)
    ways = [Approach(start, step.crossing.key, end, side, boundary) for side in step.sides]
    on_branches = all(
        way.near.is_possible() and way.near.taken(branch)
        for way, branch in zip(ways, pair, strict=True)
    )
    if not on_branches or not any(way.near.is_valid() for way in ways):
        return False
    rounded = _has_rounded_constant(start.model, boundary)
    before, after = (way.limit(name(target), blur_end=rounded) for way in ways)
    if before is None or after is None:
        return True
    rise = after - before
    if rise.low > 0 or rise.high < 0:
        return True
    if rise.high - rise.low < abs(as_fraction(step.after - step.before)):
        return False  # what the oracle saw is not there
    if rounded or _has_rounded_constant(start.model, (name(target),)):
        return False
    raise Unsure


def _enclosed_place(boundary: Boundary, crossing: Crossing, start: Enclosure) -> Interval:
    def difference(value: Interval) -> Enclosure:
        return Enclosure(start.model, start.inputs | {crossing.key: value})

    gap, guess = Node("sub", *boundary), as_fraction(crossing.place)
    for exact in (decimal(float(crossing.place)), guess.limit_denominator(10**12)):
        close = abs(exact - guess) <= abs(guess) / 10**DIGITS
        if close and difference(point(exact)).sign(gap) == 0:
            return point(exact)
    width = abs(guess) * Fraction(1, 10**12)
    return enclosed_root(
        lambda value: difference(value).known(gap), point(guess - width), point(guess + width)
    )


def _has_rounded_constant(model: Definition, nodes: Sequence[Node]) -> bool:
    read = dependencies(model, (key for node in nodes for key in node.names))
    nodes = [*nodes, *(e.expression for e in model.equations if e.target in read)]
    return any(is_rounded(part) for node in nodes for part in walk(node))
