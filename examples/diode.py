"""A model from another field: a diode and a resistor in series. Its equation is implicit."""

from headloss.language import Curve, Eq, ln, Model, Plot, Quantity

U = Quantity("U", "U", "voltage across the diode and the resistor", "V")
R = Quantity("R", "R", "series resistance", "ohm")
I_s = Quantity("I_s", "I_s", "saturation current", "A")
n = Quantity("n", "n", "ideality factor")
T = Quantity("T", "T", "absolute temperature", "K")
k_B = Quantity("k_B", "k_B", "Boltzmann constant", "J/K")
e = Quantity("e", "e", "elementary charge", "C")
U_T = Quantity("U_T", "U_T", "thermal voltage", "V")
current = Quantity("I", "I", "current", "A")
U_d = Quantity("U_d", "U_d", "voltage across the diode", "V")

model = Model(
    "diode",
    title="Diode with a series resistor",
    kind="electrical",
    source="Shockley diode equation",
    description="The current through a forward-biased junction behind a resistor.",
)

model.input(U, R, I_s)
model.input(n, default=1)
model.input(T, default=300)
model.possible(U > 0, R > 0, I_s > 0, n > 0, T > 0)
model.sample(U, 1, 24)
model.sample(R, 10, 1e5)
model.sample(I_s, 1e-15, 1e-9)
model.sample(n, 1, 2)
model.sample(T, 250, 400)

model.constant(k_B, 1.380649e-23)
model.constant(e, 1.602176634e-19)
model.define(U_T, k_B * T / e)
model.solve(
    current,
    Eq(current, (U - n * U_T * ln(1 + current / I_s)) / R),
    between=(0, U / R),
    start=U / (2 * R),
)
model.define(U_d, U - current * R)
model.headline(current, U_d)

model.claim_rises(current, U)
model.claim_falls(current, R)

curves = [Curve(f"{ohms} ohm", {"R": ohms}) for ohms in (100, 1000)]
model.plot(Plot("I", "U", ("U", 0.3, 3), {"I_s": 1e-12}, curves))
