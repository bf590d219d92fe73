"""The quantities of orifices and grids."""

from headloss.symbolic.language import Quantity

d_o = Quantity(
    "d_o",
    "d_o",
    "diameter of a hole",
    "m",
    aliases=(
        "hole diameter",
        "hole dia",
        "hole size",
        "orifice diameter",
        "orifice dia",
        "orifice bore",
        "orifice ID",
        "bore diameter",
    ),
    role="hole diameter",
)
N = Quantity(
    "N",
    "N",
    "number of holes",
    aliases=("holes", "number of holes", "no of holes", "hole count"),
    role="hole count",
)
t = Quantity("t", "t", "thickness of the plate", "m", aliases=("thickness", "plate thickness"))
A_o = Quantity("A_o", "A_o", "open area of the plate", "m^2")
phi = Quantity("phi", r"\phi", "porosity: open area over pipe area")
t_ratio = Quantity("t_ratio", r"t^{*}", "relative thickness of the plate")
V_o = Quantity("V_o", "V_o", "mean velocity in the bore", "m/s")
V_c = Quantity("V_c", "V_c", "velocity in the vena contracta", "m/s")
Re_o = Quantity("Re_o", r"\mathit{Re}_o", "Reynolds number in the bore")
C_th = Quantity("C_th", r"C_{\mathrm{th}}", "thickness coefficient")
f_o = Quantity("f_o", "f_o", "Darcy friction factor in the bore")
K_o = Quantity("K_o", "K_o", "loss coefficient on the mean velocity in the bore")
