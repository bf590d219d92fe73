from headloss.symbolic.models._shared.rounded_edge import rounded_orifice
from headloss.symbolic.models._shared.thin_plate import IN_LINE

model = rounded_orifice(IN_LINE)
