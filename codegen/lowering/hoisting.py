"""Split off what depends only on inputs that are the same for every point, to compute it once."""

from collections.abc import Collection
from dataclasses import replace

from headloss.symbolic.definition.tree import name, substitute, walk

from .program import (
    Assign,
    assigned,
    Attempt,
    Block,
    expressions,
    Names,
    Program,
    Require,
    Statement,
    with_blocks,
)

# Two more compilations are not worth a smaller saving.
FEWEST_OPERATIONS_SPARED = 30


def hoisted(program: Program, uniform: Collection[str]) -> tuple[Program, Program] | None:
    """A program to run once, and one for every point that reads its outputs; None if not worth it.

    Both are for vectors, as `program` is. Together they round exactly as the whole does, since they
    part only at named values.
    """
    fixed = dict.fromkeys(key for key in program.inputs if key in uniform)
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
    handed = tuple(key for key in fixed if key in read)
    if spared < FEWEST_OPERATIONS_SPARED or set(handed) <= set(uniform):
        return None
    own = tuple(key for key in program.inputs if key in uniform)
    # Under new names, since the scalar program behind the second calculates them itself.
    names = Names(program.model, [*program.inputs, *assigned(program.body)])
    renamed = {key: name(names.fresh(f"{key}_once")) for key in handed if key not in own}
    once += [Assign(new.text, name(key)) for key, new in renamed.items()]
    results = [Assign(key, renamed[key]) for key in program.outputs if key in renamed]
    passed = tuple(new.text for new in renamed.values())

    def reading_them(block: Block) -> Block:
        changed = (
            s if isinstance(s, Attempt) else replace(s, value=substitute(s.value, renamed))
            for s in block
        )
        return tuple(with_blocks(statement, reading_them) for statement in changed)

    return (
        replace(program, inputs=own, outputs=passed, body=tuple(once), variables=()),
        replace(
            program, inputs=program.inputs + passed, body=(*reading_them(tuple(rest)), *results)
        ),
    )
