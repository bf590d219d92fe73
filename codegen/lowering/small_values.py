"""Keep small values from being rounded beside 1, in a residual and in the limits of its root.

That rounding would put steps in the residual, or the root beyond its limit.
"""

from itertools import permutations

from headloss.symbolic.definition.tree import Node, ONE, rational_value, rewrite


def with_small_values_kept(written: Node) -> Node:
    """exp(u) - 1 becomes expm1(u), and ln(1 + u) becomes log1p(u)."""
    return rewrite(written, _kept)


def _kept(node: Node) -> Node:
    for a, b in permutations(node.args) if node.op == "sub" and node.names else ():
        if a.op == "exp" and rational_value(b) == 1:
            excess = Node("expm1", *a.args)
            return excess if a is node.args[0] else Node("neg", excess)
    if node.op == "ln" and node.names:
        (operand,) = node.args
        total, whole = operand.args if operand.op == "div" else (operand, ONE)
        for a, b in permutations(total.args) if total.op == "add" else ():
            if a is whole:
                return Node("log1p", b if whole is ONE else Node("div", b, whole))
    return node
