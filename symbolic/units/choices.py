"""The units that a form offers for a quantity."""

from ..definition.model import Symbol
from .conversion import Scale
from .kinds import kind_of, may_be_either
from .measures import scale_for

_OTHERS = {
    "m": ("mm", "in", "ft"),
    "m^2": ("mm^2", "in^2"),
    "m/s": ("ft/s",),
    "m^3/s": ("m^3/h", "L/s", "L/min", "gpm"),
    "kg/s": ("kg/h", "t/h", "lb/s"),
    "kg/m^3": ("lb/ft^3",),
    "m^2/s": ("cSt",),
    "Pa*s": ("cP",),
    "Pa": ("kPa", "bar", "psi"),
    "K": ("degC", "degF"),
    "W": ("kW", "hp"),
}
_OTHERS_BY_KIND = {
    ("K", "difference"): ("degF",),
    ("Pa", "absolute"): (*_OTHERS["Pa"], "barg", "psig"),
}


def unit_choices(symbol: Symbol) -> dict[str, Scale]:
    """The quantity's own unit first, and each with its factor and offset to that one."""
    others = _OTHERS_BY_KIND.get((symbol.unit, kind_of(symbol)), _OTHERS.get(symbol.unit, ()))
    others = () if may_be_either(symbol) else others  # a form has no place for a remark
    return {unit: scale_for(symbol, unit) for unit in (symbol.unit, *others)}
