"""One output's cases: for each outcome of the comparisons, the equations and the kernels' steps."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from headloss.codegen.lowering.program import Program
from headloss.symbolic.definition.loops import residual_of
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.tree import Node, substitute, walk

from ..interval_arithmetic import SIGNS
from .constants import Meanings
from .decisions import Condition, Decisions, Undecided
from .domain import Domain
from .function_identities import are_equal_functions
from .normal_forms import Form, Forms, NotUnderstood
from .pieces import in_pieces
from .root_steps import root_step
from .source_forms import Written
from .ssa import Flow
from .steps import Kernel, Pool, Step, Test, Undefined
from .zeros import Pivots

MOST_CASES = 600
_MOST_OPTIONAL_INPUTS = 5


@dataclass(frozen=True)
class Run:
    """What one kernel does in one case. Without a result it gives NaN."""

    result: Step | None
    tests: tuple[Test, ...]
    problem: str = ""


@dataclass(eq=False)
class Case:
    absent: frozenset[str]
    decisions: Decisions
    taken: frozenset[str]  # branches
    has_value: bool
    conditions: list[Condition]  # each holds at every point of it that has a value
    not_negative: frozenset[Form]
    runs: list[Run] = field(default_factory=list)  # by kernel
    problem: str = ""
    pivots: Pivots = field(default_factory=Pivots)


def cases_of(
    model: Definition, output: str, programs: Sequence[Program], forms: Forms, domain: Domain
) -> list[Case]:
    """Every point of the domain is in one of them. `model` is pruned to the output."""
    flows, pool = [Flow(program) for program in programs], Pool()
    meanings = Meanings(forms, _expressions(model))
    found = []
    for absent in _absences(model, domain):
        inputs = {key: form for key, form in domain.inputs.items() if key not in absent}
        waiting = [Decisions({})]
        while waiting:
            decisions = waiting.pop()
            try:
                written = Written(model, forms, inputs, decisions)
                kernels = [
                    Kernel(f, forms, meanings, inputs, decisions, pool, root_step) for f in flows
                ]
                found.append(_case(output, absent, decisions, written, kernels, domain))
            except Undecided as open_:
                waiting += decisions.split(open_)
            if len(found) + len(waiting) > MOST_CASES:
                raise NotUnderstood(f"its comparisons make more than {MOST_CASES} cases")
    # A kernel that strays into another case meets its radicands, whose signs may be known here.
    results = {run.result for case in found for run in case.runs if run.result}
    margins = {margin for result in results for step in result.ancestry for margin in step.margins}
    for case in found:
        case.not_negative |= {each for each in margins if case.decisions.rules_out_negative(each)}
    return found


def _expressions(model: Definition) -> list[Node]:
    constants = {e.target: e.expression for e in model.equations if e.constant and not e.branch}
    written = [each.condition for each in model.branches] + [e.expression for e in model.equations]
    written += filter(None, (residual_of(model, e) for e in model.equations if e.loop))
    written = [substitute(node, constants) for node in written]
    written += [in_pieces(p) for node in written for p in walk(node) if p.op == "atan2"]
    return written


def _absences(model: Definition, domain: Domain) -> Iterator[frozenset[str]]:
    optional = [each.name for each in model.inputs if each.optional and each.name in domain.inputs]
    if len(optional) > _MOST_OPTIONAL_INPUTS:
        raise NotUnderstood(f"it reads more than {_MOST_OPTIONAL_INPUTS} optional inputs")
    for count in range(len(optional) + 1):
        yield from map(frozenset, combinations(optional, count))


def _case(
    output: str,
    absent: frozenset[str],
    decisions: Decisions,
    written: Written,
    kernels: list[Kernel],
    domain: Domain,
) -> Case:
    value, problem = None, ""
    try:
        value = written.quantity(output)
    except NotUnderstood as error:
        problem = str(error)
    runs = [_run(kernel, output, written.roots, value) for kernel in kernels]
    conditions = [Condition("sign", form=f, signs=signs) for f, signs in decisions.signs.items()]
    conditions += written.possible()
    conditions += (
        Condition("sign", form=f, signs=SIGNS["ge"]) for f in written.not_negative if not f.sign
    )
    return Case(
        absent,
        decisions,
        written.taken_so_far(),
        value is not None or bool(problem),
        conditions + domain.limits,
        frozenset(written.not_negative),
        runs,
        problem or next((run.problem for run in runs if run.problem), ""),
    )


def _run(kernel: Kernel, output: str, roots: Mapping[str, Form], value: Form | None) -> Run:
    kernel.written_roots = roots
    result, problem = None, ""
    try:
        result = kernel.value(kernel.flow.results[output])
        if value is not None and not are_equal_functions(kernel.forms, result.form, value):
            problem = f"the kernel's {output} was not shown to equal the equations"
    except Undefined:
        problem = "" if value is None else f"the kernel gives {output} no value"
    except NotUnderstood as error:
        problem = str(error)
    return Run(result, tuple(kernel.tests), problem)
