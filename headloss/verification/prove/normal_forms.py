"""Exact real values in a form in which products cancel: a fraction times powers of atoms.

A form equals the expression that it was made from wherever that has a value. An atom under a
fractional power is not negative there. Nothing here rounds.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce

from headloss.symbolic.definition.operations import if_function

ANY_SIGN, NOT_NEGATIVE, POSITIVE = range(3)
_LARGEST_EXPONENT = 1000
_MOST_BITS = 10_000
_PRIMES = [n for n in range(2, 200) if all(n % k for k in range(2, n))]


class NotUnderstood(Exception):
    """No bound can be given. The message says why."""


@dataclass(eq=False)
class Atom:
    """A `variable`, `pi`, a `whole` number, a `sum` or a function of forms, or a `root`.

    A root's operands are a residual, in a `trial` variable, and two limits.
    """

    op: str
    args: tuple[Form, ...]
    text: str
    sign: int
    rank: int  # above that of every atom within it
    variables: frozenset[str] = field(repr=False)
    is_constant: bool


@dataclass(frozen=True)
class Form:
    coefficient: Fraction
    powers: tuple[tuple[Atom, Fraction], ...] = ()  # by rank

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.coefficient, self.powers))

    @cached_property
    def variables(self) -> frozenset[str]:
        return frozenset().union(*(atom.variables for atom, _ in self.powers))

    @property
    def is_constant(self) -> bool:
        return all(atom.is_constant for atom, _ in self.powers)

    @property
    def sign(self) -> int:
        if self.coefficient <= 0:
            return ANY_SIGN if self.coefficient else NOT_NEGATIVE
        return min((_sign_of(*each) for each in self.powers), default=POSITIVE)

    def __neg__(self) -> Form:
        return Form(-self.coefficient, self.powers)

    def __mul__(self, other: Form) -> Form:
        return product(self.coefficient * other.coefficient, self.powers + other.powers)

    def __truediv__(self, other: Form) -> Form:
        return self * other.to_the(-1)

    def to_the(self, whole: int) -> Form:
        if whole < 0 and not self.coefficient:
            raise NotUnderstood("it divides by zero")
        ratio = self.coefficient.as_integer_ratio()
        if abs(whole) * (max(part.bit_length() for part in ratio) - 1) > _MOST_BITS:
            raise NotUnderstood("a constant has too many digits")
        return product(self.coefficient**whole, ((a, p * whole) for a, p in self.powers))

    def shares_atoms_with(self, other: Form) -> bool:
        return not dict(self.powers).keys().isdisjoint(dict(other.powers))


def _sign_of(atom: Atom, power: Fraction) -> int:
    return max(atom.sign, NOT_NEGATIVE if power.denominator > 1 or power % 2 == 0 else ANY_SIGN)


def product(coefficient: Fraction, powers: Iterable[tuple[Atom, Fraction]]) -> Form:
    merged: dict[Atom, Fraction] = {}
    for atom, power in powers:
        merged[atom] = merged[atom] + power if atom in merged else power
    for atom in [atom for atom in merged if atom.op == "whole"]:
        whole, merged[atom] = divmod(merged[atom], 1)
        coefficient *= Fraction(atom.text) ** whole
    kept = sorted((each for each in merged.items() if each[1]), key=lambda each: each[0].rank)
    return Form(coefficient, tuple(kept) if coefficient else ())


def rational(value: Fraction | int | float | str) -> Form:
    return Form(Fraction(value))


def alone(atom: Atom, power: Fraction = Fraction(1)) -> Form:
    return product(Fraction(1), [(atom, power)])


ZERO, ONE = rational(0), rational(1)


class Forms:
    """Makes each atom once, so that equal atoms are the same object."""

    def __init__(self) -> None:
        self._atoms: dict[object, Atom] = {}
        self.pi = alone(self.atom("pi", sign=POSITIVE))

    def atom(self, op: str, *args: Form, text: str = "", sign: int = ANY_SIGN) -> Atom:
        if (key := (op, args, text, sign)) not in self._atoms:
            free = op in ("variable", "trial")
            variables = frozenset([text] * free).union(*(arg.variables for arg in args))
            self._atoms[key] = Atom(
                *key,
                rank=len(self._atoms),
                variables=variables - {text} if op == "root" else variables,
                is_constant=not free and op != "root" and all(arg.is_constant for arg in args),
            )
        return self._atoms[key]

    def add(self, a: Form, b: Form) -> Form:
        """What is positive and in both terms comes out, so that a sum holds only ratios."""
        if not (a.coefficient and b.coefficient):
            return a if a.coefficient else b
        if a.powers == b.powers:
            return product(a.coefficient + b.coefficient, a.powers)
        other = dict(b.powers)
        common = product(
            Fraction(1),
            (
                (atom, min(power, other[atom], key=abs))
                for atom, power in a.powers
                if atom.op == "variable" and atom.sign == POSITIVE and atom in other
                if power * other[atom] > 0
            ),
        )
        signs = a.sign, b.sign
        sign = max(signs) if min(signs) else ANY_SIGN
        return common * alone(self.atom("sum", a / common, b / common, sign=sign))

    def sum(self, terms: Iterable[Form]) -> Form:
        return reduce(self.add, terms, ZERO)

    def power(self, base: Form, exponent: Fraction) -> Form:
        if abs(exponent) > _LARGEST_EXPONENT:
            return alone(self.atom("pow", base, rational(exponent)))
        if exponent.denominator == 1 or not base.coefficient:
            return base.to_the(math.floor(exponent) if exponent <= 0 else math.ceil(exponent))
        return product(Fraction(1), ((atom, power * exponent) for atom, power in self.split(base)))

    def split(self, base: Form) -> list[tuple[Atom, Fraction]]:
        """A value that is not negative, as powers of atoms that are not negative either."""
        # A factor may leave only if that tells the sign of the rest.
        plain = [each for each in base.powers if each[0].sign or each[1].denominator > 1]
        if len(plain) < len(base.powers) or base.coefficient < 0:
            plain = [each for each in plain if each[0].sign == POSITIVE]
        rest = base / product(abs(base.coefficient), plain)
        if rest.coefficient == 1 and [power for _, power in rest.powers] == [1]:
            plain += rest.powers
        elif rest != ONE:
            plain.append((self.atom("sum", rest), Fraction(1)))
        return plain + self._factors(abs(base.coefficient))

    def _factors(self, value: Fraction) -> list[tuple[Atom, Fraction]]:
        found = []
        for left, side in ((value.numerator, 1), (value.denominator, -1)):
            for prime in _PRIMES:
                while left % prime == 0:
                    left //= prime
                    found.append((prime, side))
            found += [(left, side)] * (left > 1)
        return [(self.atom("whole", text=str(n), sign=POSITIVE), Fraction(k)) for n, k in found]

    def apply(self, op: str, *args: Form) -> Form:
        a, b = args[0], args[-1]
        match op:
            case "add" | "sub":
                return self.add(a, b if op == "add" else -b)
            case "neg":
                return -a
            case "mul":
                return a * b
            case "div":
                return a / b
            case "sqrt":
                return self.power(a, Fraction(1, 2))
            case "pow" if not b.powers:
                return self.power(a, b.coefficient)
            case "abs" if a.sign or (-a).sign:
                return a if a.sign else -a
            case "min" | "max" if not (a.powers or b.powers):
                return (min if op == "min" else max)(args, key=lambda form: form.coefficient)
            case "floor" if not a.powers:
                return rational(math.floor(a.coefficient))
            case "pow" if a == ONE:
                return ONE
        signs = {"abs": NOT_NEGATIVE, "pow": a.sign}
        sign = (signs | {"min": min(a.sign, b.sign), "max": max(a.sign, b.sign)}).get(op, ANY_SIGN)
        if op not in ("step", "near") and (entry := if_function(op)):  # those are our own atoms
            if entry.through and a == rational(entry.through[0]):
                return rational(entry.through[1])
            sign = POSITIVE if entry.positive else a.sign if entry.keeps_sign else ANY_SIGN
            sign = max(sign, NOT_NEGATIVE) if entry.range.ends[0] >= 0 else sign
        return alone(self.atom(op, *args, sign=sign))

    def substituted(self, form: Form, values: Mapping[str, Form]) -> Form:
        """With these values for variables. Each must have the sign that its variable has."""
        done: dict[Atom, Form] = {}

        def of_atom(atom: Atom) -> Form:
            if atom.variables.isdisjoint(values):
                return alone(atom)
            if atom not in done:
                args = [of_form(arg) for arg in atom.args]
                if not args:
                    done[atom] = values[atom.text]
                elif atom.op == "root":
                    done[atom] = alone(self.atom("root", *args, text=atom.text, sign=atom.sign))
                else:
                    done[atom] = self.sum(args) if atom.op == "sum" else self.apply(atom.op, *args)
            return done[atom]

        def of_form(part: Form) -> Form:
            factors = (self.power(of_atom(atom), power) for atom, power in part.powers)
            return reduce(Form.__mul__, factors, Form(part.coefficient))

        return of_form(form)
