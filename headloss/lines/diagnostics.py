"""What a table may well mean otherwise than it is read."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from headloss.common.errors import InputError
from headloss.symbolic.definition.fluid_inputs import PROPERTIES
from headloss.symbolic.definition.line import some_of
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.tree import ONE, rational_value, ZERO
from headloss.table_files.headings import is_number, readings
from headloss.table_files.labelled import told_by_unit
from headloss.table_files.word_headings import word_heading

from .columns import inputs_of
from .components import Component
from .listing import Entry
from .quantities import ALTERNATIVES, FLOW, OF_ANY_ROW

_FLUID = ("rho", "nu", "mu")
_ALIKE = {*FLOW, *OF_ANY_ROW, *ALTERNATIVES, "V", "Re"}  # however a model describes them


def refuse_a_total(components: Sequence[Component]) -> None:
    """A row without a component is a rise, and would double the static head if it is their sum."""
    above: list[Fraction] = []
    for each in components:
        rise = rational_value(each.cells.get("rise", ZERO)) or Fraction(0)
        is_said = "total" in each.entry.tag.lower()
        is_likely = is_said or (each is components[-1] and (len(above) > 1 or not each.entry.tag))
        if rise and not each.entry.component and is_likely and rise == sum(above):
            raise InputError(
                f"{each.entry}: its rise is the sum of those above; "
                "write 'total' or 'rise' as its component"
            )
        above += [rise] if rise else []


class Misnamed(NamedTuple):
    entry: Entry
    name: str  # of the input that it looks like
    fault: str
    is_needed: bool  # or else a default, or water, would stand in for it


def misnamed(rows: Sequence[tuple[Entry, Definition]]) -> Iterator[Misnamed]:
    """Each number whose heading is not read, but looks like a cell that no column gives."""
    models = {model.digest: model for _, model in rows}.values()
    headings = {heading for entry, _ in rows for heading in entry.cells}
    meant = {h: {s.name for model in models for s in inputs_of(model).meant(h)} for h in headings}
    roles = {role.name for heading in headings if (role := word_heading(heading))}
    given = {*FLOW, *ALTERNATIVES, *["d"] * ("size" in roles)} - {*PROPERTIES}
    given = given.union(*meant.values())
    for entry, model in rows:
        vocabulary = inputs_of(model)
        for heading in (h for h, cell in entry.cells.items() if is_number(cell) and not meant[h]):
            units = (each.unit for each in readings(heading) if each.bracketed)
            alike = [match.symbol for match in vocabulary.matches(heading)]
            alike += (s for u in units for s in told_by_unit(vocabulary, _FLUID, heading, u))
            if alike and not word_heading(heading) and (key := alike[0].name) not in given:
                fault = (
                    f"the column {heading!r} looks like {key} ({alike[0].description}); "
                    f"if it is, head it {key}, and if not, rename it or give {key}"
                )
                is_own = key in model.input and key not in PROPERTIES
                is_needed = model.input[key].required if is_own else key not in PROPERTIES
                yield Misnamed(entry, key, fault, is_needed)


def remarks_on(components: Sequence[Component]) -> Iterator[str]:
    if rows := [str(each.entry) for each in components if "Q" in each.cells]:
        yield (
            f"the flow is fixed from {some_of(rows)} on, and does not follow the line's Q "
            "in a command, a sweep, solve or a system curve"
        )
    several = (each for each in components if each.cells.get("count", ONE) is not ONE)
    if rows := [str(each.entry) for each in several if each.cells.get("rise", ZERO) is not ZERO]:
        yield f"the rise of {some_of(rows)} is that of the whole row, and not of each piece"
    walled = [each for each in components if "eps" in each.model.input]
    rows = [str(each.entry) for each in walled if "eps" not in each.cells]
    if 0 < len(rows) < len(walled):
        yield f"a roughness does not carry down: eps= or material= gives that of {some_of(rows)}"
    for above, below in pairwise(components):
        if bool(above.outlet) != bool(below.inlet):
            lacking = "discharge" if above.outlet else "entrance"
            yield (
                f"a reservoir lies between {above.entry} and {below.entry}, "
                f"with no {lacking} to count a loss"
            )


def unlike_cells(components: Sequence[Component]) -> dict[str, str]:
    """A remark for each name that fills different things, as alpha does in a bend and a valve."""
    meanings: dict[str, dict[str, str]] = {}
    for each in components:
        for key in each.model.input:
            if key not in (*_ALIKE, *each.cells, each.inlet):
                about = each.model.symbols[key].description
                meanings.setdefault(key, {}).setdefault(about, f"in {each.entry} ({about})")
    return {
        key: f"{key}= fills every empty cell of that name: {', and '.join(places.values())}"
        for key, places in meanings.items()
        if len(places) > 1
    }
