"""Which branches a point takes, and so which equations and rules apply to it."""

from .model import Definition, Equation, Rule
from .tree import Node


class BranchWalker:
    """A subclass evaluates conditions in its own arithmetic, and is asked only for those it needs.

    Lowering decides the same by itself, so that kernels are checked against a second reading.
    """

    def __init__(self, model: Definition) -> None:
        self.model = model
        self._taken: dict[str, bool] = {}

    def holds(self, condition: Node) -> bool | None:
        """None if the condition reads an undefined quantity."""
        raise NotImplementedError

    def taken(self, branch: str | None) -> bool:
        """Of the branches of a split, the first whose condition holds. None is the whole model."""
        if branch is None:
            return True
        if branch not in self._taken:
            entry = self.model.branch[branch]
            self._taken[branch] = (
                self.taken(entry.parent)
                and not any(self.taken(rival.name) for rival in self.model.earlier(branch))
                and bool(self.holds(entry.condition))
            )
        return self._taken[branch]

    def taken_so_far(self) -> frozenset[str]:
        """Among the branches that something has asked about."""
        return frozenset(branch for branch, taken in self._taken.items() if taken)

    def equation(self, key: str) -> Equation | None:
        """The one that gives a computed quantity here, if any does."""
        return next((e for e in self.model.equations_for[key] if self.taken(e.branch)), None)

    def breaks(self, rule: Rule) -> bool:
        return self.taken(rule.branch) and self.holds(rule.condition) is False
