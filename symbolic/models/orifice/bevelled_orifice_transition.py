from headloss.symbolic.language import Model
from headloss.symbolic.models._shared.fittings import d_1, d_2, lam
from headloss.symbolic.models._shared.plates import d_o, K_o
from headloss.symbolic.models._shared.sources import ENG_CALCULATIONS
from headloss.symbolic.models._shared.thin_plate import TRANSITION
from headloss.symbolic.models.orifice.bevelled_orifice import BEVELLED_EDGE, bevelled_edge

model = Model(
    "bevelled_orifice_transition",
    title="Bevel-edged orifice in a transition",
    kind="orifice",
    source=ENG_CALCULATIONS,
    description=f"{BEVELLED_EDGE} {TRANSITION.description}",
)

# lam and K_o are those of bevelled_orifice.py, with this as the last term of K_o.
bevelled_edge(model, TRANSITION, expansion=(lam - (d_o / d_2) ** 2) ** 2)

model.claim_agrees("bevelled_orifice", {K_o: "K_o"}, inputs={"d": d_1}, at={d_2: d_1})
