"""The statements that solve a loop, and each equation that lies within one."""

from collections.abc import Sequence
from dataclasses import replace

from headloss.symbolic.definition.loops import residual_of, roots_of
from headloss.symbolic.definition.model import Equation
from headloss.symbolic.definition.tree import is_infinite, name, Node, walk

from .iterate import Steps
from .iteration import first_steps, SEARCH, SYSTEM
from .loop_residuals import Setting
from .loop_search import LoopIterate
from .newton import Newton
from .program import (
    Assign,
    Attempt,
    Block,
    Expect,
    FALSE,
    NAN,
    Require,
    Statement,
    When,
    with_blocks,
)
from .residual import Residual
from .search import search
from .unknowns import unknown_of

INNER = "A bracketed search, if those steps did not settle it this time round."
_MOST_PARTS = 400  # of a residual whose first steps are written out
_UNEVEN = ("where", "interpolate", "floor", "atan2")


def closing(
    setting: Setting, system: Sequence[Equation], notes: Sequence[str], status: int
) -> list[Statement]:
    """A search that fails in doubles is tried again in extended floats."""
    block: list[Statement] = []
    alone = "" if system[1:] else system[0].target
    settled, searching, found, values = _searching(
        setting, system, block, notes[0] if alone else "", alone
    )
    checks = Expect(found), Require(found, status)
    block.append(
        When(Node("not", settled), (*searching, *checks), note=SEARCH if alone else SYSTEM)
    )
    for equation, value, note in zip(system, values, notes, strict=True):
        block.append(Assign(equation.target, value, "" if alone else note))
    return block


def within(setting: Setting, system: Sequence[Equation], block: list[Statement]) -> list[Node]:
    """The unknowns of equations that are solved anew each time round; NaN if that fails."""
    settled, searching, found, values = _searching(setting, system, block, "", None)
    solved = Steps(system[0].target, setting.names).estimate(block, "solved", settled)
    searching.append(Assign(solved.text, found, estimate=True))
    block.append(When(Node("not", settled), tuple(searching), note=INNER * (not system[0].loop)))
    return [Node("where", solved, value, NAN) for value in values]


def _searching(
    setting: Setting,
    system: Sequence[Equation],
    block: list[Statement],
    note: str,
    solves: str | None,
) -> tuple[Node, list[Statement], Node, list[Node]]:
    """Appends the first steps. Gives whether they settled it, the search for where they did not,
    whether that succeeded, and the unknowns.
    """
    first, roots = system[0], roots_of(system)
    settled = name(Steps(first.target, setting.names).fresh("settled"))
    quick = _as_one_expression(setting, first)
    xs = [quick.x] if quick else [name(setting.names.fresh(f"{e.target}_root")) for e in system]
    steps = first_steps(quick, settled) if quick else []
    block += quick.setup if quick else []
    searching: list[Statement] = []
    unknowns = [
        unknown_of(setting, *each, searching) for each in zip(system, roots, xs, strict=True)
    ]
    blank = [
        Assign(settled.text, FALSE, estimate=True),
        *(Assign(x.text, NAN, estimate=True) for x in xs),
    ]
    block += blank if solves is None else []  # within a loop, the last round left its values
    starts = [Assign(each.x.text, each.start, estimate=True) for each in unknowns]
    block.append(Attempt(tuple(steps or [*starts, blank[0]]), note, solves or ""))
    values = [setting.lowered(each.written) for each in unknowns]
    if system[1:]:
        return (
            settled,
            searching + Newton(setting, system, unknowns).search(settled),
            settled,
            values,
        )
    if quick and not first.loop:
        statements, found = search(quick, settled)
        return settled, statements, found, values
    if quick:  # it may have left the iterate anywhere
        again = Node("where", unknowns[0].is_within(xs[0]), xs[0], unknowns[0].start)
        searching.append(Attempt((Assign(xs[0].text, again, estimate=True),)))
    statements, found = search(LoopIterate(setting, first, unknowns[0]), settled)
    return settled, searching + statements, found, values


def _as_one_expression(setting: Setting, equation: Equation) -> Residual | None:
    """For the two quick steps, if the loop is short, even, and between finite limits."""
    (root,) = roots_of([equation])
    residual = residual_of(setting.model, equation)
    if residual is None or is_infinite(root.low) or is_infinite(root.high):
        return None
    parts: dict[Node, int] = {}
    for part in walk(residual):
        parts[part] = 1 + sum(parts[arg] for arg in part.args)
    if equation.loop and (parts[residual] > _MOST_PARTS or any(p.op in _UNEVEN for p in parts)):
        return None
    itself = setting.having({equation.target: name(equation.target)})
    inlined = replace(equation, expression=itself.written(residual))
    return Residual(inlined, setting.root(root), setting.signs, setting.names)


def for_few_cells(block: Block) -> Block:
    """For a target that writes out every pass and has no extended floats.

    An equation within a loop gets its first steps alone, and a failed search is not tried again.
    """
    required = {each.value for each in block if type(each) is Require}
    return tuple(
        with_blocks(each, for_few_cells)
        for each in block
        if not (isinstance(each, When) and each.note == INNER)
        and not (isinstance(each, Expect) and each.value in required)
    )
