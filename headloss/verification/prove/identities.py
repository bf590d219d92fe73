"""Decide that two forms are equal, by multiplying sums out in exact fractions."""

import math
import random
from collections.abc import Iterable
from fractions import Fraction

from .normal_forms import alone, Atom, Form, Forms, ONE, POSITIVE, ZERO

_MOST_PRODUCTS = 20_000
_PRIME = 2**61 - 1
Terms = dict[tuple[tuple[Atom, Fraction], ...], Fraction]  # coefficients, by powers


def _collected(terms: Iterable[Form]) -> Terms:
    found: Terms = {}
    for term in terms:
        found[term.powers] = found.get(term.powers, 0) + term.coefficient
    return {powers: coefficient for powers, coefficient in found.items() if coefficient}


def multiplied_out(parts: Iterable[Form]) -> tuple[Form, list[Form]] | None:
    """Their sum, as a factor times terms over no common divisor. None if that takes too long."""
    terms, products, opened, factor = _collected(parts), 0, set[Atom](), ONE
    while terms:
        factors = [dict(powers) for powers in terms]
        sums = {atom for each in factors for atom in each if atom.op == "sum"} - opened
        # A sum that is a factor of every term can stay closed.
        waiting = [atom for atom in sums if len({each.get(atom) for each in factors}) > 1]
        if not waiting:
            break
        opened.add(atom := max(waiting, key=lambda each: each.rank))
        # Its lowest power comes out of all terms: a common factor, or a divisor and so not zero.
        shift = -math.floor(min(each.get(atom, 0) for each in factors))
        factor *= alone(atom, Fraction(-shift))
        expansions, parts = [[ONE]], []
        for powers, coefficient in terms.items():
            whole = math.floor(dict(powers).get(atom, 0))
            while len(expansions) <= whole + shift and products < _MOST_PRODUCTS:
                products += len(expansions[-1]) * len(atom.args)
                more = _collected(x * y for x in expansions[-1] for y in atom.args)
                expansions.append([Form(c, p) for p, c in more.items()])
            if (products := products + len(expansions[-1])) >= _MOST_PRODUCTS:
                return None
            rest = Form(coefficient, powers) * alone(atom, Fraction(-whole))
            parts += [rest * each for each in expansions[whole + shift]]
        terms = _collected(parts)
    return factor, [Form(coefficient, powers) for powers, coefficient in terms.items()]


def are_equal(a: Form, b: Form) -> bool:
    """True only if they are, wherever both have a value. False if that was not shown."""
    difference = multiplied_out([a, -b])
    return difference is not None and not difference[1]


class SharedForms(Forms):
    """A sum that is shown to equal an earlier one becomes that one, however it was arranged.

    Which earlier one it might be is guessed from its value at a random point, modulo a prime. A
    wrong guess, or a missed one, can only cost a proof.
    """

    def __init__(self) -> None:
        super().__init__()
        self._values: dict[Atom, int] = {}
        self._earlier: dict[int, Form] = {}
        self._sums: dict[tuple[Form, Form], Form] = {}

    def _guess(self, form: Form) -> int:
        value = form.coefficient.numerator * _to_the(form.coefficient.denominator, -1)
        for atom, power in form.powers:
            if atom not in self._values:
                self._values[atom] = sum(map(self._guess, atom.args)) if atom.op == "sum" else 0
            # Any atom but a sum is a high power of its random number, so that it has roots.
            whole, part = divmod(power if atom.op == "sum" else power * 6000, 1)
            value *= _to_the(self._values[atom] or _random(atom, Fraction(1)), whole)
            value = value * (_random(atom, part) if part else 1) % _PRIME
        return value % _PRIME

    def add(self, a: Form, b: Form) -> Form:
        if (a, b) not in self._sums:
            self._sums[a, b] = self._as_earlier(super().add(a, b))
        return self._sums[a, b]

    def _as_earlier(self, form: Form) -> Form:
        if not (guess := self._guess(form)):
            return ZERO if are_equal(form, ZERO) else form
        if not any(atom.op == "sum" for atom, _ in form.powers):
            return form
        earlier = self._earlier.setdefault(min(guess, _PRIME - guess), form)
        if earlier is form:
            return form
        earlier = earlier if self._guess(earlier) == guess else -earlier
        # The earlier one must have a value wherever this one has.
        return earlier if _risks(earlier) <= _risks(form) and are_equal(form, earlier) else form


def _random(atom: Atom, part: Fraction) -> int:
    return random.Random(f"{atom.rank} {part}").randrange(2, _PRIME)


def _to_the(base: int, exponent: int) -> int:
    return pow(base, exponent % (_PRIME - 1), _PRIME)


def _risks(form: Form) -> set[tuple[Atom, str]]:
    """What must not be zero, must not be negative, or must itself have a value."""
    found, waiting, seen = set(), [form], set()
    while waiting:
        for atom, power in waiting.pop().powers:
            if power < 0 and atom.sign < POSITIVE:
                found.add((atom, "divisor"))
            if power.denominator > 1 and not atom.sign:
                found.add((atom, "radicand"))
            if atom.op == "sum" and atom not in seen:
                seen.add(atom)
                waiting += atom.args
            elif atom.op != "sum" and atom.args:
                found.add((atom, "function"))
    return found
