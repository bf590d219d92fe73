"""The values of a call, with the words of the trade turned into names that a model takes."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..common.errors import InputError
from .definition.model import Definition, Symbol
from .definition.roles import is_bore, is_roughness, METRES
from .fluid_limits import EXPONENT, has_own, inlet_pressure, state_inputs, VAPOUR_PRESSURE
from .named_fluids import Fluid, fluid_named, is_water, Load, Properties
from .oracle.point import Point
from .proportions import pipe_bore, ratios
from .stand_ins import FLUID, properties_taken, takes_fluid, takes_water, TEMPERATURE
from .units.pipe_sizes import is_nominal, schedule_in, schedule_named
from .units.words import in_diameters

WORD_NAMES = frozenset([FLUID, "material", "schedule", "sch", "size"])
_CRITICAL = Symbol("P_c", "", "", "Pa")
_IN_INCHES = re.compile(r"(?i)\d.*(\"|''|″|”|in\.?|inch(es)?)")


def own_inputs(model: Definition) -> list[Symbol]:
    """With a line's cells."""
    return [model.symbols[each.name] for each in (*model.inputs, *model.adjustable)]


def named_by(model: Definition, word: str) -> str:
    """The input that `size` or `material` gives; empty if there is not just one."""
    if word == "size":
        return "d" if model.line and "d" in model.input else pipe_bore(model)
    empty = (each.key for each in (model.line.defaults if model.line else ()))
    found = [key for key in {*model.input, *empty} if is_roughness(model.symbols[key])]
    return found[0] if len(found) == 1 else ""


def reworded(
    base: Definition, values: Mapping[str, Any], varied: Iterable[str] = ()
) -> tuple[dict[str, Any], list[str]]:
    """The values without `size`, `schedule`, `material` and `1.5D`, and what to say of them.

    `varied` are the inputs that are solved for, or by which a derivative is taken.
    """
    found, remarks = dict(values), []
    if base.line and found.keys().isdisjoint(("rho", "SG", "nu", "mu")):
        found = {**base.line.words, **found}
    words = {key: found.pop(key) for key in sorted(WORD_NAMES & found.keys() - base.symbols.keys())}
    for word in ("size", "material"):
        if word in words:
            if not (key := named_by(base, word)):
                what = "bore" if word == "size" else "roughness"
                raise InputError(f"{base.name} has no one {what} for {word}= to give")
            if key in found:
                raise InputError(f"{word} stands for {key}: give one of them, not both")
            found[key] = _marked(word, words[word])
    if schedules := [str(words[key]) for key in ("schedule", "sch") if key in words]:
        found |= _scheduled(base, found, schedules)
    for key, text in list(found.items()):
        ratio = in_diameters(text) if isinstance(text, str) else ""
        if ratio and (stand_in := _ratio_for(base, key, found)):
            found[stand_in] = ratio
            remarks.append(f"in {key}={found.pop(key)}, D is the bore, and not the nominal size")
    if FLUID in words:
        if not isinstance(words[FLUID], str):
            raise InputError(f"fluid is one name, such as 'air', not {words[FLUID]!r}")
        is_own = not found.keys().isdisjoint(("rho", "SG", "nu", "mu"))
        if is_own or not (is_water(words[FLUID]) and _is_plain_water(base)):
            found[FLUID] = words[FLUID]
            _refuse_varying(base, varied)
    return found, remarks


def _is_plain_water(base: Definition) -> bool:
    """Whether T alone gives the model all that water can."""
    inlet = inlet_pressure(base)
    has_more = has_own(base, VAPOUR_PRESSURE) or (inlet and inlet.name != "P")
    return takes_water(base) and not has_more


def _marked(word: str, value: Any) -> Any:
    """As a size, 3in is a nominal one."""
    if word != "size":
        return value
    if not isinstance(value, str):
        raise InputError(f"size is one text, such as 'DN80 sch40', not {value!r}")
    return value if is_nominal(value) else f"{value} NB"


def _scheduled(base: Definition, values: Mapping[str, Any], given: list[str]) -> dict[str, str]:
    if len(given) > 1:
        raise InputError("the schedule is given twice")
    schedule, found = schedule_named(given[0]), {}
    for key in (each.name for each in own_inputs(base) if is_bore(each)):
        if isinstance(text := values.get(key), str) and not schedule_in(text):
            size, *tolerance = re.split(r"(?=\+/?-|±)", text, maxsplit=1)
            if is_nominal(size) or _IN_INCHES.fullmatch(size.strip()):
                found[key] = f"{size} sch{schedule}{''.join(tolerance)}"
    if not found:
        raise InputError("no nominal size, such as d=DN80, is given that lacks a schedule")
    return found


def _ratio_for(base: Definition, key: str, given: Collection[str]) -> str:
    if key not in base.symbols or base.symbols[key].unit not in METRES:
        return ""
    if base.line:
        raise InputError(f"each row has its own D, so write {key} in diameters in the row's cell")
    if (ratio := ratios(base).get(key)) is None:
        raise InputError(
            f"{key} cannot be in diameters, since no one other bore is D; give a length"
        )
    if ratio.name in given:
        raise InputError(f"{ratio.name} stands for {key}: give one of them, not both")
    return ratio.name


def supplied_by_fluid(base: Definition, given: Collection[str]) -> list[str]:
    """The inputs that a named fluid fills, once the model is arranged for it."""
    if FLUID not in given or FLUID in base.symbols:
        return []
    own = properties_taken(base)
    if clash := [key for key in ("rho", "SG", "nu", "mu") if key in given]:
        raise InputError(f"the fluid is named, so {' and '.join(clash)} cannot be given as well")
    if not takes_fluid(base):
        lacks = "its T or P is something else" if own else "it takes no rho, nu or mu, in SI"
        if base.line:
            lacks = "a column T without a column fluid means water"
        raise InputError(f"{base.name} cannot take a fluid by name: {lacks}")
    state = (VAPOUR_PRESSURE, EXPONENT, _CRITICAL)
    more = [s.name for s in state if has_own(base, s) or s.name in state_inputs(base)]
    return [*own, *(key for key in more if key not in given)]


def _refuse_varying(base: Definition, names: Iterable[str]) -> None:
    """A named fluid's properties are numbers to the model, so it cannot see them follow T and P."""
    inlet = inlet_pressure(base)
    for key in names:
        if key in ("T", "rho", "nu", "mu", "SG") or (inlet and key == inlet.name):
            raise InputError(
                f"with a fluid by name, {key} cannot be solved for or differentiated by; "
                "sweep T or P instead"
            )


def _pressure(base: Definition) -> Symbol:
    return inlet_pressure(base) or base.symbols["P"]


@dataclass(frozen=True)
class FluidState:
    """Fills a model's inputs from a named fluid."""

    base: Definition
    supplied: list[str]
    load: Load

    @property
    def symbols(self) -> tuple[Symbol, Symbol]:
        """Of the temperature and the pressure."""
        return self.base.symbols.get("T", TEMPERATURE), _pressure(self.base)

    def at(self, name: str, T: float | None, P: float | None) -> dict[str, float]:
        """None is a default. What the fluid has no value for is NaN."""
        fluid, line = fluid_named(name, self.load), self.base.line
        is_default = P is None and not (line and "P" in line.settled)
        found = fluid.at(*self._state(T, P), is_default)
        return {key: self._filled(fluid, found, key) for key in self.supplied}

    def _state(self, T: float | None, P: float | None) -> tuple[float, float]:
        def default(key: str) -> float:
            if key == "T" and key not in self.base.input:
                raise InputError("a fluid by name needs its temperature T")
            return (
                float(Point(self.base, {}).quantity(key) or 0) if key in self.base.input else 101325
            )

        return default("T") if T is None else T, default(self.symbols[1].name) if P is None else P

    def _filled(self, fluid: Fluid, found: Properties, key: str) -> float:
        value: float = getattr(found, key)
        if not math.isnan(value) or key not in self.base.input:
            return value
        if self.base.input[key].required:
            what = self.base.symbols[key].description
            raise InputError(f"CoolProp gives {fluid.name} no {key} ({what}) in this state")
        usual = Point(self.base, {}).quantity(key)
        return math.nan if usual is None else float(usual)

    def exactly(self, name: str, values: Mapping[str, Fraction]) -> dict[str, Fraction]:
        T, P = (float(values[s.name]) if s.name in values else None for s in self.symbols)
        found = self.at(name, T, P)
        return {key: Fraction(repr(x)) for key, x in found.items() if not math.isnan(x)}

    def remark(self, name: str, T: float | None, P: float | None) -> str:
        """For one state, which may stand for many in the same phase."""
        fluid = fluid_named(name, self.load)
        found = fluid.at(*self._state(T, P))
        is_gas, pressure = not math.isnan(found.kappa), self.symbols[1].name
        parts = [
            f"the properties of {fluid.name} are those of the {'gas' if is_gas else 'liquid'} at T "
            f"and {pressure}{' (not given, so at its default)' * (is_gas and P is None)}, "
            f"{fluid.origin}"
        ]
        if "P_v" in self.supplied and not is_gas:
            unknown = "it has no vapour pressure there; give P_v to have cavitation checked"
            parts.append(unknown if math.isnan(found.P_v) else fluid.caveat)
        return "; ".join(filter(None, parts))
