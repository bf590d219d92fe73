"""`headloss calc`. One point is the oracle's; a table runs on the native kernel."""

from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path

from ..codegen.loading import load
from ..sizing.tolerances import Spread, spreads
from ..symbolic.errors import InputError
from ..symbolic.oracle import evaluate, Evaluation
from ..symbolic.stand_ins import adapted
from ..symbolic.structure import pruned
from .display_units import DisplayUnits
from .numbers import assignments, MARKS, measured, names_in, unit_remarks
from .results import as_json, print_result, require_doubles
from .terminal import print_columns, print_json, tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL")
    parser.add_argument(
        "values",
        metavar="name=value",
        nargs="*",
        help="such as d=70.3mm, T=20degC or d_o=35mm+-0.1mm; SI without a unit",
    )
    parser.add_argument("--json", action="store_true", help="print JSON, in SI at full precision")
    parser.add_argument(
        "--units", action="append", help="units to show: us, or such as dP=bar,dH=ft"
    )
    parser.add_argument("--outputs", action="append", help="only these, such as K,dP")
    parser.add_argument(
        "--report",
        type=Path,
        metavar="FILE",
        help="write a calculation sheet: .pdf, .tex, .html or .md",
    )
    tables = parser.add_argument_group("tables")
    tables.add_argument(
        "--table", type=Path, metavar="IN", help="CSV, TSV or xlsx with a row per case; - for stdin"
    )
    tables.add_argument(
        "--out", type=Path, metavar="OUT", help=".csv, .tsv or .xlsx; CSV on stdout without it"
    )
    tables.add_argument(
        "--decimal", choices=MARKS, help="the table's decimal mark, where it is ambiguous"
    )
    tables.add_argument("--sheet", help="the workbook's sheet; by default the first with a header")


def run(options: Namespace) -> int:
    for option in ("json", "report") if options.table else ("out", "decimal", "sheet"):
        if getattr(options, option):
            raise InputError(
                f"--{option} {'does not go with' if options.table else 'needs'} --table"
            )
    base, texts = load(options.model), assignments(options.values)
    if options.table:
        from .tables.run import run_table

        return run_table(base, texts, options)

    model = adapted(base, texts, load)
    if options.outputs:
        model = pruned(model, names_in(options.outputs), texts)
    given = {name: measured(model.symbols[name], text) for name, text in texts.items()}
    inputs = {name: each.value for name, each in given.items()}
    units = DisplayUnits(model, options.units)
    result = evaluate(model, inputs)
    require_doubles(model, result)
    tolerances = {
        name: each.tolerance for name, each in given.items() if each.tolerance is not None
    }
    spread, at_limits = spreads(model, inputs, tolerances) if tolerances else ({}, [])
    remarks = unit_remarks([*(each.unit for each in given.values()), *units.chosen.values()])
    warnings = [*result.outside, *result.notices, *at_limits, *remarks]
    typed = {name: each.typed for name, each in given.items() if each.unit or each.tolerance}
    main = {key: each for key, each in spread.items() if key in (model.headline or spread)}
    rows = _spread_rows(main, result, units)

    if options.report:
        from ..codegen.documents.publish import write_report
        from ..codegen.documents.report import Calculation

        shown = {
            k: (units.value(k, v), units.unit(k))
            for k in units.chosen
            if (v := result.values[k]) is not None
        }
        lines = [
            f"{key} {size} {share and f'({share})'}: {cause}" for key, size, share, cause in rows
        ]
        sheet = Calculation(base, model, result, warnings, set(inputs), typed, shown, lines)
        write_report(options.report, sheet)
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
        print_json(as_json(model, result, warnings) | ({"tolerances": extra} if tolerances else {}))
    else:
        print_result(
            model, result, units, typed | {k: "default" for k in model.input if k not in given}
        )
        if rows:
            print("\nTolerances (root sum of squares)")
            print_columns(rows)
    for warning in warnings:
        tell(
            f"warning: {warning}"
            if warning in (*result.outside, *at_limits)
            else f"note: {warning}"
        )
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
