"""Reference cases: values as their source prints them, read from TOML."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from .. import reference_cases
from ..codegen.loading import load
from ..symbolic.definition import Definition
from ..symbolic.errors import InputError
from ..symbolic.stand_ins import adapted, require_inputs
from ..symbolic.structure import pruned, unknown_name
from ..symbolic.units import convert, normalised
from .text_files import read_text

FORMAT = 1
KIND_NAMES = {"published": "published", "peer": "peer-computed", "self": "self-computed"}
EVIDENCE = tuple(KIND_NAMES)
LARGEST_FILE = 16 * 2**20
_BUILT_IN = Path(reference_cases.__file__).parent
_PRINTED = re.compile(
    r"([-+]?(?:\d{1,60}\.?\d{0,60}|\.\d{1,60})(?:[eE][-+]?\d{1,3})?)\s*([^\d.,\s].*)?"
)


@dataclass(frozen=True)
class Printed:
    """A number as printed, good to one unit in its last digit."""

    text: str
    unit: str  # as printed
    value: Fraction  # in the quantity's unit, like the tolerance
    tolerance: Fraction
    digits: int
    disagrees: bool = False  # the source is known to be at odds with its own formula here

    def accepts(self, value: Any) -> bool:
        return value is not None and abs(float(value) - float(self.value)) <= self.tolerance * (
            1 + 1e-9
        )


@dataclass(frozen=True)
class Case:
    name: str
    source: str
    evidence: str
    note: str
    inputs: Mapping[str, Fraction]
    inferred: tuple[str, ...]  # inputs that the source omits
    values: Mapping[str, Printed]

    def model_for(self, model: Definition) -> Definition:
        return adapted(model, self.inputs, load)


def cases_for(model: Definition, more_files: Iterable[Path] = ()) -> list[Case]:
    """The built-in cases for a model of this name, and those in `NAME*.toml` beside its file."""
    home = Path(model.place.file)
    files = list(_BUILT_IN.glob(f"{model.name}.*toml"))
    for folder in (home.parent, home.parent / "reference_cases") if home.is_file() else ():
        files += [path for stem in (model.name, home.stem) for path in folder.glob(f"{stem}*.toml")]
    for path in files:
        _require_its_model(path, model, home)
    found = dict.fromkeys([*sorted(files), *more_files])
    return [case for path in found for case in read_cases(path, model)]


def _require_its_model(path: Path, model: Definition, home: Path) -> None:
    """A file may be about a neighbouring model; but a mistyped name must not hide its cases."""
    named = model_named_in(path)
    if named != model.name:
        quoted = re.compile(rf"""["']{re.escape(named)}["']""".encode())
        if not any(quoted.search(file.read_bytes()) for file in home.parent.glob("*.py")):
            raise InputError(f"{path}: model: {unknown_name('model', named, [model.name])}")


def model_named_in(path: Path) -> str:
    return str(_document(path)["model"])


def read_cases(path: Path, model: Definition) -> list[Case]:
    """The cases of one file; none if it is about another model."""
    document = _document(path)
    if document["model"] != model.name:
        return []
    return [
        _case(_Table(path, f"case {number}.", table), document, model, f"{path.stem} {number}")
        for number, table in enumerate(document["case"], start=1)
    ]


@dataclass(frozen=True)
class _Table:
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
            if type(value) is not kinds[key]:
                words = {str: "text", int: "a whole number", list: "a list", dict: "a table"}
                raise self.error(key, f"expected {words[kinds[key]]}")
        for key in required:
            if not self.content.get(key):
                raise self.error(key, "missing or empty")
        return {key: self.content.get(key, kind()) for key, kind in kinds.items()}


def _document(path: Path) -> dict[str, Any]:
    try:
        content = tomllib.loads(read_text(path, LARGEST_FILE), parse_float=Decimal)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    table = _Table(path, "", content)
    if content.get("format", FORMAT) != FORMAT:
        raise table.error(
            "format", f"this headloss reads format {FORMAT}, not {content['format']!r}"
        )
    document = table.checked(
        {"format": int, "model": str, "source": str, "case": list}, {"evidence": str}
    )
    document["evidence"] = document["evidence"] or "published"
    if document["evidence"] not in EVIDENCE:
        raise table.error("evidence", unknown_name("kind", document["evidence"], EVIDENCE))
    return document


def _case(table: _Table, document: dict[str, Any], base: Definition, fallback_name: str) -> Case:
    entry = table.checked(
        {"values": dict},
        {"inputs": dict, "name": str, "note": str, "inferred": list, "disagrees": list},
    )
    try:
        model = adapted(base, entry["inputs"], load)
    except InputError as error:
        raise table.error("inputs", error) from None
    for key, among in (("inferred", "inputs"), ("disagrees", "values")):
        for name in entry[key]:
            if str(name) not in entry[among]:
                raise table.error(key, f"{name!r} is not among the case's {among}")
    known = [*model.outputs, *model.equations_for]
    for name, text in entry["values"].items():
        if name not in known:
            raise table.error(f"values.{name}", unknown_name("quantity", name, model.outputs))
        if not isinstance(text, str):
            raise table.error(
                f"values.{name}", f'put it in quotes, "{text}", to keep the printed digits'
            )

    try:
        require_inputs(
            pruned(replace(model, outputs=tuple(known)), entry["values"]), entry["inputs"]
        )
    except InputError as error:
        raise table.error("inputs", error) from None

    def read(part: str, name: str) -> Printed:
        try:
            return printed(
                str(entry[part][name]), model.symbols[name].unit, name in entry["disagrees"]
            )
        except InputError as error:
            raise table.error(f"{part}.{name}", error) from None

    return Case(
        entry["name"] or fallback_name,
        document["source"],
        document["evidence"],
        entry["note"].strip(),
        {name: read("inputs", name).value for name in entry["inputs"]},
        tuple(entry["inferred"]),
        {name: read("values", name) for name in entry["values"]},
    )


def printed(text: str, unit: str, disagrees: bool = False) -> Printed:
    match = _PRINTED.fullmatch(" ".join(text.replace("−", "-").split()))
    if not match or not abs(Decimal(match[1]).adjusted()) < 300:
        raise InputError(f"{text!r} is not a number with a decimal point and, if wanted, a unit")
    number, given = Decimal(match[1]), normalised(match[2]) if match[2] else unit
    last_digit = Fraction(10) ** int(number.as_tuple().exponent)
    value = convert(Fraction(number), given, unit)
    tolerance = convert(Fraction(number) + last_digit, given, unit) - value
    return Printed(match[0], given, value, tolerance, len(number.as_tuple().digits), disagrees)
