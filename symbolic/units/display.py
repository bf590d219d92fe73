"""The units in which results are shown."""

import copy
from collections.abc import Iterable, Mapping
from fractions import Fraction

from headloss.common.errors import InputError

from ..definition.model import Definition, Role, Symbol
from ..definition.roles import role_of
from ..definition.structure import unknown_name
from .kinds import kind_of
from .measures import scale_for
from .spelling import split_datum, tidied

_US = {
    "m": "in",
    "m^2": "in^2",
    "m^3": "ft^3",
    "m/s": "ft/s",
    "m/s^2": "ft/s^2",
    "m^3/s": "gpm",
    "kg": "lb",
    "kg/s": "lb/s",
    "kg/m^3": "lb/ft^3",
    "m^3/kg": "ft^3/lb",
    "N": "lbf",
    "N/m^3": "lbf/ft^3",
    "Pa": "psi",
    "W": "hp",
    "K": "degF",
    "m^2/s": "cSt",
    "Pa*s": "cP",
}


def _customary(symbol: Symbol) -> str:
    feet = symbol.unit == "m" and role_of(symbol) in (Role.HEAD, Role.PIPE_LENGTH)
    return "ft" if feet else _US.get(symbol.unit, symbol.unit)


class DisplayUnits:
    """From `--units`: `us` or `si`, and any number of `name=unit`."""

    def __init__(self, model: Definition, choices: Iterable[str]) -> None:
        self._model, self._customary = model, False
        self.chosen: dict[str, str] = {}
        shown = [*model.input, *model.outputs]
        for choice in sorted(choices, key=lambda choice: "=" in choice):
            name, equals, unit = (part.strip() for part in choice.partition("="))
            if equals:
                if name not in shown:
                    raise unknown_name("quantity in --units", name, shown)
                self.chosen[name] = unit
            elif name.lower() == "us":
                self._customary = True
                self.chosen |= {key: _customary(model.symbols[key]) for key in shown}
            elif name.lower() != "si":
                raise InputError(f"--units takes si, us or name=unit, not {choice!r}")
        for name in self.chosen:
            self.scale(name)

    def for_every_quantity(self, typed: Mapping[str, str]) -> "DisplayUnits":
        """For a sheet: what has no unit chosen takes the one typed for it, or for its like."""
        if not self.chosen:
            return self
        wider, symbols = copy.copy(self), self._model.symbols
        wider.chosen = {**typed, **self.chosen}
        # Lengths are too unlike each other: a bore in mm says nothing of a head.
        alike = {
            (symbols[k].unit, symbols[k].kind): unit
            for k, unit in wider.chosen.items()
            if not wider.scale(k)[1]
        }
        for key, symbol in symbols.items():
            like = alike.get((symbol.unit, symbol.kind)) if symbol.unit not in ("m", "") else None
            if unit := like or (self._customary and _customary(symbol)):
                wider.chosen.setdefault(key, unit)
        return wider

    def unit(self, name: str) -> str:
        return self.chosen.get(name, self._model.symbols[name].unit)

    def label(self, name: str) -> str:
        """The unit, and `abs` after that of an absolute pressure if it does not say so itself."""
        symbol, unit = self._model.symbols[name], self.unit(name)
        is_absolute = symbol.unit == "Pa" and kind_of(symbol) == "absolute"
        return unit + " abs" * (is_absolute and not split_datum(tidied(unit))[1])

    def scale(self, name: str) -> tuple[Fraction, Fraction]:
        """From the shown unit to the model's."""
        try:
            return scale_for(self._model.symbols[name], self.chosen.get(name, ""))
        except InputError as error:
            raise InputError(f"--units {name}={self.chosen[name]}: {error}") from None

    def value(self, name: str, value: float, difference: bool = False) -> float:
        factor, offset = self.scale(name)
        return (float(value) - (0 if difference else float(offset))) / float(factor)
