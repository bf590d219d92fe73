"""Whether the points tried are enough to call a kernel verified, or a function in agreement."""

# Where rounding alone may change a result by more than this share, meeting the bound shows little.
LARGEST_ALLOWANCE = 1e-6


def too_few(judged: int, total: int) -> bool:
    """At least four points in five must be judged."""
    return not judged or 5 * judged < 4 * total
