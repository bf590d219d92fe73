"""Small models of the kinds that a proof must get right, each with the one output z."""

from support import x, y, z

from headloss.language import (
    acos,
    acosh,
    asin,
    asinh,
    atan,
    atan2,
    atanh,
    cos,
    cosh,
    Eq,
    erf,
    exact,
    exp,
    expm1,
    floor,
    ln,
    log1p,
    log10,
    Max,
    Min,
    Model,
    pi,
    Quantity,
    sign,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)


def ranged(expression=None, xs=(1, 2), ys=(1, 2), name="formula"):
    model = Model(name)
    model.input(x, y)
    model.sample(x, *xs)
    model.sample(y, *ys)
    if expression is not None:
        model.define(z, expression)
    return model


def split(condition, first, opposite, second, xs=(1, 2), ys=(1, 2), jump=False):
    model = ranged(None, xs, ys)
    with model.branch("first", condition):
        model.define(z, first)
    with model.branch("second", opposite):
        model.define(z, second)
    if jump:
        model.jump(z, "first", "second", "It is so.")
    return model


def solved(left, right, between, xs=(1, 2), ys=(1, 2), start=1):
    model = ranged(None, xs, ys)
    model.solve(z, Eq(left, right), between=between, start=start)
    return model


def looped(first, second):
    """The flow x splits into z and the rest, whose losses are equal."""
    model, loss = ranged(), Quantity("loss", "h", "loss")
    model.define(loss, second(x - z))
    model.solve(z, Eq(first(z), loss), between=(0, x), start=x / 2)
    return model


def smooth_pipe():
    """Its constant is folded with ln(10), and halved in the second derivative."""
    model = ranged(None, (1e3, 1e7))
    equation = Eq(1 / sqrt(z), 1.93 * log10(x * sqrt(z)) - 0.537)
    model.solve(z, equation, between=(1e-3, 1), start=0.02, iterate_on=1 / sqrt(z))
    return model


def table(axes, cells, xs=(1, 2), ys=(1, 2)):
    model = ranged(None, xs, ys)
    model.interpolate(z, axes, cells)
    return model


def optional():
    model = Model("formula")
    model.input(x)
    model.input(y, optional=True)
    model.sample(x, 1, 2)
    model.sample(y, 1, 2)
    model.define(z, x / 3 + y)
    return model


# Each has a bound below the first figure relative, or else below the second absolute.
PROVABLE = {
    "crossing zero": (lambda: ranged(x * y - x / 3, (-3, 3), (-3, 3)), None, 3e-15),
    "softplus": (lambda: ranged(ln(1 + exp(x)), (-8, 8)), 1e-12, None),
    "Haaland": (
        lambda: ranged((-1.8 * log10((y / 3.7) ** 1.11 + 6.9 / x)) ** -2, (4e3, 1e8), (0, 0.05)),
        1e-14,
        None,
    ),
    "Churchill": (
        lambda: ranged(
            8
            * (
                (8 / x) ** 12
                + ((2.457 * ln(1 / ((7 / x) ** 0.9 + 0.27 * y))) ** 16 + (37530 / x) ** 16) ** -1.5
            )
            ** (1 / exact(12)),
            (100, 1e8),
            (0, 0.05),
        ),
        2e-14,
        None,
    ),
    "waves": (lambda: ranged(sin(x) * cos(pi * y) + tan(x / 300), (-400, 400)), None, 5e-14),
    "inverses": (lambda: ranged(atan(x * y) + asin(x / 3) + acos(x / 3.5), (-3, 3)), None, 1e-7),
    "hyperbolics": (lambda: ranged(sinh(x) + cosh(y) * tanh(x) + erf(x), (-3, 3)), None, 2e-14),
    "their inverses": (lambda: ranged(asinh(x) + acosh(1 + y) + atanh(x / 3)), 3e-15, None),
    "expm1 and log1p": (lambda: ranged(expm1(x * y) * log1p(x / 3), (1e-9, 2)), 5e-15, None),
    "any power": (lambda: ranged(x**y, (0, 1e3), (0.5, 3)), None, 2e-5),
    "kinks": (lambda: ranged(Max(x / 3, y) * abs(x - 1.1) + Min(x, 0.3 * y), (-3, 9)), None, 2e-14),
    "signed power": (lambda: ranged(x * abs(x) ** 0.852 * y, (-3, 3)), None, 3e-14),
    "a circle": (lambda: ranged(sqrt(1 - x**2), (-2, 2)), None, 3e-8),
    "a difference": (lambda: ranged(sqrt(2 * (x - y)), (1, 2), (0, x)), None, 1e-14),
    "a range that reads": (lambda: ranged(1 / (y - x), (1, 2), (x + 1, x + 3)), 1e-15, None),
    "near underflow": (lambda: ranged(x * y / 3, (1e-310, 1e-300)), 1e-12, None),
    "underflow": (lambda: ranged(x * y, (1e-200, 1e-150), (1e-200, 1e-150)), None, 1e-315),
    "far exponentials": (lambda: ranged(exp(-x) * y, (0, 2000)), None, 2e-15),
    "sign": (lambda: ranged(sign(x) * y / 3, (-1, 1)), 3e-16, None),
    "floor": (lambda: ranged(floor(x) + y / 3, (0, 9)), 1e-15, None),
    "atan2": (lambda: ranged(atan2(y, x), (0.1, 9), (-9, 9)), None, 1e-15),
    "a ratio's boundary": (
        lambda: split(x / y < 1.3, (x / y) ** 2, x / y >= 1.3, 1.3 * x / y),
        2e-15,
        None,
    ),
    "a sum's boundary": (
        lambda: split(x + y < 3.1, x + y + 1, x + y >= 3.1, 2 * (x + y) - 2.1),
        2e-15,
        None,
    ),
    "an inexact limit": (lambda: split(x < 1.4, x * x, x >= 1.4, 1.4 * x), 1e-15, None),
    "an exact jump": (lambda: split(x <= 1.5, x / 3, x > 1.5, y * 7), 3e-16, None),
    "a one-way table": (lambda: table({x: [1, 1.2, 1.7, 2]}, [1.35, 1.22, 1.1, 0.3]), 5e-15, None),
    "a two-way table": (
        lambda: table({x: [1, 1.2, 2], y: [1, 1.7, 2]}, [[1, 2, 3], [2.5, 2.7, 4], [3, 5, 9]]),
        1e-14,
        None,
    ),
    "a table with a step": (
        lambda: table({x / y: [0.3, 0.9, 0.90001, 3]}, [-9, 2, 9, 8]),
        None,
        1e-7,
    ),
    "a smooth pipe's root": (smooth_pipe, 5e-15, None),
    "a normal depth": (
        lambda: solved(y * z * (y * z / (y + 2 * z)) ** (2 / 3), x, (1e-3, 999), (1, 99), (1, 20)),
        1e-11,
        None,
    ),
    "a cubic's root": (lambda: solved(z**3 + y * z, x, (1e-3, 10)), 5e-15, None),
    "Kepler's equation": (lambda: solved(z - y * sin(z), x, (0, 4), ys=(0, 0.5)), 1e-14, None),
    "a root with a kink": (
        lambda: solved(z**2 + 5 * Max(z - 1, 0), x, (0.1, 9), (0.5, 2)),
        1e-12,
        None,
    ),
    "from zero": (lambda: ranged(x**1.852 * y + sin(x) * sqrt(x), (0, 2)), 3e-13, None),
    "two inputs through zero": (lambda: ranged(x * tanh(y) / 3, (-1, 1), (-1, 1)), 2e-15, None),
    "a logarithm's zero": (lambda: ranged(sqrt(-expm1(y * ln(x))), (0.5, 1)), 2e-15, None),
    "a removable pole": (lambda: ranged((x - y) / log1p((x - y) / y)), 3e-15, None),
    "a pole at a double": (lambda: ranged(y / (x - 1.5)), 3e-16, None),
    "a loop": (lambda: looped(lambda q: y * q**2, lambda q: 3 * q**2), 2e-14, None),
    "a loop of powers": (lambda: looped(lambda q: y * q**1.852, lambda q: q**1.852), 2e-14, None),
    "a depth from zero": (
        lambda: solved(z * (z / (y + 2 * z)) ** (2 / 3), x, (0, 99)),
        1e-13,
        None,
    ),
    "an optional input": (optional, 3e-16, None),
}
