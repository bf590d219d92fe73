"""Which of a model's inputs describe its fluid."""

from .model import Definition, Role
from .roles import inputs_with

PROPERTY_UNITS = {"rho": "kg/m^3", "nu": "m^2/s", "mu": "Pa*s"}
PROPERTIES = ("rho", "SG", "nu", "mu")  # with one of these, a fluid is known without a name
WATER_VAPOUR_PRESSURE = "water_P_sat"  # of a model that has been given the equations of water


def takes(model: Definition, key: str, unit: str) -> bool:
    return key in model.input and model.symbols[key].unit == unit


def properties_taken(model: Definition) -> list[str]:
    return [key for key, unit in PROPERTY_UNITS.items() if takes(model, key, unit)]


def takes_water(model: Definition) -> bool:
    """Whether T may stand for its properties."""
    own_pressure = takes(model, "P", "Pa") and model.symbols["P"].kind == "absolute"
    is_free = "T" not in model.symbols and (own_pressure or "P" not in model.symbols)
    return is_free and bool(properties_taken(model))


def holds_water(model: Definition) -> bool:
    return WATER_VAPOUR_PRESSURE in model.symbols


def own_input(model: Definition, role: Role) -> str:
    """The input with this role, if any. One that is a line's cell belongs to its row alone."""
    cells = {cell for row in model.line.rows for _, cell in row.cells} if model.line else ()
    found = [key for key in inputs_with(model, role) if key not in cells]
    return "P" if "P" in found else next(iter(found), "")
