"""Rough cycle counts for a vector of eight points. They steer the layout, and no result."""

from functools import lru_cache

from headloss.symbolic.definition.operations import FUNCTIONS, MissingRule
from headloss.symbolic.definition.tree import Node, walk

from .program import TESTS

# How long the processor is kept busy, and how long the result takes.
_CYCLES = dict.fromkeys(FUNCTIONS, (200, 200))  # those that run a lane at a time
_CYCLES |= dict.fromkeys(("add", "sub", "mul", "pow", *TESTS), (1, 4))
_CYCLES |= {"ln": (20, 60), "log10": (20, 60), "exp": (15, 48)}
_CYCLES |= dict.fromkeys(("sin", "cos", "tan"), (30, 60))
_CYCLES |= dict.fromkeys(("rough_ln", "rough_log10"), (9, 30))
_CYCLES |= dict.fromkeys(("crude_ln", "crude_log10"), (2, 8))
_CYCLES |= dict.fromkeys(("abs", "and", "or", "not", "where"), (1, 1))
_CYCLES |= dict.fromkeys(("min", "max", "floor"), (1, 3))
_CYCLES |= {"neg": (0, 0), "rough_div": (2, 9), "div": (9, 14), "sqrt": (15, 22)}
_CYCLES |= {"segment": (12, 30), "entry": (6, 12)}


def _own(node: Node) -> tuple[int, int]:
    fused = node.op in ("add", "sub") and any(arg.op == "mul" for arg in node.args)
    if fused or not (node.names and node.args):
        return 0, 0
    if node.op not in _CYCLES:
        raise MissingRule(node.op, "cost")
    return _CYCLES[node.op]


@lru_cache(maxsize=4096)
def work(node: Node) -> int:
    return sum(_own(part)[0] for part in walk(node))


def latency(node: Node, ready: dict[str, int]) -> int:
    """`ready` has the cycle at which each name is; any other is there from the start."""
    if node.op == "name":
        return ready.get(node.text, 0)
    return max((latency(arg, ready) for arg in node.args), default=0) + _own(node)[1]
