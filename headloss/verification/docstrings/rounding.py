"""Whether the code differs only by constants that the docstring prints with fewer digits."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np

from headloss.symbolic.definition.tree import name, Node, number, rewrite, walk

from .bindings import CONSTANTS
from .candidates import Candidate
from .points import Sample
from .systems import Step

_NATURAL = 2e-3  # 9.81 and 9.8 are both g
_ROUNDS = 8


def _leeway(text: str) -> tuple[float, float]:
    """How much less and how much more a printed constant may stand for.

    One of a single digit, and a small or round whole number, is exact. A long one may be cut off.
    """
    _, digits, exponent = Decimal(text).as_tuple()
    is_whole = "." not in text
    if len(digits) < (3 if is_whole else 2) or (is_whole and not digits[-1]):
        return 0, 0
    if float(text) < 10 and float(text) * 4 % 1 == 0:  # as in x^1.5 and x^0.25
        return 0, 0
    last = 10.0 ** int(exponent)
    return last / 2, last * (0.99 if len(digits) > 2 else 0.5)


def with_more_digits(candidate: Candidate, samples: Sequence[Sample]) -> Candidate:
    """With each constant moved, within what rounds to it, so as to come closest to the code."""
    steps, sources = candidate.system.steps, dict(candidate.binding.sources)
    printed = {part for step in steps for part in walk(step.expression) if part.op == "number"}
    limits = {
        f"#{x.text}": (float(x.text), *_leeway(x.text)) for x in printed if any(_leeway(x.text))
    }
    for key in CONSTANTS.keys() & sources.keys():
        if sources[key].op == "number":
            value = float(sources[key].text)
            limits[key] = value, value * _NATURAL, value * _NATURAL
    keys = sorted(limits)
    if not keys:
        return candidate

    def freed(node: Node) -> Node:
        return name(f"#{node.text}") if node.op == "number" and f"#{node.text}" in limits else node

    system = replace(
        candidate.system, steps=tuple(Step(x.target, rewrite(x.expression, freed)) for x in steps)
    )
    middle, below, above = np.array([limits[key] for key in keys]).T

    def at(shares: np.ndarray) -> Candidate:
        moved = {k: number(float(x)) for k, x in zip(keys, middle + shares * below, strict=True)}
        binding = replace(candidate.binding, sources=sources | moved)
        return replace(candidate, system=system, binding=binding)

    def residuals(shares: np.ndarray) -> np.ndarray:
        trial = at(shares)
        pairs = ((each, each.answer(trial)) for each in samples)
        return np.array([trial.value(x.numbers, y) / y - 1 if y else 0 for x, y in pairs])

    shares = np.zeros(len(keys))
    left = math.inf
    for _ in range(_ROUNDS):  # Gauss-Newton, with those held that have reached a limit
        here = residuals(shares)
        if not 1e-10 < math.hypot(*here) < left / 2:
            break
        left = math.hypot(*here)
        slopes = np.array([(residuals(shares + x) - here) / 1e-3 for x in 1e-3 * np.eye(len(keys))])
        if not np.isfinite(slopes).all():
            break
        free = np.ones(len(keys), bool)
        while free.any():
            step = np.linalg.lstsq(slopes[free].T, -here, rcond=1e-7)[0]
            wanted = shares.copy()
            wanted[free] += step
            allowed = np.clip(wanted, -1, above / below)
            if (allowed == wanted).all():
                shares = wanted
                break
            worst = int(np.argmax(abs(allowed - wanted)))
            here = here + slopes[worst] * (allowed[worst] - shares[worst])
            shares[worst], free[worst] = allowed[worst], False
    return at(shares)
