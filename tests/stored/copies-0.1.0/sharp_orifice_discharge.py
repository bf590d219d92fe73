from ..quantities import d
from ._sharp_edge import sharp_orifice
from ._thick_plate import K_o
from ._thin_plate import DISCHARGE

model = sharp_orifice(DISCHARGE)
model.claim_agrees(
    "sharp_orifice_transition",
    {K_o: "K_o"},
    inputs={"d_1": d, "d_2": 1e20 * d},
    note="a reservoir is a very wide pipe",
)
