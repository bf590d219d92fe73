"""`headloss docs`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from headloss.api.checking import docs
from headloss.codegen.documents.publish import FORMATS

from .reporting import tell_of_kept
from .signed_option import add_signed, signed_in
from .terminal import progress, tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument("--format", choices=FORMATS, default="latex")
    parser.add_argument("--out", type=Path, metavar="DIR", required=True)
    parser.add_argument("--no-proofs", action="store_true", help="leave out the proved bounds")
    add_signed(parser)


def run(options: Namespace) -> int:
    with progress("writing", 1) as advance:
        report = docs(
            options.models or None,
            signed=signed_in(options),
            format=options.format,
            out=options.out,
            parallel=True,
            progress=advance,
            proofs=not options.no_proofs,
        )
    tell_of_kept(report.kept)
    print(f"Wrote {report.entry}", *(f"Removed {path}" for path in report.removed), sep="\n")
    for problem in report.problems:
        tell(f"headloss: {problem}")
    return int(not report)
