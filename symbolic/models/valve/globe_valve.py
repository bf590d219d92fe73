from headloss.symbolic.language import Arrow, Curve, Eq, Model, Plot, Quantity, Solid, Wall
from headloss.symbolic.models._shared.choices import choice
from headloss.symbolic.models._shared.crane_valves import (
    beta,
    f_T,
    K_full,
    n,
    open_valve,
    seat_input,
    stepped_seat,
    valve_losses,
)
from headloss.symbolic.models._shared.drawings import arc, diameter, FLOW
from headloss.symbolic.models._shared.sources import CRANE
from headloss.symbolic.quantities import K

style = Quantity(
    "style",
    r"\mathit{style}",
    "body: 1 straight, 2 Y-pattern, 3 angle",
    aliases=("valve style", "valve type"),
    choices=("straight", "Y-pattern", "angle"),
)

model = Model(
    "globe_valve",
    title="Globe or angle valve",
    kind="valve",
    source=CRANE,
    description="""
        A fully open globe valve: with its stem square to the pipe, with its stem at 45 degrees
        (Y-pattern), or in a body that turns the flow through a right angle.
    """,
)

open_valve(model)
choice(model, style, 3, usual="the valve has a straight body, with its stem square to the pipe")
seat_input(model)

STYLES = {"straight": 340, "Y-pattern": 55, "angle": 150}
for number, (label, length) in enumerate(STYLES.items(), start=1):
    with model.branch(label, Eq(style, number)):
        model.define(n, length)
model.define(K_full, n * f_T)
stepped_seat(model)
valve_losses(model)
model.no_reverse("its body differs in the two directions, and the source gives one loss")

model.claim(Eq(K, K_full), at={beta: 1}, note="a full seat adds nothing")
model.claim_falls(K, beta)
model.note(
    "For a reduced seat fluids has three forms of Crane's one formula. Its text lacks the factor "
    "beta before the bracket, and its code for these valves has 0.5 (1 - beta)^2. This is the form "
    "of its lift check valve, whose bracket is Crane's sudden contraction plus his enlargement."
)

model.draw(
    Wall([(0, 0.9), *arc((5, 0), 2.1, 154.6, 25.4), (10, 0.9)]),
    Wall([(3.1, 0.9), (3.9, 0), (4.3, 0)], mirrored=False),
    Wall([(5.7, 0), (6.1, 0), (6.9, -0.9)], mirrored=False),
    Solid([(4.2, 1.2), (4.4, 0.9), (5.6, 0.9), (5.8, 1.2)], mirrored=False),
    Wall([(5, 1.2), (5, 2.9), (4.2, 2.9), (5.8, 2.9)], mirrored=False),
    Arrow("Q", (1.8, 0), (2.8, 0)),
    diameter("d", 0.5, 0.9),
)
curves = [Curve(label, {"style": number}) for number, label in enumerate(STYLES, start=1)]
pipe = {**FLOW, "d": 0.1}
model.plot(Plot("K", "beta", ("beta", 0.5, 1), pipe, curves, "A 100 mm pipe.", log_y=True))
