from headloss.symbolic.models._shared.fittings import d_1, d_2
from headloss.symbolic.models._shared.sharp_edge import sharp_orifice
from headloss.symbolic.models._shared.thick_plate import K_o
from headloss.symbolic.models._shared.thin_plate import TRANSITION

model = sharp_orifice(TRANSITION)
model.claim_agrees("sharp_orifice", {K_o: "K_o"}, inputs={"d": d_1}, at={d_2: d_1})
