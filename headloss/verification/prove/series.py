"""Enclose the gap between two formulas that nearly agree, as a function and its series do.

Intervals would lose it among the large terms. So each function of an operand near its centre
becomes its Taylor polynomial with Lagrange's remainder, and the large terms cancel exactly.
"""

import math
from functools import reduce

from ..interval_arithmetic import Interval, ZERO
from .enclosures import Enclosures
from .exact_roots import derivative
from .identities import multiplied_out
from .normal_forms import alone, Atom, Form, Forms, NotUnderstood, rational

# Each is smooth all the way from its centre to any operand at which it has a value.
_EXPANDED = ("exp", "expm1", "ln", "log1p", "sin", "cos", "sinh", "cosh")
_ORDER = 10
_NEAR = 0.25
_VARIABLE = "operand of a series"


def gap_terms(a: Form, b: Form, boxes: Enclosures) -> list[Form]:
    """Their sum is a - b. The boxes only guide the choice of what to expand."""
    forms, done = boxes.shared.forms, dict[Atom, Form]()

    def of_form(form: Form) -> Form:
        factors = (of_atom(a).to_the(int(p)) if p % 1 == 0 else alone(a, p) for a, p in form.powers)
        return reduce(Form.__mul__, factors, Form(form.coefficient))

    def of_atom(atom: Atom) -> Form:
        if atom not in done:
            done[atom] = forms.sum(map(of_form, atom.args)) if atom.op == "sum" else alone(atom)
            if atom.op in _EXPANDED and not atom.is_constant:
                centre = rational(int(atom.op == "ln"))
                if (boxes.of(forms.add(atom.args[0], -centre)).least < _NEAR).any():
                    done[atom] = _taylor(forms, atom, centre)
        return done[atom]

    try:
        found = multiplied_out([of_form(a), -of_form(b)])
    except NotUnderstood:
        found = None
    return [found[0] * term for term in found[1]] if found else [a, -b]


def _taylor(forms: Forms, atom: Atom, centre: Form) -> Form:
    slope = forms.apply(atom.op, alone(forms.atom("trial", text=_VARIABLE)))
    distance, terms = forms.add(atom.args[0], -centre), []
    for order in range(_ORDER + 1):
        place = centre if order < _ORDER else alone(forms.atom("between", centre, *atom.args))
        value = forms.substituted(slope, {_VARIABLE: place})
        if order == _ORDER:  # closed, since each function's remainder has a place of its own
            value = alone(forms.atom("between", value, value, text=atom.op))
        terms.append(value * distance.to_the(order) / rational(math.factorial(order)))
        slope = derivative(forms, slope, _VARIABLE)
    return forms.sum(terms)


def enclosed_sum(terms: list[Form], boxes: Enclosures) -> Interval:
    return reduce(Interval.__add__, map(boxes.of, terms), ZERO)
