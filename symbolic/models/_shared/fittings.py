"""What fittings share: one pipe or two, their velocities, and the losses."""

from headloss.symbolic.language import Model, pi, Quantity
from headloss.symbolic.models._shared.low_pressures import outlet
from headloss.symbolic.models._shared.pipe_flow import flow_inputs, losses, roughness_input
from headloss.symbolic.quantities import A, d, dH, dP, eps, f, K, nu, Q, Re, V

d_1 = Quantity(
    "d_1",
    "d_1",
    "internal diameter upstream",
    "m",
    aliases=("upstream diameter", "inlet diameter", "upstream ID", "inlet ID", "diameter 1"),
    role="bore",
)
d_2 = Quantity(
    "d_2",
    "d_2",
    "internal diameter downstream",
    "m",
    aliases=("downstream diameter", "outlet diameter", "downstream ID", "outlet ID", "diameter 2"),
    role="bore",
)
r = Quantity(
    "r",
    "r",
    "radius of the rounded edge",
    "m",
    aliases=("radius", "edge radius", "rounding radius"),
)
length = Quantity("l", "l", "length of the bevel, along the axis", "m", aliases=("bevel length",))
alpha = Quantity(
    "alpha",
    r"\alpha",
    "included angle of the cone",
    "deg",
    aliases=("angle", "cone angle", "included angle"),
)

inch = Quantity("inch", r"\ell_{\mathrm{in}}", "one inch", "m")
beta = Quantity("beta", r"\beta", "diameter ratio")
lam = Quantity("lam", r"\lambda", "jet velocity ratio")
C_b = Quantity("C_b", "C_b", "bevel coefficient")
r_ratio = Quantity("r_ratio", "r^{*}", "radius of the edge over the bore")
l_ratio = Quantity("l_ratio", "l^{*}", "length of the bevel over the bore")
V_1 = Quantity("V_1", "V_1", "mean velocity upstream", "m/s")
V_2 = Quantity("V_2", "V_2", "mean velocity downstream", "m/s")
Re_1 = Quantity("Re_1", r"\mathit{Re}_1", "Reynolds number upstream")
Re_2 = Quantity("Re_2", r"\mathit{Re}_2", "Reynolds number downstream")
K_1 = Quantity("K_1", "K_1", "loss coefficient on the mean velocity upstream")
K_2 = Quantity("K_2", "K_2", "loss coefficient on the mean velocity downstream")

TURBULENT = "the flow must be turbulent; the limit is that of Rennels & Hudson's orifices"
LOSS_NOT_STATIC = (
    "dP is the loss of total pressure, not the change in static pressure. The static pressure "
    "falls by dP plus the gain in velocity pressure."
)


def one_pipe(model: Model) -> None:
    model.input(d)
    model.possible(d > 0)
    model.sample(d, 0.01, 2)


def pipe_flow(model: Model) -> None:
    flow_inputs(model, bore=d)
    model.define(A, pi * d**2 / 4)
    model.define(V, Q / A)
    model.define(Re, V * d / nu)


def pipe_losses(model: Model, *, with_friction: bool = False, why: str = TURBULENT) -> None:
    """From K, on the velocity in the one pipe."""
    losses(model, K, V, with_friction=with_friction)
    model.headline(K, dP, dH)
    model.valid(Re >= 1e4, reason=why)


def two_pipes(model: Model, small: Quantity, large: Quantity) -> None:
    model.input(d_1, d_2)
    model.possible(small > 0)
    kind = "a contraction must narrow" if small is d_2 else "an expansion must widen"
    model.possible(small < large, reason=f"{kind}; are the diameters swapped?")
    model.sample(large, 0.02, 2)
    model.sample(small, 0.05 * large, 0.95 * large)
    model.define(beta, small / large)


def cone_angle(model: Model) -> None:
    model.input(alpha)
    model.possible(alpha > 0, alpha <= 180)
    model.sample(alpha, 2, 180)


def two_pipe_flow(model: Model, small: Quantity) -> None:
    flow_inputs(model, bore=small)
    model.define(V_1, 4 * Q / (pi * d_1**2))
    model.define(V_2, 4 * Q / (pi * d_2**2))
    model.define(Re_1, V_1 * d_1 / nu)
    model.define(Re_2, V_2 * d_2 / nu)


def two_pipe_losses(model: Model, small: Quantity, *, with_friction: bool = False) -> None:
    """From the coefficient on the velocity in the smaller pipe."""
    known, other, velocity, reynolds = (
        (K_2, K_1, V_2, Re_2) if small is d_2 else (K_1, K_2, V_1, Re_1)
    )
    model.define(other, known / beta**4)
    losses(model, known, velocity, with_friction=with_friction)
    model.headline(K_1, K_2, dP, dH)
    if small is d_1:
        model.lowest_pressure("at the inlet", 0, velocity=V_1)
    outlet(model, V_2, inlet=V_1)
    model.valid(reynolds >= 1e4, reason=TURBULENT)
    model.note(LOSS_NOT_STATIC)


def wall_friction(model: Model, reynolds: Quantity, bore: Quantity) -> None:
    """The friction factor f, which has no value without flow."""
    roughness_input(model, bore)
    with model.branch("wall friction", Q > 0):
        model.use("colebrook", {f: "f"}, Re=reynolds, rel_roughness=eps / bore)
