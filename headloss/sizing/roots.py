"""Crossings, touches, and roots on a boundary. The scan suggests; the oracle decides."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from headloss.codegen.native.engines import Array
from headloss.common.bisection import golden_sections
from headloss.common.errors import EvaluationError
from headloss.symbolic.oracle.point import Real
from headloss.symbolic.oracle.roots import bracketed_root

from .residual import LOCATED_DIGITS, Residual
from .scan import Scan

# An output this close to the wanted one, relatively, may be it for all that a kernel can tell.
NEAR = 1e-11
_MARGIN = 1e-6  # further than rounding moves a boundary or a turn, relatively
_STRAIGHT = 1e-12  # over so short a way, relatively, a smooth curve is a line
_SAMPLES_OF_A_RUN = 12
_MOST_DIPS = 300


def roots(scan: Scan, residual: Residual, skipped: Array) -> Iterator[Real]:
    """A root can come twice. No root is sought among the `skipped` points of the scan."""
    for suspects in _suspects(scan, float(residual.wanted), skipped):
        if len(suspects) == 2 and (root := _plain_crossing(scan, residual, *suspects)) is not None:
            yield root
        else:
            yield from _among(residual, [residual.real(x) for x in suspects])


def runs(chosen: Array) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of true values."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], chosen, [0]]))).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def _suspects(scan: Scan, wanted: float, skipped: Array) -> Iterator[Sequence[float]]:
    """Rising points among which the oracle is to look."""
    x = scan.x
    with np.errstate(over="ignore"):
        off = scan.y - wanted
    near = (abs(off) <= NEAR * abs(wanted)) & ~skipped
    dips = _dips(scan, wanted, np.where(np.isnan(off), np.inf, abs(off)), near | skipped)
    near[dips] = True
    side, starts = np.sign(off) * ~skipped, {stretch.start for stretch in scan.stretches}
    for index in np.flatnonzero(side[:-1] * side[1:] < 0):
        # Across a boundary there is a jump, or else a dip. Next to zero there is room for a root.
        if index + 1 not in starts or not x[index] * x[index + 1]:
            yield x[index : index + 2].tolist()
    for start, stop in runs(near):
        thinned = np.linspace(start, stop - 1, _SAMPLES_OF_A_RUN).astype(int).tolist()
        boundaries = [i for s in sorted(starts) if start <= s <= stop for i in (s - 1, s)]
        chosen = np.clip([start - 1, *thinned, *boundaries[:20], stop], 0, x.size - 1)
        low, high = x[start], x[stop - 1]
        margins = [low - _MARGIN * abs(low), high + _MARGIN * abs(high)]
        yield sorted({*x[chosen].tolist(), *margins, *([0.0] if low <= 0 <= high else [])})


def _dips(scan: Scan, wanted: float, distance: Array, settled: Array) -> Array:
    """Where the output comes so much nearer than a little way off that it may well touch."""
    around = np.concatenate([[0], distance, [0]])
    index = np.flatnonzero((distance < around[:-2]) & (distance <= around[2:]) & ~settled)
    x = scan.x[index]
    aside = abs(
        scan.output_at(np.array([np.where(x, x * k, k - 1) for k in (0.99, 1.01)])) - wanted
    )
    depth = distance[index] / np.maximum(np.fmax(*aside), np.finfo(float).tiny)
    deep = np.flatnonzero(depth < 0.1)
    found: Array = index[deep[np.argsort(depth[deep])[:_MOST_DIPS]]]
    # A plain crossing needs no closer look, unless a boundary or a second crossing is beside it.
    sign, last = np.sign(scan.y - wanted), scan.x.size - 1
    plain = sign[np.maximum(found - 1, 0)] * sign[np.minimum(found + 1, last)] < 0
    at_boundary = np.isin(found, [i for s in scan.stretches for i in (s.start, s.stop - 1)])
    suspect: Array = found[~plain | at_boundary]
    return suspect


def _plain_crossing(scan: Scan, residual: Residual, first: float, last: float) -> Real | None:
    """The usual root, quickly: the kernel narrows it until the oracle finds a straight line."""
    low, high = first, last
    for _ in range(8):
        grid = np.linspace(low, high, 65)
        side = np.sign(scan.output_at(grid) - float(residual.wanted))
        index = max(int(np.argmax(side != side[0])), 1)
        low, high = grid[index - 1], grid[index]
    low, high = low - _STRAIGHT * abs(low), high + _STRAIGHT * abs(high)
    if not first <= low < high <= last or high - low > 3 * _STRAIGHT * abs(low):
        return None
    a, b = residual.real(low), residual.real(high)
    before, after = residual(a), residual(b)
    if before is None or after is None or before * after >= 0:
        return None
    root = a + (b - a) * before / (before - after)
    left = residual(root)
    return root if left is not None and abs(left) <= 1e-8 * min(abs(before), abs(after)) else None


def _among(residual: Residual, points: Sequence[Real]) -> Iterator[Real]:
    for x in points:
        if residual(x) == 0 and (root := residual.root_at(x)) is not None:
            yield root
    for low, high in pairwise(points):
        yield from _between(residual, low, high)
    for low, middle, high in zip(points, points[1:], points[2:], strict=False):
        if at := residual(middle):
            before, after = (_distance(residual, x, at) for x in (low, high))
            if abs(at) + residual.noise < before and abs(at) <= after:
                yield from _in_dip(residual, low, middle, high)


def _distance(residual: Residual, x: Real, like: Real) -> Real:
    """The miss, counted as positive on the side that `like` is on."""
    found = residual(x)
    return residual.mp.inf if found is None else found * residual.mp.sign(like)


def _between(residual: Residual, low: Real, high: Real) -> Iterator[Real]:
    """A crossing, or a root at the brink of a jump or of what is possible."""
    ends = residual(low), residual(high)
    if 0 in ends or ends == (None, None):
        return
    if ends[0] is not None and ends[1] is not None:
        if ends[0] * ends[1] > 0:
            return
        if (root := _crossing(residual, low, high)) is not None:
            yield root
            return
    for inside, outside in ((low, high), (high, low)):
        if (at := residual(inside)) is not None and outside:
            brink = residual.last(inside, outside, lambda m, at=at: m * at > 0)  # type: ignore[misc]
            if (root := residual.root_at(brink)) is not None:
                yield root


def _crossing(residual: Residual, low: Real, high: Real) -> Real | None:
    def defined(x: Real) -> Real:
        if (found := residual(x)) is None:
            raise EvaluationError("the bracket holds a point without a value")
        return found

    try:
        root = bracketed_root(residual.mp, defined, low, high, LOCATED_DIGITS)
    except EvaluationError:
        return None
    return None if root is None else residual.root_at(root)


def _in_dip(residual: Residual, low: Real, start: Real, high: Real) -> Iterator[Real]:
    """Golden sections down to the bottom: a touch, two close roots, or nothing."""
    like, best = residual(start), start
    brackets = golden_sections(lambda x: _distance(residual, x, like), low, start, high)
    for (before, _, after), (_, best, _) in islice(pairwise(brackets), 7 * LOCATED_DIGITS):
        if _distance(residual, best, like) < 0:
            yield from _between(residual, before, best)
            yield from _between(residual, best, after)
            return
        if after - before <= abs(best) * 10.0**-LOCATED_DIGITS:
            break
    if (root := residual.root_at(best)) is not None:
        yield root
