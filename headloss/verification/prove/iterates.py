"""What a kernel computes from an iterate that lies in a given piece between a root's limits.

A piece is in the root's own variable: the iterate over its `scale`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from headloss.symbolic.definition.tree import name, Node

from ..interval_arithmetic import Array, choose, Interval, ONE, within
from .enclosures import Trial
from .errors import Errors
from .exact_roots import over_pieces
from .kernel_ranges import Computed
from .normal_forms import Atom, Form, POSITIVE
from .root_code import RootCode
from .steps import Step


@dataclass(frozen=True)
class RootParts:
    code: RootCode  # which reads its parameters by number
    parameters: tuple[Step, ...]
    atom: Atom
    scale: Form
    limits: tuple[tuple[Node, Step], ...]  # what an iterate is held to, if there is a scale
    residuals: tuple[tuple[Node, Step, Form], ...]  # each spelling, with its steps on trial


class Iterates:
    def __init__(self, root: RootParts, errors: Errors) -> None:
        self._root, self._errors, self._boxes = root, errors, errors.boxes
        self.all = np.arange(errors.boxes.count)
        self.scale = errors.boxes.of(root.scale) if root.scale.powers else ONE
        self._given = {name(str(i)): errors.value(p).hull for i, p in enumerate(root.parameters)}
        self.lowest, self.highest = self.limit(root.code.lowest), self.limit(root.code.highest)
        self._roundings: dict[Step, Array] = {}

    def computed(self, index: Array, values: dict[Node, Interval]) -> Computed:
        self._boxes.spend(20, len(index))
        return Computed({key: each.at(index) for key, each in self._given.items()} | values)

    def limit(self, node: Node) -> Interval:
        """The kernel's value, over the scale."""
        if self.scale is ONE:
            return Computed(self._given).of(node)
        step = dict(self._root.limits)[node]
        share = np.where(self._errors.failed(step), np.inf, self._errors.value(step).share)
        return self._boxes.of(step.form / self._root.scale).widened(share, 0.0)

    def at(self, index: Array, leaf: Node, piece: Interval) -> dict[Node, Interval]:
        """The iterate, and its distance from a limit that moves with it."""
        if self.scale is ONE:
            return {leaf: piece}
        scale, rest = self.scale.at(index), self.highest.at(index) - piece
        return {leaf: scale * piece, Node("sub", self._root.code.highest, leaf): scale * rest}

    def residual(self, node: Node, leaf: Node, index: Array, piece: Interval) -> Interval:
        """Where plain intervals leave its sign open, the exact residual and its error may tell."""
        computed = self.computed(index, self.at(index, leaf, piece))
        found = computed.of(node)
        whole = (self.lowest | self.highest).at(index)
        open_ = (found.least == 0) & (whole.low <= piece.low) & (piece.high <= whole.high)
        if not len(some := np.flatnonzero(open_ & ~computed.may_be_nan(node))):
            return found
        step, form = next(each[1:] for each in self._root.residuals if each[0] is node)
        exact = over_pieces(form, self._boxes, index[some], self._root.atom.text, piece.at(some))
        error = self._rounding(step)[index[some]]
        better = found.at(some) & (exact + within(error))
        low, high = (np.array(np.broadcast_to(end, len(index))) for end in (found.low, found.high))
        better = choose(error < np.inf, better, found.at(some))
        low[some], high[some] = better.low, better.high
        return Interval(low, high)

    def _rounding(self, residual: Step) -> Array:
        """Its largest error anywhere between the limits."""
        if residual not in self._roundings:
            whole, atom = self.lowest | self.highest, self._root.atom
            errors = self._errors.continued(Trial(self._boxes, self.all, atom.text, whole))
            # The forms rely on the sign of the variable.
            signed = whole.low > 0 if atom.sign == POSITIVE else (whole.low >= 0) | (not atom.sign)
            error = np.where(
                signed & ~errors.failed(residual), errors.value(residual).error, np.inf
            )
            self._roundings[residual] = self._boxes.everywhere(error)
        return self._roundings[residual]
