"""An implicit equation as Halley's and Chebyshev's steps, which are of third order.

Two unrolled steps settle nearly every point. The rest go to a bracketed search. A point that
neither settles is refused.
"""

from dataclasses import replace
from fractions import Fraction

from headloss.symbolic.definition.tree import (
    all_of,
    name,
    negate,
    Node,
    number,
    rational_value,
    replaced,
    rewrite,
    walk,
)

from .iterate import times
from .products import double, reciprocal
from .program import Assign, Attempt, Require, ROUGH, Statement, When
from .residual import Residual
from .search import opposite, search

# A step cubes the error, so after a relative step and a correction this small none is left.
SETTLED = double(1e-5)
STRAIGHT = double(3e-6)
# Where the curvature tells nothing of the error, a third step must be this small.
CONFIRMED = double(2**-44)
SEARCH = "A bracketed search, for the points that those steps did not settle."
SYSTEM = "Newton's method, for the unknowns below together."
SEARCHES = (SEARCH, SYSTEM)

_CRUDE_ERRORS = {"ln": 0.030, "log10": 0.013}
_HARMLESS = 0.005  # of a guess; one step leaves about its cube


def is_search(statement: Statement) -> bool:
    """Whether it is a part of the finding of a root."""
    return isinstance(statement, Attempt) or getattr(statement, "note", "") in SEARCHES


def iteration(target: str, f: Residual, note: str, status: int) -> list[Statement]:
    """The statements that find one equation's root."""
    settled = name(f.fresh("settled"))
    quick = first_steps(f, settled)
    searching, found = search(f, settled)
    return [
        *f.setup,
        Attempt(tuple(quick), note, target),
        When(Node("not", settled), (*searching, Require(found, status)), note=SEARCH),
        Assign(target, f.unknown),
    ]


def _rough(node: Node) -> Node:
    return rewrite(node, lambda n: Node(op, *n.args) if (op := f"rough_{n.op}") in ROUGH else n)


def _crude(guess: Node, start: Node) -> Node:
    """With a cheaper logarithm, if all else is constant and its error hardly moves the guess."""
    logarithms = [part for part in walk(guess) if part.op in _CRUDE_ERRORS]
    if len(logarithms) != 1 or not (size := rational_value(start)):
        return guess
    (logarithm,) = logarithms
    weight = _weight_of(logarithm, guess)
    if weight is None or weight * _CRUDE_ERRORS[logarithm.op] > _HARMLESS * abs(size):
        return guess
    crude = Node(f"crude_{logarithm.op}", *logarithm.args)
    return replaced(guess, logarithm, crude)


def _weight_of(part: Node, whole: Node) -> Fraction | None:
    """|a|, if the whole is a times the part plus b, with numbers a and b."""
    if whole is part:
        return Fraction(1)
    if whole.op == "neg":
        return _weight_of(part, whole.args[0])
    if whole.op in ("add", "sub", "mul"):
        for constant, rest in (whole.args, whole.args[::-1]):
            if (value := rational_value(constant)) and (weight := _weight_of(part, rest)):
                return weight * abs(value) if whole.op == "mul" else weight
    return None


def _at_most(value: Node, limit: Node) -> Node:
    return Node("le", Node("abs", value), limit)


def _first_step(f: Residual, result: Node) -> list[Statement]:
    """In Halley's own form, which is shorter where a division is cheap and nothing is tested."""
    block: list[Statement] = []
    guess = f.start
    # Through a name, so that no compiler meets a constant outside a function's domain.
    parts = walk(f.fixed_point) if f.fixed_point else ()
    if not f.fixed_point or any(part.args and part.names == f.x.names for part in parts):
        guess = f.estimate(block, "start", guess)
    if f.fixed_point:
        guess = f.estimate(block, "guess", f.at(_crude(f.fixed_point, f.start), guess))
    residual = f.estimate(block, "residual", f.at(f.value, guess))
    numerator = f.at(f.numerator, guess)
    bend = Node("div", times(f.at(f.bend, guess), residual), numerator)
    step = Node("div", times(residual, f.at(f.denominator, guess)), Node("sub", numerator, bend))
    block.append(f.iterate(result, Node("sub", guess, step)))
    return [replace(s, value=_rough(s.value)) for s in block if isinstance(s, Assign)]


def first_steps(f: Residual, settled: Node) -> list[Statement]:
    block = _first_step(f, guess := name(f.fresh("near")))
    residual = f.let(block, "residual", f.at(f.value, guess))
    inverse = f.let(block, "inverse", reciprocal(f.at(f.numerator, guess)))
    scaled = f.let(block, "scaled", times(residual, inverse))
    newton = f.let(block, "newton", times(scaled, f.at(f.denominator, guess)))
    curve = f.let(block, "curve", times(times(f.at(f.bend, guess), inverse), scaled))
    root, tried = Node("sub", guess, Node("add", newton, times(newton, curve))), [guess]
    tests = [
        _at_most(newton, times(SETTLED, f.size(guess))),
        _at_most(curve, STRAIGHT),
        Node("le", _inside(f, f.low, "add"), guess),
        Node("le", guess, _inside(f, f.high, "sub")),
    ]
    if not f.is_tame:
        tried.append(nearer := name(f.fresh("nearer")))
        block.append(f.iterate(nearer, root))
        third_step = times(times(f.at(f.as_written, nearer), inverse), f.at(f.denominator, guess))
        left_over = f.let(block, "left_over", third_step)
        tests.append(_at_most(left_over, times(CONFIRMED, f.size(guess))))
        root = Node("sub", nearer, left_over)
    block.append(f.iterate(f.x, root))
    for kink in f.kinks:  # a step knows only the piece that it starts on
        sides = [f.at(kink, x) for x in (*tried, f.x)]
        tests.append(Node("or", all_of(sides), all_of(map(negate, sides))))
    if not f.rises:  # without a change of sign, a root is one of several
        ends = [f.estimate(block, "limit", limit) for limit in (f.low, f.high)]
        tests.append(opposite(*(f.estimate(block, "at_limit", f.at(f.value, x)) for x in ends)))
    return [*block, Assign(settled.text, all_of(tests))]


def _inside(f: Residual, limit: Node, op: str) -> Node:
    """Far enough within a limit that the last step cannot cross it."""
    return f.prepared(Node(op, limit, Node("mul", number("2e-5"), Node("abs", limit))))
