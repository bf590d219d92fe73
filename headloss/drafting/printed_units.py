"""Units and numbers as documents print them."""

import contextlib
import math
import re
from fractions import Fraction

from headloss.common.errors import InputError
from headloss.symbolic.units.conversion import conversion, normalised, parse_unit, registry

SI_UNITS = (
    *("", "m", "m^2", "m^3", "s", "kg", "K", "m/s", "m/s^2", "m^2/s", "m^3/s", "kg/s", "kg/m^3"),
    *("Pa", "Pa*s", "Pa/m", "N", "N/m", "N/m^3", "J", "W", "J/kg", "W/m^2", "1/s", "1/K"),
    *("J/(kg*K)", "W/(m*K)", "W/(m^2*K)", "kg/(m^2*s)", "kg/mol"),
)
NUMBER = r"[-−+]?(?:\d{1,3}(?: \d{3})+(?!\d)|\d+(?:[.,]\d+)*|\.\d+)(?:[eE][-+]?\d+)?"
_NO_UNIT = re.compile(r"(?i)[-–—1]*|dimensionless|unitless|none")
_SIUNITX = {
    **{"metre": "m", "meter": "m", "second": "s", "gram": "g", "kilogram": "kg", "pascal": "Pa"},
    **{"kelvin": "K", "watt": "W", "joule": "J", "newton": "N", "litre": "L", "liter": "L"},
    **{"hour": "h", "minute": "min", "bar": "bar", "celsius": "°C", "degreeCelsius": "°C"},
    **{"degree": "°", "percent": "%"},
}
_PREFIXES = {"kilo": "k", "mega": "M", "centi": "c", "milli": "m", "micro": "u"}
_REWRITES = (
    (r"\\(?:SI|qty)\{([^{}]*)\}", r"\1 "),
    (r"(?<![_^{])\\(?:mathrm|mathit|text)\{(\w+)\}", r" \1"),
    (r"\\(?:si|unit|num|mathrm|text|textrm|mbox|rm)\b", ""),
    (r"\\[,;: ]|~|\\q?quad", " "),
    (r"\^\{?\\circ\}?\s*", "°"),
    (r"\\(?:approx|simeq)\b|≈", "="),
    (r"\{,\}", ","),
    (r"\\%", "%"),
    (r"(\\[A-Za-z]+)\$(?=\w)", r"\1 "),
    (r"\$", ""),
    (r"(?<=\d)\s*(?:\\times|\\cdot|[×·x])\s*10\^\{?([-+]?\d+)\}?", r"e\1"),
    (r"(?<![\d.])10\^\{?([-+]?\d+)\}?", r"1e\1"),
)


def untypeset(text: str) -> str:
    r"""Numbers and units without LaTeX: `1.2e5 {m/s}` for `$1.2 \cdot 10^5\,\mathrm{m/s}$`."""
    for pattern, new in _REWRITES:
        text = re.sub(pattern, new, text)
    return text


def unit_in(text: str) -> str | None:
    """In the form that a quantity declares; "" for a pure number, and None if it is no unit."""
    text = re.sub(r"\\(square|cubic)((?:\\\w+)+?(?<=metre|meter))", r"\2\\\1d", untypeset(text))
    words = {"per": "/", "squared": "^2 ", "cubed": "^3 ", "cubicd": "^3 ", "cdot": " "}
    words |= _PREFIXES | {word: f"{unit} " for word, unit in _SIUNITX.items()}
    text = re.sub(r"\\([A-Za-z]+)", lambda match: words.get(match[1], match[0]), text)
    text = re.sub(r"[{}]|\s+(?=[²³⁻])", "", text).strip()
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    if _NO_UNIT.fullmatch(text):
        return ""
    unit = normalised(text)
    with contextlib.suppress(InputError):
        parse_unit(unit)
        same = si_unit_for(unit)
        return same if same and conversion(unit, same) == (Fraction(1), Fraction(0)) else unit
    return None


def leading_unit(text: str) -> str:
    """The unit that a text begins with, such as the m of "m of fluid"."""
    words = re.split(r"[,;:]|\.(?:\s|$)|\s\(", untypeset(text).strip())[0].split()[:3]
    if words[:1] in (["in"], ["at"], ["a"], ["as"]) and words[1:]:
        return ""
    candidates = (" ".join(words[:n]) for n in range(len(words), 0, -1))
    wordy = re.compile(r"\s(?:in|at|a|as)\b")
    return next(
        filter(
            None,
            (
                unit_in(c.rstrip(")") if "(" not in c else c)
                for c in candidates
                if not wordy.search(c)
            ),
        ),
        "",
    )


def converts(unit: str, to: str) -> bool:
    try:
        conversion(unit, to)
    except InputError:
        return False
    return True


def si_unit_for(unit: str) -> str | None:
    return next((each for each in SI_UNITS if converts(unit, each)), None)


def is_coherent(unit: str) -> bool:
    """Whether an equation in SI holds in it."""
    one = registry().Quantity(Fraction(1), parse_unit(unit)).to_base_units().magnitude
    return unit == "deg" or math.isclose(one, 1)
