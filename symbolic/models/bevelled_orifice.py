from ._bevelled_edge import bevelled_orifice
from ._thin_plate import IN_LINE

model = bevelled_orifice(IN_LINE)
