"""Sums over lists of coefficients, as an author writes them."""

import re
from typing import Any

import sympy

from headloss.common.errors import ModelError

from ..definition.sums import Listing
from .notation import Quantity, Term, written
from .tabulating import listed, ratio_or_decimal


def Index(letter: str) -> Term:
    """What a Sum counts with."""
    if not isinstance(letter, str) or not re.fullmatch("[A-Za-z]", letter):
        raise ModelError(f"an index is one letter, not {letter!r}")
    return written("index", text=letter)


class Coefficients:
    """A list that a Sum reads by its index: `a = Coefficients("a", [1.2, -0.4])`, and `a[i]`."""

    def __init__(self, latex: str, values: Any, *, first: int = 0) -> None:
        what = f"the list of the coefficients {latex}"
        if not isinstance(latex, str) or not isinstance(first, int):
            raise ModelError('write coefficients as Coefficients("a", [1.2, -0.4], first=1)')
        texts = tuple(ratio_or_decimal(value, what) for value in listed(values, what))
        self._listing = Listing(latex, first, texts)

    def __getitem__(self, index: Any) -> Term:
        return written("coefficient", index, text=self._listing.text)

    def __len__(self) -> int:
        return len(self._listing.values)

    __iter__ = None  # Python would count on for ever


def Sum(term: Any, *ranges: tuple[Any, Any, Any]) -> Term:
    """`Sum(a[i] * x**i, (i, 0, 4))`, with both ends included. Further ranges sum the sum."""
    if not ranges or any(not isinstance(each, tuple) or len(each) != 3 for each in ranges):
        raise ModelError("write a sum as Sum(term, (index, first, last))")
    for index, first, last in ranges:
        if isinstance(index, sympy.Symbol) and not isinstance(index, Quantity):
            term, index = sympy.sympify(term).xreplace({index: (own := Index(index.name))}), own
        if (
            not isinstance(index, Term)
            or isinstance(index, Quantity)
            or index.args[0].name != "index"
        ):
            raise ModelError(f'a Sum counts with an index, as i = Index("i"), and not with {index}')
        term = written("sum", term, first, last, text=index.args[1].name)
    result: Term = term
    return result
