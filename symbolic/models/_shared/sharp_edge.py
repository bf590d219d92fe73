"""The sharp-edged orifice."""

from headloss.symbolic.language import Model
from headloss.symbolic.models._shared.drawings import orifice_drawing, plate_plot
from headloss.symbolic.models._shared.fittings import beta, lam
from headloss.symbolic.models._shared.sources import ORIFICE_TABLES
from headloss.symbolic.models._shared.thick_plate import K_o
from headloss.symbolic.models._shared.thin_plate import Arrangement, b, s, thin_plate


def sharp_edge(model: Model) -> None:
    model.define(lam, 1 + 0.622 * s)
    model.define(K_o, 0.0696 * (1 - beta**5) * lam**2 + (lam - b**2) ** 2)


def sharp_orifice(arrangement: Arrangement) -> Model:
    model = Model(
        "sharp_orifice" + arrangement.suffix,
        title=f"Sharp-edged orifice {arrangement.title}",
        kind="orifice",
        source=ORIFICE_TABLES,
        description=f"""
            A thin plate with one square-edged hole. The jet contracts freely, and most of the loss
            is its sudden expansion. {arrangement.description}
        """,
    )
    thin_plate(model, arrangement, sharp_edge)
    model.draw(*orifice_drawing(arrangement, [(4.9, 0.9), (5.1, 0.9)]))
    model.plot(plate_plot(arrangement))
    return model
