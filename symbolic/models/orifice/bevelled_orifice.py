from headloss.symbolic.models._shared.bevelled_edge import bevelled_orifice
from headloss.symbolic.models._shared.thin_plate import IN_LINE

model = bevelled_orifice(IN_LINE)
