"""The quantities of a line as a whole, and the columns that any row may have."""

from headloss.symbolic import usual_names as names
from headloss.symbolic.definition.model import Input, Role, Symbol
from headloss.symbolic.definition.tree import number
from headloss.symbolic.inputs.fluid_limits import EXPONENT, VAPOUR_PRESSURE


def _by_name(*symbols: Symbol) -> dict[str, Symbol]:
    return {symbol.name: symbol for symbol in symbols}


FLOW = _by_name(
    Symbol("Q", "Q", "volume flow rate", "m^3/s", names.VOLUME_FLOW),
    Symbol("rho", r"\rho", "density", "kg/m^3", names.DENSITY),
    Symbol("nu", r"\nu", "kinematic viscosity", "m^2/s", names.KINEMATIC_VISCOSITY),
    Symbol("g", "g", "gravitational acceleration", "m/s^2", names.GRAVITY),
    Symbol(
        "P",
        "P",
        "static pressure at the inlet",
        "Pa",
        (*names.PRESSURE, *names.INLET_PRESSURE),
        "absolute",
        Role.INLET_PRESSURE,
    ),
)
FLOW_INPUTS = (
    *map(Input, ("Q", "rho", "nu")),
    Input("g", number("9.80665")),
    Input("P", number(101325), "pressures along the line start from that"),
)
# A column of one of these, or of FLOW, holds for the whole line; but the flow may change.
ALTERNATIVES = _by_name(
    Symbol("G", "G", "mass flow rate", "kg/s", names.MASS_FLOW),
    Symbol("mu", r"\mu", "dynamic viscosity", "Pa*s", names.DYNAMIC_VISCOSITY),
    Symbol("SG", r"\mathit{SG}", "SG", ""),
    Symbol("T", "T", "absolute temperature", "K", names.TEMPERATURE, "absolute"),
)
OF_THE_FLUID = _by_name(VAPOUR_PRESSURE, EXPONENT)  # unless a row's own model takes it
OF_ANY_ROW = _by_name(
    Symbol(
        "count",
        "n",
        "number of pieces",
        "",
        ("qty", "quantity", "pieces", "pcs", "no off", "number off"),
    ),
    Symbol(
        "rise",
        r"\Delta z",
        "rise",
        "m",
        (
            "elevation change",
            "change in elevation",
            "height gain",
            "height difference",
            "static lift",
            "lift",
            "dz",
            "delta z",
        ),
        role=Role.HEAD,
    ),
    Symbol("d", "d", "internal diameter of the pipe", "m", names.DIAMETER, role=Role.PIPE_DIAMETER),
    Symbol(
        "eps",
        r"\varepsilon",
        "absolute roughness of the wall",
        "m",
        names.ROUGHNESS,
        role=Role.ROUGHNESS,
    ),
)
TOTALS = _by_name(
    Symbol("dP", r"\Delta P", "total loss of the line", "Pa", names.PRESSURE_LOSS, "difference"),
    Symbol("dH", r"\Delta H", "total loss of head", "m", names.HEAD_LOSS, role=Role.HEAD),
    Symbol("H_static", r"H_{\mathrm{static}}", "static head", "m", role=Role.HEAD),
    Symbol(
        "H_pump",
        r"H_{\mathrm{pump}}",
        "pump head: the static head and the loss",
        "m",
        role=Role.HEAD,
    ),
    Symbol("P_out", r"P_{\mathrm{out}}", "static pressure at the outlet", "Pa", (), "absolute"),
)
