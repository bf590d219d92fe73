"""`headloss audit`."""

from argparse import ArgumentParser, Namespace

from headloss.api.checking import audit
from headloss.verification.audit.findings import DEFAULT_BUDGET
from headloss.verification.vectors import DEFAULT_SEED

from .reporting import print_report
from .signed_option import add_signed, signed_in
from .terminal import progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--verbose", action="store_true", help="every finding of every model")
    parser.add_argument(
        "--budget",
        type=float,
        default=DEFAULT_BUDGET,
        metavar="SECONDS",
        help="for each attempt at a proof (default %(default)s)",
    )
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED)
    add_signed(parser)


def run(options: Namespace) -> int:
    with progress("auditing", 1) as advance:
        report = audit(
            options.models or None,
            signed=signed_in(options),
            budget=options.budget,
            seed=options.seed,
            parallel=True,
            progress=advance,
        )
    return print_report(report, options.json, options.verbose)
