"""A model for flow of either sign: copies of the model and of its reverse, joined by bridges.

Each stretch of flow has one copy, whose flow is held at the stretch's ends. A bridge reads the
copies beside it, so it meets them exactly, and the audit can see that it does.
"""

from dataclasses import dataclass, replace

from headloss.common.errors import ModelError

from ..definition.model import Definition, Equation, LowPoint, Rule, Source
from ..definition.plain_text import text_of
from ..definition.tree import all_of, name, negate, Node, ONE, ZERO
from . import bridges
from .assembly import Assembly
from .directions import (
    BACK,
    flowing_part,
    in_our_inputs,
    losses_of,
    met_backwards,
    reverse_of,
    steady_part,
)
from .low_points import embedded, seen_from_the_outlet
from .measures import FLOW, flow_at, Level, LOSS, varies
from .stretches import Stretch, stretches_of
from .through_zero import require_a_slope_at_zero

Q = name(FLOW)
_SIZE = Node("abs", Q)
_DEFINED = Source("by definition").at("")


@dataclass(frozen=True)
class _Copy:
    stretch: Stretch
    low: Node | None  # the flows at the stretch's ends
    high: Node | None
    prefix: str

    def loss(self, key: str) -> Node:
        return name(f"{self.prefix}_{key}")


@dataclass(frozen=True)
class _Side:
    """One direction of flow. `model` has our inputs, and its Q is the size of the flow."""

    forward: bool
    model: Definition
    stem: str  # before the names of its quantities
    copies: list[_Copy]

    def signed(self, size: Node) -> Node:
        return size if self.forward else Node("neg", size)

    @property
    def label(self) -> str:
        return "forward" if self.forward else "backward"

    @property
    def condition(self) -> Node:
        return Node("ge" if self.forward else "lt", Q, ZERO)

    def beyond(self, edge: Node) -> Node:
        """An edge goes with the larger Q, since the slope at a kink is that towards larger Q."""
        return Node("ge" if self.forward else "gt", _SIZE, edge)

    def between(self, low: Node | None, high: Node | None) -> Node:
        ends = [low and self.beyond(low), high and negate(self.beyond(high))]
        return all_of([self.condition, *filter(None, ends)])


def both_ways(model: Definition) -> Definition:
    reverse = reverse_of(model)
    other = met_backwards(model, reverse)
    losses = losses_of(model, other)
    measures = [key for key in model.outputs if key not in losses and flow_at(model, name(key), Q)]
    whole = Assembly(model)
    whole.take(steady_part(model, measures))
    ahead = _side(whole, model, model, forward=True)
    if reverse.model or reverse.inputs:
        behind = in_our_inputs(model, other, reverse, losses)
        whole.take(steady_part(behind, []))
        sides = [ahead, _side(whole, behind, other, forward=False)]
    else:
        sides = [ahead, replace(ahead, forward=False)]
    for key in losses:
        whole.declare(model.symbols[key])
    added = {}
    for side, opposite in (sides, sides[::-1]):
        for index, copy in enumerate(side.copies):
            if copy not in added:
                added[copy] = _add_copy(whole, side, opposite, index, losses)
    for side, opposite in (sides, sides[::-1]):
        for index, copy in enumerate(side.copies):
            if copy.low:
                _add_bridge(whole, side, opposite, index, losses)
            label = f"{side.label}, {_range(*copy.stretch.ends)}"
            whole.alternative(label, side.between(copy.low, copy.high))
            whole.equations += [
                Equation(key, side.signed(copy.loss(key)), _DEFINED, label) for key in losses
            ]
            flags, points = added[copy]
            whole.valid += [replace(rule, branch=label) for rule in flags]
            whole.low_points[label] = (
                points if side.forward else seen_from_the_outlet(points, copy.loss(LOSS))
            )
    return whole.finished(measures, losses, other, reverse)


def _side(whole: Assembly, model: Definition, as_written: Definition, forward: bool) -> _Side:
    stem, stretches = "" if forward else f"{BACK}_", stretches_of(model)
    if not stretches[0].low:
        require_a_slope_at_zero(as_written)
    copies = []
    for stretch in stretches:
        low, high = (
            flow_at(model, end.measure, end.written) if end else None for end in stretch.ends
        )
        if low and high and stretch.is_unordered:
            low = Node("min", low, high)
        edges = [
            whole.edge(flow, f"flow at which {_spelt(end)}") if flow and end else None
            for flow, end in zip((low, high), stretch.ends, strict=True)
        ]
        copies.append(_Copy(stretch, edges[0], edges[1], whole.next_copy()))
    return _Side(forward, model, stem, copies)


def _spelt(level: Level) -> str:
    return f"{_measure(level)} is {float(level.value):g}"


def _measure(level: Level) -> str:
    return text_of(level.measure).replace(f"{BACK}_", "")


def _range(low: Level | None, high: Level | None) -> str:
    if low and high:
        last = f"{_measure(high)} " * (low.measure is not high.measure)
        return f"{_measure(low)} from {float(low.value):g} to {last}{float(high.value):g}"
    if end := low or high:
        return f"{_measure(end)} {'above' if low else 'below'} {float(end.value):g}"
    return "any flow"


def _add_copy(
    whole: Assembly, side: _Side, opposite: _Side, index: int, losses: list[str]
) -> tuple[list[Rule], list[LowPoint]]:
    """Returns its flags of low flow and its low points, which are not for the bridges."""
    copies, copy, shared = side.copies, side.copies[index], side.copies is opposite.copies
    start = copies[index - 1].high if index else None
    end = copies[index + 1].low if copy.high else None
    needed = [start and Node("ge", _SIZE, start), end and Node("le", _SIZE, end)]
    if not shared:
        across = None if start or not copy.low else opposite.copies[0].low
        near = across and Node("le", _SIZE, across)  # the bridge through zero reads both sides
        needed.append(Node("or", side.condition, near) if near else side.condition)
    branch = whole.where_needed(f"copy {copy.prefix}", all_of(filter(None, needed)))

    flow = _SIZE if shared else side.signed(Q)
    flow = Node("max", flow, copy.low) if copy.low else flow
    flow = Node("min", flow, copy.high) if copy.high else flow
    inner = flowing_part(side.model, copy.stretch)
    _require_no_jump(inner)
    outputs = {side.stem + key: copy.loss(key).text for key in losses}
    values = {key: name(key) for key in inner.input} | {FLOW: copy.loss(FLOW)}
    part, points = embedded(inner, outputs, values, copy.prefix, branch)
    held = replace(side.model.symbols[FLOW], name=copy.loss(FLOW).text)
    whole.equations.append(Equation(held.name, flow, _DEFINED, branch))
    flags = [rule for rule in part.valid if rule.only_flags and rule.branch == branch]
    valid = [rule for rule in part.valid if rule not in flags]
    part = replace(part, symbols=[held, *part.symbols], valid=valid)
    whole.take_copy(part, copy.prefix, _range(*copy.stretch.ends))
    return flags, points


def _require_no_jump(model: Definition) -> None:
    for jump in model.jumps:
        if any(varies(model, model.branch[each].condition) for each in jump.branches):
            raise ModelError(
                f"{model.name} cannot take signed flow: {jump.quantity} jumps between "
                f"{jump.branches[0]!r} and {jump.branches[1]!r}. Flag a range around the jump for "
                "a bridge to span, as in model.valid((Re <= 2000) | (Re >= 4000))"
            )


def _add_bridge(
    whole: Assembly, side: _Side, opposite: _Side, index: int, losses: list[str]
) -> None:
    """The one that leads up to a copy's stretch."""
    above, below = side.copies[index], side.copies[index - 1] if index else None
    start, end = below.high if below else None, above.low or ZERO
    ends = below.stretch.high if below else None, above.stretch.low
    label = f"{side.label} bridge, {_range(*ends)}"
    whole.alternative(label, side.between(start, end))
    way = whole.of_a_bridge(bridges.WAY, label)
    if below and start:
        source = bridges.ACROSS
        own = {way: Node("div", Node("sub", _SIZE, start), Node("sub", end, start))}
        sizes = {key: bridges.straight(below.loss(key), above.loss(key), way) for key in losses}
        rises = Node("ge", above.loss(LOSS), below.loss(LOSS))
        whole.possible.append(Rule(rises, "the loss must not fall across a bridge", label))
    else:
        source, facing = bridges.THROUGH_ZERO, opposite.copies[0]
        own, weight = {way: Node("div", _SIZE, end)}, ONE
        if facing is not above and facing.low:
            weight = whole.of_a_bridge(bridges.WEIGHT, label)
            own[weight] = bridges.weight(above.loss(LOSS), end, facing.loss(LOSS), facing.low)
        sizes = {key: bridges.cubic(above.loss(key), way, weight) for key in losses}
    whole.equations += [Equation(key.text, value, source, label) for key, value in own.items()]
    whole.equations += [Equation(key, side.signed(sizes[key]), source, label) for key in losses]
    reason = f"for {_range(*ends)}, {LOSS} is a bridge and not the model"
    whole.valid.append(Rule(side.beyond(end), reason, label, only_flags=True))
