"""A loop in one unknown, for the bracketed search."""

from headloss.symbolic.definition.model import Equation
from headloss.symbolic.definition.tree import all_of, Node

from .bracket_ends import walked_out
from .iterate import Iterate, NEAR_IF_STEPPED, times
from .loop_residuals import attempted, Setting
from .products import double
from .program import Assign, NAN, Statement
from .unknowns import size_of, Unknown, where

_ZERO, _VAST = double(0), double(1e300)


class LoopIterate(Iterate):
    near = NEAR_IF_STEPPED

    def __init__(self, setting: Setting, equation: Equation, unknown: Unknown) -> None:
        super().__init__(equation.target, setting.names)
        self._setting, self._equation, self._own = setting, equation, unknown
        self.x, self.positive = unknown.x, unknown.positive
        self.unknown = setting.lowered(unknown.written)

    def _set(self, block: list[Statement], target: Node, value: Node) -> None:
        block.append(Assign(target.text, value, estimate=True))

    def ends(self, block: list[Statement]) -> tuple[Node, Node, Node, Node]:
        own, x = self._own, self.x
        inner = self.estimate(block, "inner", where(own.is_within(x), x, own.inner(0.5)))
        scale = where(Node("gt", size_of(inner), _ZERO), size_of(inner), double(1))
        self._scale = self.estimate(block, "scale", scale)

        def residual(loop: list[Statement]) -> Node:
            return attempted(self._setting, [self._equation], [own.written], [], loop).residuals[0]

        low, high = walked_out(self, own, inner, self._scale, residual, block)
        self._set(block, x, inner)
        self._last_step = self.estimate(block, "last_step", _VAST)
        self._reach = self.estimate(block, "reach", double(2))
        return low.place, high.place, low.value, high.value

    def step(self, loop: list[Statement]) -> tuple[Node, Node, Node]:
        """A step that is not much shorter than the last counts as curved."""
        outcome = attempted(self._setting, [self._equation], [self._own.written], [self.x], loop)
        (residual,), (self._terms,), ((slope,),) = outcome.residuals, outcome.sizes, outcome.slopes
        slope = self.estimate(loop, "rise", self._setting.lowered(slope))
        sloped = Node("and", Node("gt", size_of(slope), _ZERO), Node("finite", slope))
        newton = self.estimate(loop, "newton", where(sloped, Node("div", residual, slope), NAN))
        short = Node(
            "max", times(double(0.4), self._last_step), times(double(1e-9), self.size(self.x))
        )
        straight = self.estimate(loop, "straight", Node("le", size_of(newton), short))
        self._set(loop, self._last_step, where(straight, size_of(newton), _VAST))
        return residual, newton, self.estimate(loop, "curve", where(straight, _ZERO, double(1)))

    def negligible(self) -> Node:
        return times(double(2.0**-40), self._terms)

    def halfway(self, loop: list[Statement], middle: Node, trusted: Node) -> Node:
        """The limits may be very far apart, so it first looks near x, and then ever further."""
        x, reach = self.x, self._reach
        self._set(
            loop, reach, where(trusted, reach, Node("min", times(reach, reach), double(1e40)))
        )
        furthest = self.estimate(
            loop, "furthest", times(Node("max", size_of(x), self._scale), reach)
        )
        near = self.estimate(
            loop, "nearer", Node("max", Node("min", middle, furthest), Node("neg", furthest))
        )
        too_small = all_of(
            [Node("gt", times(near, x), _ZERO), Node("lt", times(size_of(near), reach), size_of(x))]
        )
        return where(too_small, Node("div", x, reach), near)
