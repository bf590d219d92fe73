"""Split off what depends only on inputs that are the same for every point, to compute it once."""

from collections.abc import Collection
from dataclasses import replace

from ...symbolic.tree import walk
from .divisions import with_fewer_divisions
from .program import Assign, expressions, Program, Require, Statement

# Two more compilations are not worth a smaller saving.
FEWEST_OPERATIONS_SPARED = 30


def hoisted(program: Program, uniform: Collection[str]) -> tuple[Program, Program] | None:
    """A program to run once, and one for every point that reads its outputs; None if not worth it.

    Together they round exactly as the whole does, since they part only at named values.
    """
    program = with_fewer_divisions(program)
    fixed = dict.fromkeys(name for name in program.inputs if name in uniform)
    once: list[Statement] = []
    rest: list[Statement] = []
    for statement in program.body:
        movable = isinstance(statement, Require) or (
            isinstance(statement, Assign)
            and statement.name not in {*program.variables, *program.booleans}
        )
        if (
            isinstance(statement, Assign | Require)
            and movable
            and statement.value.names <= fixed.keys()
        ):
            once.append(statement)
            if isinstance(statement, Assign):
                fixed[statement.name] = None
        else:
            rest.append(statement)
    spared = sum(bool(part.args) for s in once if isinstance(s, Assign) for part in walk(s.value))
    read = set(program.outputs).union(*(node.names for node in expressions(tuple(rest))))
    handed = tuple(name for name in fixed if name in read)
    if spared < FEWEST_OPERATIONS_SPARED or not handed:
        return None
    own = tuple(name for name in program.inputs if name in uniform)
    varying = tuple(name for name in program.inputs if name not in uniform)
    return (
        replace(program, inputs=own, outputs=handed, body=tuple(once), variables=()),
        replace(program, inputs=varying + handed, body=tuple(rest)),
    )
