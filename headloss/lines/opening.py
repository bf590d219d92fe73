"""Open a line list as a model, or as one for each of its lines."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from headloss.common.errors import HeadlossError, InputError
from headloss.symbolic.built_ins import built_in_names
from headloss.symbolic.definition.fluid_inputs import PROPERTIES
from headloss.symbolic.definition.line import identifier, Line, Row, some_of
from headloss.symbolic.definition.model import Definition, Input, Place, Source
from headloss.symbolic.definition.structure import unknown_name
from headloss.symbolic.definition.tree import name as named
from headloss.symbolic.definition.tree import Node, rational_value
from headloss.symbolic.inputs.alternatives import adapted, FLUID
from headloss.symbolic.inputs.named_fluids import is_water
from headloss.symbolic.inputs.proportions import in_proportion
from headloss.symbolic.units.measures import unit_remarks
from headloss.table_files.preamble import Stated, stated_above

from .above_header import with_values_above
from .cells import Cells
from .columns import inputs_of, Load
from .components import Component, component_of, with_diameters
from .composing import Composer
from .diagnostics import misnamed, refuse_a_total, remarks_on, unlike_cells
from .listing import Entry, Listing, NO_COMPONENT, NO_LOSS, read_listing
from .naming import Meaning, meaning_of, taken_for, turned_by_sizes
from .quantities import ALTERNATIVES, FLOW, OF_THE_FLUID, TOTALS
from .sampling import spans_of

MOST_COMPONENTS = 1000  # of one line
_MOST_FAULTS = 30  # told in one run
_MODEL_FILE = re.compile(r"(?i)(.*\.py)(:\w+)?", re.DOTALL)


def lines_in(path: Path, wanted: str, load: Load) -> list[Definition]:
    return [composed() for composed in composers(path, wanted, load).values()]


def composers(path: Path, wanted: str, load: Load) -> dict[str, Callable[[], Definition]]:
    """For each line, so that one may fail alone. `wanted` is a line, a sheet, or SHEET:LINE."""

    @cache
    def opened(component: str) -> Definition:
        if not (file := _MODEL_FILE.fullmatch(component)):
            return load(_meaning(component).model)
        model = load(str(path.parent / component))
        is_taken = model.name.lower() in (*built_in_names(), *NO_LOSS)
        place = replace(model.place, file=str(path.parent / file[1]))  # even if it only imports it
        return replace(model, name=component if is_taken else model.name, place=place)

    sheet, _, line = wanted.partition(":")
    listing = read_listing(path, opened, sheet)
    if listing.sheet:
        wanted = line or (sheet if sheet in listing.lines else "")
    if wanted and wanted not in listing.lines:
        if "" in listing.lines:
            raise InputError(f"{path} has no sheet {wanted!r}, and no column headed 'line'")
        names = {_model_name(path, each): each for each in listing.lines}
        if wanted not in names:
            raise unknown_name(f"line in {path}", wanted, listing.lines)
        wanted = names[wanted]
    models = {}
    for entry in (entry for entries in listing.lines.values() for entry in entries):
        with suppress(HeadlossError):  # it is told with its line
            model = opened(_meaning(entry.component, entry.cells).model)
            models[model.digest] = model
    mark, chosen = listing.mark(models.values()), [wanted] if wanted else listing.lines
    return {name: partial(_line, path, name, listing, mark, opened, load) for name in chosen}


def _meaning(component: str, headings: Iterable[str] = ()) -> Meaning:
    if component.lower() in NO_LOSS:
        return Meaning("fixed_loss", is_usual=False)
    if _MODEL_FILE.fullmatch(component):
        return Meaning(component, is_usual=False)
    return meaning_of(component, headings)


def _refuse_all(path: Path, faults: Iterable[tuple[Entry, str]]) -> None:
    rows: dict[str, list[str]] = {}
    for entry, fault in sorted(faults, key=lambda each: each[0].number):
        rows.setdefault(fault, []).append(str(entry))
    told = [f"{some_of(at)}: {fault}" for fault, at in rows.items()]
    if len(told) > 1:
        listed = "".join(f"\n  {each}" for each in told[:_MOST_FAULTS])
        raise InputError(f"{path} has {len(told)} faults:{listed}")
    if told:
        raise InputError(f"{path}, {told[0]}")


def _models(
    path: Path, entries: Sequence[Entry], opened: Load
) -> tuple[list[Meaning], list[Definition], dict[str, str]]:
    """All names that are not understood are refused at once, but those that a call may settle."""
    meanings, rows, faults = [], [], []
    for entry in entries:
        try:
            meanings.append(_meaning(entry.component, entry.cells))
            rows.append((entry, opened(meanings[-1].model)))
        except InputError as error:
            faults.append((entry, str(error)))
        except HeadlossError as error:
            raise type(error)(f"{path}, {entry}: {error}") from None
    columns = list(misnamed(rows))
    if faults or any(each.is_needed for each in columns):
        _refuse_all(path, [*faults, *((each.entry, each.fault) for each in columns)])
    unread = {each.name: f"{path}, {each.entry}: {each.fault}" for each in reversed(columns)}
    return meanings, [model for _, model in rows], unread


def _model_name(path: Path, line: str) -> str:
    return identifier(line or path.stem).replace("row_", "line_", 1)


@contextmanager
def _naming(*where: object) -> Iterator[None]:
    try:
        yield
    except HeadlossError as error:
        raise type(error)(f"{', '.join(map(str, where))}: {error}") from None


def _line(
    path: Path, name: str, listing: Listing, mark: str, opened: Load, load: Load
) -> Definition:
    entries, components, faults = listing.lines[name], [], []
    if len(entries) > MOST_COMPONENTS:
        raise InputError(f"{path}: a line has at most {MOST_COMPONENTS} rows")
    meanings, models, unread = _models(path, entries, opened)
    kinds = list({each.digest: each for each in models}.values())
    stated = stated_above(listing.above, inputs_of(*kinds), mark)
    schedule = "".join(each.text for each in stated if each.name == "schedule" and not each.fault)
    cells = Cells(kinds, mark, schedule, listing.units)
    whole: dict[str, Node] = {}
    flows: list[Node | None] = []
    for entry, meaning, model in zip(entries, meanings, models, strict=True):
        try:
            own = _without_settings(model, meaning.cells_with(cells.of(entry, model)), whole, flows)
            model = in_proportion(model, own)
            components.append(component_of(entry, model, _checked(entry, model, own)))
        except InputError as error:
            faults.append((entry, str(error)))
            continue
        if components[-1].ends.inflow is not components[-1].ends.outflow:
            flows.append(named("Q"))  # so a flow below it is no repetition of one above
    _refuse_all(path, faults)
    with _naming(path):
        refuse_a_total(components)
        with_diameters(components)
        turned_by_sizes(components, meanings, load)
    line = Composer(str(path), components)
    for component, prefix in zip(components, _prefixes(entries), strict=True):
        with _naming(path, component.entry):
            line.add(component, prefix)
    line.finish()
    remarks = [
        *_files_run(line.rows),
        *listing.remarks,
        *unit_remarks(cells.values),
        *dict.fromkeys(cells.remarks),
    ]
    remarks += [*taken_for(components, meanings), *remarks_on(components)]
    if cells.unused:
        remarks.append(f"no use is made of the numbers under {', '.join(map(repr, cells.unused))}")
    reference = ":".join(filter(None, (str(path), listing.sheet, name)))
    name = name or listing.sheet
    settled = frozenset([*whole, *[FLUID] * bool(cells.fluid)])
    words = _words(cells.fluid or cells.service, whole, stated)
    about = Line(
        reference,
        tuple(line.rows),
        tuple(remarks),
        settled,
        tuple(line.defaults),
        words,
        unread,
        unlike_cells(components),
    )
    model = _definition(_model_name(path, name), name or path.stem, line, about, components)
    with _naming(path):
        model = _settled(adapted(replace(model, place=Place(str(path), 1)), whole), whole)
        return with_values_above(model, about, stated)


def _files_run(rows: Sequence[Row]) -> Iterator[str]:
    for file in dict.fromkeys(row.file for row in rows if row.file):
        where = some_of([str(row) for row in rows if row.file == file])
        yield f"the model file {file} is run for {where}"


def _words(name: str, whole: dict[str, Node], stated: Sequence[Stated]) -> dict[str, str]:
    """What the resolver reads with each call leaves `whole`: all of a fluid but water's own T."""
    has_own = not whole.keys().isdisjoint(PROPERTIES)
    is_named = bool(name) and (has_own or name != "water")
    is_other = any(
        each.name in PROPERTIES or (each.name == FLUID and not is_water(each.text))
        for each in stated
    )
    keys = [*OF_THE_FLUID, *["T"] * (is_named or has_own or is_other)]
    values = {key: rational_value(whole.pop(key)) or 0 for key in keys if key in whole}
    return {key: repr(float(x)) for key, x in values.items()} | ({FLUID: name} if is_named else {})


def _without_settings(
    model: Definition, cells: dict[str, Node], whole: dict[str, Node], flows: list[Node | None]
) -> dict[str, Node]:
    """What holds for the whole line goes to `whole`. A flow that differs holds from its row on."""
    flow = cells.pop("Q", None)
    if flow and not flows:
        whole["Q"] = flow
    elif flow and flow is not next(filter(None, reversed(flows)), None):
        cells["Q"] = flow
    for key in ("P", "G"):
        if key in cells and key not in whole and flows:
            raise InputError(f"{key} is that at the line's inlet, so give it in the first row")
    flows.append(flow)
    shared = {*FLOW, *ALTERNATIVES, *(OF_THE_FLUID.keys() - model.input.keys())} - {"Q"}
    for key in [key for key in cells if key in shared]:
        if whole.setdefault(key, value := cells.pop(key)) is not value:
            raise InputError(f"its {key} differs from that of a row above, and a line has one")
    return cells


def _checked(entry: Entry, model: Definition, cells: dict[str, Node]) -> dict[str, Node]:
    for key, value in cells.items():
        is_whole = key == "count" or model.input.get(key, Input(key)).whole
        if is_whole and (rational_value(value) or 0) % 1:
            raise InputError(f"{key} must be a whole number")
    if not entry.is_a_rise:
        return cells
    if "rise" not in cells or cells.keys() - {"rise", "d", "eps", "Q"}:
        raise InputError(NO_COMPONENT)
    return cells | {"K": Node("number", text="0")}


def _prefixes(entries: Sequence[Entry]) -> list[str]:
    """A tag that is missing or repeated is completed by the row's number."""
    plain = [identifier(entry.tag) if entry.tag else "row" for entry in entries]
    counts = Counter(each.lower() for each in plain)
    return [
        each if entry.tag and counts[each.lower()] == 1 else f"{each}_{entry.number}"
        for each, entry in zip(plain, entries, strict=True)
    ]


def _definition(
    name: str, title: str, line: Composer, about: Line, components: Sequence[Component]
) -> Definition:
    shown = (key for row in about.rows for key in (row.V, row.Re, row.K, row.dP, row.share, row.P))
    cells = {each.name for each in line.adjustable} | line.inputs.keys()
    assumptions = [text for each in components for text in each.model.assumptions]
    return Definition(
        name,
        f"Line {title}",
        "line",
        "Components in series, each with the equations and the rules of its own model.",
        Source(""),
        symbols=line.symbols,
        inputs=tuple(line.inputs.values()),
        outputs=(*(key for key in shown if key not in cells), *TOTALS),
        headline=("dP", "dH", "H_static", "H_pump"),
        equations=tuple(line.equations),
        branches=tuple(line.branches),
        possible=tuple(line.possible),
        valid=tuple(line.valid),
        assumptions=("The components do not disturb each other.", *dict.fromkeys(assumptions)),
        spans=spans_of(line, components),
        claims=(),
        jumps=tuple(line.jumps),
        accuracy=(),
        errata=(),
        notes=tuple(_files_run(about.rows)),
        drawing=(),
        plots=(),
        cautions=tuple(line.cautions),
        low_points=tuple(line.low_points),
        line=about,
        adjustable=tuple(line.adjustable),
    )


def _settled(model: Definition, values: Mapping[str, Node]) -> Definition:
    """With the table's own flow and fluid as the defaults."""
    inputs = (
        replace(each, default=values[each.name], notice="") if each.name in values else each
        for each in model.inputs
    )
    spans = tuple(span for span in model.spans if span.name in model.input)
    return replace(model, inputs=tuple(inputs), spans=spans)
