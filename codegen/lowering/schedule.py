"""The order in which a kernel checks rules, picks branches and applies equations."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from headloss.symbolic.definition.model import Definition, Equation, Rule
from headloss.symbolic.definition.structure import computing_order
from headloss.symbolic.definition.tree import Node


@dataclass(frozen=True)
class Choice:
    """Decide which branch of a split is taken."""

    split: str
    branch: str | None


@dataclass(frozen=True)
class Limit:
    """Check a rule of validity."""

    condition: Node
    branch: str | None
    rule: Rule


Step = Equation | Rule | Limit | Choice


def schedule(model: Definition) -> list[Step]:
    """Equations in written order where dependencies allow; each rule as early as can be."""
    order: dict[Step, None] = {}
    rules: list[Step] = [*model.possible, *(Limit(r.condition, r.branch, r) for r in model.valid)]
    places = {step: place for place, step in enumerate([*model.equations, *rules])}

    @cache
    def needs(step: Step) -> list[Step]:
        names: Iterable[str]
        if isinstance(step, Choice):
            names = {name for b in model.splits[step.split] for name in b.condition.names}
        else:
            names = step.reads if isinstance(step, Equation) else step.condition.names
        found = (e for key in names for e in model.equations_for.get(key, ()))
        equations: list[Step] = [e for e in found if not model.exclusive(e.branch, step.branch)]
        equations.sort(key=places.__getitem__)
        if step.branch is None:
            return equations
        return [
            Choice(model.branch[step.branch].split, model.branch[step.branch].parent),
            *equations,
        ]

    waiting_on: dict[Step, list[Step]] = {}
    for rule in rules:
        for needed in needs(rule):
            waiting_on.setdefault(needed, []).append(rule)
    ready = {rule for rule in rules if not needs(rule)}

    def place(step: Step) -> None:
        order[step] = None
        ready.discard(step)
        ready.update(r for r in waiting_on.get(step, ()) if all(n in order for n in needs(r)))

    def add(step: Step) -> None:
        if step in order:
            return
        for needed in needs(step):
            add(needed)
        if isinstance(step, Equation | Choice):
            on_the_way = {None, *model.lineage(step.branch)}
            for rule in sorted(
                (r for r in ready if r.branch in on_the_way), key=places.__getitem__
            ):
                place(rule)
        place(step)

    for step in (*model.equations, *rules):
        add(step)
    for split, branches in model.splits.items():
        add(Choice(split, branches[0].parent))
    return list(order)


class Definedness:
    def __init__(self, model: Definition) -> None:
        self._model = model
        self._known: dict[tuple[str, frozenset[str]], bool] = {}
        # In this order no search goes deep, and most that follow end at once.
        self._everywhere: set[str] = set()
        for key in computing_order(model):
            if self.always(key, frozenset()):
                self._everywhere.add(key)

    def always(self, name: str, taken: frozenset[str]) -> bool:
        """Whether a quantity has a value at every accepted point on these branches."""
        if name in self._model.input:
            return not self._model.input[name].optional
        if name in self._everywhere:
            return True
        if (name, taken) not in self._known:
            self._known[name, taken] = self._by_its_equations(name, taken)
        return self._known[name, taken]

    def _by_its_equations(self, name: str, taken: frozenset[str]) -> bool:
        model = self._model
        holding = {model.branch[branch].condition for branch in taken}
        for equation in model.equations_for[name]:
            if any(model.exclusive(equation.branch, branch) for branch in taken):
                continue
            entered = taken
            for step in model.lineage(equation.branch):
                split = model.splits[model.branch[step].split]
                if step not in entered and len(split) > 1:
                    reads = {key for b in split for key in b.condition.names}
                    decided = all(self.always(key, entered) for key in reads)
                    return decided and all(self.always(name, entered | {b.name}) for b in split)
                if step not in entered and model.branch[step].condition not in holding:
                    return False
                entered |= {step}
            return all(self.always(other, entered) for other in equation.needs)
        return False
