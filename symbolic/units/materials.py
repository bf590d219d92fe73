"""The roughness of new, clean pipe by its material.

The figures are those of Moody's chart (Trans. ASME 66, 1944), and for plastic that of the EPANET
manual's table of roughness coefficients. Both give feet.
"""

import re
from fractions import Fraction
from typing import NamedTuple

from headloss.common.errors import InputError

_FOOT = Fraction("0.3048")


class Material(NamedTuple):
    name: str
    feet: str
    others: str = ""  # its other names
    up_to: str = ""  # where the source gives a range
    source: str = "Moody 1944"

    @property
    def roughness(self) -> Fraction:
        """In metres. A range has none, since any one value of it would be a guess."""
        if self.up_to:
            raise InputError(
                f"the roughness of {self.name} is anywhere from {_mm(self.feet)} to "
                f"{_mm(self.up_to)} mm ({self.source}); give a number, or try both ends"
            )
        return Fraction(self.feet) * _FOOT

    def __str__(self) -> str:
        return (
            f"the roughness of {self.name} is taken as {_mm(self.feet)} mm, for new, clean pipe "
            f"({self.source})"
        )


def _mm(feet: str) -> str:
    return f"{float(Fraction(feet) * _FOOT * 1000):.3g}"


MATERIALS = (
    Material("drawn tubing", "0.000005", "drawn tube, copper, brass, lead, glass"),
    Material("plastic", "0.000005", "pvc, upvc, cpvc, pe, hdpe, pp", source="EPANET manual"),
    Material("commercial steel", "0.00015", "steel, carbon steel, mild steel, cs, wrought iron"),
    Material("asphalted cast iron", "0.0004"),
    Material("galvanized iron", "0.0005", "galvanized steel, galvanized"),
    Material("cast iron", "0.00085"),
    Material("wood stave", "0.0006", "wood", up_to="0.003"),
    Material("concrete", "0.001", up_to="0.01"),
    Material("riveted steel", "0.003", up_to="0.03"),
)
_BY_NAME = {
    name: each for each in MATERIALS for name in (each.name, *each.others.split(", ")) if name
}


def material_named(text: str) -> Material:
    """Only by a whole name: `rusty steel` and `stainless steel` are not `steel`."""
    name = re.sub(r"[\s_-]+", " ", text.strip().lower()).replace("galvanised", "galvanized")
    if (name := name.removeprefix("new ")) not in _BY_NAME:
        known = ", ".join(each.name for each in MATERIALS if not each.up_to)
        raise InputError(f"{text.strip()[:40]!r} is not a number, or one of the materials {known}")
    return _BY_NAME[name]
