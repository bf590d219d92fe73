"""Bring the ways in which people write a unit to one form. No unit is looked up here."""

import re
import unicodedata
from functools import lru_cache

from .other_scripts import in_latin

MARKS = str.maketrans("º˚”“″’′‘−–", "°°\"\"\"'''--")  # what word processors make of ° " ' -
_LETTER = r"[^\W\d_]"
_LENGTHS = {"inch": "in", "inches": "in", '"': "in", "feet": "ft", "foot": "ft"}
_COLUMN = (
    r'(?i)(?<!\w)(mm|cm|m|in|inch|inches|ft|feet|foot|")\.?\s*(?:of\s+)?'
    r"(?:(hg|mercury)|h2[o0]|w\.?\s?[cgs]\.?|water(?:\s+(?:column|gauge))?|aq|c[ae])(?!\w)"
)


def _column(match: re.Match[str]) -> str:
    length = match[1].lower()
    return _LENGTHS.get(length, length) + ("Hg" if match[2] else "H2O")


_REWRITES = (
    (r"''", '"'),
    (r"\*\*", "^"),
    (_COLUMN, _column),
    (r"^\"$", "in"),
    (r"^'$", "ft"),
    (r"^°$", "deg"),
    (r"^[-1]$", ""),
    (r"(?i)^s\.?\s?g\.?$", "SG"),
    (r"^Δ\s*(?:°|deg)?([CF])$", r"delta_deg\1"),
    (rf"(?<={_LETTER}|\d)°", "*°"),
    (r"(?i)(?:°|\bdeg(?:rees?)?\.?)\s*([CFRK])\b", lambda match: f"deg{match[1].upper()}"),
    (r"(?i)\bdeg(?:rees?)?\.?\s+(?=celsius|centigrade|fahrenheit|kelvin|rankine)", ""),
    (r"°(?!\w)", "deg"),
    (r"(?i)\b(?:cu\.?\s*(?=ft|in|yd)|cu[.\s]\s*|cubic\s+)([a-z]+)", r"\1^3"),
    (r"(?i)\b(?:sq\.?\s*(?=ft|in|yd|[cm]?m\b)|square\s+)([a-z]+)", r"\1^2"),
    (r"(?i)\b(US|UK|imp)(?:erial)?\.?\s*(gal|gp[mhd])(?:lon)?s?\b", r"\1\2"),
    (r"(?i)(?:^|\s+)per\s+", "/"),
    (r"(?<=\w)\.(?=$|[\s/)])", ""),
    (rf"[·⋅∙•×]|(?<=\w)[.-](?={_LETTER})", "*"),
    (r"\s*([*/^])\s*", r"\1"),
    (r"(?<=\()\s+|\s+(?=\))", ""),
    (r"\s+|(?<=\w)(?=\()", "*"),
    (rf"(?<={_LETTER})(-?\d)(?![\d.Oo])", r"^\1"),
    (rf"(\^-?\d)(?={_LETTER})", r"\1*"),
    (r"^/", "1/"),
    # Units whose parts would mislead one by one.
    (r"^(?!MPa\*?s)(?i:mpa\*?s)$", "mPa*s"),
    (r"(?i)^(?:a(m\^3)(?=/)|(m\^3)\*(?=hr?$))", lambda match: match[1] or f"{match[2]}/"),
    (r"^Mgal/d(?:ay)?$", "MGD"),
)
_PRESSURE = re.compile(
    r"(?i)(.?(?:bar|pa|psi|psf|atm|torr|ksc)|\w+(?:Hg|H2O)|(?:kgf?|kp|lbf?|k?N)/\w+\^2)s?"
    r"[*_]?\(?(?:(g|ga|gauge|gage)|(a|abs|absolute)|(d|diff))\)?"
)


@lru_cache(maxsize=1024)
def tidied(text: str) -> str:
    """Such as `m³/h`, `Pa s`, `°C` or `cu ft per min` as `m^3/h`, `Pa*s`, `degC` and `ft^3/min`."""
    text = unicodedata.normalize("NFKC", text.strip()[:200].translate(MARKS)).translate(MARKS)
    text = in_latin(text)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return text


def split_datum(unit: str) -> tuple[str, str]:
    """A tidied unit without its mark of "gauge", "absolute" or "difference", and that word."""
    if match := _PRESSURE.fullmatch(unit):
        return match[1], "gauge" if match[2] else "absolute" if match[3] else "difference"
    return unit, "difference" if unit.startswith("delta_") else ""
