"""An implicit equation with several roots between its limits."""

from contextlib import suppress
from functools import partial
from itertools import islice, pairwise

from ...common.errors import EvaluationError
from ...symbolic.definition.model import Equation, Root
from ...symbolic.oracle.point import Real
from .enclosed_roots import as_fraction, NoValue, Unsure
from .enclosures import Enclosure
from .findings import Finding, unproved, Verdict
from .intervals import Interval, point
from .probes import Probe, Probes
from .suspicions import Suspicions

_SCAN_POINTS = 60
_PROBES_SCANNED = 30
_MOST_SUSPECTS = 4


def check_root_count(check: str, equation: Equation, probes: Probes, is_proved: bool) -> Finding:
    assert equation.root is not None
    subject = f"the equation for {equation.target} has exactly one root"
    on_branch = [e for e in probes.usable if e.point.applied.get(equation.target) == equation]
    # Some from each kind of probe: samples, borders, and beyond.
    scanned = on_branch[:: max(1, len(on_branch) // _PROBES_SCANNED)][:_PROBES_SCANNED]
    if is_proved:
        return Finding(check, subject, Verdict.PROVED, "its residual is monotonic and changes sign")
    suspicions = Suspicions(probes.model)
    found = ((each, _brackets(each, equation, equation.root)) for each in scanned)
    for each, brackets in islice((entry for entry in found if entry[1][1:]), _MOST_SUSPECTS):
        roots: list[Interval] = []
        surely = partial(_has_several, equation, equation.root, brackets, roots)
        if suspicions.confirms(each.inputs, surely):
            listed = ", ".join(f"{root.roughly:.7g}" for root in roots[:4])
            detail = f"it has at least {len(roots)}: {listed}" + ", ..." * (len(roots) > 4)
            return Finding(check, subject, Verdict.REFUTED, detail, each.inputs)
    return unproved(check, subject, len(scanned), suspicions.doubt)


def _brackets(probe: Probe, equation: Equation, root: Root) -> list[tuple[Real, Real]]:
    """Where the residual changes sign or vanishes, on an even scan and a geometric one."""
    at = probe.point
    low, high = at.value(root.low) or at.mp.zero, at.value(root.high) or at.mp.zero
    shares = [at.mp.mpf(i) / _SCAN_POINTS for i in range(_SCAN_POINTS + 1)]
    trials = {low + (high - low) * share for share in shares}
    trials |= {low * (high / low) ** share for share in shares[1:-1] if low > 0}
    values = []
    for trial in sorted(trials):
        with suppress(EvaluationError):
            values.append((trial, at.value(equation.expression, (equation.target, trial)) or 0))
    changes = [(a, b) for (a, before), (b, after) in pairwise(values) if before * after < 0]
    return sorted(changes + [(trial, trial) for trial, value in values if not value])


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
                low if low.low > lowest.high else lowest,
                high if high.high < highest.low else highest,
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
