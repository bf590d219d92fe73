from ..quantities import d
from ._rounded_edge import rounded_orifice
from ._thick_plate import K_o
from ._thin_plate import DISCHARGE

model = rounded_orifice(DISCHARGE)
model.claim_agrees(
    "rounded_orifice_transition",
    {K_o: "K_o"},
    inputs={"d_1": d, "d_2": 1e20 * d},
    note="a reservoir is a very wide pipe",
)
