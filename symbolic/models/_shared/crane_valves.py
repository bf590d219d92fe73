"""What Crane's valves share: a loss of n diameters of clean steel pipe, and a reduced seat."""

from collections.abc import Sequence
from typing import Any

from headloss.symbolic.language import Eq, log10, Model, pi, Quantity, sin, sqrt
from headloss.symbolic.models._shared.fittings import one_pipe, pipe_flow, pipe_losses
from headloss.symbolic.quantities import d, dP, K, Q, rho, V

beta = Quantity(
    "beta",
    r"\beta",
    "diameter of the seat over that of the pipe",
    aliases=("seat ratio", "diameter ratio"),
)
alpha = Quantity(
    "alpha",
    r"\alpha",
    "included angle of the cones that lead to a reduced seat",
    "deg",
    aliases=("angle", "cone angle", "included angle"),
)
eps_T = Quantity("eps_T", r"\varepsilon_T", "roughness of clean steel pipe, 0.0018 in", "m")
f_T = Quantity("f_T", "f_T", "friction factor of clean steel pipe in fully turbulent flow")
n = Quantity("n", "n", "equivalent length of the full-bore valve, in diameters")
K_full = Quantity(
    "K_full",
    r"K_{\mathrm{full}}",
    "loss coefficient of the full-bore valve, on the mean velocity in the pipe",
)


def open_valve(model: Model) -> None:
    """The pipe, the flow, and the friction factor that scales every valve with its size."""
    one_pipe(model)
    model.possible(d >= 0.001, reason="Crane's friction factor is that of a steel pipe")
    pipe_flow(model)
    model.constant(eps_T, 4.572e-5)
    model.define(f_T, 0.25 / log10(eps_T / (3.7 * d)) ** 2)


def by_size(model: Model, label: str, lengths: Sequence[int]) -> None:
    """n for nominal sizes of 2 to 8 in, 10 to 14 in, and 16 in or more.

    The widest bores of steel pipe of 8 and 14 in are 213.6 and 347.7 mm.
    """
    sizes = {
        f"{label}, small": d <= 0.215,
        f"{label}, medium": (d > 0.215) & (d <= 0.35),
        f"{label}, large": d > 0.35,
    }
    for (size, condition), length in zip(sizes.items(), lengths, strict=True):
        with model.branch(size, condition):
            model.define(n, length)
    small, medium, large = sizes
    for pair in ((small, medium), (medium, large)):
        model.jump(n, *pair, "Crane gives one value for each range of sizes.")


def note_sizes(model: Model, where: Any) -> None:
    """`where` is the condition under which n depends on the size."""
    model.note(
        "Crane's sizes are nominal. Here they change at bores of 215 and 350 mm, between those of "
        "steel pipe of 8 and 10 in, and of 14 and 16 in. In fluids they change at 9 and 15 in."
    )
    model.note(
        "this bore is taken for a nominal 14 in; 16 in pipe of schedule 120 or heavier is as "
        "narrow, and its valve loses less",
        where=where & (d > 0.325) & (d < 0.345),
    )


def seat_input(model: Model) -> None:
    model.input(beta, default=1, notice="the seat is as wide as the pipe")
    seat = V / beta**2
    model.lowest_pressure("in the seat", rho * (seat**2 - V**2) / 2, velocity=seat)
    model.possible(beta > 0)
    model.possible(beta <= 1, reason="the seat cannot be wider than the pipe")
    model.sample(beta, 0.4, 1)


def tapered_seat(model: Model) -> None:
    """K from K_full, where a cone leads to the seat and a like one away from it."""
    seat_input(model)
    model.input(alpha, default=180, notice="the bore steps abruptly to the seat")
    model.possible(alpha > 0, alpha <= 180)
    model.sample(alpha, 5, 180)

    sine, closed = sin(pi * alpha / 360), 1 - beta**2
    with model.branch("full bore", Eq(beta, 1)):
        model.define(K, K_full)
    with model.branch("reduced seat", beta < 1):
        with model.branch("gradual", alpha <= 45):
            model.define(K, (K_full + sine * (0.8 * closed + 2.6 * closed**2)) / beta**4)
        with model.branch("abrupt", alpha > 45):
            model.define(K, (K_full + 0.5 * sqrt(sine) * closed + closed**2) / beta**4)
    model.jump(K, "gradual", "abrupt", "Crane's two formulas do not quite meet.")
    model.claim_falls(K, beta)


def stepped_seat(model: Model) -> None:
    """K from K_full, for a seat in a globe-shaped body."""
    model.define(K, (K_full + beta * (0.5 * (1 - beta**2) + (1 - beta**2) ** 2)) / beta**4)


def valve_losses(model: Model) -> None:
    pipe_losses(model, why="the flow must be turbulent; three_k_fitting covers laminar flow")
    model.assume("The valve is fully open.")
    model.claim(K > 0)
    model.claim_rises(dP, Q)
    model.note(
        "f_T is Crane's formula for clean steel, whatever the pipe is made of. Crane's examples "
        "round it, and fluids has a fit of its own. The least Reynolds number is this project's."
    )
