"""Formulas as books print them, each with points in and around the region where it cancels.

A formula is written once, as text: headloss reads it with its own functions, and the judge with
mpmath's at 400 digits.
"""

import math

import mpmath
import sympy

from headloss import language
from headloss.language import Eq, Model, Piecewise, Quantity

MP = mpmath.MPContext()
MP.dps = 400
_FUNCTIONS = "sqrt exp ln log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf pi"
_OURS = {key: getattr(language, key) for key in _FUNCTIONS.split()}
_OURS |= {"R": sympy.Rational, "unless": lambda a, b, x, y: Piecewise((x, Eq(a, b)), (y(), True))}
_JUDGES = {key: getattr(MP, key) for key in _FUNCTIONS.split()}
_JUDGES |= {"R": lambda p, q: MP.mpf(p) / q, "unless": lambda a, b, x, y: x if a == b else y()}

SMALL = [m * 10.0**-e for e in (30, 20, 16, 12, 8, 5, 3, 1) for m in (1, 3.7)]
TINY = [*SMALL, *(-x for x in SMALL[1::2])]
LARGE = [m * 10.0**e for e in (0, 2, 4, 6, 9, 12, 15) for m in (2, 7.3)]
NEAR_ONE = [1 + s * 2.0**-n for n in (53, 52, 45, 30, 20, 10, 2) for s in (1, -1)]
BELOW_ONE = [x for x in NEAR_ONE if x < 1]


def _x(values):
    return [{"x": x} for x in values]


_STEPS = [{"x": x, "e": e} for x in (0.3, 1.0, 25.0) for e in TINY[::3]]
_QUADRATICS = [{"a": 1.5, "b": s * b, "c": 0.3} for b in LARGE for s in (1, -1)]
_EXCHANGERS = [{"p": 60.8, "q": 44.8, "r": 27.4, "s": 11.4}]
_EXCHANGERS += [{"p": 60.0 + n / 10, "q": 44.8, "r": 26.6 + n / 10, "s": 11.4} for n in range(12)]

ENGINEERING = {
    "log_mean": (
        "unless(a, b, a, lambda: (a - b)/ln(a/b))",
        [{"a": 60.8 - 44.8, "b": 27.4 - 11.4}, *({"a": 16.3 * x, "b": 16.3} for x in NEAR_ONE)],
    ),
    "four_temperatures": (
        "unless(p - q, r - s, p - q, lambda: ((p - q) - (r - s))/ln((p - q)/(r - s)))",
        _EXCHANGERS,
    ),
    "effectiveness": (
        "unless(C, 1, N/(1 + N), lambda: (1 - exp(-N*(1 - C)))/(1 - C*exp(-N*(1 - C))))",
        [{"N": n, "C": c} for n in (1e-9, 0.2, 4.0) for c in (0.3 / (0.1 * 3), 1.0, *BELOW_ONE)],
    ),
    "nozzle": (
        "sqrt(2*k/(k - 1)*(r**(2/k) - r**((k + 1)/k)))",
        [{"k": 1.4, "r": r} for r in (1.0, *BELOW_ONE)],
    ),
    "expansion_factor": (
        "sqrt(k/(k - 1)*r**(2/k)*(1 - r**((k - 1)/k))/(1 - r))",
        [{"k": 1.4, "r": r} for r in BELOW_ONE],
    ),
    "annuity": ("((1 + i)**n - 1)/i", [{"i": i, "n": 12.5} for i in TINY]),
    "variance": (
        "(a**2 + b**2 + c**2)/3 - ((a + b + c)/3)**2",
        [{"a": 0.3, "b": 0.3 + x, "c": 0.3 - x / 3} for x in SMALL[6:]],
    ),
    "law_of_cosines": (
        "sqrt(a**2 + b**2 - 2*a*b*cos(c))",
        [{"a": 0.3, "b": 0.3 + x, "c": x} for x in SMALL[6:]],
    ),
    "langevin": ("1/tanh(x) - 1/x", _x(SMALL[6:])),
    "segment": ("(x - sin(x))/x**3", _x(TINY)),
    "series_left": ("(sin(x) - x + x**3/6)/x**5", _x(SMALL[8:])),
    "lorentz": ("1/sqrt(1 - x**2) - 1", _x(TINY)),
    "inverses": ("(asin(x) - atanh(x))/(asinh(x) - sinh(x))", _x(SMALL[6:])),
    "arcs": ("acos(1/(1 + x)) + acosh(1 + x) + log10(cosh(x))", _x(SMALL)),
}
# Chapter 3 of Hamming's "Numerical Methods for Scientists and Engineers", by Herbie's names.
HAMMING = {
    "sqrt2": ("sqrt(x + 1) - sqrt(x)", _x(LARGE)),
    "isqrt2": ("1/sqrt(x) - 1/sqrt(x + 1)", _x(LARGE)),
    "frac2": ("1/(x + 1) - 1/x", _x(LARGE)),
    "frac3": ("1/(x + 1) - 2/x + 1/(x - 1)", _x(LARGE)),
    "cbrt2": ("(x + 1)**R(1, 3) - x**R(1, 3)", _x(LARGE)),
    "nthrt2": ("(x + 1)**(1/n) - x**(1/n)", [{"x": x, "n": n} for x in LARGE for n in (5, 1e6)]),
    "log2": ("ln(x + 1) - ln(x)", _x(LARGE)),
    "atan2": ("atan(x + 1) - atan(x)", _x(LARGE)),
    "sin2": ("sin(x + e) - sin(x)", _STEPS),
    "cos2": ("cos(x + e) - cos(x)", _STEPS),
    "tan2": ("tan(x + e) - tan(x)", _STEPS),
    "tanhf": ("(1 - cos(x))/sin(x)", _x(TINY)),
    "versine": ("(1 - cos(x))/x**2", _x([*TINY, 2 * math.pi])),
    "invcot": ("1/x - 1/tan(x)", _x(SMALL[4:])),
    "sintan": ("(x - sin(x))/(x - tan(x))", _x(SMALL[4:])),
    "exp1": ("exp(x) - 1", _x(TINY)),
    "exp2": ("exp(x) - 2 + exp(-x)", _x(TINY)),
    "expax": ("exp(a*x) - 1", [{"a": 0.7, "x": x} for x in TINY]),
    "expq2": ("exp(x)/(exp(x) - 1)", _x(TINY)),
    "expq3": (
        "e*(exp((a + b)*e) - 1)/((exp(a*e) - 1)*(exp(b*e) - 1))",
        [{"a": 0.7, "b": 2.0, "e": e} for e in TINY],
    ),
    "sqrtexp": ("sqrt((exp(2*x) - 1)/(exp(x) - 1))", _x(TINY)),
    "logq": ("ln((1 - x)/(1 + x))", _x(TINY)),
    "qlog": ("ln(1 - x)/ln(1 + x)", _x(TINY)),
    "logs": ("(x + 1)*ln(x + 1) - x*ln(x) - 1", _x(LARGE)),
    "quadp": ("(-b + sqrt(b**2 - 4*a*c))/(2*a)", _QUADRATICS),
    "quadm": ("(-b - sqrt(b**2 - 4*a*c))/(2*a)", _QUADRATICS),
    "quad2p": ("(-b + sqrt(b**2 - a*c))/a", _QUADRATICS),
    "quad2m": ("(-b - sqrt(b**2 - a*c))/a", _QUADRATICS),
}
FORMULAS = ENGINEERING | HAMMING


def model_of(text, inputs, name="formula", **ranges):
    """z = the formula, with each input sampled from 0.1 to 0.9 unless `ranges` has it."""
    model = Model(name)
    quantities = {key: Quantity(key, key, f"the quantity {key}") for key in inputs}
    model.input(*quantities.values())
    for key, quantity in quantities.items():
        model.sample(quantity, *ranges.get(key, (0.1, 0.9)))
    model.define(Quantity("z", "z", "the result"), eval(text, _OURS | quantities))
    return model


def exact(text, point):
    return eval(text, _JUDGES | {key: MP.mpf(value) for key, value in point.items()})
