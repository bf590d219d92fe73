"""What a search needs of an equation in one unknown, however its residual is computed."""

from headloss.symbolic.definition.tree import name, Node

from .products import double
from .program import Assign, Names, Statement


def times(a: Node, b: Node) -> Node:
    return a if b is double(1) else Node("mul", a, b)


# How short Newton's step must be at a root, relative to it: rounding may leave a smooth residual
# a long one, but a change of sign that may be a step gets no such benefit of the doubt.
NEAR_IF_SMOOTH, NEAR_IF_STEPPED = 1e-5, 1e-11


class Steps:
    """Appends assignments, under names that tell which root they serve."""

    def __init__(self, target: str, names: Names) -> None:
        self._target, self._names = target, names

    def fresh(self, role: str) -> str:
        return self._names.fresh(f"{self._target}_{role}")

    def let(self, block: list[Statement], role: str, value: Node) -> Node:
        block.append(Assign(chosen := self.fresh(role), value))
        return name(chosen)

    def estimate(self, block: list[Statement], role: str, value: Node) -> Node:
        block.append(Assign(chosen := self.fresh(role), value, estimate=True))
        return name(chosen)


class Iterate(Steps):
    x: Node
    positive: bool  # whether x is known to be
    unknown: Node  # in terms of x
    near: float  # relative; a change of sign is a root if Newton's step is this short there

    def size(self, x: Node) -> Node:
        return x if self.positive else Node("abs", x)

    def iterate(self, target: Node, value: Node) -> Assign:
        return Assign(target.text, value, estimate=True)

    def ends(self, block: list[Statement]) -> tuple[Node, Node, Node, Node]:
        """The lowest and the highest x, and the residual at each."""
        raise NotImplementedError

    def step(self, loop: list[Statement]) -> tuple[Node, Node, Node]:
        """The residual at x, Newton's step, and the relative correction to that for curvature.

        The last two are NaN where there is none.
        """
        raise NotImplementedError

    def negligible(self) -> Node:
        """What rounding may leave of the residual at x, from the terms there and nowhere else.

        Next to a pole they are vast, but then the residual is as large as they.
        """
        raise NotImplementedError

    def halfway(self, loop: list[Statement], middle: Node, trusted: Node) -> Node:
        """Where to go if Newton's step is not trusted."""
        return middle
