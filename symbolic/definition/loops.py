"""Find the loops that a model's implicit equations close.

The equations stay as written. A root whose equation leads back to it is given a `Loop`, after which
it reads only what lies outside, and so the model can again be computed in one order. The outermost
roots are taken first. One in a used model, or on a branch that the loop decides, is solved anew
each time round.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import reduce

from .model import Definition, Equation, Loop, Root
from .operations import STEPWISE
from .structure import computing_order, guard_names
from .tree import is_infinite, NO_VALUE, Node, substitute, walk


def with_loops(model: Definition) -> Definition:
    model = replace(model, equations=tuple(replace(e, loop=None) for e in model.equations))
    waiting = [(e, e.root) for e in model.equations if e.root]
    waiting.sort(key=lambda pair: (pair[1].depth, len(model.lineage(pair[0].branch))))
    while ready := [(e, root) for e, root in waiting if _can_lead(model, e, root)]:
        first, root = ready[0]
        circle = _circle(model, first)
        system = [
            e
            for e, other in ready
            if e is first
            or (e.target in circle and (e.branch, other.depth) == (first.branch, root.depth))
        ]
        waiting = [pair for pair in waiting if pair[0] not in system]
        if circle - {first.target} or _is_irregular(first, root):
            loop = _loop(model, system, circle)
            closed = (replace(e, loop=loop) if e in system else e for e in model.equations)
            model = replace(model, equations=tuple(closed))
    return model


def _is_irregular(equation: Equation, root: Root) -> bool:
    steps = (part for part in walk(equation.expression) if part.op in STEPWISE)
    unbounded = is_infinite(root.low) or is_infinite(root.high)
    return unbounded or any(equation.target in part.names for part in steps)


def equations_on(model: Definition, key: str, branch: str | None) -> list[Equation]:
    """Those of a quantity that may apply where a branch is taken."""
    return [e for e in model.equations_for.get(key, ()) if not model.exclusive(e.branch, branch)]


def _read_by(model: Definition, key: str, branch: str | None) -> set[str]:
    equations = equations_on(model, key, branch)
    return set().union(*(e.reads | guard_names(model, e.branch) for e in equations))


def _reached(start: Iterable[str], onward: Mapping[str, Collection[str]]) -> set[str]:
    found: set[str] = set()
    waiting = list(start)
    while waiting:
        if (key := waiting.pop()) not in found:
            found.add(key)
            waiting += onward.get(key, ())
    return found


def _circle(model: Definition, equation: Equation) -> set[str]:
    """The quantities that this one reads, and that read it, however indirectly."""
    graph = {key: _read_by(model, key, equation.branch) for key in model.equations_for}
    ahead = _reached(graph[equation.target], graph)
    if equation.target not in ahead:
        return set()
    readers = {key: [other for other in graph if key in graph[other]] for key in ahead}
    return ahead & _reached([equation.target], readers)


def _can_lead(model: Definition, equation: Equation, root: Root) -> bool:
    """Its branch and its limits must be known before the search begins."""
    return _circle(model, equation).isdisjoint(root.reads | guard_names(model, equation.branch))


def _loop(model: Definition, system: list[Equation], circle: set[str]) -> Loop:
    unknowns, branch = tuple(e.target for e in system), system[0].branch
    members = frozenset(circle.difference(unknowns))
    own = frozenset().union(*(e.reads for e in system))

    needed: dict[str, frozenset[str]] = {}

    def needed_for(keys: list[str]) -> frozenset[str]:
        for key in (key for key in keys if key not in needed):
            needed[key] = frozenset([key])  # meanwhile, since an inner loop may lead back here
            if key in members:
                options = map(on_its_branch, equations_on(model, key, branch))
                needed[key] = reduce(frozenset.intersection, options)
        return frozenset().union(*(needed[key] for key in keys))

    def on_its_branch(equation: Equation) -> frozenset[str]:
        steps = set(model.lineage(equation.branch)) - set(model.lineage(branch))
        conditions = (model.branch[step].condition.names for step in steps)
        return needed_for(sorted(equation.needs.union(*conditions)))

    reads = own.union(*(_read_by(model, key, branch) for key in members))
    needs = needed_for(sorted(own))
    inside = members.union(unknowns)
    return Loop(unknowns, members, reads - inside, needs - inside)


def system_of(model: Definition, equation: Equation) -> list[Equation]:
    """The equations that are solved together with this one, in the order of their unknowns."""
    unknowns = equation.loop.unknowns if equation.loop else (equation.target,)
    return [e for key in unknowns for e in model.equations_for[key] if e.branch == equation.branch]


def roots_of(system: Iterable[Equation]) -> list[Root]:
    return [equation.root for equation in system if equation.root]


def members_of(model: Definition, equation: Equation) -> list[str]:
    """Those of its loop, in the order of computing."""
    return [key for key in computing_order(model) if equation.loop and key in equation.loop.members]


def is_nested(model: Definition, equation: Equation) -> bool:
    """Whether each time round its loop, more than one equation must be solved."""
    loop = equation.loop
    inner = (equations_on(model, key, equation.branch) for key in (loop.members if loop else ()))
    return bool(loop and loop.unknowns[1:]) or any(e.root for found in inner for e in found)


def residual_of(model: Definition, equation: Equation) -> Node | None:
    """Its equation with the members written out, and `where` for their branches; None if nested."""
    if is_nested(model, equation):
        return None
    taken, values = set(model.lineage(equation.branch)), dict[str, Node]()
    for key in members_of(model, equation):
        value = NO_VALUE
        for each in reversed(equations_on(model, key, equation.branch)):
            if taken.issuperset(model.lineage(each.branch)):
                value = each.expression
            else:
                value = Node("where", model.guard(each.branch), each.expression, value)
        values[key] = substitute(value, values)
    return substitute(equation.expression, values)
