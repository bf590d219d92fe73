"""The functions with which version 0.1.0's files made a thin plate, by way of today's."""

from collections.abc import Callable
from functools import partial

from ...built_ins import built_in
from ...language import Model
from .._shared.fittings import lam
from .._shared.thin_plate import (
    Arrangement,
    b,
    DISCHARGE,
    IN_LINE,
    plate_geometry,
    plate_losses,
    TRANSITION,
)
from ..orifice import bevelled_orifice as bevelled
from ..orifice import rounded_orifice as rounded
from ..orifice import sharp_orifice as sharp


def _ours(arrangement: Arrangement) -> Arrangement:
    """The arrangement may come from the user's own copy of its file."""
    known = {each.suffix: each for each in (IN_LINE, TRANSITION, DISCHARGE)}
    return known.get(arrangement.suffix, arrangement)


def thin_plate(model: Model, arrangement: Arrangement, edge: Callable[..., None]) -> None:
    """`edge` is a built-in one, or the user's own, which defines lam and K_o from beta, b and s."""
    arrangement = _ours(arrangement)
    if edge in (sharp.sharp_edge, bevelled.bevelled_edge, rounded.rounded_edge):
        edge(model, arrangement, expansion=(lam - b**2) ** 2)
    else:
        plate_geometry(model, arrangement)
        edge(model)
        plate_losses(model, arrangement)


def _orifice(family: str, edge: Callable[..., None], arrangement: Arrangement) -> Model:
    like = built_in(family + arrangement.suffix)
    model = Model(
        like.name,
        title=like.title,
        kind=like.kind,
        source=like.source,
        description=like.description,
    )
    thin_plate(model, arrangement, edge)
    return model


sharp_orifice = partial(_orifice, "sharp_orifice", sharp.sharp_edge)
bevelled_orifice = partial(_orifice, "bevelled_orifice", bevelled.bevelled_edge)
rounded_orifice = partial(_orifice, "rounded_orifice", rounded.rounded_edge)
