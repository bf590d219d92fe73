from headloss.symbolic.language import Curve, Eq, Max, Min, Model, Plot, Quantity, sqrt
from headloss.symbolic.models._shared.drawings import box_drawing, FLOW, VALVE_SYMBOL
from headloss.symbolic.models._shared.fittings import one_pipe, pipe_flow
from headloss.symbolic.models._shared.flow_coefficients import (
    Cv,
    dP_0,
    in_us_units,
    Kv,
    Q_0,
    reference_water,
    rho_0,
)
from headloss.symbolic.models._shared.pipe_flow import head_and_power
from headloss.symbolic.models._shared.pressures import P_1, P_2
from headloss.symbolic.models._shared.sources import IEC_60534
from headloss.symbolic.quantities import d, dP, K, nu, Q, rho, V

P_v = Quantity(
    "P_v",
    "P_v",
    "absolute vapour pressure of the liquid",
    "Pa",
    aliases=("vapour pressure", "vapor pressure", "saturation pressure"),
    kind="absolute",
    role="vapour pressure",
)
P_c = Quantity(
    "P_c",
    "P_c",
    "absolute critical pressure of the liquid",
    "Pa",
    aliases=("critical pressure",),
    kind="absolute",
    role="critical pressure",
)
F_L = Quantity(
    "F_L", "F_L", "the valve's pressure recovery factor", aliases=("FL", "recovery factor")
)
F_d = Quantity("F_d", "F_d", "the valve's style modifier", aliases=("Fd", "style modifier"))
beta = Quantity(
    "beta",
    r"\beta",
    "size of the valve over the diameter of the pipe",
    aliases=("size ratio", "diameter ratio"),
)

N_2 = Quantity("N_2", "N_2", "the standard's constant, 0.0016 for millimetres", "m^-4")
N_4 = Quantity("N_4", "N_4", "the standard's constant, 0.0707 for m^3/h", "m^-1")
N_18 = Quantity("N_18", r"N_{18}", "the standard's constant, 0.865 for millimetres", "m^-2")
F_F = Quantity("F_F", "F_F", "liquid critical pressure ratio factor")
zeta = Quantity("zeta", r"\zeta", "sum of the coefficients of reducer and expander")
zeta_1 = Quantity("zeta_1", r"\zeta_1", "coefficient of the reducer, with its gain in velocity")
C_f = Quantity("C_f", "C_f", "Kv that the pressure drop needs, without reducers")
C_c = Quantity("C_c", "C_c", "Kv that choking needs, without reducers")
x_f = Quantity("x_f", "x_f", "share of the pressure drop that the reducers take")
x_c = Quantity("x_c", "x_c", "share of the pressure above choking that the inlet reducer takes")
F_P = Quantity("F_P", "F_P", "piping geometry factor")
F_LP = Quantity("F_LP", r"F_{\mathit{LP}}", "pressure recovery factor with the inlet reducer")
dP_choked = Quantity(
    "dP_choked",
    r"\Delta P_{\mathrm{choked}}",
    "pressure drop at which the flow chokes",
    "Pa",
    kind="difference",
)
sigma = Quantity("sigma", r"\sigma", "cavitation index")
Re_v = Quantity("Re_v", r"\mathit{Re}_v", "Reynolds number of the valve")

model = Model(
    "control_valve",
    title="Control valve for a liquid",
    kind="valve",
    source=IEC_60534,
    description="""
        The flow coefficient that a valve needs to pass a liquid between two pressures. Once the
        liquid boils in the valve's jet the flow is choked, and a lower outlet pressure passes no
        more. A valve smaller than its pipe stands between a reducer and an expander. For the loss
        of a valve whose coefficient is known, see rated_valve.
    """,
)

one_pipe(model)
model.input(P_1, P_2, P_v, F_L)
model.input(P_c, default=22.064e6, notice="the critical pressure is that of water")
model.input(F_d, default=0.46, notice="Re_v is that of a globe valve with a contoured plug")
model.input(beta, default=1, notice="the valve is of the pipe's size")
model.possible(P_2 > 0, P_v >= 0, F_L > 0, F_L <= 1, F_d > 0, F_d <= 1, beta > 0)
model.possible(P_2 < P_1, reason="the pressure must fall through the valve")
model.possible(P_v <= P_1, reason="the fluid must enter as a liquid; pressures are absolute")
model.possible(P_v < P_c, reason="a liquid's vapour pressure is below its critical pressure")
model.possible(beta <= 1, reason="the valve cannot be larger than the pipe")
model.sample(P_c, 4e6, 2.3e7)
model.sample(P_1, 2e5, 4e6)
model.sample(P_2, 0.05 * P_1, 0.95 * P_1)
model.sample(P_v, 0, 0.9 * P_1)
model.sample(F_L, 0.5, 1)
model.sample(F_d, 0.1, 1)
model.sample(beta, 0.5, 1)
pipe_flow(model)
model.sample(nu, 1e-7, 1e-5)
model.sample(Q, 0.02 * d**2, 0.5 * d**2)
reference_water(model)
model.constant(N_2, 1.6e9)
model.constant(N_4, 254.52)
model.constant(N_18, 865000)

model.define(dP, P_1 - P_2)
model.define(F_F, 0.96 - 0.28 * sqrt(P_v / P_c))
model.define(C_f, Q / Q_0 * sqrt(rho / rho_0 * (dP_0 / dP)))
model.define(C_c, Q / (Q_0 * F_L) * sqrt(rho / rho_0 * (dP_0 / (P_1 - F_F * P_v))))

model.define(zeta, 1.5 * (1 - beta**2) ** 2)
model.define(zeta_1, 0.5 * (1 - beta**2) ** 2 + (1 - beta**4))
model.define(x_f, zeta / N_2 * (C_f / (beta * d) ** 2) ** 2)
model.define(x_c, F_L**2 * (zeta_1 / N_2) * (C_c / (beta * d) ** 2) ** 2)
model.possible(x_f < 1, x_c < 1, reason="the reducers alone pass less; take a larger valve")

free, choked = C_f / sqrt(1 - x_f), C_c / sqrt(1 - x_c)
with model.branch("not choked", free >= choked):
    model.define(Kv, free)
with model.branch("choked", free < choked):
    model.define(Kv, choked)
model.define(Cv, in_us_units(model) * Kv)

model.define(F_P, 1 / sqrt(1 + zeta / N_2 * (Kv / (beta * d) ** 2) ** 2))
model.define(F_LP, F_L / sqrt(1 + F_L**2 * (zeta_1 / N_2) * (Kv / (beta * d) ** 2) ** 2))
model.define(dP_choked, (F_LP / F_P) ** 2 * (P_1 - F_F * P_v))
model.define(sigma, (P_1 - P_v) / dP)
model.note(
    "cavitation in the vena contracta, where the pressure falls to the vapour pressure; sigma is "
    "the cavitation index",
    where=dP >= (F_LP / F_P) ** 2 * (P_1 - P_v),
)
with model.branch("flow", Q > 0):
    model.define(K, dP / (rho * V**2 / 2))
    model.define(
        Re_v, N_4 * F_d * Q / (nu * sqrt(Kv * F_L)) * (F_L**2 * Kv**2 / (N_2 * d**4) + 1) ** 0.25
    )
head_and_power(model)
model.headline(Kv, Cv, dP_choked, sigma)

model.valid(Re_v >= 1e4, reason="the flow must be turbulent; a viscous one needs a larger Kv")
model.valid(
    Kv < 0.047 * N_18 * (beta * d) ** 2,
    reason="the standard's scope ends at this capacity for a valve's size; take a larger valve",
)
model.valid(rho >= 50, reason="so light a fluid is a gas, and this is the liquid's equation")
model.valid(Q > 0, reason="a valve is sized for a flow")
model.assume("The liquid is Newtonian, and holds no gas or solids.")
model.no_reverse("it sizes a valve for given pressures; take rated_valve with its Kv")

model.claim(
    Eq(Q, Q_0 * F_P * Kv * sqrt(Min(dP, dP_choked) / dP_0 * (rho_0 / rho))),
    note="Kv satisfies the standard's equation for the flow",
)
model.claim(Eq(Kv, Max(C_f, C_c)), at={beta: 1}, note="no reducers, no correction")
model.claim_rises(Kv, Q)
model.claim_rises(Kv, P_2)
model.note(
    "F_P and F_LP depend on Kv, so the standard iterates, and fluids stops within 1 %. Here the "
    "same equations are solved for Kv exactly."
)
model.note("Noise and damage from cavitation begin before choking. Compare sigma with the maker's.")

model.draw(*box_drawing(*VALVE_SYMBOL))
duty = {**FLOW, "d": 0.1, "P_1": 7e5, "P_v": 2339}
curves = [Curve(f"recovery factor {value}", {"F_L": value}) for value in (0.6, 0.75, 0.9)]
model.plot(
    Plot(
        "Kv",
        "sigma",
        ("P_2", 7e4, 5.5e5),
        duty,
        curves,
        "20 L/s of cold water from 7 bar. A curve is level where the flow is choked.",
    )
)
