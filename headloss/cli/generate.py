"""`headloss generate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from headloss.api.checking import generate
from headloss.codegen.targets.registry import TARGETS

from .arguments import names_in
from .reporting import print_report, tell_of_kept
from .signed_option import add_signed, signed_in
from .terminal import progress, tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument("--target", choices=TARGETS, required=True)
    parser.add_argument("--out", type=Path, metavar="DIR", required=True)
    parser.add_argument("--outputs", action="append", help="only these, such as K,dP")
    parser.add_argument(
        "--derivatives", action="append", help="exact derivatives to add, such as dP/Q,K/d_o"
    )
    parser.add_argument("--prefix", default="", help="put before every function and file name")
    parser.add_argument("--add", action="store_true", help="keep the models that DIR has")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--warnings", action="store_true", help="also the fluid's limits, and the model's notes"
    )
    parser.add_argument("--no-proofs", action="store_true", help="leave out the proved bounds")
    parser.add_argument(
        "--check", action="store_true", help="write nothing; exit 1 if DIR is stale or was edited"
    )
    add_signed(parser)


def run(options: Namespace) -> int:
    with progress("certifying", 1) as advance:
        report = generate(
            options.models or None,
            signed=signed_in(options),
            target=options.target,
            out=options.out,
            outputs=names_in(options.outputs) if options.outputs else None,
            derivatives=names_in(options.derivatives),
            prefix=options.prefix,
            add=options.add,
            warnings=options.warnings,
            check=options.check,
            proofs=not options.no_proofs,
            progress=advance,
        )
    if options.check or (options.json and not report.written):
        return print_report(report, options.json)
    if not report.written:
        tell(f"headloss: {report!r}")
        return 1
    tell_of_kept(report.kept)
    print_report(report, options.json)
    return 0  # also without a toolchain, where the text says that nothing was verified
