"""The bevel-edged orifice."""

from headloss.symbolic.language import (
    Angle,
    cos,
    Curve,
    Dimension,
    Eq,
    Guide,
    Model,
    pi,
    Quantity,
    sin,
    sqrt,
)
from headloss.symbolic.models._shared.drawings import orifice_drawing, plate_plot
from headloss.symbolic.models._shared.fittings import beta, C_b, l_ratio, lam, length
from headloss.symbolic.models._shared.sources import ENG_CALCULATIONS
from headloss.symbolic.models._shared.thick_plate import d_o, K_o
from headloss.symbolic.models._shared.thin_plate import Arrangement, b, s, thin_plate

psi = Quantity(
    "psi", r"\psi", "angle between the bevel and the axis", "deg", aliases=("angle", "bevel angle")
)


def bevelled_edge(model: Model) -> None:
    model.input(length, psi)
    model.possible(length >= 0, psi >= 0, psi <= 90)
    model.sample(length, 0, d_o)
    model.sample(psi, 0, 90)

    x = l_ratio
    model.define(x, length / d_o)
    model.define(C_b, (1 - psi / 90) * (psi / 90) ** (1 / (2 + x)))
    model.define(lam, 1 + 0.622 * (1 - C_b * x ** ((1 - x**0.25) / 2)) * s)
    model.define(
        K_o,
        0.0696 * (1 - C_b * x) * (1 - 0.42 * sqrt(x) * beta**2) * (1 - beta**5) * lam**2
        + (lam - b**2) ** 2,
    )
    model.erratum(
        K_o,
        0.0696 * (1 - C_b * x) * (1 + 0.42 * sqrt(x) * beta**2) * (1 - beta**5) * lam**2
        + (lam - b**2) ** 2,
        "The source prints +0.42. Only the minus sign fits the published tables.",
    )

    # The source's beta <= 1/(1 + 2 x tan psi), multiplied out so that it has a value at 90 degrees.
    model.valid(
        2 * x * beta * sin(pi * psi / 180) <= (1 - beta) * cos(pi * psi / 180),
        reason="the bevel must end inside the pipe",
    )
    model.valid(x <= 1, reason="the range of the published tables")
    model.claim(Eq(lam, 1 + 0.622 * s), at={length: 0}, note="no bevel is the sharp edge")


def bevelled_orifice(arrangement: Arrangement) -> Model:
    model = Model(
        "bevelled_orifice" + arrangement.suffix,
        title=f"Bevel-edged orifice {arrangement.title}",
        kind="orifice",
        source=ENG_CALCULATIONS,
        description=f"""
            A plate whose hole is bevelled on the upstream side, which lessens the contraction of
            the jet. {arrangement.description}
        """,
    )
    thin_plate(model, arrangement, bevelled_edge)
    model.draw(
        *orifice_drawing(arrangement, [(4.2, 1.5), (5.1, 0.9)]),
        Dimension("l", (4.2, 2), (5.1, 2), offset=0.5),
        Guide([(3.2, 0.9), (5.1, 0.9)]),
        Angle("psi", (5.1, 0.9), 1.4, 146, 180),
    )
    bevels = ((5, 1), (20, 0.5), (45, 0.5))
    curves = [
        Curve(f"ψ = {angle}°, l* = {x}", {"psi": angle, "l": x * 0.01}) for angle, x in bevels
    ]
    model.plot(plate_plot(arrangement, curves))
    return model
