from headloss.symbolic.language import Model
from headloss.symbolic.models._shared.fittings import lam
from headloss.symbolic.models._shared.plates import K_o
from headloss.symbolic.models._shared.sources import FLUIDS
from headloss.symbolic.models._shared.thin_plate import DISCHARGE
from headloss.symbolic.models.orifice.rounded_orifice import ROUNDED_EDGE, rounded_edge
from headloss.symbolic.quantities import d

model = Model(
    "rounded_orifice_discharge",
    title="Round-edged orifice discharging",
    kind="orifice",
    source=FLUIDS,
    description=f"{ROUNDED_EDGE} {DISCHARGE.description}",
)

# lam and K_o are those of rounded_orifice.py, with this as the last term of K_o.
rounded_edge(model, DISCHARGE, expansion=lam**2)

model.claim_agrees(
    "rounded_orifice_transition",
    {K_o: "K_o"},
    inputs={"d_1": d, "d_2": 1e20 * d},
    note="a reservoir is a very wide pipe",
)
