"""`headloss prove`."""

from argparse import ArgumentParser, Namespace

from headloss.api.checking import prove
from headloss.catalogue.opening import all_in_form

from .arguments import assignments, names_in
from .ranges import range_ends
from .reporting import print_report
from .signed_option import add_signed, signed_in
from .terminal import progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument(
        "--outputs", action="append", help="such as K,dP; the headline ones by default"
    )
    parser.add_argument(
        "--range",
        action="append",
        default=[],
        metavar="name=low..high",
        help="in place of an input's sampled range, or to narrow any other quantity",
    )
    parser.add_argument(
        "--effort", type=float, default=1.0, help="a multiple of the usual budget for each output"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--verbose", action="store_true", help="each model's range and assumptions")
    add_signed(parser)


def run(options: Namespace) -> int:
    models = all_in_form(options.models, signed_in(options))
    ranges = {
        name: range_ends(models[0], name, text) for name, text in assignments(options.range).items()
    }
    with progress("proving", 1) as advance:
        report = prove(
            models,
            outputs=names_in(options.outputs) if options.outputs else None,
            ranges=ranges,
            effort=options.effort,
            parallel=True,
            progress=advance,
        )
    return print_report(report, options.json, options.verbose)
