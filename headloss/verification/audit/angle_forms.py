"""What a product is, as an angle.

A product converts if its constants come to pi/180, or 180/pi, times a modest number: half an
angle, or twice one. Where the 180 is written out, any multiple will do. Fits also use an angle as a
plain number of degrees, as in 1 - theta/90.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from headloss.symbolic.definition.tree import Node

DEGREE = math.pi / 180
_MODEST = 24  # the largest multiple, or part, of an angle that is taken to be meant
_OF_PI = [Fraction(2), *(Fraction(1, part) for part in (1, 2, 4, 90, 180, 360, 720))]


@dataclass(frozen=True)
class Form:
    """A product: powers of angles in each unit, and its constants, of which `pis` are pi."""

    degrees: Fraction = Fraction(0)
    radians: Fraction = Fraction(0)
    factor: float = 1.0
    pis: Fraction | int = 0
    varying: bool = False  # it has another factor, of unknown size
    may_convert: bool = False  # that factor is a pure number, which might be the conversion
    reduced: bool = False  # a part of its degrees that the model calls a pure number
    times_180: bool = False  # 180 or 360 is written among its factors
    over_180: bool = False  # or among its divisors
    slip: str = ""  # what is wrong with it, if it is used as an angle

    def __mul__(self, other: Form) -> Form:
        cancelled = any(a * b < 0 for a, b in zip(self.powers, other.powers, strict=True))
        return Form(
            self.degrees + other.degrees,
            self.radians + other.radians,
            self.factor * other.factor,
            self.pis + other.pis,
            self.varying or other.varying or cancelled,
            self.may_convert or other.may_convert or cancelled,
            self.reduced or other.reduced,
            self.times_180 or other.times_180,
            self.over_180 or other.over_180,
            self.slip or other.slip,
        )

    def __pow__(self, power: Fraction) -> Form:
        size = math.exp(min(math.log(self.factor or 1) * power, 700))
        degrees, radians, pis = (each * power for each in (self.degrees, self.radians, self.pis))
        raised = replace(self, degrees=degrees, radians=radians, factor=size, pis=pis)
        if power > 0:
            return raised
        return replace(raised, times_180=self.over_180, over_180=self.times_180)

    def converted(self) -> Form:
        """In the other unit, if its constants make that conversion."""
        for unit, written, powers in (
            (RADIANS, self.over_180, (1, 0, 1)),
            (DEGREES, self.times_180, (0, 1, -1)),
        ):
            multiple = self.multiple
            again = math.isclose(multiple, 180) or math.isclose(multiple, 1 / 180)
            meant = is_within(multiple, _MODEST) or (written and not again)
            if meant and (*self.powers, self.pis) == powers:
                return replace(
                    unit, factor=multiple, varying=self.varying, may_convert=self.may_convert
                )
        return self

    @property
    def multiple(self) -> float:
        """Of pi/180, or of 180/pi."""
        return self.factor / DEGREE if self.pis > 0 else self.factor * DEGREE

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


PLAIN = Form(varying=True, may_convert=True)
MEASURED = Form(varying=True)  # an input such as a time or a length
DEGREES, RADIANS = Form(degrees=Fraction(1)), Form(radians=Fraction(1))


def literal(text: str) -> Form:
    """0.0174533, 57.3 and 3.1416 are recognised, if each of at least three digits is right."""
    value, written = float(text), Decimal(text).normalize().as_tuple()
    if len(written.digits) >= 3:
        slack = max(10.0 ** min(int(written.exponent), 9), 1e-15 * value)
        for part in _OF_PI:
            for pis in (1, -1):
                if abs(value - (math.pi * part) ** pis) < slack:
                    exact = Form(factor=math.pi * part, pis=1, over_180=part < Fraction(1, 90))
                    return exact ** Fraction(pis)
    return Form(factor=value, times_180=value in (180, 360))


def is_part_of_a_turn(node: Node, form: Form) -> bool:
    """Such as pi/2. A short decimal such as 1.57 may just as well be a number of degrees."""
    spelt = node.op != "number" or len(node.text) > 5
    return spelt and form.is_constant and form.pis == 1 and form.factor <= 4 * math.pi


def is_usual_in_degrees(form: Form) -> bool:
    """Such as 45 or 90, which nobody means as radians."""
    return form.is_constant and not form.pis and form.factor in range(30, 361, 15)


def is_within(multiple: float, most: float) -> bool:
    return 1 / most <= multiple * (1 + 1e-9) and multiple <= most * (1 + 1e-9)
