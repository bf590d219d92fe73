"""Rennels & Hudson's thick-edged plate, which the single orifice and the grid share."""

from headloss.symbolic.language import Model, Quantity
from headloss.symbolic.models._shared.pipe_flow import flow_inputs, losses, roughness_input
from headloss.symbolic.quantities import A, d, dH, dP, eps, K, nu, Q, Re, V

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
)
t = Quantity("t", "t", "thickness of the plate", "m", aliases=("thickness", "plate thickness"))
A_o = Quantity("A_o", "A_o", "open area of the plate", "m^2")
phi = Quantity("phi", r"\phi", "porosity: open area over pipe area")
beta = Quantity("beta", r"\beta", "diameter ratio")
t_ratio = Quantity("t_ratio", r"t^{*}", "relative thickness of the plate")
V_o = Quantity("V_o", "V_o", "mean velocity in the bore", "m/s")
V_c = Quantity("V_c", "V_c", "velocity in the vena contracta", "m/s")
Re_o = Quantity("Re_o", r"\mathit{Re}_o", "Reynolds number in the bore")
lam = Quantity("lam", r"\lambda", "jet velocity ratio")
C_th = Quantity("C_th", r"C_{\mathrm{th}}", "thickness coefficient")
f_o = Quantity("f_o", "f_o", "Darcy friction factor in the bore")
K_o = Quantity("K_o", "K_o", "loss coefficient on the mean velocity in the bore")


def thick_plate(model: Model, d_e: Quantity) -> None:
    """The equations that follow from A, A_o and beta; `d_e` is the diameter of the open area."""
    flow_inputs(model, bore=d_o)
    roughness_input(model, bore=d_o)

    model.define(t_ratio, t / d_e)
    model.define(V, Q / A)
    model.define(V_o, Q / A_o)
    model.define(Re, V * d / nu)
    model.define(Re_o, V_o * d_o / nu)
    model.define(lam, 1 + 0.622 * (1 - 0.215 * beta**2 - 0.785 * beta**5), "eq. 13.4")
    model.define(V_c, V_o * lam)

    with model.branch("short bore", t_ratio <= 1.4):
        model.define(
            C_th,
            (1 - 0.50 * (t / (1.4 * d_e)) ** 2.5 - 0.50 * (t / (1.4 * d_e)) ** 3) ** 4.5,
            "eq. 13.14",
        )
        model.define(
            K_o,
            0.0696 * (1 - beta**5) * lam**2
            + C_th * (lam - beta**2) ** 2
            + (1 - C_th) * ((lam - 1) ** 2 + (1 - beta**2) ** 2),
            "eq. 13.13",
        )
    with model.branch("long bore", t_ratio > 1.4):
        with model.branch("friction in the bore", Q > 0):
            model.use("colebrook", {f_o: "f"}, Re=Re_o, rel_roughness=eps / d_o)
        model.define(
            K_o,
            0.0696 * (1 - beta**5) * lam**2
            + (lam - 1) ** 2
            + (1 - beta**2) ** 2
            + f_o * (t / d_e - 1.4),
            "eq. 13.15",
        )

    model.define(K, K_o * (A / A_o) ** 2)
    losses(model, K, V, with_friction=True)
    model.headline(K, dP, dH)

    model.valid(Re_o >= 1e4, reason="the flow in the bore must be turbulent")
    model.assume("The flow is fully developed upstream of the plate.")
    model.accuracy(K, relative=1e-14, where=(beta >= 0.05) & (beta <= 0.9))

    model.claim(K > 0)
    model.claim((C_th >= 0) & (C_th <= 1), where=t_ratio <= 1.4)
    model.claim_rises(dP, Q)
    model.claim_falls(K, d_o)
    model.note(
        "The sheet gives no range for C_th. Its base is negative beyond a relative thickness of "
        "1.4, so it is defined up to there only."
    )
    model.note("The sheet does not define the roughness eps. It is that of the bore.")
