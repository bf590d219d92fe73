"""Translation between stored trees and ordinary sympy expressions."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from functools import partial, reduce
from pkgutil import resolve_name
from typing import Any

import sympy

from headloss.common.errors import ModelError

from ..definition.operations import BESSEL, MissingRule, OPERATIONS, STEPWISE
from ..definition.plain_text import text_of
from ..definition.sums import Listing
from ..definition.tree import COMPARISONS, Node, number, ONE, rewrite, substitute, TRUE, walk
from .literals import exact_constant
from .tabulating import as_piecewise, ratio_or_decimal

Special = Callable[[Any, Callable[[Any], Node]], Node | None]
_CLASSES: dict[str, Any] = {
    **{op: resolve_name(f"sympy.{each.sympy}") for op, each in OPERATIONS.items() if each.sympy},
    **{op: getattr(sympy, op.title()) for op in (*COMPARISONS, "and", "or", "not")},
}
_OPS = {cls: op for op, cls in _CLASSES.items()}
# Constructors, not operators: an operator on a Quantity would build another unevaluated node.
_BUILDERS: dict[str, Callable[..., Any]] = {
    **_CLASSES,
    "sub": lambda a, b: sympy.Add(a, sympy.Mul(-1, b)),
    "div": lambda a, b: sympy.Mul(a, sympy.Pow(b, -1)),
    "neg": lambda a: sympy.Mul(-1, a),
    "log10": lambda a: sympy.log(a, 10),
    **{op: partial(getattr(sympy, word), order) for op, (word, order) in BESSEL.items()},
    "pi": lambda: sympy.pi,
    "infinity": lambda: sympy.oo,
    "true": lambda: sympy.true,
    "cases": lambda *parts: sympy.Piecewise(*zip(parts[1::2], parts[::2], strict=True)),
    "where": lambda test, yes, no: sympy.Piecewise((yes, test), (no, True)),
}


def bessel_named(word: str, order: Any) -> str:
    """The operation for a call such as `besseli(1, x)`."""
    if order not in (0, 1):
        raise ModelError(
            f"{word} takes the order 0 or 1 and then its argument, not the order {order}"
        )
    return f"{word}{int(order)}"


def apply_in_sympy(op: str, text: str, operands: Sequence[Any]) -> Any:
    if op == "interpolate":
        return as_piecewise(text, operands)
    if op == "number":
        return sympy.Rational(Fraction(text))
    if op not in _BUILDERS:
        raise MissingRule(op, "form in sympy")
    return _BUILDERS[op](*operands)


def to_sympy(node: Node, symbols: Mapping[str, Any] | None = None) -> Any:
    """Ordinary sympy with exact constants. Names not in `symbols` become real symbols."""
    done: dict[Node, Any] = {}
    for part in walk(node):
        if part.op == "name":
            done[part] = (symbols or {}).get(part.text, sympy.Symbol(part.text, real=True))
        else:
            done[part] = apply_in_sympy(part.op, part.text, [done[arg] for arg in part.args])
    return done[node]


def sympy_derivative(node: Node, variable: str) -> Node:
    """
    sympy's derivative. Bracketed bases such as (7.1 - x) are held, or sympy would expand them.
    """
    for part in (part for part in walk(node) if part.op in (*STEPWISE, "interpolate")):
        if variable in part.names:
            raise ModelError(f"{text_of(part)} is not smooth, so differentiate cannot take it")
    bases = {part.args[0] for part in walk(node) if part.op == "pow"}
    held: dict[str, Node] = {}

    def hold(part: Node) -> Node:
        if part in bases and part.op in ("add", "sub") and to_sympy(part).is_polynomial():
            held[f"_{len(held):03}"] = part
            return Node("name", text=f"_{len(held) - 1:03}")
        return part

    outer, x = to_sympy(rewrite(node, hold)), sympy.Symbol(variable, real=True)
    slope = outer.diff(x) + sum(
        outer.diff(sympy.Symbol(key, real=True)) * to_sympy(base).diff(x)
        for key, base in held.items()
    )
    return substitute(from_sympy(slope), held)


def free_in(expression: Any) -> set[Any]:
    """Its symbols, but for those that its sums count with."""
    counting = {index for each in expression.atoms(sympy.Sum) for index in each.variables}
    return set(expression.atoms(sympy.Symbol) - (counting - expression.free_symbols))


def _sum(expression: Any, special: Special | None) -> Node:
    indices = {each: Node("index", text=each.name) for each in expression.variables}

    def counting(part: Any, read: Callable[[Any], Node]) -> Node | None:
        return indices.get(part) or (special and special(part, read))

    total = from_sympy(expression.function, counting)
    for index, *ends in expression.limits:
        total = Node("sum", total, *(from_sympy(end, counting) for end in ends), text=index.name)
    return total


def from_sympy(expression: Any, special: Special | None = None) -> Node:
    """The tree of any supported sympy expression. Piecewise becomes `cases(test, value, ...)`.

    `special(part, read)` may give the tree of any part first.
    """
    read = partial(from_sympy, special=special)
    if special and (own := special(expression, read)):
        return own
    if hasattr(expression, "as_node"):
        node: Node = expression.as_node(read)
        return node
    if isinstance(expression, sympy.Symbol):
        return Node("name", text=expression.name)
    if expression.is_Rational:
        return _rational(expression.p, expression.q)
    if expression.is_Float:
        return exact_constant(float(expression))
    if expression in _CONSTANTS:
        return _CONSTANTS[expression]
    if expression.is_Add:
        return reduce(_add_term, map(read, expression.as_ordered_terms()))
    if expression.is_Mul or (expression.is_Pow and expression.exp.is_negative):
        return _product(expression, read)
    if expression.is_Pow:
        base, exponent = map(read, expression.args)
        return Node("sqrt", base) if expression.exp is sympy.S.Half else Node("pow", base, exponent)
    if expression.is_Piecewise:
        return Node("cases", *(read(x) for case in expression.args for x in case.args[::-1]))
    if isinstance(expression, sympy.Derivative) and (taken := expression.doit()) != expression:
        return read(taken)
    if isinstance(expression, sympy.log) and expression.args[1:]:  # unevaluated, with its base
        x, base = map(read, expression.args)
        quotient = Node("div", Node("ln", x), Node("ln", base))
        return Node("log10", x) if base is number(10) else quotient
    if isinstance(expression, sympy.Sum):
        return _sum(expression, special)
    if isinstance(expression, sympy.Indexed) and isinstance(expression.base, sympy.NDimArray):
        values = tuple(ratio_or_decimal(each, "an Array in a Sum") for each in expression.base)
        return Node("coefficient", read(expression.indices[0]), text=Listing("a", 0, values).text)
    if isinstance(expression, sympy.ceiling):
        return Node("neg", Node("floor", Node("neg", read(expression.args[0]))))
    if isinstance(expression, sympy.besselj | sympy.bessely | sympy.besseli | sympy.besselk):
        op = bessel_named(type(expression).__name__, expression.order)
        return Node(op, read(expression.argument))
    if type(expression) not in _OPS:
        what = type(expression).__name__ if expression.args else expression
        raise ModelError(f"{what} is not an operation or a constant that a model can use")
    op, operands = _OPS[type(expression)], [read(arg) for arg in expression.args]
    return reduce(lambda a, b: Node(op, a, b), operands) if operands[1:] else Node(op, *operands)


_CONSTANTS = {sympy.pi: Node("pi"), sympy.E: Node("exp", ONE), sympy.true: TRUE}


def _rational(numerator: int, denominator: int) -> Node:
    """A decimal where one is exact, else a quotient."""
    if denominator == 1:
        return number(numerator)
    try:
        decimal = Context(prec=40, traps=[Inexact]).divide(Decimal(numerator), Decimal(denominator))
    except Inexact:
        return Node("div", number(numerator), number(denominator))
    return number(f"{decimal:e}" if decimal.adjusted() < -4 else f"{decimal:f}")


def _add_term(total: Node, term: Node) -> Node:
    return Node("sub", total, *term.args) if term.op == "neg" else Node("add", total, term)


def _product(expression: Any, read: Callable[[Any], Node]) -> Node:
    coefficient, rest = expression.as_coeff_mul(rational=False)
    above = [read(abs(coefficient))] if abs(coefficient) != 1 else []
    below = []
    if above and coefficient.is_Float and above[0].op == "div" and above[0].args[0] is ONE:
        below.append(above.pop().args[1])
    for factor in rest:
        if factor.is_Pow and factor.exp.is_negative:
            power = sympy.Pow(factor.base, -factor.exp, evaluate=False)  # or floats would fold
            below.append(read(factor.base if factor.exp is sympy.S.NegativeOne else power))
        else:
            above.append(read(factor))
    # sympy turns log(x, 10) into log(x)/log(10) at once.
    ln_ten = Node("ln", number(10))
    logarithm = next((factor for factor in above if factor.op == "ln"), None)
    if logarithm and ln_ten in below:
        below.remove(ln_ten)
        above[above.index(logarithm)] = Node("log10", *logarithm.args)
    product = _multiplied(above)
    if below:
        product = Node("div", product, _multiplied(below))
    return Node("neg", product) if coefficient < 0 else product


def _multiplied(factors: list[Node]) -> Node:
    return reduce(lambda a, b: Node("mul", a, b), factors) if factors else ONE
