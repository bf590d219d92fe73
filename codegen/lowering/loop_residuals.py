"""Once round a loop, from trial values of its unknowns to its residuals and their slopes.

Nothing here refuses a point: what has no value is NaN. When the search has ended, the model's own
equations compute the members again, with every check.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from headloss.symbolic.calculus.chain_rule import chain, derivative, minus, over
from headloss.symbolic.calculus.linear import cramer
from headloss.symbolic.calculus.plain_forms import with_plain_tables
from headloss.symbolic.definition.loops import equations_on, members_of, system_of
from headloss.symbolic.definition.model import Definition, Equation, Root
from headloss.symbolic.definition.tree import (
    all_of,
    name,
    Node,
    ONE,
    rational_value,
    substitute,
    terms_of,
    TRUE,
    ZERO,
)

from .algebra import Algebra
from .iterate import Steps
from .products import double
from .program import Assign, Attempt, flag_name, Names, NAN, Statement, When
from .schedule import Definedness
from .signs import Sign, Signs
from .small_values import with_small_values_kept

Slopes = dict[str, Node]  # in one variable, by the name of a trial value
# Appends what solves a system within a loop, and gives its unknowns; NaN if it fails.
Solver = Callable[["Setting", Sequence[Equation], list[Statement]], list[Node]]


@dataclass(frozen=True)
class Setting:
    """Where a loop stands: in the model itself, or within a trial of another loop."""

    model: Definition
    defined: Definedness
    names: Names
    signs: Signs
    values: Mapping[str, Node]  # what stands for a constant, or for a quantity on trial
    solver: Solver

    def written(self, node: Node) -> Node:
        return with_small_values_kept(with_plain_tables(substitute(node, self.values)))

    def lowered(self, node: Node) -> Node:
        return Algebra(self.signs, exact=self.model.input).lower(node)

    def having(self, values: Mapping[str, Node]) -> "Setting":
        return replace(self, values={**self.values, **values})

    def root(self, root: Root) -> Root:
        low, high, start = map(self.written, (root.low, root.high, root.start))
        return Root(low, high, start, root.power)


@dataclass(frozen=True)
class Outcome:
    residuals: list[Node]
    sizes: list[Node]  # of their terms
    slopes: list[list[Node]]  # by residual, then by variable


def attempted(
    setting: Setting,
    system: Sequence[Equation],
    unknowns: Sequence[Node],
    variables: Sequence[Node],
    block: list[Statement],
) -> Outcome:
    """One round, in names that outlive it. A slope that fails leaves the residuals standing."""
    steps, body = Steps(system[0].target, setting.names), list[Statement]()
    one_round = Round(setting, system, unknowns, body)

    def kept(role: str, value: Node) -> Node:
        if not value.names:
            return value if value is ZERO else setting.lowered(value)
        body.append(
            Assign(
                (key := steps.estimate(block, role, NAN)).text,
                setting.lowered(value),
                estimate=True,
            )
        )
        return key

    residuals = [kept("residual", each) for each in one_round.residuals]
    sizes, slopes = [], []
    if variables:
        sizes = [kept("terms", _size(each)) for each in one_round.residuals]
        found = one_round.slopes([{x.text: ONE} for x in variables], body)
        slopes = [[kept("slope", slope) for slope in row] for row in found]
    block.append(Attempt(tuple(body), trial=True))
    return Outcome(residuals, sizes, slopes)


def _size(residual: Node) -> Node:
    return reduce(lambda a, b: Node("add", a, b), (Node("abs", t) for t in terms_of(residual)))


class Round:
    """Appends the members' values to `block`."""

    def __init__(
        self,
        setting: Setting,
        system: Sequence[Equation],
        unknowns: Sequence[Node],
        block: list[Statement],
    ) -> None:
        self._model, self._branch = setting.model, system[0].branch
        self.setting = setting.having({e.target: x for e, x in zip(system, unknowns, strict=True)})
        self._members = members_of(self._model, system[0])
        self._flags: dict[str | None, Node] = dict.fromkeys(
            [None, *self._model.lineage(self._branch)], TRUE
        )
        trials = {key: name(setting.names.fresh(f"{key}_tried")) for key in self._members}
        self.setting = self.setting.having(trials)
        self._equations = [
            e for key in self._members for e in equations_on(self._model, key, self._branch)
        ]
        for key in dict.fromkeys(e.target for e in self._equations if e.branch not in self._flags):
            block.append(Assign(trials[key].text, NAN, estimate=True))
        for equation in self._leading():
            body: list[Statement] = []
            if equation.root:
                targets = system_of(self._model, equation)
                values = setting.solver(self.setting, targets, body)
            else:
                targets = [equation]
                values = [self.setting.lowered(self.setting.written(equation.expression))]
            for each, value in zip(targets, values, strict=True):
                body.append(Assign(trials[each.target].text, value, estimate=True))
            block += _under(self._flag(equation.branch, block), body)
        self.residuals = [self.setting.written(each.expression) for each in system]

    def _leading(self) -> list[Equation]:
        """The members' equations, with the first of each system standing for the rest."""
        firsts: dict[Equation, Equation] = {}
        for each in self._equations:
            firsts.setdefault(system_of(self._model, each)[0], each)
        return list(firsts.values())

    def _flag(self, branch: str | None, block: list[Statement]) -> Node:
        """Whether a branch is taken this time round."""
        if branch is not None and branch not in self._flags:
            entry = self._model.branch[branch]
            rivals = [Node("not", self._flag(b.name, block)) for b in self._model.earlier(branch)]
            taken = frozenset(self._model.lineage(entry.parent))
            doubtful = (
                k
                for k in sorted(entry.condition.names)
                if not self.setting.defined.always(k, taken)
            )
            holds = all_of([*(Node("defined", name(key)) for key in doubtful), entry.condition])
            test = all_of(
                [
                    self._flag(entry.parent, block),
                    *rivals,
                    self.setting.lowered(self.setting.written(holds)),
                ]
            )
            self._flags[branch] = name(self.setting.names.fresh(f"{flag_name(entry)}_tried"))
            block.append(Assign(self._flags[branch].text, test, estimate=True))
        return self._flags[branch]

    def slopes(self, seeds: Sequence[Slopes], block: list[Statement]) -> list[list[Node]]:
        """Of each residual in each variable. `seeds` has the slopes of what the round reads."""
        known = [dict(seed) for seed in seeds]
        for equation in self._leading():
            body: list[Statement] = []
            system = system_of(self._model, equation)
            if equation.root:
                found = self._of_roots(system, known, body)
            else:
                written = self.setting.written(equation.expression)
                found = [[self._slope(written, slopes) for slopes in known]]
            flag = self._flags[equation.branch]
            for each, row in zip(system, found, strict=True):
                trial = self.setting.values[each.target].text
                for slopes, slope in zip(known, row, strict=True):
                    if slope is ZERO:
                        continue
                    if trial not in slopes:
                        slopes[trial] = name(self.setting.names.fresh(f"{each.target}_slope"))
                        block += [Assign(slopes[trial].text, double(0), estimate=True)] * (
                            flag is not TRUE
                        )
                    body.append(
                        Assign(slopes[trial].text, self.setting.lowered(slope), estimate=True)
                    )
            block += _under(flag, body)
        return [[self._slope(residual, slopes) for slopes in known] for residual in self.residuals]

    def _slope(self, node: Node, slopes: Slopes) -> Node:
        return derivative(node, lambda key: slopes.get(key, ZERO), self._chain)

    def _chain(self, node: Node, slopes: list[Node]) -> Node:
        """(a x)^0.3 is level where a is 0, but the chain rule makes that zero times infinity."""
        base, slope = node.args[0], chain(node, slopes)
        if not _may_be_steep_at_zero(node) or self.setting.signs.of(base) is Sign.POSITIVE:
            return slope
        level = all_of(Node("eq", each, ZERO) for each in (base, slopes[0]) if each is not ZERO)
        return Node("where", level, ZERO, slope) if slopes[0].names or slopes[0] is ZERO else slope

    def _of_roots(
        self, system: list[Equation], known: Sequence[Slopes], block: list[Statement]
    ) -> list[list[Node]]:
        """By the implicit function theorem, from one more round at the root."""
        roots = [self.setting.values[each.target] for each in system]
        held = [{k: v for k, v in slopes.items() if name(k) not in roots} for slopes in known]
        rows = Round(self.setting, system, roots, block).slopes(
            [*held, *({x.text: ONE} for x in roots)], block
        )
        steps = Steps(system[0].target, self.setting.names)

        def named(value: Node) -> Node:
            return (
                steps.estimate(block, "partial", self.setting.lowered(value))
                if value.names
                else value
            )

        rows = [[named(each) for each in row] for row in rows]
        sides = [[row[index] for row in rows] for index in range(len(known))]
        determinant, numerators = cramer([row[len(known) :] for row in rows], sides, named)
        return [
            [over(minus(ZERO, each[k]), determinant) for each in numerators]
            for k in range(len(system))
        ]


def _may_be_steep_at_zero(node: Node) -> bool:
    if node.op != "pow":
        return node.op == "sqrt"
    return (exponent := rational_value(node.args[1])) is None or 0 < exponent < 1


def _under(flag: Node, body: list[Statement]) -> list[Statement]:
    return body if flag is TRUE or not body else [When(flag, tuple(body))]
