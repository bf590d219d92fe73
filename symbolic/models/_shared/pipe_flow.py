"""What every component in a pipe has in common: the flow, the fluid, and the losses from K."""

from headloss.symbolic.language import Eq, Model, Quantity
from headloss.symbolic.quantities import dH, dP, eps, G, g, nu, Q, rho, W_h


def flow_inputs(model: Model, bore: Quantity) -> None:
    """The flow and the fluid. Q is sampled for Reynolds numbers of about 4e3 to 1e7 in `bore`."""
    model.input(Q, rho, nu)
    model.possible(Q >= 0, rho > 0, nu > 0)
    model.sample(rho, 1, 2000)
    model.sample(nu, 1e-7, 1e-4)
    model.sample(Q, 3e3 * nu * bore, 1e7 * nu * bore)


def roughness_input(model: Model, bore: Quantity) -> None:
    model.input(eps, default=0, notice="any friction is that of a smooth wall")
    model.possible(eps >= 0)
    model.sample(eps, 0, 0.05 * bore)


def gravity_input(model: Model) -> None:
    model.input(g, default=9.80665)
    model.possible(g > 0)
    model.sample(g, 9.7, 9.9)


def losses(model: Model, K: Quantity, V: Quantity, *, with_friction: bool = False) -> None:
    """The losses of pressure, head and power for a coefficient K on the velocity V.

    A friction factor has no value without flow, so a K that holds one needs that case spelt out.
    """
    gravity_input(model)
    model.define(G, Q * rho)

    def from_coefficient() -> None:
        model.define(dP, K * (rho * V**2 / 2))
        model.define(dH, K * (V**2 / (2 * g)))

    if with_friction:
        with model.branch("flow", Q > 0):
            from_coefficient()
        with model.branch("no flow", Eq(Q, 0)):
            model.define(dP, 0)
            model.define(dH, 0)
    else:
        from_coefficient()
    model.define(W_h, dP * Q)


def head_and_power(model: Model) -> None:
    """For a model that gives dP itself."""
    gravity_input(model)
    model.define(G, Q * rho)
    model.define(dH, dP / (rho * g))
    model.define(W_h, dP * Q)
