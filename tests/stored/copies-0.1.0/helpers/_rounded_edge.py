"""The round-edged orifice."""

from ..language import Arrow, Curve, Eq, Model, sqrt
from ._drawings import arc, orifice_drawing, plate_plot
from ._fittings import beta, lam, r, r_ratio
from ._sources import FLUIDS
from ._thick_plate import d_o, K_o
from ._thin_plate import Arrangement, b, s, thin_plate


def rounded_edge(model: Model) -> None:
    model.input(r)
    model.possible(r >= 0)
    model.sample(r, 0, d_o)

    x = r_ratio
    model.define(x, r / d_o)
    model.define(lam, 1 + 0.622 * (1 - 0.30 * sqrt(x) - 0.70 * x) ** 4 * s)
    model.define(
        K_o,
        0.0696 * (1 - 0.569 * x) * (1 - sqrt(x) * beta) * (1 - beta**5) * lam**2
        + (lam - b**2) ** 2,
    )

    model.valid(x <= 1, reason="the range of the formula")
    model.claim(Eq(lam, 1 + 0.622 * s), at={r: 0}, note="no rounding is the sharp edge")
    model.note(
        "The formula is the rounded contraction's, with the jet expanding to the pipe downstream. "
        "Published values confirm it for discharge into a reservoir only."
    )


def rounded_orifice(arrangement: Arrangement) -> Model:
    model = Model(
        "rounded_orifice" + arrangement.suffix,
        title=f"Round-edged orifice {arrangement.title}",
        kind="orifice",
        source=FLUIDS,
        description=f"""
            A plate whose hole is rounded on the upstream side. With a radius of one bore the jet
            no longer contracts. {arrangement.description}
        """,
    )
    thin_plate(model, arrangement, rounded_edge)
    model.draw(
        *orifice_drawing(arrangement, arc((5.1, 1.7), 0.8, 180, 270)),
        Arrow("r", (3.8, 0.5), (4.53, 1.13)),
    )
    curves = [Curve(f"r* = {ratio}", {"r": ratio * 0.01}) for ratio in (0.05, 0.2, 0.7)]
    model.plot(plate_plot(arrangement, curves))
    return model
