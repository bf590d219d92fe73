"""Files of reference cases and of measurements: where they lie, and their checked TOML."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from headloss import reference_cases
from headloss.catalogue.opening import load
from headloss.common.errors import InputError
from headloss.common.reads import unnoted
from headloss.common.text_files import read_text
from headloss.symbolic.definition.model import Definition
from headloss.symbolic.definition.structure import unknown_name

FORMAT = 1
MEASURED = "measured"
_KINDS = ("published", "peer", "self", MEASURED)
_FOR_MEASUREMENTS = {"tolerance": object, "label": str, "note": str, "less": dict}
LARGEST_FILE = 16 * 2**20
BUILT_IN = Path(reference_cases.__file__).parent


def files_for(model: Definition, more_files: Iterable[Path] = ()) -> list[Path]:
    """The built-in files for a model of this name, and those named `NAME*.toml` beside its own."""
    home = Path(model.place.file)
    files = list(BUILT_IN.glob(f"{model.name}.*toml"))
    if files and not _is_a_version_of(model, load(model.name)):
        files = []
    for folder in (home.parent, home.parent / "reference_cases") if home.is_file() else ():
        stems = (model.name, home.stem)
        files += [path for path in folder.glob("*.[tT][oO][mM][lL]") if path.name.startswith(stems)]
    for path in files:
        _require_its_model(path, model, home)
    return list({path.resolve(): path for path in (*sorted(files), *more_files)}.values())


def _is_a_version_of(model: Definition, built_in: Definition) -> bool:
    """Rather than a stranger to it that has the same name."""
    needed = {given.name for given in built_in.inputs if given.required}
    return needed <= model.symbols.keys() and not set(built_in.outputs).isdisjoint(model.outputs)


@unnoted()
def _require_its_model(path: Path, model: Definition, home: Path) -> None:
    """A file may be about a neighbouring model; but a mistyped name must not hide its cases."""
    named = model_named_in(path)
    if named != model.name:
        quoted = re.compile(rf"""["']{re.escape(named)}["']""".encode())
        if not any(quoted.search(file.read_bytes()) for file in home.parent.glob("*.[pP][yY]")):
            raise InputError(f"{path}: model: {unknown_name('model', named, [model.name])}")


def model_named_in(path: Path) -> str:
    return str(document_in(path)["model"])


@dataclass(frozen=True)
class Table:
    """A TOML table whose errors give the file and the key."""

    path: Path
    prefix: str
    content: Any

    def error(self, key: str, problem: object) -> InputError:
        return InputError(f"{self.path}: {self.prefix}{key}: {problem}")

    def checked(self, required: Mapping[str, type], optional: Mapping[str, type]) -> dict[str, Any]:
        if not isinstance(self.content, dict):
            raise self.error("", "expected a table")
        kinds = {**required, **optional}
        for key, value in self.content.items():
            if key not in kinds:
                raise self.error(key, unknown_name("key", key, kinds))
            if kinds[key] not in (type(value), object):
                words = {str: "text", int: "a whole number", list: "a list", dict: "a table"}
                raise self.error(key, f"expected {words[kinds[key]]}")
        for key in required:
            if not self.content.get(key):
                raise self.error(key, "missing or empty")
        empty = {key: None if kind is object else kind() for key, kind in kinds.items()}
        return empty | self.content


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError:  # perhaps copied from a web page, with its no-break spaces
        return tomllib.loads(text.replace("\xa0", " "), parse_float=Decimal)


def document_in(path: Path) -> dict[str, Any]:
    try:
        content = _toml(read_text(path, LARGEST_FILE))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    table = Table(path, "", content)
    if content.get("format") == str(FORMAT):
        content["format"] = FORMAT
    if content.get("format", FORMAT) != FORMAT:
        raise table.error(
            "format", f"this headloss reads format {FORMAT}, not {content['format']!r}"
        )
    document = table.checked(
        {"format": int, "model": str, "source": str, "case": list},
        {"evidence": str, **_FOR_MEASUREMENTS},
    )
    document["evidence"] = document["evidence"].strip(" .").lower() or "published"
    if document["evidence"] not in _KINDS:
        raise table.error("evidence", unknown_name("kind", document["evidence"], _KINDS))
    if document["evidence"] != MEASURED:
        for key in (key for key in _FOR_MEASUREMENTS if key in content):
            raise table.error(key, f'only a file with evidence = "{MEASURED}" has this key')
    return document
