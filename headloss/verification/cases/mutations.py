"""Single edits to a model's equations, and whether reference values notice them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from headloss.common.errors import HeadlossError
from headloss.symbolic.calculus.chain_rule import partial
from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.definition.tree import Node
from headloss.symbolic.oracle.point import Point, Real

from .checks import part_for
from .reading import Case

Path = tuple[int, ...]
DIGITS = 17


@dataclass(frozen=True)
class Site:
    """One place in one equation."""

    equation: Equation
    path: Path
    node: Node
    parent: Node | None
    everywhere: bool = False  # with each other place where the equation has the same

    @property
    def kind(self) -> str:
        """`constant`, `exponent`, `sign`, or nothing."""
        if self.node.op == "number":
            return (
                "exponent"
                if self.parent and self.parent.op == "pow" and self.path[-1]
                else "constant"
            )
        is_equals_sign = self.equation.root is not None and not self.path
        return "sign" if self.node.op in ("add", "sub", "neg") and not is_equals_sign else ""

    def flipped(self) -> Node:
        return (
            self.node.args[0]
            if self.node.op == "neg"
            else Node("sub" if self.node.op == "add" else "add", *self.node.args)
        )

    def edited(self, new: Node) -> Equation:
        def put_all(node: Node) -> Node:
            return new if node is self.node else node.with_args(map(put_all, node.args))

        def put(node: Node, path: Path) -> Node:
            if self.everywhere:
                return put_all(node)
            if not path:
                return new
            return node.with_args(
                put(arg, path[1:]) if i == path[0] else arg for i, arg in enumerate(node.args)
            )

        return replace(self.equation, expression=put(self.equation.expression, self.path))

    def describe(self, new: Node, located: bool) -> str:
        before, after = self.node, new
        is_power = self.parent and self.parent.op == "pow" and not self.parent.args[0].args
        if self.parent and (is_power or self.node.op == "name") and len(text_of(self.parent)) < 40:
            before = self.parent
            after = before.with_args(
                new if i == self.path[-1] else a for i, a in enumerate(before.args)
            )
        if self.node.op in ("add", "sub") and new.args == self.node.args:
            signs = "+-" if self.node.op == "add" else "-+"
            change = f"{signs[1]} in place of {signs[0]} before {text_of(self.node.args[1])}"
        else:
            change = f"{text_of(after)} in place of {text_of(before)}"
        return (
            f"{change}{' throughout' * self.everywhere}, in the equation for {self.equation.target}"
            + f" ({self.equation.place})" * located
        )


def sites(equation: Equation) -> Iterator[Site]:
    def visit(node: Node, path: Path, parent: Node | None) -> Iterator[Site]:
        for index, arg in enumerate(node.args):
            yield from visit(arg, (*path, index), node)
        yield Site(equation, path, node, parent)

    return visit(equation.expression, (), None)


_partial = lru_cache(maxsize=64)(partial)


class Trial:
    """One reference case, ready to be run again with one equation changed."""

    def __init__(self, case: Case, model: Definition) -> None:
        self.case, self.model = case, part_for(case, model)
        self.values = {
            key: printed for key, printed in case.values.items() if not printed.disagrees
        }
        self._base = Point(self.model, case.inputs, DIGITS)
        self.results = self._results(self._base)
        self._affected = {
            key: {
                other
                for other in self.model.equations_for
                if key in dependencies(self.model, [other])
            }
            for key in self.model.equations_for
        }

    def _results(self, point: Point) -> dict[str, Real | None]:
        try:
            return {key: point.quantity(key) for key in self.values}
        except HeadlossError:
            return dict.fromkeys(self.values)

    def _standing_for(self, equation: Equation) -> list[Equation]:
        """The equation, and any derivative that sympy took of it."""
        return [
            e
            for e in self.model.equations
            if e == equation or (e.derivative_of or ("",))[0] == equation.target
        ]

    def exercises(self, equation: Equation) -> bool:
        return any(
            self._base.applied.get(each.target) == each for each in self._standing_for(equation)
        )

    def results_with(self, old: Equation, new: Equation) -> dict[str, Real | None]:
        changes = {
            each: new
            if each == old
            else replace(
                each, expression=_partial(new.expression, (each.derivative_of or ("", ""))[1])
            )
            for each in self._standing_for(old)
        }
        if not changes:
            return self.results
        changed = replace(
            self.model, equations=tuple(changes.get(e, e) for e in self.model.equations)
        )
        stale = set().union(*(self._affected[each.target] for each in changes))
        return self._results(self._base.reusing(changed, stale))

    def passes_with(self, old: Equation, new: Equation) -> bool:
        return all(
            self.values[key].accepts(value) for key, value in self.results_with(old, new).items()
        )

    @property
    def passes(self) -> bool:
        return all(self.values[key].accepts(value) for key, value in self.results.items())

    def misses(self, old: Equation, new: Equation) -> list[float] | None:
        """Each value's departure, in units of its last printed digit."""
        return self._misses(self.results_with(old, new))

    @cached_property
    def misses_now(self) -> list[float]:
        return self._misses(self.results) or []

    def _misses(self, results: Mapping[str, Real | None]) -> list[float] | None:
        if any(value is None for value in results.values()):
            return None
        return [
            (float(v or 0) - self.values[k].value) / self.values[k].tolerance
            for k, v in results.items()
        ]


def all_pass(trials: Sequence[Trial], old: Equation, new: Equation) -> bool:
    return all(trial.passes_with(old, new) for trial in trials)
