"""The bracketed search for a root.

It ends only where the residual is zero, or changes sign within a few doubles. Chebyshev's
steps merely get it there sooner than bisection would, so no kink or bad slope can mislead it.
"""

from dataclasses import replace
from functools import partial

from headloss.symbolic.definition.tree import all_of, any_of, Node, rewrite, walk

from .iterate import Iterate, times
from .products import double
from .program import Assign, Block, FALSE, Repeat, Statement, with_blocks

MOST_STEPS = 200
# Beyond this ratio of curvature to slope, bisection gets nearer than the step does.
NEARLY_STRAIGHT = double(0.2)
_ZERO = double(0)
_abs, _where, _and, _or, _not = (partial(Node, op) for op in ("abs", "where", "and", "or", "not"))


def _above(x: Node) -> Node:
    return Node("gt", x, _ZERO)


def _below(x: Node) -> Node:
    return Node("lt", x, _ZERO)


def _at_most(value: Node, share: float, of: Node) -> Node:
    return Node("le", value, times(double(share), of))


def opposite(a: Node, b: Node) -> Node:
    return _or(_and(_below(a), _above(b)), _and(_above(a), _below(b)))


def _middle(f: Iterate, block: list[Statement], low: Node, high: Node) -> Node:
    """By orders of magnitude, since a root may be of any size."""
    if f.positive:
        return times(Node("sqrt", low), Node("sqrt", high))
    mean = f.estimate(block, "mean", times(Node("sqrt", _abs(low)), Node("sqrt", _abs(high))))
    far = f.estimate(block, "far", Node("add", low, high))
    from_zero = times(far, Node("min", _abs(far), double(0.25)))
    across = _where(_and(_below(low), _above(high)), _ZERO, from_zero)
    signed = _where(_above(low), mean, _where(_below(high), Node("neg", mean), across))
    return f.estimate(block, "middle", signed)


def search(f: Iterate, settled: Node) -> tuple[list[Statement], Node]:
    """The statements, and whether they left a root in `f.x`."""
    block: list[Statement] = []
    x, size = f.x, f.size(f.x)
    *ends, at_low, at_high = f.ends(block)
    crosses = f.let(block, "crosses", opposite(at_low, at_high))
    # With no change of sign, only a limit itself can be the root.
    edge = f.estimate(block, "edge", _where(Node("le", _abs(at_low), _abs(at_high)), *ends))
    low = f.estimate(block, "low", _where(crosses, ends[0], edge))
    high = f.estimate(block, "high", _where(crosses, ends[1], edge))
    inside = _and(Node("lt", low, x), Node("lt", x, high))
    start = _where(inside, x, _where(crosses, _middle(f, block, low, high), edge))
    block.append(f.iterate(x, start))
    found = f.let(block, "found", FALSE)

    loop: list[Statement] = []
    residual, newton, curve = f.step(loop)
    beyond = f.let(loop, "beyond", opposite(at_low, residual))
    loop.append(Assign(low.text, _where(beyond, low, x), estimate=True))
    loop.append(Assign(high.text, _where(beyond, x, high), estimate=True))
    width = f.estimate(loop, "width", Node("sub", high, low))
    inward = f.estimate(loop, "inward", _where(beyond, newton, Node("neg", newton)))
    gentle = f.estimate(loop, "gentle", Node("le", _abs(curve), NEARLY_STRAIGHT))
    ended = _or(_not(_above(_abs(residual))), _at_most(width, 2**-50, size))
    loop.append(Assign(settled.text, ended, estimate=True))

    # The sign also changes at a pole or a step, where Newton's step is long or points away.
    vanishing = Node("lt", _abs(residual), f.negligible())  # never so if both are infinite
    vanishing = f.estimate(loop, "vanishing", vanishing)
    at_a_crossing = _or(_and(_above(inward), _at_most(inward, f.near, size)), vanishing)
    outward = _or(
        _and(_above(newton), Node("le", x, ends[0])), _and(_below(newton), Node("ge", x, ends[1]))
    )
    at_a_limit = all_of([gentle, outward, _at_most(_abs(newton), 2**-50, size)])
    at_a_crossing = f.estimate(loop, "at_a_crossing", _and(crosses, at_a_crossing))
    at_a_limit = f.estimate(loop, "at_a_limit", at_a_limit)
    is_root = any_of([Node("eq", residual, _ZERO), at_a_crossing, at_a_limit])
    loop.append(Assign(found.text, _and(settled, is_root), estimate=True))

    # At least to the next double, so that the root is passed and the bracket closes on it.
    step = f.estimate(loop, "step", Node("add", inward, times(inward, curve)))
    least = f.estimate(loop, "least", _where(settled, _ZERO, times(double(2**-52), size)))
    stride = f.estimate(loop, "stride", Node("max", step, least))
    trusted = all_of([gentle, _above(inward), Node("lt", Node("add", stride, least), width)])
    stepped = _where(beyond, Node("sub", x, stride), Node("add", x, stride))
    halfway = f.halfway(loop, _middle(f, loop, low, high), trusted)
    loop.append(f.iterate(x, _where(trusted, stepped, _where(settled, x, halfway))))
    return [*block, Repeat(settled, tuple(loop), MOST_STEPS)], _and(found, Node("le", *ends))


def with_level_limits(block: Block) -> Block:
    """For a target without extended floats: a lone exponential levels off at the limits of a root.

    Its sign there stays, and what the search then finds is tested in the true residual.
    """

    def level(node: Node) -> Node:
        if node.op != "exp":
            return node
        return Node("exp", Node("max", Node("min", *node.args, double(400)), double(-400)))

    return tuple(
        replace(each, value=rewrite(each.value, level))
        if isinstance(each, Assign)
        and each.at_a_limit
        and sum(part.op == "exp" for part in walk(each.value)) == 1
        else with_blocks(each, with_level_limits)
        for each in block
    )
