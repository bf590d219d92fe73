"""Forms that equal a difference or a logarithm, and do not cancel where it does.

Each has a value exactly where the written form has one. An identity that holds only for positive
operands is therefore under a test, unless the model's rules make them so.
"""

from collections.abc import Mapping
from functools import reduce
from itertools import permutations

from headloss.symbolic.definition.formulas import formula
from headloss.symbolic.definition.tree import (
    all_of,
    Node,
    number,
    ONE,
    rational_value,
    rewrite,
    substitute,
    TRUE,
    ZERO,
)

from .algebra import Algebra
from .signs import Sign, Signs

Term = tuple[int, Node]  # with its sign
_MOST_TERMS = 6
_TWO = number(2)


def _made(text: str, **parts: Node) -> Node:
    return rewrite(substitute(formula(text), parts), _tidied)


def _tidied(node: Node) -> Node:
    if node.op == "mul" and ONE in node.args:
        return node.args[node.args[0] is ONE]
    if node.op == "abs" and node.args[0].op == "number":
        return node.args[0]
    if node.op == "mul" and node.args[0].op == "neg":
        return _tidied(Node("neg", node.with_args([node.args[0].args[0], node.args[1]])))
    return node.args[0].args[0] if node.op == "neg" and node.args[0].op == "neg" else node


def _terms(node: Node, sign: int = 1) -> list[Term]:
    if node.op in ("add", "sub"):
        return _terms(node.args[0], sign) + _terms(
            node.args[1], -sign if node.op == "sub" else sign
        )
    return _terms(node.args[0], -sign) if node.op == "neg" else [(sign, node)]


def _summed(terms: list[Term]) -> Node:
    if not terms:
        return ZERO
    first = terms[0][1] if terms[0][0] > 0 else _made("-x", x=terms[0][1])
    return reduce(lambda a, b: Node("add" if b[0] > 0 else "sub", a, b[1]), terms[1:], first)


def _is_one(node: Node) -> bool:
    return rational_value(node) == 1


def _is_square(node: Node) -> bool:
    return node.op == "pow" and rational_value(node.args[1]) == 2


def _radicand(node: Node) -> Node | None:
    is_root = node.op == "sqrt" or (node.op == "pow" and rational_value(node.args[1]) == 0.5)
    return node.args[0] if is_root else None


class StableForms:
    def __init__(self, signs: Signs, ratios: Mapping[str, Node], needed: bool) -> None:
        """`ratios` has the quantities that are quotients, whose logarithms are looked into.

        Unless a repair is `needed` for the promise, 1 - beta**5 stays the few products that it is.
        """
        self._signs, self._ratios, self._needed = signs, ratios, needed

    def of(self, node: Node) -> Node | None:
        if node.op == "ln":
            return self._logarithm(node.args[0])
        terms = _terms(node) if node.op in ("add", "sub") else []
        pairs = permutations(range(len(terms)), 2) if len(terms) <= _MOST_TERMS else ()
        for i, j in pairs:
            (sign, a), (other_sign, b) = terms[i], terms[j]
            if sign > other_sign:
                stable = self._difference(a, b)
            else:  # a root cancels against a term that may have either sign
                same = sign == other_sign and _radicand(a) and not self._signs.of(b)
                stable = self._conjugate(a, Node("neg", b)) if same else None
            if stable:
                return _summed(
                    [(sign, stable), *(t for k, t in enumerate(terms) if k not in (i, j))]
                )
        return None

    def _if_positive(self, operands: list[Node], stable: Node, written: Node) -> Node:
        doubtful = (each for each in operands if self._signs.of(each) < Sign.POSITIVE)
        test = all_of(Node("gt", each, ZERO) for each in doubtful)
        return stable if test is TRUE else Node("where", test, stable, written)

    def _without_common_terms(self, a: Node, b: Node) -> Node | None:
        terms = _terms(a) + _terms(b, -1)
        count = len(terms)
        for sign, term in list(terms):
            if {(sign, term), (-sign, term)} <= set(terms) and self._has_a_value(term):
                terms.remove((sign, term))
                terms.remove((-sign, term))
        return _summed(terms) if len(terms) < count else None

    def _has_a_value(self, node: Node) -> bool:
        return not self._signs.can_fail(Algebra(self._signs).lower(node))

    def _is_worth_it(self, base: Node, exponent: Node) -> bool:
        power = rational_value(exponent)
        plain = base.op == "name" and base.text not in self._ratios
        return power is None or (power.denominator > 4 and plain)

    def _less(self, a: Node, b: Node) -> Node:
        return self._difference(a, b) or Node("sub", a, b)

    def _ln(self, x: Node) -> Node:
        return self._logarithm(x) or Node("ln", x)

    def _logarithm(self, x: Node) -> Node | None:
        if (ratio := self._ratios.get(x.text, x)).op == "div":
            a, b = ratio.args
            near = "log1p(d/b) if x > 0.5 else ln(x)"
            return _made(near, d=self._less(a, b), b=b, x=x)
        excess = self._difference(x, ONE) if x.op in ("add", "sub") else None
        return excess and Node("log1p", excess)

    def _conjugate(self, root: Node, b: Node) -> Node | None:
        """For a root less b."""
        radicand, size = _radicand(root), b.args[0] if b.op == "neg" else b
        square = _radicand(size) or (ONE if _is_one(size) else Node("pow", size, _TWO))
        if not radicand or not (d := self._difference(radicand, square)):
            return None
        stable = _made("d/(a + b)", d=d, a=root, b=b)
        if self._signs.of(b) and self._signs.of(root) is Sign.POSITIVE:
            return stable
        return self._if_positive([b], stable, Node("sub", root, b))

    def _difference(self, a: Node, b: Node) -> Node | None:
        """a - b, if some rule knows better than to subtract."""
        stable = self._without_common_terms(a, b) or self._of_alike(a, b) or self._of_unlike(a, b)
        mirrored = None if stable else self._of_unlike(b, a)
        return _made("-x", x=mirrored) if mirrored else stable

    def _of_unlike(self, a: Node, b: Node) -> Node | None:
        if _radicand(a):
            return self._conjugate(a, b)
        if not _is_one(b) or not a.args:
            return None
        x = a.args[0]
        if _is_square(a) and (d := self._difference(x, b)):
            return _made("d*(x + 1)", d=d, x=x)
        if a.op == "pow" and not _is_square(a) and (self._needed or self._is_worth_it(*a.args)):
            stable = _made("expm1(p*ln_x)", p=a.args[1], ln_x=self._ln(x))
            return self._if_positive([x], stable, Node("sub", a, b))
        for factor, other in (a.args, a.args[::-1]) if a.op == "mul" else ():
            if other.op == "exp":
                return _made("c*expm1(x) + (c - 1)", c=factor, x=other.args[0])
        half_angles = {"exp": "expm1(x)", "cos": "-(2*sin(x/2)**2)", "cosh": "2*sinh(x/2)**2"}
        return _made(half_angles[a.op], x=x) if a.op in half_angles else None

    def _of_alike(self, a: Node, b: Node) -> Node | None:
        if a.op != b.op or not a.args:
            return None
        (x, p), (y, q), written = (
            (a.args[0], a.args[-1]),
            (b.args[0], b.args[-1]),
            Node("sub", a, b),
        )
        if a.op == "exp":
            return _made("b*expm1(d) if abs(d) < 1 else a - b", a=a, b=b, d=self._less(x, y))
        if a.op == "pow" and x is y:
            stable = _made("b*expm1(d*ln_x)", b=b, d=self._less(p, q), ln_x=self._ln(x))
            return self._if_positive([x], stable, written)
        if a.op == "div" and p is q:
            return _made("d/q", d=self._less(x, y), q=q)
        if a.op == "div" and x is y and (d := self._difference(q, p)):
            return _made("x*d/(p*q)", x=x, d=d, p=p, q=q)
        if a.op not in ("pow", "ln", "sin", "cos") or not (d := self._difference(x, y)):
            return None
        if a.op in ("sin", "cos"):
            product = "2*sin(d/2)*cos(y + d/2)" if a.op == "sin" else "-2*sin(d/2)*sin(y + d/2)"
            return _made(product, d=d, y=y)
        if _is_square(a) and p is q:
            return _made("d*(x + y)", d=d, x=x, y=y)
        if a.op == "pow" and (p is not q or _radicand(a)):
            return None
        stable = _made(
            "log1p(d/y)" if a.op == "ln" else "b*expm1(p*log1p(d/y))", d=d, y=y, b=b, p=p
        )
        return Node("where", _made("2*abs(d) < y", d=d, y=y), stable, written)
