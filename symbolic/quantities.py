"""Quantities that several models share."""

from . import usual_names as names
from .language.notation import Quantity

d = Quantity(
    "d", "d", "internal diameter of the pipe", "m", aliases=names.DIAMETER, role="pipe diameter"
)
A = Quantity("A", "A", "cross-section of the pipe", "m^2")
eps = Quantity(
    "eps",
    r"\varepsilon",
    "absolute roughness of the wall",
    "m",
    aliases=names.ROUGHNESS,
    role="roughness",
)

Q = Quantity("Q", "Q", "volume flow rate", "m^3/s", aliases=names.VOLUME_FLOW)
G = Quantity("G", "G", "mass flow rate", "kg/s", aliases=names.MASS_FLOW)
V = Quantity("V", "V", "mean velocity in the pipe", "m/s", aliases=names.VELOCITY)
Re = Quantity("Re", r"\mathit{Re}", "Reynolds number in the pipe", aliases=names.REYNOLDS_NUMBER)
f = Quantity("f", "f", "Darcy friction factor", aliases=names.FRICTION_FACTOR)

T = Quantity("T", "T", "absolute temperature", "K", aliases=names.TEMPERATURE, kind="absolute")
P = Quantity(
    "P",
    "P",
    "absolute pressure",
    "Pa",
    aliases=names.PRESSURE,
    kind="absolute",
    role="inlet pressure",
)
rho = Quantity("rho", r"\rho", "density", "kg/m^3", aliases=names.DENSITY)
mu = Quantity("mu", r"\mu", "dynamic viscosity", "Pa*s", aliases=names.DYNAMIC_VISCOSITY)
nu = Quantity("nu", r"\nu", "kinematic viscosity", "m^2/s", aliases=names.KINEMATIC_VISCOSITY)
g = Quantity("g", "g", "gravitational acceleration", "m/s^2", aliases=names.GRAVITY)

K = Quantity(
    "K",
    "K",
    "loss coefficient on the mean velocity in the pipe",
    aliases=names.LOSS_COEFFICIENT,
    role="loss coefficient",
)
dP = Quantity(
    "dP",
    r"\Delta P",
    "loss of total pressure",
    "Pa",
    aliases=names.PRESSURE_LOSS,
    kind="difference",
)
dH = Quantity("dH", r"\Delta H", "loss of head", "m", aliases=names.HEAD_LOSS, role="head")
W_h = Quantity("W_h", "W_h", "hydraulic power lost", "W")

__all__ = [
    "A",
    "G",
    "K",
    "P",
    "Q",
    "Re",
    "T",
    "V",
    "W_h",
    "d",
    "dH",
    "dP",
    "eps",
    "f",
    "g",
    "mu",
    "nu",
    "rho",
]
