"""The values above a line list's header. They count as typed, unless a call gives others."""

from collections.abc import Sequence
from dataclasses import replace

from headloss.common.errors import InputError
from headloss.symbolic.definition.line import Line
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.inputs.alternatives import accepted_inputs, FLUID
from headloss.symbolic.inputs.named_fluids import is_water
from headloss.symbolic.inputs.resolver import named_by, not_given
from headloss.table_files.preamble import Stated


def with_values_above(model: Definition, line: Line, stated: Sequence[Stated]) -> Definition:
    """A column comes first, so they fill only what the rows leave empty."""
    line = model.line or line
    accepted = {*accepted_inputs(model, [each.name for each in stated]), FLUID}
    accepted |= {word for word in ("size", "material") if named_by(model, word)}
    words, unread, remarks = dict(line.words), dict(line.unread), list(line.remarks)
    for each in stated:
        if each.name == "rise" and not any("rise" in dict(row.cells) for row in line.rows):
            raise InputError(f"{each.place} looks like a rise; give it in a column headed 'rise'")
        columns = (
            {FLUID} & {*line.settled, *line.words} if each.name == FLUID else line.settled - {FLUID}
        )
        is_open = each.name in accepted and not_given({each.name: ""}, columns, [])
        if each.name == "schedule" and not each.fault:
            words |= {each.name: each.text} if "d" in model.input else {}
        elif not is_open:
            remarks += [f"{each.place} is not used, since the rows give it"] * (not each.fault)
        elif not each.fault:
            words[each.name] = each.text
            remarks.append(f"{each.place} gives {each.name} as {each.text}")
        elif not (each.name == FLUID and is_water(each.text)):
            unread[each.name] = f"{line.reference}: {each.refusal}"
    return replace(model, line=replace(line, words=words, unread=unread, remarks=tuple(remarks)))
