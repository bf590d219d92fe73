"""Jumps at the borders between branches: measured, or proved absent."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import sympy

from ...symbolic.definition import Branch, Definition
from ...symbolic.errors import HeadlossError
from ...symbolic.oracle import GUARD_DIGITS, Point, Real
from ...symbolic.plain_text import text_of
from ...symbolic.roots import bracketed_root
from ...symbolic.structure import dependencies, guard_names
from ...symbolic.tree import name, Node
from ..sampling import crossings, Inputs, rounded
from .branches import Border, borders_of
from .findings import Finding, unproved, Verdict, within
from .identities import is_zero, Translator
from .probes import DIGITS, Probes
from .regions import regions

_CROSSINGS = 24
_NO_JUMP, _NO_JUMP_BESIDE = 1e-14, 1e-4


def check_jumps(model: Definition, probes: Probes, budget: float) -> Iterator[Finding]:
    for split in model.splits.values():
        for border in borders_of(split) if len(split) > 1 else ():
            steps = _measured(model, split, border, probes)
            for (target, first, second), measured in steps.items():
                yield _continuity(model, border, target, (first, second), measured, budget)
            if not steps and not within(budget, partial(_lies_outside, model, split, border)):
                subject = f"continuity at {' = '.join(map(text_of, border))}"
                yield Finding(
                    "jumps", subject, Verdict.UNDECIDED, "no point was found on this border"
                )


def is_continuous_in(model: Definition, variable: str) -> bool:
    """Whether it is proved that nothing jumps at any border that this input can cross."""
    every = regions(model)
    for split in model.splits.values():
        if variable in dependencies(model, guard_names(model, split[0].name)):
            possible = [b.name for b in split if any(region.covers(b.name) for region in every)]
            for pair in itertools.combinations(possible, 2):
                targets = itertools.product(borders_of(split), _targets(model, split))
                if not all(_meet(model, border, target, pair) for border, target in targets):
                    return False
    return True


def _lies_outside(model: Definition, split: Sequence[Branch], border: Border) -> bool:
    """Whether no valid point lies on the border, or only whole numbers can cross it."""
    reads = dependencies(model, border[0].names | border[1].names) & model.input.keys()
    if all(model.input[key].whole for key in reads):
        return True
    return not any(r.covers(split[0].parent) for r in regions(model, where=[Node("eq", *border)]))


def _targets(model: Definition, split: Sequence[Branch]) -> list[str]:
    names = {branch.name for branch in split}
    inside = [e.target for e in model.equations if names.intersection(model.lineage(e.branch))]
    return [target for target in dict.fromkeys(inside) if inside.count(target) > 1]


@dataclass(frozen=True)
class _Step:
    """One quantity on the two sides of a border."""

    before: Real
    after: Real
    noise: float
    inputs: Inputs

    @property
    def size(self) -> float:
        rise = abs(self.after - self.before)
        return float(rise / max(abs(self.before), abs(self.after))) if rise > self.noise else 0.0


def _measured(
    model: Definition, split: Sequence[Branch], border: Border, probes: Probes
) -> dict[tuple[str, str, str], list[_Step]]:
    """By quantity and pair of branches."""
    names = [branch.name for branch in split]
    steps: dict[tuple[str, str, str], list[_Step]] = {}
    found = crossings(
        probes.box, Node("eq", *border), split[0].parent, [each.inputs for each in probes.all]
    )
    for key, near, far in itertools.islice(found, _CROSSINGS):
        by_branch = {
            name: side
            for side in _on_the_border(probes, border, key, near, far)
            for name in names
            if side[0].taken(name)
        }
        if len(by_branch) != 2:
            continue
        first, second = sorted(by_branch, key=names.index)
        for target in _targets(model, split):
            typical = probes.typical(name(target))
            # Where a branch has no value on the border itself, points just beside it must do.
            for index, noise in ((0, _NO_JUMP), (1, _NO_JUMP_BESIDE)):
                with suppress(HeadlossError):
                    before, after = (by_branch[b][index].quantity(target) for b in (first, second))
                    if before is not None and after is not None:
                        step = _Step(
                            before,
                            after,
                            noise * max(typical, float(abs(before))),
                            rounded(far, 12),
                        )
                        steps.setdefault((target, first, second), []).append(step)
                    break
    return steps


def _on_the_border(
    probes: Probes, border: Border, key: str, near: Inputs, far: Inputs
) -> list[tuple[Point, Point]]:
    """
    For each side, the border's own point on that side's branches, and a point just beside it.
    """
    model = probes.model
    if model.input[key].whole:
        return []
    width = abs(far[key]) * 1e-9 or abs(near[key])
    beside = [probes.at(far | {key: far[key] + sign * width}) or probes.at(far) for sign in (-1, 1)]
    if not all(beside) or not any(each and each.valid for each in beside):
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
            else [
                (Point(model, point, DIGITS).on_branches_of(each.point), each.point)
                for each in beside
                if each
            ]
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
    if largest.size:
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
