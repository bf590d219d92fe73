from headloss.symbolic.language import Model
from headloss.symbolic.models._shared.fittings import lam
from headloss.symbolic.models._shared.plates import K_o
from headloss.symbolic.models._shared.sources import ORIFICE_TABLES
from headloss.symbolic.models._shared.thin_plate import DISCHARGE
from headloss.symbolic.models.orifice.sharp_orifice import SHARP_EDGE, sharp_edge
from headloss.symbolic.quantities import d

model = Model(
    "sharp_orifice_discharge",
    title="Sharp-edged orifice discharging",
    kind="orifice",
    source=ORIFICE_TABLES,
    description=f"{SHARP_EDGE} {DISCHARGE.description}",
)

# lam and K_o are those of sharp_orifice.py, with this as the last term of K_o.
sharp_edge(model, DISCHARGE, expansion=lam**2)

model.claim_agrees(
    "sharp_orifice_transition",
    {K_o: "K_o"},
    inputs={"d_1": d, "d_2": 1e20 * d},
    note="a reservoir is a very wide pipe",
)
