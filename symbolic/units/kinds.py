"""Whether a quantity is absolute, gauge or a difference, which decides where its units start."""

import re

from ..definition.model import Symbol

_DIFFERENCES = re.compile(
    r"difference|differential|rise|drop|loss|increase|decrease|change|lift|glide|span|swing"
    r"|excess|margin|approach|superheat|subcooling|elevation|depression|lmtd"
    r"|diff|delta|deviation|increment|range|supercooling|undercooling"
)
_AFTER_SUBJECT = re.compile(
    r"[,:;(]|\b(?:of|in|at|on|for|with|across|between|before|after|over|above|below|from|to|along"
    r"|through|per|due)\b"
)


def subject_of(symbol: Symbol) -> str:
    """The noun of a description: "rise" in "temperature rise of the coolant"."""
    text = symbol.description
    text = text.replace("_", " ") if text == symbol.name else text
    words = _AFTER_SUBJECT.split(text.lower())[0].split()
    return next((word for word in reversed(words) if len(word) > 1), "").strip(".")


def kind_of(symbol: Symbol) -> str:
    """The kind that a quantity declares, or else the one that its description shows."""
    if symbol.kind:
        return symbol.kind
    said = next((kind for kind in ("absolute", "gauge") if kind in symbol.description.lower()), "")
    if said != "gauge" and _DIFFERENCES.fullmatch(subject_of(symbol)):
        return "difference"
    if said:
        return said
    delta = symbol.latex.startswith((r"\Delta", "Δ")) or re.match(
        r"[dD]T|[Dd]elta_?[Tt]", symbol.name
    )
    return "difference" if delta else ""


def may_be_either(symbol: Symbol) -> bool:
    """Whether nothing shows if a quantity in kelvin is a temperature or a difference."""
    shown = kind_of(symbol) or subject_of(symbol) in ("temperature", "point") or symbol.name == "T"
    return symbol.unit == "K" and not shown
