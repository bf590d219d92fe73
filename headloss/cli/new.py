"""`headloss new`."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from headloss.common.errors import InputError
from headloss.common.files import update_folder
from headloss.symbolic.built_ins import built_in_names

_TEMPLATES = Path(__file__).parent / "templates"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        type=Path,
        help="writes NAME.py and NAME.toml; it may begin with a folder",
    )


def run(options: Namespace) -> int:
    name, folder = re.sub(r"(?i)\.py$", "", options.name.name), options.name.parent
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(f"{name!r} is no name for a model: use letters, digits and _")
    if name in built_in_names():
        raise InputError(f"{name} is a built-in model; choose another name")
    files = {
        f"{name}.{kind}": (_TEMPLATES / f"new.{kind}.txt")
        .read_text("utf-8")
        .replace("NAME", name)
        .encode()
        for kind in ("py", "toml")
    }
    for existing in (folder / file for file in files if (folder / file).exists()):
        raise InputError(f"{existing} already exists")
    update_folder(folder, files, {})
    path = folder / f"{name}.py"
    print(f"Wrote {path} and {path.with_suffix('.toml')}. Try:")
    for command in (
        f"calc {path} d=50mm Q=4L/s K_v=25 T=20degC",
        f"verify {path}",
        f"audit {path}",
    ):
        print(f"  headloss {command}")
    return 0
