"""A fluid by its name. Water is our own model; the others are CoolProp's, which is optional."""

import contextlib
import difflib
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

from headloss.common.errors import ImpossibleInput, InputError

from ..built_ins import cached_built_in
from ..oracle.point import evaluate

_SERVICES = (
    "fresh|liquid|pure|clean|cold|hot|warm|cooling|chilled|heating|tap|potable|drinking|raw|process"
    "|service|utility|city|mains|fire|treated|soft(ened)?|demin(erali[sz]ed)?|dei?oni[sz]ed|di"
    "|distilled|boiler|feed|make-? ?up|river|well|rain"
)
_WATER = re.compile(
    rf"((({_SERVICES}) ?)*water|ch?w|[dh]?hw|bfw|steam condensate)( supply| return| system| line)?"
    r"|h2o|r718|wasser|eau|agua"
)
_OTHER_FLUIDS = re.compile(
    r"(?i)\b(\w*oil|diesel|fuel|gasoline|petrol|kerosene|naphtha|crude|glycol|brine|acid|caustic"
    r"|slurry|syrup|milk|gas|steam|air|condensate|\w*water|lpg|lng)\W*$|%"
)
# As in "Water (20 C)" or "air at 300 K".
_TEMPERATURE = re.compile(
    r"(?i)(?:\s*[(\[,@]\s*|\s+(?:at\s+)?)(-?\d+(?:\.\d+)?)\s*(?:°|º|deg\.? ?)?([CFK])[)\]]?\s*$"
)
# CoolProp's names for a solute, by mass and by volume.
_SOLUTES = {
    "ethylene glycol": ("MEG", "AEG"),
    "propylene glycol": ("MPG", "APG"),
    "glycerol": ("MGL", ""),
    "sodium chloride": ("MNA", ""),
    "calcium chloride": ("MCA", ""),
    "seawater": ("MITSW", ""),
    "ethanol": ("MEA", ""),
    "methanol": ("MMA", ""),
}
_SHORT = {
    "eg": "ethylene glycol",
    "meg": "ethylene glycol",
    "pg": "propylene glycol",
    "mpg": "propylene glycol",
    "nacl": "sodium chloride",
    "cacl2": "calcium chloride",
}
_VOLATILE = ("ethanol", "methanol")  # the others lower water's vapour pressure
_BASIS = r"(?:by |per )?(mass|weight|wt|w/w|m/m|volume|vol|v/v)(?![a-z])\.?"
_SHARE = re.compile(rf"(?<![a-z\d.,])(\d+(?:[.,]\d+)?) ?(?:{_BASIS} ?%|% ?\(?(?:{_BASIS})?\)?)")
_TRIPLE_POINT = 273.16  # of water, in K


class Properties(NamedTuple):
    """By the names of the inputs that they fill. What does not apply, or is not known, is NaN."""

    rho: float
    mu: float
    nu: float
    P_v: float = math.nan
    P_c: float = math.nan
    kappa: float = math.nan  # only a gas has one

    @property
    def is_gas(self) -> bool:
        return not math.isnan(self.kappa)

    @property
    def phase(self) -> str:
        return "gas" if self.is_gas else "liquid"


@dataclass(frozen=True)
class Water:
    name: str = "water"
    origin: str = "by the model water"
    caveat: str = ""

    def at(self, T: float, P: float, is_default: bool = False) -> Properties:
        return _water(T, P)


@lru_cache(maxsize=4096)
def _water(T: float, P: float) -> Properties:
    found = evaluate(cached_built_in("water"), {"T": repr(T), "P": repr(P)}).values
    rho, mu, nu, vapour = (float(found[key] or 0) for key in ("rho", "mu", "nu", "P_sat"))
    return Properties(rho, mu, nu, vapour, 22.064e6)


@dataclass(frozen=True)
class Borrowed:
    """A fluid of CoolProp's."""

    name: str
    backend: str
    key: str
    phase: str = ""  # that the user asked for
    share: float = 0
    by_volume: bool = False
    caveat: str = ""

    @property
    def origin(self) -> str:
        version = _coolprop().get_global_param_string("version")
        return f"from CoolProp {version} ({self.backend}::{self.key}), and not verified here"

    def at(self, T: float, P: float, is_default: bool = False) -> Properties:
        """`is_default` says that nobody gave P."""
        return _looked_up(self, T, P, is_default)

    def look_up(self, T: float, P: float, is_default: bool) -> Properties:
        try:
            if not (0 < T < math.inf and 0 < P < math.inf):
                raise ValueError("T and P are absolute, and above zero")
            return self._pure(T, P, is_default) if self.backend == "HEOS" else self._liquid(T, P)
        except (ValueError, RuntimeError) as error:
            hint = "; T is in kelvin, and 20 degC is 293.15 K" * (0 <= T < 150)
            raise ImpossibleInput(
                f"{self.name} at {T:.6g} K and {P:.6g} Pa: {str(error).strip().rstrip('.')}{hint}"
            ) from None

    def _pure(self, T: float, P: float, is_default: bool) -> Properties:
        library, state = _coolprop(), _coolprop().AbstractState("HEOS", self.key)
        # CoolProp extrapolates beyond these without a word.
        if T < state.Tmin():
            raise ValueError(f"it is frozen, or beyond CoolProp's data, below {state.Tmin():.5g} K")
        if T > state.Tmax() or P > state.pmax():
            raise ValueError(f"CoolProp's data end at {state.Tmax():g} K and {state.pmax():g} Pa")
        boiling = condensing = math.nan
        if T < state.T_critical():
            boiling, condensing = (_saturation(state, quality, T) for quality in (0, 1))
        is_liquid = P > boiling
        liquid = "" if math.isnan(boiling) else f"; it is liquid above {boiling:.5g} Pa"
        if condensing * (1 - 1e-5) <= P <= boiling * (1 + 1e-5):
            raise ValueError(f"it is boiling{liquid}")
        if self.phase and is_liquid != (self.phase == "liquid"):
            gas = f"it is liquid; it is a gas below {condensing:.5g} Pa"
            raise ValueError(gas if is_liquid else f"it is a gas{liquid}")
        if liquid and is_default and not (is_liquid or self.phase):
            raise ValueError(f"it is a gas at this default pressure{liquid}; give P")
        state.update(library.PT_INPUTS, P, T)
        if is_liquid:
            return _with_viscosity(state)._replace(P_v=boiling, P_c=state.p_critical())
        return _with_viscosity(state)._replace(kappa=state.speed_sound() ** 2 * state.rhomass() / P)

    def _liquid(self, T: float, P: float) -> Properties:
        library, state = _coolprop(), _coolprop().AbstractState("INCOMP", self.key)
        if self.share:
            (state.set_volu_fractions if self.by_volume else state.set_mass_fractions)([self.share])
        vapour = math.nan
        if not self.share:
            with contextlib.suppress(ValueError):  # it has one for some liquids, when they are hot
                vapour = _saturation(state, 0, T) or math.nan
        elif not self.name.startswith(_VOLATILE):
            vapour = _saturation(library.AbstractState("HEOS", "Water"), 0, max(T, _TRIPLE_POINT))
        if P < vapour:
            boiling = "may be boiling, as water does" if self.share else "boils"
            raise ValueError(f"it {boiling} below {vapour:.5g} Pa")
        state.update(library.PT_INPUTS, P, T)  # it refuses what is frozen or beyond its data
        return _with_viscosity(state)._replace(P_v=vapour)


Fluid = Water | Borrowed
_looked_up = lru_cache(maxsize=64)(Borrowed.look_up)


def _saturation(state: Any, quality: int, T: float) -> float:
    state.update(_coolprop().QT_INPUTS, quality, T)
    return float(state.p())


def _with_viscosity(state: Any) -> Properties:
    try:
        mu = state.viscosity()
    except ValueError:
        mu = math.nan  # many fluids have none, and some models need none
    return Properties(state.rhomass(), mu, mu / state.rhomass())


def _coolprop() -> Any:
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise InputError(
            "a fluid other than water needs CoolProp: pip install 'headloss[coolprop]'; "
            "or give its rho and nu"
        ) from None
    return CoolProp


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


@cache
def _known() -> dict[str, tuple[str, str]]:
    """The backend and CoolProp's own name. No other text reaches it."""
    library = _coolprop()
    liquids = library.get_global_param_string("incompressible_list_pure").split(",")
    found = {_key(n): ("INCOMP", n) for n in liquids if not n.startswith(("Example", "Food"))}
    for name in library.get_global_param_string("fluids_list").split(","):
        found |= {_key(each): ("HEOS", name) for each in (name, *library.get_aliases(name))}
    return found | {"steam": ("HEOS", "Water")}


def is_water(text: str) -> bool:
    return bool(_WATER.fullmatch(" ".join(_TEMPERATURE.sub("", text).lower().split())))


def names_another_fluid(text: str) -> bool:
    """Whether a text that may be anything, such as a service, is that of a fluid but water."""
    if is_water(text):
        return False
    with contextlib.suppress(InputError):
        return bool(_OTHER_FLUIDS.search(text) or fluid_named(text))
    return False


def temperature_in(name: str) -> float | None:
    """In kelvin, if the name ends with one."""
    if not (found := _TEMPERATURE.search(name)):
        return None
    degrees, unit = Fraction(found[1]), found[2].upper()
    celsius = (degrees - 32) * 5 / 9 if unit == "F" else degrees
    return float(degrees if unit == "K" else celsius + Fraction("273.15"))


@lru_cache(maxsize=256)
def fluid_named(text: str) -> Fluid:
    """Such as `air`, `liquid propane` or `ethylene glycol 30% by mass`."""
    if is_water(text):
        return Water()
    plain = " ".join(_TEMPERATURE.sub("", text).lower().replace("_", " ").split())
    if share := _SHARE.search(plain):
        return _solution(plain, share)
    name = re.sub(r"^liquid |^gaseous | (?:gas|vapou?r|liquid)$", "", plain)
    if "glycol" in name or _SHORT.get(name, name) in _SOLUTES.keys() - {*_VOLATILE}:
        example = "seawater 3.5% by mass" if name == "seawater" else "ethylene glycol 30% by mass"
        raise InputError(f"{text!r} needs its kind and its share in water, as in {example!r}")
    if _key(name) not in _known():
        close = difflib.get_close_matches(_key(name), _known(), n=1, cutoff=0.8)
        hint = (
            f"did you mean {close[0]}?"
            if close
            else "give fluid=water, a name of CoolProp's, or rho and nu"
        )
        raise InputError(f"unknown fluid {text!r}; {hint}")
    backend, key = _known()[_key(name)]
    phase = "liquid" if "liquid" in plain else "gas" if name != plain or name == "steam" else ""
    if key == "Water" and phase != "gas":
        return Water()
    if backend == "INCOMP" and phase == "gas":
        raise InputError(f"CoolProp has {key} only as a liquid")
    return Borrowed("steam" if key == "Water" else key, backend, key, phase)


def _solution(text: str, share: re.Match[str]) -> Borrowed:
    rest = f"{text[: share.start()]} {text[share.end() :]}"
    name = " ".join(re.sub(r"\b(in water|aqueous|solution|mono)\b|[-,:()]", " ", rest).split())
    if (name := _SHORT.get(name, name.removeprefix("mono"))) not in _SOLUTES:
        raise InputError(f"unknown solution {name!r}; choose from {', '.join(_SOLUTES)}")
    percent, basis = float(share[1].replace(",", ".")), share[2] or share[3]
    if not basis:
        raise InputError(
            f"{percent:g}% may be by mass or by volume, which differ; "
            f"write '{name} {percent:g}% by mass'" + " or 'by volume'" * bool(_SOLUTES[name][1])
        )
    if not (key := _SOLUTES[name][by_volume := basis.startswith("v")]):
        raise InputError(f"CoolProp has {name} only by mass")
    library = _coolprop()
    low, high = (
        100 * library.PropsSI(f"fraction_{end}", f"INCOMP::{key}") for end in ("min", "max")
    )
    if not (percent > 0 and low - 1e-9 <= percent <= high + 1e-9):
        raise InputError(f"CoolProp has {name} from {low:g} to {high:g}%, and not at {percent:g}%")
    return Borrowed(
        f"{name} {percent:g}% by {'volume' if by_volume else 'mass'}",
        "INCOMP",
        key,
        share=percent / 100,
        by_volume=by_volume,
        caveat="" if name in _VOLATILE else "P_v is that of water, which is a little higher",
    )
