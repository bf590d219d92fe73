"""How a model's quantities depend on each other: structural faults, and pruning."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, islice

from headloss.common.errors import InputError, MissingInputs, ModelError

from .fluid_inputs import PROPERTIES, takes_water
from .line import some_of
from .model import Definition, Place, Rule
from .plain_text import text_of
from .tables import table_in

MOST_UNKNOWNS = 10  # of one system
_NO_CYCLE = (
    "use solve for an implicit one",
    "only the equation of a solve may lead back to its unknown: not its branch, limits or start",
)


@dataclass(frozen=True)
class Fault:
    """Something that stops a model from being evaluated at all."""

    kind: str  # "undefined", "circular", "repeated", "unordered" or "unsolvable"
    message: str
    place: Place


def guard_names(model: Definition, branch: str | None) -> set[str]:
    """The quantities read to decide whether a branch, or any alternative to it, is taken."""
    splits = (model.splits[model.branch[step].split] for step in model.lineage(branch))
    return {name for split in splits for rival in split for name in rival.condition.names}


def direct_dependencies(model: Definition, name: str) -> set[str]:
    equations = model.equations_for.get(name, ())
    return set().union(*(e.reads | guard_names(model, e.branch) for e in equations))


def dependencies(model: Definition, names: Iterable[str]) -> set[str]:
    """These quantities and all that they are computed from."""
    found: set[str] = set()
    waiting = list(names)
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += direct_dependencies(model, name)
            waiting += (
                k for e in model.equations_for.get(name, ()) if e.loop for k in e.loop.names
            )
    return found


def faults(model: Definition) -> Iterator[Fault]:
    known = {*model.input, *model.equations_for}
    readers = [(e.reads, e.place) for e in model.equations]
    readers += [(part.condition.names, part.place) for part in model.branches]
    readers += [(rule.condition.names, rule.place) for rule in model.possible + model.valid]
    readers += [(frozenset(model.headline), model.place)]
    readers += [(claim.names, model.place) for claim in model.claims]
    readers += [(caution.names, caution.place) for caution in model.cautions]
    readers += [(point.names, model.place) for point in model.low_points]
    for names, place in readers:
        for name in sorted(names - known):
            known.add(name)
            yield Fault("undefined", f"{name} is neither an input nor defined", place)
    for name, equations in model.equations_for.items():
        if name in model.input:
            yield Fault("repeated", f"{name} is an input and is also defined", equations[0].place)
        for first, second in combinations(equations, 2):
            if not model.exclusive(first.branch, second.branch):
                yield Fault("repeated", f"{name} is defined twice", second.place)
    yield from _unordered_axes(model)
    yield from _unsolvable(model)
    graph = {name: sorted(direct_dependencies(model, name)) for name in model.equations_for}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        implicit = any(each.root for key in cycle for each in model.equations_for[key])
        message = f"circular definition: {' needs '.join(cycle)} ({_NO_CYCLE[implicit]})"
        yield Fault("circular", message, model.equations_for[cycle[0]][0].place)


def _unsolvable(model: Definition) -> Iterator[Fault]:
    for each in (equation for equation in model.equations if equation.root):
        unknowns = each.loop.unknowns if each.loop else (each.target,)
        if each.target not in dependencies(model, each.expression.names):
            message = f"solve cannot find {each.target} from {each}, which does not depend on it"
            yield Fault("unsolvable", message, each.place)
        if len(unknowns) > MOST_UNKNOWNS and each.target == unknowns[0]:
            message = f"a system has at most {MOST_UNKNOWNS} unknowns, not {', '.join(unknowns)}"
            yield Fault("unsolvable", message, each.place)


def _unordered_axes(model: Definition) -> Iterator[Fault]:
    for equation in (each for each in model.equations if each.expression.op == "interpolate"):
        node = equation.expression
        for x, axis in zip(node.args, table_in(node.text).axes, strict=True):
            for first, second in islice(axis.out_of_order(), 1):
                message = (
                    f"in the table of {equation.target}, the points of {text_of(x)} "
                    f"are out of order: {second} follows {first}"
                )
                yield Fault("unordered", message, equation.place)


def require_sound(model: Definition) -> Definition:
    for fault in faults(model):
        raise ModelError(f"{fault.place}: {fault.message}")
    return model


def unknown_name(what: str, name: str, choices: Collection[str]) -> InputError:
    """The error for a name that is none of `choices`, with the likeliest one that was meant."""
    close = [choice for choice in choices if choice.lower() == name.lower()]
    close = close or difflib.get_close_matches(name, choices, n=1)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
    return InputError(f"unknown {what} {name!r}; {hint}")


def require_inputs(model: Definition, given: Collection[str]) -> None:
    """Refuse a call that lacks an input without a default."""
    if missing := [each.name for each in model.inputs if each.required and each.name not in given]:
        listed = ", ".join(f"{key} ({_described(model, key)})" for key in missing)
        lacks_fluid = {*PROPERTIES} & {*missing} and {*PROPERTIES}.isdisjoint(given)
        hint = "; for water, give T" if lacks_fluid and takes_water(model) else ""
        raise MissingInputs(f"{model.name} needs {listed}{hint}", missing)


def _described(model: Definition, key: str) -> str:
    cells = (model.equations_for.get(cell.name, ()) for cell in model.adjustable)
    filled = (e for found in cells for e in found if e.expression.op == "name")
    empty = {e.place.line for e in filled if e.expression.text == key}
    rows = [str(row) for row in (model.line.rows if model.line else ()) if row.number in empty]
    return model.symbols[key].description + f"; empty in {some_of(rows)}" * bool(rows)


def pruned(model: Definition, outputs: Iterable[str], given: Collection[str] = ()) -> Definition:
    """The part of a model that these outputs need.

    It keeps the inputs in `given` too, and every rule that the inputs kept are enough to check.
    """
    wanted = tuple(dict.fromkeys(outputs))
    for name in wanted:
        if name not in model.outputs and name not in model.input:
            raise unknown_name(f"output of {model.name}", name, model.outputs)
    needed = dependencies(model, [*wanted, *given])
    absent = set(model.input) - needed

    def reads(rule: Rule) -> set[str]:
        return guard_names(model, rule.branch) | rule.condition.names

    def is_checked(rule: Rule) -> bool:
        return not absent or absent.isdisjoint(dependencies(model, reads(rule)))

    possible, valid = (tuple(filter(is_checked, rules)) for rules in (model.possible, model.valid))
    needed = dependencies(model, needed.union(*map(reads, possible + valid)))
    equations = tuple(equation for equation in model.equations if equation.target in needed)
    used = [e.branch for e in equations] + [rule.branch for rule in possible + valid]
    splits = {model.branch[step].split for branch in used for step in model.lineage(branch)}
    return replace(
        model,
        inputs=tuple(given for given in model.inputs if given.name in needed),
        outputs=wanted,
        headline=tuple(name for name in model.headline if name in wanted),
        equations=equations,
        branches=tuple(branch for branch in model.branches if branch.split in splits),
        possible=possible,
        valid=valid,
        accuracy=tuple(a for a in model.accuracy if a.output in wanted and a.where.names <= needed),
    )


def determined_by(model: Definition, given: Collection[str]) -> Definition:
    """The part of a model that these inputs, with the defaults, are enough for."""
    lacking = {each.name for each in model.inputs if each.required}.difference(given)
    outputs = [
        key
        for key in model.outputs
        if not lacking or lacking.isdisjoint(dependencies(model, [key]))
    ]
    return pruned(model, outputs, given)


def computing_order(model: Definition) -> list[str]:
    """The defined quantities, each after those that it reads, and otherwise as written."""
    order: dict[str, None] = {}
    places = {key: place for place, key in enumerate(model.equations_for)}

    def add(key: str) -> None:
        if key not in order:
            for other in sorted(
                direct_dependencies(model, key) & places.keys(), key=places.__getitem__
            ):
                add(other)
            order[key] = None

    for key in model.equations_for:
        add(key)
    return list(order)
