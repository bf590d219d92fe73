"""A model's range, cut into regions in each of which every quantity is one expression, or none.

A region follows the oracle: a rule that reads something undefined is skipped, and a branch whose
condition does so is not taken, though nothing is known from that.
"""

import itertools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress

from headloss.codegen.lowering.schedule import Definedness
from headloss.symbolic.calculus.chain_rule import derivative, partial
from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import (
    conjuncts,
    MIRRORED,
    name,
    negate,
    Node,
    number,
    ONE,
    rational_value,
    substitute,
    ZERO,
)

from .constraint_store import ConstraintStore
from .enclosed_roots import Unsure
from .inlining import bracket
from .intervals import Empty
from .language_forms import is_intricate

Statement = tuple[Node, str | None]  # a condition or a quantity, and the branch on which it is met


class Region:
    """The points on one set of branches, with one set of optional inputs absent.

    Expressions are in the inputs and the implicit unknowns.
    """

    def __init__(
        self,
        model: Definition,
        taken: frozenset[str],
        absent: frozenset[str],
        at: Mapping[str, Node],
    ) -> None:
        self.model, self.taken, self.absent = model, taken, absent
        self._values: dict[str, Node | None] = dict.fromkeys(absent)
        self._at = at
        self.facts = ConstraintStore()

    def equation(self, key: str) -> Equation | None:
        return next(
            (e for e in self.model.equations_for.get(key, ()) if self.covers(e.branch)), None
        )

    def covers(self, branch: str | None) -> bool:
        return branch is None or branch in self.taken

    def defines(self, node: Node) -> bool:
        return all(self._quantity(key) is not None for key in node.names)

    def expand(self, node: Node, unknown: str = "") -> Node | None:
        """None if it reads a quantity that is undefined here."""
        values = {key: name(key) if key == unknown else self._quantity(key) for key in node.names}
        known = {key: value for key, value in values.items() if value is not None}
        return substitute(node, known) if len(known) == len(values) else None

    def _quantity(self, key: str) -> Node | None:
        if key not in self._values:
            equation = self.equation(key)
            if key in self.model.input:
                self._values[key] = self._at.get(key, name(key))
            elif equation is None or any(self._quantity(other) is None for other in equation.needs):
                self._values[key] = None
            else:
                self._values[key] = name(key) if equation.root else self.expand(equation.expression)
        return self._values[key]

    def slope(self, expanded: Node, variable: str) -> Node:
        """Raises Unsure if that takes several roots at once."""

        def residual_of(key: str) -> Node | None:
            equation = self.equation(key)
            if equation and is_intricate(self.model, equation):
                raise Unsure
            return self.expand(equation.expression) if equation else None

        return total_derivative(expanded, variable, residual_of)

    def assuming(self, conditions: Iterable[Node]) -> ConstraintStore:
        """Its facts with more conditions, of which those that are undefined here say nothing."""
        parts = (part for c in filter(None, map(self.expand, conditions)) for part in conjuncts(c))
        return self.facts.assuming(map(self._in_whole_steps, parts))

    def _in_whole_steps(self, condition: Node) -> Node:
        """For a whole number, N > 3 is N >= 4."""
        if condition.op not in ("lt", "le", "gt", "ge"):
            return condition
        op, (left, right) = condition.op, condition.args
        if not left.names:
            op, left, right = MIRRORED[op], right, left
        given, bound = self.model.input.get(left.text), rational_value(right)
        if bound is None or not (given and given.whole):
            return condition
        if op in ("gt", "ge"):
            return Node(
                "ge", left, number(math.floor(bound) + 1 if op == "gt" else math.ceil(bound))
            )
        return Node("le", left, number(math.ceil(bound) - 1 if op == "lt" else math.floor(bound)))

    def brackets(self) -> Iterator[tuple[Statement, Node]]:
        for equation in self.model.equations:
            if equation.root and self.covers(equation.branch):
                unknown = name(equation.target)
                for limit in bracket(unknown, equation.root.low, equation.root.high):
                    yield (unknown, None), limit

    def decisions(self) -> list[tuple[Statement, Node]]:
        """What taking just these branches says. Raises Empty if no point can take them."""
        found: list[tuple[Statement, Node]] = []
        for split in self.model.splits.values():
            if not self.covers(split[0].parent):
                continue
            for branch in split:
                taken = branch.name in self.taken
                said = branch.condition if taken else negate(branch.condition)
                found.append(((branch.condition, branch.name), said))
                if taken and not self.defines(said):
                    raise Empty
                if taken:
                    break
            else:
                if len(split) > 1 and all(self.defines(branch.condition) for branch in split):
                    raise Empty  # a point that no branch covers is refused
        return found


def total_derivative(
    expanded: Node, variable: str, residual_of: Callable[[str], Node | None], held: str = ""
) -> Node:
    """Through the implicit unknowns but `held`. At a kink it is that of one side."""

    def slope_of(key: str) -> Node:
        if key == held or (residual := residual_of(key)) is None:
            return ONE if key == variable else ZERO
        moved = total_derivative(residual, variable, residual_of, held=key)
        return ZERO if moved is ZERO else Node("div", Node("neg", moved), partial(residual, key))

    return derivative(expanded, slope_of)


def regions(
    model: Definition,
    valid: bool = True,
    where: Iterable[Node] = (),
    at: Mapping[str, Node] | None = None,
    trusted: Callable[[Statement], bool] = lambda statement: True,
    asked: Collection[str] = (),
) -> list[Region]:
    """Those not shown to be empty. Nothing is assumed of a statement that is not `trusted`.

    An optional input is left out where that changes what is known of others, or it is `asked` for.
    """
    found, where, at = [], list(where), at or {}
    rules = model.possible + (model.valid if valid else ())
    given = dependencies(model, [*at, *(key for value in at.values() for key in value.names)])
    for absent, taken in itertools.product(_absences(model, given, asked), _choices(model)):
        region = Region(model, taken, absent, at)
        with suppress(Empty):
            said = [
                ((r.condition, r.branch), r.condition) for r in rules if region.covers(r.branch)
            ]
            said += [*region.decisions(), *region.brackets()]
            if all(map(region.defines, where)):
                assumed = [condition for statement, condition in said if trusted(statement)]
                region.facts = region.assuming([*assumed, *where])
                found.append(region)
    return found


def regions_within(
    outer: Region, model: Definition, inputs: Mapping[str, Node]
) -> Iterator[Region]:
    """
    Another model's regions that points of `outer` may fall in, given its inputs in their terms.
    """
    for taken in _choices(model):
        region = Region(model, taken, frozenset(model.input.keys() - inputs), inputs)
        with suppress(Empty):
            # Its unknowns may be named like those of `outer`, so nothing is assumed of them.
            expanded = (region.expand(condition) for _, condition in region.decisions())
            outer.facts.assuming(c for c in expanded if c and c.names <= outer.model.input.keys())
            region.facts = region.assuming(condition for _, condition in region.brackets())
            yield region


def _absences(
    model: Definition, given: Collection[str], asked: Collection[str]
) -> Iterator[frozenset[str]]:
    """Each set of optional inputs whose absence may free another input or change a branch."""
    read = {*asked, *(key for branch in model.branches for key in branch.condition.names)}
    read |= {equation.target for equation in model.equations if equation.root}
    own_bounds = []
    for rule in model.possible + model.valid:
        if rule.branch is None and len(dependencies(model, rule.condition.names)) == 1:
            own_bounds.append(rule.condition)
        else:
            read |= rule.condition.names
    try:
        ConstraintStore().assuming(own_bounds)
    except Empty:
        read |= model.input.keys()
    entangled = dependencies(model, read).difference(given)
    optional = [each.name for each in model.inputs if each.optional and each.name in entangled]
    for count in range(len(optional) + 1):
        yield from map(frozenset, itertools.combinations(optional, count))


def _choices(model: Definition) -> list[frozenset[str]]:
    found: list[frozenset[str]] = [frozenset()]
    for split in model.splits.values():
        options = [{branch.name} for branch in split]
        reads = {key for branch in split for key in branch.condition.names}
        if len(split) == 1 or not all(Definedness(model).always(key, frozenset()) for key in reads):
            options.append(set())
        found = [
            taken | option
            for taken in found
            for option in (options if split[0].parent in (None, *taken) else [set()])
        ]
    return found
