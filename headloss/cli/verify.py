"""`headloss verify`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from headloss.api.checking import verify
from headloss.common.workers import collect_garbage_seldom
from headloss.verification.vectors import DEFAULT_SAMPLES, DEFAULT_SEED
from headloss.verification.verify import KERNELS

from .arguments import names_in
from .reporting import print_report
from .signed_option import add_signed, signed_in
from .terminal import progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument("--json", action="store_true", help="print JSON, with every output's error")
    parser.add_argument("--verbose", action="store_true", help="show every model in detail")
    parser.add_argument(
        "--target",
        action="append",
        help=f"all, or some of {', '.join(KERNELS)}; by default all but rust and xlsx",
    )
    parser.add_argument(
        "--samples", type=int, default=DEFAULT_SAMPLES, help="per model (default %(default)s)"
    )
    parser.add_argument("--seed", type=int, default=DEFAULT_SEED)
    parser.add_argument(
        "--cases",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="one more file of reference cases",
    )
    add_signed(parser)


def run(options: Namespace) -> int:
    collect_garbage_seldom()
    with progress("verifying", 1) as advance:
        report = verify(
            options.models or None,
            signed=signed_in(options),
            target=names_in(options.target) or None,
            samples=options.samples,
            seed=options.seed,
            cases=options.cases,
            parallel=True,
            progress=advance,
        )
    return print_report(report, options.json, options.verbose)
