"""Choose which stable forms take the place of written ones: those that measurably lose less."""

from collections.abc import Callable, Iterator
from weakref import WeakKeyDictionary

from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.tree import Node

from .cancellation_search import count_lost, Inputs, Losses, losses
from .program import Program, Repair
from .signs import Signs
from .stable_forms import StableForms

_MOST_TRIED = 24
_BY_CHANCE = 3  # points that any other form may move across the threshold
Repairs = tuple[Repair, ...]
Lowering = Callable[[Repairs], Program]
_chosen: WeakKeyDictionary[Losses, dict[Repairs, Repairs]] = WeakKeyDictionary()


def repaired(equation: Equation, repairs: Repairs) -> Node:
    own = (equation.target, equation.branch)
    stable = {each.written: each.stable for each in repairs if (each.quantity, each.branch) == own}

    def changed(node: Node) -> Node:
        return stable.get(node) or node.with_args(map(changed, node.args))

    return changed(equation.expression) if stable else equation.expression


def with_repairs(program: Program, lowered: Lowering) -> Program:
    """With those that cure some point of the search."""
    if not _candidates(program.model, True) or not (found := losses(program)).cancelling:
        return program
    candidates = _candidates(program.model, needed=bool(found.points))
    known = _chosen.setdefault(found, {})
    if candidates not in known:
        known[candidates] = _useful(candidates, lowered, found.cancelling)
    return lowered(known[candidates]) if known[candidates] else program


def _useful(repairs: Repairs, lowered: Lowering, points: list[Inputs]) -> Repairs:
    """A point may need several at once, so all are made, and then the idle ones are undone."""
    left = count_lost(lowered(repairs), points) if repairs else 0
    if not repairs or left + _BY_CHANCE >= count_lost(lowered(()), points):
        return ()
    for repair in repairs:
        without = tuple(each for each in repairs if each is not repair)
        if (count := count_lost(lowered(without), points)) <= left + _BY_CHANCE:
            repairs, left = without, count
    return repairs


def _candidates(model: Definition, needed: bool) -> Repairs:
    plain = (e for e in model.equations if not e.branch and not e.root)
    ratios = {e.target: e.expression for e in plain if e.expression.op == "div"}
    forms = StableForms(Signs().assuming(_always(model)), ratios, needed)

    def within(node: Node, equation: Equation) -> Iterator[Repair]:
        if node.names and (stable := forms.of(node)):
            yield Repair(equation.target, equation.branch, node, stable)
        for arg in dict.fromkeys(node.args):
            yield from within(arg, equation)

    explicit = (e for e in model.equations if not e.root and e.target not in model.slopes)
    found = (repair for equation in explicit for repair in within(equation.expression, equation))
    return tuple(dict.fromkeys(found))[:_MOST_TRIED]


def _always(model: Definition) -> Iterator[Node]:
    """The rules on the inputs that every accepted point meets."""
    required = {given.name for given in model.inputs if not given.optional}
    return (r.condition for r in model.possible if not r.branch and r.condition.names <= required)
