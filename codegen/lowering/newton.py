"""A system of equations, by Newton's method with exact slopes.

A step is halved until it clearly lowers the residuals, each taken relative to its size, and it
stops short of any limit. The search ends where whole steps no longer lower residuals that are down
to rounding.
"""

from collections.abc import Iterable, Sequence
from functools import reduce

from headloss.symbolic.calculus.linear import cramer
from headloss.symbolic.definition.model import Equation
from headloss.symbolic.definition.tree import all_of, any_of, Node, ZERO

from .iterate import Steps, times
from .loop_residuals import attempted, Outcome, Setting
from .products import double
from .program import Assign, FALSE, NAN, Repeat, Statement
from .unknowns import add, size_of, sub, Unknown, where

MOST_STEPS, STEPS_WRITTEN_OUT = 150, 30
_CLOSE = double(2.0**-36)
_LEAST_DAMPING = double(2.0**-8)  # below it a step is taken all the same, to get past a jump
_ZERO, _ONE, _VAST = double(0), double(1), double(1e300)


def _total(terms: Iterable[Node]) -> Node:
    return reduce(add, terms)


class Newton(Steps):
    def __init__(
        self, setting: Setting, system: Sequence[Equation], unknowns: Sequence[Unknown]
    ) -> None:
        super().__init__(system[0].target, setting.names)
        self._setting, self._system, self._unknowns = setting, system, unknowns
        self._loop: list[Statement] = []

    def _now(self, role: str, value: Node) -> Node:
        return self.estimate(self._loop, role, value)

    def _set(self, target: Node, value: Node) -> None:
        self._loop.append(Assign(target.text, value, estimate=True))

    def search(self, settled: Node) -> list[Statement]:
        """Sets `settled` if it leaves a solution in the unknowns."""
        block: list[Statement] = []
        unknowns = self._unknowns
        for index, each in enumerate(unknowns):
            start = where(each.is_within(each.x, "le"), each.x, each.inner(_share(index)))
            block.append(Assign(each.x.text, start, estimate=True))
        # The last place that was accepted, the whole step from there, and the residuals' weights.
        base, step, weights = (
            [self.estimate(block, role, NAN) for _ in unknowns]
            for role in ("base", "step", "weight")
        )
        merit, damping, last_error = (
            self.estimate(block, role, _VAST) for role in ("merit", "damping", "last_error")
        )
        closing = self.estimate(block, "closing", FALSE)  # a whole step, from where it was close

        xs = [each.x for each in unknowns]
        outcome = attempted(
            self._setting, self._system, [u.written for u in unknowns], xs, self._loop
        )
        residuals, own = outcome.residuals, self._weights(outcome)
        error = self._now(
            "error", _total(size_of(times(r, w)) for r, w in zip(residuals, own, strict=True))
        )
        newton = self._steps(outcome)
        sloped = self._now("sloped", Node("finite", _total(map(size_of, newton))))
        exact = Node("le", _total(map(size_of, residuals)), _ZERO)
        at_rest = Node("le", _total(map(size_of, xs)), _ZERO)
        stalled = all_of(
            [
                closing,
                sloped,
                Node("le", error, _CLOSE),
                Node("gt", error, times(double(0.5), last_error)),
            ]
        )
        self._set(settled, any_of([Node("and", exact, Node("or", sloped, at_rest)), stalled]))

        lower = Node(
            "lt",
            _squares(residuals, weights),
            times(sub(_ONE, times(double(0.5), Node("min", damping, _ONE))), merit),
        )
        anyway = any_of([closing, Node("lt", damping, _LEAST_DAMPING), Node("ge", damping, _VAST)])
        accepted = self._now(
            "accepted", all_of([sloped, Node("finite", error), Node("or", lower, anyway)])
        )
        for olds, news in ((base, xs), (step, newton), (weights, own)):
            for old, new in zip(olds, news, strict=True):
                self._set(old, where(accepted, new, old))
        self._set(merit, where(accepted, _squares(residuals, own), merit))
        begun = self._now("begun", Node("or", accepted, Node("lt", damping, _VAST)))
        self._set(
            damping, where(accepted, _ONE, where(begun, times(double(0.5), damping), damping))
        )
        self._set(last_error, error)
        free = [
            self._move(each, index, base[index], times(damping, step[index]), begun, settled)
            for index, each in enumerate(unknowns)
        ]
        self._set(closing, all_of([accepted, Node("le", error, _CLOSE), *free]))
        return [*block, Repeat(settled, tuple(self._loop), MOST_STEPS, STEPS_WRITTEN_OUT)]

    def _weights(self, outcome: Outcome) -> list[Node]:
        """One over each residual's size: that of its terms, and of what the unknowns add to it."""
        found = []
        for terms, row in zip(outcome.sizes, outcome.slopes, strict=True):
            pairs = zip(row, self._unknowns, strict=True)
            parts = [size_of(times(slope, each.x)) for slope, each in pairs if slope is not ZERO]
            size = self._now("size", _total([terms, *parts]))
            usable = Node("and", Node("gt", size, _ZERO), Node("finite", size))
            found.append(
                self._now(
                    "per_size",
                    where(
                        usable, Node("div", _ONE, size), where(Node("le", size, _ZERO), _ONE, NAN)
                    ),
                )
            )
        return found

    def _steps(self, outcome: Outcome) -> list[Node]:
        """NaN where the slopes are singular."""
        determinant, (numerators,) = cramer(
            outcome.slopes,
            [outcome.residuals],
            lambda minor: self._now("minor", self._setting.lowered(minor)),
        )
        determinant = self._now("determinant", self._setting.lowered(determinant))
        regular = Node("and", Node("gt", size_of(determinant), _ZERO), Node("finite", determinant))
        regular = self._now("regular", regular)
        return [
            self._now(
                "newton", where(regular, Node("div", self._setting.lowered(each), determinant), NAN)
            )
            for each in numerators
        ]

    def _move(
        self, own: Unknown, index: int, base: Node, step: Node, begun: Node, settled: Node
    ) -> Node:
        """Gives whether no limit held it back. Until a place is accepted, it wanders inwards."""
        aim, free = self._now("aim", sub(base, step)), []
        onward = aim
        for limit, beyond, held in ((own.low, "lt", "max"), (own.high, "gt", "min")):
            if limit:
                slack = add(
                    times(double(1e-9), size_of(sub(base, limit))),
                    times(double(2.0**-50), size_of(limit)),
                )
                stopped = self._now(
                    "stopped",
                    Node(
                        "and", Node(beyond, aim, limit), Node("gt", size_of(sub(aim, limit)), slack)
                    ),
                )
                short = add(limit, times(double(0.1), sub(base, limit)))
                onward = where(stopped, short, Node(held, onward, limit))
                free.append(Node("not", stopped))
        stride = times(double(_share(index)), sub(own.inner(_share(index + 1)), own.x))
        self._set(
            own.x,
            where(settled, own.x, where(begun, onward, add(own.x, times(double(0.1), stride)))),
        )
        return all_of(free)


def _squares(residuals: Sequence[Node], weights: Sequence[Node]) -> Node:
    scaled = (times(r, w) for r, w in zip(residuals, weights, strict=True))
    return _total(times(each, each) for each in scaled)


def _share(index: int) -> float:
    """Near a half, and different for each unknown, since equal values are often singular."""
    return round(0.53 + 0.2 * (index * 0.382 % 1), 3)
