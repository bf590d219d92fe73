# A headloss model. This file is Python, and every command that names it runs it.
# It describes a valve; replace the quantities and the equations with your own.
from headloss.language import Model, Quantity, exact, pi
from headloss.quantities import A, K, Q, V, d, dP, rho

# A quantity has a code name, its LaTeX, a description and an SI unit (none for a ratio).
K_v = Quantity("K_v", "K_v", "flow coefficient: cubic metres an hour of water at 1 bar")
Q_1 = Quantity("Q_1", "Q_1", "one cubic metre an hour", "m^3/s")
P_1 = Quantity("P_1", "P_1", "one bar", "Pa")
rho_w = Quantity("rho_w", r"\rho_w", "density of the reference water", "kg/m^3")

model = Model(
    "valve",
    title="Valve with a known flow coefficient",
    source="Definition of the flow coefficient Kv",
    description="The loss across a valve grows with the square of the flow.",
)

# Inputs, and what is possible at all. Anything else is refused.
model.input(d, Q, K_v, rho)
model.possible(d > 0, Q >= 0, K_v > 0, rho > 0)

# The ranges over which checks sample the inputs.
model.sample(d, 0.01, 0.5)
model.sample(Q, 0, 10 * d**2)
model.sample(K_v, 1, 1000)
model.sample(rho, 700, 1300)

# The equations, as the page prints them. A third argument cites the equation's number.
model.constant(Q_1, exact(1) / 3600)
model.constant(P_1, 1e5)
model.constant(rho_w, 1000)
model.define(A, pi * d**2 / 4)
model.define(V, Q / A)
model.define(K, 2 * (P_1 / rho_w) * (A / (K_v * Q_1)) ** 2)
model.define(dP, K * rho * V**2 / 2)
model.headline(K, dP)

# Outside this range the user still gets the value, with a warning.
model.valid(V <= 10, reason="faster flow may cavitate")

# What must be true if the equations are right. `headloss audit` decides each claim.
model.claim(K > 0)
model.claim_falls(dP, K_v)
