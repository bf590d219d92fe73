"""Keep Python from deciding, while a model file runs, what only an input's value can decide.

To Python `sympy.sin(x) == 0` is False, `x in {0, 90}` is False and `(x > 0) & (y > 0)` is true. No
method of ours is asked, so the file's syntax is rewritten to hand such places to this module.
"""

import builtins
import sys
import warnings
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Set, ValuesView
from numbers import Number
from typing import Any

import sympy

from headloss.common.errors import ModelError

from .conditions import GUARD, Undecided
from .notation import Eq, Ne, Quantity, same_constant, Term

_CONTAINERS = (tuple, list, range, dict, Set, ValuesView)


def _varies(value: object) -> bool:
    return isinstance(value, sympy.Basic) and bool(value.atoms(Quantity))


def _is_number(value: object) -> bool:
    return isinstance(value, Number) or (isinstance(value, sympy.Expr) and not value.free_symbols)


def truth(value: Any) -> Any:
    if _varies(value):
        raise Undecided
    return value


def equal(left: Any, right: Any, picking: bool, negated: bool) -> Any:
    """`left == right`. `picking` says that a loop is looking for one quantity among others."""
    sides = (left, right)
    if not any(map(_varies, sides)):
        return _constants_equal(left, right, negated)
    if not all(isinstance(side, Number | sympy.Basic) for side in sides):
        return left != right if negated else left == right
    if left == right or (picking and all(isinstance(side, Quantity) for side in sides)):
        return (left == right) != negated
    if any(_varies(side) and not isinstance(side, sympy.Expr) for side in sides):
        raise ModelError("conditions cannot be compared; join them with &, | and ~")
    return (Ne if negated else Eq)(left, right)


def _constants_equal(left: Any, right: Any, negated: bool) -> Any:
    sides = (left, right)
    if any(isinstance(side, Term) for side in sides) and all(map(_is_number, sides)):
        return same_constant(left, right) != negated
    if isinstance(left, tuple | list) and isinstance(right, type(left)) and len(left) == len(right):
        for pair in zip(left, right, strict=True):
            truth(equal(*pair, picking=False, negated=False))
    return left != right if negated else left == right


def _parts(value: object) -> list[Any]:
    return (
        [part for each in value for part in _parts(each)]
        if isinstance(value, tuple | list)
        else [value]
    )


def _require_decided(item: Any, container: Any, picking: bool) -> None:
    """A search may look for a quantity among quantities, but not for a value."""
    wanted = _parts(item)
    if isinstance(container, str | sympy.Basic) or not isinstance(container, Collection):
        return
    if not any(map(_varies, wanted)) and not isinstance(container, _CONTAINERS):
        return
    keys = container.keys() if hasattr(container, "keys") else container
    keys = keys.ravel().tolist() if hasattr(keys, "ravel") else keys
    if isinstance(keys, range):
        keys = keys[:1]
    rows = [row for row in map(_parts, keys) if len(row) == len(wanted)]
    if any(all(a is b or _same(a, b) for a, b in zip(wanted, row, strict=True)) for row in rows):
        return
    for a, b in (pair for row in rows for pair in zip(wanted, row, strict=True)):
        if _varies(a) and (_is_number(b) or (_varies(b) and not picking)):
            raise Undecided
        if isinstance(a, Number) and _varies(b):
            raise Undecided


def _same(a: object, b: object) -> bool:
    return _varies(a) == _varies(b) and isinstance(a, Hashable) and a in [b]


def among(item: Any, container: Any, picking: bool, negated: bool) -> bool:
    """`item in container`."""
    if isinstance(container, Iterator) and any(map(_varies, _parts(item))):
        container = list(container)
    _require_decided(item, container, picking)
    return (item in container) != negated


def method(holder: Any, name: str) -> Any:
    """Such as `get`, which for a table of numbers would give its default for any quantity."""

    def look_up(*arguments: Any, **keywords: Any) -> Any:
        if arguments and any(map(_varies, _parts(arguments[0]))):
            _require_decided(arguments[0], (*arguments, holder)[1 if name == "isin" else -1], True)
        return getattr(holder, name)(*arguments, **keywords)

    return look_up


class Indexed:
    """For `table[key]`, where a default or an `except KeyError` would answer for any quantity."""

    def __init__(self, table: Any) -> None:
        self._table = table

    def __getitem__(self, key: Any) -> Any:
        if hasattr(self._table, "keys") and any(map(_varies, _parts(key))):
            _require_decided(key, self._table, picking=True)
        return self._table[key]


def identical(left: Any, right: Any, negated: bool) -> Any:
    """`if parameter == quantity`, which the first release took for `is`, and its models used."""
    if not (isinstance(left, Quantity) and isinstance(right, Quantity)):
        return equal(left, right, picking=False, negated=negated)
    caller = sys._getframe(1)
    warnings.warn(
        f"{caller.f_code.co_filename}, line {caller.f_lineno}: this asks which quantity it is, and "
        "compares no values; write `is` for that, or Piecewise to compare values",
        stacklevel=1,
    )
    return equal(left, right, picking=True, negated=negated)


def reraise_undecided() -> None:
    """At the start of an `except` clause, which must not answer in a quantity's place."""
    if isinstance(error := sys.exc_info()[1], Undecided):
        raise error


def _checking(function: Callable[[Iterable[Any]], bool]) -> Callable[[Iterable[Any]], bool]:
    return lambda values: function(map(truth, values))


def guarded_builtins() -> dict[str, Any]:
    """The built-in names for code that `rewriting.py` compiles."""
    ours = {GUARD: sys.modules[__name__], "any": _checking(any), "all": _checking(all)}
    return vars(builtins) | ours
