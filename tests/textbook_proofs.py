"""Formulas as textbooks print them, on ranges that include their hard regions."""

from headloss.language import cos, Eq, exp, ln, Model, Ne, pi, Quantity, sqrt


def _model(name, **ranges):
    model, inputs = Model(name), [Quantity(key, key, key) for key in ranges]
    model.input(*inputs)
    for quantity, ends in zip(inputs, ranges.values(), strict=True):
        model.sample(quantity, *ends)
    return model, *inputs


def _quantities(names):
    return [Quantity(key, key, key) for key in names.split()]


(z,) = _quantities("z")


def _giving(model, formula=None):
    if formula is not None:
        model.define(z, formula)
    model.headline(z)
    return model


def ergun():
    model, u, e, d, mu, rho = _model(
        "ergun", u=(0, 5), e=(0.3, 0.7), d=(1e-4, 0.05), mu=(1e-5, 1), rho=(0.5, 2000)
    )
    viscous = 150 * mu * (1 - e) ** 2 * u / (e**3 * d**2)
    return _giving(model, viscous + 1.75 * rho * (1 - e) * u**2 / (e**3 * d))


def peng_robinson():
    model, Tr, Pr, omega = _model("peng_robinson", Tr=(1.05, 3), Pr=(0.01, 10), omega=(0, 0.4))
    kappa, alpha, A, B = _quantities("kappa alpha A B")
    model.define(kappa, 0.37464 + 1.54226 * omega - 0.26992 * omega**2)
    model.define(alpha, (1 + kappa * (1 - sqrt(Tr))) ** 2)
    model.define(A, 0.45724 * alpha * Pr / Tr**2)
    model.define(B, 0.0778 * Pr / Tr)
    cubic = z**3 - (1 - B) * z**2 + (A - 3 * B**2 - 2 * B) * z - (A * B - B**2 - B**3)
    model.solve(z, Eq(cubic, 0), between=(B, 5), start=1)
    return _giving(model)


def manning():
    model, Q, n, S, b, m = _model(
        "manning", Q=(0.01, 100), n=(0.01, 0.05), S=(1e-4, 0.05), b=(1, 20), m=(0, 3)
    )
    area, perimeter = (b + m * z) * z, b + 2 * z * sqrt(1 + m**2)
    flow = area * (area / perimeter) ** (2 / 3) * sqrt(S) / n
    model.solve(z, Eq(Q, flow), between=(0, 1000), start=1)
    return _giving(model)


def parallel_pipes():
    model, Q, L_1, L_2, d_1, d_2 = _model(
        "parallel_pipes", Q=(0.01, 1), L_1=(10, 1e3), L_2=(10, 1e3), d_1=(0.1, 0.5), d_2=(0.1, 0.5)
    )
    Q_2, h_1, h_2 = _quantities("Q_2 h_1 h_2")
    model.solve(z, Eq(h_1, h_2), between=(0, Q), start=Q / 2)
    model.define(Q_2, Q - z)
    model.define(h_1, 0.02 * L_1 / d_1 * (z / (pi * d_1**2 / 4)) ** 2 / (2 * 9.81))
    model.define(h_2, 0.02 * L_2 / d_2 * (Q_2 / (pi * d_2**2 / 4)) ** 2 / (2 * 9.81))
    return _giving(model)


def log_mean():
    model, a, b = _model("log_mean", a=(1, 200), b=(1, 200))
    with model.branch("unequal", Ne(a, b)):
        model.define(z, (a - b) / ln(a / b))
    with model.branch("equal", Eq(a, b)):
        model.define(z, a)
    return _giving(model)


def log_mean_with_a_series():
    model, a, b = _model("log_mean_with_a_series", a=(1, 200), b=(1, 200))
    (r,) = _quantities("r")
    model.define(r, (a - b) / b)
    with model.branch("apart", abs(r) >= 1e-4):
        model.define(z, (a - b) / ln(a / b))
    with model.branch("close", abs(r) < 1e-4):
        model.define(z, b * (1 + r / 2 - r**2 / 12 + r**3 / 24))
    return _giving(model)


def effectiveness():
    model, N, C = _model("effectiveness", N=(0.01, 10), C=(0, 1))
    with model.branch("unbalanced", C < 1):
        model.define(z, (1 - exp(-N * (1 - C))) / (1 - C * exp(-N * (1 - C))))
    with model.branch("balanced", C >= 1):
        model.define(z, N / (1 + N))
    return _giving(model)


def nozzle():
    model, r, k = _model("nozzle", r=(0.5, 1), k=(1.1, 1.67))
    return _giving(model, sqrt(2 * k / (k - 1) * (r ** (2 / k) - r ** ((k + 1) / k))))


def versine():
    model, x = _model("versine", x=(-1, 1))
    return _giving(model, (1 - cos(x)) / x**2)


def quadratic():
    model, a, b, c = _model("quadratic", a=(0.1, 10), b=(1, 1e6), c=(-10, -1e-3))
    return _giving(model, (-b + sqrt(b**2 - 4 * a * c)) / (2 * a))


def effectiveness_with_a_series():
    """The gap between its branches depends on N."""
    model, N, C = _model("effectiveness_with_a_series", N=(0.1, 5), C=(0, 1))
    x = N * (1 - C)
    with model.branch("unbalanced", 1 - C > 1e-4):
        model.define(z, (1 - exp(-x)) / (1 - C * exp(-x)))
    with model.branch("nearly balanced", 1 - C <= 1e-4):
        gain = N * (1 - x / 2 + x**2 / 6 - x**3 / 24)
        model.define(z, gain / (1 + C * gain))
    return _giving(model)
