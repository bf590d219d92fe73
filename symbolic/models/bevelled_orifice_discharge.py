from ..quantities import d
from ._bevelled_edge import bevelled_orifice
from ._thick_plate import K_o
from ._thin_plate import DISCHARGE

model = bevelled_orifice(DISCHARGE)
model.claim_agrees(
    "bevelled_orifice_transition",
    {K_o: "K_o"},
    inputs={"d_1": d, "d_2": 1e20 * d},
    note="a reservoir is a very wide pipe",
)
