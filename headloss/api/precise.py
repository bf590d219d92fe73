"""Numbers on their way into and out of the oracle, with no digit lost to a float or to mp.dps."""

from __future__ import annotations

from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational
from typing import Any

import mpmath
import numpy as np
from mpmath import libmp

from headloss.codegen.native.arguments import as_array, is_nested
from headloss.common.errors import InputError
from headloss.symbolic.definition.model import Symbol
from headloss.symbolic.oracle.point import context
from headloss.symbolic.units.conversion import quantity_type

_SPARE_DIGITS = 5  # beyond those asked for, so that the last one printed is rounded rightly
_LARGEST_EXPONENT = 100_000  # an exact fraction spells it out


class Precise(mpmath.mpf):  # type: ignore[misc]
    """An mpmath number that prints its own digits. Arithmetic follows mp.dps, as for any other."""

    digits = 15

    @classmethod
    def of(cls, value: Any, digits: int) -> Precise:
        """NaN for None."""
        bits = libmp.dps_to_prec(digits + _SPARE_DIGITS)
        raw = libmp.fnan if value is None else libmp.mpf_pos(value._mpf_, bits, "n")
        return _restored(raw, digits)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._mpf_, self.digits)

    def __str__(self) -> str:
        return str(libmp.to_str(self._mpf_, self.digits))

    def __repr__(self) -> str:
        return f"mpf('{self}')"

    def __format__(self, spec: str) -> str:
        return format(Decimal(str(self)), spec) if spec else str(self)


def _restored(raw: Any, digits: int) -> Precise:
    number = object.__new__(Precise)  # mpf's own constructor rounds to mp.dps
    number._mpf_, number.digits = raw, digits
    return number


def exact_array(value: Any, symbol: Symbol, digits: int) -> Any:
    """An array of floats, integers and fractions; of no dimension for one number."""
    if is_nested(value):
        value = [exact_array(item, symbol, digits)[()] for item in value]
    typed = getattr(getattr(value, "dtype", None), "kind", "O") not in "OU"
    if typed or quantity_type([value]) or hasattr(value, "unit"):
        value = as_array(symbol.name, value, symbol)  # units and masks, as a kernel takes them
    items = np.asarray(value, dtype=object)
    exact = np.empty(items.shape, object)
    for index in np.ndindex(items.shape):
        exact[index] = _exact(items[index], symbol, digits)
    return exact


def _exact(value: Any, symbol: Symbol, digits: int) -> float | Fraction:
    if isinstance(value, str | Decimal):
        return _decimal(value, symbol.name)
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, np.floating) and np.isfinite(value):
        return Fraction(*value.as_integer_ratio())
    if isinstance(value, mpmath.mp.constant):  # such as pi, which has as many digits as are asked
        value = value(prec=2 * context(digits).prec)
    elif getattr(value, "is_number", False) and not value.is_Float:  # sympy's
        value = value.evalf(2 * context(digits).dps)
    if hasattr(value, "_mpf_"):
        _, mantissa, exponent, bits = value._mpf_
        if not mantissa:
            return float(value)
        _require_in_reach(symbol.name, (exponent + bits) * 3 // 10)
        return Fraction(*map(int, libmp.to_rational(value._mpf_)))
    array = as_array(symbol.name, value, symbol)
    if array.ndim:
        raise InputError(f"{symbol.name} is no array of numbers: its rows differ in length")
    return float(array)


def _decimal(value: str | Decimal, name: str) -> float | Fraction:
    try:
        if isinstance(value, str) and "/" in value:
            return Fraction(value)
        number = Decimal(value)
        if not number.is_finite():
            return float(number)
    except (InvalidOperation, ValueError, ZeroDivisionError):
        raise InputError(
            f'{name} must be a number such as "2.51e-3" or "1/3", with no unit, not {value!r}'
        ) from None
    _require_in_reach(name, number.adjusted())
    return Fraction(number)


def _require_in_reach(name: str, exponent: int) -> None:
    if abs(exponent) > _LARGEST_EXPONENT:
        raise InputError(f"{name} has a power of ten beyond {_LARGEST_EXPONENT}")
