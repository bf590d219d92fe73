"""An implicit equation with several roots between its limits."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice, pairwise, product

from headloss.common.errors import EvaluationError
from headloss.symbolic.definition.loops import is_nested
from headloss.symbolic.definition.model import Definition, Equation, Root
from headloss.symbolic.definition.structure import dependencies
from headloss.symbolic.oracle.point import Real

from ..sampling import Inputs
from .counterexamples import Counterexamples
from .discontinuities import around, breaks, changes
from .enclosed_roots import as_fraction, NoValue, Unsure
from .enclosures import Enclosure
from .findings import Finding, unproved, Verdict
from .float_evaluation import Doubles, Work
from .groups import moved_to, Spot
from .intervals import Interval, is_bounded, point
from .probes import Probe, Probes

_SCAN_POINTS = 60
_PROBES_SCANNED = 30
_MOST_SUSPECTS = 4


def check_root_count(
    check: str, equation: Equation, probes: Probes, is_proved: bool, spots: list[Spot]
) -> Finding:
    """`spots` are where the proof failed."""
    model, root = probes.model, equation.root
    assert root is not None
    subject = f"the equation for {equation.target} has exactly one root"
    if is_proved:
        return Finding(check, subject, Verdict.PROVED, "its residual is monotonic and changes sign")
    if equation.loop and equation.loop.unknowns[1:]:
        detail = "no proof, and a system is not searched for a second solution"
        return Finding(check, subject, Verdict.UNDECIDED, detail)
    on_branch = [e for e in probes.usable if e.point.applied.get(equation.target) == equation]
    count = _PROBES_SCANNED // (10 if is_nested(model, equation) else 1)
    # Some from each kind of probe: samples, boundaries, and beyond.
    scanned = on_branch[:: max(1, len(on_branch) // count)][:count]
    suspicions = Counterexamples(model)
    tried = chain(
        ((each, []) for each in scanned), _at_turns(equation, root, probes, scanned, spots)
    )
    found = ((each, _brackets(each, equation, root, more)) for each, more in tried)
    for each, brackets in islice((entry for entry in found if entry[1][1:]), _MOST_SUSPECTS):
        roots: list[Interval] = []
        surely = partial(_has_several, equation, root, brackets, roots)
        if suspicions.confirms(each.inputs, surely):
            listed = ", ".join(f"{root.roughly:.7g}" for root in roots[:4])
            detail = f"it has at least {len(roots)}: {listed}" + ", ..." * (len(roots) > 4)
            return Finding(check, subject, Verdict.REFUTED, detail, each.inputs)
    return unproved(check, subject, len(scanned), suspicions.doubt)


def no_second_root(check: str, equation: Equation, probes: Probes) -> Iterator[Finding]:
    """For one that is proved to have exactly one, though perhaps beyond its limits."""
    subject = f"the equation for {equation.target} has"
    yield Finding(check, f"{subject} no second root", Verdict.PROVED, "its residual is monotonic")
    solved = sum(each.point.applied.get(equation.target) == equation for each in probes.usable)
    yield unproved(check, f"{subject} its root between its limits", solved)


def _at_turns(
    equation: Equation, root: Root, probes: Probes, starts: list[Probe], spots: list[Spot]
) -> Iterator[tuple[Probe, list[float]]]:
    """Points whose root lies where the residual may turn back, with trial values around it.

    Each is found by moving one input until the residual is zero at such a place.
    """
    model, unknown = probes.model, equation.target
    places = []
    for spot, start in product(spots[-3:], starts[:2]):
        trial = {unknown + "|": float(start.point.quantity(unknown) or 1)}
        moved = moved_to(spot, start.inputs | trial)
        places.append((moved.pop(unknown + "|"), moved))
    for start in starts[:2] if not is_nested(model, equation) else ():
        at = Doubles(model, start.inputs, Work())
        line = _scan(*at.limits(equation, root))
        found = breaks(model, unknown, partial(at.on_trial, equation), line)
        places += [(place, start.inputs) for place in islice(found, _MOST_SUSPECTS)]
    for place, inputs in places:
        near = around(place)
        for key in sorted(dependencies(model, [unknown]) & inputs.keys()):
            line = sorted({each.inputs[key] for each in starts if key in each.inputs})
            side = partial(_side_beside, model, equation, inputs, key, place)
            for value in islice(changes(side, line), 1):
                each = probes.at(inputs | {key: float(f"{value:.15g}")})
                if each and each.usable and each.point.applied.get(unknown) == equation:
                    yield each, near


def _side_beside(
    model: Definition, equation: Equation, inputs: Inputs, key: str, place: float, value: float
) -> float:
    """Of the mean of both sides, since the residual may step there."""
    at = Doubles(model, inputs | {key: value}, Work())
    total = sum(
        at.on_trial(equation, equation.expression, place + side * 1e-12 * (abs(place) or 1))
        for side in (-1, 1)
    )
    return total if math.isnan(total) else math.copysign(1, total)


def _scan(low: float, high: float) -> list[float]:
    """Evenly, and by orders of magnitude."""
    shares = [i / _SCAN_POINTS for i in range(_SCAN_POINTS + 1)]
    trials = {low + (high - low) * share for share in shares}
    for sign, near, far in ((1, low, high), (-1, -high, -low)):
        near = near if near > 0 else min(far, 1) * 1e-9
        trials |= {sign * near * (far / near) ** share for share in shares[1:-1] if far > 0}
    return sorted(filter(math.isfinite, trials))


def _brackets(
    probe: Probe, equation: Equation, root: Root, more: list[float]
) -> list[tuple[Real, Real]]:
    """Where the residual changes sign or vanishes."""
    at, values = probe.point, []
    low, high = at.limits(equation, root)
    found = float(at.quantity(equation.target) or 0)
    reach = 1e6 * (abs(found) or 1)
    ends = (float(end) if at.mp.isfinite(end) else math.copysign(reach, end) for end in (low, high))
    trials = [*_scan(*ends), *more, *around(found)[1:3]]
    for trial in sorted({low, high, *(at.mp.mpf(x) for x in trials if low < x < high)}):
        with suppress(EvaluationError):
            if not at.mp.isfinite(trial):
                continue
            if equation.loop:
                value = at.trying(equation.loop, [trial]).value(equation.expression)
            else:
                value = at.value(equation.expression, (equation.target, trial))
            values.append((trial, value or 0))
    crossed = [(a, b) for (a, before), (b, after) in pairwise(values) if before * after < 0]
    return sorted(crossed + [(trial, trial) for trial, value in values if not value])


def _has_several(
    equation: Equation,
    root: Root,
    brackets: list[tuple[Real, Real]],
    roots: list[Interval],
    at: Enclosure,
) -> bool:
    """Fills `roots`. A change of sign at a pole is none."""
    if not (at.is_valid() and at.taken(equation.branch)):
        return False
    lowest, highest, unsure = at.known(root.low), at.known(root.high), False
    roots.clear()
    for first, last in brackets[:8]:
        margin = as_fraction(abs(first) if first == last else 0 * first) / 10**15
        low, high = point(as_fraction(first) - margin), point(as_fraction(last) + margin)
        try:
            found = at.root(
                equation,
                low if low.low > lowest.high or not is_bounded(lowest) else lowest,
                high if high.high < highest.low or not is_bounded(highest) else highest,
            )
        except NoValue:
            continue
        except Unsure:
            unsure = True
            continue
        if not roots or found.low > roots[-1].high:
            roots.append(found)
    if unsure and len(roots) < 2:
        raise Unsure
    return len(roots) > 1
