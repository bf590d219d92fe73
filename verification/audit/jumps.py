"""Jumps at the borders between branches: measured, or proved absent."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy

from ...symbolic.definition import Branch, Definition
from ...symbolic.errors import HeadlossError
from ...symbolic.oracle import GUARD_DIGITS, Point, Real
from ...symbolic.plain_text import text_of
from ...symbolic.roots import bracketed_root
from ...symbolic.tree import name, Node
from ..sampling import crossings, Inputs, rounded
from .branches import Border, borders_of
from .findings import Finding, unproved, Verdict, within
from .identities import is_zero, Translator
from .probes import DIGITS, Probes
from .regions import regions

_CROSSINGS = 24
_NO_JUMP = 1e-14


def check_jumps(model: Definition, probes: Probes, budget: float) -> Iterator[Finding]:
    for split in model.splits.values():
        if len(split) > 1:
            yield from _borders(model, split, probes, budget)


@dataclass(frozen=True)
class _Step:
    """One quantity on the two sides of a border, at a point on it."""

    before: Real
    after: Real
    inputs: Inputs

    @property
    def size(self) -> float:
        return float(abs(self.after - self.before) / (max(abs(self.before), abs(self.after)) or 1))


def _borders(
    model: Definition, split: Sequence[Branch], probes: Probes, budget: float
) -> Iterator[Finding]:
    names = [branch.name for branch in split]
    inside = [e for e in model.equations if set(model.lineage(e.branch)) & set(names)]
    for border in borders_of(split):
        steps: dict[tuple[str, str, str], list[_Step]] = {}
        found = crossings(
            probes.box, Node("eq", *border), split[0].parent, [each.inputs for each in probes.all]
        )
        for key, near, far in itertools.islice(found, _CROSSINGS):
            sides = _on_the_border(probes, border, key, near, far)
            taken = [next((name for name in names if side.taken(name)), "") for side in sides]
            if len(set(taken) - {""}) == 2:
                order = sorted(range(2), key=lambda index: names.index(taken[index]))
                for target in dict.fromkeys(equation.target for equation in inside):
                    with suppress(HeadlossError):
                        before, after = (sides[index].quantity(target) for index in order)
                        if before is not None and after is not None:
                            step = _Step(before, after, rounded(far, 12))
                            steps.setdefault((target, taken[order[0]], taken[order[1]]), []).append(
                                step
                            )
        for (target, first, second), measured in steps.items():
            yield _continuity(model, border, target, (first, second), measured, budget)


def _on_the_border(
    probes: Probes, border: Border, key: str, near: Inputs, far: Inputs
) -> list[Point]:
    """
    The very point on the border, once on each side's branches; nothing unless a side is valid.
    """
    model = probes.model
    width = abs(far[key]) * 1e-9 or abs(near[key])
    beside = [probes.at(far | {key: far[key] + sign * width}) or probes.at(far) for sign in (-1, 1)]
    if model.input[key].whole or not all(beside) or not any(each and each.valid for each in beside):
        return []
    decimals = {name: repr(value) for name, value in far.items()}

    def difference(value: Real) -> Real:
        return Point(model, decimals | {key: value}, DIGITS).value(Node("sub", *border))

    mp = Point(model, {}, DIGITS).mp
    try:
        ends = mp.mpf(far[key] - width), mp.mpf(far[key] + width)
        exact = bracketed_root(mp, difference, *ends, DIGITS + GUARD_DIGITS - 5)
        point = decimals | {key: exact}
        return (
            []
            if exact is None
            else [Point(model, point, DIGITS).on_branches_of(each.point) for each in beside if each]
        )
    except (HeadlossError, TypeError):
        return []


def _continuity(
    model: Definition,
    border: Border,
    target: str,
    pair: tuple[str, str],
    steps: list[_Step],
    budget: float,
) -> Finding:
    subject = f"{target} is continuous at {' = '.join(map(text_of, border))} ({' / '.join(pair)})"
    declared = next(
        (j for j in model.jumps if j.quantity == target and set(j.branches) == set(pair)), None
    )
    largest = max(steps, key=lambda step: step.size)
    if largest.size > _NO_JUMP:
        detail = (
            f"it jumps by up to {100 * largest.size:.3g} % at {len(steps)} points tried: from "
            f"{float(largest.before):.6g} to {float(largest.after):.6g}"
        )
        detail += f". Declared: {declared.note}" if declared else ""
        return Finding(
            "jumps", subject, Verdict.REFUTED, detail, largest.inputs, len(steps), bool(declared)
        )
    if within(budget, lambda: _meet(model, border, target, pair)):
        return Finding("jumps", subject, Verdict.PROVED, "symbolically")
    return unproved("jumps", subject, len(steps))


def _meet(model: Definition, border: Border, target: str, pair: tuple[str, str]) -> bool:
    every = regions(model)
    within_split = {name for name in model.branch if set(model.lineage(name)) & set(pair)}
    pairs = [
        (first, second)
        for first, second in itertools.product(every, every)
        if first.covers(pair[0])
        and second.covers(pair[1])
        and first.taken - within_split == second.taken - within_split
    ]
    for first, second in pairs:
        edge, before, after = (
            first.expand(Node("sub", *border)),
            first.expand(name(target)),
            second.expand(name(target)),
        )
        if edge is None or before is None or after is None:
            return False
        plain = Translator(first)
        # An input that the border fixes, whatever the others are, is put in its place.
        for key in sorted(edge.names & model.input.keys()):
            unknown = sympy.Dummy(real=True)
            numerator = sympy.together(Translator(first, {key: unknown})(edge)).as_numer_denom()[0]
            line = numerator.as_poly(unknown)
            if line is not None and line.degree() == 1 and line.nth(1).is_nonzero:
                plain = Translator(first, {key: -line.nth(0) / line.nth(1)})
                break
        if not is_zero(plain(before) - plain(after, second)):
            return False
    return bool(pairs)
