"""`headloss calc` with a range or a list among its values."""

import math
import sys
from argparse import Namespace
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from headloss.codegen.native.engines import Array
from headloss.common.errors import InputError
from headloss.common.files import replacing
from headloss.common.wrapping import one_line
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.inputs.alternatives import FLUID
from headloss.symbolic.inputs.resolver import resolve, resolve_words
from headloss.symbolic.units.measures import scale_for
from headloss.table_files.reading import Table
from headloss.tables.layout import Block
from headloss.tables.output.saving import save
from headloss.tables.run import Job, Settings, vocabulary_for
from headloss.tables.statuses import Outcome, Status
from headloss.tables.sweeps import grid, Swept, swept, swept_names
from headloss.tables.tasks import Calculating

from .arguments import names_in
from .table_options import summary
from .terminal import print_json, print_paragraph, tell, width_of

_GAP = "  "


def run_sweep(base: Definition, texts: Mapping[str, str], options: Namespace) -> int:
    resolved = resolve(base, texts)
    # The table resolves the fluid again, with what a line's own file says.
    worded = resolve_words(base, texts, ())
    texts = worded.values | {key: texts[key] for key in {FLUID} & texts.keys()}
    task = Calculating(base, names_in(options.outputs), resolved.names)
    model = task.prepared(resolved.names).model  # it complains as for one case, and not of columns
    ranges = swept_names(texts)
    fixed = {name: text for name, text in texts.items() if name not in ranges}
    as_columns = resolve(base, fixed, in_file=texts.keys() - fixed.keys())
    for key in (key for key in as_columns.unused if key in texts.keys() - fixed.keys()):
        raise InputError(f"{key} cannot be swept: {as_columns.remarks[-1]}")
    sweeps = [
        swept(model.symbols[name], text, model.input[name].whole)
        for name, text in texts.items()
        if name not in fixed
    ]
    task.symbols = {each.name: model.symbols[each.name] for each in sweeps}
    task.about = {"swept": ", ".join(f"{each.name}={texts[each.name]}" for each in sweeps)}
    header, *rows = grid(sweeps, model.symbols)
    job = Job(
        task,
        Table(header, iter(rows)),
        vocabulary_for(task),
        Settings(fixed, names_in(options.units)),
    )
    job.remarks += [*worded.remarks, *(remark for each in sweeps for remark in each.remarks)]
    shown = list(job.outputs if options.outputs else job.model.headline or job.outputs)
    if options.plot:
        from headloss.tables.sweep_plot import require_drawable

        require_drawable(options.plot, sweeps, len(shown))

    blocks = list(job.blocks())
    results = dict(zip(job.outputs, np.concatenate([b.results for b in blocks]).T, strict=True))
    statuses = [block.after.of(index) for block in blocks for index in range(len(block.rows))]
    sweeps_shown = [_as_shown(job, each) for each in sweeps]
    units = {name: job.units.unit(name) for name in shown} | {s.name: s.unit for s in sweeps_shown}
    given = [f"{name}={text}" for name, text in fixed.items()]
    if options.out:
        save(options.out, job, blocks)
    if options.plot:
        from headloss.tables.sweep_plot import picture

        outside = np.array([status.outcome is Outcome.WARNING for status in statuses])
        chosen, kind = {name: results[name] for name in shown}, options.plot.suffix[1:].lower()
        with replacing(options.plot) as file:
            file.write(picture(kind, job.model, sweeps_shown, chosen, outside, units, given))
    if options.json:
        print_json(_as_json(job, sweeps, blocks, statuses))
    elif not options.out:
        print_paragraph(f"{job.model.title}: {', '.join(given)}" if given else job.model.title)
        inputs = np.array(grid(sweeps_shown, model.symbols)[1:]).T
        columns = dict(zip((each.name for each in sweeps), inputs, strict=True))
        _print_table(columns, {k: results[k] for k in shown if k not in columns}, units, statuses)
    for note in job.assumptions():
        tell(f"note: {note}")
    tell(summary(job, "points"))
    return 2 if job.counts["bad"] else 0


def _as_shown(job: Job, sweep: Swept) -> Swept:
    """In the unit that was typed, unless --units names another."""
    symbol = job.model.symbols[sweep.name]
    if sweep.name not in job.units.chosen:
        return Swept(sweep.name, sweep.values, sweep.unit or symbol.unit, sweep.is_logarithmic)
    factor, offset = map(float, scale_for(symbol, sweep.unit))
    values = [job.units.value(sweep.name, value * factor + offset) for value in sweep.values]
    return Swept(sweep.name, values, job.units.unit(sweep.name), sweep.is_logarithmic)


def _as_json(
    job: Job, sweeps: Sequence[Swept], blocks: Sequence[Block], statuses: Sequence[Status]
) -> dict[str, Any]:
    points: list[dict[str, Any]] = [
        {
            "inputs": {key: block.si[key][index] for key in job.model.input},
            "outputs": {key: block.si[key][index] for key in job.outputs},
        }
        for block in blocks
        for index in range(len(block.rows))
    ]
    for point, status in zip(points, statuses, strict=True):
        is_refused = status.outcome is Outcome.REFUSED
        point["status"] = f"refused: {status.reason}" if is_refused else str(status)
    swept_names = [each.name for each in sweeps]
    return {
        "model": job.model.name,
        "fluid": job.fluid,
        "swept": swept_names,
        "points": points,
        "warnings": job.assumptions(),
    }


def _print_table(
    inputs: Mapping[str, Array],
    results: Mapping[str, Array],
    units: Mapping[str, str],
    statuses: Sequence[Status],
) -> None:
    """Results that do not fit beside each other continue in a table below."""

    def column(name: str, values: Array) -> list[str]:
        numbers = ("-" if math.isnan(value) else f"{value:.7g}" for value in values.tolist())
        cells = [name, one_line(units[name]), *numbers]
        width = max(map(len, cells))
        return [cell.rjust(width) for cell in cells]

    flagged = dict.fromkeys(status for status in statuses if status.outcome is not Outcome.OK)
    marks = {
        status: f"{'refused' if status.outcome is Outcome.REFUSED else 'outside'} ({number})"
        for number, status in enumerate(flagged, start=1)
    }
    last = ["", "", *(marks.get(status, "") for status in statuses)]
    first = [column(*item) for item in inputs.items()]
    room = width_of(sys.stdout) - len(_GAP) - max(map(len, last))
    parts: list[list[list[str]]] = [[]]
    for cells in (column(*item) for item in results.items()):
        if parts[-1] and sum(len(_GAP + each[0]) for each in (*first, *parts[-1], cells)) > room:
            parts.append([])
        parts[-1].append(cells)
    for part in parts:
        lines = (_GAP.join(["", *row]).rstrip() for row in zip(*first, *part, last, strict=True))
        print("", *filter(None, lines), sep="\n")
    print(end="\n" * bool(flagged))
    for number, status in enumerate(flagged, start=1):
        print_paragraph(f"({number}) {status.reason}", 2, 4)
