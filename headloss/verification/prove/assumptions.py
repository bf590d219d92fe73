"""How far each operation may be off in a kernel, whatever the target."""

import numpy as np

from headloss.symbolic.definition.operations import function, FUNCTIONS

from ..interval_arithmetic import Array, Interval, times, TINY, total

UNIT = 2.0**-53  # the relative error of one rounding, at most

# Assumed of a platform's library, in units in the last place.
LIBRARY = {op: function(op).ulps for op in ("exp", "ln")} | {"pow": 1.0}
LIBRARY |= {op: entry.ulps for op, entry in FUNCTIONS.items() if op != "sqrt"} | {"square": 0.55}

# Proved of the C batch function's own, in UNITs of the result, fused or not.
VECTOR = {"ln": 3.6, "log10": 5.2, "exp": 2.0, "sin": 3.4, "cos": 3.4}
VECTOR["tan"] = VECTOR["sin"] + VECTOR["cos"] + 1.01
VECTOR_FAR_FROM_ONE = {"ln": 3.0, "log10": 3.8}  # below 3/8, and from 3 on
_LEFT_BY_REDUCTION = 2.0**-100  # of an angle's size, in a sine or cosine
# Rust's are up to six roundings, a hypot and an ln_1p, none of which is magnified.
_IN_RUST = dict.fromkeys(("asinh", "acosh", "atanh"), 8.0)
# Fortran and spreadsheets build these from the functions listed. The worst is 10.6 UNITs: an atanh,
# and the roundings of its operand, which it magnifies by at most 1.09.
_BUILT_FROM = {"expm1": {"exp", "ln", "tanh"}, "log1p": {"ln", "atanh"}}
_OWN_ERRORS = VECTOR | _IN_RUST | dict.fromkeys(_BUILT_FROM, 11.0)

_WIDE = 2.0**256  # beyond it, and its reciprocal, extended floats have routines of their own
# Those routines use exp for a function that overflows, and ln for another that has no bound.
_LIKE_EXP = {op for op in LIBRARY.keys() & FUNCTIONS if any(function(op).overflows)}
_LIKE_LN = {op for op in LIBRARY.keys() & FUNCTIONS if function(op).grows} - _LIKE_EXP
_NORMAL = 1e-300
_SPELT = {"ln": "log", "square": "x ** 2 in Python"}


def half_ulp(size: Array) -> Array:
    """Of any double up to this size."""
    mantissa, exponent = np.frexp(size)
    return np.where(
        size < np.inf, np.ldexp(UNIT * (mantissa > 0), exponent - 1 - (mantissa == 0.5)), size
    )


def rounding(op: str, result: Interval, operands: list[Interval]) -> tuple[Array, Array, Array]:
    """The error is at most the lesser of relative * |result| and a cap, plus an absolute part.

    `result` holds the exact result of the operation on the operands that the kernel has.
    """
    size, small = result.most, result.least < _NORMAL
    if op in ("add", "sub", "sqrt"):
        return UNIT, total(half_ulp(size), TINY), 0.0
    if op in ("mul", "div"):
        return UNIT, total(half_ulp(size), TINY), np.where(small, TINY, 0.0)
    x = operands[0]
    library = 2 * LIBRARY[op]
    units: Array = _OWN_ERRORS.get(op, 0.0)
    absolute = np.where(small, 8 * TINY, 0.0)
    wide_exp, wide_ln = 4 * LIBRARY["exp"] + 1.01, 2 * LIBRARY["log10"] + 6
    if op == "exp":  # a product of two exponentials
        units = np.where(x.most > 177, wide_exp, units)
    elif op in _LIKE_LN:  # the mantissa's logarithm plus a multiple
        far = (x.most < 0.375) | (x.least >= 3)
        units = np.where(far, VECTOR_FAR_FROM_ONE.get(op, units), units)
        wide = (x.most >= _WIDE / 2) | (x.least <= 2 / _WIDE)
        units = np.maximum(units, wide * wide_ln)
    elif op in _LIKE_EXP:
        units = np.maximum(units, (x.most > 699) * wide_exp)
    elif op in ("sin", "cos", "tan"):
        near_a_pole = total(1, times(size, size)) if op == "tan" else 1
        left = times(np.minimum(x.most, 1e5) * _LEFT_BY_REDUCTION, near_a_pole)
        absolute = total(absolute, np.where(x.most > 0.78, left, 0.0))
    elif op == "pow":  # exp(y ln x), in vectors and in extended floats
        exponent = np.minimum(np.maximum(abs(np.log(result.least)), abs(np.log(size))), 710)
        ordinary = (x.most < _WIDE / 2) & (x.least > 2 / _WIDE) & (exponent < 699)
        of_ln = np.where(ordinary, VECTOR["ln"], wide_ln)
        units = np.where(ordinary, VECTOR["exp"], wide_exp) + (of_ln + 1) * (exponent + 1e-9)
        absolute = np.where(small, 1e-307, 0.0)
    spare = 1 + 2.0**-30  # for products of these errors
    cap = np.maximum(times(library, total(half_ulp(size * spare), TINY)), times(units * UNIT, size))
    return np.maximum(library, units) * UNIT * spare, cap * spare, absolute


def stated(operations: set[str]) -> list[str]:
    """What a bound for a kernel with these operations rests on."""
    lines = [
        "Doubles are IEEE 754 and round to nearest. A compiler may fuse a product into a sum, but "
        "does not reorder operations, as -ffast-math would. A value that has become NaN "
        "is refused, and no bound is on a refused point."
    ]
    used = set(operations) | ({"exp", "ln"} if "pow" in operations else set())
    used |= {"exp"} if used & _LIKE_EXP else set()
    used |= {"ln"} if (used & _LIKE_LN) - VECTOR.keys() else set()
    rust = ["ln_1p and hypot in Rust within 1 ULP"] * bool(used & _IN_RUST.keys())
    used = used.union(*(_BUILT_FROM.get(op, ()) for op in operations))
    parts = [f"{_SPELT.get(op, op)} within {LIBRARY[op]:g} ULP" for op in LIBRARY if op in used]
    return lines + [f"The platform has {', '.join(parts + rust)}."] * bool(parts)
