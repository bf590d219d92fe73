"""The common case as a row of short loops over a chunk of points.

In one long loop each step would wait for the last. A short one lets the processor work on several
vectors at once, and keep its constants in registers. Between loops, values wait in columns.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from headloss.symbolic.definition.tree import name, Node, rewrite

from .branch_packing import in_parts, Part, reads, Step, Test
from .costs import latency, work
from .fast_path import CommonCase
from .program import Assign, Names, once_per_program, Program, TESTS

LATENCY = 48  # cycles; about what a processor's window of instructions can hide, with AVX2 too
WORK = 120  # cycles; beyond it a loop runs out of registers
_REACH = 8  # stages by which a step may move, which keeps the work on a long model linear


@dataclass(eq=False)
class Loop:
    steps: dict[str, Node] = field(default_factory=dict)
    tests: list[Test] = field(default_factory=list)
    results: dict[int, Node] = field(default_factory=dict)  # by the output's place

    @property
    def gives(self) -> Collection[str]:
        return self.steps

    @property
    def names(self) -> set[str]:
        """All that it reads, its own values too."""
        values = (*self.steps.values(), *self.results.values())
        return set[str]().union(*(value.names for value in values), *map(reads, self.tests))

    @property
    def needs(self) -> list[str]:
        return sorted(self.names.difference(self.steps))

    def can_run(self, steps: dict[str, Node]) -> bool:
        """In place of its own."""
        ready: dict[str, int] = {}
        for key, value in steps.items():
            ready[key] = latency(value, ready)
            if ready[key] > max(LATENCY, latency(value, {}) + 8):
                return False
        return not self.steps or sum(map(work, steps.values())) <= WORK


@dataclass(eq=False)
class Detour:
    """A part, with loops of its own."""

    part: Part
    stages: list[Stage]

    @property
    def gives(self) -> Collection[str]:
        return self.part.exports

    @property
    def needs(self) -> list[str]:
        return sorted(reads(self.part))


Stage = Loop | Detour


@dataclass(frozen=True)
class Staged:
    stages: list[Stage]
    booleans: frozenset[str]


@once_per_program
def staged(program: Program) -> Staged:
    flat = CommonCase(program)
    stages = _stages(in_parts(flat), flat.names)
    homes = {key: stage for stage in stages if isinstance(stage, Loop) for key in stage.steps}
    if not stages or not isinstance(last := stages[-1], Loop):
        stages.append(last := Loop())
    for place, result in enumerate(flat.results):
        homes.get(result.text, last).results[place] = result
    _put_off(stages, program.inputs, ())
    return Staged(stages, frozenset(flat.booleans))


def _stages(steps: Iterable[Step], names: Names) -> list[Stage]:
    """Each step as early as its operands allow, beside others that it does not need."""
    stages: list[Stage] = []
    for step in (piece for each in steps for piece in _cut(each, names)):
        first, needed = max(len(stages) - _REACH, 0), reads(step)
        homes = (i for i in range(first, len(stages)) if not needed.isdisjoint(stages[i].gives))
        home = max(homes, default=first)
        if isinstance(step, Part):
            inner = _stages(step.steps, names)
            _put_off(inner, step.imports, step.exports)
            stages.insert(home + 1, Detour(step, inner))
            continue
        loops = (stage for stage in stages[home:] if isinstance(stage, Loop))
        if isinstance(step, Assign):
            loops = (each for each in loops if each.can_run(each.steps | {step.name: step.value}))
        if (loop := next(loops, None)) is None:
            stages.append(loop := Loop())
        if isinstance(step, Assign):
            loop.steps[step.name] = step.value
        else:
            loop.tests.append(step)
    return stages


def _put_off(stages: list[Stage], at_hand: Collection[str], exports: Collection[str]) -> None:
    """Move a step to the first loop that reads it, unless more values would then have to wait."""
    waiting = {*at_hand, *exports, *(key for stage in stages for key in stage.needs)}
    for index, loop in reversed(list(enumerate(stages))):
        if not isinstance(loop, Loop):
            continue
        for key, value in reversed(list(loop.steps.items())):
            # The first loop has most of the divisions, so moving one is worth a column.
            if key in loop.names or len(value.names - waiting) > 1 + (value.op == "div"):
                continue
            reader = next((s for s in stages[index + 1 :][:_REACH] if key in s.needs), None)
            if isinstance(reader, Loop) and reader.can_run(steps := {key: value} | reader.steps):
                reader.steps, waiting = steps, waiting | value.names
                del loop.steps[key]
    stages[:] = [s for s in stages if isinstance(s, Detour) or s.steps or s.tests or s.results]


def _cut(step: Step, names: Names) -> list[Step]:
    """An assignment that would be too slow for one loop, in pieces."""
    if not isinstance(step, Assign):
        return [step]
    pieces: list[Step] = []
    owner = step.name

    def shorten(node: Node) -> Node:
        return node if latency(node, {}) <= LATENCY else node.with_args(map(named, node.args))

    def named(arg: Node) -> Node:
        if arg.op in TESTS or latency(arg, {}) <= LATENCY // 2:
            return arg
        if arg.op == "mul":  # stays in place, to be fused with the sum around it
            return arg.with_args(map(named, arg.args))
        pieces.append(Assign(key := names.fresh(f"{owner}_step"), arg))
        return name(key)

    value = rewrite(step.value, shorten)
    return [*pieces, Assign(owner, value)]
