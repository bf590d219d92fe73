"""Strength of evidence: mutate each constant, exponent and sign, and see if a value notices."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import Node, number, rewrite

from ..cases.mutations import all_pass, Site, sites, Trial
from ..cases.reading import Case, EVIDENCE

MOST_DIGITS = 15
_BUDGETS_PER_EQUATION = 5


@dataclass(frozen=True)
class Evidence:
    """How far one kind of reference value holds one equation in place."""

    equation: Equation
    kind: str
    exercised: bool
    digits: int = 0  # to which its result is pinned
    constant_digits: int | None = None  # to which its least pinned constant is, of those noticed
    mutations: int = 0
    unnoticed: tuple[str, ...] = ()
    complete: bool = True  # False if time ran out before every mutation was tried

    def __str__(self) -> str:
        if not self.exercised:
            return "not exercised"
        parts = [f"pinned to {self.digits} digits" if self.digits else "exercised, but not pinned"]
        parts += [f"constants to {self.constant_digits} or more"] if self.constant_digits else []
        if self.unnoticed:
            more = ", ..." * (len(self.unnoticed) > 3)
            parts.append(
                f"{len(self.unnoticed)} of {self.mutations} changes unnoticed "
                f"({', '.join(self.unnoticed[:3])}{more})"
            )
        return "; ".join(parts + ["time ran out"] * (not self.complete))


def weigh(model: Definition, cases: Sequence[Case], budget: float) -> list[Evidence]:
    """For published values, and for each other kind that the model has.

    Failing cases do not count.
    """
    found = []
    for kind in EVIDENCE:
        trials = [
            trial
            for case in cases
            if case.evidence == kind and (trial := Trial(case, model)).passes
        ]
        if trials or kind == "published":
            found += [
                _weigh(e, kind, [t for t in trials if t.exercises(e)], budget)
                for e in model.equations
            ]
    return found


def _weigh(equation: Equation, kind: str, trials: Sequence[Trial], budget: float) -> Evidence:
    if not trials:
        return Evidence(equation, kind, exercised=False)
    digits = _pinned_digits(trials, equation, partial(_scaled, equation))
    # A repeated part such as (tau - 1.222) is one thing to mistype, so it is changed everywhere.
    distinct = {
        (site.parent, site.path[-1:], site.node): site for site in sites(equation) if site.kind
    }
    unnoticed, constants, tried = [], [], 0
    deadline = time.process_time() + _BUDGETS_PER_EQUATION * budget
    for site in () if equation.derivative_of else distinct.values():
        if time.process_time() > deadline:
            break
        tried += 1
        if site.kind == "constant" or (site.kind == "exponent" and not site.node.text.isdigit()):
            pinned = _pinned_digits(trials, equation, partial(_nudged, site))
            constants += [pinned] if pinned else []
            noticed = bool(pinned)
        else:
            new = site.flipped() if site.kind == "sign" else number(int(site.node.text) + 1)
            noticed = not all_pass(trials, equation, _everywhere(site, new))
        if not noticed:
            what = (
                f"the sign before {text_of(site.node.args[-1])[:24]}"
                if site.kind == "sign"
                else f"the {site.kind} {site.node.text}"
            )
            unnoticed.append(what)
    complete = tried == len(distinct) or bool(equation.derivative_of)
    return Evidence(
        equation,
        kind,
        True,
        digits,
        min(constants, default=None),
        tried,
        tuple(unnoticed),
        complete,
    )


def _everywhere(site: Site, new: Node) -> Equation:
    if site.parent is None or not site.parent.names:
        return site.edited(new)
    changed = site.parent.with_args(
        new if i == site.path[-1] else a for i, a in enumerate(site.parent.args)
    )
    return replace(
        site.equation,
        expression=rewrite(
            site.equation.expression, lambda part: changed if part is site.parent else part
        ),
    )


def _nudged(site: Site, change: Decimal) -> Equation:
    """With the constant changed by this many units of its first digit."""
    value = Decimal(site.node.text)
    return _everywhere(site, number(str(value + change.scaleb(value.adjusted() if value else 0))))


def _scaled(equation: Equation, change: Decimal) -> Equation:
    """With its result changed by a tenth of this, relatively."""
    factor = number(str(1 + change / 10))
    if equation.root:
        left, right = equation.expression.args
        return replace(equation, expression=Node("sub", left, Node("mul", factor, right)))
    return replace(equation, expression=Node("mul", factor, equation.expression))


def _pinned_digits(
    trials: Sequence[Trial], equation: Equation, mutated: Callable[[Decimal], Equation]
) -> int:
    """The last digit in which a change of one, up or down, is noticed; 0 if not even the first."""

    def noticed(digit: int) -> bool:
        return not any(
            all_pass(trials, equation, mutated(Decimal(sign).scaleb(1 - digit))) for sign in (1, -1)
        )

    # The response to one small change tells which digit to try first.
    small, response = mutated(Decimal("1e-9")), 0.0
    for trial in trials:
        pairs = zip(trial.misses(equation, small) or (), trial.misses_now, strict=False)
        response = max([response, *(abs(after - before) * 1e9 for after, before in pairs)])
    digit = min(max(1, 1 + math.floor(math.log10(response or 1))), MOST_DIGITS)
    while digit and not noticed(digit):
        digit -= 1
    return digit
