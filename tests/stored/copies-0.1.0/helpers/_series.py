"""Sums that a source gives as a table of exponents and coefficients."""

from collections.abc import Iterable
from typing import Any

from ..notation import exact, Term


def power_series(x: Any, y: Any, rows: Iterable[tuple[int, int, str]]) -> Term:
    """The sum of n x^i y^j over the rows (i, j, n), in their order."""

    def term(i: int, j: int, n: str) -> Term:
        product = exact(n)
        for base, exponent in ((x, i), (y, j)):
            if exponent:
                product *= base if exponent == 1 else base**exponent
        return product

    first, *others = rows
    total = term(*first)
    for i, j, n in others:
        total = total - term(i, j, n[1:]) if n.startswith("-") else total + term(i, j, n)
    return total
