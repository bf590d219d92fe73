"""`headloss docs`."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from ..codegen.documents.publish import FORMATS, model_files, shared_files, write_handbook
from ..common.errors import InputError
from ..common.workers import in_parallel
from ..publishing.gathering import gather
from ..symbolic.catalogue.opening import load_all
from ..symbolic.definition.model import Definition
from .terminal import progress, tell


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("models", metavar="MODEL", nargs="*", help="all built-in ones by default")
    parser.add_argument("--format", choices=FORMATS, default="latex")
    parser.add_argument("--out", type=Path, metavar="DIR", required=True)


def _files_of(form: str, model: Definition) -> dict[str, bytes]:
    return model_files(gather(model), form)


def run(options: Namespace) -> int:
    models = load_all(options.models)
    names = [model.name.lower() for model in models]
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"two of the models are named {name}")
    files = shared_files(models, options.format)
    with progress("writing", len(models)) as advance:
        for model, own in zip(
            models, in_parallel(partial(_files_of, options.format), models), strict=True
        ):
            files |= own
            advance(model.name)
    published = write_handbook(options.out, files, options.format)
    for path in published.kept:
        tell(f"note: a file that had been edited is kept as {path}")
    print(f"Wrote {published.entry}")
    if published.problem:
        tell(f"headloss: there is no PDF: {published.problem}")
    return int(bool(published.problem))
