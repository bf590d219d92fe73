from headloss.symbolic.models._shared.rounded_edge import rounded_orifice
from headloss.symbolic.models._shared.thick_plate import K_o
from headloss.symbolic.models._shared.thin_plate import DISCHARGE
from headloss.symbolic.quantities import d

model = rounded_orifice(DISCHARGE)
model.claim_agrees(
    "rounded_orifice_transition",
    {K_o: "K_o"},
    inputs={"d_1": d, "d_2": 1e20 * d},
    note="a reservoir is a very wide pipe",
)
