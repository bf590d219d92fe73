from headloss.symbolic.language import (
    Curve,
    Eq,
    Guide,
    Min,
    Model,
    Plot,
    Quantity,
    Solid,
    sqrt,
    Wall,
)
from headloss.symbolic.models._shared.choices import choice
from headloss.symbolic.models._shared.crane_valves import (
    beta,
    by_size,
    f_T,
    K_full,
    n,
    note_sizes,
    open_valve,
    seat_input,
    stepped_seat,
    valve_losses,
)
from headloss.symbolic.models._shared.drawings import arc, AXIS, diameter, FLOW, INFLOW
from headloss.symbolic.models._shared.sources import CRANE
from headloss.symbolic.quantities import d, rho, V

style = Quantity(
    "style",
    r"\mathit{style}",
    "type: 1 swing with an inclined seat, 2 swing with a square seat, 3 lift, 4 Y-pattern lift, "
    "5 tilting disc at 5 degrees, 6 tilting disc at 15 degrees",
    aliases=("valve style", "valve type"),
    choices=(
        "swing with an inclined seat",
        "swing with a square seat",
        "lift",
        "Y-pattern lift",
        "tilting disc at 5 degrees",
        "tilting disc at 15 degrees",
    ),
)
c = Quantity("c", "c", "Crane's constant for the velocity that lifts the disc", "Pa^0.5")
V_min = Quantity("V_min", r"V_{\mathrm{min}}", "least velocity that opens the valve fully", "m/s")

model = Model(
    "check_valve",
    title="Check valve",
    kind="valve",
    source=CRANE,
    description="""
        A swing, lift or tilting-disc check valve that the flow holds fully open. A slower flow
        leaves the disc partly closed and loses more than this, so the result is flagged.
    """,
)

open_valve(model)
choice(model, style, 6)
seat_input(model)
model.sample(beta, Min(abs(style - 3.5), 1), 1)  # reduced for the two lift valves only

# c, and n. Three values of n are for 2 to 8 in, 10 to 14 in, and 16 to 48 in.
STYLES: dict[str, tuple[int, tuple[int, ...]]] = {
    "swing, inclined seat": (45, (100,)),
    "swing, square seat": (75, (50,)),
    "lift": (50, (600,)),
    "Y-pattern lift": (170, (55,)),
    "tilting disc at 5 degrees": (100, (40, 30, 20)),
    "tilting disc at 15 degrees": (40, (120, 90, 60)),
}
for number, (label, (lift, lengths)) in enumerate(STYLES.items(), start=1):
    with model.branch(label, Eq(style, number)):
        model.define(c, lift, internal=True)
        if len(lengths) == 1:
            model.define(n, lengths[0])
        else:
            by_size(model, label, lengths)
model.define(K_full, n * f_T)
stepped_seat(model)
model.define(V_min, c * beta**2 / sqrt(rho))
valve_losses(model)
model.no_reverse("it shuts against reverse flow, so no loss rises with that flow")

model.valid(V >= V_min, reason="the flow must hold the disc fully open; a smaller valve may do")
model.valid(
    Eq(beta, 1) | Eq(style, 3) | Eq(style, 4),
    reason="Crane gives a reduced seat for lift check valves only",
)
model.valid(
    (style <= 4) | ((d >= 0.04) & (d <= 1.22)),
    reason="Crane's tilting discs are for nominal sizes of 2 to 48 in",
)
note_sizes(model, style >= 5)
model.note(
    "For a reduced seat, the text of fluids lacks the factor beta before the bracket. Its code "
    "has it, and is followed."
)

model.draw(
    AXIS,
    INFLOW,
    Wall([(0, 1.2), (4, 1.2), (4, 2.3), (7.3, 2.3), (7.3, 1.2), (10, 1.2)], mirrored=False),
    Wall([(0, -1.2), (10, -1.2)], mirrored=False),
    Solid([(3.7, 1.2), (4, 1.2), (4, 0.9), (3.7, 0.9)]),
    Solid([(4.2, 1.6), (6.7, 1.15), (6.75, 1.4), (4.25, 1.85)], mirrored=False),
    Guide(arc((4.2, 1.6), 2.55, -90, -10)),
    diameter("d", 0.5, 1.2),
)
curves = [Curve(label, {"style": number}) for number, label in enumerate(STYLES, start=1)]
model.plot(Plot("K", "d", ("d", 0.05, 0.6), {**FLOW, "Q": 2}, curves, log_y=True))
