from headloss.symbolic.language import (
    Arrow,
    Curve,
    Eq,
    log10,
    Model,
    oo,
    Plot,
    Quantity,
    sqrt,
    Wall,
)
from headloss.symbolic.models._shared.drawings import AXIS
from headloss.symbolic.models._shared.sources import HYDRAUCALC
from headloss.symbolic.quantities import f, Re

rel_roughness = Quantity(
    "rel_roughness",
    r"\varepsilon_r",
    "roughness of the wall over the diameter",
    aliases=("relative roughness", "eps/d", "e/d"),
)

model = Model(
    "colebrook",
    title="Colebrook-White friction factor",
    kind="friction",
    source=HYDRAUCALC,
    description="""
        The Darcy friction factor of fully developed turbulent flow in a round pipe, from smooth to
        fully rough walls. This is the root of the implicit equation, not an approximation to it.
    """,
)

model.input(Re, rel_roughness)
model.possible(Re > 0, rel_roughness >= 0)
model.possible(rel_roughness < 3.7, reason="the equation has no root beyond")
model.sample(Re, 2e3, 1e9)
model.sample(rel_roughness, 0, 0.1)

model.solve(
    f,
    Eq(1 / sqrt(f), -2 * log10(rel_roughness / 3.7 + 2.51 / (Re * sqrt(f)))),
    "eq. 3.6",
    between=(1e-6, 1e30),
    iterate_on=1 / sqrt(f),
    start=5.5,
)

model.valid(Re >= 4000, reason="the flow must be turbulent")
model.valid(rel_roughness <= 0.1)
model.valid(Re <= 1e12)
model.accuracy(f, ulps=8, where=(Re >= 2e3) & (Re <= 1e9) & (rel_roughness <= 0.1))

model.claim(f > 0)
model.claim_falls(f, Re)
model.claim_rises(f, rel_roughness)
model.claim_limit(
    f,
    1 / (2 * log10(rel_roughness / 3.7)) ** 2,
    as_input=Re,
    tends_to=oo,
    where=rel_roughness > 0,
    note="the fully rough law",
)
model.note(
    "The sheets print the equation solved for f, with 'log' for the logarithm to base 10. Squaring "
    "admits a second, false root, so the form in the reciprocal square root is used here."
)
model.note("The sheets give no range. The limits of validity are this project's choice.")

model.draw(
    AXIS, Arrow("Re", (1.9, 0), (3.1, 0)), Wall([(x / 4, 1.2 + 0.1 * (x % 2)) for x in range(41)])
)
curves = [
    Curve(f"ε/d = {ratio:g}", {"rel_roughness": ratio})
    for ratio in (0, 1e-5, 1e-4, 1e-3, 1e-2, 0.05)
]
model.plot(
    Plot("f", "Re", ("Re", 4e3, 1e8), {}, curves, "The Moody chart.", log_x=True, log_y=True)
)
