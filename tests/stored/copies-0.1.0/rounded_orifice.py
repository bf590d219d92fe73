from ._rounded_edge import rounded_orifice
from ._thin_plate import IN_LINE

model = rounded_orifice(IN_LINE)
