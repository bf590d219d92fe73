"""What a quantity is to the rest of headloss: a bore takes nominal sizes, and a choice its words.

A quantity declares its role. Model files of format 1 need not, so this module alone also infers one
from the description.
"""

import re
from collections.abc import Mapping
from fractions import Fraction

from .model import Definition, Role, Symbol

METRES = {
    "m": Fraction(1),
    "cm": Fraction("0.01"),
    "mm": Fraction("0.001"),
    "um": Fraction("1e-6"),
    "in": Fraction("0.0254"),
    "inch": Fraction("0.0254"),
    "ft": Fraction("0.3048"),
}
_LENGTHS = (
    *(Role.PIPE_DIAMETER, Role.BORE, Role.ROUGHNESS),
    *(Role.HOLE_DIAMETER, Role.PIPE_LENGTH, Role.HEAD),
)
_PRESSURES = (Role.INLET_PRESSURE, Role.VAPOUR_PRESSURE, Role.CRITICAL_PRESSURE)

_NO_PIPE = re.compile(
    r"\b(holes?|orifices?|throat|seat|nozzle|jet|outer|outside|external|od|nominal|particles?"
    r"|grains?|spheres?|drop(let)?s?|bubbles?|wires?|coil|helix|curvature|impeller|pitch|shaft"
    r"|rod|radius|length|thickness|roughness)\b"
)
# What follows says where the quantity is, and not what it is.
_PLACE = re.compile(r",| (?:before|after|(?:up|down)stream (?:of|from)|ahead of|behind) ")
_HOLE = re.compile(r"\b(holes?|orifices?|perforations?)\b")
_OF_THE_FLUID = {
    ("P", "Pa"): (Role.INLET_PRESSURE, "absolute"),
    ("P_1", "Pa"): (Role.INLET_PRESSURE, "absolute"),
    ("P_v", "Pa"): (Role.VAPOUR_PRESSURE, "vapou?r|saturation"),
    ("P_c", "Pa"): (Role.CRITICAL_PRESSURE, "critical"),
    ("kappa", ""): (Role.ISENTROPIC_EXPONENT, "isentropic|heats|adiabatic"),
}


def units_for(role: Role) -> tuple[str, ...] | None:
    """In which a quantity with this role may be declared; None for any."""
    if role is Role.NONE:
        return None
    return tuple(METRES) if role in _LENGTHS else ("Pa",) if role in _PRESSURES else ("",)


def role_of(symbol: Symbol) -> Role:
    return symbol.role or _inferred(symbol)


def is_bore(symbol: Symbol) -> bool:
    """Whether this is the inside diameter of a pipe."""
    return role_of(symbol) in (Role.PIPE_DIAMETER, Role.BORE)


def is_roughness(symbol: Symbol) -> bool:
    return role_of(symbol) is Role.ROUGHNESS


def inputs_with(model: Definition, *roles: Role) -> list[str]:
    return [key for key in model.input if role_of(model.symbols[key]) in roles]


def choices_of(symbol: Symbol) -> Mapping[str, int]:
    """Declared, or listed in a description that ends like `: 1 the run, 2 the branch`."""
    if symbol.choices or symbol.unit:
        return {word: number for number, word in enumerate(symbol.choices, start=1)}
    listed = symbol.description.partition(": ")[2].split(", ")
    found = (re.fullmatch(r"(?i)(\d+) (?:the |an? )?([a-z].*)", each) for each in listed)
    return {each[2]: int(each[1]) for each in found if each}


def _inferred(symbol: Symbol) -> Role:
    text = symbol.description.lower().replace("_", " ")
    about = _PLACE.split(text)[0]
    if symbol.unit in METRES:
        return _inferred_length(symbol, about, text)
    if (symbol.name, symbol.unit) in _OF_THE_FLUID:
        role, pattern = _OF_THE_FLUID[symbol.name, symbol.unit]
        said = symbol.kind if role is Role.INLET_PRESSURE and symbol.kind else text
        return role if re.search(pattern, said) else Role.NONE
    if symbol.unit:
        is_absolute = "absolute" in (symbol.kind or text)
        is_upstream = re.search(r"\b(upstream|inlet)\b", text) and "pressure" in about
        is_static = not re.search("vapou?r|saturation|critical|total|stagnation|partial", text)
        is_inlet = symbol.unit == "Pa" and is_absolute and is_upstream and is_static
        return Role.INLET_PRESSURE if is_inlet else Role.NONE
    if re.search(r"\b(number|count)\b", text) and _HOLE.search(text):
        return Role.HOLE_COUNT
    if symbol.name in ("Kv", "Cv") and re.search("flow coefficient|valve", text):
        return Role(symbol.name)
    return Role.LOSS_COEFFICIENT if "velocity" in text else Role.NONE


def _inferred_length(symbol: Symbol, about: str, text: str) -> Role:
    name, is_undescribed = symbol.name, symbol.description in ("", symbol.name)
    if "roughness" in about or (is_undescribed and name in ("eps", "epsilon")):
        return Role.ROUGHNESS
    is_diameter = re.search(r"\b(diameter|bore)\b", about)
    if is_diameter and _HOLE.search(about):
        return Role.HOLE_DIAMETER
    if (is_diameter and not _NO_PIPE.search(about)) or (
        is_undescribed and re.fullmatch(r"[dD](_?[i12])?|ID", name)
    ):
        is_the_pipes = name == "d" or (name == "D" and re.search(r"\b(pipe|duct|bore)\b", text))
        return Role.PIPE_DIAMETER if is_the_pipes else Role.BORE
    if "length of the pipe" in text:
        return Role.PIPE_LENGTH
    return Role.HEAD if re.search(r"\bhead\b|^rise", text) else Role.NONE
