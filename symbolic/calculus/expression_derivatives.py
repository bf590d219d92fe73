"""The derivative of an expression, with the points at which it has none.

The chain rule's formula may fail where the expression does not: sqrt(u) has a value at u = 0, and
1/(2 sqrt(u)) has none. So a slope comes as a formula that never fails where the expression has a
value, and a condition under which that formula is the derivative.

At a kink it is the slope towards larger values of the variable. Kinks that coincide, as those of
Max(w, 0) + Min(w, 0) do, then all take the same side.
"""

from collections.abc import Callable, Iterable, Set
from dataclasses import dataclass, replace

from ..definition.formulas import formula
from ..definition.operations import Function, if_function, MissingRule, OPERATIONS, STEPWISE
from ..definition.tree import (
    all_of,
    name,
    negate,
    Node,
    number,
    ONE,
    rational_value,
    substitute,
    TRUE,
    walk,
    ZERO,
)
from .chain_rule import chain, minus, over, plus, square, times
from .filled_points import Tangent
from .plain_forms import with_plain_tables

Condition = Node | None  # None is never


def either(a: Condition, b: Condition) -> Condition:
    if a is None or b is None or a is b:
        return a or b
    return TRUE if TRUE in (a, b) else Node("or", a, b)


def both(a: Condition, b: Condition) -> Condition:
    if a is None or b is None:
        return None
    return b if a is TRUE or a is b else a if b is TRUE else Node("and", a, b)


def unless(condition: Condition) -> Condition:
    return TRUE if condition is None else None if condition is TRUE else negate(condition)


@dataclass(frozen=True)
class Derivative:
    value: Node = ZERO
    missing: Condition = None  # where `value` may not be the derivative
    level: Condition = TRUE  # where the expression is constant all around the point
    continuous: bool = True  # wherever it has a value


def derivative_of(
    expression: Node, of_name: Callable[[str], Derivative], unknowns: Set[str] = frozenset()
) -> Derivative:
    """Nothing tells on which side of a kink a root's `unknowns` will go on."""
    found: dict[Node, Derivative] = {}
    for part in walk(expression := with_plain_tables(expression, for_derivatives=True)):
        inner = [found[arg] for arg in part.args]
        if part.op == "name":
            found[part] = of_name(part.text)
        else:
            found[part] = (
                Derivative() if all(s == Derivative() for s in inner) else _through(part, inner)
            )
            steps = part.op in STEPWISE and found[part] != Derivative()
            if steps or not all(each.continuous for each in inner):
                found[part] = replace(found[part], continuous=False)
        if part.op in ("min", "max", "abs") and not unknowns.isdisjoint(part.names):
            missing = either(found[part].missing, _tie(part))
            found[part] = replace(found[part], missing=missing)
    return found[expression]


def of_root(by_variable: Derivative, by_unknown: Derivative) -> Derivative:
    """The implicit function theorem, from the two slopes of the residual."""
    if by_variable.level is TRUE:
        return Derivative()
    tangent = _is_zero(by_unknown.value)
    missing = either(by_variable.missing, either(by_unknown.missing, tangent))
    return Derivative(
        over(minus(ZERO, by_variable.value), _or_one(by_unknown.value, tangent)),
        both(missing, unless(by_variable.level)),
        by_variable.level,
        by_variable.continuous and by_unknown.continuous,
    )


def along_tangents(sides: list[Tangent], through: Callable[[Node], Derivative]) -> Derivative:
    """At a filled point, on the side that larger values of the variable lead to."""
    upper, lower = sides[0], sides[-1]
    needs = (
        OPERATIONS[part.op].requirement(*part.args)
        for side in sides
        for part in (*walk(side.rate), *walk(side.at_zero))
        if part.op in OPERATIONS and part.names and not _is_a_whole_power(part)
    )
    moving = [name(key) for key in dict.fromkeys(key for side in sides for key in side.moving)]
    has_values = (Node("ge", Node("abs", each), ZERO) for each in moving)
    exists = all_of([*(need for need in needs if need and need.names), *has_values])
    along, across = through(upper.at_zero), through(upper.gap)
    rate = upper.rate
    if lower.rate is not rate:
        rate = Node("where", Node("lt", across.value, ZERO), lower.rate, rate)
    value = plus(along.value, times(rate, across.value))
    found = combined(
        value if exists is TRUE else Node("where", exists, value, ZERO),
        [along, across, *map(through, moving)],
    )
    return replace(found, missing=either(found.missing, unless(exists)))


def _is_a_whole_power(node: Node) -> bool:
    return node.op == "pow" and node.args[1].text.isdigit()


def combined(value: Node, parts: Iterable[Derivative]) -> Derivative:
    """A formula in these slopes, which is zero where they all are."""
    total = Derivative(value)
    for part in parts:
        missing, level = either(total.missing, part.missing), both(total.level, part.level)
        total = Derivative(value, missing, level, total.continuous and part.continuous)
    return total


def _is_zero(node: Node) -> Condition:
    constant = rational_value(node)
    return Node("eq", node, ZERO) if constant is None else None if constant else TRUE


def _hides(factor: Node, its: Derivative, other: Derivative) -> Condition:
    """Where a factor vanishes so that the other's lack of a slope does not show in the product."""
    return _is_zero(factor) if other.continuous else both(_is_zero(factor), _is_zero(its.value))


def _tie(kink: Node) -> Node:
    return Node("eq", kink.args[0], ZERO if kink.op == "abs" else kink.args[1])


def _or_one(node: Node, instead: Condition) -> Node:
    return node if instead is None else Node("where", instead, ONE, node)


def _through(node: Node, inner: list[Derivative]) -> Derivative:
    a, b, first, last = node.args[0], node.args[-1], inner[0], inner[-1]
    value = chain(node, [each.value for each in inner])
    missing, level = either(first.missing, last.missing), both(first.level, last.level)
    match node.op:
        case "mul":
            # A factor that vanishes smoothly needs no more of the other than that it is continuous.
            missing = either(
                both(first.missing, either(last.missing, unless(_hides(b, last, first)))),
                both(last.missing, unless(_hides(a, first, last))),
            )
            zero = either(both(first.level, _is_zero(a)), both(last.level, _is_zero(b)))
            level = either(level, zero)
        case "div":
            missing = either(first.missing, both(last.missing, unless(_hides(a, first, last))))
            level = either(level, both(first.level, _is_zero(a)))
        case "abs":
            value = Node("where", _tie(node), Node("abs", first.value), value)
        case "min" | "max":
            value = Node("where", _tie(node), Node(node.op, first.value, last.value), value)
            taken, clearly = ("le", "lt") if node.op == "min" else ("ge", "gt")
            missing = either(
                both(Node(taken, a, b), first.missing), both(Node(taken, b, a), last.missing)
            )
            alone = either(
                both(Node(clearly, a, b), first.level), both(Node(clearly, b, a), last.level)
            )
            level = either(level, alone)
        case "tanh":  # 1 - tanh^2 would lose every digit in the tails
            tail = Node("exp", times(number(-2), Node("abs", a)))
            value = times(over(times(number(4), tail), square(plus(ONE, tail))), first.value)
        case "sqrt":
            steep = _is_zero(node)
            value = over(first.value, times(number(2), _or_one(node, steep)))
            missing = either(missing, both(steep, unless(level)))
        case "where":
            missing, level = (
                either(both(a, getattr(inner[1], what)), both(negate(a), getattr(last, what)))
                for what in ("missing", "level")
            )
        case "sign" | "floor":  # beside a step, it does not matter how the argument moves
            on_a_step = Node("eq", a, ZERO if node.op == "sign" else node)
            hidden = None if first.continuous else first.missing
            missing = either(both(on_a_step, unless(level)), hidden)
            level = either(level, both(unless(on_a_step), unless(hidden)))
        case "atan2":
            on_the_cut = both(_is_zero(a), Node("lt", b, ZERO))
            missing = either(missing, both(on_the_cut, unless(first.level)))
        case "pow" if rational_value(b) not in (0, 1):
            return _of_power(node, first, last)
        case op if (entry := if_function(op)) and entry.domain.closed:
            steep = negate(entry.domain.interior.condition(a))
            value = _up_to_the_ends(entry, a, first.value, steep)
            missing = either(missing, both(steep, unless(level)))
    return Derivative(value, missing, level)


def _up_to_the_ends(entry: Function, x: Node, dx: Node, at_an_end: Node) -> Node:
    """A formula that does not fail at the ends of the domain, where the function is vertical."""
    rule = formula(entry.derivative)
    if rule.op != "div" or rational_value(rule.args[0]) not in (1, -1) or rule.args[1].op != "sqrt":
        raise MissingRule(entry.name, "derivative at the ends of its domain")
    radicand = substitute(rule.args[1].args[0], {"x": x})
    rise = dx if rule.args[0] is ONE else minus(ZERO, dx)
    return over(rise, Node("sqrt", _or_one(radicand, at_an_end)))


def _of_power(node: Node, base: Derivative, exponent: Derivative) -> Derivative:
    (a, b), constant = node.args, rational_value(node.args[1])
    steep: Condition = None
    if constant is None:
        steep = both(_is_zero(a), Node("lt", b, ONE))
    elif 0 < constant < 1:
        steep = Node("le", a, ZERO)
    in_base = times(times(b, Node("pow", _or_one(a, steep), Node("sub", b, ONE))), base.value)
    no_logarithm = Node("le", a, ZERO)
    in_exponent = times(times(node, Node("ln", _or_one(a, no_logarithm))), exponent.value)
    # Zero to any positive power is zero; other powers of what is not positive stand alone.
    isolated = both(no_logarithm, either(Node("lt", a, ZERO), Node("le", b, ZERO)))
    missing = either(both(steep, unless(base.level)), both(isolated, unless(exponent.level)))
    return Derivative(
        plus(in_base, in_exponent),
        either(either(base.missing, exponent.missing), missing),
        both(base.level, either(exponent.level, both(_is_zero(a), Node("gt", b, ZERO)))),
    )
