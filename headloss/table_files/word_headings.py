"""Headings of columns that hold words of the trade, such as a size or a material."""

import re
from dataclasses import dataclass

from headloss.symbolic.inputs.alternatives import FLUID
from headloss.symbolic.inputs.proportions import OPEN_AREA, ratio_name

from .headings import readings, words_in

_ROLES = {
    "size": r"(nominal |nom |pipe |line )*(size|dn|nps|nb)( dn| nps| nb)?|nom(inal)? (pipe )?"
    r"(bore|dia|diameter)",
    "schedule": r"(pipe |wall )?(sch|sched|schedule)( no)?",
    "material": r"(pipe |wall )?(material|matl)",
    FLUID: r"(working |process |flowing |service |pumped )?(fluid|liquid|medium)"
    r"( name| type| handled| pumped| service)?",
    "P_v": r"p v|(vapou?r|saturation) pressure",
    "kappa": r"kappa|isentropic exponent",
    OPEN_AREA.name: r"(% )?(open|free) area( ratio| %)?",
}
_VAGUE = re.compile(r"(product|service|commodity)( name| type)?")
TRADE_WORDS = ("size", "schedule", "material", FLUID)
_RATIO = re.compile(r"(\w+) ?/ ?[dD]|(\w+)_over_d")


@dataclass(frozen=True)
class WordHeading:
    name: str
    unit: str = ""  # for a size, DN or NPS if the heading shows which
    is_vague: bool = False  # as `Service` may be the fluid, or anything else


def word_heading(heading: str) -> WordHeading | None:
    """A ratio such as r/D has the name of its alternative input."""
    for name, unit, _ in readings(heading):
        words = " ".join(words_in(name)).lower()
        if not unit and _VAGUE.fullmatch(words):
            return WordHeading(FLUID, is_vague=True)
        if not unit and (ratio := _RATIO.fullmatch(name)):
            return WordHeading(ratio_name(ratio[1] or ratio[2]))
        for role in (role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words)):
            if role == "size":
                said = f"{words} {unit.lower()}".replace('"', "in").split()
                nps, dn = ({*said} & names for names in ({"nps", "in", "inch"}, {"dn", "mm"}))
                if bool(nps or dn or not unit or unit.lower() == "nb") and not (nps and dn):
                    return WordHeading(role, "NPS" if nps else "DN" if dn else "")
            elif role == "P_v":
                return WordHeading(role, unit)
            elif role == OPEN_AREA.name:
                return WordHeading(role, unit or "%" * ("%" in words))
            elif not unit:
                return WordHeading(role)
    return None
