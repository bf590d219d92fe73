from headloss.symbolic.language import Curve, Dimension, Eq, Model, pi, Plot, Solid, Wall
from headloss.symbolic.models._shared.drawings import AXIS, diameter, FLOW, INFLOW
from headloss.symbolic.models._shared.sources import HYDRAUCALC
from headloss.symbolic.models._shared.thick_plate import (
    A_o,
    beta,
    d_o,
    K_o,
    lam,
    phi,
    t,
    t_ratio,
    thick_plate,
)
from headloss.symbolic.quantities import A, d, K

model = Model(
    "thick_orifice",
    title="Thick-edged orifice",
    kind="orifice",
    source=HYDRAUCALC,
    description="""
        A plate with one square-edged hole, across a straight pipe. The jet contracts behind the
        inlet edge. As the plate gets thicker the jet reattaches inside the bore, which lowers the
        loss; beyond 1.4 bore diameters, friction in the bore raises it again. Friction in the
        pipe on either side is not included.
    """,
)

model.input(d, d_o, t)
model.possible(d > 0, d_o > 0, t >= 0)
model.possible(d_o < d, reason="the hole must be smaller than the pipe")
model.sample(d, 0.01, 2)
model.sample(d_o, 0.05 * d, 0.9 * d)
model.sample(t, 0, 3 * d_o)

model.define(beta, d_o / d)
model.define(A, pi * (d**2 / 4))
model.define(A_o, pi * (d_o**2 / 4))
model.define(phi, A_o / A)
thick_plate(model, d_e=d_o)

model.claim(
    Eq(K_o, 0.0696 * (1 - beta**5) * lam**2 + (lam - beta**2) ** 2),
    at={t: 0},
    note="a plate of no thickness is the sharp orifice",
)
model.claim_limit(K, 0, as_input=d_o, tends_to=d, where=t_ratio <= 1.4, note="no plate, no loss")
model.note(
    "The sheet's example labels the mass flow Q, and the pipe's diameter 'orifice diameter'. "
    "They are G and d."
)

model.draw(
    AXIS,
    INFLOW,
    Wall([(0, 2), (10, 2)]),
    Solid([(4.3, 2), (4.3, 0.9), (5.6, 0.9), (5.6, 2)]),
    diameter("d", 0.5, 2),
    Dimension("d_o", (5.6, -0.9), (5.6, 0.9), offset=-1.2),
    Dimension("t", (4.3, 2), (5.6, 2), offset=0.5),
)
bore = {**FLOW, "Q": 0.005, "d": 0.0703, "d_o": 0.035, "t": 0.007}
curves = [
    Curve(f"β = {ratio:.3g}", {"d": 0.035 / ratio}) for ratio in (0.2, 0.35 / 0.703, 0.75, 0.9)
]
model.plot(
    Plot(
        "K_o",
        "t_ratio",
        ("t", 0, 0.105),
        bore,
        curves,
        "5 L/s of water through a smooth 35 mm bore.",
    ),
    Plot("lam", "beta", ("d_o", 0.001, 0.0702), bore),
    Plot("C_th", "t_ratio", ("t", 0, 0.049), bore),
)
