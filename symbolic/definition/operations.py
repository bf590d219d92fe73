"""The table of operations: what calculus, lowering, documents and the checks know about each.

Formulas are in x, and in y for a second operand. The oracle has its own account of each operation,
and the tests hold the two against each other. See docs/adding-a-function.md.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import auto, Enum
from fractions import Fraction
from functools import cached_property

from . import special_functions
from .formulas import formula
from .tree import all_of, COMPARISONS, INFINITY, is_infinite, Node, substitute, TRUE, ZERO


class MissingRule(NotImplementedError):
    """A fault in headloss, which no check may take for a fault in a model."""

    def __init__(self, op: str, rule: str) -> None:
        super().__init__(f"the operation {op} has no {rule}")


class Dimensions(Enum):
    """What an operation asks of its operands' dimensions, and what it gives."""

    PURE = auto()  # pure numbers, and gives one
    FROM_ANGLE = auto()  # likewise; it takes radians
    TO_ANGLE = auto()  # a pure number or two operands alike, and gives radians
    ALIKE = auto()  # operands alike, and gives the same
    ANY = auto()  # and gives a pure number
    PRODUCT = auto()
    QUOTIENT = auto()
    POWER = auto()
    SQUARE_ROOT = auto()


class Monotonicity(Enum):
    INCREASING = auto()  # strictly, over the whole domain
    DECREASING = auto()
    EVEN = auto()  # f(-x) = f(x), and it increases from 0 on
    PERIODIC = auto()
    DAMPED = auto()  # it oscillates about 0, ever less


@dataclass(frozen=True)
class Span:
    """An interval of real numbers. If it is `closed`, it includes its finite ends."""

    low: Node
    high: Node
    closed: bool

    @staticmethod
    def of(text: str) -> Span:
        """From "(0, oo)" or "[-1, 1]"."""
        low, high = (formula(end.strip()) for end in text[1:-1].split(","))
        closed = {
            b in "[]" for b, end in ((text[0], low), (text[-1], high)) if not is_infinite(end)
        }
        if len(closed) > 1:
            raise ValueError(f"{text} must include both of its ends or neither")
        return Span(low, high, True in closed)

    @cached_property
    def ends(self) -> tuple[float, float]:
        return _double(self.low), _double(self.high)

    @cached_property
    def finite_ends(self) -> tuple[float, ...]:
        return tuple(filter(math.isfinite, self.ends))

    @property
    def interior(self) -> Span:
        return replace(self, closed=False)

    def __contains__(self, x: float | Fraction) -> bool:
        return self.ends[0] < x < self.ends[1] or (self.closed and x in self.finite_ends)

    def condition(self, x: Node) -> Node:
        """That x lies in it."""
        above, below = ("ge", "le") if self.closed else ("gt", "lt")
        if self.finite_ends and self.low is Node("neg", self.high):
            return Node(below, Node("abs", x), self.high)
        sides = (above, self.low), (below, self.high)
        return all_of(Node(op, x, end) for op, end in sides if not is_infinite(end))


def _double(constant: Node) -> float:
    if constant.args:
        return operation(constant.op).in_doubles(*map(_double, constant.args))
    return float(constant.text or {"pi": math.pi, "infinity": math.inf}[constant.op])


@dataclass(frozen=True)
class Operation:
    name: str
    arity: int
    condition: str  # under which it has a value
    differential: str  # from dx and dy, the derivatives of its operands
    dimensions: Dimensions
    in_doubles: Callable[..., float]
    sympy: str  # its name within sympy; "" if it is built from others there
    latex: str  # "" if it has a layout of its own, as a fraction has
    continuous: bool  # wherever it has a value

    def requirement(self, *operands: Node) -> Node | None:
        """What must hold for it to have a value; None if it always has one."""
        needed = substitute(formula(self.condition), {"x": operands[0], "y": operands[-1]})
        return None if needed is TRUE else needed


@dataclass(frozen=True)
class Function(Operation):
    """Of one operand, and smooth inside its domain."""

    domain: Span
    range: Span
    monotonicity: Monotonicity
    derivative: str
    tight_derivative: str  # an equal formula, in which intervals and small values lose least
    through: tuple[int, int] | None  # a point of its graph, in integers: its root, if that is one
    ulps: float  # by which a platform's library is assumed to be off at most

    def requirement(self, *operands: Node) -> Node | None:
        besides = super().requirement(*operands) or TRUE
        needed = all_of([self.domain.condition(operands[0]), besides])
        return None if needed is TRUE else needed

    @property
    def increasing(self) -> bool:
        return self.monotonicity is Monotonicity.INCREASING

    @property
    def periodic(self) -> bool:
        return self.monotonicity is Monotonicity.PERIODIC

    @property
    def oscillates(self) -> bool:
        return self.monotonicity in (Monotonicity.PERIODIC, Monotonicity.DAMPED)

    @property
    def keeps_sign(self) -> bool:
        return self.increasing and self.through == (0, 0)

    @property
    def positive(self) -> bool:
        return self.range.ends[0] >= 0 and 0 not in self.range

    def limit(self, upper: bool) -> Node | None:
        """What it tends to at one end of its domain."""
        if self.periodic:
            return None
        if self.oscillates:
            return ZERO if upper or is_infinite(self.domain.low) else self.range.low
        highest = self.monotonicity is Monotonicity.EVEN or upper == self.increasing
        return self.range.high if highest else self.range.low

    @property
    def grows(self) -> bool:
        """Without bound, as its operand does."""
        return self.domain.high is INFINITY and self.limit(upper=True) is INFINITY

    @cached_property
    def overflows(self) -> tuple[bool, bool]:
        """Whether it leaves the doubles for large negative operands, and for large positive."""

        def at(x: float) -> bool:
            try:
                return x in self.domain and math.isinf(self.in_doubles(x))
            except OverflowError:
                return True

        return at(-1e308), at(1e308)

    @cached_property
    def underflows(self) -> bool:
        """Whether it falls below the doubles for large positive operands."""
        return self.positive and self.limit(upper=True) is ZERO

    @cached_property
    def ill_conditioned_at(self) -> tuple[float, ...]:
        """Where it magnifies a relative error without bound: at its root and its domain's ends."""
        root = self.through[:1] if self.through and self.through[1] == 0 else ()
        return tuple(x for x in dict.fromkeys((*self.domain.finite_ends, *root)) if x)


def _function(
    name: str,
    domain: str,
    range_: str,
    monotonicity: Monotonicity,
    derivative: str,
    *,
    through: tuple[int, int] | None,
    dimensions: Dimensions,
    sympy: str,
    latex: str,
    ulps: float,
    tight_derivative: str = "",
    besides: str = "always",
    in_doubles: Callable[[float], float] | None = None,
) -> Function:
    """`besides` takes points out of the domain. In doubles it is `math`'s function of that name."""
    return Function(
        name, 1, besides, f"({derivative})*dx", dimensions, in_doubles or getattr(math, name),
        sympy, latex, True, Span.of(domain), Span.of(range_), monotonicity, derivative,
        tight_derivative or derivative, through, ulps,
    )  # fmt: skip


def _bessel(
    name: str,
    domain: str,
    range_: str,
    monotonicity: Monotonicity,
    derivative: str,
    through: tuple[int, int] | None = None,
    tight_derivative: str = "",
) -> Function:
    """The name ends with the kind and the order. Every target has it from `special_functions`."""
    return _function(
        name, domain, range_, monotonicity, derivative, through=through, dimensions=PURE, sympy="",
        latex=f"{name[-2].upper()}_{{{name[-1]}}}", ulps=5, tight_derivative=tight_derivative,
        in_doubles=getattr(special_functions, f"real_{name}"),
    )  # fmt: skip


PURE, FROM_ANGLE, TO_ANGLE, ALIKE, ANY, PRODUCT, QUOTIENT, POWER, SQUARE_ROOT = Dimensions
INCREASING, DECREASING, EVEN, PERIODIC, DAMPED = Monotonicity
_REALS = "(-oo, oo)"

# fmt: off
_TABLE = (
    # Name, arity, condition, differential;
    # dimensions, in doubles, sympy, LaTeX.
    Operation("add", 2, "always", "dx + dy",
              ALIKE, operator.add, "Add", "+", continuous=True),
    Operation("sub", 2, "always", "dx - dy",
              ALIKE, operator.sub, "", "-", continuous=True),
    Operation("neg", 1, "always", "-dx",
              ALIKE, operator.neg, "", "", continuous=True),
    Operation("mul", 2, "always", "dx*y + x*dy",
              PRODUCT, operator.mul, "Mul", r"\cdot", continuous=True),
    Operation("div", 2, "y != 0", "dx/y - x*dy/y**2",
              QUOTIENT, operator.truediv, "", "", continuous=True),
    # A negative number has its integer powers too, and there is a step at 0**0.
    Operation("pow", 2, "x > 0 or (x >= 0 and y >= 0)", "y*x**(y - 1)*dx + x**y*ln(x)*dy",
              POWER, math.pow, "Pow", "", continuous=True),
    Operation("abs", 1, "always", "(-1 if x < 0 else 1)*dx",
              ALIKE, abs, "Abs", "", continuous=True),
    Operation("min", 2, "always", "dx if x <= y else dy",
              ALIKE, min, "Min", r"\min", continuous=True),
    Operation("max", 2, "always", "dx if x >= y else dy",
              ALIKE, max, "Max", r"\max", continuous=True),
    Operation("sign", 1, "always", "0",
              ANY, lambda x: float((x > 0) - (x < 0)), "sign", r"\mathrm{sgn}", continuous=False),
    Operation("floor", 1, "always", "0",
              PURE, lambda x: x // 1, "floor", "", continuous=False),
    Operation("atan2", 2, "abs(x) + abs(y) > 0", "(y*dx - x*dy)/(x**2 + y**2)",
              TO_ANGLE, math.atan2, "atan2", r"\mathrm{atan2}", continuous=False),

    # Name, domain, range, monotonicity, derivative.
    _function("sqrt", "[0, oo)", "[0, oo)", INCREASING, "1/(2*sqrt(x))",
              through=(0, 0), dimensions=SQUARE_ROOT, sympy="sqrt", latex="", ulps=0.5),
    _function("exp", _REALS, "(0, oo)", INCREASING, "exp(x)",
              through=(0, 1), dimensions=PURE, sympy="exp", latex=r"\exp", ulps=1),
    _function("ln", "(0, oo)", _REALS, INCREASING, "1/x", in_doubles=math.log,
              through=(1, 0), dimensions=PURE, sympy="log", latex=r"\ln", ulps=1),
    _function("sin", _REALS, "[-1, 1]", PERIODIC, "cos(x)",
              through=(0, 0), dimensions=FROM_ANGLE, sympy="sin", latex=r"\sin", ulps=1),
    _function("cos", _REALS, "[-1, 1]", PERIODIC, "-sin(x)",
              through=(0, 1), dimensions=FROM_ANGLE, sympy="cos", latex=r"\cos", ulps=1),
    _function("tan", _REALS, _REALS, PERIODIC, "1 + tan(x)**2", besides="cos(x) != 0",
              through=(0, 0), dimensions=FROM_ANGLE, sympy="tan", latex=r"\tan", ulps=1),
    _function("asin", "[-1, 1]", "[-pi/2, pi/2]", INCREASING, "1/sqrt(1 - x**2)",
              through=(0, 0), dimensions=TO_ANGLE, sympy="asin", latex=r"\arcsin", ulps=1),
    _function("acos", "[-1, 1]", "[0, pi]", DECREASING, "-1/sqrt(1 - x**2)",
              through=(1, 0), dimensions=TO_ANGLE, sympy="acos", latex=r"\arccos", ulps=1),
    _function("atan", _REALS, "(-pi/2, pi/2)", INCREASING, "1/(1 + x**2)",
              through=(0, 0), dimensions=TO_ANGLE, sympy="atan", latex=r"\arctan", ulps=1),
    _function("log10", "(0, oo)", _REALS, INCREASING, "1/(ln(10)*x)",
              through=(1, 0), dimensions=PURE, sympy="", latex=r"\log_{10}", ulps=2.1),
    _function("erf", _REALS, "(-1, 1)", INCREASING, "2*exp(-x**2)/sqrt(pi)",
              through=(0, 0), dimensions=PURE, sympy="erf", latex=r"\mathrm{erf}", ulps=2),
    _function("sinh", _REALS, _REALS, INCREASING, "cosh(x)",
              through=(0, 0), dimensions=PURE, sympy="sinh", latex=r"\sinh", ulps=3),
    _function("cosh", _REALS, "[1, oo)", EVEN, "sinh(x)",
              through=(0, 1), dimensions=PURE, sympy="cosh", latex=r"\cosh", ulps=3),
    _function("tanh", _REALS, "(-1, 1)", INCREASING, "1 - tanh(x)**2",
              tight_derivative="1/cosh(x)**2",
              through=(0, 0), dimensions=PURE, sympy="tanh", latex=r"\tanh", ulps=3),
    _function("asinh", _REALS, _REALS, INCREASING, "1/sqrt(1 + x**2)",
              through=(0, 0), dimensions=PURE, sympy="asinh", latex=r"\mathrm{arsinh}", ulps=4),
    _function("acosh", "[1, oo)", "[0, oo)", INCREASING, "1/sqrt((x - 1)*(x + 1))",
              tight_derivative="1/sqrt(x**2 - 1)",
              through=(1, 0), dimensions=PURE, sympy="acosh", latex=r"\mathrm{arcosh}", ulps=4),
    _function("atanh", "(-1, 1)", _REALS, INCREASING, "1/((1 - x)*(1 + x))",
              tight_derivative="1/(1 - x**2)",
              through=(0, 0), dimensions=PURE, sympy="atanh", latex=r"\mathrm{artanh}", ulps=4),
    _function("expm1", _REALS, "(-1, oo)", INCREASING, "exp(x)",
              through=(0, 0), dimensions=PURE, sympy="codegen.cfunctions.expm1",
              latex=r"\mathrm{expm1}", ulps=1),
    _function("log1p", "(-1, oo)", _REALS, INCREASING, "1/(1 + x)",
              through=(0, 0), dimensions=PURE, sympy="codegen.cfunctions.log1p",
              latex=r"\mathrm{log1p}", ulps=1),
    _bessel("besselj0", _REALS, "[-1, 1]", DAMPED, "-besselj1(x)", through=(0, 1)),
    _bessel("besselj1", _REALS, "(-1, 1)", DAMPED, "0.5 if x == 0 else besselj0(x) - besselj1(x)/x",
            through=(0, 0), tight_derivative="besselj0(x) - besselj1(x)/x"),
    _bessel("bessely0", "(0, oo)", "(-oo, 1)", DAMPED, "-bessely1(x)"),
    _bessel("bessely1", "(0, oo)", "(-oo, 1)", DAMPED, "bessely0(x) - bessely1(x)/x"),
    _bessel("besseli0", _REALS, "[1, oo)", EVEN, "besseli1(x)", through=(0, 1)),
    _bessel("besseli1", _REALS, _REALS, INCREASING,
            "0.5 if x == 0 else besseli0(x) - besseli1(x)/x",
            through=(0, 0), tight_derivative="besseli0(x) - besseli1(x)/x"),
    _bessel("besselk0", "(0, oo)", "(0, oo)", DECREASING, "-besselk1(x)"),
    _bessel("besselk1", "(0, oo)", "(0, oo)", DECREASING, "-besselk0(x) - besselk1(x)/x"),
)
# fmt: on

OPERATIONS = {each.name: each for each in _TABLE}
FUNCTIONS = {each.name: each for each in _TABLE if isinstance(each, Function)}
# Each with the name and the order that it has in sympy and in mpmath.
BESSEL = {op: (op[:-1], int(op[-1])) for op in FUNCTIONS if op.startswith("bessel")}
STEPWISE = tuple(each.name for each in _TABLE if not each.continuous)
# The other kinds of node, which `Node` describes.
LOGIC = frozenset({*COMPARISONS, "and", "or", "not", "true"})
STRUCTURE = LOGIC | {"number", "name", "pi", "infinity", "where", "interpolate", "segment", "entry"}


def operation(op: str) -> Operation:
    if op not in OPERATIONS:
        raise MissingRule(op, "entry in the table of operations")
    return OPERATIONS[op]


def function(op: str) -> Function:
    if op not in FUNCTIONS:
        raise MissingRule(op, "entry as a function in the table of operations")
    return FUNCTIONS[op]


def if_function(op: str) -> Function | None:
    """None for any other kind of node that is known."""
    return None if op in STRUCTURE else FUNCTIONS.get(operation(op).name)
