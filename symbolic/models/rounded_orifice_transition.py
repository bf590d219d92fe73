from ._fittings import d_1, d_2
from ._rounded_edge import rounded_orifice
from ._thick_plate import K_o
from ._thin_plate import TRANSITION

model = rounded_orifice(TRANSITION)
model.claim_agrees("rounded_orifice", {K_o: "K_o"}, inputs={"d": d_1}, at={d_2: d_1})
