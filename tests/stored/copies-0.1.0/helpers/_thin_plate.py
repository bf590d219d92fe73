"""What Rennels & Hudson's sharp, bevelled and rounded orifices share, in each arrangement.

The jet leaves into the same pipe, into another one, or into a reservoir. One formula serves all
three through b, the bore over the diameter downstream.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ..language import Model, pi, Quantity
from ..quantities import d, dH, dP, K, nu, Q
from ._fittings import beta, d_1, d_2, K_1, K_2, LOSS_NOT_STATIC
from ._pipe_flow import flow_inputs, losses
from ._thick_plate import A_o, d_o, K_o, Re_o, V_o

b = Quantity("b", "b", "bore over the diameter downstream")
s = Quantity("s", "s", "share of the full jet contraction that remains at this diameter ratio")


@dataclass(frozen=True)
class Arrangement:
    suffix: str
    title: str
    description: str
    pipes: tuple[Quantity, ...]


IN_LINE = Arrangement(
    "", "in a straight pipe", "The pipe has the same diameter on both sides.", (d,)
)
TRANSITION = Arrangement(
    "_transition", "in a transition", "The pipe changes diameter at the plate.", (d_1, d_2)
)
DISCHARGE = Arrangement(
    "_discharge", "discharging", "The plate ends the pipe, and the jet enters a reservoir.", (d,)
)


def thin_plate(model: Model, arrangement: Arrangement, edge: Callable[[Model], None]) -> None:
    """`edge` adds its own inputs, and defines lam and K_o from beta, b and s."""
    upstream = arrangement.pipes[0]
    model.input(*arrangement.pipes, d_o)
    model.possible(d_o > 0)
    model.possible(
        *(d_o < pipe for pipe in arrangement.pipes), reason="the hole is smaller than the pipe"
    )
    model.sample(upstream, 0.01, 2)
    model.sample(d_o, 0.05 * upstream, 0.9 * upstream)

    model.define(beta, d_o / upstream)
    if arrangement is TRANSITION:
        model.sample(d_2, 1.05 * d_o, 10 * d_o)
    model.define(b, 0 if arrangement is DISCHARGE else d_o / arrangement.pipes[-1])
    model.define(s, 1 - 0.215 * beta**2 - 0.785 * beta**5)
    edge(model)

    flow_inputs(model, bore=d_o)
    model.define(A_o, pi * d_o**2 / 4)
    model.define(V_o, Q / A_o)
    model.define(Re_o, V_o * d_o / nu)
    on_pipes = [K_1, K_2] if arrangement is TRANSITION else [K]
    for coefficient, ratio in zip(on_pipes, (beta, b), strict=False):
        model.define(coefficient, K_o / ratio**4)
    losses(model, K_o, V_o)
    model.headline(K_o, *on_pipes, dP, dH)

    model.valid(Re_o >= 1e4, reason="turbulent flow in the bore")
    model.assume("The flow is fully developed upstream of the plate.")
    model.claim(K_o > 0)
    if arrangement is not IN_LINE:
        model.note(LOSS_NOT_STATIC)
