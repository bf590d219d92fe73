"""Bounds on the doubles that an operation can give, from those on its operands."""

import math
from dataclasses import dataclass, replace

from headloss.symbolic.definition.operations import EVEN, Function, function, MissingRule
from headloss.symbolic.definition.tables import listed_in
from headloss.symbolic.definition.tree import Node

LARGEST, SMALLEST = 1.7e308, 5e-324
# Results between these have neither overflowed nor underflowed, with room for any rounding.
HUGE, TINY = 1e305, 1e-305
CLEAR = 2.0**60  # an error this many times smaller than a value does not show in it
_GRAIN = 2.0**-108  # of a sum that cancels, where one term is a product that was not rounded


@dataclass(frozen=True)
class Magnitude:
    """Of the values that are numbers. Unless one is zero, it is at least `least` in size."""

    low: float = -LARGEST
    high: float = LARGEST
    least: float = SMALLEST
    may_underflow: frozenset[Node] = frozenset()  # the exponentials in it that may
    slack: float = 0.0  # what their underflow may have added to its error
    mixed: bool = False  # it may differ from zero although they are all zero
    may_overflow: frozenset[Node] = frozenset()  # exponentials that may, as their reciprocals
    ceiling: float = HUGE  # what it is at least, in size, where it is inf
    scaled: bool = False  # by a factor, which may have turned inf into NaN

    @property
    def most(self) -> float:
        return max(-self.low, self.high)

    @property
    def gap(self) -> float:
        """Its distance from zero."""
        return max(self.low, -self.high, 0.0)

    @property
    def floor(self) -> float:
        return max(self.least, self.gap)

    def __neg__(self) -> "Magnitude":
        return replace(self, low=-self.high, high=-self.low)

    def __or__(self, other: "Magnitude") -> "Magnitude":
        return Magnitude(
            min(self.low, other.low),
            max(self.high, other.high),
            min(self.floor, other.floor),
            self.may_underflow | other.may_underflow,
            max(self.slack, other.slack),
            self.mixed or self != other,
            self.may_overflow | other.may_overflow,
            min(self.ceiling, other.ceiling),
            self.scaled or other.scaled,
        )

    def between(self, low: float, high: float) -> "Magnitude":
        ends = min(max(self.low, low), high), max(min(self.high, high), low)
        return replace(self, low=ends[0], high=ends[1])

    def without_zero(self) -> "Magnitude":
        if self.low >= 0:
            return self.between(self.floor, LARGEST)
        return self.between(-LARGEST, -self.floor) if self.high <= 0 else self


def exactly(value: float) -> Magnitude:
    return Magnitude(value, value, abs(value) or LARGEST)


def of_sum(a: Magnitude, b: Magnitude) -> Magnitude:
    low, high, slack = a.low + b.low, a.high + b.high, a.slack + b.slack
    larger = max(a.gap, b.gap)
    least = larger or min(a.floor, b.floor)
    if not ((a.low >= 0 and b.low >= 0) or (a.high <= 0 and b.high <= 0)):
        least *= _GRAIN
        low -= 1e-14 * max(abs(a.low), abs(b.low))  # the terms' own bounds were rounded
        high += 1e-14 * max(abs(a.high), abs(b.high))
    size = Magnitude(low, high, max(least, SMALLEST))
    if larger >= CLEAR * slack:
        return size
    mixed = a.mixed or b.mixed or not (a.may_underflow and b.may_underflow)
    return replace(size, may_underflow=a.may_underflow | b.may_underflow, slack=slack, mixed=mixed)


def of_product(a: Magnitude, b: Magnitude) -> Magnitude:
    corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    vanishing = a.may_underflow | b.may_underflow
    slack = a.slack * b.most + b.slack * a.most + TINY if vanishing else 0.0
    mixed = any(each.mixed for each in (a, b) if each.may_underflow)
    return Magnitude(
        min(corners), max(corners), _bounded(a.floor * b.floor), vanishing, slack, mixed
    )


def of_abs(a: Magnitude) -> Magnitude:
    return replace(a, low=a.gap, high=a.most)


def of_quotient(a: Magnitude, b: Magnitude) -> Magnitude:
    b = b.without_zero()
    if b.gap:
        corners = [x / y for x in (a.low, a.high) for y in (b.low, b.high)]
    else:
        corners = [a.most / b.floor, -a.most / b.floor]
    vanishing, least = a.may_underflow | b.may_overflow, _bounded(a.floor / (b.most or 1))
    slack = (
        a.slack / b.floor + (a.most / b.ceiling if b.may_overflow else 0) + TINY
        if vanishing
        else 0.0
    )
    return Magnitude(
        min(corners), max(corners), least, vanishing, slack, bool(a.may_underflow) and a.mixed
    )


def with_infinity(op: str, a: Magnitude, b: Magnitude) -> Magnitude | None:
    """A sum or a product that may be inf, if all that follows from that is known."""
    overflowing, other = (a, b) if a.may_overflow else (b, a)
    if other.may_overflow or other.may_underflow or other.most > 1e280:
        return None
    if op == "mul" and overflowing.ceiling * other.floor >= 1:
        ceiling = min(overflowing.ceiling * other.floor, HUGE)
        size = replace(of_product(a, b), ceiling=ceiling, scaled=True)
    elif op in ("add", "sub") and not overflowing.scaled:
        size = of_sum(a, b if op == "add" else -b)
    else:
        return None
    return replace(size.between(-LARGEST, LARGEST), may_overflow=overflowing.may_overflow)


def _bounded(least: float) -> float:
    return min(max(least, SMALLEST), LARGEST)


def _exp(x: float) -> float:
    return math.exp(x) if x < 709 else math.inf


def of_power(a: Magnitude, b: Magnitude) -> Magnitude:
    bases = [math.log(x) for x in (a.floor, max(a.most, a.floor))]
    logarithms = [x * y for x in bases for y in (b.low, b.high)]
    least, most = _exp(min(logarithms)), _exp(max(logarithms))
    if not a.gap and b.low <= 0:
        least, most = min(least, 1), max(most, 1)
    fractional = b.low == b.high and not b.low.is_integer()
    low = -most if a.low < 0 and not fractional else least if a.gap else 0.0
    return Magnitude(low, most, _bounded(least))


def of_function(node: Node, a: Magnitude) -> Magnitude:
    """Its argument is small enough for the result not to overflow."""
    match node.op:
        case "sqrt":
            return Magnitude(
                math.sqrt(max(a.low, 0)), math.sqrt(max(a.high, 0)), math.sqrt(a.floor)
            )
        case "exp":
            size = Magnitude(_exp(a.low), _exp(a.high))
            return (
                replace(size, may_underflow=frozenset([node]), slack=TINY)
                if size.low < TINY
                else size
            )
        case "ln" | "log10":
            logarithm = function(node.op).in_doubles
            low, high = (logarithm(max(x, a.floor)) for x in (a.low, a.high))
            return Magnitude(low - 1e-14, high + 1e-14, 1e-17)
        case "acosh":
            return Magnitude(0.0, 711.0, 1e-9)
        case "segment":
            return Magnitude(0.0, float(len(listed_in(node.text))), 1.0)
        case "entry":
            values = list(map(float, listed_in(node.text)))
            return Magnitude(min(values), max(values), min(abs(each) or LARGEST for each in values))
        case "floor":
            return Magnitude(a.low // 1, a.high // 1, 1.0)
        case "acos":
            return Magnitude(0.0, 3.2, 1e-9)
        case "sin" | "cos" | "tan":  # no double but zero lies within 1e-19 of a multiple of pi/2
            most = 1e19 if node.op == "tan" else 1.0
            least = 1e-19 if node.op == "cos" else _bounded(min(a.floor / 2, 1e-19))
            return Magnitude(-most, most, least)
        case "besselk0" | "besselk1":
            falling = function(node.op).in_doubles
            return Magnitude(falling(max(a.high, a.floor)), falling(a.floor))
        case "besselj0" | "besselj1" | "bessely0" | "bessely1":
            # Beside a root it is a sum that cancels, of terms that fall no faster than 1/x**2.
            least = _GRAIN * min(a.floor, 1) / max(a.most, 1) / max(a.most, 1)
            low = -1.0 if 0 in function(node.op).domain else -1 - 1 / a.floor
            return Magnitude(low, 1.0, _bounded(least))
    return _by_monotonicity(function(node.op), a)


def _by_monotonicity(entry: Function, a: Magnitude) -> Magnitude:
    """For one that is even and positive, or else rises through zero no flatter than x/2 up to 1."""
    if entry.monotonicity is EVEN and entry.positive:
        return Magnitude(entry.in_doubles(0.0), entry.in_doubles(a.most))
    ends = (max(-LARGEST, min(end, LARGEST)) for end in entry.domain.ends)
    low, high = (x if x in entry.domain else math.nextafter(x, 0) for x in ends)
    inside, least = a.between(low, high), min(a.floor, 1) / 2
    beside_zero = (x for x in (-2 * least, 2 * least) if x in entry.domain)
    if not entry.keeps_sign or any(abs(entry.in_doubles(x)) < least for x in beside_zero):
        raise MissingRule(entry.name, "bounds on its magnitude")
    return Magnitude(entry.in_doubles(inside.low), entry.in_doubles(inside.high), _bounded(least))
