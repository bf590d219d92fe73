from ._bevelled_edge import bevelled_orifice
from ._fittings import d_1, d_2
from ._thick_plate import K_o
from ._thin_plate import TRANSITION

model = bevelled_orifice(TRANSITION)
model.claim_agrees("bevelled_orifice", {K_o: "K_o"}, inputs={"d": d_1}, at={d_2: d_1})
