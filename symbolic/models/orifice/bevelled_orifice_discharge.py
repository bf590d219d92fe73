from headloss.symbolic.language import Model
from headloss.symbolic.models._shared.fittings import lam
from headloss.symbolic.models._shared.plates import K_o
from headloss.symbolic.models._shared.sources import ENG_CALCULATIONS
from headloss.symbolic.models._shared.thin_plate import DISCHARGE
from headloss.symbolic.models.orifice.bevelled_orifice import BEVELLED_EDGE, bevelled_edge
from headloss.symbolic.quantities import d

model = Model(
    "bevelled_orifice_discharge",
    title="Bevel-edged orifice discharging",
    kind="orifice",
    source=ENG_CALCULATIONS,
    description=f"{BEVELLED_EDGE} {DISCHARGE.description}",
)

# lam and K_o are those of bevelled_orifice.py, with this as the last term of K_o.
bevelled_edge(model, DISCHARGE, expansion=lam**2)

model.claim_agrees(
    "bevelled_orifice_transition",
    {K_o: "K_o"},
    inputs={"d_1": d, "d_2": 1e20 * d},
    note="a reservoir is a very wide pipe",
)
