"""The ranges of flow over which a model is kept. Its `valid` rules say where bridges may lie."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from headloss.common.errors import ModelError

from ..definition.loops import with_loops
from ..definition.model import Branch, Definition, Rule
from ..definition.plain_text import text_of
from ..definition.tree import conjuncts, Node, TRUE, walk
from .measures import compared, Level

# A bridge stays this far inside what is flagged, so that no rounding moves a valid point into it.
_MARGIN = Fraction(1, 1000)
_CREEPING = Fraction(1, 10)  # of the least valid flow: where the bridge through zero ends
_HOLDS_ABOVE = {"gt": True, "ge": True, "ne": True, "lt": False, "le": False, "eq": False}
_HOLDS_BELOW = {"gt": False, "ge": False, "ne": True, "lt": True, "le": True, "eq": False}


@dataclass(frozen=True)
class Stretch:
    """Without `low` it begins at no flow, and without `high` it has no end."""

    low: Level | None
    high: Level | None

    @property
    def ends(self) -> tuple[Level | None, Level | None]:
        return self.low, self.high

    @property
    def is_unordered(self) -> bool:
        """Its ends are in different measures, so the inputs decide which comes first."""
        return bool(self.low and self.high and self.low.scale is not self.high.scale)


def stretches_of(model: Definition) -> list[Stretch]:
    """In order of flow. A bridge leads to each that has a lower end."""
    conditions = [c for rule in model.valid if not rule.branch for c in conjuncts(rule.condition)]
    found = {(g[0].scale, g[0].value, g[1].value): g for c in conditions if (g := _gap(model, c))}
    gaps = sorted(found.values(), key=lambda gap: gap[0].value)
    for (_, end), (start, _) in pairwise(gaps):
        if end.scale is not start.scale or end.value > start.value:
            raise ModelError(
                f"{model.name} has transitions in {text_of(end.measure)} and in "
                f"{text_of(start.measure)} that may overlap, so it cannot be bridged as a whole; "
                "write its components as the rows of a line"
            )
    floors = [level for c in conditions if (level := _limit(model, c, ("gt", "ge")))]
    first = _end_of_creeping(model, floors[0], gaps) if floors else None
    if first:
        gaps = [g for g in gaps if g[0].scale is not first.scale or g[1].value > first.value]
    lows = [first, *(end.times(1 - _MARGIN) for _, end in gaps)]
    highs = [*(start.times(1 + _MARGIN) for start, _ in gaps), None]
    return [Stretch(low, high) for low, high in zip(lows, highs, strict=True)]


def with_flags_marked(model: Definition) -> Definition:
    """Signed flow holds at low and transitional flows too, so the audit is to look there.

    A rule `Q > 0` goes, since a coefficient needs it and the loss does not.
    """

    def marked(rule: Rule) -> Rule:
        parts = conjuncts(rule.condition)
        low = all(_gap(model, part) or _limit(model, part, ("gt", "ge")) for part in parts)
        return replace(rule, only_flags=low)

    def asks_for_flow(rule: Rule) -> bool:
        found = compared(model, rule.condition)
        return bool(found and found[0] in ("gt", "ne") and found[1].value == 0)

    return replace(model, valid=tuple(marked(r) for r in model.valid if not asks_for_flow(r)))


def _limit(model: Definition, condition: Node, ops: tuple[str, ...]) -> Level | None:
    found = compared(model, condition)
    return found[1] if found and found[0] in ops and found[1].value > 0 else None


def _gap(model: Definition, condition: Node) -> tuple[Level, Level] | None:
    """The ends of `(Re <= 2000) | (Re >= 4000)`."""
    for below, above in (condition.args, condition.args[::-1]) if condition.op == "or" else ():
        start, end = _limit(model, below, ("lt", "le")), _limit(model, above, ("gt", "ge"))
        if start and end and start.scale is end.scale:
            wide_enough = start.value * (1 + _MARGIN) < end.value * (1 - _MARGIN)
            return (start, end) if wide_enough else None
    return None


def _end_of_creeping(model: Definition, floor: Level, gaps: list[tuple[Level, Level]]) -> Level:
    """Above any boundary of a branch, and any end of the possible, that no other bridge spans."""
    own = [(start.value, end.value) for start, end in gaps if start.scale is floor.scale]
    conditions = [b.condition for b in model.branches] + [r.condition for r in model.possible]
    levels = (found[1] for c in conditions for part in walk(c) if (found := compared(model, part)))
    boundaries = [
        level.value * (1 + _MARGIN)
        for level in levels
        if level.scale is floor.scale and level.value <= floor.value
        if not any(start < level.value < end for start, end in own)
    ]
    value = min(max([floor.value * _CREEPING, *boundaries]), floor.value)
    value = next((end for start, end in own if start <= value <= end), value)
    return floor.times(value / floor.value)


def narrowed(model: Definition, stretch: Stretch) -> Definition:
    """The model without the branches and the rules that the stretch decides."""
    gone: set[str] = set()
    certain: set[str] = set()
    for split in model.splits.values():
        still_open = False
        for index, branch in enumerate(split):
            verdict = _decided(model, branch.condition, stretch)
            if verdict is False:
                gone.add(branch.name)
            elif verdict and not still_open:
                certain.add(branch.name)
                gone.update(later.name for later in split[index + 1 :])
                break
            else:
                still_open = True

    def stays(branch: str | None) -> bool:
        return gone.isdisjoint(model.lineage(branch))

    def home(branch: str | None) -> str | None:
        return next((b for b in reversed(model.lineage(branch)) if b not in certain), None)

    def branches() -> Iterator[Branch]:
        for split in model.splits.values():
            left = [b for b in split if stays(b.name) and b.name not in certain]
            yield from (replace(b, parent=home(b.parent), split=left[0].name) for b in left)

    equations = [replace(e, branch=home(e.branch)) for e in model.equations if stays(e.branch)]
    while True:  # what reads a quantity that is left without an equation is undefined too
        known = {*model.input, *(e.target for e in equations)}
        if all(e.expression.names <= known for e in equations):
            break
        equations = [e for e in equations if e.expression.names <= known]

    def rules(old: tuple[Rule, ...]) -> tuple[Rule, ...]:
        kept = (r for r in old if stays(r.branch) and r.condition.names <= known)
        undecided = (r for r in kept if not _decided(model, r.condition, stretch))
        return tuple(replace(r, branch=home(r.branch)) for r in undecided)

    return with_loops(
        replace(
            model,
            equations=tuple(equations),
            branches=tuple(branches()),
            possible=rules(model.possible),
            valid=rules(model.valid),
            jumps=tuple(
                j for j in model.jumps if all(stays(b) and b not in certain for b in j.branches)
            ),
            cautions=tuple(
                replace(c, branch=home(c.branch)) for c in model.cautions if stays(c.branch)
            ),
        )
    )


def _decided(model: Definition, condition: Node, stretch: Stretch) -> bool | None:
    if condition is TRUE:
        return True
    if condition.op in ("and", "or", "not"):
        parts = [_decided(model, part, stretch) for part in condition.args]
        if condition.op == "not":
            return None if parts[0] is None else not parts[0]
        decisive = condition.op == "or"
        return decisive if decisive in parts else None if None in parts else not decisive
    if not (found := compared(model, condition)):
        return None
    (op, level), low, high = found, stretch.low, stretch.high
    if level.value == 0 and op in ("ge", "lt") and not low:
        return op == "ge"
    if low and (level.value == 0 or (low.scale is level.scale and level.value <= low.value)):
        return _HOLDS_ABOVE[op]
    if high and high.scale is level.scale and level.value > high.value:
        return _HOLDS_BELOW[op]
    return None
