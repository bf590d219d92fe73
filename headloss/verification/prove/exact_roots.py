"""Where the root of an equation as written lies, and its residual's derivatives."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from headloss.symbolic.definition.formulas import formula
from headloss.symbolic.definition.operations import FUNCTIONS
from headloss.symbolic.definition.tree import Node

from ..branch_and_bound import halfway, ordinal
from ..interval_arithmetic import ANYTHING, Array, choose, exactly, Interval
from .enclosures import Enclosures, Shared, Trial
from .normal_forms import (
    alone,
    Atom,
    Form,
    Forms,
    NotUnderstood,
    ONE,
    POSITIVE,
    product,
    rational,
    ZERO,
)
from .root_neighbourhoods import beside

_ROOM = 2.0**-10  # around a root, so that no point outside passes for it


def enclosed_root(root: Atom, boxes: Enclosures) -> Interval:
    """It holds every root between the limits. Bisection guesses, and a sweep beyond confirms."""
    residual, count = root.args[0], boxes.count
    seen = boxes.shared.roots_seen
    limits = boxes.of(root.args[1]).low, boxes.of(root.args[2]).high
    low, high = map(boxes.everywhere, limits)

    def value(index: Array, x: Interval) -> Interval:
        return Trial(boxes, index, root.text, x).of(residual)

    # The first half of these arrays approaches from below, the second from above.
    both = np.tile(np.arange(count), 2)
    outer, inner = np.append(low, high), np.append(high, low)
    at_limits = value(both, exactly(outer))
    sign = np.broadcast_to(np.sign(at_limits.low) + np.sign(at_limits.high), 2 * count)

    def outside(x: Array) -> Array:
        found = value(both, exactly(x))
        return np.where(sign > 0, found.low > 0, found.high < 0)

    if root in seen:
        usual = np.clip(np.repeat(seen[root], count), np.tile(low, 2), np.tile(high, 2))
        outer = np.where(outside(usual), usual, outer)
        inner = np.roll(outer, count)
    while np.any(abs((ordinal(outer) >> 41) - (ordinal(inner) >> 41)) > 1):
        beyond = outside(middle := halfway(outer, inner))
        outer, inner = np.where(beyond, middle, outer), np.where(beyond, inner, middle)
    found = Interval(outer[:count], outer[count:]).widened(_ROOM, 1e-290)
    sure = (sign[:count] * sign[count:] == -4) & (found.low < found.high)
    whole = Interval(low, high)
    sure = beside(
        lambda index, x: over_pieces(residual, boxes, index, root.text, x).least > 0,
        whole,
        found,
        sure,
    )
    if sure.any():
        least, most = found.low[sure].min(), found.high[sure].max()
        before = seen.get(root, (least, most))
        seen[root] = min(least, before[0]), max(most, before[1])
    return choose(sure, found & whole, whole)


def over_pieces(
    form: Form, boxes: Enclosures, index: Array, variable: str, x: Interval, depth: int = 2
) -> Interval:
    """Where it lies. If plain intervals leave its sign open, its slope narrows them."""
    found = Trial(boxes, index, variable, x).of(form)
    some = np.flatnonzero(np.broadcast_to(found.least == 0, len(index)))
    if not (depth and len(some)) or (steepness := _slope_of(form, variable, boxes.shared)) is None:
        return found
    own, x = index[some], x.at(some)
    slope = over_pieces(steepness, boxes, own, variable, x, depth - 1)
    # By the mean value theorem from the middle; and where it is monotonic, the ends decide.
    places = x.low, x.high, np.clip(x.low / 2 + x.high / 2, x.low, x.high)
    first, last, middle = (Trial(boxes, own, variable, exactly(at)).of(form) for at in places)
    better = choose(slope.least > 0, first | last, middle + slope * (x - exactly(places[2])))
    better = choose(slope.most < np.inf, better, ANYTHING) & found.at(some)
    low, high = (np.array(np.broadcast_to(end, len(index))) for end in (found.low, found.high))
    low[some], high[some] = better.low, better.high
    return Interval(low, high)


def _slope_of(form: Form, variable: str, shared: Shared) -> Form | None:
    """None unless the form is smooth at every value that the variable can have."""

    def is_smooth(part: Form) -> bool:
        return all(
            atom.op in ("trial", "sum", "exp", "sin", "cos")
            and (atom.sign == POSITIVE or (power > 0 and power.denominator == 1))
            and all(map(is_smooth, atom.args))
            for atom, power in part.powers
            if variable in atom.variables
        )

    if (key := (form, variable)) not in shared.slopes:
        shared.slopes[key] = derivative(shared.forms, form, variable) if is_smooth(form) else None
    return shared.slopes[key]


def derivative(forms: Forms, form: Form, variable: str) -> Form:
    """At a kink it holds a `step`, which stands for any slope between those on its sides."""
    done: dict[Form, Form] = {}

    def of_form(part: Form) -> Form:
        if part not in done:
            varying = [each for each in part.powers if variable in each[0].variables]
            # What all terms share stays outside their sum, or its width would hide their sign.
            inside = [atom for atom, _ in varying if atom.sign < POSITIVE or not atom.args]
            scale = product(Fraction(1), ((atom, Fraction(1)) for atom in inside))
            done[part] = (part / scale) * forms.sum(
                scale * Form(power) / alone(atom) * of_atom(atom) for atom, power in varying
            )
        return done[part]

    def of_atom(atom: Atom) -> Form:
        if not atom.args:
            return ONE
        slopes = [of_form(arg) for arg in atom.args]
        if atom.op == "sum":
            return forms.sum(slopes)
        partials = _partials(forms, atom)
        return forms.sum(a * b for a, b in zip(partials, slopes, strict=True))

    return of_form(form)


def _partials(forms: Forms, atom: Atom) -> list[Form]:
    a, b, own, apply = atom.args[0], atom.args[-1], alone(atom), forms.apply

    def step(x: Form) -> Form:
        return alone(forms.atom("step", x))

    def of_formula(node: Node) -> Form:
        if node.args:
            return apply(node.op, *map(of_formula, node.args))
        return rational(node.text) if node.op == "number" else {"name": a, "pi": forms.pi}[node.op]

    match atom.op:
        case "min" | "max":
            first = step(apply("sub", *((a, b) if atom.op == "max" else (b, a))))
            return [first, forms.add(ONE, -first)]
        case "abs":
            return [forms.add(rational(2) * step(a), -ONE)]
        case "pow":
            return [b * own / a, own * apply("ln", a) if b.variables else ZERO]
        case op if op in FUNCTIONS:
            return [of_formula(formula(FUNCTIONS[op].tight_derivative))]
    raise NotUnderstood(f"an implicit equation has no slope through {atom.op}")
