"""`headloss compare --docs`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from headloss.api.docstrings import compare_docs
from headloss.verification.compare.page import require_html

from .arguments import names_in
from .reporting import print_report
from .terminal import progress


def add_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("docstrings, in place of MODEL and SUBJECT")
    group.add_argument(
        "--docs",
        metavar="TARGET",
        help="hold the formulas in the docstrings of a package, a module, FILE.py or "
        "module:function against the code",
    )
    group.add_argument(
        "--accept",
        metavar="FUNCTION",
        nargs="+",
        action="extend",
        default=[],
        help="its difference is known, and does not fail the check",
    )
    group.add_argument("--verbose", action="store_true", help="list every function")


def run(options: Namespace) -> int:
    if options.report:
        require_html(Path(options.report))
    with progress("comparing", 1) as advance:
        result = compare_docs(options.docs, accepted=names_in(options.accept), progress=advance)
    status = print_report(result, options.json, options.verbose)
    if options.report:
        result.save(options.report)
    return status
