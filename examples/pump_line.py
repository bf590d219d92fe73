"""A line of components, built from the built-in models."""

from headloss.language import Model, Quantity
from headloss.quantities import d, dH, dP, eps, g, nu, Q, rho

L = Quantity("L", "L", "length of the pipe", "m")
r = Quantity("r", "r", "radius of each bend", "m")
d_o = Quantity("d_o", "d_o", "bore of the restriction plate", "m")
dP_in = Quantity("dP_in", r"\Delta P_{\mathrm{in}}", "loss at the entrance", "Pa")
dP_pipe = Quantity("dP_pipe", r"\Delta P_{\mathrm{pipe}}", "loss in the straight pipe", "Pa")
dP_bend = Quantity("dP_bend", r"\Delta P_{\mathrm{bend}}", "loss in one bend", "Pa")
dP_plate = Quantity("dP_plate", r"\Delta P_{\mathrm{plate}}", "loss at the plate", "Pa")
dP_out = Quantity("dP_out", r"\Delta P_{\mathrm{out}}", "loss at the exit", "Pa")

model = Model(
    "pump_line",
    title="Line between two tanks",
    kind="system",
    description="""
        An entrance, a pipe with two right-angle bends and a restriction plate, and an exit.
        Each part brings its own rules, so an impossible or invalid part is reported.
    """,
)

model.input(d, L, r, d_o, Q, rho, nu)
model.input(eps, default=4.5e-5, notice="the roughness is that of new steel")
model.input(g, default=9.80665)
model.possible(g > 0)
model.sample(d, 0.02, 0.5)
model.sample(L, 1, 500)
model.sample(r, d, 5 * d)
model.sample(d_o, 0.3 * d, 0.8 * d)
model.sample(rho, 700, 1300)
model.sample(nu, 3e-7, 1e-5)
model.sample(Q, 100 * nu * d, 1e6 * nu * d)
model.sample(eps, 0, 0.01 * d)

flow = {"d": d, "Q": Q, "rho": rho, "nu": nu}
model.use("sharp_entrance", {dP_in: "dP"}, **flow)
model.use("straight_pipe", {dP_pipe: "dP"}, L=L, eps=eps, **flow)
model.use("rounded_bend", {dP_bend: "dP"}, r=r, alpha=90, eps=eps, **flow)
model.use("sharp_orifice", {dP_plate: "dP"}, d_o=d_o, **flow)
model.use("sharp_discharge", {dP_out: "dP"}, **flow)
model.define(dP, dP_in + dP_pipe + 2 * dP_bend + dP_plate + dP_out)
model.define(dH, dP / (rho * g))
model.headline(dP, dH)

model.assume("The parts lie far enough apart not to disturb each other.")
model.claim(dP > 0)
