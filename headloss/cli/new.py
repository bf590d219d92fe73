"""`headloss new`."""

import os
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path

from headloss.common.errors import InputError
from headloss.common.files import update_folder
from headloss.symbolic.built_ins import built_in_names

from .terminal import print_paragraph

_TEMPLATES = Path(__file__).parent / "templates"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        type=Path,
        help="writes NAME.py and NAME.toml; it may begin with a folder",
    )
    parser.add_argument(
        "--from",
        dest="source",
        metavar="SOURCE",
        help="draft it from a document (.tex, .md, .rst or text with $$), or from the docstring "
        "of FILE_OR_MODULE:FUNCTION",
    )


def run(options: Namespace) -> int:
    name, folder = re.sub(r"(?i)\.py$", "", options.name.name), options.name.parent
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(f"{name!r} is no name for a model: use letters, digits and _")
    if name in built_in_names():
        raise InputError(f"{name} is a built-in model; choose another name")
    path, cases = folder / f"{name}.py", folder / f"{name}.toml"
    for existing in filter(os.path.lexists, (path, cases)):
        raise InputError(f"{existing} already exists")
    if options.source is not None:
        return _from_a_document(name, folder, options.source)
    files = {
        f"{name}.{kind}": (_TEMPLATES / f"new.{kind}.txt").read_text("utf-8").replace("NAME", name)
        for kind in ("py", "toml")
    }
    _write(folder, files)
    _suggest(f"calc {path} d=50mm Q=4L/s K_v=25 T=20degC", f"verify {path}", f"audit {path}")
    return 0


def _from_a_document(name: str, folder: Path, source: str) -> int:
    from headloss.drafting.draft import draft, Options
    from headloss.drafting.findings import Kind
    from headloss.drafting.sources import open_document
    from headloss.drafting.writing import cases_file, model_file

    document = open_document(source)
    try:
        found = draft(document, Options())
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    label, path = Path(source).name, folder / f"{name}.py"
    files = {path.name: model_file(name, label, found)}
    if found.examples:
        files[f"{name}.toml"] = cases_file(name, label, found)
    _write(folder, files)
    model, values = found.model, sum(len(each.values) for each in found.examples)
    print_paragraph(
        f"Equations: {len(model.equations)}. Inputs: {', '.join(model.input) or 'none'}. "
        f"Reference values: {values or 'none'}."
    )
    for kind in Kind:
        if own := [each for each in found.findings if each.kind is kind]:
            print(f"\n{kind.capitalize()}:")
            for each in own:
                print_paragraph(str(each), indent=2, hanging=2)
    print("\nThe file marks each of these with TODO." if found.findings else "")
    _suggest(f"show {path}", f"verify {path}", f"audit {path}")
    return 0


def _write(folder: Path, files: Mapping[str, str]) -> None:
    update_folder(folder, {name: text.encode() for name, text in files.items()}, {})
    print(f"Wrote {' and '.join(str(folder / name) for name in files)}.")


def _suggest(*commands: str) -> None:
    print("Try:", *(f"  headloss {command}" for command in commands), sep="\n")
