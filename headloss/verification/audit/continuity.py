"""The boundaries between branches, and proofs that two branches give the same value on one."""

import copy
import itertools
from collections.abc import Sequence
from contextlib import suppress

import sympy

from headloss.symbolic.definition.model import Branch, Definition
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import COMPARISONS, name, Node, walk

from .constraint_store import ConstraintStore
from .identities import continuous_at, is_zero, Translator
from .intervals import Empty, NONNEGATIVE
from .regions import Region, regions
from .subdivision import proved

Boundary = tuple[Node, ...]  # the two sides of a comparison


def boundaries_of(split: Sequence[Branch]) -> list[Boundary]:
    found: list[Boundary] = []
    for part in (part for branch in split for part in walk(branch.condition)):
        if part.op in COMPARISONS and not {part.args, part.args[::-1]} & set(found):
            found.append((part.args[0], part.args[1]))
    return found


def is_whole(model: Definition, boundary: Boundary) -> bool:
    """Whether only whole numbers can cross it."""
    reads = dependencies(model, boundary[0].names | boundary[1].names) & model.input.keys()
    return all(model.input[key].whole for key in reads)


def shared_targets(model: Definition, split: Sequence[Branch]) -> list[str]:
    names = {branch.name for branch in split}
    inside = [e.target for e in model.equations if names.intersection(model.lineage(e.branch))]
    return [target for target in dict.fromkeys(inside) if inside.count(target) > 1]


def sides_meet(
    model: Definition, boundary: Boundary, target: str, pair: tuple[str, str], valid: bool = True
) -> bool:
    """Whether both branches' formulas are continuous on the boundary, and equal there."""
    every = regions(model, valid)
    inside = {key for key in model.branch if set(model.lineage(key)) & set(pair)}
    sides = [
        (first, second)
        for first, second in itertools.product(every, every)
        if first.covers(pair[0])
        and second.covers(pair[1])
        and first.absent == second.absent
        and all(map(first.defines, boundary))
    ]
    # Another split may change branch on the same boundary, and then its own formulas differ too.
    alike = [(a, b) for a, b in sides if a.taken - inside == b.taken - inside]
    paired = {region for both in alike for region in both}
    sides = alike + [(a, b) for a, b in sides if not {a, b} <= paired]
    on_it = regions(model, valid, where=[Node("eq", *boundary)])
    return bool(sides) and all(_meet(*both, boundary, target, on_it) for both in sides)


def _with_shared_signs(first: Region, second: Region) -> Region:
    """An input that is positive on one side only may be zero on the boundary."""
    bounds = {name(key): first.facts.range(name(key)) for key in first.model.symbols}
    for given in map(name, first.model.input):
        if bounds[given].low == 0 and not second.facts.range(given).positive:
            bounds[given] = NONNEGATIVE
    shared = copy.copy(first)
    shared.facts = ConstraintStore(bounds)
    return shared


def _meet(
    first: Region, second: Region, boundary: Boundary, target: str, on_it: list[Region]
) -> bool:
    edge = first.expand(Node("sub", *boundary))
    before, after = first.expand(name(target)), second.expand(name(target))
    if edge is None or before is None or after is None:
        return before is after
    inputs = first.model.input.keys()
    first = _with_shared_signs(first, second)
    plain = Translator(first)
    # An input that the boundary fixes, whatever the others are, is put in its place.
    for key in sorted(edge.names & inputs):
        unknown = sympy.Dummy(real=True)
        numerator = sympy.together(Translator(first, {key: unknown})(edge)).as_numer_denom()[0]
        line = numerator.as_poly(unknown) if edge.names <= inputs else None
        if line is not None and line.degree() == 1 and line.nth(1).is_nonzero:
            plain = Translator(first, {key: -line.nth(0) / line.nth(1)})
            break

    def holds(condition: Node) -> bool:
        with suppress(Empty):
            near = (region for region in on_it if region.absent == first.absent)
            return condition.names <= inputs and all(proved(r.facts, condition) for r in near)
        return False

    return is_zero(plain(before) - plain(after, second)) and continuous_at(plain, holds)
