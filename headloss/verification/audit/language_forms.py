"""The forms of the language that a model uses, and those for which the audit has no rules."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass

from headloss.symbolic.definition.loops import is_nested
from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import Node, walk

from .operations import KNOWN


def parts_of(model: Definition) -> Iterator[Node]:
    """Every operation in its equations, conditions and claims."""
    written = (model.inputs, model.equations, model.branches, model.possible, model.valid)
    trees = _trees((*written, model.claims, model.errata))
    return iter(dict.fromkeys(part for tree in trees for part in walk(tree)))


def _trees(holder: object) -> Iterator[Node]:
    if isinstance(holder, Node):
        yield holder
    elif isinstance(holder, tuple | Mapping):
        for each in holder.values() if isinstance(holder, Mapping) else holder:
            yield from _trees(each)
    elif is_dataclass(holder):
        yield from _trees(
            tuple(getattr(holder, field.name) for field in fields(holder) if field.compare)
        )


def loops_around(model: Definition, key: str) -> list[Equation]:
    """The implicit equations each time round whose loops a quantity is computed anew."""
    return [each for each in model.equations if each.loop and key in each.loop.members]


def is_intricate(model: Definition, equation: Equation) -> bool:
    """Whether it is a root that another root both reads and is read by."""
    within = equation.root is not None and bool(loops_around(model, equation.target))
    return within or is_nested(model, equation)


def slow_to_compute(model: Definition) -> set[str]:
    """The quantities that wait for a system, or for a root within a loop."""
    unknowns = {each.target for each in model.equations if is_nested(model, each)}
    keys = model.equations_for if unknowns else ()
    return {key for key in keys if not unknowns.isdisjoint(dependencies(model, [key]))}


def unknown_forms(model: Definition) -> str:
    return ", ".join(sorted({part.op for part in parts_of(model)} - KNOWN))
