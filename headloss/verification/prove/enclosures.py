"""Where forms lie over many boxes at once, at the points at which they have a value."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import permutations

import numpy as np

from headloss.symbolic.definition.operations import FUNCTIONS

from .. import interval_functions as functions
from ..interval_arithmetic import Array, choose, Interval, ONE, ZERO
from .constants import enclosed
from .normal_forms import alone, Atom, Form, Forms

_BOXES_PER_CALL = 1500  # that take as long as the calls into NumPy themselves


@dataclass
class Shared:
    """What all the boxes of one proof have in common."""

    forms: Forms
    enclose_root: Callable[[Atom, Enclosures], Interval]
    work: int = 0  # in intervals calculated
    constants: dict[Form, Interval] = field(default_factory=dict)
    roots_seen: dict[Atom, tuple[float, float]] = field(default_factory=dict)  # to start from
    slopes: dict[tuple[Form, str], Form | None] = field(default_factory=dict)


@lru_cache(maxsize=4096)
def _over_a_term(form: Form) -> tuple[Form, Form, Form, Fraction] | None:
    """A term of a divisor, and rest, ratio and power such that form = rest * (1 + ratio)**power."""
    for atom, power in reversed(form.powers):
        if atom.op == "sum" and len(atom.args) == 2 and power < 0 and power.denominator == 1:
            others = form / alone(atom, power)
            for term, other in permutations(atom.args):
                rest = others * term.to_the(int(power))
                if _varying(rest) < _varying(others) + _varying(term) - 1:
                    return term, rest, other / term, power
    return None


@lru_cache(maxsize=4096)
def _over_an_operand(form: Form) -> tuple[Atom, Form, Fraction] | None:
    """f(x), with f(0) = 0, and rest and power such that form = rest * (f(x)/x)**power."""
    for atom, power in form.powers:
        if (entry := FUNCTIONS.get(atom.op)) and entry.through == (0, 0) and power % 1 == 0:
            rest = form * (atom.args[0] / alone(atom)).to_the(int(power))
            if _varying(rest) < _varying(form) + _varying(atom.args[0]) - 2:
                return atom, rest, power
    return None


def _varying(form: Form) -> int:
    return sum(not atom.is_constant for atom, _ in form.powers)


class Enclosures:
    def __init__(self, shared: Shared, box: Mapping[str, Interval], count: int) -> None:
        self.shared, self.box, self.count = shared, box, count
        self._atoms: dict[Atom, Interval] = {}
        self._products: dict[tuple[tuple[Atom, Fraction], ...], Interval] = {(): ONE}
        self._forms: dict[Form, Interval] = {}
        self._constants = shared.constants

    def at(self, index: Array, changed: Mapping[str, Interval] | None = None) -> Enclosures:
        """For some of the boxes, perhaps with other values for some variables."""
        changed = dict(changed or {})
        box = {key: values.at(index) for key, values in self.box.items()} | changed
        part = Enclosures(self.shared, box, len(index))
        part._atoms = {
            atom: values.at(index)
            for atom, values in self._atoms.items()
            if atom.op == "root" and atom.variables.isdisjoint(changed)
        }
        return part

    def spend(self, intervals: int, count: int | None = None) -> None:
        self.shared.work += intervals * ((count or self.count) + _BOXES_PER_CALL)

    def everywhere(self, values: Array) -> Array:
        return np.broadcast_to(values, self.count)

    def of(self, form: Form) -> Interval:
        if form not in self._forms:
            fixed = Form(form.coefficient, tuple(p for p in form.powers if p[0].is_constant))
            if fixed not in self._constants:
                self._constants[fixed] = ONE if fixed == Form(Fraction(1)) else enclosed(fixed)
            varying = self._product(tuple(p for p in form.powers if not p[0].is_constant))
            negated = fixed == Form(Fraction(-1))
            found = -varying if negated else self._constants[fixed] * varying
            self._forms[form] = self._narrowed(form, found)
        return self._forms[form]

    def _narrowed(self, form: Form, found: Interval) -> Interval:
        """x/(x + y) is also 1/(1 + y/x), in which x comes only once."""
        self.spend(1)
        if (parts := _over_a_term(form)) is None:
            return found
        term, rest, ratio, power = parts
        other = self.of(rest) * functions.power(ONE + self.of(ratio), power)
        self.spend(4)
        return choose(self.of(term).least > 0, found & other, found)

    def across_zeros(self, form: Form) -> Interval:
        """As `of`, and knowing that sin(x)/x, or the like, is a slope between 0 and x."""
        if (parts := _over_an_operand(form)) is None:
            return self.of(form)
        atom, rest, power = parts
        slope = functions.derivative(atom.op, self.of(atom.args[0]) | ZERO)
        return self.of(form) & self.across_zeros(rest) * functions.power(slope, power)

    def _product(self, powers: tuple[tuple[Atom, Fraction], ...]) -> Interval:
        if powers not in self._products:
            atom, exponent = powers[-1]
            self._products[powers] = (
                self._product(powers[:-1]) * self._product(powers[-1:])
                if len(powers) > 1
                else functions.power(self.atom(atom), exponent)
            )
            self.spend(2)
        return self._products[powers]

    def atom(self, atom: Atom) -> Interval:
        if atom not in self._atoms:
            if not atom.args:
                found = self.box[atom.text]
            elif atom.op == "root":
                found = self.shared.enclose_root(atom, self)
            elif atom.op == "near":  # any point of a root's enclosure, or a few doubles beyond
                found = self.of(atom.args[0]).widened(2.0**-16, 1e-290)
            elif atom.op == "sum":
                found = reduce(Interval.__add__, map(self.of, atom.args))
            elif atom.op == "between":  # some point from one operand to the other
                found = self.of(atom.args[0]) | self.of(atom.args[1])
            elif atom.op == "step":
                found = functions.step_at_zero(self.of(atom.args[0]))
            else:
                found = functions.value(atom.op, *map(self.of, atom.args))
            self._atoms[atom] = found
            self.spend(2)
        return self._atoms[atom]


class Trial(Enclosures):
    """Some boxes, by number, with one more variable. What does not read it is not done again."""

    def __init__(self, boxes: Enclosures, index: Array, variable: str, values: Interval) -> None:
        super().__init__(boxes.shared, {variable: values}, len(index))
        self._outer, self._index, self._variable = boxes, index, variable

    def of(self, form: Form) -> Interval:
        if form not in self._forms:
            varying = tuple(each for each in form.powers if self._variable in each[0].variables)
            fixed = Form(
                form.coefficient, tuple(each for each in form.powers if each not in varying)
            )
            # A sign is taken apart, so that 1 - x stays exact at 1.
            outer = self._outer.of(-fixed if fixed.coefficient < 0 else fixed)
            found = (outer if outer is ONE else outer.at(self._index)) * self._product(varying)
            found = -found if fixed.coefficient < 0 else found
            self._forms[form] = self._narrowed(form, found) if varying else found
        return self._forms[form]
