"""Run a loop's walk to the ends of its bracket on symbols, to see where it stops.

The residual is taken to be finite at the given places; the proof must show that it is. Every test
that decides the walk is then true or false, whatever the inputs are.
"""

import operator
from collections.abc import Collection, Sequence

from headloss.codegen.lowering.program import Assign, FALSE, NAN, Repeat
from headloss.symbolic.definition.tree import name, Node, rewrite, substitute, TRUE

from .normal_forms import NotUnderstood

_PASSES = 3  # a place inside, and each limit
_COMPARED = {"lt": operator.lt, "le": operator.le, "gt": operator.gt, "eq": operator.eq}


def on_trial(x: Node) -> Node:
    """Stands for the residual at x."""
    return Node("residual", x)


def walked(
    loop: Repeat, body: Sequence[Assign], before: dict[str, Node], places: Collection[Node]
) -> dict[str, Node]:
    """The variables after the loop. In `body`, `on_trial` stands for the trial."""
    # What was calculated before stays as it is, so that it can be recognised afterwards.
    hidden = {value: name(f"before {key}") for key, value in before.items() if value.args}
    scope = {key: hidden.get(value, value) for key, value in before.items()}
    finite = {on_trial(hidden.get(place, place)) for place in places}
    for _ in range(min(_PASSES, loop.limit, loop.written_out)):
        for each in body:
            value = substitute(each.value, scope)
            scope[each.name] = rewrite(value, lambda n: TRUE if _asks(n, finite) else _folded(n))
        if (done := scope.get(loop.value.text)) is TRUE:
            shown = {key.text: value for value, key in hidden.items()}
            return {key: substitute(value, shown) for key, value in scope.items()}
        if done is not FALSE:
            break
    raise NotUnderstood


def _asks(node: Node, finite: Collection[Node]) -> bool:
    return node.op == "finite" and node.args[0] in finite


def _folded(node: Node) -> Node:
    first, last = (node.args[0], node.args[-1]) if node.args else (node, node)
    if node.op in ("and", "or"):
        deciding, idle = (FALSE, TRUE) if node.op == "and" else (TRUE, FALSE)
        rest = [arg for arg in node.args if arg is not idle]
        return deciding if deciding in rest else node if rest[1:] else (rest or [idle])[0]
    if node.op == "not" and first in (TRUE, FALSE):
        return FALSE if first is TRUE else TRUE
    if node.op == "where" and first in (TRUE, FALSE):
        return node.args[1 if first is TRUE else 2]
    if node.op == "finite" and first is NAN:
        return FALSE
    if node.op in _COMPARED and first.op == last.op == "number":
        return TRUE if _COMPARED[node.op](float(first.text), float(last.text)) else FALSE
    return node
