from headloss.symbolic.language import Curve, Dimension, Eq, Model, Plot, Quantity, Source, Wall
from headloss.symbolic.models._shared.drawings import AXIS, diameter, FLOW, INFLOW
from headloss.symbolic.models._shared.fittings import one_pipe, pipe_flow
from headloss.symbolic.models._shared.pipe_flow import head_and_power, roughness_input
from headloss.symbolic.quantities import d, dH, dP, eps, f, K, nu, Q, Re, rho, V

L = Quantity(
    "L",
    "L",
    "length of the pipe",
    "m",
    aliases=("length", "pipe length", "run length", "straight length"),
    role="pipe length",
)
LAMINAR = Source("Hagen-Poiseuille law")

model = Model(
    "straight_pipe",
    title="Straight pipe",
    kind="friction",
    source=Source("Darcy-Weisbach equation"),
    description="""
        Friction in a straight, round pipe, by Darcy and Weisbach. The friction factor is the
        laminar one below a Reynolds number of 2300, and Colebrook's from there on. Between 2000
        and 4000 the flow may be either, and the result is flagged.
    """,
)

one_pipe(model)
model.input(L)
model.possible(L >= 0)
model.sample(L, d, 1e4 * d)
pipe_flow(model)
model.sample(Q, 10 * nu * d, 1e7 * nu * d)
roughness_input(model, bore=d)

with model.branch("laminar", Re < 2300):
    with model.branch("laminar flow", Q > 0):
        model.define(f, 64 / Re, LAMINAR.at(""))
    model.define(dP, 32 * rho * nu * L * V / d**2, LAMINAR.at(""))
with model.branch("turbulent", Re >= 2300):
    model.use("colebrook", {f: "f"}, Re=Re, rel_roughness=eps / d)
    model.define(dP, K * (rho * V**2 / 2))
model.define(K, f * (L / d))
head_and_power(model)
model.headline(f, K, dP, dH)

model.valid(
    (Re <= 2000) | (Re >= 4000), reason="in the transition the flow may be laminar or turbulent"
)
model.valid(Q > 0, reason="a friction factor needs flow")
model.assume("The flow is fully developed, and the density is constant.")
model.reverse()

model.claim(Eq(dP, K * (rho * V**2 / 2)), note="both regimes obey Darcy and Weisbach")
model.claim_rises(dP, Q)
for quantity in (f, dP):
    model.jump(quantity, "laminar", "turbulent", "The flow itself changes abruptly.")

model.draw(
    AXIS,
    INFLOW,
    Wall([(0, 1.2), (10, 1.2)]),
    diameter("d", 0.5, 1.2),
    Dimension("L", (0, 1.2), (10, 1.2), offset=0.7),
)
curves = [Curve(f"ε/d = {ratio:g}", {"eps": ratio * 0.1}) for ratio in (0, 1e-4, 1e-3, 1e-2)]
model.plot(
    Plot(
        "f",
        "Re",
        ("Q", 4e-5, 8),
        {**FLOW, "d": 0.1, "L": 1},
        curves,
        "The transition is left out.",
        log_x=True,
        log_y=True,
    )
)
