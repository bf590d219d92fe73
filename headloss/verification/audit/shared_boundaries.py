"""Whether a boundary that two branches share is a way from one to the other.

If so, a difference between them there is a jump. If not, it is a case of its own, such as N = 3.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.operations import STEPWISE
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import COMPARISONS, conjuncts, Node, replaced, walk, ZERO

from .constraint_store import ConstraintStore
from .continuity import Boundary
from .enclosed_roots import Unsure
from .enclosures import Enclosure
from .intervals import point
from .regions import Region
from .subdivision import proved

_NUDGE = Fraction(1, 10**12)


def neighbours(start: Enclosure) -> Iterator[Enclosure]:
    """The possible points just beside it, along each input."""
    for key, value in start.inputs.items():
        size = abs(Fraction(value.low)) or _NUDGE**2
        for side in () if start.model.input[key].whole else (-1, 1):
            moved = Enclosure(
                start.model, start.inputs | {key: value + point(side * size * _NUDGE)}
            )
            if moved.is_possible():
                yield moved


def crossable(
    model: Definition,
    parent: str | None,
    region: Region,
    facts: ConstraintStore,
    boundaries: Sequence[Boundary],
) -> Iterator[Boundary]:
    """Those that are proved to have points on both sides, wherever `facts` puts one on them all."""
    # An equality confines the valid points to a boundary, as any rule may the possible ones.
    conditions = [model.guard(parent), *(rule.condition for rule in model.possible)]
    parts = [p for each in conditions for p in conjuncts(each) if p.op not in ("lt", "gt", "ne")]
    edges = [part for each in parts for part in walk(each) if part.op in COMPARISONS]
    edges += [part for rule in model.valid for part in walk(rule.condition) if part.op == "eq"]
    for boundary in boundaries:
        free = _moved_by(model, boundary)
        rivals = [other for other in boundaries if other != boundary] + [
            edge.args for edge in edges
        ]
        for rival in rivals:
            if free & _moved_by(model, rival):
                gap = region.expand(Node("sub", *rival))
                if gap is None or not _is_nonzero(facts, gap):
                    free -= _moved_by(model, rival)
        gap = region.expand(Node("sub", *boundary))
        with suppress(Unsure):
            if gap and _changes_sign(region, facts, gap, free):
                yield boundary


def _moved_by(model: Definition, boundary: Boundary) -> set[str]:
    reads = dependencies(model, boundary[0].names | boundary[1].names)
    return {key for key in reads & model.input.keys() if not model.input[key].whole}


def _is_nonzero(facts: ConstraintStore, node: Node) -> bool:
    return proved(facts, Node("ne", node, ZERO))


def _changes_sign(region: Region, facts: ConstraintStore, gap: Node, free: set[str]) -> bool:
    """At each of its zeros, since it has a slope there and no kink. Max(x, 0) does not."""
    if any(part.op in (*STEPWISE, "interpolate") for part in walk(gap)):
        return _is_nonzero(facts, gap)
    kink = next((part for part in walk(gap) if part.op in ("min", "max", "abs", "where")), None)
    if kink is None:
        slopes = (region.slope(gap, key) for key in sorted(free))
        return _is_nonzero(facts, gap) or any(_is_nonzero(facts, slope) for slope in slopes)
    if kink.op == "where":
        return False
    arms = (*kink.args, Node("neg", *kink.args)) if kink.op == "abs" else kink.args
    ties = (ZERO,) if kink.op == "abs" else arms
    return any(_is_nonzero(facts, replaced(gap, kink, tie)) for tie in ties) and all(
        _changes_sign(region, facts, replaced(gap, kink, arm), free) for arm in arms
    )
