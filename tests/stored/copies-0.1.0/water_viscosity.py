from ..language import Curve, exp, Model, Plot, Quantity, sqrt
from ..quantities import mu, rho, T
from ._series import power_series
from ._sources import IAPWS_2008

T_c = Quantity("T_c", "T_c", "critical temperature", "K")
rho_c = Quantity("rho_c", r"\rho_c", "critical density", "kg/m^3")
mu_star = Quantity("mu_star", r"\mu^{*}", "reference viscosity", "Pa*s")
T_r = Quantity("T_r", "T_r", "reduced temperature")
rho_r = Quantity("rho_r", r"\rho_r", "reduced density")
dilute = Quantity("dilute", r"\mu_0", "reduced viscosity of the dilute gas")
series = Quantity("series", "S", "series in the factor for finite density")
dense = Quantity("dense", r"\mu_1", "factor for finite density")

# Exponents i and j, and coefficient H, of each term of the factor for finite density.
DENSITY_TERMS = [
    (0, 0, "0.520094"),
    (1, 0, "0.0850895"),
    (2, 0, "-1.08374"),
    (3, 0, "-0.289555"),
    (0, 1, "0.222531"),
    (1, 1, "0.999115"),
    (2, 1, "1.88797"),
    (3, 1, "1.26613"),
    (5, 1, "0.120573"),
    (0, 2, "-0.281378"),
    (1, 2, "-0.906851"),
    (2, 2, "-0.772479"),
    (3, 2, "-0.489837"),
    (4, 2, "-0.257040"),
    (0, 3, "0.161913"),
    (1, 3, "0.257399"),
    (0, 4, "-0.0325372"),
    (3, 4, "0.0698452"),
    (4, 5, "0.00872102"),
    (3, 6, "-0.00435673"),
    (5, 6, "-0.000593264"),
]

model = Model(
    "water_viscosity",
    title="Viscosity of water from its density",
    kind="fluid",
    source=IAPWS_2008,
    description="""
        The dynamic viscosity of water at a known temperature and density: that of the dilute gas,
        times a factor for finite density. The enhancement near the critical point is left out.
        Use the water model to start from a pressure.
    """,
)

model.input(T, rho)
model.possible(T >= 273.15, reason="colder water is ice; T is in kelvin, and 20 degC is 293.15 K")
model.possible(rho > 0)
model.sample(T, 273.15, 623.15)
model.sample(rho, 570, 1200)

model.constant(T_c, 647.096)
model.constant(rho_c, 322)
model.constant(mu_star, 1e-6)
model.define(T_r, T / T_c, internal=True)
model.define(rho_r, rho / rho_c, internal=True)
model.define(
    dilute,
    100 * sqrt(T_r) / (1.67752 + 2.20462 / T_r + 0.6366564 / T_r**2 - 0.241605 / T_r**3),
    "eq. 11",
    internal=True,
)
model.define(series, power_series(1 / T_r - 1, rho_r - 1, DENSITY_TERMS), "eq. 12", internal=True)
model.define(dense, exp(rho_r * series), "eq. 12", internal=True)
model.define(mu, mu_star * dilute * dense, "eq. 10")

model.valid(T <= 623.15, rho <= 1200, reason="the range in which it is checked here")
model.assume("The temperature and the density belong to one state of liquid water.")

model.claim(mu > 0)

curves = [Curve(f"{density} kg/m³", {"rho": density}) for density in (1000, 1200)]
model.plot(Plot("mu", "T", ("T", 285, 450), curves=curves))
