"""Reference cases: values as their source prints them, read from TOML."""

import contextlib
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from .. import reference_cases
from ..common.errors import InputError
from ..common.text_files import read_text
from ..symbolic.catalogue.opening import load
from ..symbolic.definition.model import Definition, Symbol
from ..symbolic.definition.structure import pruned, unknown_name
from ..symbolic.stand_ins import adapted, require_inputs
from ..symbolic.units.conversion import conversion, Scale
from ..symbolic.units.kinds import kind_of
from ..symbolic.units.measures import measured, scale_for
from ..symbolic.units.numerals import split_number
from ..symbolic.units.spelling import split_datum, tidied

FORMAT = 1
KIND_NAMES = {"published": "published", "peer": "peer-computed", "self": "self-computed"}
EVIDENCE = tuple(KIND_NAMES)
LARGEST_FILE = 16 * 2**20
Read = TypeVar("Read")
_BUILT_IN = Path(reference_cases.__file__).parent


@dataclass(frozen=True)
class Printed:
    """A number as printed, good to one unit in its last digit."""

    text: str
    unit: str  # as printed, but so spelt that `conversion` needs no word of the quantity's kind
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
    if files and not _is_a_version_of(model, load(model.name)):
        files = []
    for folder in (home.parent, home.parent / "reference_cases") if home.is_file() else ():
        stems = (model.name, home.stem)
        files += [path for path in folder.glob("*.[tT][oO][mM][lL]") if path.name.startswith(stems)]
    for path in files:
        _require_its_model(path, model, home)
    found = dict.fromkeys([*sorted(files), *more_files])
    return [case for path in found for case in read_cases(path, model)]


def _is_a_version_of(model: Definition, built_in: Definition) -> bool:
    """Rather than a stranger to it that has the same name."""
    needed = {given.name for given in built_in.inputs if given.required}
    return needed <= model.symbols.keys() and not set(built_in.outputs).isdisjoint(model.outputs)


def _require_its_model(path: Path, model: Definition, home: Path) -> None:
    """A file may be about a neighbouring model; but a mistyped name must not hide its cases."""
    named = model_named_in(path)
    if named != model.name:
        quoted = re.compile(rf"""["']{re.escape(named)}["']""".encode())
        if not any(quoted.search(file.read_bytes()) for file in home.parent.glob("*.[pP][yY]")):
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


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError:  # perhaps copied from a web page, with its no-break spaces
        return tomllib.loads(text.replace("\xa0", " "), parse_float=Decimal)


def _document(path: Path) -> dict[str, Any]:
    try:
        content = _toml(read_text(path, LARGEST_FILE))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    table = _Table(path, "", content)
    if content.get("format") == str(FORMAT):
        content["format"] = FORMAT
    if content.get("format", FORMAT) != FORMAT:
        raise table.error(
            "format", f"this headloss reads format {FORMAT}, not {content['format']!r}"
        )
    document = table.checked(
        {"format": int, "model": str, "source": str, "case": list}, {"evidence": str}
    )
    document["evidence"] = document["evidence"].strip(" .").lower() or "published"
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

    def read(part: str, name: str, reader: Callable[[str, Symbol], Read]) -> Read:
        symbol = model.symbols[name]
        try:
            # Format 1 takes a pressure of no stated kind to be absolute.
            unsaid = "absolute" if symbol.unit == "Pa" and not kind_of(symbol) else ""
            return reader(str(entry[part][name]), replace(symbol, kind=symbol.kind or unsaid))
        except InputError as error:
            problem = str(error).removeprefix(f"{name}={str(entry[part][name])[:60]}: ")
            raise table.error(f"{part}.{name}", problem) from None

    return Case(
        entry["name"] or fallback_name,
        document["source"],
        document["evidence"],
        entry["note"].strip(),
        {name: read("inputs", name, _given) for name in entry["inputs"]},
        tuple(entry["inferred"]),
        {
            name: replace(read("values", name, printed), disagrees=name in entry["disagrees"])
            for name in entry["values"]
        },
    )


def _given(text: str, symbol: Symbol) -> Fraction:
    given = measured(symbol, " ".join(text.split()))
    if given.tolerance is not None:
        raise InputError("the input of a case has no tolerance")
    return given.value


def printed(text: str, symbol: Symbol | str) -> Printed:
    """A value of a quantity, or in a unit."""
    symbol = Symbol("", "", "", symbol) if isinstance(symbol, str) else symbol
    text = " ".join(text.replace("−", "-").split())
    digits, unit = split_number(text)
    number, scale = Decimal(digits).as_tuple(), scale_for(symbol, unit)
    value = Fraction(digits) * scale[0] + scale[1]
    tolerance = Fraction(10) ** int(number.exponent) * scale[0]
    return Printed(text, _plain_unit(symbol, unit, scale), value, tolerance, len(number.digits))


def _plain_unit(symbol: Symbol, typed: str, scale: Scale) -> str:
    """A unit whose plain conversion is `scale`: bar for the barg of a gauge pressure."""
    unit = tidied(typed) if typed else symbol.unit
    for plain in (unit, split_datum(unit)[0], "K", "degR"):
        with contextlib.suppress(InputError):
            if conversion(plain, symbol.unit) == scale:
                return plain
    raise InputError(f"give the {symbol.description} in a unit of its own kind, not in {typed}")
