"""The flow from the loss: a signed model, solved for Q."""

from dataclasses import replace

from headloss.common.errors import ModelError

from ..definition.loops import with_loops
from ..definition.model import (
    Branch,
    Definition,
    Equation,
    Input,
    Root,
    Rule,
    Source,
    Span,
    Symbol,
    Variant,
)
from ..definition.tree import INFINITY, name, negate, Node, number, rewrite, ZERO
from .assembly import either_sign, NO_LOSS, rising, tidied
from .measures import FLOW, LOSS

_FOUND = f"{LOSS}_of_{FLOW}"
_SIZE = f"{FLOW}_size"
_DEFINED = Source("by definition").at("")
_NO_FLOW = "a component without loss does not fix the flow"
_LARGEST_SAMPLE = number("1e6")  # Pa


def inverted(signed: Definition, base: Definition) -> Definition:
    flow = name(FLOW)
    renamed = {name(LOSS): name(_FOUND), Node("abs", flow): name(_SIZE)}

    def moved(equation: Equation) -> Equation:
        expression = rewrite(equation.expression, lambda part: renamed.get(part, part))
        target = _FOUND if equation.target == LOSS else equation.target
        return replace(equation, target=target, expression=expression)

    loss = signed.symbols[LOSS]
    found = replace(
        loss, name=_FOUND, latex=f"{loss.latex}_Q", description="loss at this flow", aliases=()
    )
    balance = Equation(
        FLOW,
        Node("sub", name(_FOUND), name(LOSS)),
        _DEFINED,
        root=Root(Node("neg", INFINITY), INFINITY, ZERO),
    )
    # On branches, since abs() of an unknown has no slope at zero.
    ways = {"forward": ("ge", flow), "backward": ("lt", Node("neg", flow))}
    sizes = [Equation(_SIZE, size, _DEFINED, way) for way, (_, size) in ways.items()]
    branches = [Branch(way, Node(op, flow, ZERO), None, "forward") for way, (op, _) in ways.items()]
    size = Symbol(_SIZE, r"\hat{Q}", "size of the flow", signed.symbols[FLOW].unit)
    for key in {_FOUND, _SIZE} & signed.symbols.keys():
        raise ModelError(f"the inverse needs the name {key}, which {base.name} has taken")
    spans = [span for span in signed.spans if span.name != FLOW]
    whole = replace(
        signed,
        name=f"{base.name}_inverse",
        title=f"{base.title}: the flow from the loss",
        symbols={**signed.symbols, _FOUND: found, _SIZE: size},
        inputs=tuple(Input(LOSS) if each.name == FLOW else each for each in signed.inputs),
        outputs=(FLOW, *(key for key in signed.outputs if key != LOSS)),
        headline=(FLOW,),
        equations=(*sizes, *map(moved, signed.equations), balance),
        branches=(*branches, *signed.branches),
        possible=(*signed.possible, Rule(negate(NO_LOSS.condition), _NO_FLOW)),
        spans=(*spans, either_sign(Span(LOSS, ZERO, _LARGEST_SAMPLE))),
        claims=rising(FLOW, LOSS),
        variant=Variant(base, "inverse"),
    )
    return tidied(with_loops(whole))
