"""The same program in extended floats, for points at which doubles may overflow or underflow."""

from dataclasses import replace

from headloss.symbolic.definition.tree import COMPARISONS, name, Node, rational_value, rewrite

from .extended_floats import HIGH, LOW
from .extended_range import OUT_OF_RANGE, with_range_checks
from .outline import leading_checks
from .products import double
from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    Expect,
    INFINITY,
    Names,
    NAN,
    once_per_program,
    Program,
    Require,
    ROUGH,
    Statement,
    statements,
    TESTS,
    When,
    with_blocks,
)
from .routines import call
from .scopes import without_unread

TOO_LARGE = "a result is too large for a double-precision number"


@once_per_program
def widened(program: Program) -> Program:
    """It takes doubles that have passed their checks, gives doubles, and has one more status."""
    names = Names(program.model, [*program.inputs, *assigned(program.body)])
    outer = {key: names.fresh(f"{key}_wide") for key in (*program.inputs, *program.outputs)}
    too_large = min([0, *program.messages]) - 1

    lost = too_large - 1

    def convert(node: Node) -> Node:
        return name(outer.get(node.text, node.text)) if node.op == "name" else _widened(node)

    def converted(block: Block) -> Block:
        # The bracketed search needs no first steps, and these points are too few to repay them.
        kept = (each for each in block if not (isinstance(each, Attempt) and each.solves))
        kept = (each for each in kept if not isinstance(each, Expect))
        return tuple(with_blocks(statement(each), converted) for each in kept)

    def statement(old: Statement) -> Statement:
        if isinstance(old, Attempt):
            return replace(old, note="")
        new = replace(old, value=rewrite(rewrite(old.value, convert), _as_it_stands))
        if isinstance(new, Assign):
            return Assign(outer.get(new.name, new.name), new.value)
        return new

    body: list[Statement] = [
        Assign(outer[key], call("wide_of", name(key))) for key in program.inputs
    ]
    checks = leading_checks(program)
    steps = converted(_warnings_in(checks) + with_range_checks(program.body[len(checks) :], lost))
    body += without_unread(steps, [*outer.values()])
    declared = [outer.get(key, key) for key in program.variables]
    wides = frozenset(assigned(tuple(body))) - program.booleans
    for key in (key for key in program.outputs if key not in program.inputs):
        value = call("wide_narrow", name(outer[key]))
        if key in program.model.slopes:
            body.append(Assign(key, Node("where", Node("finite", value), value, NAN)))
        else:
            fits = Node("or", Node("finite", name(key)), Node("not", Node("defined", name(key))))
            body += [Assign(key, value), Require(fits, too_large)]
    messages = {**program.messages, too_large: TOO_LARGE}
    if any(isinstance(each, Require) and each.status == lost for each in statements(steps)):
        messages[lost] = OUT_OF_RANGE
    return replace(
        program,
        body=tuple(body),
        variables=tuple(key for key in declared if key in assigned(tuple(body))),
        messages=messages,
        wides=wides,
    )


def _warnings_in(checks: Block) -> Block:
    kept = (with_blocks(each, _warnings_in) for each in checks if not isinstance(each, Require))
    return tuple(each for each in kept if not isinstance(each, When) or each.body)


def _widened(node: Node) -> Node:
    """One operation, whose operands are wide already."""
    if node.op == "neg" and node.args[0].text == "wide_of" and not node.names:
        return call("wide_of", Node("neg", *node.args[0].args))
    if node.op in ("segment", "entry"):
        return call("wide_of", node.with_args([call("wide_narrow", *node.args)]))
    if node.op == "whole":
        return call("wide_whole", *node.args)
    if node.op in ("finite", "defined"):
        return Node(node.op, _mantissa(node.args[0]))
    if node.op in COMPARISONS:
        left, right = node.args
        if right.text == "wide_of" and right.args[0] in (double(0), INFINITY):
            return Node(node.op, _mantissa(left), *right.args)
        return Node(node.op, call("wide_excess", left, right), double(0))
    if node.op in TESTS or node.op == "where":
        return node
    if not node.args:
        return call("wide_of", node)
    return call(f"wide_{ROUGH.get(node.op, node.op)}", *node.args)


def _as_it_stands(node: Node) -> Node:
    """A constant of ordinary size needs no scaling, and each call takes a compiler's time."""
    value = rational_value(node.args[0]) if node.op == "call" and node.text == "wide_of" else None
    ordinary = value is not None and (not value or 2 * LOW < abs(value) < HIGH / 2)
    return Node("pair", *node.args, double(0)) if ordinary else node


def _mantissa(wide: Node) -> Node:
    """Through a call unless it has a name, since not every language takes a field of a result."""
    return Node("mantissa", wide) if wide.op == "name" else call("wide_mantissa", wide)
