"""A model's range, cut into regions in each of which every quantity is one expression."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from ...symbolic.definition import Definition, Equation, Rule
from ...symbolic.structure import dependencies
from ...symbolic.tree import name, negate, Node, substitute, walk
from .facts import Facts
from .intervals import Empty, Interval

# Boxes times operations. A limit on work, unlike one on time, gives one verdict on every machine.
MOST_WORK = 8000


class Region:
    """The points on one set of branches.

    Expressions are in the inputs and the implicit unknowns.
    """

    def __init__(self, model: Definition, taken: frozenset[str], at: Mapping[str, Node]) -> None:
        self.model, self.taken = model, taken
        self._values: dict[str, Node | None] = {}
        self._at = at
        self.facts = Facts()

    def equation(self, key: str) -> Equation | None:
        return next(
            (e for e in self.model.equations_for.get(key, ()) if self.covers(e.branch)), None
        )

    def covers(self, branch: str | None) -> bool:
        return branch is None or branch in self.taken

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
            elif equation is None or any(self._quantity(other) is None for other in equation.reads):
                self._values[key] = None
            else:
                self._values[key] = name(key) if equation.root else self.expand(equation.expression)
        return self._values[key]

    def brackets(self) -> Iterator[Node]:
        for equation in self.model.equations:
            if equation.root and self.covers(equation.branch):
                yield Node("ge", name(equation.target), equation.root.low)
                yield Node("le", name(equation.target), equation.root.high)


def regions(
    model: Definition,
    valid: bool = True,
    where: Iterable[Node] = (),
    at: Mapping[str, Node] | None = None,
    before: Node | None = None,
) -> list[Region]:
    """Those not shown to be empty. `before` is a quantity or a condition whose having a value is
    to be proved, so nothing is assumed of it, or of what is computed from it.
    """
    found = []
    later = {
        key for key in model.equations_for if before and before.text in dependencies(model, [key])
    }
    rules = [r for r in model.possible + (model.valid if valid else ()) if _always_binds(model, r)]
    for taken, conditions in _choices(model, list(model.splits), frozenset(), ()):
        region = Region(model, taken, at or {})
        binding = [rule.condition for rule in rules if region.covers(rule.branch)]
        assumed = (
            c
            for c in (*binding, *conditions, *where, *region.brackets())
            if c.names.isdisjoint(later)
        )
        assumed = (c for c in assumed if not before or not _states(c, before))
        with suppress(Empty):
            region.facts = Facts().assuming(filter(None, map(region.expand, assumed)))
            found.append(region)
    return found


def _states(condition: Node, other: Node) -> bool:
    return not {other, negate(other)}.isdisjoint(walk(condition)) and other.op != "name"


def regions_within(
    outer: Region, model: Definition, inputs: Mapping[str, Node]
) -> Iterator[Region]:
    """
    Another model's regions that points of `outer` may fall in, given its inputs in their terms.
    """
    for taken, conditions in _choices(model, list(model.splits), frozenset(), ()):
        region = Region(model, taken, inputs)
        # Its unknowns may be named like those of `outer`, so nothing is assumed of them.
        expanded = [
            c for c in map(region.expand, conditions) if c and c.names <= outer.model.input.keys()
        ]
        with suppress(Empty):
            outer.facts.assuming(expanded)
            region.facts = Facts().assuming(filter(None, map(region.expand, region.brackets())))
            yield region


def _always_binds(model: Definition, rule: Rule) -> bool:
    """A rule that reads an optional input is skipped without it, so it bounds no other input."""
    reads = dependencies(model, rule.condition.names) & model.input.keys()
    return len(reads) == 1 or not any(model.input[key].optional for key in reads)


def _choices(
    model: Definition, splits: list[str], taken: frozenset[str], conditions: tuple[Node, ...]
) -> Iterator[tuple[frozenset[str], tuple[Node, ...]]]:
    if not splits:
        yield taken, conditions
        return
    split, rest = model.splits[splits[0]], splits[1:]
    if split[0].parent is not None and split[0].parent not in taken:
        yield from _choices(model, rest, taken, conditions)
        return
    for branch in split:
        yield from _choices(
            model, rest, taken | {branch.name}, (*conditions, model.guard(branch.name))
        )
    if len(split) == 1:
        yield from _choices(model, rest, taken, (*conditions, negate(split[0].condition)))


def proved(facts: Facts, goal: Node) -> bool:
    """Whether the goal holds throughout, cutting the ranges of the ratios in it where need be."""
    if goal.op == "and":
        return all(proved(facts, part) for part in goal.args)
    try:
        ratios = _ratios(facts, goal)
    except Empty:
        return True
    waiting = [(facts, 0)]
    for _ in range(1 + MOST_WORK // sum(1 for _ in walk(goal))):
        if not waiting:
            return True
        box, depth = waiting.pop()
        with suppress(Empty):
            if (verdict := box.decide(goal)) is True:
                continue
            box.require_consistent()
            if verdict is False or not ratios or depth >= 12 * len(ratios):
                return False
            monomial = box.monomial(ratios[depth % len(ratios)])
            if monomial is None:
                return False
            for half in _halves(box.product_range(monomial)):
                with suppress(Empty):
                    waiting.append((box.narrowed(monomial, half), depth + 1))
    return not waiting


def _ratios(facts: Facts, goal: Node) -> list[Node]:
    """The largest products of inputs in the goal, each once; the bounded ones if there are any."""
    found: dict[object, tuple[Node, bool]] = {}
    inner = [arg for part in walk(goal) if not _is_ratio(facts, part) for arg in part.args]
    for node in inner:
        if _is_ratio(facts, node) and (monomial := facts.monomial(node)):
            bounded = not isinstance(facts.product_range(monomial).high, float)
            found.setdefault(monomial.key, (node, bounded))
    return [node for node, bounded in found.values() if bounded] or [
        node for node, _ in found.values()
    ]


def _is_ratio(facts: Facts, node: Node) -> bool:
    monomial = facts.monomial(node) if node.op in ("name", "mul", "div", "pow", "sqrt") else None
    return monomial is not None and all(factor.op == "name" for factor, _ in monomial.key)


def _halves(whole: Interval) -> tuple[Interval, ...]:
    if whole.low == whole.high:
        return (whole,)
    middle = 8 * whole.low + 1 if isinstance(whole.high, float) else (whole.low + whole.high) / 2
    return Interval(high=middle), Interval(low=middle)
