"""`headloss calc`. One point is the oracle's; a table or a sweep runs on the native kernel."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from headloss.catalogue.opening import all_in_form, LINE_LIST, only
from headloss.common.errors import InputError
from headloss.sizing.tolerances import Spread, spreads
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import pruned
from headloss.symbolic.inputs.alternatives import watched
from headloss.symbolic.oracle.point import evaluate, Evaluation
from headloss.symbolic.units.display import DisplayUnits
from headloss.symbolic.units.measures import unit_remarks
from headloss.tables.sweeps import comma_remark, swept_names

from .arguments import assignments, names_in
from .one_case import messages, OneCase
from .results import as_json, print_result, require_doubles
from .sheet import add_sheet_arguments, require_a_sheet, write_sheet
from .signed_option import add_signed, signed_in
from .table_options import (
    add_table_arguments,
    NEED_A_TABLE,
    refuse_options,
    run_table,
    values_and_map,
)
from .terminal import print_columns, print_json, tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "values",
        metavar="name=value",
        nargs="*",
        help="such as d=70.3mm, T=20degC or d_o=35mm+-0.1mm; SI without a unit. "
        "Q=5..40m3/h, Q=5..40m3/h:8 and Q=5,10,20m3/h are sweeps",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, in SI at full precision")
    parser.add_argument(
        "--units", action="append", help="units to show: us, or such as dP=bar,dH=ft"
    )
    parser.add_argument("--outputs", action="append", help="only these, such as K,dP")
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help="draw a sweep: .png, .svg or .pdf"
    )
    add_sheet_arguments(parser)
    add_table_arguments(parser)
    add_signed(parser)


def run(options: Namespace) -> int:
    require_a_sheet(options)
    texts = assignments(values_and_map(options)[0])
    ranges = swept_names(texts)
    if LINE_LIST.fullmatch(options.model) and not ranges:
        from .line_list import opened_lines, run_lines

        lines = opened_lines(options.model, signed_in(options))
        if not isinstance(lines, Definition):
            return run_lines(lines, texts, options)
        base = lines
    else:
        base = only(all_in_form([options.model], signed_in(options)), options.model)
    if options.table:
        refuse_options(options, ("json", "report", "plot"), "does not go with --table")
        if ranges:
            raise InputError(f"{ranges[0]} is a range or a list, which does not go with --table")
        from headloss.tables.tasks import Calculating

        return run_table(Calculating(base, names_in(options.outputs), texts), texts, options)
    refuse_options(options, (key for key in NEED_A_TABLE if key != "out"), "needs --table")
    if ranges:
        refuse_options(options, ["report"], "is for one case, and does not go with a sweep")
        from .sweep import run_sweep

        return run_sweep(base, texts, options)
    refuse_options(options, ["out"], "needs --table, or a sweep such as Q=5..40m3/h")
    refuse_options(options, ["plot"], "needs a sweep, such as Q=5..40m3/h")
    return _one_case(base, texts, options)


def _one_case(base: Definition, texts: Mapping[str, str], options: Namespace) -> int:
    values = OneCase(base, texts)
    model = watched(base, values.names, names_in(options.outputs) or values.figures)
    if options.outputs:
        model = pruned(model, names_in(options.outputs), values.names)
        model = replace(model, headline=model.outputs)  # what was asked for is the result
    given = values.read(model)
    inputs = values.completed({name: each.value for name, each in given.items()})
    units = DisplayUnits(model, names_in(options.units))
    result = evaluate(model, inputs)
    require_doubles(model, result)
    tolerances = {
        name: each.tolerance for name, each in given.items() if each.tolerance is not None
    }
    spread, at_limits = (
        spreads(model, inputs, tolerances, values.completed) if tolerances else ({}, [])
    )
    remarks = values.remarks + unit_remarks([*given.values(), *units.chosen.values()])
    remarks += filter(None, (comma_remark(name, text) for name, text in texts.items()))
    told, fluid = (
        messages(model, result, remarks, at_limits),
        values.resolved.state(model, result.values),
    )
    warnings = [each.text for each in told]
    typed = values.origins(given)
    main = {key: each for key, each in spread.items() if key in (model.headline or spread)}
    rows = _spread_rows(main, result, units)

    if options.report:
        lines = [
            f"{key} {size} {share and f'({share})'}: {cause}" for key, size, share, cause in rows
        ]
        write_sheet(
            options,
            base,
            model,
            result,
            given,
            units,
            typed=typed,
            fluid=fluid,
            warnings=warnings,
            tolerances=lines,
        )
    if options.json:
        extra = {
            key: {
                "combined": s.combined,
                "summed": s.summed,
                "dominant": s.dominant,
                "by_input": s.by_input,
            }
            for key, s in spread.items()
        }
        point = as_json(model, result, warnings, fluid)
        print_json(point | ({"tolerances": extra} if tolerances else {}))
    else:
        defaults = {key: "default" for key in model.input if key not in inputs}
        print_result(model, result, units, typed | defaults, fluid)
        if rows:
            print("\nTolerances (root sum of squares)")
            print_columns(rows)
    for message in told:
        tell(str(message))
    return 0


def _spread_rows(
    spread: Mapping[str, Spread], result: Evaluation, units: DisplayUnits
) -> list[list[str]]:
    rows = []
    for key, each in spread.items():
        size = abs(float(result.values[key] or 0))
        change = units.value(key, each.combined, difference=True)
        shares = sorted(each.by_input.items(), key=lambda item: -item[1])
        rows.append(
            [
                key,
                f"+-{change:.3g} {units.unit(key)}".rstrip(),
                f"{100 * each.combined / size:.3g} %" if size else "",
                f"{each.dominant} dominates; share of the variance: "
                + ", ".join(f"{name} {(part / each.combined) ** 2:.0%}" for name, part in shares),
            ]
        )
    return rows
