"""sympy expressions that stay as their author wrote them.

Ordinary sympy reorders sums, folds `eps/(3.7*d)` into `0.27*eps/d` and rounds `2.51`. Arithmetic
on a Quantity builds `Written` nodes instead. They mix freely with sympy's own functions, and
`.doit()` turns them into ordinary sympy.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from numbers import Real
from types import FrameType
from typing import Any, cast

import sympy
from sympy.core.symbol import Str

from headloss.common.errors import ModelError

from ..definition.model import KINDS, Role, Symbol
from ..definition.operations import operation
from ..definition.plain_text import text_of
from ..definition.roles import units_for
from ..definition.sums import written_out
from ..definition.tree import Node
from .conditions import asked_by_author, Equal, GUARD, Unequal
from .literals import author_frame, exact_constant
from .sympy_form import apply_in_sympy, bessel_named, free_in, from_sympy, to_sympy

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_DECIMAL = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")
_RESERVED = ("status", "notes", "explain", "keys", "out")
_DECIDED = "Python has already decided this comparison: write Eq(a, b) or Ne(a, b)"


def _asked_by_sympy() -> bool:
    """sympy's algorithms need ordinary arithmetic, in which -(-x) is x, or they may never end."""
    frame: FrameType | None = sys._getframe(2)
    while frame and frame.f_globals.get("__name__") == "sympy.core.decorators":
        frame = frame.f_back
    return bool(frame and frame.f_globals.get("__name__", "").startswith("sympy."))


def _operator(op: str, reflected: bool = False) -> Callable[..., Term]:
    def method(self: Term, *other: Any) -> Term:
        operands = (*other, self) if reflected else (self, *other)
        if _asked_by_sympy():
            return cast(Term, apply_in_sympy(op, "", [sympy.sympify(each) for each in operands]))
        return written(op, *operands)

    return method


def _comparison(relation: Any) -> Callable[[Term, Any], Any]:
    return lambda self, other: relation(self, _operand(other), evaluate=False)


def same_constant(left: Any, right: Any) -> bool:
    """Whether two constants have one value, however each is written."""
    return bool(_operand(left).doit() == _operand(right).doit())


def _equality(relation: Any) -> Callable[[Term, Any], Any]:
    def method(self: Term, other: Any) -> Any:
        same = sympy.Expr.__eq__(self, other) is True
        if not same and asked_by_author() and isinstance(other, Real | Decimal | sympy.Expr):
            sides = self, _operand(other)
            if any(side.free_symbols for side in sides):
                return relation(*sides, evaluate=False)
            same = same_constant(*sides)
        return same == (relation is Equal)

    return method


def _logical(name: str) -> Callable[..., Any]:
    def method(self: Term, *other: Any) -> Any:
        if asked_by_author():
            raise ModelError(
                f"expected a condition beside & | ~, not {self}; "
                "bracket each comparison, as in (x > 0) & (x < 1)"
            )
        return getattr(super(Term, self), name, lambda *_: NotImplemented)(*other)

    return method


class Term(sympy.Expr):
    """The operators that quantities and written expressions share."""

    _op_priority = 20.0
    is_commutative = True

    __add__, __radd__ = _operator("add"), _operator("add", reflected=True)
    __sub__, __rsub__ = _operator("sub"), _operator("sub", reflected=True)
    __mul__, __rmul__ = _operator("mul"), _operator("mul", reflected=True)
    __truediv__, __rtruediv__ = _operator("div"), _operator("div", reflected=True)
    __pow__, __rpow__ = _operator("pow"), _operator("pow", reflected=True)
    __lt__, __le__ = _comparison(sympy.Lt), _comparison(sympy.Le)
    __gt__, __ge__ = _comparison(sympy.Gt), _comparison(sympy.Ge)
    __eq__, __ne__ = _equality(Equal), _equality(Unequal)
    __hash__ = sympy.Expr.__hash__
    __and__, __rand__ = _logical("__and__"), _logical("__rand__")
    __or__, __ror__, __invert__ = _logical("__or__"), _logical("__ror__"), _logical("__invert__")
    __neg__, __abs__ = _operator("neg"), _operator("abs")

    def __floordiv__(self, other: Any) -> Term:
        return floor(self / other)

    def __mod__(self, other: Any) -> Any:
        return super().__mod__(other) if _asked_by_sympy() else self - other * (self // other)

    def __xor__(self, other: object) -> Term:
        raise ModelError("write a power as x**2, not x^2")

    __rxor__ = __xor__


class Quantity(Term, sympy.Symbol):
    """A named physical quantity: code name, LaTeX, description and SI unit ("" for a ratio).

    `aliases` are its usual names in a table. `kind` says of a temperature or a pressure that it
    is "absolute", "gauge" or a "difference". `role` says what it is, such as "bore" or "roughness",
    and so which words it takes. `choices` are the words for the numbers 1, 2 and so on.

    It carries no sympy assumptions, so sympy can never delete a guard such as `x <= 0`.
    """

    symbol: Symbol

    def __new__(
        cls,
        name: str,
        latex: str,
        description: str,
        unit: str = "",
        *,
        aliases: Sequence[str] = (),
        kind: str = "",
        role: str = "",
        choices: Sequence[str] = (),
    ) -> Quantity:
        if not _NAME.fullmatch(name):
            raise ModelError(f"{name!r} is no name for a quantity: use letters, digits and _")
        if name in _RESERVED:
            raise ModelError(
                f"a quantity cannot be named {name}: kernels and results use that name"
            )
        if kind and kind not in KINDS:
            raise ModelError(f"the kind of {name} is one of {', '.join(KINDS)}, not {kind!r}")
        usual = tuple(aliases) if isinstance(aliases, list | tuple) else (aliases,)
        if not all(isinstance(alias, str) and alias.strip() for alias in usual):
            raise ModelError(f'the aliases of {name} are a list of texts, such as ["flow rate"]')
        quantity: Quantity = sympy.Symbol.__xnew__(cls, name)
        declared = _role_named(name, role, unit, kind) if role else None
        kind = "absolute" if declared and units_for(declared) == ("Pa",) else kind
        words = _choices_named(name, choices, unit)
        quantity.symbol = Symbol(name, latex, description, unit, usual, kind, declared, words)
        return quantity

    def _hashable_content(self) -> tuple[str, ...]:
        return (self.name, self.symbol.latex, self.symbol.description, self.symbol.unit)

    def __getnewargs_ex__(self) -> tuple[tuple[str, ...], dict[str, object]]:
        keywords = ("aliases", "kind", "role", "choices")
        return self._hashable_content(), {key: getattr(self.symbol, key) for key in keywords}

    def as_node(self, read: Callable[[Any], Node]) -> Node:
        return Node("name", text=self.name)

    def _latex(self, printer: object) -> str:
        return self.symbol.latex


def _role_named(name: str, text: str, unit: str, kind: str) -> Role:
    if text not in list(Role):
        raise ModelError(f"the role of {name} is one of {', '.join(Role)}; not {text!r}")
    units = units_for(role := Role(text))
    if units and unit not in units:
        raise ModelError(f"as a {role}, {name} is in {' or '.join(units) or 'no unit'}, not {unit}")
    if units == ("Pa",) and kind not in ("", "absolute"):
        raise ModelError(f"as a {role}, {name} is absolute")
    return role


def _choices_named(name: str, choices: Sequence[str], unit: str) -> tuple[str, ...]:
    words = tuple(choices) if isinstance(choices, list | tuple) else ("",)
    if not all(isinstance(word, str) and word.strip()[:1].isalpha() for word in words):
        raise ModelError(f'the choices of {name} are a list of words, such as ["run", "branch"]')
    if words and (unit or len({word.lower() for word in words}) < len(words)):
        raise ModelError(f"the choices of {name} must differ, and it has no unit")
    return words


class Written(Term):
    """One unevaluated operation. Its arguments are the operation, a number's text, the operands."""

    def as_node(self, read: Callable[[Any], Node]) -> Node:
        op, text, *operands = self.args
        return Node(op.name, *map(read, operands), text=text.name)

    def doit(self, **hints: object) -> Any:
        op, text, *operands = self.args
        if op.name in ("sum", "coefficient"):
            quantities = {each.name: each for each in self.free_symbols}
            return to_sympy(written_out(from_sympy(self)), quantities)
        return apply_in_sympy(op.name, text.name, [part.doit(**hints) for part in operands])

    def _eval_derivative(self, variable: Any) -> Any:
        return self.doit().diff(variable)

    def _eval_evalf(self, precision: int) -> Any:
        return self.doit()._eval_evalf(precision)

    def _sympystr(self, printer: object) -> str:
        return f"({text_of(from_sympy(self))})"

    def _latex(self, printer: Any) -> str:
        return str(printer.doprint(self.doit()))


def written(op: str, *operands: Any, text: str = "") -> Term:
    return Written(Str(op), Str(text), *map(_operand, operands))


def _from_node(node: Node) -> Term:
    return written(node.op, *map(_from_node, node.args), text=node.text)


def _operand(value: Any) -> Any:
    if isinstance(value, float):
        return _from_node(exact_constant(float(value)))
    if isinstance(value, Decimal):
        return exact(str(value))
    try:
        return sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        raise ModelError(f"{value!r} is not a number, a quantity or an expression") from None


def exact(value: str | int | float | Fraction) -> Term:
    """A constant that Python's own arithmetic cannot round: `exact("2.51") * 5.5`."""
    if not isinstance(value, str):
        return _from_node(from_sympy(_operand(value)))
    if not _DECIMAL.fullmatch(value):
        raise ModelError(f"exact() takes a decimal number, not {value!r}")
    size = written("number", text=value.removeprefix("-"))
    return -size if value.startswith("-") else size


def _function(op: str) -> Callable[[Any], Term]:
    entry = operation(op)
    return lambda argument: written(entry.name, argument)


pi = written("pi")
sqrt, exp, ln, log10, erf = map(_function, ("sqrt", "exp", "ln", "log10", "erf"))
sin, cos, tan, asin, acos, atan = map(_function, ("sin", "cos", "tan", "asin", "acos", "atan"))
sinh, cosh, tanh = map(_function, ("sinh", "cosh", "tanh"))
asinh, acosh, atanh = map(_function, ("asinh", "acosh", "atanh"))
expm1, log1p = map(_function, ("expm1", "log1p"))
sign, floor = map(_function, ("sign", "floor"))


def _bessel(word: str) -> Callable[[int, Any], Term]:
    return lambda order, argument: written(bessel_named(word, order), argument)


besselj, bessely, besseli, besselk = map(_bessel, ("besselj", "bessely", "besseli", "besselk"))


def atan2(y: Any, x: Any) -> Term:
    """The angle of the point (x, y), above -pi and up to pi. The origin has none."""
    return written("atan2", y, x)


def Min(first: Any, *others: Any) -> Term:
    return reduce(lambda a, b: written("min", a, b), others, _operand(first))  # type: ignore[no-any-return]


def Max(first: Any, *others: Any) -> Term:
    return reduce(lambda a, b: written("max", a, b), others, _operand(first))  # type: ignore[no-any-return]


def Piecewise(*cases: tuple[Any, Any]) -> Term:
    """`(value, condition)` pairs, of which the first that holds is taken; `True` is the rest."""
    if GUARD not in author_frame().f_builtins and any(test is True for _, test in cases[:-1]):
        raise ModelError(_DECIDED)
    return written("cases", *(part for value, condition in cases for part in (condition, value)))


def Eq(left: Any, right: Any) -> Any:
    """The statement `left = right`, which sympy does not try to decide."""
    return sympy.Eq(_operand(left), _operand(right), evaluate=False)


def Ne(left: Any, right: Any) -> Any:
    """The statement that `left` differs from `right`."""
    return sympy.Ne(_operand(left), _operand(right), evaluate=False)


def read(expression: Any) -> tuple[Node, list[Symbol]]:
    """An author's expression as a tree, with the quantities that it mentions."""
    if isinstance(expression, bool):
        raise ModelError(_DECIDED)
    expression = _operand(expression)
    symbols = sorted(free_in(expression), key=lambda symbol: symbol.name)
    for symbol in symbols:
        if not isinstance(symbol, Quantity):
            raise ModelError(f"{symbol} is a bare sympy symbol: declare it as a Quantity")
    return from_sympy(expression), [quantity.symbol for quantity in symbols]
