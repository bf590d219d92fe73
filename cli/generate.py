"""`headloss generate`."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..codegen.targets.registry import TARGETS
from ..publishing.folder import Folder, NotCertified, Request
from ..symbolic.catalogue.opening import load_all
from .arguments import names_in
from .terminal import print_paragraph, tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument("--target", choices=TARGETS, required=True)
    parser.add_argument("--out", type=Path, metavar="DIR", required=True)
    parser.add_argument("--outputs", action="append", help="only these, such as K,dP")
    parser.add_argument(
        "--derivatives", action="append", help="exact derivatives to add, such as dP/Q,K/d_o"
    )
    parser.add_argument("--prefix", default="", help="put before every function and file name")
    parser.add_argument(
        "--check", action="store_true", help="write nothing; exit 1 if DIR is stale or was edited"
    )


def run(options: Namespace) -> int:
    outputs = names_in(options.outputs) if options.outputs else None
    request = Request(
        load_all(options.models),
        options.target,
        outputs,
        names_in(options.derivatives),
        options.prefix,
    )
    folder = Folder(request)
    if options.check:
        differences = folder.differences(options.out)
        print("\n".join(differences) or f"{options.out} is current.")
        return int(bool(differences))
    try:
        verified, kept = folder.write(options.out)
    except NotCertified as failure:
        tell(f"headloss: nothing was written, since a check failed: {failure}")
        return 1
    for path in kept:
        tell(f"note: a file that had been edited is kept as {path}")
    verdict = "verified" if verified else f"not verified, since that needs {folder.target.install}"
    print(f"Wrote {len(folder.files) + 1} files to {options.out}: {verdict}.")
    for model, coverage in zip(request.models, folder.coverages, strict=True):
        for gap in coverage.not_judged:
            print_paragraph(f"Not judged in {model.name}: {gap}.")
    print(f"Self-test, in that folder: {folder.target.usual_command()}")
    return 0
