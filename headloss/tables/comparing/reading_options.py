"""How a table of results is to be read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reading:
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
