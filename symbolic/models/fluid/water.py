from headloss.symbolic.language import Curve, Model, Plot, Quantity, sqrt
from headloss.symbolic.models._shared.series import power_series
from headloss.symbolic.models._shared.sources import IAPWS_IF97
from headloss.symbolic.quantities import mu, nu, P, rho, T

R = Quantity("R", "R", "specific gas constant of water", "J/(kg*K)")
P_star = Quantity("P_star", "P^{*}", "reducing pressure of region 1", "Pa")
T_star = Quantity("T_star", "T^{*}", "reducing temperature of region 1", "K")
pi_r = Quantity("pi_r", r"\pi_r", "reduced pressure")
tau = Quantity("tau", r"\tau", "inverse reduced temperature")
gamma = Quantity("gamma", r"\gamma", "reduced Gibbs free energy")
gamma_pi = Quantity("gamma_pi", r"\gamma_{\pi}", "slope of the Gibbs energy in reduced pressure")
v = Quantity("v", "v", "specific volume", "m^3/kg")

T_1 = Quantity("T_1", "T_1", "reducing temperature of region 4", "K")
P_1 = Quantity("P_1", "P_1", "reducing pressure of region 4", "Pa")
theta = Quantity("theta", r"\vartheta", "transformed temperature")
A = Quantity("A", r"A_{\mathrm{sat}}", "first coefficient of the saturation equation")
B = Quantity("B", r"B_{\mathrm{sat}}", "second coefficient of the saturation equation")
C = Quantity("C", r"C_{\mathrm{sat}}", "third coefficient of the saturation equation")
P_sat = Quantity("P_sat", r"P_{\mathrm{sat}}", "saturation pressure", "Pa", kind="absolute")

# Exponents I and J, and coefficient n, of each term of the Gibbs function.
GIBBS_TERMS = [
    (0, -2, "0.14632971213167"),
    (0, -1, "-0.84548187169114"),
    (0, 0, "-3.756360367204"),
    (0, 1, "3.3855169168385"),
    (0, 2, "-0.95791963387872"),
    (0, 3, "0.15772038513228"),
    (0, 4, "-0.016616417199501"),
    (0, 5, "0.00081214629983568"),
    (1, -9, "0.00028319080123804"),
    (1, -7, "-0.00060706301565874"),
    (1, -1, "-0.018990068218419"),
    (1, 0, "-0.032529748770505"),
    (1, 1, "-0.021841717175414"),
    (1, 3, "-5.283835796993e-05"),
    (2, -3, "-0.00047184321073267"),
    (2, 0, "-0.00030001780793026"),
    (2, 1, "4.7661393906987e-05"),
    (2, 3, "-4.4141845330846e-06"),
    (2, 17, "-7.2694996297594e-16"),
    (3, -4, "-3.1679644845054e-05"),
    (3, 0, "-2.8270797985312e-06"),
    (3, 6, "-8.5205128120103e-10"),
    (4, -5, "-2.2425281908e-06"),
    (4, -2, "-6.5171222895601e-07"),
    (4, 10, "-1.4341729937924e-13"),
    (5, -8, "-4.0516996860117e-07"),
    (8, -11, "-1.2734301741641e-09"),
    (8, -6, "-1.7424871230634e-10"),
    (21, -29, "-6.8762131295531e-19"),
    (23, -31, "1.4478307828521e-20"),
    (29, -38, "2.6335781662795e-23"),
    (30, -39, "-1.1947622640071e-23"),
    (31, -40, "1.8228094581404e-24"),
    (32, -41, "-9.3537087292458e-26"),
]

model = Model(
    "water",
    title="Liquid water",
    kind="fluid",
    source=IAPWS_IF97,
    description="""
        Density, viscosity and saturation pressure of liquid water. The density comes from the
        pressure derivative of the Gibbs function of IAPWS-IF97 region 1, the saturation pressure
        from region 4, and the viscosity from the 2008 formulation. Steam and ice are refused.
    """,
)

model.input(T)
model.input(P, default=101325)
model.possible(T >= 273.15, reason="colder water is ice; T is in kelvin, and 20 degC is 293.15 K")
model.possible(T <= 623.15, reason="the end of the liquid region of IAPWS-IF97")
model.possible(P <= 100e6, reason="the end of the liquid region of IAPWS-IF97")
model.possible(P >= P_sat, reason="at a lower pressure it is steam; P is absolute, in Pa")
model.sample(T, 273.15, 623.15)
model.sample(P, 5e4, 100e6)

model.constant(T_1, 1, "region 4")
model.constant(P_1, 1e6, "region 4")
model.define(
    theta, T / T_1 - 0.23855557567849 / (T / T_1 - 650.17534844798), "region 4", internal=True
)
model.define(A, theta**2 + 1167.0521452767 * theta - 724213.16703206, "region 4", internal=True)
model.define(
    B,
    -17.073846940092 * theta**2 + 12020.824702470 * theta - 3232555.0322333,
    "region 4",
    internal=True,
)
model.define(
    C,
    14.915108613530 * theta**2 - 4823.2657361591 * theta + 405113.40542057,
    "region 4",
    internal=True,
)
model.define(P_sat, P_1 * (2 * C / (-B + sqrt(B**2 - 4 * A * C))) ** 4, "region 4")

model.constant(R, 461.526)
model.constant(P_star, 16.53e6, "region 1")
model.constant(T_star, 1386, "region 1")
model.define(pi_r, P / P_star, "region 1", internal=True)
model.define(tau, T_star / T, "region 1", internal=True)
model.define(gamma, power_series(7.1 - pi_r, tau - 1.222, GIBBS_TERMS), "region 1", internal=True)
model.differentiate(gamma_pi, gamma, pi_r, "region 1")
model.define(v, R * T * gamma_pi / P_star, "region 1")
model.define(rho, 1 / v)

model.use("water_viscosity", {mu: "mu"}, T=T, rho=rho)
model.define(nu, mu / rho)
model.headline(rho, mu, nu, P_sat)

model.claim((rho > 570) & (rho < 1050))
model.claim_rises(rho, P)
model.claim_rises(P_sat, T)

curves = [Curve(f"{pressure} MPa", {"P": pressure * 1e6}) for pressure in (3, 20, 80)]
model.plot(
    Plot("v", "T", ("T", 273.15, 623.15), curves=curves),
    Plot("mu", "T", ("T", 273.15, 373), caption="At 1 atm."),
    Plot("P_sat", "T", ("T", 273.15, 623.15), {"P": 20e6}, log_y=True),
)
