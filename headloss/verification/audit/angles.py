"""Degrees and radians, tracked through every expression as dimensions are.

A quantity's unit says how it is measured; without one, its equation does. Constants count as a
conversion if they come to pi/180 or its inverse, times 1/24 to 24, or times anything where 180, 360
or 57.3 is written out. A form such as 1 - theta/90 is a fit in degrees, and is only named.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from headloss.symbolic.definition.model import Definition, Equation
from headloss.symbolic.definition.operations import FROM_ANGLE, FUNCTIONS, OPERATIONS, TO_ANGLE
from headloss.symbolic.definition.plain_text import text_of
from headloss.symbolic.definition.tree import COMPARISONS, name, Node, rational_value, walk

from .angle_forms import (
    DEGREE,
    DEGREES,
    Form,
    is_part_of_a_turn,
    is_usual_in_degrees,
    is_within,
    literal,
    MEASURED,
    PLAIN,
    RADIANS,
)

_TURNS = {op for op, entry in OPERATIONS.items() if entry.dimensions is FROM_ANGLE}
_ARCS = {op for op, entry in OPERATIONS.items() if entry.dimensions is TO_ANGLE}
_EXPONENTIALS = {"tanh", "pow", *(op for op, entry in FUNCTIONS.items() if any(entry.overflows))}
_TO_RADIANS, _TO_DEGREES = "multiply it by pi/180", "multiply it by 180/pi"


class AngleMismatch(Exception):
    pass


class Angles:
    """Methods raise AngleMismatch. `doubts` and `fitted` collect what cannot be judged."""

    def __init__(self, model: Definition) -> None:
        self._model = model
        self._known: dict[Node, Form] = {}
        self.doubts: list[str] = []
        self.fitted: set[str] = set()  # quantities computed from a plain number of degrees

    def _declared(self, key: str) -> Form | None:
        unit = self._model.symbols[key].unit
        if unit.partition("/")[0] in ("rad", "radian"):
            return RADIANS
        return DEGREES if unit == "deg" else PLAIN if unit else None

    def _quantity(self, key: str) -> Form:
        """A pure number is whatever its equations make it."""
        equations, declared = self._model.equations_for.get(key, ()), self._declared(key)
        unit = self._model.symbols[key].unit
        if declared is RADIANS and "/" in unit:
            return RADIANS * MEASURED
        if declared is PLAIN and not equations and "rad" not in unit and unit != "1":
            return MEASURED
        if declared or not equations or any(equation.root for equation in equations):
            return declared or PLAIN
        self._known[name(key)] = PLAIN  # a circular definition is another check's to report
        try:
            forms = [self._form(equation.expression) for equation in equations]
        except AngleMismatch:
            return PLAIN  # it is reported for its own equation
        form = max(forms, key=lambda each: (abs(each.degrees), abs(each.radians), each.varying))
        if len(set(forms)) > 1 and form.is_constant:
            return PLAIN
        return replace(form, reduced=bool(form.degrees) and not form.in_degrees)

    def _form(self, node: Node) -> Form:
        if node not in self._known:
            self._known[node] = self._derived(node)
        return self._known[node]

    def of(self, node: Node, as_angle: bool = False) -> Form:
        """With the conversion that its constants make. `as_angle`: nothing else can be meant."""
        form = self._form(node).converted()
        per_degree = form.multiple
        wrong = {
            (1, 0, -1): (per_degree, "is in degrees already, and is converted the wrong way"),
            (0, 1, 1): (per_degree, "is in radians already, and is converted again"),
            (1, 0, 2): (per_degree / DEGREE, "is converted to radians twice"),
            (0, 1, -2): (per_degree * DEGREE, "is converted to degrees twice"),
        }
        for powers, (multiple, fault) in wrong.items():
            usual = any(math.isclose(multiple, each) for each in (0.5, 1, 2))
            if powers == (*form.powers, form.pis) and (
                usual or (as_angle and is_within(multiple, 8))
            ):
                raise AngleMismatch(f"the angle in {text_of(node)} {fault}")
        return form

    def _derived(self, node: Node) -> Form:
        first, last = (node.args[0], node.args[-1]) if node.args else (node, node)
        match node.op:
            case "name":
                return self._quantity(node.text)
            case "number":
                return literal(node.text)
            case "pi":
                return Form(factor=math.pi, pis=Fraction(1))
            case "neg" | "abs":
                return self._form(first)
            case "floor" if (form := self.of(first)) in (DEGREES, RADIANS):
                return form
            case "mul" | "div":
                power = Fraction(1 if node.op == "mul" else -1)
                return self._form(first) * self._form(last) ** power
            case "sqrt":
                return self.of(first) ** Fraction(1, 2)
            case "pow" if (exponent := rational_value(last)) is not None:
                return self.of(first) ** exponent
            case "add" | "sub" | "min" | "max":
                value = rational_value(node)
                if value is not None:
                    return Form(factor=_size(value))
                return self.alike(first, last, added=node.op in ("add", "sub"))
            case op if op in COMPARISONS:
                self.alike(first, last)
            case op if op in _TURNS:
                self._require_radians(first, f"{text_of(node)} takes radians")
            case _:
                for arg in node.args:
                    self.of(arg)
                if node.op in _EXPONENTIALS and self.of(last).in_degrees:
                    self.doubts.append(
                        f"{text_of(last)} is in degrees, and {text_of(node)} may need radians"
                    )
        return RADIANS if node.op in _ARCS else PLAIN

    def alike(self, left: Node, right: Node, added: bool = False) -> Form:
        """The form of the sum of two terms, which must not be angles in different units."""
        first, second = self.of(left), self.of(right)
        slip = first.slip or second.slip
        for one, other in ((left, right), (right, left)):
            self._refuse_radians_beside(one, other)
            slip = self._number_of_degrees(one, other, added) or slip
        if any(first.powers) or any(second.powers):
            form = max(first, second, key=lambda f: (abs(f.degrees), abs(f.radians), f.factor))
            return replace(form, slip=slip)
        larger = max(first, second, key=lambda form: form.factor)
        if first.pis == second.pis != 0:
            varying = first.varying or second.varying
            return replace(larger, varying=varying, may_convert=varying)
        return PLAIN

    def _refuse_radians_beside(self, one: Node, other: Node) -> None:
        first, second = self.of(one), self.of(other)
        if not first.in_degrees or second.degrees:
            return
        mixed = f"{text_of(one)} is in degrees, but {text_of(other)}"
        radians = second.in_radians or is_part_of_a_turn(other, second)
        if radians and not (first.varying or second.may_convert):
            raise AngleMismatch(f"{mixed} is in radians")
        if radians or second.radians or (second.pis == 1 and second.varying):
            self.doubts.append(f"{mixed} seems to be in radians")

    def _number_of_degrees(self, one: Node, other: Node, added: bool) -> str:
        """The slip in 90 - a, with a in radians. A rate, or many turns, may be compared with 90."""
        first, second = self.of(one), self.of(other)
        plain = first.in_radians and first.factor <= 2 and (added or not first.varying)
        if not (plain and is_usual_in_degrees(second)):
            return ""
        slip = f"{text_of(one)} is in radians, but {text_of(other)} looks like a number of degrees"
        self.doubts.append(slip)
        return slip if added and not first.may_convert else ""

    def _require_radians(self, node: Node, reason: str, declared: bool = False) -> None:
        form = self.of(node, as_angle=True)
        if form.slip:
            raise AngleMismatch(form.slip)
        if not form.degrees or (form.reduced and not form.pis and not declared):
            return
        # pi/5 may stand for 36*pi/180. From pi/2 on, it is the 180 that was forgotten.
        folded = form.pis == 1 and (form.over_180 or form.multiple < 89)
        if folded or (form.pis > 0 and (form.varying or form.reduced or form.degrees != 1)):
            self.doubts.append(f"{reason}; whether {text_of(node)} converts its degrees is unclear")
            return
        culprit = next(self._in_degrees(node), text_of(node))
        cure = "its constants do not come to pi/180" if form.pis else _TO_RADIANS
        raise AngleMismatch(f"{reason}, but {culprit} is in degrees; {cure}")

    def _in_degrees(self, node: Node) -> Iterator[str]:
        return (key for key in sorted(node.names) if self._form(name(key)).degrees)

    def assign(self, key: str, value: Node) -> None:
        declared = self._declared(key)
        form = self.of(value, as_angle=declared in (DEGREES, RADIANS))
        if declared is RADIANS:
            self._require_radians(value, f"{key} is declared in radians", declared=True)
        elif declared is not DEGREES:
            direct = any(self._declared(each) is DEGREES for each in value.names)
            taken = (p.args[-1] for p in walk(value) if p.op in (*_EXPONENTIALS, "ln", "log10"))
            if direct and (form.degrees or any(self.of(each).degrees for each in taken)):
                self.fitted.add(key)
        elif form.in_radians or is_part_of_a_turn(value, form):
            reason = f"{key} is declared in degrees, but {text_of(value)} is in radians"
            if not form.may_convert:
                raise AngleMismatch(f"{reason}; {_TO_DEGREES}")
            self.doubts.append(f"{reason}, unless one of its factors converts it")
        elif form.radians and not form.degrees:
            self.doubts.append(
                f"whether {text_of(value)} converts its radians for {key} is unclear"
            )

    def equation(self, equation: Equation) -> None:
        if equation.root:
            self.alike(equation.expression.args[0], equation.expression.args[1])
        root = equation.root
        for value in (root.low, root.high) if root else (equation.expression,):
            self.assign(equation.target, value)


def _size(value: Fraction) -> float:
    return float(min(abs(value), Fraction(10**300)))
