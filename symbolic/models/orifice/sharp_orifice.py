from headloss.symbolic.models._shared.sharp_edge import sharp_orifice
from headloss.symbolic.models._shared.thick_plate import K_o
from headloss.symbolic.models._shared.thin_plate import IN_LINE

model = sharp_orifice(IN_LINE)
model.claim_agrees("thick_orifice", {K_o: "K_o"}, inputs={"t": 0}, note="a plate of no thickness")
