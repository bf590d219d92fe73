"""What comes before and after the two coefficients of a tee."""

from headloss.symbolic.definition.figures import Shape
from headloss.symbolic.language import (
    Angle,
    Curve,
    Dimension,
    Eq,
    Guide,
    Model,
    Piecewise,
    Plot,
    Quantity,
    Wall,
)
from headloss.symbolic.models._shared.choices import choice
from headloss.symbolic.models._shared.drawings import AXIS, FLOW
from headloss.symbolic.models._shared.fittings import LOSS_NOT_STATIC, one_pipe, pipe_flow
from headloss.symbolic.models._shared.pipe_flow import gravity_input
from headloss.symbolic.quantities import d, dH, dP, G, g, K, Q, Re, rho, V, W_h

d_b = Quantity(
    "d_b",
    "d_b",
    "internal diameter of the branch",
    "m",
    aliases=("branch diameter", "branch ID"),
    role="bore",
)
q = Quantity(
    "q",
    "q",
    "flow in the branch over the combined flow Q",
    aliases=("flow ratio", "branch flow ratio"),
)
alpha = Quantity(
    "alpha",
    r"\alpha",
    "angle between the branch and the run",
    "deg",
    aliases=("angle", "branch angle"),
)
path = Quantity(
    "path",
    r"\mathit{path}",
    "path that K and dP are for: 1 the run, 2 the branch",
    aliases=("flow path",),
    choices=("run", "branch"),
)
phi = Quantity("phi", r"\phi", "cross-section of the branch over that of the run")
K_run = Quantity(
    "K_run", r"K_{\mathrm{run}}", "loss coefficient of the run, on the combined flow's velocity"
)
K_branch = Quantity(
    "K_branch",
    r"K_{\mathrm{branch}}",
    "loss coefficient of the branch, on the combined flow's velocity",
)
dP_run = Quantity(
    "dP_run", r"\Delta P_{\mathrm{run}}", "loss along the run", "Pa", kind="difference"
)
dP_branch = Quantity(
    "dP_branch", r"\Delta P_{\mathrm{branch}}", "loss through the branch", "Pa", kind="difference"
)

# Crane has wyes of up to 60 degrees, and tees of 90. Between them the nearer is taken.
WYE, TEE = alpha < 75, alpha >= 75
# The leg that the path has besides the combined one: its diameter, and its share of the flow.
LEG = Piecewise((d, Eq(path, 1)), (d_b, True))
LEG_SHARE = Piecewise((1 - q, Eq(path, 1)), (q, True))
V_leg = V * ((2 - path) * (1 - q) + (path - 1) * q / phi)  # path is 1 or 2
BANDS = "Crane gives one constant for each range."


def tee_inputs(model: Model) -> None:
    one_pipe(model)
    model.input(d_b, q)
    model.input(alpha, default=90, notice="the branch is square to the run")
    choice(model, path, 2, usual="K and dP are those of the run")
    model.possible(d_b > 0, q >= 0)
    model.possible(d_b <= d, reason="the branch cannot be wider than the run")
    model.possible(q <= 1, reason="Q is the combined flow, and q the branch's share of it")
    model.possible((alpha >= 30) & (alpha <= 90), reason="Crane's angles are 30 to 90 degrees")
    model.sample(d_b, 0.3 * d, d)
    model.sample(q, 0, 1)
    model.sample(alpha, 30, 90)
    pipe_flow(model)
    model.define(phi, (d_b / d) ** 2)


def tee_losses(model: Model) -> None:
    gravity_input(model)
    model.define(G, Q * rho)
    model.define(dP_run, K_run * (rho * V**2 / 2))
    model.define(dP_branch, K_branch * (rho * V**2 / 2))
    with model.branch("along the run", Eq(path, 1)):
        model.define(K, K_run)
    with model.branch("through the branch", Eq(path, 2)):
        model.define(K, K_branch)
    model.define(dP, K * (rho * V**2 / 2))
    model.define(dH, K * (V**2 / (2 * g)))
    model.define(W_h, (dP_run * (1 - q) + dP_branch * q) * Q)
    model.headline(K_run, K_branch, K, dP, dH)

    model.valid(Re >= 1e4, reason="the combined flow must be turbulent")
    model.valid((alpha <= 60) | (alpha >= 90), reason="Crane has nothing between 60 and 90 degrees")
    model.assume("The run has one diameter, and the edges of the junction are sharp.")
    model.note(
        "Q, V and Re are those of the combined flow, and W_h is lost on both paths together. One "
        "path's loss may be negative, where the faster stream drives the slower."
    )
    model.note(LOSS_NOT_STATIC)


def tee_drawing(towards: int) -> list[Shape]:
    """A branch at 45 degrees that leans downstream (1) or upstream (-1)."""

    def at(x: float, y: float) -> tuple[float, float]:
        return 5 + towards * x, y

    return [
        AXIS,
        Wall([(0, -1), (10, -1)], mirrored=False),
        Wall([at(-5, 1), at(-1, 1), at(1.8, 3.8)], mirrored=False),
        Wall([at(5, 1), at(1, 1), at(2.8, 2.8)], mirrored=False),
        Guide([at(-1, 0), at(2.5, 3.5)]),
        Angle("alpha", at(-1, 0), 1.5, *((0, 45) if towards > 0 else (135, 180))),
        Dimension("d", at(4.3, -1), at(4.3, 1)),
        Dimension("d_b", at(1.5, 3.5), at(2.5, 2.5)),
    ]


def tee_plots() -> list[Plot]:
    curves = [
        Curve("equal tee"),
        Curve("equal wye, 45°", {"alpha": 45}),
        Curve("tee with a branch of 0.6 d", {"d_b": 0.06}),
    ]
    equal = {**FLOW, "d": 0.1, "d_b": 0.1}
    return [Plot(y, "q", ("q", 0, 1), equal, curves) for y in ("K_branch", "K_run")]
