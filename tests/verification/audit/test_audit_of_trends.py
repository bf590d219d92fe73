"""Monotonicity and roots in formulas from books: proved if true, and refuted if subtly false."""

import pytest
from audited_files import audited, calculated, findings, verdicts
from support import slow_but

RE = "m.input(x, y); m.sample(x, 4e3, 1e8); m.sample(y, 0, 0.05); m.possible(x > 0, y >= 0)\n"
TURBULENT = RE + "m.valid(x >= 4000, y <= 0.05)\n"
HAALAND = "(-1.8 * log10((y / 3.7) ** 1.11 + 6.9 / x)) ** -2"
SWAMEE_JAIN = "0.25 / log10(y / 3.7 + 5.74 / x**0.9) ** 2"
CHURCHILL = (
    "8 * ((8 / x) ** 12 + ((2.457 * ln(1 / ((7 / x) ** 0.9 + 0.27 * y))) ** 16"
    " + (37530 / x) ** 16) ** -1.5) ** (1 / 12)"
)
COLEBROOK = (
    "m.solve(u, Eq(1 / sqrt(u), -2 * log10(y / 3.7 + 2.51 / (x * sqrt(u)))),"
    " start=0.5, between=(0.001, 1))\n"
    "m.valid(x <= 1e8)\n"
)
FRICTION = "m.define(K, u * x**2); m.claim_falls(u, x); m.claim_rises(u, y); m.claim_rises(K, x)"
LINE = "m.input(x); m.sample(x, -5, 5)\n"
SPAN = "m.input(x); m.sample(x, 0.5, 5); m.possible(x >= 0.5, x <= 5)\n"
POSITIVE = "m.input(x, y); m.sample(x, 0.1, 5); m.sample(y, 0.5, 5); m.possible(x > 0, y > 0)\n"
ONE_ROOT = "exactly one root"

TRUE = {
    "Haaland": f"{TURBULENT}m.define(u, {HAALAND}); {FRICTION}",
    "Swamee and Jain": f"{TURBULENT}m.define(u, {SWAMEE_JAIN}); {FRICTION}",
    "Colebrook": TURBULENT + COLEBROOK + FRICTION,
    "Churchill": f"{RE}m.valid(y <= 0.05); m.define(u, {CHURCHILL}); m.define(K, u * x**2)\n"
    "m.claim_rises(K, x); m.claim_falls(u, x, where=x <= 2000)\n"
    "m.claim_falls(u, x, where=(x >= 1e4) & (x <= 1e8))",
    "Manning": POSITIVE + "m.valid(x <= 100, y >= 0.5)\n"
    "m.solve(u, Eq(x, 2 * y * u * (y * u / (y + 2 * u)) ** (2 / 3)),"
    " start=0.5, between=(0, 1000))\n"
    "m.claim_rises(u, x); m.claim_falls(u, y)",
    "Manning in a trapezoid": POSITIVE + "m.valid(x <= 100, y <= 20)\n"
    "m.solve(u, Eq(x, ((y + 2 * u) * u) ** (5 / 3) / (y + 2 * u * sqrt(5)) ** (2 / 3)),"
    " start=0.5, between=(0, 50)); m.claim_rises(u, x)",
    "pump": POSITIVE + "m.valid(x < 40)\n"
    "m.solve(u, Eq(40 - 0.5 * u - 3 * u**2, x + y * u * abs(u)), start=0.5, between=(0, 10))\n"
    "m.define(K, x + y * u**2); m.claim_falls(u, x); m.claim_falls(u, y)",
    "signed flow": LINE + "m.possible(abs(x) < 100)\n"
    "m.solve(u, Eq(u * abs(u), x), start=0.5, between=(-10, 10)); m.claim_rises(u, x)",
    "regimes": RE + "m.valid(y <= 0.05); m.possible((x <= 2000) | (x >= 4000))\n"
    f"m.define(u, Piecewise((64 / x, x <= 2000), ({HAALAND}, x >= 4000)))\n"
    "m.define(K, u * x**2); m.claim_rises(K, x)",
    "Haaland by bore": "d, Q, nu = (Quantity(k, k, k) for k in ('d', 'Q', 'nu'))\n"
    "m.input(d, Q, nu, w); m.possible(d > 0, Q > 0, nu > 0, w >= 0); m.sample(d, 0.1, 1)\n"
    "m.sample(Q, 0.1, 1); m.sample(nu, 1e-6, 1e-5); m.sample(w, 0, 1e-3)\n"
    "m.define(x, 4 * Q / (pi * d * nu)); m.define(y, w / d); m.valid(x >= 4000, y <= 0.05)\n"
    f"m.define(K, {HAALAND} * Q**2 / d**5); m.claim_rises(K, Q); m.claim_falls(K, d)",
}
RISING = {
    "x |x|": (LINE, "x * abs(x)"),
    "shifted": (LINE, "(x - 1.5) * abs(x - 1.5) + x**3"),
    "signed root": (LINE, "sign(x) * sqrt(abs(x))"),
    "dead band": (LINE, "Max(x - 1, 0) ** 2 + Min(x + 1, 0)"),
    "stairs": (LINE, "floor(2 * x) + atan(x)"),
    "wave": (LINE, "x + sin(x)"),
    "touching": (LINE, "x**3 - 3 * x**2 + 3 * x"),
    "smooth step": (LINE, "Piecewise((0, x < 0), (3 * x**2 - 2 * x**3, x < 1), (1, True))"),
    "step up": (SPAN, "Piecewise((x, x < 2), (x + 1e-9, True))"),
    "one point between": (SPAN, "Piecewise((x, x < 2), (2.5, Eq(x, 2)), (x + 1, True))"),
    "shared boundaries": (
        SPAN,
        "Piecewise((x, x <= 1), (x**2, (x >= 1) & (x <= 2)), (2 * x, True))",
    ),
    "shallow dip": (SPAN, "x - 1e-4 * exp(-(((x - 3.217) / 1e-4) ** 2))"),
    "angle": (SPAN, "atan2(x, -1) * -1 + asinh(x) + acosh(1 + x) + atanh(x / 6)"),
    "saturating": (POSITIVE, "x / (x + y)"),
}
NOT_RISING = {
    "narrow dip": (SPAN, "x - 2e-4 * exp(-(((x - 3.217) / 1e-4) ** 2))"),
    "narrow dip without end": (POSITIVE, "x - 2e-3 * y * exp(-(((x / y - 3.217) / 1e-3) ** 2))"),
    "kinked dip": (SPAN, "x - 2 * Max(0, 1e-5 - abs(x - 3.217))"),
    "step down": (SPAN, "Piecewise((x, x < 2.137), (x - 1e-9, True))"),
    "one point apart": (SPAN, "Piecewise((x - 1e-6, Eq(x, 2)), (x, True))"),
    "at the very end": (SPAN, "Piecewise((x, x < 5), (x - 1e-6, True))"),
    "sign": (LINE, "x - 1e-7 * sign(x - 1.234)"),
    "sawtooth": (SPAN, "x - 1e-7 * floor(x / 1.7)"),
    "weak pole": (SPAN, "x + 1e-12 / (pi - x)"),
    "tangent": (SPAN, "tan(x)"),
    "cut": (LINE, "1e8 * x + atan2(-x + 1.1, -1) + 2 * atan(x - 1.1)"),
    "two pieces": (LINE + "m.possible(abs(x) >= 1.999)\n", "x**3 - 4 * x"),
    "barely": (LINE, "x**3 - 3 * x**2 + 2.999999 * x"),
}


@pytest.mark.parametrize("name", slow_but(TRUE, *[*TRUE][::3]))
def test_what_the_books_say_is_proved(cli, name):
    result = audited(cli, TRUE[name], "--budget 6")
    assert verdicts(result, "claim") == {"proved"}
    assert verdicts(result, ONE_ROOT) <= {"proved"}


def trend(cli, inputs, expression):
    result = audited(cli, f"{inputs}m.define(K, {expression}); m.claim_rises(K, x)", "--budget 20")
    (found,) = findings(result, "claim")
    return found


@pytest.mark.parametrize("name", RISING)
def test_a_rise_is_proved_across_kinks_and_steps(cli, name):
    assert trend(cli, *RISING[name])["verdict"] == "proved"


@pytest.mark.parametrize("name", NOT_RISING)
def test_a_fall_is_found_however_slight(cli, name):
    found = trend(cli, *NOT_RISING[name])
    assert found["verdict"] == "refuted"
    points = sorted((r.json["inputs"]["x"], r.json["outputs"]["K"]) for r in calculated(cli, found))
    assert points[0][1] > points[1][1]


@pytest.mark.parametrize(
    "left",
    [
        "(u - 2) ** 3 - 1e-6 * (u - 2) + 3",
        "u - 2e-3 * exp(-(((u - 3.217) / 1e-3) ** 2))",
        "u - 1e-4 * sign(u - 3.217)",
    ],
    ids=["three close together", "in a narrow dip", "beside a step"],
)
def test_a_second_root_is_found(cli, left):
    result = audited(cli, f"{SPAN}m.solve(u, Eq({left}, x), start=1, between=(0, 10))")
    assert verdicts(result, ONE_ROOT) == {"refuted"}
