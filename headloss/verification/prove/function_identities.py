"""Decide that two forms are equal by the laws of exponentials, logarithms and angles.

Both are rewritten in a few simple functions of single terms, and then multiplied out. Each rewrite
is true wherever both forms have a value.
"""

from fractions import Fraction
from functools import reduce

from .identities import are_equal, multiplied_out
from .normal_forms import (
    alone,
    Atom,
    Form,
    Forms,
    NotUnderstood,
    ONE,
    POSITIVE,
    product,
    rational,
    ZERO,
)

_HALF = rational("1/2")
_CIRCULAR = ("sin", "cos", "tan")
_MOST_TERMS = 200
_LARGEST_MULTIPLE = 12  # of an angle


def are_equal_functions(forms: Forms, a: Form, b: Form) -> bool:
    """True only if they are, wherever both have a value. False if that was not shown."""
    if are_equal(a, b):
        return True
    try:
        rewriting = _Rewriting(forms, [a, b])
        difference = multiplied_out([rewriting.of(a), -rewriting.of(b)])
        difference = difference and multiplied_out(map(rewriting.in_sines, difference[1]))
        return difference is not None and not difference[1]
    except NotUnderstood:
        return False


def require_equal(forms: Forms, kernel: Form, written: Form, what: str) -> None:
    if not are_equal_functions(forms, kernel, written):
        raise NotUnderstood(f"the kernel's {what} was not shown to equal the written one")


def atoms_in(*forms: Form) -> list[Atom]:
    """At any depth, but for those in a root's equation. Inner ones come first."""
    found, waiting = set[Atom](), list(forms)
    while waiting:
        new = {atom for atom, _ in waiting.pop().powers} - found
        found |= new
        waiting += (arg for atom in new if atom.op != "root" for arg in atom.args)
    return sorted(found, key=lambda atom: atom.rank)


def _terms(form: Form) -> list[Form]:
    """With every sum opened that is not a divisor or a radicand."""
    for atom, power in reversed(form.powers):
        if atom.op == "sum" and power >= 1:
            found = [term for arg in atom.args for term in _terms(form / alone(atom) * arg)]
            if len(found) > _MOST_TERMS:
                raise NotUnderstood("a sum has too many terms")
            return found
    return [form] * bool(form.coefficient)


class _Rewriting:
    def __init__(self, forms: Forms, sides: list[Form]) -> None:
        self._forms, atoms = forms, atoms_in(*sides)
        self._done: dict[Atom, Form] = {}
        self._positive = [a.args[0] for a in atoms if a.op in ("ln", "log10")]
        self._positive += [forms.add(ONE, a.args[0]) for a in atoms if a.op == "log1p"]
        self._operands: list[Form] = []
        # Each term of an angle is a whole multiple of one of these.
        self._angles: dict[Form, Fraction] = {}
        for term in (t for a in atoms if a.op in _CIRCULAR for t in _terms(a.args[0])):
            key, size = Form(Fraction(1), term.powers), abs(term.coefficient)
            self._angles[key] = size / (self._angles.get(key, size) / size).denominator

    def of(self, form: Form) -> Form:
        factors = (self._power(self._atom(atom), power) for atom, power in form.powers)
        return reduce(Form.__mul__, factors, Form(form.coefficient))

    def _power(self, base: Form, power: Fraction) -> Form:
        return self._forms.power(base if power.denominator == 1 else self._standard(base), power)

    def _atom(self, atom: Atom) -> Form:
        if atom not in self._done:
            closed = not atom.args or atom.op in ("root", "near", "step")
            self._done[atom] = alone(atom) if closed else self._rewritten(atom)
        return self._done[atom]

    def _rewritten(self, atom: Atom) -> Form:
        forms, args = self._forms, [self.of(arg) for arg in atom.args]
        x = args[0]
        match atom.op:
            case "sum":
                return forms.sum(args)
            case "exp":
                return self._exp(x)
            case "expm1":
                return forms.add(self._exp(x), -ONE)
            case "ln":
                return self._ln(x)
            case "log1p":
                return self._ln(forms.add(ONE, x))
            case "log10":
                return self._ln(x) / self._ln(rational(10))
            case "pow" if self._is_positive(atom.args[0]):
                return self._exp(args[1] * self._ln(x))
            case "sinh" | "cosh" | "tanh":
                odd, even = (forms.add(self._exp(x), s * self._exp(-x)) for s in (-ONE, ONE))
                return {"sinh": odd * _HALF, "cosh": even * _HALF, "tanh": odd / even}[atom.op]
            case "sin" | "cos" | "tan":
                sine, cosine = self._circular(atom.args[0])
                return sine / cosine if atom.op == "tan" else sine if atom.op == "sin" else cosine
        return forms.apply(atom.op, *map(self._as_earlier, args))

    def _is_positive(self, form: Form) -> bool:
        """What has a logarithm is."""
        return form.sign == POSITIVE or any(are_equal(form, each) for each in self._positive)

    def _as_earlier(self, operand: Form) -> Form:
        for earlier in self._operands:
            if are_equal(operand, earlier):
                return earlier
        self._operands.append(operand)
        return operand

    def _standard(self, form: Form) -> Form:
        """The same value. Sums that differ by a positive factor, as 1 + 1/x and x + 1, are one."""
        found = Form(form.coefficient)
        for atom, power in form.powers:
            opened = multiplied_out(atom.args) if atom.op == "sum" else None
            base = opened[0] * self._primitive(opened[1]) if opened else alone(atom)
            found *= self._forms.power(base, power)
        return found

    def _primitive(self, terms: list[Form]) -> Form:
        """Their sum, with the positive part of its leading term taken out."""
        if len(terms) < 2:
            return self._forms.sum(terms)
        atoms = sorted({atom for term in terms for atom, _ in term.powers}, key=lambda a: a.rank)
        terms = sorted(terms, key=lambda term: [dict(term.powers).get(a, 0) for a in atoms])
        positive = (each for each in terms[0].powers if each[0].sign == POSITIVE)
        scale = product(abs(terms[0].coefficient), positive)
        signs = [term.sign for term in terms]
        sign = max(signs) if min(signs) else min(signs)
        return scale * alone(self._forms.atom("sum", *(t / scale for t in terms), sign=sign))

    def _ln(self, x: Form) -> Form:
        """No factor of a positive value is zero, so each of those that `split` gives has one."""
        if not (x := self._standard(self._as_earlier(x))).coefficient:
            raise NotUnderstood("it takes the logarithm of zero")
        return self._forms.sum(
            Form(power) * (atom.args[0] if atom.op == "exp" else self._plain("ln", alone(atom)))
            for atom, power in self._forms.split(x)
        )

    def _exp(self, x: Form) -> Form:
        found = ONE
        for term in _terms(x):
            if len(term.powers) == 1 and term.powers[0][0].op == "ln" and term.powers[0][1] == 1:
                found *= self._forms.power(term.powers[0][0].args[0], term.coefficient)
            else:
                atom = self._forms.atom("exp", Form(Fraction(1), term.powers), sign=POSITIVE)
                found *= alone(atom, term.coefficient)
        return found

    def _plain(self, op: str, x: Form) -> Form:
        return alone(self._forms.atom(op, x))

    def _circular(self, angle: Form) -> tuple[Form, Form]:
        """Its sine and cosine, by the addition theorems."""
        add, sine, cosine = self._forms.add, ZERO, ONE
        for term in _terms(angle):
            key = Form(Fraction(1), term.powers)
            multiple = term.coefficient / self._angles[key]
            if abs(multiple) > _LARGEST_MULTIPLE:
                raise NotUnderstood("an angle is too large a multiple of another")
            unit = self.of(key) * Form(self._angles[key])
            s, c = self._plain("sin", unit), self._plain("cos", unit)
            s = s if multiple > 0 else -s
            for _ in range(abs(int(multiple))):
                sine, cosine = add(sine * c, cosine * s), add(cosine * c, -sine * s)
        return sine, cosine

    def in_sines(self, term: Form) -> Form:
        """With 1 - sin**2 for each cos**2."""
        for atom, power in term.powers:
            if atom.op == "cos" and (pairs := power // 2):
                square = self._forms.add(ONE, -self._plain("sin", atom.args[0]).to_the(2))
                term *= (square / alone(atom, Fraction(2))).to_the(pairs)
        return term
