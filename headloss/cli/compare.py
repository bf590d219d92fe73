"""`headloss compare`."""

import contextlib
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from headloss.catalogue.opening import load
from headloss.symbolic.inputs.alternatives import adapted
from headloss.symbolic.inputs.resolver import resolve
from headloss.symbolic.units.measures import measured
from headloss.symbolic.units.numerals import DECIMAL_MARKS
from headloss.tables.comparing.reading_options import Reading
from headloss.tables.comparing.subjects import compare
from headloss.verification.compare.page import require_html
from headloss.verification.compare.run import DEFAULT_SAMPLES, DEFAULT_TOLERANCE, Setup
from headloss.verification.vectors import DEFAULT_SEED

from . import compare_docs
from .arguments import assignments, names_in
from .ranges import range_ends
from .reporting import print_report

_NEXT_ENTRY = re.compile(r",(?=[^,]*=|\s*$)")  # a heading or a sheet may hold a comma too


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", nargs="?")
    parser.add_argument(
        "function",
        metavar="SUBJECT",
        nargs="?",
        help="FILE_OR_MODULE:FUNCTION, in Python or a shared library; BOOK.xlsx:SHEET!CELL; "
        "or a table of inputs and results",
    )
    parser.add_argument(
        "--output",
        metavar="NAME",
        help="what the subject gives, such as K or dP/Q",
    )
    for flag, metavar, about in (
        (
            "--map",
            "ours=theirs",
            'its parameter, cell or column for a quantity of ours, with any unit: "d=bore [mm]"',
        ),
        (
            "--args",
            "NAME",
            "our quantities in the function's order, where its parameters have no names",
        ),
        ("--set", "name=value", "hold an input fixed"),
        ("--range", "name=low..high", "sample an input over this range"),
        ("--pass", "theirs=value", "one more argument for the function, such as method=Rennels"),
    ):
        parser.add_argument(
            flag, metavar=metavar, nargs="+", action="extend", default=[], help=about
        )
    parser.add_argument(
        "--tolerance",
        type=_share,
        default=DEFAULT_TOLERANCE,
        help="relative, as 0.02 or 2%% (default %(default)s)",
    )
    parser.add_argument(
        "--samples", type=int, default=DEFAULT_SAMPLES, help="random points (default %(default)s)"
    )
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED, help="draws other points")
    parser.add_argument("--report", metavar="FILE.html", help="also write a page, with a plot")
    tables = parser.add_argument_group("tables of results")
    tables.add_argument("--decimal", choices=DECIMAL_MARKS, help="where the mark is ambiguous")
    tables.add_argument("--sheet", help="by default the one whose header fits best")
    tables.add_argument("--encoding", metavar="NAME", help="of a text file, such as cp1251")
    parser.add_argument("--json", action="store_true", help="print JSON")
    compare_docs.add_arguments(parser)
    parser.set_defaults(parser=parser)


def _share(text: str) -> float:
    try:
        return float(text.rstrip("% ")) / (100 if text.rstrip().endswith("%") else 1)
    except ValueError:
        raise ArgumentTypeError(f"expected a share such as 1e-6 or 2%, not {text!r}") from None


def _literal(text: str) -> object:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return {"True": True, "False": False, "None": None}.get(text, text)


def _require_one_form(options: Namespace) -> None:
    """An option of the other form would be passed over in silence."""
    parser, of_docs = options.parser, {"docs", "accept", "verbose"}
    given = {key for key, value in vars(options).items() if value != parser.get_default(key)}
    labels = {"model": "MODEL", "function": "SUBJECT"}
    if options.docs is not None:
        stray, form = given - of_docs - {"json", "report"}, "with"
    else:
        stray, form = given & of_docs, "without"
        if missing := [key for key in (*labels, "output") if key not in given]:
            listed = ", ".join(labels.get(key, f"--{key}") for key in missing)
            parser.error(f"the following arguments are required: {listed}")
    for key in sorted(stray):
        parser.error(f"{labels.get(key, f'--{key}')} has no use {form} --docs")


def run(options: Namespace) -> int:
    _require_one_form(options)
    if options.docs is not None:
        return compare_docs.run(options)
    model, fixed, ranges = load(options.model), assignments(options.set), assignments(options.range)
    if options.report:
        require_html(Path(options.report))
    fixed = resolve(model, fixed).without_coolprop()
    arranged = adapted(model, [*fixed, *ranges])

    setup = Setup(
        options.output,
        assignments(part for entry in options.map for part in _NEXT_ENTRY.split(entry) if part),
        names_in(options.args),
        {name: float(measured(arranged.symbols[name], text).value) for name, text in fixed.items()},
        {name: range_ends(arranged, name, text, bare_is_si=True) for name, text in ranges.items()},
        {name: _literal(text) for name, text in assignments(getattr(options, "pass")).items()},
        options.tolerance,
        options.samples,
        options.seed,
    )
    reading = Reading(options.sheet, options.encoding, options.decimal)
    result = compare(model, options.function, setup, reading)
    status = print_report(result, options.json)
    if options.report:
        result.save(options.report)
    return status
