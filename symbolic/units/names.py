"""Which words are units, and which prefixes each takes. Every reader of units goes by this.

Pint puts any prefix on any unit, so that it takes acfm for atto-cfm. Here a prefix's symbol counts
only where it is listed. Pint's other names count without one, or with one that is spelt out.
"""

import re
from collections.abc import Iterator
from functools import cache

from headloss.common.errors import AmbiguousUnit, InputError

PREFIXES = {
    **{"a": "atto", "f": "femto", "p": "pico", "n": "nano", "u": "micro", "μ": "micro"},
    **{"m": "milli", "c": "centi", "d": "deci", "da": "deca", "h": "hecto", "k": "kilo"},
    **{"M": "mega", "G": "giga", "T": "tera", "P": "peta", "E": "exa"},
}
SPECIFIC_GRAVITY = 1000  # kg/m^3, the density for which it is 1
DEFINITIONS = (
    "gpm = gallon / minute",
    "cfm = foot ** 3 / minute",
    "cfs = foot ** 3 / second",
    "lpm = liter / minute",
    "lbm = pound",
    f"specific_gravity = {SPECIFIC_GRAVITY} * kilogram / meter ** 3",
    "water_column = 9806.65 * pascal / meter",
)

# Pint's name, its spellings, and the prefixes that they take.
_PREFIXED = (
    ("meter", "m meter metre mtr", "f p n u m c d da h k"),
    ("inch", "in inch", "u"),
    ("foot", "ft", "k"),
    ("second", "s sec", "f p n u m k"),
    ("year", "yr", "k M G"),
    ("gram", "g gram gm", "p n u m c d k M G"),
    ("metric_ton", "t tonne te", "k M G"),
    ("pound", "lb lbm", "k"),
    ("liter", "L l liter litre lt ltr lit", "p n u m c d h k M G"),
    ("gallon", "gal USgal", "k"),
    ("mole", "mol mole", "f p n u m k"),
    ("molar", "M", "p n u m"),
    ("kelvin", "K", "p n u m k M"),
    ("radian", "rad", "n u m k"),
    ("degree", "deg", "m"),
    ("steradian", "sr", "u m"),
    ("hertz", "Hz", "n u m k M G T"),
    ("newton", "N", "p n u m c da k M G"),
    ("force_gram", "gf", "k"),
    ("force_pound", "lbf", "k"),
    ("pascal", "Pa", "n u m d da h k M G T"),
    ("bar", "bar", "u m c d k"),
    ("torr", "Torr torr", "u m"),
    ("psi", "psi", "k M"),
    ("meter*water_column", "mH2O", "m c"),
    ("meter_Hg", "mHg", "u m c"),
    ("poise", "P Po poise", "u m c"),
    ("stokes", "St stoke", "m c"),
    ("darcy", "darcy", "n u m"),
    ("joule", "J", "a f p n u m k M G T P E"),
    ("electron_volt", "eV", "u m k M G T"),
    ("calorie", "cal", "m k M G"),
    ("Btu", "Btu BTU", "k"),
    ("watt", "W watt", "f p n u m k M G T"),
    ("watt_hour", "Wh", "u m k M G T"),
    ("volt_ampere", "VA", "m k M G"),
    ("ampere", "A amp", "f p n u m k"),
    ("ampere_hour", "Ah", "u m k"),
    ("volt", "V volt", "p n u m k M G"),
    ("ohm", "Ω ohm Ohm", "n u m k M G T"),
    ("siemens", "S mho", "p n u m d k M"),
    ("coulomb", "C", "a f p n u m k"),
    ("farad", "F", "a f p n u m"),
    ("henry", "H", "f p n u m"),
    ("tesla", "T", "f p n u m"),
    ("weber", "Wb", "n u m"),
    ("candela", "cd", "m k"),
    ("lumen", "lm", "m k"),
    ("lux", "lx", "m k"),
    ("becquerel", "Bq", "u m k M G T P"),
    ("curie", "Ci", "p n u m k"),
    ("gray", "Gy", "n u m c k"),
    ("sievert", "Sv", "n u m"),
    ("rem", "rem", "u m"),
    ("katal", "kat", "n u m"),
    ("dalton", "Da", "k M"),
    ("parsec", "pc", "k M G"),
    ("bit", "bit", "k M G T"),
    ("byte", "B", "k M G T"),
    ("pascal*second", "Pas", "u m d k"),
    ("newton*second", "Ns", "m k"),
    ("newton*meter", "Nm", "m c da k M"),
)
# The trade's words. One that is listed twice is told apart by the quantity that it measures.
_PLAIN = {
    "thou": "mil thou",
    "minute": "min mn",
    "hour": "h hr",
    "day": "d",
    "year": "a y",
    "degree_Celsius": "degC C oC centigrade",
    "degree_Fahrenheit": "degF F oF",
    "degree_Rankine": "degR R",
    "kelvin": "degK",
    "turn": "rev r turn revolution cycle",
    "turn/minute": "rpm",
    "turn/second": "rps",
    "1/second": "cps",
    "count/second": "cps",
    "knot": "kt",
    "debye": "D",
    "centipoise": "cps cp",
    "centistokes": "cSt cs",
    "darcy": "D",
    "millidarcy": "mD",
    "specific_gravity": "SG",
    "pound/foot^3": "pcf",
    "pound/gallon": "ppg",
    "force_kilogram": "kg kp",
    "force_pound": "lb",
    "force_pound/foot^2": "psf",
    "force_kilogram/centimeter^2": "ksc",
    "megapascal": "MPA",
    "inch*water_column": "inH2O iwc iwg",
    "foot*water_column": "ftH2O",
    "inch_Hg": "inHg",
    "megaBtu": "MMBtu",
    "meter^3": "cum cbm",
    "meter^3/second": "cumec cms",
    "meter^3/hour": "cmh",
    "liter/second": "lps",
    "liter/minute": "lpm",
    "liter/hour": "lph",
    "liter/day": "lpd",
    "megaliter/day": "MLD",
    "foot^3": "cf acf cft",
    "foot^3/second": "cfs acfs cusec",
    "foot^3/minute": "cfm acfm",
    "foot^3/hour": "cfh acfh",
    "gallon/second": "gps",
    "gallon/minute": "gpm USgpm",
    "gallon/hour": "gph USgph",
    "gallon/day": "gpd USgpd",
    "megagallon/day": "MGD USMGD",
    "imperial_gallon": "UKgal impgal igal",
    "imperial_gallon/minute": "UKgpm impgpm igpm",
    "imperial_gallon/hour": "UKgph impgph igph",
    "oil_barrel/day": "bpd bopd bwpd",
    "oil_barrel/hour": "bph",
    "metric_ton/hour": "tph",
    "metric_ton/day": "tpd",
    "pound/hour": "pph",
    "foot/minute": "fpm",
    "meter*second": "ms",
}
_PER_DEGREE = ("m", "cm", "ft", "g", "kg", "lb", "mol", "kmol")  # as in W/mK and kJ/kgK

# Words that mean different things to different people, in any letter case, plural or prefix.
_AMBIGUOUS = (
    (r"(k|m|mm|kilo|mega)?(bbl|barrel)s?", "oil_bbl for 42 US gallons"),
    (r"(k|m|kilo|mega)?tons?|mts?", "t, short_ton or long_ton"),
    (r"mm?(gal|lb)s?|mbtus?|mbh", "k for a thousand, or mega for a million, as in megagallon"),
    (r"gr", "g or grain"),
)
_STANDARD_VOLUME = re.compile(
    r"(?i:[kd]?(s|std|norm(al)?|standard)\*?(m\^3|ft\^3|c?c?m|l|lpm|cf.?|cm[hd])(/.*)?"
    r"|k?n\*?m\^3[/*].*|n(lpm|cmh|ml/.*)|(m{0,2}|[kbt])scf.*|m{1,2}cf.*|slm|(m\^3|l)\*?\(?n\)?/.*)"
    r"|k?N[mM]\^3|(N[lL]|nl)/.*"
)
_NOT_MEANT = (
    (r"MPa\*?s", "mPa*s, or megapascal*s if a million is meant"),
    (r"M[Ll]/(?i:s|sec|min)", "mL for millilitres, or megaliter"),
    (r"Mt/(?i:h|hr|d|day)", "t for metric tons, or megatonne"),
    (r"(?:M[Mm]m?\^3/(?i:d|day|a|y|yr)|(?i:km\^3/(s|min|h|hr|d|day)))", "the number out, in m3"),
)


def _listed() -> Iterator[tuple[str, str]]:
    for unit, spellings, prefixes in _PREFIXED:
        for spelling in spellings.split():
            yield spelling, unit
            for prefix in prefixes.replace("u", "u μ").split():
                yield prefix + spelling, PREFIXES[prefix] + unit
    for unit, spellings in _PLAIN.items():
        yield from ((spelling, unit) for spelling in spellings.split())


@cache
def _meanings() -> dict[str, list[str]]:
    meanings: dict[str, list[str]] = {}
    for word, unit in _listed():
        meanings.setdefault(word, []).append(unit)
    for word in _PER_DEGREE:
        for degree, unit in (("K", "kelvin"), ("C", "kelvin"), ("F", "degR"), ("R", "degR")):
            meanings.setdefault(word + degree, []).append(f"{meanings[word][0]}*{unit}")
    return meanings


@cache
def _by_lower_case() -> dict[str, list[str]]:
    words: dict[str, list[str]] = {}
    for word in _meanings():
        words.setdefault(word.lower(), []).append(word)
    return words


def meanings_of(word: str, others: frozenset[str]) -> list[str]:
    """What a word means exactly as it is spelt, the likeliest first. `others` are Pint's names."""
    if word in _meanings():
        return _meanings()[word]
    if cure_for_word(word):
        return []
    prefix = next((each for each in PREFIXES.values() if word.startswith(each)), "")
    for stem in (word, word.removesuffix("s")) if len(word) > 4 else (word,):
        if stem in _meanings():
            return _meanings()[stem]
        if stem in others or (prefix and stem.removeprefix(prefix) in others):
            return [stem]
    return []


def is_listed(word: str) -> bool:
    """Whether it is one of the words above, as it is spelt. Pint's other names are left out."""
    return word in _meanings()


def respellings_of(word: str) -> list[str]:
    """The words that this one may be in another letter case, or in the singular."""
    lower = word.lower()
    if found := _by_lower_case().get(lower):
        return found
    singular = lower.removesuffix("s") if len(word) > 2 else lower
    return [*_by_lower_case().get(singular, []), lower, singular, word.capitalize()]


def cure_for_word(word: str) -> str:
    """What to write in place of an ambiguous word; nothing for any other."""
    return next((cure for pattern, cure in _AMBIGUOUS if re.fullmatch(pattern, word, re.I)), "")


def objection_to(unit: str) -> InputError | None:
    """Why a whole unit is refused though its words may be known; nothing if it is not."""
    if _STANDARD_VOLUME.fullmatch(unit):
        return InputError(
            f"the unit {unit} is a volume of gas at standard conditions; "
            "give the volume at the flowing conditions (m3/h, acfm), or the mass"
        )
    if re.fullmatch(r"(?i)s[su]s|ssu|ssf|sfs|saybolt.*", unit):
        return InputError(
            f"the unit {unit} is Saybolt seconds, which are not in proportion to a viscosity; "
            "convert them to cSt by ASTM D2161"
        )
    cures = (cure for pattern, cure in _NOT_MEANT if re.fullmatch(pattern, unit))
    return next((AmbiguousUnit(f"the unit {unit} is ambiguous; write {c}") for c in cures), None)
