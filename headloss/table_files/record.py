"""What saved results rest on: in a sheet of a workbook, or in a file beside CSV."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from headloss.common.reads import unnoted

from .headings import cell_at, Row, text_in

Record = Mapping[str, Any]  # each value is a text, a list of texts, or texts by name
TITLE = "Calculated by headloss"
KEPT = "results of other runs"
ABOVE = "above the header"


def beside(path: Path) -> Path:
    return path.with_name(f"{path.name}.headloss.json")


def sheet_name(of: str) -> str:
    return f"headloss {of}"[:31].rstrip("' ")


def as_rows(record: Record) -> list[Row]:
    rows: list[Row] = [[TITLE]]
    for key, value in record.items():
        if isinstance(value, Mapping):
            rows += [[key, f"{name} = {text}"] for name, text in value.items()]
        else:
            rows += [[key, text] for text in ([value] if isinstance(value, str) else value)]
    return rows


@dataclass(frozen=True)
class Recorded:
    """What an earlier run left in its record."""

    model: str = ""
    solved_for: str = ""
    results: Sequence[str] = ()  # their headings
    kept: Sequence[str] = ()  # the headings of yet other runs' results
    above: Sequence[str] = ()  # the lines above the header


def _recorded(entries: Mapping[str, Any]) -> Recorded:
    def texts(key: str) -> list[str]:
        value = entries.get(key, [])
        return [value] if isinstance(value, str) else list(map(str, value))

    model, solved_for = "".join(texts("model")), "".join(texts("solved for"))
    return Recorded(model, solved_for, texts("results"), texts(KEPT), texts(ABOVE))


def in_rows(rows: Iterable[Row]) -> Recorded:
    entries: dict[str, list[str]] = {}
    for row in rows:
        entries.setdefault(text_in(cell_at(row, 0)), []).append(text_in(cell_at(row, 1)))
    return _recorded(entries)


@unnoted()
def read_beside(path: Path) -> Recorded:
    try:
        with beside(path).open("rb") as file:
            return _recorded(json.loads(file.read(1 << 22)))
    except (OSError, ValueError, AttributeError, TypeError, RecursionError):
        return Recorded()
