"""Outcomes of comparisons, as the signs that the difference of their sides may have."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

import numpy as np

from ..interval_arithmetic import ALL, Array, may_have, SIGNS, Signs
from .enclosures import Enclosures
from .normal_forms import Form, ONE, ZERO


class Undecided(Exception):
    """Both outcomes are open, so the case must be split."""

    def __init__(self, difference: Form, signs: Signs) -> None:
        self.difference, self.signs = difference, signs


def sign_of(value: Fraction | float) -> int:
    return (value > 0) - (value < 0)


def oriented(difference: Form, signs: Signs) -> tuple[Form, Signs]:
    """So that a < b and b > a are one comparison."""
    if difference.coefficient < 0:
        return -difference, frozenset(-sign for sign in signs)
    return difference, signs


@dataclass(frozen=True)
class Decisions:
    signs: Mapping[Form, Signs]

    def holds(self, difference: Form, signs: Signs) -> bool:
        difference, signs = oriented(difference, signs)
        known = self.signs.get(difference, ALL)
        if known <= signs or known.isdisjoint(signs):
            return known <= signs
        raise Undecided(difference, signs)

    def rules_out_negative(self, form: Form) -> bool:
        return any(
            (side * form / difference).sign and signs <= SIGNS[op]
            for difference, signs in self.signs.items()
            if difference.shares_atoms_with(form) and (form / difference).is_constant
            for side, op in ((ONE, "ge"), (-ONE, "le"))
        )

    def split(self, on: Undecided) -> list[Decisions]:
        known = self.signs.get(on.difference, ALL)
        parts = known & on.signs, known - on.signs
        return [Decisions({**self.signs, on.difference: part}) for part in parts]


@dataclass(frozen=True)
class Condition:
    """That a form has one of these signs, or that all or any of the parts hold."""

    op: str  # "sign", "and" or "or"
    parts: tuple[Condition, ...] = ()
    form: Form = ZERO
    signs: Signs = ALL

    def forms(self) -> list[Form]:
        return [self.form, *(form for part in self.parts for form in part.forms())]

    def may_hold(self, boxes: Enclosures) -> Array:
        if self.op == "sign":
            return may_have(boxes.of(self.form), self.signs)
        parts = (part.may_hold(boxes) for part in self.parts)
        return reduce(np.logical_or, parts) if self.op == "or" else reduce(np.logical_and, parts)
