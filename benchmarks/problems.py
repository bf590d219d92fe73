"""The inputs that every contender gets, and how it is timed and scored."""

import math
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from headloss.catalogue.opening import load
from headloss.symbolic.definition.structure import pruned
from headloss.symbolic.oracle.point import evaluate

OUTPUTS = {
    "thick_orifice": ["K"],
    "thick_grid": ["K"],
    "colebrook": ["f"],
    "water": ["rho", "mu"],
    "orifice_meter": ["Q"],
    "conical_entrance": ["K"],
    "large_table": ["z"],
}
MODELS = {"large_table": str(Path(__file__).with_name("large_table.py"))}


def inputs_for(problem: str, size: int) -> dict[str, Any]:
    """Valid points. For the plates, half lie on each branch, in random order."""
    uniform = np.random.default_rng(1).uniform
    if problem == "colebrook":
        return {"Re": 10 ** uniform(3.61, 9, size), "rel_roughness": 10 ** uniform(-8, -1, size)}
    if problem == "water":
        return {"T": uniform(274, 370, size), "P": uniform(1e5, 5e7, size)}
    if problem == "large_table":
        return {"x": uniform(1, 900, size), "y": uniform(0, 29, size)}
    if problem == "conical_entrance":
        d = uniform(0.05, 0.5, size)
        return {"d": d, "l": d * uniform(0.026, 0.59, size), "alpha": uniform(0, 180, size)}
    if problem == "orifice_meter":  # water, with flange tappings
        d = uniform(0.1, 0.5, size)
        plate = {"d": d, "d_o": d * uniform(0.3, 0.7, size), "taps": 2.0}
        return {**plate, "dP_m": uniform(1e4, 2e5, size), "rho": 998.2, "nu": 1e-6}
    holes = {"N": np.floor(uniform(1, 50, size))} if problem == "thick_grid" else {}
    d = uniform(0.05, 0.5, size)
    d_e = d * uniform(0.05, 0.9, size)
    d_o = d_e / np.sqrt(holes["N"]) if holes else d_e
    Q = 10 ** uniform(4.01, 7, size) * 1e-6 * (math.pi / 4) * d_e**2 / d_o
    t = d_e * uniform(0, 2.8, size)
    return {"d": d, "d_o": d_o, "t": t, "Q": Q, "nu": 1e-6, "eps": 1e-5, **holes}


def best_times(calls: Mapping[str, Callable[[], Any]], rounds: int) -> dict[str, float]:
    """The least of several timings of each call. They take turns, so drift hits all alike."""
    best = dict.fromkeys(calls, math.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            call()  # warms up, and compiles the first time
            start = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def oracle_values(problem: str, inputs: Mapping[str, Any], count: int) -> list[list[Any]]:
    model = pruned(load(MODELS.get(problem, problem)), OUTPUTS[problem])
    points = (
        {k: float(v[i] if np.ndim(v) else v) for k, v in inputs.items()} for i in range(count)
    )
    return [
        [r.values[key] for key in model.outputs] for r in (evaluate(model, p, 25) for p in points)
    ]


def worst_ulps(result: Any, exact: list[list[Any]]) -> float:
    columns = np.atleast_2d(np.asarray(result))
    return max(
        float(abs(value - float(columns[k, i]))) / math.ulp(float(value))
        for i, row in enumerate(exact)
        for k, value in enumerate(row)
    )
