from headloss.symbolic.language import Model
from headloss.symbolic.models._shared.fittings import d_1, d_2, lam
from headloss.symbolic.models._shared.plates import d_o, K_o
from headloss.symbolic.models._shared.sources import FLUIDS
from headloss.symbolic.models._shared.thin_plate import TRANSITION
from headloss.symbolic.models.orifice.rounded_orifice import ROUNDED_EDGE, rounded_edge

model = Model(
    "rounded_orifice_transition",
    title="Round-edged orifice in a transition",
    kind="orifice",
    source=FLUIDS,
    description=f"{ROUNDED_EDGE} {TRANSITION.description}",
)

# lam and K_o are those of rounded_orifice.py, with this as the last term of K_o.
rounded_edge(model, TRANSITION, expansion=(lam - (d_o / d_2) ** 2) ** 2)

model.claim_agrees("rounded_orifice", {K_o: "K_o"}, inputs={"d": d_1}, at={d_2: d_1})
