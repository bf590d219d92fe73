"""What an output can be, in words, for when it cannot be what is wanted."""

import numpy as np

from .scan import Scan

_SAME = 1e-7


def attainable(scan: Scan, wanted: float, unit: str) -> tuple[str, str]:
    """The wanted value and the output's ranges, to enough digits that they differ."""
    ranges: list[list[float]] = []
    with np.errstate(all="ignore"):
        for low, high in sorted(_range(scan, piece) for piece in _unbroken(scan)):
            reach = ranges[-1][1] if ranges else -np.inf
            if ranges and low <= reach + _SAME * abs(low) and not reach < wanted < low:
                ranges[-1][1] = max(reach, high)
            else:
                ranges.append([low, high])
    ends = [end for pair in ranges for end in pair]
    others = [end for end in ends if abs(end - wanted) > 1e-15 * abs(wanted)]
    digits = next(
        (n for n in range(7, 17) if all(f"{end:.{n}g}" != f"{wanted:.{n}g}" for end in others)), 17
    )
    listed = " or ".join(
        f"{low:.{digits}g}" if low == high else f"from {low:.{digits}g} to {high:.{digits}g}"
        for low, high in ranges
    ).replace("inf", "infinity")
    listed = f"{listed} {unit}".rstrip()
    if len(others) < len(ends):
        listed += f", but it only approaches {wanted:.{digits}g}"
    elif any(low < wanted < high for low, high in ranges):
        listed += f", but it passes over {wanted:.{digits}g}"
    return f"{wanted:.{digits}g} {unit}".rstrip(), listed


def _unbroken(scan: Scan) -> list[slice]:
    """The stretches, joined at each boundary where the output does not jump."""
    pieces = scan.stretches[:1]
    for stretch in scan.stretches[1:]:
        start = stretch.start
        nearby = scan.output_at(scan.x[start] * np.array([0.99, 1, 1.01]))
        step = abs(scan.y[start] - scan.y[start - 1])
        if pieces[-1].stop == start and (scan.whole or step <= _SAME * np.nanmax(abs(nearby))):
            pieces[-1] = slice(pieces[-1].start, stretch.stop)
        else:
            pieces.append(stretch)
    return pieces


def _range(scan: Scan, piece: slice) -> tuple[float, float]:
    """One that is still growing where the scan ends is called unbounded."""
    x, y = scan.x[piece], scan.y[piece]
    ends = [float(y.min()), float(y.max())]
    for end in (0, -1):
        if scan.merely_ends(x[end]):
            inward = x[end] * (100 if abs(x[end]) < 1 else 0.01)
            growth = abs(y[end]) / (abs(np.interp(inward, x, y)) or 1)
            limit = np.copysign(np.inf, y[end]) if growth > 1.5 else 0.0 if growth < 0.5 else y[end]
            ends.append(float(limit))
    # Beyond this an output has met the end of the doubles, and not its own.
    ends = [e * np.inf if abs(e) > 1e299 else 0.0 if abs(e) < 1e-299 else e for e in ends]
    return min(ends), max(ends)
