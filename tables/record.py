"""What saved results rest on: in a sheet of a workbook, or in a file beside CSV."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .headings import cell_at, Row, text_in

Record = Mapping[str, Any]  # each value is a text, a list of texts, or texts by name
TITLE = "Calculated by headloss"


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


def results_in_rows(rows: Iterable[Row]) -> list[str]:
    return [text_in(cell_at(row, 1)) for row in rows if cell_at(row, 0) == "results"]


def results_beside(path: Path) -> list[str]:
    """The headings of the results that an earlier run saved in this file, if it left a record."""
    try:
        with beside(path).open("rb") as file:
            return list(map(str, json.loads(file.read(1 << 22))["results"]))
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return []
