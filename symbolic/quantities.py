"""Quantities that several models share."""

from .notation import Quantity

d = Quantity("d", "d", "internal diameter of the pipe", "m")
A = Quantity("A", "A", "cross-section of the pipe", "m^2")
eps = Quantity("eps", r"\varepsilon", "absolute roughness of the wall", "m")

Q = Quantity("Q", "Q", "volume flow rate", "m^3/s")
G = Quantity("G", "G", "mass flow rate", "kg/s")
V = Quantity("V", "V", "mean velocity in the pipe", "m/s")
Re = Quantity("Re", r"\mathit{Re}", "Reynolds number in the pipe")
f = Quantity("f", "f", "Darcy friction factor")

T = Quantity("T", "T", "absolute temperature", "K")
P = Quantity("P", "P", "absolute pressure", "Pa")
rho = Quantity("rho", r"\rho", "density", "kg/m^3")
mu = Quantity("mu", r"\mu", "dynamic viscosity", "Pa*s")
nu = Quantity("nu", r"\nu", "kinematic viscosity", "m^2/s")
g = Quantity("g", "g", "gravitational acceleration", "m/s^2")

K = Quantity("K", "K", "loss coefficient on the mean velocity in the pipe")
dP = Quantity("dP", r"\Delta P", "loss of total pressure", "Pa")
dH = Quantity("dH", r"\Delta H", "loss of head", "m")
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
