"""Recognise the results of an earlier run among a table's columns."""

import re
from collections.abc import Collection, Sequence

from ..symbolic.catalogue.opening import load
from ..symbolic.definition.model import Definition
from ..symbolic.stand_ins import accepted_inputs, adapted
from .headings import cell_at, Row, text_in
from .vocabulary import Vocabulary

_STATUS = re.compile(r"ok|(?:warning|skipped|error in row \d+): .*|", re.DOTALL)


def result_name(heading: str) -> str:
    return re.sub(r"(?:_calculated)+$", "", heading.partition(" [")[0])


def earlier_results(
    base: Definition,
    headings: Sequence[str],
    top: Sequence[Row],
    recorded: Sequence[str],
    vocabulary: Vocabulary,
    fixed: Collection[str],
) -> set[int]:
    """Those that the file's record lists. Without one, only a full set in its order is sure."""
    names = list(map(result_name, headings))
    statuses = [
        index
        for index, name in enumerate(names)
        if name == "status" and all(_STATUS.fullmatch(text_in(cell_at(r, index))) for r in top)
    ]
    if not statuses:
        return set()
    if recorded and recorded[-1] == headings[statuses[-1]]:
        last = {heading: index for index, heading in enumerate(headings)}
        return {last[heading] for heading in recorded if heading in last}

    accepted = accepted_inputs(base)
    found = _in_order(names, [key for key in base.outputs if key not in accepted], statuses[-1])
    if not found:
        return set()
    start = min(found)
    found |= {
        i for i in range(start, statuses[-1]) if names[i] in accepted and names[i] in base.outputs
    }
    calculated = [row for row in top if text_in(cell_at(row, statuses[-1]))[:2] in ("ok", "wa")]
    # A stand-in such as T or G puts what it stands for ahead of the model's own results.
    stand_ins = [key for key in accepted if key not in base.input and key != "P"]
    for key in [*reversed(stand_ins), *["SG"] * ("SG" in fixed)]:
        ahead = [name for name in adapted(base, [key], load).outputs if name not in base.outputs]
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
