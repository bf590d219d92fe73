"""The exact values of constants, and which of them each double in a kernel stands for."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath

from headloss.symbolic.definition.operations import FUNCTIONS
from headloss.symbolic.definition.tree import Node, rational_value, walk

from ..interval_arithmetic import around, Interval
from ..interval_functions import BINARY, UNARY
from .normal_forms import Form, Forms, NotUnderstood, ONE, POSITIVE, rational

ARITHMETIC = frozenset({"add", "sub", "mul", "div", "neg"})
_EXPONENTIAL = {"pow", *(op for op, entry in FUNCTIONS.items() if any(entry.overflows))}
_DIGITS = 60
_NEAR = Fraction(1, 10**9)
_SIMPLE = 16  # the largest numerator or denominator of a simple factor
_MOST_CANDIDATES = 8  # for one product


@lru_cache
def _context(digits: int) -> Any:
    mp = mpmath.MPContext()
    mp.dps = digits
    return mp


def _evaluated(form: Form, mp: Any) -> Any:
    value = mp.mpf(form.coefficient.numerator) / form.coefficient.denominator
    for atom, power in form.powers:
        args = [_evaluated(arg, mp) for arg in atom.args]
        if atom.op in ("pi", "whole"):
            base = +mp.pi if atom.op == "pi" else mp.mpf(atom.text)
        elif atom.op == "sum":
            base = sum(args)
        elif atom.op in ("min", "max"):
            base = min(args) if atom.op == "min" else max(args)
        elif (abs(args[-1]) > 1e6 and atom.op in _EXPONENTIAL) or (
            atom.op == "floor" and 0 < abs(args[0] - mp.nint(args[0])) < 1e-40
        ):
            raise ArithmeticError
        else:
            base = getattr(mp, {"abs": "fabs", "pow": "power"}.get(atom.op, atom.op))(*args)
        value *= base ** (mp.mpf(power.numerator) / power.denominator)
        if (
            not isinstance(value, mp.mpf)
            or not mp.isfinite(value)
            or abs(mp.mag(value or 1)) > 9999
        ):
            raise ArithmeticError
    return value


def limits_of(constant: Form) -> tuple[Fraction, Fraction]:
    """By mpmath at two precisions, whose difference is added to the margin."""
    if not constant.powers:
        return constant.coefficient, constant.coefficient
    try:
        values = [_evaluated(constant, _context(digits)) for digits in (2 * _DIGITS, 8 * _DIGITS)]
    except (ArithmeticError, ValueError):
        raise NotUnderstood("a constant has no value that could be enclosed") from None
    coarse, fine = (Fraction(*mpmath.libmp.to_rational(each._mpf_)) for each in values)
    margin = abs(fine - coarse) + (abs(fine) or Fraction(1, 10**400)) / 10**_DIGITS
    return fine - margin, fine + margin


def enclosed(constant: Form, less: float = 0.0) -> Interval:
    low, high = (around(limit - Fraction(less)) for limit in limits_of(constant))
    return low | high


class Meanings:
    """Guesses what a kernel's double stands for, from the constants that products could fold to.

    Nothing rests on the guess: the double's distance from it counts as an error, and the kernel
    must then be shown to equal the equations.
    """

    def __init__(self, forms: Forms, written: Iterable[Node]) -> None:
        self._forms = forms
        self._constants: dict[Node, Form] = {}
        self._factors: dict[Node, list[Form]] = {}
        self._values: dict[Form, Fraction] = {}
        self._found: dict[str, Form] = {}
        self.learn(written, rational)

    def learn(self, expressions: Iterable[Node], meaning: Callable[[str], Form]) -> None:
        """Those of whole products come before those of their parts."""
        parts = dict.fromkeys(
            p for node in expressions for p in walk(node) if p not in self._factors
        )
        for part in parts:
            try:
                if part.op in ("number", "pi"):
                    self._constants[part] = meaning(part.text) if part.text else self._forms.pi
                self._factors[part] = self._of(part)[:_MOST_CANDIDATES]
            except NotUnderstood:
                self._factors[part] = [ONE]
        found = [form for part in reversed(parts) for form in self._factors[part]]
        for base, exponent in (part.args for part in parts if part.op == "pow"):
            if (power := rational_value(exponent)) and power.denominator > 1:
                # The steps towards a root take a factor out of a power.
                with suppress(NotUnderstood):
                    positive = (each for each in self._factors[base] if each.sign == POSITIVE)
                    found += [self._forms.power(each, power) for each in positive]
        for form in found:
            with suppress(NotUnderstood):
                self._values[form] = self._values.get(form) or limits_of(form)[0]

    def _of(self, node: Node) -> list[Form]:
        known = node.op in ARITHMETIC | UNARY | BINARY
        if known and all(arg in self._constants for arg in node.args):
            operands = (self._constants[arg] for arg in node.args)
            self._constants[node] = self._forms.apply(node.op, *operands)
        if node in self._constants:
            return [self._constants[node]]
        if not known:
            return [ONE]
        first, last = self._factors[node.args[0]], self._factors[node.args[-1]]
        if node.op in ("mul", "div"):
            found = [self._forms.apply(node.op, a, b) for a in first for b in last]
            return list(dict.fromkeys(found + first * (node.op == "div")))
        if node.op == "pow" and last == [rational(2)]:
            return list(dict.fromkeys([ONE, *(each * each for each in first)]))
        return first if node.op == "neg" else [ONE]

    def of(self, text: str) -> Form:
        if text not in self._found:
            given = Fraction(float(text))
            distances = {form: abs(abs(value) - given) for form, value in self._values.items()}
            near = [form for form, distance in distances.items() if distance <= _NEAR * given]
            if not near:
                return self._multiple(text) or rational(text)
            nearest = min(near, key=distances.__getitem__)
            self._found[text] = nearest if self._values[nearest] > 0 else -nearest
        return self._found[text]

    def _multiple(self, text: str) -> Form | None:
        """Derivatives bring in simple factors. A short number is taken for itself."""
        if float(f"{float(text):.12g}") != float(text):
            for form, value in self._values.items():
                ratio = Fraction(float(text)) / value if value else Fraction(0)
                simple = ratio.limit_denominator(_SIMPLE)
                if 0 < abs(simple.numerator) <= _SIMPLE and abs(ratio / simple - 1) < 1e-14:
                    return form * rational(simple)
        return None
