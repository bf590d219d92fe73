"""The fluid of a calculation: how it is known, the inputs that it fills, and its state."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from headloss.common.errors import ImpossibleInput, InputError

from ..definition.fluid_inputs import (
    holds_water,
    own_input,
    properties_taken,
    PROPERTY_UNITS,
    WATER_VAPOUR_PRESSURE,
)
from ..definition.model import Definition, Role, Symbol
from ..oracle.point import Point
from .alternatives import TEMPERATURE
from .fluid_limits import inlet_pressure, PRESSURE, state_inputs
from .named_fluids import fluid_named, Properties, temperature_in, Water

_ROLES = {
    "P_v": Role.VAPOUR_PRESSURE,
    "kappa": Role.ISENTROPIC_EXPONENT,
    "P_c": Role.CRITICAL_PRESSURE,
}
_SAME_TEMPERATURE = 0.6  # K; a name may round it to a whole degree


@dataclass(frozen=True)
class FluidState:
    """At one point, in SI. What is not known is None, and pressures are absolute."""

    name: str | None
    phase: str | None  # "liquid" or "gas"
    origin: str  # of the properties
    T: float | None = None
    P: float | None = None
    rho: float | None = None
    mu: float | None = None
    P_v: float | None = None
    kappa: float | None = None

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.name or "unnamed", self.phase, self.origin)))

    def __str__(self) -> str:
        figures = (
            (self.T, "{:.5g} K"),
            (self.P, "{:.7g} Pa absolute"),
            (self.rho, "density {:.5g} kg/m3"),
            (self.mu, "viscosity {:.4g} Pa s"),
            (self.P_v, "vapour pressure {:.5g} Pa"),
            (self.kappa, "kappa {:.4g}"),
        )
        known = ", ".join(form.format(value) for value, form in figures if value is not None)
        return self.title + f": {known}" * bool(known)


@dataclass(frozen=True)
class NamedFluid:
    """Fills a model's inputs from a fluid's name, at T and at the model's inlet pressure."""

    base: Definition
    given: Collection[str]

    @property
    def filled(self) -> dict[str, str]:
        """Each input that it can fill, with the name of the property."""
        found = {key: key for key in properties_taken(self.base)}
        for key, role in _ROLES.items():
            if own := own_input(self.base, role) or key * (key in state_inputs(self.base)):
                found[own] = key
        return found

    @property
    def pressure(self) -> Symbol:
        inlet = inlet_pressure(self.base) or self.base.symbols["P"]
        return PRESSURE if "P" in self.given and inlet.name not in self.given else inlet

    @property
    def reads(self) -> list[Symbol]:
        """T and the pressure. A property that is given is read too, since it must fit the phase."""
        symbols = {"T": TEMPERATURE, **state_inputs(self.base), **self.base.symbols}
        return [symbols["T"], self.pressure, *(symbols[k] for k in self.filled if k in self.given)]

    def at(self, name: str, known: Mapping[str, float]) -> dict[str, float]:
        """A property that is known stays. One that the fluid lacks is its default, or NaN."""
        fluid, found, filled = fluid_named(name), self._look_up(name, known), self.filled
        own = {key: known[key] for key in filled if not math.isnan(known.get(key, math.nan))}
        for key, meant in filled.items():
            if meant == "P_v" and found.is_gas and (key in own or self._needs(key)):
                raise ImpossibleInput(
                    f"{fluid.name} is a gas here, and {key} is the vapour pressure of a liquid"
                )
            if meant == "kappa" and not found.is_gas and own.get(key, 0) > 0:
                raise ImpossibleInput(f"{fluid.name} is a liquid here, and {key} is that of a gas")
        values = {key: getattr(found, meant) for key, meant in filled.items()} | own
        for key in (key for key in self.base.input if math.isnan(values.get(key, 0))):
            if self._needs(key):
                what = self.base.symbols[key].description
                raise InputError(f"CoolProp gives {fluid.name} no {key} ({what}) in this state")
            values[key] = self._default(key)
        return values

    def remark(self, name: str, known: Mapping[str, float]) -> str:
        """For one state, which may stand for many in the same phase."""
        fluid, found = fluid_named(name), self._look_up(name, known)
        pressure = self.pressure.name
        default = " (not given, so at its default)" * (found.is_gas and pressure not in known)
        parts = [
            f"the properties of {fluid.name} are those of the {found.phase} at T and "
            f"{pressure}{default}, {fluid.origin}"
        ]
        if not found.is_gas and any(v == "P_v" and k not in known for k, v in self.filled.items()):
            unknown = "its vapour pressure is not known there; give P_v to have cavitation checked"
            parts.append(unknown if math.isnan(found.P_v) else fluid.caveat)
        return "; ".join(filter(None, parts))

    def phase(self, name: str, known: Mapping[str, float]) -> str:
        return self._look_up(name, known).phase

    def _look_up(self, name: str, known: Mapping[str, float]) -> Properties:
        pressure, line = self.pressure.name, self.base.line
        T, P = (known[key] if key in known else self._default(key) for key in ("T", pressure))
        require_temperature(name, T)
        is_default = pressure not in known and not (line and "P" in line.settled)
        return fluid_named(name).at(T, P, is_default)

    def _needs(self, key: str) -> bool:
        return key in self.base.input and self.base.input[key].required

    def _default(self, key: str) -> float:
        if key == "P" and key not in self.base.input:
            return 101325
        if key not in self.base.input or self._needs(key):
            what = "temperature" if key == "T" else "pressure"
            raise InputError(f"a fluid by name needs its {what} {key}")
        usual = Point(self.base, {}).quantity(key)
        return math.nan if usual is None else float(usual)


def require_temperature(name: str, T: float) -> None:
    """A name such as `Water (20 C)` must not be calculated at another."""
    if (own := temperature_in(name)) is not None and abs(own - T) > _SAME_TEMPERATURE:
        raise ImpossibleInput(f"the fluid is {name!r}, but T is {T:.5g} K")


def fluid_state(
    model: Definition, values: Mapping[str, Any], name: str = "", named: NamedFluid | None = None
) -> FluidState | None:
    """Of a model as it was arranged for its inputs; None if it has no fluid.

    Without `named`, the name is only a label of the properties that were given.
    """

    def value(key: str, unit: str) -> float | None:
        found = values.get(key) if key in model.symbols else None
        is_known = found is not None and model.symbols[key].unit == unit and not math.isnan(found)
        return float(found or 0) if is_known else None

    if not any(
        k in model.symbols and model.symbols[k].unit == u for k, u in PROPERTY_UNITS.items()
    ):
        return None
    rho, nu, mu = (value(key, unit) for key, unit in PROPERTY_UNITS.items())
    mu = rho * nu if mu is None and rho is not None and nu is not None else mu
    T, P = value("T", "K"), value(own_input(model, Role.INLET_PRESSURE), "Pa")
    if holds_water(model):
        P_v = value(WATER_VAPOUR_PRESSURE, "Pa")
        return FluidState(Water.name, "liquid", Water.origin, T, P, rho, mu, P_v)
    vapour, exponent = (own_input(model, _ROLES[key]) for key in ("P_v", "kappa"))
    P_v, kappa = value(vapour, "Pa"), value(exponent, "") or None
    phase = "gas" if kappa else None if P_v is None else "liquid"
    origin = "by the properties given"
    if named and name:
        fluid = fluid_named(name)
        known = {s.name: x for s in named.reads if (x := value(s.name, s.unit)) is not None}
        phase = named.phase(name, known) if "T" in known else None
        name, origin = fluid.name, fluid.origin
    elif properties_taken(model) == [] and "SG" not in model.input:
        return None  # the model works its own properties out
    return FluidState(name or None, phase, origin, T, P, rho, mu, P_v, kappa)
