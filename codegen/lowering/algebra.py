"""Rewrite one expression for doubles: fold constants, turn powers into products and square roots.

No rewriting widens the domain: x/x stays a division unless x is known to be positive.
"""

import math
import sys
from collections.abc import Collection
from fractions import Fraction

from headloss.symbolic.calculus.plain_forms import plain_form
from headloss.symbolic.definition.operations import FUNCTIONS, operation
from headloss.symbolic.definition.tree import Node, rational_value, TRUE, walk

from .horner import nested_sum
from .products import atom, double, merged, Product, summed
from .program import FALSE, NAN, TESTS
from .signs import Sign, Signs

LARGEST_UNROLLED_POWER = 64
# A sum under a root that is negative by less than this fraction of its terms counts as zero.
ROUNDING_SLACK = Fraction(1, 2**49)


class Algebra:
    """`exact` names carry no rounding error. Factors that hold `variable` are kept together."""

    def __init__(self, signs: Signs, exact: Collection[str] = (), variable: str = "") -> None:
        self._signs = signs
        self._exact = exact
        self._variable = variable
        self._products: dict[Node, Product] = {}

    def lower(self, node: Node) -> Node:
        if node.op in TESTS:
            return node.with_args(map(self.lower, node.args))
        lowered = self._grouped(self._product(node)).node()
        parts = {part.op for part in walk(lowered)}
        return NAN if "nan" in parts and "where" not in parts else lowered

    def unrearranged(self, node: Node) -> Node:
        """For what a floor reads: 49/49 is 1, and 49 times the rounded 1/49 is less."""
        if node.op not in ("add", "sub", "mul", "div", "neg") or not node.names:
            return self.lower(node)
        for factor, other in (node.args, node.args[::-1]) if node.op == "mul" else ():
            ratio = rational_value(factor)
            if ratio and ratio.denominator > 1 and abs(ratio.numerator * ratio.denominator) < 2**53:
                above = Node("mul", double(ratio.numerator), self.unrearranged(other))
                return Node("div", above, double(ratio.denominator))
        operands = [self.unrearranged(arg) for arg in node.args]
        undefined = NAN in operands or (node.op == "div" and operands[1] is double(0))
        return NAN if undefined else node.with_args(operands)

    def as_fraction(self, node: Node) -> tuple[Node, Node]:
        """A sum's numerator and denominator, over the positive divisors of its terms."""
        terms = self._terms(node)
        common: dict[Node, int] = {}
        for base, power in (item for term in terms for item in term.below.items()):
            if self._positive(base):
                common[base] = max(power, common.get(base, 0))
        denominator = Product(above=common)
        return summed(
            self._grouped(self._cancelled(t * denominator)) for t in terms
        ), denominator.node()

    def _grouped(self, product: Product) -> Product:
        """What does not change during an iteration becomes one factor, to be computed once."""
        varying = [b for b in (*product.above, *product.below) if self._variable in b.names]
        if not varying:
            return product
        fixed = Product(
            product.coefficient,
            {base: n for base, n in product.above.items() if base not in varying},
            {base: n for base, n in product.below.items() if base not in varying},
        )
        rest = Product(
            above={base: n for base, n in product.above.items() if base in varying},
            below={base: n for base, n in product.below.items() if base in varying},
        ).sharing_reciprocals(varying)
        return (fixed if fixed.is_constant else atom(fixed.node())) * rest

    def _product(self, node: Node) -> Product:
        if node not in self._products:
            self._products[node] = self._as_product(node)
        return self._products[node]

    def _as_product(self, node: Node) -> Product:
        match node.op:
            case "number":
                return Product(Fraction(node.text))
            case "pi":
                return Product(Fraction(math.pi))
            case "name" | "nan":
                return atom(node)
            case "neg":
                return -self._product(node.args[0])
            case "mul":
                return self._cancelled(self._product(node.args[0]) * self._product(node.args[1]))
            case "div":
                divisor = self._inverse(self._product(node.args[1]))
                return self._cancelled(self._product(node.args[0]) * divisor)
            case "add" | "sub":
                return self._sum(node)
            case "sqrt":
                return self._power(node.args[0], Fraction(1, 2))
            case "pow" if (exponent := self._product(node.args[1])).is_constant:
                return self._power(node.args[0], exponent.coefficient)
            case "sign" | "atan2" | "interpolate":
                return self._product(plain_form(node))
            case "segment" | "entry":
                return atom(node.with_args(map(self.lower, node.args)))
            case "floor":
                if (whole := rational_value(node.args[0])) is not None:
                    return Product(Fraction(math.floor(whole)))
                return atom(Node("floor", self.unrearranged(node.args[0])))
            case "where":
                test, yes, no = node.args
                test = self._signs.decide(self.lower(test))
                if test in (TRUE, FALSE):
                    return self._product(yes if test is TRUE else no)
                return atom(Node("where", test, self.lower(yes), self.lower(no)))
        operands = [self._product(arg) for arg in node.args]
        if all(operand.is_constant for operand in operands):
            return _folded(node.op, [operand.coefficient for operand in operands])
        return atom(node.with_args(map(self.lower, node.args)))

    def _positive(self, node: Node) -> bool:
        return self._signs.of(node) is Sign.POSITIVE and not self._signs.can_fail(node)

    def _cancelled(self, product: Product) -> Product:
        common = {
            base: -min(power, product.below[base])
            for base, power in product.above.items()
            if base in product.below and self._positive(base)
        }
        return Product(
            product.coefficient, merged(product.above, common), merged(product.below, common)
        )

    def _inverse(self, product: Product) -> Product:
        if not product.coefficient:
            return atom(NAN)
        if all(map(self._positive, product.below)):
            return Product(1 / product.coefficient, product.below, product.above)
        return Product(below={product.node(): 1})

    def _terms(self, node: Node) -> list[Product]:
        """The terms in their written order; brackets on the right are kept."""
        if node.op not in ("add", "sub"):
            return [self._product(node)]
        last = self._product(node.args[1])
        return [*self._terms(node.args[0]), last if node.op == "add" else -last]

    def _sum(self, node: Node) -> Product:
        terms = self._terms(node)
        if all(term.is_constant for term in terms):
            return Product(sum((term.coefficient for term in terms), Fraction(0)))
        terms = [term for term in terms if term.coefficient or not term.is_constant]
        return terms[0] if len(terms) == 1 else atom(nested_sum(list(map(self._grouped, terms))))

    def _power(self, written: Node, exponent: Fraction) -> Product:
        base = self._product(written)
        small = 0 < abs(exponent) <= LARGEST_UNROLLED_POWER
        if base.is_constant:
            if small and exponent.denominator == 1 and base.coefficient:
                return Product(base.coefficient ** int(exponent))
            return _folded("pow", [base.coefficient, exponent])
        powers = merged(base.above, {factor: -power for factor, power in base.below.items()})
        if base.coefficient == 1 and len(base.above) + len(base.below) == 1:
            ((factor, power),) = powers.items()
            if small and (power * exponent).denominator == 1 and self._positive(factor):
                raised = {factor: abs(int(power * exponent))}
                return Product(above=raised) if power * exponent > 0 else Product(below=raised)
        node = self.lower(written) if exponent.denominator == 1 else self._radicand(base).node()
        if not small or exponent.denominator not in (1, 2, 4):
            return atom(Node("pow", node, double(exponent)))
        quarters = abs(int(4 * exponent))
        root = Node("sqrt", node)
        raised = merged(
            {node: quarters // 4, root: quarters // 2 % 2, Node("sqrt", root): quarters % 2}
        )
        return Product(above=raised) if exponent > 0 else Product(below=raised)

    def _radicand(self, product: Product) -> Product:
        """With sums that rounding alone could push below zero held at zero."""
        above = {self._floored(b) if n % 2 else b: n for b, n in product.above.items()}
        return self._grouped(Product(product.coefficient, above, product.below))

    def _floored(self, node: Node) -> Node:
        if node.op not in ("add", "sub") or self._signs.of(node):
            return node
        if all(arg.op == "number" or arg.text in self._exact for arg in node.args):
            return node  # one subtraction of exact operands always has the right sign
        terms = self._terms(node)
        constant = next((abs(term.coefficient) for term in terms if term.is_constant), None)
        size = Product(constant) if constant else atom(Node("abs", terms[0].node()))
        slack = (size * Product(-ROUNDING_SLACK)).node()
        noise = Node("and", Node("lt", node, double(0)), Node("gt", node, slack))
        return Node("where", noise, double(0), node)


def _folded(op: str, operands: list[Fraction]) -> Product:
    doubles = [double(operand) for operand in operands]
    try:
        value = operation(op).in_doubles(*map(float, operands))
    except (ValueError, ArithmeticError):
        return atom(NAN)
    never_zero = operands[0] if op == "pow" else op in FUNCTIONS and FUNCTIONS[op].positive
    underflow = never_zero and abs(value) < sys.float_info.min
    return atom(NAN) if underflow or NAN in doubles else Product(Fraction(value))
