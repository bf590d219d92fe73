"""The same equations as a practised user of each tool would write them.

Colebrook is solved by Clamond's scheme (Ind. Eng. Chem. Res. 48, 2009), the usual choice for
speed at full precision. None of the peers checks its input.
"""

import math
from collections.abc import Callable
from typing import Any

import chemicals
import fluids
import jax
import jax.numpy as jnp
import numba
import numpy as np
import sympy
from problems import MODELS

from headloss.catalogue.opening import load
from headloss.symbolic.definition.tables import table_in
from headloss.symbolic.models.fluid.water import GIBBS_TERMS
from headloss.symbolic.models.fluid.water_viscosity import DENSITY_TERMS

jax.config.update("jax_enable_x64", True)
Function = Callable[..., Any]

LN10 = math.log(10)
ROUGH, SMOOTH, SCALE = LN10 / 18.574, math.log(LN10 / 5.02), (LN10 / 2) ** 2


def clamond(log: Function, wrap: Function = lambda function: function) -> Function:
    @wrap
    def friction(Re: Any, rel_roughness: Any) -> Any:
        a, b = ROUGH * rel_roughness * Re, log(Re) + SMOOTH
        x = b - 0.2
        for _ in range(2):
            y = a + x
            e = (log(y) + x - b) / (1 + y)
            x = x - (1 + y + 0.5 * e) * e * y / (1 + y + e * (1 + e * (1 / 3)))
        return SCALE / (x * x)

    return friction


def plate_on_arrays(xp: Any, log: Function, sqrt: Function) -> Function:
    """K of a plate with N holes; both branches are computed and one is chosen."""
    friction = clamond(log)

    def K(d: Any, d_o: Any, t: Any, Q: Any, nu: Any, eps: Any, N: Any = None) -> Any:
        d_e = d_o if N is None else d_o * sqrt(N)
        beta, ratio = d_e / d, t / d_e
        b2 = beta * beta
        b5 = b2 * b2 * beta
        lam = 1 + 0.622 * (1 - 0.215 * b2 - 0.785 * b5)
        x = ratio * (1 / 1.4)
        base = xp.maximum(1 - 0.5 * x * x * (sqrt(x) + x), 0)
        C_th = (base * base) ** 2 * sqrt(base)
        reattached = (lam - 1) ** 2 + (1 - b2) ** 2
        f = friction((4 / math.pi) * Q * d_o / (d_e * d_e * nu), eps / d_o)
        extra = xp.where(ratio <= 1.4, C_th * ((lam - b2) ** 2 - reattached), f * (ratio - 1.4))
        return (0.0696 * (1 - b5) * lam * lam + reattached + extra) / (b2 * b2)

    return K


def water_on_scalars_or_arrays(exp: Function, sqrt: Function) -> Function:
    """Unrolled, with each power got from a smaller one by one multiplication."""
    lines = [
        "def water(T, P):",
        "a1 = 7.1 - P * (1 / 16.53e6)",
        "b1 = 1386 / T - 1.222",
        "c1 = 1 / b1",
    ]
    have = {"a1", "b1", "c1", "u1", "v1"}

    def power(base: str, n: int) -> str:
        if n and f"{base}{n}" not in have:
            part = max(k for k in range(1, n) if f"{base}{k}" in have)
            lines.append(f"{base}{n} = {base}{part} * {power(base, n - part)}")
            have.add(f"{base}{n}")
        return f"{base}{n}" if n else "1"

    def product(*factors: str) -> str:
        return " * ".join(factor for factor in factors if factor != "1")

    slope = [
        product(repr(-i * float(n)), power("a", i - 1), power("b" if j > 0 else "c", abs(j)))
        for i, j, n in GIBBS_TERMS
        if i
    ]
    lines += [f"rho = 16.53e6 / (461.526 * T * ({' + '.join(slope)}))", "w = 647.096 / T"]
    lines += ["r = rho * (1 / 322)", "u1 = w - 1", "v1 = r - 1"]
    series = [product(n, power("u", i), power("v", j)) for i, j, n in DENSITY_TERMS]
    lines.append(
        "dilute = sqrt(T * (1 / 647.096)) / (1.67752 + w * (2.20462 "
        "+ w * (0.6366564 - 0.241605 * w)))"
    )
    lines.append(f"return rho, 1e-4 * dilute * exp(r * ({' + '.join(series)}))")
    namespace: dict[str, Any] = {"exp": exp, "sqrt": sqrt}
    exec("\n    ".join(lines), namespace)
    return namespace["water"]


compiled = numba.njit(error_model="numpy")
inlined = numba.njit(error_model="numpy", inline="always")
_friction = clamond(math.log, inlined)
_water = inlined(water_on_scalars_or_arrays(math.exp, math.sqrt))


@inlined
def _plate(d: float, d_o: float, d_e: float, t: float, Q: float, nu: float, eps: float) -> float:
    beta, ratio = d_e / d, t / d_e
    b2 = beta * beta
    b5 = b2 * b2 * beta
    lam = 1 + 0.622 * (1 - 0.215 * b2 - 0.785 * b5)
    reattached = (lam - 1) ** 2 + (1 - b2) ** 2
    if ratio <= 1.4:
        x = ratio * (1 / 1.4)
        base = max(1 - 0.5 * x * x * (math.sqrt(x) + x), 0.0)
        extra = base**4 * math.sqrt(base) * ((lam - b2) ** 2 - reattached)
    else:
        extra = _friction((4 / math.pi) * Q * d_o / (d_e * d_e * nu), eps / d_o) * (ratio - 1.4)
    return (0.0696 * (1 - b5) * lam * lam + reattached + extra) / (b2 * b2)


@compiled
def numba_orifice(d: Any, d_o: Any, t: Any, Q: Any, nu: float, eps: float) -> Any:
    K = np.empty_like(d)
    for i in range(d.size):
        K[i] = _plate(d[i], d_o[i], d_o[i], t[i], Q[i], nu, eps)
    return K


@compiled
def numba_grid(d: Any, d_o: Any, t: Any, Q: Any, nu: float, eps: float, N: Any) -> Any:
    K = np.empty_like(d)
    for i in range(d.size):
        K[i] = _plate(d[i], d_o[i], d_o[i] * math.sqrt(N[i]), t[i], Q[i], nu, eps)
    return K


@compiled
def numba_colebrook(Re: Any, rel_roughness: Any) -> Any:
    f = np.empty_like(Re)
    for i in range(Re.size):
        f[i] = _friction(Re[i], rel_roughness[i])
    return f


@compiled
def numba_water(T: Any, P: Any) -> Any:
    rho, mu = np.empty_like(T), np.empty_like(T)
    for i in range(T.size):
        rho[i], mu[i] = _water(T[i], P[i])
    return rho, mu


_GIBBS = np.array([(i, j, float(n)) for i, j, n in GIBBS_TERMS if i])
_DENSITY = np.array([(i, j, float(n)) for i, j, n in DENSITY_TERMS])


@compiled
def numba_water_from_tables(T: Any, P: Any) -> Any:
    """As the standards print it: a loop over each table, with whole powers."""
    rho, mu = np.empty_like(T), np.empty_like(T)
    for k in range(T.size):
        a, b, slope, series = 7.1 - P[k] / 16.53e6, 1386 / T[k] - 1.222, 0.0, 0.0
        for i, j, n in _GIBBS:
            slope -= n * i * a ** int(i - 1) * b ** int(j)
        rho[k] = 16.53e6 / (461.526 * T[k] * slope)
        w, r = 647.096 / T[k], rho[k] / 322
        for i, j, n in _DENSITY:
            series += n * (w - 1) ** int(i) * (r - 1) ** int(j)
        dilute = 1.67752 + w * (2.20462 + w * (0.6366564 - 0.241605 * w))
        mu[k] = 1e-4 * math.exp(r * series) / (math.sqrt(w) * dilute)
    return rho, mu


@compiled
def numba_orifice_meter(d: Any, d_o: Any, taps: float, dP_m: Any, rho: float, nu: float) -> Any:
    """ISO 5167-2 for a liquid. In w = C^(-1/10) the equation is a polynomial, for Newton's method.

    That leaves three powers and one exponential to the maths library.
    """
    Q = np.empty_like(d)
    for i in range(d.size):
        beta = d_o[i] / d[i]
        b4 = (beta * beta) ** 2
        L_1 = 0.0 if taps == 1 else 0.0254 / d[i] if taps == 2 else 1.0
        M_2 = 2 * (0.47 if taps == 3 else L_1) / (1 - beta)
        Q_1 = (math.pi / 4) * d_o[i] ** 2 * math.sqrt(2 * dP_m[i] / (rho * (1 - b4)))
        b, e = beta**0.1, math.exp(-L_1)
        z = ((1e6 * math.pi / 4) * d[i] * nu / Q_1) ** 0.1
        A = 0.019**0.8 * (b * z) ** 8
        tapping = (0.043 + e**7 * (0.080 * e**3 - 0.123)) * b4 / (1 - b4)
        c0 = 0.5961 + 0.0261 * beta**2 - 0.216 * b4 * b4 + tapping
        c0 += 0.011 * (0.75 - beta) * max(2.8 - d[i] * (1 / 0.0254), 0.0)
        c0 -= 0.031 * (M_2 - 0.8 * M_2**1.1) * beta * b**3
        slope = beta**3 * b**5 * z**3
        c3, c7, c8, c11 = 0.0188 * slope, 0.000521 * (b * z) ** 7, -0.11 * A * tapping, 0.0063 * A
        c11 *= slope
        w = 1.052
        for _ in range(20):
            w3, w7, w10 = w**3, w**7, w**10
            C = c0 + w3 * c3 + w7 * (c7 + w * c8) + w10 * w * c11
            rise = 3 * w3 * c3 + w7 * (7 * c7 + 8 * w * c8) + 11 * w10 * w * c11
            step = (C * w10 - 1) / (w10 * (10 * C + rise))
            w -= w * step
            if abs(step) < 1e-8:
                break
        Q[i] = Q_1 * (C - rise * step)
    return Q


def numba_table(problem: str) -> Function:
    """With the table compiled in, and searches that have no branch to mispredict."""
    equations = load(MODELS.get(problem, problem)).equations
    (node,) = (e.expression for e in equations if e.expression.op == "interpolate")
    table = table_in(node.text)
    xs, ys = (np.array(axis.points, float) for axis in table.axes)
    cells = np.array(table.rows, float)

    @inlined
    def place(points: Any, x: float) -> tuple[int, float]:
        i = np.uint64(0)
        for k in range(1, points.size - 1):
            i += np.uint64(x >= points[k])
        return i, (x - points[i]) / (points[i + np.uint64(1)] - points[i])

    @inlined
    def value(x: float, y: float) -> float:
        (i, u), (j, v), one = place(xs, x), place(ys, y), np.uint64(1)
        low = cells[i, j] + v * (cells[i, j + one] - cells[i, j])
        high = cells[i + one, j] + v * (cells[i + one, j + one] - cells[i + one, j])
        return low + u * (high - low)

    @compiled
    def of_both(x: Any, y: Any) -> Any:
        z = np.empty_like(x)
        for k in range(x.size):
            z[k] = value(x[k], y[k])
        return z

    @compiled
    def entrance(d: Any, l: Any, alpha: Any) -> Any:  # noqa: E741
        K = np.empty_like(d)
        for k in range(d.size):
            K[k] = value(min(max(l[k] / d[k], xs[0]), xs[-1]), alpha[k])
        return K

    return entrance if problem == "conical_entrance" else of_both


def _by_chemicals(T: float, P: float) -> tuple[float, float]:
    rho = chemicals.iapws.iapws97_region1_rho(T, P)
    return rho, chemicals.mu_IAPWS(T, rho)


def scalar_peers(problem: str) -> dict[str, Function]:
    """Packages that take one point at a time; each is given lists. fluids has no thick plate."""
    if problem == "colebrook":
        return {
            "fluids.Clamond": lambda Re, rel_roughness: list(map(fluids.Clamond, Re, rel_roughness))
        }
    if problem == "water":
        return {"chemicals": lambda T, P: list(zip(*map(_by_chemicals, T, P), strict=True))}
    return {}


def with_jax(function: Function) -> Function:
    jitted = jax.jit(function)
    return lambda **inputs: jax.block_until_ready(jitted(**inputs))


def lambdified(build: Function, names: list[str]) -> Function:
    symbols = sympy.symbols(names)
    return sympy.lambdify(
        symbols, build(**dict(zip(names, symbols, strict=True))), "numpy", cse=True
    )


class _Symbolic:
    maximum = sympy.Max

    @staticmethod
    def where(test: Any, yes: Any, no: Any) -> Any:
        return sympy.Piecewise((yes, test), (no, True))


def array_peers(problem: str, names: list[str]) -> dict[str, Function]:
    """NumPy, lambdify, JAX and numba for one problem, each taking the inputs as keywords."""

    if problem == "orifice_meter":
        return {"numba loop": numba_orifice_meter}
    if problem in ("conical_entrance", "large_table"):
        return {"numba loop": numba_table(problem)}

    def written_with(xp: Any, functions: Any) -> Function:
        if problem == "colebrook":
            return clamond(functions.log)
        if problem == "water":
            return water_on_scalars_or_arrays(functions.exp, functions.sqrt)
        return plate_on_arrays(xp, functions.log, functions.sqrt)

    loops = {
        "thick_orifice": numba_orifice,
        "thick_grid": numba_grid,
        "colebrook": numba_colebrook,
        "water": numba_water,
    }
    return {
        "NumPy": written_with(np, np),
        "sympy.lambdify": lambdified(written_with(_Symbolic, sympy), names),
        "JAX jit": with_jax(written_with(jnp, jnp)),
        "numba loop": loops[problem],
    } | ({"numba loop over tables": numba_water_from_tables} if problem == "water" else {})
