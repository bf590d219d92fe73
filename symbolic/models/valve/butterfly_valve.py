from headloss.symbolic.language import Curve, Eq, Model, Plot, Quantity, Solid, Wall
from headloss.symbolic.models._shared.choices import choice
from headloss.symbolic.models._shared.crane_valves import (
    by_size,
    f_T,
    n,
    note_sizes,
    open_valve,
    valve_losses,
)
from headloss.symbolic.models._shared.drawings import AXIS, diameter, FLOW, INFLOW
from headloss.symbolic.models._shared.sources import CRANE
from headloss.symbolic.quantities import d, K

style = Quantity(
    "style",
    r"\mathit{style}",
    "disc: 1 centric, 2 double offset, 3 triple offset",
    aliases=("valve style", "valve type"),
    choices=("centric", "double offset", "triple offset"),
)

model = Model(
    "butterfly_valve",
    title="Butterfly valve",
    kind="valve",
    source=CRANE,
    description="""
        A fully open butterfly valve, whose disc stays in the stream. The disc of a large valve
        blocks less of the pipe than that of a small one.
    """,
)

open_valve(model)
model.sample(d, 0.04, 0.7)
choice(model, style, 3, usual="the disc is centric")

# n for 2 to 8 in, 10 to 14 in, and 16 to 24 in
STYLES = {
    "centric": (45, 35, 25),
    "double offset": (74, 52, 43),
    "triple offset": (218, 96, 55),
}
for number, (label, lengths) in enumerate(STYLES.items(), start=1):
    with model.branch(label, Eq(style, number)):
        by_size(model, label, lengths)
model.define(K, n * f_T)
valve_losses(model)
model.reverse()

model.valid((d >= 0.04) & (d <= 0.61), reason="Crane's table is for nominal sizes of 2 to 24 in")
note_sizes(model, style >= 1)

model.draw(
    AXIS,
    INFLOW,
    Wall([(0, 1.5), (10, 1.5)]),
    Solid([(4, 0), (5.2, 0.25), (5.8, 0.25), (7, 0), (5.8, -0.25), (5.2, -0.25)], mirrored=False),
    diameter("d", 0.5, 1.5),
)
curves = [Curve(label, {"style": number}) for number, label in enumerate(STYLES, start=1)]
model.plot(Plot("K", "d", ("d", 0.05, 0.6), FLOW, curves, log_y=True))
