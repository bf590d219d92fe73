"""What is told beside a result."""

from enum import StrEnum
from typing import NamedTuple


class Level(StrEnum):
    NOTE = "note"  # what was assumed, or is worth knowing
    WARNING = "warning"  # the result lies outside the validity range
    ERROR = "error"  # there is no result


class Message(NamedTuple):
    level: Level
    text: str

    def __str__(self) -> str:
        return f"{self.level}: {self.text}"
