"""The pressures on either side of a component."""

from headloss.symbolic.language import Quantity

P_1 = Quantity(
    "P_1",
    "P_1",
    "absolute pressure upstream",
    "Pa",
    aliases=("P1", "inlet pressure", "upstream pressure"),
    kind="absolute",
    role="inlet pressure",
)
P_2 = Quantity(
    "P_2",
    "P_2",
    "absolute pressure downstream",
    "Pa",
    aliases=("P2", "outlet pressure", "downstream pressure"),
    kind="absolute",
)
