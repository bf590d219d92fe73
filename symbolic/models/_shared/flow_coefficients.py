"""Kv and Cv. They are plain numbers, as in a catalogue, so that Kv=500 is never 500 m^3/s."""

from headloss.symbolic.language import exact, Model, Quantity, sqrt
from headloss.symbolic.language.notation import Term

Kv = Quantity(
    "Kv",
    "K_v",
    "flow coefficient: the number of m^3/h of water that lose 1 bar",
    aliases=("Kvs", "Kv value"),
    role="Kv",
)
Cv = Quantity(
    "Cv",
    "C_v",
    "flow coefficient: the number of US gal/min of water that lose 1 psi",
    aliases=("Cv value",),
    role="Cv",
)
rho_0 = Quantity(
    "rho_0",
    r"\rho_0",
    "density of the water that defines Kv, at 15 degC",
    "kg/m^3",
    aliases=("reference density",),
)
Q_0 = Quantity("Q_0", "Q_0", "one cubic metre an hour", "m^3/s")
dP_0 = Quantity("dP_0", r"\Delta P_0", "one bar", "Pa", kind="difference")
Q_us = Quantity("Q_us", r"Q_{\mathrm{US}}", "one US gallon a minute", "m^3/s")
dP_us = Quantity("dP_us", r"\Delta P_{\mathrm{US}}", "one psi", "Pa", kind="difference")


def reference_water(model: Model) -> None:
    model.input(rho_0, default=999.1)
    model.possible(rho_0 > 0)
    model.sample(rho_0, 999, 1000)
    model.constant(Q_0, exact("1") / 3600)
    model.constant(dP_0, 100000)


def in_us_units(model: Model) -> Term:
    """Cv over Kv, about 1.156."""
    model.constant(Q_us, exact("0.003785411784") / 60)
    model.constant(dP_us, exact("4.4482216152605") / exact("0.0254") ** 2)
    return Q_0 / Q_us * sqrt(dP_us / dP_0)
