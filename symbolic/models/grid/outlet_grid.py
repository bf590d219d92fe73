from headloss.symbolic.language import (
    Arrow,
    Curve,
    Dimension,
    Eq,
    Guide,
    Model,
    pi,
    Plot,
    Quantity,
    Solid,
    sqrt,
    Wall,
)
from headloss.symbolic.models._shared.drawings import diameter
from headloss.symbolic.models._shared.pipe_flow import gravity_input
from headloss.symbolic.models._shared.sources import LOKTIONOVA
from headloss.symbolic.quantities import d, g, nu, Q, rho, V

n = Quantity(
    "n",
    r"n_{\omega}",
    "porosity: open area over pipe area",
    aliases=("porosity", "open area ratio"),
)
zeta_0 = Quantity(
    "zeta_0",
    r"\zeta_0",
    "loss coefficient of the bare pipe, on its mean velocity",
    aliases=("pipe loss coefficient",),
    role="loss coefficient",
)
H = Quantity("H", "H", "head above the centre of the outlet", "m", aliases=("head",), role="head")
delta = Quantity(
    "delta", r"\delta", "thickness of the grid", "m", aliases=("thickness", "grid thickness")
)
p_m = Quantity(
    "p_m",
    "p_m",
    "measured gauge pressure before the grid",
    "Pa",
    aliases=("measured pressure",),
    kind="gauge",
)
V_m = Quantity(
    "V_m", "V_m", "measured mean velocity in the pipe", "m/s", aliases=("measured velocity",)
)

zeta_m = Quantity(
    "zeta_m", r"\zeta_m", "measured loss coefficient of the grid, on the pipe velocity"
)
zeta_c = Quantity("zeta_c", r"\zeta_c", "loss coefficient of the grid, on the pipe velocity")
mu_0 = Quantity("mu_0", r"\mu_0", "discharge coefficient without the grid")
mu_c = Quantity("mu_c", r"\mu_c", "discharge coefficient with the grid")
Q_ratio = Quantity("Q_ratio", r"Q^{*}", "flow with the grid over flow without it")
omega_0 = Quantity("omega_0", r"\omega_0", "cross-section of the pipe", "m^2")
p = Quantity("p", "p", "gauge pressure before the grid", "Pa", kind="gauge")
gamma = Quantity("gamma", r"\gamma", "specific weight", "N/m^3")
J = Quantity("J", "J", "hydraulic gradient across the grid")
C = Quantity("C", "C", "speed constant of the pipe and grid", "m/s")
k = Quantity("k", "k", "filtration coefficient", "m/s")
k_0 = Quantity("k_0", "k_0", "permeability", "m^2")
k_prime = Quantity("k_prime", r"k^{\prime}", "scaled permeability over pipe area")

model = Model(
    "outlet_grid",
    title="Perforated grid at a pipe outlet",
    kind="grid",
    source=LOKTIONOVA,
    description="""
        A flat perforated grid closes a horizontal pipe that discharges freely under a fixed head.
        A fit to laboratory tests gives its loss from its porosity alone. The flow is then read as
        turbulent filtration through the grid, which gives a filtration coefficient and a
        permeability. Give a measured pressure and velocity to get the measured coefficient too.
    """,
)

model.input(n, zeta_0, H, delta, d, rho, nu)
gravity_input(model)
model.input(p_m, V_m, optional=True)
model.possible(n > 0, zeta_0 >= 0, H >= 0, delta > 0, d > 0, rho > 0, nu > 0, p_m >= 0, V_m > 0)
model.possible(n < 1, reason="the holes must take up less than the pipe's area")
model.sample(n, 0.05, 0.95)
model.sample(zeta_0, 0, 10)
model.sample(H, 0.05, 50)
model.sample(delta, 5e-4, 0.02)
model.sample(d, 0.01, 1)
model.sample(rho, 700, 1300)
model.sample(nu, 1e-7, 1e-4)
model.sample(p_m, 100, 1e5)
model.sample(V_m, 0.1, 10)

model.define(zeta_m, (p_m / rho) / (V_m**2 / 2), "eq. 1")
model.define(zeta_c, 3 * ((1 / n) ** 1.6 - 1), "eq. 2")
model.define(mu_0, 1 / sqrt(1 + zeta_0), "eq. 3")
model.define(mu_c, 1 / sqrt(1 + zeta_0 + zeta_c), "eq. 5")
model.define(Q_ratio, mu_c / mu_0, "eq. 3")
model.define(V, mu_c * sqrt(2 * g * H), "eq. 5")
model.define(omega_0, pi * d**2 / 4)
model.define(Q, V * omega_0)
model.define(gamma, rho * g)
model.define(p, zeta_c * (rho * V**2 / 2), "eq. 1")
model.define(J, (p / gamma) / delta, "before eq. 7")
model.define(C, sqrt(2 * g * delta / (1 + zeta_0 + zeta_c)), "eq. 7")
model.erratum(
    C,
    sqrt(1 / (1 + zeta_0 + zeta_c)),
    "The paper calls C a speed, but prints it without the factor that eq. 7 needs.",
    "after eq. 7",
)
with model.branch("flow", H > 0):
    model.define(k, C * sqrt(H / (p / gamma)), "eq. 7")
    model.define(k_0, k * (nu / g), "after eq. 7")
    model.define(k_prime, (k_0 / omega_0) * 1e5, "after eq. 7")
model.headline(zeta_c, Q_ratio, k)

model.valid(H > 0, reason="the filtration law describes a turbulent flow")
model.assume("The grid is thin and flat, and the pipe discharges freely through it.")
model.assume("The paper states no range of porosity or Reynolds number for its fit.")

model.claim(zeta_c > 0)
model.claim((Q_ratio > 0) & (Q_ratio < 1))
model.claim(Eq(V, k * sqrt(J)), note="eq. 4, the law of turbulent filtration")
model.claim(Eq(k, mu_c * sqrt(2 * g * H) / sqrt(J)), note="eq. 6")
model.claim(Eq(k, sqrt(2 * g * delta / zeta_c)), note="eq. 7 does not depend on the head")
model.claim_falls(zeta_c, n)
model.claim_limit(zeta_c, 0, as_input=n, tends_to=1, note="no grid, no loss")
model.note(
    "The paper prints k' with a factor of 1e-5 and finds it close to 2n. The ratio k_0/omega_0 is "
    "itself of order 1e-5, so the factor must be 1e+5. The 2 belongs to the paper's rig, whose "
    "thickness and diameter are not given."
)
model.note(
    "The paper reads from its Fig. 3 that n = 0.3 about halves the flow. By eq. 3 that needs a "
    "zeta_0 near 4.9, and zeta_0 = 1 gives 0.32. The rig's zeta_0 is not given."
)
model.note(
    "The paper calls its fit both (1) and (2). Here (1) defines the coefficient and (2) is the fit."
)

model.draw(
    Guide([(1.5, 0), (10.3, 0)]),
    Wall([(0, 4), (0, -1.8), (3, -1.8), (3, -1), (9, -1)], mirrored=False),
    Wall([(3, 4), (3, 1), (9, 1)], mirrored=False),
    Guide([(0, 3.4), (3, 3.4)]),
    *(Solid([(8.6, low), (9, low), (9, low + 0.3), (8.6, low + 0.3)]) for low in (0.15, 0.7)),
    Dimension("H", (1.8, 0), (1.8, 3.4)),
    diameter("d", 4.3, 1),
    Arrow("V", (5.8, 0), (7, 0)),
    Dimension("delta", (8.6, 1), (9, 1), offset=0.5),
)
rig = {"zeta_0": 1, "H": 1, "delta": 0.002, "d": 0.05, "rho": 998.2, "nu": 1e-6}
stated = (
    "For a rig of our choosing: water, a 50 mm pipe and a 2 mm "
    "grid. The paper does not give its own."
)
porosity = ("n", 0.1, 0.9)
model.plot(
    Plot("zeta_c", "n", porosity, rig, log_y=True),
    Plot("Q_ratio", "n", porosity, rig, [Curve(f"ζ₀ = {z}", {"zeta_0": z}) for z in (1, 4.9)]),
    Plot("k", "n", porosity, rig, caption=stated),
    Plot("k_prime", "n", porosity, rig, caption=stated),
)
