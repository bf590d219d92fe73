"""A loop's unknown as the kernel iterates on it: its limits, and a start that lies within them."""

from dataclasses import dataclass
from functools import partial

from headloss.symbolic.definition.model import Equation, Root
from headloss.symbolic.definition.tree import all_of, is_infinite, Node

from .iterate import Steps, times
from .loop_residuals import Setting
from .power_splitting import raised
from .products import double
from .program import Statement
from .signs import Sign

_LEAST_POWER = double(1e-100)  # stands for a negative power of infinity
add, sub, where, size_of = (partial(Node, op) for op in ("add", "sub", "where", "abs"))


@dataclass(frozen=True)
class Unknown:
    x: Node
    written: Node  # the quantity itself, in terms of x
    start: Node
    low: Node | None  # None is infinite
    high: Node | None
    positive: bool

    def is_within(self, value: Node, order: str = "lt") -> Node:
        tests = [Node(order, self.low, value)] if self.low else []
        return all_of(
            tests + ([Node(order, value, self.high)] if self.high else [])
            or [Node("finite", value)]
        )

    def inner(self, share: float) -> Node:
        """Some place between the limits."""
        if self.low and self.high:
            return add(self.low, times(double(share), sub(self.high, self.low)))
        if not (end := self.low or self.high):
            return double(share)
        return (add if self.low else sub)(end, times(double(share), add(size_of(end), double(1))))


def unknown_of(
    setting: Setting, equation: Equation, root: Root, x: Node, block: list[Statement]
) -> Unknown:
    """The limits are assigned in `block`."""
    steps, root = Steps(equation.target, setting.names), setting.root(root)
    positive = root.power != 1 or setting.signs.of(root.low) is Sign.POSITIVE
    if positive:
        setting.signs.known[x.text] = Sign.POSITIVE

    def limit(end: Node) -> Node | None:
        if is_infinite(end):
            return _LEAST_POWER if root.power < 0 else None
        value = setting.lowered(raised(end, root.power))
        return steps.let(block, "limit", value) if value.args and value.names else value

    low, high = map(limit, (root.low, root.high) if root.power > 0 else (root.high, root.low))
    return Unknown(x, raised(x, 1 / root.power), setting.lowered(root.start), low, high, positive)
