from headloss.symbolic.language import Curve, Eq, Model, Plot, Quantity, sqrt
from headloss.symbolic.models._shared.fittings import beta
from headloss.symbolic.models._shared.metering_plate import (
    C,
    dP_m,
    limits_of_use,
    loss_ratio,
    lost_share,
    meter_drawing,
    plate_and_tappings,
    reader_harris_gallagher,
    TAPPINGS,
)
from headloss.symbolic.models._shared.pipe_flow import head_and_power
from headloss.symbolic.models._shared.plates import A_o
from headloss.symbolic.models._shared.pressures import P_1
from headloss.symbolic.models._shared.sources import ISO_5167
from headloss.symbolic.quantities import A, d, dP, G, K, nu, Q, Re, rho, V

kappa = Quantity(
    "kappa",
    r"\kappa",
    "isentropic exponent of a gas, or 0 for a liquid",
    aliases=("isentropic exponent",),
    role="isentropic exponent",
)
Y = Quantity("Y", r"\varepsilon", "expansibility factor")
Q_1 = Quantity("Q_1", "Q_1", "volume flow at a discharge coefficient of 1", "m^3/s")

model = Model(
    "orifice_meter",
    title="Orifice meter",
    kind="meter",
    source=ISO_5167,
    description="""
        The flow through a standard orifice plate, from the differential between its tappings, and
        the part of that differential which is lost for good. The discharge coefficient depends on
        the Reynolds number, and so on the flow that it gives. For a gas, give kappa and P_1; rho,
        nu and Q are those at the upstream tapping. For the plate as one loss among others at a
        known flow, see orifice_meter_loss.
    """,
)

plate_and_tappings(model)
model.input(dP_m, rho, nu)
model.input(kappa, default=0)
model.input(P_1, default=101325, notice="the fluid arrives at atmospheric pressure")
model.possible(dP_m >= 0, rho > 0, nu > 0, P_1 > 0)
model.possible(Eq(kappa, 0) | (kappa > 0.5), reason="kappa is 0 for a liquid, and 1.4 for air")
model.sample(rho, 1, 2000)
model.sample(nu, 1e-7, 1e-5)
model.sample(dP_m, 1000, 2.5e5)
model.sample(kappa, 1, 1.7)
model.sample(P_1, 3.5 * dP_m, 200 * dP_m)

with model.branch("liquid", kappa < 0.5):
    model.define(Y, 1)
    model.valid(rho >= 300, reason="so light a fluid is taken for a gas, which needs kappa and P_1")
with model.branch("gas", kappa >= 0.5):
    model.possible(dP_m < P_1, reason="P_1 is the absolute pressure at the upstream tapping")
    model.define(
        Y,
        1 - (0.351 + 0.256 * beta**4 + 0.93 * beta**8) * (1 - ((P_1 - dP_m) / P_1) ** (1 / kappa)),
    )
    model.valid(dP_m <= 0.25 * P_1, reason="the standard's expansibility ends at this ratio")
model.define(Q_1, Y * A_o / sqrt(1 - beta**4) * sqrt(2 * dP_m / rho))

with model.branch("flow", dP_m > 0):
    model.solve(C, Eq(C, reader_harris_gallagher(model)), between=(0.2, 5), start=0.6)
    model.define(Q, C * Q_1)
    lost_share(model)
    model.define(dP, loss_ratio * dP_m)
    model.define(K, dP / (rho * V**2 / 2))
with model.branch("no flow", Eq(dP_m, 0)):
    model.define(Q, 0)
    model.define(dP, 0)
model.lowest_pressure("at the downstream tapping", dP_m)
model.define(V, Q / A)
model.define(Re, V * d / nu)
head_and_power(model)
model.headline(C, Q, G, dP)
limits_of_use(model)

model.claim((dP > 0) & (dP < dP_m), note="a part of the differential is recovered")
model.claim((Y > 0) & (Y <= 1))
model.claim_agrees("orifice_meter_loss", {C: "C", dP: "dP"}, at={kappa: 0})
model.note(
    "fluids gives 0.80 as the least pressure ratio of a gas. Other programs that follow the "
    "standard give 0.75, which is taken."
)

model.draw(*meter_drawing())
water = {"rho": 998.2, "nu": 1e-6, "d": 0.1, "d_o": 0.06}
curves = [Curve(label, {"taps": number}) for number, label in enumerate(TAPPINGS, start=1)]
model.plot(
    Plot("C", "Re", ("dP_m", 10, 2.5e5), water, curves, "β = 0.6 in a 100 mm pipe.", log_x=True)
)
