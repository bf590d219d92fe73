"""Recognise the results of an earlier run among a table's columns."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from headloss.symbolic.definition.fluid_inputs import own_input
from headloss.symbolic.definition.model import Definition, Role
from headloss.symbolic.inputs.alternatives import accepted_inputs, adapted
from headloss.table_files.headings import cell_at, Row, text_in
from headloss.table_files.record import Recorded
from headloss.table_files.vocabulary import Vocabulary

from .inputs import alternatives_of
from .tasks import Task

_STATUS = re.compile(r"ok|(?:warning|skipped|error in row \d+): .*|", re.DOTALL)


def result_name(heading: str) -> str:
    return re.sub(r"(?:_calculated)+$", "", heading.partition(" [")[0])


class Earlier(NamedTuple):
    replaced: set[int]
    kept: set[int]  # the results of other models, which are no inputs here


def earlier_results(
    task: Task,
    headings: Sequence[str],
    top: Sequence[Row],
    recorded: Recorded,
    vocabulary: Vocabulary,
    fixed: Collection[str],
) -> Earlier:
    """Those that the file's record lists. Without one, only a full set in its order is sure."""
    names = list(map(result_name, headings))
    statuses = [
        index
        for index, name in enumerate(names)
        if name == "status" and all(_STATUS.fullmatch(text_in(cell_at(r, index))) for r in top)
    ]
    if not statuses:
        return Earlier(set(), set())
    if not recorded.results or recorded.results[-1] != headings[statuses[-1]]:
        return Earlier(_full_set(task.base, headings, top, statuses, vocabulary, fixed), set())
    last = {heading: index for index, heading in enumerate(headings)}
    results, kept = (
        {last[heading] for heading in listed if heading in last}
        for listed in (recorded.results, recorded.kept)
    )
    is_same_model = recorded.model == task.base.name
    if not (is_same_model and recorded.solved_for in task.sought):  # what was found is an input
        results = {index for index in results if names[index] != recorded.solved_for}
    replaced, kept = (results, kept) if is_same_model else (set(), kept | results)
    own = (heading for i, heading in enumerate(headings) if i not in replaced | kept)
    given = {*fixed, *(symbol.name for heading in own for symbol in vocabulary.meant(heading))}
    lacking = _lacking(task, given)
    return Earlier(replaced, {index for index in kept if names[index] not in lacking})


def _lacking(task: Task, given: set[str]) -> set[str]:
    """The inputs that another model's results may supply, as nothing else does."""
    stands_for = alternatives_of(task.base)
    covered = given.union(*(stands_for.get(key, ()) for key in given - {"P"}))
    covered |= {"rho"} if "SG" in given else set()
    covered |= {key for key, own in stands_for.items() if covered.issuperset(own)}
    return {key for key in accepted_inputs(task.base) if key in task.symbols} - covered


def _full_set(
    base: Definition,
    headings: Sequence[str],
    top: Sequence[Row],
    statuses: Sequence[int],
    vocabulary: Vocabulary,
    fixed: Collection[str],
) -> set[int]:
    names = list(map(result_name, headings))
    accepted = accepted_inputs(base)
    found = _in_order(names, [key for key in base.outputs if key not in accepted], statuses[-1])
    if not found:
        return set()
    start = min(found)
    found |= {
        i for i in range(start, statuses[-1]) if names[i] in accepted and names[i] in base.outputs
    }
    calculated = [row for row in top if text_in(cell_at(row, statuses[-1]))[:2] in ("ok", "wa")]
    # An alternative input such as T or G puts what it stands for ahead of the model's own results.
    alternatives = [key for key in accepted if key not in base.input and key != "P"]
    for key in [*reversed(alternatives), *["SG"] * ("SG" in fixed)]:
        ahead = [name for name in adapted(base, [key]).outputs if name not in base.outputs]
        if not _in_order(names, ahead, start):  # water gives P_v only where no column does
            ahead = [name for name in ahead if name != own_input(base, Role.VAPOUR_PRESSURE)]
        indices = _in_order(names, ahead, start) - found
        if len(indices) < max(len(ahead), 1) or key in (names[index] for index in found):
            continue
        given = {s.name for heading in headings[: min(indices)] for s in vocabulary.meant(heading)}
        cells = [text_in(cell_at(row, min(indices))) for row in calculated]
        # A fluid's own properties have the same headings as water's, but not all its digits.
        typed = len(ahead) > 1 and cells and max(map(len, cells)) < 10
        if key in {*given, *fixed} and all(cells) and not typed:
            found |= indices
    return found | {statuses[-1]}


def _in_order(names: Sequence[str], wanted: Sequence[str], end: int) -> set[int]:
    """Where all these names stand before `end`, with any others between them."""
    found = set()
    for name in reversed(wanted):
        end = next((index for index in reversed(range(end)) if names[index] == name), -1)
        if end < 0:
            return set()
        found.add(end)
    return found
