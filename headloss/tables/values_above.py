"""The values above a table's header. They count as typed, unless given otherwise."""

from collections.abc import Mapping, Sequence

from headloss.common.errors import InputError
from headloss.lines.quantities import ALTERNATIVES, FLOW
from headloss.symbolic.definition.fluid_inputs import holds_water, PROPERTIES, properties_taken
from headloss.symbolic.inputs.alternatives import FLUID
from headloss.symbolic.inputs.fluid_limits import state_inputs
from headloss.symbolic.inputs.resolver import named_by, not_given
from headloss.table_files.headings import Row
from headloss.table_files.preamble import stated_above
from headloss.table_files.vocabulary import NO_INPUT
from headloss.table_files.word_headings import word_heading

from .columns.matching import Columns
from .tasks import Task

_PROPERTIES = {key: (FLOW | ALTERNATIVES)[key] for key in ("rho", "nu", "mu")}


def values_above(
    task: Task, columns: Columns, rows: Sequence[Row], mark: str, is_mark_certain: bool
) -> tuple[dict[str, str], list[str]]:
    """With what to say of them. `LooseValues` sees to those that may be no input at all."""
    base, said = task.base, list[str]()
    vocabulary = columns.vocabulary.including(
        state_inputs(base) | (_PROPERTIES if holds_water(base) else {})
    )
    stated = stated_above(rows, vocabulary, mark, is_mark_certain)
    if holds_water(base):
        headings = (text for i, text in columns.headings.items() if i not in columns.dismissed)
        places = {s.name: repr(text) for text in headings for s in vocabulary.meant(text)}
        _refuse_another_fluid(base.name, places | {each.name: each.place for each in stated})
    usable = {*vocabulary.inputs, "schedule"}
    usable |= {FLUID} if properties_taken(base) or holds_water(base) else set()
    usable |= {word for word in ("size", "material") if named_by(base, word)}
    headed = {x.name for x in map(word_heading, columns.headings.values()) if x and not x.is_vague}
    sound = {each.name: each for each in stated if not each.fault and each.name in usable}
    # A column that only names the fluid does not displace its properties.
    given = {*columns.given, *task.sought, *(headed - {FLUID}), *(headed & sound.keys())}
    found = not_given({key: each.text for key, each in sound.items()}, given, said)
    for each in stated:
        is_open = each.name in usable and not_given({each.name: ""}, {*given, *found}, [])
        if is_open and each.fault and not each.is_doubtful:
            raise InputError(f'{each.refusal}; if it is none, add --map "{NO_INPUT}={each.label}"')
    return found, said + [f"{sound[key].place} gives {key} as {x}" for key, x in found.items()]


def _refuse_another_fluid(line: str, places: Mapping[str, str]) -> None:
    for key in (key for key in PROPERTIES if key in places):
        raise InputError(
            f"{places[key]} looks like {key}, but the column T of the line {line} makes its fluid "
            "water; remove one of the two"
        )
