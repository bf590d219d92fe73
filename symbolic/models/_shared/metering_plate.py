"""The orifice plate of ISO 5167-2: its geometry, its tappings and its limits of use."""

from typing import Any

from headloss.symbolic.definition.figures import Shape
from headloss.symbolic.language import (
    Dimension,
    Eq,
    exp,
    Max,
    Model,
    Ne,
    pi,
    Quantity,
    sqrt,
    Wall,
)
from headloss.symbolic.models._shared.choices import choice
from headloss.symbolic.models._shared.drawings import orifice_drawing
from headloss.symbolic.models._shared.fittings import beta, inch
from headloss.symbolic.models._shared.plates import A_o, d_o
from headloss.symbolic.models._shared.thin_plate import IN_LINE
from headloss.symbolic.quantities import A, d, Re

taps = Quantity(
    "taps",
    r"\mathit{taps}",
    "tappings: 1 corner, 2 flange, 3 at D and D/2",
    aliases=("tappings",),
    choices=("corner", "flange", "D and D/2"),
)
dP_m = Quantity(
    "dP_m",
    r"\Delta P_m",
    "differential pressure between the tappings",
    "Pa",
    aliases=("differential", "differential pressure", "measured differential"),
    kind="difference",
)
L_1 = Quantity("L_1", "L_1", "distance of the upstream tapping from the plate, in diameters")
L_2 = Quantity("L_2", "L_2'", "distance of the downstream tapping from the plate, in diameters")
M_2 = Quantity("M_2", "M_2'", "distance of the downstream tapping, in heights of the plate's rim")
A_Re = Quantity("A_Re", r"A_{\mathit{Re}}", "the standard's term A, for low Reynolds numbers")
C = Quantity("C", "C", "discharge coefficient")
C_small = Quantity("C_small", r"C_{\mathrm{small}}", "addition to C in a pipe below 71.12 mm")
loss_ratio = Quantity("loss_ratio", r"r_{\Delta}", "share of the differential that is lost")

TAPPINGS = {"corner": (0, 0), "flange": (inch / d, inch / d), "D and D/2": (1, 0.47)}


def plate_and_tappings(model: Model) -> None:
    model.input(d, d_o)
    choice(model, taps, 3)
    model.possible(d_o > 0)
    model.possible(d_o < d, reason="the hole must be smaller than the pipe")
    model.sample(d, 0.05, 1)
    model.sample(d_o, 0.1 * d, 0.75 * d)

    model.constant(inch, 0.0254)
    model.define(beta, d_o / d)
    model.define(A, pi * d**2 / 4)
    model.define(A_o, pi * d_o**2 / 4)
    for number, (label, (upstream, downstream)) in enumerate(TAPPINGS.items(), start=1):
        with model.branch(f"{label} tappings", Eq(taps, number)):
            model.define(L_1, upstream)
            model.define(L_2, downstream)
    model.define(M_2, 2 * L_2 / (1 - beta))
    model.define(C_small, 0.011 * (0.75 - beta) * Max(2.8 - d / inch, 0))


def reader_harris_gallagher(model: Model) -> Any:
    """The right side of the equation for C."""
    model.define(A_Re, (19000 * beta / Re) ** 0.8)
    return (
        0.5961
        + 0.0261 * beta**2
        - 0.216 * beta**8
        + 0.000521 * (1e6 * beta / Re) ** 0.7
        + (0.0188 + 0.0063 * A_Re) * beta**3.5 * (1e6 / Re) ** 0.3
        + (0.043 + 0.080 * exp(-10 * L_1) - 0.123 * exp(-7 * L_1))
        * (1 - 0.11 * A_Re)
        * (beta**4 / (1 - beta**4))
        - 0.031 * (M_2 - 0.8 * M_2**1.1) * beta**1.3
        + C_small
    )


def lost_share(model: Model) -> None:
    root = sqrt(1 - beta**4 * (1 - C**2))
    model.define(loss_ratio, (root - C * beta**2) / (root + C * beta**2))


def limits_of_use(model: Model) -> None:
    limit = "a limit of use in ISO 5167-2"
    model.valid(Re >= 5000, d_o >= 0.0125, reason=limit)
    model.valid((d >= 0.05) & (d <= 1), (beta >= 0.1) & (beta <= 0.75), reason=limit)
    model.valid(
        Eq(taps, 2) | (beta <= 0.56) | (Re >= 16000 * beta**2),
        reason=f"{limit}, for corner tappings and those at D and D/2",
    )
    model.valid(
        Ne(taps, 2) | (Re >= 170 * beta**2 * (25.4 * d / inch)),
        reason=f"{limit}, for flange tappings",
    )
    model.assume("The plate, the pipe's wall and its straight lengths meet the standard.")
    model.note(
        "In C_small the text of fluids has 0.11, and its code 0.011, which is taken. Below a "
        "Reynolds number of 3700, outside the standard, its code adds terms that are left out here."
    )


def meter_drawing() -> list[Shape]:
    return [
        *orifice_drawing(IN_LINE, [(4.9, 0.9)]),
        Wall([(3.9, 2), (3.9, 3.2)], mirrored=False),
        Wall([(6.1, 2), (6.1, 3.2)], mirrored=False),
        Dimension("dP_m", (6.1, 2.7), (3.9, 2.7)),
    ]
