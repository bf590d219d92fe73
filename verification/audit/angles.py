"""Degrees and radians, tracked through every expression as dimensions are.

A product converts if its constants come to pi/180, or 180/pi, times a modest number: half an
angle, or twice one. Fits also use an angle as a plain number of degrees, as in 1 - theta/90.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from ...symbolic.definition.model import Definition, Equation
from ...symbolic.definition.plain_text import text_of
from ...symbolic.definition.tree import COMPARISONS, name, Node, rational_value

_DEGREE = math.pi / 180
_MODEST = 24  # the largest multiple, or part, of an angle that is taken to be meant
_OF_PI = [Fraction(2), *(Fraction(1, part) for part in (1, 2, 4, 90, 180, 360, 720))]
_TURNS = ("sin", "cos", "tan")
_TO_RADIANS, _TO_DEGREES = "multiply it by pi/180", "multiply it by 180/pi"


class AngleMismatch(Exception):
    pass


@dataclass(frozen=True)
class _Form:
    """A product: powers of angles in each unit, and its constants, of which `pis` are pi."""

    degrees: Fraction = Fraction(0)
    radians: Fraction = Fraction(0)
    factor: float = 1.0
    pis: Fraction | int = 0
    varying: bool = False  # it has another factor, of unknown size
    reduced: bool = False  # a part of its degrees that the model calls a pure number

    def __mul__(self, other: _Form) -> _Form:
        cancelled = any(a * b < 0 for a, b in zip(self.powers, other.powers, strict=True))
        return _Form(
            self.degrees + other.degrees,
            self.radians + other.radians,
            self.factor * other.factor,
            self.pis + other.pis,
            self.varying or other.varying or cancelled,
            self.reduced or other.reduced,
        )

    def __pow__(self, power: Fraction) -> _Form:
        size = math.exp(min(math.log(self.factor or 1) * power, 700))
        degrees, radians, pis = (each * power for each in (self.degrees, self.radians, self.pis))
        return replace(self, degrees=degrees, radians=radians, factor=size, pis=pis)

    @property
    def powers(self) -> tuple[Fraction | int, Fraction | int]:
        return self.degrees, self.radians

    @property
    def is_constant(self) -> bool:
        return not (self.varying or any(self.powers))

    @property
    def in_degrees(self) -> bool:
        """Not so small a part of the angle as a fit takes."""
        return self.powers == (1, 0) and self.factor >= 0.1 and not self.reduced

    @property
    def in_radians(self) -> bool:
        return self.powers == (0, 1) and self.factor <= _MODEST


_PLAIN = _Form(varying=True)
_DEGREES, _RADIANS = _Form(degrees=Fraction(1)), _Form(radians=Fraction(1))


def _literal(text: str) -> _Form:
    """0.0174533, 57.3 and 3.1416 are recognised, if each of at least three digits is right."""
    value, written = float(text), Decimal(text).normalize().as_tuple()
    if len(written.digits) >= 3:
        slack = max(10.0 ** min(int(written.exponent), 9), 1e-15 * value)
        for part in _OF_PI:
            for pis in (1, -1):
                if abs(value - (exact := (math.pi * part) ** pis)) < slack:
                    return _Form(factor=exact, pis=Fraction(pis))
    return _Form(factor=value)


def _is_part_of_a_turn(node: Node, form: _Form) -> bool:
    """Such as pi/2. A short decimal such as 1.57 may just as well be a number of degrees."""
    spelt = node.op != "number" or len(node.text) > 5
    return spelt and form.is_constant and form.pis == 1 and form.factor <= 4 * math.pi


def _within(multiple: float, most: float) -> bool:
    return 1 / most <= multiple * (1 + 1e-9) and multiple <= most * (1 + 1e-9)


class Angles:
    """Methods raise AngleMismatch. `doubts` and `fitted` collect what cannot be judged."""

    def __init__(self, model: Definition) -> None:
        self._model = model
        self._known: dict[Node, _Form] = {}
        self.doubts: list[str] = []
        self.fitted: set[str] = set()  # quantities computed from a plain number of degrees

    def _declared(self, key: str) -> _Form | None:
        unit = self._model.symbols[key].unit
        if unit.partition("/")[0] in ("rad", "radian"):
            return _RADIANS
        return _DEGREES if unit == "deg" else _PLAIN if unit else None

    def _quantity(self, key: str) -> _Form:
        """A pure number is whatever its equations make it."""
        equations, declared = self._model.equations_for.get(key, ()), self._declared(key)
        if declared or not equations or any(equation.root for equation in equations):
            return declared or _PLAIN
        self._known[name(key)] = _PLAIN  # a circular definition is another check's to report
        try:
            forms = [self._form(equation.expression) for equation in equations]
        except AngleMismatch:
            return _PLAIN  # it is reported for its own equation
        form = max(forms, key=lambda each: (abs(each.degrees), abs(each.radians), each.varying))
        if len(set(forms)) > 1 and form.is_constant:
            return _PLAIN
        return replace(form, reduced=bool(form.degrees) and not form.in_degrees)

    def _form(self, node: Node) -> _Form:
        if node not in self._known:
            self._known[node] = self._derived(node)
        return self._known[node]

    def of(self, node: Node, as_angle: bool = False) -> _Form:
        """With the conversion that its constants make. `as_angle`: nothing else can be meant."""
        form = self._form(node)
        per_degree = form.factor / _DEGREE if form.pis > 0 else form.factor * _DEGREE
        if (*form.powers, form.pis) == (1, 0, 1) and _within(per_degree, _MODEST):
            return replace(_RADIANS, factor=per_degree, varying=form.varying)
        if (*form.powers, form.pis) == (0, 1, -1) and _within(per_degree, _MODEST):
            return replace(_DEGREES, factor=per_degree, varying=form.varying)
        wrong = {
            (1, 0, -1): (per_degree, "is in degrees already, and is converted the wrong way"),
            (0, 1, 1): (per_degree, "is in radians already, and is converted again"),
            (1, 0, 2): (per_degree / _DEGREE, "is converted to radians twice"),
            (0, 1, -2): (per_degree * _DEGREE, "is converted to degrees twice"),
        }
        for powers, (multiple, fault) in wrong.items():
            usual = any(math.isclose(multiple, each) for each in (0.5, 1, 2))
            if powers == (*form.powers, form.pis) and (
                usual or (as_angle and _within(multiple, 8))
            ):
                raise AngleMismatch(f"the angle in {text_of(node)} {fault}")
        return form

    def _derived(self, node: Node) -> _Form:
        first, last = (node.args[0], node.args[-1]) if node.args else (node, node)
        match node.op:
            case "name":
                return self._quantity(node.text)
            case "number":
                return _literal(node.text)
            case "pi":
                return _Form(factor=math.pi, pis=Fraction(1))
            case "neg" | "abs":
                return self._form(first)
            case "mul" | "div":
                power = Fraction(1 if node.op == "mul" else -1)
                return self._form(first) * self._form(last) ** power
            case "sqrt":
                return self.of(first) ** Fraction(1, 2)
            case "pow" if (exponent := rational_value(last)) is not None:
                return self.of(first) ** exponent
            case "add" | "sub" | "min" | "max":
                value = rational_value(node)
                return self.alike(first, last) if value is None else _Form(factor=_size(value))
            case op if op in COMPARISONS:
                self.alike(first, last)
            case op if op in _TURNS:
                self._require_radians(first, f"{text_of(node)} takes radians")
            case _:
                for arg in node.args:
                    self.of(arg)
        return _RADIANS if node.op in ("asin", "acos", "atan") else _PLAIN

    def alike(self, left: Node, right: Node) -> _Form:
        """The form of the sum of two terms, which must not be angles in different units."""
        forms = {left: self.of(left), right: self.of(right)}
        for one, other in ((left, right), (right, left)):
            first, second = forms[one], forms[other]
            radians = second.in_radians or _is_part_of_a_turn(other, second)
            if first.in_degrees and radians and not (first.varying or second.varying):
                raise AngleMismatch(
                    f"{text_of(one)} is in degrees, but {text_of(other)} is in radians"
                )
        first, second = forms[left], forms[right]
        if any(first.powers) or any(second.powers):
            return max(first, second, key=lambda f: (abs(f.degrees), abs(f.radians), f.factor))
        larger = max(first, second, key=lambda form: form.factor)
        if first.pis == second.pis != 0:
            return replace(larger, varying=first.varying or second.varying)
        return _PLAIN

    def _require_radians(self, node: Node, reason: str, declared: bool = False) -> None:
        form = self.of(node, as_angle=True)
        if not form.degrees or (form.reduced and not form.pis and not declared):
            return
        if form.pis > 0 and (form.varying or form.reduced or form.degrees != 1):
            self.doubts.append(f"{reason}; whether {text_of(node)} converts its degrees is unclear")
            return
        culprit = next(self._in_degrees(node), text_of(node))
        cure = "its constants do not come to pi/180" if form.pis else _TO_RADIANS
        raise AngleMismatch(f"{reason}, but {culprit} is in degrees; {cure}")

    def _in_degrees(self, node: Node) -> Iterator[str]:
        return (key for key in sorted(node.names) if self._form(name(key)).degrees)

    def assign(self, key: str, value: Node) -> None:
        declared = self._declared(key)
        form = self.of(value, as_angle=declared in (_DEGREES, _RADIANS))
        if declared is _RADIANS:
            self._require_radians(value, f"{key} is declared in radians", declared=True)
        elif declared is not _DEGREES:
            direct = any(self._declared(each) is _DEGREES for each in value.names)
            self.fitted |= {key} if form.degrees and direct else set()
        elif form.in_radians or _is_part_of_a_turn(value, form):
            reason = f"{key} is declared in degrees, but {text_of(value)} is in radians"
            if not form.varying:
                raise AngleMismatch(f"{reason}; {_TO_DEGREES}")
            self.doubts.append(f"{reason}, unless one of its factors converts it")
        elif form.radians and not form.degrees:
            self.doubts.append(
                f"whether {text_of(value)} converts its radians for {key} is unclear"
            )

    def equation(self, equation: Equation) -> None:
        if equation.root:
            self.alike(*equation.expression.args)
        root = equation.root
        for value in (root.low, root.high) if root else (equation.expression,):
            self.assign(equation.target, value)


def _size(value: Fraction) -> float:
    return float(min(abs(value), Fraction(10**300)))
