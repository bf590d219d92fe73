"""The equations in ball arithmetic, for points at which doubles may lose digits.

Balls have the range of extended floats, so this program also takes the place of the wide one.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from headloss.symbolic.definition.formulas import formula
from headloss.symbolic.definition.operations import FUNCTIONS
from headloss.symbolic.definition.tree import all_of, COMPARISONS, name, Node, rewrite, substitute

from .algebra import Algebra
from .as_written import as_written
from .cancellation_search import EXPLAINED, losses
from .common_subexpressions import shared
from .digit_checks import DIGITS_LOST, ROUNDING
from .extended_program import widened
from .iteration import is_search
from .lower import unrounded
from .products import double
from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    Flag,
    INFINITY,
    Names,
    once_per_program,
    Program,
    Require,
    Statement,
    When,
    with_blocks,
)
from .routines import call, has_routine
from .scopes import booleans, variables
from .signs import Signs

_NO_VALUE = "an equation has no finite, real value at this point"
_BUILT_FROM_OTHERS = {
    "log10": "ln(x)/ln(10)",
    "tan": "sin(x)/cos(x)",
    "asin": "2*atan(x/(1 + sqrt((1 - x)*(1 + x))))",
    "acos": "4*atan(sqrt(1 - x)/(sqrt(2) + sqrt(1 + x)))",
    "sinh": "(expm1(x) - expm1(-x))/2",
    "cosh": "(exp(x) + exp(-x))/2",
    "acosh": "log1p(x - 1 + sqrt(x - 1)*sqrt(x + 1))",
    "atanh": "(log1p(x) - log1p(-x))/2",
}


@once_per_program
def in_balls(program: Program) -> Program:
    """It has the statuses of `program`, and one for a result that even balls cannot vouch for."""
    exact, watched = unrounded(program), losses(program).outputs
    lost = min([0, *program.messages]) - 1
    messages = {code: text for code, text in exact.messages.items() if code > 0}
    messages |= {**program.messages, lost: DIGITS_LOST, lost - 1: _NO_VALUE}
    codes = {text: code for code, text in messages.items()}
    roots = {each.target for each in exact.model.equations if each.root}

    def checked(block: Block, searching: bool = False) -> Block:
        result: list[Statement] = []
        for each in block:
            within = searching or is_search(each)
            if type(each) is Require:
                each = replace(each, status=codes.get(exact.messages[each.status], lost - 1))
            if within and isinstance(each, Assign) and each.name not in exact.booleans:
                each = replace(each, value=Node("centre", each.value))
            elif isinstance(each, Assign) and each.name in roots:
                each = replace(each, value=Node("root", each.value))
            if within and not isinstance(each, Attempt):
                each = replace(each, value=rewrite(each.value, _on_centres))
            elif not isinstance(each, Attempt) and (tests := list(_decided(each.value))):
                result.append(Require(all_of(tests), lost))
            result.append(with_blocks(each, partial(checked, searching=within)))
        return tuple(result)

    slopes = set(program.model.slopes).intersection(watched)
    body = _rewritten(exact.body, _with_routines)
    body = shared(body, Names(exact.model, [*exact.inputs, *assigned(body)]))
    body = checked(body)
    body += (_vouching(replace(exact, body=body), [k for k in watched if k not in slopes], lost),)
    declared = variables(body, exact.outputs)
    wide = widened(
        replace(exact, body=body, variables=declared, booleans=booleans(body), messages=messages)
    )
    # A derivative without digits is NaN, and refuses no point.
    steps = (
        _rewritten((each,), _if_vouched)[0] if slopes.intersection(assigned((each,))) else each
        for each in _rewritten(wide.body, _as_ball)
    )
    return replace(wide, body=tuple(steps))


def _vouching(program: Program, outputs: list[str], status: int) -> When:
    """A result whose ball is too wide, as a zero's is, stands if the inputs' ULP matter more.

    To see that, all is calculated again from inputs that are each moved by a few ULP.
    """
    names = Names(program.model, keys := [*program.inputs, *assigned(program.body)])
    free = [key for key in program.inputs if not program.model.input[key].whole]
    own = [key for key in dict.fromkeys(keys) if key in free or key not in program.inputs]
    moved = {key: name(names.fresh(f"{key}_moved")) for key in own}

    def copied(block: Block) -> Block:
        result = []
        for each in (each for each in block if not isinstance(each, Require | Flag)):
            if isinstance(each, Assign):
                each = replace(each, name=moved[each.name].text, note="")
            if not isinstance(each, Attempt):
                each = replace(each, value=substitute(each.value, moved))
            result.append(with_blocks(each, copied))
        return tuple(result)

    steps: list[Statement] = []
    for index, key in enumerate(free):  # by different amounts, since equal inputs may cancel
        factor = 1 - EXPLAINED * ROUNDING * (1 - index / len(free))
        steps.append(Assign(moved[key].text, Node("mul", double(factor), name(key))))
    vouched = {key: Node("vouched", name(key)) for key in outputs if key in moved}
    stands = (Node("or", test, Node("apart", name(k), moved[k])) for k, test in vouched.items())
    steps += [*copied(program.body), Require(all_of(stands), status)]
    return When(Node("not", all_of(vouched.values())), tuple(steps))


def _rewritten(block: Block, change: Callable[[Node], Node]) -> Block:
    changed = (
        s if isinstance(s, Attempt) else replace(s, value=rewrite(s.value, change)) for s in block
    )
    return tuple(with_blocks(each, partial(_rewritten, change=change)) for each in changed)


def _decided(node: Node) -> Iterator[Node]:
    """That each comparison which is made has the digits to tell."""
    lazy = {"where": (True, False), "and": (True,), "or": (False,)}.get(node.op, ())
    for arg in dict.fromkeys(node.args[:1] if lazy else node.args):
        yield from _decided(arg)
    for arg, holds in zip(node.args[1:], lazy, strict=False):
        skipped = Node("not", node.args[0]) if holds else node.args[0]
        yield from (Node("or", skipped, test) for test in _decided(arg))
    if node.op in COMPARISONS and INFINITY not in node.args and node.names:
        yield Node("decided", *node.args)


def _on_centres(node: Node) -> Node:
    """A search for a root goes by signs, however uncertain."""
    if node.op not in COMPARISONS:
        return node
    return node.with_args(Node("centre", arg) if arg.args else arg for arg in node.args)


def _with_routines(node: Node) -> Node:
    if node.op not in _BUILT_FROM_OTHERS:
        return node
    return substitute(as_written(formula(_BUILT_FROM_OTHERS[node.op]), ()), {"x": node.args[0]})


def _as_ball(node: Node) -> Node:
    if node.op == "pair":
        return Node("ball", *node.args, *[double(0)] * 3)
    if node.op != "call":
        return node
    if node.text == "wide_of" and node.args[0].op == "pi":
        return call("ball_pi", double(1))
    own = node.text.replace("wide_", "ball_", 1)
    if (op := own.removeprefix("ball_")) in FUNCTIONS and not has_routine(own):
        x = call("ball_narrow", *node.args)
        slope = Algebra(Signs()).lower(formula(FUNCTIONS[op].derivative))
        slope = substitute(slope, {"x": x})
        ulps = double(FUNCTIONS[op].ulps)
        return call("ball_from_double", Node(op, x), ulps, slope, *node.args)
    return call(own, *node.args)


def _if_vouched(node: Node) -> Node:
    return call("ball_if_vouched", *node.args) if node.text == "ball_narrow" else node
